/* The parts of report.html. */
#ifndef QV_IO_REPORT_REPORT_H
#define QV_IO_REPORT_REPORT_H

#include "io/report/html.h"
#include "io/result/result.h"

/* The estimate, the warnings and the table of peaks, from the summary. */
void qv_report_verdict(const json_t *summary, FILE *out);

void qv_report_envelopes(qv_arena *arena, const qv_result *result, FILE *out);
void qv_report_histories(qv_arena *arena, const qv_result *result, FILE *out);
void qv_report_inputs(qv_arena *arena, const qv_result *result, FILE *out);
void qv_report_contributions(const qv_result *result, FILE *out);
void qv_report_checks(qv_arena *arena, const qv_result *result, FILE *out);

#endif

/* The parts of report.html. */
#ifndef QV_IO_REPORT_REPORT_H
#define QV_IO_REPORT_REPORT_H

#include "io/report/html.h"
#include "io/report/plot.h"
#include "io/result/result.h"

void qv_report_begin(const char *title, FILE *out);
void qv_report_end(const char *job_text, FILE *out);
void qv_report_warnings(const json_t *summary, FILE *out);
void qv_plot_spectra(qv_arena *arena, const char *title, double damping, const char *unit, int count,
                     const qv_series *series, FILE *out);
void qv_report_spectra(qv_arena *arena, const qv_result *result, FILE *out);

/* The estimate, the warnings and the table of peaks, from the summary. */
void qv_report_verdict(const json_t *summary, FILE *out);

void qv_report_peaks(const json_t *summary, FILE *out);
/* A table of hot spots or of sensors. */
void qv_report_places(const char *title, const json_t *list, const char *unit, FILE *out);
void qv_report_scene(qv_arena *arena, const qv_result *result, FILE *out);
void qv_report_envelopes(qv_arena *arena, const qv_result *result, FILE *out);
void qv_report_histories(qv_arena *arena, const qv_result *result, FILE *out);
void qv_report_inputs(qv_arena *arena, const qv_result *result, FILE *out);
void qv_report_contributions(const qv_result *result, FILE *out);
void qv_report_checks(qv_arena *arena, const qv_result *result, FILE *out);

#endif

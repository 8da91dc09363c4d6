/* The frame of every call that gives a result. */
#ifndef QV_API_ANALYSIS_H
#define QV_API_ANALYSIS_H

#include "api/call.h"
#include "io/result/result.h"

typedef struct {
    qv_call call;
    qv_result *result; /* NULL if the call has failed already */
    const qv_options *options;
} qv_analysis;

/* `formats` are those that it can write. */
qv_analysis qv_analysis_begin(const qv_options *options, unsigned formats);
qv_status qv_analysis_end(qv_analysis *analysis, qv_result **result, qv_error *error);

/* Reads the job into the result, as qv_read_job() does. */
bool qv_analysis_read(qv_result *result, const qv_job *job, bool to_run, const char *mode_method);

/* Run the suite of the result's study, and describe it. */
bool qv_run_suite(qv_result *result, const qv_options *options);

#endif

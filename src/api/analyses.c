/* The calls that take a job and give a result. */
#include "api/call.h"
#include "io/job/job.h"
#include "io/result/result.h"

#define DEFAULT_MODES 10

typedef struct {
    bool needs_time;
    bool (*solve)(qv_result *result, const qv_options *options);
    bool (*describe)(qv_result *result);
} analysis;

static qv_status analyse(analysis kind, const qv_job *job, const qv_options *options, qv_result **out, qv_error *error)
{
    const double start = qv_clock();
    qv_call call = qv_call_begin(options);
    qv_result *result = QV_NEW(call.arena, qv_result, 1);
    const char *path = NULL;
    const qv_yaml *root = result ? qv_job_tree(call.arena, job, &path, &result->job_text) : NULL;
    if (root) {
        result->arena = call.arena;
        result->study = qv_read_job(call.arena, root, path, kind.needs_time);
        if (result->study && (!kind.solve || kind.solve(result, options ? options : &(qv_options){0}))) {
            result->seconds = qv_clock() - start;
            kind.describe(result);
        }
    }
    if (call.arena && (!result || !result->json))
        qv_fail(call.arena, QV_ERR_NUMERIC, "the analysis stopped without a reason, which is a fault in Quaver");
    const qv_status status = qv_call_end(&call, true, error);
    *out = status == QV_OK ? result : NULL;
    return status;
}

static bool solve_run(qv_result *result, const qv_options *options)
{
    (void)options;
    return qv_study_run(result->arena, result->study, &result->outcome);
}

static bool solve_modes(qv_result *result, const qv_options *options)
{
    const qv_basis_method *method =
        qv_basis_method_find(result->arena, *options->mode_method ? options->mode_method : "modal", QV_NOWHERE);
    return method && qv_study_modes(result->arena, result->study, method,
                                    options->mode_count > 0 ? options->mode_count : DEFAULT_MODES, &result->modal);
}

qv_status qv_run(const qv_job *job, const qv_options *options, qv_result **result, qv_error *error)
{
    return analyse((analysis){true, solve_run, qv_describe_run}, job, options, result, error);
}

qv_status qv_modes(const qv_job *job, const qv_options *options, qv_result **result, qv_error *error)
{
    return analyse((analysis){false, solve_modes, qv_describe_modes}, job, options, result, error);
}

qv_status qv_check(const qv_job *job, const qv_options *options, qv_result **result, qv_error *error)
{
    return analyse((analysis){false, NULL, qv_describe_check}, job, options, result, error);
}

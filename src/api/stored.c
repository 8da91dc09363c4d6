/* The calls that start from stored runs. */
#include "api/analysis.h"
#include "io/result/summary.h"

#include <quaver/quaver.h>

qv_status qv_result_open(const char *path, qv_result **result, qv_error *error)
{
    qv_analysis a = qv_analysis_begin(NULL, 0);
    qv_result *r = a.result;
    if (r && qv_load_run(r->arena, path, &r->run)) {
        r->summary = r->run.summary;
        r->opened = true;
        qv_summary_spell(r);
    }
    return qv_analysis_end(&a, result, error);
}

qv_status qv_expand(const char *run, const qv_job *request, const qv_options *options, qv_result **result,
                    qv_error *error)
{
    qv_analysis a = qv_analysis_begin(options, QV_FORMAT_VTK);
    qv_result *r = a.result;
    const char *path = NULL;
    const qv_yaml *root = r ? qv_job_tree(r->arena, request, &path, &r->job_text) : NULL;
    if (root && qv_load_run(r->arena, run, &r->run) && qv_expand_run(r->arena, root, path, &r->run, &r->expanded))
        qv_describe_expansion(r);
    return qv_analysis_end(&a, result, error);
}

qv_status qv_compare(const char *run, const char *reference, const qv_options *options, qv_result **result,
                     qv_error *error)
{
    qv_analysis a = qv_analysis_begin(options, 0);
    qv_result *r = a.result;
    qv_stored_run other;
    if (r && qv_load_run(r->arena, run, &r->run) && qv_load_run(r->arena, reference, &other) &&
        qv_compare_runs(r, &r->run, &other, qv_summary_begin(r, "compare")))
        qv_summary_end(r);
    return qv_analysis_end(&a, result, error);
}

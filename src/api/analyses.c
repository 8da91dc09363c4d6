/* The calls that take a job and give a result. */
#include "api/call.h"
#include "io/job/job.h"
#include "io/result/result.h"

#include <string.h>

#define DEFAULT_MODES 10

typedef struct {
    bool needs_time;
    unsigned formats; /* that it can write */
    bool (*solve)(qv_result *result, const qv_options *options);
    bool (*describe)(qv_result *result);
} analysis;

static bool read_formats(qv_result *result, unsigned offered, const char *list)
{
    static const char *const names[] = {"dmig", "matlab", "vtk", NULL};
    char *rest = list ? qv_format(result->arena, "%s", list) : NULL;
    for (char *word; (word = strsep(&rest, ","));) {
        const int at = qv_word_position(qv_trim(word), names);
        if (at < 0 || !(offered >> at & 1))
            return qv_reject(result->arena, QV_NOWHERE,
                             "this command cannot write the format '%s'; 'reduce' offers dmig and matlab", word);
        result->formats |= 1U << at;
    }
    return !qv_failed(result->arena);
}

static qv_status analyse(analysis kind, const qv_job *job, const qv_options *options, qv_result **out, qv_error *error)
{
    const double start = qv_clock();
    qv_call call = qv_call_begin(options);
    qv_result *result = QV_NEW(call.arena, qv_result, 1);
    const char *path = NULL;
    const qv_yaml *root = result ? qv_job_tree(call.arena, job, &path, &result->job_text) : NULL;
    if (root) {
        result->arena = call.arena;
        if (read_formats(result, kind.formats, options ? options->formats : NULL))
            result->study = qv_read_job(
                call.arena, root, path, kind.needs_time,
                kind.describe == qv_describe_modes && options && *options->mode_method ? options->mode_method : NULL);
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

static bool solve_reduce(qv_result *result, const qv_options *options)
{
    (void)options;
    return qv_study_reduce(result->arena, result->study, &result->outcome, &result->reduced);
}

static bool close_contacts(qv_result *result, const char *names)
{
    qv_study *study = result->study;
    bool *closed = QV_NEW(result->arena, bool, study->problem.contacts.count);
    char *rest = qv_format(result->arena, "%s", names);
    for (char *name; closed && (name = strsep(&rest, ","));) {
        const qv_set *group = qv_sets_find(&study->contact_groups, name = qv_trim(name));
        if (!group)
            return qv_reject(result->arena, QV_NOWHERE, "there is no contact '%s' to close; %s", name,
                             qv_suggest_from_index(result->arena, name, &study->contact_groups.index));
        for (int i = 0; i < group->members.count; i++)
            closed[group->members.items[i]] = true;
    }
    return closed && qv_close_contacts(&study->problem, closed);
}

static bool solve_modes(qv_result *result, const qv_options *options)
{
    if (options->closed && !close_contacts(result, options->closed))
        return false;
    const qv_basis_method *method =
        qv_basis_method_find(result->arena, *options->mode_method ? options->mode_method : "modal", QV_NOWHERE);
    return method && qv_study_modes(result->arena, result->study, method,
                                    options->mode_count > 0 ? options->mode_count : DEFAULT_MODES, &result->modal);
}

qv_status qv_run(const qv_job *job, const qv_options *options, qv_result **result, qv_error *error)
{
    return analyse((analysis){true, 0, solve_run, qv_describe_run}, job, options, result, error);
}

qv_status qv_modes(const qv_job *job, const qv_options *options, qv_result **result, qv_error *error)
{
    return analyse((analysis){false, 0, solve_modes, qv_describe_modes}, job, options, result, error);
}

qv_status qv_reduce(const qv_job *job, const qv_options *options, qv_result **result, qv_error *error)
{
    return analyse((analysis){false, QV_FORMAT_DMIG | QV_FORMAT_MATLAB, solve_reduce, qv_describe_reduce}, job, options,
                   result, error);
}

qv_status qv_check(const qv_job *job, const qv_options *options, qv_result **result, qv_error *error)
{
    return analyse((analysis){false, 0, NULL, qv_describe_check}, job, options, result, error);
}

#include "io/result/result.h"
#include "api/call.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char *qv_result_json(const qv_result *result)
{
    return result->json;
}

/* A name may hold dots itself, so every key that begins the path is tried. */
static const json_t *follow(json_t *value, const char *path)
{
    if (json_is_array(value)) {
        char *rest;
        json_t *item = json_array_get(value, strtoul(path, &rest, 10));
        return rest == path ? NULL : *rest == '.' ? follow(item, rest + 1) : *rest ? NULL : item;
    }
    for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at)) {
        const size_t length = strlen(json_object_iter_key(at));
        if (strncmp(json_object_iter_key(at), path, length) != 0 || (path[length] && path[length] != '.'))
            continue;
        const json_t *found =
            path[length] ? follow(json_object_iter_value(at), path + length + 1) : json_object_iter_value(at);
        if (found)
            return found;
    }
    return NULL;
}

double qv_result_number(const qv_result *result, const char *path)
{
    const json_t *value = follow(result->summary, path);
    return json_is_number(value)    ? json_number_value(value)
           : json_is_boolean(value) ? (double)json_is_true(value)
                                    : NAN;
}

bool qv_result_fell_short(const qv_result *result)
{
    return result->outcome.fell_short;
}

static const double *counted(const double *values, size_t length, size_t *count)
{
    if (count)
        *count = values ? length : 0;
    return values;
}

const double *qv_result_history(const qv_result *result, const char *name, size_t *count)
{
    const qv_problem *problem = result->columns ? &result->study->problem : NULL;
    for (int p = -1; problem && p < problem->probes.count; p++)
        if (strcasecmp(name, p < 0 ? "time" : problem->probes.items[p].name) == 0)
            return counted(qv_result_column(result, p), qv_result_steps(result), count);
    return counted(NULL, 0, count);
}

const double *qv_result_envelope(const qv_result *result, const char *name, size_t *count)
{
    const qv_problem *problem = result->envelopes ? &result->study->problem : NULL;
    for (int f = 0; problem && f < problem->fields.count; f++)
        if (strcasecmp(name, problem->fields.items[f].name) == 0)
            return counted(result->envelopes[f].peaks, (size_t)problem->fields.items[f].n_points, count);
    return counted(NULL, 0, count);
}

const double *qv_result_shape(const qv_result *result, size_t mode, size_t *count)
{
    if (!result->shapes || mode >= (size_t)result->modal.modes.size)
        return counted(NULL, 0, count);
    const size_t n = (size_t)result->study->problem.model->n_rows;
    return counted(result->shapes + mode * n, n, count);
}

qv_status qv_result_check_folder(const char *folder, qv_error *error)
{
    qv_call call = qv_call_begin(NULL);
    if (call.arena)
        qv_check_folder(call.arena, folder);
    return qv_call_end(&call, false, error);
}

qv_status qv_result_write(const qv_result *result, const char *folder, qv_error *error)
{
    qv_call call = qv_call_begin(NULL);
    if (call.arena)
        qv_write_folder(call.arena, result, folder);
    return qv_call_end(&call, false, error);
}

void qv_result_free(qv_result *result)
{
    if (result)
        qv_arena_free(result->arena);
}

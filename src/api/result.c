#include "io/result/result.h"
#include "api/call.h"
#include "field/places.h"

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
    const qv_stored_series *stored = result->opened ? qv_stored_find(&result->run.histories, name) : NULL;
    if (stored || (result->opened && strcasecmp(name, "time") == 0))
        return counted(stored ? stored->values : result->run.times, (size_t)result->run.solution.n_outputs, count);
    const qv_problem *problem = result->columns ? &result->study->problem : NULL;
    for (int p = -1; problem && p < problem->probes.count; p++)
        if (strcasecmp(name, p < 0 ? "time" : problem->probes.items[p].name) == 0)
            return counted(qv_result_column(result, p), qv_result_steps(result), count);
    return counted(NULL, 0, count);
}

/* One of a result that was computed has its points in `*field`. */
static qv_stored_series find_envelope(const qv_result *result, const char *name, const qv_field **field)
{
    const qv_problem *problem = result->envelopes ? &result->study->problem : NULL;
    for (int f = 0; problem && f < problem->fields.count; f++)
        if (strcasecmp(name, problem->fields.items[f].name) == 0) {
            *field = &problem->fields.items[f];
            return (qv_stored_series){name, (*field)->n_points, result->envelopes[f].peaks, result->envelopes[f].times};
        }
    const qv_stored_series *stored = result->opened ? qv_stored_find(&result->run.envelopes, name) : NULL;
    return stored ? *stored : (qv_stored_series){0};
}

const double *qv_result_envelope(const qv_result *result, const char *name, size_t *count)
{
    const qv_stored_series found = find_envelope(result, name, &(const qv_field *){NULL});
    return counted(found.values, (size_t)found.count, count);
}

const double *qv_result_envelope_times(const qv_result *result, const char *name, size_t *count)
{
    const qv_stored_series found = find_envelope(result, name, &(const qv_field *){NULL});
    return counted(found.times, (size_t)found.count, count);
}

size_t qv_result_envelope_points(const qv_result *result, const char *name, int64_t *ids, double *positions)
{
    const qv_field *field = NULL;
    const qv_stored_series found = find_envelope(result, name, &field);
    for (size_t i = 0; i < (size_t)found.count; i++) {
        const qv_mesh *mesh = (field ? result->study->problem.model : result->run.solution.model)->mesh;
        const qv_point *point = field ? qv_field_point(field, (int)i) : &found.points[i];
        if (ids) {
            ids[3 * i] = point->node < 0 ? 0 : mesh->nodes.items[point->node].id;
            ids[3 * i + 1] = point->element < 0 ? 0 : mesh->elements.items[point->element].id;
            ids[3 * i + 2] = point->number;
        }
        if (positions && !qv_point_position(mesh, point, positions + 3 * i))
            qv_copy(3, (const double[]){NAN, NAN, NAN}, positions + 3 * i);
    }
    return (size_t)found.count;
}

qv_status qv_result_matrix(const qv_result *result, const char *name, size_t shape[2], double *values, qv_error *error)
{
    qv_call call = qv_call_begin(NULL);
    const int index = qv_word_position(name, qv_reduced_matrix_names);
    if (call.arena && (index < 0 || !result->reduced.damping))
        qv_reject(call.arena, QV_NOWHERE,
                  "this result has no matrix '%s'; reducing a job gives stiffness, mass, damping and basis", name);
    else if (call.arena) {
        const qv_reduced_matrix a = qv_reduced_matrix_of(call.arena, result, index);
        shape[0] = a.rows;
        shape[1] = a.cols;
        if (values && a.values)
            qv_copy(a.rows * a.cols, a.values, values);
    }
    return qv_call_end(&call, false, error);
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
    if (call.arena && result->opened)
        qv_reject(call.arena, (qv_place){.file = result->run.path}, "this result is stored already; copy its folder");
    else if (call.arena)
        qv_write_folder(call.arena, result, folder);
    return qv_call_end(&call, false, error);
}

void qv_result_free(qv_result *result)
{
    if (result)
        qv_arena_free(result->arena);
}

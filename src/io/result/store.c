/* results.h5, whose layout docs/results.md gives. */
#include "io/result/hdf.h"
#include "io/result/result.h"

static void store_model(qv_hdf *file, qv_arena *arena, const qv_model *model)
{
    const qv_mesh *mesh = model->mesh;
    const size_t n_nodes = (size_t)mesh->nodes.count, n_elements = (size_t)mesh->elements.count,
                 n_rows = (size_t)model->n_rows;
    int64_t *nodes = QV_NEW(arena, int64_t, 4 * n_nodes), *elements = QV_NEW(arena, int64_t, 4 * n_elements);
    int64_t *dofs = QV_NEW(arena, int64_t, 2 * n_rows),
            *connectivity = QV_NEW(arena, int64_t, mesh->connectivity.count);
    double *coordinates = QV_NEW(arena, double, 3 * n_nodes);
    qv_strings types = {0};
    qv_index type_index = {0};
    if (qv_failed(arena))
        return;
    for (size_t i = 0; i < n_nodes; i++) {
        const qv_node *node = &mesh->nodes.items[i];
        const int64_t row[4] = {node->id, node->scope, node->kind, node->fixed};
        for (size_t k = 0; k < 4; k++)
            nodes[4 * i + k] = row[k];
        qv_copy(3, node->x, coordinates + 3 * i);
    }
    for (size_t e = 0; e < n_elements; e++) {
        const qv_element *element = &mesh->elements.items[e];
        if (qv_index_find_name(&type_index, element->type->name) < 0 &&
            !(qv_index_put_name(arena, &type_index, element->type->name, types.count) &&
              QV_PUSH(arena, types, element->type->name)))
            return;
        const int64_t row[4] = {element->id, element->scope, qv_index_find_name(&type_index, element->type->name),
                                element->first};
        for (size_t k = 0; k < 4; k++)
            elements[4 * e + k] = row[k];
    }
    for (int i = 0; i < mesh->connectivity.count; i++)
        connectivity[i] = mesh->connectivity.items[i];
    for (size_t row = 0; row < n_rows; row++) {
        dofs[2 * row] = model->dofs[row].node;
        dofs[2 * row + 1] = model->dofs[row].component;
    }
    qv_hdf_texts(file, "model/parts", (size_t)mesh->scopes.count, mesh->scopes.items);
    qv_hdf_integers(file, "model/nodes", n_nodes, 4, nodes);
    qv_hdf_reals(file, "model/coordinates", n_nodes, 3, coordinates);
    qv_hdf_texts(file, "model/element_types", (size_t)types.count, types.items);
    qv_hdf_integers(file, "model/elements", n_elements, 4, elements);
    qv_hdf_integers(file, "model/connectivity", (size_t)mesh->connectivity.count, 0, connectivity);
    qv_hdf_integers(file, "model/dofs", n_rows, 2, dofs);
}

static void store_histories(qv_hdf *file, qv_arena *arena, const qv_result *result)
{
    const qv_problem *problem = &result->study->problem;
    const size_t n = qv_result_steps(result), count = (size_t)problem->probes.count;
    const char **names = QV_NEW(arena, const char *, count);
    for (size_t p = 0; names && p < count; p++)
        names[p] = problem->probes.items[p].name;
    qv_hdf_reals(file, "time", n, 0, result->columns);
    qv_hdf_texts(file, "histories/names", count, names);
    qv_hdf_reals(file, "histories/values", count, n, result->columns + n);
    qv_hdf_texts(file, "energy/names", QV_N_ENERGIES, qv_energy_names);
    qv_hdf_reals(file, "energy/values", n, QV_N_ENERGIES, result->outcome.trial->response->energies);
}

static void store_envelope(qv_hdf *file, qv_arena *arena, const qv_result *result, int f)
{
    const qv_field *field = &result->study->problem.fields.items[f];
    const size_t count = (size_t)field->n_points;
    int64_t *points = QV_NEW(arena, int64_t, 4 * count);
    for (size_t i = 0; points && i < count; i++) {
        const qv_point *point = qv_field_point(field, (int)i);
        const int64_t row[4] = {point->node, point->element, point->number,
                                !point->side          ? 0
                                : *point->side == 't' ? 1
                                                      : -1};
        for (size_t k = 0; k < 4; k++)
            points[4 * i + k] = row[k];
    }
    qv_hdf_text(file, qv_format(arena, "envelopes/%d/name", f), field->name);
    qv_hdf_integers(file, qv_format(arena, "envelopes/%d/points", f), count, 4, points);
    qv_hdf_reals(file, qv_format(arena, "envelopes/%d/peak", f), count, 0, result->outcome.trial->envelopes[f].peaks);
    qv_hdf_reals(file, qv_format(arena, "envelopes/%d/time", f), count, 0, result->outcome.trial->envelopes[f].times);
}

static void store_events(qv_hdf *file, qv_arena *arena, const qv_result *result)
{
    const qv_problem *problem = &result->study->problem;
    const qv_response *response = result->outcome.trial->response;
    const char **names = QV_NEW(arena, const char *, problem->contacts.count);
    double *events = QV_NEW(arena, double, 5 * (size_t)response->n_events);
    for (int i = 0; names && i < problem->contacts.count; i++)
        names[i] = problem->contacts.items[i].name;
    for (size_t i = 0; events && i < (size_t)response->n_events; i++) {
        const qv_event *e = &response->events[i];
        qv_copy(5, (const double[]){e->time, e->contact, e->end - e->time, e->speed, e->peak_force}, events + 5 * i);
    }
    qv_hdf_texts(file, "contacts/names", (size_t)problem->contacts.count, names);
    qv_hdf_reals(file, "contacts/events", (size_t)response->n_events, 5, events);
    const qv_configurations *all = &result->outcome.configurations;
    for (int k = 0; k < all->longest.count; k++)
        qv_hdf_reals(file, qv_format(arena, "contacts/contributions/%d", k), (size_t)all->n_closed, (size_t)all->n_open,
                     all->longest.items[k].contributions);
}

/* Vectors whose first `length` independent DOFs are given, on the model's rows. */
static void store_shapes(qv_hdf *file, qv_arena *arena, const char *name, const qv_model *model, size_t count,
                         size_t length, const double *const *vectors)
{
    const size_t n_rows = (size_t)model->n_rows;
    double *rows = QV_NEW(arena, double, count *n_rows), *independent = QV_NEW(arena, double, model->n_independent);
    for (size_t j = 0; j < count && !qv_failed(arena); j++) {
        qv_copy(length, vectors[j], independent);
        qv_sparse_apply(model->expansion, 1, independent, rows + j * n_rows);
    }
    qv_hdf_reals(file, name, count, n_rows, rows);
    qv_release(rows);
}

static void store_motions(qv_hdf *file, qv_arena *arena, const qv_result *result)
{
    const qv_problem *problem = &result->study->problem;
    const size_t n = qv_result_steps(result), count = (size_t)problem->motions.count;
    const double **shapes = QV_NEW(arena, const double *, count);
    double *values = QV_NEW(arena, double, n *count);
    if (count == 0 || qv_failed(arena))
        return;
    for (int order = 0; order < QV_N_ORDERS; order++) {
        for (size_t j = 0; j < count; j++) {
            int cursor = 0;
            shapes[j] = problem->motions.items[j].shape;
            for (size_t t = 0; t < n; t++)
                values[t * count + j] =
                    qv_curve_value(problem->motions.items[j].curves[order], result->columns[t], &cursor);
        }
        qv_hdf_reals(file, qv_format(arena, "motions/%s", qv_order_names[order]), n, count, values);
    }
    store_shapes(file, arena, "motions/shapes", problem->model, count, (size_t)problem->model->n_independent, shapes);
}

static void store_basis(qv_hdf *file, qv_arena *arena, const qv_result *result)
{
    const qv_trial *trial = result->outcome.trial;
    const qv_model *model = result->study->problem.model;
    const qv_eigenbasis *basis = trial->system->basis;
    const double *rest = trial->system->equations->rest;
    store_shapes(file, arena, "rest", model, 1, (size_t)model->n_independent, &rest);
    if (!basis)
        return;
    const size_t r = (size_t)basis->size;
    const double **shapes = QV_NEW(arena, const double *, r);
    for (size_t j = 0; shapes && j < r; j++)
        shapes[j] = basis->shapes + j * basis->n;
    store_shapes(file, arena, "basis/shapes", model, r, (size_t)basis->n, shapes);
    qv_hdf_reals(file, "basis/mass", r, 0, basis->mass);
    qv_hdf_reals(file, "basis/stiffness", r, 0, basis->stiffness);
    for (int order = 0; order < QV_N_ORDERS && trial->response->states[order]; order++)
        qv_hdf_reals(file, qv_format(arena, "basis/%s", qv_order_names[order]), qv_result_steps(result), r,
                     trial->response->states[order]);
}

static void fill(qv_hdf *file, qv_arena *arena, const void *user)
{
    const qv_result *result = user;
    qv_hdf_version(file, "format", QV_RESULT_FORMAT);
    qv_hdf_text(file, "summary", result->json);
    qv_hdf_text(file, "job", result->job_text);
    store_model(file, arena, result->study->problem.model);
    store_histories(file, arena, result);
    for (int f = 0; f < result->study->problem.fields.count; f++)
        store_envelope(file, arena, result, f);
    store_events(file, arena, result);
    store_motions(file, arena, result);
    store_basis(file, arena, result);
}

bool qv_create_store(qv_arena *arena, const qv_result *result, const char *path)
{
    return qv_hdf_create(arena, path, fill, result) && !qv_failed(arena);
}

/* The keys `forces` and `initial`. */
#include "io/job/job.h"

#include "linalg/vector.h"

#include <math.h>

static bool read_force(qv_job_reader *reader, const qv_yaml *map)
{
    qv_arena *arena = reader->arena;
    const qv_model *model = reader->problem->model;
    qv_dofs dofs = {0};
    if (!qv_is_map_of(arena, map, QV_KEYS("at", "signal")) ||
        !qv_select_model_dofs(model, qv_need(arena, map, "at"), &dofs))
        return false;
    qv_force force = {
        .label = qv_format(arena, "force on %s%s", qv_mesh_dof_name(arena, model->mesh, dofs.items[0]),
                           dofs.count > 1 ? " and others" : ""),
        .curve = qv_read_signal(&(qv_signal_source){arena, reader->path, qv_need(arena, map, "signal"), .order = -1},
                                reader->study->units, false, 1),
        .moment = dofs.items[0].component >= QV_RX};
    bool moves = false;
    for (int i = 0; i < dofs.count; i++)
        qv_add_row_terms(model, qv_model_row(model, dofs.items[i]), 1, 0, &force.pattern);
    for (int i = 0; i < force.pattern.count; i++)
        moves = moves || force.pattern.items[i].column < model->n_free;
    if (!moves)
        qv_warn(arena, map->place,
                "this force acts on supports only, so it moves nothing; to move a support, use 'motions'");
    return !qv_failed(arena) && QV_PUSH(arena, reader->problem->forces, force);
}

bool qv_read_forces(qv_job_reader *reader, const qv_yaml *list)
{
    for (int i = 0; i < qv_count(list); i++)
        if (!read_force(reader, qv_item(list, i)))
            return false;
    return true;
}

/* The DOFs of a set that are supports or have no mass follow the others. */
static bool read_start_value(const qv_job_reader *reader, const qv_yaml *entry, double *start)
{
    qv_arena *arena = reader->arena;
    const qv_model *model = reader->problem->model;
    const qv_yaml reference = {.kind = QV_YAML_SCALAR, .place = entry->key_place, .key = "initial", .text = entry->key};
    const double value = qv_number(arena, entry, QV_ANY, 0);
    qv_dofs dofs = {0};
    if (!qv_select_model_dofs(model, &reference, &dofs))
        return false;
    int n_set = 0;
    for (int i = 0; i < dofs.count; i++) {
        const int position = model->row_position[qv_model_row(model, dofs.items[i])];
        if (position >= 0 && position < model->n_free && qv_model_has_mass(model, position)) {
            start[position] = value;
            n_set++;
        }
    }
    return n_set > 0 || value == 0 ||
           qv_reject(arena, entry->key_place,
                     "'%s' is a support, is tied to other DOFs or has no mass, so it cannot start "
                     "on its own; name a free DOF with mass",
                     entry->key);
}

bool qv_read_initial(qv_job_reader *reader, const qv_yaml *map)
{
    qv_problem *problem = reader->problem;
    if (!qv_is_map_of(reader->arena, map, QV_KEYS("displacement", "velocity")))
        return false;
    problem->starts_with_supports = qv_is_word(qv_get(map, "velocity"), "supports");
    for (int order = 0; order < (problem->starts_with_supports ? 1 : 2); order++) {
        const qv_yaml *values = qv_get(map, qv_order_names[order]);
        if (!values)
            continue;
        problem->start[order] = QV_NEW(reader->arena, double, problem->model->n_free);
        if (!qv_is_map_of(reader->arena, values, NULL))
            return false;
        for (int i = 0; i < qv_entry_count(values); i++)
            if (!read_start_value(reader, &values->children.items[i], problem->start[order]))
                return false;
    }
    return true;
}

/* The keys `motions`, `forces` and `initial`. */
#include "io/job/job.h"

#include "linalg/vector.h"

#include <math.h>

const double *qv_read_direction(const qv_job_reader *reader, const qv_yaml *node)
{
    const qv_model *model = reader->problem->model;
    const int axis = qv_choice(reader->arena, node, qv_axis_names, -1);
    if (axis < 0)
        return NULL;
    if (!model->translation[axis] && model->mesh->imports.count > 0)
        qv_reject(reader->arena, node->place,
                  "the matrices do not say which rows move along %s; add 'influence: {%s: ...}' "
                  "or 'dofs' beside them",
                  qv_axis_names[axis], qv_axis_names[axis]);
    else if (!model->translation[axis])
        qv_reject(reader->arena, node->place, "no free DOF of the model moves along %s; choose another direction",
                  qv_axis_names[axis]);
    return model->translation[axis];
}

static bool is_rotation(const qv_dofs *dofs)
{
    return dofs->items[0].component >= QV_RX;
}

/* All the supports of one direction move the whole as one, unless imported rows are tied to a ground of their own. */
static void recognise_translation(const qv_model *model, qv_motion *motion)
{
    for (int axis = 0; axis < 3 && model->mesh->imports.count == 0; axis++) {
        bool same = model->translation[axis] != NULL;
        for (int i = model->n_free; same && i < model->n_independent; i++)
            same = motion->shape[i] == model->translation[axis][i];
        if (same) {
            qv_copy((size_t)model->n_independent, model->translation[axis], motion->shape);
            motion->rigid = true;
        }
    }
}

static bool read_supports(const qv_job_reader *reader, const qv_yaml *at, qv_motion *motion)
{
    const qv_model *model = reader->problem->model;
    qv_dofs dofs = {0};
    if (!qv_select_model_dofs(model, at, &dofs))
        return false;
    for (int i = 0; i < dofs.count; i++) {
        const int position = model->row_position[qv_model_row(model, dofs.items[i])];
        if (position < model->n_free)
            return qv_reject(reader->arena, at->place,
                             "DOF %s is not a support, so it cannot be given a motion; add it to "
                             "'model.fixed'",
                             qv_mesh_dof_name(reader->arena, model->mesh, dofs.items[i]));
        motion->shape[position] = 1;
    }
    motion->rotation = is_rotation(&dofs);
    recognise_translation(model, motion);
    return true;
}

static bool derive_curves(qv_arena *arena, int given, const qv_curve *curve, qv_motion *motion)
{
    motion->curves[given] = curve;
    for (int order = given - 1; order >= 0; order--)
        motion->curves[order] = qv_curve_integral(arena, motion->curves[order + 1]);
    for (int order = given + 1; order < QV_N_ORDERS; order++)
        motion->curves[order] = qv_curve_derivative(arena, motion->curves[order - 1]);
    for (int i = 0; curve && given == QV_DISPLACEMENT && i < curve->count; i++)
        if (curve->pieces[i].start > 0 && qv_curve_jump(curve, i) != 0) {
            if (i > 0)
                return qv_reject(arena, motion->place,
                                 "the displacement jumps at t = %g, which no support can do; ramp it",
                                 curve->pieces[i].start);
            motion->curves[given] = qv_curve_held_before(arena, curve);
        }
    return !qv_failed(arena);
}

static bool read_motion(qv_job_reader *reader, const qv_yaml *map)
{
    qv_arena *arena = reader->arena;
    const qv_model *model = reader->problem->model;
    if (!qv_is_map_of(arena, map, QV_KEYS("direction", "at", "acceleration", "velocity", "displacement")))
        return false;
    const int where = qv_one_of(arena, map, QV_KEYS("direction", "at")), given = qv_one_of(arena, map, qv_order_names);
    qv_motion motion = {.place = map->place, .shape = QV_NEW(arena, double, model->n_independent), .rigid = where == 0};
    if (qv_failed(arena))
        return false;
    const qv_yaml *target = qv_get(map, where == 0 ? "direction" : "at"), *signal = qv_get(map, qv_order_names[given]);
    const double *translation = where == 0 ? qv_read_direction(reader, target) : NULL;
    if (translation)
        qv_copy((size_t)model->n_independent, translation, motion.shape);
    if (qv_failed(arena) || (where == 1 && !read_supports(reader, target, &motion)))
        return false;
    const qv_curve *curve = qv_read_signal(reader, signal, motion.rotation ? -1 : given, given != QV_ACCELERATION);
    motion.label = qv_format(arena, "%s%s %s", qv_get(signal, "artificial") ? "artificial " : "",
                             where == 0 ? "base motion along" : "motion of",
                             qv_text(arena, qv_item(target, 0)->text ? qv_item(target, 0) : NULL, "supports"));
    return derive_curves(arena, given, curve, &motion) && QV_PUSH(arena, reader->problem->motions, motion);
}

bool qv_read_motions(qv_job_reader *reader, const qv_yaml *list)
{
    for (int i = 0; i < qv_count(list); i++)
        if (!read_motion(reader, qv_item(list, i)))
            return false;
    return true;
}

static bool read_force(qv_job_reader *reader, const qv_yaml *map)
{
    qv_arena *arena = reader->arena;
    const qv_model *model = reader->problem->model;
    qv_dofs dofs = {0};
    if (!qv_is_map_of(arena, map, QV_KEYS("at", "signal")) ||
        !qv_select_model_dofs(model, qv_need(arena, map, "at"), &dofs))
        return false;
    qv_force force = {.label = qv_format(arena, "force on %s%s", qv_mesh_dof_name(arena, model->mesh, dofs.items[0]),
                                         dofs.count > 1 ? " and others" : ""),
                      .curve = qv_read_signal(reader, qv_need(arena, map, "signal"), -1, false),
                      .moment = is_rotation(&dofs)};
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

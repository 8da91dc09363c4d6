/* The histories that are forces of the supports: reactions, base shear and overturning moment. */
#include "io/job/job.h"

static double share_of(const qv_entries *terms, const double *weights)
{
    double sum = 0;
    for (int i = 0; i < terms->count; i++)
        sum += weights[terms->items[i].column] * terms->items[i].value;
    return sum;
}

static void add_terms(qv_arena *arena, int row, int count, const double *values, double factor, qv_probe *probe)
{
    for (int i = 0; i < count; i++)
        qv_entries_add(arena, &probe->terms, row, i, factor * values[i]);
}

/* The force of the supports on the structure, weighted over them: K u + C v + M a, less what is applied there. */
static bool add_reactions(const qv_job_reader *reader, const double *weights, qv_probe *probe)
{
    qv_arena *arena = reader->arena;
    const qv_problem *problem = reader->problem;
    const qv_model *model = problem->model;
    const qv_split *matrices[QV_N_ORDERS] = {&model->stiffness, &model->damping, &model->mass};
    double *row = QV_NEW(arena, double, model->n_independent);
    const double *gravity = qv_model_weight(arena, model);
    if (!row || !gravity)
        return false;
    for (int order = 0; order < QV_N_ORDERS; order++) {
        qv_split_apply(matrices[order], weights, row);
        add_terms(arena, order, model->n_independent, row, 1, probe);
    }
    qv_entries_add(arena, &probe->terms, QV_OF_STATIC_LOAD, 0, -qv_dot(model->n_independent, weights, gravity));
    for (int k = 0; k < problem->forces.count; k++)
        qv_entries_add(arena, &probe->terms, QV_OF_FORCE, k, -share_of(&problem->forces.items[k].pattern, weights));
    for (int i = 0; i < problem->contacts.count; i++)
        qv_entries_add(arena, &probe->terms, QV_OF_CONTACT, i, share_of(&problem->contacts.items[i].gap, weights));
    return !qv_failed(arena);
}

bool qv_read_reaction(const qv_job_reader *reader, const qv_yaml *map, qv_probe *probe)
{
    qv_arena *arena = reader->arena;
    const qv_model *model = reader->problem->model;
    double *weights = QV_NEW(arena, double, model->n_independent);
    qv_dofs dofs = {0};
    if (!qv_is_map_of(arena, map, QV_KEYS("name", "at", "quantity")) ||
        !qv_select_model_dofs(model, qv_get(map, "at"), &dofs))
        return false;
    for (int i = 0; i < dofs.count; i++) {
        const int position = model->row_position[qv_model_row(model, dofs.items[i])];
        if (position < model->n_free)
            return qv_reject(arena, map->place, "DOF %s is not a support, so it has no reaction; name a fixed one",
                             qv_mesh_dof_name(arena, model->mesh, dofs.items[i]));
        weights[position] = 1;
    }
    probe->quantity = "reaction";
    probe->dimension = dofs.items[0].component >= QV_RX ? QV_MOMENT : QV_FORCE;
    return add_reactions(reader, weights, probe);
}

/* Imported matrices may have lost their supports, so there it is -r' (K u + C v) over the free rows. */
bool qv_read_base_shear(const qv_job_reader *reader, const qv_yaml *map, qv_probe *probe)
{
    qv_arena *arena = reader->arena;
    const qv_model *model = reader->problem->model;
    const size_t n = (size_t)model->n_independent;
    const double *translation = qv_is_map_of(arena, map, QV_KEYS("name", "base_shear"))
                                    ? qv_read_direction(reader, qv_get(map, "base_shear"))
                                    : NULL;
    double *weights = translation ? qv_duplicate(arena, translation, n) : NULL, *row = QV_NEW(arena, double, n);
    if (!weights || !row)
        return false;
    probe->quantity = "base shear";
    probe->dimension = QV_FORCE;
    if (model->mesh->imports.count == 0) {
        qv_zero((size_t)model->n_free, weights);
        return add_reactions(reader, weights, probe);
    }
    qv_zero((size_t)model->n_supports, weights + model->n_free);
    for (int order = 0; order < 2; order++) {
        qv_split_apply(order ? &model->damping : &model->stiffness, weights, row);
        add_terms(arena, order, model->n_independent, row, -1, probe);
    }
    return true;
}

/* The work of the reactions in a unit rotation. */
bool qv_read_overturning(const qv_job_reader *reader, const qv_yaml *map, qv_probe *probe)
{
    qv_arena *arena = reader->arena;
    double *weights = QV_NEW(arena, double, reader->problem->model->n_independent);
    probe->quantity = "overturning moment";
    probe->dimension = QV_MOMENT;
    return qv_is_map_of(arena, map, QV_KEYS("name", "overturning", "about")) && qv_need(arena, map, "about") &&
           qv_read_rotation(reader, qv_get(map, "overturning"), qv_get(map, "about"), weights) &&
           add_reactions(reader, weights, probe);
}

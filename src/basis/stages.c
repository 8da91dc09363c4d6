/* Runs a named method, on the model or on the reduced model of the stage before. */
#include "basis/basis.h"
#include "linalg/dense.h"

static bool enrich(qv_arena *arena, const qv_basis_request *request, qv_reduction *reduction)
{
    qv_arena *scratch = qv_arena_child(arena);
    qv_subspace space = qv_subspace_empty(scratch, request->pencil);
    const bool singular = reduction->coordinates != NULL;
    const bool ok = scratch &&
                    qv_subspace_add(&space, singular ? reduction->modes.size : reduction->size,
                                    singular ? reduction->modes.shapes : reduction->vectors) &&
                    qv_add_load_vectors(&space, request) && qv_add_static_vectors(&space, request->contacts, NULL) &&
                    qv_reduction_of(arena, &space, space.size, reduction);
    qv_arena_free(scratch);
    return ok;
}

static bool build(qv_arena *arena, const qv_basis_request *request, qv_reduction *reduction)
{
    const qv_basis_settings *settings = &request->settings;
    *reduction = (qv_reduction){0};
    if (!settings->method->build(arena, request, reduction) || (settings->enrich && !enrich(arena, request, reduction)))
        return false;
    if (!reduction->stiffness) {
        reduction->stiffness =
            qv_pencil_project(arena, request->pencil, qv_pencil_stiffness, reduction->size, reduction->vectors);
        reduction->mass =
            qv_pencil_project(arena, request->pencil, qv_pencil_mass, reduction->size, reduction->vectors);
    }
    return !qv_failed(arena);
}

/* The place of a free DOF among the masters of the stage before, or itself in the first stage; -1 if it has none. */
static int coordinate_of(const qv_reduction *before, int dof)
{
    for (int i = 0; before && i < before->masters.count; i++)
        if (before->masters.items[i] == dof)
            return i;
    return before ? -1 : dof;
}

static bool find_masters(qv_arena *arena, const qv_basis_request *request, const qv_reduction *before, qv_ints *masters)
{
    const qv_model *model = request->model;
    const qv_basis_settings *settings = &request->settings;
    *masters = (qv_ints){0};
    for (int i = 0; i < settings->masters.count; i++) {
        const int row = qv_model_row(model, settings->masters.items[i]),
                  position = row < 0 ? -1 : model->row_position[row];
        const char *name = qv_mesh_dof_name(arena, model->mesh, settings->masters.items[i]);
        if (position < 0 || position >= model->n_free)
            return qv_reject(arena, settings->place,
                             "DOF %s is a support, follows a constraint or lies outside this part, so it cannot be a "
                             "master; choose another",
                             name);
        if (coordinate_of(before, position) < 0)
            return qv_reject(arena, settings->place,
                             "DOF %s is no master of the stage before; add it there, or choose another", name);
        if (!QV_PUSH(arena, *masters, coordinate_of(before, position)))
            return false;
    }
    return true;
}

static qv_sparse *reduce_rows(qv_arena *arena, const qv_sparse *rows, const qv_reduction *before)
{
    double *dense = QV_NEW(arena, double, (size_t)rows->rows * before->size);
    if (dense)
        qv_sparse_apply(rows, before->size, before->vectors, dense);
    return qv_sparse_from_dense(arena, rows->rows, before->size, dense);
}

/* Initial conditions stay behind, since the stage before need not hold them. */
static bool follow(qv_arena *arena, const qv_basis_request *request, const qv_reduction *before, qv_basis_request *next)
{
    const int r = before->size;
    if (before->modes.shapes && before->modes.size < r)
        return qv_reject(
            arena, request->settings.place,
            "the stage before has more masters than modes, so its matrices are singular; give it as many of each");
    const qv_sparse *stiffness = qv_sparse_from_dense(arena, r, r, before->stiffness),
                    *mass = qv_sparse_from_dense(arena, r, r, before->mass);
    *next = (qv_basis_request){
        request->settings,
        .alpha = request->alpha,
        .beta = request->beta,
        .loads = reduce_rows(arena, request->loads, before),
        .contacts = reduce_rows(arena, request->contacts, before),
        .damping = qv_sparse_from_dense(arena, r, r, qv_sparse_project(arena, request->damping, r, before->vectors))};
    for (int i = 0; i < request->kept.count; i++)
        if (coordinate_of(before, request->kept.items[i]) >= 0 &&
            !QV_PUSH(arena, next->kept, coordinate_of(before, request->kept.items[i])))
            return false;
    next->pencil = qv_failed(arena) ? NULL : qv_pencil_factor(arena, stiffness, mass);
    return next->pencil &&
           (next->pencil->rank <= QV_PENCIL_SINGULAR ||
            qv_reject(arena, request->settings.place, "the stage before gives a singular model; change its masters"));
}

static bool chain(qv_arena *arena, int n, const qv_reduction *before, qv_reduction *reduction)
{
    reduction->vectors =
        qv_product(arena, QV_PLAIN, QV_PLAIN, n, reduction->size, before->size, before->vectors, reduction->vectors);
    if (reduction->modes.shapes) {
        reduction->modes.shapes = qv_product(arena, QV_PLAIN, QV_PLAIN, n, reduction->modes.size, before->size,
                                             before->vectors, reduction->modes.shapes);
        reduction->modes.n = n;
    }
    for (int i = 0; i < reduction->masters.count; i++)
        if (reduction->masters.items[i] < before->masters.count)
            reduction->masters.items[i] = before->masters.items[reduction->masters.items[i]];
        else
            reduction->masters.count = i;
    qv_release(before->vectors);
    return !qv_failed(arena);
}

bool qv_basis_reduce(qv_arena *arena, const qv_basis_request *request, qv_reduction *reduction)
{
    qv_basis_request own = *request;
    if (!request->settings.from)
        return (own.pencil = request->pencil ? request->pencil : qv_model_pencil(request->model)) &&
               find_masters(arena, request, NULL, &own.masters) && build(arena, &own, reduction);
    qv_reduction before;
    own.settings = *request->settings.from;
    return qv_basis_reduce(arena, &own, &before) && follow(arena, request, &before, &own) &&
           find_masters(arena, request, &before, &own.masters) && build(arena, &own, reduction) &&
           chain(arena, request->model->n_free, &before, reduction);
}

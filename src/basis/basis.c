#include "basis/basis.h"

#include "linalg/dense.h"
#include "linalg/vector.h"

const qv_basis_method qv_basis_auto = {.name = "auto"};
const qv_basis_method qv_basis_full = {.name = "full"};

const qv_basis_method *const qv_basis_methods[] = {&qv_basis_auto,
                                                   &qv_basis_full,
                                                   &qv_basis_modal,
                                                   &qv_basis_inverse_iteration,
                                                   &qv_basis_ritz,
                                                   &qv_basis_guyan,
                                                   &qv_basis_irs,
                                                   &qv_basis_serep,
                                                   &qv_basis_km_ami,
                                                   &qv_basis_craig_bampton,
                                                   &qv_basis_soar,
                                                   &qv_basis_bsoar,
                                                   &qv_basis_ritz_gradient,
                                                   &qv_basis_components,
                                                   NULL};

const qv_basis_method *qv_basis_method_find(qv_arena *arena, const char *name, qv_place place)
{
    const char *names[QV_COUNT(qv_basis_methods)] = {0};
    for (int i = 0; qv_basis_methods[i]; i++)
        names[i] = qv_basis_methods[i]->name;
    const int at = qv_word_position(name, names);
    if (at < 0)
        qv_reject(arena, place, "unknown basis method '%s'; %s", name, qv_suggest(arena, name, names));
    return at < 0 ? NULL : qv_basis_methods[at];
}

bool qv_need_direct_solver(qv_arena *arena, const qv_pencil *pencil, const qv_basis_settings *settings)
{
    return pencil && (!pencil->precondition ||
                      qv_reject(arena, settings->place,
                                "'%s'%s needs a factorization, and the solver is iterative; set 'solver: direct', or "
                                "use 'auto' or 'ritz-gradient'",
                                settings->method->name, settings->method->takes_frequency ? " with a shift" : ""));
}

bool qv_add_static_vectors(qv_subspace *space, const qv_sparse *rows, const bool *wanted)
{
    int count = 0;
    for (int i = 0; i < rows->rows; i++)
        count += !wanted || wanted[i];
    double *loads = QV_NEW(space->arena, double, (size_t)space->n *count), *load = loads;
    for (int i = 0; loads && i < rows->rows; i++)
        if (!wanted || wanted[i]) {
            qv_sparse_add_row(rows, i, 1, load);
            load += space->n;
        }
    const bool ok = loads && qv_subspace_add_responses(space, count, loads);
    qv_release(loads);
    return ok;
}

bool qv_add_load_vectors(qv_subspace *space, const qv_basis_request *request)
{
    return qv_add_static_vectors(space, request->loads, NULL) &&
           (!request->start[0] || qv_subspace_add_copy(space, request->start[0])) &&
           (!request->start[1] || qv_subspace_add_copy(space, request->start[1]));
}

bool qv_reduction_of(qv_arena *arena, const qv_subspace *space, int size, qv_reduction *reduction)
{
    const size_t r = (size_t)size;
    *reduction = (qv_reduction){size, qv_duplicate(arena, space->vectors, space->n * r), QV_NEW(arena, double, r *r),
                                QV_NEW(arena, double, r *r)};
    for (size_t j = 0; j < r && !qv_failed(arena); j++) {
        qv_copy(r, space->stiffness + j * space->capacity, reduction->stiffness + j * r);
        qv_copy(r, space->mass + j * space->capacity, reduction->mass + j * r);
    }
    return !qv_failed(arena);
}

bool qv_add_inputs(qv_subspace *space, const qv_basis_request *request)
{
    return qv_add_load_vectors(space, request) && qv_add_static_vectors(space, request->contacts, NULL) &&
           (space->size > 0 || qv_reject(space->arena, request->settings.place,
                                         "'%s' grows from the job's loads, and it has none; add 'forces' or 'motions', "
                                         "or use the method 'modal'",
                                         request->settings.method->name));
}

bool qv_reduction_of_modes(qv_arena *arena, const qv_eigenbasis *modes, qv_reduction *reduction)
{
    const size_t r = (size_t)modes->size;
    *reduction = (qv_reduction){modes->size, modes->shapes, QV_NEW(arena, double, r *r), QV_NEW(arena, double, r *r)};
    for (size_t j = 0; j < r && !qv_failed(arena); j++) {
        reduction->stiffness[j * r + j] = modes->stiffness[j];
        reduction->mass[j * r + j] = modes->mass[j];
    }
    return !qv_failed(arena);
}

bool qv_reduction_modes(qv_arena *arena, const qv_pencil *pencil, const qv_reduction *reduction, qv_eigenbasis *modes)
{
    const qv_projection projection = {reduction->size, reduction->size, reduction->vectors, reduction->stiffness,
                                      reduction->mass};
    *modes = reduction->modes;
    return modes->shapes || qv_ritz_modes(arena, pencil, projection, reduction->size, modes);
}

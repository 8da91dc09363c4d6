#include "basis/masters.h"

#include "linalg/dense.h"

#include <math.h>

#define POOR_CONDITION 1e6
#define SINGULAR_CONDITION 1e12

bool qv_pick_dofs(qv_arena *arena, const qv_eigenbasis *modes, const double *mass_diagonal, int count, qv_ints *dofs)
{
    const size_t n = (size_t)modes->n;
    double *weighted = qv_duplicate(arena, modes->shapes, n * modes->size);
    for (size_t at = 0; weighted && at < n * modes->size; at++)
        weighted[at] *= sqrt(mass_diagonal[at % n]);
    const bool ok = weighted && qv_pick_rows(arena, modes->n, modes->size, weighted, count, dofs);
    qv_release(weighted);
    return ok;
}

bool qv_choose_masters(qv_arena *arena, const qv_basis_request *request, const qv_eigenbasis *modes, qv_ints *masters)
{
    const qv_basis_settings *settings = &request->settings;
    const qv_ints *given = request->masters.count > 0 ? &request->masters : &request->kept;
    const int count = settings->master_count > 0 ? settings->master_count : settings->size;
    for (int i = 0; i < given->count; i++)
        if (!QV_PUSH(arena, *masters, given->items[i]))
            return false;
    if (request->masters.count > 0 || count == masters->count)
        return true;
    if (count < masters->count)
        return qv_reject(arena, settings->place,
                         "%d DOFs carry a force, a contact or a joint, and all must be masters; ask for at least that "
                         "many, or list the 'masters'",
                         masters->count);
    qv_eigenbasis own = {0};
    if ((!modes || modes->size < count) && !qv_lowest_modes(arena, request->pencil, count, &own))
        return false;
    const bool ok = qv_pick_dofs(arena, own.shapes ? &own : modes, request->pencil->mass_diagonal, count, masters);
    qv_release(own.shapes);
    return ok;
}

bool qv_add_held_response(qv_arena *arena, const qv_held *held, int n, int count, double factor, const double *f,
                          double *x)
{
    double *part = qv_take_rows(arena, n, count, f, held->n_slaves, held->slaves);
    if (!part || (held->pencil && !qv_pencil_solve(held->pencil, count, part)))
        return false;
    for (size_t j = 0; j < (size_t)count; j++)
        for (int i = 0; i < held->n_slaves; i++)
            x[j * n + held->slaves[i]] += factor * part[j * held->n_slaves + i];
    qv_release(part);
    return true;
}

static bool hold(qv_arena *arena, const qv_basis_request *request, const qv_ints *masters, qv_held *held)
{
    const qv_pencil *whole = request->pencil;
    int *position = QV_NEW(arena, int, whole->n);
    *held = (qv_held){0, QV_NEW(arena, int, whole->n)};
    if (qv_failed(arena))
        return false;
    for (int i = 0; i < masters->count; i++)
        position[masters->items[i]] = -1;
    for (int i = 0; i < whole->n; i++)
        if (position[i] == 0) {
            position[i] = held->n_slaves;
            held->slaves[held->n_slaves++] = i;
        }
    const int n = held->n_slaves;
    if (n == 0)
        return true;
    const qv_sparse *stiffness = qv_sparse_select(arena, whole->stiffness, n, held->slaves, n, position),
                    *mass = qv_sparse_select(arena, whole->mass, n, held->slaves, n, position);
    held->pencil = stiffness && mass ? qv_pencil_factor(arena, stiffness, mass) : NULL;
    if (!held->pencil || held->pencil->rank == QV_PENCIL_REGULAR)
        return held->pencil != NULL;
    return qv_reject(
        arena, request->settings.place,
        "with its masters held, the structure can still move freely%s%s; add masters that hold it",
        request->model ? " at DOF " : "",
        request->model ? qv_model_independent_name(arena, request->model, held->slaves[held->pencil->weak_row]) : "");
}

bool qv_static_shapes(qv_arena *arena, qv_arena *scratch, const qv_basis_request *request, int extra, qv_held *held,
                      qv_reduction *reduction)
{
    const size_t n = (size_t)request->pencil->n;
    const int a = reduction->size = reduction->masters.count;
    reduction->vectors = QV_NEW(arena, double, n *(a + extra));
    double *forces = QV_NEW(scratch, double, n *a);
    if (qv_failed(arena) || !qv_need_direct_solver(arena, request->pencil, &request->settings) ||
        !hold(scratch, request, &reduction->masters, held))
        return false;
    for (int j = 0; j < a; j++) {
        reduction->vectors[j * n + reduction->masters.items[j]] = 1;
        qv_sparse_add_row(request->pencil->stiffness, reduction->masters.items[j], 1, forces + j * n);
    }
    return qv_add_held_response(scratch, held, (int)n, a, -1, forces, reduction->vectors);
}

bool qv_find_master_modes(qv_arena *arena, const qv_basis_request *request, qv_reduction *reduction,
                          qv_master_modes *found)
{
    const qv_basis_settings *settings = &request->settings;
    qv_eigenbasis *modes = &found->modes;
    if (!qv_lowest_modes(arena, request->pencil, settings->size > 0 ? settings->size : request->masters.count, modes) ||
        !qv_choose_masters(arena, request, modes, &reduction->masters))
        return false;
    const int a = reduction->masters.count;
    if (a < modes->size)
        return qv_reject(arena, settings->place, "%d masters cannot tell %d modes apart; add masters, or lower 'size'",
                         a, modes->size);
    found->at_masters = qv_take_rows(arena, modes->n, modes->size, modes->shapes, a, reduction->masters.items);
    found->inverse = qv_pseudo_inverse(arena, a, modes->size, found->at_masters, 0, &reduction->condition);
    if (found->inverse && reduction->condition > SINGULAR_CONDITION)
        return qv_reject(arena, settings->place,
                         "these masters cannot tell the modes apart (condition number %.2g); spread them out, or use "
                         "'masters: auto'",
                         reduction->condition);
    if (reduction->condition > POOR_CONDITION)
        qv_warn(arena, settings->place,
                "these masters hardly tell the modes apart (condition number %.2g), so the reduced matrices lose "
                "digits; try 'masters: auto'",
                reduction->condition);
    return found->inverse != NULL;
}

/* Guyan's shapes, and then the lowest modes with the masters held: Craig and Bampton, "Coupling of substructures for
 * dynamic analyses". */
#include "base/numeric.h"
#include "basis/masters.h"

static bool build(qv_arena *arena, const qv_basis_request *request, qv_reduction *reduction)
{
    const qv_basis_settings *settings = &request->settings;
    qv_basis_request boundary = *request;
    boundary.settings.size = request->kept.count;
    if (!qv_choose_masters(arena, &boundary, NULL, &reduction->masters))
        return false;
    const int n_modes = settings->size - reduction->masters.count;
    if (n_modes < 0)
        return qv_reject(arena, settings->place, "'size' counts the %d masters and the modes together; raise it",
                         reduction->masters.count);
    qv_arena *scratch = qv_arena_child(arena);
    qv_held held;
    qv_eigenbasis modes = {0};
    if (!qv_static_shapes(arena, scratch, request, qv_imin(n_modes, request->pencil->n), &held, reduction) ||
        (held.pencil && n_modes > 0 && !qv_lowest_modes(scratch, held.pencil, n_modes, &modes)))
        return false;
    for (size_t j = 0; j < (size_t)modes.size; j++, reduction->size++)
        for (int i = 0; i < held.n_slaves; i++)
            reduction->vectors[(size_t)reduction->size * request->pencil->n + held.slaves[i]] =
                modes.shapes[j * held.n_slaves + i];
    qv_arena_free(scratch);
    return true;
}

const qv_basis_method qv_basis_craig_bampton = {
    .name = "craig-bampton", .needs_size = true, .takes_masters = true, .build = build};

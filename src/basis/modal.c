/* The lowest normal modes. */
#include "basis/basis.h"

static bool build(qv_arena *arena, const qv_basis_request *request, qv_reduction *reduction)
{
    qv_eigenbasis modes;
    if (!qv_lowest_modes(arena, request->model->pencil, request->settings.size, &modes))
        return false;
    const size_t r = (size_t)modes.size;
    *reduction = (qv_reduction){modes.size, modes.shapes, QV_NEW(arena, double, r *r), QV_NEW(arena, double, r *r)};
    for (size_t j = 0; j < r && !qv_failed(arena); j++) {
        reduction->stiffness[j * r + j] = modes.stiffness[j];
        reduction->mass[j * r + j] = 1;
    }
    return !qv_failed(arena);
}

const qv_basis_method qv_basis_modal = {.name = "modal", .needs_size = true, .build = build};

/* The lowest normal modes. */
#include "basis/basis.h"

static bool build(qv_arena *arena, const qv_basis_request *request, qv_reduction *reduction)
{
    qv_eigenbasis modes;
    return qv_lowest_modes(arena, request->pencil, request->settings.size, &modes) &&
           qv_reduction_of_modes(arena, &modes, reduction);
}

const qv_basis_method qv_basis_modal = {.name = "modal", .needs_size = true, .build = build};

/* Static condensation: Guyan, "Reduction of stiffness and mass matrices". */
#include "basis/masters.h"

static bool build(qv_arena *arena, const qv_basis_request *request, qv_reduction *reduction)
{
    qv_arena *scratch = qv_arena_child(arena);
    const bool ok = qv_choose_masters(arena, request, NULL, &reduction->masters) &&
                    qv_static_shapes(arena, scratch, request, 0, &(qv_held){0}, reduction);
    qv_arena_free(scratch);
    return ok;
}

const qv_basis_method qv_basis_guyan = {.name = "guyan", .takes_masters = true, .build = build};

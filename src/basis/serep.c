/* O'Callahan, Avitabile and Riemer, "System equivalent reduction expansion process (SEREP)". With U_a the modes U at
 * the masters, and V its generalized inverse:
 *   T = U V        M_r = V' V        K_r = V' Lambda V */
#include "basis/masters.h"
#include "linalg/dense.h"

static bool build(qv_arena *arena, const qv_basis_request *request, qv_reduction *reduction)
{
    qv_master_modes found;
    if (!qv_find_master_modes(arena, request, reduction, &found))
        return false;
    const int a = reduction->size = reduction->masters.count, m = found.modes.size;
    reduction->vectors = qv_product(arena, QV_PLAIN, QV_PLAIN, found.modes.n, a, m, found.modes.shapes, found.inverse);
    reduction->mass = qv_congruence(arena, m, a, found.modes.mass, found.inverse);
    reduction->stiffness = qv_congruence(arena, m, a, found.modes.stiffness, found.inverse);
    reduction->modes = found.modes;
    reduction->coordinates = found.at_masters;
    return !qv_failed(arena);
}

const qv_basis_method qv_basis_serep = {.name = "serep", .takes_masters = true, .build = build};

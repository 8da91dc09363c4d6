/* Guyan's shapes, corrected for the inertia of the slaves: O'Callahan, "A procedure for an improved reduced system
 * (IRS) model". T = T_G + K_ss^-1 M T_G M_G^-1 K_G In Guyan's modes X, M_G^-1 K_G = X Lambda X' M_G, which also serves
 * where a master has no mass. */
#include "basis/masters.h"
#include "linalg/dense.h"
#include "linalg/vector.h"

static bool correct(qv_arena *scratch, const qv_pencil *pencil, const qv_held *held, qv_reduction *reduction)
{
    const int n = pencil->n, a = reduction->size;
    const double *stiffness = qv_pencil_project(scratch, pencil, qv_pencil_stiffness, a, reduction->vectors);
    const double *mass = qv_pencil_project(scratch, pencil, qv_pencil_mass, a, reduction->vectors);
    double *inertia = QV_NEW(scratch, double, (size_t)n *a);
    qv_spectrum guyan;
    if (qv_failed(scratch) || !qv_diagonalize(scratch, a, stiffness, mass, a, pencil->shift, &guyan))
        return false;
    const double *to_modes = qv_product(scratch, QV_TRANSPOSED, QV_PLAIN, guyan.n_finite, a, a, guyan.vectors, mass);
    for (int j = 0; j < guyan.n_finite; j++)
        qv_scale(a, guyan.stiffness[j], guyan.vectors + (size_t)j * a);
    qv_pencil_mass(pencil, a, reduction->vectors, inertia);
    const double *forces =
        qv_product(scratch, QV_PLAIN, QV_PLAIN, n, a, a, inertia,
                   qv_product(scratch, QV_PLAIN, QV_PLAIN, a, a, guyan.n_finite, guyan.vectors, to_modes));
    return forces && qv_add_held_response(scratch, held, n, a, 1, forces, reduction->vectors);
}

static bool build(qv_arena *arena, const qv_basis_request *request, qv_reduction *reduction)
{
    qv_arena *scratch = qv_arena_child(arena);
    qv_held held;
    const bool ok = qv_choose_masters(arena, request, NULL, &reduction->masters) &&
                    qv_static_shapes(arena, scratch, request, 0, &held, reduction) &&
                    correct(scratch, request->pencil, &held, reduction);
    qv_arena_free(scratch);
    return ok;
}

const qv_basis_method qv_basis_irs = {.name = "irs", .takes_masters = true, .build = build};

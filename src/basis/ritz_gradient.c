/* Vectors from the preconditioned gradient of the Rayleigh quotient, which needs no factor of the stiffness: Fialko,
 * "High-performance aggregation element-by-element Ritz-gradient method for structure dynamic response analysis". */
#include "base/numeric.h"
#include "basis/basis.h"
#include "linalg/dense.h"
#include "linalg/two_level.h"
#include "linalg/vector.h"

#define SMOOTHING_STEPS 4
#define EXHAUSTED 1e-12

/* Steps 1 to 6 of the paper. Its step length drops out, since x_k + alpha z_k is made orthogonal to x_k. */
static bool build_as_published(qv_arena *arena, const qv_pencil *pencil, int size, qv_reduction *reduction)
{
    const int n = pencil->n;
    double *x = reduction->vectors = QV_NEW(arena, double, (size_t)n *(size + 1)), *inertia = QV_NEW(arena, double, n),
           *shares = QV_NEW(arena, double, size);
    for (int i = 0; x && i < n; i++)
        x[i] = 1;
    for (int k = 0; k < size && qv_progress(arena, "building the basis", (double)k / size); k++, x += n) {
        double lengths[3];
        for (int pass = 0; pass < 3; pass++) {
            qv_pencil_mass(pencil, 1, x, inertia);
            lengths[pass] = sqrt(fabs(qv_dot(n, x, inertia)));
            qv_apply_rows(pass < 2 ? k : 0, n, reduction->vectors, inertia, shares);
            if (pass < 2 && k > 0)
                qv_gemm(QV_PLAIN, QV_PLAIN, n, 1, k, -1, reduction->vectors, n, shares, k, 1, x, n);
        }
        if (!(lengths[2] > EXHAUSTED * lengths[0]))
            break;
        qv_scale(n, 1 / lengths[2], x);
        reduction->size++;
        qv_pencil_stiffness(pencil, 1, x, x + n);
        qv_axpy(n, -qv_dot(n, x, x + n) / lengths[2], inertia, x + n);
        if (!(pencil->precondition ? qv_smoothed_coarse_solve(pencil, SMOOTHING_STEPS, x + n)
                                   : qv_pencil_solve(pencil, 1, x + n)))
            return false;
    }
    return !qv_failed(arena);
}

/* The static response to the loads and contacts, and converged modes for the rest. */
static bool build(qv_arena *arena, const qv_basis_request *request, qv_reduction *reduction)
{
    const qv_basis_settings *settings = &request->settings;
    const qv_pencil *pencil = request->pencil;
    if (settings->as_published)
        return build_as_published(
            arena, pencil, qv_imin(settings->size > 0 ? settings->size : 4 * settings->n_modes, pencil->n), reduction);
    qv_arena *scratch = qv_arena_child(arena);
    qv_subspace space = qv_subspace_empty(scratch, pencil);
    if (!scratch || !qv_add_load_vectors(&space, request) || !qv_add_static_vectors(&space, request->contacts, NULL))
        return false;
    const int n_modes = settings->size > 0 ? settings->size - space.size : settings->n_modes;
    qv_eigenbasis modes = {0};
    if (n_modes > 0 && !qv_lowest_modes(space.size > 0 ? scratch : arena, pencil, n_modes, &modes))
        return false;
    const bool ok = space.size == 0
                        ? qv_reduction_of_modes(arena, &modes, reduction)
                        : qv_subspace_add(&space, modes.size, modes.shapes) &&
                              qv_reduction_of(arena, &space, n_modes < 0 ? settings->size : space.size, reduction);
    if (space.size == 0)
        reduction->modes = modes;
    qv_arena_free(scratch);
    return ok;
}

const qv_basis_method qv_basis_ritz_gradient = {.name = "ritz-gradient", .build = build};

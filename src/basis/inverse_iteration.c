/* x <- (K - sigma M)^-1 M x finds the mode nearest the shift. A few more vectors than are wanted go round together,
 * which separates close modes. One that has converged is solved for no more, and is deflated from the others. */
#include "base/numeric.h"
#include "basis/basis.h"
#include "linalg/lu.h"
#include "linalg/vector.h"

#define GUARDS 8
#define MOST_ROUNDS 500
#define SETTLED 1e-6 /* the change of a shape; that of its eigenvalue is about the square */
#define NUDGE 1e-7   /* a shift that is exactly a frequency would be singular */

typedef struct {
    const qv_pencil *pencil;
    const qv_lu *shifted; /* NULL for the pencil's own factor */
    double shift;
    qv_eigenbasis modes;
    bool *settled;
    int first, count; /* of the wanted ones */
} iteration;

static void find_nearest(iteration *it, int wanted)
{
    const double *values = it->modes.stiffness;
    it->count = qv_imin(wanted, it->modes.n_finite);
    it->first = 0;
    while (it->first + it->count < it->modes.n_finite &&
           values[it->first + it->count] - it->shift < it->shift - values[it->first])
        it->first++;
}

/* Advances every mode that has not settled, and gives the largest change of a wanted one. */
static bool iterate(qv_arena *scratch, iteration *it, double *change)
{
    const size_t n = (size_t)it->pencil->n;
    double *next = QV_NEW(scratch, double, n * it->modes.size), *inertia = QV_NEW(scratch, double, n);
    int count = 0;
    for (int j = 0; j < it->modes.size && !qv_failed(scratch); j++)
        if (!it->settled[j])
            qv_pencil_mass(it->pencil, 1, it->modes.shapes + j * n, next + count++ * n);
    if (it->shifted && !qv_failed(scratch))
        qv_lu_solve(it->shifted, count, next);
    else if (qv_failed(scratch) || !qv_pencil_solve(it->pencil, count, next))
        return false;
    *change = 0;
    for (int j = 0; j < it->modes.size; j++) {
        double *x = it->modes.shapes + j * n;
        if (it->settled[j])
            continue;
        qv_pencil_mass(it->pencil, 1, next, inertia);
        const double length2 = qv_dot((int)n, next, inertia),
                     sine = sqrt(fabs(1 - qv_square(qv_dot((int)n, x, inertia)) / length2));
        if (j >= it->first && j < it->first + it->count) {
            *change = qv_max(*change, sine);
            it->settled[j] = !it->shifted && *change < SETTLED / 4; /* from the lowest on, so that their order holds */
        }
        qv_copy(n, next, x);
        next += n;
    }
    return true;
}

static bool build(qv_arena *arena, const qv_basis_request *request, qv_reduction *reduction)
{
    const qv_pencil *pencil = request->pencil;
    const int wanted = qv_imin(request->settings.size, pencil->n),
              width = qv_imin(pencil->n, wanted + qv_imax(GUARDS, wanted / 2));
    qv_arena *scratch = qv_arena_child(arena), *home = qv_arena_child(scratch);
    iteration it = {pencil,
                    NULL,
                    qv_square(2 * QV_PI * request->settings.frequency) * (1 + NUDGE),
                    {pencil->n, width, .shapes = qv_pencil_random(home, pencil, width)},
                    QV_NEW(scratch, bool, width)};
    if (it.shift > 0 &&
        !(qv_need_direct_solver(arena, pencil, &request->settings) &&
          (it.shifted = qv_lu_factor(scratch, qv_sparse_sum(scratch, 1, pencil->stiffness, -it.shift, pencil->mass)))))
        return qv_reject(arena, request->settings.place, "the shift lies on a natural frequency; move it a little");
    double change = 1;
    for (int round = 0; round < MOST_ROUNDS && (round < 2 || change > SETTLED); round++) {
        qv_arena *next = qv_arena_child(scratch);
        qv_subspace space = qv_subspace_empty(home, pencil);
        if (!qv_progress(arena, "iterating", change > 0 && change < 1 ? qv_min(1, log(change) / log(SETTLED)) : 0) ||
            !iterate(home, &it, &change) || !qv_subspace_add(&space, it.modes.size, it.modes.shapes) ||
            !qv_ritz_modes(next, pencil, qv_subspace_leading(&space, space.size), width, &it.modes))
            return false;
        it.modes.size = it.modes.n_finite;
        find_nearest(&it, wanted);
        qv_arena_free(home);
        home = next;
    }
    if (change > SETTLED)
        return qv_fail(
            arena, QV_ERR_NUMERIC,
            "inverse iteration did not settle in %d rounds: a shape still turns by %.2g; use the method 'modal'",
            MOST_ROUNDS, change);
    const qv_eigenbasis found = {
        pencil->n,
        it.count,
        it.count,
        qv_duplicate(arena, it.modes.shapes + (size_t)it.first * pencil->n, (size_t)it.count * pencil->n),
        it.modes.mass,
        it.modes.stiffness + it.first};
    const bool ok = qv_reduction_of_modes(arena, &found, reduction);
    qv_arena_free(scratch);
    return ok;
}

const qv_basis_method qv_basis_inverse_iteration = {
    .name = "inverse-iteration", .needs_size = true, .takes_frequency = true, .build = build};

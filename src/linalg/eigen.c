/* Shift-invert block Lanczos with full reorthogonalisation: Grimes, Lewis and Simon, "A shifted block Lanczos algorithm
 * for solving sparse symmetric generalized eigenproblems". */
#include "linalg/eigen.h"

#include "base/context.h"
#include "base/numeric.h"
#include "linalg/dense.h"
#include "linalg/vector.h"

#define DENSE_SIZE 200
#define FIRST_BLOCK 4
#define RESIDUAL 1e-7 /* relative; the eigenvalue's error is about its square */
#define CLUSTER 1e-6  /* eigenvalues this close count as repeated */
#define RIGID_BAND 10 /* times the most negative eigenvalue, which shows the size of the matrix's rounding */

qv_projection qv_subspace_leading(const qv_subspace *space, int size)
{
    return (qv_projection){size, space->capacity, space->vectors, space->stiffness, space->mass};
}

double qv_mode_hertz(const qv_eigenbasis *modes, int mode)
{
    return sqrt(modes->stiffness[mode]) / (2 * QV_PI);
}

/* The largest entry is made positive, so that shapes do not flip from one run to the next. */
static void tidy(const qv_pencil *pencil, double noise, qv_eigenbasis *modes)
{
    if (modes->n_finite > 0)
        noise = qv_max(noise, -RIGID_BAND * modes->stiffness[0]);
    for (int j = 0; j < modes->size; j++) {
        double *x = modes->shapes + (size_t)j * modes->n;
        const double largest = qv_largest_magnitude(modes->n, x);
        int first = 0;
        while (fabs(x[first]) < 0.999 * largest)
            first++;
        if (x[first] < 0)
            qv_scale(modes->n, -1, x);
        const double k = modes->stiffness[j];
        if (j < modes->n_finite &&
            (k < 0 || (pencil->rank != QV_PENCIL_REGULAR && (k <= noise || qv_pencil_is_strain_free(pencil, x, k)))))
            modes->stiffness[j] = 0;
    }
}

bool qv_ritz_modes(qv_arena *arena, const qv_pencil *pencil, qv_projection projection, int most, qv_eigenbasis *modes)
{
    const int n = pencil->n, r = projection.size, size = qv_imin(most, r);
    qv_spectrum spectrum;
    double *shapes = QV_NEW(arena, double, (size_t)n *size);
    if (!shapes ||
        !qv_diagonalize(arena, r, projection.stiffness, projection.mass, projection.stride, pencil->shift, &spectrum))
        return false;
    qv_gemm(QV_PLAIN, QV_PLAIN, n, size, r, 1, projection.vectors, n, spectrum.vectors, r, 0, shapes, n);
    qv_release(spectrum.vectors);
    *modes = (qv_eigenbasis){n, size, qv_imin(spectrum.n_finite, size), shapes, spectrum.mass, spectrum.stiffness};
    tidy(pencil, spectrum.noise, modes);
    return true;
}

bool qv_all_modes(qv_arena *arena, const qv_pencil *pencil, qv_eigenbasis *modes)
{
    const int n = pencil->n;
    double *stiffness = qv_sparse_to_dense(arena, pencil->stiffness), *mass = qv_sparse_to_dense(arena, pencil->mass);
    double *identity = pencil->blocks ? QV_NEW(arena, double, (size_t)n *n) : NULL;
    for (size_t i = 0; identity && i < (size_t)n; i++)
        identity[i * n + i] = 1;
    if (identity && stiffness)
        qv_pencil_stiffness(pencil, n, identity, stiffness);
    qv_release(identity);
    qv_spectrum spectrum;
    if (qv_failed(arena) || !qv_diagonalize(arena, n, stiffness, mass, n, pencil->shift, &spectrum))
        return false;
    qv_release(stiffness);
    qv_release(mass);
    *modes = (qv_eigenbasis){n, n, spectrum.n_finite, spectrum.vectors, spectrum.mass, spectrum.stiffness};
    tidy(pencil, spectrum.noise, modes);
    return true;
}

typedef struct {
    int n_converged; /* from the lowest on */
    int largest_cluster;
} lanczos_progress;

/* For a Ritz pair (mu, y) of the expanded vectors, A^-1 M V y - mu V y lies in the span of the others, and its
 * coefficients there are their rows of V' M V times y. */
static bool assess(const qv_subspace *space, int wanted, lanczos_progress *progress)
{
    const int r = space->n_expanded;
    const double shift = space->pencil->shift;
    qv_arena *scratch = qv_arena_child(space->arena);
    qv_spectrum ritz;
    if (!qv_diagonalize(scratch, r, space->stiffness, space->mass, space->capacity, shift, &ritz))
        return false;
    *progress = (lanczos_progress){0, 0};
    for (int j = 0, cluster = 0; j < qv_imin(wanted, ritz.n_finite); j++) {
        const double shifted = ritz.stiffness[j] + shift; /* 1 / mu, and y' A y */
        double residual = 0;
        for (int i = r; i < space->size; i++)
            residual += qv_square(qv_dot(r, space->mass + (size_t)i * space->capacity, ritz.vectors + (size_t)j * r));
        if (residual * shifted > RESIDUAL * RESIDUAL)
            break;
        cluster = j > 0 && ritz.stiffness[j] - ritz.stiffness[j - 1] <= CLUSTER * shifted ? cluster + 1 : 1;
        progress->n_converged++;
        if (j < wanted - 1) /* copies that are missed beyond the last wanted mode do no harm */
            progress->largest_cluster = qv_imax(progress->largest_cluster, cluster);
    }
    qv_arena_free(scratch);
    return true;
}

static bool start_at_random(qv_subspace *space, int block)
{
    const size_t n = (size_t)space->n;
    qv_arena *scratch = qv_arena_child(space->arena);
    double *x = qv_pencil_random(scratch, space->pencil, block), *loads = QV_NEW(scratch, double, n *block);
    if (qv_failed(scratch))
        return false;
    qv_pencil_mass(space->pencil, block, x, loads);
    const bool ok = qv_subspace_add_responses(space, block, loads);
    qv_arena_free(scratch);
    return ok;
}

static bool iterate(qv_subspace *space, int block, int wanted, lanczos_progress *progress)
{
    if (!start_at_random(space, block))
        return false;
    *progress = (lanczos_progress){0, 0};
    for (int next_look = wanted; progress->n_converged < wanted && space->n_expanded < space->size;) {
        const double done = qv_max((double)progress->n_converged / wanted, 0.1 * space->size / wanted);
        if (!qv_progress(space->arena, "finding modes", qv_min(done, 1)) || !qv_subspace_expand(space, block))
            return false;
        if (space->n_expanded >= next_look || space->n_expanded == space->size) {
            if (!assess(space, wanted, progress))
                return false;
            next_look = space->n_expanded + space->n_expanded / 16;
        }
    }
    return true;
}

bool qv_lowest_modes(qv_arena *arena, const qv_pencil *pencil, int count, qv_eigenbasis *modes)
{
    /* A block of b finds at most b copies of a repeated mode, so b copies call for a wider one. */
    int block = (pencil->rank == QV_PENCIL_REGULAR && count <= 8 ? 1 : 2) * FIRST_BLOCK;
    for (; pencil->n > DENSE_SIZE && count + block <= pencil->n / 4; block *= 2) {
        if (pencil->precondition)
            return qv_gradient_modes(arena, pencil, count, modes);
        qv_arena *scratch = qv_arena_child(arena);
        qv_subspace space = qv_subspace_empty(scratch, pencil);
        lanczos_progress progress;
        if (!scratch || !iterate(&space, block, count, &progress))
            return false;
        const bool complete = progress.largest_cluster < block;
        if (complete && !qv_ritz_modes(arena, pencil, qv_subspace_leading(&space, space.size), count, modes))
            return false;
        qv_arena_free(scratch);
        if (complete) {
            modes->size = modes->n_finite;
            return true;
        }
    }
    if (!qv_all_modes(arena, pencil, modes))
        return false;
    modes->size = modes->n_finite = qv_imin(count, modes->n_finite);
    return true;
}

/* The lowest modes by preconditioned gradients of the Rayleigh quotient, for a block at once and with the last step
 * kept: Knyazev, "Toward the optimal preconditioned eigensolver: locally optimal block preconditioned conjugate
 * gradient method". The space is S = [X P W]: the modes so far, their last changes, and their preconditioned residuals.
 */
#include "base/context.h"
#include "base/numeric.h"
#include "linalg/dense.h"
#include "linalg/eigen.h"
#include "linalg/vector.h"

#include <lapacke.h>

#define SETTLED 1e-5 /* r' B^-1 r, and the last change, over the eigenvalue */
#define DEPENDENT 1e-12
#define MOST_ITERATIONS 2000
#define STALLED 200 /* iterations that do not halve the worst residual */
#define STRIP 2048  /* rows that are combined at once */

typedef struct {
    const qv_pencil *pencil;
    int width, n_modes, n_steps, size;    /* of the block; then of X, of P, and of all three */
    double *s, *grams[2];                 /* S' A S and S' M S, with columns 3 width apart */
    double *values, *changes, *residuals; /* of each mode; the first is the shifted eigenvalue */
    double *products[2];
} search;

/* A and M times some columns of S, and their Gram columns against the first `rows`. */
static void project(search *g, int first, int count, int rows)
{
    const size_t n = (size_t)g->pencil->n, stride = 3 * (size_t)g->width;
    qv_pencil_stiffness(g->pencil, count, g->s + first * n, g->products[0]);
    qv_pencil_mass(g->pencil, count, g->s + first * n, g->products[1]);
    for (int k = 0; k < count && g->pencil->shift > 0; k++)
        qv_axpy((int)n, g->pencil->shift, g->products[1] + k * n, g->products[0] + k * n);
    for (int m = 0; m < 2; m++) {
        qv_gemm(QV_TRANSPOSED, QV_PLAIN, rows, count, (int)n, 1, g->s, (int)n, g->products[m], (int)n, 0,
                g->grams[m] + first * stride, (int)stride);
        for (size_t j = (size_t)first; j < (size_t)first + count; j++)
            for (size_t i = 0; i < (size_t)rows; i++)
                g->grams[m][i * stride + j] = g->grams[m][j * stride + i];
    }
}

static bool is_settled(const search *g, int mode)
{
    return g->residuals[mode] <= SETTLED && g->changes[mode] <= SETTLED;
}

/* W for the modes that have not settled. Those that have are looked at again only when all seem to. */
static bool add_gradients(search *g, int from)
{
    const size_t n = (size_t)g->pencil->n;
    for (int first = from; first < g->n_modes; first += QV_PANEL) {
        const int count = qv_imin(QV_PANEL, g->n_modes - first);
        double *w = g->s + g->size * n;
        project(g, first, count, g->n_modes + g->n_steps);
        for (int k = 0; k < count; k++)
            qv_axpy((int)n, -g->values[first + k], g->products[1] + k * n, g->products[0] + k * n);
        qv_copy(n * count, g->products[0], w);
        if (!qv_pencil_precondition(g->pencil, count, w))
            return false;
        for (int k = 0; k < count; k++)
            g->residuals[first + k] = fabs(qv_dot((int)n, w + k * n, g->products[0] + k * n)) / g->values[first + k];
        g->size += count;
        project(g, g->size - count, count, g->size);
    }
    return true;
}

/* Rayleigh-Ritz on what is independent in S: M y = mu A y. Returns the coefficients of the new X and P. */
static double *find_best(qv_arena *scratch, search *g, int from)
{
    const int r = g->size, stride = 3 * g->width;
    double *basis = QV_NEW(scratch, double, (size_t)r *r), *scale = QV_NEW(scratch, double, r),
           *mu = QV_NEW(scratch, double, r), *product = QV_NEW(scratch, double, (size_t)r *r);
    double *best = QV_NEW(scratch, double, 2 * (size_t)r * g->width);
    for (int j = 0; j < r && !qv_failed(scratch); j++)
        scale[j] = g->grams[0][j * stride + j] > 0 ? 1 / sqrt(g->grams[0][j * stride + j]) : 0;
    for (int at = 0; at < r * r && !qv_failed(scratch); at++)
        basis[at] = -g->grams[0][at / r * stride + at % r] * scale[at / r] * scale[at % r];
    if (qv_failed(scratch) ||
        !qv_lapack_found(scratch, LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', r, basis, r, mu), "a basis"))
        return NULL;
    int rank = 0;
    for (; rank < r && -mu[rank] > DEPENDENT * -mu[0]; rank++)
        for (int i = 0; i < r; i++)
            basis[rank * r + i] *= scale[i] / sqrt(-mu[rank]);
    qv_gemm(QV_PLAIN, QV_PLAIN, r, rank, r, -1, g->grams[1], stride, basis, r, 0, product, r);
    double *y = qv_product(scratch, QV_TRANSPOSED, QV_PLAIN, rank, rank, r, basis, product);
    if (!y || rank == 0 ||
        !qv_lapack_found(scratch, LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', rank, y, rank, mu), "the modes"))
        return NULL;
    const int before = g->n_modes;
    for (g->n_modes = 0; g->n_modes < qv_imin(rank, g->width) && -mu[g->n_modes] > DEPENDENT * -mu[0]; g->n_modes++) {
        const int j = g->n_modes;
        qv_gemm(QV_PLAIN, QV_PLAIN, r, 1, rank, 1 / sqrt(-mu[j]), basis, r, y + j * rank, rank, 0, best + j * r, r);
        g->changes[j] = fabs(1 + g->values[j] * mu[j]);
        g->values[j] = -1 / mu[j];
    }
    g->n_steps = before > 0 ? qv_imax(g->n_modes - from, 0) : 0;
    for (int j = 0; j < g->n_steps; j++)
        qv_copy((size_t)(r - before), best + (from + j) * r + before, best + (g->n_modes + j) * r + before);
    return best;
}

static bool advance(search *g, int from)
{
    qv_arena *scratch = qv_arena_child(g->pencil->arena);
    const double *best = find_best(scratch, g, from);
    const int n = g->pencil->n, r = g->size, count = g->n_modes + g->n_steps, stride = 3 * g->width;
    double *strip = QV_NEW(scratch, double, (size_t)qv_imax(STRIP, r) * count);
    if (!best || !strip)
        return qv_fail(
            scratch, QV_ERR_NUMERIC,
            "the gradient iteration broke down; check that the stiffness and mass are positive semidefinite");
    for (int first = 0; first < n; first += STRIP) {
        const int rows = qv_imin(STRIP, n - first);
        qv_gemm(QV_PLAIN, QV_PLAIN, rows, count, r, 1, g->s + first, n, best, r, 0, strip, rows);
        for (size_t j = 0; j < (size_t)count; j++)
            qv_copy((size_t)rows, strip + j * rows, g->s + j * n + first);
    }
    for (int m = 0; m < 2; m++) {
        qv_gemm(QV_PLAIN, QV_PLAIN, r, count, r, 1, g->grams[m], stride, best, r, 0, strip, r);
        qv_gemm(QV_TRANSPOSED, QV_PLAIN, count, count, r, 1, best, r, strip, r, 0, g->grams[m], stride);
    }
    g->size = count;
    qv_arena_free(scratch);
    return true;
}

static bool start(search *g)
{
    const qv_pencil *pencil = g->pencil;
    double *random = qv_pencil_random(pencil->arena, pencil, g->width);
    if (!random)
        return false;
    qv_pencil_mass(pencil, g->width, random, g->s);
    qv_release(random);
    if (!qv_pencil_precondition(pencil, g->width, g->s))
        return false;
    g->size = g->width;
    for (int first = 0; first < g->width; first += QV_PANEL)
        project(g, first, qv_imin(QV_PANEL, g->width - first), g->width);
    return advance(g, 0);
}

static bool iterate(search *g, int wanted)
{
    double worst = INFINITY, best = INFINITY;
    int from = 0, worst_mode = 0, iteration = 0;
    for (int since = 0; iteration < MOST_ITERATIONS && since < STALLED; iteration++, since++) {
        if (!add_gradients(g, from) || !advance(g, from))
            return false;
        int settled = 0;
        while (settled < qv_imin(wanted, g->n_modes) && is_settled(g, settled))
            settled++;
        worst = 0;
        for (int j = 0; j < qv_imin(wanted, g->n_modes); j++)
            if (g->residuals[j] > worst)
                worst = g->residuals[worst_mode = j];
        if (settled == qv_imin(wanted, g->n_modes) && from == 0)
            return true;
        from = settled == qv_imin(wanted, g->n_modes)
                   ? 0
                   : g->n_modes - (g->n_modes - settled + QV_PANEL - 1) / QV_PANEL * QV_PANEL;
        from = qv_imax(from, 0);
        since = worst < best / 2 ? 0 : since;
        best = worst < best / 2 ? worst : best;
        if (!qv_progress(g->pencil->arena, "finding modes", qv_max(0, qv_min(1, log(worst) / log(SETTLED)))))
            return false;
    }
    return qv_fail(g->pencil->arena, QV_ERR_NUMERIC,
                   "the modes did not converge in %d iterations: mode %d, near %.4g Hz, has a residual of %.2g, and "
                   "%.0e is needed; "
                   "check the model for mechanisms, or use 'solver: direct'",
                   iteration, worst_mode + 1, sqrt(fabs(g->values[worst_mode] - g->pencil->shift)) / (2 * QV_PI), worst,
                   SETTLED);
}

bool qv_gradient_modes(qv_arena *arena, const qv_pencil *pencil, int count, qv_eigenbasis *modes)
{
    const size_t n = (size_t)pencil->n,
                 width = (size_t)(count + qv_imax(3, count / 8) + QV_PANEL - 1) / QV_PANEL * QV_PANEL;
    qv_arena *scratch = qv_arena_child(arena);
    search g = {pencil,
                (int)width,
                .s = QV_NEW(scratch, double, 3 * width * n),
                .values = QV_NEW(scratch, double, width),
                .changes = QV_NEW(scratch, double, width),
                .residuals = QV_NEW(scratch, double, width)};
    for (int m = 0; m < 2; m++) {
        g.grams[m] = QV_NEW(scratch, double, 9 * width * width);
        g.products[m] = QV_NEW(scratch, double, QV_PANEL *n);
    }
    if (qv_failed(arena) || !start(&g) || !iterate(&g, count))
        return false;
    const int size = qv_imin(count, g.n_modes);
    for (int first = 0; first < size; first += QV_PANEL)
        project(&g, first, qv_imin(QV_PANEL, size - first), size);
    qv_axpy(9 * g.width * g.width, -pencil->shift, g.grams[1], g.grams[0]);
    qv_release(g.products[0]);
    qv_release(g.products[1]);
    const bool ok =
        qv_ritz_modes(arena, pencil, (qv_projection){size, 3 * g.width, g.s, g.grams[0], g.grams[1]}, size, modes);
    qv_arena_free(scratch);
    return ok;
}

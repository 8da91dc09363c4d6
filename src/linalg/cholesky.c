/* The solver interface on CHOLMOD. */
#include "linalg/cholesky.h"

#include "base/context.h"
#include "linalg/vector.h"

#include <cholmod.h>
#include <omp.h>

struct qv_cholesky {
    qv_arena *arena;
    cholmod_common common;
    cholmod_factor *factor;
    cholmod_dense *solution, *work[2]; /* kept between solves */
    qv_factor_cost cost;
};

static void release(void *object)
{
    qv_cholesky *solver = object;
    cholmod_l_free_factor(&solver->factor, &solver->common);
    cholmod_l_free_dense(&solver->solution, &solver->common);
    cholmod_l_free_dense(&solver->work[0], &solver->common);
    cholmod_l_free_dense(&solver->work[1], &solver->common);
    cholmod_l_finish(&solver->common);
}

static qv_cholesky *create(qv_arena *arena)
{
    qv_cholesky *solver = QV_NEW(arena, qv_cholesky, 1);
    if (!solver)
        return NULL;
    solver->arena = arena;
    cholmod_l_start(&solver->common);
    solver->common.print = 0;
    solver->common.final_ll = true; /* LDL' would go through an indefinite matrix without a word */
    return qv_arena_adopt(arena, release, solver) ? solver : NULL;
}

static bool check(const qv_cholesky *solver)
{
    const int status = solver->common.status;
    if (status == CHOLMOD_OUT_OF_MEMORY || status == CHOLMOD_TOO_LARGE)
        return qv_fail(solver->arena, QV_ERR_MEMORY,
                       "out of memory in the sparse factorization; use a coarser mesh, or more memory");
    return status >= CHOLMOD_OK || qv_fail(solver->arena, QV_ERR_NUMERIC, "CHOLMOD failed with status %d", status);
}

/* The upper triangle by rows, which is the lower one by columns. */
static cholmod_sparse *lower_triangle(qv_cholesky *solver, const qv_sparse *a)
{
    size_t count = 0;
    for (int i = 0; i < a->rows; i++)
        for (int64_t p = a->start[i]; p < a->start[i + 1]; p++)
            count += a->column[p] >= i;
    cholmod_sparse *lower = cholmod_l_allocate_sparse((size_t)a->rows, (size_t)a->rows, count, true, true, -1,
                                                      CHOLMOD_REAL, &solver->common);
    if (!lower)
        return NULL;
    int64_t *start = lower->p, *row = lower->i, next = 0;
    double *value = lower->x;
    for (int i = 0; i < a->rows; i++) {
        for (int64_t p = a->start[i]; p < a->start[i + 1]; p++)
            if (a->column[p] >= i) {
                row[next] = a->column[p];
                value[next++] = a->value[p];
            }
        start[i + 1] = next;
    }
    return lower;
}

qv_cholesky *qv_cholesky_analyze(qv_arena *arena, const qv_sparse *pattern)
{
    qv_cholesky *solver = pattern ? create(arena) : NULL;
    if (!solver)
        return NULL;
    cholmod_sparse *lower = lower_triangle(solver, pattern);
    if (lower)
        solver->factor = cholmod_l_analyze(lower, &solver->common);
    const bool ok = check(solver);
    cholmod_l_free_sparse(&lower, &solver->common);
    solver->cost = (qv_factor_cost){solver->common.lnz, solver->common.fl};
    return ok ? solver : NULL;
}

qv_cholesky *qv_cholesky_clone(qv_arena *arena, const qv_cholesky *analyzed)
{
    qv_cholesky *solver = analyzed ? create(arena) : NULL;
    if (!solver)
        return NULL;
    solver->factor = cholmod_l_copy_factor(analyzed->factor, &solver->common);
    solver->cost = analyzed->cost;
    return check(solver) ? solver : NULL;
}

bool qv_cholesky_factor(qv_cholesky *solver, const qv_sparse *a, int *failed_row)
{
    if (!solver || !a)
        return false;
    cholmod_sparse *lower = lower_triangle(solver, a);
    if (lower) {
        /* CHOLMOD asks for four threads whatever the machine has, which is several times slower on fewer cores. */
        const int threads = omp_get_max_threads();
#pragma omp teams num_teams(1) thread_limit(threads)
        cholmod_l_factorize(lower, solver->factor, &solver->common);
    }
    const bool ok = check(solver);
    cholmod_l_free_sparse(&lower, &solver->common);
    const cholmod_factor *factor = solver->factor;
    *failed_row = factor->minor < factor->n ? (int)((const int64_t *)factor->Perm)[factor->minor] : -1;
    return ok;
}

bool qv_cholesky_solve(qv_cholesky *solver, int count, double *x)
{
    const size_t n = solver->factor->n, size = n * (size_t)count;
    if (size == 0)
        return true;
    cholmod_dense right = {.nrow = n,
                           .ncol = (size_t)count,
                           .nzmax = size,
                           .d = n,
                           .x = x,
                           .xtype = CHOLMOD_REAL,
                           .dtype = CHOLMOD_DOUBLE};
    if (!cholmod_l_solve2(CHOLMOD_A, solver->factor, &right, NULL, &solver->solution, NULL, &solver->work[0],
                          &solver->work[1], &solver->common))
        return check(solver) && qv_fail(solver->arena, QV_ERR_NUMERIC, "the sparse solve failed");
    qv_copy(size, solver->solution->x, x);
    return true;
}

qv_factor_cost qv_cholesky_cost(const qv_cholesky *solver)
{
    return solver->cost;
}

double qv_cholesky_pivot_ratio(qv_cholesky *solver)
{
    return cholmod_l_rcond(solver->factor, &solver->common);
}

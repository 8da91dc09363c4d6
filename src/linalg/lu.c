#include "linalg/lu.h"

#include "base/context.h"
#include "linalg/vector.h"

#include <umfpack.h>

struct qv_lu {
    const qv_sparse *a;
    int64_t *columns, *index_work;
    double *work, control[UMFPACK_CONTROL];
    void *numeric;
};

static void release(void *lu)
{
    umfpack_dl_free_numeric(&((qv_lu *)lu)->numeric);
}

qv_lu *qv_lu_factor(qv_arena *arena, const qv_sparse *a)
{
    qv_lu *lu = a ? QV_NEW(arena, qv_lu, 1) : NULL;
    if (!lu)
        return NULL;
    *lu = (qv_lu){a, QV_NEW(arena, int64_t, qv_sparse_count(a)), QV_NEW(arena, int64_t, a->rows),
                  QV_NEW(arena, double, 2 * (size_t)a->rows)};
    if (qv_failed(arena) || !qv_arena_adopt(arena, release, lu))
        return NULL;
    for (int64_t p = 0; p < qv_sparse_count(a); p++)
        lu->columns[p] = a->column[p];
    umfpack_dl_defaults(lu->control);
    lu->control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    lu->control[UMFPACK_ORDERING] = UMFPACK_ORDERING_CHOLMOD;
    lu->control[UMFPACK_IRSTEP] = 0;
    void *symbolic = NULL;
    int64_t status =
        umfpack_dl_symbolic(a->rows, a->rows, a->start, lu->columns, a->value, &symbolic, lu->control, NULL);
    if (status == UMFPACK_OK)
        status = umfpack_dl_numeric(a->start, lu->columns, a->value, symbolic, &lu->numeric, lu->control, NULL);
    umfpack_dl_free_symbolic(&symbolic);
    if (status < UMFPACK_OK)
        qv_fail(arena, QV_ERR_MEMORY,
                "the shifted factorization failed, most likely for lack of memory; leave out the shift");
    return status == UMFPACK_OK ? lu : NULL;
}

void qv_lu_solve(const qv_lu *lu, int count, double *x)
{
    const size_t n = (size_t)lu->a->rows;
    for (double *end = x + n * count; x < end; x += n) {
        qv_copy(n, x, lu->work);
        umfpack_dl_wsolve(UMFPACK_A, lu->a->start, lu->columns, lu->a->value, x, lu->work, lu->numeric, lu->control,
                          NULL, lu->index_work, lu->work + n);
    }
}

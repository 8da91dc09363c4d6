#include "linalg/tall.h"

#include "base/numeric.h"
#include "linalg/dense.h"
#include "linalg/vector.h"

#include <omp.h>

#define SLICE_ROWS 1024
#define MOST_SLICES 64
#define THREADED_WORK 1e5

static int count_slices(int n)
{
    return qv_imin(MOST_SLICES, 1 + n / SLICE_ROWS);
}

static int slice_start(int n, int slice)
{
    return (int)((int64_t)n * slice / count_slices(n));
}

bool qv_tall_inner(qv_arena *arena, int n, int r, int count, const double *v, const double *x, double *c, int stride)
{
    const size_t size = (size_t)r * count;
    double *parts = QV_NEW(arena, double, size *count_slices(n));
    if (!parts)
        return false;
#pragma omp parallel if ((double)n * r * count > THREADED_WORK)
    {
        omp_set_num_threads(1); /* for BLAS, until the region ends */
#pragma omp for schedule(static)
        for (int s = 0; s < count_slices(n); s++) {
            const int first = slice_start(n, s);
            qv_gemm(QV_TRANSPOSED, QV_PLAIN, r, count, slice_start(n, s + 1) - first, 1, v + first, n, x + first, n, 0,
                    parts + s * size, r);
        }
    }
    for (int s = 1; s < count_slices(n); s++)
        qv_axpy((int)size, 1, parts + s * size, parts);
    for (size_t j = 0; j < (size_t)count; j++)
        qv_copy((size_t)r, parts + j * r, c + j * stride);
    qv_release(parts);
    return true;
}

void qv_tall_subtract(int n, int r, int count, const double *v, const double *c, double *x)
{
#pragma omp parallel if ((double)n * r * count > THREADED_WORK)
    {
        omp_set_num_threads(1);
#pragma omp for schedule(static)
        for (int s = 0; s < count_slices(n); s++) {
            const int first = slice_start(n, s);
            qv_gemm(QV_PLAIN, QV_PLAIN, slice_start(n, s + 1) - first, count, r, -1, v + first, n, c, r, 1, x + first,
                    n);
        }
    }
}

/* The part of a sweep that lies below GROUP columns c of a strip, from row `from` to its height m:
 *   subtract_group: w -= c x        reduce_group: x -= c' w
 * The columns are too short for the processor to see what comes next, so each asks for the next group's meanwhile. */
#ifndef QV_SUBSTITUTION_GROUPS_H
#define QV_SUBSTITUTION_GROUPS_H

#include "base/numeric.h"

#include <stddef.h>

#define GROUP 8 /* also the values in a line of the cache */
#define UNROLLED _Pragma("GCC unroll 8")

/* As an integer, because it may lie outside the factor. */
QV_INLINE void fetch_line(const double *c, ptrdiff_t line)
{
    __builtin_prefetch(
        (const void *)((uintptr_t)c + (uintptr_t)line * GROUP * sizeof *c)); // NOLINT(performance-no-int-to-ptr)
}

QV_INLINE void subtract_group_vector(size_t m, size_t from, const double *c, const double *x, double *w)
{
    double known[GROUP];
    UNROLLED for (size_t k = 0; k < GROUP; k++) known[k] = x[k];
    size_t i = from;
    for (; i + QV_QUAD <= m; i += QV_QUAD) {
        UNROLLED for (size_t k = 0; k < QV_QUAD; k++) fetch_line(c, (ptrdiff_t)(m + i + k));
        qv_quad sum = *(qv_quad *)(w + i);
        UNROLLED for (size_t k = 0; k < GROUP; k++) sum -= *(const qv_quad *)(c + k * m + i) * known[k];
        *(qv_quad *)(w + i) = sum;
    }
    for (; i < m; i++)
        UNROLLED for (size_t k = 0; k < GROUP; k++) w[i] -= c[k * m + i] * known[k];
}

QV_INLINE void reduce_group_vector(size_t m, size_t from, const double *c, const double *w, double *x)
{
    qv_quad sums[GROUP] = {0};
    size_t i = from;
    for (; i + QV_QUAD <= m; i += QV_QUAD) {
        UNROLLED for (size_t k = 0; k < QV_QUAD; k++) fetch_line(c, (ptrdiff_t)(i + k - m));
        UNROLLED for (size_t k = 0; k < GROUP; k++) sums[k] +=
            *(const qv_quad *)(c + k * m + i) * *(const qv_quad *)(w + i);
    }
    UNROLLED for (size_t k = 0; k < GROUP; k++) x[k] -= (sums[k][0] + sums[k][1]) + (sums[k][2] + sums[k][3]);
    for (; i < m; i++)
        UNROLLED for (size_t k = 0; k < GROUP; k++) x[k] -= c[k * m + i] * w[i];
}

QV_INLINE void subtract_group_panel(size_t m, size_t from, const double *c, const qv_quad *x, qv_quad *w)
{
    qv_quad known[GROUP];
    UNROLLED for (size_t k = 0; k < GROUP; k++) known[k] = x[k];
    for (size_t i = from; i < m; i++) {
        fetch_line(c, (ptrdiff_t)(m + i));
        qv_quad sum = w[i];
        UNROLLED for (size_t k = 0; k < GROUP; k++) sum -= c[k * m + i] * known[k];
        w[i] = sum;
    }
}

QV_INLINE void reduce_group_panel(size_t m, size_t from, const double *c, const qv_quad *w, qv_quad *x)
{
    qv_quad sums[GROUP] = {0};
    for (size_t i = from; i < m; i++) {
        fetch_line(c, (ptrdiff_t)(i - m));
        UNROLLED for (size_t k = 0; k < GROUP; k++) sums[k] += c[k * m + i] * w[i];
    }
    UNROLLED for (size_t k = 0; k < GROUP; k++) x[k] -= sums[k];
}

#endif

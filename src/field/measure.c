#include "field/measure.h"

#include "base/numeric.h"

/* The mean, and the deviator's radius p = sqrt(J2 / 3). The eigenvalues are mean + 2 p cos(angle + 2 pi k / 3). */
static inline void invariants(const double *t, size_t stride, double *mean, double *radius)
{
    *mean = (t[0] + t[stride] + t[2 * stride]) / 3;
    const double normal = qv_square(t[0] - *mean) + qv_square(t[stride] - *mean) + qv_square(t[2 * stride] - *mean);
    const double shear = qv_square(t[3 * stride]) + qv_square(t[4 * stride]) + qv_square(t[5 * stride]);
    *radius = sqrt((normal + 2 * shear) / 6);
}

/* Smith, "Eigenvalues of a symmetric 3 x 3 matrix". */
static double largest_principal(const double *t, size_t stride, bool one_sided)
{
    double mean, p;
    invariants(t, stride, &mean, &p);
    if (p * p * p == 0)
        return qv_max(mean, one_sided ? 0 : -mean);
    const double xx = t[0] - mean, yy = t[stride] - mean, zz = t[2 * stride] - mean;
    const double xy = t[3 * stride], yz = t[4 * stride], zx = t[5 * stride];
    const double determinant = xx * yy * zz + 2 * xy * yz * zx - xx * yz * yz - yy * zx * zx - zz * xy * xy;
    const double angle = acos(qv_max(-1, qv_min(1, determinant / (2 * p * p * p)))) / 3;
    return qv_max(mean + 2 * p * cos(angle), one_sided ? 0 : -mean - 2 * p * cos(angle + 2 * QV_PI / 3));
}

QV_INLINE void add_squares(int count, const double *values, size_t stride, double sum[QV_LANES])
{
    qv_quad squares[QV_LANES / QV_QUAD] = {0};
    for (int c = 0; c < count; c++, values += stride)
        for (int q = 0; q < QV_LANES / QV_QUAD; q++)
            squares[q] += ((const qv_quad *)values)[q] * ((const qv_quad *)values)[q];
    for (int q = 0; q < QV_LANES / QV_QUAD; q++)
        ((qv_quad *)sum)[q] = squares[q];
}

QV_VECTORIZED void qv_measure_bound(qv_measure measure, const double *values, int stride, double sizes[QV_LANES])
{
    if (measure.principal) {
#pragma omp simd
        for (int i = 0; i < QV_LANES; i++) {
            double mean, radius;
            invariants(values + i, (size_t)stride, &mean, &radius);
            sizes[i] = fabs(mean) + 2 * radius;
        }
        return;
    }
    double sum[QV_LANES];
    if (measure.n_added > 0) {
        add_squares(measure.n_added, values + (size_t)measure.n_largest * stride, (size_t)stride, sum);
#pragma omp simd
        for (int i = 0; i < QV_LANES; i++)
            sizes[i] = sqrt(sum[i]);
    }
    for (int c = 0; c < measure.n_largest; c++)
#pragma omp simd
        for (int i = 0; i < QV_LANES; i++)
            sum[i] = qv_max(c > 0 ? sum[i] : 0, fabs(values[c * stride + i]));
    if (measure.n_largest > 0)
#pragma omp simd
        for (int i = 0; i < QV_LANES; i++)
            sizes[i] = sum[i] + (measure.n_added > 0 ? sizes[i] : 0);
    if (measure.n_beside > 0) {
        const int before = measure.n_largest + measure.n_added;
        add_squares(measure.n_beside, values + (size_t)before * stride, (size_t)stride, sum);
#pragma omp simd
        for (int i = 0; i < QV_LANES; i++)
            sizes[i] = sqrt(sum[i] + (before > 0 ? qv_square(sizes[i]) : 0));
    }
}

static double largest_signed(qv_measure measure, const double *values, size_t stride)
{
    double largest = values[0], added = 0;
    for (int c = 1; c < measure.n_largest; c++)
        largest = qv_max(largest, values[c * stride]);
    for (int c = 0; c < measure.n_added; c++)
        added += qv_square(values[(measure.n_largest + c) * stride]);
    return qv_max(largest + sqrt(added), 0);
}

void qv_measure_lanes(qv_measure measure, const double *values, int stride, double sizes[QV_LANES])
{
    if (qv_bound_is_exact(measure))
        qv_measure_bound(measure, values, stride, sizes);
    else
        for (int i = 0; i < QV_LANES; i++)
            sizes[i] = measure.principal ? largest_principal(values + i, (size_t)stride, measure.one_sided)
                                         : largest_signed(measure, values + i, (size_t)stride);
}

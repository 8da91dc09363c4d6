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
    double largest[QV_LANES] = {0}, added[QV_LANES] = {0}, beside[QV_LANES] = {0};
    for (int c = 0; c < measure.n_largest; c++, values += stride)
        for (int i = 0; i < QV_LANES; i++)
            largest[i] = qv_max(largest[i], fabs(values[i]));
    for (int c = 0; c < measure.n_added; c++, values += stride)
        for (int i = 0; i < QV_LANES; i++)
            added[i] += values[i] * values[i];
    for (int c = 0; c < measure.n_beside; c++, values += stride)
        for (int i = 0; i < QV_LANES; i++)
            beside[i] += values[i] * values[i];
    for (int i = 0; i < QV_LANES && measure.n_added > 0; i++)
        largest[i] += sqrt(added[i]);
    for (int i = 0; i < QV_LANES && measure.n_beside > 0; i++)
        largest[i] = sqrt(largest[i] * largest[i] + beside[i]);
    for (int i = 0; i < QV_LANES; i++)
        sizes[i] = largest[i];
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

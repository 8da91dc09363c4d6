#include "linalg/vector.h"

#include "base/numeric.h"

#include <gsl/gsl_statistics_double.h>
#include <string.h>

QV_VECTORIZED double qv_dot(int n, const double *x, const double *y)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < n; i++)
        sum += x[i] * y[i];
    return sum;
}

QV_VECTORIZED void qv_axpy(int n, double a, const double *x, double *y)
{
#pragma omp simd
    for (int i = 0; i < n; i++)
        y[i] += a * x[i];
}

void qv_scale(int n, double a, double *x)
{
    for (int i = 0; i < n; i++)
        x[i] *= a;
}

void qv_zero(size_t n, double *x)
{
    if (n > 0)
        memset(x, 0, n * sizeof *x);
}

void qv_copy(size_t n, const double *from, double *to)
{
    if (n > 0)
        memmove(to, from, n * sizeof *to);
}

double qv_largest_magnitude(int n, const double *x)
{
    double largest = 0;
    for (int i = 0; i < n; i++)
        largest = qv_max(largest, fabs(x[i]));
    return largest;
}

QV_VECTORIZED void qv_apply_rows(int rows, int cols, const double *a, const double *x, double *y)
{
    int i = 0;
    for (; i + 4 <= rows; i += 4) { /* four rows share each load of x */
        const double *a0 = a + (size_t)i * cols, *a1 = a0 + cols, *a2 = a1 + cols, *a3 = a2 + cols;
        double s0 = 0, s1 = 0, s2 = 0, s3 = 0;
#pragma omp simd reduction(+ : s0, s1, s2, s3)
        for (int j = 0; j < cols; j++) {
            s0 += a0[j] * x[j];
            s1 += a1[j] * x[j];
            s2 += a2[j] * x[j];
            s3 += a3[j] * x[j];
        }
        y[i] = s0;
        y[i + 1] = s1;
        y[i + 2] = s2;
        y[i + 3] = s3;
    }
    for (; i < rows; i++)
        y[i] = qv_dot(cols, a + (size_t)i * cols, x);
}

double qv_median(int n, double *values)
{
    return n > 0 ? gsl_stats_select(values, 1, (size_t)n, (size_t)n / 2) : 0;
}

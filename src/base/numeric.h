/* Small arithmetic that every layer uses. */
#ifndef QV_BASE_NUMERIC_H
#define QV_BASE_NUMERIC_H

#include <math.h>
#include <stdint.h>

#define QV_PI 3.14159265358979323846

/* Compiles a kernel for several instruction sets, one of which is chosen when the library is loaded. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define QV_VECTORIZED __attribute__((target_clones("avx512f", "fma", "default")))
#else
#define QV_VECTORIZED
#endif

/* For a kernel's helper, which must be compiled into each of its versions. */
#define QV_INLINE static inline __attribute__((always_inline))

/* Four values in a register. Wider types spill to memory on machines that lack them. */
#define QV_QUAD 4
typedef double qv_quad __attribute__((vector_size(QV_QUAD * sizeof(double)), aligned(sizeof(double)), may_alias));

static inline int qv_imin(int a, int b)
{
    return a < b ? a : b;
}

static inline int qv_imax(int a, int b)
{
    return a > b ? a : b;
}

/* Unlike fmax and fmin, these compile to one instruction. */
static inline double qv_max(double a, double b)
{
    return a > b ? a : b;
}

static inline double qv_min(double a, double b)
{
    return a < b ? a : b;
}

/* For qsort. */
static inline int qv_order_of(double a, double b)
{
    return (a > b) - (a < b);
}

static inline double qv_square(double x)
{
    return x * x;
}

static inline double qv_dot3(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline void qv_cross3(const double a[3], const double b[3], double out[3])
{
    out[0] = a[1] * b[2] - a[2] * b[1];
    out[1] = a[2] * b[0] - a[0] * b[2];
    out[2] = a[0] * b[1] - a[1] * b[0];
}

static inline void qv_subtract3(const double a[3], const double b[3], double out[3])
{
    for (int i = 0; i < 3; i++)
        out[i] = a[i] - b[i];
}

/* Scale to unit length, and return the length that it had. */
static inline double qv_normalize3(double a[3])
{
    const double length = sqrt(qv_dot3(a, a));
    for (int i = 0; i < 3 && length > 0; i++)
        a[i] /= length;
    return length;
}

/* A fixed scatter of values in (-1, 1) for start vectors, the same on every machine and thread. */
static inline double qv_scatter(uint64_t index)
{
    uint64_t bits = (index + 1) * 0x9E3779B97F4A7C15U;
    bits = (bits ^ (bits >> 32)) * 0xD6E8FEB86659FD93U;
    bits = (bits ^ (bits >> 32)) * 0xD6E8FEB86659FD93U;
    return ((double)(bits >> 11) + 0.5) / (double)(UINT64_C(1) << 52) - 1;
}

#endif

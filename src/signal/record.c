#include "signal/record.h"

#include "base/context.h"
#include "base/numeric.h"
#include "linalg/dense.h"
#include "linalg/vector.h"

#include <gsl/gsl_fft_halfcomplex.h>
#include <gsl/gsl_fft_real.h>

#define EVEN 1e-6        /* of a step */
#define PAD_CYCLES 1.5   /* for each order: Boore, "On pads and filters" */
#define STEER_SHARE 0.05 /* of the duration */
#define ALIAS_CORNER 0.4 /* of the new sampling rate */
#define ALIAS_ORDER 16

static bool interpolate(qv_arena *arena, qv_record *record, double step)
{
    const double start = qv_record_time(record, 0), span = qv_record_time(record, record->count - 1) - start;
    if (span / step > QV_MOST_SAMPLES || span < step)
        return qv_reject(arena, QV_NOWHERE, "a step of %g s gives the record %.3g samples; resample it to 2 to %.0f",
                         step, span / step + 1, QV_MOST_SAMPLES);
    const int count = (int)floor(span / step + EVEN) + 1;
    double *values = QV_NEW(arena, double, count);
    for (int k = 0, i = 0; values && k < count; k++) {
        const double time = start + k * step;
        while (i + 2 < record->count && qv_record_time(record, i + 1) <= time)
            i++;
        const double share =
            (time - qv_record_time(record, i)) / (qv_record_time(record, i + 1) - qv_record_time(record, i));
        values[k] = record->values[i] + share * (record->values[i + 1] - record->values[i]);
    }
    *record = (qv_record){count, values, NULL, step, record->unit, start, record->n_channels};
    return values != NULL;
}

bool qv_record_make_even(qv_arena *arena, qv_record *record)
{
    if (!record->times)
        return true;
    const int n = record->count - 1;
    const double mean = (record->times[n] - record->times[0]) / n;
    double *steps = QV_NEW(arena, double, n), worst = 0;
    for (int i = 0; steps && i < n; i++) {
        steps[i] = record->times[i + 1] - record->times[i];
        worst = qv_max(worst, fabs(steps[i] - mean));
    }
    if (worst > EVEN * mean)
        return interpolate(arena, record, qv_median(n, steps) / 2);
    record->start = record->times[0];
    record->step = mean;
    record->times = NULL;
    return steps != NULL;
}

void qv_record_trim(qv_record *record, double from, double to)
{
    const double slack = EVEN * (qv_record_time(record, 1) - qv_record_time(record, 0));
    int first = 0;
    while (record->count > 0 && qv_record_time(record, record->count - 1) > to + slack)
        record->count--;
    while (first < record->count && qv_record_time(record, first) < from - slack)
        first++;
    record->count -= first;
    record->values += first;
    record->start = 0;
    record->times = record->times ? record->times + first : NULL;
    for (int i = record->count - 1; record->times && i >= 0; i--)
        record->times[i] -= record->times[0];
}

void qv_integrate_samples(int count, double step, const double *a, double *v, double *d)
{
    v[0] = d[0] = 0;
    for (int i = 1; i < count; i++) {
        v[i] = v[i - 1] + step * (a[i - 1] + a[i]) / 2;
        d[i] = d[i - 1] + step * v[i - 1] + step * step * (2 * a[i - 1] + a[i]) / 6;
    }
}

bool qv_record_baseline(qv_arena *arena, qv_record *record, int degree, bool is_acceleration)
{
    const size_t n = (size_t)record->count, terms = (size_t)degree + 1;
    qv_arena *scratch = qv_arena_child(arena);
    double *powers = QV_NEW(scratch, double, n *terms), *fitted = QV_NEW(scratch, double, n *(terms + 2));
    if (qv_failed(scratch))
        return false;
    for (size_t k = 0; k <= terms; k++) { /* the values themselves come last */
        for (size_t i = 0; i < n && k < terms; i++)
            powers[k * n + i] = pow(2.0 * (double)i / (double)(n - 1) - 1, (double)k);
        const double *column = k < terms ? powers + k * n : record->values;
        if (is_acceleration)
            qv_integrate_samples(record->count, 1, column, fitted + k * n, fitted + (terms + 1) * n);
        else
            qv_copy(n, column, fitted + k * n);
    }
    const double *coefficients =
        qv_product(scratch, QV_PLAIN, QV_PLAIN, degree + 1, 1, record->count,
                   qv_pseudo_inverse(scratch, record->count, degree + 1, fitted, 0, &(double){0}), fitted + terms * n);
    for (size_t k = 0; coefficients && k < terms; k++)
        qv_axpy(record->count, -coefficients[k], powers + k * n, record->values);
    qv_arena_free(scratch);
    return coefficients != NULL;
}

double *qv_record_transform(qv_arena *arena, const qv_record *record, double before, double after, int *size)
{
    if (before + after > 4 * QV_MOST_SAMPLES) {
        qv_reject(arena, QV_NOWHERE, "the filter's corner is too low for this record's step; raise it");
        return NULL;
    }
    for (*size = 2; *size < before + record->count + after;)
        *size *= 2;
    double *x = QV_NEW(arena, double, *size);
    if (!x)
        return NULL;
    qv_copy((size_t)record->count, record->values, x + (int)before);
    gsl_fft_real_radix2_transform(x, 1, (size_t)*size);
    return x;
}

/* Add a half and a whole sine wave to n samples, so that the velocity and the displacement at the last change by as
 * much. */
static bool steer(qv_arena *arena, int n, double step, double *a, double velocity, double displacement)
{
    double *waves = QV_NEW(arena, double, 4 * (size_t)n), gain[2][2];
    if (!waves)
        return false;
    double *v = waves + 2 * (size_t)n, *d = v + n;
    for (size_t k = 0; k < 2; k++) {
        for (int i = 0; i < n; i++)
            waves[k * n + i] = sin((double)(k + 1) * QV_PI * i / (n - 1));
        qv_integrate_samples(n, step, waves + k * n, v, d);
        gain[k][0] = v[n - 1];
        gain[k][1] = d[n - 1];
    }
    const double half = velocity / gain[0][0]; /* the whole wave adds no velocity */
    qv_axpy(n, half, waves, a);
    qv_axpy(n, (displacement - half * gain[0][1]) / gain[1][1], waves + n, a);
    return true;
}

/* The filtered ground moves in the pads too. With those cut off, the start takes up their motion and the end stops it.
 */
static bool replace_pads(qv_arena *arena, qv_record *record, int pad, const double *padded)
{
    const int count = record->count, n = qv_imin(count, qv_imax(8, (int)(STEER_SHARE * count)));
    double *v = QV_NEW(arena, double, 2 * (size_t)(pad + count)), *d = v ? v + pad + count : NULL;
    if (!v || n < 8)
        return v != NULL;
    qv_integrate_samples(pad + 1, record->step, padded, v, d);
    if (!steer(arena, n, record->step, record->values, v[pad], d[pad] + v[pad] * (n - 1) * record->step))
        return false;
    qv_integrate_samples(count, record->step, record->values, v, d);
    return steer(arena, n, record->step, record->values + count - n, -v[count - 1], -d[count - 1]);
}

bool qv_record_filter(qv_arena *arena, qv_record *record, qv_filter filter, bool is_acceleration)
{
    const double pad =
        ceil(PAD_CYCLES * filter.order / (filter.highpass > 0 ? filter.highpass : filter.lowpass) / record->step);
    int size;
    qv_arena *scratch = qv_arena_child(arena);
    double *x = qv_record_transform(scratch, record, pad, pad, &size);
    if (!x)
        return false;
    for (int k = 0; k < size; k++) {
        const double hertz = qv_imin(k, size - k) / (size * record->step);
        if (filter.highpass > 0)
            x[k] = k == 0 ? 0 : x[k] / (1 + pow(filter.highpass / hertz, 2 * filter.order));
        if (filter.lowpass > 0)
            x[k] /= 1 + pow(hertz / filter.lowpass, 2 * filter.order);
    }
    gsl_fft_halfcomplex_radix2_inverse(x, 1, (size_t)size);
    qv_copy((size_t)record->count, x + (int)pad, record->values);
    const bool ok = !is_acceleration || filter.highpass == 0 || replace_pads(scratch, record, (int)pad, x);
    qv_arena_free(scratch);
    return ok;
}

bool qv_record_resample(qv_arena *arena, qv_record *record, double step)
{
    return (step < record->step * (1 + EVEN) ||
            qv_record_filter(arena, record, (qv_filter){0, ALIAS_CORNER / step, ALIAS_ORDER}, false)) &&
           interpolate(arena, record, step);
}

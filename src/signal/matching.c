/* First the Fourier amplitudes are scaled by the misfit at their own period, as in Gasparini and Vanmarcke's SIMQKE.
 * Then each oscillator's peak is corrected by its own impulse response, reversed in time, as in Lilhanand and Tseng,
 * "Development and application of realistic earthquake time histories compatible with multiple-damping design spectra".
 */
#include "signal/matching.h"

#include "base/context.h"
#include "base/numeric.h"
#include "linalg/dense.h"
#include "linalg/vector.h"

#include <gsl/gsl_fft_halfcomplex.h>

#define PERIODS_PER_DECADE 60
#define FOURIER_ROUNDS 6
#define WAVELET_ROUNDS 30
#define HIGH_PASS 0.6 /* of the lowest frequency that is matched; wavelets would otherwise build up a slow swell */
#define RIDGE 0.02
#define RELAXATION 0.7
#define WAVELET_CYCLES 12 /* after which a wavelet is cut off, */
#define TAPER 0.02        /* having gained this much damping */

typedef struct {
    qv_record *record;
    qv_oscillators oscillators;
    double *wanted;
} matching;

static double *ratios_of(qv_arena *arena, const matching *m)
{
    double *ratios = qv_response_spectrum(arena, m->record, m->oscillators);
    for (int k = 0; ratios && k < m->oscillators.count; k++)
        ratios[k] = m->wanted[k] / ratios[k];
    return ratios;
}

static bool scale_amplitudes(qv_arena *arena, const matching *m, const double *ratios)
{
    const double *periods = m->oscillators.periods;
    const int last = m->oscillators.count - 1;
    int size;
    double *x = qv_record_transform(arena, m->record, 0, m->record->count, &size);
    if (!x)
        return false;
    for (int k = 1; k < size; k++) {
        const double period = size * m->record->step / qv_imin(k, size - k);
        const double at =
            qv_min(qv_max(last * log(period / periods[0]) / log(periods[last] / periods[0]), 0), last - 1e-9);
        x[k] *= ratios[(int)at] + (at - floor(at)) * (ratios[(int)at + 1] - ratios[(int)at]);
    }
    gsl_fft_halfcomplex_radix2_inverse(x, 1, (size_t)size);
    qv_copy((size_t)m->record->count, x, m->record->values);
    return true;
}

/* The gradient of an oscillator's peak, over its target, by the samples. */
static void find_gradient(const matching *m, int k, double *gradient)
{
    const qv_record *record = m->record;
    const double period = m->oscillators.periods[k], damping = m->oscillators.damping, omega = 2 * QV_PI / period;
    const qv_oscillator_step step = qv_oscillator_step_of(period, damping, record->step);
    double q[2] = {0}, peak = 0;
    int at = 0;
    for (int i = 1; i < record->count; i++) {
        qv_oscillator_advance(&step, record->values[i - 1], record->values[i], q);
        at = fabs(q[1]) > fabs(peak) ? i : at;
        peak = at == i ? q[1] : peak;
    }
    for (int i = qv_imax(0, at - (int)(WAVELET_CYCLES * period / record->step)); i < at; i++) {
        const double angle = omega * record->step * (at - i);
        gradient[i] =
            -copysign(omega * record->step, peak) / m->wanted[k] * exp(-(damping + TAPER) * angle) * sin(angle);
    }
}

/* The least change of the samples that corrects every peak to first order: G' (G G')^-1 misfit. */
static bool add_wavelets(qv_arena *arena, const matching *m, const double *ratios)
{
    const int n = m->record->count, count = m->oscillators.count;
    double *gradients = QV_NEW(arena, double, (size_t)n *count), *misfits = QV_NEW(arena, double, count),
           *weights = QV_NEW(arena, double, count);
    for (int k = 0; k < count && !qv_failed(arena); k++) {
        find_gradient(m, k, gradients + (size_t)k * n);
        misfits[k] = RELAXATION * (1 - 1 / ratios[k]);
    }
    double *gram = qv_product(arena, QV_TRANSPOSED, QV_PLAIN, count, count, n, gradients, gradients);
    if (qv_failed(arena))
        return false;
    for (size_t k = 0; k < (size_t)count; k++)
        gram[k * count + k] *= 1 + RIDGE;
    if (qv_invert_definite(count, gram)) {
        qv_apply_rows(count, count, gram, misfits, weights);
        qv_gemm(QV_PLAIN, QV_PLAIN, n, 1, count, 1, gradients, n, weights, count, 1, m->record->values, n);
    }
    return true;
}

bool qv_match_spectrum(qv_arena *arena, qv_record *record, const qv_target *target, const double range[2],
                       void (*finish)(int count, double *a), double *misfit)
{
    const int count = 2 + (int)(PERIODS_PER_DECADE * log10(range[1] / range[0]));
    const matching m = {record,
                        {count, qv_log_spaced(arena, count, range[0], range[1]), target->damping},
                        QV_NEW(arena, double, count)};
    double *best = qv_duplicate(arena, record->values, (size_t)record->count);
    for (int k = 0; k < count && !qv_failed(arena); k++)
        m.wanted[k] = qv_target_at(target, m.oscillators.periods[k]);
    *misfit = INFINITY;
    for (int round = 0; round < FOURIER_ROUNDS + WAVELET_ROUNDS; round++) {
        qv_arena *scratch = qv_arena_child(arena);
        const double *ratios = qv_failed(scratch) ? NULL : ratios_of(scratch, &m);
        double worst = 0;
        for (int k = 0; ratios && k < count; k++)
            worst = qv_max(worst, fabs(1 / ratios[k] - 1));
        if (ratios && worst < *misfit) {
            *misfit = worst;
            qv_copy((size_t)record->count, record->values, best);
        }
        if (!ratios || !(round < FOURIER_ROUNDS ? scale_amplitudes : add_wavelets)(scratch, &m, ratios))
            return false;
        if (!qv_record_filter(scratch, record, (qv_filter){HIGH_PASS / range[1], 0, 4}, true))
            return false;
        finish(record->count, record->values);
        qv_arena_free(scratch);
    }
    record->values = best;
    return true;
}

/* Filtered noise under an envelope. The spectrum is Kanai and Tajimi's with the high-pass filter of Clough and Penzien,
 * "Dynamics of Structures"; the envelope follows Jennings, Housner and Tsai, "Simulated earthquake motions". */
#include "signal/artificial.h"

#include "base/context.h"
#include "base/numeric.h"
#include "linalg/vector.h"
#include "signal/matching.h"

#include <gsl/gsl_fft_halfcomplex.h>
#include <gsl/gsl_rng.h>

#define HIGH_PASS_HZ 0.3
#define HIGH_PASS_DAMPING 0.6
#define CUT_OFF_HZ 20.0

static double spectral_amplitude(const qv_artificial *wanted, double hertz)
{
    const double ground = qv_square(hertz / wanted->ground_frequency), low = qv_square(hertz / HIGH_PASS_HZ);
    const double loss = 4 * qv_square(wanted->ground_damping) * ground;
    const double soil = (1 + loss) / (qv_square(1 - ground) + loss);
    const double high_pass = low * low / (qv_square(1 - low) + 4 * qv_square(HIGH_PASS_DAMPING) * low);
    return sqrt(soil * high_pass / (1 + pow(hertz / CUT_OFF_HZ, 8)));
}

/* x is the fraction of the duration: a quadratic rise, a strong part, and a decay to zero. */
static double envelope(double x)
{
    if (x < 0.1)
        return qv_square(x / 0.1);
    return x < 0.4 ? 1 : exp(-4 * (x - 0.4)) * qv_min(1, (1 - x) / 0.1);
}

/* Subtract envelope(x) (c0 + c1 x) so that the sums of a and x a vanish: the ground ends at rest where it began. */
static void bring_to_rest(int count, double *a)
{
    double e[3] = {0}, moment[2] = {0};
    for (int i = 0; i < count; i++) {
        const double x = i / (count - 1.0);
        for (int k = 0; k < 3; k++)
            e[k] += envelope(x) * pow(x, k);
        moment[0] += a[i];
        moment[1] += a[i] * x;
    }
    const double determinant = e[0] * e[2] - e[1] * e[1];
    const double c0 = (moment[0] * e[2] - moment[1] * e[1]) / determinant;
    const double c1 = (moment[1] * e[0] - moment[0] * e[1]) / determinant;
    for (int i = 0; i < count; i++) {
        const double x = i / (count - 1.0);
        a[i] -= envelope(x) * (c0 + c1 * x);
    }
}

/* Matching spreads the motion to the very ends. */
static void calm_ends(int count, double *a)
{
    const int length = count / 50;
    for (int i = 0; i < length; i++) {
        a[i] *= (double)i / length;
        a[count - 1 - i] *= (double)i / length;
    }
    bring_to_rest(count, a);
}

bool qv_record_artificial(qv_arena *arena, const qv_artificial *wanted, qv_record *record, double *misfit)
{
    const int count = (int)lround(wanted->duration / wanted->step) + 1;
    size_t padded = 2;
    while (padded < (size_t)count)
        padded *= 2;
    double *a = QV_NEW(arena, double, padded);
    gsl_rng generator = {gsl_rng_mt19937, qv_allocate(arena, 1, gsl_rng_mt19937->size)};
    if (qv_failed(arena))
        return false;
    gsl_rng_set(&generator, wanted->seed);
    for (size_t k = 1; k < padded / 2; k++) {
        const double amplitude = spectral_amplitude(wanted, (double)k / ((double)padded * wanted->step));
        const double phase = 2 * QV_PI * gsl_rng_uniform(&generator);
        a[k] = amplitude * cos(phase);
        a[padded - k] = amplitude * sin(phase);
    }
    gsl_fft_halfcomplex_radix2_inverse(a, 1, padded);
    for (int i = 0; i < count; i++)
        a[i] *= envelope(i / (count - 1.0));
    bring_to_rest(count, a);
    qv_scale(count, wanted->pga / qv_largest_magnitude(count, a), a);
    *record = (qv_record){.count = count, .values = a, .step = wanted->step};
    *misfit = 0;
    return !wanted->target || qv_match_spectrum(arena, record, wanted->target, wanted->range, calm_ends, misfit);
}

#include "signal/intensity.h"

#include "base/context.h"
#include "base/numeric.h"
#include "linalg/vector.h"
#include "signal/curve.h"

/* The same curves as a job makes of the record. */
static bool differentiate(qv_arena *arena, const qv_record *record, qv_order given, qv_intensity *out)
{
    const qv_curve *curves[QV_N_ORDERS] = {0};
    curves[given] = qv_curve_of_record(arena, record, given != QV_ACCELERATION);
    if (!qv_curve_complete(arena, given, curves))
        return false;
    for (int order = 0; order < QV_N_ORDERS; order++) {
        out->series[order] = QV_NEW(arena, double, record->count);
        for (int i = 0, cursor = 0; out->series[order] && i < record->count; i++)
            out->series[order][i] = qv_curve_value(curves[order], qv_record_time(record, i), &cursor);
    }
    return !qv_failed(arena);
}

/* Of a^2 over one step, exactly. */
static double energy_of(const double *a, double step)
{
    return step * (a[0] * a[0] + a[0] * a[1] + a[1] * a[1]) / 3;
}

static double arrival(const qv_record *record, const double *a, double energy)
{
    int i = 0;
    for (; i + 2 < record->count && energy > energy_of(a + i, record->step); i++)
        energy -= energy_of(a + i, record->step);
    return qv_record_time(record, i) + (energy > 0 ? record->step * energy / energy_of(a + i, record->step) : 0);
}

bool qv_measure_intensity(qv_arena *arena, const qv_record *record, qv_order order, qv_intensity *out)
{
    if (!differentiate(arena, record, order, out))
        return false;
    for (int k = 0; k < QV_N_ORDERS; k++) {
        out->peaks[k] = qv_largest_magnitude(record->count, out->series[k]);
        out->finals[k] = out->series[k][record->count - 1];
    }
    const double *a = out->series[QV_ACCELERATION];
    double energy = 0;
    for (int i = 0; i + 1 < record->count; i++)
        energy += energy_of(a + i, record->step);
    out->arias = QV_PI / (2 * QV_STANDARD_GRAVITY) * energy;
    out->strong_from = arrival(record, a, 0.05 * energy);
    out->strong_to = arrival(record, a, 0.95 * energy);
    return true;
}

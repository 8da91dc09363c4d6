#include "io/job/record_request.h"

#include "io/job/job.h"

#include <string.h>

static bool describe(qv_signal_source source, qv_described_record *out)
{
    qv_arena *arena = source.arena;
    qv_record *record = &out->samples.record;
    if (qv_signal_kind(arena, source.node) < 0 || (!qv_get(source.node, "file") && !qv_get(source.node, "artificial")))
        return qv_reject(arena, source.node->place, "a record is a 'file', or 'artificial'; give one of them");
    if (!qv_read_samples(&source, &out->samples))
        return false;
    const char *name = qv_text(arena, qv_get(source.node, "file"), "artificial record"), *slash = strrchr(name, '/');
    const double scale = qv_number(arena, qv_signal_key(&source, "scale"), QV_ANY, 1), *read = record->values;
    out->name = slash ? slash + 1 : name;
    out->n_read = record->count;
    out->samples.factor *= scale;
    qv_scale(record->count, scale, record->values);
    const double peak = qv_largest_magnitude(record->count, record->values);
    if (!qv_record_make_even(arena, record) ||
        !qv_measure_intensity(arena, record, record->unit->order, &out->intensity))
        return false;
    out->was_uneven = record->values != read;
    out->intensity.peaks[record->unit->order] = peak;
    out->acceleration = *record;
    out->acceleration.values = out->intensity.series[QV_ACCELERATION];
    const qv_intensity *measured = &out->intensity;
    if (record->n_channels > 1 && !qv_get(source.node, "channel"))
        qv_warn(arena, (qv_place){.file = name}, "this is the first of %d channels; choose another with --channel",
                record->n_channels);
    if (record->unit->order != QV_ACCELERATION)
        qv_warn(arena, (qv_place){.file = name}, "the file holds %s, so the acceleration is the derivative of a spline",
                qv_order_names[record->unit->order]);
    else if (qv_drifts(measured->peaks[QV_DISPLACEMENT], measured->finals[QV_DISPLACEMENT],
                       measured->finals[QV_VELOCITY], record->count * record->step))
        qv_warn(arena, (qv_place){.file = name},
                "the displacement drifts to %.3g m, so the PGD means little; --highpass 0.1 or --baseline linear "
                "removes that",
                measured->finals[QV_DISPLACEMENT]);
    return true;
}

/* A pair is two files that are read and corrected alike. */
bool qv_study_record(qv_arena *arena, const qv_yaml *root, const char *path, qv_record_study *study)
{
    const qv_yaml *first = qv_is_map_of(arena, root, QV_KEYS("record", "pair", "spectrum"))
                               ? qv_need(arena, root, "record")
                               : NULL,
                  *second = qv_get(root, "pair");
    *study = (qv_record_study){second ? 2 : 1, .wants_spectrum = second || qv_get(root, "spectrum")};
    if (!first || !qv_read_oscillators(arena, qv_get(root, "spectrum"), 0.01, 10, &study->oscillators) ||
        !describe((qv_signal_source){arena, path, first, NULL, QV_ACCELERATION, true}, &study->records[0]) ||
        (second &&
         !describe((qv_signal_source){arena, path, second, first, QV_ACCELERATION, true}, &study->records[1])))
        return false;
    const qv_record pair[2] = {study->records[0].acceleration, study->records[1].acceleration};
    if (second && fabs(pair[0].step - pair[1].step) > 1e-6 * pair[0].step)
        return qv_reject(arena, QV_NOWHERE,
                         "the two components have steps of %g and %g s; give them one with --resample", pair[0].step,
                         pair[1].step);
    study->psa = qv_response_spectrum(arena, pair, study->oscillators);
    study->rotd50 = second ? qv_rotd50(arena, pair, study->oscillators) : NULL;
    const qv_target *target = study->records[0].samples.target;
    study->target = target ? QV_NEW(arena, double, study->oscillators.count) : NULL;
    for (int k = 0; study->target && k < study->oscillators.count; k++)
        study->target[k] = qv_target_at(target, study->oscillators.periods[k]);
    return !qv_failed(arena);
}

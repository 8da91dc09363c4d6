#include "io/job/job.h"

#include "io/record/record_file.h"
#include "linalg/vector.h"

#include <limits.h>
#include <math.h>

#define MOST_ARTIFICIAL_SAMPLES 1e7
#define IMPLAUSIBLY_STRONG 5 /* g */
#define IMPLAUSIBLY_WEAK 1e-5

typedef enum { FILE_SIGNAL, ARTIFICIAL, SINE, HAVERSINE, CONSTANT, POINTS } signal_kind;
static const char *const signal_names[] = {"file", "artificial", "sine", "haversine", "constant", "points", NULL};

static const qv_curve *read_points(qv_arena *arena, const qv_yaml *list)
{
    const int count = qv_count(list);
    double *times = QV_NEW(arena, double, count), *values = QV_NEW(arena, double, count);
    if (count == 0)
        qv_reject(arena, list->place, "'points' is empty; give pairs like [[0, 0], [1, 5]]");
    for (int i = 0; i < count && !qv_failed(arena); i++) {
        double pair[2] = {0};
        qv_fixed_numbers(arena, qv_item(list, i), QV_ANY, 2, pair);
        times[i] = pair[0];
        values[i] = pair[1];
        if (i > 0 && times[i] < times[i - 1])
            qv_reject(arena, qv_item(list, i)->place, "the time goes back from %g to %g; put the points in order",
                      times[i - 1], times[i]);
    }
    return qv_failed(arena) ? NULL : qv_curve_points(arena, count, times, values);
}

static const qv_curve *read_formula(qv_arena *arena, signal_kind kind, const qv_yaml *node)
{
    if (kind == CONSTANT)
        return qv_curve_constant(arena, qv_number(arena, node, QV_ANY, 0));
    if (kind == POINTS)
        return read_points(arena, node);
    const char *second = kind == SINE ? "frequency" : "duration";
    if (!qv_is_map_of(arena, node, QV_KEYS("amplitude", second)))
        return NULL;
    const double amplitude = qv_number(arena, qv_need(arena, node, "amplitude"), QV_ANY, 0);
    const double value = qv_number(arena, qv_need(arena, node, second), QV_POSITIVE, 1);
    return kind == SINE ? qv_curve_sine(arena, amplitude, value) : qv_curve_haversine(arena, amplitude, value);
}

static bool read_artificial(qv_arena *arena, const qv_yaml *map, qv_record *record)
{
    if (!qv_is_map_of(arena, map, QV_KEYS("seed", "pga", "duration", "step", "ground_frequency", "ground_damping")))
        return false;
    const qv_artificial wanted = {.seed = (unsigned long)qv_integer(arena, qv_need(arena, map, "seed"), 1, INT_MAX, 1),
                                  .pga = qv_number(arena, qv_need(arena, map, "pga"), QV_POSITIVE, 1),
                                  .duration = qv_number(arena, qv_get(map, "duration"), QV_POSITIVE, 20),
                                  .step = qv_number(arena, qv_get(map, "step"), QV_POSITIVE, 0.01),
                                  .ground_frequency =
                                      qv_number(arena, qv_get(map, "ground_frequency"), QV_POSITIVE, 2.5),
                                  .ground_damping = qv_number(arena, qv_get(map, "ground_damping"), QV_POSITIVE, 0.6)};
    const double samples = wanted.duration / wanted.step;
    if (samples < 16 || samples > MOST_ARTIFICIAL_SAMPLES)
        return qv_reject(arena, map->place, "that is %.3g samples; choose a duration and step that give 16 to %.0f",
                         samples, MOST_ARTIFICIAL_SAMPLES);
    return !qv_failed(arena) && qv_record_artificial(arena, &wanted, record);
}

static bool read_file(const qv_job_reader *reader, const qv_yaml *map, int order, qv_record *record)
{
    qv_arena *arena = reader->arena;
    const qv_yaml *file = qv_get(map, "file");
    const char *name = qv_text(arena, file, NULL);
    const qv_record_hints hints = {
        .asked = file->place,
        .order = order,
        .step = qv_number(arena, qv_get(map, "step"), QV_POSITIVE, 0),
        .channel = qv_integer(arena, qv_get(map, "channel"), 1, INT_MAX, 0),
        .skip = qv_integer(arena, qv_get(map, "skip"), 0, INT_MAX, -1),
        .layout = (qv_record_layout)(1 + qv_choice(arena, qv_get(map, "layout"), qv_record_layout_names, -1))};
    return !qv_failed(arena) && qv_read_record(arena, qv_path_beside(arena, reader->path, name), &hints, record);
}

static const qv_curve *curve_of(qv_arena *arena, const qv_record *record, bool splined)
{
    double *times = record->times ? record->times : QV_NEW(arena, double, record->count);
    for (int i = 0; times && !record->times && i < record->count; i++)
        times[i] = i * record->step;
    return !times ? NULL : (splined ? qv_curve_splined : qv_curve_sampled)(arena, record->count, times, record->values);
}

/* The unit that the job and the file agree on, or NULL if neither states one. */
static const qv_unit *read_unit(qv_arena *arena, const qv_yaml *map, int order, const qv_unit *in_file)
{
    const qv_yaml *node = qv_get(map, "unit");
    const char *name = qv_text(arena, node, NULL);
    const qv_unit *unit = name ? qv_unit_find(name) : in_file;
    if (name && order < 0)
        qv_reject(arena, node->place,
                  "forces are in the job's own units and rotations in radians; replace 'unit' by 'scale'");
    else if (name && (!unit || (int)unit->order != order))
        qv_reject(arena, node->place, "'%s' is no unit of %s; use one of: %s", name, qv_order_names[order],
                  qv_unit_choices(arena, (qv_order)order));
    else if (in_file && order >= 0 && (int)in_file->order != order)
        qv_reject(arena, map->place, "the file holds %s, in %s, not %s; give it under the key '%s'",
                  qv_order_names[in_file->order], in_file->name, qv_order_names[order], qv_order_names[in_file->order]);
    else if (name && in_file && unit->metres != in_file->metres)
        qv_reject(arena, node->place,
                  "the file says that it is in %s, not %s; remove 'unit', and use 'scale' if the file is wrong",
                  in_file->name, name);
    return order < 0 || qv_failed(arena) ? NULL : unit;
}

static double unit_factor(const qv_job_reader *reader, const qv_yaml *map, int order, const qv_record *record)
{
    qv_arena *arena = reader->arena;
    const qv_unit *unit = read_unit(arena, map, order, record->unit);
    if (!unit && order >= 0 && record->count > 0)
        qv_reject(arena, map->place, "the unit of this record is not stated; add 'unit:' with one of: %s",
                  qv_unit_choices(arena, (qv_order)order));
    if (unit && !reader->study->units)
        qv_reject(
            arena, map->place,
            "to convert this signal from %s, the job must state its own units; add 'units:' with SI, mm, in or ft",
            unit->name);
    if (!unit || !reader->study->units)
        return 1;
    const double peak = qv_largest_magnitude(record->count, record->values) * unit->metres / QV_STANDARD_GRAVITY;
    if (order == QV_ACCELERATION && peak > 0 && (peak > IMPLAUSIBLY_STRONG || peak < IMPLAUSIBLY_WEAK))
        qv_warn(arena, map->place, "the record peaks at %.3g g, which is implausible for an earthquake; check its unit",
                peak);
    return unit->metres / reader->study->units->metres;
}

const qv_curve *qv_read_signal(const qv_job_reader *reader, const qv_yaml *node, int order, bool splined)
{
    qv_arena *arena = reader->arena;
    const char *const *keys =
        qv_get(node, "file")
            ? QV_KEYS("file", "scale", "delay", "unit", "step", "channel", "layout", "skip", "artificial", "sine",
                      "haversine", "constant", "points")
            : QV_KEYS("file", "scale", "delay", "unit", "artificial", "sine", "haversine", "constant", "points");
    const int kind = node && qv_is_map_of(arena, node, keys) ? qv_one_of(arena, node, signal_names) : -1;
    if (kind < 0)
        return NULL;
    qv_record record = {0};
    const qv_yaml *value = qv_get(node, signal_names[kind]);
    const qv_curve *curve = NULL;
    if (kind > ARTIFICIAL)
        curve = read_formula(arena, (signal_kind)kind, value);
    else if (kind == ARTIFICIAL ? read_artificial(arena, value, &record) : read_file(reader, node, order, &record))
        curve = curve_of(arena, &record, splined);
    const double factor =
        unit_factor(reader, node, order, &record) * qv_number(arena, qv_get(node, "scale"), QV_ANY, 1);
    curve = qv_curve_transformed(arena, curve, factor, qv_number(arena, qv_get(node, "delay"), QV_NOT_NEGATIVE, 0));
    if (curve && curve->pieces[0].start < 0)
        qv_reject(arena, node->place, "the signal begins at t = %g, before the run does; add 'delay: %g'",
                  curve->pieces[0].start, -curve->pieces[0].start);
    if (factor == 0 || (record.count > 0 && qv_largest_magnitude(record.count, record.values) == 0))
        qv_warn(arena, node->place, "this signal is zero at all times; check its values and its scale");
    return qv_failed(arena) ? NULL : curve;
}

/* The key `sensors`: each channel is a history of the model, with the signal that was measured there. */
#include "io/job/expansion.h"

#define IMPLAUSIBLE_STRAIN 0.05

static bool read_places(const qv_job_reader *reader, const qv_yaml *channels, qv_problem *places)
{
    qv_arena *arena = reader->arena;
    qv_yaml list = {QV_YAML_LIST, channels->place, .key = "histories"};
    for (int c = 0; c < qv_count(channels) && qv_is_map_of(arena, qv_item(channels, c), NULL); c++) {
        qv_yaml history = {QV_YAML_MAP, qv_item(channels, c)->place, .key = "channels"};
        qv_copy_entries(arena, qv_item(channels, c), QV_KEYS("signal", "noise"), &history);
        (void)QV_PUSH(arena, list.children, history);
    }
    qv_job_reader own = *reader;
    own.problem = places;
    if (qv_failed(arena) ||
        !qv_read_outputs(&own, &(qv_yaml){QV_YAML_MAP, channels->place, .key = "sensors", .children = {&list, 1}}))
        return false;
    return (places->probes.count == qv_count(channels) && places->probes.count >= 2) ||
           qv_reject(arena, channels->place, "give two or more channels, each with one place");
}

/* The order of a probe's terms, if they have just one. */
static int order_of(const qv_probe *probe)
{
    int order = -1;
    for (const qv_entry *term = probe->terms.items; term < probe->terms.items + probe->terms.count; term++) {
        if (term->row < QV_N_ORDERS && order >= 0 && term->row != order)
            return -1;
        order = term->row < QV_N_ORDERS ? term->row : order;
    }
    return order;
}

/* Unless it names a file or a channel of its own, it is the next channel of the common signal. */
static bool read_channel(const qv_job_reader *reader, const qv_yaml *map, int c, const qv_probe *probe,
                         qv_record *record)
{
    qv_arena *arena = reader->arena;
    const qv_yaml *channel = qv_item(qv_get(map, "channels"), c), *own = qv_get(channel, "signal");
    qv_yaml signal = {QV_YAML_MAP, channel->place, .key = "signal"};
    const qv_yaml number = {QV_YAML_SCALAR, channel->place, channel->place, "channel", qv_format(arena, "%d", c + 1)};
    qv_copy_entries(arena, own, QV_KEYS(""), &signal);
    if (!qv_get(own, "file") && !qv_get(own, "channel"))
        (void)QV_PUSH(arena, signal.children, number);
    qv_copy_entries(arena, qv_get(map, "signal"), QV_KEYS(""), &signal);
    const qv_signal_source source = {arena, reader->path, &signal,
                                     .order = probe->dimension <= QV_LENGTH_PER_S2 ? (int)probe->dimension : -1,
                                     .is_measured = true};
    qv_samples samples;
    if (order_of(probe) < 0)
        return qv_reject(
            arena, channel->place,
            "a sensor measures one motion, strain or member force that is not always zero; change this one");
    if (!qv_is_map_of(arena, &signal,
                      QV_KEYS("file", "scale", QV_READING_KEYS, "trim", "baseline", "lowpass", "resample")) ||
        !qv_need(arena, &signal, "file") || !qv_read_samples(&source, &samples))
        return false;
    *record = samples.record;
    if (record->unit && !reader->study->units)
        return qv_reject(arena, channel->place,
                         "to convert this signal, the run must state its units; add 'units:' to its job");
    qv_scale(record->count,
             qv_number(arena, qv_get(&signal, "scale"), QV_ANY, 1) / (record->unit ? reader->study->units->metres : 1),
             record->values);
    const double peak = qv_largest_magnitude(record->count, record->values);
    if (peak == 0)
        return qv_reject(arena, channel->place, "the signal of '%s' is zero at all times; remove this channel",
                         probe->name);
    if (probe->dimension == QV_STRAIN && peak > IMPLAUSIBLE_STRAIN)
        return qv_reject(
            arena, channel->place,
            "'%s' peaks at a strain of %.3g, which is not elastic; for microstrain, give its signal 'scale: 1e-6'",
            probe->name, peak);
    return qv_record_make_even(arena, record);
}

/* Every channel passes the same filter, so that they stay comparable. */
static bool integrate(qv_arena *arena, qv_record *record, int order, double highpass, double *values)
{
    double *velocity = QV_NEW(arena, double, 2 * (size_t)record->count);
    if (!velocity ||
        (highpass > 0 && !qv_record_filter(arena, record, (qv_filter){highpass, 0, 4}, order == QV_ACCELERATION)))
        return false;
    qv_integrate_samples(record->count, record->step, record->values, velocity, velocity + record->count);
    qv_copy((size_t)record->count,
            order == QV_DISPLACEMENT ? record->values : velocity + (size_t)(order - 1) * record->count, values);
    qv_release(velocity);
    return true;
}

bool qv_read_sensors(const qv_job_reader *reader, const qv_yaml *map, qv_sensors *sensors)
{
    qv_arena *arena = reader->arena;
    qv_problem places = {reader->problem->model};
    if (!qv_is_map_of(arena, map, QV_KEYS("signal", "channels", "highpass", "size", "regularisation")) ||
        !qv_need(arena, map, "channels") || !read_places(reader, qv_get(map, "channels"), &places))
        return false;
    const double highpass = qv_number(arena, qv_get(map, "highpass"), QV_POSITIVE, 0);
    double *noise = QV_NEW(arena, double, places.probes.count), start = 0;
    *sensors = (qv_sensors){places.probes.count, places.probes.items, noise};
    for (int c = 0; c < sensors->count && !qv_failed(arena); c++) {
        const qv_yaml *channel = qv_item(qv_get(map, "channels"), c);
        const int order = order_of(&sensors->probes[c]);
        qv_record record = {0};
        noise[c] = qv_number(arena, qv_get(channel, "noise"), QV_POSITIVE, 0);
        if (!read_channel(reader, map, c, &sensors->probes[c], &record))
            return false;
        if (c == 0) {
            sensors->values = QV_NEW(arena, double, (size_t)record.count * sensors->count);
            sensors->n_samples = record.count;
            sensors->step = record.step;
            start = record.start;
        }
        if (record.count != sensors->n_samples ||
            fabs(record.step - sensors->step) * record.count + fabs(record.start - start) > 0.1 * record.step)
            return qv_reject(
                arena, channel->place,
                "this channel is not sampled at the times of the first; align them with 'trim' and 'resample'");
        if ((noise[c] > 0) != (noise[0] > 0))
            return qv_reject(arena, channel->place, "give the 'noise' of every channel, or of none");
        if (order > QV_DISPLACEMENT && highpass == 0)
            return qv_reject(
                arena, map->place,
                "a measured %s drifts when it is integrated; add 'highpass:' in Hz, well below the lowest mode",
                qv_order_names[order]);
        if (sensors->values)
            integrate(arena, &record, order, highpass, sensors->values + (size_t)c * record.count);
    }
    return !qv_failed(arena);
}

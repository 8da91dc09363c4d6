/* What is made of a history's samples: its rainflow cycles, their damage, and its Fourier spectrum. */
#include "base/numeric.h"
#include "io/result/result.h"
#include "io/result/summary.h"

#define SAMPLED_WELL 0.97 /* of the true range */

static bool count_cycles(qv_arena *arena, const qv_result *result, int p, qv_cycles *cycles)
{
    return qv_rainflow(arena, (int)qv_result_steps(result), qv_result_column(result, p), cycles);
}

static bool write_cycles(qv_arena *arena, const qv_result *result, int p, FILE *out)
{
    qv_cycles cycles = {0};
    fputs("range,mean,count\n", out);
    count_cycles(arena, result, p, &cycles);
    for (const qv_cycle *cycle = cycles.items; cycle < cycles.items + cycles.count; cycle++)
        fprintf(out, "%.10g,%.10g,%g\n", cycle->range, cycle->mean, cycle->count);
    return !qv_failed(arena);
}

bool qv_write_fourier(qv_arena *arena, const qv_record *record, const char *header, FILE *out)
{
    int count;
    double spacing;
    const double *amplitudes = qv_fourier_amplitudes(arena, record, &count, &spacing);
    fputs(header, out);
    for (int k = 0; amplitudes && k < count; k++)
        fprintf(out, "%.10g,%.7g\n", k * spacing, amplitudes[k]);
    return amplitudes != NULL;
}

static bool write_fourier(qv_arena *arena, const qv_result *result, int p, FILE *out)
{
    const qv_record record = {(int)qv_result_steps(result), (double *)qv_result_column(result, p),
                              .step = result->study->problem.step};
    return qv_write_fourier(arena, &record, "frequency,amplitude\n", out);
}

bool qv_describe_cycles(qv_result *result, int p, json_t *entry)
{
    qv_arena *arena = result->arena;
    const qv_probe *probe = &result->study->problem.probes.items[p];
    const qv_extremes *e = &result->outcome.trial->response->extremes[p];
    qv_cycles cycles = {0};
    if (probe->wants_fourier)
        qv_add_output(result,
                      (qv_output){qv_format(arena, "fourier_%s.csv", probe->name), .write = write_fourier, .index = p});
    if (!probe->wants_cycles || !count_cycles(arena, result, p, &cycles))
        return !qv_failed(arena);
    double count = 0, largest = 0;
    for (int i = 0; i < cycles.count; i++) {
        count += cycles.items[i].count;
        largest = qv_max(largest, cycles.items[i].range);
    }
    qv_json_put_number(entry, "cycles", count);
    qv_json_put_number(entry, "largest_range", largest);
    if (probe->sn_curve.ranges.count > 0)
        qv_json_put_number(entry, "damage", qv_damage(&cycles, &probe->sn_curve));
    if (largest < SAMPLED_WELL * (e->max - e->min))
        qv_warn(arena, QV_NOWHERE,
                "cycles are counted at the output steps, which miss %.0f %% of the range of '%s'; shorten 'time.step'",
                100 * (1 - largest / (e->max - e->min)), probe->name);
    return qv_add_output(
        result, (qv_output){qv_format(arena, "rainflow_%s.csv", probe->name), .write = write_cycles, .index = p});
}

#include "io/result/suite_table.h"

#include "io/result/journal.h"

#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>
#include <string.h>

#define MOST_WARNINGS 30

const char *const qv_statistic_names[] = {"mean", "median", "p16", "p84", "max", NULL};

qv_suite_column qv_suite_column_at(const qv_problem *problem, int column)
{
    const qv_row_layout at = qv_row_layout_of(problem);
    if (column < at.contacts) {
        const qv_probe *probe = &problem->probes.items[column - at.histories];
        return (qv_suite_column){"histories", probe->name, probe->quantity, probe->dimension};
    }
    if (column < at.envelopes) {
        const qv_contact *contact = &problem->contacts.items[column - at.contacts];
        return (qv_suite_column){"contacts", contact->name, "contact force", contact->rotation ? QV_MOMENT : QV_FORCE};
    }
    const qv_field *field = &problem->fields.items[column - at.envelopes];
    return (qv_suite_column){"envelopes", field->name, "envelope", field->dimension};
}

static void add_envelopes(const qv_study *study, qv_suite_runs *runs, int scale, const double *points)
{
    for (int f = 0; f < study->problem.fields.count; f++) {
        const size_t count = (size_t)study->problem.fields.items[f].n_points;
        for (size_t i = 0; i < count; i++) {
            double *mean = &runs->means[f][i * study->suite->scales.count + scale];
            *mean += (points[i] - *mean) / runs->counts[scale];
            if (points[i] > runs->largest[f].peaks[i]) {
                runs->largest[f].peaks[i] = points[i];
                runs->largest[f].times[i] = points[count + i];
            }
        }
        points += 2 * count;
    }
}

/* A warning that every scale of a record repeats is given once. */
static void pass_on(qv_arena *arena, const qv_suite *suite, int run, const char *message)
{
    const qv_strings *given = &qv_arena_context(arena)->warnings;
    const char *name = suite->records.items[run / suite->scales.count].name;
    for (int i = 0; i < given->count; i++)
        if (strncmp(given->items[i], name, strlen(name)) == 0 && strstr(given->items[i], message))
            return;
    if (given->count < MOST_WARNINGS)
        qv_warn(arena, QV_NOWHERE, "%s at scale %g: %s", name, suite->scales.items[run % suite->scales.count], message);
    else
        qv_warn(arena, QV_NOWHERE,
                "further runs have warnings; suite_runs.csv tells which failed or missed the tolerance");
}

static bool take_run(qv_arena *arena, const qv_study *study, qv_suite_runs *runs, int run)
{
    qv_arena *scratch = qv_arena_child(arena);
    qv_strings warnings = {0};
    const int scale = run % study->suite->scales.count;
    const double *row =
        qv_journal_read(scratch, (qv_journal_entry){runs->journal, runs->states[run].key, runs->at.length}, &warnings);
    if (!row)
        return qv_fail(arena, QV_ERR_OUTPUT, "%s: a finished run is missing from this folder; run the suite again",
                       runs->journal);
    runs->counts[scale]++;
    qv_copy((size_t)runs->at.points, row, qv_suite_row(runs, run));
    add_envelopes(study, runs, scale, row + runs->at.points);
    for (int i = 0; i < warnings.count; i++)
        pass_on(arena, study->suite, run, warnings.items[i]);
    qv_arena_free(scratch);
    return true;
}

static void find_statistics(const qv_suite *suite, qv_suite_runs *runs, int scale, double *values)
{
    static const double quantiles[QV_N_STATISTICS] = {0, 0.5, 0.16, 0.84, 1};
    for (int column = 0; column < runs->at.points; column++) {
        size_t count = 0;
        for (int run = scale; run < qv_suite_size(suite); run += suite->scales.count)
            if (runs->states[run].done)
                values[count++] = qv_suite_row(runs, run)[column];
        gsl_sort(values, 1, count);
        for (int k = 0; k < QV_N_STATISTICS; k++)
            qv_suite_statistic(runs, scale, k)[column] =
                count == 0     ? NAN
                : k == QV_MEAN ? gsl_stats_mean(values, 1, count)
                               : gsl_stats_quantile_from_sorted_data(values, 1, count, quantiles[k]);
    }
}

bool qv_gather_suite(qv_arena *arena, const qv_study *study, qv_suite_runs *runs)
{
    const qv_suite *suite = study->suite;
    const qv_problem *problem = &study->problem;
    const size_t n_scales = (size_t)suite->scales.count;
    runs->at = qv_row_layout_of(problem);
    runs->rows = QV_NEW(arena, double, (size_t)qv_suite_size(suite) * runs->at.points);
    runs->statistics = QV_NEW(arena, double, n_scales *QV_N_STATISTICS * runs->at.points);
    runs->counts = QV_NEW(arena, int, n_scales);
    runs->largest = QV_NEW(arena, qv_envelope, problem->fields.count);
    runs->means = QV_NEW(arena, double *, problem->fields.count);
    double *values = QV_NEW(arena, double, suite->records.count);
    for (int f = 0; f < problem->fields.count && !qv_failed(arena); f++) {
        const int count = problem->fields.items[f].n_points;
        runs->largest[f] = (qv_envelope){QV_NEW(arena, double, count), QV_NEW(arena, double, count)};
        runs->means[f] = QV_NEW(arena, double, count *n_scales);
    }
    for (int run = 0; run < qv_suite_size(suite) && !qv_failed(arena); run++)
        if (runs->states[run].failure)
            pass_on(arena, suite, run, qv_format(arena, "left out: %s", runs->states[run].failure));
    for (int run = 0; run < qv_suite_size(suite) && !qv_failed(arena); run++)
        if (runs->states[run].done)
            take_run(arena, study, runs, run);
    for (int scale = 0; scale < suite->scales.count && !qv_failed(arena); scale++)
        find_statistics(suite, runs, scale, values);
    return !qv_failed(arena);
}

/* The report of a record: its measures, its histories and its spectra. */
#include "io/report/report.h"
#include "io/result/summary.h"

static void write_measures(const json_t *about, FILE *out)
{
    static const char *const rows[][3] = {{"pga", "Peak acceleration", "m/s2"},
                                          {"pgv", "Peak velocity", "m/s"},
                                          {"pgd", "Peak displacement", "m"},
                                          {"arias_intensity", "Arias intensity", "m/s"},
                                          {"significant_duration", "Significant duration, 5 to 95 %", "s"},
                                          {"duration", "Duration", "s"},
                                          {"scale", "Scaled by", ""}};
    QV_HTML(out, "<h2>$</h2><table>", qv_json_get_text(about, "title"));
    for (int i = 0; i < QV_COUNT(rows); i++)
        QV_HTML(out, "<tr><th>$</th><td class='number'>$</td><td>$</td></tr>", rows[i][1],
                qv_figure_of(qv_json_get(about, rows[i][0])).text, rows[i][2]);
    fputs("</table>\n", out);
}

static void plot_record(qv_arena *arena, const qv_described_record *record, FILE *out)
{
    const qv_record *a = &record->acceleration;
    int count = 0;
    double spacing = 0, *times = QV_NEW(arena, double, a->count);
    const double *amplitudes = qv_fourier_amplitudes(arena, a, &count, &spacing);
    double *hertz = QV_NEW(arena, double, count);
    if (qv_failed(arena))
        return;
    for (int i = 0; i < a->count; i++)
        times[i] = qv_record_time(a, i);
    for (int k = 0; k < count; k++)
        hertz[k] = k * spacing;
    fputs("<section>", out);
    for (int order = QV_ACCELERATION; order >= 0; order--)
        qv_write_plot(
            out, &(qv_plot){qv_order_names[order], NULL, "time (s)",
                            qv_unit_label(qv_unit_systems, (qv_dimension)order), .n_series = 1,
                            .series = &(qv_series){NULL, (size_t)a->count, 1, times, record->intensity.series[order]}});
    qv_write_plot(out, &(qv_plot){"Fourier amplitude", NULL, "frequency (Hz)", "m/s", .log_x = true, .n_series = 1,
                                  .series = &(qv_series){NULL, (size_t)count, 1, hertz, amplitudes}});
    fputs("</section>\n", out);
}

bool qv_write_record_report(qv_arena *arena, const qv_result *result, int index, FILE *out)
{
    (void)index;
    const qv_record_study *study = &result->record;
    const size_t count = (size_t)study->oscillators.count;
    qv_report_begin("Ground motion", out);
    qv_report_warnings(result->summary, out);
    for (int k = 0; k < study->count; k++) {
        write_measures(k ? json_object_get(result->summary, "pair") : result->summary, out);
        plot_record(arena, &study->records[k], out);
    }
    qv_series series[3] = {{study->records[0].name, count, 1, study->oscillators.periods, study->psa}};
    int n_series = 1;
    if (study->rotd50)
        series[n_series++] = (qv_series){"RotD50", count, 1, study->oscillators.periods, study->rotd50};
    if (study->target)
        series[n_series++] = (qv_series){"target", count, 1, study->oscillators.periods, study->target, QV_DASHED};
    fputs("<h2>Response spectrum</h2><section>", out);
    qv_plot_spectra(arena, "Pseudo-acceleration", study->oscillators.damping, "m/s2", n_series, series, out);
    fputs("</section>\n", out);
    qv_report_end(result->job_text, out);
    return !qv_failed(arena);
}

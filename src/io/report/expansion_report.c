/* The report of `expand`. */
#include "io/report/report.h"
#include "io/result/summary.h"

static void write_sensors(const qv_sensors *sensors, FILE *out)
{
    fprintf(out,
            "<p class='verdict'><b>Expanded from %d sensors,</b> with %d shapes, a regularisation of %g and a "
            "condition number of %.3g. Each sensor was also predicted from the others:</p><table>",
            sensors->count, sensors->n_shapes, sensors->ridge, sensors->condition);
    for (int c = 0; c < sensors->count; c++) {
        QV_HTML(out, "<tr><th>$</th>", sensors->probes[c].name);
        fprintf(out, "<td class='number'>%.1f %% off</td></tr>", 100 * sensors->errors[c]);
    }
    fputs("</table>\n", out);
}

bool qv_write_expansion_report(qv_arena *arena, const qv_result *result, int index, FILE *out)
{
    (void)index;
    const qv_problem *problem = &result->study->problem;
    const json_t *accuracy = json_object_get(result->summary, "accuracy_of_run"),
                 *suggested = json_object_get(result->summary, "suggested_sensors");
    qv_report_begin(result->study->title, out);
    if (accuracy)
        fprintf(out,
                "<p class='verdict'><b>Expanded from a stored run,</b> from %g to %g s. The estimated error of that "
                "run's own outputs was %.2g %%.</p>\n",
                problem->origin, problem->origin + problem->step * problem->n_steps,
                100 * qv_json_get(accuracy, "estimate"));
    else
        write_sensors(&result->expanded.sensors, out);
    qv_report_warnings(result->summary, out);
    qv_report_peaks(result->summary, out);
    if (suggested)
        qv_report_places("Suggested sensors", suggested, "", out);
    qv_report_envelopes(arena, result, out);
    qv_report_histories(arena, result, out);
    qv_report_spectra(arena, result, out);
    qv_report_end(qv_format(arena, "%s\n\n# The run:\n%s", result->job_text, result->run.job_text), out);
    return !qv_failed(arena);
}

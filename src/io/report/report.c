#include "io/report/report.h"

#include "base/embedded.h"

#include <quaver/quaver.h>

void qv_report_begin(const char *title, FILE *out)
{
    QV_HTML(out, qv_embedded_text(qv_report_assets, "head"), title);
    fprintf(out, "<style>\n%s</style></head>\n", qv_embedded_text(qv_report_assets, "report"));
    QV_HTML(out, "<body><h1>$</h1>\n", title);
}

void qv_report_end(const char *job_text, FILE *out)
{
    QV_HTML(out, "<h2>Job</h2><pre>$</pre><footer>Made by Quaver $.</footer>\n", job_text ? job_text : "",
            qv_version());
    fprintf(out, "<script>\n%s</script><script>\n%s</script></body></html>\n",
            qv_embedded_text(qv_report_assets, "zoom"), qv_embedded_text(qv_report_assets, "viewer"));
}

bool qv_write_report(qv_arena *arena, const qv_result *result, int index, FILE *out)
{
    (void)index;
    qv_report_begin(result->study->title, out);
    qv_report_verdict(result->summary, out);
    qv_report_envelopes(arena, result, out);
    qv_report_histories(arena, result, out);
    qv_report_inputs(arena, result, out);
    qv_report_spectra(arena, result, out);
    qv_report_checks(arena, result, out);
    qv_report_contributions(result, out);
    qv_report_end(result->job_text, out);
    return !qv_failed(arena);
}

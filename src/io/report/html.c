#include "io/report/html.h"

#include <stdlib.h>
#include <string.h>

static void escape(FILE *out, const char *text)
{
    for (; *text; text++)
        if (strchr("<>&\"'", *text))
            fprintf(out, "&#%d;", *text);
        else
            fputc(*text, out);
}

void qv_html(FILE *out, const char *pattern, const char *const *texts)
{
    for (; *pattern; pattern++)
        if (*pattern != '$')
            fputc(*pattern, out);
        else if (*texts)
            escape(out, *texts++);
}

qv_figure qv_figure_of(double value)
{
    qv_figure figure;
    snprintf(figure.text, sizeof figure.text, "%.4g", value + 0.0);
    char *exponent = strchr(figure.text, 'e');
    if (exponent)
        snprintf(exponent + 1, 8, "%d", (short)strtol(exponent + 1, NULL, 10));
    return figure;
}

const char *qv_with_unit(qv_arena *arena, const char *name, const char *unit)
{
    const char *text = *unit ? qv_format(arena, "%s (%s)", name, unit) : name;
    return text ? text : "";
}

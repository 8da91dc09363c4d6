/* Pieces of an HTML page. */
#ifndef QV_IO_REPORT_HTML_H
#define QV_IO_REPORT_HTML_H

#include "base/arena.h"

#include <stdio.h>

/* Like fprintf, but each '$' stands for the next of the texts, escaped. The list ends with NULL. */
void qv_html(FILE *out, const char *pattern, const char *const *texts);
#define QV_HTML(out, pattern, ...) qv_html(out, pattern, (const char *const[]){__VA_ARGS__, NULL})

typedef struct {
    char text[32];
} qv_figure;

/* Four digits, with a short exponent: 0.03142, 7.612e7. */
qv_figure qv_figure_of(double value);

/* "name (unit)", or the name alone. */
const char *qv_with_unit(qv_arena *arena, const char *name, const char *unit);

#endif

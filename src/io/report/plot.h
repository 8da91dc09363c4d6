/* Line plots as inline SVG. */
#ifndef QV_IO_REPORT_PLOT_H
#define QV_IO_REPORT_PLOT_H

#include "io/report/html.h"

typedef enum { QV_LINE, QV_MARKED_LINE, QV_STEMS, QV_DASHED, QV_FAINT, QV_DOTS } qv_line_style;

/* Points that are not finite, or not above 0 on a logarithmic axis, are left out. */
typedef struct {
    const char *name;     /* for the legend; may be NULL */
    size_t count, stride; /* of y; 0 for 1 */
    const double *x, *y;
    qv_line_style style;
} qv_series;

typedef struct {
    const char *title, *note, *x_label, *y_label;
    bool log_x, log_y, whole_x;
    double x_end; /* the axis reaches from 0 to this at least; 0 to fit the data */
    int detail;   /* columns to thin it to, if more than the usual */
    int n_series;
    const qv_series *series;
    bool has_mark;
    double mark[2]; /* a point to ring: the peak */
} qv_plot;

void qv_write_plot(FILE *out, const qv_plot *plot);

#endif

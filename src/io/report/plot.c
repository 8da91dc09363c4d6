#include "io/report/plot.h"

#include "base/digits.h"
#include "base/numeric.h"

enum { WIDTH = 560, HEIGHT = 230, LEFT = 72, RIGHT = 544, TOP = 10, BOTTOM = 188, COLUMNS = 1200, COLOURS = 8 };

typedef struct {
    double low, high, tick; /* as logarithms on a logarithmic axis */
    int from, to;           /* in the picture */
    bool logarithmic;
} axis;

static double scaled(const axis *a, double value)
{
    return !a->logarithmic ? value : value > 0 ? log10(value) : NAN;
}

static double position(const axis *a, double value)
{
    return a->from + (a->to - a->from) * (value - a->low) / (a->high - a->low);
}

static double y_at(const qv_series *series, size_t i)
{
    return series->y[i * (series->stride ? series->stride : 1)];
}

static void include(axis *a, double value)
{
    value = scaled(a, value);
    if (isfinite(value)) {
        a->low = qv_min(a->low, value);
        a->high = qv_max(a->high, value);
    }
}

/* Ticks fall on 1, 2 or 5 times a power of ten. */
static void choose_ticks(axis *a, bool whole, bool widen)
{
    if (a->low > a->high)
        a->low = a->high = 0;
    if (a->high - a->low <= 1e-3 * fabs(a->high) + 1e-290) {
        const double margin = a->high != 0 && !whole ? fabs(a->high) / 2 : 1;
        a->low -= margin;
        a->high += margin;
    }
    const double rough = (a->high - a->low) / (widen ? 5 : 8), power = pow(10, floor(log10(rough)));
    a->tick = qv_max(power * (rough > 5 * power ? 10 : rough > 2 * power ? 5 : 2), whole ? 1 : 0);
    if (widen) {
        a->low = a->tick * floor(a->low / a->tick + 1e-3);
        a->high = a->tick * ceil(a->high / a->tick - 1e-3);
    }
}

static void fit_axes(const qv_plot *plot, axis *x, axis *y)
{
    *x = (axis){plot->x_end > 0 ? 0 : INFINITY, plot->x_end > 0 ? plot->x_end : -INFINITY, 0, LEFT, RIGHT, plot->log_x};
    *y = (axis){INFINITY, -INFINITY, 0, BOTTOM, TOP, plot->log_y};
    include(y, 0);
    if (plot->has_mark)
        include(y, plot->mark[1]);
    for (const qv_series *series = plot->series; series < plot->series + plot->n_series; series++)
        for (size_t i = 0; i < series->count; i++) {
            include(x, series->x[i]);
            include(y, y_at(series, i));
        }
    choose_ticks(x, plot->whole_x || plot->log_x, plot->log_x);
    choose_ticks(y, plot->log_y, true);
}

static void write_ticks(FILE *out, const axis *a, bool upright)
{
    for (long k = lround(ceil(a->low / a->tick - 1e-9)); (double)k * a->tick <= a->high + 1e-9 * a->tick; k++) {
        const double value = (double)k * a->tick, at = position(a, value);
        const qv_figure label = qv_figure_of(a->logarithmic ? pow(10, value) : value);
        if (upright)
            fprintf(out, "<path class='grid' d='M%d %.1fH%d'/><text class='end' x='%d' y='%.1f'>%s</text>", LEFT, at,
                    RIGHT, LEFT - 6, at + 4, label.text);
        else
            fprintf(out, "<path class='grid' d='M%.1f %dV%d'/><text x='%.1f' y='%d'>%s</text>", at, TOP, BOTTOM, at,
                    BOTTOM + 16, label.text);
    }
}

/* The points that fall in one narrow column are thinned to the lowest and the highest, so no peak is lost. */
static void write_series(FILE *out, const qv_series *series, int colour, int columns, const axis *x, const axis *y)
{
    static const char *const styles[] = {"", " marked", "", " dashed", " faint", " marked faint"};
    fprintf(out, "<path class='line c%d%s' d='", colour % COLOURS, styles[series->style]);
    const double column_width = (x->high - x->low) / columns;
    bool started = false;
    for (size_t first = 0, next; first < series->count; first = next) {
        size_t ends[2] = {first, first};
        for (next = first + 1;
             next < series->count && fabs(scaled(x, series->x[next]) - scaled(x, series->x[first])) < column_width;
             next++) {
            ends[0] = y_at(series, next) < y_at(series, ends[0]) ? next : ends[0];
            ends[1] = y_at(series, next) > y_at(series, ends[1]) ? next : ends[1];
        }
        for (int k = 0; k < (ends[0] == ends[1] ? 1 : 2); k++) {
            const size_t i = ends[(ends[0] > ends[1]) != k];
            const double across = position(x, scaled(x, series->x[i])), up = position(y, scaled(y, y_at(series, i)));
            if (!isfinite(across + up))
                continue;
            fputc(started && series->style != QV_STEMS ? 'L' : 'M', out);
            qv_put_fixed(out, across, columns > COLUMNS ? 3 : 2, ' ');
            if (series->style == QV_STEMS)
                qv_put_fixed(out, position(y, 0), 1, 'V');
            qv_put_fixed(out, up, 1, 0);
            if (series->style == QV_MARKED_LINE || series->style == QV_DOTS)
                fputs("m-2 -2h4v4h-4zm2 2", out);
            started = true;
        }
    }
    fputs("'/>", out);
}

void qv_write_plot(FILE *out, const qv_plot *plot)
{
    axis x, y;
    fit_axes(plot, &x, &y);
    QV_HTML(out, "<figure><figcaption><b>$</b> $</figcaption>", plot->title, plot->note ? plot->note : "");
    fprintf(out, "<svg class='plot' role='img' viewBox='0 0 %d %d'", WIDTH, HEIGHT);
    if (!plot->log_x && !plot->whole_x)
        fprintf(out, " data-range='%.12g %.12g'", x.low, x.high);
    fputs("><g class='ticks'>", out);
    write_ticks(out, &x, false);
    fputs("</g>", out);
    write_ticks(out, &y, true);
    fprintf(out, "<path class='frame' d='M%d %dV%dH%d'/>", LEFT, TOP, BOTTOM, RIGHT);
    fprintf(out,
            "<rect class='band' y='%d' height='%d'/><svg class='lines' x='%d' y='%d' width='%d' height='%d' "
            "viewBox='%d %d %d %d' preserveAspectRatio='none'>",
            TOP, BOTTOM - TOP, LEFT, TOP, RIGHT - LEFT, BOTTOM - TOP, LEFT, TOP, RIGHT - LEFT, BOTTOM - TOP);
    for (int i = 0, colour = 0; i < plot->n_series; colour += plot->series[i++].style < QV_FAINT)
        write_series(out, &plot->series[i], colour, qv_imax(COLUMNS, plot->detail), &x, &y);
    fputs("</svg>", out);
    if (plot->has_mark)
        fprintf(out, "<circle class='peak' cx='%.3f' cy='%.1f' r='4'/>", position(&x, plot->mark[0]),
                position(&y, plot->mark[1]));
    fprintf(out, "<text x='%d' y='%d'>", (LEFT + RIGHT) / 2, HEIGHT - 6);
    QV_HTML(out, "$</text>", plot->x_label);
    fprintf(out, "<text transform='translate(13 %d) rotate(-90)'>", (TOP + BOTTOM) / 2);
    QV_HTML(out, "$</text></svg><p class='legend'>", plot->y_label);
    for (int i = 0, colour = 0; i < plot->n_series; colour += plot->series[i++].style < QV_FAINT)
        if (plot->series[i].name) {
            fprintf(out, "<span><i class='c%d'></i>", colour % COLOURS);
            QV_HTML(out, "$</span> ", plot->series[i].name);
        }
    fputs("</p></figure>\n", out);
}

/* The mode contribution matrices, as heat maps. */
#include "base/numeric.h"
#include "io/report/report.h"

enum { CELL = 10, LEFT = 44, TOP = 8, BOTTOM = 40, DECADES = 3, SHADES = 12, MOST_MAPS = 6, MOST_NAMES = 6 };

static void write_caption(const qv_problem *problem, const qv_configuration *c, FILE *out)
{
    fputs("<figure><figcaption><b>", out);
    for (int k = 0; k < qv_imin(c->closed.count, MOST_NAMES); k++)
        QV_HTML(out, "$$", k ? " + " : "", problem->contacts.items[c->closed.items[k]].name);
    fprintf(out, "%s</b> Closed for %s s.%s", c->closed.count > MOST_NAMES ? " and more" : "",
            qv_figure_of(c->duration).text, c->lacking.count ? " The basis lacks the modes" : "");
    for (int k = 0; k < c->lacking.count; k++) {
        const int *mode = &c->lacking.items[k];
        const bool continues = k > 0 && mode[-1] == *mode - 1,
                   goes_on = k + 1 < c->lacking.count && mode[1] == *mode + 1;
        if (!continues || !goes_on)
            fprintf(out, "%s%d%s",
                    continues ? "&ndash;"
                    : k       ? ", "
                              : " ",
                    *mode + 1, k + 1 == c->lacking.count ? "." : "");
    }
    fputs("</figcaption>", out);
}

static void write_map(const qv_configurations *all, const qv_configuration *c, FILE *out)
{
    const int width = CELL * all->n_open, height = CELL * all->n_closed;
    fprintf(out, "<svg class='map' role='img' viewBox='0 0 560 %d'>", TOP + qv_imax(height, 8 * CELL) + BOTTOM);
    for (int i = 0; i < all->n_open; i++) {
        if (!all->held[i])
            fprintf(out, "<path class='lacking' d='M%d %dh%dv%dh-%dz'/>", LEFT + i * CELL, TOP, CELL, height, CELL);
        for (int j = 0; j < all->n_closed; j++) {
            const double level = 1 + log10(fabs(c->contributions[j * all->n_open + i])) / DECADES;
            if (level > 0)
                fprintf(out, "<path class='face s%d' d='M%d %dh8v8h-8z'/>", qv_imin((int)(SHADES * level), SHADES - 1),
                        LEFT + i * CELL + 1, TOP + j * CELL + 1);
        }
        if (i == 0 || i % 5 == 4)
            fprintf(out, "<text x='%d' y='%d'>%d</text>", LEFT + i * CELL + CELL / 2, TOP + height + 14, i + 1);
        if ((i == 0 || i % 5 == 4) && i < all->n_closed)
            fprintf(out, "<text class='end' x='%d' y='%d'>%d</text>", LEFT - 4, TOP + i * CELL + 9, i + 1);
    }
    fprintf(
        out,
        "<path class='frame' d='M%d %dh%dv%dh-%dz'/><text class='start' x='%d' y='%d'>mode of the open structure</text>"
        "<text class='end' transform='translate(13 %d) rotate(-90)'>closed mode</text></svg></figure>\n",
        LEFT, TOP, width, height, width, LEFT, TOP + height + 32, TOP);
}

void qv_report_contributions(const qv_result *result, FILE *out)
{
    const qv_configurations *all = &result->outcome.configurations;
    if (all->longest.count == 0)
        return;
    fprintf(out,
            "<h2>Mode contributions</h2><p>How much of each open mode is in the modes of a contact configuration "
            "(U12), for the %d longest of %d. "
            "Grey columns are modes outside the basis. <span class='scale'>0.001",
            qv_imin(all->longest.count, MOST_MAPS), all->n_occurred);
    for (int shade = 0; shade < SHADES; shade++)
        fprintf(out, "<i class='s%d'></i>", shade);
    fputs("1</span></p><section>", out);
    for (int k = 0; k < qv_imin(all->longest.count, MOST_MAPS); k++) {
        write_caption(&result->study->problem, &all->longest.items[k], out);
        write_map(all, &all->longest.items[k], out);
    }
    fputs("</section>\n", out);
}

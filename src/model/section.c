/* Shear factors of solid and round sections: Cowper, "The shear coefficient in Timoshenko's beam theory". Thin walls
 * carry shear in the plates that lie along it. Torsion constants: Young and Budynas, "Roark's formulas for stress and
 * strain". Warping, and the offset of the shear centre, are left out. */
#include "model/section.h"

#include "base/numeric.h"

#include <stddef.h>
#include <strings.h>

void qv_section_outline(qv_section *section, double width, double depth)
{
    for (int i = 0; i < QV_FIBRES; i++) {
        section->fibres[i][0] = (i % 2 ? -width : width) / 2;
        section->fibres[i][1] = (i < 2 ? depth : -depth) / 2;
    }
}

typedef struct {
    double width, depth, y, z;
} plate;

/* Area and inertia of rectangles, with the corners moved to the centroid. */
static void add_plates(qv_section *section, int count, const plate *plates)
{
    double y = 0, z = 0;
    for (const plate *p = plates; p < plates + count; p++) {
        section->area += p->width * p->depth;
        y += p->width * p->depth * p->y;
        z += p->width * p->depth * p->z;
    }
    y /= section->area;
    z /= section->area;
    for (const plate *p = plates; p < plates + count; p++) {
        section->iy += p->width * p->depth * (qv_square(p->depth) / 12 + qv_square(p->z - z));
        section->iz += p->width * p->depth * (qv_square(p->width) / 12 + qv_square(p->y - y));
    }
    for (int i = 0; i < QV_FIBRES; i++) {
        section->fibres[i][0] -= y;
        section->fibres[i][1] -= z;
    }
}

static const char *rectangle(const double *sizes, double poisson, qv_section *section)
{
    const double a = qv_max(sizes[0], sizes[1]), b = qv_min(sizes[0], sizes[1]), ratio = b / a;
    qv_section_outline(section, sizes[0], sizes[1]);
    add_plates(section, 1, &(plate){sizes[0], sizes[1], 0, 0});
    section->shear_y = section->shear_z = section->area * 10 * (1 + poisson) / (12 + 11 * poisson);
    section->torsion = a * b * b * b * (1.0 / 3 - 0.21 * ratio * (1 - pow(ratio, 4) / 12));
    section->torsion_arm = section->torsion * (3 + 1.8 * ratio) / (a * b * b);
    return NULL;
}

static const char *pipe(const double *sizes, double poisson, qv_section *section)
{
    const double outer = sizes[0] / 2, inner = outer - sizes[1], m2 = qv_square(inner / outer);
    section->area = QV_PI * (outer * outer - inner * inner);
    section->iy = section->iz = QV_PI / 4 * (pow(outer, 4) - pow(inner, 4));
    section->torsion = 2 * section->iy;
    section->shear_y = section->shear_z = section->area * 6 * (1 + poisson) * qv_square(1 + m2) /
                                          ((7 + 6 * poisson) * qv_square(1 + m2) + (20 + 12 * poisson) * m2);
    section->radius = section->torsion_arm = outer;
    return inner < 0 ? "the wall is thicker than half the diameter" : NULL;
}

static const char *circle(const double *sizes, double poisson, qv_section *section)
{
    return pipe((const double[]){sizes[0], sizes[0] / 2}, poisson, section);
}

static const char *box(const double *sizes, double poisson, qv_section *section)
{
    (void)poisson;
    const double b = sizes[0], h = sizes[1], t = sizes[2], enclosed = (b - t) * (h - t);
    const plate plates[] = {
        {b, t, 0, (h - t) / 2}, {b, t, 0, (t - h) / 2}, {t, h - 2 * t, (b - t) / 2, 0}, {t, h - 2 * t, (t - b) / 2, 0}};
    qv_section_outline(section, b, h);
    add_plates(section, 4, plates);
    section->shear_y = 2 * t * (b - t);
    section->shear_z = 2 * t * (h - t);
    section->torsion = 2 * t * enclosed * enclosed / (b + h - 2 * t); /* Bredt */
    section->torsion_arm = section->torsion / (2 * t * enclosed);
    return 2 * t >= qv_min(b, h) ? "the walls fill the box; use a rectangle" : NULL;
}

/* A web and one or two flanges. The sizes are the width, the depth, and the thicknesses of flange and web. */
static const char *open_section(const double *sizes, int flanges, double web_y, qv_section *section)
{
    const double b = sizes[0], h = sizes[1], flange = sizes[2], web = sizes[3], clear = h - flanges * flange;
    const plate plates[] = {{web, clear, web_y, flanges == 1 ? -flange / 2 : 0},
                            {b, flange, 0, (h - flange) / 2},
                            {b, flange, 0, (flange - h) / 2}};
    qv_section_outline(section, b, h);
    for (int i = 2; i < QV_FIBRES && flanges == 1; i++)
        section->fibres[i][0] *= web / b;
    add_plates(section, 1 + flanges, plates);
    section->shear_y = 5.0 / 6 * flanges * b * flange;
    section->shear_z = h * web;
    section->torsion = (flanges * b * pow(flange, 3) + clear * pow(web, 3)) / 3;
    section->torsion_arm = qv_max(flange, web);
    return clear <= 0 || web > b ? "the flange or the web is thicker than the section" : NULL;
}

static const char *i_section(const double *sizes, double poisson, qv_section *section)
{
    (void)poisson;
    return open_section(sizes, 2, 0, section);
}

static const char *tee(const double *sizes, double poisson, qv_section *section)
{
    (void)poisson;
    return open_section(sizes, 1, 0, section);
}

static const char *channel(const double *sizes, double poisson, qv_section *section)
{
    (void)poisson;
    return open_section(sizes, 2, (sizes[3] - sizes[0]) / 2, section);
}

static const qv_section_shape shapes[] = {
    {"rectangle", {"width", "depth"}, rectangle},
    {"circle", {"diameter"}, circle},
    {"pipe", {"diameter", "wall"}, pipe},
    {"box", {"width", "depth", "wall"}, box},
    {"i", {"width", "depth", "flange", "web"}, i_section},
    {"tee", {"width", "depth", "flange", "web"}, tee},
    {"channel", {"width", "depth", "flange", "web"}, channel},
};

const qv_section_shape *qv_section_shape_at(int index)
{
    return index < (int)(sizeof shapes / sizeof *shapes) ? &shapes[index] : NULL;
}

const qv_section_shape *qv_section_shape_find(const char *name)
{
    for (int i = 0; qv_section_shape_at(i); i++)
        if (strcasecmp(shapes[i].name, name) == 0)
            return &shapes[i];
    return NULL;
}

#include "io/report/picture.h"

#include "base/digits.h"
#include "base/numeric.h"
#include "model/surface.h"

#include <stdlib.h>

enum { WIDTH = 560, HEIGHT = 420, MARGIN = 24, LEGEND = 115, SHADES = 12 };

typedef struct {
    double right[3], up[3], toward[3];
    double scale, origin[2];
} camera;

/* A line or a face. */
typedef struct {
    double depth, value;
    int count, nodes[4];
} shape;
typedef QV_LIST(shape) shape_list;

static bool is_placed(const qv_mesh *mesh, int node)
{
    return mesh->nodes.items[node].kind == QV_NODE_PLACED;
}

static void find_range(const qv_mesh *mesh, const double direction[3], double range[2])
{
    range[0] = INFINITY;
    range[1] = -INFINITY;
    for (int i = 0; i < mesh->connectivity.count; i++)
        if (is_placed(mesh, mesh->connectivity.items[i])) {
            const double along = qv_dot3(mesh->nodes.items[mesh->connectivity.items[i]].x, direction);
            range[0] = qv_min(range[0], along);
            range[1] = qv_max(range[1], along);
        }
}

static bool extends_along(const qv_mesh *mesh, int axis)
{
    double range[2];
    find_range(mesh, (const double[]){axis == 0, axis == 1, axis == 2}, range);
    return range[1] > range[0];
}

bool qv_can_picture(const qv_mesh *mesh)
{
    return extends_along(mesh, 0) || extends_along(mesh, 1) || extends_along(mesh, 2);
}

/* A flat model is seen square on, and any other from above a corner, with z up. */
static camera aim_camera(const qv_mesh *mesh)
{
    camera c = {.right = {0.866, 0.5, 0}, .up = {-0.211, 0.366, 0.906}};
    if (!extends_along(mesh, 1))
        c = (camera){.right = {1, 0, 0}, .up = {0, 0, 1}};
    else if (!extends_along(mesh, 2))
        c = (camera){.right = {1, 0, 0}, .up = {0, 1, 0}};
    else if (!extends_along(mesh, 0))
        c = (camera){.right = {0, 1, 0}, .up = {0, 0, 1}};
    qv_cross3(c.right, c.up, c.toward);
    double across[2], high[2];
    find_range(mesh, c.right, across);
    find_range(mesh, c.up, high);
    c.scale = 1 / qv_max((across[1] - across[0]) / (WIDTH - LEGEND - 2 * MARGIN),
                         (high[1] - high[0]) / (HEIGHT - 2 * MARGIN));
    c.origin[0] = (WIDTH - LEGEND - c.scale * (across[0] + across[1])) / 2;
    c.origin[1] = (HEIGHT + c.scale * (high[0] + high[1])) / 2;
    return c;
}

static void write_point(FILE *out, const camera *c, char command, const double x[3])
{
    fputc(command, out);
    qv_put_fixed(out, c->origin[0] + c->scale * qv_dot3(x, c->right), 1, ' ');
    qv_put_fixed(out, c->origin[1] - c->scale * qv_dot3(x, c->up), 1, 0);
}

/* The largest value at each node. */
static double *node_values(qv_arena *arena, const qv_mesh *mesh, const qv_field *field, qv_envelope envelope,
                           double *of_elements)
{
    double *values = QV_NEW(arena, double, mesh->nodes.count);
    for (int i = 0; values && i < field->n_points; i++) {
        const qv_point *point = qv_field_point(field, i);
        if (point->element >= 0)
            of_elements[point->element] = qv_max(of_elements[point->element], envelope.peaks[i]);
        else if (point->node >= 0)
            values[point->node] = qv_max(values[point->node], envelope.peaks[i]);
    }
    return values;
}

static bool add_shape(qv_arena *arena, const qv_mesh *mesh, const camera *c, const double *values, shape one,
                      shape_list *shapes)
{
    double mean = 0;
    for (int k = 0; k < qv_imin(one.count, QV_COUNT(one.nodes)); k++) {
        one.depth += qv_dot3(mesh->nodes.items[one.nodes[k]].x, c->toward) / one.count;
        mean += values[one.nodes[k]] / one.count;
    }
    one.value = qv_max(one.value, mean);
    return QV_PUSH(arena, *shapes, one);
}

static int by_depth(const void *a, const void *b)
{
    const shape *first = a, *second = b;
    return first->depth != second->depth ? qv_order_of(first->depth, second->depth)
                                         : qv_order_of(first->value, second->value);
}

/* The far side of a solid is hidden. */
static bool faces_camera(const qv_mesh *mesh, const camera *c, const qv_facet *facet)
{
    if (mesh->elements.items[facet->element].type->family != QV_FAMILY_SOLID)
        return true;
    double edges[2][3], normal[3];
    for (int k = 0; k < 2; k++)
        qv_subtract3(mesh->nodes.items[facet->nodes[k + 1]].x, mesh->nodes.items[facet->nodes[0]].x, edges[k]);
    qv_cross3(edges[0], edges[1], normal);
    return qv_dot3(normal, c->toward) > 0;
}

static bool collect_shapes(qv_arena *arena, const qv_mesh *mesh, const camera *c, const qv_field *field,
                           qv_envelope envelope, shape_list *shapes)
{
    double *of_elements = QV_NEW(arena, double, mesh->elements.count);
    const double *values = of_elements ? node_values(arena, mesh, field, envelope, of_elements) : NULL;
    qv_facets facets = {0};
    if (!values || !qv_mesh_surface(arena, mesh, &facets))
        return false;
    for (const qv_facet *f = facets.items; f < facets.items + facets.count; f++)
        if (faces_camera(mesh, c, f))
            add_shape(
                arena, mesh, c, values,
                (shape){0, of_elements[f->element], f->count, {f->nodes[0], f->nodes[1], f->nodes[2], f->nodes[3]}},
                shapes);
    if (shapes->count > 1)
        qsort(shapes->items, (size_t)shapes->count, sizeof(shape), by_depth);
    return !qv_failed(arena);
}

static void write_marks(FILE *out, const qv_problem *problem, const camera *c, const qv_point *top)
{
    const qv_model *model = problem->model;
    const qv_mesh *mesh = model->mesh;
    fputs("<path class='contact' d='", out);
    for (int i = 0; i < problem->contacts.count; i++) {
        const int node = model->dofs[model->independent_row[problem->contacts.items[i].gap.items[0].column]].node;
        if (is_placed(mesh, node)) {
            write_point(out, c, 'M', mesh->nodes.items[node].x);
            fputs("m0 -4l4 4l-4 4l-4 -4z", out);
        }
    }
    fputs("'/><path class='peak' d='", out);
    const int node =
        top->node >= 0 || top->element < 0 ? top->node : qv_element_nodes(mesh, &mesh->elements.items[top->element])[0];
    if (node >= 0 && is_placed(mesh, node)) {
        write_point(out, c, 'M', mesh->nodes.items[node].x);
        fputs("m-8 0a8 8 0 1 0 16 0a8 8 0 1 0 -16 0", out);
    }
    fputs("'/>", out);
}

static void write_legend(FILE *out, const camera *c, double peak)
{
    const int height = 24, left = WIDTH - LEGEND + 16, bottom = MARGIN + SHADES * height;
    for (int shade = 0; shade <= SHADES; shade++) {
        if (shade < SHADES)
            fprintf(out, "<path class='face s%d' d='M%d %dh16v-%dh-16z'/>", shade, left, bottom - shade * height,
                    height);
        if (shade % 3 == 0)
            fprintf(out, "<text class='start' x='%d' y='%d'>%s</text>", left + 22, bottom - shade * height + 4,
                    qv_figure_of(peak * shade / SHADES).text);
    }
    for (int axis = 0; axis < 3; axis++)
        if (c->right[axis] != 0 || c->up[axis] != 0)
            fprintf(out, "<path class='frame' d='M%d %dl%.1f %.1f'/><text x='%.1f' y='%.1f'>%s</text>", left + 8,
                    HEIGHT - 30, 30 * c->right[axis], -30 * c->up[axis], left + 8 + 40 * c->right[axis],
                    HEIGHT - 26 - 40 * c->up[axis], qv_axis_names[axis]);
}

bool qv_write_picture(qv_arena *arena, FILE *out, const qv_problem *problem, const qv_field *field,
                      qv_envelope envelope, const char *unit)
{
    const qv_mesh *mesh = problem->model->mesh;
    const camera c = aim_camera(mesh);
    const int top = qv_envelope_top(field, envelope);
    const double peak = envelope.peaks[top];
    qv_arena *scratch = qv_arena_child(arena);
    shape_list shapes = {0};
    if (!collect_shapes(scratch, mesh, &c, field, envelope, &shapes))
        return false;
    QV_HTML(out, "<figure class='still'><figcaption><b>$</b> The ring marks the largest$.</figcaption>",
            qv_with_unit(scratch, field->name, unit), problem->contacts.count > 0 ? ", and diamonds the contacts" : "");
    fprintf(out, "<svg class='model' role='img' viewBox='0 0 %d %d'>", WIDTH, HEIGHT);
    for (const shape *one = shapes.items; one < shapes.items + shapes.count; one++) {
        fprintf(out, "<path class='%s s%d' d='", one->count == 2 ? "bar" : "face",
                peak > 0 ? qv_imin((int)(SHADES * one->value / peak), SHADES - 1) : 0);
        for (int k = 0; k < one->count; k++)
            write_point(out, &c, k ? 'L' : 'M', mesh->nodes.items[one->nodes[k]].x);
        fputs(one->count == 2 ? "'/>" : "z'/>", out);
    }
    write_marks(out, problem, &c, qv_field_point(field, top));
    write_legend(out, &c, peak);
    fputs("</svg></figure>\n", out);
    qv_arena_free(scratch);
    return true;
}

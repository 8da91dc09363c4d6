/* What viewer.js shows: the surface of the model, its envelopes, its modes, and its motion as a few shapes with a
 * history each. Arrays are base64 of little-endian floats. */
#include "base/embedded.h"
#include "base/numeric.h"
#include "field/places.h"
#include "io/report/picture.h"
#include "io/report/report.h"
#include "io/result/base64.h"
#include "model/surface.h"

#define MOST_MODES 6
#define MOST_SHAPES 10
#define MOST_FRAMES 2000
#define MOST_VERTICES 120000
#define SNAPSHOT_VALUES 4e6
#define SHAPE_VALUES 8e5 /* in all modes and shapes, which bounds the size of the page */
#define UNSEEN 1e-5      /* of the largest square */

typedef struct {
    qv_arena *arena;
    FILE *out;
    const qv_model *model;
    qv_ints nodes;
    int *vertex; /* of each node, from 1 */
} scene;

static void write_floats(const scene *s, const char *kind, const char *name, size_t count, const double *values)
{
    float *narrow = values ? QV_NEW(s->arena, float, count) : NULL;
    for (size_t i = 0; narrow && i < count; i++)
        narrow[i] = (float)values[i];
    QV_HTML(s->out, "<script type='text/plain' class='$' data-name='$'>", kind, name ? name : "");
    qv_write_base64(s->out, narrow, narrow ? count * sizeof(float) : 0);
    fputs("</script>\n", s->out);
    qv_release(narrow);
}

static double *translations(const scene *s, const double *u, double *out)
{
    for (int i = 0; u && out && i < 3 * s->nodes.count; i++) {
        const int row = qv_model_row(s->model, (qv_dof){s->nodes.items[i / 3], i % 3});
        out[i] = row < 0 ? 0 : u[row];
    }
    return u ? out : NULL;
}

static bool find_surface(scene *s, qv_doubles *triangles, qv_doubles *bars)
{
    qv_facets facets = {0};
    if (!s->vertex || !qv_mesh_surface(s->arena, s->model->mesh, &facets))
        return false;
    for (const qv_facet *f = facets.items; f < facets.items + facets.count; f++)
        for (int k = 0; k < (f->count == 4 ? 6 : f->count); k++) {
            const int node = f->nodes[(const int[]){0, 1, 2, 0, 2, 3}[k]];
            qv_doubles *corners = f->count == 2 ? bars : triangles;
            if (!s->vertex[node] && QV_PUSH(s->arena, s->nodes, node))
                s->vertex[node] = s->nodes.count;
            (void)QV_PUSH(s->arena, *corners, s->vertex[node] - 1);
        }
    return !qv_failed(s->arena);
}

static void write_marks(const scene *s, const char *kind, const qv_ints *nodes)
{
    qv_doubles marks = {0};
    for (int k = 0; k < nodes->count; k++) {
        const qv_node *node = &s->model->mesh->nodes.items[nodes->items[k]];
        for (int i = 0; i < 4 && node->kind == QV_NODE_PLACED; i++)
            (void)QV_PUSH(s->arena, marks, i < 3 ? node->x[i] : s->vertex[nodes->items[k]] - 1);
    }
    write_floats(s, kind, NULL, (size_t)marks.count, marks.items);
}

static void write_field(const scene *s, const qv_result *result, int f, double *work)
{
    const qv_field *field = &result->study->problem.fields.items[f];
    const qv_mesh *mesh = s->model->mesh;
    const double *values = qv_node_values(s->arena, mesh, field, result->envelopes[f].peaks);
    int spots[QV_HOT_SPOTS];
    const int count = qv_find_hot_spots(s->arena, mesh, field, result->envelopes[f].peaks, spots);
    qv_ints nodes = {0};
    if (!values || !qv_point_position(mesh, qv_field_point(field, 0), (double[3]){0}))
        return;
    for (int k = 0; k < count; k++) {
        const qv_point *point = qv_field_point(field, spots[k]);
        (void)QV_PUSH(s->arena, nodes,
                      point->node >= 0 ? point->node
                                       : qv_element_nodes(mesh, &mesh->elements.items[point->element])[0]);
    }
    for (int i = 0; i < s->nodes.count; i++)
        work[i] = values[s->nodes.items[i]];
    work[s->nodes.count] = count > 0 ? result->envelopes[f].peaks[spots[0]] : 0;
    write_floats(s, "field", qv_with_unit(s->arena, field->name, qv_result_unit(result, field->dimension)),
                 (size_t)s->nodes.count + 1, work);
    write_marks(s, "spots", &nodes);
}

/* Take the longest snapshot as a direction, and remove it from all; `history` gets each one's share. False if none is
 * left. */
static bool next_direction(int n, int count, double *snapshots, double *first, double *direction, double *history)
{
    double longest = 0;
    for (size_t t = 0; t < (size_t)count; t++) {
        const double square = qv_dot(n, snapshots + t * n, snapshots + t * n);
        if (square > longest)
            qv_copy((size_t)n, snapshots + t * n, direction);
        longest = qv_max(longest, square);
    }
    *first = qv_max(*first, longest);
    if (longest <= UNSEEN * *first)
        return false;
    qv_scale(n, 1 / sqrt(longest), direction);
    for (size_t t = 0; t < (size_t)count; t++) {
        history[t] = qv_dot(n, direction, snapshots + t * n);
        qv_axpy(n, -history[t], direction, snapshots + t * n);
    }
    return true;
}

/* The full model's snapshots are its translations. A reduced one's are its coordinates, each times its vector's reach.
 * The state at rest and rigid moves of the base are left out. */
static void write_motion(const scene *s, const qv_result *result, int most_shapes, double *work)
{
    const qv_solution *y = &result->run.solution;
    const qv_problem *problem = &result->study->problem;
    const int n_rows = s->model->n_rows, n = y->frames ? 3 * s->nodes.count : y->width;
    qv_span span = qv_solution_span(y, problem->origin, problem->origin + problem->step * problem->n_steps);
    const int thinning = 1 + (int)(span.count / qv_min(MOST_FRAMES, SNAPSHOT_VALUES / n));
    span = (qv_span){span.first, (span.count - 1) / thinning + 1, span.spacing * thinning};
    double *snapshots = QV_NEW(s->arena, double, (size_t)n *span.count), *direction = QV_NEW(s->arena, double, n),
           *reach = QV_NEW(s->arena, double, y->width);
    double *history = QV_NEW(s->arena, double, span.count), *u = QV_NEW(s->arena, double, n_rows), first = 0;
    if (qv_failed(s->arena))
        return;
    for (int j = 0; j < y->width - 1; j++)
        reach[j] = j >= y->size && j < y->size + y->n_rigid
                       ? 0
                       : qv_largest_magnitude(n_rows, y->vectors + (size_t)j * n_rows);
    for (size_t t = 0; t < (size_t)span.count; t++) {
        const size_t step = span.first + t * span.spacing;
        const double *row = y->coordinates[QV_DISPLACEMENT] + step * y->width;
        history[t] = (double)step * y->step;
        if (y->frames)
            qv_copy((size_t)n_rows, y->frames + step / y->stride * n_rows, u);
        for (size_t j = 0; j < (size_t)y->width; j++)
            if (y->frames)
                qv_axpy(n_rows, reach[j] > 0 ? row[j] : 0, y->vectors + j * n_rows, u);
            else
                snapshots[t * n + j] = reach[j] * row[j];
        translations(s, y->frames ? u : NULL, snapshots + t * n);
    }
    write_floats(s, "times", NULL, (size_t)span.count, history);
    for (int k = 0; k < most_shapes && next_direction(n, span.count, snapshots, &first, direction, history); k++) {
        qv_zero((size_t)n_rows, u);
        for (size_t j = 0; j < (size_t)y->width && !y->frames; j++)
            qv_axpy(n_rows, reach[j] > 0 ? direction[j] / reach[j] : 0, y->vectors + j * n_rows, u);
        write_floats(s, "shape", NULL, 3 * (size_t)s->nodes.count, y->frames ? direction : translations(s, u, work));
        write_floats(s, "history", NULL, (size_t)span.count, history);
    }
}

static void write_scene(const scene *s, const qv_result *result, double *work)
{
    const qv_problem *problem = &result->study->problem;
    const qv_solution *y = &result->run.solution;
    const size_t count = 3 * (size_t)s->nodes.count;
    const int room = qv_imax(2, (int)(SHAPE_VALUES / (double)count));
    const double *origin = s->model->mesh->nodes.items[s->nodes.items[0]].x;
    qv_ints contacts = {0};
    for (size_t i = 0; i < count; i++)
        work[i] = s->model->mesh->nodes.items[s->nodes.items[i / 3]].x[i % 3] - origin[i % 3];
    write_floats(s, "origin", NULL, 3, origin);
    write_floats(s, "points", NULL, count, work);
    for (int f = 0; f < problem->fields.count; f++)
        write_field(s, result, f, work);
    for (int i = 0; i < problem->contacts.count; i++)
        (void)QV_PUSH(s->arena, contacts,
                      s->model->dofs[s->model->independent_row[problem->contacts.items[i].gap.items[0].column]].node);
    write_marks(s, "contacts", &contacts);
    for (int j = 0; j < qv_imin(qv_imin(MOST_MODES, room / 2), y->size) && y->mass[j] > 0; j++)
        write_floats(s, "mode",
                     qv_format(s->arena, "basis mode %d, %.4g Hz", j + 1, sqrt(y->stiffness[j]) / (2 * QV_PI)), count,
                     translations(s, y->vectors + (size_t)j * s->model->n_rows, work));
    if (y->coordinates[QV_DISPLACEMENT])
        write_motion(s, result, qv_imin(MOST_SHAPES, room / 2), work);
}

void qv_report_scene(qv_arena *arena, const qv_result *result, FILE *out)
{
    const qv_model *model = result->study->problem.model;
    scene s = {qv_arena_child(arena), out, model};
    s.vertex = QV_NEW(s.arena, int, model->mesh->nodes.count);
    qv_doubles triangles = {0}, bars = {0};
    const bool shown = qv_can_picture(model->mesh) && find_surface(&s, &triangles, &bars) && s.nodes.count > 0 &&
                       s.nodes.count <= MOST_VERTICES;
    double *work = shown ? QV_NEW(s.arena, double, 3 * (size_t)s.nodes.count + 1) : NULL;
    if (work) {
        fputs(qv_embedded_text(qv_report_assets, "scene"), out);
        write_floats(&s, "triangles", NULL, (size_t)triangles.count, triangles.items);
        write_floats(&s, "bars", NULL, (size_t)bars.count, bars.items);
        write_scene(&s, result, work);
    }
    qv_arena_free(s.arena);
}

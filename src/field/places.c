#include "field/places.h"

#include "base/numeric.h"
#include "field/expansion.h"
#include "linalg/vector.h"

#define APART 0.1

/* The nodes that a point stands for. */
static int nodes_of(const qv_mesh *mesh, const qv_point *point, const int **nodes)
{
    const qv_element *element = point->node < 0 && point->element >= 0 ? &mesh->elements.items[point->element] : NULL;
    *nodes = element ? qv_element_nodes(mesh, element) : &point->node;
    return element ? element->type->n_nodes : point->node >= 0;
}

bool qv_point_position(const qv_mesh *mesh, const qv_point *point, double x[3])
{
    const int *nodes, count = nodes_of(mesh, point, &nodes);
    qv_zero(3, x);
    for (int k = 0; k < count; k++)
        for (int axis = 0; axis < 3; axis++)
            x[axis] += mesh->nodes.items[nodes[k]].x[axis] / count;
    return count > 0 && mesh->nodes.items[nodes[0]].kind == QV_NODE_PLACED;
}

double *qv_node_values(qv_arena *arena, const qv_mesh *mesh, const qv_field *field, const double *values)
{
    double *at_nodes = values ? QV_NEW(arena, double, mesh->nodes.count) : NULL;
    for (int node = 0; at_nodes && node < mesh->nodes.count; node++)
        at_nodes[node] = NAN;
    for (int i = 0; at_nodes && i < field->n_points; i++) {
        const int *nodes, count = nodes_of(mesh, qv_field_point(field, i), &nodes);
        for (int k = 0; k < count; k++)
            if (!(fabs(at_nodes[nodes[k]]) >= fabs(values[i])))
                at_nodes[nodes[k]] = values[i];
    }
    return at_nodes;
}

int qv_find_hot_spots(qv_arena *arena, const qv_mesh *mesh, const qv_field *field, const double *peaks,
                      int spots[QV_HOT_SPOTS])
{
    double(*x)[3] = qv_allocate(arena, (size_t)field->n_points, sizeof *x), extent = 0, offset[3];
    double *left = qv_duplicate(arena, peaks, (size_t)field->n_points);
    int count = 0;
    for (int i = 0; x && i < field->n_points; i++) {
        qv_point_position(mesh, qv_field_point(field, i), x[i]);
        qv_subtract3(x[i], x[0], offset);
        extent = qv_max(extent, qv_dot3(offset, offset));
    }
    while (x && left && count < QV_HOT_SPOTS) {
        const int top = qv_envelope_top(field, (qv_envelope){left, NULL});
        if (left[top] <= 0)
            break;
        left[spots[count++] = top] = 0;
        for (int i = 0; i < field->n_points; i++) {
            qv_subtract3(x[i], x[top], offset);
            left[i] *= qv_dot3(offset, offset) >= APART * APART * extent;
        }
    }
    qv_release(x);
    qv_release(left);
    return count;
}

typedef struct {
    qv_field_part whole;
    qv_ints kept;
} selection;

static void evaluate_kept(const qv_field_part *part, int point, int width, const double *u, double *out)
{
    const selection *s = part->data;
    s->whole.evaluate(&s->whole, s->kept.items[point], width, u, out);
}

bool qv_field_restrict(qv_arena *arena, const qv_mesh *mesh, const bool *marked, qv_field *field)
{
    field->n_points = 0;
    for (qv_field_part *part = field->parts.items; part < field->parts.items + field->parts.count; part++) {
        selection *s = QV_NEW(arena, selection, 1);
        qv_point *points = QV_NEW(arena, qv_point, part->n_points);
        if (!s || !points)
            return false;
        s->whole = *part;
        for (int i = 0; i < part->n_points; i++) {
            const int *nodes, count = nodes_of(mesh, &part->points[i], &nodes);
            bool inside = count > 0;
            for (int k = 0; k < count; k++)
                inside = inside && marked[nodes[k]];
            if (inside && QV_PUSH(arena, s->kept, i))
                points[s->kept.count - 1] = part->points[i];
        }
        *part = (qv_field_part){s->kept.count, points, part->measure, evaluate_kept, s};
        field->n_points += part->n_points;
    }
    return !qv_failed(arena);
}

#include "model/element_blocks.h"

#include "base/numeric.h"
#include "linalg/aggregates.h"
#include "linalg/two_level.h"

#include <stdlib.h>

#define BATCH 256
#define HELD_ENTRIES 4000000 /* of the mass, before they are summed */
#define CURVE_BITS 20

typedef struct {
    uint64_t key;
    int element;
} ranked;

static int by_key(const void *a, const void *b)
{
    const ranked *first = a, *second = b;
    return first->key != second->key ? (first->key < second->key ? -1 : 1) : first->element - second->element;
}

/* Along a Z-curve, so that a run of elements is compact whatever their numbers. */
static ranked *rank_elements(qv_arena *arena, const qv_mesh *mesh)
{
    double low = INFINITY, high = -INFINITY;
    for (int i = 0; i < 3 * mesh->nodes.count; i++) {
        low = qv_min(low, mesh->nodes.items[i / 3].x[i % 3]);
        high = qv_max(high, mesh->nodes.items[i / 3].x[i % 3]);
    }
    ranked *order = QV_NEW(arena, ranked, mesh->elements.count);
    for (int e = 0; order && e < mesh->elements.count; e++) {
        order[e].element = e;
        for (int axis = 0; axis < 3 && high > low; axis++) {
            const uint64_t cell = (uint64_t)ldexp(
                (qv_element_position(mesh, &mesh->elements.items[e], 0)[axis] - low) / (high - low), CURVE_BITS);
            for (int bit = 0; bit <= CURVE_BITS; bit++)
                order[e].key |= (cell >> bit & 1) << (3 * bit + axis);
        }
    }
    if (order)
        qsort(order, (size_t)mesh->elements.count, sizeof *order, by_key);
    return order;
}

/* The element's DOFs that go to its block. */
static int find_kept(const qv_model *model, const qv_sparse *constraints, const qv_element *element,
                     bool kept[QV_MOST_DOFS])
{
    int rows[QV_MOST_DOFS], count = 0;
    bool assembled = element->type->family < QV_FAMILY_MEMBER;
    qv_model_element_rows(model, element, rows);
    for (int i = 0; i < qv_element_size(element) && constraints; i++)
        assembled = assembled || (rows[i] >= 0 && qv_sparse_get(constraints, rows[i], rows[i]) == 0);
    for (int i = 0; i < qv_element_size(element); i++)
        count += kept[i] = !assembled && rows[i] >= 0 && !qv_model_is_fixed(model, rows[i]);
    return count;
}

typedef struct {
    qv_arena *arena;
    const qv_model *model;
    const qv_sparse *constraints;
    qv_blocks *blocks;
    qv_entries stiffness, mass, damping;
} gathering;

static void distribute(gathering *g, const qv_element *element, const qv_computed *one, int block)
{
    const int size = qv_element_size(element);
    bool kept[QV_MOST_DOFS];
    find_kept(g->model, g->constraints, element, kept);
    int *row = g->blocks->rows + g->blocks->first_row[block];
    double *value = g->blocks->values + g->blocks->first_value[block];
    for (int i = 0; i < size; i++) {
        if (kept[i])
            *row++ = one->rows[i];
        for (int j = 0; j < size && one->rows[i] >= 0; j++) {
            const double k = one->matrices.stiffness[i * size + j], m = one->matrices.mass[i * size + j];
            if (kept[i] && kept[j] && j <= i)
                *value++ = k;
            else if (!(kept[i] && kept[j]) && one->rows[j] >= 0)
                qv_entries_add(g->arena, element->type->viscous ? &g->damping : &g->stiffness, one->rows[i],
                               one->rows[j], k);
            if (m != 0 && one->rows[j] >= 0)
                qv_entries_add(g->arena, &g->mass, one->rows[i], one->rows[j], m);
        }
    }
}

/* Partial sums are merged like the digits of a binary count, so each entry is copied a few times only. */
static void sum_mass(gathering *g, qv_sparse *partial[32], bool all)
{
    qv_sparse *sum = qv_sparse_from_entries(g->arena, g->model->n_rows, g->model->n_rows, &g->mass);
    g->mass.count = 0;
    int digit = 0;
    for (; digit < 31 && (partial[digit] || all); digit++) {
        qv_sparse *larger = partial[digit] ? qv_sparse_sum(g->arena, 1, sum, 1, partial[digit]) : sum;
        qv_sparse_release(partial[digit] ? sum : NULL);
        qv_sparse_release(partial[digit]);
        partial[digit] = NULL;
        sum = larger;
    }
    partial[digit] = sum;
}

bool qv_gather_blocks(qv_arena *arena, const qv_model *model, const qv_sparse *constraints, qv_assembled *out,
                      qv_blocks *blocks)
{
    const qv_mesh *mesh = model->mesh;
    const int count = mesh->elements.count;
    const ranked *order = rank_elements(arena, mesh);
    qv_computed *batch = qv_computed_create(arena, mesh, BATCH);
    *blocks = (qv_blocks){.count = count,
                          .first_row = QV_NEW(model->arena, int64_t, count + 1),
                          .first_value = QV_NEW(model->arena, int64_t, count + 1)};
    for (int b = 0; b < count && !qv_failed(arena); b++) {
        const int size =
            find_kept(model, constraints, &mesh->elements.items[order[b].element], (bool[QV_MOST_DOFS]){0});
        blocks->first_row[b + 1] = blocks->first_row[b] + size;
        blocks->first_value[b + 1] = blocks->first_value[b] + size * (size + 1) / 2;
    }
    if (qv_failed(arena))
        return false;
    blocks->rows = QV_NEW(model->arena, int, blocks->first_row[count]);
    blocks->values = QV_NEW(model->arena, double, blocks->first_value[count]);
    gathering g = {arena, model, constraints, blocks};
    qv_sparse *partial[32] = {0};
    for (int first = 0; first < count && qv_progress(arena, "computing elements", (double)first / count);
         first += BATCH) {
        const int size = qv_imin(BATCH, count - first);
#pragma omp parallel for schedule(static) if (size == BATCH)
        for (int k = 0; k < size; k++)
            qv_compute_element(model, &mesh->elements.items[order[first + k].element], &batch[k]);
        for (int k = 0; k < size && qv_check_element(arena, mesh, order[first + k].element, &batch[k]); k++)
            distribute(&g, &mesh->elements.items[order[first + k].element], &batch[k], first + k);
        if (g.mass.count > HELD_ENTRIES)
            sum_mass(&g, partial, false);
    }
    sum_mass(&g, partial, true);
    qv_release(g.mass.items);
    *out = (qv_assembled){qv_sparse_from_entries(arena, model->n_rows, model->n_rows, &g.stiffness), partial[31],
                          qv_sparse_from_entries(arena, model->n_rows, model->n_rows, &g.damping)};
    return !qv_failed(arena);
}

/* Without coordinates each component moves on its own. Bare rows have their influences, and all move alike. */
static qv_dof_geometry geometry_of(const qv_model *model, int position)
{
    const qv_dof dof = model->dofs[model->independent_row[position]];
    const qv_node *node = &model->mesh->nodes.items[dof.node];
    qv_dof_geometry geometry = {dof.node};
    geometry.motions[node->kind == QV_NODE_ROW ? QV_RX : dof.component] = 1;
    for (int axis = 0; axis < 3 && node->kind == QV_NODE_ROW; axis++)
        geometry.motions[axis] = model->translation[axis] ? model->translation[axis][position] : 0;
    if (node->kind == QV_NODE_PLACED && dof.component < QV_RX) {
        const int j = (dof.component + 1) % 3, k = (dof.component + 2) % 3;
        const double *origin = model->mesh->nodes.items[0].x;
        geometry.motions[QV_RX + j] = node->x[k] - origin[k];
        geometry.motions[QV_RX + k] = origin[j] - node->x[j];
    }
    return geometry;
}

bool qv_model_iterate(const qv_model *model, qv_pencil *pencil)
{
    qv_dof_geometry *geometry = QV_NEW(model->arena, qv_dof_geometry, model->n_free);
    for (int i = 0; geometry && i < model->n_free; i++)
        geometry[i] = geometry_of(model, i);
    const bool ok = geometry && qv_pencil_iterate(pencil, model->mesh->nodes.count, geometry);
    qv_release(geometry);
    return ok;
}

/* Nodes are grouped as in Vanek, Mandel and Brezina, "Algebraic multigrid by smoothed aggregation for second and fourth
 * order elliptic problems": each with all its neighbours where none is taken, and the rest with a neighbour's group. */
#include "linalg/aggregates.h"

#include "base/context.h"
#include "base/names.h"
#include "base/numeric.h"
#include "linalg/vector.h"

#include <stdlib.h>

#define DEPENDENT 1e-9
#define SIX QV_RIGID_MOTIONS

/* The sets of nodes that are coupled: one for each block, then one for each row of the assembled part. */
static qv_sparse *find_cliques(qv_arena *arena, const qv_pencil *pencil, int n_nodes, const qv_dof_geometry *geometry)
{
    const qv_blocks *blocks = pencil->blocks;
    const qv_sparse *a = pencil->stiffness;
    const int n_blocks = blocks ? blocks->count : 0;
    int *seen = QV_NEW(arena, int, n_nodes);
    qv_sparse *cliques = qv_sparse_create(arena, n_blocks + a->rows, n_nodes,
                                          (blocks ? blocks->first_row[n_blocks] : 0) + qv_sparse_count(a));
    for (int c = 0; c < n_blocks + a->rows && !qv_failed(arena); c++) {
        const int *dofs = c < n_blocks ? blocks->rows + blocks->first_row[c] : a->column + a->start[c - n_blocks];
        const int64_t count =
            c < n_blocks ? qv_block_size(blocks, c) : a->start[c - n_blocks + 1] - a->start[c - n_blocks];
        cliques->start[c + 1] = cliques->start[c];
        for (const int *dof = dofs; dof < dofs + count; seen[geometry[*dof++].node] = c + 1)
            if (seen[geometry[*dof].node] != c + 1)
                cliques->column[cliques->start[c + 1]++] = geometry[*dof].node;
    }
    return qv_failed(arena) ? NULL : cliques;
}

typedef struct {
    const qv_sparse *cliques, *of_node; /* a row's clique counts for its own node alone */
    int *groups;                        /* from 1; negative for a node that joined later */
} grouping;

/* The group of a neighbour that founded or joined one at first, or 0. With `claim`, all of them join that group. */
static int visit_neighbours(const grouping *g, int node, int claim)
{
    for (int64_t p = g->of_node->start[node]; p < g->of_node->start[node + 1]; p++)
        for (int64_t q = g->cliques->start[g->of_node->column[p]]; q < g->cliques->start[g->of_node->column[p] + 1];
             q++) {
            int *group = &g->groups[g->cliques->column[q]];
            if (claim)
                *group = claim;
            else if (*group > 0)
                return *group;
        }
    return 0;
}

static bool group_nodes(qv_arena *scratch, const qv_pencil *pencil, int n_nodes, const qv_dof_geometry *geometry,
                        qv_aggregates *out)
{
    const qv_sparse *cliques = find_cliques(scratch, pencil, n_nodes, geometry);
    const int n_blocks = pencil->blocks ? pencil->blocks->count : 0;
    qv_entries owners = {0};
    for (int c = 0; cliques && c < cliques->rows; c++)
        for (int64_t p = cliques->start[c]; p < cliques->start[c + 1]; p++)
            qv_entries_add(scratch, &owners, cliques->column[p], c,
                           c < n_blocks || cliques->column[p] == geometry[c - n_blocks].node);
    const grouping g = {cliques, cliques ? qv_sparse_from_entries(scratch, n_nodes, cliques->rows, &owners) : NULL,
                        QV_NEW(scratch, int, n_nodes)};
    if (qv_failed(scratch))
        return false;
    for (int i = 0; i < pencil->n; i++) {
        const int node = geometry[i].node;
        if (g.groups[node] == 0 && (i == 0 || geometry[i - 1].node != node) && visit_neighbours(&g, node, 0) == 0)
            visit_neighbours(&g, node, g.groups[node] = ++out->count);
    }
    for (int i = 0; i < pencil->n; i++) {
        int *group = &g.groups[geometry[i].node];
        if (*group == 0)
            *group = -visit_neighbours(&g, geometry[i].node, 0);
        out->of_dof[i] = abs(*group) - 1;
    }
    return true;
}

static double shape_product(const qv_aggregates *a, int group, int j, int k)
{
    double sum = 0;
    for (const int *dof = a->dofs + a->first_dof[group]; dof < a->dofs + a->first_dof[group + 1]; dof++)
        sum += a->shapes[*dof][j] * a->shapes[*dof][k];
    return sum;
}

/* Gram-Schmidt drops the motions that an aggregate lacks, such as the turn of solid nodes about the line through them.
 */
static int orthonormalize(const qv_aggregates *a, int group, const qv_dof_geometry *geometry)
{
    const int *first = a->dofs + a->first_dof[group], *end = a->dofs + a->first_dof[group + 1];
    int kept = 0;
    for (int motion = 0; motion < SIX; motion++) {
        for (const int *dof = first; dof < end; dof++)
            a->shapes[*dof][kept] = geometry[*dof].motions[motion];
        const double before = sqrt(shape_product(a, group, kept, kept));
        for (int k = 0; k < 2 * kept; k++) {
            const double share = shape_product(a, group, kept, k % kept);
            for (const int *dof = first; dof < end; dof++)
                a->shapes[*dof][kept] -= share * a->shapes[*dof][k % kept];
        }
        const double after = sqrt(shape_product(a, group, kept, kept));
        for (const int *dof = first; dof < end; dof++)
            a->shapes[*dof][kept] *= after > DEPENDENT * before ? 1 / after : 0;
        kept += after > DEPENDENT * before;
    }
    return kept;
}

bool qv_aggregate(qv_arena *arena, const qv_pencil *pencil, int n_nodes, const qv_dof_geometry *geometry,
                  qv_aggregates *a)
{
    const int n = pencil->n;
    *a = (qv_aggregates){n, .of_dof = QV_NEW(arena, int, n), .dofs = QV_NEW(arena, int, n),
                         .shapes = qv_allocate(arena, (size_t)n, sizeof *a->shapes)};
    qv_arena *scratch = qv_arena_child(arena);
    if (qv_failed(arena) || !group_nodes(scratch, pencil, n_nodes, geometry, a))
        return false;
    qv_arena_free(scratch);
    a->first_column = QV_NEW(arena, int, a->count + 1);
    a->first_dof = QV_NEW(arena, int, a->count + 2);
    if (qv_failed(arena))
        return false;
    for (int i = 0; i < n; i++)
        a->first_dof[a->of_dof[i] + 2]++;
    for (int group = 0; group < a->count; group++)
        a->first_dof[group + 2] += a->first_dof[group + 1];
    for (int i = 0; i < n; i++)
        a->dofs[a->first_dof[a->of_dof[i] + 1]++] = i;
    for (int group = 0; group < a->count; group++)
        a->first_column[group + 1] = a->n_coarse += orthonormalize(a, group, geometry);
    return true;
}

typedef struct {
    int first, second;
    double values[SIX][SIX];
} coupling;

typedef struct {
    qv_arena *arena;
    const qv_aggregates *aggregates;
    qv_index index;
    QV_LIST(coupling) couplings;
} coarsening;

/* Adds Q_row' times a row of A Q that lies in the columns of one aggregate. */
static void add_outer(coarsening *c, int row, int group, const double product[SIX])
{
    const int own = c->aggregates->of_dof[row];
    const int64_t key = (int64_t)own * c->aggregates->count + group;
    int at = qv_index_find_number(&c->index, key);
    if (at < 0 && QV_PUSH(c->arena, c->couplings, ((coupling){own, group})) &&
        qv_index_put_number(c->arena, &c->index, key, c->couplings.count - 1))
        at = c->couplings.count - 1;
    for (int i = 0; i < SIX && at >= 0; i++)
        for (int j = 0; j < SIX; j++)
            c->couplings.items[at].values[i][j] += c->aggregates->shapes[row][i] * product[j];
}

/* Only couplings to an aggregate that is no later are summed; the others are their transposes. */
static void add_block(coarsening *c, const qv_blocks *blocks, int block)
{
    const int size = qv_block_size(blocks, block), *rows = blocks->rows + blocks->first_row[block],
              *of_dof = c->aggregates->of_dof;
    const double *k = blocks->values + blocks->first_value[block];
    int groups[QV_LARGEST_BLOCK], local[QV_LARGEST_BLOCK], count = 0;
    for (int j = 0; j < size; j++) {
        groups[count] = of_dof[rows[j]];
        for (local[j] = 0; groups[local[j]] != groups[count];)
            local[j]++;
        count += local[j] == count;
    }
    for (int i = 0; i < size; i++) {
        double products[QV_LARGEST_BLOCK][SIX];
        qv_zero((size_t)count * SIX, products[0]);
        for (int j = 0; j < size; j++)
            for (int m = 0; m < SIX; m++)
                products[local[j]][m] +=
                    k[j < i ? i * (i + 1) / 2 + j : j * (j + 1) / 2 + i] * c->aggregates->shapes[rows[j]][m];
        for (int g = 0; g < count; g++)
            if (groups[g] <= of_dof[rows[i]])
                add_outer(c, rows[i], groups[g], products[g]);
    }
}

qv_sparse *qv_coarse_matrix(qv_arena *arena, const qv_aggregates *aggregates, const qv_sparse *a,
                            const qv_blocks *blocks)
{
    coarsening c = {qv_arena_child(arena), aggregates};
    for (int block = 0; blocks && block < blocks->count; block++)
        add_block(&c, blocks, block);
    for (int i = 0; i < a->rows; i++)
        for (int64_t p = a->start[i]; p < a->start[i + 1]; p++) {
            double product[SIX] = {0};
            qv_axpy(SIX, a->value[p], aggregates->shapes[a->column[p]], product);
            if (aggregates->of_dof[a->column[p]] <= aggregates->of_dof[i])
                add_outer(&c, i, aggregates->of_dof[a->column[p]], product);
        }
    qv_entries entries = {0};
    const int *columns = aggregates->first_column;
    for (const coupling *k = c.couplings.items; k < c.couplings.items + c.couplings.count; k++)
        for (int i = columns[k->first]; i < columns[k->first + 1]; i++)
            for (int j = columns[k->second]; j < columns[k->second + 1] && j <= i; j++) {
                const double value = k->values[i - columns[k->first]][j - columns[k->second]];
                qv_entries_add(c.arena, &entries, i, j, value);
                qv_entries_add(c.arena, &entries, j, i, i == j ? 0 : value);
            }
    qv_sparse *coarse =
        qv_failed(arena) ? NULL : qv_sparse_from_entries(arena, aggregates->n_coarse, aggregates->n_coarse, &entries);
    qv_arena_free(c.arena);
    return coarse;
}

QV_VECTORIZED static void restrict_group(const qv_aggregates *a, int group, const qv_panel_row *fine, double *coarse)
{
    qv_panel_row sums[SIX] = {0};
    for (const int *dof = a->dofs + a->first_dof[group]; dof < a->dofs + a->first_dof[group + 1]; dof++)
        for (int m = 0; m < SIX; m++)
            qv_panel_add(a->shapes[*dof][m], &fine[*dof], &sums[m]);
    for (int column = a->first_column[group]; column < a->first_column[group + 1]; column++)
        for (size_t k = 0; k < QV_PANEL; k++)
            coarse[k * a->n_coarse + column] = sums[column - a->first_column[group]].at[k];
}

QV_VECTORIZED static void prolong_group(const qv_aggregates *a, int group, const double *coarse, qv_panel_row *fine)
{
    qv_panel_row moves[SIX] = {0};
    for (int column = a->first_column[group]; column < a->first_column[group + 1]; column++)
        for (size_t k = 0; k < QV_PANEL; k++)
            moves[column - a->first_column[group]].at[k] = coarse[k * a->n_coarse + column];
    for (const int *dof = a->dofs + a->first_dof[group]; dof < a->dofs + a->first_dof[group + 1]; dof++)
        for (int m = 0; m < SIX; m++)
            qv_panel_add(a->shapes[*dof][m], &moves[m], &fine[*dof]);
}

void qv_restrict(const qv_aggregates *a, const qv_panel_row *fine, double *coarse)
{
#pragma omp parallel for schedule(static) if (a->count > 200)
    for (int group = 0; group < a->count; group++)
        restrict_group(a, group, fine, coarse);
}

void qv_prolong(const qv_aggregates *a, const double *coarse, qv_panel_row *fine)
{
#pragma omp parallel for schedule(static) if (a->count > 200)
    for (int group = 0; group < a->count; group++)
        prolong_group(a, group, coarse, fine);
}

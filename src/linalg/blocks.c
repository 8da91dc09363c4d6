#include "linalg/blocks.h"

#include "base/context.h"
#include "base/numeric.h"

#define RUN 128          /* blocks */
#define LAST_COLOUR 63   /* takes the runs that fit no other, one at a time */
#define LEAST_PIVOT 0.01 /* an element that alone holds its nodes is singular */

bool qv_blocks_schedule(qv_arena *arena, qv_blocks *blocks)
{
    const int n_runs = (blocks->count + RUN - 1) / RUN;
    uint64_t *taken = QV_NEW(arena, uint64_t, blocks->n);
    int *colours = QV_NEW(arena, int, n_runs);
    blocks->runs = QV_NEW(arena, int, n_runs);
    blocks->colour_start = QV_NEW(arena, int, LAST_COLOUR + 2);
    for (int i = 0; i < 2; i++)
        blocks->panels[i] = qv_panel_create(arena, blocks->n);
    if (qv_failed(arena))
        return false;
    for (int run = 0; run < n_runs; run++) {
        const int *first = blocks->rows + blocks->first_row[run * RUN],
                  *end = blocks->rows + blocks->first_row[qv_imin((run + 1) * RUN, blocks->count)];
        uint64_t used = 0;
        for (const int *row = first; row < end; row++)
            used |= taken[*row];
        while (colours[run] < LAST_COLOUR && used >> colours[run] & 1)
            colours[run]++;
        for (const int *row = first; row < end; row++)
            taken[*row] |= UINT64_C(1) << colours[run];
        blocks->n_colours = qv_imax(blocks->n_colours, colours[run] + 1);
    }
    for (int colour = 0, count = 0; colour < blocks->n_colours; blocks->colour_start[++colour] = count)
        for (int run = 0; run < n_runs; run++)
            if (colours[run] == colour)
                blocks->runs[count++] = run;
    qv_release(taken);
    qv_release(colours);
    return true;
}

void qv_blocks_add_diagonal(const qv_blocks *blocks, double *diagonal)
{
    for (int b = 0; b < blocks->count; b++)
        for (int i = 0; i < qv_block_size(blocks, b); i++)
            diagonal[blocks->rows[blocks->first_row[b] + i]] +=
                blocks->values[blocks->first_value[b] + i * (i + 3) / 2];
}

typedef struct {
    const qv_blocks *blocks;
    const float *factors;
    const qv_panel_row *x;
    qv_panel_row *y;
} task;

/* The order of the blocks does not depend on the number of threads. */
static void visit_blocks(const task *t, bool backwards, void (*visit)(const task *t, int block))
{
    const qv_blocks *blocks = t->blocks;
    for (int c = 0; c < blocks->n_colours; c++) {
        const int colour = backwards ? blocks->n_colours - 1 - c : c, from = blocks->colour_start[colour],
                  to = blocks->colour_start[colour + 1];
#pragma omp parallel for schedule(dynamic) if (colour < LAST_COLOUR && to - from > 1)
        for (int k = from; k < to; k++) {
            const int first = RUN * blocks->runs[backwards ? from + to - 1 - k : k],
                      count = qv_imin(RUN, blocks->count - first);
            for (int b = 0; b < count; b++)
                visit(t, first + (backwards ? count - 1 - b : b));
        }
    }
}

/* Two rows at a time, which share the loads of x and y. */
QV_VECTORIZED static void multiply_block(const task *t, int block)
{
    const int size = qv_block_size(t->blocks, block), *rows = t->blocks->rows + t->blocks->first_row[block];
    const double *a = t->blocks->values + t->blocks->first_value[block];
    _Alignas(64) qv_panel_row x[QV_LARGEST_BLOCK], y[QV_LARGEST_BLOCK];
    for (int i = 0; i < size; i++)
        qv_panel_set(1, &t->x[rows[i]], &x[i]);
    if (size % 2)
        qv_panel_set(*a++, &x[0], &y[0]);
    for (int i = size % 2; i < size; a += 2 * i + 3, i += 2) {
        const double *b = a + i + 1;
        qv_panel_row upper, lower, first, second;
        qv_panel_set(1, &x[i], &upper);
        qv_panel_set(1, &x[i + 1], &lower);
        qv_panel_set(a[i], &upper, &first);
        qv_panel_add(b[i], &lower, &first);
        qv_panel_set(b[i], &upper, &second);
        qv_panel_add(b[i + 1], &lower, &second);
        for (int j = 0; j < i; j++) {
            const double above = a[j], below = b[j];
            qv_panel_add(above, &x[j], &first);
            qv_panel_add(below, &x[j], &second);
            for (int h = 0; h < 2; h++)
                y[j].halves[h] = y[j].halves[h] + above * upper.halves[h] + below * lower.halves[h];
        }
        qv_panel_set(1, &first, &y[i]);
        qv_panel_set(1, &second, &y[i + 1]);
    }
    for (int i = 0; i < size; i++)
        qv_panel_add(1, &y[i], &t->y[rows[i]]);
}

void qv_blocks_apply_panel(const qv_blocks *blocks, const qv_panel_row *x, qv_panel_row *y)
{
    visit_blocks(&(task){blocks, NULL, x, y}, false, multiply_block);
}

void qv_blocks_apply(const qv_blocks *blocks, int count, const double *x, double *y)
{
    const size_t n = (size_t)blocks->n;
    for (int first = 0; first < count; first += QV_PANEL) {
        qv_panel_load(blocks->n, count - first, x + first * n, blocks->panels[0]);
        qv_panel_load(blocks->n, count - first, y + first * n, blocks->panels[1]);
        qv_blocks_apply_panel(blocks, blocks->panels[0], blocks->panels[1]);
        qv_panel_store(blocks->n, count - first, blocks->panels[1], y + first * n);
    }
}

/* Hughes and Ferencz, "Large-scale vectorized implicit calculations in solid mechanics on a Cray X-MP/48 utilizing EBE
 * preconditioned conjugate gradients". The diagonal is stored as its inverse. */
QV_VECTORIZED static void factor_block(const qv_blocks *blocks, int block, const double *scale, float *out)
{
    const int size = qv_block_size(blocks, block), *rows = blocks->rows + blocks->first_row[block];
    const double *a = blocks->values + blocks->first_value[block];
    double l[QV_LARGEST_BLOCK][QV_LARGEST_BLOCK];
    for (int i = 0; i < size; i++)
        for (int j = 0; j <= i; j++, a++) {
            double sum = i == j ? 1 : *a * scale[rows[i]] * scale[rows[j]];
            for (int k = 0; k < j; k++)
                sum -= l[i][k] * l[j][k];
            l[i][j] = i == j ? 1 / sqrt(qv_max(sum, LEAST_PIVOT)) : sum * l[j][j];
            *out++ = (float)l[i][j];
        }
}

float *qv_blocks_factor(qv_arena *arena, const qv_blocks *blocks, const double *scale)
{
    float *factors = QV_NEW(arena, float, blocks->first_value[blocks->count]);
#pragma omp parallel for schedule(static) if (blocks->count > RUN)
    for (int b = 0; b < (factors ? blocks->count : 0); b++)
        factor_block(blocks, b, scale, factors + blocks->first_value[b]);
    return factors;
}

/* Two sums hide the latency of the additions. */
QV_VECTORIZED static void solve_block(const task *t, int block)
{
    const int size = qv_block_size(t->blocks, block), *rows = t->blocks->rows + t->blocks->first_row[block];
    const float *l = t->factors + t->blocks->first_value[block];
    _Alignas(64) qv_panel_row x[QV_LARGEST_BLOCK];
    for (int i = 0; i < size; l += ++i) {
        qv_panel_row even, odd = {.halves = {{0}}};
        qv_panel_set(1, &t->y[rows[i]], &even);
        for (int j = i % 2; j < i; j += 2) {
            qv_panel_add(-l[j], &x[j], &even);
            qv_panel_add(-l[j + 1], &x[j + 1], &odd);
        }
        if (i % 2)
            qv_panel_add(-l[0], &x[0], &odd);
        qv_panel_add(1, &odd, &even);
        qv_panel_set(l[i], &even, &x[i]);
        qv_panel_set(l[i], &even, &t->y[rows[i]]);
    }
}

QV_VECTORIZED static void solve_transposed_block(const task *t, int block)
{
    const int size = qv_block_size(t->blocks, block), *rows = t->blocks->rows + t->blocks->first_row[block];
    _Alignas(64) qv_panel_row x[QV_LARGEST_BLOCK];
    for (int i = 0; i < size; i++)
        qv_panel_set(1, &t->y[rows[i]], &x[i]);
    for (int i = size - 1; i >= 0; i--) {
        const float *l = t->factors + t->blocks->first_value[block] + i * (i + 1) / 2;
        qv_panel_row solved;
        qv_panel_set(l[i], &x[i], &solved);
        qv_panel_set(1, &solved, &t->y[rows[i]]);
        for (int j = i - 1; j >= 0; j--)
            qv_panel_add(-l[j], &solved, &x[j]);
    }
}

void qv_blocks_sweep(const qv_blocks *blocks, const float *factors, bool transposed, qv_panel_row *x)
{
    visit_blocks(&(task){blocks, factors, NULL, x}, transposed, transposed ? solve_transposed_block : solve_block);
}

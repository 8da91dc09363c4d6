/* A symmetric matrix that is kept as a sum of small dense blocks, one for each element, and is never assembled. */
#ifndef QV_LINALG_BLOCKS_H
#define QV_LINALG_BLOCKS_H

#include "linalg/panel.h"

#include <stdint.h>

#define QV_LARGEST_BLOCK 60

typedef struct {
    int n, count;
    int64_t *first_row, *first_value; /* count + 1 of each */
    int *rows;
    double *values; /* lower triangles, by rows */
    /* Runs of neighbouring blocks, sorted by colour. Those of one colour share no row, so threads can take them at
     * once. */
    int n_colours, *colour_start, *runs;
    qv_panel_row *panels[2]; /* work space */
} qv_blocks;

static inline int qv_block_size(const qv_blocks *blocks, int block)
{
    return (int)(blocks->first_row[block + 1] - blocks->first_row[block]);
}

/* Completes blocks whose rows and values are set. */
bool qv_blocks_schedule(qv_arena *arena, qv_blocks *blocks);
void qv_blocks_add_diagonal(const qv_blocks *blocks, double *diagonal);
/* y += A x */
void qv_blocks_apply_panel(const qv_blocks *blocks, const qv_panel_row *x, qv_panel_row *y);
/* The same for `count` vectors that lie one after another. */
void qv_blocks_apply(const qv_blocks *blocks, int count, const double *x, double *y);

/* The Cholesky factors L_e of I + S (A_e - diag A_e) S, where S is diagonal. Single precision serves a preconditioner.
 */
float *qv_blocks_factor(qv_arena *arena, const qv_blocks *blocks, const double *scale);
/* x = (product of L_e)^-1 x, or the same with its transpose. */
void qv_blocks_sweep(const qv_blocks *blocks, const float *factors, bool transposed, qv_panel_row *x);

#endif

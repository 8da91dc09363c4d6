/* An approximation B of A from rigid aggregates and an element-by-element smoother, and conjugate gradients with it.
 * Fialko, "High-performance aggregation element-by-element Ritz-gradient method for structure dynamic response
 * analysis". */
#ifndef QV_LINALG_TWO_LEVEL_H
#define QV_LINALG_TWO_LEVEL_H

#include "linalg/aggregates.h"

/* Makes the pencil solve without a factor of its own. Its rank and shift are those that the coarse level shows. */
bool qv_pencil_iterate(qv_pencil *pencil, int n_nodes, const qv_dof_geometry *geometry);

/* The paper's x = B^-1 x: the coarse solution, and then steps of steepest descent with the smoother. */
bool qv_smoothed_coarse_solve(const qv_pencil *pencil, int steps, double *x);

#endif

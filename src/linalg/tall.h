/* Products of tall matrices, stored by columns of n rows. The rows are cut into slices by n alone, so the rounding does
 * not depend on the number of threads. A Krylov sequence would amplify that until the bases differ. */
#ifndef QV_LINALG_TALL_H
#define QV_LINALG_TALL_H

#include "base/arena.h"

/* C = V' X, where V has r columns and X has `count`. Those of C are `stride` apart. */
bool qv_tall_inner(qv_arena *arena, int n, int r, int count, const double *v, const double *x, double *c, int stride);

/* X -= V C */
void qv_tall_subtract(int n, int r, int count, const double *v, const double *c, double *x);

#endif

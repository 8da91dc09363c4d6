/* Solves with a symmetric matrix that is not definite. */
#ifndef QV_LINALG_LU_H
#define QV_LINALG_LU_H

#include "linalg/sparse.h"

typedef struct qv_lu qv_lu;

/* NULL on failure, and, with no failure, if the matrix is singular. The matrix is borrowed. */
qv_lu *qv_lu_factor(qv_arena *arena, const qv_sparse *a);
void qv_lu_solve(const qv_lu *lu, int count, double *x);

#endif

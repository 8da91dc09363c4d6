/* The arithmetic of A = L L' on a plan. */
#ifndef QV_LINALG_FACTORIZATION_H
#define QV_LINALG_FACTORIZATION_H

#include "linalg/factor_plan.h"

/* Where a pivot is not positive, its reciprocal is left as 0. */
bool qv_factorize(qv_arena *arena, const qv_factor_plan *plan, const qv_sparse *a, double *values);

/* Solves with one factor, one at a time. */
typedef struct qv_substitution qv_substitution;

qv_substitution *qv_substitution_create(qv_arena *arena, const qv_factor_plan *plan, const double *values);
/* Overwrite `count` right-hand sides, which lie one after another. */
bool qv_substitute(qv_substitution *solver, int count, double *x);

#endif

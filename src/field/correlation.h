/* How alike two solutions are: (a . b)^2 / ((a . a) (b . b)), over all DOFs at each step (MAC), and over all steps for
 * each DOF (TRAC). Static loads and rigid moves of the base are left out. */
#ifndef QV_FIELD_CORRELATION_H
#define QV_FIELD_CORRELATION_H

#include "field/solution.h"

/* A value is NaN where the reference is negligible, and does not count. */
typedef struct {
    int count, worst;
    double *values, average;
} qv_assurance;

typedef struct {
    int spacing;            /* of the output steps that both hold */
    qv_assurance mac, trac; /* TRAC is by row, or by point of the field */
} qv_correlation;

/* Both are of one model and one time grid. With no field it is the relative displacement. */
bool qv_correlate(qv_arena *arena, const qv_solution *a, const qv_solution *reference, const qv_field *field,
                  qv_correlation *correlation);

#endif

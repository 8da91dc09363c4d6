/* The size of a field at many points or times at once. */
#ifndef QV_FIELD_MEASURE_H
#define QV_FIELD_MEASURE_H

#include "model/field.h"

#define QV_LANES 16

/* `values` has a row of QV_LANES for each component, and the rows are `stride` apart. */
void qv_measure_lanes(qv_measure measure, const double *values, int stride, double sizes[QV_LANES]);

/* The same or more, and cheap. */
void qv_measure_bound(qv_measure measure, const double *values, int stride, double sizes[QV_LANES]);

static inline bool qv_bound_is_exact(qv_measure measure)
{
    return !measure.principal && !measure.one_sided;
}

#endif

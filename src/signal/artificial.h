/* Artificial ground accelerations that end at rest. The same seed gives the same record. */
#ifndef QV_SIGNAL_ARTIFICIAL_H
#define QV_SIGNAL_ARTIFICIAL_H

#include "signal/target.h"

typedef struct {
    unsigned long seed;
    double pga; /* in the record's unit */
    double duration, step;
    double ground_frequency, ground_damping; /* Hz, and a fraction of critical */
    const qv_target *target;                 /* in place of those two and the peak; may be NULL */
    double range[2];                         /* of the periods at which it is matched */
} qv_artificial;

/* With a target, `*misfit` is the largest relative difference from it. */
bool qv_record_artificial(qv_arena *arena, const qv_artificial *wanted, qv_record *record, double *misfit);

#endif

/* Bringing a record's spectrum to a target. */
#ifndef QV_SIGNAL_MATCHING_H
#define QV_SIGNAL_MATCHING_H

#include "signal/target.h"

/* Changes an even record, in m/s2, in place. `finish` is applied after every change. `*misfit` is the largest relative
 * difference that is left between the two periods. */
bool qv_match_spectrum(qv_arena *arena, qv_record *record, const qv_target *target, const double range[2],
                       void (*finish)(int count, double *a), double *misfit);

#endif

/* Cycles of a history, and the damage that they do. */
#ifndef QV_SIGNAL_FATIGUE_H
#define QV_SIGNAL_FATIGUE_H

#include "base/arena.h"

typedef struct {
    double range, mean, count; /* 1, or 0.5 for a half cycle */
} qv_cycle;
typedef QV_LIST(qv_cycle) qv_cycles;

/* Rainflow counting to ASTM E1049, 5.4.4. */
bool qv_rainflow(qv_arena *arena, int count, const double *values, qv_cycles *cycles);

/* Straight in logarithms between its points, and beyond them. Ranges below the cut-off do no damage. */
typedef struct {
    qv_doubles cycles, ranges; /* rising, and falling */
    double cutoff;
} qv_sn_curve;

/* Miner's sum. */
double qv_damage(const qv_cycles *cycles, const qv_sn_curve *curve);

#endif

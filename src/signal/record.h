/* A sampled signal, as a file or a generator gives it. */
#ifndef QV_SIGNAL_RECORD_H
#define QV_SIGNAL_RECORD_H

#include "signal/units.h"

typedef struct {
    int count;
    double *values;
    double *times;       /* NULL if the source gives none */
    double step;         /* 0 if the source gives none, or gives times */
    const qv_unit *unit; /* NULL if the source gives none */
} qv_record;

typedef struct {
    unsigned long seed;
    double pga; /* in the record's unit */
    double duration, step;
    double ground_frequency, ground_damping; /* Hz, and a fraction of critical */
} qv_artificial;

/* An artificial ground acceleration that ends at rest. The same seed gives the same record. */
bool qv_record_artificial(qv_arena *arena, const qv_artificial *wanted, qv_record *record);

#endif

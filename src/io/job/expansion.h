/* What `quaver expand` is asked of a stored run, and what comes of it. */
#ifndef QV_IO_JOB_EXPANSION_H
#define QV_IO_JOB_EXPANSION_H

#include "field/sensors.h"
#include "io/job/job.h"
#include "io/result/stored_run.h"

typedef struct {
    qv_study study; /* whose problem holds the new outputs, on the steps of the span */
    qv_trial trial;
    qv_span span;
    qv_doubles frames;  /* the times at which whole fields are wanted */
    qv_sensors sensors; /* none if the stored history is used */
    qv_field candidates;
    qv_ints suggested, components;
} qv_expanded;

bool qv_expand_run(qv_arena *arena, const qv_yaml *root, const char *path, qv_stored_run *run, qv_expanded *expanded);

/* The key `sensors`. */
bool qv_read_sensors(const qv_job_reader *reader, const qv_yaml *map, qv_sensors *sensors);

#endif

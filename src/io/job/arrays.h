/* Matrices and signals that a program hands over in memory. A job names one as {array: NAME} in place of {file: F}. */
#ifndef QV_IO_JOB_ARRAYS_H
#define QV_IO_JOB_ARRAYS_H

#include "io/job/yaml.h"
#include "io/matrix/matrix_file.h"
#include "io/record/record_file.h"

struct qv_array {
    const char *name;
    int rows, cols;
    qv_entries entries; /* those at one position add up */
};

typedef QV_LIST(qv_array) qv_arrays;

/* Each key `array` that names one becomes a key `file` that points to it. */
void qv_bind_arrays(qv_yaml *node, const qv_arrays *arrays);

/* Both copy the values. */
bool qv_array_as_matrix(qv_arena *arena, const qv_array *array, qv_stored_matrix *matrix);
bool qv_array_as_record(qv_arena *arena, const qv_array *array, const qv_record_hints *hints, qv_record *record);

#endif

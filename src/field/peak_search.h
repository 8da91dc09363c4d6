/* The exact peak over time at every point of a field that is linear in a short vector y(t). */
#ifndef QV_FIELD_PEAK_SEARCH_H
#define QV_FIELD_PEAK_SEARCH_H

#include "model/field.h"

typedef struct {
    double *peaks, *times;
} qv_envelope;

/* A run of steps, halved again and again. */
typedef struct {
    int count, width;
    const double *times, *rows;
    double *scales; /* the largest size of each entry of y */
    /* For the interval whose middle is each step: how far each entry strays from zero, and then from its chord, over
     * its scale. */
    float *extents;
} qv_step_tree;

bool qv_step_tree_create(qv_arena *arena, int count, int width, const double *times, const double *rows,
                         qv_step_tree *tree);
void qv_step_tree_release(const qv_step_tree *tree);

/* Raise the envelope to the peaks of this run. `shapes` holds the displacement for each entry of y, as a field's
 * `evaluate` takes it. The entries from `skip[0]` up to `skip[1]` are left out. */
bool qv_search_peaks(qv_arena *arena, const qv_field *field, const double *shapes, const int skip[2],
                     const qv_step_tree *tree, qv_envelope envelope);

#endif

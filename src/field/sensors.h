/* From a few measured histories to the whole field: O'Callahan, Avitabile and Riemer's SEREP, with Tikhonov's
 * regularisation. */
#ifndef QV_FIELD_SENSORS_H
#define QV_FIELD_SENSORS_H

#include "field/replay.h"

/* The shapes that a response is taken to be made of, as columns of y: those of the supports' motions, then the others
 * by their importance. They are the lowest modes, each with unit strain energy, or the principal shapes of the stored
 * response. */
typedef struct {
    int count, n_supports;
    double *columns;
} qv_shape_set;

bool qv_choose_shapes(qv_arena *arena, const qv_solution *solution, bool of_response, qv_shape_set *shapes);

typedef struct {
    int count;
    const qv_probe *probes;
    const double *noise; /* of each; 0 to weigh it by its own size */
    int n_samples;
    double step;
    double *values; /* channel after channel, as displacements or strains */
    int n_shapes;   /* besides those of the supports; 0 to choose */
    double ridge;   /* of the largest singular value; negative to choose */
    double condition;
    double *errors; /* of each channel as the others predict it: root mean square, over its own */
} qv_sensors;

/* Replaces the solution's history. What is left to choose is chosen to make the mean of those errors least. */
bool qv_fit_sensors(qv_arena *arena, const qv_shape_set *shapes, qv_sensors *sensors, qv_solution *solution);

/* The points of a field that tell the first `count` shapes apart best, in order. With each goes its component. */
bool qv_suggest_sensors(qv_arena *arena, const qv_solution *solution, const qv_shape_set *shapes, const qv_field *field,
                        int count, qv_ints *points, qv_ints *components);

#endif

/* Modes of a pencil: exact ones, or the best that a set of vectors holds. */
#ifndef QV_LINALG_EIGEN_H
#define QV_LINALG_EIGEN_H

#include "linalg/subspace.h"

/* Shapes with X' M X = diag(mass) and X' K X = diag(stiffness), by ascending frequency. The first n_finite have unit
 * mass, and the others have none. A rigid-body mode has a stiffness of exactly 0. */
typedef struct {
    int n, size, n_finite;
    double *shapes; /* n x size */
    double *mass, *stiffness;
} qv_eigenbasis;

/* Vectors with their projected matrices, whose columns are `stride` apart. */
typedef struct {
    int size, stride;
    const double *vectors, *stiffness, *mass;
} qv_projection;

qv_projection qv_subspace_leading(const qv_subspace *space, int size);

/* Rayleigh-Ritz; only the lowest `most` shapes are formed. */
bool qv_ritz_modes(qv_arena *arena, const qv_pencil *pencil, qv_projection projection, int most, qv_eigenbasis *modes);

/* Every mode, by dense algebra. */
bool qv_all_modes(qv_arena *arena, const qv_pencil *pencil, qv_eigenbasis *modes);

/* The lowest `count` modes, or all the finite ones if there are fewer. */
bool qv_lowest_modes(qv_arena *arena, const qv_pencil *pencil, int count, qv_eigenbasis *modes);

/* The same with the pencil's preconditioner alone, which is the way that it takes if the pencil iterates. */
bool qv_gradient_modes(qv_arena *arena, const qv_pencil *pencil, int count, qv_eigenbasis *modes);

double qv_mode_hertz(const qv_eigenbasis *modes, int mode);

#endif

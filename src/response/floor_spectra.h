/* Light oscillators that ride on acceleration histories, and follow every internal step. */
#ifndef QV_RESPONSE_FLOOR_SPECTRA_H
#define QV_RESPONSE_FLOOR_SPECTRA_H

#include "response/problem.h"
#include "signal/spectrum.h"

#define QV_STEP_LENGTHS 64

typedef struct {
    qv_arena *arena;
    const qv_problem *problem;
    double *states, *peaks;
    qv_oscillator_step *steps[QV_STEP_LENGTHS]; /* by the binary exponent of their length, which halvings keep apart */
} qv_floor_spectra;

/* A step from one set of the probes' values to the next. */
bool qv_floor_spectra_advance(qv_floor_spectra *spectra, double step, const double *before, const double *after);

#endif

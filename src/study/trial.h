/* One solution of a problem, with one basis and one step, and how far two of them lie apart. */
#ifndef QV_STUDY_TRIAL_H
#define QV_STUDY_TRIAL_H

#include "field/expansion.h"

typedef struct {
    const qv_system *system;
    const qv_response *response;
    const qv_envelope *envelopes;
    double amplitudes[QV_N_ORDERS]; /* about the largest motion of any DOF */
} qv_trial;

/* A relative error, and the output that has it. */
typedef struct {
    double error;
    const char *kind, *name; /* "history", "contact" or "envelope"; NULL if the error is 0 */
} qv_discrepancy;

static inline qv_discrepancy qv_worse(qv_discrepancy a, qv_discrepancy b)
{
    return b.error > a.error ? b : a;
}

static inline qv_discrepancy qv_weighted(qv_discrepancy a, double factor)
{
    a.error *= factor;
    return a;
}

qv_trial *qv_trial_run(qv_arena *arena, qv_system *system, const qv_expansion *expansion, int level, double most_steps);

/* The largest difference in any reported peak, measured as the tolerance is, against the better trial. */
qv_discrepancy qv_trial_difference(const qv_trial *trial, const qv_trial *better);

/* How much a history's peak may rise between two steps. */
qv_discrepancy qv_trial_roughness(const qv_trial *trial);

/* The largest difference between displacement histories at any output step, over their peak. */
double qv_trial_phase_difference(const qv_trial *trial, const qv_trial *better);

/* The relative difference in the root of the mean strain energy. */
double qv_trial_energy_difference(const qv_trial *trial, const qv_trial *better);

#endif

/* One integration of a system over the whole time. */
#ifndef QV_RESPONSE_RESPONSE_H
#define QV_RESPONSE_RESPONSE_H

#include "response/system.h"

typedef struct {
    double peak, time, min, max, final;
    double ceiling; /* the peak that the curvature between steps allows */
} qv_extremes;

typedef struct {
    int closures;
    double peak_force, time;
    double clearance; /* the least distance from closing; 0 once it has closed */
} qv_contact_record;

typedef struct {
    int contact;
    double time, end; /* of closing and of opening; `end` is the run's if it stays closed */
    double speed, peak_force;
} qv_event;

typedef enum {
    QV_ENERGY_INITIAL,
    QV_ENERGY_INPUT,
    QV_ENERGY_KINETIC,
    QV_ENERGY_STRAIN,
    QV_ENERGY_DAMPED,
    QV_ENERGY_CONTACT,
    QV_N_ENERGIES
} qv_energy_kind;
extern const char *const qv_energy_names[];

/* Arrays over time have a row for each output step, from t = 0. */
typedef struct {
    int level;
    bool complete;  /* false if it ran out of steps */
    double n_steps; /* tried, rejected ones too */
    qv_extremes *extremes;
    qv_contact_record *contacts;
    int n_events;
    qv_event *events; /* the first closures */
    double *histories;
    double *ordinates; /* of the floor spectra */
    double *energies;
    double *states[QV_N_ORDERS];     /* z, z' and z''; NULL if they are too many. The full model keeps z alone, */
    int state_stride;                /* at every so many output steps. */
    double *amplitudes[QV_N_ORDERS]; /* the largest of each coordinate */
} qv_response;

/* Receives every accepted step, in runs. A row is z, then g of each deforming motion, then 1. */
typedef struct {
    int capacity; /* rows in a run */
    bool (*take)(void *user, int count, const double *times, const double *rows);
    void *user;
} qv_step_sink;

static inline int qv_step_width(const qv_system *system)
{
    return system->size + system->equations->deforming.count + 1;
}

/* `level` sets the longest step, and with it the care taken over contact. The sink may be NULL. */
qv_response *qv_integrate(qv_arena *arena, qv_system *system, int level, double most_steps, const qv_step_sink *sink);

#endif

/* New outputs from a stored solution, with no new solve. */
#ifndef QV_FIELD_REPLAY_H
#define QV_FIELD_REPLAY_H

#include "field/peak_search.h"
#include "field/solution.h"

/* Output steps, `spacing` apart. */
typedef struct {
    int first, count, spacing;
} qv_span;

/* Those that the solution holds between two times. */
qv_span qv_solution_span(const qv_solution *solution, double from, double to);

bool qv_probe_has_rates(const qv_probe *probe);
/* What each entry of y, or of its rate of this order, adds to a probe. */
void qv_probe_weights(const qv_solution *solution, const qv_probe *probe, qv_order order, double *weights);

/* The histories, extremes and floor spectra of a problem's probes. */
qv_response *qv_replay_histories(qv_arena *arena, const qv_solution *solution, const qv_problem *problem, qv_span span);
bool qv_replay_envelope(qv_arena *arena, const qv_solution *solution, const qv_field *field, qv_span span,
                        qv_envelope *envelope);

/* The stored step that is nearest to a time. */
int qv_nearest_step(const qv_solution *solution, double time);
/* The displacement at that step, on the model's rows, and then the static load. */
double *qv_replay_state(qv_arena *arena, const qv_solution *solution, qv_frame frame, double time);
/* A field at each of its points in that state. One that is a single component keeps its sign. */
double *qv_replay_field(qv_arena *arena, const qv_solution *solution, const qv_field *field, double time);

#endif

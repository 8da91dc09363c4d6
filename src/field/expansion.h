/* From the steps of an integration to envelopes over the whole model. */
#ifndef QV_FIELD_EXPANSION_H
#define QV_FIELD_EXPANSION_H

#include "field/peak_search.h"
#include "response/response.h"

typedef struct {
    const qv_system *system;
    double *shapes; /* for each entry of a step's row, on the model's rows; NULL for the full model */
} qv_expansion;

bool qv_expansion_create(qv_arena *arena, const qv_system *system, qv_expansion *expansion);

/* Integrate, and give an envelope for each of the problem's fields. */
qv_response *qv_integrate_fields(qv_arena *arena, qv_system *system, const qv_expansion *expansion, int level,
                                 double most_steps, qv_envelope **envelopes);

/* Raise an envelope to the peaks of `count` of the 2 QV_LANES columns of `u`. */
void qv_scan_field(const qv_field *field, const double *u, int count, const double *times, qv_envelope envelope);

/* The point with the largest peak. */
int qv_envelope_top(const qv_field *field, qv_envelope envelope);

#endif

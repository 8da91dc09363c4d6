/* Strain and stress in solids and shells. */
#ifndef QV_MODEL_CONTINUUM_H
#define QV_MODEL_CONTINUUM_H

#include "model/sites.h"

bool qv_field_add_continua(qv_arena *arena, const qv_model *model, const qv_field_kind *kind,
                           bool at_integration_points, qv_field *field);

/* The components of the kind's measure, site after site, on the model's rows and the static load. */
qv_sparse *qv_site_rows(qv_arena *arena, const qv_model *model, const qv_field_kind *kind, const qv_sites *sites);

#endif

/* The group `model` of results.h5: all that recovery needs, without the stiffness and mass of the free DOFs. */
#ifndef QV_IO_RESULT_MODEL_STORE_H
#define QV_IO_RESULT_MODEL_STORE_H

#include "io/result/hdf.h"
#include "io/result/hdf_input.h"
#include "model/model.h"

/* The columns of `model/properties`, in order, as offsets of doubles. The last three are the two components and
 * `up_is_width`. */
#define QV_PROPERTY_REALS 29
#define QV_PROPERTY_COLUMNS (QV_PROPERTY_REALS + 3)
void qv_property_reals(qv_property *property, double *reals[QV_PROPERTY_REALS]);

void qv_store_model(qv_hdf *file, qv_arena *arena, const qv_model *model);
qv_model *qv_load_model(qv_hdf_input *file, qv_arena *arena, qv_place place);

#endif

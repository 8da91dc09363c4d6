/* The fields that a job can name, and how each is made of a tensor. */
#ifndef QV_MODEL_FIELD_KIND_H
#define QV_MODEL_FIELD_KIND_H

#include "model/element.h"

typedef enum { QV_SOURCE_DISPLACEMENT, QV_SOURCE_STRAIN, QV_SOURCE_STRESS } qv_field_source;
typedef enum {
    QV_VIEW_LARGEST,
    QV_VIEW_COMPONENT,
    QV_VIEW_VON_MISES,
    QV_VIEW_TENSION,
    QV_VIEW_COMPRESSION
} qv_field_view;

typedef struct {
    const char *name;
    qv_field_source source;
    qv_field_view view;
    int component; /* of the vector or the tensor, in global axes */
} qv_field_kind;

/* With the components in three runs a, b and c, the size is sqrt((max |a| + |b|)^2 + |c|^2).
 * If `principal`, they are a tensor, and the size is its largest |eigenvalue|.
 * If `one_sided`, a and the eigenvalues keep their signs, and a negative size counts as 0.
 * All are convex, which lets an envelope bound one time by others. */
typedef struct {
    int n_largest, n_added, n_beside;
    bool principal, one_sided;
} qv_measure;

static inline int qv_measure_components(qv_measure measure)
{
    return measure.principal ? QV_TENSOR : measure.n_largest + measure.n_added + measure.n_beside;
}

/* NULL if there is none. */
const qv_field_kind *qv_field_kind_find(const char *name);
const char *qv_suggest_field(qv_arena *arena, const char *name);

/* Each component that the measure takes, from the strain tensor. */
typedef struct {
    double of[QV_TENSOR][QV_TENSOR];
} qv_tensor_map;

qv_measure qv_tensor_measure(const qv_field_kind *kind);
qv_tensor_map qv_tensor_map_of(const qv_field_kind *kind, const qv_material *material);

#endif

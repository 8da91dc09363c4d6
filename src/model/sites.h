/* The places at which solids and shells give their strain. */
#ifndef QV_MODEL_SITES_H
#define QV_MODEL_SITES_H

#include "model/field.h"

typedef struct {
    int element;
    qv_spot spot;
} qv_sample;

/* The value at point p is the mean of the samples from first[p] up to first[p + 1]. */
typedef struct {
    QV_LIST(qv_point) points;
    qv_ints first;
    QV_LIST(qv_sample) samples;
} qv_sites;

/* Every integration point of a family's elements. */
bool qv_integration_sites(qv_arena *arena, const qv_mesh *mesh, qv_family family, qv_sites *sites);
/* Every node, or only that one unless it is -1. Elements are averaged where they are alike and shells lie in line. */
bool qv_nodal_sites(qv_arena *arena, const qv_mesh *mesh, qv_family family, int only_node, qv_sites *sites);

#endif

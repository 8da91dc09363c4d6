/* What can be seen of a mesh: its bars, its shells, and the outer faces of its solids, by their corners. */
#ifndef QV_MODEL_SURFACE_H
#define QV_MODEL_SURFACE_H

#include "model/element.h"

typedef struct {
    int element, count, nodes[4];
} qv_facet;
typedef QV_LIST(qv_facet) qv_facets;

bool qv_mesh_surface(qv_arena *arena, const qv_mesh *mesh, qv_facets *facets);

#endif

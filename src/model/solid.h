/* Isoparametric solids. */
#ifndef QV_MODEL_SOLID_H
#define QV_MODEL_SOLID_H

#include "model/solid_shape.h"

/* NULL if no solid has that name, and on failure. */
const qv_element_type *qv_solid_type_create(qv_arena *arena, const char *name);

/* Whether its strain follows from the gradients of its nodes' functions alone. */
bool qv_solid_has_gradients(const qv_element_type *type);
/* The gradient of the displacement is the sum over the nodes of u_a gradients[a]'. */
void qv_solid_gradients(const qv_mesh *mesh, const qv_element *element, qv_spot spot, double out[][3]);

#endif

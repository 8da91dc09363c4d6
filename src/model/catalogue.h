/* Element types by the names that Abaqus and CalculiX give them. */
#ifndef QV_MODEL_CATALOGUE_H
#define QV_MODEL_CATALOGUE_H

#include "model/element.h"

/* NULL if the name is unknown, and on failure. A type with no `matrices` is one that a mesh may hold as the outline of
 * its other elements, and that cannot carry load. */
const qv_element_type *qv_mesh_element_type(qv_mesh *mesh, const char *name);

/* The supported names, for a message. */
extern const char qv_supported_elements[];

#endif

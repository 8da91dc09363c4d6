/* Where the points of a field lie. */
#ifndef QV_FIELD_PLACES_H
#define QV_FIELD_PLACES_H

#include "model/field.h"

/* That of its node, or the middle of its element. False if it has none. */
bool qv_point_position(const qv_mesh *mesh, const qv_point *point, double x[3]);

/* At each node the largest in size of the values there, or in its elements; NaN where there is none. */
double *qv_node_values(qv_arena *arena, const qv_mesh *mesh, const qv_field *field, const double *values);

#define QV_HOT_SPOTS 8

/* The points of the largest peaks that lie a tenth of the field's extent apart. Returns how many there are. */
int qv_find_hot_spots(qv_arena *arena, const qv_mesh *mesh, const qv_field *field, const double *peaks,
                      int spots[QV_HOT_SPOTS]);

/* Keep only the points at the marked nodes, or in elements that have no others. */
bool qv_field_restrict(qv_arena *arena, const qv_mesh *mesh, const bool *marked, qv_field *field);

#endif

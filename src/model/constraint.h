/* Linear constraints, and their elimination. */
#ifndef QV_MODEL_CONSTRAINT_H
#define QV_MODEL_CONSTRAINT_H

#include "model/model.h"

/* The sum of the terms is zero, for motions measured from the ground. The first DOF follows the others if it can. */
bool qv_mesh_add_equation(qv_mesh *mesh, int count, const qv_term *terms, qv_place place);
/* These components of a node move with a rigid body at the master. Its rotations do only if it has any.
 * `normal` is -1, or the axis across a diaphragm, whose rigid motion is that in its plane. */
bool qv_mesh_add_rigid_link(qv_mesh *mesh, int master, int node, unsigned components, int normal, qv_place place);
/* u(first) = u(second) */
bool qv_mesh_add_tie(qv_mesh *mesh, qv_dof first, qv_dof second, bool optional, qv_place place);

/* Add the DOFs that the constraints bring to the nodes' own. */
bool qv_add_constraint_components(qv_arena *arena, const qv_mesh *mesh, unsigned *masks);
/* The square matrix T with rows = T rows, whose columns are empty for the rows that follow others. */
qv_sparse *qv_eliminate_constraints(qv_arena *arena, const qv_model *model);
/* T' A T, without what is left of cancellation. Releases A. */
qv_sparse *qv_constrained(qv_arena *arena, const qv_sparse *t, qv_sparse *a);

#endif

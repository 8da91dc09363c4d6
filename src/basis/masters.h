/* What the methods with master DOFs share. */
#ifndef QV_BASIS_MASTERS_H
#define QV_BASIS_MASTERS_H

#include "basis/basis.h"

/* Those of the job; or the kept DOFs, and then those at which the modes differ most. `modes` may be NULL. */
bool qv_choose_masters(qv_arena *arena, const qv_basis_request *request, const qv_eigenbasis *modes, qv_ints *masters);
/* Append DOFs until there are `count`, each where the shapes have the most kinetic energy that the earlier ones do not
 * explain. */
bool qv_pick_dofs(qv_arena *arena, const qv_eigenbasis *modes, const double *mass_diagonal, int count, qv_ints *dofs);

/* The structure with its masters held. */
typedef struct {
    int n_slaves, *slaves;
    const qv_pencil *pencil; /* NULL if every DOF is a master */
} qv_held;

/* Sets the size and the vectors of a reduction that has its masters: T = [I; -K_ss^-1 K_sm]. Room is left for `extra`
 * more. */
bool qv_static_shapes(qv_arena *arena, qv_arena *scratch, const qv_basis_request *request, int extra, qv_held *held,
                      qv_reduction *reduction);
/* x_s += factor K_ss^-1 f_s, for `count` vectors on all DOFs. */
bool qv_add_held_response(qv_arena *arena, const qv_held *held, int n, int count, double factor, const double *f,
                          double *x);

/* The job's `size` of lowest modes, the masters, and the modes' rows at them, whose condition is checked. */
typedef struct {
    qv_eigenbasis modes;
    double *at_masters, *inverse;
} qv_master_modes;

bool qv_find_master_modes(qv_arena *arena, const qv_basis_request *request, qv_reduction *reduction,
                          qv_master_modes *found);

#endif

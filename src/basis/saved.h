/* A basis that is kept for later jobs, which then need no factorization. */
#ifndef QV_BASIS_SAVED_H
#define QV_BASIS_SAVED_H

#include "basis/basis.h"

#define QV_FINGERPRINT 4

/* What is written. The vectors are the Krylov ones of the loads and contacts, and then other static shapes. */
typedef struct {
    double fingerprint[QV_FINGERPRINT], shift;
    qv_eigenbasis modes;
    int n_krylov, n_vectors;
    double *vectors;
    bool exact;
} qv_basis_record;

extern const qv_basis_method qv_basis_saved;

/* Sums over the stiffness and the mass, in which every entry counts whatever its size. */
void qv_model_fingerprint(qv_model *model, double fingerprint[QV_FINGERPRINT]);
/* Gives the model a pencil that solves within the saved vectors, and rejects a load that needs more. */
const qv_saved_basis *qv_restore_basis(qv_model *model, const qv_basis_record *record, qv_place place);
/* Whether every load and contact is one that the vectors were made for. */
bool qv_check_saved_basis(qv_arena *arena, const qv_basis_request *request);

#endif

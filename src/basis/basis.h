/* The table of basis methods. Each named method is one file and one constant entry. */
#ifndef QV_BASIS_BASIS_H
#define QV_BASIS_BASIS_H

#include "linalg/eigen.h"
#include "model/model.h"

typedef struct qv_basis_method qv_basis_method;

typedef struct {
    qv_place place;
    const qv_basis_method *method;
    int size;     /* 0 if the job gives none */
    int max_size; /* for auto */
    bool enrich;
} qv_basis_settings;

/* What the basis has to serve. Rows and vectors are on the free DOFs. */
typedef struct {
    qv_model *model;
    qv_basis_settings settings;
    const qv_sparse *loads, *contacts;
    const double *start[2]; /* initial displacement and velocity, or NULL */
} qv_basis_request;

/* The method's own vectors T, with u = T q. */
typedef struct {
    int size;
    double *vectors;
    double *stiffness, *mass; /* T' K T and T' M T; a method may leave them to be projected */
} qv_reduction;

struct qv_basis_method {
    const char *name;
    bool needs_size;

    /* NULL for `auto` and `full`, which are not one fixed set of vectors. */
    bool (*build)(qv_arena *arena, const qv_basis_request *request, qv_reduction *reduction);
};

extern const qv_basis_method qv_basis_auto, qv_basis_full, qv_basis_modal, qv_basis_ritz;

/* Ends with NULL. */
extern const qv_basis_method *const qv_basis_methods[];

/* Rejects a name that is not in the table. */
const qv_basis_method *qv_basis_method_find(qv_arena *arena, const char *name, qv_place place);

/* A named method's vectors, enriched if asked, with their matrices. */
bool qv_basis_reduce(qv_arena *arena, const qv_basis_request *request, qv_reduction *reduction);

/* The modes of a reduced model, as shapes of the whole. */
bool qv_reduction_modes(qv_arena *arena, const qv_basis_request *request, const qv_reduction *reduction,
                        qv_eigenbasis *modes);

/* Add the static responses to the wanted rows, or to all if `wanted` is NULL. */
bool qv_add_static_vectors(qv_subspace *space, const qv_sparse *rows, const bool *wanted);

/* Add those to the loads, and the initial conditions. */
bool qv_add_load_vectors(qv_subspace *space, const qv_basis_request *request);

/* The first `size` vectors of a subspace, copied. */
bool qv_reduction_of(qv_arena *arena, const qv_subspace *space, int size, qv_reduction *reduction);

#endif

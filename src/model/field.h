/* Quantities over the whole model. At each point a few components are linear in the displacement, and a measure makes
 * one size of them. */
#ifndef QV_MODEL_FIELD_H
#define QV_MODEL_FIELD_H

#include "model/field_kind.h"
#include "model/model.h"
#include "signal/units.h"

#define QV_MOST_COMPONENTS 8

typedef struct {
    int node, element; /* -1 where there is none */
    int number;        /* of a recovery matrix's row, or of an integration point; 0 if neither */
    const char *side;  /* of a shell, or NULL */
} qv_point;

typedef struct qv_field_part qv_field_part;
struct qv_field_part {
    int n_points;
    qv_point *points;
    qv_measure measure;

    /* The components at a point, a row of `width` for each, from displacements `u` with as many columns. `u` is stored
     * by rows: the model's, and then one that tells how much of the static load each column carries. */
    void (*evaluate)(const qv_field_part *part, int point, int width, const double *u, double *out);
    const void *data;
};

typedef struct {
    const char *name;
    qv_dimension dimension;
    bool relative; /* leaves out the motion that the supports impose */
    int n_points;
    QV_LIST(qv_field_part) parts;
} qv_field;

/* Its points may be none, if the model has no element that gives it. */
bool qv_field_create(qv_arena *arena, const qv_model *model, const qv_field_kind *kind, bool at_integration_points,
                     qv_field *field);

/* The rows of all recovery matrices of that name, on the model's rows and the static load; NULL if there is none. */
qv_sparse *qv_recovery_matrix(qv_arena *arena, const qv_model *model, const char *name);
bool qv_field_of_matrix(qv_arena *arena, const char *name, const qv_sparse *matrix, qv_field *field);

/* Add a part whose components are the rows of a matrix, point after point. */
bool qv_field_add_rows(qv_arena *arena, qv_field *field, qv_measure measure, qv_point *points, const qv_sparse *rows);

const qv_point *qv_field_point(const qv_field *field, int index);

#endif

/* Forces, stresses and strains at the ends of beams, trusses and connectors. */
#ifndef QV_MODEL_MEMBER_H
#define QV_MODEL_MEMBER_H

#include "model/field.h"

/* A sum of section forces: weights of N, Vy, Vz, T, My and Mz. */
typedef struct {
    double of[QV_N_COMPONENTS];
} qv_force_weights;

/* The normal stress at a point of the section, or with `as_strain` the strain. */
qv_force_weights qv_fibre_weights(const qv_property *property, double y, double z, bool as_strain);

/* Add `count` rows from `first_row` on, whose columns are the model's rows and then the static load. */
bool qv_member_rows(qv_arena *arena, const qv_model *model, const qv_element *element, int end, int count,
                    const qv_force_weights *weights, int first_row, qv_entries *entries);

/* Whether every beam's section has a size, without which it has no strain. */
bool qv_has_fibres(const qv_mesh *mesh);
/* The extreme fibre at both ends of every beam and truss. Von Mises adds the largest shear from torsion to it. */
bool qv_field_add_members(qv_arena *arena, const qv_model *model, const qv_field_kind *kind, qv_field *field);

#endif

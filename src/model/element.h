/* The kinds of element. Each is one constant entry, and any element's matrices can be had on their own. */
#ifndef QV_MODEL_ELEMENT_H
#define QV_MODEL_ELEMENT_H

#include "model/mesh.h"

#define QV_MOST_NODES 20
#define QV_MOST_DOFS 60
#define QV_MEMBER_DOFS 12

typedef enum { QV_FAMILY_POINT, QV_FAMILY_CONNECTOR, QV_FAMILY_MEMBER, QV_FAMILY_SHELL, QV_FAMILY_SOLID } qv_family;

/* Square, in global axes, with DOF `per_node * node + component`. They arrive zeroed. */
typedef struct {
    double *stiffness, *mass;
} qv_element_matrices;

/* The force and moment on a cut, in local axes: N, Vy, Vz, T, My, Mz = rows u + offset. Tension is positive. */
typedef struct {
    double rows[QV_N_COMPONENTS][QV_MEMBER_DOFS];
    double offset[QV_N_COMPONENTS];
} qv_section_forces;

struct qv_element_type {
    const char *name;
    qv_family family;
    int n_nodes, per_node;
    bool viscous; /* what it gives as a stiffness is a damping */

    /* Returns NULL, or what is wrong with the element. */
    const char *(*matrices)(const qv_mesh *mesh, const qv_element *element, qv_element_matrices out);

    /* The DOFs that it brings to one of its nodes; NULL for all `per_node`. */
    unsigned (*components)(const qv_mesh *mesh, const qv_element *element, int corner);

    /* At end 0 or 1 of a member or connector; `out` arrives zeroed. */
    void (*section_forces)(const qv_mesh *mesh, const qv_element *element, int end, qv_section_forces *out);

    const void *shape; /* the family's own tables */
};

extern const qv_element_type qv_beam, qv_truss, qv_spring, qv_dashpot, qv_point_mass;

static inline int qv_element_size(const qv_element *element)
{
    return element->type->n_nodes * element->type->per_node;
}

/* The unit vector from the first node to the second, and the distance. */
double qv_element_axis(const qv_mesh *mesh, const qv_element *element, double axis[3]);

/* Turn a matrix on local triples of DOFs into global axes. The rows of `axes` are the local unit vectors. */
void qv_rotate_to_global(int size, double axes[3][3], double *matrix);

#endif

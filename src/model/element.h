/* The kinds of element. Each is one constant entry, and any element's matrices can be had on their own. */
#ifndef QV_MODEL_ELEMENT_H
#define QV_MODEL_ELEMENT_H

#include "model/mesh.h"

#define QV_MOST_NODES 20
#define QV_MOST_DOFS 60
#define QV_MEMBER_DOFS 12

/* A symmetric tensor is xx, yy, zz, xy, yz, zx. Its shears are half the engineering ones. */
#define QV_TENSOR 6
static const int qv_tensor_axes[QV_TENSOR][2] = {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {1, 2}, {2, 0}};
typedef double qv_strain_rows[QV_TENSOR][QV_MOST_DOFS];

/* A node or an integration point of an element, from 0. */
typedef struct {
    int index;
    bool at_node;
    int side; /* of a shell: 1 along its normal, or -1 */
} qv_spot;

typedef enum { QV_FAMILY_POINT, QV_FAMILY_CONNECTOR, QV_FAMILY_MEMBER, QV_FAMILY_SHELL, QV_FAMILY_SOLID } qv_family;

/* Square, in global axes, with DOF `per_node * node + component`. They arrive zeroed.
 * The mass of a solid or a shell may be NULL, if it is not wanted. */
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
    int n_corners, n_points; /* of a solid or a shell */
    bool viscous;            /* what it gives as a stiffness is a damping */

    /* Returns NULL, or what is wrong with the element. */
    const char *(*matrices)(const qv_mesh *mesh, const qv_element *element, qv_element_matrices out);

    /* The DOFs that it brings to one of its nodes; NULL for all `per_node`. */
    unsigned (*components)(const qv_mesh *mesh, const qv_element *element, int corner);

    /* At end 0 or 1 of a member or connector; `out` arrives zeroed. */
    void (*section_forces)(const qv_mesh *mesh, const qv_element *element, int end, qv_section_forces *out);

    /* Of a solid or a shell: the strain in global axes, from its DOFs; `out` arrives zeroed. */
    void (*strains)(const qv_mesh *mesh, const qv_element *element, qv_spot spot, qv_strain_rows out);
    const void *shape; /* the family's own tables */
};

extern const qv_element_type qv_beam, qv_truss, qv_spring, qv_dashpot, qv_point_mass, qv_shell_triangle, qv_shell_quad;

static inline int qv_element_size(const qv_element *element)
{
    return element->type->n_nodes * element->type->per_node;
}

/* The unit vector from the first node to the second, and the distance. */
double qv_element_axis(const qv_mesh *mesh, const qv_element *element, double axis[3]);

/* Turn a matrix on local triples of DOFs into global axes. The rows of `axes` are the local unit vectors. */
void qv_rotate_to_global(int size, double axes[3][3], double *matrix);
void qv_rotate_row(int size, double axes[3][3], double *row);
/* The unit normal, about which the corners run anticlockwise, and the area. */
double qv_shell_normal(const qv_mesh *mesh, const qv_element *element, double normal[3]);

/* Eliminate the DOFs from `kept` on, whose rows then hold what qv_condense_row() needs. False if they have no
 * stiffness. */
bool qv_condense(int size, int kept, double *k);
/* Turn a linear function of all the DOFs into one of those that are kept. */
void qv_condense_row(int size, int kept, const double *k, double *row);

#endif

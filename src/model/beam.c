/* The two-node Timoshenko beam, whose shape functions solve the static equations exactly: Friedman and Kosmatka,
 * "An improved two-node Timoshenko beam finite element". */
#include "model/element.h"

#include "base/numeric.h"

#define SIZE QV_MEMBER_DOFS
#define PARALLEL 1e-3 /* the sine of the angle */

typedef double local_matrix[SIZE][SIZE];

/* Local x runs along the beam and z along the depth. False if `up` lies along the beam. */
static bool local_axes(const qv_mesh *mesh, const qv_element *element, double axes[3][3])
{
    const double *given = qv_element_property(mesh, element)->up;
    double up[3] = {given[0], given[1], given[2]};
    qv_element_axis(mesh, element, axes[0]);
    if (qv_normalize3(up) == 0) {
        const int vertical = qv_vertical_axis(mesh), sideways = mesh->plane_normal == 0 ? 1 : 0;
        up[1 - qv_square(axes[0][vertical]) > PARALLEL * PARALLEL ? vertical : sideways] = 1;
    }
    if (qv_element_property(mesh, element)->up_is_width) {
        const double width[3] = {up[0], up[1], up[2]};
        qv_cross3(axes[0], width, up);
    }
    qv_cross3(up, axes[0], axes[1]);
    const bool distinct = qv_normalize3(axes[1]) > PARALLEL / 2;
    qv_cross3(axes[0], axes[1], axes[2]);
    return distinct;
}

/* Stretching or twisting. */
static void add_rod(int dof, double stiffness, double mass, bool lumped, local_matrix k, local_matrix m)
{
    for (int a = dof; a < SIZE; a += QV_N_COMPONENTS)
        for (int b = dof; b < SIZE; b += QV_N_COMPONENTS) {
            k[a][b] = a == b ? stiffness : -stiffness;
            m[a][b] = lumped ? (a == b) * mass / 2 : (1 + (a == b)) * mass / 6;
        }
}

typedef struct {
    int deflection, rotation;
    double slope_sign; /* dv/dx over the rotation */
    double inertia, shear_area;
} bending_plane;

static void add_bending(const qv_property *property, bending_plane plane, double length, bool lumped, local_matrix k,
                        local_matrix m)
{
    static const double points[4] = {0.0694318442029737, 0.3300094782075719, 0.6699905217924281, 0.9305681557970263};
    static const double weights[4] = {0.1739274225687269, 0.3260725774312731, 0.3260725774312731, 0.1739274225687269};
    const qv_material *material = &property->material;
    const double l = length, ei = material->young * plane.inertia;
    const double phi = plane.shear_area > 0 ? 12 * ei / (qv_shear_modulus(material) * plane.shear_area * l * l) : 0;
    const double line_mass = material->density * property->section.area + property->added_mass;
    const double rotary_mass = material->density * plane.inertia;
    const int dofs[4] = {plane.deflection, plane.rotation, plane.deflection + 6, plane.rotation + 6};
    const double sign[4] = {1, plane.slope_sign, 1, plane.slope_sign};
    const double stiffness[4][4] = {{12, 6 * l, -12, 6 * l},
                                    {6 * l, (4 + phi) * l * l, -6 * l, (2 - phi) * l * l},
                                    {-12, -6 * l, 12, -6 * l},
                                    {6 * l, (2 - phi) * l * l, -6 * l, (4 + phi) * l * l}};
    for (int a = 0; a < 4; a++) {
        for (int b = 0; b < 4; b++)
            k[dofs[a]][dofs[b]] = sign[a] * sign[b] * stiffness[a][b] * ei / (l * l * l * (1 + phi));
        if (lumped)
            m[dofs[a]][dofs[a]] = (a % 2 ? rotary_mass : line_mass) * l / 2;
    }
    for (int g = 0; g < 4 && !lumped; g++) {
        const double s = points[g], s2 = s * s, s3 = s2 * s, weight = weights[g] * l / qv_square(1 + phi);
        const double v[4] = {2 * s3 - 3 * s2 - phi * s + 1 + phi, l * (s3 - (2 + phi / 2) * s2 + (1 + phi / 2) * s),
                             -2 * s3 + 3 * s2 + phi * s, l * (s3 - (1 - phi / 2) * s2 - phi / 2 * s)};
        const double theta[4] = {6 * (s2 - s) / l, 3 * s2 - (4 + phi) * s + 1 + phi, 6 * (s - s2) / l,
                                 3 * s2 - (2 - phi) * s};
        for (int a = 0; a < 4; a++)
            for (int b = 0; b < 4; b++)
                m[dofs[a]][dofs[b]] +=
                    sign[a] * sign[b] * weight * (line_mass * v[a] * v[b] + rotary_mass * theta[a] * theta[b]);
    }
}

static void local_matrices(const qv_mesh *mesh, const qv_element *element, local_matrix k, local_matrix m)
{
    const qv_property *property = qv_element_property(mesh, element);
    const qv_material *material = &property->material;
    const qv_section *section = &property->section;
    double axis[3];
    const double length = qv_element_axis(mesh, element, axis);
    add_rod(QV_UX, material->young * section->area / length,
            (material->density * section->area + property->added_mass) * length, mesh->lumped, k, m);
    add_rod(QV_RX, qv_shear_modulus(material) * section->torsion / length,
            material->density * (section->iy + section->iz) * length, mesh->lumped, k, m);
    add_bending(property, (bending_plane){QV_UY, QV_RZ, 1, section->iz, section->shear_y}, length, mesh->lumped, k, m);
    add_bending(property, (bending_plane){QV_UZ, QV_RY, -1, section->iy, section->shear_z}, length, mesh->lumped, k, m);
}

static const char *beam_matrices(const qv_mesh *mesh, const qv_element *element, qv_element_matrices out)
{
    double axes[3][3];
    if (qv_element_axis(mesh, element, axes[0]) == 0)
        return "its two nodes are at the same place; move one, or join them with a spring";
    if (!local_axes(mesh, element, axes))
        return "the direction given for its section lies along the beam; choose one across it";
    local_matrices(mesh, element, (double(*)[SIZE])out.stiffness, (double(*)[SIZE])out.mass);
    qv_rotate_to_global(SIZE, axes, out.stiffness);
    qv_rotate_to_global(SIZE, axes, out.mass);
    return NULL;
}

/* The end forces are K u less the weight M g that the beam carries between its nodes. */
static void beam_section_forces(const qv_mesh *mesh, const qv_element *element, int end, qv_section_forces *out)
{
    double axes[3][3];
    local_matrix k = {{0}}, m = {{0}};
    local_axes(mesh, element, axes);
    local_matrices(mesh, element, k, m);
    const double sign = end == 0 ? -1 : 1;
    for (int c = 0; c < QV_N_COMPONENTS; c++) {
        const int dof = QV_N_COMPONENTS * end + c;
        for (int j = 0; j < SIZE; j++) {
            for (int i = 0; i < 3; i++)
                out->rows[c][j - j % 3 + i] += sign * k[dof][j] * axes[j % 3][i];
            if (j % QV_N_COMPONENTS < 3)
                out->offset[c] -= sign * m[dof][j] * qv_dot3(axes[j % 3], mesh->gravity);
        }
    }
}

const qv_element_type qv_beam = {.name = "beam",
                                 .family = QV_FAMILY_MEMBER,
                                 .n_nodes = 2,
                                 .per_node = QV_N_COMPONENTS,
                                 .matrices = beam_matrices,
                                 .section_forces = beam_section_forces};

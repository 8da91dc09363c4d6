/* Flat shells. The quadrilateral bends as in Bathe and Dvorkin, "A four-node plate bending element based on
 * Mindlin/Reissner plate theory and a mixed interpolation" (MITC4), and has incompatible modes in its plane. The
 * triangle bends as in Katili, "A new discrete Kirchhoff-Mindlin element based on Mindlin-Reissner plate theory and
 * assumed shear strain fields" (DKMT), and has constant strain in its plane. The drilling term is that of Hughes and
 * Brezzi, "On drilling degrees of freedom".
 *
 * In local axes u = z beta_x and v = z beta_y, with beta_x = theta_y and beta_y = -theta_x. */
#include "base/numeric.h"
#include "linalg/vector.h"
#include "model/element.h"

#include <string.h>

#define MOST_DOFS 28 /* six at each corner, and four bubbles */
#define SHEAR_FACTOR (5.0 / 6)
#define DRILLING 1e-3         /* of the shear modulus */
#define DRILLING_INERTIA 1e-4 /* of the rotary inertia: puts its own modes above the thickness-shear ones */

enum { MEMBRANE = 0, BENDING = 3, SHEAR = 6, DRILL = 8, N_STRAINS };

typedef struct {
    const qv_property *property;
    int n, size, enhanced; /* corners, DOFs, and DOFs with the bubbles */
    double axes[3][3];
    double x[4][3]; /* local, from the centre; z is the height above the middle surface */
} shell;

typedef struct {
    double area, value[4], slope[4][2];
    double strains[N_STRAINS][MOST_DOFS];
} sample;

static const double corner_signs[4][2] = {{-1, -1}, {1, -1}, {1, 1}, {-1, 1}};

static bool place(const qv_mesh *mesh, const qv_element *element, shell *s)
{
    const int n = element->type->n_nodes;
    *s = (shell){qv_element_property(mesh, element), n, QV_N_COMPONENTS * n, n == 4 ? MOST_DOFS : QV_N_COMPONENTS * n};
    if (qv_shell_normal(mesh, element, s->axes[2]) == 0)
        return false;
    qv_subtract3(qv_element_position(mesh, element, 2), qv_element_position(mesh, element, 0), s->axes[0]);
    qv_normalize3(s->axes[0]);
    qv_cross3(s->axes[2], s->axes[0], s->axes[1]);
    for (int a = 0; a < n; a++) {
        for (int b = 0; b < n; b++) {
            double offset[3];
            qv_subtract3(qv_element_position(mesh, element, a), qv_element_position(mesh, element, b), offset);
            for (int d = 0; d < 3; d++)
                s->x[a][d] += qv_dot3(offset, s->axes[d]) / n;
        }
        s->x[a][2] += s->property->offset * s->property->thickness;
    }
    return true;
}

/* Adds `factor` times the shear along an edge, times its length: w_j - w_i + mean beta . (x_j - x_i). */
static void add_edge_shear(const shell *s, int i, double factor, double *row)
{
    const int j = (i + 1) % s->n;
    for (int end = 0; end < 2; end++) {
        double *dofs = row + QV_N_COMPONENTS * (end ? j : i);
        dofs[QV_UZ] += end ? factor : -factor;
        dofs[QV_RY] += factor * (s->x[j][0] - s->x[i][0]) / 2;
        dofs[QV_RX] -= factor * (s->x[j][1] - s->x[i][1]) / 2;
    }
}

/* The membrane strains and the spin of a function whose DOFs are u and v. */
static void add_stretch(sample *p, int dof, const double slope[2])
{
    p->strains[MEMBRANE][dof] = p->strains[MEMBRANE + 2][dof + 1] = slope[0];
    p->strains[MEMBRANE + 1][dof + 1] = p->strains[MEMBRANE + 2][dof] = slope[1];
    p->strains[DRILL][dof] = slope[1] / 2;
    p->strains[DRILL][dof + 1] = -slope[0] / 2;
}

/* Sets the rows det J grad xi_d, and returns det J. */
static double quad_cofactors(const shell *s, const double xi[2], double natural[4][2], double cofactors[2][2])
{
    double t[2][2] = {{0}};
    for (int a = 0; a < 4; a++)
        for (int d = 0; d < 2; d++) {
            natural[a][d] = corner_signs[a][d] * (1 + corner_signs[a][1 - d] * xi[1 - d]) / 4;
            qv_axpy(2, natural[a][d], s->x[a], t[d]);
        }
    memcpy(cofactors, (const double[2][2]){{t[1][1], -t[1][0]}, {-t[0][1], t[0][0]}}, sizeof t);
    return t[0][0] * t[1][1] - t[0][1] * t[1][0];
}

static void sample_quad(const shell *s, int index, sample *p)
{
    const double xi[2] = {corner_signs[index][0] / sqrt(3), corner_signs[index][1] / sqrt(3)};
    double natural[4][2], centre[2][2], c[2][2];
    quad_cofactors(s, (const double[]){0, 0}, natural, centre);
    const double area = p->area = quad_cofactors(s, xi, natural, c);
    const double edge_shares[4] = {1 - xi[1], 1 + xi[0], -1 - xi[1], xi[0] - 1};
    for (int a = 0; a < 4; a++) {
        p->value[a] = (1 + corner_signs[a][0] * xi[0]) * (1 + corner_signs[a][1] * xi[1]) / 4;
        for (int i = 0; i < 2; i++) {
            p->slope[a][i] = (natural[a][0] * c[0][i] + natural[a][1] * c[1][i]) / area;
            add_edge_shear(s, a, edge_shares[a] / 4 * c[a % 2][i] / area, p->strains[SHEAR + i]);
        }
    }
    for (int d = 0; d < 2; d++)
        add_stretch(p, s->size + 2 * d,
                    (const double[]){-2 * xi[d] * centre[d][0] / area, -2 * xi[d] * centre[d][1] / area});
}

/* An edge's shear e is shared between a quadratic rotation, -1.5 e / (L (1 + phi)), and true shear, e phi / (1 + phi).
 */
static void sample_triangle(const shell *s, int index, sample *p)
{
    const double twice =
        (s->x[1][0] - s->x[0][0]) * (s->x[2][1] - s->x[0][1]) - (s->x[2][0] - s->x[0][0]) * (s->x[1][1] - s->x[0][1]);
    p->area = twice / 6;
    for (int a = 0; a < 3; a++) {
        const double *next = s->x[(a + 1) % 3], *last = s->x[(a + 2) % 3];
        p->value[a] = a == index ? 2.0 / 3 : 1.0 / 6;
        p->slope[a][0] = (next[1] - last[1]) / twice;
        p->slope[a][1] = (last[0] - next[0]) / twice;
    }
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3;
        const double edge[2] = {s->x[j][0] - s->x[i][0], s->x[j][1] - s->x[i][1]}, length2 = qv_dot(2, edge, edge);
        const double phi =
            2 * qv_square(s->property->thickness) / (SHEAR_FACTOR * (1 - s->property->material.poisson) * length2);
        for (int d = 0; d < 2; d++) {
            const double forth = p->value[i] * p->slope[j][d], back = p->value[j] * p->slope[i][d];
            const double bend = -6 * (forth + back) / (length2 * (1 + phi));
            add_edge_shear(s, i, (forth - back) * phi / (1 + phi), p->strains[SHEAR + d]);
            add_edge_shear(s, i, bend * edge[d], p->strains[BENDING + d]);
            add_edge_shear(s, i, bend * edge[1 - d], p->strains[BENDING + 2]);
        }
    }
}

static void take_sample(const shell *s, int index, sample *p)
{
    *p = (sample){0};
    (s->n == 4 ? sample_quad : sample_triangle)(s, index, p);
    for (int a = 0; a < s->n; a++) {
        const int dof = QV_N_COMPONENTS * a;
        add_stretch(p, dof, p->slope[a]);
        p->strains[DRILL][dof + QV_RZ] = p->value[a];
        p->strains[BENDING][dof + QV_RY] += p->slope[a][0];
        p->strains[BENDING + 1][dof + QV_RX] -= p->slope[a][1];
        p->strains[BENDING + 2][dof + QV_RY] += p->slope[a][1];
        p->strains[BENDING + 2][dof + QV_RX] -= p->slope[a][0];
    }
}

static void add_outer(int size, double factor, const double *a, const double *b, double *k)
{
    for (int i = 0; i < size; i++)
        if (a[i] != 0)
            qv_axpy(size, factor * a[i], b, k + i * size);
}

/* With the bubbles condensed out. False if the element is folded. */
static bool integrate_stiffness(const shell *s, const sample *samples, double *k)
{
    const qv_material *material = &s->property->material;
    const double t = s->property->thickness, nu = material->poisson, shear = qv_shear_modulus(material) * t;
    const double stretch = material->young * t / (1 - nu * nu), bend = t * t / 12;
    const double moduli[N_STRAINS] = {stretch,
                                      stretch,
                                      shear,
                                      bend * stretch,
                                      bend * stretch,
                                      bend * shear,
                                      SHEAR_FACTOR * shear,
                                      SHEAR_FACTOR * shear,
                                      DRILLING * shear};
    qv_zero((size_t)s->enhanced * s->enhanced, k);
    for (const sample *p = samples; p < samples + s->n; p++) {
        if (!(p->area > 0))
            return false;
        for (int c = 0; c < N_STRAINS; c++) {
            add_outer(s->enhanced, p->area * moduli[c], p->strains[c], p->strains[c], k);
            if (c < SHEAR && c % 3 < 2)
                add_outer(s->enhanced, p->area * moduli[c] * nu, p->strains[c], p->strains[c % 3 ? c - 1 : c + 1], k);
        }
    }
    return qv_condense(s->enhanced, s->size, k);
}

static void integrate_mass(const shell *s, const sample *samples, bool lumped, double *m)
{
    const double t = s->property->thickness, plain = s->property->material.density * t, rotary = plain * t * t / 12;
    const double mass = plain + s->property->added_mass,
                 inertias[QV_N_COMPONENTS] = {mass, mass, mass, rotary, rotary, DRILLING_INERTIA * rotary};
    for (const sample *p = samples; p < samples + s->n; p++)
        for (int i = 0; i < s->size; i++)
            for (int b = 0, c = i % QV_N_COMPONENTS; b < s->n; b++)
                m[i * s->size + (lumped ? i : QV_N_COMPONENTS * b + c)] +=
                    p->area * inertias[c] * p->value[i / QV_N_COMPONENTS] * p->value[b];
}

/* A node that stands off the middle surface, by warp or offset, holds it by a rigid arm: u_mid = u - z beta. */
static void add_arms(const shell *s, double *row, size_t stride)
{
    for (int a = 0; a < s->n; a++, row += QV_N_COMPONENTS * stride) {
        row[QV_RY * stride] -= s->x[a][2] * row[QV_UX * stride];
        row[QV_RX * stride] += s->x[a][2] * row[QV_UY * stride];
    }
}

static void to_nodes(shell *s, double *matrix)
{
    for (int i = 0; i < s->size; i++)
        add_arms(s, matrix + i * s->size, 1);
    for (int j = 0; j < s->size; j++)
        add_arms(s, matrix + j, (size_t)s->size);
    qv_rotate_to_global(s->size, s->axes, matrix);
}

static bool prepare(const qv_mesh *mesh, const qv_element *element, shell *s, sample *samples, double *k)
{
    if (!place(mesh, element, s))
        return false;
    for (int g = 0; g < s->n; g++)
        take_sample(s, g, &samples[g]);
    return integrate_stiffness(s, samples, k);
}

static const char *shell_matrices(const qv_mesh *mesh, const qv_element *element, qv_element_matrices out)
{
    shell s;
    sample samples[4];
    double k[MOST_DOFS * MOST_DOFS];
    if (!prepare(mesh, element, &s, samples, k))
        return "it is folded or has no area; list its nodes in order round its edge, or mesh it again";
    for (int i = 0; i < s.size; i++)
        qv_copy((size_t)s.size, k + i * s.enhanced, out.stiffness + i * s.size);
    to_nodes(&s, out.stiffness);
    if (out.mass) {
        integrate_mass(&s, samples, mesh->lumped, out.mass);
        to_nodes(&s, out.mass);
    }
    return NULL;
}

/* Sample g lies towards corner g. */
static double share_of_sample(int n, qv_spot spot, int g)
{
    if (!spot.at_node)
        return g == spot.index;
    if (n == 3)
        return g == spot.index ? 5.0 / 3 : -1.0 / 3;
    return (1 + sqrt(3) * corner_signs[g][0] * corner_signs[spot.index][0]) *
           (1 + sqrt(3) * corner_signs[g][1] * corner_signs[spot.index][1]) / 4;
}

/* A surface is in plane stress, which sets the strain through the thickness. */
static void shell_strains(const qv_mesh *mesh, const qv_element *element, qv_spot spot, qv_strain_rows out)
{
    shell s;
    sample samples[4];
    double k[MOST_DOFS * MOST_DOFS], local[3][MOST_DOFS] = {{0}};
    if (!prepare(mesh, element, &s, samples, k))
        return;
    const double nu = s.property->material.poisson, *x = s.axes[0], *y = s.axes[1], *z = s.axes[2];
    for (int c = 0; c < 3; c++) {
        for (int g = 0; g < s.n; g++) {
            const double share = share_of_sample(s.n, spot, g);
            qv_axpy(s.enhanced, share, samples[g].strains[MEMBRANE + c], local[c]);
            qv_axpy(s.enhanced, share * spot.side * s.property->thickness / 2, samples[g].strains[BENDING + c],
                    local[c]);
        }
        qv_condense_row(s.enhanced, s.size, k, local[c]);
        add_arms(&s, local[c], 1);
        qv_rotate_row(s.size, s.axes, local[c]);
    }
    for (int c = 0; c < QV_TENSOR; c++) {
        const int i = qv_tensor_axes[c][0], j = qv_tensor_axes[c][1];
        const double thinning = -nu / (1 - nu) * z[i] * z[j];
        qv_axpy(s.size, x[i] * x[j] + thinning, local[0], out[c]);
        qv_axpy(s.size, y[i] * y[j] + thinning, local[1], out[c]);
        qv_axpy(s.size, (x[i] * y[j] + y[i] * x[j]) / 2, local[2], out[c]);
    }
}

#define SHELL(type_name, corners)                                                                           \
    {                                                                                                       \
        .name = (type_name), .family = QV_FAMILY_SHELL, .n_nodes = (corners), .per_node = QV_N_COMPONENTS,  \
        .n_corners = (corners), .n_points = (corners), .matrices = shell_matrices, .strains = shell_strains \
    }

const qv_element_type qv_shell_triangle = SHELL("S3", 3), qv_shell_quad = SHELL("S4", 4);

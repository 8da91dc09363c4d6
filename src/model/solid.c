/* Incompatible modes: Taylor, Beresford and Wilson, "A non-conforming element for stress analysis". Mean strain and
 * hourglass vectors: Flanagan and Belytschko, "A uniform strain hexahedron and quadrilateral with orthogonal hourglass
 * control". */
#include "model/solid.h"

#include "base/numeric.h"
#include "linalg/vector.h"

#include <string.h>

#define BUBBLES 3
#define BRICK_DOFS 24
#define ENHANCED_DOFS (BRICK_DOFS + 3 * BUBBLES)
#define HOURGLASS 0.005 /* of the shear modulus */
#define FOLDED 0.005    /* of the volume */
#define TRACE 1e-3      /* of the full rule's stiffness, in a reduced quadratic brick */

typedef struct {
    const qv_solid_shape *shape;
    double x[QV_MOST_NODES][3]; /* from the first node, which spares digits */
} solid;

/* dN / dx at a point, and the volume that the point stands for. */
typedef struct {
    double volume, of[QV_MOST_NODES][3];
} gradients;

static void place(const qv_mesh *mesh, const qv_element *element, solid *s)
{
    s->shape = element->type->shape;
    for (int a = 0; a < s->shape->n_nodes; a++)
        qv_subtract3(qv_element_position(mesh, element, a), qv_element_position(mesh, element, 0), s->x[a]);
}

/* Sets the rows det J grad xi_d, and returns det J. */
static inline double find_cofactors(const solid *s, const qv_quadrature_point *point, double cofactors[3][3])
{
    double tangents[3][3] = {{0}};
    for (int a = 1; a < s->shape->n_nodes; a++)
        for (int d = 0; d < 3; d++)
            for (int i = 0; i < 3; i++)
                tangents[d][i] += point->slope[a][d] * s->x[a][i];
    for (int d = 0; d < 3; d++)
        qv_cross3(tangents[(d + 1) % 3], tangents[(d + 2) % 3], cofactors[d]);
    return qv_dot3(tangents[0], cofactors[0]);
}

QV_VECTORIZED static void at_point(const solid *s, const qv_quadrature_point *point, gradients *g)
{
    double cofactors[3][3];
    const double determinant = find_cofactors(s, point, cofactors), inverse = determinant != 0 ? 1 / determinant : 0;
    g->volume = determinant * point->weight;
    for (int a = 0; a < s->shape->n_nodes; a++)
        for (int i = 0; i < 3; i++)
            g->of[a][i] = inverse * (point->slope[a][0] * cofactors[0][i] + point->slope[a][1] * cofactors[1][i] +
                                     point->slope[a][2] * cofactors[2][i]);
}

static void find_mean(const solid *s, gradients *mean)
{
    const qv_quadrature *rule = &s->shape->mass;
    *mean = (gradients){0};
    for (int p = 0; p < rule->count; p++) {
        gradients g;
        at_point(s, &rule->points[p], &g);
        mean->volume += g.volume;
        for (int a = 0; a < s->shape->n_nodes; a++)
            qv_axpy(3, g.volume, g.of[a], mean->of[a]);
    }
    for (int a = 0; a < s->shape->n_nodes; a++)
        qv_scale(3, 1 / mean->volume, mean->of[a]);
}

/* The gradients of 1 - xi_d^2 follow the nodes'. They take the centre's Jacobian, so that their mean is zero. */
static void add_bubbles(const solid *s, const qv_quadrature_point *point, gradients *g)
{
    qv_quadrature_point centre = {0};
    double cofactors[3][3];
    for (int p = 0; p < 8; p++)
        for (int a = 0; a < 8; a++)
            qv_axpy(3, 1.0 / 8, s->shape->stiffness.points[p].slope[a], centre.slope[a]);
    find_cofactors(s, &centre, cofactors);
    for (int d = 0; d < BUBBLES; d++)
        for (int i = 0; i < 3; i++)
            g->of[8 + d][i] = -2 * point->xi[d] * cofactors[d][i] * point->weight / g->volume;
}

static void at_stiffness_point(const solid *s, int index, gradients *g)
{
    const qv_quadrature_point *point = &s->shape->stiffness.points[index];
    if (s->shape->kind == QV_SOLID_MEAN)
        find_mean(s, g);
    else
        at_point(s, point, g);
    if (s->shape->kind == QV_SOLID_INCOMPATIBLE)
        add_bubbles(s, point, g);
}

/* G_ai,bj += volume dN_a/dx_i dN_b/dx_j */
QV_VECTORIZED static void add_products(int size, double volume, const gradients *g, double *products)
{
    const double *flat = (const double *)g->of;
    for (int i = 0; i < size; i++) {
        const double factor = volume * flat[i];
#pragma omp simd
        for (int j = 0; j < size; j++)
            products[i * size + j] += factor * flat[j];
    }
}

/* K_ai,bj = lambda G_ai,bj + mu G_aj,bi + mu delta_ij G_ak,bk, in place. */
QV_VECTORIZED static void apply_hooke(int size, const qv_material *material, double *k)
{
    const double mu = qv_shear_modulus(material), lambda = qv_lame_modulus(material);
    for (int a = 0; a < size; a += 3)
        for (int b = 0; b < size; b += 3) {
            double *block = k + a * size + b, g[3][3];
            for (int i = 0; i < 3; i++)
                for (int j = 0; j < 3; j++)
                    g[i][j] = block[i * size + j];
            const double trace = g[0][0] + g[1][1] + g[2][2];
            for (int i = 0; i < 3; i++)
                for (int j = 0; j < 3; j++)
                    block[i * size + j] = lambda * g[i][j] + mu * (g[j][i] + (i == j ? trace : 0));
        }
}

/* False if the element is inverted. `k` arrives zeroed. */
static bool integrate_stiffness(const solid *s, const qv_material *material, int size, double *k)
{
    const double trace = s->shape->kind == QV_SOLID_REDUCED ? TRACE : 0;
    gradients g;
    for (int p = 0; p < s->shape->stiffness.count; p++) {
        at_stiffness_point(s, p, &g);
        if (!(g.volume > 0))
            return false;
        add_products(size, (1 - trace) * g.volume, &g, k);
    }
    for (int p = 0; p < s->shape->mass.count && trace > 0; p++) {
        at_point(s, &s->shape->mass.points[p], &g);
        add_products(size, trace * qv_max(g.volume, 0), &g, k);
    }
    apply_hooke(size, material, k);
    return true;
}

static void add_hourglass_stiffness(const solid *s, const qv_material *material, double *k)
{
    static const double patterns[4][8] = {{1, 1, -1, -1, -1, -1, 1, 1},
                                          {1, -1, -1, 1, -1, 1, 1, -1},
                                          {1, -1, 1, -1, 1, -1, 1, -1},
                                          {-1, 1, -1, 1, 1, -1, 1, -1}};
    gradients mean;
    find_mean(s, &mean);
    const double *flat = (const double *)mean.of;
    const double stiffness = HOURGLASS * qv_shear_modulus(material) * mean.volume * qv_dot(BRICK_DOFS, flat, flat) / 8;
    for (int mode = 0; mode < 4; mode++) {
        double moment[3] = {0}, gamma[8]; /* the pattern, less what a linear field has of it */
        for (int a = 0; a < 8; a++)
            qv_axpy(3, patterns[mode][a], s->x[a], moment);
        for (int a = 0; a < 8; a++)
            gamma[a] = patterns[mode][a] - qv_dot3(moment, mean.of[a]);
        for (int i = 0; i < BRICK_DOFS; i++)
            for (int j = i % 3; j < BRICK_DOFS; j += 3)
                k[i * BRICK_DOFS + j] += stiffness * gamma[i / 3] * gamma[j / 3];
    }
}

/* Lumping takes the row sums of a linear element. Those of a quadratic one can be negative, so its diagonal is scaled.
 */
QV_VECTORIZED static void integrate_mass(const solid *s, double density, bool lumped, double *m)
{
    const int n = s->shape->n_nodes, size = 3 * n;
    double scalar[QV_MOST_NODES][QV_MOST_NODES], cofactors[3][3], total = 0, diagonal = 0;
    qv_zero((size_t)n * QV_MOST_NODES, (double *)scalar);
    for (const qv_quadrature_point *point = s->shape->mass.points; point < s->shape->mass.points + s->shape->mass.count;
         point++) {
        const double mass = density * point->weight * qv_max(find_cofactors(s, point, cofactors), 0);
        total += mass;
        for (int a = 0; a < n; a++) {
            diagonal += mass * qv_square(point->value[a]);
#pragma omp simd
            for (int b = 0; b < n; b++)
                scalar[a][b] += mass * point->value[a] * point->value[b];
        }
    }
    const bool scaled = lumped && n > s->shape->n_corners;
    for (int a = 0; a < n && total > 0; a++)
        for (int b = 0; b < n; b++)
            for (int i = 0; i < 3; i++)
                m[(3 * a + i) * size + 3 * (lumped ? a : b) + i] += !scaled  ? scalar[a][b]
                                                                    : a == b ? scalar[a][a] * total / diagonal
                                                                             : 0;
}

/* A curved element may fold over at a tip, but no further. */
static bool is_tangled(const solid *s)
{
    double volumes[2] = {0}, cofactors[3][3];
    for (int p = 0; p < s->shape->mass.count && s->shape->mass.count != s->shape->stiffness.count; p++) {
        const double volume = s->shape->mass.points[p].weight * find_cofactors(s, &s->shape->mass.points[p], cofactors);
        volumes[volume < 0] += fabs(volume);
    }
    return volumes[1] > FOLDED * volumes[0];
}

static bool enhanced_stiffness(const solid *s, const qv_material *material, double *enhanced)
{
    qv_zero((size_t)ENHANCED_DOFS * ENHANCED_DOFS, enhanced);
    return integrate_stiffness(s, material, ENHANCED_DOFS, enhanced) &&
           qv_condense(ENHANCED_DOFS, BRICK_DOFS, enhanced);
}

/* The bubbles move mass too, as they follow the nodes. */
static void integrate_enhanced_mass(const solid *s, double density, const double *enhanced, double *m)
{
    for (const qv_quadrature_point *point = s->shape->mass.points; point < s->shape->mass.points + s->shape->mass.count;
         point++) {
        double cofactors[3][3];
        const double mass = density * point->weight * find_cofactors(s, point, cofactors);
        for (int i = 0; i < 3; i++) {
            double row[ENHANCED_DOFS] = {0};
            for (int a = 0; a < 8 + BUBBLES; a++)
                row[3 * a + i] = a < 8 ? point->value[a] : 1 - qv_square(point->xi[a - 8]);
            qv_condense_row(ENHANCED_DOFS, BRICK_DOFS, enhanced, row);
            for (int j = 0; j < BRICK_DOFS; j++)
                qv_axpy(BRICK_DOFS, mass * row[j], row, m + j * BRICK_DOFS);
        }
    }
}

static const char *solid_matrices(const qv_mesh *mesh, const qv_element *element, qv_element_matrices out)
{
    const qv_material *material = &qv_element_property(mesh, element)->material;
    solid s;
    place(mesh, element, &s);
    double enhanced[ENHANCED_DOFS * ENHANCED_DOFS];
    const bool has_bubbles = s.shape->kind == QV_SOLID_INCOMPATIBLE;
    if (is_tangled(&s) || !(has_bubbles ? enhanced_stiffness(&s, material, enhanced)
                                        : integrate_stiffness(&s, material, 3 * s.shape->n_nodes, out.stiffness)))
        return "it is inverted or flat, as its volume is not positive everywhere; check the order of its nodes, or "
               "mesh it again";
    for (int i = 0; i < BRICK_DOFS && has_bubbles; i++)
        qv_copy(BRICK_DOFS, enhanced + i * ENHANCED_DOFS, out.stiffness + i * BRICK_DOFS);
    if (s.shape->kind == QV_SOLID_MEAN)
        add_hourglass_stiffness(&s, material, out.stiffness);
    if (out.mass && has_bubbles && !mesh->lumped)
        integrate_enhanced_mass(&s, material->density, enhanced, out.mass);
    else if (out.mass)
        integrate_mass(&s, material->density, mesh->lumped, out.mass);
    return NULL;
}

static int count_functions(const qv_solid_shape *shape)
{
    return shape->n_nodes + (shape->kind == QV_SOLID_INCOMPATIBLE ? BUBBLES : 0);
}

static void at_spot(const solid *s, qv_spot spot, gradients *out)
{
    if (!spot.at_node) {
        at_stiffness_point(s, spot.index, out);
        return;
    }
    *out = (gradients){0};
    for (int p = 0; p < s->shape->stiffness.count; p++) {
        gradients g;
        at_stiffness_point(s, p, &g);
        qv_axpy(3 * count_functions(s->shape), s->shape->extrapolation[spot.index][p], (double *)g.of,
                (double *)out->of);
    }
}

bool qv_solid_has_gradients(const qv_element_type *type)
{
    return type->family == QV_FAMILY_SOLID && ((const qv_solid_shape *)type->shape)->kind != QV_SOLID_INCOMPATIBLE;
}

void qv_solid_gradients(const qv_mesh *mesh, const qv_element *element, qv_spot spot, double out[][3])
{
    solid s;
    gradients g;
    place(mesh, element, &s);
    at_spot(&s, spot, &g);
    memcpy(out, g.of, (size_t)s.shape->n_nodes * sizeof *g.of);
}

static void solid_strains(const qv_mesh *mesh, const qv_element *element, qv_spot spot, qv_strain_rows out)
{
    solid s;
    gradients g;
    place(mesh, element, &s);
    at_spot(&s, spot, &g);
    for (int c = 0; c < QV_TENSOR; c++)
        for (int a = 0; a < count_functions(s.shape); a++) {
            const int i = qv_tensor_axes[c][0], j = qv_tensor_axes[c][1];
            out[c][3 * a + i] += g.of[a][j] / 2;
            out[c][3 * a + j] += g.of[a][i] / 2;
        }
    double enhanced[ENHANCED_DOFS * ENHANCED_DOFS];
    if (s.shape->kind == QV_SOLID_INCOMPATIBLE &&
        enhanced_stiffness(&s, &qv_element_property(mesh, element)->material, enhanced))
        for (int c = 0; c < QV_TENSOR; c++)
            qv_condense_row(ENHANCED_DOFS, BRICK_DOFS, enhanced, out[c]);
}

const qv_element_type *qv_solid_type_create(qv_arena *arena, const char *name)
{
    const qv_solid_shape *shape = qv_solid_shape_create(arena, name, &name);
    qv_element_type *type = shape ? QV_NEW(arena, qv_element_type, 1) : NULL;
    if (type)
        *type = (qv_element_type){.name = name,
                                  .family = QV_FAMILY_SOLID,
                                  .n_nodes = shape->n_nodes,
                                  .per_node = 3,
                                  .n_corners = shape->n_corners,
                                  .n_points = shape->stiffness.count,
                                  .matrices = solid_matrices,
                                  .strains = solid_strains,
                                  .shape = shape};
    return type;
}

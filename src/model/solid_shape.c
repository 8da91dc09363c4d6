#include "model/solid_shape.h"

#include "base/numeric.h"
#include "linalg/dense.h"

#include <lapacke.h>
#include <string.h>
#include <strings.h>

typedef enum { TETRAHEDRON, WEDGE, BRICK } geometry;

static const struct {
    int n_corners;
    double corners[8][3];
    int edges[12][2]; /* of the midside nodes */
} geometries[] = {
    {4, {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}}},
    {6,
     {{0, 0, -1}, {1, 0, -1}, {0, 1, -1}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}},
     {{0, 1}, {1, 2}, {2, 0}, {3, 4}, {4, 5}, {5, 3}, {0, 3}, {1, 4}, {2, 5}}},
    {8,
     {{-1, -1, -1}, {1, -1, -1}, {1, 1, -1}, {-1, 1, -1}, {-1, -1, 1}, {1, -1, 1}, {1, 1, 1}, {-1, 1, 1}},
     {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {4, 5}, {5, 6}, {6, 7}, {7, 4}, {0, 4}, {1, 5}, {2, 6}, {3, 7}}},
};

/* Rules are given by their numbers of points. */
typedef struct {
    const char *name;
    geometry geometry;
    int n_nodes;
    qv_solid_kind kind;
    int stiffness_rule, mass_rule;
} recipe;

static const recipe recipes[] = {
    {"C3D4", TETRAHEDRON, 4, QV_SOLID_PLAIN, 1, 4}, {"C3D10", TETRAHEDRON, 10, QV_SOLID_PLAIN, 4, 36},
    {"C3D6", WEDGE, 6, QV_SOLID_PLAIN, 6, 6},       {"C3D15", WEDGE, 15, QV_SOLID_PLAIN, 9, 27},
    {"C3D8", BRICK, 8, QV_SOLID_PLAIN, 8, 8},       {"C3D8I", BRICK, 8, QV_SOLID_INCOMPATIBLE, 8, 8},
    {"C3D8R", BRICK, 8, QV_SOLID_MEAN, 1, 8},       {"C3D20", BRICK, 20, QV_SOLID_PLAIN, 27, 27},
    {"C3D20R", BRICK, 20, QV_SOLID_REDUCED, 8, 27},
};

/* Gauss-Legendre on (-1, 1): the place and the weight, for one to four points. */
static const double gauss[5][4][2] = {
    [1] = {{0, 2}},
    [2] = {{-0.5773502691896258, 1}, {0.5773502691896258, 1}},
    [3] = {{-0.7745966692414834, 5.0 / 9}, {0, 8.0 / 9}, {0.7745966692414834, 5.0 / 9}},
    [4] = {{-0.8611363115940526, 0.3478548451374538},
           {-0.3399810435848563, 0.6521451548625461},
           {0.3399810435848563, 0.6521451548625461},
           {0.8611363115940526, 0.3478548451374538}}};

/* A product rule, with the first direction fastest. The first `collapsed` directions are squeezed into a simplex. */
static void product_point(const int counts[3], int collapsed, int index, qv_quadrature_point *point)
{
    double room = 1;
    point->weight = 1;
    for (int d = 0; d < 3; index /= counts[d++]) {
        const double *line = gauss[counts[d]][index % counts[d]];
        point->xi[d] = d < collapsed ? room * (1 + line[0]) / 2 : line[0];
        point->weight *= d < collapsed ? room * line[1] / 2 : line[1];
        room -= point->xi[d];
    }
}

static void place_point(geometry shape, int count, int index, qv_quadrature_point *point)
{
    const int order = count == 1 ? 1 : count == 8 ? 2 : 3;
    if (shape == BRICK || count > 9) {
        product_point((const int[]){count == 36 ? 4 : order, order, order},
                      shape == BRICK   ? 0
                      : shape == WEDGE ? 2
                                       : 3,
                      index, point);
    } else if (shape == WEDGE) {
        const double *line = gauss[count / 3][index / 3];
        *point = (qv_quadrature_point){
            line[1] / 6, {index % 3 == 1 ? 2.0 / 3 : 1.0 / 6, index % 3 == 2 ? 2.0 / 3 : 1.0 / 6, line[0]}};
    } else {
        point->weight = 1.0 / (6 * count);
        for (int d = 0; d < 3; d++)
            point->xi[d] = count == 1 ? 0.25 : (5 + (index == d + 1 ? 3 : -1) * sqrt(5)) / 20;
    }
}

/* N_a = sum over m of coefficients[a][m] xi^powers[m] */
typedef struct {
    int count, powers[QV_MOST_NODES][3];
    double coefficients[QV_MOST_NODES][QV_MOST_NODES];
} polynomials;

static bool has_term(geometry shape, int degree, const int p[3])
{
    if (qv_imax(p[0], qv_imax(p[1], p[2])) > degree)
        return false;
    if (shape == TETRAHEDRON)
        return p[0] + p[1] + p[2] <= degree;
    if (shape == WEDGE)
        return p[0] + p[1] + (p[2] == 2) <= degree;
    return (p[0] == 2) + (p[1] == 2) + (p[2] == 2) <= 1;
}

/* Its derivative along `by`, or with -1 its value. */
static double monomial(const int powers[3], const double xi[3], int by)
{
    double value = by < 0 ? 1 : powers[by];
    for (int d = 0; d < 3; d++)
        for (int k = d == by; k < powers[d]; k++)
            value *= xi[d];
    return value;
}

static void node_place(geometry shape, int node, double xi[3])
{
    const int edge = node - geometries[shape].n_corners;
    const int *ends = edge < 0 ? (const int[]){node, node} : geometries[shape].edges[edge];
    for (int d = 0; d < 3; d++)
        xi[d] = (geometries[shape].corners[ends[0]][d] + geometries[shape].corners[ends[1]][d]) / 2;
}

/* Each is 1 at its own node, and 0 at the others. */
static polynomials interpolate(geometry shape, int degree)
{
    polynomials f = {0};
    for (int i = 0; i < 27; i++) {
        const int powers[3] = {i % 3, i / 3 % 3, i / 9};
        if (has_term(shape, degree, powers))
            memcpy(f.powers[f.count++], powers, sizeof powers);
    }
    double values[QV_MOST_NODES][QV_MOST_NODES], xi[3];
    int pivots[QV_MOST_NODES];
    for (int a = 0; a < f.count; a++) {
        node_place(shape, a, xi);
        for (int m = 0; m < f.count; m++)
            values[m][a] = monomial(f.powers[m], xi, -1);
        f.coefficients[a][a] = 1;
    }
    LAPACKE_dgesv_work(LAPACK_COL_MAJOR, f.count, f.count, values[0], QV_MOST_NODES, pivots, f.coefficients[0],
                       QV_MOST_NODES);
    return f;
}

static double evaluate(const polynomials *f, int node, const double xi[3], int by)
{
    double sum = 0;
    for (int m = 0; m < f->count; m++)
        sum += f->coefficients[node][m] * monomial(f->powers[m], xi, by);
    return sum;
}

static void tabulate(geometry shape, const polynomials *f, int count, qv_quadrature *rule)
{
    rule->count = count;
    for (int g = 0; g < count; g++) {
        qv_quadrature_point *point = &rule->points[g];
        place_point(shape, count, g, point);
        for (int a = 0; a < f->count; a++) {
            point->value[a] = evaluate(f, a, point->xi, -1);
            for (int d = 0; d < 3; d++)
                point->slope[a][d] = evaluate(f, a, point->xi, d);
        }
    }
}

/* The least-squares fit of the corners' own functions L: at a node, L(node)' (sum of w L L')^-1 w L(point). */
static void fit_extrapolation(geometry shape, qv_solid_shape *solid)
{
    const polynomials linear = interpolate(shape, 1);
    const qv_quadrature *rule = &solid->stiffness;
    const int n = linear.count;
    double normal[8 * 8] = {0}, xi[3];
    for (int i = 0; i < n * n; i++)
        for (const qv_quadrature_point *point = rule->points; point < rule->points + rule->count; point++)
            normal[i] +=
                point->weight * evaluate(&linear, i / n, point->xi, -1) * evaluate(&linear, i % n, point->xi, -1);
    const bool constant = rule->count < n || !qv_invert_definite(n, normal);
    for (int a = 0; a < solid->n_nodes; a++) {
        node_place(shape, a, xi);
        for (int g = 0; g < rule->count; g++) {
            double sum = 0;
            for (int i = 0; i < n * n && !constant; i++)
                sum += evaluate(&linear, i / n, xi, -1) * normal[i] * evaluate(&linear, i % n, rule->points[g].xi, -1);
            solid->extrapolation[a][g] = constant ? 1 : sum * rule->points[g].weight;
        }
    }
}

const qv_solid_shape *qv_solid_shape_create(qv_arena *arena, const char *name, const char **spelling)
{
    const recipe *r = recipes;
    while (r < recipes + QV_COUNT(recipes) && strcasecmp(r->name, name) != 0)
        r++;
    qv_solid_shape *solid = r < recipes + QV_COUNT(recipes) ? QV_NEW(arena, qv_solid_shape, 1) : NULL;
    if (!solid)
        return NULL;
    *spelling = r->name;
    solid->n_nodes = r->n_nodes;
    solid->n_corners = geometries[r->geometry].n_corners;
    solid->kind = r->kind;
    const polynomials f = interpolate(r->geometry, r->n_nodes > solid->n_corners ? 2 : 1);
    tabulate(r->geometry, &f, r->stiffness_rule, &solid->stiffness);
    tabulate(r->geometry, &f, r->mass_rule, &solid->mass);
    fit_extrapolation(r->geometry, solid);
    return solid;
}

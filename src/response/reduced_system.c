/* In the modes of the reduced model M and K are diagonal, and so is classical damping. */
#include "response/system.h"

#include "base/numeric.h"
#include "linalg/dense.h"

#define CLASSICAL 1e-9 /* |C_ij| over sqrt(C_ii C_jj) */

typedef struct {
    double *damping;  /* the diagonal */
    double *coupling; /* the rest of C; NULL if it is classical */
    double *work;
} reduced;

static bool invert(qv_system *system, qv_level *level)
{
    const reduced *own = system->own;
    const size_t r = (size_t)system->size;
    const qv_compliance gains = level->compliance;
    double *e = level->inverse = QV_NEW(level->arena, double, own->coupling ? r *r : r);
    if (!e)
        return false;
    if (own->coupling)
        qv_axpy((int)(r * r), gains.rate_gain, own->coupling, e);
    for (size_t i = 0; i < r; i++) {
        const double diagonal =
            system->basis->mass[i] + gains.rate_gain * own->damping[i] + gains.gap_gain * system->basis->stiffness[i];
        e[own->coupling ? i * r + i : i] = own->coupling ? diagonal : 1 / diagonal;
    }
    return !own->coupling || qv_invert_definite((int)r, e) ||
           qv_reject(level->arena, system->equations->problem->model->mesh->place,
                     "the damping matrix is indefinite, so it would feed energy in; check its signs");
}

static bool solve(qv_system *system, const qv_level *level, double *x)
{
    const reduced *own = system->own;
    const double *inverse = level->inverse;
    if (own->coupling) {
        qv_copy((size_t)system->size, x, own->work);
        qv_apply_rows(system->size, system->size, inverse, own->work, x);
    } else
        for (int i = 0; i < system->size; i++)
            x[i] *= inverse[i];
    return true;
}

QV_VECTORIZED static void accelerate_modes(int r, const double *inverse, const double *c, const double *k,
                                           const double *load, const double *z, const double *v, double *a)
{
#pragma omp simd
    for (int i = 0; i < r; i++)
        a[i] = (load[i] - c[i] * v[i] - k[i] * z[i]) * inverse[i];
}

static bool accelerate(qv_system *system, const qv_level *level, const double *load, const double *z, const double *v,
                       double *a)
{
    const reduced *own = system->own;
    const double *k = system->basis->stiffness;
    const int r = system->size;
    if (!own->coupling) {
        accelerate_modes(r, level->inverse, own->damping, k, load, z, v, a);
        return true;
    }
    qv_apply_rows(r, r, own->coupling, v, a);
    for (int i = 0; i < r; i++)
        a[i] = load[i] - a[i] - own->damping[i] * v[i] - k[i] * z[i];
    return solve(system, level, a);
}

static bool solve_mass(qv_system *system, double *x)
{
    qv_zero((size_t)(system->size - system->basis->n_finite), x + system->basis->n_finite);
    return true;
}

QV_VECTORIZED static void apply(const qv_system *system, qv_matrix_kind matrix, const double *x, double *y)
{
    const reduced *own = system->own;
    const double *diagonals[] = {system->basis->mass, own->damping, system->basis->stiffness};
    const double *diagonal = diagonals[matrix];
    const int r = system->size;
    if (matrix == QV_DAMPING_MATRIX && own->coupling) {
        qv_apply_rows(r, r, own->coupling, x, y);
        for (int i = 0; i < r; i++)
            y[i] += diagonal[i] * x[i];
        return;
    }
#pragma omp simd
    for (int i = 0; i < r; i++)
        y[i] = diagonal[i] * x[i];
}

static const qv_system_methods methods = {invert, solve, accelerate, solve_mass, apply};

static qv_rows project(qv_arena *arena, const qv_sparse *rows, const qv_eigenbasis *basis)
{
    const size_t r = (size_t)basis->size;
    double *dense = QV_NEW(arena, double, rows->rows *r);
    for (size_t j = 0; dense && j < r; j++)
        for (int i = 0; i < rows->rows; i++)
            dense[i * r + j] = qv_sparse_row_dot(rows, i, basis->shapes + j * basis->n);
    return (qv_rows){rows->rows, basis->size, dense, NULL};
}

static double modal_damping(const qv_system *system, int mode)
{
    const double ratio = qv_modal_ratio(&system->equations->problem->damping, mode);
    return mode < system->basis->n_finite ? 2 * ratio * sqrt(system->basis->stiffness[mode]) : 0;
}

static bool add_matrix_damping(qv_system *system, reduced *own)
{
    const qv_sparse *c = system->equations->problem->model->damping.free;
    const qv_eigenbasis *basis = system->basis;
    const int r = basis->size;
    double *full = qv_sparse_project(system->arena, c, r, basis->shapes);
    if (!full)
        return false;
    for (size_t j = 0; j < (size_t)r; j++) {
        own->damping[j] += full[j * r + j];
        full[j * r + j] = 0;
        for (size_t i = 0; i < j; i++)
            if (qv_square(full[j * r + i]) > CLASSICAL * CLASSICAL * own->damping[i] * own->damping[j])
                own->coupling = full;
    }
    return true;
}

/* With absolute damping the load on g' gains C_modal M^-1 times that on g'', which comes just before it. */
static void damp_support_velocity(qv_system *system)
{
    const qv_equations *equations = system->equations;
    const size_t r = (size_t)system->size;
    for (size_t j = 0; equations->problem->damping.absolute && j < (size_t)equations->problem->motions.count; j++) {
        double *inertia = system->loads.dense + 2 * j * r;
        for (size_t i = 0; i < r; i++)
            inertia[r + i] += modal_damping(system, (int)i) * inertia[i];
    }
}

/* z = X' M w */
static double *project_start(qv_arena *arena, const qv_model *model, const qv_eigenbasis *basis, const double *w)
{
    double *z = QV_NEW(arena, double, basis->size), *momentum = w ? QV_NEW(arena, double, basis->n) : NULL;
    if (z && momentum) {
        qv_sparse_apply(model->mass.free, 1, w, momentum);
        qv_apply_rows(basis->n_finite, basis->n, basis->shapes, momentum, z);
    }
    qv_release(momentum);
    return z;
}

qv_system *qv_system_reduced(qv_arena *arena, const qv_equations *equations, const qv_eigenbasis *basis)
{
    const qv_problem *problem = equations->problem;
    const int r = basis->size;
    qv_system *system = QV_NEW(arena, qv_system, 1);
    reduced *own = QV_NEW(arena, reduced, 1);
    if (!system || !own)
        return NULL;
    *own = (reduced){.damping = QV_NEW(arena, double, r), .work = QV_NEW(arena, double, r)};
    *system = (qv_system){.arena = arena,
                          .methods = &methods,
                          .equations = equations,
                          .basis = basis,
                          .size = r,
                          .loads = project(arena, equations->loads, basis),
                          .contacts = project(arena, equations->contact_rows, basis),
                          .mass_diagonal = basis->mass,
                          .most_levels = QV_LEVELS,
                          .own = own};
    for (int order = 0; order < QV_N_ORDERS; order++)
        system->probes[order] = project(arena, equations->probe_rows[order], basis);
    for (int order = 0; order < 2; order++)
        system->start[order] = project_start(arena, problem->model, basis, problem->start[order]);
    for (int i = 0; i < r && !qv_failed(arena); i++) {
        own->damping[i] = problem->damping.alpha * basis->mass[i] + problem->damping.beta * basis->stiffness[i] +
                          modal_damping(system, i);
        if (i >= basis->n_finite && !QV_PUSH(arena, system->lagging, i))
            return NULL;
    }
    if (qv_failed(arena) || (qv_sparse_count(problem->model->damping.free) > 0 && !add_matrix_damping(system, own)))
        return NULL;
    damp_support_velocity(system);
    system->step_cost = (own->coupling ? 6.0 * r : 0) * r +
                        2.0 * r * (12 + system->loads.count + equations->n_contacts + equations->n_probes);
    return system;
}

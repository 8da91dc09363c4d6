#include "basis/saved.h"

#include "base/numeric.h"
#include "linalg/dense.h"
#include "linalg/vector.h"

#define SAME_MODEL 1e-9
#define SAME_LOAD 1e-6
#define ROUND_OFF 1e-13

typedef struct {
    qv_saved_basis saved;
    qv_place place;
    qv_subspace all;
} restored;

void qv_model_fingerprint(qv_model *model, double fingerprint[QV_FINGERPRINT])
{
    const size_t n = (size_t)model->n_free;
    qv_arena *scratch = qv_arena_child(model->arena);
    const qv_pencil *pencil =
        qv_pencil_create(scratch, model->stiffness.free, model->mass.free, model->stiffness.blocks);
    double *x = QV_NEW(scratch, double, n), *y = QV_NEW(scratch, double, n);
    for (int k = 0; k < 2 && !qv_failed(scratch); k++) {
        const double *diagonal = k ? pencil->mass_diagonal : pencil->stiffness_diagonal;
        double *sums = fingerprint + 2 * k;
        sums[0] = 0;
        for (size_t i = 0; i < n; i++) {
            x[i] = diagonal[i] > 0 ? qv_scatter(i) / sqrt(diagonal[i]) : 0;
            sums[0] += diagonal[i] > 0 ? qv_scatter(i) * log(diagonal[i]) / sqrt(sqrt((double)n)) : 0;
        }
        (k ? qv_pencil_mass : qv_pencil_stiffness)(pencil, 1, x, y);
        sums[1] = qv_dot((int)n, x, y) / sqrt((double)n);
    }
    qv_arena_free(scratch);
}

/* x = V V' f, which is exact if it leaves no residual. */
static bool solve_within(const qv_pencil *pencil, int count, double *x)
{
    const restored *r = pencil->solver;
    const int n = pencil->n;
    qv_arena *scratch = qv_arena_child(pencil->arena);
    const double *solution =
        qv_product(scratch, QV_PLAIN, QV_PLAIN, n, count, r->all.size, r->all.vectors,
                   qv_product(scratch, QV_TRANSPOSED, QV_PLAIN, r->all.size, count, n, r->all.vectors, x));
    double *force = QV_NEW(scratch, double, n), *inertia = QV_NEW(scratch, double, n);
    for (int j = 0; j < count && !qv_failed(scratch); j++, x += n, solution += n) {
        double residual = 0, allowed = 0;
        qv_pencil_stiffness(pencil, 1, solution, force);
        qv_pencil_mass(pencil, 1, solution, inertia);
        for (int i = 0; i < n; i++) {
            const double diagonal = pencil->stiffness_diagonal[i] + pencil->shift * pencil->mass_diagonal[i];
            residual += qv_square(x[i] - force[i] - pencil->shift * inertia[i]) / diagonal;
            allowed += qv_square(SAME_LOAD * x[i]) / diagonal + qv_square(ROUND_OFF * solution[i]) * diagonal;
            x[i] = solution[i];
        }
        if (residual > allowed)
            qv_reject(scratch, r->place,
                      "this reduced model was not made for all the loads, supports in motion, contacts and gravity of "
                      "this job; make it again with 'quaver reduce' on this job");
    }
    qv_arena_free(scratch);
    return !qv_failed(pencil->arena);
}

const qv_saved_basis *qv_restore_basis(qv_model *model, const qv_basis_record *record, qv_place place)
{
    qv_arena *arena = model->arena;
    double fingerprint[QV_FINGERPRINT] = {0};
    qv_model_fingerprint(model, fingerprint);
    for (int i = 0; i < QV_FINGERPRINT; i++)
        if (record->modes.n != model->n_free || !(fabs(fingerprint[i] - record->fingerprint[i]) <= SAME_MODEL))
            qv_reject(arena, place,
                      "this reduced model was made from another stiffness, mass or set of supports; make it again with "
                      "'quaver reduce' on this job");
    restored *r = QV_NEW(arena, restored, 1);
    qv_pencil *pencil = qv_pencil_create(arena, model->stiffness.free, model->mass.free, model->stiffness.blocks);
    if (qv_failed(arena))
        return NULL;
    pencil->shift = record->shift;
    pencil->rank = record->shift > 0 ? QV_PENCIL_SINGULAR : QV_PENCIL_REGULAR;
    pencil->solve = solve_within;
    pencil->solver = r;
    model->pencil = pencil;
    *r = (restored){{record->modes, .exact = record->exact}, place, qv_subspace_empty(arena, pencil)};
    if (!qv_subspace_add(&r->all, record->n_vectors, record->vectors))
        return NULL;
    r->saved.reference = r->all;
    r->saved.reference.size = qv_imin(record->n_krylov, r->all.size);
    return &r->saved;
}

bool qv_check_saved_basis(qv_arena *arena, const qv_basis_request *request)
{
    qv_arena *scratch = qv_arena_child(arena);
    const qv_pencil *pencil = request->model->pencil;
    for (int k = 0; k < 2; k++) {
        const qv_sparse *rows = k ? request->contacts : request->loads;
        double *loads = qv_sparse_to_dense(scratch, rows), *start = QV_NEW(scratch, double, pencil->n);
        if (qv_failed(arena) || !qv_pencil_solve(pencil, rows->rows, loads))
            return false;
        if (request->start[k]) {
            qv_pencil_mass(pencil, 1, request->start[k], start);
            qv_pencil_solve(pencil, 1, start);
        }
    }
    qv_arena_free(scratch);
    return !qv_failed(arena);
}

static bool build(qv_arena *arena, const qv_basis_request *request, qv_reduction *reduction)
{
    qv_eigenbasis modes = request->settings.saved->modes;
    modes.shapes = qv_duplicate(arena, modes.shapes, (size_t)modes.n * modes.size);
    return qv_reduction_of_modes(arena, &modes, reduction);
}

const qv_basis_method qv_basis_saved = {.name = "saved", .build = build};

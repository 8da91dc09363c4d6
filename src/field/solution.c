#include "field/solution.h"

#include "linalg/dense.h"

#define STEP_MEMORY 64e6 /* bytes */

typedef struct {
    qv_solution *solution;
    const qv_motion **motions;
    int *cursors, in_width;
} recorder;

static void fill_row(const recorder *r, qv_order order, double time, const double *z, double *row)
{
    const qv_solution *s = r->solution;
    qv_copy((size_t)s->size, z, row);
    for (int j = 0; j < s->n_motions; j++)
        row[s->size + j] = qv_curve_value(r->motions[j]->curves[order], time, &r->cursors[j]);
    row[s->width - 1] = order == QV_DISPLACEMENT;
}

static bool take_steps(void *user, int count, const double *times, const double *rows)
{
    const recorder *r = user;
    qv_solution *s = r->solution;
    for (size_t k = 0; k < (size_t)count; k++, s->n_steps++) {
        s->step_times[s->n_steps] = times[k];
        fill_row(r, QV_DISPLACEMENT, times[k], rows + k * r->in_width, s->step_rows + (size_t)s->n_steps * s->width);
    }
    return true;
}

/* The same integration again costs less than keeping the steps of every trial. */
static bool record_steps(qv_arena *arena, const qv_system *system, const qv_response *response, recorder *r)
{
    qv_solution *s = r->solution;
    const double most = response->n_steps + 1;
    const bool internal = system->basis && most > s->n_outputs && most * s->width * sizeof(double) <= STEP_MEMORY;
    s->step_times = QV_NEW(arena, double, internal ? most : s->n_outputs);
    s->step_rows = internal ? QV_NEW(arena, double, (size_t)most * s->width) : s->coordinates[QV_DISPLACEMENT];
    for (; !internal && s->step_times && s->n_steps < s->n_outputs; s->n_steps++)
        s->step_times[s->n_steps] = s->n_steps * s->step;
    qv_arena *scratch = qv_arena_child(arena);
    const bool ok = !qv_failed(arena) && (!internal || qv_integrate(scratch, (qv_system *)system, response->level,
                                                                    INFINITY, &(qv_step_sink){256, take_steps, r}));
    qv_arena_free(scratch);
    return ok;
}

static bool gather_vectors(qv_arena *arena, const qv_system *system, const recorder *r)
{
    qv_solution *s = r->solution;
    const qv_model *model = s->model;
    s->vectors = QV_NEW(arena, double, (size_t)s->width * model->n_rows);
    double *independent = QV_NEW(arena, double, model->n_independent);
    for (int j = 0; j < s->width && !qv_failed(arena); j++) {
        if (j < s->size)
            qv_copy((size_t)model->n_free, system->basis->shapes + (size_t)j * model->n_free, independent);
        const double *vector = j < s->size        ? independent
                               : j < s->width - 1 ? r->motions[j - s->size]->shape
                                                  : system->equations->rest;
        qv_sparse_apply(model->expansion, 1, vector, s->vectors + (size_t)j * model->n_rows);
    }
    qv_release(independent);
    return !qv_failed(arena);
}

bool qv_solution_create(qv_arena *arena, const qv_system *system, const qv_response *response, qv_solution *s)
{
    const qv_problem *problem = system->equations->problem;
    const qv_eigenbasis *basis = system->basis;
    const int count = problem->motions.count, size = basis ? basis->size : 0;
    *s = (qv_solution){problem->model,
                       size,
                       count - system->equations->deforming.count,
                       count,
                       size + count + 1,
                       .mass = basis ? basis->mass : NULL,
                       .stiffness = basis ? basis->stiffness : NULL,
                       .step = problem->step,
                       .n_outputs = problem->n_steps + 1};
    recorder r = {s, QV_NEW(arena, const qv_motion *, count), QV_NEW(arena, int, count), qv_step_width(system)};
    for (int j = 0, rigid = 0, other = s->n_rigid; r.motions && j < count; j++)
        r.motions[problem->motions.items[j].rigid ? rigid++ : other++] = &problem->motions.items[j];
    for (qv_order order = 0; order < QV_N_ORDERS && (!basis || response->states[order]); order++) {
        s->coordinates[order] = QV_NEW(arena, double, (size_t)s->n_outputs * s->width);
        for (size_t t = 0; t < (size_t)s->n_outputs && !qv_failed(arena); t++)
            fill_row(&r, order, (double)t * s->step, basis ? response->states[order] + t * size : NULL,
                     s->coordinates[order] + t * s->width);
    }
    if (!basis) {
        s->stride = response->state_stride;
        s->n_frames = problem->n_steps / s->stride + 1;
        s->frames = qv_model_expand(arena, s->model, s->n_frames, s->model->n_free, response->states[QV_DISPLACEMENT]);
    }
    return !qv_failed(arena) && gather_vectors(arena, system, &r) && record_steps(arena, system, response, &r);
}

void qv_solution_skip(const qv_solution *s, qv_frame frame, int skip[2])
{
    skip[0] = s->size;
    skip[1] = s->size + (frame == QV_FRAME_RELATIVE ? s->n_motions : frame == QV_FRAME_DEFORMATION ? s->n_rigid : 0);
}

bool qv_solution_frames(qv_arena *arena, const qv_solution *s, qv_frame frame, bool with_rest, int first, int spacing,
                        int count, double *u)
{
    const size_t n = (size_t)s->model->n_rows, w = (size_t)s->width;
    double *y = QV_NEW(arena, double, QV_FRAME_CHUNK *w);
    if (!y)
        return false;
    int skip[2];
    qv_solution_skip(s, frame, skip);
    for (size_t k = 0; k < QV_FRAME_CHUNK; k++) {
        if (k < (size_t)count)
            qv_copy(w, s->coordinates[QV_DISPLACEMENT] + (first + k * spacing) * w, y + k * w);
        qv_zero((size_t)(skip[1] - skip[0]), y + k * w + skip[0]);
        u[n * QV_FRAME_CHUNK + k] = y[k * w + w - 1] *= with_rest;
    }
    qv_gemm(QV_TRANSPOSED, QV_TRANSPOSED, QV_FRAME_CHUNK, (int)n, (int)w, 1, y, (int)w, s->vectors, (int)n, 0, u,
            QV_FRAME_CHUNK);
    for (size_t i = 0; i < n && s->frames; i++)
        for (size_t k = 0; k < (size_t)count; k++)
            u[i * QV_FRAME_CHUNK + k] += s->frames[(first + k * spacing) / s->stride * n + i];
    qv_release(y);
    return true;
}

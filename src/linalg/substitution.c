/* x = L'^-1 L^-1 x. Reading L takes longer than the arithmetic, so a panel of vectors costs about as much as one. */
#include "linalg/factorization.h"
#include "linalg/substitution_groups.h"

#include "base/context.h"
#include "base/numeric.h"
#include "linalg/panel.h"
#include "linalg/vector.h"

#include <omp.h>
#include <string.h>

/* Each kernel takes x with one value in a row, or with a panel's. `w` has room for the strip's rows. */
typedef struct {
    int lanes;
    void (*forward)(const qv_strip *strip, const double *l, const int *targets, void *x, void *w);
    void (*backward)(const qv_strip *strip, const double *l, const int *rows, void *x, void *w);
} kernels;

#define ROW double
#define PARTS 1
#define NAMED(name) name##_vector
#define ALONG_ROWS(clauses) _Pragma(#clauses)
#include "linalg/substitution_kernels.h"

#define ROW qv_quad
#define PARTS (QV_PANEL / QV_QUAD)
#define NAMED(name) name##_panel
#define ALONG_ROWS(clauses)
#include "linalg/substitution_kernels.h"

struct qv_substitution {
    qv_arena *arena;
    const qv_factor_plan *plan;
    const double *values;
    atomic_bool *done; /* of each task, forward and then backward */
    double *x, *work;
    int lanes, threads; /* that those two have room for */
};

qv_substitution *qv_substitution_create(qv_arena *arena, const qv_factor_plan *plan, const double *values)
{
    qv_substitution *s = QV_NEW(arena, qv_substitution, 1);
    if (s)
        *s = (qv_substitution){arena, plan, values, QV_NEW(arena, atomic_bool, 2 * plan->n_tasks)};
    return qv_failed(arena) ? NULL : s;
}

/* Add what other tasks have left in their slots for this strip's columns. */
static void collect(const qv_substitution *s, size_t lanes, int strip)
{
    const qv_factor_plan *plan = s->plan;
    for (int p = plan->first_overlap[strip]; p < plan->first_overlap[strip + 1]; p++) {
        const qv_overlap overlap = plan->overlaps[p];
        const qv_strip *source = &plan->strips[overlap.strip];
        if (plan->tasks[source->task].last != overlap.strip)
            continue;
        qv_await(&s->done[source->task]);
        for (int64_t at = source->rows + overlap.offset; at < source->rows + overlap.offset + overlap.count; at++)
            for (size_t m = 0; m < lanes; m++)
                s->x[plan->rows[at] * lanes + m] += s->x[plan->targets[at] * lanes + m];
    }
}

static void go_forward(const qv_substitution *s, const kernels *with, const qv_task *task, double *w)
{
    const qv_factor_plan *plan = s->plan;
    const qv_strip *last = &plan->strips[task->last];
    const size_t lanes = (size_t)with->lanes;
    if (last->height > last->width)
        qv_zero(lanes * (last->height - last->width), s->x + lanes * plan->targets[last->rows + last->width]);
    collect(s, lanes, task->first);
    for (const qv_strip *strip = &plan->strips[task->first]; strip <= last; strip++)
        with->forward(strip, s->values + strip->values, plan->targets + strip->rows, s->x, w);
}

static void go_backward(const qv_substitution *s, const kernels *with, const qv_task *task, double *w)
{
    const qv_factor_plan *plan = s->plan;
    qv_await(&s->done[task->parent < 0 ? task - plan->tasks : plan->n_tasks + task->parent]);
    for (int k = task->last; k >= task->first; k--)
        with->backward(&plan->strips[k], s->values + plan->strips[k].values, plan->rows + plan->strips[k].rows, s->x,
                       w);
}

/* Between the caller's vectors and the rows of a task's own columns. */
static void exchange(const qv_substitution *s, size_t lanes, const qv_task *task, bool inward, size_t count, double *x)
{
    const qv_factor_plan *plan = s->plan;
    const size_t n = (size_t)plan->n, end = (size_t)plan->strips[task->last].first + plan->strips[task->last].width;
    for (size_t m = 0; m < (inward ? lanes : count); m++)
        for (size_t j = (size_t)plan->strips[task->first].first; j < end; j++)
            if (inward)
                s->x[j * lanes + m] = m < count ? x[m * n + plan->old_row[j]] : 0;
            else
                x[m * n + plan->old_row[j]] = s->x[j * lanes + m];
}

static void take_tasks(const qv_substitution *s, const kernels *with, atomic_int *next, int thread, int count,
                       double *x)
{
    const int n_tasks = s->plan->n_tasks;
    double *w = s->work + (size_t)thread * s->plan->tallest * s->lanes;
    for (int turn; (turn = (*next)++) < 2 * n_tasks;) {
        const bool forward = turn < n_tasks;
        const int index = forward ? turn : 2 * n_tasks - 1 - turn;
        const qv_task *task = &s->plan->tasks[index];
        if (forward) {
            exchange(s, (size_t)with->lanes, task, true, (size_t)count, x);
            go_forward(s, with, task, w);
            s->done[index] = true;
        } else {
            go_backward(s, with, task, w);
            s->done[n_tasks + index] = true;
            exchange(s, (size_t)with->lanes, task, false, (size_t)count, x);
        }
    }
}

static bool make_room(qv_substitution *s, int lanes, int threads)
{
    if (lanes <= s->lanes && threads <= s->threads)
        return true;
    s->lanes = qv_imax(lanes, s->lanes);
    s->threads = qv_imax(threads, s->threads);
    const int rows[2] = {s->plan->n + s->plan->n_slots, s->threads * s->plan->tallest};
    s->x = (double *)qv_panel_create(s->arena, rows[0] / (QV_PANEL / s->lanes) + 1);
    s->work = (double *)qv_panel_create(s->arena, rows[1] / (QV_PANEL / s->lanes) + 1);
    return !qv_failed(s->arena);
}

bool qv_substitute(qv_substitution *s, int count, double *x)
{
    static const kernels single = {1, forward_vector, backward_vector},
                         wide = {QV_PANEL, forward_panel, backward_panel};
    const int threads = s->plan->n_tasks > 1 ? omp_get_max_threads() : 1;
    for (; count > 0; count -= QV_PANEL) {
        const kernels *with = count == 1 ? &single : &wide;
        if (!make_room(s, with->lanes, threads))
            return false;
        for (int t = 0; t < 2 * s->plan->n_tasks; t++)
            atomic_store_explicit(&s->done[t], false, memory_order_relaxed);
        atomic_int next = 0;
        if (threads > 1) {
#pragma omp parallel num_threads(threads)
            take_tasks(s, with, &next, omp_get_thread_num(), qv_imin(count, QV_PANEL), x);
        } else /* apart, since even a team of one thread allocates */
            take_tasks(s, with, &next, 0, qv_imin(count, QV_PANEL), x);
        x += (size_t)qv_imin(count, QV_PANEL) * s->plan->n;
    }
    return true;
}

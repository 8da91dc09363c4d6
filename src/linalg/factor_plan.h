/* Where the entries of a Cholesky factor L lie, and how threads share the work on it. The plan does not depend on the
 * number of threads, so no result does. */
#ifndef QV_LINALG_FACTOR_PLAN_H
#define QV_LINALG_FACTOR_PLAN_H

#include "linalg/ordering.h"

#include <sched.h>
#include <stdatomic.h>

#define QV_WIDEST_STRIP 192

/* Neighbouring columns of L with one pattern, stored by columns. The diagonal holds reciprocals. */
typedef struct {
    int first, width, height;
    int task;
    int64_t rows, values; /* where these begin */
} qv_strip;

/* `count` rows of an earlier strip, from `offset` on, are columns of a later one. */
typedef struct {
    int strip, offset, count;
} qv_overlap;

/* A whole small subtree of strips, or one strip above those. */
typedef struct {
    int first, last;
    int parent;   /* -1 for none */
    double reach; /* entries on the way from here to the root */
} qv_task;

typedef struct {
    int n, n_strips, tallest;
    int *old_row, *new_row;
    qv_strip *strips;
    int *rows;
    int *first_overlap; /* n_strips + 1 */
    qv_overlap *overlaps;
    int n_tasks;
    qv_task *tasks; /* children before their parents */
    /* In a forward solve, what a task sends to the rows of others waits in slots that follow the n rows. */
    int n_slots, *targets; /* beside `rows` */
    int64_t entries;
    double flops;
} qv_factor_plan;

qv_factor_plan *qv_plan_factor(qv_arena *arena, const qv_sparse *pattern, qv_row_nodes nodes);

/* Threads take tasks in their order, so one that is awaited is under way. */
static inline void qv_await(const atomic_bool *done)
{
    while (!atomic_load_explicit(done, memory_order_acquire))
        sched_yield();
}

#endif

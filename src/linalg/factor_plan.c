#include "linalg/factor_plan.h"

#include "base/context.h"
#include "base/numeric.h"

#include <stdlib.h>
#include <string.h>

#define SUBTREE_SHARE 0.01 /* of the entries, at most */
#define THREADED_ENTRIES 5e5
#define LEAST_TASK 4000 /* entries, on average; smaller ones cost more to hand over than to do */

static int count_strips(int width)
{
    return (width + QV_WIDEST_STRIP - 1) / QV_WIDEST_STRIP;
}

/* Wide supernodes are cut, which spares the zeros above their diagonal and lets threads follow one another. */
static bool cut_strips(qv_arena *arena, const qv_elimination *e, qv_factor_plan *plan, int *strip_of_column,
                       int *parents)
{
    for (int s = 0; s < e->count; s++)
        plan->n_strips += count_strips(e->first[s + 1] - e->first[s]);
    qv_strip *strip = plan->strips = QV_NEW(arena, qv_strip, plan->n_strips);
    if (!strip)
        return false;
    int64_t n_rows = 0;
    for (int s = 0; s < e->count; s++) {
        const int width = e->first[s + 1] - e->first[s], height = (int)(e->start[s + 1] - e->start[s]);
        const int even = (width + count_strips(width) - 1) / count_strips(width);
        for (int k = 0; k < count_strips(width); k++, strip++) {
            *strip = (qv_strip){e->first[s] + k * even, qv_imin(even, width - k * even), height - k * even, 0, n_rows,
                                plan->entries};
            n_rows += strip->height;
            plan->entries += (int64_t)strip->width * strip->height;
            plan->tallest = qv_imax(plan->tallest, height);
            for (int j = 0; j < strip->width; j++) {
                strip_of_column[strip->first + j] = (int)(strip - plan->strips);
                plan->flops += qv_square(strip->height - j);
            }
        }
    }
    plan->rows = QV_NEW(arena, int, n_rows);
    plan->targets = QV_NEW(arena, int, n_rows);
    int *heads = QV_NEW(arena, int, plan->n_strips); /* the first strip of each one's supernode */
    for (int s = e->count - 1; s >= 0 && !qv_failed(arena); s--) {
        const int head = strip_of_column[e->first[s]], tail = strip_of_column[e->first[s + 1] - 1];
        for (int k = tail; k >= head; k--) {
            strip = &plan->strips[k];
            int *rows = plan->rows + strip->rows;
            memcpy(rows, e->rows + e->start[s + 1] - strip->height, (size_t)strip->height * sizeof(int));
            heads[k] = head;
            parents[k] = k < tail                       ? k + 1
                         : strip->height > strip->width ? heads[strip_of_column[rows[strip->width]]]
                                                        : -1;
        }
    }
    qv_release(heads);
    return !qv_failed(arena);
}

/* First counts them, and then lists them. */
static bool find_overlaps(qv_arena *arena, qv_factor_plan *plan, const int *strip_of_column)
{
    int *first = plan->first_overlap = QV_NEW(arena, int, plan->n_strips + 2);
    for (int pass = 0; pass < 2 && !qv_failed(arena); pass++) {
        for (int k = 0; k < plan->n_strips; k++) {
            const int *rows = plan->rows + plan->strips[k].rows;
            for (int from = plan->strips[k].width, to = from; from < plan->strips[k].height; from = to) {
                const int later = strip_of_column[rows[from]];
                while (to < plan->strips[k].height && strip_of_column[rows[to]] == later)
                    to++;
                if (pass == 0)
                    first[later + 2]++;
                else
                    plan->overlaps[first[later + 1]++] = (qv_overlap){k, from, to - from};
            }
        }
        for (int k = 0; k < plan->n_strips && pass == 0; k++)
            first[k + 2] += first[k + 1];
        if (pass == 0)
            plan->overlaps = QV_NEW(arena, qv_overlap, first[plan->n_strips + 1]);
    }
    return !qv_failed(arena);
}

static double entries_of(const qv_factor_plan *plan, int first, int last)
{
    const qv_strip *end = &plan->strips[last];
    return (double)(end->values - plan->strips[first].values) + (double)end->width * end->height;
}

static int farthest_first(const void *a, const void *b)
{
    const qv_task *first = a, *second = b;
    return first->reach != second->reach ? qv_order_of(second->reach, first->reach) : first->last - second->last;
}

static bool share_out(qv_arena *arena, qv_factor_plan *plan, const int *parents)
{
    const int count = plan->n_strips;
    int *descendants = QV_NEW(arena, int, count);
    qv_task *tasks = plan->tasks = QV_NEW(arena, qv_task, count + 1);
    if (qv_failed(arena))
        return false;
    for (int k = 0; k < count; k++)
        if (parents[k] >= 0)
            descendants[parents[k]] += descendants[k] + 1;
    for (int last = count - 1; last >= 0; last = tasks[plan->n_tasks++].first - 1) {
        const bool small = entries_of(plan, last - descendants[last], last) <= SUBTREE_SHARE * (double)plan->entries;
        const int first = small ? last - descendants[last] : last;
        const double above = parents[last] < 0 ? 0 : tasks[plan->strips[parents[last]].task].reach;
        tasks[plan->n_tasks] = (qv_task){first, last, .reach = above + entries_of(plan, first, last)};
        plan->strips[last].task = plan->n_tasks;
    }
    if ((double)plan->entries < qv_max(THREADED_ENTRIES, (double)LEAST_TASK * plan->n_tasks)) {
        plan->n_tasks = count > 0;
        tasks[0] = (qv_task){0, count - 1};
    }
    qsort(tasks, (size_t)plan->n_tasks, sizeof *tasks, farthest_first);
    for (int t = plan->n_tasks - 1; t >= 0; t--) {
        for (int k = tasks[t].first; k <= tasks[t].last; k++)
            plan->strips[k].task = t;
        tasks[t].parent = parents[tasks[t].last] < 0 ? -1 : plan->strips[parents[tasks[t].last]].task;
    }
    qv_release(descendants);
    return true;
}

/* All the rows that a task reaches beyond its own are rows of its last strip. */
static void assign_slots(qv_factor_plan *plan, int *slot_of_row)
{
    for (const qv_task *task = plan->tasks; task < plan->tasks + plan->n_tasks; task++) {
        const qv_strip *last = &plan->strips[task->last];
        for (int i = last->width; i < last->height; i++)
            slot_of_row[plan->rows[last->rows + i]] = plan->n + plan->n_slots++;
        for (int64_t p = plan->strips[task->first].rows; p < last->rows + last->height; p++)
            plan->targets[p] = plan->rows[p] < last->first + last->width ? plan->rows[p] : slot_of_row[plan->rows[p]];
    }
}

qv_factor_plan *qv_plan_factor(qv_arena *arena, const qv_sparse *pattern, qv_row_nodes nodes)
{
    const int n = pattern->rows;
    qv_arena *scratch = qv_arena_child(arena);
    qv_factor_plan *plan = QV_NEW(arena, qv_factor_plan, 1);
    int *by_column = QV_NEW(scratch, int, n), *parents = QV_NEW(scratch, int, n);
    qv_elimination elimination;
    if (qv_failed(arena) || !qv_eliminate(scratch, pattern, nodes, &elimination))
        return NULL;
    *plan = (qv_factor_plan){.n = n, .old_row = QV_NEW(arena, int, n), .new_row = QV_NEW(arena, int, n)};
    if (qv_failed(arena) || !cut_strips(arena, &elimination, plan, by_column, parents) ||
        !find_overlaps(arena, plan, by_column) || !share_out(arena, plan, parents))
        return NULL;
    for (int j = 0; j < n; j++) {
        plan->old_row[j] = elimination.old_row[j];
        plan->new_row[elimination.old_row[j]] = j;
    }
    assign_slots(plan, by_column);
    qv_arena_free(scratch);
    return plan;
}

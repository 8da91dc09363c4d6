/* Left-looking supernodal Cholesky: Ng and Peyton, "Block sparse Cholesky algorithms on advanced uniprocessor
 * computers". Each thread makes whole strips, with BLAS on that thread alone, and takes their updates in a fixed order.
 */
#include "linalg/factorization.h"

#include "base/context.h"
#include "base/numeric.h"
#include "linalg/dense.h"
#include "linalg/vector.h"

#include <omp.h>

#define ROW_RUN 384 /* of an update, which then stays in the cache */
#define LONG_RUNS 6 /* rows that follow one another, on average, from which vectors pay */
#define NARROW 4
#define SMALL_PRODUCT 500 /* multiplications that do not repay a call into BLAS */

typedef struct {
    const qv_factor_plan *plan;
    const qv_sparse *a;
    double *values;
    const atomic_bool *done;
    int *position; /* of each row in the present strip */
    double *product;
} worker;

static void load_strip(const worker *w, const qv_strip *strip)
{
    const qv_factor_plan *plan = w->plan;
    double *column = w->values + strip->values;
    qv_zero((size_t)strip->width * strip->height, column);
    for (int i = 0; i < strip->height; i++)
        w->position[plan->rows[strip->rows + i]] = i;
    for (int j = strip->first; j < strip->first + strip->width; j++, column += strip->height)
        for (int64_t p = w->a->start[plan->old_row[j]]; p < w->a->start[plan->old_row[j] + 1]; p++) {
            const int row = plan->new_row[w->a->column[p]];
            if (row >= j)
                column[w->position[row]] = w->a->value[p];
        }
}

/* Where the rows of an update go, and where each run of neighbouring ones begins. */
typedef struct {
    int count, n_runs;
    int to[ROW_RUN], runs[ROW_RUN + 1];
} destination;

QV_VECTORIZED static void subtract_column(const destination *d, const double *restrict from, double *restrict column)
{
    if (d->count < LONG_RUNS * d->n_runs) {
        for (int i = 0; i < d->count; i++)
            column[d->to[i]] -= from[i];
        return;
    }
    for (int r = 0; r < d->n_runs; r++) {
        const int shift = d->to[d->runs[r]] - d->runs[r];
#pragma omp simd
        for (int i = d->runs[r]; i < d->runs[r + 1]; i++)
            column[shift + i] -= from[i];
    }
}

/* strip -= L[rows, earlier] L[columns, earlier]' */
static void update_strip(const worker *w, const qv_strip *strip, qv_overlap overlap)
{
    const qv_strip *earlier = &w->plan->strips[overlap.strip];
    const int *rows = w->plan->rows + earlier->rows, *columns = rows + overlap.offset, stride = earlier->height;
    const double *l = w->values + earlier->values;
    double *target = w->values + strip->values;
    const bool adjacent = columns[overlap.count - 1] - columns[0] == overlap.count - 1;
    for (int from = overlap.offset; from < stride; from += ROW_RUN) {
        destination d;
        d.count = qv_imin(ROW_RUN, stride - from);
        d.n_runs = 0;
        for (int i = 0; i < d.count; i++) {
            d.to[i] = w->position[rows[from + i]];
            if (i == 0 || d.to[i] != d.to[i - 1] + 1)
                d.runs[d.n_runs++] = i;
        }
        d.runs[d.n_runs] = d.count;
        if (adjacent && d.n_runs == 1) {
            qv_gemm(QV_PLAIN, QV_TRANSPOSED, d.count, overlap.count, earlier->width, -1, l + from, stride,
                    l + overlap.offset, stride, 1,
                    target + (size_t)(columns[0] - strip->first) * strip->height + d.to[0], strip->height);
            continue;
        }
        qv_gemm(QV_PLAIN, QV_TRANSPOSED, d.count, overlap.count, earlier->width, 1, l + from, stride,
                l + overlap.offset, stride, 0, w->product, d.count);
        for (int j = 0; j < overlap.count; j++)
            subtract_column(&d, w->product + (size_t)j * d.count,
                            target + (size_t)(columns[j] - strip->first) * strip->height);
    }
}

QV_VECTORIZED static void factor_narrow(int width, int height, size_t stride, double *l)
{
    for (int j = 0; j < width; j++) {
        double *column = l + j * stride;
        for (const double *earlier = l; earlier < column; earlier += stride) {
            const double factor = earlier[j];
#pragma omp simd
            for (int i = j; i < height; i++)
                column[i] -= factor * earlier[i];
        }
        const double reciprocal = column[j] = column[j] > 0 ? 1 / sqrt(column[j]) : 0;
#pragma omp simd
        for (int i = j + 1; i < height; i++)
            column[i] *= reciprocal;
    }
}

/* By halves, so that nearly all the work is in products: Gustavson, "Recursion leads to automatic variable blocking for
 * dense linear-algebra algorithms". */
static void factor_columns(int width, int height, int stride, double *l)
{
    if (width <= NARROW || (double)width * width * height <= SMALL_PRODUCT) {
        factor_narrow(width, height, (size_t)stride, l);
        return;
    }
    const int half = (width / 2 + NARROW - 1) / NARROW * NARROW;
    double *right = l + (size_t)half * stride + half;
    factor_columns(half, height, stride, l);
    qv_gemm(QV_PLAIN, QV_TRANSPOSED, height - half, width - half, half, -1, l + half, stride, l + half, stride, 1,
            right, stride);
    factor_columns(width - half, height - half, stride, right);
}

static void run_task(const worker *w, int task)
{
    const qv_factor_plan *plan = w->plan;
    for (int k = plan->tasks[task].first; k <= plan->tasks[task].last; k++) {
        const qv_strip *strip = &plan->strips[k];
        load_strip(w, strip);
        for (int p = plan->first_overlap[k]; p < plan->first_overlap[k + 1]; p++) {
            const int source = plan->strips[plan->overlaps[p].strip].task;
            if (source != task)
                qv_await(&w->done[source]);
            update_strip(w, strip, plan->overlaps[p]);
        }
        factor_columns(strip->width, strip->height, strip->height, w->values + strip->values);
    }
}

// NOLINTNEXTLINE(readability-non-const-parameter): written through a struct
bool qv_factorize(qv_arena *arena, const qv_factor_plan *plan, const qv_sparse *a, double *values)
{
    const int threads = plan->n_tasks > 1 ? omp_get_max_threads() : 1;
    const size_t product_size = (size_t)qv_imin(ROW_RUN, plan->tallest) * qv_imin(QV_WIDEST_STRIP, plan->tallest);
    qv_arena *scratch = qv_arena_child(arena);
    atomic_bool *done = QV_NEW(scratch, atomic_bool, plan->n_tasks), cancelled = false;
    int *positions = QV_NEW(scratch, int, (size_t)threads * plan->n);
    double *products = QV_NEW(scratch, double, threads *product_size);
    atomic_int next = 0;
    if (qv_failed(arena))
        return false;
#pragma omp parallel num_threads(threads)
    {
        const size_t thread = (size_t)omp_get_thread_num();
        const worker w = {plan, a, values, done, positions + thread * plan->n, products + thread * product_size};
        omp_set_num_threads(1); /* for BLAS, until the region ends */
        for (int task; (task = next++) < plan->n_tasks; done[task] = true) {
            if (thread == 0 && plan->n_tasks > 1 && !cancelled)
                cancelled = !qv_progress(arena, "factoring", (double)task / plan->n_tasks);
            if (!cancelled)
                run_task(&w, task);
        }
    }
    qv_arena_free(scratch);
    return !cancelled;
}

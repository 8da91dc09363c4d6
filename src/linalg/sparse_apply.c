/* Products of a sparse matrix with dense vectors. */
#include "base/numeric.h"
#include "linalg/dense.h"
#include "linalg/sparse.h"
#include "linalg/vector.h"

#include <stdlib.h>

enum { THREADED_WORK = 200000 }; /* multiplications below which threads cost more than they save */
enum { ROW_RUN = 256, PANEL = 2 * QV_QUAD };

double qv_sparse_row_dot(const qv_sparse *a, int row, const double *x)
{
    double sum = 0;
    for (int64_t p = a->start[row]; p < a->start[row + 1]; p++)
        sum += a->value[p] * x[a->column[p]];
    return sum;
}

void qv_sparse_add_row(const qv_sparse *a, int row, double alpha, double *y)
{
    for (int64_t p = a->start[row]; p < a->start[row + 1]; p++)
        y[a->column[p]] += alpha * a->value[p];
}

void qv_sparse_accumulate(const qv_sparse *a, double alpha, const double *x, double *y)
{
    if (qv_sparse_count(a) > THREADED_WORK) {
#pragma omp parallel for schedule(static)
        for (int i = 0; i < a->rows; i++)
            y[i] += alpha * qv_sparse_row_dot(a, i, x);
    } else if (qv_sparse_count(a) > 0) { /* apart, since even a team of one thread allocates */
        for (int i = 0; i < a->rows; i++)
            y[i] += alpha * qv_sparse_row_dot(a, i, x);
    }
}

/* Four sums hide the latency of the additions. */
QV_VECTORIZED static void apply_to_vector(const qv_sparse *a, int from, const double *x, double *y)
{
    const int *column = a->column;
    const double *value = a->value;
    for (int i = from; i < qv_imin(from + ROW_RUN, a->rows); i++) {
        double sums[4] = {0};
        int64_t p = a->start[i];
        for (; p + 4 <= a->start[i + 1]; p += 4)
            for (int k = 0; k < 4; k++)
                sums[k] += value[p + k] * x[column[p + k]];
        for (; p < a->start[i + 1]; p++)
            sums[0] += value[p] * x[column[p]];
        y[i] = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    }
}

/* `x` has the vectors side by side, so that they share each load of the matrix. */
QV_VECTORIZED static void apply_to_panel(const qv_sparse *a, int from, int count, const qv_quad *x, double *y)
{
    for (int i = from; i < qv_imin(from + ROW_RUN, a->rows); i++) {
        qv_quad left = {0}, right = {0};
        for (int64_t p = a->start[i]; p < a->start[i + 1]; p++) {
            left += a->value[p] * x[2 * (size_t)a->column[p]];
            right += a->value[p] * x[2 * (size_t)a->column[p] + 1];
        }
        for (int m = 0; m < count; m++)
            y[(size_t)m * a->rows + i] = m < QV_QUAD ? left[m] : right[m - QV_QUAD];
    }
}

static void apply_in_panels(const qv_sparse *a, int count, const double *x, double *panel, double *y)
{
#pragma omp parallel if (qv_sparse_count(a) * count > THREADED_WORK)
    for (size_t first = 0; first < (size_t)count; first += PANEL) {
        const int used = qv_imin(PANEL, count - (int)first);
#pragma omp for schedule(static)
        for (size_t j = 0; j < (size_t)a->cols; j++)
            for (size_t m = 0; m < PANEL; m++)
                panel[j * PANEL + m] = m < (size_t)used ? x[(first + m) * a->cols + j] : 0;
#pragma omp for schedule(static)
        for (int from = 0; from < a->rows; from += ROW_RUN)
            apply_to_panel(a, from, used, (const qv_quad *)panel, y + first * a->rows);
    }
}

/* With no memory for a panel, the vectors go one by one. */
void qv_sparse_apply(const qv_sparse *a, int count, const double *x, double *y)
{
    const size_t row_bytes = PANEL * sizeof(double);
    double *panel =
        count > 2 && qv_sparse_count(a) > 2 * (int64_t)a->cols ? aligned_alloc(row_bytes, row_bytes * a->cols) : NULL;
    if (panel)
        apply_in_panels(a, count, x, panel, y);
    for (size_t k = 0; k < (size_t)count && !panel; k++)
        if (qv_sparse_count(a) > THREADED_WORK) {
#pragma omp parallel for schedule(static)
            for (int from = 0; from < a->rows; from += ROW_RUN)
                apply_to_vector(a, from, x + k * a->cols, y + k * a->rows);
        } else
            for (int from = 0; from < a->rows; from += ROW_RUN)
                apply_to_vector(a, from, x + k * a->cols, y + k * a->rows);
    free(panel);
}

double *qv_sparse_project(qv_arena *arena, const qv_sparse *a, int count, const double *x)
{
    if (qv_sparse_count(a) == 0)
        return QV_NEW(arena, double, (size_t)count *count);
    double *product = QV_NEW(arena, double, (size_t)a->rows *count);
    if (product)
        qv_sparse_apply(a, count, x, product);
    double *projected = qv_product(arena, QV_TRANSPOSED, QV_PLAIN, count, count, a->rows, x, product);
    qv_release(product);
    return projected;
}

void qv_sparse_apply_wide(const qv_sparse *a, int used, int width, const double *x, double *y, int y_stride)
{
#pragma omp parallel for schedule(static) if (qv_sparse_count(a) * width > THREADED_WORK)
    for (int i = 0; i < a->rows; i++) {
        double *row = y + (size_t)i * y_stride;
        qv_zero((size_t)width, row);
        for (int64_t p = a->start[i]; p < a->start[i + 1] && a->column[p] < used; p++)
            qv_axpy(width, a->value[p], x + (size_t)a->column[p] * width, row);
    }
}

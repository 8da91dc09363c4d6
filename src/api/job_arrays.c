/* Handing arrays to a job. */
#include "api/call.h"

#include <limits.h>
#include <math.h>

/* With no rows and columns listed, the values are all of them, by rows. */
typedef struct {
    size_t rows, cols, count;
    const int64_t *row, *column;
    const double *value;
} given;

static bool copy_entries(qv_arena *arena, qv_arena *home, qv_place place, given from, qv_entries *entries)
{
    for (size_t k = 0; k < from.count; k++) {
        const long long i = from.row ? from.row[k] : (int64_t)(k / from.cols),
                        j = from.row ? from.column[k] : (int64_t)(k % from.cols);
        if ((size_t)i >= from.rows || (size_t)j >= from.cols)
            return qv_reject(arena, place,
                             "row %lld, column %lld lies outside this array of %zu by %zu; count both from 0", i, j,
                             from.rows, from.cols);
        if (!isfinite(from.value[k]))
            return qv_reject(arena, place,
                             "the value in row %lld, column %lld, counted from 0, is not finite; correct it", i, j);
        if (!qv_entries_add(home, entries, (int)i, (int)j, from.value[k]))
            return qv_fail(arena, QV_ERR_MEMORY, "out of memory while copying the array '%s'", place.file);
    }
    return true;
}

static bool add(qv_arena *arena, qv_job *job, const char *name, given from)
{
    const qv_place place = {.file = name};
    if (!name || (from.count > 0 && !from.value))
        return qv_reject(arena, place, "an array needs a name and its values; pass no NULL");
    if (from.rows == 0 || from.cols == 0 || from.rows > INT_MAX / 2 || from.cols > INT_MAX / 2)
        return qv_reject(arena, place, "this array is %zu by %zu; give from 1 to %d rows and columns", from.rows,
                         from.cols, INT_MAX / 2);
    qv_array array = {qv_format(job->arena, "%s", name), (int)from.rows, (int)from.cols};
    if (copy_entries(arena, job->arena, place, from, &array.entries) && array.name &&
        QV_PUSH(job->arena, job->arrays, array))
        return true;
    qv_release(array.entries.items);
    return qv_fail(arena, QV_ERR_MEMORY, "out of memory");
}

static qv_status add_array(qv_job *job, const char *name, given from, qv_error *error)
{
    qv_call call = qv_call_begin(NULL);
    if (call.arena)
        add(call.arena, job, name, from);
    return qv_call_end(&call, false, error);
}

qv_status qv_job_add_dense(qv_job *job, const char *name, size_t rows, size_t cols, const double *values,
                           qv_error *error)
{
    return add_array(job, name, (given){rows, cols, rows * cols, .value = values}, error);
}

qv_status qv_job_add_sparse(qv_job *job, const char *name, size_t rows, size_t cols, size_t count, const int64_t *row,
                            const int64_t *column, const double *values, qv_error *error)
{
    return add_array(job, name, (given){rows, cols, count, row, column, row && column ? values : NULL}, error);
}

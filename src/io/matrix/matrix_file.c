#include "io/matrix/matrix_file.h"

#include "base/numeric.h"

#include <string.h>

#define SYMMETRY 1e-6 /* of sqrt(A_ii A_jj): the rounding of printed values */

static const qv_matrix_format *const formats[] = {&qv_matrix_market};

const char *qv_scan_matrix_value(qv_arena *arena, const char *text, qv_place place, double *value)
{
    const char *rest = qv_scan_number(text, value);
    if (!rest && qv_is_blank(text))
        qv_reject(arena, place, "a value is missing from this line; export the matrix again");
    else if (!rest)
        qv_reject(arena, place, "'%.30s' is not a finite number; correct it, or export the matrix again",
                  qv_skip_blanks(text));
    return rest;
}

static bool reject_unknown(qv_arena *arena, const qv_file *file)
{
    const char *known = formats[0]->name;
    for (int i = 1; known && i < QV_COUNT(formats); i++)
        known = qv_format(arena, "%s, %s", known, formats[i]->name);
    return known && qv_reject(arena, (qv_place){.file = file->path}, "%s; save the matrix as one of: %s",
                              file->size ? "this is no matrix format that Quaver knows" : "the file is empty", known);
}

static const qv_matrix_format *find_format(const qv_file *file, bool binary)
{
    for (int i = 0; i < QV_COUNT(formats); i++)
        if (formats[i]->binary == binary && formats[i]->recognises(file))
            return formats[i];
    return NULL;
}

bool qv_read_matrix(qv_arena *arena, const qv_matrix_query *query, qv_stored_matrix *matrix)
{
    qv_file file;
    *matrix = (qv_stored_matrix){.path = query->path};
    if (!qv_file_read(arena, query->path, query->asked, &file))
        return false;
    const qv_matrix_format *format = find_format(&file, true);
    if (!format && qv_file_decode(arena, &file))
        format = find_format(&file, false);
    const bool ok = format ? format->read(arena, &file, query, matrix) : reject_unknown(arena, &file);
    qv_release(file.data);
    return ok;
}

static bool is_triangular(const qv_stored_matrix *matrix)
{
    bool above = false, below = false;
    for (int i = 0; i < matrix->entries.count; i++) {
        above = above || matrix->entries.items[i].column > matrix->entries.items[i].row;
        below = below || matrix->entries.items[i].column < matrix->entries.items[i].row;
    }
    return !above || !below;
}

qv_sparse *qv_symmetric_matrix(qv_arena *arena, const qv_stored_matrix *matrix)
{
    const qv_place place = {.file = matrix->path};
    if (matrix->rows != matrix->cols) {
        qv_reject(arena, place, "the matrix is %d by %d, and must be square; check that it is the right file",
                  matrix->rows, matrix->cols);
        return NULL;
    }
    qv_arena *scratch = qv_arena_child(arena);
    const qv_sparse *a = qv_sparse_from_entries(scratch, matrix->rows, matrix->cols, &matrix->entries);
    const qv_sparse *mirror = qv_sparse_transpose(scratch, a);
    qv_sparse *both = qv_sparse_sum(arena, 1, a, 1, mirror);
    const double *diagonal = a ? qv_sparse_diagonal(scratch, a) : NULL;
    if (!both || !diagonal)
        return NULL;

    const bool mirrored = matrix->mirrored || is_triangular(matrix);
    for (int i = 0; i < both->rows; i++)
        for (int64_t p = both->start[i]; p < both->start[i + 1]; p++) {
            const int j = both->column[p];
            const double here = qv_sparse_get(a, i, j), there = qv_sparse_get(mirror, i, j);
            if (mirrored && (here == 0 || there == 0))
                continue;
            both->value[p] /= 2;
            const double scale = qv_max(sqrt(fabs(diagonal[i])) * sqrt(fabs(diagonal[j])), fabs(here));
            if (fabs(here - there) > SYMMETRY * scale) {
                qv_reject(
                    arena, place,
                    "the matrix is not symmetric: it has %.9g at row %d, column %d, and %.9g at row %d, column %d; "
                    "export it without unsymmetric terms",
                    here, i + 1, j + 1, there, j + 1, i + 1);
                return NULL;
            }
        }
    qv_arena_free(scratch);
    return both;
}

qv_sparse *qv_general_matrix(qv_arena *arena, const qv_stored_matrix *matrix)
{
    return matrix->mirrored ? qv_symmetric_matrix(arena, matrix)
                            : qv_sparse_from_entries(arena, matrix->rows, matrix->cols, &matrix->entries);
}

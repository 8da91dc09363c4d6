/* Entries with no header: "row column value" from Abaqus and CalculiX, or Abaqus's "node, dof, node, dof, value". */
#include "base/numeric.h"
#include "io/matrix/matrix_file.h"

#include <limits.h>
#include <string.h>

#define MOST_FIELDS 5

/* The count of numbers, or 0 if the line holds anything else. */
static int scan_fields(const char *text, double values[MOST_FIELDS])
{
    int count = 0;
    for (; *text && *text != '\n'; text += *text == ',', text = qv_skip_blanks(text)) {
        if (count == MOST_FIELDS || !(text = qv_scan_number(text, &values[count++])))
            return 0;
        text = qv_skip_blanks(text);
    }
    return count;
}

static bool is_remark(const char *line)
{
    return strchr("*\n", *qv_skip_blanks(line));
}

/* The first entry is on the diagonal, which tells these from a small table of values. */
static bool recognises(const qv_file *file)
{
    const char *line = file->data;
    while (*line && is_remark(line))
        line = qv_line_at(line, 1);
    double v[MOST_FIELDS];
    const int count = scan_fields(line, v);
    return (count == 3 && v[0] == v[1]) || (count == MOST_FIELDS && v[0] == v[2] && v[1] == v[3]);
}

static int find_row(qv_arena *arena, qv_place place, const double *fields, bool labelled, qv_stored_matrix *matrix)
{
    const double index = fields[labelled];
    if (fields[0] != floor(fields[0]) || fabs(fields[0]) >= INT_MAX || index != floor(index) || index < 1 ||
        (labelled && index > 6)) {
        qv_reject(arena, place,
                  labelled ? "a node needs a whole number, and a DOF from 1 to 6; export a structural model"
                           : "rows and columns are whole numbers from 1; correct the line");
        return -1;
    }
    if (labelled)
        return qv_labelled_row(arena, matrix, (qv_label){(long long)fields[0], (int)index - 1, fields[0] <= 0});
    matrix->rows = matrix->cols = qv_imax(matrix->rows, (int)index);
    return (int)index - 1;
}

static bool read(qv_arena *arena, const qv_file *file, const char *name, qv_stored_matrix *matrix)
{
    (void)name;
    qv_lines lines = qv_lines_of(file);
    int width = 0;
    for (const char *line; (line = qv_next_line(&lines));) {
        double v[MOST_FIELDS];
        if (is_remark(line))
            continue;
        const int count = scan_fields(line, v);
        width = width ? width : count;
        if (count != width || count < 3)
            return qv_reject(
                arena, lines.place,
                "this line should hold %d finite numbers, as the first does; correct it, or export the matrix again",
                width);
        const int row = find_row(arena, lines.place, v, width > 3, matrix),
                  column = find_row(arena, lines.place, v + width / 2, width > 3, matrix);
        if (row < 0 || column < 0 || !QV_PUSH(arena, matrix->entries, ((qv_entry){row, column, v[width - 1]})))
            return false;
    }
    matrix->open_ended = width == 3;
    matrix->mirrored = width > 3;
    const qv_entry *first = matrix->entries.items;
    return !first || first->row + 1 < matrix->rows || first->value != matrix->entries.count - 1 ||
           qv_reject(
               arena, (qv_place){.file = file->path},
               "the first line looks like sizes; put '%%%%MatrixMarket matrix coordinate real general' before it");
}

const qv_matrix_format qv_triplets = {"Abaqus or CalculiX entries", false, recognises, NULL, read};

/* Abaqus's *USER ELEMENT with *MATRIX: of a substructure, or of each element of a model. */
#include "base/numeric.h"
#include "io/matrix/matrix_file.h"

#include <limits.h>
#include <string.h>
#include <strings.h>

static bool recognises(const qv_file *file)
{
    return file->data[strspn(file->data, " \n")] == '*' && strcasestr(file->data, "*USER ELEMENT") != NULL;
}

/* "STIFFNESS" from "*MATRIX,TYPE=STIFFNESS"; NULL for another line. */
static const char *matrix_type(qv_arena *arena, const char *line)
{
    const char *value = qv_starts_with(line, "*MATRIX") ? strchr(line, '=') : NULL;
    value = value ? qv_skip_blanks(value + 1) : NULL;
    return value ? qv_format(arena, "%.*s", (int)strcspn(value, " ,"), value) : NULL;
}

static bool list(qv_arena *arena, const qv_file *file, qv_strings *names)
{
    qv_lines lines = qv_lines_of(file);
    for (const char *line; (line = qv_next_line(&lines));)
        qv_add_matrix_name(arena, names, matrix_type(arena, line));
    return !qv_failed(arena);
}

typedef struct {
    qv_doubles nodes;
    QV_LIST(unsigned) masks; /* of the nodes so far; the last goes on */
    qv_doubles values;
    qv_place place;
} user_element;

static bool scan_numbers(qv_arena *arena, const char *text, qv_place place, qv_doubles *values)
{
    for (double value; *(text += strspn(text, " \t,"));)
        if (!(text = qv_scan_matrix_value(arena, text, place, &value)) || !QV_PUSH(arena, *values, value))
            return false;
    return true;
}

/* The first line gives the DOFs of the first node. A later one begins with the position from which its own hold. */
static bool read_dofs(qv_arena *arena, const char *line, qv_place place, user_element *e)
{
    qv_doubles v = {0};
    if (!scan_numbers(arena, line, place, &v) || v.count == 0)
        return !qv_failed(arena);
    const int first = e->masks.count > 0;
    unsigned mask = 0;
    for (int i = first; i < v.count; i++)
        mask |= v.items[i] >= 1 && v.items[i] <= 6 ? 1U << ((int)v.items[i] - 1) : ~0U;
    if (mask == ~0U || (first && (v.items[0] <= e->masks.count || v.items[0] > e->nodes.count)))
        return qv_reject(arena, place,
                         "this should list DOFs from 1 to 6, for nodes that the comment ELEMENT NODES names; export "
                         "the matrix again");
    while (first && e->masks.count + 1 < v.items[0]) {
        const unsigned last = e->masks.items[e->masks.count - 1];
        if (!QV_PUSH(arena, e->masks, last))
            return false;
    }
    return QV_PUSH(arena, e->masks, mask);
}

static bool add_values(qv_arena *arena, user_element *e, qv_stored_matrix *matrix)
{
    qv_ints rows = {0};
    for (int a = 0; a < e->nodes.count && e->masks.count > 0; a++)
        for (int c = 0; c < 6; c++) {
            const double node = qv_max(-INT_MAX, qv_min(e->nodes.items[a], INT_MAX));
            if (e->masks.items[qv_imin(a, e->masks.count - 1)] >> c & 1 &&
                !QV_PUSH(arena, rows, qv_labelled_row(arena, matrix, (qv_label){(long long)node, c, node <= 0})))
                return false;
        }
    if (e->values.count != (long long)rows.count * (rows.count + 1) / 2)
        return qv_reject(
            arena, e->place,
            "this matrix has %d values, which is no lower triangle on its %d DOFs; export it again, symmetric",
            e->values.count, rows.count);
    for (int i = 0, at = 0; i < rows.count; i++)
        for (int j = 0; j <= i; j++)
            qv_entries_add(arena, &matrix->entries, qv_imax(rows.items[i], rows.items[j]),
                           qv_imin(rows.items[i], rows.items[j]), e->values.items[at++]);
    e->values.count = 0;
    qv_release(rows.items);
    return !qv_failed(arena);
}

static bool read(qv_arena *arena, const qv_file *file, const char *name, qv_stored_matrix *matrix)
{
    enum { OTHER, DOFS, VALUES } state = OTHER;
    qv_lines lines = qv_lines_of(file);
    user_element e = {0};
    matrix->mirrored = true;
    for (const char *line; !qv_failed(arena) && (line = qv_next_line(&lines));) {
        double first;
        if (line[0] == '*' && line[1] == '*') {
            if (state == DOFS && qv_scan_number(line + 2, &first))
                scan_numbers(arena, line + 2, lines.place, &e.nodes);
        } else if (*line == '*') {
            const char *type = matrix_type(arena, line);
            if (state == VALUES)
                add_values(arena, &e, matrix);
            state = qv_starts_with(line, "*USER ELEMENT") ? DOFS : type && strcasecmp(type, name) == 0 ? VALUES : OTHER;
            e.place = lines.place;
            if (state == DOFS)
                e.nodes.count = e.masks.count = 0;
        } else if (state != OTHER)
            (void)(state == DOFS ? read_dofs(arena, line, lines.place, &e)
                                 : scan_numbers(arena, line, lines.place, &e.values));
    }
    return !qv_failed(arena) && (state != VALUES || add_values(arena, &e, matrix));
}

const qv_matrix_format qv_substructure = {"Abaqus substructure", false, recognises, list, read};

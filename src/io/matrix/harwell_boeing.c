/* Duff, Grimes and Lewis, "Users' guide for the Harwell-Boeing sparse matrix collection". Ansys's HBMAT writes it too.
 */
#include "io/matrix/matrix_file.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <string.h>

#define WIDEST_FIELD 60

static bool recognises(const qv_file *file)
{
    const char *type = qv_line_at(file->data + strspn(file->data, "\n"), 2), *formats = qv_line_at(type, 1);
    return *qv_skip_blanks(formats) == '(' && strchr("RCPIrcpi", type[0]) && isalpha((unsigned char)type[1]) &&
           isalpha((unsigned char)type[2]);
}

/* Fields of a fixed width, since nothing need stand between them. */
typedef struct {
    qv_arena *arena;
    qv_lines *lines;
    const char *at;
    size_t width;
    long long per_line, used;
} fields;

/* The next of "(16I5)", "(1P,4E20.12)" or "(d25.15)". */
static bool next_format(qv_arena *arena, qv_lines *lines, const char **text, fields *f)
{
    const char *open = strchr(*text, '('), *letter = open ? strpbrk(open, "IEDFGiedfg") : NULL, *repeat = letter;
    long long width = 0;
    *f = (fields){arena, lines, "", .per_line = 1};
    if (!letter || !qv_scan_integer(letter + 1, &width) || width < 1 || width > WIDEST_FIELD)
        return false;
    while (isdigit((unsigned char)repeat[-1]))
        repeat--;
    qv_scan_integer(repeat, &f->per_line);
    f->width = (size_t)width;
    *text = letter;
    return true;
}

static double next_value(fields *f)
{
    if (f->used == f->per_line)
        f->at = "";
    while (f->at && qv_is_blank(f->at)) {
        f->at = qv_next_line(f->lines);
        f->used = 0;
    }
    char field[WIDEST_FIELD + 1];
    double value = 0;
    const size_t length = f->at ? strnlen(f->at, f->width) : 0;
    if (!f->at || (length < f->width && f->at + length == f->lines->end))
        return qv_reject(f->arena, f->lines->place, "the file ends before the matrix does; copy or export it again");
    memcpy(field, f->at, length);
    field[length] = '\0';
    f->at += length;
    f->used++;
    if (!qv_parse_number(field, &value))
        qv_reject(f->arena, f->lines->place,
                  "'%s' is not a finite number in a field %zu wide; export the matrix again, and keep its blanks",
                  field, f->width);
    return value;
}

static int next_index(fields *f, int least, int most)
{
    const double value = next_value(f);
    if (value < least || value > most || value != floor(value))
        qv_reject(f->arena, f->lines->place, "the index %g is not between %d and %d; export the matrix again", value,
                  least, most);
    return qv_failed(f->arena) ? least : (int)value;
}

static bool read_header(qv_arena *arena, qv_lines *lines, fields parts[3], int *count, qv_stored_matrix *matrix)
{
    while (*lines->next == '\n')
        qv_next_line(lines);
    qv_next_line(lines);
    long long counts[5] = {0}, sizes[3] = {0};
    const char *text = qv_next_line(lines), *type = qv_next_line(lines);
    for (int i = 0; text && i < 5; i++)
        text = qv_scan_integer(text, &counts[i]);
    if (!strchr("RI", toupper(type[0])) || !strchr("SUR", toupper(type[1])) || toupper(type[2]) != 'A')
        return qv_reject(arena, lines->place,
                         "this matrix is of type %.3s; export it real and assembled, as RSA or RUA", type);
    text = type + 3;
    for (int i = 0; i < 3; i++) {
        text = text ? qv_scan_integer(text, &sizes[i]) : NULL;
        if (!text || sizes[i] < (i < 2) || sizes[i] >= INT_MAX || (i > 0 && sizes[i] > lines->end - lines->next))
            return qv_reject(
                arena, lines->place,
                "this should give the rows, columns and entries, and no more than the file can hold; export it again");
    }
    matrix->rows = (int)sizes[0];
    matrix->cols = (int)sizes[1];
    matrix->mirrored = toupper(type[1]) == 'S';
    *count = (int)sizes[2];
    text = qv_next_line(lines);
    for (int i = 0; i < 3; i++)
        if (!next_format(arena, lines, &text, &parts[i]))
            return qv_reject(
                arena, lines->place,
                "this should give three Fortran formats, like (16I5) (16I5) (5E16.8); export the matrix again");
    if (counts[4] > 0)
        qv_next_line(lines);
    return true;
}

static bool read(qv_arena *arena, const qv_file *file, const char *name, qv_stored_matrix *matrix)
{
    (void)name;
    qv_lines lines = qv_lines_of(file);
    fields parts[3];
    int count = 0;
    if (!read_header(arena, &lines, parts, &count, matrix))
        return false;
    qv_entry *entries = QV_NEW(arena, qv_entry, count);
    matrix->entries = (qv_entries){entries, count, count};
    for (int j = -1, start = 1; j < matrix->cols && !qv_failed(arena); j++) {
        const int end = next_index(&parts[0], j + 1 == matrix->cols ? count + 1 : start, j < 0 ? 1 : count + 1);
        for (; start < end; start++)
            entries[start - 1].column = j;
    }
    for (int p = 0; p < count && !qv_failed(arena); p++)
        entries[p].row = next_index(&parts[1], 1, matrix->rows) - 1;
    for (int p = 0; p < count && !qv_failed(arena); p++)
        entries[p].value = next_value(&parts[2]);
    return !qv_failed(arena);
}

const qv_matrix_format qv_harwell_boeing = {"Harwell-Boeing", false, recognises, NULL, read};

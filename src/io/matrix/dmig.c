/* Nastran's DMIG cards, in small, large and free fields. */
#include "base/numeric.h"
#include "io/matrix/matrix_file.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#define LONGEST 40
#define NAME_WIDTH 8
#define DATA_WIDTH 64

static bool recognises(const qv_file *file)
{
    return qv_starts_with(file->data, "DMIG") || strcasestr(file->data, "\nDMIG") != NULL;
}

typedef struct {
    char text[LONGEST];
    int line;
} field;

typedef struct {
    qv_arena *arena;
    qv_lines lines;
    const char *ahead; /* a line that has been read but not used */
    QV_LIST(field) fields;
} bulk;

/* One field, which ends at its width, or at a comma or a tab. */
static const char *cut(const char *text, size_t width, bool free_form, char out[LONGEST])
{
    size_t length = strcspn(text, free_form ? ",$" : "\t$"), used = 0;
    const bool full = !free_form && length >= width;
    length = full ? width : length;
    for (size_t i = 0; i < length && used < LONGEST - 1; i++)
        if (text[i] != ' ' && text[i] != '\t')
            out[used++] = text[i];
    out[used] = '\0';
    return text + length + (!full && text[length] && text[length] != '$');
}

static void add_line(bulk *b, const char *line)
{
    const bool free_form = line[strcspn(line, ",$")] == ',';
    char name[LONGEST];
    line = cut(line, NAME_WIDTH, free_form, name);
    const size_t width = strchr(name, '*') ? 2 * NAME_WIDTH : NAME_WIDTH;
    for (size_t i = 0; i < DATA_WIDTH / width; i++) {
        field one = {.line = b->lines.place.line};
        line = cut(line, width, free_form, one.text);
        if (!QV_PUSH(b->arena, b->fields, one))
            return;
    }
}

static const char *next_line(bulk *b)
{
    const char *line;
    while ((line = qv_next_line(&b->lines)) && (qv_is_blank(line) || *qv_skip_blanks(line) == '$')) {
    }
    return line;
}

static bool next_card(bulk *b)
{
    while (b->ahead && !(qv_starts_with(b->ahead, "DMIG") && strchr(" *,\t", b->ahead[4])))
        b->ahead = next_line(b);
    b->fields.count = 0;
    for (; b->ahead && (b->fields.count == 0 || strchr(" \t+*,", *b->ahead)) && !qv_failed(b->arena);
         b->ahead = next_line(b))
        add_line(b, b->ahead);
    return b->fields.count > 0 && !qv_failed(b->arena);
}

static qv_place place_of(const bulk *b, int index)
{
    return (qv_place){b->lines.place.file, b->fields.items[index].line, 0};
}

/* A blank is 0, and an exponent needs no letter: 1.5-3. */
static double number(const bulk *b, int index)
{
    const char *text = index < b->fields.count ? b->fields.items[index].text : "",
               *sign = *text ? strpbrk(text + 1, "+-") : NULL;
    char spelled[2 * LONGEST + 1];
    double value = 0;
    const int split = sign && !isalpha((unsigned char)sign[-1]) ? (int)(sign - text) : 0;
    snprintf(spelled, sizeof spelled, "%.*s%s%s", split, text, split ? "e" : "", text + split);
    if (*text && !qv_parse_number(spelled, &value))
        qv_reject(b->arena, place_of(b, index),
                  "'%s' is not a finite number; check that the fields of this card line up", text);
    return value;
}

/* A scalar point has the component 0. */
static int row_of(const bulk *b, int index, qv_stored_matrix *matrix)
{
    const double grid = number(b, index), component = number(b, index + 1);
    if (grid < 1 || grid >= INT_MAX || grid != floor(grid) || component < 0 || component > 6 ||
        component != floor(component))
        qv_reject(b->arena, place_of(b, index),
                  "this should be a grid and a component from 0 to 6; check that the fields of this card line up");
    return qv_failed(b->arena)
               ? -1
               : qv_labelled_row(b->arena, matrix,
                                 (qv_label){(long long)grid, qv_imax((int)component - 1, 0), component == 0});
}

static bool list(qv_arena *arena, const qv_file *file, qv_strings *names)
{
    for (bulk b = {arena, qv_lines_of(file), ""}; next_card(&b);)
        qv_add_matrix_name(arena, names, b.fields.items[0].text);
    return !qv_failed(arena);
}

static bool read(qv_arena *arena, const qv_file *file, const char *name, qv_stored_matrix *matrix)
{
    for (bulk b = {arena, qv_lines_of(file), ""}; next_card(&b);) {
        if (strcasecmp(b.fields.items[0].text, name) != 0)
            continue;
        if (number(&b, 1) == 0) {
            matrix->mirrored = number(&b, 2) == 6;
            if ((!matrix->mirrored && number(&b, 2) != 1) || number(&b, 5) > 0)
                return qv_reject(arena, place_of(&b, 0),
                                 "'%s' is rectangular or in polar form; name a matrix of form 6 or 1, with real values",
                                 name);
            continue;
        }
        const int column = row_of(&b, 1, matrix);
        for (int at = 4; at < b.fields.count && !qv_failed(arena); at += 4)
            if (*b.fields.items[at].text) {
                const int row = row_of(&b, at, matrix);
                qv_entries_add(arena, &matrix->entries, row, column, number(&b, at + 2));
                qv_entries_add(arena, &matrix->imaginary, row, column, number(&b, at + 3));
            }
    }
    return !qv_failed(arena);
}

const qv_matrix_format qv_dmig = {"Nastran DMIG", false, recognises, list, read};

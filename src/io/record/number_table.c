#include "io/record/number_table.h"

#include <ctype.h>
#include <string.h>

typedef struct {
    char *text;
    int number;
} line;
typedef QV_LIST(line) line_list;

static bool is_comment(const char *text)
{
    if (qv_starts_with(text + strspn(text, " \t\",;"), "# ")) /* in any cell */
        return true;
    text = qv_skip_blanks(text);
    const bool spreadsheet_error =
        *text == '#' && (qv_starts_with(text, "#N/A") || (strpbrk(text, "!?") && !strchr(text, ' ')));
    return !spreadsheet_error && *text && (strchr("#%!", *text) || qv_starts_with(text, "//"));
}

static bool is_gap_in_data(const char *text)
{
    static const char *const words[] = {"nan", "inf", "infinity", "n/a", "#n/a", "na", "null"};
    text += *text == '-' || *text == '+';
    for (int i = 0; i < QV_COUNT(words); i++)
        if (qv_starts_with(text, words[i]) && strchr(",;\t\"", *qv_skip_blanks(text + strlen(words[i]))))
            return true;
    return *text == '#';
}

/* A line of data, even a faulty one, as opposed to a title such as "1559 points at 0.02 s". */
static bool is_data(const char *text)
{
    text += strspn(text, " \t\",;");
    if (is_gap_in_data(text))
        return true;
    if (!isdigit((unsigned char)text[strspn(text, "+-.")]))
        return false;
    for (int letters = 0; *text && *text != '#'; text++) {
        if (letters == 0 && is_gap_in_data(text))
            return true;
        letters = isalpha((unsigned char)*text) ? letters + 1 : 0;
        if (letters == 3)
            return false;
    }
    return true;
}

/* Keeps the lines of data, and the last line before them. */
static bool find_data(qv_arena *arena, const qv_file *file, int skip, line_list *data, char **title)
{
    qv_lines lines = qv_lines_of(file);
    line after = {0};
    for (char *text; (text = qv_next_line(&lines));) {
        if (text[strspn(text, " \t,;\"")] == '\0')
            continue;
        if (lines.place.line <= skip || is_comment(text) || !is_data(text)) {
            if (data->count == 0)
                *title = text;
            else if (!after.text && !is_comment(text))
                after = (line){text, lines.place.line};
        } else if (after.text)
            return qv_reject(arena, (qv_place){file->path, after.number, 0},
                             "'%.40s' stands among the numbers; remove it, or if it "
                             "ends the header, add 'skip: %d'",
                             after.text, after.number);
        else if (!QV_PUSH(arena, *data, ((line){text, lines.place.line})))
            return false;
    }
    if (data->count == 0 && *title && qv_scan_number(*title, &(double){0}))
        return qv_reject(arena, lines.place,
                         "no line holds numbers alone, as '%.40s' shows; remove the column of words", *title);
    return data->count > 0 || qv_reject(arena, (qv_place){.file = file->path},
                                        "the file holds no lines of numbers; check that it is the right file");
}

/* Inside quotes a comma can only be a decimal one. */
static void unquote(char *text)
{
    bool quoted = false;
    for (; *text; text++) {
        quoted ^= *text == '"';
        if (*text == '"')
            *text = ' ';
        else if (*text == ',' && quoted)
            *text = '.';
        else if (*text == '#' && text[1] == ' ')
            text[0] = text[1] = '\0';
    }
}

/* Commas are decimal if there are no points, and each stands between digits, once in a field. */
static bool find_decimal_commas(qv_arena *arena, const qv_file *file, const line_list *data, qv_table_hints hints,
                                bool *decimal)
{
    bool separated = false, ascending = data->count > 1;
    double last = 0;
    *decimal = false;
    for (int i = 0; i < data->count; i++) {
        const char *text = qv_trim(data->items[i].text);
        separated = separated || strpbrk(text, "; \t");
        for (const char *c = strchr(text, ','); c; c = strchr(c + 1, ','))
            if (!isdigit((unsigned char)c[1]) || c[1 + strcspn(c + 1, ",; \t")] == ',')
                return true;
        if (strchr(text, '.'))
            return true;
        double first = 0;
        ascending = ascending && strchr(text, ',') && qv_scan_number(text, &first) && (i == 0 || first > last);
        last = first;
    }
    if (ascending && !separated && !hints.has_columns && !hints.has_one)
        return qv_reject(arena, (qv_place){file->path, data->items[0].number, 0},
                         "'%.30s' may be two numbers, or one with a decimal comma; "
                         "add 'layout: time' for two, or 'layout: rows' for one",
                         data->items[0].text);
    *decimal = separated || !(ascending && hints.has_columns);
    return true;
}

static bool read_row(qv_arena *arena, char *text, qv_place place, bool decimal_commas, qv_doubles *values)
{
    const bool semicolons = strchr(text, ';');
    for (char *c = text; (decimal_commas || semicolons) && (c = strchr(c, ','));)
        *c = '.';
    for (const char *rest = text; rest[strspn(rest, " \t,;")];) {
        const char *start = qv_skip_blanks(rest);
        double value;
        if (*start == ',' || *start == ';')
            return qv_reject(arena, place, "a value is missing from this line; fill it in, or remove the empty column");
        rest = qv_scan_number(start, &value);
        if (!rest || (*rest && !strchr(" \t,;-", *rest)))
            return qv_reject(arena, place, "'%.*s' is not a finite number; correct it",
                             (int)strcspn(start, " \t,;") % 40, start);
        if (!QV_PUSH(arena, *values, value))
            return false;
        rest = qv_skip_blanks(rest);
        rest += *rest == ',' || *rest == ';';
    }
    return true;
}

static bool split_titles(qv_arena *arena, char *text, qv_number_table *table)
{
    text += strspn(text, " \t#%!/");
    const char *separators = table->width == 1    ? ""
                             : strchr(text, ';')  ? ";"
                             : strchr(text, '\t') ? "\t"
                             : strchr(text, ',')  ? ","
                                                  : " ";
    for (char *blank = text; *separators == ' ' && (blank = strchr(blank, ' ')); blank++)
        if (blank[1] == '(' || blank[1] == '[') /* a unit belongs to the word before it */
            *blank = '_';
    for (char *title; (title = strsep(&text, separators));)
        if (!qv_is_blank(title) && !QV_PUSH(arena, table->titles, qv_trim(title)))
            return false;
    if (table->titles.count != table->width)
        table->titles.count = 0;
    return true;
}

bool qv_read_number_table(qv_arena *arena, const qv_file *file, qv_table_hints hints, qv_number_table *table)
{
    line_list data = {0};
    char *title = NULL;
    bool decimal_commas = false;
    *table = (qv_number_table){0};
    if (!find_data(arena, file, hints.skip, &data, &title))
        return false;
    for (int i = 0; i < data.count; i++)
        unquote(data.items[i].text);
    hints.has_columns = hints.has_columns || (title && strchr(title, ',') && !hints.has_one);
    if (!find_decimal_commas(arena, file, &data, hints, &decimal_commas))
        return false;

    for (int i = 0; i < data.count; i++) {
        const qv_place place = {file->path, data.items[i].number, 0};
        const int before = table->values.count;
        if (!read_row(arena, data.items[i].text, place, decimal_commas, &table->values) ||
            !QV_PUSH(arena, table->lines, place.line))
            return false;
        const int count = table->values.count - before;
        if (i == 0)
            table->width = count;
        else if (count > table->width || (count < table->width && i + 1 < data.count))
            return qv_reject(arena, place,
                             "this line has %d numbers, and the one before has %d; correct it, or if a header ends "
                             "there, add 'skip: %d'",
                             count, table->width, table->lines.items[i - 1]);
    }
    qv_release(data.items);
    return !title || split_titles(arena, title, table);
}

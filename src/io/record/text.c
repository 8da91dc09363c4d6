/* Plain text and CSV. Whatever the numbers leave in doubt is asked for. */
#include "base/numeric.h"
#include "io/record/number_table.h"
#include "io/record/record_file.h"

#include <string.h>

#define EVEN 1e-3      /* of a step: times this near an even grid were rounded from it */
#define SMOOTHER 0.5   /* the mean square change across the lines, over that down the columns */
#define ENOUGH_ROWS 16 /* to judge by such statistics */

typedef struct {
    qv_arena *arena;
    const char *path;
    const qv_record_hints *hints;
    qv_number_table table;
    int rows;
} sheet;

static bool recognises(const qv_file *file)
{
    (void)file;
    return true;
}

static double cell(const sheet *s, int row, int column)
{
    return s->table.values.items[(size_t)row * s->table.width + column];
}

static qv_place place_of(const sheet *s, int row)
{
    return (qv_place){s->path, s->table.lines.items[row], 0};
}

static const char *title_of(const sheet *s, int column)
{
    return s->table.titles.count > 0 ? s->table.titles.items[column] : "";
}

static const qv_unit *title_unit(const char *title)
{
    const char *bracket = strpbrk(title, "(["), *underscore = strrchr(title, '_');
    return bracket ? qv_leading_unit(bracket) : underscore ? qv_leading_unit(underscore + 1) : NULL;
}

static int title_order(const char *title)
{
    static const char *const stems[] = {"disp", "vel", "acc"};
    for (int order = 0; order < QV_N_ORDERS; order++)
        if (qv_starts_with(title + strspn(title, " \""), stems[order]))
            return order;
    return title_unit(title) ? (int)title_unit(title)->order : -1;
}

static bool names_time(const char *title)
{
    title += strspn(title, " \"");
    return qv_starts_with(title, "time") || (qv_starts_with(title, "t") && strchr(" _([\"", title[1]));
}

static int count_rises(const sheet *s, int column)
{
    int rises = 0;
    for (int row = 1; row < s->rows; row++)
        rises += cell(s, row, column) > cell(s, row - 1, column);
    return rises;
}

static bool is_counter(const sheet *s, int column)
{
    bool counts = cell(s, 0, column) == 0 || cell(s, 0, column) == 1;
    for (int row = 1; row < s->rows; row++)
        counts = counts && cell(s, row, column) == cell(s, 0, column) + row;
    return counts;
}

/* Read in order, one series changes less from value to value than from line to line, at the ends of lines too. */
static bool runs_across(const sheet *s)
{
    const int w = s->table.width;
    const double *v = s->table.values.items;
    double across = 0, around = 0, down = 0;
    for (int i = w; i < s->rows * w; i++) {
        across += qv_square(v[i] - v[i - 1]);
        around += i % w == 0 ? w * qv_square(v[i] - v[i - 1]) : 0;
        down += qv_square(v[i] - v[i - w]);
    }
    return s->rows >= ENOUGH_ROWS && qv_max(across, around) < SMOOTHER * down;
}

static qv_record_layout find_layout(const sheet *s)
{
    const qv_number_table *table = &s->table;
    const int rises = count_rises(s, 0);
    if (s->hints->layout != QV_LAYOUT_UNSTATED || table->width == 1)
        return s->hints->layout != QV_LAYOUT_UNSTATED ? s->hints->layout : QV_LAYOUT_ROWS;
    if (names_time(title_of(s, 0)) ||
        (s->rows > 1 && rises >= 0.9 * (s->rows - 1) && (s->rows >= ENOUGH_ROWS || table->width == 2)))
        return QV_LAYOUT_TIME;
    if (s->hints->channel > 0 && !runs_across(s))
        return QV_LAYOUT_COLUMNS;
    if (runs_across(s) || table->lines.count == 1 || (s->rows < table->lines.count && table->titles.count == 0))
        return QV_LAYOUT_ROWS;
    qv_reject(s->arena, s->hints->asked,
              "'%s' has %d numbers on a line; add 'channel:' with the column to use, or 'layout: rows' if they "
              "are one series, or 'layout: time' if the first is the time",
              s->path, table->width);
    return QV_LAYOUT_UNSTATED;
}

static int choose_column(const sheet *s, int first)
{
    const int n_channels = s->table.width - first;
    if (s->hints->channel > n_channels || n_channels == 0) {
        qv_reject(s->arena, s->hints->asked, "'%s' has %d columns of values; check 'channel' and 'layout'", s->path,
                  n_channels);
        return -1;
    }
    if (s->hints->channel > 0 || n_channels == 1)
        return first + qv_imax(s->hints->channel - 1, 0);
    int found = -1, n_found = 0;
    for (int column = first; column < s->table.width; column++)
        if (s->hints->order >= 0 && title_order(title_of(s, column)) == s->hints->order) {
            found = column;
            n_found++;
        }
    if (n_found != 1)
        qv_reject(s->arena, s->hints->asked,
                  "'%s' has %d columns of values; add 'channel:' with the one to use, from 1", s->path, n_channels);
    return n_found == 1 ? found : -1;
}

static double *copy_column(const sheet *s, int column, double factor)
{
    double *values = QV_NEW(s->arena, double, s->rows);
    for (int row = 0; values && row < s->rows; row++)
        values[row] = factor * cell(s, row, column);
    return values;
}

static bool read_times(const sheet *s, int column, qv_record *record)
{
    const char *title = title_of(s, column);
    const bool milliseconds = strcasestr(title, "(ms") || strcasestr(title, "[ms") || strcasestr(title, "_ms");
    if (is_counter(s, column) && !names_time(title) && s->hints->layout != QV_LAYOUT_TIME)
        return s->hints->step > 0 || qv_reject(s->arena, s->hints->asked,
                                               "the first column of '%s' may count samples or seconds; add "
                                               "'step:' with the seconds between its samples",
                                               s->path);
    double *times = record->times = copy_column(s, column, milliseconds ? 1e-3 : 1);
    if (!times)
        return false;
    const double step = (times[s->rows - 1] - times[0]) / qv_imax(s->rows - 1, 1);
    bool even = true;
    for (int row = 1; row < s->rows; row++) {
        if (times[row] <= times[row - 1])
            return qv_reject(s->arena, place_of(s, row),
                             "the time does not advance, from %.9g to %.9g; correct it, or save the times with "
                             "more digits",
                             times[row - 1], times[row]);
        even = even && fabs(times[row] - times[0] - row * step) <= EVEN * step;
    }
    for (int row = 1; row < s->rows && even; row++)
        times[row] = times[0] + row * step;
    return true;
}

static bool take_title(const sheet *s, int column, qv_record *record)
{
    const int order = title_order(title_of(s, column));
    record->unit = title_unit(title_of(s, column));
    return order < 0 || s->hints->order < 0 || order == s->hints->order ||
           qv_reject(
               s->arena, s->hints->asked,
               "the column '%.40s' of '%s' holds %s, not %s; give it under the key '%s', or choose another 'channel'",
               title_of(s, column), s->path, qv_order_names[order], qv_order_names[s->hints->order],
               qv_order_names[order]);
}

static bool read_columns(const sheet *s, bool timed, qv_record *record)
{
    if (s->rows < s->table.lines.count)
        return qv_reject(s->arena, place_of(s, s->rows), "the last line is incomplete; complete it or remove it");
    const int time_column =
        timed && s->table.width > 2 && is_counter(s, 0) && s->rows > 2 && count_rises(s, 1) == s->rows - 1;
    const int column = choose_column(s, timed + time_column);
    if (column < 0 || !take_title(s, column, record) || (timed && !read_times(s, time_column, record)))
        return false;
    record->count = s->rows;
    record->values = copy_column(s, column, 1);
    return record->values != NULL;
}

/* A line such as "1560" or "1560 0.02" before the samples would pass for the largest of them. */
static bool check_for_count(const sheet *s)
{
    const qv_number_table *table = &s->table;
    for (int i = 0; s->hints->skip < 0 && i < 2 && table->values.count > ENOUGH_ROWS; i++) {
        const double value = table->values.items[i];
        const int row = i / table->width, rows_after = table->lines.count - 1 - row;
        if (value == rows_after || value == table->values.count - (row + 1) * table->width ||
            (table->width == 1 && value == rows_after - 1))
            return qv_reject(s->arena, place_of(s, row),
                             "%g looks like the count of samples; add 'skip:' with the number of header lines, "
                             "which is 0 if this is a sample",
                             value);
    }
    return true;
}

/* Where the job counts the columns, they stay as they are. */
static void put_time_first(sheet *s)
{
    qv_number_table *table = &s->table;
    int time = 0;
    while (time < table->titles.count && !names_time(title_of(s, time)))
        time++;
    if (time == 0 || time == table->titles.count || s->hints->channel > 0 || s->hints->layout != QV_LAYOUT_UNSTATED ||
        is_counter(s, 0) || count_rises(s, time) < s->rows - 1)
        return;
    const char *title = table->titles.items[time];
    table->titles.items[time] = table->titles.items[0];
    table->titles.items[0] = title;
    for (int row = 0; row < s->rows; row++) {
        double *cells = table->values.items + (size_t)row * table->width, first = cells[0];
        cells[0] = cells[time];
        cells[time] = first;
    }
}

static bool read(qv_arena *arena, const qv_file *file, const qv_record_hints *hints, qv_record *record)
{
    sheet s = {.arena = arena, .path = file->path, .hints = hints};
    const qv_table_hints table_hints = {hints->skip, hints->layout > QV_LAYOUT_ROWS, hints->layout == QV_LAYOUT_ROWS};
    if (!qv_read_number_table(arena, file, table_hints, &s.table))
        return false;
    s.rows = s.table.values.count / s.table.width;
    put_time_first(&s);
    const qv_record_layout layout = check_for_count(&s) ? find_layout(&s) : QV_LAYOUT_UNSTATED;
    if (layout != QV_LAYOUT_ROWS)
        return layout != QV_LAYOUT_UNSTATED && read_columns(&s, layout == QV_LAYOUT_TIME, record);
    if (hints->channel > 1)
        return qv_reject(arena, hints->asked, "'%s' reads as one series; remove 'channel', or add 'layout: columns'",
                         file->path);
    record->count = s.table.values.count;
    record->values = s.table.values.items;
    return s.table.width > 1 || take_title(&s, 0, record);
}

const qv_record_format qv_text_record = {recognises, read};

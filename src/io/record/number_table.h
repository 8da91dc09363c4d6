/* Numbers in lines, as people save them: with titles, comments, any separator, and decimal commas. */
#ifndef QV_IO_RECORD_NUMBER_TABLE_H
#define QV_IO_RECORD_NUMBER_TABLE_H

#include "base/text.h"

typedef struct {
    qv_doubles values; /* line after line */
    qv_ints lines;     /* in the file, of each row */
    int width;         /* of every row but perhaps the last */
    qv_strings titles; /* of the columns; none unless there is one for each */
} qv_number_table;

typedef struct {
    int skip;         /* lines; -1 to find where the numbers begin */
    bool has_columns; /* so that "0,5" is two numbers */
    bool has_one;     /* so that it is one */
} qv_table_hints;

/* The file is decoded text, and is overwritten. */
bool qv_read_number_table(qv_arena *arena, const qv_file *file, qv_table_hints hints, qv_number_table *table);

#endif

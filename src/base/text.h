/* The one place where a file becomes text, and text becomes lines and numbers. */
#ifndef QV_BASE_TEXT_H
#define QV_BASE_TEXT_H

#include "base/context.h"

#include <stdint.h>

typedef struct {
    const char *path;
    char *data; /* followed by a zero byte */
    size_t size;
} qv_file;

/* Read a file whole, through gzip if it is compressed. `asked` is where the job names it. */
bool qv_file_read(qv_arena *arena, const char *path, qv_place asked, qv_file *file);

/* Turn UTF-8, UTF-16 or Windows-1252 with any line ends into UTF-8 with LF. False, with no failure, if it is binary. */
bool qv_file_decode(qv_arena *arena, qv_file *file);

/* Read and decode; a binary file is rejected. */
bool qv_file_read_text(qv_arena *arena, const char *path, qv_place asked, qv_file *file);

/* Copy one binary value, turning its bytes round if asked. Returns its size. */
static inline size_t qv_copy_bytes(void *value, const char *bytes, size_t size, bool swapped)
{
    for (size_t i = 0; i < size; i++)
        ((char *)value)[i] = bytes[swapped ? size - 1 - i : i];
    return size;
}

/* A path as written in the file `origin`, where it is relative to that file's folder. */
const char *qv_path_beside(qv_arena *arena, const char *origin, const char *path);

/* Walks a decoded file, ending each line with a zero byte in place. */
typedef struct {
    char *next;
    char *end;
    qv_place place; /* of the line last returned */
} qv_lines;

qv_lines qv_lines_of(const qv_file *file);
char *qv_next_line(qv_lines *lines); /* NULL at the end */

/* The line `count` after this one in text that is still whole; "" past its end. */
const char *qv_line_at(const char *text, int count);

const char *qv_skip_blanks(const char *text);
char *qv_trim(char *text);
bool qv_is_blank(const char *text);
bool qv_starts_with(const char *text, const char *prefix); /* in any letter case */

/* Scan a finite decimal number after any blanks, and return what follows it, or NULL.
 * Takes the exponents of Fortran: 1.5D+03, and 1.5-103, whose letter gave way to a third digit. */
const char *qv_scan_number(const char *text, double *value);
const char *qv_scan_integer(const char *text, long long *value);

/* The whole text is one number, apart from blanks. */
bool qv_parse_number(const char *text, double *value);
bool qv_parse_integer(const char *text, long long *value);

#endif

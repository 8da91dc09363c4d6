#include "io/mesh/gmsh_stream.h"

#include <ctype.h>
#include <limits.h>
#include <string.h>

static size_t left(const qv_gmsh_stream *s)
{
    return (size_t)(s->file->data + s->file->size - s->at);
}

qv_place qv_gmsh_place(const qv_gmsh_stream *s)
{
    return (qv_place){s->file->path, s->line, 0};
}

const char *qv_gmsh_line(qv_gmsh_stream *s, int *length)
{
    const char *start = s->at, *end = memchr(start, '\n', left(s));
    s->at = end ? end + 1 : start + left(s);
    s->line += s->line > 0;
    for (end = s->at; end > start && isspace((unsigned char)end[-1]);)
        end--;
    *length = end - start < INT_MAX ? (int)(end - start) : INT_MAX;
    return start;
}

static void reject_end(qv_gmsh_stream *s)
{
    qv_reject(s->arena, qv_gmsh_place(s), "the file ends before its data do; save or copy it again");
}

static void take_bytes(qv_gmsh_stream *s, void *value, size_t size)
{
    if (left(s) < size)
        reject_end(s);
    else
        s->at += qv_copy_bytes(value, s->at, size, s->swapped);
}

static void skip_space(qv_gmsh_stream *s)
{
    for (; *s->at == ' ' || *s->at == '\n' || *s->at == '\t' || *s->at == '\r'; s->at++)
        s->line += s->line > 0 && *s->at == '\n';
}

static bool finish_word(qv_gmsh_stream *s, const char *rest, const char *wanted)
{
    if (rest && (!*rest || isspace((unsigned char)*rest))) {
        s->at = rest;
        return true;
    }
    if (!*s->at)
        reject_end(s);
    return qv_reject(s->arena, qv_gmsh_place(s), "'%.*s' stands where %s should; save the mesh again",
                     (int)(strcspn(s->at, " \n") % 40), s->at, wanted);
}

long long qv_gmsh_int(qv_gmsh_stream *s)
{
    int32_t word = 0;
    long long value = 0;
    if (s->binary) {
        take_bytes(s, &word, sizeof word);
        return word;
    }
    skip_space(s);
    return finish_word(s, qv_scan_integer(s->at, &value), "a whole number") ? value : 0;
}

long long qv_gmsh_size(qv_gmsh_stream *s)
{
    int64_t value = 0;
    if (!s->binary || s->size_bytes != sizeof value)
        return qv_gmsh_int(s);
    take_bytes(s, &value, sizeof value);
    return value;
}

double qv_gmsh_real(qv_gmsh_stream *s)
{
    double value = 0;
    if (s->binary) {
        take_bytes(s, &value, sizeof value);
        return value;
    }
    skip_space(s);
    return finish_word(s, qv_scan_number(s->at, &value), "a finite number") ? value : 0;
}

long long qv_gmsh_count(qv_gmsh_stream *s, long long count)
{
    if (count < 0 || (size_t)count > left(s))
        qv_reject(s->arena, qv_gmsh_place(s),
                  "a count of %lld is more than the file can hold; it is cut short or damaged, so save it again",
                  count);
    return qv_failed(s->arena) ? 0 : count;
}

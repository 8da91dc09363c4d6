#include "base/text.h"

#include <errno.h>
#include <iconv.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#define LARGEST_FILE ((size_t)16 << 30)
enum { READ_CHUNK = 1 << 24, LONGEST_NUMBER = 400, LARGEST_EXPANSION = 200 };

static bool read_stream(qv_arena *arena, gzFile stream, size_t stored_size, qv_file *file)
{
    const qv_place place = {.file = file->path};
    const size_t limit = stored_size ? LARGEST_EXPANSION * stored_size + READ_CHUNK : LARGEST_FILE;
    size_t capacity = 0;
    for (int count = 1; count > 0; file->size += (size_t)count) {
        if (file->size > limit || file->size > LARGEST_FILE)
            return qv_reject(arena, place,
                             "the file unpacks to more than %d times its size, or to over 16 GiB; "
                             "check that it is the right file",
                             LARGEST_EXPANSION);
        if (file->size == capacity) {
            capacity = capacity ? 2 * capacity : stored_size + 4096;
            file->data = qv_resize(arena, file->data, capacity + 1, 1);
            if (!file->data)
                return false;
        }
        const size_t room = capacity - file->size;
        count = gzread(stream, file->data + file->size, room < READ_CHUNK ? (unsigned)room : READ_CHUNK);
        int code = Z_OK;
        gzerror(stream, &code);
        if (code == Z_MEM_ERROR)
            return qv_fail(arena, QV_ERR_MEMORY, "out of memory while reading %s", file->path);
        if (count < 0 || code != Z_OK)
            return qv_reject(arena, place, "cannot read the file to its end (%s); copy or export it again",
                             code == Z_ERRNO ? strerror(errno) : "its gzip data are damaged or cut short");
    }
    file->data[file->size] = '\0';
    return true;
}

bool qv_file_read(qv_arena *arena, const char *path, qv_place asked, qv_file *file)
{
    *file = (qv_file){.path = path};
    struct stat about;
    if (!path)
        return false;
    if (stat(path, &about) == 0 && !S_ISREG(about.st_mode) && !S_ISFIFO(about.st_mode))
        return qv_reject(arena, asked, "'%s' is a folder or a device; name a file", path);
    gzFile stream = gzopen(path, "rb");
    if (!stream && errno == ENOMEM)
        return qv_fail(arena, QV_ERR_MEMORY, "out of memory while reading %s", path);
    if (!stream)
        return qv_reject(arena, asked, "cannot open '%s': %s; check the path%s", path, strerror(errno),
                         asked.file ? ", which is relative to the file that names it" : "");
    const bool ok = read_stream(arena, stream, (size_t)about.st_size, file);
    gzclose(stream);
    return ok;
}

static bool is_utf8(const unsigned char *bytes, size_t size)
{
    for (size_t i = 0; i < size;) {
        const unsigned first = bytes[i++];
        if (first < 0x80)
            continue;
        const int more = first >= 0xF0 ? 3 : first >= 0xE0 ? 2 : 1;
        unsigned code = first & (0x3FU >> more);
        for (int k = 0; k < more; k++, i++) {
            if (i == size || (bytes[i] & 0xC0) != 0x80)
                return false;
            code = code << 6 | (bytes[i] & 0x3FU);
        }
        static const unsigned least[] = {0, 0x80, 0x800, 0x10000};
        if (first < 0xC0 || first > 0xF4 || code < least[more] || code > 0x10FFFF || (code >> 11) == 0x1B)
            return false;
    }
    return true;
}

/* By the byte-order mark, or by the zero half of the first characters. NULL if it is not UTF-16. */
static const char *utf16_kind(const qv_file *file)
{
    const unsigned char *b = (const unsigned char *)file->data;
    if (file->size < 4 || file->size % 2)
        return NULL;
    if ((b[0] == 0xFF && b[1] == 0xFE) || (b[0] >= '\t' && !b[1] && b[2] >= '\t' && !b[3]))
        return "UTF-16LE";
    if ((b[0] == 0xFE && b[1] == 0xFF) || (!b[0] && b[1] >= '\t' && !b[2] && b[3] >= '\t'))
        return "UTF-16BE";
    return NULL;
}

static bool convert(qv_arena *arena, qv_file *file, const char *encoding)
{
    size_t left = file->size, room = 3 * file->size;
    char *converted = QV_NEW(arena, char, room + 1);
    if (!converted)
        return false;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *in = file->data, *out = converted;
    const bool ok = iconv(converter, &in, &left, &out, &room) != (size_t)-1;
    iconv_close(converter);
    qv_release(ok ? file->data : converted);
    if (ok)
        *file = (qv_file){file->path, converted, (size_t)(out - converted)};
    return ok;
}

/* One pass for line ends, byte-order marks, and the no-break space and minus sign of word processors. */
static void tidy(qv_file *file)
{
    char *out = file->data;
    const char *end = file->data + file->size;
    for (const char *in = file->data; in < end;) {
        if (*in == '\r') {
            const size_t run = strspn(in, "\r");
            in += in[run] == '\n' ? run + 1 : 1;
            *out++ = '\n';
        } else if (*in == '\xEF' && strncmp(in, "\xEF\xBB\xBF", 3) == 0) {
            in += 3;
        } else if (*in == '\xC2' && in[1] == '\xA0') {
            in += 2;
            *out++ = ' ';
        } else if (*in == '\xE2' && strncmp(in, "\xE2\x88\x92", 3) == 0) {
            in += 3;
            *out++ = '-';
        } else {
            *out++ = *in++;
        }
    }
    *out = '\0';
    file->size = (size_t)(out - file->data);
}

bool qv_file_decode(qv_arena *arena, qv_file *file)
{
    const char *wide = utf16_kind(file);
    if (wide && !convert(arena, file, wide))
        return false;
    size_t size = file->size;
    while (size > 0 && (file->data[size - 1] == '\x1A' || file->data[size - 1] == '\0')) /* padding of DOS files */
        size--;
    if (memchr(file->data, '\0', size))
        return false;
    file->size = size;
    file->data[size] = '\0';
    if (!is_utf8((const unsigned char *)file->data, size) && !convert(arena, file, "WINDOWS-1252") &&
        !convert(arena, file, "ISO-8859-1"))
        return false;
    tidy(file);
    return true;
}

bool qv_file_read_text(qv_arena *arena, const char *path, qv_place asked, qv_file *file)
{
    return qv_file_read(arena, path, asked, file) &&
           (qv_file_decode(arena, file) ||
            qv_reject(arena, (qv_place){.file = path}, "this is not a text file; save it as plain text"));
}

const char *qv_path_beside(qv_arena *arena, const char *origin, const char *path)
{
    const char *slash = strrchr(origin, '/');
    const int folder_length = path[0] == '/' || !slash ? 0 : (int)(slash - origin) + 1;
    char *joined = qv_format(arena, "%.*s%s", folder_length, origin, path);
    if (joined && access(joined, F_OK) != 0) /* perhaps written on Windows */
        for (char *c = strchr(joined + folder_length, '\\'); c; c = strchr(c, '\\'))
            *c = '/';
    return joined;
}

qv_lines qv_lines_of(const qv_file *file)
{
    return (qv_lines){file->data, file->data + file->size, {.file = file->path}};
}

char *qv_next_line(qv_lines *lines)
{
    if (lines->next >= lines->end)
        return NULL;
    char *line = lines->next;
    char *stop = line + strcspn(line, "\n");
    *stop = '\0';
    lines->next = stop + 1;
    lines->place.line++;
    return line;
}

const char *qv_line_at(const char *text, int count)
{
    for (; count > 0; count--) {
        text += strcspn(text, "\n");
        text += *text != '\0';
    }
    return text;
}

const char *qv_skip_blanks(const char *text)
{
    while (*text == ' ' || *text == '\t')
        text++;
    return text;
}

char *qv_trim(char *text)
{
    text += strspn(text, " \t");
    size_t length = strlen(text);
    while (length > 0 && (text[length - 1] == ' ' || text[length - 1] == '\t'))
        text[--length] = '\0';
    return text;
}

bool qv_is_blank(const char *text)
{
    return *qv_skip_blanks(text) == '\0';
}

bool qv_starts_with(const char *text, const char *prefix)
{
    return strncasecmp(text, prefix, strlen(prefix)) == 0;
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* The digits of an exponent that starts at `text`, with their sign; NULL if there is none. */
static const char *exponent_digits(const char *text, bool has_point)
{
    if (*text == 'e' || *text == 'E' || *text == 'd' || *text == 'D') {
        const char *digits = text + 1 + (text[1] == '+' || text[1] == '-');
        return is_digit(*digits) ? text + 1 : NULL;
    }
    const bool bare = has_point && (*text == '+' || *text == '-') && text[1] > '0' && is_digit(text[1]) &&
                      is_digit(text[2]) && is_digit(text[3]) && !is_digit(text[4]) && text[4] != '.';
    return bare ? text : NULL;
}

/* strtod rounds correctly where the quick product cannot. */
static double convert_slowly(const char *mantissa, size_t length, const char *exponent, size_t exponent_length)
{
    char copy[LONGEST_NUMBER + 2];
    if (length + exponent_length > LONGEST_NUMBER)
        return NAN;
    memcpy(copy, mantissa, length);
    copy[length] = 'e';
    memcpy(copy + length + 1, exponent, exponent_length);
    copy[length + 1 + exponent_length] = '\0';
    return strtod(copy, NULL);
}

const char *qv_scan_number(const char *text, double *value)
{
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    const char *start = qv_skip_blanks(text);
    const char *c = start + (*start == '+' || *start == '-');
    uint64_t mantissa = 0;
    long long digits = 0, decimals = 0, exponent = 0;
    bool has_point = false;
    for (; is_digit(*c) || (*c == '.' && !has_point); c++) {
        if (*c == '.') {
            has_point = true;
            continue;
        }
        mantissa = 10 * mantissa + (uint64_t)(*c - '0');
        digits++;
        decimals += has_point;
    }
    if (digits == 0)
        return NULL;
    const char *power = exponent_digits(c, has_point);
    const char *end = power ? qv_scan_integer(power, &exponent) : c;
    if (!end)
        return NULL;
    exponent -= decimals;
    if (digits <= 15 && llabs(exponent) < QV_COUNT(powers)) { /* both factors are exact, so one rounding */
        const double size = exponent < 0 ? (double)mantissa / powers[-exponent] : (double)mantissa * powers[exponent];
        *value = *start == '-' ? -size : size;
    } else {
        *value = convert_slowly(start, (size_t)(c - start), power ? power : "0", power ? (size_t)(end - power) : 1);
    }
    return isfinite(*value) ? end : NULL;
}

const char *qv_scan_integer(const char *text, long long *value)
{
    const char *start = qv_skip_blanks(text);
    const char *c = start + (*start == '+' || *start == '-');
    if (!is_digit(*c))
        return NULL;
    long long size = 0;
    for (; is_digit(*c); c++) {
        if (size > 100000000000000000)
            return NULL;
        size = 10 * size + (*c - '0');
    }
    *value = *start == '-' ? -size : size;
    return c;
}

bool qv_parse_number(const char *text, double *value)
{
    const char *rest = qv_scan_number(text, value);
    return rest && qv_is_blank(rest);
}

bool qv_parse_integer(const char *text, long long *value)
{
    const char *rest = qv_scan_integer(text, value);
    return rest && qv_is_blank(rest);
}

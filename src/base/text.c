#include "base/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#define LARGEST_FILE ((size_t)16 << 30)
enum { READ_CHUNK = 1 << 24, LARGEST_EXPANSION = 200 };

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

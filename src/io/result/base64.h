/* Binary arrays inside XML and HTML. */
#ifndef QV_IO_RESULT_BASE64_H
#define QV_IO_RESULT_BASE64_H

#include <stdio.h>

static inline void qv_write_base64(FILE *out, const void *data, size_t size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const unsigned char *bytes = data;
    for (size_t i = 0; i < size; i += 3) {
        const unsigned word =
            (unsigned)bytes[i] << 16 | (i + 1 < size ? bytes[i + 1] << 8 : 0) | (i + 2 < size ? bytes[i + 2] : 0);
        for (size_t k = 0; k < 4; k++)
            putc_unlocked(i + k <= size ? digits[word >> (18 - 6 * k) & 63] : '=', out);
    }
}

#endif

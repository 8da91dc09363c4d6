/* Numbers from text. */
#include "base/text.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST_NUMBER 400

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

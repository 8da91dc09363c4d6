#include "base/digits.h"

#include <math.h>
#include <string.h>

#define DIGITS 10
#define ROOM 32
#define EXACT_POWERS 22
#define NEAR_TIE 1e-4 /* of the last digit; the scaling errs by 1e-6 */

static void put(FILE *out, char *text, char *end, char after)
{
    if (after)
        *end++ = after;
    fwrite_unlocked(text, 1, (size_t)(end - text), out);
}

/* Writes backward from `end`, and returns the start. */
static char *spell(unsigned long long value, char *end)
{
    do
        *--end = (char)('0' + value % 10);
    while ((value /= 10) > 0);
    return end;
}

void qv_put_integer(FILE *out, long long value, char after)
{
    char text[ROOM], *end = text + ROOM - 1;
    char *start = spell(value < 0 ? -(unsigned long long)value : (unsigned long long)value, end);
    if (value < 0)
        *--start = '-';
    put(out, start, end, after);
}

/* The leading digits as a whole number, and the power of ten of the first. 0 where printf must decide. */
static unsigned long long round_digits(double size, int *exponent)
{
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (!isnormal(size))
        return 0;
    *exponent = (int)floor(ilogb(size) * M_LN2 / M_LN10);
    for (int shift = DIGITS - 1 - *exponent; shift >= -EXACT_POWERS && shift <= EXACT_POWERS; shift--, ++*exponent) {
        const double scaled = (shift < 0 ? size / powers[-shift] : size * powers[shift]) + 0.5;
        const unsigned long long whole = (unsigned long long)scaled;
        if (fabs(scaled - (double)whole - 0.5) > 0.5 - NEAR_TIE)
            break;
        if (scaled < powers[DIGITS])
            return whole;
    }
    return 0;
}

void qv_put_real(FILE *out, double value, char after)
{
    char text[ROOM], digits[DIGITS] = {0}, *end = text;
    int exponent = 0;
    const unsigned long long whole = round_digits(fabs(value), &exponent);
    if (whole == 0 && value != 0) {
        put(out, text, text + snprintf(text, ROOM, "%.*g", DIGITS, value), after);
        return;
    }
    memset(digits, '0', DIGITS);
    spell(whole, digits + DIGITS);
    const int plain = exponent >= -4 && exponent < DIGITS, point = plain ? exponent : 0;
    int last = DIGITS - 1;
    while (last > 0 && last > point && digits[last] == '0')
        last--;
    if (signbit(value))
        *end++ = '-';
    for (int i = point < 0 ? point : 0; i <= last; i++) {
        *end++ = (char)(i < 0 ? '0' : digits[i]);
        if (i == point && i < last)
            *end++ = '.';
    }
    if (!plain) {
        const int size = exponent < 0 ? -exponent : exponent;
        end = mempcpy(
            end, (const char[]){'e', exponent < 0 ? '-' : '+', (char)('0' + size / 10), (char)('0' + size % 10)}, 4);
    }
    put(out, text, end, after);
}

void qv_put_fixed(FILE *out, double value, int decimals, char after)
{
    long long unit = 1;
    for (int k = 0; k < decimals; k++)
        unit *= 10;
    if (fabs(value) < 1e9) {
        const long long scaled = llround(fabs(value) * (double)unit);
        if (value < 0)
            putc_unlocked('-', out);
        qv_put_integer(out, scaled / unit, '.');
        for (long long place = unit / 10; place > 0; place /= 10)
            putc_unlocked((int)('0' + scaled / place % 10), out);
    } else
        fprintf(out, "%.*f", decimals, value);
    if (after)
        putc_unlocked(after, out);
}

/* Numbers as text, several times faster than printf. */
#ifndef QV_BASE_DIGITS_H
#define QV_BASE_DIGITS_H

#include <stdio.h>

/* What "%lld" and "%.10g" print, and then the character `after` unless it is 0. */
void qv_put_integer(FILE *out, long long value, char after);
void qv_put_real(FILE *out, double value, char after);

/* As "%.*f" does, with from 1 to 9 decimals. Halves may round the other way. */
void qv_put_fixed(FILE *out, double value, int decimals, char after);

#endif

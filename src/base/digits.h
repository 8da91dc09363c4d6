/* Numbers as text, several times faster than printf. */
#ifndef QV_BASE_DIGITS_H
#define QV_BASE_DIGITS_H

#include <stdio.h>

/* What "%lld" and "%.10g" print, and then the character `after` unless it is 0. */
void qv_put_integer(FILE *out, long long value, char after);
void qv_put_real(FILE *out, double value, char after);

#endif

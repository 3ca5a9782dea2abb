/* Doubles to and from text, the same under every locale. */
#ifndef VD_BASE_NUMBER_H
#define VD_BASE_NUMBER_H

#include <stddef.h>

/* Reads `[+-]digits[.digits][e[+-]digits]` from the start of `text`, correctly rounded; the digits on one side of the
 * point may be missing. Returns the bytes used, or 0 where no number starts there. Too large gives an infinity. */
size_t vd_number_parse(const char *text, size_t available, double *value);

/* Returned by value, so `vd_number_short(x).text` can be an argument of printf. */
typedef struct vd_number_text {
    char text[32];
} vd_number_text;

/* At most `digits` significant digits, from 1 to 17, without trailing zeros. */
vd_number_text vd_number_rounded(double value, int digits);

/* Six digits, for people. */
vd_number_text vd_number_short(double value);

/* The fewest of 15, 16 or 17 digits that read back as the same double. */
vd_number_text vd_number_exact(double value);

#endif

/* The C library does the correct rounding. It only ever sees and gives digits and an exponent that are picked out
 * from around the decimal mark, which is the one thing that the locale changes. */
#include "base/number.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/encoding.h"

enum {
    KEPT_DIGITS = 780, /* A tie between two doubles has at most 768 significant digits. */
    EXACT_DIGITS = 15, /* Integers of this length, and powers of ten up to EXACT_POWER, are exact doubles. */
    EXACT_POWER = 22,
    HUGE_EXPONENT = 100000000
};

/* The integer spelled by `digits`, times ten to `exponent`. */
typedef struct decimal {
    char digits[KEPT_DIGITS + 32];
    int count;
    int64_t exponent;
} decimal;

static const char *read_digits(const char *at, const char *end, bool after_point, decimal *number) {
    for (; at < end && vd_is_digit(*at); at++) {
        number->exponent -= after_point;
        if (number->count == KEPT_DIGITS) {
            number->exponent++;
            if (*at != '0') number->digits[KEPT_DIGITS - 1] = '1'; /* Only breaks a tie. */
        } else if (number->count || *at != '0') {
            number->digits[number->count++] = *at;
        }
    }
    return at;
}

static const char *read_exponent(const char *start, const char *end, decimal *number) {
    if (start == end || (*start != 'e' && *start != 'E')) return start;
    const char *at = start + 1;
    bool negative = at < end && *at == '-';
    if (at < end && (*at == '-' || *at == '+')) at++;
    if (at == end || !vd_is_digit(*at)) return start;
    int64_t exponent = 0;
    for (; at < end && vd_is_digit(*at); at++)
        if (exponent < HUGE_EXPONENT) exponent = exponent * 10 + (*at - '0');
    number->exponent += negative ? -exponent : exponent;
    return at;
}

static double nearest_double(decimal *number) {
    static const double powers[EXACT_POWER + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                   1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                   1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (!number->count) return 0;
    /* One operation on two exact values rounds correctly (Clinger, 1990). */
    if (number->count <= EXACT_DIGITS && llabs(number->exponent) <= EXACT_POWER) {
        int64_t whole = 0;
        for (int i = 0; i < number->count; i++) whole = whole * 10 + (number->digits[i] - '0');
        return number->exponent < 0 ? (double)whole / powers[-number->exponent]
                                    : (double)whole * powers[number->exponent];
    }
    snprintf(number->digits + number->count, sizeof number->digits - KEPT_DIGITS, "e%lld", (long long)number->exponent);
    return strtod(number->digits, NULL);
}

size_t vd_number_parse(const char *text, size_t available, double *value) {
    const char *end = text + available;
    bool negative = available && *text == '-';
    const char *start = text + (negative || (available && *text == '+'));
    decimal number;
    number.count = 0;
    number.exponent = 0;
    const char *at = read_digits(start, end, false, &number);
    bool has_point = at < end && *at == '.';
    if (has_point) at = read_digits(at + 1, end, true, &number);
    if (at - start == has_point) return 0;
    at = read_exponent(at, end, &number);
    *value = negative ? -nearest_double(&number) : nearest_double(&number);
    return (size_t)(at - text);
}

vd_number_text vd_number_rounded(double value, int digits) {
    vd_number_text result = {{0}};
    if (!isfinite(value) || value == 0) {
        snprintf(result.text, sizeof result.text, "%s",
                 value == 0     ? "0"
                 : isnan(value) ? "nan"
                 : value < 0    ? "-inf"
                                : "inf");
        return result;
    }
    char scientific[48];
    snprintf(scientific, sizeof scientific, "%.*e", digits - 1, fabs(value));
    const char *exponent_mark = strrchr(scientific, 'e');
    int exponent = (int)strtol(exponent_mark + 1, NULL, 10);
    char significant[sizeof scientific] = {0};
    int count = 0;
    for (const char *at = scientific; at < exponent_mark; at++)
        if (vd_is_digit(*at)) significant[count++] = *at;
    while (count > 1 && significant[count - 1] == '0') count--;

    /* Write each decimal place from the highest down; the point follows place 0. */
    bool plain = exponent >= -6 && exponent < 17;
    int first_place = plain ? exponent : 0;
    int last_place = first_place - count + 1;
    char *out = result.text;
    if (value < 0) *out++ = '-';
    for (int place = first_place > 0 ? first_place : 0; place >= 0 || place >= last_place; place--) {
        if (place == -1) *out++ = '.';
        *out++ = (char)(place <= first_place && place >= last_place ? significant[first_place - place] : '0');
    }
    if (!plain) snprintf(out, sizeof result.text - (size_t)(out - result.text), "e%d", exponent);
    return result;
}

vd_number_text vd_number_short(double value) {
    return vd_number_rounded(value, 6);
}

vd_number_text vd_number_exact(double value) {
    for (int digits = 15; digits < 17; digits++) {
        vd_number_text result = vd_number_rounded(value, digits);
        double read = 0;
        if (vd_number_parse(result.text, strlen(result.text), &read) && read == value) return result;
    }
    return vd_number_rounded(value, 17);
}

#include "concept/range.h"

/* A difference this far below its operands is rounding, as in 0.1 + 0.2 - 0.3. */
static const double CANCELLED = 1e-14;

double vd_range_middle(vdes_range a) {
    if (vd_range_is_bounded(a)) return a.low == a.high ? a.low : a.low / 2 + a.high / 2;
    return isfinite(a.low) ? a.low : isfinite(a.high) ? a.high : 0;
}

vdes_range vd_range_checked(vdes_range a) {
    return a.low <= a.high && a.low < HUGE_VAL && a.high > -HUGE_VAL ? a : vd_range_all();
}

static double sum(double a, double b) {
    double total = a + b;
    return fabs(total) < CANCELLED * fabs(a) ? 0 : total;
}

vdes_range vd_range_add(vdes_range a, vdes_range b) {
    return vd_range_checked((vdes_range){sum(a.low, b.low), sum(a.high, b.high)});
}

vdes_range vd_range_subtract(vdes_range a, vdes_range b) {
    return vd_range_add(a, vd_range_negate(b));
}

/* An infinite end stands for finite numbers without limit, so zero times it is zero. */
static double product(double a, double b) {
    return a == 0 || b == 0 ? 0 : a * b;
}

static vdes_range hull(double a, double b, double c, double d) {
    return vd_range_checked((vdes_range){fmin(fmin(a, b), fmin(c, d)), fmax(fmax(a, b), fmax(c, d))});
}

vdes_range vd_range_multiply(vdes_range a, vdes_range b) {
    return hull(product(a.low, b.low), product(a.low, b.high), product(a.high, b.low), product(a.high, b.high));
}

vdes_range vd_range_divide(vdes_range a, vdes_range b) {
    if (b.low < 0 && b.high <= 0) return vd_range_negate(vd_range_divide(a, vd_range_negate(b)));
    if (b.low < 0 || b.high == 0) return vd_range_all();
    double least = fabs(b.low); /* A zero must be positive, to give the right infinity. */
    return vd_range_checked(
        (vdes_range){a.low >= 0 ? a.low / b.high : a.low / least, a.high <= 0 ? a.high / b.high : a.high / least});
}

vdes_range vd_range_power(vdes_range a, double exponent) {
    if (exponent < 0) return vd_range_divide(vd_range_point(1), vd_range_power(a, -exponent));
    if (exponent != floor(exponent)) {
        if (a.high < 0) return vd_range_all();
        a.low = fmax(a.low, 0);
    }
    double ends[] = {pow(a.low, exponent), pow(a.high, exponent)};
    double inner = a.low < 0 && a.high > 0 ? pow(0, exponent) : ends[0];
    return hull(ends[0], ends[1], inner, inner);
}

/* Interval arithmetic with infinite ends. Results are rounded to nearest, so that exact numbers stay exact; whoever
 * compares them allows for rounding. */
#ifndef VD_CONCEPT_RANGE_H
#define VD_CONCEPT_RANGE_H

#include <math.h>
#include <stdbool.h>
#include <vdes/concept.h>

/* Numbers that differ by less than this part of their size count as equal. */
#define VD_RANGE_TOLERANCE 1e-9

static inline vdes_range vd_range_point(double value) {
    return (vdes_range){value, value};
}

static inline vdes_range vd_range_all(void) {
    return (vdes_range){-HUGE_VAL, HUGE_VAL};
}

static inline bool vd_range_is_bounded(vdes_range a) {
    return isfinite(a.low) && isfinite(a.high);
}

static inline bool vd_range_equal(vdes_range a, vdes_range b) {
    return a.low == b.low && a.high == b.high;
}

static inline vdes_range vd_range_negate(vdes_range a) {
    return (vdes_range){0 - a.high, 0 - a.low};
}

/* In a unit of this positive size. */
static inline vdes_range vd_range_in(vdes_range a, double unit) {
    return (vdes_range){a.low / unit, a.high / unit};
}

/* Whether `a` is less than `b` by more than rounding. */
static inline bool vd_clearly_less(double a, double b) {
    return a < b && (isinf(a) || isinf(b) || b - a > VD_RANGE_TOLERANCE * fmax(fabs(a), fabs(b)));
}

static inline bool vd_range_is_exact(vdes_range a) {
    return !vd_clearly_less(a.low, a.high);
}

static inline bool vd_ranges_apart(vdes_range a, vdes_range b) {
    return vd_clearly_less(a.high, b.low) || vd_clearly_less(b.high, a.low);
}

/* Whether `a` lies in `b`. */
static inline bool vd_range_inside(vdes_range a, vdes_range b) {
    return !vd_clearly_less(a.low, b.low) && !vd_clearly_less(b.high, a.high);
}

/* The part of `a` that is in `b`; where there is none, the nearest end of `a`. */
static inline vdes_range vd_range_meet(vdes_range a, vdes_range b) {
    return (vdes_range){fmin(fmax(a.low, b.low), a.high), fmax(fmin(a.high, b.high), a.low)};
}

/* A finite number in the range: its middle, or else its one finite end, or zero. */
double vd_range_middle(vdes_range a);

/* The whole line where an end is not a number, or the range holds no finite number. */
vdes_range vd_range_checked(vdes_range a);

vdes_range vd_range_add(vdes_range a, vdes_range b);
vdes_range vd_range_subtract(vdes_range a, vdes_range b);
vdes_range vd_range_multiply(vdes_range a, vdes_range b);
vdes_range vd_range_divide(vdes_range a, vdes_range b);

/* Of the part of `a` for which the power is real. */
vdes_range vd_range_power(vdes_range a, double exponent);

#endif

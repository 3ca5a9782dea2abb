#include "solid/units/spline.h"

static double width(const vd_spline *spline, uint32_t span) {
    return spline->knots ? spline->knots[span + 1] - spline->knots[span] : 1;
}

static vd_vec3 chord(const vd_spline *spline, uint32_t span) {
    return vd_sub(spline->points[(span + 1) * spline->stride], spline->points[span * spline->stride]);
}

static vd_vec3 slope(const vd_spline *spline, uint32_t point) {
    if (spline->count == 2) return vd_scale(chord(spline, 0), 1 / width(spline, 0));
    uint32_t first = point == 0 ? 0 : point + 1 == spline->count ? point - 2 : point - 1;
    double before = width(spline, first);
    double after = width(spline, first + 1);
    /* A parabola's slope is linear, and equals each chord's at the middle of its span. */
    double from_middle = point == first ? -before : point == first + 1 ? before : before + 2 * after;
    return vd_lerp(vd_scale(chord(spline, first), 1 / before), vd_scale(chord(spline, first + 1), 1 / after),
                   from_middle / (before + after));
}

/* By how much the curve's velocity at each end of a span exceeds the chord. */
static void excesses(const vd_spline *spline, uint32_t span, vd_vec3 ends[2]) {
    for (uint32_t i = 0; i < 2; i++)
        ends[i] = vd_sub(vd_scale(slope(spline, span + i), width(spline, span)), chord(spline, span));
}

vd_vec3 vd_spline_at(const vd_spline *spline, uint32_t span, double fraction) {
    if (fraction == 1) return spline->points[(span + 1) * spline->stride];
    vd_vec3 ends[2];
    excesses(spline, span, ends);
    vd_vec3 straight = vd_add_scaled(spline->points[span * spline->stride], chord(spline, span), fraction);
    return vd_add_scaled(straight, vd_lerp(ends[0], vd_negate(ends[1]), fraction), fraction * (1 - fraction));
}

double vd_spline_bend(const vd_spline *spline, uint32_t span) {
    vd_vec3 ends[2];
    excesses(spline, span, ends);
    vd_vec3 along = vd_normalize(chord(spline, span));
    double at_start = vd_length(vd_reject(vd_add_scaled(ends[1], ends[0], 2), along));
    double at_end = vd_length(vd_reject(vd_add_scaled(ends[0], ends[1], 2), along));
    return 2 * atan2(vd_max(at_start, at_end), vd_length(chord(spline, span)));
}

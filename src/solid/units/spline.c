#include "solid/units/spline.h"

static double width(const vd_spline *spline, uint32_t span) {
    return spline->knots ? spline->knots[span + 1] - spline->knots[span] : 1;
}

static vd_vec3 chord(const vd_spline *spline, uint32_t span) {
    return vd_sub(spline->points[(span + 1) * spline->stride], spline->points[span * spline->stride]);
}

static vd_vec3 chord_slope(const vd_spline *spline, uint32_t span) {
    return vd_scale(chord(spline, span), 1 / width(spline, span));
}

/* A cubic is monotonic where its slopes at the ends are at most thrice its chord's (Fritsch and Carlson, 1980). Twice
 * keeps the parabolas at the curve's ends so too. The limit falls to zero as the chords come to oppose each other. */
static vd_vec3 restrain(vd_vec3 slope, vd_vec3 before, vd_vec3 after) {
    double longer = vd_max(vd_length(before), vd_length(after));
    double most = longer > 0 ? 2 * vd_max(vd_dot(before, after), 0) / longer : 0;
    return vd_length(slope) > most ? vd_scale(slope, most / vd_length(slope)) : slope;
}

static vd_vec3 inner_slope(const vd_spline *spline, uint32_t point) {
    vd_vec3 before = chord_slope(spline, point - 1);
    vd_vec3 after = chord_slope(spline, point);
    /* A parabola's slope is linear, and equals each chord's at the middle of its span. */
    vd_vec3 slope =
        vd_lerp(before, after, width(spline, point - 1) / (width(spline, point - 1) + width(spline, point)));
    if (!spline->normals) return slope;
    vd_vec3 normal = spline->normals[point];
    vd_vec3 across[3] = {vd_reject(slope, normal), vd_reject(before, normal), vd_reject(after, normal)};
    return vd_add(restrain(across[0], across[1], across[2]),
                  restrain(vd_sub(slope, across[0]), vd_sub(before, across[1]), vd_sub(after, across[2])));
}

static vd_vec3 slope_at(const vd_spline *spline, uint32_t point) {
    if (spline->count == 2) return chord_slope(spline, 0);
    if (point > 0 && point + 1 < spline->count) return inner_slope(spline, point);
    /* The first and the last span are parabolas. */
    return vd_sub(vd_scale(chord_slope(spline, point == 0 ? 0 : point - 1), 2),
                  inner_slope(spline, point == 0 ? 1 : point - 1));
}

/* By how much the curve's velocity at each end of a span exceeds the chord. */
static void excesses(const vd_spline *spline, uint32_t span, vd_vec3 ends[2]) {
    for (uint32_t i = 0; i < 2; i++)
        ends[i] = vd_sub(vd_scale(slope_at(spline, span + i), width(spline, span)), chord(spline, span));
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

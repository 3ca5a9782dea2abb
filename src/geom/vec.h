/* Vectors in two and three dimensions, and axis-aligned boxes. */
#ifndef VD_GEOM_VEC_H
#define VD_GEOM_VEC_H

#include <math.h>
#include <stdbool.h>

#define VD_PI 3.14159265358979323846

typedef struct vd_vec2 {
    double x, y;
} vd_vec2;

/* Laid out as double[3]. */
typedef struct vd_vec3 {
    double x, y, z;
} vd_vec3;

typedef struct vd_box {
    vd_vec3 low, high;
} vd_box;

/* Unlike fmin and fmax, these compile to one instruction. */
static inline double vd_min(double a, double b) {
    return a < b ? a : b;
}
static inline double vd_max(double a, double b) {
    return a > b ? a : b;
}
static inline double vd_clamp(double value, double low, double high) {
    return vd_min(vd_max(value, low), high);
}

static inline vd_vec3 vd_vec(double x, double y, double z) {
    return (vd_vec3){x, y, z};
}
static inline vd_vec3 vd_vec_load(const double from[3]) {
    return (vd_vec3){from[0], from[1], from[2]};
}
static inline void vd_vec_store(double to[3], vd_vec3 v) {
    to[0] = v.x;
    to[1] = v.y;
    to[2] = v.z;
}
static inline double vd_component(vd_vec3 v, int axis) {
    return axis == 0 ? v.x : axis == 1 ? v.y : v.z;
}
static inline vd_vec3 vd_axis(int axis) {
    return (vd_vec3){axis == 0, axis == 1, axis == 2};
}
static inline bool vd_vec_equal(vd_vec3 a, vd_vec3 b) {
    return a.x == b.x && a.y == b.y && a.z == b.z;
}
static inline bool vd_vec_finite(vd_vec3 v) {
    return isfinite(v.x) && isfinite(v.y) && isfinite(v.z);
}

static inline vd_vec3 vd_add(vd_vec3 a, vd_vec3 b) {
    return (vd_vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}
static inline vd_vec3 vd_sub(vd_vec3 a, vd_vec3 b) {
    return (vd_vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}
static inline vd_vec3 vd_scale(vd_vec3 v, double s) {
    return (vd_vec3){v.x * s, v.y * s, v.z * s};
}
static inline vd_vec3 vd_negate(vd_vec3 v) {
    return (vd_vec3){-v.x, -v.y, -v.z};
}
static inline vd_vec3 vd_abs(vd_vec3 v) {
    return (vd_vec3){fabs(v.x), fabs(v.y), fabs(v.z)};
}

/* a + s b */
static inline vd_vec3 vd_add_scaled(vd_vec3 a, vd_vec3 b, double s) {
    return vd_add(a, vd_scale(b, s));
}
static inline vd_vec3 vd_lerp(vd_vec3 a, vd_vec3 b, double t) {
    return vd_add_scaled(a, vd_sub(b, a), t);
}
static inline double vd_dot(vd_vec3 a, vd_vec3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}
static inline vd_vec3 vd_cross(vd_vec3 a, vd_vec3 b) {
    return (vd_vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
static inline double vd_length_squared(vd_vec3 v) {
    return vd_dot(v, v);
}
static inline double vd_length(vd_vec3 v) {
    return sqrt(vd_dot(v, v));
}
static inline double vd_distance(vd_vec3 a, vd_vec3 b) {
    return vd_length(vd_sub(a, b));
}
static inline double vd_largest_component(vd_vec3 v) {
    return vd_max(fabs(v.x), vd_max(fabs(v.y), fabs(v.z)));
}

/* Zero stays zero. */
static inline vd_vec3 vd_normalize(vd_vec3 v) {
    double length = vd_length(v);
    return length > 0 ? vd_scale(v, 1 / length) : v;
}

/* What is left of `v` without its part along a unit vector. */
static inline vd_vec3 vd_reject(vd_vec3 v, vd_vec3 unit) {
    return vd_add_scaled(v, unit, -vd_dot(v, unit));
}

/* Some unit vector at right angles to `v`. */
static inline vd_vec3 vd_perpendicular(vd_vec3 v) {
    return vd_normalize(fabs(v.x) > fabs(v.z) ? vd_vec(-v.y, v.x, 0) : vd_vec(0, -v.z, v.y));
}

static inline vd_vec3 vd_triangle_centre(const vd_vec3 corners[3]) {
    return vd_scale(vd_add(vd_add(corners[0], corners[1]), corners[2]), 1.0 / 3);
}

/* Points to the side from which the corners run anticlockwise; its length is twice the area. */
static inline vd_vec3 vd_triangle_normal(vd_vec3 a, vd_vec3 b, vd_vec3 c) {
    return vd_cross(vd_sub(b, a), vd_sub(c, a));
}

static inline vd_box vd_box_empty(void) {
    return (vd_box){{HUGE_VAL, HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}};
}
static inline vd_box vd_box_union(vd_box a, vd_box b) {
    return (vd_box){{vd_min(a.low.x, b.low.x), vd_min(a.low.y, b.low.y), vd_min(a.low.z, b.low.z)},
                    {vd_max(a.high.x, b.high.x), vd_max(a.high.y, b.high.y), vd_max(a.high.z, b.high.z)}};
}
static inline vd_box vd_box_include(vd_box box, vd_vec3 point) {
    return vd_box_union(box, (vd_box){point, point});
}
static inline vd_box vd_box_inflate(vd_box box, double margin) {
    vd_vec3 step = {margin, margin, margin};
    return (vd_box){vd_sub(box.low, step), vd_add(box.high, step)};
}
static inline vd_vec3 vd_box_centre(vd_box box) {
    return vd_scale(vd_add(box.low, box.high), 0.5);
}
static inline double vd_box_diagonal(vd_box box) {
    return vd_distance(box.low, box.high);
}

/* Boxes that only touch do overlap. */
static inline bool vd_box_overlaps(vd_box a, vd_box b) {
    return a.low.x <= b.high.x && b.low.x <= a.high.x && a.low.y <= b.high.y && b.low.y <= a.high.y &&
           a.low.z <= b.high.z && b.low.z <= a.high.z;
}
static inline bool vd_box_contains(vd_box box, vd_vec3 point) {
    return vd_box_overlaps(box, (vd_box){point, point});
}

#endif

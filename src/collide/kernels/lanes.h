/* Vectors, boxes and triangles of several lanes at once.
 *
 * The file that includes the kernels first defines `lanes`, which takes + - * and /, LANE_COUNT and the `lanes_`
 * functions. A kernel covers eight items in groups of LANE_COUNT, and `at` is the first item of a group. */
#ifndef VD_COLLIDE_KERNELS_LANES_H
#define VD_COLLIDE_KERNELS_LANES_H

#include "collide/kernels.h"

#define KERNEL static inline __attribute__((always_inline))
/* NOLINTNEXTLINE(bugprone-macro-parentheses): a declared name takes none */
#define FOR_GROUPS(at) for (int at = 0; (at) < VD_WIDTH; (at) += LANE_COUNT)
#define GROUP_MASK ((1U << LANE_COUNT) - 1)

typedef struct lanes3 {
    lanes x, y, z;
} lanes3;

typedef struct interval {
    lanes low, high;
} interval;

typedef struct box_lanes {
    lanes3 centre;
    lanes3 axis[3];
    lanes half[3];
} box_lanes;

typedef struct triangle_lanes {
    lanes3 corner[3];
} triangle_lanes;

KERNEL lanes lanes_zero(void) {
    return lanes_all(0);
}
KERNEL lanes lanes_clamp_unit(lanes value) {
    return lanes_min(lanes_max(value, lanes_zero()), lanes_all(1));
}
KERNEL lanes square_if_positive(lanes value) {
    lanes positive = lanes_max(value, lanes_zero());
    return positive * positive;
}

KERNEL lanes3 load3(const vd_points8 *points, int at) {
    return (lanes3){lanes_load(points->x + at), lanes_load(points->y + at), lanes_load(points->z + at)};
}
KERNEL void store3(vd_points8 *points, int at, lanes3 v) {
    lanes_store(points->x + at, v.x);
    lanes_store(points->y + at, v.y);
    lanes_store(points->z + at, v.z);
}

/* The same vector in every lane. */
KERNEL lanes3 all3(const vd_float3 *v) {
    return (lanes3){lanes_all(v->x), lanes_all(v->y), lanes_all(v->z)};
}
KERNEL lanes3 pick3(const vd_points8 *points, int lane) {
    return (lanes3){lanes_all(points->x[lane]), lanes_all(points->y[lane]), lanes_all(points->z[lane])};
}

KERNEL lanes3 add3(lanes3 a, lanes3 b) {
    return (lanes3){a.x + b.x, a.y + b.y, a.z + b.z};
}
KERNEL lanes3 sub3(lanes3 a, lanes3 b) {
    return (lanes3){a.x - b.x, a.y - b.y, a.z - b.z};
}
KERNEL lanes3 scale3(lanes3 v, lanes s) {
    return (lanes3){v.x * s, v.y * s, v.z * s};
}
KERNEL lanes dot3(lanes3 a, lanes3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}
KERNEL lanes3 cross3(lanes3 a, lanes3 b) {
    return (lanes3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/* No less than the length. */
KERNEL lanes norm1(lanes3 v) {
    return lanes_abs(v.x) + lanes_abs(v.y) + lanes_abs(v.z);
}

/* One over the length. A vector too short to square gets less, which only weakens a gap along it. */
KERNEL lanes inverse_length(lanes3 v) {
    return lanes_all(1) / lanes_sqrt(dot3(v, v) + lanes_all(1e-30F));
}

/* Keeps the shorter of two vectors, with its squared length. */
KERNEL void keep_shorter(lanes3 *shortest, lanes *least, lanes3 v) {
    lanes squared = dot3(v, v);
    *shortest =
        (lanes3){lanes_if_less(squared, *least, v.x, shortest->x), lanes_if_less(squared, *least, v.y, shortest->y),
                 lanes_if_less(squared, *least, v.z, shortest->z)};
    *least = lanes_min(squared, *least);
}

KERNEL lanes3 turn3(const vd_float_transform *t, lanes3 v) {
    return (lanes3){dot3(all3(&t->row[0]), v), dot3(all3(&t->row[1]), v), dot3(all3(&t->row[2]), v)};
}
KERNEL lanes3 move3(const vd_float_transform *t, lanes3 point) {
    return add3(turn3(t, point), all3(&t->shift));
}

KERNEL interval interval_of(lanes a, lanes b, lanes c) {
    return (interval){lanes_min(lanes_min(a, b), c), lanes_max(lanes_max(a, b), c)};
}

/* Negative where they overlap. */
KERNEL lanes interval_gap(interval a, interval b) {
    return lanes_max(a.low - b.high, b.low - a.high);
}

KERNEL triangle_lanes triangle_load(const vd_points8 corner[3], int at) {
    return (triangle_lanes){{load3(&corner[0], at), load3(&corner[1], at), load3(&corner[2], at)}};
}
KERNEL triangle_lanes triangle_pick(const vd_points8 corner[3], int lane) {
    return (triangle_lanes){{pick3(&corner[0], lane), pick3(&corner[1], lane), pick3(&corner[2], lane)}};
}
KERNEL triangle_lanes triangle_from(const triangle_lanes *t, lanes3 origin) {
    return (triangle_lanes){{sub3(t->corner[0], origin), sub3(t->corner[1], origin), sub3(t->corner[2], origin)}};
}
KERNEL lanes3 triangle_edge(const triangle_lanes *t, int from) {
    return sub3(t->corner[from == 2 ? 0 : from + 1], t->corner[from]);
}
KERNEL lanes3 triangle_normal(const triangle_lanes *t) {
    return cross3(triangle_edge(t, 0), triangle_edge(t, 1));
}
KERNEL interval triangle_shadow(const triangle_lanes *t, lanes3 axis) {
    return interval_of(dot3(t->corner[0], axis), dot3(t->corner[1], axis), dot3(t->corner[2], axis));
}

#endif

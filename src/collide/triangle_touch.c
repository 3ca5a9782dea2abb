/* Two triangles share a point exactly where an edge of one meets the other, which holds without area too. */
#include "collide/triangle.h"
#include "geom/predicates.h"

static bool all_one_side(const int sides[3]) {
    return sides[0] != 0 && sides[0] == sides[1] && sides[0] == sides[2];
}

static bool mixed(int a, int b, int c) {
    return (a > 0 || b > 0 || c > 0) && (a < 0 || b < 0 || c < 0);
}

static vd_vec2 seen_along(vd_vec3 p, int axis) {
    return axis == 0 ? (vd_vec2){p.y, p.z} : axis == 1 ? (vd_vec2){p.z, p.x} : (vd_vec2){p.x, p.y};
}

/* `winding` is the triangle's own orientation; without area, either side of an edge is outside. */
static bool apart_in_view(vd_vec2 p, vd_vec2 q, const vd_vec2 t[3], int winding) {
    for (int i = 0; i < 3; i++) {
        int side = vd_orient2d(t[i], t[(i + 1) % 3], p);
        if (side != 0 && side != winding && side == vd_orient2d(t[i], t[(i + 1) % 3], q)) return true;
    }
    int side = vd_orient2d(p, q, t[0]);
    return side != 0 && side == vd_orient2d(p, q, t[1]) && side == vd_orient2d(p, q, t[2]);
}

/* For a segment in the triangle's plane, or a triangle that has no plane. Sets in one plane meet exactly where they
 * seem to from each axis, and one axis is enough where the triangle shows area to it. */
static bool flat_segment_touches(vd_vec3 p, vd_vec3 q, const vd_vec3 t[3]) {
    vd_box segment = vd_box_include((vd_box){p, p}, q);
    if (!vd_box_overlaps(segment, vd_box_include(vd_box_include((vd_box){t[0], t[0]}, t[1]), t[2]))) return false;
    for (int axis = 2; axis >= 0; axis--) {
        vd_vec2 seen[3] = {seen_along(t[0], axis), seen_along(t[1], axis), seen_along(t[2], axis)};
        int winding = vd_orient2d(seen[0], seen[1], seen[2]);
        if (apart_in_view(seen_along(p, axis), seen_along(q, axis), seen, winding)) return false;
        if (winding != 0) return true;
    }
    return vd_orient3d(p, q, t[0], t[1]) == 0 && vd_orient3d(p, q, t[1], t[2]) == 0;
}

/* `sides` are those of the corners of `a` to the plane of `t`. */
static bool edge_touches(const vd_vec3 a[3], const int sides[3], const vd_vec3 t[3]) {
    for (int i = 0; i < 3; i++) {
        int next = (i + 1) % 3;
        vd_vec3 p = a[i];
        vd_vec3 q = a[next];
        if (sides[i] != sides[next]) {
            int first = vd_orient3d(p, q, t[0], t[1]);
            int second = vd_orient3d(p, q, t[1], t[2]);
            if (first * second >= 0 && !mixed(first, second, vd_orient3d(p, q, t[2], t[0]))) return true;
        } else if (sides[i] == 0 && flat_segment_touches(p, q, t)) {
            return true;
        }
    }
    return false;
}

bool vd_triangles_touch(const vd_vec3 a[3], const vd_vec3 b[3]) {
    int sides_a[3];
    int sides_b[3];
    for (int i = 0; i < 3; i++) sides_a[i] = vd_orient3d(b[0], b[1], b[2], a[i]);
    if (all_one_side(sides_a)) return false;
    if (edge_touches(a, sides_a, b)) return true;
    for (int i = 0; i < 3; i++) sides_b[i] = vd_orient3d(a[0], a[1], a[2], b[i]);
    return edge_touches(b, sides_b, a);
}

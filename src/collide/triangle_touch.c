/* Two triangles share a point exactly where an edge of one meets the other, which holds without area too. */
#include "collide/triangle.h"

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

/* Where two corners of `a` are in the plane of `t` and the third is not, only the edge between them can touch. */
static bool rests_on_edge(const int sides[3], int *off_plane) {
    *off_plane = sides[0] ? 0 : sides[1] ? 1 : 2;
    return (sides[0] != 0) + (sides[1] != 0) + (sides[2] != 0) == 1;
}

static bool all_beyond_an_edge(const vd_vec2 t[3], int winding, const vd_vec2 points[3]) {
    for (int i = 0; i < 3; i++) {
        int beyond = 0;
        while (beyond < 3 && vd_orient2d(t[i], t[(i + 1) % 3], points[beyond]) == -winding) beyond++;
        if (beyond == 3) return true;
    }
    return false;
}

/* For `a` in the plane of `b`: 1 where they touch, 0 where not, and -1 where one of them has no area. */
static int touch_in_plane(const vd_planar_triangle *a, const vd_planar_triangle *b) {
    vd_vec3 size = vd_abs(b->plane.normal);
    int axis = size.z >= size.x && size.z >= size.y ? 2 : size.y >= size.x;
    vd_vec2 seen[2][3];
    for (int i = 0; i < 3; i++) {
        seen[0][i] = seen_along(a->corner[i], axis);
        seen[1][i] = seen_along(b->corner[i], axis);
    }
    int winding_a = vd_orient2d(seen[0][0], seen[0][1], seen[0][2]);
    int winding_b = vd_orient2d(seen[1][0], seen[1][1], seen[1][2]);
    if (winding_a == 0 || winding_b == 0) return -1;
    return !all_beyond_an_edge(seen[0], winding_a, seen[1]) && !all_beyond_an_edge(seen[1], winding_b, seen[0]);
}

bool vd_planar_triangles_touch(const vd_planar_triangle *a, const vd_planar_triangle *b) {
    const vd_planar_triangle *both[2] = {a, b};
    int sides[2][3];
    for (int own = 0; own < 2; own++) {
        const vd_vec3 *corner = both[own]->corner;
        const vd_planar_triangle *other = both[!own];
        for (int i = 0; i < 3; i++) sides[own][i] = vd_plane_side(other->corner, &other->plane, corner[i]);
        if (all_one_side(sides[own])) return false;
        int off_plane;
        if (rests_on_edge(sides[own], &off_plane))
            return flat_segment_touches(corner[(off_plane + 1) % 3], corner[(off_plane + 2) % 3], other->corner);
        int touch = own == 0 && !sides[0][0] && !sides[0][1] && !sides[0][2] ? touch_in_plane(a, b) : -1;
        if (touch >= 0) return touch;
    }
    return edge_touches(a->corner, sides[0], b->corner) || edge_touches(b->corner, sides[1], a->corner);
}

bool vd_triangles_touch(const vd_vec3 a[3], const vd_vec3 b[3]) {
    return vd_planar_triangles_touch(&(vd_planar_triangle){{a[0], a[1], a[2]}, vd_plane_filter_of(a)},
                                     &(vd_planar_triangle){{b[0], b[1], b[2]}, vd_plane_filter_of(b)});
}

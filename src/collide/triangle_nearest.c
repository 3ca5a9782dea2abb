/* Nearest points between points, edges and triangles. */
#include "collide/triangle.h"

typedef struct nearest_pair {
    double squared;
    vd_vec3 on[2];
} nearest_pair;

static double share_along(vd_vec3 offset, vd_vec3 edge) {
    double along = vd_dot(offset, edge);
    double squared = vd_length_squared(edge);
    return along <= 0 ? 0 : along >= squared ? 1 : along / squared;
}

/* Zero for a sliver whose normal is mostly rounding error; its edges are then as good as the whole. */
static inline vd_vec3 trusted_normal(const vd_vec3 t[3]) {
    vd_vec3 u = vd_sub(t[1], t[0]);
    vd_vec3 v = vd_sub(t[2], t[0]);
    vd_vec3 normal = vd_cross(u, v);
    return vd_length_squared(normal) > 1e-20 * vd_length_squared(u) * vd_length_squared(v) ? normal : vd_vec(0, 0, 0);
}

static bool over_face(const vd_vec3 t[3], vd_vec3 normal, vd_vec3 point) {
    for (int i = 0; i < 3; i++)
        if (vd_dot(vd_triangle_normal(t[i], t[(i + 1) % 3], point), normal) <= 0) return false;
    return true;
}

/* Beside the face, only an edge that the point is beyond can be nearest. */
vd_approach vd_triangle_approach(const vd_vec3 triangle[3], vd_vec3 point) {
    vd_vec3 normal = trusted_normal(triangle);
    double least = HUGE_VAL;
    vd_vec3 shortest = {0, 0, 0};
    vd_vec3 away = {0, 0, 0};
    for (int i = 0; i < 3; i++) {
        vd_vec3 edge = vd_sub(triangle[(i + 1) % 3], triangle[i]);
        vd_vec3 offset = vd_sub(point, triangle[i]);
        vd_vec3 moment = vd_cross(edge, offset);
        if (vd_dot(moment, normal) > 0) continue;
        double share = share_along(offset, edge);
        offset = vd_add_scaled(offset, edge, -share);
        if (vd_length_squared(offset) >= least) continue;
        least = vd_length_squared(offset);
        shortest = offset;
        away = share > 0 && share < 1 ? vd_cross(moment, edge) : offset;
    }
    if (least < HUGE_VAL)
        return (vd_approach){vd_sub(point, shortest), sqrt(least),
                             vd_normalize(least > 0 && vd_length_squared(away) > 0 ? away : normal)};
    normal = vd_normalize(normal);
    double height = vd_dot(vd_sub(point, triangle[0]), normal);
    return (vd_approach){vd_add_scaled(point, normal, -height), fabs(height), height < 0 ? vd_negate(normal) : normal};
}

static void keep_nearer(nearest_pair *best, vd_vec3 first, vd_vec3 second) {
    double squared = vd_length_squared(vd_sub(first, second));
    if (squared < best->squared) *best = (nearest_pair){squared, {first, second}};
}

/* The lines' nearest point comes from cross products, which keep their accuracy where the edges are nearly parallel. */
static void try_edges(nearest_pair *best, vd_vec3 p, vd_vec3 u, vd_vec3 q, vd_vec3 v) {
    vd_vec3 offset = vd_sub(q, p);
    double s = share_along(vd_cross(offset, v), vd_cross(u, v));
    vd_vec3 on_v = vd_add_scaled(q, v, share_along(vd_sub(vd_scale(u, s), offset), v));
    keep_nearer(best, vd_add_scaled(p, u, share_along(vd_sub(on_v, p), u)), on_v);
}

static void try_corners(nearest_pair *best, const vd_vec3 corners[3], const vd_vec3 face[3], bool face_first) {
    vd_vec3 normal = trusted_normal(face);
    for (int i = 0; i < 3; i++) {
        if (!over_face(face, normal, corners[i])) continue;
        double height = vd_dot(vd_sub(corners[i], face[0]), normal) / vd_length_squared(normal);
        vd_vec3 foot = vd_add_scaled(corners[i], normal, -height);
        keep_nearer(best, face_first ? foot : corners[i], face_first ? corners[i] : foot);
    }
}

double vd_triangles_nearest(const vd_vec3 a[3], const vd_vec3 b[3], vd_vec3 *on_a, vd_vec3 *on_b) {
    nearest_pair best = {.squared = HUGE_VAL};
    for (int i = 0; i < 3; i++)
        for (int k = 0; k < 3; k++)
            try_edges(&best, a[i], vd_sub(a[(i + 1) % 3], a[i]), b[k], vd_sub(b[(k + 1) % 3], b[k]));
    try_corners(&best, a, b, false);
    try_corners(&best, b, a, true);
    *on_a = best.on[0];
    *on_b = best.on[1];
    return sqrt(best.squared);
}

static bool find_piercing(const vd_vec3 edges[3], const vd_vec3 face[3], vd_vec3 *point) {
    vd_vec3 normal = trusted_normal(face);
    for (int i = 0; i < 3; i++) {
        vd_vec3 p = edges[i];
        vd_vec3 q = edges[(i + 1) % 3];
        double from = vd_dot(vd_sub(p, face[0]), normal);
        double to = vd_dot(vd_sub(q, face[0]), normal);
        if ((from < 0) == (to < 0)) continue;
        *point = vd_lerp(p, q, from / (from - to));
        if (over_face(face, normal, *point)) return true;
    }
    return false;
}

vd_vec3 vd_triangles_shared_point(const vd_vec3 a[3], const vd_vec3 b[3]) {
    vd_vec3 on_a;
    vd_vec3 on_b;
    if (find_piercing(a, b, &on_a) || find_piercing(b, a, &on_a)) return on_a;
    vd_triangles_nearest(a, b, &on_a, &on_b);
    return vd_lerp(on_a, on_b, 0.5);
}

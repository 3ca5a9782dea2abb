#include "collide/hull.h"

#define MOST_GJK_STEPS 24

typedef struct touch_search {
    vd_probe_search kernel;
    const vd_hull *hull; /* NULL where any doubt counts as a touch. */
    const vdes_mesh *mesh;
} touch_search;

typedef struct touched_search {
    vd_point_search kernel;
    const vd_hull *hull;
    const vdes_mesh *mesh;
    vd_vec3 point;
    vd_foot foot;
} touched_search;

static vd_vec3 longest_across(const vd_vec3 *edges, int count, vd_vec3 unit) {
    vd_vec3 longest = {0, 0, 0};
    for (int i = 0; i < count; i++) {
        vd_vec3 across = vd_reject(edges[i], unit);
        if (vd_length_squared(across) > vd_length_squared(longest)) longest = across;
    }
    return longest;
}

void vd_hull_orient(vd_hull *hull, const vd_vec3 *edges, int count) {
    vd_vec3 length = longest_across(edges, count, vd_vec(0, 0, 0));
    double squared = vd_length_squared(length);
    hull->axis[0] = squared > 0 ? vd_normalize(length) : vd_axis(0);
    vd_vec3 breadth = longest_across(edges, count, hull->axis[0]);
    hull->axis[1] =
        vd_length_squared(breadth) > 1e-14 * squared ? vd_normalize(breadth) : vd_perpendicular(hull->axis[0]);
    hull->axis[2] = vd_cross(hull->axis[0], hull->axis[1]);
}

vd_vec3 vd_hull_centre(const vd_hull *hull) {
    vd_vec3 sum = {0, 0, 0};
    for (int i = 0; i < hull->count; i++) sum = vd_add(sum, hull->points[i]);
    return vd_scale(sum, 1.0 / hull->count);
}

bool vd_hull_is_far(const vd_hull *hull, const vdes_shape *shape) {
    vd_box bounds = vd_box_empty();
    for (int i = 0; i < hull->count; i++) bounds = vd_box_include(bounds, hull->points[i]);
    return !vd_box_overlaps(bounds, vd_mesh_box(shape->mesh));
}

static void make_probe(const vd_hull *hull, const vd_tree *tree, vd_probe *probe) {
    vd_mat3 frame = {{hull->axis[0], hull->axis[1], hull->axis[2]}};
    vd_box extent = vd_box_empty();
    for (int i = 0; i < hull->count; i++) {
        vd_vec3 offset = vd_sub(hull->points[i], tree->middle);
        probe->points[i] = vd_narrow(offset);
        extent = vd_box_include(extent, vd_mat3_apply(&frame, offset));
    }
    vd_vec3 centre = vd_box_centre(extent);
    vd_vec3 half = vd_sub(extent.high, centre);
    probe->point_count = hull->count;
    probe->box = (vd_oriented_box){vd_narrow(vd_mat3_apply_transposed(&frame, centre)),
                                   {vd_narrow(frame.row[0]), vd_narrow(frame.row[1]), vd_narrow(frame.row[2])},
                                   {(float)half.x, (float)half.y, (float)half.z}};
    probe->margin = (float)(VD_BOX_ERROR * (tree->radius + vd_length(vd_add(vd_abs(centre), half)))) + 1e-30F;
}

static vd_vec3 farthest_along(const vd_vec3 *points, int count, vd_vec3 direction) {
    int farthest = 0;
    double reach = vd_dot(points[0], direction);
    for (int i = 1; i < count; i++) {
        double along = vd_dot(points[i], direction);
        farthest = along > reach ? i : farthest;
        reach = vd_max(reach, along);
    }
    return points[farthest];
}

/* The point of the hull minus the triangle that is farthest along a direction. */
static vd_vec3 support(const vd_hull *hull, const vd_vec3 triangle[3], vd_vec3 direction) {
    return vd_sub(farthest_along(hull->points, hull->count, direction),
                  farthest_along(triangle, 3, vd_negate(direction)));
}

static bool holds_origin(const vd_vec3 base[3], vd_vec3 apex) {
    double first = vd_dot(vd_cross(base[0], base[1]), apex);
    double second = vd_dot(vd_cross(base[1], base[2]), apex);
    double third = vd_dot(vd_cross(base[2], base[0]), apex);
    double under = vd_dot(vd_cross(base[1], base[0]), base[2]);
    /* A flat simplex has only rounding error for these. */
    double noise = 1e-14 * vd_length(apex) *
                   (vd_length_squared(base[0]) + vd_length_squared(base[1]) + vd_length_squared(base[2]));
    return vd_min(vd_min(first, second), vd_min(third, under)) > noise ||
           vd_max(vd_max(first, second), vd_max(third, under)) < -noise;
}

/* Gilbert, Johnson and Keerthi, "A fast procedure for computing the distance between complex objects in
 * three-dimensional space", 1988. It is false only once a plane between the two is found, starting across `towards`,
 * which points from the hull to the triangle. */
static bool may_touch(const vd_hull *hull, const vd_vec3 triangle[3], vd_vec3 towards) {
    static const vd_vec3 origin = {0, 0, 0};
    vd_vec3 newest = support(hull, triangle, towards);
    if (vd_dot(newest, towards) < 0) return false;
    vd_vec3 simplex[3] = {newest, newest, newest};
    vd_approach nearest = {newest, vd_length(newest), vd_negate(newest)};
    for (int step = 0; step < MOST_GJK_STEPS; step++) {
        newest = support(hull, triangle, nearest.away);
        if (vd_dot(newest, nearest.away) < 0) return false;
        if (step >= 2 && holds_origin(simplex, newest)) return true;
        int replaced = -1;
        for (int i = step < 2 ? step : 0; i < (step < 2 ? step + 1 : 3); i++) {
            vd_vec3 face[3] = {simplex[0], simplex[1], simplex[2]};
            face[i] = newest;
            vd_approach approach = vd_triangle_approach(face, origin);
            if (approach.distance >= nearest.distance) continue;
            nearest = approach;
            replaced = i;
        }
        if (replaced < 0) return true;
        simplex[replaced] = newest;
    }
    return true;
}

static bool stop_at_touch(vd_probe_search *kernel, uint32_t triangle) {
    const touch_search *search = (const touch_search *)kernel;
    if (!search->hull) return false;
    vd_vec3 t[3];
    vd_mesh_corners(search->mesh, triangle, t);
    return !may_touch(search->hull, t, vd_negate(vd_triangle_normal(t[0], t[1], t[2])));
}

bool vd_hull_misses_surface(const vd_hull *hull, const vdes_shape *shape, bool rough) {
    vd_probe probe;
    make_probe(hull, &shape->tree, &probe);
    touch_search search = {{&shape->tree, &probe, stop_at_touch}, rough ? NULL : hull, shape->mesh};
    return shape->kernels->probe(&search.kernel);
}

bool vd_hull_is_outside(const vd_hull *hull, const vdes_shape *shape, bool rough) {
    if (!vd_hull_misses_surface(hull, shape, rough)) return false;
    vd_box bounds = vd_mesh_box(shape->mesh);
    for (int i = 0; i < hull->count; i++)
        if (!vd_box_contains(bounds, hull->points[i])) return true;
    return !vd_shape_contains(shape, hull->points[0]);
}

static void keep_nearest_touched(vd_point_search *kernel, uint32_t triangle) {
    touched_search *search = (touched_search *)kernel;
    vd_vec3 corners[3];
    vd_mesh_corners(search->mesh, triangle, corners);
    vd_approach approach = vd_triangle_approach(corners, search->point);
    if (approach.distance >= search->foot.approach.distance) return;
    if (!may_touch(search->hull, corners, vd_negate(approach.away))) return;
    search->foot = (vd_foot){triangle, approach};
    kernel->reach = vd_reach_narrow(approach.distance);
}

vd_foot vd_hull_nearest_touched(const vd_hull *hull, const vdes_shape *shape, vd_vec3 point) {
    vd_probe probe;
    make_probe(hull, &shape->tree, &probe);
    touched_search search = {
        vd_point_search_start(&shape->tree, point), hull, shape->mesh, point, {VDES_NO_INDEX, {.distance = HUGE_VAL}}};
    search.kernel.probe = &probe;
    search.kernel.visit = keep_nearest_touched;
    shape->kernels->point(&search.kernel);
    return search.foot;
}

/* The distance from a triangle is convex, so it is greatest at one of the points. */
bool vd_hull_is_within(const vd_hull *hull, const vdes_shape *shape, uint32_t triangle, double reach) {
    vd_vec3 corners[3];
    vd_mesh_corners(shape->mesh, triangle, corners);
    for (int i = 0; i < hull->count; i++)
        if (vd_triangle_approach(corners, hull->points[i]).distance > reach) return false;
    return true;
}

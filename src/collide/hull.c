#include "collide/hull.h"

#define MOST_GJK_STEPS 25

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

/* The edge whose cross product with `other` is largest, or else the longest. */
static inline vd_vec3 largest_edge(const vd_vec3 *edges, int count, const vd_vec3 *other) {
    int largest = 0;
    double most = 0;
    for (int i = 0; i < count; i++) {
        double squared = vd_length_squared(other ? vd_cross(edges[i], *other) : edges[i]);
        largest = squared > most ? i : largest;
        most = vd_max(most, squared);
    }
    return count ? edges[largest] : vd_vec(0, 0, 0);
}

void vd_hull_orient(vd_hull *hull, const vd_vec3 *edges, int count) {
    vd_vec3 length = largest_edge(edges, count, NULL);
    double squared = vd_length_squared(length);
    vd_vec3 normal = vd_cross(length, largest_edge(edges, count, &length));
    hull->axis[0] = squared > 0 ? vd_normalize(length) : vd_axis(0);
    hull->axis[2] =
        vd_length_squared(normal) > 1e-14 * squared * squared ? vd_normalize(normal) : vd_perpendicular(hull->axis[0]);
    hull->axis[1] = vd_cross(hull->axis[2], hull->axis[0]);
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

static inline vd_vec3 farthest_along(const vd_vec3 *points, int count, vd_vec3 direction) {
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
static inline vd_vec3 support(const vd_hull *hull, const vd_vec3 triangle[3], vd_vec3 direction) {
    return vd_sub(farthest_along(hull->points, hull->count, direction),
                  farthest_along(triangle, 3, vd_negate(direction)));
}

/* The corner, edge or face of a simplex that is nearest to the origin. */
typedef struct feature {
    int count;
    vd_vec3 corners[3];
    vd_vec3 to_origin; /* Of any length. From cross products, so that it is square to the feature however near. */
    double squared;    /* The distance. */
} feature;

static inline void offer_corner(feature *nearest, vd_vec3 a) {
    if (vd_length_squared(a) < nearest->squared) *nearest = (feature){1, {a}, vd_negate(a), vd_length_squared(a)};
}

/* In this and the next, what lacks the new corner `a` was on offer before. */
static inline void offer_edge(feature *nearest, vd_vec3 a, vd_vec3 b) {
    vd_vec3 edge = vd_sub(b, a);
    if (vd_dot(a, edge) >= 0) {
        offer_corner(nearest, a);
    } else if (vd_dot(b, edge) > 0) {
        vd_vec3 moment = vd_cross(a, edge);
        double squared = vd_length_squared(moment) / vd_length_squared(edge);
        if (squared < nearest->squared) *nearest = (feature){2, {a, b}, vd_cross(moment, edge), squared};
    }
}

static inline void offer_face(feature *nearest, vd_vec3 a, vd_vec3 b, vd_vec3 c) {
    vd_vec3 normal = vd_triangle_normal(a, b, c);
    bool past_ab = vd_dot(vd_cross(a, vd_sub(b, a)), normal) <= 0;
    bool past_ca = vd_dot(vd_cross(a, vd_sub(a, c)), normal) <= 0;
    if (past_ab) offer_edge(nearest, a, b);
    if (past_ca) offer_edge(nearest, a, c);
    if (past_ab || past_ca || vd_dot(vd_cross(b, vd_sub(c, b)), normal) <= 0) return;
    double height = vd_dot(a, normal);
    double squared = height * height / vd_length_squared(normal);
    if (squared < nearest->squared) *nearest = (feature){3, {a, b, c}, vd_scale(normal, height > 0 ? -1 : 1), squared};
}

/* Only a side of the tetrahedron that the origin is outside can be nearest. */
static inline void offer_sides(feature *nearest, vd_vec3 apex, const vd_vec3 base[3]) {
    vd_vec3 up = vd_triangle_normal(base[0], base[1], base[2]);
    double turn = vd_dot(vd_sub(apex, base[0]), up);
    for (int i = 0; i < 3; i++) {
        vd_vec3 next = base[i == 2 ? 0 : i + 1];
        if (turn * vd_dot(vd_triangle_normal(apex, base[i], next), apex) <= 0) offer_face(nearest, apex, base[i], next);
    }
}

/* Gilbert, Johnson and Keerthi, "A fast procedure for computing the distance between complex objects in
 * three-dimensional space", 1988. It is false only once a plane between the two is found, starting across `towards`,
 * which points from the hull to the triangle. */
static bool may_touch(const vd_hull *hull, const vd_vec3 triangle[3], vd_vec3 towards) {
    feature nearest = {.to_origin = towards, .squared = HUGE_VAL};
    for (int step = 0; step < MOST_GJK_STEPS; step++) {
        vd_vec3 newest = support(hull, triangle, nearest.to_origin);
        if (vd_dot(newest, nearest.to_origin) < 0) return false;
        feature last = nearest;
        switch (last.count) {
        case 0: offer_corner(&nearest, newest); break;
        case 1: offer_edge(&nearest, newest, last.corners[0]); break;
        case 2: offer_face(&nearest, newest, last.corners[0], last.corners[1]); break;
        default: offer_sides(&nearest, newest, last.corners);
        }
        if (nearest.squared == last.squared) break;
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

/* The least distance between two shapes, and the triangles within a distance of each other. */
#include <float.h>

#include "collide/pair.h"

typedef struct measuring {
    vd_gap_search kernel;
    const vd_placed *placed[2];
    vd_transform into_other[2];
    double rounding;
    bool surfaces_apart; /* It is known that they do not meet. */
    bool stops_at_any;
    int last_parting;               /* The side whose plane ruled out the last pair. */
    vd_witness best;                /* Its length is the limit until a pair is found. */
    const vd_near_visitor *visitor; /* Where every pair within the limit is wanted. */
} measuring;

static double least_of(double a, double b, double c) {
    return vd_min(vd_min(a, b), c);
}

/* Whether the plane of one triangle shows the other to be over `length` away. It works in the meshes' own frames and
 * on squares, as a fit has thousands of pairs that tie in floats. */
static bool plane_parts(const measuring *m, int side, const uint32_t triangles[2], double length) {
    vd_vec3 base[3];
    vd_vec3 other[3];
    vd_mesh_corners(m->placed[side]->shape->mesh, triangles[side], base);
    vd_mesh_corners(m->placed[!side]->shape->mesh, triangles[!side], other);
    vd_vec3 normal = vd_triangle_normal(base[0], base[1], base[2]);
    double tilt =
        vd_max(fabs(vd_dot(normal, vd_sub(base[1], base[0]))), fabs(vd_dot(normal, vd_sub(base[2], base[0]))));
    vd_vec3 origin = vd_transform_apply(&m->into_other[side], base[0]);
    vd_vec3 turned = vd_mat3_apply(&m->into_other[side].rotation, normal);
    double h[3];
    for (int i = 0; i < 3; i++) h[i] = vd_dot(turned, vd_sub(other[i], origin));
    double gap = vd_max(least_of(h[0], h[1], h[2]), least_of(-h[0], -h[1], -h[2])) - tilt;
    return gap > 0 && gap * gap > length * length * vd_length_squared(normal);
}

static bool planes_part(measuring *m, uint32_t triangle_a, uint32_t triangle_b, double length) {
    const uint32_t triangles[2] = {triangle_a, triangle_b};
    if (plane_parts(m, m->last_parting, triangles, length)) return true;
    m->last_parting = !m->last_parting;
    return plane_parts(m, m->last_parting, triangles, length);
}

static vd_witness measure_triangles(const measuring *m, uint32_t triangle_a, uint32_t triangle_b, bool may_touch) {
    vd_vec3 a[3];
    vd_vec3 b[3];
    vd_placed_corners(m->placed[0], triangle_a, a);
    vd_placed_corners(m->placed[1], triangle_b, b);
    vd_witness pair = {.triangle_a = triangle_a, .triangle_b = triangle_b};
    if (may_touch && vd_triangles_touch(a, b))
        pair.point_a = pair.point_b = vd_triangles_shared_point(a, b);
    else
        pair.length = vd_max(vd_triangles_nearest(a, b, &pair.point_a, &pair.point_b), DBL_MIN);
    return pair;
}

/* The search for crossings is quicker than this one, so it takes over at the first pair that may cross. */
static bool keep_nearest(vd_gap_search *kernel, uint32_t triangle_a, uint32_t triangle_b, float bound) {
    measuring *m = (measuring *)kernel;
    if (bound <= 0 && !m->surfaces_apart) {
        if (vd_pair_crosses(m->placed[0], m->placed[1], &kernel->trees, &m->best)) return false;
        m->surfaces_apart = true;
    }
    bool first = m->best.triangle_a == VDES_NO_INDEX;
    if (!first && planes_part(m, triangle_a, triangle_b, vd_max(m->best.length - m->rounding, 0))) return true;
    vd_witness pair = measure_triangles(m, triangle_a, triangle_b, false);
    if (pair.length > m->best.length || (!first && pair.length == m->best.length)) return true;
    m->best = pair;
    kernel->reach = vd_reach_narrow(pair.length);
    return !m->stops_at_any;
}

static bool pass_on(vd_gap_search *kernel, uint32_t triangle_a, uint32_t triangle_b, float bound) {
    measuring *m = (measuring *)kernel;
    if (m->visitor->wants && !m->visitor->wants(m->visitor->user, triangle_a, triangle_b)) return true;
    vd_witness pair = measure_triangles(m, triangle_a, triangle_b, bound <= 0);
    return pair.length > m->best.length || m->visitor->visit(m->visitor->user, &pair);
}

/* False where the shapes are plainly over `limit` apart. */
static bool start_measuring(measuring *m, const vd_placed *a, const vd_placed *b, double limit) {
    m->best = (vd_witness){.triangle_a = VDES_NO_INDEX, .triangle_b = VDES_NO_INDEX, .length = limit};
    if (!vd_tree_pair_start(a, b, limit, &m->kernel.trees)) return false;
    m->kernel.reach = vd_reach_narrow(limit);
    m->kernel.visit = keep_nearest;
    m->placed[0] = a;
    m->placed[1] = b;
    m->into_other[0] = vd_transform_between(&a->world, &b->world);
    m->into_other[1] = vd_transform_between(&b->world, &a->world);
    m->rounding = vd_pair_rounding(a, b);
    m->surfaces_apart = m->stops_at_any = false;
    m->last_parting = 0;
    return true;
}

static bool find_nearest(const vd_placed *a, const vd_placed *b, double limit, bool stops_at_any, vd_witness *nearest) {
    measuring m;
    if (start_measuring(&m, a, b, limit)) {
        m.stops_at_any = stops_at_any;
        if (a->shape->kernels->gaps(&m.kernel)) vd_pair_buried(a, b, &m.kernel.trees, &m.best);
    }
    *nearest = m.best;
    return m.best.triangle_a != VDES_NO_INDEX;
}

bool vd_pair_distance(const vd_placed *a, const vd_placed *b, double limit, vd_witness *nearest) {
    return find_nearest(a, b, limit, false, nearest);
}

bool vd_visit_near_triangles(const vd_placed *a, const vd_placed *b, double distance, const vd_near_visitor *visitor) {
    measuring m;
    if (!start_measuring(&m, a, b, distance)) return true;
    m.kernel.visit = pass_on;
    m.visitor = visitor;
    return a->shape->kernels->gaps(&m.kernel);
}

vdes_status vdes_collide_distance(const vdes_shape *a, const vdes_pose *pose_a, const vdes_shape *b,
                                  const vdes_pose *pose_b, vdes_witness *result, vdes_error *error) {
    vd_placed placed[2];
    VD_TRY(vd_pair_read(a, pose_a, b, pose_b, placed, error));
    VD_TRY(VD_RESULT_CHECK(vdes_witness, result, error));
    vd_witness nearest;
    vd_pair_distance(&placed[0], &placed[1], HUGE_VAL, &nearest);
    vd_witness_write(&nearest, result);
    return VDES_OK;
}

vdes_status vdes_collide_within(const vdes_shape *a, const vdes_pose *pose_a, const vdes_shape *b,
                                const vdes_pose *pose_b, double distance, int32_t *within, vdes_error *error) {
    vd_placed placed[2];
    VD_TRY(vd_pair_read(a, pose_a, b, pose_b, placed, error));
    VD_TRY(vd_length_check(distance, "distance", error));
    VD_REQUIRE(within, error);
    vd_witness near;
    *within = distance > 0 ? find_nearest(&placed[0], &placed[1], distance, true, &near)
                           : vd_pair_hit(&placed[0], &placed[1], NULL);
    return VDES_OK;
}

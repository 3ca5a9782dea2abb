/* The least distance between two shapes, and the triangles within a distance of each other. */
#include <float.h>

#include "collide/pair.h"

#define CACHE_SIZE 32

/* A triangle in the world frame, with the slab that holds it. */
typedef struct placed_triangle {
    vd_vec3 corner[3];
    vd_vec3 normal; /* Of unit length, or zero. */
    double low, high;
} placed_triangle;

/* The triangles of one leaf come up again and again. */
typedef struct triangle_cache {
    const vd_placed *placed;
    uint32_t indices[CACHE_SIZE];
    placed_triangle triangles[CACHE_SIZE];
} triangle_cache;

typedef struct measuring {
    vd_gap_search kernel;
    triangle_cache caches[2];
    double rounding;
    vd_witness best;                /* Its length is the limit until a pair is found. */
    const vd_near_visitor *visitor; /* Where every pair within the limit is wanted. */
} measuring;

static void find_shadow(const vd_vec3 corner[3], vd_vec3 axis, double *low, double *high) {
    double a = vd_dot(corner[0], axis);
    double b = vd_dot(corner[1], axis);
    double c = vd_dot(corner[2], axis);
    *low = vd_min(vd_min(a, b), c);
    *high = vd_max(vd_max(a, b), c);
}

static const placed_triangle *cached(triangle_cache *cache, uint32_t index) {
    uint32_t slot = index * 0x9E3779B1U >> 27;
    placed_triangle *t = &cache->triangles[slot];
    if (cache->indices[slot] == index) return t;
    cache->indices[slot] = index;
    vd_placed_corners(cache->placed, index, t->corner);
    t->normal = vd_normalize(vd_triangle_normal(t->corner[0], t->corner[1], t->corner[2]));
    find_shadow(t->corner, t->normal, &t->low, &t->high);
    return t;
}

static double gap_over(const placed_triangle *base, const placed_triangle *other) {
    double low;
    double high;
    find_shadow(other->corner, base->normal, &low, &high);
    return vd_max(low - base->high, base->low - high);
}

/* Only for surfaces that are known not to meet. */
static bool keep_nearest(vd_gap_search *kernel, uint32_t triangle_a, uint32_t triangle_b) {
    measuring *m = (measuring *)kernel;
    const placed_triangle *a = cached(&m->caches[0], triangle_a);
    const placed_triangle *b = cached(&m->caches[1], triangle_b);
    bool first = m->best.triangle_a == VDES_NO_INDEX;
    double to_beat = m->best.length + (first ? m->rounding : -m->rounding);
    if (gap_over(a, b) > to_beat || gap_over(b, a) > to_beat) return true;
    vd_witness pair = {.triangle_a = triangle_a, .triangle_b = triangle_b};
    pair.length = vd_max(vd_triangles_nearest(a->corner, b->corner, &pair.point_a, &pair.point_b), DBL_MIN);
    if (pair.length > m->best.length || (!first && pair.length == m->best.length)) return true;
    m->best = pair;
    kernel->reach = vd_reach_narrow(pair.length);
    return true;
}

static bool stop_at_any(vd_gap_search *kernel, uint32_t triangle_a, uint32_t triangle_b) {
    keep_nearest(kernel, triangle_a, triangle_b);
    return ((measuring *)kernel)->best.triangle_a == VDES_NO_INDEX;
}

static bool pass_on(vd_gap_search *kernel, uint32_t triangle_a, uint32_t triangle_b) {
    measuring *m = (measuring *)kernel;
    if (m->visitor->wants && !m->visitor->wants(m->visitor->user, triangle_a, triangle_b)) return true;
    const placed_triangle *a = cached(&m->caches[0], triangle_a);
    const placed_triangle *b = cached(&m->caches[1], triangle_b);
    vd_witness pair = {.triangle_a = triangle_a, .triangle_b = triangle_b};
    if (vd_max(gap_over(a, b), gap_over(b, a)) <= m->rounding && vd_triangles_touch(a->corner, b->corner))
        pair.point_a = pair.point_b = vd_triangles_shared_point(a->corner, b->corner);
    else
        pair.length = vd_max(vd_triangles_nearest(a->corner, b->corner, &pair.point_a, &pair.point_b), DBL_MIN);
    return pair.length > m->best.length || m->visitor->visit(m->visitor->user, &pair);
}

/* `m` comes with its visitors set. Returns false where they ended the search. */
static bool measure(measuring *m, const vd_placed *a, const vd_placed *b, double limit) {
    m->best = (vd_witness){.triangle_a = VDES_NO_INDEX, .triangle_b = VDES_NO_INDEX, .length = limit};
    if (!vd_tree_pair_start(a, b, limit, &m->kernel.trees)) return true;
    m->kernel.reach = vd_reach_narrow(limit);
    m->rounding = vd_pair_rounding(a, b);
    for (int side = 0; side < 2; side++) {
        m->caches[side].placed = side ? b : a;
        for (int i = 0; i < CACHE_SIZE; i++) m->caches[side].indices[i] = VDES_NO_INDEX;
    }
    return a->shape->kernels->gaps(&m->kernel);
}

bool vd_pair_distance(const vd_placed *a, const vd_placed *b, double limit, vd_witness *nearest) {
    if (vd_pair_hit(a, b, nearest)) return true;
    measuring m;
    m.kernel.visit = keep_nearest;
    measure(&m, a, b, limit);
    *nearest = m.best;
    return m.best.triangle_a != VDES_NO_INDEX;
}

bool vd_visit_near_triangles(const vd_placed *a, const vd_placed *b, double distance, const vd_near_visitor *visitor) {
    measuring m;
    m.kernel.visit = pass_on;
    m.visitor = visitor;
    return measure(&m, a, b, distance);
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
    measuring m;
    m.kernel.visit = stop_at_any;
    *within =
        vd_pair_hit(&placed[0], &placed[1], NULL) || (distance > 0 && !measure(&m, &placed[0], &placed[1], distance));
    return VDES_OK;
}

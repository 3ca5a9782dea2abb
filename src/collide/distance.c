/* The least distance between two shapes, and the triangles within a distance of each other. */
#include <float.h>

#include "collide/pair.h"

/* A crossing mostly shows within this many pairs of leaves. A close fit would be searched twice over, so from then on
 * the search for the distance looks out for one. */
#define GLANCE_LEAVES 32

typedef struct measuring {
    vd_gap_search kernel;
    const vd_placed *placed[2];
    double rounding;
    vd_crossing surfaces;
    vd_witness best;                /* Its length is the limit until a pair is found. */
    const vd_near_visitor *visitor; /* Where every pair within the limit is wanted. */
} measuring;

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

static bool keep_nearest(vd_gap_search *kernel, uint32_t triangle_a, uint32_t triangle_b, float bound) {
    measuring *m = (measuring *)kernel;
    if (bound <= 0 && m->surfaces == VD_SURFACES_UNDECIDED)
        m->surfaces = vd_pair_crosses(m->placed[0], m->placed[1], &kernel->trees, UINT64_MAX, &m->best);
    if (m->surfaces == VD_SURFACES_MEET) return false;
    bool first = m->best.triangle_a == VDES_NO_INDEX;
    vd_witness pair = measure_triangles(m, triangle_a, triangle_b, false);
    if (pair.length > m->best.length || (!first && pair.length == m->best.length)) return true;
    m->best = pair;
    kernel->reach = vd_reach_narrow(pair.length);
    /* A pair that may cross is never beaten. */
    kernel->to_beat = vd_max(pair.length - m->rounding, m->surfaces == VD_SURFACES_APART ? 0 : m->rounding);
    return true;
}

static bool stop_at_any(vd_gap_search *kernel, uint32_t triangle_a, uint32_t triangle_b, float bound) {
    keep_nearest(kernel, triangle_a, triangle_b, bound);
    return ((measuring *)kernel)->best.triangle_a == VDES_NO_INDEX;
}

static bool pass_on(vd_gap_search *kernel, uint32_t triangle_a, uint32_t triangle_b, float bound) {
    measuring *m = (measuring *)kernel;
    if (m->visitor->wants && !m->visitor->wants(m->visitor->user, triangle_a, triangle_b)) return true;
    vd_witness pair = measure_triangles(m, triangle_a, triangle_b, bound <= 0);
    return pair.length > m->best.length || m->visitor->visit(m->visitor->user, &pair);
}

/* Parts a mask of a leaf's triangles into one for each face, and returns their number. */
static int group_by_face(const vdes_mesh *mesh, const vd_leaf *leaf, unsigned mask, unsigned groups[VD_WIDTH]) {
    uint32_t faces[VD_WIDTH];
    for (int i = 0; i < VD_WIDTH; i++) faces[i] = mesh->triangle_faces[leaf->triangles[i]];
    int count = 0;
    while (mask) {
        uint32_t face = faces[__builtin_ctz(mask)];
        unsigned same = 0;
        for (int i = 0; i < VD_WIDTH; i++) same |= (unsigned)(faces[i] == face) << i;
        groups[count++] = mask & same;
        mask &= ~same;
    }
    return count;
}

static bool sift_by_faces(vd_gap_search *kernel, const vd_leaf *const leaves[2], unsigned masks[2]) {
    const vd_near_visitor *visitor = ((measuring *)kernel)->visitor;
    unsigned groups[2][VD_WIDTH];
    int counts[2];
    for (int side = 0; side < 2; side++) {
        counts[side] = group_by_face(kernel->meshes[side], leaves[side], masks[side], groups[side]);
        masks[side] = 0;
    }
    for (int i = 0; i < counts[0]; i++) {
        for (int k = 0; k < counts[1]; k++) {
            if (!visitor->wants(visitor->user, leaves[0]->triangles[__builtin_ctz(groups[0][i])],
                                leaves[1]->triangles[__builtin_ctz(groups[1][k])]))
                continue;
            masks[0] |= groups[0][i];
            masks[1] |= groups[1][k];
        }
    }
    return masks[0] != 0;
}

/* False where the shapes are plainly over `limit` apart. */
static bool start_measuring(measuring *m, const vd_placed *a, const vd_placed *b, double limit) {
    m->best = (vd_witness){.triangle_a = VDES_NO_INDEX, .triangle_b = VDES_NO_INDEX, .length = limit};
    if (!vd_tree_pair_start(a, b, limit, &m->kernel.trees)) return false;
    m->kernel.reach = vd_reach_narrow(limit);
    m->kernel.sift = NULL;
    m->placed[0] = a;
    m->placed[1] = b;
    m->rounding = vd_pair_rounding(a, b);
    m->kernel.to_beat = limit + m->rounding;
    m->kernel.meshes[0] = a->shape->mesh;
    m->kernel.meshes[1] = b->shape->mesh;
    m->kernel.b_into_a = vd_transform_between(&b->world, &a->world);
    return true;
}

static bool find_nearest(const vd_placed *a, const vd_placed *b, double limit, bool wants_any, vd_witness *nearest) {
    measuring m;
    m.kernel.visit = wants_any ? stop_at_any : keep_nearest;
    const vd_tree_pair *trees = &m.kernel.trees;
    if (start_measuring(&m, a, b, limit)) {
        m.surfaces = vd_pair_crosses(a, b, trees, GLANCE_LEAVES, &m.best);
        if (m.surfaces != VD_SURFACES_MEET && !vd_pair_buried(a, b, trees, &m.best)) a->shape->kernels->gaps(&m.kernel);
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
    if (visitor->by_faces) m.kernel.sift = sift_by_faces;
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

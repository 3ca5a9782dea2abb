/* Whether two shapes share a point, and which of their triangles do. */
#include "collide/pair.h"

typedef struct pair_listing {
    vd_crossing_search kernel;
    const vd_placed *placed[2];
    vdes_triangle_pair *pairs;
    uint64_t capacity, count;
    bool wants_all;
    /* The triangles of the two leaves at hand, each placed when it is first in doubt. */
    const vd_leaf *leaves[2];
    unsigned ready[2];
    vd_planar_triangle triangles[2][VD_WIDTH];
} pair_listing;

static const vd_planar_triangle *placed_triangle(pair_listing *listing, int side, const vd_leaf *leaf, int lane) {
    if (listing->leaves[side] != leaf) listing->ready[side] = 0;
    listing->leaves[side] = leaf;
    vd_planar_triangle *triangle = &listing->triangles[side][lane];
    if (listing->ready[side] >> lane & 1) return triangle;
    listing->ready[side] |= 1U << lane;
    vd_placed_corners(listing->placed[side], leaf->triangles[lane], triangle->corner);
    triangle->plane = vd_plane_filter_of(triangle->corner);
    return triangle;
}

static bool list_pair(vd_crossing_search *kernel, const vd_leaf *const leaves[2], int lane_a, int lane_b,
                      bool certain) {
    pair_listing *listing = (pair_listing *)kernel;
    if (!certain && !vd_planar_triangles_touch(placed_triangle(listing, 0, leaves[0], lane_a),
                                               placed_triangle(listing, 1, leaves[1], lane_b)))
        return true;
    if (listing->count < listing->capacity)
        listing->pairs[listing->count] =
            (vdes_triangle_pair){leaves[0]->triangles[lane_a], leaves[1]->triangles[lane_b]};
    listing->count++;
    return listing->wants_all;
}

/* The listing is set field by field, as clearing it would take longer than many a query. */
static void start_listing(pair_listing *listing, const vd_placed *a, const vd_placed *b, const vd_tree_pair *trees,
                          bool wants_all, vdes_triangle_pair *pairs, uint64_t capacity) {
    listing->kernel = (vd_crossing_search){*trees, !wants_all, UINT64_MAX, list_pair};
    listing->placed[0] = a;
    listing->placed[1] = b;
    listing->pairs = pairs;
    listing->capacity = capacity;
    listing->count = 0;
    listing->wants_all = wants_all;
    listing->leaves[0] = listing->leaves[1] = NULL;
}

vd_crossing vd_pair_crosses(const vd_placed *a, const vd_placed *b, const vd_tree_pair *trees, uint64_t most_leaves,
                            vd_witness *shared) {
    vdes_triangle_pair first = {0, 0};
    pair_listing listing;
    start_listing(&listing, a, b, trees, false, &first, 1);
    listing.kernel.leaves_left = most_leaves;
    if (a->shape->kernels->crossings(&listing.kernel)) return VD_SURFACES_APART;
    if (listing.count == 0) return VD_SURFACES_UNDECIDED;
    if (!shared) return VD_SURFACES_MEET;
    vd_vec3 corners_a[3];
    vd_vec3 corners_b[3];
    vd_placed_corners(a, first.a, corners_a);
    vd_placed_corners(b, first.b, corners_b);
    vd_vec3 point = vd_triangles_shared_point(corners_a, corners_b);
    *shared = (vd_witness){first.a, first.b, 0, point, point, false};
    return VD_SURFACES_MEET;
}

bool vd_pair_hit(const vd_placed *a, const vd_placed *b, vd_witness *shared) {
    vd_tree_pair trees;
    return vd_tree_pair_start(a, b, 0, &trees) &&
           (vd_pair_crosses(a, b, &trees, UINT64_MAX, shared) == VD_SURFACES_MEET ||
            vd_pair_buried(a, b, &trees, shared));
}

vdes_status vdes_collide_hit(const vdes_shape *a, const vdes_pose *pose_a, const vdes_shape *b, const vdes_pose *pose_b,
                             int32_t *hit, vdes_error *error) {
    vd_placed placed[2];
    VD_TRY(vd_pair_read(a, pose_a, b, pose_b, placed, error));
    VD_REQUIRE(hit, error);
    *hit = vd_pair_hit(&placed[0], &placed[1], NULL);
    return VDES_OK;
}

vdes_status vdes_collide_pairs(const vdes_shape *a, const vdes_pose *pose_a, const vdes_shape *b,
                               const vdes_pose *pose_b, vdes_triangle_pair *pairs, uint64_t capacity, uint64_t *count,
                               vdes_error *error) {
    vd_placed placed[2];
    VD_TRY(vd_pair_read(a, pose_a, b, pose_b, placed, error));
    VD_REQUIRE(count, error);
    if (capacity > 0) VD_REQUIRE(pairs, error);
    vd_tree_pair trees;
    *count = 0;
    if (!vd_tree_pair_start(&placed[0], &placed[1], 0, &trees)) return VDES_OK;
    pair_listing listing;
    start_listing(&listing, &placed[0], &placed[1], &trees, true, pairs, capacity);
    a->kernels->crossings(&listing.kernel);
    *count = listing.count;
    return VDES_OK;
}

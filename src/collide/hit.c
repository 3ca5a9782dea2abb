/* Whether two shapes share a point, and which of their triangles do. */
#include "collide/pair.h"

typedef struct pair_listing {
    vd_crossing_search kernel;
    const vd_placed *a, *b;
    vdes_triangle_pair *pairs;
    uint64_t capacity, count;
    bool wants_all;
} pair_listing;

static bool touch_exactly(const pair_listing *listing, uint32_t triangle_a, uint32_t triangle_b) {
    vd_vec3 a[3];
    vd_vec3 b[3];
    vd_placed_corners(listing->a, triangle_a, a);
    vd_placed_corners(listing->b, triangle_b, b);
    return vd_triangles_touch(a, b);
}

static bool list_pair(vd_crossing_search *kernel, uint32_t triangle_a, uint32_t triangle_b, bool certain) {
    pair_listing *listing = (pair_listing *)kernel;
    if (!certain && !touch_exactly(listing, triangle_a, triangle_b)) return true;
    if (listing->count < listing->capacity)
        listing->pairs[listing->count] = (vdes_triangle_pair){triangle_a, triangle_b};
    listing->count++;
    return listing->wants_all;
}

/* False where the shapes are plainly apart. */
static bool list_pairs(const vd_placed *a, const vd_placed *b, bool wants_all, vdes_triangle_pair *pairs,
                       uint64_t capacity, uint64_t *count) {
    pair_listing listing;
    *count = 0;
    if (!vd_tree_pair_start(a, b, 0, &listing.kernel.trees)) return false;
    listing.kernel.deepest_first = !wants_all;
    listing.kernel.visit = list_pair;
    listing.a = a;
    listing.b = b;
    listing.pairs = pairs;
    listing.capacity = capacity;
    listing.count = 0;
    listing.wants_all = wants_all;
    a->shape->kernels->crossings(&listing.kernel);
    *count = listing.count;
    return true;
}

/* Where the surfaces do not meet, each shell is wholly inside the other solid or wholly outside it. */
static uint32_t find_buried_triangle(const vd_placed *inner, const vd_placed *outer, vd_vec3 *point) {
    if (!outer->shape->solid) return VDES_NO_INDEX;
    const vdes_mesh *mesh = inner->shape->mesh;
    const vd_tree *room = &outer->shape->tree;
    vd_vec3 middle = vd_transform_undo(&inner->world, vd_transform_apply(&outer->world, room->middle));
    double radius = room->radius + 4 * vd_pair_rounding(inner, outer);
    for (uint32_t i = 0; i < mesh->info.shell_count; i++) {
        const vd_shell *shell = &mesh->shells[i];
        /* A shell reaches each side of its box, so none of them may be outside the bounding sphere. */
        if (vd_largest_component(vd_sub(shell->bounds.low, middle)) > radius ||
            vd_largest_component(vd_sub(shell->bounds.high, middle)) > radius)
            continue;
        *point = vd_transform_apply(&inner->world, mesh->vertices[mesh->triangles[shell->first_triangle].corner[0]]);
        if (vd_placed_contains(outer, *point)) return shell->first_triangle;
    }
    return VDES_NO_INDEX;
}

static uint32_t nearest_triangle(const vd_placed *placed, vd_vec3 point) {
    return vd_shape_nearest(placed->shape, vd_transform_undo(&placed->world, point)).triangle;
}

bool vd_pair_hit(const vd_placed *a, const vd_placed *b, vd_witness *shared) {
    vdes_triangle_pair first = {VDES_NO_INDEX, VDES_NO_INDEX};
    uint64_t count;
    if (!list_pairs(a, b, false, &first, 1, &count)) return false;
    vd_vec3 point = {0, 0, 0};
    if (count == 0) {
        first.a = find_buried_triangle(a, b, &point);
        if (first.a == VDES_NO_INDEX) first.b = find_buried_triangle(b, a, &point);
        if (first.a == VDES_NO_INDEX && first.b == VDES_NO_INDEX) return false;
    }
    if (!shared) return true;
    if (first.a == VDES_NO_INDEX) {
        first.a = nearest_triangle(a, point);
    } else if (first.b == VDES_NO_INDEX) {
        first.b = nearest_triangle(b, point);
    } else {
        vd_vec3 corners_a[3];
        vd_vec3 corners_b[3];
        vd_placed_corners(a, first.a, corners_a);
        vd_placed_corners(b, first.b, corners_b);
        point = vd_triangles_shared_point(corners_a, corners_b);
    }
    *shared = (vd_witness){first.a, first.b, 0, point, point, false};
    return true;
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
    list_pairs(&placed[0], &placed[1], true, pairs, capacity, count);
    return VDES_OK;
}

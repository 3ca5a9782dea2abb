#include "support/brute_force.h"

#include <stdlib.h>

#include "base/map.h"
#include "base/sets.h"
#include "geom/predicates.h"

enum {
    RUN = 32
};

static void *present(void *block) {
    if (!block) abort();
    return block;
}

static void find_shell_points(brute_mesh *placed, const uint32_t *indices, uint32_t vertex_count) {
    uint32_t *parents = present(VD_NEW(NULL, uint32_t, vertex_count));
    bool *seen = present(VD_NEW(NULL, bool, vertex_count));
    vd_sets_reset(parents, vertex_count);
    for (uint32_t i = 0; i < 3 * placed->count; i++) vd_sets_join(parents, indices[i], indices[i - i % 3]);
    for (uint32_t i = 0; i < placed->count; i++) {
        uint32_t shell = vd_sets_find(parents, indices[3 * i]);
        if (!seen[shell] && !vd_array_push(NULL, &placed->shell_points, placed->triangles[i].corner[0])) abort();
        seen[shell] = true;
    }
    vd_free(NULL, parents);
    vd_free(NULL, seen);
}

brute_mesh brute_place(const vdes_mesh *mesh, const vdes_pose *pose) {
    vdes_mesh_info info = {.struct_size = sizeof info};
    if (vdes_mesh_get_info(mesh, &info, NULL) != VDES_OK) abort();
    brute_mesh placed = {.count = info.triangle_count,
                         .triangles = present(VD_NEW(NULL, brute_triangle, info.triangle_count)),
                         .runs = present(VD_NEW(NULL, vd_box, info.triangle_count / RUN + 1))};
    const uint32_t *indices = vdes_mesh_triangles(mesh);
    for (uint32_t i = 0; i < placed.count; i++) {
        brute_triangle *triangle = &placed.triangles[i];
        triangle->box = vd_box_empty();
        for (uint32_t k = 0; k < 3; k++) {
            double point[3];
            vdes_pose_apply(pose, &vdes_mesh_vertices(mesh)[3 * indices[3 * i + k]], point);
            triangle->corner[k] = vd_vec_load(point);
            triangle->box = vd_box_include(triangle->box, triangle->corner[k]);
        }
        placed.runs[i / RUN] = i % RUN ? vd_box_union(placed.runs[i / RUN], triangle->box) : triangle->box;
    }
    find_shell_points(&placed, indices, info.vertex_count);
    return placed;
}

void brute_free(brute_mesh *mesh) {
    vd_free(NULL, mesh->triangles);
    vd_free(NULL, mesh->runs);
    vd_array_free(NULL, &mesh->shell_points);
}

static vd_vec2 seen_along(vd_vec3 point, int axis) {
    return (vd_vec2){vd_component(point, (axis + 1) % 3), vd_component(point, (axis + 2) % 3)};
}

static int turn_seen_along(vd_vec3 a, vd_vec3 b, vd_vec3 c, int axis) {
    return vd_orient2d(seen_along(a, axis), seen_along(b, axis), seen_along(c, axis));
}

static vd_box segment_box(vd_vec3 a, vd_vec3 b) {
    return vd_box_include((vd_box){a, a}, b);
}

/* Coplanar segments meet where their shadows do along each axis, as one of those views loses nothing. */
static bool segments_meet(vd_vec3 a, vd_vec3 b, vd_vec3 p, vd_vec3 q) {
    if (!vd_box_overlaps(segment_box(a, b), segment_box(p, q)) || vd_orient3d(a, b, p, q) != 0) return false;
    for (int axis = 0; axis < 3; axis++)
        if (turn_seen_along(a, b, p, axis) * turn_seen_along(a, b, q, axis) > 0 ||
            turn_seen_along(p, q, a, axis) * turn_seen_along(p, q, b, axis) > 0)
            return false;
    return true;
}

static bool none_opposed(int a, int b, int c) {
    return (a >= 0 && b >= 0 && c >= 0) || (a <= 0 && b <= 0 && c <= 0);
}

/* `side_p` and `side_q` are the sides of the triangle's plane that the ends are on: both zero where it has no area. */
static bool segment_meets_triangle(vd_vec3 p, vd_vec3 q, int side_p, int side_q, const vd_vec3 t[3]) {
    if (side_p * side_q > 0) return false;
    if (side_p || side_q)
        return none_opposed(vd_orient3d(p, q, t[0], t[1]), vd_orient3d(p, q, t[1], t[2]),
                            vd_orient3d(p, q, t[2], t[0]));
    for (int i = 0; i < 3; i++)
        if (segments_meet(p, q, t[i], t[(i + 1) % 3])) return true;
    for (int axis = 0; axis < 3; axis++)
        if (turn_seen_along(t[0], t[1], t[2], axis) != 0)
            return none_opposed(turn_seen_along(t[0], t[1], p, axis), turn_seen_along(t[1], t[2], p, axis),
                                turn_seen_along(t[2], t[0], p, axis));
    return false;
}

static bool an_edge_meets(const vd_vec3 edges[3], const vd_vec3 triangle[3]) {
    int sides[3];
    for (int i = 0; i < 3; i++) sides[i] = vd_orient3d(triangle[0], triangle[1], triangle[2], edges[i]);
    for (int i = 0; i < 3; i++)
        if (segment_meets_triangle(edges[i], edges[(i + 1) % 3], sides[i], sides[(i + 1) % 3], triangle)) return true;
    return false;
}

/* What two triangles share is convex, and its corners lie on their edges. */
bool brute_triangles_meet(const vd_vec3 a[3], const vd_vec3 b[3]) {
    return an_edge_meets(a, b) || an_edge_meets(b, a);
}

static uint32_t end_of_run(const brute_mesh *mesh, uint32_t start) {
    return start + RUN < mesh->count ? start + RUN : mesh->count;
}

static brute_pairs find_first_pairs(const brute_mesh *a, const brute_mesh *b, size_t most) {
    brute_pairs pairs = {0};
    for (uint32_t i = 0; i < a->count && pairs.count < most; i++) {
        const brute_triangle *own = &a->triangles[i];
        for (uint32_t start = 0; start < b->count; start += RUN) {
            if (!vd_box_overlaps(own->box, b->runs[start / RUN])) continue;
            for (uint32_t k = start; k < end_of_run(b, start); k++) {
                const brute_triangle *other = &b->triangles[k];
                bool meet = vd_box_overlaps(own->box, other->box) && brute_triangles_meet(own->corner, other->corner);
                if (meet && !vd_array_push(NULL, &pairs, (vdes_triangle_pair){i, k})) abort();
            }
        }
    }
    return pairs;
}

brute_pairs brute_find_pairs(const brute_mesh *a, const brute_mesh *b) {
    return find_first_pairs(a, b, SIZE_MAX);
}

static int compare_pairs(const void *left, const void *right) {
    const vdes_triangle_pair *first = left;
    const vdes_triangle_pair *second = right;
    uint64_t first_key = vd_pair_key(first->a, first->b);
    uint64_t second_key = vd_pair_key(second->a, second->b);
    return (first_key > second_key) - (first_key < second_key);
}

void brute_sort_pairs(vdes_triangle_pair *pairs, size_t count) {
    if (count) qsort(pairs, count, sizeof *pairs, compare_pairs);
}

/* The solid angles are by Van Oosterom and Strackee (1983). */
double brute_winding(const brute_mesh *mesh, vd_vec3 point) {
    double sum = 0;
    for (uint32_t i = 0; i < mesh->count; i++) {
        vd_vec3 a = vd_normalize(vd_sub(mesh->triangles[i].corner[0], point));
        vd_vec3 b = vd_normalize(vd_sub(mesh->triangles[i].corner[1], point));
        vd_vec3 c = vd_normalize(vd_sub(mesh->triangles[i].corner[2], point));
        sum += atan2(vd_dot(a, vd_cross(b, c)), 1 + vd_dot(a, b) + vd_dot(b, c) + vd_dot(c, a));
    }
    return sum / (2 * VD_PI);
}

static bool has_piece_inside(const brute_mesh *pieces, const brute_mesh *solid) {
    for (size_t i = 0; i < pieces->shell_points.count; i++)
        if (brute_winding(solid, pieces->shell_points.items[i]) > 0.5) return true;
    return false;
}

bool brute_is_buried(const brute_mesh *a, const brute_mesh *b) {
    return has_piece_inside(a, b) || has_piece_inside(b, a);
}

bool brute_hit(const brute_mesh *a, const brute_mesh *b) {
    brute_pairs pairs = find_first_pairs(a, b, 1);
    bool meet = pairs.count > 0;
    vd_array_free(NULL, &pairs);
    return meet || brute_is_buried(a, b);
}

static double segment_distance(vd_vec3 a, vd_vec3 b, vd_vec3 point) {
    vd_vec3 along = vd_sub(b, a);
    vd_vec3 offset = vd_sub(point, a);
    double squared = vd_length_squared(along);
    double share = squared > 0 ? vd_clamp(vd_dot(offset, along) / squared, 0, 1) : 0;
    return vd_length(vd_add_scaled(offset, along, -share));
}

/* A sliver's normal is noise, but all of it is close to its edges. */
double brute_triangle_distance(const vd_vec3 triangle[3], vd_vec3 point) {
    vd_vec3 normal = vd_triangle_normal(triangle[0], triangle[1], triangle[2]);
    double twice_area = vd_length(normal);
    double least = HUGE_VAL;
    bool over_face = twice_area > 0;
    for (int i = 0; i < 3; i++) {
        vd_vec3 from = triangle[i];
        vd_vec3 to = triangle[(i + 1) % 3];
        least = vd_min(least, segment_distance(from, to, point));
        over_face = over_face && twice_area > 1e-10 * vd_length_squared(vd_sub(to, from)) &&
                    vd_dot(vd_triangle_normal(from, to, point), normal) > 0;
    }
    return over_face ? vd_min(least, fabs(vd_dot(vd_sub(point, triangle[0]), normal)) / twice_area) : least;
}

static double box_gap(vd_box a, vd_box b) {
    vd_vec3 gap = {vd_max(a.low.x - b.high.x, b.low.x - a.high.x), vd_max(a.low.y - b.high.y, b.low.y - a.high.y),
                   vd_max(a.low.z - b.high.z, b.low.z - a.high.z)};
    return vd_length(vd_add(gap, vd_abs(gap))) / 2;
}

double brute_point_distance(const brute_mesh *mesh, vd_vec3 point) {
    double least = HUGE_VAL;
    for (uint32_t i = 0; i < mesh->count; i++)
        if (box_gap(mesh->triangles[i].box, (vd_box){point, point}) < least)
            least = vd_min(least, brute_triangle_distance(mesh->triangles[i].corner, point));
    return least;
}

/* From where the first segment passes the second's line. Parallel segments are nearest at an end, which the caller
 * measures anyway. */
static double passing_distance(vd_vec3 a, vd_vec3 b, vd_vec3 p, vd_vec3 q) {
    vd_vec3 along = vd_sub(b, a);
    vd_vec3 across = vd_normalize(vd_cross(along, vd_sub(q, p)));
    vd_vec3 wall = vd_cross(vd_sub(q, p), across);
    double speed = vd_dot(along, wall);
    if (speed == 0) return HUGE_VAL;
    vd_vec3 passing = vd_scale(along, vd_clamp(vd_dot(vd_sub(p, a), wall) / speed, 0, 1));
    return segment_distance(vd_sub(p, a), vd_sub(q, a), passing);
}

static double triangle_gap(const vd_vec3 a[3], const vd_vec3 b[3]) {
    double least = HUGE_VAL;
    for (int i = 0; i < 3; i++) {
        least = vd_min(least, vd_min(brute_triangle_distance(a, b[i]), brute_triangle_distance(b, a[i])));
        for (int k = 0; k < 3; k++) least = vd_min(least, passing_distance(a[i], a[(i + 1) % 3], b[k], b[(k + 1) % 3]));
    }
    return least;
}

double brute_gap(const brute_mesh *a, const brute_mesh *b) {
    double least = HUGE_VAL;
    for (uint32_t i = 0; i < a->count; i++) {
        const brute_triangle *own = &a->triangles[i];
        for (uint32_t start = 0; start < b->count; start += RUN) {
            if (box_gap(own->box, b->runs[start / RUN]) >= least) continue;
            for (uint32_t k = start; k < end_of_run(b, start); k++)
                if (box_gap(own->box, b->triangles[k].box) < least)
                    least = vd_min(least, triangle_gap(own->corner, b->triangles[k].corner));
        }
    }
    return least;
}

double brute_distance(const brute_mesh *a, const brute_mesh *b) {
    return brute_hit(a, b) ? 0 : brute_gap(a, b);
}

double brute_point_depth(const brute_mesh *mesh, vd_vec3 point) {
    double distance = brute_point_distance(mesh, point);
    return brute_winding(mesh, point) > 0.5 ? distance : -distance;
}

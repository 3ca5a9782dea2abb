#include "assembly/variation.h"

#include <string.h>

#include "mesh/mesh.h"
#include "mesh/surface.h"

/* Two faces can close on each other where their normals are this much opposed. The corner of a block that points at a
 * plate has a face with 0.57. */
#define LEAST_FACING 0.3

/* Of the faces without a formula, so many triangles in a mesh are followed. */
#define MOST_SAMPLES 64

uint32_t *vd_match_faces(vd_arena *arena, const vdes_mesh *from, const vdes_mesh *to) {
    uint32_t *matches = VD_ARENA_NEW(arena, uint32_t, from->info.face_count);
    vd_name_map names = {0};
    for (uint32_t i = 0; matches && i < to->info.face_count; i++)
        if (to->faces[i].name &&
            !vd_name_map_put(arena->context, &names, to->faces[i].name, strlen(to->faces[i].name), i))
            matches = NULL;
    for (uint32_t i = 0; matches && i < from->info.face_count; i++) {
        const char *name = from->faces[i].name;
        matches[i] = name ? vd_name_map_get(&names, name, strlen(name)) : i < to->info.face_count ? i : VDES_NO_INDEX;
    }
    vd_map_free(arena->context, &names);
    return matches;
}

static vd_vec3 triangle_centre(const vdes_mesh *mesh, uint32_t triangle) {
    vd_vec3 corners[3];
    vd_mesh_corners(mesh, triangle, corners);
    return vd_lerp(corners[0], vd_lerp(corners[1], corners[2], 0.5), 2.0 / 3);
}

static double face_distance(const vdes_mesh *mesh, uint32_t face, vd_vec3 point, vd_vec3 *normal) {
    if (mesh->faces[face].surface != VDES_SURFACE_OTHER) return vd_surface_distance(&mesh->faces[face], point, normal);
    vd_vec3 nearest = {HUGE_VAL, 0, 0};
    *normal = vd_vec(0, 0, 0);
    for (uint32_t t = 0; t < mesh->info.triangle_count; t++) {
        if (mesh->triangle_faces[t] != face) continue;
        vd_vec3 offset = vd_sub(point, triangle_centre(mesh, t));
        if (vd_length_squared(offset) >= vd_length_squared(nearest)) continue;
        nearest = offset;
        *normal = vd_normalize(vd_mesh_normal(mesh, t));
    }
    return isfinite(nearest.x) ? vd_dot(nearest, *normal) : 0;
}

double vd_leaf_face_distance(const vd_leaf *leaf, uint32_t face, vd_vec3 point, vd_vec3 *normal) {
    vd_vec3 own_normal;
    double distance =
        face_distance(vd_part_mesh(leaf->part), face, vd_pose_apply(vd_pose_invert(leaf->pose), point), &own_normal);
    if (normal) *normal = vd_quat_apply(leaf->pose.rotation, own_normal);
    return distance;
}

static double reshaping(const vdes_mesh *was, const vdes_mesh *is, const uint32_t *faces) {
    vd_box from = vd_mesh_box(was);
    vd_box to = vd_mesh_box(is);
    double furthest =
        vd_max(vd_largest_component(vd_sub(from.low, to.low)), vd_largest_component(vd_sub(from.high, to.high)));
    uint32_t stride = was->info.triangle_count / MOST_SAMPLES + 1;
    for (uint32_t t = 0; t < was->info.triangle_count; t++) {
        uint32_t face = was->triangle_faces[t];
        bool is_free = was->faces[face].surface == VDES_SURFACE_OTHER;
        if (faces[face] == VDES_NO_INDEX || (is_free && t % stride)) continue;
        vd_vec3 normal;
        for (int i = 0; i < (is_free ? 1 : 3); i++) {
            vd_vec3 point = is_free ? triangle_centre(was, t) : was->vertices[was->triangles[t].corner[i]];
            furthest = vd_max(furthest, fabs(face_distance(is, faces[face], point, &normal) -
                                             face_distance(was, face, point, &normal)));
        }
    }
    return furthest;
}

static vd_vec3 box_corner(vd_box box, int index) {
    return vd_vec(index & 1 ? box.high.x : box.low.x, index & 2 ? box.high.y : box.low.y,
                  index & 4 ? box.high.z : box.low.z);
}

double vd_leaf_movement(const vd_leaf *was, const vd_leaf *is, const uint32_t *faces) {
    const vdes_mesh *mesh = vd_part_mesh(was->part);
    double shift = 0;
    for (int i = 0; i < 8; i++) {
        vd_vec3 corner = box_corner(vd_mesh_box(mesh), i);
        shift = vd_max(shift, vd_distance(vd_pose_apply(was->pose, corner), vd_pose_apply(is->pose, corner)));
    }
    return shift + (faces ? reshaping(mesh, vd_part_mesh(is->part), faces) : 0);
}

/* The eight corners, and then the middles of the six sides. */
static vd_vec3 box_landmark(vd_box box, int index) {
    if (index < 8) return box_corner(box, index);
    vd_vec3 centre = vd_box_centre(box);
    vd_vec3 axis = vd_axis((index - 8) / 2);
    return vd_add_scaled(centre, axis, vd_dot(vd_sub(index % 2 ? box.high : box.low, centre), axis));
}

uint32_t vd_spread_gauges(const vd_leaf *const leaves[2], const uint32_t faces[2], vd_vec3 nearest, vd_box overlap,
                          vd_gauge gauges[VD_MOST_GAUGES]) {
    bool has_formulas = true;
    for (int side = 0; side < 2; side++)
        has_formulas &= vd_part_mesh(leaves[side]->part)->faces[faces[side]].surface != VDES_SURFACE_OTHER;
    uint32_t count = 0;
    for (int i = 0; i < (has_formulas ? VD_MOST_GAUGES : 1); i++) {
        vd_vec3 point = i ? box_landmark(overlap, i - 1) : nearest;
        vd_vec3 normals[2];
        double off = vd_leaf_face_distance(leaves[0], faces[0], point, &normals[0]);
        if (i) point = vd_add_scaled(point, normals[0], -off);
        double reading = vd_leaf_face_distance(leaves[0], faces[0], point, &normals[0]) +
                         vd_leaf_face_distance(leaves[1], faces[1], point, &normals[1]);
        if (-vd_dot(normals[0], normals[1]) >= LEAST_FACING) gauges[count++] = (vd_gauge){point, reading};
    }
    return count;
}

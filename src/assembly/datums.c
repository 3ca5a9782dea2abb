#include "assembly/datums.h"

#include "mate/conditions.h"
#include "mesh/mesh.h"

/* A fit to a face's vertices is good to a few times their rounding, but a small face sets a direction only so well. */
#define ROUNDINGS 20
#define SIZE_SHARE 2e-5

static void measure_faces(const vdes_mesh *mesh, uint32_t *triangles, vd_face_extent *extents) {
    /* Each face's list is filled from its end. */
    uint32_t *end = triangles;
    for (uint32_t f = 0; f < mesh->info.face_count; f++) {
        end += mesh->faces[f].triangle_count;
        extents[f] = (vd_face_extent){.box = vd_box_empty(), .low = HUGE_VAL, .high = -HUGE_VAL, .triangles = end};
    }
    for (uint32_t t = 0; t < mesh->info.triangle_count; t++) {
        const vdes_face *face = &mesh->faces[mesh->triangle_faces[t]];
        vd_face_extent *extent = &extents[mesh->triangle_faces[t]];
        *--extent->triangles = t;
        vd_vec3 corners[3];
        vd_mesh_corners(mesh, t, corners);
        double area = vd_length(vd_triangle_normal(corners[0], corners[1], corners[2])) / 2;
        for (int i = 0; i < 3; i++) {
            double height = vd_dot(vd_sub(corners[i], vd_vec_load(face->origin)), vd_vec_load(face->axis));
            if (area > 0) extent->centroid = vd_add_scaled(extent->centroid, corners[i], area / face->area / 3);
            extent->box = vd_box_include(extent->box, corners[i]);
            extent->low = vd_min(extent->low, height);
            extent->high = vd_max(extent->high, height);
        }
    }
}

const vd_face_extent *vd_face_extents(vd_extent_cache *cache, const vdes_mesh *mesh) {
    vdes_context *context = cache->arena.context;
    uint32_t index = vd_map_get(&cache->by_mesh, (uintptr_t)mesh);
    if (index != VDES_NO_INDEX) return cache->extents.items[index];
    vd_face_extent *extents = VD_ARENA_NEW(&cache->arena, vd_face_extent, mesh->info.face_count);
    uint32_t *triangles = VD_ARENA_NEW(&cache->arena, uint32_t, mesh->info.triangle_count);
    if (!extents || !triangles || !vd_array_push(context, &cache->extents, extents) ||
        !vd_map_put(context, &cache->by_mesh, (uintptr_t)mesh, (uint32_t)cache->extents.count - 1))
        return NULL;
    measure_faces(mesh, triangles, extents);
    return extents;
}

void vd_extent_cache_free(vd_extent_cache *cache) {
    vd_map_free(cache->arena.context, &cache->by_mesh);
    vd_array_free(cache->arena.context, &cache->extents);
    vd_arena_free(&cache->arena);
}

vdes_datum vd_datum_make(int32_t kind, vd_vec3 origin, vd_vec3 axis) {
    vdes_datum datum = {.kind = kind};
    vd_vec_store(datum.origin, origin);
    vd_vec_store(datum.axis, axis);
    vd_vec_store(datum.reference, vd_default_reference(axis));
    return datum;
}

vdes_datum vd_datum_moved(const vdes_datum *datum, vd_pose motion) {
    vdes_datum moved = *datum;
    vd_vec_store(moved.origin, vd_pose_apply(motion, vd_vec_load(datum->origin)));
    vd_vec_store(moved.axis, vd_quat_apply(motion.rotation, vd_vec_load(datum->axis)));
    vd_vec_store(moved.reference, vd_quat_apply(motion.rotation, vd_vec_load(datum->reference)));
    return moved;
}

bool vd_face_datum(const vdes_face *face, const vd_face_extent *extent, vdes_datum *datum) {
    vd_vec3 origin = vd_vec_load(face->origin);
    vd_vec3 axis = vd_vec_load(face->axis);
    if (!(extent->low <= extent->high)) return false;
    switch (face->surface) {
    case VDES_SURFACE_PLANE:
        *datum =
            vd_datum_make(VDES_DATUM_PLANE, vd_add(origin, vd_reject(vd_sub(extent->centroid, origin), axis)), axis);
        return true;
    case VDES_SURFACE_CYLINDER:
        *datum =
            vd_datum_make(VDES_DATUM_CYLINDER, vd_add_scaled(origin, axis, (extent->low + extent->high) / 2), axis);
        break;
    case VDES_SURFACE_SPHERE:
        *datum = vd_datum_make(VDES_DATUM_SPHERE, origin, vd_length(axis) > 0 ? axis : vd_axis(2));
        break;
    case VDES_SURFACE_CONE:
    case VDES_SURFACE_TORUS: *datum = vd_datum_make(VDES_DATUM_LINE, origin, axis); return true;
    default: return false;
    }
    datum->radius = face->radius;
    datum->concave = (face->flags & VDES_FACE_CONCAVE) != 0;
    return true;
}

double vd_face_uncertainty(const vdes_mesh *mesh, uint32_t face) {
    if (mesh->faces[face].flags & VDES_FACE_MODELLED) return 0;
    return ROUNDINGS * mesh->info.rounding_error + SIZE_SHARE * vd_box_diagonal(vd_mesh_box(mesh));
}

#include "interfere/thin.h"

#include "base/error.h"

enum {
    TRIANGLES_PER_SAMPLE = 24 /* Each run of this many in a face sends one ray, from its largest. */
};

/* A wall has two sides that are about parallel. Anything else is a sharp edge, which every wedge has. */
static const double PARALLEL_COSINE = 0.97;

static uint32_t largest_of(const vd_face_index *index, uint32_t first, uint32_t end) {
    uint32_t largest = index->triangles[first];
    double most = 0;
    for (uint32_t i = first; i < end; i++) {
        double squared = vd_length_squared(vd_mesh_normal(index->mesh, index->triangles[i]));
        if (squared <= most) continue;
        most = squared;
        largest = index->triangles[i];
    }
    return largest;
}

static vdes_status measure_wall(const vd_body *body, const vdes_mesh *mesh, uint32_t triangle, vdes_check_thin *thin,
                                vdes_error *error) {
    /* A triangle much smaller than the wall is thick stands on a burr or a lettering's edge. */
    vd_vec3 normal = vd_mesh_normal(mesh, triangle);
    if (vd_length(normal) <= thin->thickness * thin->thickness) return VDES_OK;
    vd_vec3 corners[3];
    vd_mesh_corners(mesh, triangle, corners);
    vd_vec3 centre = vd_lerp(vd_lerp(corners[0], corners[1], 0.5), corners[2], 1.0 / 3);
    vd_vec3 inwards = vd_negate(vd_normalize(normal));
    double start = 1e-3 * thin->thickness + 2 * mesh->info.rounding_error;
    if (start >= thin->thickness) return VDES_OK;

    double origin[3];
    double direction[3];
    vd_vec_store(origin, vd_add_scaled(centre, inwards, start));
    vd_vec_store(direction, inwards);
    vdes_surface_point hit = {.struct_size = sizeof hit};
    VD_TRY(vdes_shape_cast_ray(body->placed.shape, NULL, origin, direction, thin->thickness - start, &hit, error));
    if (hit.triangle == VDES_NO_INDEX || vd_dot(vd_vec_load(hit.normal), inwards) < PARALLEL_COSINE ||
        start + hit.distance >= (1 - 1e-6) * thin->thickness)
        return VDES_OK;
    thin->face = mesh->triangle_faces[triangle];
    thin->thickness = start + hit.distance;
    vd_vec_store(thin->point, vd_transform_apply(&body->placed.world, centre));
    return VDES_OK;
}

vdes_status vd_find_thin_wall(const vd_body *body, const vd_face_index *index, double limit, vdes_check_thin *thin,
                              vdes_error *error) {
    thin->face = VDES_NO_INDEX;
    thin->thickness = limit;
    for (uint32_t face = 0; face < index->mesh->info.face_count; face++) {
        uint32_t end = index->starts[face + 1];
        for (uint32_t first = index->starts[face]; first < end; first += TRIANGLES_PER_SAMPLE) {
            uint32_t last = end - first > TRIANGLES_PER_SAMPLE ? first + TRIANGLES_PER_SAMPLE : end;
            VD_TRY(measure_wall(body, index->mesh, largest_of(index, first, last), thin, error));
        }
    }
    return VDES_OK;
}

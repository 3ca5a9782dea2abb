/* Dividing a mesh into planar and smooth regions at its creases. */
#include "base/memory.h"
#include "base/sets.h"
#include "mesh/build.h"
#include "mesh/surface.h"

static const double CREASE_COSINE = 0.8;

vdes_status vd_mesh_recognise_faces(vdes_mesh *mesh, const vd_edges *edges, vd_monitor *monitor, vdes_error *error) {
    if (!vd_monitor_poll(monitor)) return vd_fail_cancelled(error);
    uint32_t count = mesh->info.triangle_count;
    uint32_t *face_of = mesh->triangle_faces = vd_allocate(mesh->context, count, sizeof(uint32_t));
    if (!face_of) return vd_fail_memory(error);
    vd_sets_reset(face_of, count);
    for (uint32_t half = 0; half < 3 * count; half++) {
        uint32_t other = vd_half_neighbour(edges, half);
        if (other < half / 3 && vd_dot(vd_normalize(vd_mesh_normal(mesh, half / 3)),
                                       vd_normalize(vd_mesh_normal(mesh, other))) > CREASE_COSINE)
            vd_sets_join(face_of, half / 3, other);
    }
    for (uint32_t t = 0; t < count; t++) face_of[t] = face_of[t] == t ? mesh->info.face_count++ : face_of[face_of[t]];

    mesh->faces = VD_NEW(mesh->context, vdes_face, mesh->info.face_count);
    if (!mesh->faces) return vd_fail_memory(error);
    double noise = 4 * mesh->info.rounding_error + 1e-6 * vd_box_diagonal(vd_mesh_box(mesh));
    for (uint32_t t = 0; t < count; t++) {
        vdes_face *face = &mesh->faces[face_of[t]];
        vd_vec3 corners[3];
        vd_mesh_corners(mesh, t, corners);
        if (!face->struct_size) {
            *face = (vdes_face){.struct_size = sizeof *face, .surface = VDES_SURFACE_PLANE};
            vd_vec_store(face->origin, corners[0]);
            vd_vec_store(face->axis, vd_normalize(vd_mesh_normal(mesh, t)));
        }
        if (vd_surface_deviation(face, corners) > noise || vd_length(vd_vec_load(face->axis)) == 0)
            *face = (vdes_face){.struct_size = sizeof *face};
    }
    return VDES_OK;
}

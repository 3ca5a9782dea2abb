/* The faces that a caller gives, and the sizes and chord errors of all faces. */
#include <string.h>

#include "base/memory.h"
#include "mesh/build.h"
#include "mesh/surface.h"

/* Within a face of no known surface, a sharper bend than this is an edge of the design. */
static const double SHARPEST_BEND = 0.8;

static vdes_status check_face(vdes_face *face, vdes_error *error) {
    if (face->surface < VDES_SURFACE_OTHER || face->surface > VDES_SURFACE_TORUS)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "%d is no kind of surface", face->surface);
    vd_vec3 axis = vd_vec_load(face->axis);
    if (!vd_vec_finite(axis) || !vd_vec_finite(vd_vec_load(face->origin)) ||
        !isfinite(face->radius + face->tube_radius + face->half_angle + face->chord_error))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "a number is not finite");
    if (face->radius < 0 || face->tube_radius < 0 || face->chord_error < 0)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "a radius or the chord error is negative");
    if (vd_length(axis) == 0 && face->surface != VDES_SURFACE_OTHER && face->surface != VDES_SURFACE_SPHERE)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the axis is zero");
    if (fabs(vd_length(axis) - 1) > 1e-15) vd_vec_store(face->axis, vd_normalize(axis));
    face->struct_size = sizeof *face;
    return VDES_OK;
}

bool vd_mesh_own_face_names(vdes_mesh *mesh) {
    size_t size = 0;
    for (uint32_t i = 0; i < mesh->info.face_count; i++)
        if (mesh->faces[i].name) size += strlen(mesh->faces[i].name) + 1;
    if (!size) return true;
    char *next = mesh->face_names = vd_allocate(mesh->context, size, 1);
    for (uint32_t i = 0; next && i < mesh->info.face_count; i++) {
        if (!mesh->faces[i].name) continue;
        size = strlen(mesh->faces[i].name) + 1;
        mesh->faces[i].name = memcpy(next, mesh->faces[i].name, size);
        next += size;
    }
    return mesh->face_names != NULL;
}

vdes_status vd_mesh_read_faces(vdes_mesh *mesh, const vdes_mesh_input *input, vdes_error *error) {
    for (uint32_t t = 0; t < input->triangle_count; t++)
        if (input->triangle_faces[t] >= input->face_count)
            return vd_fail(error, VDES_ERROR_ARGUMENT, "triangle %u is of face %u, but there are only %u", t,
                           input->triangle_faces[t], input->face_count);
    mesh->triangle_faces = vd_duplicate(mesh->context, input->triangle_faces, input->triangle_count, sizeof(uint32_t));
    mesh->faces = vd_allocate(mesh->context, input->face_count, sizeof(vdes_face));
    if (!mesh->triangle_faces || !mesh->faces) return vd_fail_memory(error);
    mesh->info.face_count = input->face_count;

    size_t stride = input->face_stride ? input->face_stride : input->faces->struct_size;
    for (uint32_t i = 0; i < input->face_count; i++) {
        vdes_status status =
            VD_OPTIONS_READ(vdes_face, &mesh->faces[i], (const char *)input->faces + i * stride, error);
        if (status == VDES_OK) status = check_face(&mesh->faces[i], error);
        if (status == VDES_OK) continue;
        vd_error_prefix(error, "face %u", i);
        return status;
    }
    return vd_mesh_own_face_names(mesh) ? VDES_OK : vd_fail_memory(error);
}

/* Chords of width w that turn by an angle a from one to the next stray from their arc by w a / 8. The narrower
 * triangle sets the width, since a wide one beside it shows that the surface is flatter there. */
static double estimate_deviation(const vdes_mesh *mesh, const vd_edges *edges, uint32_t triangle) {
    vd_vec3 normal = vd_mesh_normal(mesh, triangle);
    double length = vd_length(normal);
    double most = 0;
    for (uint32_t half = 3 * triangle; half < 3 * triangle + 3; half++) {
        uint32_t neighbour = vd_half_neighbour(edges, half);
        if (neighbour >= triangle || mesh->triangle_faces[neighbour] != mesh->triangle_faces[triangle]) continue;
        vd_vec3 other = vd_mesh_normal(mesh, neighbour);
        double other_length = vd_length(other);
        if (length == 0 || other_length == 0) continue;
        double bend = vd_distance(vd_scale(normal, 1 / length), vd_scale(other, 1 / other_length));
        double edge = vd_distance(mesh->vertices[vd_half_start(mesh, half)], mesh->vertices[vd_half_end(mesh, half)]);
        if (bend < SHARPEST_BEND) most = vd_max(most, vd_min(length, other_length) / edge * bend / 8);
    }
    return most;
}

bool vd_mesh_measure_faces(vdes_mesh *mesh, const vd_edges *edges) {
    bool *known = vd_allocate(mesh->context, mesh->info.face_count, sizeof *known);
    if (!known) return false;
    for (uint32_t i = 0; i < mesh->info.face_count; i++) {
        known[i] = mesh->faces[i].chord_error > 0;
        mesh->faces[i].triangle_count = 0;
        mesh->faces[i].area = 0;
    }
    for (uint32_t t = 0; t < mesh->info.triangle_count; t++) {
        vdes_face *face = &mesh->faces[mesh->triangle_faces[t]];
        double area = vd_length(vd_mesh_normal(mesh, t)) / 2;
        face->triangle_count++;
        face->area += area;
        if (known[mesh->triangle_faces[t]] || area == 0) continue;
        vd_vec3 corners[3];
        vd_mesh_corners(mesh, t, corners);
        double deviation = face->surface == VDES_SURFACE_OTHER ? estimate_deviation(mesh, edges, t)
                                                               : vd_surface_deviation(face, corners);
        face->chord_error = vd_max(face->chord_error, deviation);
    }
    for (uint32_t i = 0; i < mesh->info.face_count; i++)
        mesh->info.chord_error = vd_max(mesh->info.chord_error, mesh->faces[i].chord_error);
    vd_free(mesh->context, known);
    return true;
}

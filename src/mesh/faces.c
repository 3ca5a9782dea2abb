/* The faces that a caller gives, and the sizes and chord errors of all faces. */
#include <string.h>

#include "base/memory.h"
#include "mesh/build.h"
#include "mesh/surface.h"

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

    size_t stride = input->faces->struct_size;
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

bool vd_mesh_make_one_face(vdes_mesh *mesh) {
    mesh->triangle_faces = VD_NEW(mesh->context, uint32_t, mesh->info.triangle_count);
    mesh->faces = VD_NEW(mesh->context, vdes_face, 1);
    if (!mesh->triangle_faces || !mesh->faces) return false;
    mesh->info.face_count = 1;
    *mesh->faces = (vdes_face){
        .struct_size = sizeof(vdes_face), .triangle_count = mesh->info.triangle_count, .area = mesh->info.area};
    return true;
}

/* What it takes to measure one face's chord error. */
typedef struct gauge {
    vd_surface surface;
    bool known; /* The caller gave it. */
} gauge;

/* Chords of width w that turn by an angle a from one to the next stray from their arc by w a / 8. The narrower of two
 * facets sets the width, since a wide one shows that the surface is flatter there. A facet on a curve bends at both
 * its sides, so its largest bend is left out, as it may be an edge of the design. The next two add up where it curves
 * both ways. */
static double estimate_sag(const vd_facets *facets, const vd_facet *facet, const uint32_t *triangle_faces) {
    uint32_t face = triangle_faces[facet->anchor];
    double largest = 0;
    double second = 0;
    double third = 0;
    for (uint32_t i = 0; i < facet->link_count; i++) {
        vd_facet_link link = facets->links[facet->first_link + i];
        const vd_facet *other = &facets->list.items[link.facet];
        if (triangle_faces[other->anchor] != face) continue;
        double width = vd_min(vd_facet_breadth(facet, link.share * facet->perimeter),
                              vd_facet_breadth(other, link.share * facet->perimeter));
        double sag = width * vd_distance(facet->normal, other->normal) / 8;
        third = vd_max(third, vd_min(second, sag));
        second = vd_max(second, vd_min(largest, sag));
        largest = vd_max(largest, sag);
    }
    return second + third;
}

static bool measure_free_forms(vdes_mesh *mesh, const vd_edges *edges, vd_facets *facets, const gauge *gauges) {
    bool any = false;
    for (uint32_t i = 0; i < mesh->info.face_count; i++)
        any |= mesh->faces[i].surface == VDES_SURFACE_OTHER && !gauges[i].known;
    if (any && !facets->mesh && !vd_facets_find(mesh, edges, facets)) return false;
    for (size_t i = 0; any && i < facets->list.count; i++) {
        const vd_facet *facet = &facets->list.items[i];
        uint32_t index = mesh->triangle_faces[facet->anchor];
        vdes_face *face = &mesh->faces[index];
        if (face->surface == VDES_SURFACE_OTHER && !gauges[index].known)
            face->chord_error = vd_max(face->chord_error, estimate_sag(facets, facet, mesh->triangle_faces));
    }
    return true;
}

bool vd_mesh_measure_faces(vdes_mesh *mesh, const vd_edges *edges, vd_facets *facets) {
    gauge *gauges = vd_allocate(mesh->context, mesh->info.face_count, sizeof *gauges);
    if (!gauges) return false;
    for (uint32_t i = 0; i < mesh->info.face_count; i++) {
        gauges[i] = (gauge){vd_surface_from_face(&mesh->faces[i]), mesh->faces[i].chord_error > 0};
        mesh->faces[i].triangle_count = 0;
        mesh->faces[i].area = 0;
    }
    for (uint32_t t = 0; t < mesh->info.triangle_count; t++) {
        uint32_t index = mesh->triangle_faces[t];
        vdes_face *face = &mesh->faces[index];
        vd_vec3 corners[3];
        vd_mesh_corners(mesh, t, corners);
        double area = vd_length(vd_triangle_normal(corners[0], corners[1], corners[2])) / 2;
        face->triangle_count++;
        face->area += area;
        if (!gauges[index].known && area > 0 && face->surface != VDES_SURFACE_OTHER)
            face->chord_error = vd_max(face->chord_error, vd_surface_deviation(&gauges[index].surface, corners));
    }
    bool ok = measure_free_forms(mesh, edges, facets, gauges);
    for (uint32_t i = 0; i < mesh->info.face_count; i++)
        mesh->info.chord_error = vd_max(mesh->info.chord_error, mesh->faces[i].chord_error);
    vd_free(mesh->context, gauges);
    return ok;
}

/* From a boundary to a mesh whose faces carry their names and true surfaces. */
#include <string.h>

#include "geom/polygon.h"
#include "solid/solid.h"

#define NONE VDES_NO_INDEX

typedef struct mesher {
    vdes_context *context;
    const vd_boundary *boundary;
    vd_arena names;
    VD_ARRAY(vdes_face) faces;
    vd_index_array triangles, triangle_faces;
    vd_index_array corners, loop_ends;
} mesher;

static const char *join_names(vd_arena *arena, const char *step, const char *face) {
    if (!step || !*step) return face;
    size_t step_length = strlen(step);
    size_t face_size = strlen(face) + 1;
    char *name = VD_ARENA_NEW(arena, char, step_length + 1 + face_size);
    if (!name) return NULL;
    memcpy(name, step, step_length + 1);
    name[step_length] = '.';
    memcpy(name + step_length + 1, face, face_size);
    return name;
}

static bool add_face(mesher *m, const vd_step *step, vdes_face face) {
    vd_vec3 axis = vd_mat3_apply(&step->placement.rotation, vd_vec_load(face.axis));
    if (step->operation == VDES_SOLID_CUT && face.surface == VDES_SURFACE_PLANE)
        axis = vd_sub(vd_vec(0, 0, 0), axis);
    else if (step->operation == VDES_SOLID_CUT && face.surface != VDES_SURFACE_OTHER)
        face.flags ^= VDES_FACE_CONCAVE;
    vd_vec_store(face.axis, axis);
    vd_vec_store(face.origin, vd_transform_apply(&step->placement, vd_vec_load(face.origin)));
    face.name = join_names(&m->names, step->name, face.name);
    return face.name && vd_array_push(m->context, &m->faces, face);
}

static bool add_faces(mesher *m, const vd_history *history, uint32_t *mesh_faces) {
    const vd_boundary *boundary = m->boundary;
    for (uint32_t i = 0; i < history->label_count; i++) mesh_faces[i] = NONE;
    for (size_t i = 0; i < boundary->facets.count; i++)
        if (boundary->facet_starts[i] < boundary->facet_starts[i + 1]) mesh_faces[boundary->facets.items[i].label] = 0;
    for (const vd_step *step = history->steps; step < history->steps + history->step_count; step++) {
        for (uint32_t i = 0; i < step->operand->face_count; i++) {
            if (mesh_faces[step->first_label + i] == NONE) continue;
            mesh_faces[step->first_label + i] = (uint32_t)m->faces.count;
            if (!add_face(m, step, step->operand->faces[i])) return false;
        }
    }
    return true;
}

/* Most facets of a curved face are convex quadrilaterals, which need no sweep. Returns the corner that the better
 * diagonal starts from, or -1 for any other shape. */
static int quad_diagonal(const vd_vec3 *points, const uint32_t *corners, vd_vec3 normal) {
    double turns[4];
    for (int i = 0; i < 4; i++) {
        turns[i] = vd_dot(
            normal, vd_triangle_normal(points[corners[(i + 3) % 4]], points[corners[i]], points[corners[(i + 1) % 4]]));
        if (!(turns[i] > 0)) return -1;
    }
    return vd_min(turns[0], turns[2]) > 2 * vd_min(turns[1], turns[3]);
}

static bool triangulate_facet(mesher *m, size_t facet) {
    const vd_boundary *boundary = m->boundary;
    uint32_t start = boundary->facet_starts[facet];
    uint32_t count = boundary->facet_starts[facet + 1] - start;
    if (count == 0) return true;
    if (!vd_array_reserve(m->context, &m->corners, count)) return false;
    uint32_t *corners = m->corners.items;
    m->loop_ends.count = 0;
    for (uint32_t i = 0; i < count; i++) {
        const vd_side *side = &boundary->sides.items[start + i];
        corners[i] = side->from;
        if (side->next != start + i + 1 && !vd_array_push(m->context, &m->loop_ends, i + 1)) return false;
    }
    vd_vec3 normal = boundary->facets.items[facet].normal;
    int apex = count == 3 ? 0 : count == 4 ? quad_diagonal(boundary->points.items, corners, normal) : -1;
    if (apex < 0) {
        vd_loops loops = {corners, m->loop_ends.items, (uint32_t)m->loop_ends.count};
        return vd_polygon_triangulate_3d(m->context, boundary->points.items, &loops, normal, &m->triangles);
    }
    for (uint32_t i = (uint32_t)apex + 1; i + 1 < (uint32_t)apex + count; i++) {
        if (!vd_array_push(m->context, &m->triangles, corners[apex]) ||
            !vd_array_push(m->context, &m->triangles, corners[i]) ||
            !vd_array_push(m->context, &m->triangles, corners[(i + 1) % count]))
            return false;
    }
    return true;
}

static bool triangulate_facets(mesher *m, const uint32_t *mesh_faces) {
    for (size_t i = 0; i < m->boundary->facets.count; i++) {
        if (!triangulate_facet(m, i)) return false;
        while (3 * m->triangle_faces.count < m->triangles.count)
            if (!vd_array_push(m->context, &m->triangle_faces, mesh_faces[m->boundary->facets.items[i].label]))
                return false;
    }
    return true;
}

static vdes_status create_mesh(const mesher *m, vd_monitor *monitor, vdes_mesh **mesh, vdes_error *error) {
    vdes_mesh_input input = {.struct_size = sizeof input,
                             .flags = VDES_MESH_NO_WELD | VDES_MESH_KEEP_ORIENTATION,
                             .vertex_count = (uint32_t)m->boundary->points.count,
                             .triangle_count = (uint32_t)m->triangle_faces.count,
                             .face_count = (uint32_t)m->faces.count,
                             .vertices = m->boundary->points.items,
                             .triangles = m->triangles.items,
                             .triangle_faces = m->triangle_faces.items,
                             .faces = m->faces.items};
    vdes_progress nested = vd_monitor_nested(monitor);
    return vdes_mesh_create(m->context, &input, &nested, mesh, error);
}

vdes_status vd_boundary_mesh(vdes_context *context, const vd_history *history, const vd_boundary *boundary,
                             vd_monitor *monitor, uint32_t *mesh_faces, vdes_mesh **mesh, vdes_error *error) {
    mesher m = {.context = context, .boundary = boundary, .names = {.context = context}};
    vdes_status status = add_faces(&m, history, mesh_faces) && triangulate_facets(&m, mesh_faces)
                             ? create_mesh(&m, monitor, mesh, error)
                             : vd_fail_memory(error);
    vd_arena_free(&m.names);
    vd_array_free(context, &m.faces);
    vd_array_free(context, &m.triangles);
    vd_array_free(context, &m.triangle_faces);
    vd_array_free(context, &m.corners);
    vd_array_free(context, &m.loop_ends);
    return status;
}

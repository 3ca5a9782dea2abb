/* From a boundary to a mesh whose faces carry their names and true surfaces. */
#include <string.h>

#include "solid/solid.h"

#define NONE VDES_NO_INDEX

typedef struct mesher {
    vdes_context *context;
    const vd_boundary *boundary;
    vd_arena names;
    VD_ARRAY(vdes_face) faces;
    uint32_t *triangle_faces;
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

static bool list_triangle_faces(mesher *m, const uint32_t *mesh_faces) {
    const vd_boundary *boundary = m->boundary;
    m->triangle_faces = vd_allocate(m->context, boundary->triangle_facets.count, sizeof(uint32_t));
    for (size_t i = 0; m->triangle_faces && i < boundary->triangle_facets.count; i++)
        m->triangle_faces[i] = mesh_faces[boundary->facets.items[boundary->triangle_facets.items[i]].label];
    return m->triangle_faces != NULL;
}

static vdes_status create_mesh(const mesher *m, vd_monitor *monitor, vdes_mesh **mesh, vdes_error *error) {
    vdes_mesh_input input = {.struct_size = sizeof input,
                             .flags = VDES_MESH_NO_WELD | VDES_MESH_KEEP_ORIENTATION,
                             .vertex_count = (uint32_t)m->boundary->points.count,
                             .triangle_count = (uint32_t)m->boundary->triangle_facets.count,
                             .face_count = (uint32_t)m->faces.count,
                             .vertices = m->boundary->points.items,
                             .triangles = m->boundary->triangles.items,
                             .triangle_faces = m->triangle_faces,
                             .faces = m->faces.items};
    vdes_progress nested = vd_monitor_nested(monitor);
    return vdes_mesh_create(m->context, &input, &nested, mesh, error);
}

vdes_status vd_boundary_mesh(vdes_context *context, const vd_history *history, const vd_boundary *boundary,
                             vd_monitor *monitor, uint32_t *mesh_faces, vdes_mesh **mesh, vdes_error *error) {
    mesher m = {.context = context, .boundary = boundary, .names = {.context = context}};
    vdes_status status = add_faces(&m, history, mesh_faces) && list_triangle_faces(&m, mesh_faces)
                             ? create_mesh(&m, monitor, mesh, error)
                             : vd_fail_memory(error);
    vd_arena_free(&m.names);
    vd_array_free(context, &m.faces);
    vd_free(context, m.triangle_faces);
    return status;
}

#include "interfere/face_index.h"

#include "base/memory.h"
#include "mesh/edges.h"

static bool find_faces_across(vdes_context *context, vd_face_index *index) {
    const vdes_mesh *mesh = index->mesh;
    vd_edges edges = {.context = context};
    bool ok = vd_edges_link(mesh, &edges) && vd_edges_pair(mesh, &edges);
    if (ok) {
        for (uint32_t half = 0; half < 3 * mesh->info.triangle_count; half++)
            if (edges.twins[half] != VDES_NO_INDEX) edges.twins[half] = mesh->triangle_faces[edges.twins[half] / 3];
        index->faces_across = edges.twins;
        edges.twins = NULL;
    }
    vd_edges_free(&edges);
    return ok;
}

bool vd_face_index_build(vdes_context *context, vd_face_index *index) {
    const vdes_mesh *mesh = index->mesh;
    uint32_t face_count = mesh->info.face_count;
    index->starts = vd_allocate(context, (size_t)face_count + 1, sizeof(uint32_t));
    index->triangles = vd_allocate(context, mesh->info.triangle_count, sizeof(uint32_t));
    if (!index->starts || !index->triangles) return false;

    /* Each start begins at its face's end, and moves down as the face is filled from the back. */
    bool any_exact = false;
    uint32_t end = 0;
    for (uint32_t i = 0; i < face_count; i++) {
        index->starts[i] = end += mesh->faces[i].triangle_count;
        any_exact |= vd_face_is_exact(&mesh->faces[i]);
    }
    index->starts[face_count] = end;
    for (uint32_t t = mesh->info.triangle_count; t-- > 0;)
        index->triangles[--index->starts[mesh->triangle_faces[t]]] = t;
    return !any_exact || find_faces_across(context, index);
}

void vd_face_index_free(vdes_context *context, vd_face_index *index) {
    vd_free(context, index->starts);
    vd_free(context, index->triangles);
    vd_free(context, index->faces_across);
}

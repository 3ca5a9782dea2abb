/* What a check looks up about a mesh's faces. It is made once for each distinct mesh. */
#ifndef VD_INTERFERE_FACE_INDEX_H
#define VD_INTERFERE_FACE_INDEX_H

#include "mesh/mesh.h"

typedef struct vd_face_index {
    const vdes_mesh *mesh;
    uint32_t *starts;    /* Of each face in `triangles`, and the end of the last. */
    uint32_t *triangles; /* Face by face. */
    /* The face across each half-edge, or VDES_NO_INDEX. NULL for a mesh that has no modelled face. */
    uint32_t *faces_across;
} vd_face_index;

/* Fills in an index of which only `mesh` is set. False where memory runs out; free it either way. */
bool vd_face_index_build(vdes_context *context, vd_face_index *index);
void vd_face_index_free(vdes_context *context, vd_face_index *index);

/* Whether the face's true surface is known, and not merely fitted. */
static inline bool vd_face_is_exact(const vdes_face *face) {
    return (face->flags & VDES_FACE_MODELLED) && face->surface != VDES_SURFACE_OTHER;
}

static inline vd_box vd_triangle_box(const vdes_mesh *mesh, uint32_t triangle) {
    vd_vec3 corners[3];
    vd_mesh_corners(mesh, triangle, corners);
    return vd_box_include(vd_box_include((vd_box){corners[0], corners[0]}, corners[1]), corners[2]);
}

#endif

/* The inside of a mesh, which later modules read directly. */
#ifndef VD_MESH_MESH_H
#define VD_MESH_MESH_H

#include <stdatomic.h>
#include <vdes/mesh.h>

#include "geom/vec.h"

typedef struct vd_triangle {
    uint32_t corner[3];
} vd_triangle;

/* One connected surface. */
typedef struct vd_shell {
    vd_box bounds;
    uint32_t first_triangle;
    uint32_t far_vertex; /* The farthest from the first corner of that triangle. */
    bool open;
} vd_shell;

struct vdes_mesh {
    vdes_context *context;
    atomic_uint references;
    vdes_mesh_info info; /* Holds the lengths of the arrays. */
    vd_vec3 *vertices;
    vd_triangle *triangles;
    uint32_t *triangle_faces;
    vdes_face *faces;
    char *face_names; /* One block, which the faces point into. */
    vd_shell *shells;
};

/* A copy with every length multiplied by the positive `factor`. */
vdes_status vd_mesh_scale(vdes_context *context, const vdes_mesh *mesh, double factor, vdes_mesh **scaled,
                          vdes_error *error);

static inline void vd_mesh_corners(const vdes_mesh *mesh, uint32_t triangle, vd_vec3 corners[3]) {
    for (int i = 0; i < 3; i++) corners[i] = mesh->vertices[mesh->triangles[triangle].corner[i]];
}

/* Points outwards; its length is twice the area. */
static inline vd_vec3 vd_mesh_normal(const vdes_mesh *mesh, uint32_t triangle) {
    const uint32_t *corner = mesh->triangles[triangle].corner;
    return vd_triangle_normal(mesh->vertices[corner[0]], mesh->vertices[corner[1]], mesh->vertices[corner[2]]);
}

static inline vd_box vd_mesh_box(const vdes_mesh *mesh) {
    return (vd_box){vd_vec_load(mesh->info.bounds[0]), vd_vec_load(mesh->info.bounds[1])};
}

#endif

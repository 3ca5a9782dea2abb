/* The inside of a solid, and the two stages that make it from a boundary. */
#ifndef VD_SOLID_SOLID_H
#define VD_SOLID_SOLID_H

#include "solid/boolean/boolean.h"

struct vdes_solid {
    vdes_context *context;
    atomic_uint references;
    vdes_solid_info info; /* Holds the lengths of the arrays. */
    vdes_mesh *mesh;
    vd_arena arena; /* Holds the arrays. */
    vdes_solid_shell *shells;
    vdes_solid_face *faces;
    vdes_solid_loop *loops;
    vdes_solid_edge *edges;
    vdes_solid_vertex *vertices;
};

/* Makes the mesh of a boundary that has sides, keeping the numbers of its points. `mesh_faces` gets the mesh's
 * face for each label that is left. */
vdes_status vd_boundary_mesh(vdes_context *context, const vd_history *history, const vd_boundary *boundary,
                             vd_monitor *monitor, uint32_t *mesh_faces, vdes_mesh **mesh, vdes_error *error);

/* Fills in the shells, faces, loops, edges and vertices of a solid that has its mesh. False where memory runs out. */
bool vd_solid_trace(vdes_solid *solid, const vd_boundary *boundary, const uint32_t *mesh_faces);

#endif

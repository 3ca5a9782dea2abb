/* Which of a mesh's surfaces lie inside which. */
#ifndef VD_MESH_NESTING_H
#define VD_MESH_NESTING_H

#include "mesh/mesh.h"

/* Triangles that enclose a space together. */
typedef struct vd_hull {
    vd_box bounds;
    double volume;   /* Negative where they face inwards. */
    vd_vec3 inside;  /* A point just within them. */
    uint32_t parent; /* The smallest hull round this one, or VDES_NO_INDEX. */
} vd_hull;

/* Finds the parent of each hull. `triangle_hulls` may hold VDES_NO_INDEX. False where memory runs out. */
bool vd_find_nesting(const vdes_mesh *mesh, const uint32_t *triangle_hulls, vd_hull *hulls, uint32_t count);

#endif

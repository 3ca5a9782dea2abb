/* Growing a few facets into the whole of the curved surface that they lie on. */
#ifndef VD_MESH_REGION_H
#define VD_MESH_REGION_H

#include "mesh/facets.h"
#include "mesh/surface.h"

/* A workspace. Each array has room for all facets or all vertices. */
typedef struct vd_region {
    vd_facets *facets;
    uint32_t *members;
    uint32_t *refused; /* Facets on the border that are off the surface. */
    uint32_t *vertices;
    uint32_t *vertex_stamps;
    uint32_t member_count, refused_count, vertex_count;
    uint32_t stamp; /* On the members, the refused facets and the vertices. */
    uint64_t work;  /* Facets looked at so far, over all searches. */
    vd_surface surface;
    double noise; /* That of the mesh, or more where a large seed shows it. */
    double sag;   /* The farthest that a member's chords stray from the surface. */
} vd_region;

/* False where memory runs out. Free the region either way. */
bool vd_region_create(vd_facets *facets, vd_region *region);
void vd_region_free(vd_region *region);

/* Takes the members as a seed: fits the simplest surface that they all lie on, and spreads over the unclaimed facets
 * that lie on it too. True where the result is a face. The members are then all that it reached, either way. */
bool vd_region_grow(vd_region *region);

#endif

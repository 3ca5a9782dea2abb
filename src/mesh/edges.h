/* Which triangles meet along which edges. Half-edge 3t + i runs from corner i of triangle t to the next corner. */
#ifndef VD_MESH_EDGES_H
#define VD_MESH_EDGES_H

#include "mesh/mesh.h"

/* A triangle that names a vertex twice takes no part: it has VDES_NO_INDEX in every array. */
typedef struct vd_edges {
    vdes_context *context;     /* Set it, and zero the rest, to start. */
    uint32_t *rings;           /* For each half-edge, the next on the same edge, round in a circle. */
    uint32_t *twins;           /* The opposite half-edge with which it bounds the same material, or VDES_NO_INDEX. */
    uint32_t *triangle_shells; /* The shell of each triangle. */
    uint32_t open_count;       /* Edges used more often in one direction than in the other. */
    uint32_t crowded_count;    /* Edges of more than two triangles. */
} vd_edges;

static inline uint32_t vd_half_next(uint32_t half) {
    return half % 3 == 2 ? half - 2 : half + 1;
}
static inline uint32_t vd_half_previous(uint32_t half) {
    return half % 3 == 0 ? half + 2 : half - 1;
}
static inline uint32_t vd_half_start(const vdes_mesh *mesh, uint32_t half) {
    return ((const uint32_t *)mesh->triangles)[half];
}
static inline uint32_t vd_half_end(const vdes_mesh *mesh, uint32_t half) {
    return vd_half_start(mesh, vd_half_next(half));
}

/* A ring falls from its highest half-edge to its lowest, so only the lowest does not point downwards. */
static inline bool vd_edges_leads_ring(const vd_edges *edges, uint32_t half) {
    return edges->rings[half] != VDES_NO_INDEX && edges->rings[half] >= half;
}

/* The triangle across a half-edge, or VDES_NO_INDEX. */
static inline uint32_t vd_half_neighbour(const vd_edges *edges, uint32_t half) {
    return edges->twins[half] == VDES_NO_INDEX ? VDES_NO_INDEX : edges->twins[half] / 3;
}

/* These return false where memory runs out. Each needs the one before it, and may be called again after a change. */
bool vd_edges_link(const vdes_mesh *mesh, vd_edges *edges);  /* Fills in the rings and the counts. */
bool vd_edges_pair(const vdes_mesh *mesh, vd_edges *edges);  /* Fills in the twins. */
bool vd_edges_find_shells(vdes_mesh *mesh, vd_edges *edges); /* Fills in the shells, here and in the mesh. */
bool vd_edges_find_genus(vdes_mesh *mesh, const vd_edges *edges);

void vd_edges_free(vd_edges *edges);

#endif

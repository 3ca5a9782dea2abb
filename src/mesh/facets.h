/* A mesh as a graph of facets: the flat pieces from which faces are put together. */
#ifndef VD_MESH_FACETS_H
#define VD_MESH_FACETS_H

#include "base/memory.h"
#include "mesh/edges.h"

/* The sharpest bend that faceting makes, as the distance between unit normals: 41 degrees. So a polygon of nine sides
 * may stand for a circle, and an octagon or a chamfer of 45 degrees is what it seems. */
#define VD_SHARPEST_BEND 0.7

typedef struct vd_facet {
    vd_vec3 normal;
    double area;
    double perimeter;
    uint32_t first_triangle; /* In vd_facets::triangles. */
    uint32_t triangle_count;
    uint32_t anchor; /* One of its largest triangles, in the mesh. */
    uint32_t first_link;
    uint32_t link_count;
    uint32_t face; /* VDES_NO_INDEX until one claims it. */
    uint32_t stamp;
    bool stands_out; /* It is far wider than all that it meets without a crease, so it is a plane. */
    uint8_t tried;   /* One bit for each kind of search that has covered it. */
} vd_facet;

/* To a facet that meets this one without a crease. */
typedef struct vd_facet_link {
    uint32_t facet;
    float share; /* Of this facet's perimeter. */
} vd_facet_link;

typedef struct vd_facets {
    const vdes_mesh *mesh;
    double noise; /* How far a vertex may be from its true surface. */
    VD_ARRAY(vd_facet) list;
    vd_facet_link *links;
    uint32_t *triangles;       /* Facet by facet. */
    uint32_t *triangle_facets; /* VDES_NO_INDEX for a triangle of no area that touches no other along an edge. */
    uint32_t last_stamp;
} vd_facets;

/* False where memory runs out. Free the facets either way. */
bool vd_facets_find(const vdes_mesh *mesh, const vd_edges *edges, vd_facets *facets);
void vd_facets_free(vdes_context *context, vd_facets *facets);

/* That of a long strip; half the side of a square. */
static inline double vd_facet_width(const vd_facet *facet) {
    return 2 * facet->area / facet->perimeter;
}

/* How far it reaches from a stretch of its border with this length. */
static inline double vd_facet_breadth(const vd_facet *facet, double length) {
    return vd_min((facet->triangle_count == 1 ? 2 : 1) * facet->area / length, 3 * vd_facet_width(facet));
}

/* Whether neither is more than `ratio` times as wide as the other. */
static inline bool vd_facets_alike(const vd_facet *a, const vd_facet *b, double ratio) {
    double first = a->area * b->perimeter;
    double second = b->area * a->perimeter;
    return first <= ratio * second && second <= ratio * first;
}

#endif

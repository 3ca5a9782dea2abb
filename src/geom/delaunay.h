/* Edge flips that make a triangulation Delaunay (Lawson, 1977). */
#ifndef VD_GEOM_DELAUNAY_H
#define VD_GEOM_DELAUNAY_H

#include <vdes/base.h>

#include "geom/vec.h"

/* Triangle t is half-edges 3t to 3t + 2, anticlockwise. */
typedef struct vd_half_edge {
    uint32_t from; /* Index of the point. */
    uint32_t twin; /* VDES_NO_INDEX on an edge that must stay. */
    bool queued;   /* False on the way in. */
} vd_half_edge;

/* `stack` is scratch room for `count` indices. */
void vd_delaunay_flip(const vd_vec2 *points, vd_half_edge *edges, uint32_t count, uint32_t *stack);

#endif

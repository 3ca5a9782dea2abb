/* The triangles of two leaves in one frame, each with the slab between two planes that holds it.
 *
 * A gap between two shadows proves a gap between the triangles along any axis at all, however badly that axis was
 * computed. So slivers and triangles of no area need no care here. */
#ifndef VD_COLLIDE_KERNELS_FACETS_H
#define VD_COLLIDE_KERNELS_FACETS_H

#include "collide/kernels/lanes.h"

typedef struct facets {
    vd_points8 corner[3];
    vd_points8 normal;
    float low[VD_WIDTH], high[VD_WIDTH]; /* The slab, widened by the margin. */
} facets;

typedef struct facet_lanes {
    triangle_lanes triangle;
    lanes3 normal;
    interval slab;
} facet_lanes;

/* `into` may be NULL. With `unit` normals, the gaps along them are lengths. */
KERNEL void facets_prepare(const vd_leaf *leaf, const vd_float_transform *into, float margin, bool unit, facets *out) {
    FOR_GROUPS (at) {
        triangle_lanes triangle = triangle_load(leaf->corner, at);
        for (int k = 0; k < 3; k++) {
            if (into) triangle.corner[k] = move3(into, triangle.corner[k]);
            store3(&out->corner[k], at, triangle.corner[k]);
        }
        lanes3 normal = triangle_normal(&triangle);
        if (unit) normal = scale3(normal, inverse_length(normal));
        lanes widening = lanes_all(margin);
        if (!unit) widening = norm1(normal) * widening + lanes_all(1e-30F);
        interval slab = triangle_shadow(&triangle, normal);
        store3(&out->normal, at, normal);
        lanes_store(out->low + at, slab.low - widening);
        lanes_store(out->high + at, slab.high + widening);
    }
}

KERNEL facet_lanes facet_load(const facets *from, int at) {
    return (facet_lanes){triangle_load(from->corner, at),
                         load3(&from->normal, at),
                         {lanes_load(from->low + at), lanes_load(from->high + at)}};
}

KERNEL facet_lanes facet_pick(const facets *from, int lane) {
    return (facet_lanes){triangle_pick(from->corner, lane),
                         pick3(&from->normal, lane),
                         {lanes_all(from->low[lane]), lanes_all(from->high[lane])}};
}

/* Positive where either triangle is certainly off the other's plane. */
KERNEL lanes slab_gap(const facet_lanes *a, const facet_lanes *b) {
    return lanes_max(interval_gap(a->slab, triangle_shadow(&b->triangle, a->normal)),
                     interval_gap(b->slab, triangle_shadow(&a->triangle, b->normal)));
}

#endif

/* The slabs of facets.h again, in doubles. In a fit or between parallel faces, thousands of pairs are as far apart as
 * the nearest one, and floats cannot show that they are no nearer. The loops are plain, for the compiler to vectorise.
 */
#ifndef VD_COLLIDE_KERNELS_TIES_H
#define VD_COLLIDE_KERNELS_TIES_H

#include "collide/kernels/lanes.h"

typedef struct fine_points {
    _Alignas(64) double x[VD_WIDTH];
    double y[VD_WIDTH];
    double z[VD_WIDTH];
} fine_points;

typedef struct fine_facets {
    fine_points corner[3];
    fine_points normal; /* Of unit length, or shorter where the triangle has no area. */
    double low[VD_WIDTH], high[VD_WIDTH];
} fine_facets;

/* The leaves that were last in doubt, in the first mesh's frame. One of them mostly stays for the next pair. */
typedef struct fine_leaves {
    fine_facets sides[2];
    const vd_leaf *leaves[2];
} fine_leaves;

KERNEL vd_vec3 fine_get(const fine_points *points, int lane) {
    return (vd_vec3){points->x[lane], points->y[lane], points->z[lane]};
}

KERNEL void fine_set(fine_points *points, int lane, vd_vec3 point) {
    points->x[lane] = point.x;
    points->y[lane] = point.y;
    points->z[lane] = point.z;
}

KERNEL void fine_shadow(const fine_facets *of, int lane, vd_vec3 axis, double *low, double *high) {
    double a = vd_dot(fine_get(&of->corner[0], lane), axis);
    double b = vd_dot(fine_get(&of->corner[1], lane), axis);
    double c = vd_dot(fine_get(&of->corner[2], lane), axis);
    *low = vd_min(vd_min(a, b), c);
    *high = vd_max(vd_max(a, b), c);
}

/* `into` may be NULL. */
static void fine_prepare(const vd_leaf *leaf, const vdes_mesh *mesh, const vd_transform *restrict into,
                         fine_facets *restrict out) {
    for (int lane = 0; lane < VD_WIDTH; lane++)
        for (int k = 0; k < 3; k++)
            fine_set(&out->corner[k], lane, mesh->vertices[mesh->triangles[leaf->triangles[lane]].corner[k]]);
    for (int k = 0; into && k < 3; k++)
        for (int lane = 0; lane < VD_WIDTH; lane++)
            fine_set(&out->corner[k], lane, vd_transform_apply(into, fine_get(&out->corner[k], lane)));
    for (int lane = 0; lane < VD_WIDTH; lane++) {
        vd_vec3 normal = vd_triangle_normal(fine_get(&out->corner[0], lane), fine_get(&out->corner[1], lane),
                                            fine_get(&out->corner[2], lane));
        normal = vd_scale(normal, 1 / sqrt(vd_length_squared(normal) + 1e-300));
        fine_set(&out->normal, lane, normal);
        fine_shadow(out, lane, normal, &out->low[lane], &out->high[lane]);
    }
}

KERNEL void fine_update(const vd_gap_search *search, const vd_leaf *const leaves[2], fine_leaves *fine) {
    for (int side = 0; side < 2; side++) {
        if (fine->leaves[side] == leaves[side]) continue;
        fine->leaves[side] = leaves[side];
        fine_prepare(leaves[side], search->meshes[side], side ? &search->b_into_a : NULL, &fine->sides[side]);
    }
}

KERNEL double fine_gap(const fine_facets *bases, int base, const fine_facets *others, int other) {
    double low;
    double high;
    fine_shadow(others, other, fine_get(&bases->normal, base), &low, &high);
    return vd_max(low - bases->high[base], bases->low[base] - high);
}

/* The mask of the triangles that a slab shows to be over `length` away from one. */
static unsigned fine_beyond(const fine_facets *ones, int lane, const fine_facets *others, double length) {
    _Alignas(32) float excess[VD_WIDTH];
#pragma GCC unroll 1
    for (int i = 0; i < VD_WIDTH; i++)
        excess[i] = (float)(vd_max(fine_gap(ones, lane, others, i), fine_gap(others, i, ones, lane)) - length);
    unsigned mask = 0;
    FOR_GROUPS (at) mask |= lanes_above(lanes_load(excess + at), lanes_zero()) << at;
    return mask;
}

#endif

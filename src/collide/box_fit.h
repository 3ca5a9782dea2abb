/* Fits an oriented box round triangles. */
#ifndef VD_COLLIDE_BOX_FIT_H
#define VD_COLLIDE_BOX_FIT_H

#include "collide/tree.h"

/* Three coordinates and a spare, so that compilers treat them as one vector. */
typedef struct vd_float4 {
    _Alignas(16) float at[4];
} vd_float4;

typedef struct vd_extent {
    vd_float4 low, high;
} vd_extent;

typedef struct vd_float_triangle {
    vd_float3 corner[3];
} vd_float_triangle;

/* The axes of a box, transposed: `x` holds the x of each axis. */
typedef struct vd_box_frame {
    vd_float4 x, y, z;
} vd_box_frame;

vd_box_frame vd_box_frame_of(const vd_float3 axis[3]);

/* The smallest box in a few frames: that of `parent`, the principal axes, and the largest triangle's normal with each
 * of its edges. */
vd_oriented_box vd_box_fit(const vd_float_triangle *triangles, const uint32_t *indices, uint32_t count,
                           const vd_oriented_box *parent);

static inline vd_extent vd_extent_empty(void) {
    return (vd_extent){{{HUGE_VALF, HUGE_VALF, HUGE_VALF, 0}}, {{-HUGE_VALF, -HUGE_VALF, -HUGE_VALF, 0}}};
}

static inline void vd_extent_include(vd_extent *extent, const vd_extent *more) {
#pragma GCC unroll 1
    for (int i = 0; i < 4; i++) {
        extent->low.at[i] = extent->low.at[i] < more->low.at[i] ? extent->low.at[i] : more->low.at[i];
        extent->high.at[i] = extent->high.at[i] > more->high.at[i] ? extent->high.at[i] : more->high.at[i];
    }
}

/* Half of its surface area. */
static inline float vd_extent_area(const vd_extent *extent) {
    float x = extent->high.at[0] - extent->low.at[0];
    float y = extent->high.at[1] - extent->low.at[1];
    float z = extent->high.at[2] - extent->low.at[2];
    return x * y + z * (x + y);
}

static inline vd_extent vd_extent_of_triangle(const vd_float_triangle *triangle, const vd_box_frame *frame) {
    const vd_float3 *p = triangle->corner;
    vd_extent extent;
#pragma GCC unroll 1
    for (int i = 0; i < 4; i++) {
        float a = p[0].x * frame->x.at[i] + p[0].y * frame->y.at[i] + p[0].z * frame->z.at[i];
        float b = p[1].x * frame->x.at[i] + p[1].y * frame->y.at[i] + p[1].z * frame->z.at[i];
        float c = p[2].x * frame->x.at[i] + p[2].y * frame->y.at[i] + p[2].z * frame->z.at[i];
        float low = a < b ? a : b;
        float high = a > b ? a : b;
        extent.low.at[i] = low < c ? low : c;
        extent.high.at[i] = high > c ? high : c;
    }
    return extent;
}

#endif

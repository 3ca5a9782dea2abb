/* The searches that run on floats, compiled once for each instruction set from the sources in kernels/.
 *
 * A kernel never loses a triangle that matters; it hands what it cannot rule out to a visitor, which decides in
 * doubles. Every instruction set does the same operations in the same order, with none fused, so all of them visit
 * the same triangles in the same order. */
#ifndef VD_COLLIDE_KERNELS_H
#define VD_COLLIDE_KERNELS_H

#include "collide/tree.h"
#include "geom/pose.h"

typedef struct vd_float_transform {
    vd_float3 row[3];
    vd_float3 shift;
} vd_float_transform;

/* Two trees, each with the transform into the other's frame. */
typedef struct vd_tree_pair {
    const vd_tree *tree[2];
    vd_float_transform into_other[2];
    float box_margin, triangle_margin;
} vd_tree_pair;

/* Visitors get the search itself, which their own state starts with, and return false to end it. */
typedef struct vd_crossing_search {
    vd_tree_pair trees;
    bool deepest_first;   /* Pays where the first pair ends the search. */
    uint64_t leaves_left; /* The search ends after this many pairs of leaves. */
    bool (*visit)(struct vd_crossing_search *search, const vd_leaf *const leaves[2], int lane_a, int lane_b,
                  bool certain);
} vd_crossing_search;

typedef struct vd_gap_search {
    vd_tree_pair trees;
    float reach;    /* Pairs farther apart are left out. The visitor may lower it. */
    double to_beat; /* The same in doubles, for the pairs that floats leave in doubt. */
    const vdes_mesh *meshes[2];
    vd_transform b_into_a;
    /* Optional. Takes triangles of no interest out of the masks of two leaves; false where none is left. */
    bool (*sift)(struct vd_gap_search *search, const vd_leaf *const leaves[2], unsigned masks[2]);
    /* `bound` is no more than their distance. */
    bool (*visit)(struct vd_gap_search *search, uint32_t triangle_a, uint32_t triangle_b, float bound);
} vd_gap_search;

typedef struct vd_ray_search {
    const vd_tree *tree;
    vd_float3 origin;
    vd_float3 along, across[2]; /* An orthonormal frame. */
    float margin;
    float reach;
    bool wants_first; /* The reach shrinks to each triangle that is certainly met. */
    bool (*visit)(struct vd_ray_search *search, uint32_t triangle);
} vd_ray_search;

#define VD_PROBE_POINTS 40

/* The convex hull of some points, with a box round it. */
typedef struct vd_probe {
    vd_oriented_box box;
    float margin;
    int point_count;
    vd_float3 points[VD_PROBE_POINTS];
} vd_probe;

typedef struct vd_probe_search {
    const vd_tree *tree;
    const vd_probe *probe;
    bool (*visit)(struct vd_probe_search *search, uint32_t triangle);
} vd_probe_search;

typedef struct vd_point_search {
    const vd_tree *tree;
    const vd_probe *probe; /* Where given, only triangles that may meet it are visited. */
    vd_float3 point;
    float margin;
    float reach; /* The visitor may lower it. */
    void (*visit)(struct vd_point_search *search, uint32_t triangle);
} vd_point_search;

/* Each returns false where its visitor ended it. */
typedef struct vd_kernels {
    bool (*crossings)(vd_crossing_search *search);
    bool (*gaps)(vd_gap_search *search);
    bool (*ray)(vd_ray_search *search);
    bool (*probe)(vd_probe_search *search);
    void (*point)(vd_point_search *search);
} vd_kernels;

/* Each gives NULL where the build has no such kernels. */
const vd_kernels *vd_kernels_portable(void);
const vd_kernels *vd_kernels_sse2(void);
const vd_kernels *vd_kernels_avx2(void);
const vd_kernels *vd_kernels_avx512(void);
const vd_kernels *vd_kernels_neon(void);

static inline vd_point_search vd_point_search_start(const vd_tree *tree, vd_vec3 point) {
    vd_vec3 offset = vd_sub(point, tree->middle);
    float margin = (float)(VD_BOX_ERROR * (tree->radius + vd_length(offset)));
    return (vd_point_search){.tree = tree, .point = vd_narrow(offset), .margin = margin, .reach = HUGE_VALF};
}

/* A reach in floats that is no less than the one in doubles. */
static inline float vd_reach_narrow(double reach) {
    return reach < 1e18 ? (float)(reach * (1 + 0x1p-20)) : HUGE_VALF;
}

#endif

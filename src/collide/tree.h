/* The search tree of a shape: eight oriented boxes to a node and eight triangles to a leaf, as structures of arrays.
 * Its floats are relative to the middle of the mesh, and only ever filter: doubles decide. */
#ifndef VD_COLLIDE_TREE_H
#define VD_COLLIDE_TREE_H

#include "base/task.h"
#include "mesh/mesh.h"

#define VD_WIDTH 8

/* Bounds on what float arithmetic can add to or take from a gap, as shares of the span of a query: the radii of what
 * it compares plus the distance between their middles. In roundoffs of 2^-24, a box is off by at most 20 from being
 * fitted, 12 from being moved and 16 from being compared; a triangle by 8 from being stored and moved, and 6 from
 * being projected. */
#define VD_BOX_ERROR 0x1p-18
#define VD_TRIANGLE_ERROR 0x1p-20

typedef struct vd_float3 {
    float x, y, z;
} vd_float3;

typedef struct vd_oriented_box {
    vd_float3 centre;
    vd_float3 axis[3];
    float half[3];
} vd_oriented_box;

typedef struct vd_points8 {
    _Alignas(32) float x[VD_WIDTH];
    float y[VD_WIDTH];
    float z[VD_WIDTH];
} vd_points8;

/* An unused box has hugely negative sides, so nothing meets it. */
typedef struct vd_boxes8 {
    vd_points8 centre;
    vd_points8 axis[3];
    float half[3][VD_WIDTH];
} vd_boxes8;

/* An index times 16, plus the number of triangles where it leads to a leaf. */
typedef uint32_t vd_link;

typedef struct vd_node {
    vd_boxes8 boxes;
    vd_link links[VD_WIDTH];
} vd_node;

/* Unused places repeat the first triangle. */
typedef struct vd_leaf {
    vd_points8 corner[3];
    uint32_t triangles[VD_WIDTH];
} vd_leaf;

typedef struct vd_tree {
    vd_node *nodes; /* The first holds one box, round the whole mesh. */
    vd_leaf *leaves;
    vd_vec3 middle;
    double radius;
} vd_tree;

vdes_status vd_tree_build(vdes_context *context, const vdes_mesh *mesh, vd_monitor *monitor, vd_tree *tree,
                          vdes_error *error);
void vd_tree_free(vdes_context *context, vd_tree *tree);

static inline uint32_t vd_link_index(vd_link link) {
    return link >> 4;
}

/* Zero for a link to a node. */
static inline uint32_t vd_link_triangles(vd_link link) {
    return link & 15;
}

static inline unsigned vd_link_mask(vd_link link) {
    return (1U << vd_link_triangles(link)) - 1;
}

static inline bool vd_node_has(const vd_node *node, int lane) {
    return node->boxes.half[0][lane] >= 0;
}

static inline vd_float3 vd_narrow(vd_vec3 v) {
    return (vd_float3){(float)v.x, (float)v.y, (float)v.z};
}

static inline vd_vec3 vd_widen(vd_float3 v) {
    return (vd_vec3){v.x, v.y, v.z};
}

static inline vd_float3 vd_points8_get(const vd_points8 *points, int lane) {
    return (vd_float3){points->x[lane], points->y[lane], points->z[lane]};
}

static inline void vd_points8_set(vd_points8 *points, int lane, vd_float3 point) {
    points->x[lane] = point.x;
    points->y[lane] = point.y;
    points->z[lane] = point.z;
}

/* Removes the lowest bit of a mask that is not zero, and returns its place. */
static inline int vd_take_first(unsigned *mask) {
    int lane = __builtin_ctz(*mask);
    *mask &= *mask - 1;
    return lane;
}

/* Likewise for the bit with the least key. */
static inline int vd_take_least(unsigned *mask, const float keys[VD_WIDTH]) {
    unsigned rest = *mask;
    int least = vd_take_first(&rest);
    while (rest) {
        int lane = vd_take_first(&rest);
        least = keys[lane] < keys[least] ? lane : least;
    }
    *mask ^= 1U << least;
    return least;
}

#endif

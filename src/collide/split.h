/* Splits a set of triangles in two by the surface area heuristic. */
#ifndef VD_COLLIDE_SPLIT_H
#define VD_COLLIDE_SPLIT_H

#include "collide/box_fit.h"

/* Sets up to this size fit under one node. */
#define VD_NODE_TRIANGLES (VD_WIDTH * VD_WIDTH)

/* A run of triangle indices, with their extents in the frame of the box that is being split. */
typedef struct vd_cluster {
    uint32_t *indices;
    vd_extent *extents;
    uint32_t count;
    float area;
} vd_cluster;

/* Reorders `cluster`, leaves its first part in it and returns the second. Neither is empty. A set that fits under one
 * node is split so that it needs no more leaves than before. `evenly` bounds the depth of the tree. */
vd_cluster vd_cluster_split(vd_cluster *cluster, bool evenly);

#endif

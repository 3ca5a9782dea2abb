/* A binary tree of axis-aligned boxes that is quick to build, for the searches of one boolean. */
#ifndef VD_SOLID_BOX_TREE_H
#define VD_SOLID_BOX_TREE_H

#include "geom/polygon.h"
#include "solid/plane.h"

typedef struct vd_box_item {
    vd_box box;
    uint32_t index;
} vd_box_item;

typedef struct vd_box_node {
    vd_box box;
    uint32_t first; /* A leaf's first item, or the first of two children. */
    uint32_t count; /* A leaf's items; zero where there are children. */
} vd_box_node;

/* All zeros is an empty tree. */
typedef struct vd_box_tree {
    vd_box_node *nodes;
    vd_box_item *items;
} vd_box_tree;

/* Reorders the items and borrows them. */
bool vd_box_tree_build(vd_arena *arena, vd_box_item *items, size_t count, vd_box_tree *tree);

/* Each replaces `found` with the indices of the boxes that hold a point, or meet a ray or a plane. */
bool vd_box_tree_at_point(vdes_context *context, const vd_box_tree *tree, vd_vec3 point, vd_index_array *found);
bool vd_box_tree_on_ray(vdes_context *context, const vd_box_tree *tree, vd_vec3 origin, vd_vec3 direction,
                        vd_index_array *found);
bool vd_box_tree_on_plane(vdes_context *context, const vd_box_tree *tree, const vd_plane *plane, vd_index_array *found);

/* Returns false to stop the search, which then returns false too. */
typedef bool (*vd_box_pair_fn)(void *user, uint32_t first, uint32_t second);

/* Visits each pair of overlapping boxes once. With one tree given twice, these are the pairs within it. */
bool vd_box_tree_pairs(const vd_box_tree *first, const vd_box_tree *second, vd_box_pair_fn visit, void *user);

#endif

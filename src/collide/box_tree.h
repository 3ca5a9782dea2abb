/* A tree of axis-aligned boxes that come, move and go one at a time. It stays balanced as an AVL tree does, so each
 * change costs the logarithm of their number. All zeros is an empty one. */
#ifndef VD_COLLIDE_BOX_TREE_H
#define VD_COLLIDE_BOX_TREE_H

#include "base/memory.h"
#include "geom/vec.h"

/* Node 0 is never used, so that a zero link means none. */
typedef struct vd_box_node {
    vd_box box;
    void *item;      /* Of a leaf. */
    uint32_t parent; /* In a spare node, the next spare one. */
    uint32_t child[2];
    int32_t height; /* Zero for a leaf. */
} vd_box_node;

typedef struct vd_box_tree {
    VD_ARRAY(vd_box_node) nodes;
    uint32_t root;
    uint32_t first_spare;
} vd_box_tree;

/* Makes room for this many leaves in all. Nothing else here allocates. */
bool vd_box_tree_reserve(vdes_context *context, vd_box_tree *tree, size_t leaf_count);
void vd_box_tree_free(vdes_context *context, vd_box_tree *tree);

/* Returns the leaf, which keeps its number until it is removed. */
uint32_t vd_box_tree_add(vd_box_tree *tree, vd_box box, void *item);
void vd_box_tree_move(vd_box_tree *tree, uint32_t leaf, vd_box box);
void vd_box_tree_remove(vd_box_tree *tree, uint32_t leaf);

/* Visits each item whose box overlaps `box`, until `visit` returns false; then it returns false. */
bool vd_box_tree_visit(const vd_box_tree *tree, vd_box box, bool (*visit)(void *user, void *item), void *user);

/* A search for the item of least cost, such as a distance. */
typedef struct vd_box_search {
    /* No item within the box costs less than this. HUGE_VAL rules them out. */
    double (*least_cost)(void *user, vd_box box);
    /* Lowers `limit` where the item is the best so far. A negative limit ends the search. */
    void (*visit)(void *user, void *item);
    void *user;
    double limit;
} vd_box_search;

/* Visits, cheaper boxes first, each item that may cost at most the limit. */
void vd_box_tree_search(const vd_box_tree *tree, const vd_box_search *search);

#endif

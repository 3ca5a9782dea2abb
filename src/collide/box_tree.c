/* Insertion by least growth, and the rotations of Kopta et al., "Fast, effective BVH updates for animated scenes"
 * (2012), kept to those that leave the tree balanced. */
#include "collide/box_tree.h"

#include <stdlib.h>

bool vd_box_tree_reserve(vdes_context *context, vd_box_tree *tree, size_t leaf_count) {
    return vd_array_reserve(context, &tree->nodes, 2 * leaf_count);
}

void vd_box_tree_free(vdes_context *context, vd_box_tree *tree) {
    vd_array_free(context, &tree->nodes);
    *tree = (vd_box_tree){0};
}

static uint32_t take_node(vd_box_tree *tree) {
    uint32_t node = tree->first_spare;
    if (node) {
        tree->first_spare = tree->nodes.items[node].parent;
        return node;
    }
    if (tree->nodes.count == 0) tree->nodes.items[tree->nodes.count++] = (vd_box_node){0};
    return (uint32_t)tree->nodes.count++;
}

static void give_node_back(vd_box_tree *tree, uint32_t node) {
    tree->nodes.items[node].parent = tree->first_spare;
    tree->first_spare = node;
}

/* The chance that a query meets a box grows with this. Unlike the area, it also ranks boxes that lie in a line. */
static double girth(vd_box box) {
    vd_vec3 size = vd_sub(box.high, box.low);
    return size.x + size.y + size.z;
}

static int32_t height_above(int32_t a, int32_t b) {
    return 1 + (a > b ? a : b);
}

static void refit(vd_box_node *nodes, uint32_t node) {
    const vd_box_node *left = &nodes[nodes[node].child[0]];
    const vd_box_node *right = &nodes[nodes[node].child[1]];
    nodes[node].box = vd_box_union(left->box, right->box);
    nodes[node].height = height_above(left->height, right->height);
}

/* The link that points at `node` from above. */
static uint32_t *link_to(vd_box_tree *tree, uint32_t node) {
    uint32_t parent = tree->nodes.items[node].parent;
    if (!parent) return &tree->root;
    uint32_t *children = tree->nodes.items[parent].child;
    return &children[children[1] == node];
}

static uint32_t sibling_of(const vd_box_node *nodes, uint32_t node) {
    const uint32_t *children = nodes[nodes[node].parent].child;
    return children[children[0] == node];
}

/* One side of a node as it would be after a rotation. */
typedef struct side {
    double growth; /* Of its girth. */
    int32_t height;
    bool balanced;
} side;

/* `node` is a child or a grandchild of `top`. Gives the side that it is on, with `stand_in` in its place. */
static side side_with(const vd_box_node *nodes, uint32_t top, uint32_t node, uint32_t stand_in) {
    const vd_box_node *new_node = &nodes[stand_in];
    if (nodes[node].parent == top) return (side){0, new_node->height, true};
    const vd_box_node *sibling = &nodes[sibling_of(nodes, node)];
    return (side){girth(vd_box_union(sibling->box, new_node->box)) - girth(nodes[nodes[node].parent].box),
                  height_above(sibling->height, new_node->height), abs(sibling->height - new_node->height) <= 1};
}

/* Two nodes on different sides that change places. */
typedef struct rotation {
    uint32_t a, b;
    double growth;
    bool balanced;
} rotation;

static void consider_rotation(const vd_box_node *nodes, uint32_t top, uint32_t a, uint32_t b, rotation *best) {
    if (!a || !b || abs(nodes[a].height - nodes[b].height) > 1) return;
    side first = side_with(nodes, top, a, b);
    side second = side_with(nodes, top, b, a);
    if (!first.balanced || !second.balanced || abs(first.height - second.height) > 1) return;
    double growth = first.growth + second.growth;
    if (!best->balanced || growth < best->growth) *best = (rotation){a, b, growth, true};
}

static void exchange(vd_box_tree *tree, uint32_t a, uint32_t b) {
    vd_box_node *nodes = tree->nodes.items;
    uint32_t *link_a = link_to(tree, a);
    uint32_t *link_b = link_to(tree, b);
    uint32_t parent_a = nodes[a].parent;
    uint32_t parent_b = nodes[b].parent;
    *link_a = b;
    *link_b = a;
    nodes[a].parent = parent_b;
    nodes[b].parent = parent_a;
    refit(nodes, parent_a);
    refit(nodes, parent_b);
}

/* Where the children's heights differ by two, the shorter child can always change places with the taller grandchild. */
static void rotate(vd_box_tree *tree, uint32_t top) {
    const vd_box_node *nodes = tree->nodes.items;
    uint32_t left = nodes[top].child[0];
    uint32_t right = nodes[top].child[1];
    rotation best = {.balanced = abs(nodes[left].height - nodes[right].height) <= 1};
    for (int i = 0; i < 2; i++) {
        consider_rotation(nodes, top, left, nodes[right].child[i], &best);
        consider_rotation(nodes, top, right, nodes[left].child[i], &best);
        consider_rotation(nodes, top, nodes[left].child[0], nodes[right].child[i], &best);
    }
    if (best.a) exchange(tree, best.a, best.b);
}

static void mend_upwards(vd_box_tree *tree, uint32_t node) {
    for (; node; node = tree->nodes.items[node].parent) {
        rotate(tree, node);
        refit(tree->nodes.items, node);
    }
}

/* Descends to where the boxes grow least; where neither grows, into the smaller. */
static uint32_t find_neighbour(const vd_box_tree *tree, vd_box box) {
    const vd_box_node *nodes = tree->nodes.items;
    uint32_t node = tree->root;
    while (nodes[node].height > 0) {
        double size[2];
        double growth[2];
        for (int i = 0; i < 2; i++) {
            size[i] = girth(nodes[nodes[node].child[i]].box);
            growth[i] = girth(vd_box_union(nodes[nodes[node].child[i]].box, box)) - size[i];
        }
        node = nodes[node].child[growth[0] == growth[1] ? size[1] < size[0] : growth[1] < growth[0]];
    }
    return node;
}

static void attach(vd_box_tree *tree, uint32_t leaf) {
    vd_box_node *nodes = tree->nodes.items;
    if (!tree->root) {
        tree->root = leaf;
        nodes[leaf].parent = 0;
        return;
    }
    uint32_t neighbour = find_neighbour(tree, nodes[leaf].box);
    uint32_t fork = take_node(tree);
    nodes[fork] = (vd_box_node){.parent = nodes[neighbour].parent, .child = {neighbour, leaf}};
    *link_to(tree, neighbour) = fork;
    nodes[neighbour].parent = nodes[leaf].parent = fork;
    mend_upwards(tree, fork);
}

static void detach(vd_box_tree *tree, uint32_t leaf) {
    vd_box_node *nodes = tree->nodes.items;
    uint32_t fork = nodes[leaf].parent;
    if (!fork) {
        tree->root = 0;
        return;
    }
    uint32_t sibling = sibling_of(nodes, leaf);
    *link_to(tree, fork) = sibling;
    nodes[sibling].parent = nodes[fork].parent;
    give_node_back(tree, fork);
    mend_upwards(tree, nodes[sibling].parent);
}

uint32_t vd_box_tree_add(vd_box_tree *tree, vd_box box, void *item) {
    uint32_t leaf = take_node(tree);
    tree->nodes.items[leaf] = (vd_box_node){.box = box, .item = item};
    attach(tree, leaf);
    return leaf;
}

void vd_box_tree_move(vd_box_tree *tree, uint32_t leaf, vd_box box) {
    detach(tree, leaf);
    tree->nodes.items[leaf].box = box;
    attach(tree, leaf);
}

void vd_box_tree_remove(vd_box_tree *tree, uint32_t leaf) {
    detach(tree, leaf);
    give_node_back(tree, leaf);
}

/* The two walks recurse as deep as the tree is high: under 48 levels for any number of leaves. */
static bool visit_below(const vd_box_node *nodes, uint32_t index, const vd_box *box,
                        bool (*visit)(void *user, void *item), void *user) {
    const vd_box_node *node = &nodes[index];
    if (!vd_box_overlaps(node->box, *box)) return true;
    if (node->height == 0) return visit(user, node->item);
    return visit_below(nodes, node->child[0], box, visit, user) && visit_below(nodes, node->child[1], box, visit, user);
}

bool vd_box_tree_visit(const vd_box_tree *tree, vd_box box, bool (*visit)(void *user, void *item), void *user) {
    return !tree->root || visit_below(tree->nodes.items, tree->root, &box, visit, user);
}

static void search_below(const vd_box_node *nodes, uint32_t index, double least_cost, const vd_box_search *search) {
    if (least_cost > search->limit || least_cost == HUGE_VAL) return;
    const vd_box_node *node = &nodes[index];
    if (node->height == 0) {
        search->visit(search->user, node->item);
        return;
    }
    double costs[2];
    for (int i = 0; i < 2; i++) costs[i] = search->least_cost(search->user, nodes[node->child[i]].box);
    int cheaper = costs[1] < costs[0];
    search_below(nodes, node->child[cheaper], costs[cheaper], search);
    search_below(nodes, node->child[!cheaper], costs[!cheaper], search);
}

void vd_box_tree_search(const vd_box_tree *tree, const vd_box_search *search) {
    if (!tree->root) return;
    const vd_box_node *nodes = tree->nodes.items;
    search_below(nodes, tree->root, search->least_cost(search->user, nodes[tree->root].box), search);
}

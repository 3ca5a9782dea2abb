#include "solid/box_tree.h"

enum {
    LEAF_SIZE = 6,
    DEEPEST_SPATIAL_SPLIT = 48, /* Below this, items are just halved, which takes at most 32 more levels. */
    STACK_SIZE = DEEPEST_SPATIAL_SPLIT + 34
};

/* ---- Building ---- */

static vd_vec3 doubled_centre(const vd_box_item *item) {
    return vd_add(item->box.low, item->box.high);
}

/* Moves the items whose centres are below the middle of their widest spread to the front, and counts them. */
static uint32_t partition(vd_box_item *items, uint32_t count) {
    /* A sample finds the spread well enough. */
    vd_box centres = vd_box_empty();
    for (uint32_t i = 0; i < count; i += 1 + count / 32) centres = vd_box_include(centres, doubled_centre(&items[i]));
    vd_vec3 spread = vd_sub(centres.high, centres.low);
    int axis = spread.x >= vd_max(spread.y, spread.z) ? 0 : spread.y >= spread.z ? 1 : 2;
    double middle = vd_component(vd_box_centre(centres), axis);
    uint32_t low = 0;
    for (uint32_t high = count;;) {
        while (low < high && vd_component(doubled_centre(&items[low]), axis) < middle) low++;
        while (low < high && !(vd_component(doubled_centre(&items[high - 1]), axis) < middle)) high--;
        if (low == high) return low;
        vd_box_item moved = items[low];
        items[low++] = items[--high];
        items[high] = moved;
    }
}

static void build_node(const vd_box_tree *tree, uint32_t *node_count, vd_box_node *node, int depth) {
    vd_box_item *items = tree->items + node->first;
    if (node->count <= LEAF_SIZE) {
        node->box = items[0].box;
        for (uint32_t i = 1; i < node->count; i++) node->box = vd_box_union(node->box, items[i].box);
        return;
    }
    uint32_t left = depth < DEEPEST_SPATIAL_SPLIT ? partition(items, node->count) : 0;
    if (left == 0 || left == node->count) left = node->count / 2;
    /* Two items or more in each leaf make no more nodes than items. */
    left = left < 2 ? 2 : left > node->count - 2 ? node->count - 2 : left;
    vd_box_node *children = tree->nodes + *node_count;
    children[0] = (vd_box_node){.first = node->first, .count = left};
    children[1] = (vd_box_node){.first = node->first + left, .count = node->count - left};
    node->first = *node_count;
    node->count = 0;
    *node_count += 2;
    build_node(tree, node_count, &children[0], depth + 1);
    build_node(tree, node_count, &children[1], depth + 1);
    node->box = vd_box_union(children[0].box, children[1].box);
}

bool vd_box_tree_build(vd_arena *arena, vd_box_item *items, size_t count, vd_box_tree *tree) {
    *tree = (vd_box_tree){0};
    if (count == 0) return true;
    *tree = (vd_box_tree){vd_arena_reserve(arena, count, sizeof(vd_box_node)), items};
    if (!tree->nodes) return false;
    uint32_t node_count = 1;
    tree->nodes[0] = (vd_box_node){.count = (uint32_t)count};
    build_node(tree, &node_count, tree->nodes, 0);
    return true;
}

/* ---- One shape against the tree ---- */

typedef bool (*box_test_fn)(const vd_box *box, const void *shape);

static inline bool collect(vdes_context *context, const vd_box_tree *tree, box_test_fn meets, const void *shape,
                           vd_index_array *found) {
    found->count = 0;
    uint32_t stack[STACK_SIZE];
    stack[0] = 0;
    for (int height = tree->nodes != NULL; height > 0;) {
        const vd_box_node *node = &tree->nodes[stack[--height]];
        if (!meets(&node->box, shape)) continue;
        if (node->count == 0) {
            stack[height++] = node->first + 1;
            stack[height++] = node->first;
        }
        for (uint32_t i = 0; i < node->count; i++) {
            const vd_box_item *item = &tree->items[node->first + i];
            if (meets(&item->box, shape) && !vd_array_push(context, found, item->index)) return false;
        }
    }
    return true;
}

static inline bool holds_point(const vd_box *box, const void *point) {
    vd_vec3 at = *(const vd_vec3 *)point;
    /* Without branches, as their outcomes are past predicting. */
    return (at.x >= box->low.x) & (at.x <= box->high.x) & (at.y >= box->low.y) & (at.y <= box->high.y) &
           (at.z >= box->low.z) & (at.z <= box->high.z);
}

bool vd_box_tree_at_point(vdes_context *context, const vd_box_tree *tree, vd_vec3 point, vd_index_array *found) {
    return collect(context, tree, holds_point, &point, found);
}

typedef struct ray {
    vd_vec3 origin;
    vd_vec3 slowness; /* One over each component of the direction. */
} ray;

static inline bool meets_ray(const vd_box *box, const void *shape) {
    const ray *line = shape;
    double enter = 0;
    double leave = HUGE_VAL;
    for (int axis = 0; axis < 3; axis++) {
        double origin = vd_component(line->origin, axis);
        double low = (vd_component(box->low, axis) - origin) * vd_component(line->slowness, axis);
        double high = (vd_component(box->high, axis) - origin) * vd_component(line->slowness, axis);
        enter = vd_max(vd_min(low, high), enter);
        leave = vd_min(vd_max(low, high), leave);
    }
    return enter <= leave;
}

bool vd_box_tree_on_ray(vdes_context *context, const vd_box_tree *tree, vd_vec3 origin, vd_vec3 direction,
                        vd_index_array *found) {
    ray line = {origin, {1 / direction.x, 1 / direction.y, 1 / direction.z}};
    return collect(context, tree, meets_ray, &line, found);
}

static inline bool meets_plane(const vd_box *box, const void *shape) {
    const vd_plane *plane = shape;
    double reach = 0.5 * vd_dot(vd_abs(plane->normal), vd_sub(box->high, box->low));
    return fabs(vd_plane_height(plane, vd_box_centre(*box))) <= reach;
}

bool vd_box_tree_on_plane(vdes_context *context, const vd_box_tree *tree, const vd_plane *plane,
                          vd_index_array *found) {
    return collect(context, tree, meets_plane, plane, found);
}

/* ---- Tree against tree ---- */

typedef struct pair_search {
    const vd_box_tree *first, *second;
    vd_box_pair_fn visit;
    void *user;
} pair_search;

static bool visit_leaves(const pair_search *search, const vd_box_node *a, const vd_box_node *b) {
    for (uint32_t i = a->first; i < a->first + a->count; i++) {
        const vd_box_item *item = &search->first->items[i];
        if (!vd_box_overlaps(item->box, b->box)) continue;
        for (uint32_t j = a == b ? i + 1 : b->first; j < b->first + b->count; j++) {
            const vd_box_item *other = &search->second->items[j];
            if (vd_box_overlaps(item->box, other->box) && !search->visit(search->user, item->index, other->index))
                return false;
        }
    }
    return true;
}

static double girth(const vd_box *box) {
    vd_vec3 size = vd_sub(box->high, box->low);
    return size.x + size.y + size.z;
}

static bool visit_nodes(const pair_search *search, const vd_box_node *a, const vd_box_node *b) {
    if (!vd_box_overlaps(a->box, b->box)) return true;
    if (a->count && b->count) return visit_leaves(search, a, b);
    if (a->count || (!b->count && girth(&b->box) > girth(&a->box))) {
        const vd_box_node *children = search->second->nodes + b->first;
        return visit_nodes(search, a, children) && visit_nodes(search, a, children + 1);
    }
    const vd_box_node *children = search->first->nodes + a->first;
    if (a != b) return visit_nodes(search, children, b) && visit_nodes(search, children + 1, b);
    return visit_nodes(search, children, children) && visit_nodes(search, children + 1, children + 1) &&
           visit_nodes(search, children, children + 1);
}

bool vd_box_tree_pairs(const vd_box_tree *first, const vd_box_tree *second, vd_box_pair_fn visit, void *user) {
    pair_search search = {first, second, visit, user};
    return !first->nodes || !second->nodes || visit_nodes(&search, first->nodes, second->nodes);
}

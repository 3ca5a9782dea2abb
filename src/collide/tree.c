/* Builds the tree from the top: each box's triangles are split in that box's own frame into up to eight clusters, and
 * each cluster gets a box of its own. */
#include "collide/tree.h"

#include "base/memory.h"
#include "collide/split.h"

/* Below this depth sets are halved whatever their shape, so that no query recurses far. */
#define FREE_DEPTH 20
#define REPORT_TRIANGLES 4096

/* From this size on, the children of the root are built in parallel. */
#define PARALLEL_TRIANGLES 2048

/* A node and a leaf before they are copied to aligned blocks of their final size. */
typedef struct draft_node {
    vd_oriented_box boxes[VD_WIDTH];
    vd_link links[VD_WIDTH];
    int count;
} draft_node;

/* What is under one box, with links that count from its own first node and leaf. */
typedef struct subtree {
    vd_cluster whole;
    vd_oriented_box box;
    vd_link link;
    VD_ARRAY(draft_node) nodes;
    VD_ARRAY(vd_cluster) leaves;
    uint32_t first_node, first_leaf; /* In the finished tree. */
} subtree;

typedef struct builder {
    vdes_context *context;
    vd_monitor *monitor;
    vd_tree *tree;
    vd_float_triangle *triangles;
    vd_oriented_box top;
    subtree subtrees[VD_WIDTH];
    int subtree_count;
} builder;

/* The most that each child of a node should hold, so that the nodes at the bottom, which are most, come out full. */
static uint32_t child_capacity(uint32_t count) {
    uint64_t capacity = VD_WIDTH;
    while (capacity * VD_WIDTH < count) capacity *= VD_WIDTH;
    return (uint32_t)capacity;
}

/* The cluster that is most worth splitting, or -1. */
static int next_to_split(const vd_cluster *clusters, int count, uint32_t capacity) {
    int chosen = -1;
    float greatest = -1;
    for (int i = 0; i < count; i++) {
        uint32_t size = clusters[i].count;
        bool makes_two_leaves = size > VD_WIDTH && size <= 2 * VD_WIDTH;
        float weight = clusters[i].area * (float)size;
        if ((size <= capacity && !makes_two_leaves) || weight <= greatest) continue;
        greatest = weight;
        chosen = i;
    }
    return chosen;
}

static int split_children(vd_cluster whole, const vd_oriented_box *box, const vd_float_triangle *triangles, int depth,
                          vd_cluster clusters[VD_WIDTH]) {
    vd_box_frame frame = vd_box_frame_of(box->axis);
    for (uint32_t i = 0; i < whole.count; i++)
        whole.extents[i] = vd_extent_of_triangle(&triangles[whole.indices[i]], &frame);
    uint32_t capacity = child_capacity(whole.count);
    clusters[0] = whole;
    int count = 1;
    while (count < VD_WIDTH) {
        int chosen = next_to_split(clusters, count, capacity);
        if (chosen < 0) break;
        clusters[count++] = vd_cluster_split(&clusters[chosen], depth > FREE_DEPTH);
    }
    return count;
}

static vdes_status build_under(const builder *b, subtree *into, vd_cluster whole, const vd_oriented_box *box, int depth,
                               vd_link *link, vdes_error *error) {
    if (whole.count <= VD_WIDTH) {
        *link = (vd_link)into->leaves.count << 4 | whole.count;
        return vd_array_push(b->context, &into->leaves, whole) ? VDES_OK : vd_fail_memory(error);
    }
    if (whole.count > REPORT_TRIANGLES && !vd_monitor_poll(b->monitor)) return vd_fail_cancelled(error);
    size_t index = into->nodes.count;
    *link = (vd_link)index << 4;
    draft_node node = {0};
    if (!vd_array_push(b->context, &into->nodes, node)) return vd_fail_memory(error);
    vd_cluster clusters[VD_WIDTH];
    node.count = split_children(whole, box, b->triangles, depth, clusters);
    for (int i = 0; i < node.count; i++) {
        node.boxes[i] = vd_box_fit(b->triangles, clusters[i].indices, clusters[i].count, box);
        VD_TRY(build_under(b, into, clusters[i], &node.boxes[i], depth + 1, &node.links[i], error));
    }
    into->nodes.items[index] = node;
    return VDES_OK;
}

static vdes_status build_subtree(void *data, size_t index, vdes_error *error) {
    builder *b = data;
    subtree *own = &b->subtrees[index];
    own->box = b->subtree_count == 1 ? b->top : vd_box_fit(b->triangles, own->whole.indices, own->whole.count, &b->top);
    return build_under(b, own, own->whole, &own->box, 1, &own->link, error);
}

static vd_link final_link(const subtree *of, vd_link link) {
    return link + ((vd_link_triangles(link) ? of->first_leaf : of->first_node) << 4);
}

static void pack_node(const draft_node *draft, const subtree *of, vd_node *node) {
    static const vd_oriented_box unused = {.half = {-1e30F, -1e30F, -1e30F}};
    for (int lane = 0; lane < VD_WIDTH; lane++) {
        const vd_oriented_box *box = lane < draft->count ? &draft->boxes[lane] : &unused;
        vd_points8_set(&node->boxes.centre, lane, box->centre);
        for (int i = 0; i < 3; i++) {
            vd_points8_set(&node->boxes.axis[i], lane, box->axis[i]);
            node->boxes.half[i][lane] = box->half[i];
        }
        node->links[lane] = of ? final_link(of, draft->links[lane]) : draft->links[lane];
    }
}

static void pack_leaf(const vd_cluster *cluster, const vd_float_triangle *triangles, vd_leaf *leaf) {
    for (int lane = 0; lane < VD_WIDTH; lane++) {
        uint32_t index = cluster->indices[(uint32_t)lane < cluster->count ? lane : 0];
        leaf->triangles[lane] = index;
        for (int k = 0; k < 3; k++) vd_points8_set(&leaf->corner[k], lane, triangles[index].corner[k]);
    }
}

static vdes_status pack_subtree(void *data, size_t index, vdes_error *error) {
    (void)error;
    const builder *b = data;
    const subtree *own = &b->subtrees[index];
    for (size_t i = 0; i < own->nodes.count; i++)
        pack_node(&own->nodes.items[i], own, &b->tree->nodes[own->first_node + i]);
    for (size_t i = 0; i < own->leaves.count; i++)
        pack_leaf(&own->leaves.items[i], b->triangles, &b->tree->leaves[own->first_leaf + i]);
    return VDES_OK;
}

/* One subtree hangs from the first node, and several from a root of their own. */
static vdes_status pack(builder *b, vdes_error *error) {
    uint32_t head_count = b->subtree_count == 1 ? 1 : 2;
    uint32_t node_count = head_count;
    uint32_t leaf_count = 0;
    draft_node root = {.count = b->subtree_count};
    for (int i = 0; i < b->subtree_count; i++) {
        subtree *own = &b->subtrees[i];
        own->first_node = node_count;
        own->first_leaf = leaf_count;
        node_count += (uint32_t)own->nodes.count;
        leaf_count += (uint32_t)own->leaves.count;
        root.boxes[i] = own->box;
        root.links[i] = final_link(own, own->link);
    }
    vd_tree *tree = b->tree;
    tree->nodes = vd_allocate_aligned(b->context, node_count, sizeof(vd_node));
    tree->leaves = vd_allocate_aligned(b->context, leaf_count, sizeof(vd_leaf));
    if (!tree->nodes || !tree->leaves) return vd_fail_memory(error);
    if (head_count == 2) pack_node(&(draft_node){{b->top}, {1 << 4}, 1}, NULL, tree->nodes);
    pack_node(&root, NULL, &tree->nodes[head_count - 1]);
    return vd_parallel_for(b->context, (size_t)b->subtree_count, pack_subtree, b, b->monitor, NULL, error);
}

static vdes_status build(builder *b, const vdes_mesh *mesh, vd_cluster whole, vdes_error *error) {
    double radius_squared = 0;
    for (uint32_t i = 0; i < whole.count; i++) {
        whole.indices[i] = i;
        for (int k = 0; k < 3; k++) {
            vd_vec3 offset = vd_sub(mesh->vertices[mesh->triangles[i].corner[k]], b->tree->middle);
            b->triangles[i].corner[k] = vd_narrow(offset);
            radius_squared = vd_max(radius_squared, vd_length_squared(offset));
        }
    }
    b->tree->radius = sqrt(radius_squared);

    static const vd_oriented_box own_axes = {.axis = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    b->top = vd_box_fit(b->triangles, whole.indices, whole.count, &own_axes);
    vd_cluster clusters[VD_WIDTH] = {whole};
    b->subtree_count = whole.count < PARALLEL_TRIANGLES ? 1 : split_children(whole, &b->top, b->triangles, 0, clusters);
    for (int i = 0; i < b->subtree_count; i++) b->subtrees[i].whole = clusters[i];
    VD_TRY(vd_parallel_for(b->context, (size_t)b->subtree_count, build_subtree, b, b->monitor, "building a search tree",
                           error));
    return pack(b, error);
}

vdes_status vd_tree_build(vdes_context *context, const vdes_mesh *mesh, vd_monitor *monitor, vd_tree *tree,
                          vdes_error *error) {
    uint32_t count = mesh->info.triangle_count;
    builder b = {context, monitor, tree, .triangles = vd_allocate(context, count, sizeof *b.triangles)};
    vd_cluster whole = {vd_allocate(context, count, sizeof *whole.indices),
                        vd_allocate_aligned(context, count, sizeof *whole.extents), count, 0};
    *tree = (vd_tree){.middle = vd_box_centre(vd_mesh_box(mesh))};
    vdes_status status =
        b.triangles && whole.indices && whole.extents ? build(&b, mesh, whole, error) : vd_fail_memory(error);
    if (status != VDES_OK) vd_tree_free(context, tree);
    vd_free(context, b.triangles);
    vd_free(context, whole.indices);
    vd_free(context, whole.extents);
    for (int i = 0; i < b.subtree_count; i++) {
        vd_array_free(context, &b.subtrees[i].nodes);
        vd_array_free(context, &b.subtrees[i].leaves);
    }
    return status;
}

void vd_tree_free(vdes_context *context, vd_tree *tree) {
    vd_free(context, tree->nodes);
    vd_free(context, tree->leaves);
    tree->nodes = NULL;
    tree->leaves = NULL;
}

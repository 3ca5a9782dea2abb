/* Builds the tree from the top: each box's triangles are split in that box's own frame into up to eight clusters, and
 * each cluster gets a box of its own. */
#include "collide/tree.h"

#include "base/memory.h"
#include "collide/split.h"

/* Below this depth sets are halved whatever their shape, so that no query recurses far. */
#define FREE_DEPTH 20
#define REPORT_TRIANGLES 4096

/* A node and a leaf before they are copied to aligned blocks of their final size. */
typedef struct draft_node {
    vd_oriented_box boxes[VD_WIDTH];
    vd_link links[VD_WIDTH];
    int count;
} draft_node;

typedef struct builder {
    vdes_context *context;
    vd_monitor *monitor;
    vdes_error *error;
    uint32_t triangle_count;
    vd_float_triangle *triangles;
    uint32_t *indices;
    vd_extent *extents;
    VD_ARRAY(draft_node) nodes;
    VD_ARRAY(vd_cluster) leaves;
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

static vdes_status build_under(builder *b, vd_cluster whole, const vd_oriented_box *box, int depth, vd_link *link) {
    if (whole.count <= VD_WIDTH) {
        *link = (vd_link)b->leaves.count << 4 | whole.count;
        return vd_array_push(b->context, &b->leaves, whole) ? VDES_OK : vd_fail_memory(b->error);
    }
    if (depth == 0 || whole.count > REPORT_TRIANGLES) {
        double done = (double)(whole.indices - b->indices) / b->triangle_count;
        if (!vd_monitor_report(b->monitor, "building a search tree", done)) return vd_fail_cancelled(b->error);
    }
    size_t index = b->nodes.count;
    *link = (vd_link)index << 4;
    draft_node node = {0};
    if (!vd_array_push(b->context, &b->nodes, node)) return vd_fail_memory(b->error);
    vd_cluster clusters[VD_WIDTH];
    node.count = split_children(whole, box, b->triangles, depth, clusters);
    for (int i = 0; i < node.count; i++) {
        node.boxes[i] = vd_box_fit(b->triangles, clusters[i].indices, clusters[i].count, box);
        VD_TRY(build_under(b, clusters[i], &node.boxes[i], depth + 1, &node.links[i]));
    }
    b->nodes.items[index] = node;
    return VDES_OK;
}

static void pack_node(const draft_node *draft, vd_node *node) {
    static const vd_oriented_box unused = {.half = {-1e30F, -1e30F, -1e30F}};
    for (int lane = 0; lane < VD_WIDTH; lane++) {
        const vd_oriented_box *box = lane < draft->count ? &draft->boxes[lane] : &unused;
        vd_points8_set(&node->boxes.centre, lane, box->centre);
        for (int i = 0; i < 3; i++) {
            vd_points8_set(&node->boxes.axis[i], lane, box->axis[i]);
            node->boxes.half[i][lane] = box->half[i];
        }
        node->links[lane] = draft->links[lane];
    }
}

static void pack_leaf(const vd_cluster *cluster, const vd_float_triangle *triangles, vd_leaf *leaf) {
    for (int lane = 0; lane < VD_WIDTH; lane++) {
        uint32_t index = cluster->indices[(uint32_t)lane < cluster->count ? lane : 0];
        leaf->triangles[lane] = index;
        for (int k = 0; k < 3; k++) vd_points8_set(&leaf->corner[k], lane, triangles[index].corner[k]);
    }
}

static vdes_status build(builder *b, const vdes_mesh *mesh, vd_tree *tree) {
    double radius_squared = 0;
    for (uint32_t i = 0; i < b->triangle_count; i++) {
        b->indices[i] = i;
        for (int k = 0; k < 3; k++) {
            vd_vec3 offset = vd_sub(mesh->vertices[mesh->triangles[i].corner[k]], tree->middle);
            b->triangles[i].corner[k] = vd_narrow(offset);
            radius_squared = vd_max(radius_squared, vd_length_squared(offset));
        }
    }
    tree->radius = sqrt(radius_squared);

    static const vd_oriented_box own_axes = {.axis = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    draft_node top = {.boxes = {vd_box_fit(b->triangles, b->indices, b->triangle_count, &own_axes)}, .count = 1};
    if (!vd_array_push(b->context, &b->nodes, top)) return vd_fail_memory(b->error);
    VD_TRY(build_under(b, (vd_cluster){b->indices, b->extents, b->triangle_count, 0}, top.boxes, 0, top.links));
    b->nodes.items[0] = top;

    tree->nodes = vd_allocate_aligned(b->context, b->nodes.count, sizeof(vd_node));
    tree->leaves = vd_allocate_aligned(b->context, b->leaves.count, sizeof(vd_leaf));
    if (!tree->nodes || !tree->leaves) return vd_fail_memory(b->error);
    for (size_t i = 0; i < b->nodes.count; i++) pack_node(&b->nodes.items[i], &tree->nodes[i]);
    for (size_t i = 0; i < b->leaves.count; i++) pack_leaf(&b->leaves.items[i], b->triangles, &tree->leaves[i]);
    return VDES_OK;
}

vdes_status vd_tree_build(vdes_context *context, const vdes_mesh *mesh, vd_monitor *monitor, vd_tree *tree,
                          vdes_error *error) {
    uint32_t count = mesh->info.triangle_count;
    builder b = {.context = context, .monitor = monitor, .error = error, .triangle_count = count};
    b.triangles = vd_allocate(context, count, sizeof *b.triangles);
    b.indices = vd_allocate(context, count, sizeof *b.indices);
    b.extents = vd_allocate_aligned(context, count, sizeof *b.extents);
    *tree = (vd_tree){.middle = vd_box_centre(vd_mesh_box(mesh))};
    vdes_status status = b.triangles && b.indices && b.extents ? build(&b, mesh, tree) : vd_fail_memory(error);
    if (status != VDES_OK) vd_tree_free(context, tree);
    vd_free(context, b.triangles);
    vd_free(context, b.indices);
    vd_free(context, b.extents);
    vd_array_free(context, &b.nodes);
    vd_array_free(context, &b.leaves);
    return status;
}

void vd_tree_free(vdes_context *context, vd_tree *tree) {
    vd_free(context, tree->nodes);
    vd_free(context, tree->leaves);
    tree->nodes = NULL;
    tree->leaves = NULL;
}

/* Copying a solved subassembly into the assembly that has an instance of it. */
#include <string.h>

#include "assembly/builder.h"

/* Where a link of the subassembly went. */
typedef struct new_home {
    uint32_t link;
    vd_pose offset;
} new_home;

typedef struct embedding {
    vd_assembly *outer;
    const vd_assembly *inner;
    uint32_t root; /* The node of the instance. */
    uint32_t root_link;
    uint32_t first_leaf;
    new_home *homes;
} embedding;

static const char *dotted(const embedding *e, const char *name) {
    const char *first = e->outer->nodes.items[e->root].name;
    size_t length = strlen(first);
    size_t rest = strlen(name) + 1;
    char *joined = VD_ARENA_NEW(&e->outer->names, char, length + 1 + rest);
    if (!joined) return NULL;
    memcpy(joined, first, length + 1);
    joined[length] = '.';
    memcpy(joined + length + 1, name, rest);
    return joined;
}

/* The fixed links of a flexible subassembly stay with its frame; where it has none, the first does. */
static bool embed_links(embedding *e, bool flexible) {
    bool any_fixed = false;
    for (size_t i = 0; i < e->inner->links.count; i++) any_fixed |= e->inner->links.items[i].fixed;
    for (size_t i = 0; i < e->inner->links.count; i++) {
        vd_rigid_link link = e->inner->links.items[i];
        vd_rigid_link *frame = &e->outer->links.items[e->root_link];
        if (!flexible || link.fixed || (!any_fixed && i == 0)) {
            e->homes[i] = (new_home){e->root_link, link.pose};
            vd_transform into_frame = vd_transform_from_pose(link.pose);
            if (link.box.low.x <= link.box.high.x)
                frame->box = vd_box_union(frame->box, vd_transform_box(&into_frame, link.box));
            continue;
        }
        e->homes[i] = (new_home){(uint32_t)e->outer->links.count, vd_pose_identity()};
        link.node += e->root + 1;
        link.pose = vd_pose_compose(frame->pose, link.pose);
        if (!vd_array_push(e->outer->names.context, &e->outer->links, link)) return false;
    }
    return true;
}

/* Where the leaf's link is merged into another, the solver can no longer tell how the leaf comes off. */
static bool embed_leaf(embedding *e, vd_node *node) {
    vd_leaf leaf = e->inner->leaves.items[node->leaf];
    if (node->link == e->root_link) {
        node->way_out = vd_quat_apply(vd_quat_conjugate(leaf.pose.rotation), vd_vec_load(leaf.state.free_direction));
        node->out_either_way = leaf.state.either_way;
    }
    node->leaf += e->first_leaf;
    leaf.name = node->name;
    leaf.node += e->root + 1;
    leaf.fixed &= e->outer->links.items[e->root_link].fixed;
    if (!vd_array_push(e->outer->names.context, &e->outer->leaves, leaf)) return false;
    vd_part_retain(leaf.part);
    return true;
}

static bool embed_nodes(embedding *e) {
    for (size_t i = 0; i < e->inner->nodes.count; i++) {
        vd_node node = e->inner->nodes.items[i];
        const new_home *home = &e->homes[node.link];
        node.name = dotted(e, node.name);
        node.parent = node.parent == VDES_NO_INDEX ? e->root : e->root + 1 + node.parent;
        node.link = home->link;
        node.offset = vd_pose_compose(home->offset, node.offset);
        if (!node.name || (node.leaf != VDES_NO_INDEX && !embed_leaf(e, &node)) ||
            !vd_array_push(e->outer->names.context, &e->outer->nodes, node))
            return false;
    }
    return true;
}

static void rehome(const embedding *e, vdes_link *link, vdes_datum *datum) {
    const new_home *home = &e->homes[*link - 1];
    *link = home->link + 1;
    *datum = vd_datum_moved(datum, home->offset);
}

static bool embed_mates(embedding *e) {
    for (size_t i = 0; i < e->inner->mates.count; i++) {
        vd_applied_mate mate = e->inner->mates.items[i];
        mate.name = dotted(e, mate.name);
        for (int side = 0; side < 2; side++) {
            mate.nodes[side] += e->root + 1;
            if (mate.leaves[side] != VDES_NO_INDEX) mate.leaves[side] += e->first_leaf;
        }
        rehome(e, &mate.info.a, &mate.info.datum_a);
        rehome(e, &mate.info.b, &mate.info.datum_b);
        if (!mate.name || !vd_array_push(e->outer->names.context, &e->outer->mates, mate)) return false;
    }
    return true;
}

bool vd_assembly_embed(vd_assembly *assembly, const vd_assembly *inner, bool flexible) {
    vdes_context *context = assembly->names.context;
    embedding e = {.outer = assembly,
                   .inner = inner,
                   .root = (uint32_t)assembly->nodes.count - 1,
                   .root_link = (uint32_t)assembly->links.count - 1,
                   .first_leaf = (uint32_t)assembly->leaves.count,
                   .homes = VD_NEW(context, new_home, inner->links.count)};
    if (assembly->solution.outcome != VDES_SOLVE_CONFLICT && inner->solution.outcome != VDES_SOLVED)
        assembly->solution.outcome = inner->solution.outcome;
    bool done = e.homes && embed_links(&e, flexible) && embed_nodes(&e) && embed_mates(&e);
    vd_free(context, e.homes);
    return done;
}

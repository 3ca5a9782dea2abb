/* The instances of a model, block by block. */
#include <string.h>

#include "assembly/builder.h"
#include "mesh/mesh.h"

enum {
    DEEPEST_NESTING = 16,
    MOST_COPIES = 250000 /* Of the instances and mates of subassemblies, which multiply at each level. */
};

static vd_assembly *create(vdes_context *context) {
    vd_assembly *made = VD_NEW(context, vd_assembly, 1);
    if (!made) return NULL;
    made->names.context = context;
    atomic_init(&made->references, 1);
    return made;
}

vd_assembly *vd_assembly_retain(const vd_assembly *assembly) {
    vd_assembly *shared = (vd_assembly *)assembly;
    atomic_fetch_add(&shared->references, 1);
    return shared;
}

void vd_assembly_release(vd_assembly *assembly) {
    if (!assembly || atomic_fetch_sub(&assembly->references, 1) > 1) return;
    vdes_context *context = assembly->names.context;
    for (size_t i = 0; i < assembly->leaves.count; i++) vd_part_release(assembly->leaves.items[i].part);
    vd_array_free(context, &assembly->leaves);
    vd_array_free(context, &assembly->mates);
    vd_array_free(context, &assembly->failures);
    vd_array_free(context, &assembly->nodes);
    vd_array_free(context, &assembly->links);
    vd_map_free(context, &assembly->own_nodes);
    vd_arena_free(&assembly->names);
    vd_free(context, assembly);
}

/* Adds a node, with a link of its own. */
static bool add_node(vd_assembly *assembly, const vd_record *named, uint64_t instance, vd_pose pose) {
    vdes_context *context = assembly->names.context;
    const char *name = vd_record_name(named);
    uint32_t index = (uint32_t)assembly->nodes.count;
    vd_node node = {.name = vd_arena_text(&assembly->names, name, strlen(name)),
                    .instance = instance,
                    .parent = VDES_NO_INDEX,
                    .leaf = VDES_NO_INDEX,
                    .link = (uint32_t)assembly->links.count,
                    .offset = vd_pose_identity()};
    vd_rigid_link link = {index, instance && vd_record_has(named, "fixed"), vd_box_empty(), pose};
    return node.name && vd_array_push(context, &assembly->nodes, node) &&
           vd_array_push(context, &assembly->links, link) &&
           (!instance || vd_map_put(context, &assembly->own_nodes, instance, index));
}

/* Gives the last node its part. */
static bool add_leaf(vd_assembly *assembly, const vd_record *record, const vd_part *part) {
    vd_node *node = &assembly->nodes.items[assembly->nodes.count - 1];
    vd_rigid_link *link = &assembly->links.items[node->link];
    node->leaf = (uint32_t)assembly->leaves.count;
    if (vd_part_mesh(part)) link->box = vd_mesh_box(vd_part_mesh(part));
    vd_leaf leaf = {.name = node->name,
                    .instance = node->instance,
                    .part_id = vd_record_id(record),
                    .node = link->node,
                    .fixed = link->fixed};
    if (!vd_array_push(assembly->names.context, &assembly->leaves, leaf)) return false;
    assembly->leaves.items[node->leaf].part = vd_part_retain(part);
    return true;
}

/* NOLINTBEGIN(misc-no-recursion): to a depth of DEEPEST_NESTING */
static vdes_status fill(vd_assembly_builder *builder, const vd_record *block, vd_assembly *assembly);

static vdes_status build_block(vd_assembly_builder *builder, const vd_record *block) {
    uint64_t id = vd_record_id(block);
    if (vd_map_get(&builder->block_indices, id) != VDES_NO_INDEX) return VDES_OK;
    vd_assembly *assembly = create(builder->context);
    if (!assembly || !vd_array_push(builder->context, &builder->blocks, (vd_block_result){assembly, 1, false})) {
        vd_assembly_release(assembly);
        return vd_fail_memory(&builder->error);
    }
    if (!vd_map_put(builder->context, &builder->block_indices, id, (uint32_t)builder->blocks.count - 1))
        return vd_fail_memory(&builder->error);
    builder->depth++;
    VD_TRY(fill(builder, block, assembly));
    builder->depth--;
    vd_builder_block(builder, id)->finished = true;
    return VDES_OK;
}

static vdes_status fail_too_deep(vd_assembly_builder *builder, const vd_record *instance) {
    return vd_fail_at_key(&builder->error, instance, "of", VDES_ERROR_LIMIT, "subassemblies nest at most %d deep",
                          DEEPEST_NESTING);
}

static vdes_status add_subassembly(vd_assembly_builder *builder, vd_assembly *assembly, const vd_record *instance,
                                   const vd_record *block, vd_pose pose) {
    if (builder->depth >= DEEPEST_NESTING) return fail_too_deep(builder, instance);
    VD_TRY(build_block(builder, block));
    const vd_block_result *inner = vd_builder_block(builder, vd_record_id(block));
    if (!inner->finished)
        return vd_fail_at_key(&builder->error, instance, "of", VDES_ERROR_MODEL, "the assembly `%s` would hold itself",
                              vd_record_name(block));
    if (builder->depth + inner->height > DEEPEST_NESTING) return fail_too_deep(builder, instance);
    size_t copies = inner->assembly->nodes.count + inner->assembly->mates.count;
    if (builder->copied + copies > MOST_COPIES)
        return vd_fail_at_key(&builder->error, instance, "of", VDES_ERROR_LIMIT,
                              "subassemblies expand to at most %d instances and mates", MOST_COPIES);
    builder->copied += copies;
    if (assembly != builder->top) {
        vd_block_result *outer = vd_builder_block(builder, vd_record_id(vd_record_parent(instance)));
        if (outer->height <= inner->height) outer->height = inner->height + 1;
    }
    if (!add_node(assembly, instance, vd_record_id(instance), pose)) return vd_fail_memory(&builder->error);
    assembly->nodes.items[assembly->nodes.count - 1].block = vd_record_id(block);
    return vd_assembly_embed(assembly, inner->assembly, vd_record_has(instance, "flexible"))
               ? VDES_OK
               : vd_fail_memory(&builder->error);
}

static vdes_status add_instance(vd_assembly_builder *builder, vd_assembly *assembly, const vd_record *instance) {
    vdes_error *error = &builder->error;
    const vd_record *of;
    vd_pose pose;
    VD_TRY(vd_record_target(instance, "of", &of, error));
    VD_TRY(vd_placement_read(instance, &pose, error));
    if (!(vd_length(pose.position) <= 1e30))
        return vd_fail_at_key(error, instance, "at", VDES_ERROR_LIMIT, "the position is beyond 1e30");
    if (vd_record_is(of, "assembly")) return add_subassembly(builder, assembly, instance, of, pose);
    if (vd_record_has(instance, "flexible"))
        return vd_fail_at_key(error, instance, "flexible", VDES_ERROR_MODEL, "only a subassembly can be flexible");
    const vd_part *part = builder->parts->find(builder->parts->user, of);
    if (!part) return vd_fail_at_key(error, instance, "of", VDES_ERROR_MODEL, "the part has not been built");
    return add_node(assembly, instance, vd_record_id(instance), pose) && add_leaf(assembly, of, part)
               ? VDES_OK
               : vd_fail_memory(error);
}

typedef vdes_status (*record_adder)(vd_assembly_builder *, vd_assembly *, const vd_record *);

/* A record that cannot be added is listed as a failure. */
static vdes_status add_each(vd_assembly_builder *builder, const vd_record *block, const char *kind, record_adder add,
                            vd_assembly *assembly) {
    for (const vd_record *record = vd_record_first(block); record; record = vd_record_next(record)) {
        if (!vd_record_is(record, kind)) continue;
        vdes_status status = vd_record_check(record, &builder->error);
        if (status == VDES_OK) status = add(builder, assembly, record);
        if (vd_is_fatal(status)) return status;
        if (status != VDES_OK && !vd_array_push(builder->context, &builder->top->failures,
                                                (vd_part_failure){vd_record_id(record), builder->error}))
            return vd_fail_memory(&builder->error);
    }
    return VDES_OK;
}

static vdes_status fill(vd_assembly_builder *builder, const vd_record *block, vd_assembly *assembly) {
    VD_TRY(add_each(builder, block, "instance", add_instance, assembly));
    VD_TRY(add_each(builder, block, "mate", vd_builder_add_mate, assembly));
    return vd_assembly_solve(assembly, builder->progress, &builder->error);
}
/* NOLINTEND(misc-no-recursion) */

static bool show_each_part(vd_assembly_builder *builder, const vd_record *top) {
    for (const vd_record *record = vd_record_first(top); record; record = vd_record_next(record)) {
        const vd_part *part = vd_record_is(record, "part") ? builder->parts->find(builder->parts->user, record) : NULL;
        if (part && !(add_node(builder->top, record, 0, vd_pose_identity()) && add_leaf(builder->top, record, part)))
            return false;
    }
    return true;
}

static vdes_status build(vd_assembly_builder *builder, const vd_record *top) {
    bool has_instances = false;
    for (const vd_record *record = vd_record_first(top); record; record = vd_record_next(record))
        has_instances |= vd_record_is(record, "instance");
    if (!has_instances && !show_each_part(builder, top)) return vd_fail_memory(&builder->error);
    VD_TRY(fill(builder, top, builder->top));

    /* A fault in a block shows before the block has an instance. */
    for (const vd_record *record = vd_record_first(top); record; record = vd_record_next(record))
        if (vd_record_is(record, "assembly")) VD_TRY(build_block(builder, record));
    return VDES_OK;
}

vdes_status vd_assembly_build(vdes_context *context, const vd_model *model, const vd_part_lookup *parts,
                              const vdes_progress *progress, vd_assembly **assembly, vdes_error *error) {
    vd_assembly_builder builder = {.context = context,
                                   .parts = parts,
                                   .progress = progress,
                                   .top = create(context),
                                   .extents = {.arena = {.context = context}}};
    vdes_status status = builder.top ? build(&builder, vd_model_top(model)) : vd_fail_memory(&builder.error);
    for (size_t i = 0; i < builder.blocks.count; i++) vd_assembly_release(builder.blocks.items[i].assembly);
    vd_array_free(context, &builder.blocks);
    vd_map_free(context, &builder.block_indices);
    vd_extent_cache_free(&builder.extents);
    if (status == VDES_OK) {
        *assembly = builder.top;
        return VDES_OK;
    }
    vd_assembly_release(builder.top);
    if (error) *error = builder.error;
    return status;
}

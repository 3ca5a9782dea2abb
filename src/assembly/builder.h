/* Building an assembly from records. Each `assembly` block is built and solved once, as an assembly of its own, and
 * then copied into each that has an instance of it. */
#ifndef VD_ASSEMBLY_BUILDER_H
#define VD_ASSEMBLY_BUILDER_H

#include "assembly/assembly.h"
#include "assembly/datums.h"

typedef struct vd_block_result {
    vd_assembly *assembly;
    uint32_t height; /* The levels of subassemblies in it, with itself. */
    bool finished;
} vd_block_result;

typedef struct vd_assembly_builder {
    vdes_context *context;
    const vd_part_lookup *parts;
    const vdes_progress *progress;
    vd_assembly *top; /* It lists the failures of all. */
    VD_ARRAY(vd_block_result) blocks;
    vd_map block_indices; /* By id. */
    vd_extent_cache extents;
    size_t copied; /* Instances and mates of subassemblies, so far. */
    uint32_t depth;
    vdes_error error;
} vd_assembly_builder;

/* The assembly of a block that has been started. */
static inline vd_block_result *vd_builder_block(const vd_assembly_builder *builder, uint64_t id) {
    return &builder->blocks.items[vd_map_get(&builder->block_indices, id)];
}

/* Appends the mate of a record to the assembly of its block, whose instances are all there. */
vdes_status vd_builder_add_mate(vd_assembly_builder *builder, vd_assembly *assembly, const vd_record *record);

/* Appends the content of `inner` under the last node. Unless it is `flexible`, all of it moves with that node. False
 * where memory runs out. */
bool vd_assembly_embed(vd_assembly *assembly, const vd_assembly *inner, bool flexible);

/* Gives the leaves their degrees, and the assembly its base and removals. False where memory runs out. */
bool vd_assembly_count_degrees(vd_assembly *assembly);

/* Solves the mates, and works out the poses, states and degrees of the leaves. */
vdes_status vd_assembly_solve(vd_assembly *assembly, const vdes_progress *progress, vdes_error *error);

#endif

/* An assembly: where each part of a model stands once its instances are expanded and its mates are solved. */
#ifndef VD_ASSEMBLY_ASSEMBLY_H
#define VD_ASSEMBLY_ASSEMBLY_H

#include <stdatomic.h>
#include <vdes/mate.h>

#include "base/map.h"
#include "part/part.h"

/* Of the kinds "instance", "assembly" and "mate". */
extern const vd_class vd_assembly_classes[];

/* Gives what was built from a `part` record. */
typedef struct vd_part_lookup {
    const vd_part *(*find)(void *user, const vd_record *part);
    void *user;
} vd_part_lookup;

/* A part where it stands. */
typedef struct vd_leaf {
    const char *name;  /* Its instance's, after those of the subassemblies that hold it: "left.bolt". */
    uint64_t instance; /* 0 in a model without instances. */
    uint64_t part_id;
    vd_part *part; /* Its mesh is NULL where it has no material. */
    vd_pose pose;
    uint32_t node;
    bool fixed;            /* It is `fixed`, and so is each instance that holds it. */
    vdes_link_state state; /* In the world frame. A part of a rigid subassembly has the freedom of the whole. */
} vd_leaf;

/* A mate record; that of a subassembly comes once for each instance. */
typedef struct vd_applied_mate {
    const char *name; /* Dotted like a leaf's. */
    uint64_t id;
    int32_t kind;
    uint32_t leaves[2]; /* Of `a` and `b`; VDES_NO_INDEX for the frame of a subassembly. */
    uint32_t faces[2];  /* In their meshes; VDES_NO_INDEX where it holds no face. */
    uint32_t nodes[2];
    vdes_mate_info info; /* Each link is an index plus one. They are equal inside a rigid subassembly. */
    vdes_mate_state state;
} vd_applied_mate;

/* An instance of a part or of a subassembly. The nodes of a subassembly follow its own. */
typedef struct vd_node {
    const char *name;
    uint64_t instance;
    uint64_t block;  /* The `assembly` record that it is an instance of, or 0. */
    uint32_t parent; /* VDES_NO_INDEX at the top. */
    uint32_t leaf;   /* VDES_NO_INDEX for a subassembly. */
    uint32_t link;
    vd_pose offset;      /* From its own frame into its link's. */
    vd_vec3 way_out;     /* In its own frame: the free direction that it has within its link, or zero. */
    bool out_either_way; /* The opposite is as good. */
} vd_node;

/* What moves as one: a part, or a rigid subassembly. Its frame is that of its first node. */
typedef struct vd_rigid_link {
    uint32_t node;
    bool fixed;
    vd_box box;
    vd_pose pose;
} vd_rigid_link;

/* It never changes, keeps no pointer into the model, and is shared by counting references. Lists are in the order of
 * the file. */
typedef struct vd_assembly {
    VD_ARRAY(vd_leaf) leaves;
    VD_ARRAY(vd_applied_mate) mates;
    VD_ARRAY(vd_part_failure) failures; /* Instances and mates that are left out, each with its place and reason. */
    vdes_solution solution;             /* Where mates are not solved, the parts beside them stand as they are put. */
    uint32_t base;                      /* The largest of the fixed leaves, or VDES_NO_INDEX. */
    uint32_t *removals; /* The mated leaves, in an order in which each has degree zero once those before it are gone. */
    uint32_t removal_count;
    VD_ARRAY(vd_node) nodes;
    VD_ARRAY(vd_rigid_link) links;
    vd_map own_nodes; /* By id, those of the instances that no subassembly holds. */
    vd_arena names;
    atomic_uint references;
} vd_assembly;

/* Only memory and cancellation fail the call. The result depends on the records alone, and not on earlier results, so
 * that every copy of a model agrees. */
vdes_status vd_assembly_build(vdes_context *context, const vd_model *model, const vd_part_lookup *parts,
                              const vdes_progress *progress, vd_assembly **assembly, vdes_error *error);
vd_assembly *vd_assembly_retain(const vd_assembly *assembly);
void vd_assembly_release(vd_assembly *assembly);

/* Makes a mechanism of the links where they stand, and of the mates between them. `handles` may be NULL, or gets one
 * for each mate, which is zero for a mate inside a link. */
vdes_status vd_assembly_create_mechanism(const vd_assembly *assembly, vdes_mechanism **mechanism, vdes_mate *handles,
                                         vdes_error *error);

static inline vd_pose vd_node_pose(const vd_assembly *assembly, uint32_t index) {
    const vd_node *node = &assembly->nodes.items[index];
    const vd_rigid_link *link = &assembly->links.items[node->link];
    return link->node == index ? link->pose : vd_pose_compose(link->pose, node->offset);
}

#endif

/* Solving an assembly's mates, and what follows for each of its parts. */
#include "assembly/builder.h"

static vdes_status add_link(vdes_mechanism *mechanism, const vd_rigid_link *link, vdes_error *error) {
    vdes_link_info info = {
        .struct_size = sizeof info, .flags = link->fixed ? VDES_LINK_FIXED : 0, .pose = vd_pose_public(link->pose)};
    if (link->box.low.x <= link->box.high.x && vd_box_diagonal(link->box) + vd_length(link->box.low) < 1e29) {
        vd_vec_store(info.centre, vd_box_centre(link->box));
        info.size = vd_box_diagonal(link->box) / 2;
    }
    vdes_link added;
    return vdes_mechanism_add_link(mechanism, &info, &added, error);
}

vdes_status vd_assembly_create_mechanism(const vd_assembly *assembly, vdes_mechanism **mechanism, vdes_mate *handles,
                                         vdes_error *error) {
    vdes_mechanism *made;
    VD_TRY(vdes_mechanism_create(assembly->names.context, &made, error));
    vdes_status status = VDES_OK;
    for (size_t i = 0; status == VDES_OK && i < assembly->links.count; i++)
        status = add_link(made, &assembly->links.items[i], error);
    for (size_t i = 0; status == VDES_OK && i < assembly->mates.count; i++) {
        const vdes_mate_info *info = &assembly->mates.items[i].info;
        vdes_mate handle = 0;
        if (info->a != info->b) status = vdes_mechanism_add_mate(made, info, &handle, error);
        if (handles) handles[i] = handle;
    }
    if (status == VDES_OK)
        *mechanism = made;
    else
        vdes_mechanism_destroy(made);
    return status;
}

static void read_links(vd_assembly *assembly, const vdes_mechanism *mechanism) {
    vdes_link_state state = {.struct_size = sizeof state};
    for (size_t i = 0; i < assembly->links.count; i++)
        if (vdes_mechanism_get_link(mechanism, i + 1, &state, NULL) == VDES_OK)
            assembly->links.items[i].pose = vd_pose_load(&state.pose);

    uint32_t last_link = VDES_NO_INDEX;
    for (size_t i = 0; i < assembly->leaves.count; i++) {
        vd_leaf *leaf = &assembly->leaves.items[i];
        const vd_node *node = &assembly->nodes.items[leaf->node];
        if (node->link != last_link) vdes_mechanism_get_link(mechanism, node->link + 1U, &state, NULL);
        last_link = node->link;
        leaf->pose = vd_node_pose(assembly, leaf->node);
        leaf->state = state;
        leaf->state.pose = vd_pose_public(leaf->pose);
        leaf->state.degree = 0;
        if (vd_length(node->way_out) == 0) continue;
        vd_vec_store(leaf->state.free_direction, vd_quat_apply(leaf->pose.rotation, node->way_out));
        leaf->state.either_way = node->out_either_way;
    }
}

static void read_mates(vd_assembly *assembly, const vdes_mechanism *mechanism, const vdes_mate *handles) {
    vdes_solution *solution = &assembly->solution;
    solution->redundant_count = solution->conflict_count = 0;
    for (size_t i = 0; i < assembly->mates.count; i++) {
        vdes_mate_state *state = &assembly->mates.items[i].state;
        state->struct_size = sizeof *state;
        if (handles[i]) vdes_mechanism_get_mate(mechanism, handles[i], state, NULL);
        solution->redundant_count += (state->flags & VDES_MATE_REDUNDANT) != 0;
        solution->conflict_count += (state->flags & VDES_MATE_IN_CONFLICT) != 0;
    }
}

vdes_status vd_assembly_solve(vd_assembly *assembly, const vdes_progress *progress, vdes_error *error) {
    vdes_context *context = assembly->names.context;
    vdes_mate *handles = VD_NEW(context, vdes_mate, assembly->mates.count);
    if (!handles) return vd_fail_memory(error);
    int32_t inner_status = assembly->solution.outcome;
    assembly->solution.struct_size = sizeof assembly->solution;
    vdes_mechanism *mechanism = NULL;
    vdes_status status = vd_assembly_create_mechanism(assembly, &mechanism, handles, error);
    if (status == VDES_OK) status = vdes_mechanism_solve(mechanism, progress, &assembly->solution, error);
    if (status == VDES_OK) {
        if (inner_status != VDES_SOLVED && assembly->solution.outcome != VDES_SOLVE_CONFLICT)
            assembly->solution.outcome = inner_status;
        read_links(assembly, mechanism);
        read_mates(assembly, mechanism, handles);
        if (!vd_assembly_count_degrees(assembly)) status = vd_fail_memory(error);
    }
    vdes_mechanism_destroy(mechanism);
    vd_free(context, handles);
    return status;
}

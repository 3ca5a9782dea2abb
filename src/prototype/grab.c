/* Dragging the parts of an assembly on a mechanism of its own, and keeping the outcome in the records. */
#include "assembly/spelling.h"
#include "base/sets.h"
#include "mate/mechanism.h"
#include "prototype/assembly.h"

struct vdes_grab {
    vdes_context *context;
    vd_assembly *assembly;
    vdes_mechanism *mechanism;
};

vdes_status vdes_grab_create(const vdes_prototype *prototype, vdes_grab **grab, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(grab, error);
    if (prototype->assembly->solution.outcome != VDES_SOLVED)
        return vd_fail(error, VDES_ERROR_MODEL, "the mates are not met, so nothing can be dragged");
    vdes_grab *made = VD_NEW(prototype->context, vdes_grab, 1);
    if (!made) return vd_fail_memory(error);
    *made = (vdes_grab){prototype->context, vd_assembly_retain(prototype->assembly), NULL};
    vdes_status status = vd_assembly_create_mechanism(made->assembly, &made->mechanism, NULL, error);
    if (status == VDES_OK)
        *grab = made;
    else
        vdes_grab_destroy(made);
    return status;
}

void vdes_grab_destroy(vdes_grab *grab) {
    if (!grab) return;
    vdes_mechanism_destroy(grab->mechanism);
    vd_assembly_release(grab->assembly);
    vd_free(grab->context, grab);
}

static vd_pose link_pose(const vdes_grab *grab, uint32_t link) {
    return grab->mechanism->poses.items[link];
}

static vd_pose node_pose(const vdes_grab *grab, uint32_t index) {
    const vd_node *node = &grab->assembly->nodes.items[index];
    return vd_pose_compose(link_pose(grab, node->link), node->offset);
}

vdes_status vdes_grab_drag(vdes_grab *grab, uint32_t instance, const vdes_drag *drag, vdes_error *error) {
    VD_REQUIRE(grab, error);
    VD_REQUIRE(drag, error);
    VD_TRY(vd_assembly_check_instance(grab->assembly, instance, error));
    vdes_drag full;
    VD_TRY(VD_OPTIONS_READ(vdes_drag, &full, drag, error));
    const vd_node *node = &grab->assembly->nodes.items[grab->assembly->leaves.items[instance].node];
    full.struct_size = sizeof full;
    vd_vec_store(full.grip, vd_pose_apply(node->offset, vd_vec_load(full.grip)));
    if (!(full.flags & VDES_DRAG_POINT)) {
        VD_TRY(vd_pose_check(&full.target, "target", error));
        full.target = vd_pose_public(vd_pose_compose(vd_pose_load(&full.target), vd_pose_invert(node->offset)));
    }
    return vdes_mechanism_drag(grab->mechanism, node->link + 1U, &full, error);
}

vdes_status vdes_grab_get_pose(const vdes_grab *grab, uint32_t instance, vdes_pose *pose, vdes_error *error) {
    VD_REQUIRE(grab, error);
    VD_REQUIRE(pose, error);
    VD_TRY(vd_assembly_check_instance(grab->assembly, instance, error));
    *pose = vd_pose_public(node_pose(grab, grab->assembly->leaves.items[instance].node));
    return VDES_OK;
}

static bool has_moved(const vdes_grab *grab, uint32_t link) {
    vd_pose was = grab->assembly->links.items[link].pose;
    vd_pose is = link_pose(grab, link);
    return !vd_vec_equal(was.position, is.position) || was.rotation.x != is.rotation.x ||
           was.rotation.y != is.rotation.y || was.rotation.z != is.rotation.z || was.rotation.w != is.rotation.w;
}

/* Links that stood still are kept with the moved ones that they are joined to. From where their records put them, the
 * next solve might otherwise close a loop in another way. `sets` has a place for each link, and one that stands for
 * all that have moved. */
static void join_moved(const vdes_grab *grab, uint32_t *sets) {
    const vd_assembly *assembly = grab->assembly;
    uint32_t count = (uint32_t)assembly->links.count;
    vd_sets_reset(sets, count + 1);
    for (uint32_t i = 0; i < count; i++)
        if (has_moved(grab, i)) vd_sets_join(sets, i, count);
    for (size_t i = 0; i < assembly->mates.count; i++) {
        uint32_t a = (uint32_t)assembly->mates.items[i].info.a - 1;
        uint32_t b = (uint32_t)assembly->mates.items[i].info.b - 1;
        if (!assembly->links.items[a].fixed && !assembly->links.items[b].fixed) vd_sets_join(sets, a, b);
    }
}

static vdes_status write_poses(vdes_prototype *prototype, const vdes_grab *grab, uint32_t *sets, vd_map *uses,
                               vdes_error *error) {
    const vd_assembly *assembly = grab->assembly;
    uint32_t count = (uint32_t)assembly->links.count;
    for (size_t i = 0; i < assembly->nodes.count; i++) {
        uint64_t id = assembly->nodes.items[i].instance;
        if (!vd_map_put(prototype->context, uses, id, vd_map_get(uses, id) == VDES_NO_INDEX ? 1 : 2))
            return vd_fail_memory(error);
    }
    join_moved(grab, sets);
    for (uint32_t i = 0; i < count; i++) {
        const vd_node *node = &assembly->nodes.items[assembly->links.items[i].node];
        if (vd_sets_find(sets, i) != vd_sets_find(sets, count)) continue;
        vdes_pose moved = vd_pose_public(link_pose(grab, i));
        const vd_record *record = node->instance ? vd_model_record(prototype->model, node->instance) : NULL;
        uint32_t shown = node->instance ? VDES_NO_INDEX : vdes_prototype_find_instance(prototype, node->name);
        if (shown != VDES_NO_INDEX) VD_TRY(vdes_prototype_place(prototype, shown, &moved, error));
        if (!record || vd_map_get(uses, node->instance) > 1) continue;
        vd_pose pose = link_pose(grab, i);
        if (node->parent != VDES_NO_INDEX) pose = vd_pose_compose(vd_pose_invert(node_pose(grab, node->parent)), pose);
        VD_TRY(vd_placement_write(prototype->model, record, pose, error));
    }
    return VDES_OK;
}

vdes_status vdes_prototype_keep_poses(vdes_prototype *prototype, const vdes_grab *grab, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(grab, error);
    VD_TRY(vdes_prototype_begin(prototype, error));
    vd_map uses = {0};
    uint32_t *sets = VD_NEW(prototype->context, uint32_t, grab->assembly->links.count + 1);
    vdes_status status = sets ? write_poses(prototype, grab, sets, &uses, error) : vd_fail_memory(error);
    vd_free(prototype->context, sets);
    vd_map_free(prototype->context, &uses);
    return vd_prototype_end_edit(prototype, status, "drag", NULL, error);
}

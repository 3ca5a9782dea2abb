#include "prototype/trial.h"

#include <string.h>

#include "mesh/mesh.h"

/* Solving again moves a part by less than this share of its distance from the origin, or this many radians. */
#define SOLVER_NOISE 1e-12

vdes_status vd_trials_start(vd_trials *trials, vdes_prototype *prototype, const vdes_check_options *options,
                            const vdes_progress *progress) {
    *trials = (vd_trials){.prototype = prototype, .monitor = {.progress = progress}};
    VD_TRY(VD_OPTIONS_READ(vdes_check_options, &trials->options, options, &trials->error));
    trials->options.struct_size = sizeof trials->options;
    VD_TRY(vdes_prototype_rebuild(prototype, progress, &trials->error));
    trials->base = vd_assembly_retain(prototype->assembly);
    for (uint32_t i = 0; i < trials->base->leaves.count; i++) {
        const vd_leaf *leaf = &trials->base->leaves.items[i];
        if (vd_part_mesh(leaf->part) &&
            !vd_name_map_put(prototype->context, &trials->leaves, leaf->name, strlen(leaf->name), i))
            return vd_fail_memory(&trials->error);
    }
    return VDES_OK;
}

vdes_status vd_trials_finish(vd_trials *trials, vdes_status status, vdes_error *error) {
    vd_map_free(trials->prototype->context, &trials->leaves);
    vd_assembly_release(trials->base);
    if (status != VDES_OK && error) *error = trials->error;
    return status;
}

uint32_t vd_trials_find_leaf(const vd_trials *trials, const char *name) {
    return vd_name_map_get(&trials->leaves, name, strlen(name));
}

static vdes_status fail_unmet(vd_trials *trials, const vd_assembly *assembly) {
    vd_text names = {.context = trials->prototype->context};
    for (size_t i = 0; i < assembly->mates.count; i++)
        if (assembly->mates.items[i].state.flags & VDES_MATE_IN_CONFLICT)
            vd_text_format(&names, "%s%s", names.size ? ", " : ": ", assembly->mates.items[i].name);
    vdes_status status = names.failed ? vd_fail_memory(&trials->error)
                                      : vd_fail(&trials->error, VDES_ERROR_MODEL, "the mates cannot be met%s",
                                                names.size ? names.data : "");
    vd_text_free(&names);
    return status;
}

vdes_status vd_trials_rebuild(vd_trials *trials) {
    vdes_prototype *prototype = trials->prototype;
    vdes_progress progress = vd_monitor_nested(&trials->monitor);
    prototype->keeps_failed = false; /* The rollback restores it. */
    VD_TRY(vdes_prototype_rebuild(prototype, &progress, &trials->error));
    const vd_assembly *now = prototype->assembly;
    if (now->solution.outcome != VDES_SOLVED && trials->base->solution.outcome == VDES_SOLVED)
        return fail_unmet(trials, now);
    bool same_parts = now->leaves.count == trials->base->leaves.count;
    for (size_t i = 0; same_parts && i < now->leaves.count; i++)
        same_parts = !vd_part_mesh(now->leaves.items[i].part) == !vd_part_mesh(trials->base->leaves.items[i].part);
    return same_parts ? VDES_OK : vd_fail(&trials->error, VDES_ERROR_MODEL, "a part comes or goes");
}

bool vd_trials_changed(const vd_trials *trials, uint32_t leaf) {
    const vd_leaf *was = &trials->base->leaves.items[leaf];
    const vd_leaf *is = &trials->prototype->assembly->leaves.items[leaf];
    vd_quat turn = vd_quat_multiply(is->pose.rotation, vd_quat_conjugate(was->pose.rotation));
    return vd_part_mesh(was->part) != vd_part_mesh(is->part) ||
           vd_distance(was->pose.position, is->pose.position) > SOLVER_NOISE * vd_length(was->pose.position) ||
           vd_length(vd_quat_to_rotation_vector(turn)) > SOLVER_NOISE;
}

/* Bodies that are `settled` are not checked against each other. */
static vdes_status add_body(vd_trials *trials, vdes_scene *scene, uint32_t index, bool settled) {
    vdes_prototype *prototype = trials->prototype;
    const vd_leaf *leaf = &prototype->assembly->leaves.items[index];
    vd_built_part *built = vd_prototype_part(prototype, leaf->part_id);
    if (!vd_part_mesh(leaf->part)) return VDES_OK;
    if (!built->shape) {
        vdes_progress progress = vd_monitor_nested(&trials->monitor);
        VD_TRY(vdes_shape_create(prototype->context, vd_part_mesh(leaf->part), NULL, &progress, &built->shape,
                                 &trials->error));
        prototype->shapes_built++;
    }
    vdes_body_info body = {.struct_size = sizeof body,
                           .pose = leaf->state.pose,
                           .shape = built->shape,
                           .name = leaf->name,
                           .groups = settled,
                           .ignored_groups = settled};
    return vdes_scene_add(scene, &body, NULL, &trials->error);
}

/* With NULL `pair`, all leaves. */
static vdes_status check_leaves(vd_trials *trials, const uint32_t *pair, vdes_check **check) {
    vdes_scene *scene;
    VD_TRY(vdes_scene_create(trials->prototype->context, &scene, &trials->error));
    vdes_status status = VDES_OK;
    for (uint32_t i = 0; status == VDES_OK && i < (pair ? 2 : trials->base->leaves.count); i++)
        status = add_body(trials, scene, pair ? pair[i] : i, !pair && !vd_trials_changed(trials, i));
    vdes_progress progress = vd_monitor_nested(&trials->monitor);
    if (status == VDES_OK) status = vdes_check_create(scene, &trials->options, &progress, check, &trials->error);
    vdes_scene_destroy(scene);
    return status;
}

vdes_status vd_trials_check_pair(vd_trials *trials, const uint32_t leaves[2], vdes_check **check) {
    for (int side = 0; side < 2; side++)
        trials->work += vd_part_mesh(trials->prototype->assembly->leaves.items[leaves[side]].part)->info.triangle_count;
    return check_leaves(trials, leaves, check);
}

vdes_status vd_trials_check_changed(vd_trials *trials, vdes_check **check) {
    return check_leaves(trials, NULL, check);
}

vdes_check_pair vd_check_pair_at(const vdes_check *check, uint32_t index) {
    vdes_check_pair pair = {.struct_size = sizeof pair, .kind = VDES_CLEAR};
    vdes_check_get_pair(check, index, &pair, NULL);
    return pair;
}

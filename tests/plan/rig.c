#include "plan/rig.h"

#include "support/random_poses.h"

void rig_begin(rig *r, vdes_context *context, uint64_t seed) {
    vd_random random = {seed};
    *r = (rig){.frame = seed ? random_pose(&random, 100) : vd_pose_identity(), .bakes = seed % 2};
    r->options = (vdes_plan_options){.struct_size = sizeof r->options,
                                     .flags = VDES_PLAN_TOLERANCE_SET,
                                     .tolerance = RIG_TOLERANCE,
                                     .time_limit = 1e6,
                                     .rules = r->rules};
    assert_ok(vdes_scene_create(context, &r->scene, &error));
}

void rig_end(rig *r) {
    vdes_plan_destroy(r->plan);
    vdes_scene_destroy(r->scene);
}

vdes_shape *rig_make_shape(const rig *r, test_shape shape, vdes_pose *pose) {
    vdes_mesh *mesh = shape_mesh(r->bakes ? shape_in_floats(shape_moved(shape, r->frame)) : shape);
    require(mesh->info.closed && mesh->info.turned_count == 0, "a test solid is open or inside out");
    vdes_shape *made;
    assert_ok(vdes_shape_create(NULL, mesh, NULL, NULL, &made, &error));
    vdes_mesh_release(mesh);
    *pose = vd_pose_public(r->bakes ? vd_pose_identity() : r->frame);
    return made;
}

vdes_body rig_add(rig *r, const char *name, test_shape shape) {
    vdes_body_info info = {.struct_size = sizeof info, .name = name};
    vdes_shape *made = rig_make_shape(r, shape, &info.pose);
    info.shape = made;
    vdes_body body;
    assert_ok(vdes_scene_add(r->scene, &info, &body, &error));
    vdes_shape_release(made);
    return body;
}

vdes_plan_rule *rig_add_rule(rig *r, int32_t kind, const char *body, const char *other, vd_vec3 direction) {
    require(r->options.rule_count < RIG_MOST_RULES, "too many rules");
    vdes_plan_rule *rule = &r->rules[r->options.rule_count++];
    *rule = (vdes_plan_rule){.struct_size = sizeof *rule,
                             .kind = kind,
                             .body = body ? vdes_scene_find(r->scene, body) : 0,
                             .other = other ? vdes_scene_find(r->scene, other) : 0};
    vd_vec_store(rule->direction, vd_quat_apply(r->frame.rotation, direction));
    return rule;
}

void rig_plan(rig *r, int32_t outcome) {
    vdes_plan_destroy(r->plan);
    r->plan = NULL;
    r->info.struct_size = sizeof r->info;
    assert_ok(vdes_plan_create(r->scene, &r->options, NULL, &r->plan, &error));
    assert_ok(vdes_plan_get_info(r->plan, &r->info, &error));
    assert_int_equal(r->info.outcome, outcome);
    const char *problem = rig_judge(r, r->plan);
    require(!problem, "%s", problem);

    vdes_plan *verified;
    vdes_plan_info again = {.struct_size = sizeof again};
    assert_ok(vdes_plan_verify(r->scene, r->plan, &r->options, NULL, &verified, &error));
    assert_ok(vdes_plan_get_info(verified, &again, &error));
    vdes_plan_destroy(verified);
    assert_int_equal(again.outcome, outcome);
}

vdes_plan_step rig_step(const rig *r, uint32_t index) {
    vdes_plan_step step = {.struct_size = sizeof step};
    assert_ok(vdes_plan_get_step(r->plan, index, &step, &error));
    return step;
}

uint32_t rig_step_of(const rig *r, const char *name) {
    for (uint32_t at = 0; at < r->info.step_count; at++) {
        vdes_plan_step step = rig_step(r, at);
        for (uint32_t i = 0; i < step.part_count; i++)
            if (strcmp(vdes_plan_part_name(r->plan, step.parts[i]), name) == 0) return at;
    }
    return VDES_NO_INDEX;
}

vd_vec3 rig_exit(const rig *r, uint32_t index) {
    vdes_plan_step step = rig_step(r, index);
    const vdes_pose *last = &step.path[step.pose_count - 1];
    vd_vec3 shift = vd_sub(vd_vec_load(last[0].position), vd_vec_load(last[-1].position));
    return vd_normalize(vd_quat_apply(vd_quat_conjugate(r->frame.rotation), shift));
}

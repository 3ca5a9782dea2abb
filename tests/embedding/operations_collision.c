/* Shapes, batches, scenes, checks and plans, with their reports. */
#include "operations.h"

static const double above[3] = {2, 1, 20};
static const double down[3] = {0, 0, -1};

static const vdes_shape *block_of(const subject *s) {
    vdes_body_info info = {.struct_size = sizeof info};
    vdes_scene_get_body(s->scene, vdes_scene_body(s->scene, 0), &info, NULL);
    return info.shape;
}

void look_at_scene(const subject *s) {
    uint64_t count = 0;
    vdes_scene_find_pairs(s->scene, 0, 0.5, NULL, (vdes_body_pair[8]){{0}}, 8, &count, NULL);
    for (uint32_t i = 0; i < vdes_scene_count(s->scene); i++)
        vdes_scene_get_body(s->scene, vdes_scene_body(s->scene, i), SIZED(vdes_body_info), NULL);
}

static void query_shape(const subject *s) {
    vdes_shape *shape = NULL;
    int32_t inside = 0;
    vdes_shape_create(s->context, vdes_shape_mesh(block_of(s)), SIZED(vdes_shape_options, .simd = VDES_SIMD_PORTABLE),
                      NULL, &shape, NULL);
    vdes_shape_cast_ray(shape, POSE_AT(0, 0, 1), above, down, 100, SIZED(vdes_surface_point), NULL);
    vdes_shape_find_nearest(shape, POSE_AT(0, 0, 1), above, SIZED(vdes_surface_point), NULL);
    vdes_shape_contains(shape, POSE_AT(0, 0, 18), above, &inside, NULL);
    vdes_shape_release(vdes_shape_retain(shape));
    vdes_shape_release(shape);
}

static void query_pair(const subject *s) {
    const vdes_shape *block = block_of(s);
    const vdes_pose *here = POSE_AT(0, 0, 0);
    const vdes_pose *inside = POSE_AT(1, 1, 3);
    const vdes_pose *apart = POSE_AT(1, 1, 9);
    int32_t answer = 0;
    uint64_t count = 0;
    vdes_collide_hit(block, here, block, inside, &answer, NULL);
    vdes_collide_pairs(block, here, block, inside, (vdes_triangle_pair[4]){{0}}, 4, &count, NULL);
    vdes_collide_distance(block, here, block, apart, SIZED(vdes_witness), NULL);
    vdes_collide_within(block, here, block, apart, 6, &answer, NULL);
    vdes_collide_depth(block, here, block, inside, 0.1, SIZED(vdes_witness), NULL);
    vdes_collide_classify(block, here, block, inside, 0.1, 0, SIZED(vdes_verdict), NULL);
    vdes_collide_clash(block, here, block, inside, 0.1, &answer, NULL);
    vdes_collide_sweep(block, apart, &(vdes_pose){{1, 1, 0}, {0, 0, 0.6, 0.8}}, block, here, here,
                       SIZED(vdes_sweep_options, .tolerance = 0.1), NULL, SIZED(vdes_impact), NULL);
}

static void query_batches(const subject *s) {
    const vdes_shape *block = block_of(s);
    const vdes_pose poses[] = {*POSE_AT(1, 1, 9), *POSE_AT(1, 1, 3)};
    const vdes_batch *batch = SIZED(vdes_batch, .flags = VDES_BATCH_ONE_POSE_B, .count = 2, .a = block,
                                    .poses_a = poses, .b = block, .poses_b = POSE_AT(0, 0, 0));
    vdes_verdict verdicts[2] = {{0}};
    vdes_batch_hit(s->context, batch, NULL, (int32_t[2]){0}, NULL);
    vdes_batch_distance(s->context, batch, NULL, (double[2]){0}, NULL);
    vdes_batch_classify(s->context, batch, 0.1, 6, NULL, verdicts, sizeof *verdicts, NULL);
    if (verdicts[0].kind != VDES_NEAR || verdicts[1].kind != VDES_CLASH) abort();
    vdes_batch_cast_rays(s->context, block, poses, SIZED(vdes_rays, .count = 1, .origins = above, .directions = down),
                         NULL, (double[1]){0}, (uint32_t[1]){0}, NULL);
}

static void query_scene(const subject *s) {
    vdes_body top = vdes_scene_find(s->scene, "block_2");
    vdes_body found = 0;
    double tolerance = 0;
    look_at_scene(s);
    vdes_scene_find_nearest(s->scene, top, &found, SIZED(vdes_witness), NULL);
    vdes_scene_cast_ray(s->scene, above, down, 100, &found, SIZED(vdes_surface_point), NULL);
    vdes_scene_sweep(s->scene, top, &(vdes_pose){{1, 0, 1}, {0, 0, 0.6, 0.8}},
                     SIZED(vdes_sweep_options, .tolerance = 0.1), NULL, &found, SIZED(vdes_impact), NULL);
    vdes_scene_get_tolerance(s->scene, &tolerance, NULL);
}

static void make_another_scene(const subject *s) {
    vdes_scene *scene = NULL;
    vdes_scene_create(s->context, &scene, NULL);
    vdes_scene_add(scene, SIZED(vdes_body_info, .shape = block_of(s)), NULL, NULL);
    vdes_scene_destroy(scene);
}

static void edit_scene(subject *s) {
    const vdes_shape *block = block_of(s);
    vdes_body first = vdes_scene_body(s->scene, 0);
    vdes_body added = 0;
    for (int i = 0; i < 4; i++) vdes_scene_add_parts(s->scene, s->parts, NULL, NULL);
    vdes_scene_add(s->scene, SIZED(vdes_body_info, .shape = block, .name = "more"), &added, NULL);
    vdes_scene_set_pose(s->scene, added, POSE_AT(3, 0, 0), NULL);
    vdes_scene_set_shape(s->scene, vdes_scene_body(s->scene, 2), block, NULL);
    vdes_scene_set_groups(s->scene, added, 1, 2, NULL);
    vdes_scene_set_ignored(s->scene, first, added, 1, NULL);
    vdes_scene_remove(s->scene, first, NULL);
}

static void make_cube_on_foil(subject *s) {
    read_model(s, "part foil { box body size=(9, 9, 0.1) }\npart cube { box body size=(2, 2, 2) at=(1, 1, -1) }\n");
    vdes_prototype_create_parts(s->prototype, &s->parts, NULL);
    vdes_prototype_create_scene(s->prototype, NULL, &s->scene, NULL);
}

static void check_scene(const subject *s) {
    vdes_check *check = NULL;
    vdes_buffer *json = NULL;
    vdes_check_create(s->scene, SIZED(vdes_check_options, .flags = VDES_CHECK_TOLERANCE_SET, .tolerance = 0.1), NULL,
                      &check, NULL);
    vdes_check_get_info(check, SIZED(vdes_check_info), NULL);
    vdes_check_get_pair(check, 0, SIZED(vdes_check_pair), NULL);
    vdes_check_get_faces(check, 0, 0, SIZED(vdes_check_faces), NULL);
    vdes_check_get_thin(check, 0, SIZED(vdes_check_thin), NULL);
    vdes_report_check_json(s->context, s->parts, check, NULL, &json, NULL);
    vdes_buffer_destroy(json);
    vdes_check_destroy(check);
}

/* The two blocks, and on them a third that is sunk into the second. */
static void plan_stack(subject *s) {
    make_two_blocks(s);
    vdes_parts_add(s->parts, "cap", vdes_parts_mesh(s->parts, 0), POSE_AT(0, 0, 7), NULL);
    vdes_scene_add(s->scene, SIZED(vdes_body_info, .pose = *POSE_AT(0, 0, 7), .shape = block_of(s), .name = "cap"),
                   NULL, NULL);
    vdes_check_create(s->scene, NULL, NULL, &s->check, NULL);
    vdes_plan_create(s->scene, SIZED(vdes_plan_options, .time_limit = 600, .step_limit = 1), NULL, &s->plan, NULL);
}

static void write_and_destroy(vdes_plan *plan) {
    vdes_buffer *json = NULL;
    vdes_plan_write_json(plan, &json, NULL);
    vdes_buffer_destroy(json);
    vdes_plan_destroy(plan);
}

static void plan_by_rules(const subject *s) {
    vdes_body top = vdes_scene_body(s->scene, 1);
    const vdes_plan_rule rules[] = {
        *SIZED(vdes_plan_rule, .kind = VDES_RULE_BASE, .body = vdes_scene_body(s->scene, 0)),
        *SIZED(vdes_plan_rule, .kind = VDES_RULE_HINT, .body = top, .direction = {0, 1, 0}),
        *SIZED(vdes_plan_rule, .kind = VDES_RULE_TOOL, .body = top, .tool_pose = *POSE_AT(1, 0, 8),
               .tool = block_of(s))};
    vdes_plan *plan = NULL;
    vdes_plan_create(s->scene, SIZED(vdes_plan_options, .time_limit = 600, .rule_count = 3, .rules = rules), NULL,
                     &plan, NULL);
    write_and_destroy(plan);
}

static void take_given_steps(const subject *s) {
    const vdes_pose up[] = {*POSE_AT(0, 0, 0), *POSE_AT(0, 0, 30)};
    const vdes_pose through[] = {*POSE_AT(0, 0, 0), *POSE_AT(0, 0, -30)};
    vdes_plan_step steps[] = {
        *SIZED(vdes_plan_step, .part_count = 1, .parts = (uint32_t[]){2}, .pose_count = 2, .path = up),
        *SIZED(vdes_plan_step, .part_count = 1, .parts = (uint32_t[]){1}, .pose_count = 2, .path = up)};
    vdes_plan *plans[2] = {NULL, NULL};
    vdes_plan_create_from_steps(s->scene, steps, 2, SIZED(vdes_plan_options), NULL, &plans[0], NULL);
    vdes_plan_get_precedence(plans[0], 0, SIZED(vdes_plan_precedence), NULL);
    vdes_plan_destroy(plans[0]);
    steps[0].path = through;
    vdes_plan_create_from_steps(s->scene, steps, 1, NULL, NULL, &plans[1], NULL);
    vdes_plan_get_fault(plans[1], 0, SIZED(vdes_plan_fault), NULL);
    vdes_plan_destroy(plans[1]);
}

static void store_and_verify_plan(const subject *s) {
    vdes_buffer *json = NULL;
    vdes_plan *stored = NULL;
    vdes_plan *verified = NULL;
    vdes_plan_get_info(s->plan, SIZED(vdes_plan_info), NULL);
    vdes_plan_part_name(s->plan, 2);
    vdes_plan_get_step(s->plan, 0, SIZED(vdes_plan_step), NULL);
    vdes_plan_get_waiver(s->plan, 0, SIZED(vdes_plan_waiver), NULL);
    vdes_plan_get_stuck(s->plan, 0, SIZED(vdes_plan_stuck), NULL);
    vdes_plan_write_json(s->plan, &json, NULL);
    vdes_plan_read_json(s->context, "plan.json", vdes_buffer_data(json), vdes_buffer_size(json), &stored, NULL);
    vdes_plan_verify(s->scene, stored, SIZED(vdes_plan_options), NULL, &verified, NULL);
    write_and_destroy(verified);
    vdes_plan_destroy(stored);
    vdes_buffer_destroy(json);
}

static void show_plan(const subject *s) {
    vdes_buffer *files[2] = {NULL, NULL};
    vdes_report_plan_glb(s->context, s->parts, s->plan, NULL, &files[0], NULL);
    vdes_report_page(s->context, s->parts,
                     SIZED(vdes_page_options, .title = "Stack", .check = s->check, .plan = s->plan), NULL, &files[1],
                     NULL);
    destroy_buffers(files, 2);
}

const operation collision_operations[] = {LOOKS(make_two_blocks, query_shape),
                                          LOOKS(make_two_blocks, query_pair),
                                          LOOKS(make_two_blocks, query_batches),
                                          LOOKS(make_two_blocks, query_scene),
                                          LOOKS(make_two_blocks, make_another_scene),
                                          CHANGES(make_two_blocks, edit_scene),
                                          LOOKS(make_cube_on_foil, check_scene),
                                          LOOKS(make_two_blocks, plan_by_rules),
                                          LOOKS(plan_stack, take_given_steps),
                                          LOOKS(plan_stack, store_and_verify_plan),
                                          LOOKS(plan_stack, show_plan),
                                          {0}};

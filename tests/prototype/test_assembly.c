/* Placing, mating, dragging and repairing through a prototype. */
#include <vdes/assembly.h>
#include <vdes/repair.h>

#include "editing.h"
#include "geom/pose.h"
#include "support/faults.h"
#include "support/random_poses.h"

static const char loose_bolt[] = "part base { box plate size=(80, 40, 10)\n"
                                 " cylinder hole cut diameter=8 height=10 at=(20, 20, 0) }\n"
                                 "part bolt { cylinder shaft diameter=8 height=25\n"
                                 " cylinder cap diameter=14 height=5 at=(0, 0, 25) }\n"
                                 "part empty { }\n"
                                 "assembly held { instance screw of=bolt at=(1, 2, 3) rotate=(0, 90, 0) }\n"
                                 "instance nothing of=empty\n"
                                 "instance frame of=base fixed\n"
                                 "instance hand of=held at=(0, 0, 100)\n";

/* A parallelogram: the coupler stays level, and its origin keeps 10 from the crank's pivot. */
static const char four_bar[] = "part bar { box body size=(10, 1, 1) }\n"
                               "instance ground of=bar fixed\n"
                               "instance crank of=bar at=(3, 2, 9) rotate=(5, 0, 80)\n"
                               "instance coupler of=bar at=(2, 12, -4) rotate=(0, 8, 0)\n"
                               "instance rocker of=bar at=(29, 0, 3) rotate=(0, 0, 85)\n"
                               "instance aside of=bar at=(50 + 1, 0, 0)\n"
                               "revolute a a=crank b=ground\n"
                               "revolute b a=coupler b=crank b_at=(10, 0, 0)\n"
                               "revolute c a=rocker b=ground b_at=(30, 0, 0)\n"
                               "revolute d a=coupler a_at=(30, 0, 0) b=rocker b_at=(10, 0, 0)\n";

static vd_pose pose_at(const vdes_prototype *prototype, const char *name) {
    vdes_instance instance = instance_at(prototype, vdes_prototype_find_instance(prototype, name));
    return vd_pose_load(&instance.pose);
}

static void assert_same_pose(vd_pose actual, vd_pose wanted, double tolerance) {
    for (int axis = 0; axis < 3; axis++)
        assert_vec_near(vd_pose_apply(actual, vd_axis(axis)), vd_pose_apply(wanted, vd_axis(axis)), tolerance);
}

static vdes_solution solution_of(const vdes_prototype *prototype) {
    vdes_solution solution = {.struct_size = sizeof solution};
    assert_ok(vdes_prototype_get_solution(prototype, &solution, &error));
    return solution;
}

TEST(a_placed_part_stands_at_its_pose_whatever_the_turn) {
    vdes_prototype *prototype = read_prototype(NULL, 1, loose_bolt);
    vd_random random = {7};
    for (int i = 0; i < 200; i++) {
        vd_pose pose = {{1.5 * i, -20, 0}, random_rotation(&random)};
        /* At a quarter turn about Y, the other two turns are about one axis. */
        vd_quat upright = vd_quat_from_axis_angle(vd_axis(1), VD_PI / 2 + (i % 8 ? pow(10, -(i % 17)) : 0));
        if (i % 2 == 0) pose.rotation = vd_quat_multiply(vd_quat_from_axis_angle(vd_axis(2), i), upright);
        vdes_pose given = vd_pose_public(pose);
        const char *name = i % 4 == 3 ? "hand.screw" : "frame";
        assert_ok(vdes_prototype_place(prototype, vdes_prototype_find_instance(prototype, name), &given, &error));
        assert_same_pose(pose_at(prototype, name), pose, 1e-9);
    }
    assert_fails(vdes_prototype_place(prototype, 3, NULL, &error), VDES_ERROR_ARGUMENT, "no instance 3");
    vdes_prototype_destroy(prototype);
}

TEST(a_rough_pose_and_its_proposals_seat_a_bolt) {
    vdes_prototype *prototype = read_prototype(NULL, 1, loose_bolt);
    vdes_pose rough = vd_pose_public((vd_pose){{21, 19, -11}, vd_quat_from_axis_angle(vd_axis(1), 0.1)});
    vdes_proposals *proposals;
    assert_ok(vdes_prototype_propose_mates(prototype, 2, &rough, NULL, NULL, &proposals, &error));
    assert_ok(vdes_prototype_begin(prototype, &error));
    assert_ok(vdes_prototype_place(prototype, 2, &rough, &error));
    for (uint32_t i = 0; i < 2; i++) {
        vdes_proposal proposal = {.struct_size = sizeof proposal};
        assert_ok(vdes_proposals_get(proposals, i, &proposal, &error));
        assert_int_equal(proposal.b, 1);
        assert_ok(vdes_prototype_add_mate(prototype, &proposal, NULL, NULL, &error));
    }
    vdes_proposals_destroy(proposals);
    assert_ok(vdes_prototype_commit(prototype, "seat", NULL, &error));
    assert_vec_near(vd_pose_apply(pose_at(prototype, "hand.screw"), vd_vec(0, 0, 25)), vd_vec(20, 20, 10), 1e-9);
    assert_string_equal(vdes_prototype_text(prototype, record_named(prototype, "hand_screw_in_frame"), "a"),
                        "hand.screw.shaft.side");
    assert_like_a_fresh_reading(prototype);

    vdes_link_state frame = {.struct_size = sizeof frame};
    assert_ok(vdes_prototype_get_freedom(prototype, 1, &frame, &error));
    assert_int_equal(frame.degree, 1);
    assert_ok(vdes_prototype_infer_mates(prototype, NULL, NULL, &proposals, &error));
    assert_int_equal(vdes_proposals_count(proposals), 0);
    vdes_proposals_destroy(proposals);

    assert_ok(vdes_prototype_undo(prototype, NULL, &error));
    assert_ok(vdes_prototype_get_freedom(prototype, 1, &frame, &error));
    assert_int_equal(frame.degree + vdes_prototype_mate_count(prototype), 0);
    vdes_prototype_destroy(prototype);
}

TEST(a_drag_stays_out_of_the_log_until_it_is_kept) {
    vdes_prototype *prototype = read_prototype(NULL, 1, four_bar);
    assert_int_equal(solution_of(prototype).freedom, 1 + 6);
    assert_true(solution_of(prototype).redundant_count > 0);
    uint64_t changes = prototype_info(prototype).change_count;
    vdes_grab *grab;
    assert_ok(vdes_grab_create(prototype, &grab, &error));
    vd_vec3 tip = {0, 0, 0};
    for (int degrees = 80; degrees >= 30; degrees -= 5) {
        tip = vd_vec(10 * cos(degrees * VD_PI / 180), 10 * sin(degrees * VD_PI / 180), 0);
        vdes_drag drag = {sizeof drag, VDES_DRAG_POINT, {10, 0, 0}, vd_pose_public(vd_pose_shift(tip))};
        assert_ok(vdes_grab_drag(grab, 1, &drag, &error));
    }
    vdes_pose live;
    assert_ok(vdes_grab_get_pose(grab, 2, &live, &error));
    assert_same_pose(vd_pose_load(&live), vd_pose_shift(tip), 1e-4);
    assert_int_equal(prototype_info(prototype).change_count, changes);

    assert_ok(vdes_prototype_keep_poses(prototype, grab, &error));
    vdes_grab_destroy(grab);
    assert_same_pose(pose_at(prototype, "coupler"), vd_pose_load(&live), 1e-7);
    assert_string_equal(vdes_prototype_text(prototype, record_named(prototype, "aside"), "at"), "(50 + 1, 0, 0)");
    assert_string_equal(prototype_info(prototype).undo_label, "drag");
    assert_like_a_fresh_reading(prototype);
    vdes_prototype_destroy(prototype);
}

TEST(a_lost_face_refuses_a_local_edit_and_fails_only_its_mate_in_a_merge) {
    vdes_prototype *prototype = read_prototype(NULL, 1, bolted_plate);
    uint32_t count = vdes_prototype_mate_count(prototype);
    assert_fails(vdes_prototype_assign(prototype, "base.hole.at", "(500, 0, 0)", &error), VDES_ERROR_NOT_FOUND,
                 "is lost");
    vd_text model = {0};
    vd_text_format(&model, "%s\nfits late a=screw.shaft.rim b=frame.hole.side\n", bolted_plate);
    assert_ok(read_again(prototype, model.data, VDES_MODEL_KEEP_FAILED, &error));
    vd_text_free(&model);
    assert_int_equal(prototype_info(prototype).failure_count, 1);
    assert_int_equal(vdes_prototype_mate_count(prototype), count);
    assert_int_equal(solution_of(prototype).outcome, VDES_SOLVED);
    vdes_prototype_destroy(prototype);
}

static const char tight_key[] = "param width = 3.4±0.1\n"
                                "part stop { box body size=(2, 2, 2) at=(3, 0, 0) }\n"
                                "part key { box body size=(width, 2, 2) }\n"
                                "assembly unit { instance key of=key }\n"
                                "instance stop of=stop fixed\n"
                                "instance unit of=unit flexible\n"
                                "against side a=unit.key.body.left b=stop.yz\n";

typedef enum call {
    BUILD,
    MATE,
    DRAG,
    REPAIR,
    WORST_CASE,
    CALL_COUNT
} call;

static vdes_status add_first_mate(vdes_prototype *prototype, vdes_error *error) {
    vdes_proposals *proposals = NULL;
    vdes_proposal proposal = {.struct_size = sizeof proposal};
    vdes_status status = vdes_prototype_propose_mates(prototype, 1, NULL, NULL, NULL, &proposals, error);
    if (status == VDES_OK) status = vdes_proposals_get(proposals, 0, &proposal, error);
    vdes_proposals_destroy(proposals);
    return status == VDES_OK ? vdes_prototype_add_mate(prototype, &proposal, NULL, NULL, error) : status;
}

static vdes_status drag_and_keep(vdes_prototype *prototype, vdes_error *error) {
    vdes_grab *grab = NULL;
    vdes_drag drag = {.struct_size = sizeof drag, .target = vd_pose_public(vd_pose_shift(vd_vec(0, 0, 9)))};
    vdes_status status = vdes_grab_create(prototype, &grab, error);
    if (status == VDES_OK) status = vdes_grab_drag(grab, 1, &drag, error);
    if (status == VDES_OK) status = vdes_prototype_keep_poses(prototype, grab, error);
    vdes_grab_destroy(grab);
    return status;
}

typedef struct subject {
    call which;
    vdes_prototype *prototype;
    vdes_scene *scene;
    vdes_check *check;
} subject;

static vdes_status make_call(const subject *s, const vdes_progress *progress, vdes_error *error) {
    const vdes_repair_options patient = {.struct_size = sizeof patient, .time_limit = 600};
    vdes_repairs *repairs = NULL;
    vdes_worst_case *worst_case = NULL;
    vdes_status status = s->which == BUILD  ? vdes_prototype_assign(s->prototype, "side.offset", "1", error)
                         : s->which == MATE ? add_first_mate(s->prototype, error)
                         : s->which == DRAG ? drag_and_keep(s->prototype, error)
                         : s->which == REPAIR
                             ? vdes_repairs_create(s->prototype, s->check, &patient, progress, &repairs, error)
                             : vdes_worst_case_create(s->prototype, s->scene, NULL, progress, &worst_case, error);
    vdes_repair repair = {.struct_size = sizeof repair};
    if (repairs) {
        assert_int_equal(vdes_repairs_get(repairs, 0, &repair, NULL), VDES_OK);
        assert_string_equal(repair.text, "3±0.1");
    }
    vdes_stack_up stack_up = {.struct_size = sizeof stack_up};
    if (worst_case) {
        assert_int_equal(vdes_worst_case_get_stack_up(worst_case, 0, &stack_up, NULL), VDES_OK);
        assert_near(stack_up.limits[0].value, 3.5, 1e-12);
    }
    vdes_repairs_destroy(repairs);
    vdes_worst_case_destroy(worst_case);
    return status;
}

/* Trials leave no trace even where they work. */
static vdes_status call_and_compare(vdes_context *context, const vdes_progress *progress, void *user,
                                    vdes_error *reason) {
    faults_pause(true);
    subject s = {*(const call *)user, read_prototype(context, 1, tight_key), NULL, NULL};
    if (s.which >= REPAIR) assert_ok(vdes_prototype_create_scene(s.prototype, NULL, &s.scene, &error));
    if (s.which == REPAIR) assert_ok(vdes_check_create(s.scene, NULL, NULL, &s.check, &error));
    vd_text before = describe_prototype(s.prototype);
    uint64_t changes = prototype_info(s.prototype).change_count;
    faults_pause(false);
    vdes_status status = make_call(&s, progress, reason);
    faults_pause(true);
    if (status != VDES_OK || s.which >= REPAIR) {
        assert_described(s.prototype, &before);
        assert_int_equal(prototype_info(s.prototype).change_count, changes);
    }
    assert_int_equal(prototype_info(s.prototype).open_count, 0);
    vd_text_free(&before);
    vdes_check_destroy(s.check);
    vdes_scene_destroy(s.scene);
    vdes_prototype_destroy(s.prototype);
    faults_pause(false);
    return status;
}

TEST(faults_change_nothing_and_leak_nothing) {
    for (call which = BUILD; which < CALL_COUNT; which++) {
        const char *problem = faults_fail_each_allocation(call_and_compare, &which);
        if (!problem && which >= REPAIR) problem = faults_cancel_at_each_report(call_and_compare, &which);
        require(!problem, "call %d: %s", which, problem);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_placed_part_stands_at_its_pose_whatever_the_turn),
        cmocka_unit_test(a_rough_pose_and_its_proposals_seat_a_bolt),
        cmocka_unit_test(a_drag_stays_out_of_the_log_until_it_is_kept),
        cmocka_unit_test(a_lost_face_refuses_a_local_edit_and_fails_only_its_mate_in_a_merge),
        cmocka_unit_test(faults_change_nothing_and_leak_nothing)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Placing, mating, dragging and repairing through a prototype. */
#include <vdes/assembly.h>
#include <vdes/repair.h>

#include "editing.h"
#include "geom/pose.h"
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

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_placed_part_stands_at_its_pose_whatever_the_turn),
        cmocka_unit_test(a_rough_pose_and_its_proposals_seat_a_bolt),
        cmocka_unit_test(a_drag_stays_out_of_the_log_until_it_is_kept),
        cmocka_unit_test(a_lost_face_refuses_a_local_edit_and_fails_only_its_mate_in_a_merge)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

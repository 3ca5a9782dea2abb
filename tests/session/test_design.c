/* Modelling, assembling and repair by hand. */
#include "rig.h"

static double volume_of(rig *r, const char *name) {
    vdes_mesh_info info = {.struct_size = sizeof info};
    assert_ok(vdes_mesh_get_info(drawn(r, name).mesh, &info, &error));
    return info.volume;
}

/* Of a circle with 64 facets. */
static double disc_area(double radius) {
    return 32 * radius * radius * sin(VD_PI / 32);
}

static void drag(rig *r, vd_vec3 from, vd_vec3 shift) {
    press(r, from.x, from.y, from.z);
    vd_vec3 to = vd_add(from, shift);
    press(r, to.x, to.y, to.z);
    lift(r, to.x, to.y, to.z);
}

TEST(a_primitive_is_made_at_the_hand_and_sized_by_its_control_points) {
    rig *r = rig_open("vdes 1\n");
    lift(r, 100.2, 49.9, 0.1);
    say(r, "new box");
    assert_vec_near(drawn_at(r, "box"), vd_vec(100, 50, 0), 0);
    assert_int_equal(count_items(r, VDES_DRAW_POINT, VDES_ROLE_HANDLE), 3);
    press(r, 140.5, 70, 20);
    press(r, 170.7, 75, 23);
    assert_near(volume_of(r, "box"), 70 * 40 * 40, 1e-6);
    assert_near(value_of(r, "box.body.size.x"), 40, 0);
    lift(r, 170.7, 75, 23);
    assert_near(value_of(r, "box.body.size.x"), 70, 0);
    drag(r, vd_vec(135, 70, 40), vd_vec(0, 0, -27.52));
    assert_string_equal(key_of(r, "box.body", "size"), "(70, 40, 12.5)");
    drag(r, vd_vec(135, 70, 12.5), vd_vec(0, 0, -20));
    assert_int_equal(r->cue_counts[VDES_CUE_REFUSED], 1);
    assert_null(info_of(r).held[0]);
    say(r, "undo");
    assert_string_equal(key_of(r, "box.body", "size"), "(70, 40, 40)");
    rig_close(r);
}

TEST(each_primitive_has_its_sizes) {
    rig *r = rig_open("vdes 1\n");
    say(r, "new cone, radius 9 done, top radius 3 done, height 12 done");
    assert_near(volume_of(r, "cone"), 12 * (disc_area(9) + disc_area(3) + disc_area(sqrt(27))) / 3, 1e-6);
    say(r, "new torus, radius 20 done, tube radius 2 done, new sphere, diameter 5 done, new sphere");
    assert_near(value_of(r, "torus.body.tube_diameter + torus.body.diameter + sphere.body.diameter"), 49, 0);
    assert_string_equal(info_of(r).selected, "sphere_2");
    say(r, "rename knob");
    say(r, "delete selection");
    assert_refused_words(r, "select knob", "no part");
    rig_close(r);
}

TEST(position_constraints_are_recognised_and_hold) {
    rig *r = rig_open("part base {\n box plate size=(80, 40, 10)\n}\n");
    lift(r, 60.03, 14.98, 11);
    say(r, "select base, add cylinder");
    assert_string_equal(key_of(r, "base.cylinder", "on"), "plate.top");
    assert_string_equal(key_of(r, "base.cylinder", "from"), "(plate.front, plate.right)");
    assert_string_equal(key_of(r, "base.cylinder", "distance"), "(15, 20)");

    lift(r, 61, 15.8, 21);
    say(r, "cut cylinder, radius two done");
    assert_string_equal(key_of(r, "base.hole", "on"), "cylinder.top");
    assert_string_equal(key_of(r, "base.hole", "coaxial"), "cylinder.side");
    drag(r, vd_vec(60, 15, 10), vd_vec(0.3, 0, -9));
    assert_string_equal(key_of(r, "base.hole", "to"), "plate.bottom");
    say(r, "set base.plate.size=(100, 40, 15)");
    assert_near(volume_of(r, "base"), 100 * 40 * 15 + disc_area(5) * 10 - disc_area(2) * 25, 1e-6);
    rig_close(r);
}

TEST(a_feature_is_carried_to_another_face) {
    rig *r = rig_open("part base {\n box plate size=(80, 40, 20)\n"
                      " cylinder boss diameter=10 height=8 on=plate.top at=(20, 20, 0)\n"
                      " box rib size=(6, 6, 6) on=plate.top at=(50, 20, 0)\n}\n");
    /* From its top onto the right face, tilted by ten degrees and a millimetre off. */
    press(r, 20, 20, 28);
    vd_pose there = {{89, 12.04, 11.4}, vd_quat_from_axis_angle(vd_axis(1), 80 * VD_PI / 180)};
    hand_at(r, VDES_TRACKER_RIGHT, there, true);
    assert_heard(r, "Release for: on plate.right");
    hand_at(r, VDES_TRACKER_RIGHT, there, false);
    assert_string_equal(key_of(r, "base.boss", "on"), "plate.right");
    assert_near(frame_of(r).bounds[1][0], 88, 1e-9);

    drag(r, vd_vec(53, 23, 26), vd_vec(23.2, 3, 0.7));
    assert_string_equal(key_of(r, "base.rib", "from"), "(plate.right, plate.back)");
    assert_string_equal(key_of(r, "base.rib", "distance"), "(6, 17)");
    say(r, "move left 0.25");
    assert_string_equal(key_of(r, "base.rib", "distance"), "(6.25, 17)");
    rig_close(r);
}

TEST(a_size_becomes_equal_to_another_and_follows_it) {
    rig *r = rig_open("param twice = 3\npart base {\n box plate size=(40, 40, 2 * twice)\n"
                      " cylinder hole cut diameter=7.3 height=6 at=(20, 20, 0)\n}\n"
                      "part pin {\n cylinder rod diameter=12 height=30 at=(100, 0, 0)\n}\n");
    say(r, "select pin");
    drag(r, vd_vec(106, 0, 15), vd_vec(-2.3, 0, 0));
    assert_string_equal(key_of(r, "pin.rod", "diameter"), "base.hole.diameter");
    say(r, "select base hole, diameter nine done, select base plate, height five done");
    assert_near(volume_of(r, "pin"), disc_area(4.5) * 30, 1e-6);
    assert_near(value_of(r, "twice"), 2.5, 0);
    rig_close(r);
}

TEST(a_part_passes_through_others_and_snaps) {
    rig *r = rig_open(loose_bolt);
    say(r, "assemble");
    press(r, -40, 0, 22);
    press(r, 45, 12, 5);
    assert_vec_near(drawn_at(r, "bolt"), vd_vec(45, 12, -17), 1e-9);
    vd_pose near_hole = {{21.5, 19, 29}, vd_quat_from_axis_angle(vd_axis(0), 0.15)};
    hand_at(r, VDES_TRACKER_RIGHT, near_hole, true);
    assert_heard(r, "Release for: fits base.hole.side, against base.plate.top.");
    assert_int_equal(count_items(r, VDES_DRAW_MESH, VDES_ROLE_PROPOSAL), 3);
    assert_int_equal(vdes_prototype_mate_count(r->prototype), 0);
    hand_at(r, VDES_TRACKER_RIGHT, near_hole, false);
    assert_vec_near(drawn_at(r, "bolt"), vd_vec(20, 20, -10), 1e-9);
    assert_int_equal(vdes_prototype_mate_count(r->prototype), 2);
    assert_int_equal(r->cue_counts[VDES_CUE_BLOCKED], 0);

    /* Its mates hold it, until they are deleted. */
    drag(r, vd_vec(20, 20, 13), vd_vec(0, 100, 100));
    assert_vec_near(drawn_at(r, "bolt"), vd_vec(20, 20, -10), 1e-6);
    say(r, "detach");
    drag(r, vd_vec(20, 20, 13), vd_vec(0, 100, 100));
    assert_vec_near(drawn_at(r, "bolt"), vd_vec(20, 120, 90), 1e-6);
    assert_int_equal(vdes_prototype_mate_count(r->prototype), 0);
    drag(r, vd_vec(70, 20, 5), vd_vec(9, 0, 0));
    assert_heard(r, "base is fixed");
    rig_close(r);
}

TEST(two_hands_bring_two_parts_together) {
    rig *r = rig_open(loose_bolt);
    say(r, "assemble, loosen base");
    hand_at(r, VDES_TRACKER_LEFT, vd_pose_shift(vd_vec(70, 20, 5)), true);
    hand_at(r, VDES_TRACKER_LEFT, vd_pose_shift(vd_vec(70, 20, 205)), true);
    drag(r, vd_vec(-40, 0, 22), vd_vec(60.5, 20.5, 195));
    assert_vec_near(drawn_at(r, "bolt"), vd_vec(20, 20, 190), 1e-6);
    hand_at(r, VDES_TRACKER_LEFT, vd_pose_shift(vd_vec(70, 70, 205)), true);
    hand_at(r, VDES_TRACKER_LEFT, vd_pose_shift(vd_vec(70, 70, 205)), false);
    assert_vec_near(drawn_at(r, "base"), vd_vec(0, 50, 200), 1e-4);
    assert_vec_near(drawn_at(r, "bolt"), vd_vec(20, 70, 190), 1e-4);
    rig_close(r);
}

TEST(a_model_without_instances_gets_them_when_a_part_moves) {
    rig *r = rig_open("part a {\n box b size=(9, 9, 9)\n}\npart c {\n sphere d diameter=4 at=(50, 0, 0)\n}\n");
    say(r, "assemble");
    /* From afar, along the hand's -z. */
    drag(r, vd_vec(50, 0, 300), vd_vec(0, 40, 0));
    assert_vec_near(drawn_at(r, "c"), vd_vec(0, 40, 0), 1e-9);
    assert_vec_near(drawn_at(r, "a"), vd_vec(0, 0, 0), 0);
    rig_close(r);
}

static rig *open_clash(void) {
    rig *r = rig_open(mated_bolt);
    say(r, "set base.hole.diameter=7.12");
    say(r, "plan");
    assert_heard(r, "clashes with");
    assert_int_equal(info_of(r).mode, VDES_MODE_MODELLING);
    assert_int_equal(drawn(r, "bolt").role, VDES_ROLE_CLASH);
    assert_int_equal(drawn(r, "cube").role, VDES_ROLE_PART);
    return r;
}

TEST(a_clash_is_repaired_by_voice) {
    rig *r = open_clash();
    press(r, 20, 20, 13);
    lift(r, 20, 20, 13);
    assert_heard(r, "Adjust the radius. bolt has 4.\nbase has the radius 3.56.");
    assert_string_equal(frame_of(r).status, "modelling  |  bolt: radius 4  |  base: radius 3.56");
    say(r, "three point eight, done");
    assert_heard(r, "by 0.24");
    say(r, "three point five six, done");
    assert_heard(r, "No clash is left.\nNow planning.");
    assert_near(value_of(r, "shank"), 7.12, 0);
    say(r, "undo");
    assert_int_equal(info_of(r).clash_count, 1);
    assert_string_equal(info_of(r).dimension, "bolt.shaft.diameter");
    say(r, "select base, accept");
    assert_near(value_of(r, "base.hole.diameter"), 7.6, 1e-9);
    assert_int_equal(info_of(r).mode, VDES_MODE_PLANNING);
    rig_close(r);
}

TEST(a_clash_is_repaired_by_dragging) {
    rig *r = open_clash();
    say(r, "select bolt");
    vdes_frame frame = frame_of(r);
    const vdes_draw_item *handle = frame.items;
    while (handle->kind != VDES_DRAW_POINT || handle->role != VDES_ROLE_SELECTED) handle++;
    vd_vec3 point = vd_vec_load(handle->pose.position);
    drag(r, point, vd_scale(vd_normalize(vd_vec(20 - point.x, 20 - point.y, 0)), 0.5));
    assert_heard(r, "as in base, radius 3.56");
    assert_near(value_of(r, "shank"), 7.12, 0);
    assert_int_equal(info_of(r).mode, VDES_MODE_PLANNING);
    rig_close(r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_primitive_is_made_at_the_hand_and_sized_by_its_control_points),
        cmocka_unit_test(each_primitive_has_its_sizes),
        cmocka_unit_test(position_constraints_are_recognised_and_hold),
        cmocka_unit_test(a_feature_is_carried_to_another_face),
        cmocka_unit_test(a_size_becomes_equal_to_another_and_follows_it),
        cmocka_unit_test(a_part_passes_through_others_and_snaps),
        cmocka_unit_test(two_hands_bring_two_parts_together),
        cmocka_unit_test(a_model_without_instances_gets_them_when_a_part_moves),
        cmocka_unit_test(a_clash_is_repaired_by_voice),
        cmocka_unit_test(a_clash_is_repaired_by_dragging),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

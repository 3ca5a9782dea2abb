/* The relations, tolerances and assembly features that follow from a model. */
#include "designs.h"

#define PLATE "box plate size=(80, 40, 10)\n"

static vdes_design_feature design_named(const recognised *r, const char *name) {
    vdes_design_feature feature = {.struct_size = sizeof feature};
    assert_ok(vdes_features_get_design(r->features, vdes_feature_graph_find(r->graph, name), &feature, &error));
    return feature;
}

/* Both ways, as figure 5 of the paper has them. */
static void assert_made_by(const recognised *r, const char *class_name, uint32_t nth, const char *design_name,
                           const char *types) {
    assert_related(r, design_name, machining_of(r, class_name, nth).name, types);
    assert_related(r, machining_of(r, class_name, nth).name, design_name, types);
}

TEST(a_hole_is_equivalent_to_its_cut_and_spare_stock_is_independent) {
    recognised r =
        recognise_lines(PLATE "cylinder hole cut diameter=8 height=10 at=(20, 20, 0)\nstock blank size=(80, 40, 12)");
    assert_classes(&r, "facing through_hole");
    assert_made_by(&r, "through_hole", 0, "hole", "5");
    assert_made_by(&r, "through_hole", 0, "plate", "0");
    assert_made_by(&r, "facing", 0, "plate", "8");
    assert_made_by(&r, "facing", 0, "hole", "0");
    assert_related(&r, "plate", "hole", "1, 3");
    assert_related(&r, "hole", "plate", "0");
    assert_related(&r, "MF1", "MF2", "9");
    assert_near(machining_at(&r, 0).volume, 80 * 40 * 2, 1e-9);
    assert_near(machining_at(&r, 1).volume, disc(8) * 10, 1e-9);
    assert_vec_near(vd_vec_load(machining_at(&r, 1).position), vd_vec(20, 20, 10), 1e-12);
    assert_vec_near(vd_vec_load(machining_at(&r, 1).direction), vd_vec(0, 0, -1), 1e-12);
    free_recognised(&r);
}

TEST(the_part_of_the_paper_has_the_relations_of_its_matrix) {
    recognised r =
        recognise_lines("box DF0 size=(80, 40, 10)\nbox DF1 size=(20, 40, 10) at=(30, 0, 10)\n"
                        "cylinder DF2 cut diameter=8 height=6 on=DF1.top from=(DF0.left, DF0.front) distance=(40, 20)");
    assert_classes(&r, "step step blind_hole");
    const char *const cells[][3] = {{"DF0", "DF1", "1, 3"}, {"DF0", "DF2", "3"}, {"DF1", "DF2", "1, 3"},
                                    {"DF1", "MF1", "6"},    {"DF1", "MF2", "6"}, {"MF1", "DF1", "6"},
                                    {"MF2", "DF1", "6"},    {"DF2", "MF3", "5"}, {"MF3", "DF2", "5"},
                                    {"MF1", "MF2", "9"},    {"MF2", "MF3", "9"}};
    for (size_t i = 0; i < VD_COUNT(cells); i++) assert_related(&r, cells[i][0], cells[i][1], cells[i][2]);
    size_t filled = 0;
    for (uint32_t i = 0; i < 36; i++) filled += vdes_feature_graph_types(r.graph, i / 6, i % 6) != 0;
    assert_int_equal(filled, VD_COUNT(cells));
    free_recognised(&r);
}

TEST(two_ribs_make_a_slot) {
    recognised r =
        recognise_lines(PLATE "box a size=(5, 40, 10) at=(20, 0, 10)\nbox b size=(5, 40, 10) at=(40, 0, 10)");
    assert_classes(&r, "through_slot step step");
    assert_near(machining_of(&r, "through_slot", 0).volume, 15 * 40 * 10, 1e-9);
    assert_made_by(&r, "through_slot", 0, "a", "6, 7");
    assert_made_by(&r, "through_slot", 0, "b", "6, 7");
    assert_string_equal(design_named(&r, "a").meaning, "rib");
    free_recognised(&r);
    r = recognise_lines(PLATE "box a size=(5, 20, 10) at=(20, 10, 10)\nbox b size=(5, 20, 10) at=(40, 10, 10)");
    assert_near(machining_of(&r, "through_slot", 0).volume, 15 * 40 * 10, 1e-9);
    free_recognised(&r);
}

TEST(two_cuts_make_one_composite_pocket) {
    recognised r =
        recognise_lines(PLATE "box a cut size=(30, 10, 4) at=(10, 5, 6)\nbox b cut size=(10, 30, 4) at=(10, 5, 6)");
    assert_classes(&r, "pocket");
    assert_near(machining_at(&r, 0).volume, 500 * 4, 1e-9);
    assert_made_by(&r, "pocket", 0, "a", "7");
    assert_made_by(&r, "pocket", 0, "b", "7");
    assert_related(&r, "a", "b", "4");
    assert_related(&r, "b", "a", "4");
    free_recognised(&r);
}

TEST(pockets_that_touch_at_an_edge_stay_two) {
    recognised r = recognise_lines(PLATE "box a cut size=(10, 10, 4) at=(10, 10, 6)\nbox b cut size=(20, 10, 4) "
                                         "at=(20, 20, 6)\nstock s size=(80, 40, 12)");
    assert_classes(&r, "facing pocket pocket");
    assert_partition(&r, 100);
    free_recognised(&r);
}

TEST(a_later_cut_turns_a_blind_hole_into_a_through_hole) {
    recognised r = recognise_lines(
        PLATE "cylinder hole cut diameter=8 height=6 at=(40, 20, 4)\nbox slot cut size=(20, 40, 3) at=(30, 0, 0)");
    assert_classes(&r, "blind_hole through_slot");
    assert_int_equal(design_named(&r, "hole").face_count, 2);
    assert_related(&r, "hole", "slot", "0");
    assert_ok(vdes_prototype_assign(r.prototype, "p.slot.size.z", "5", &error));
    recognise_again(&r);
    assert_classes(&r, "through_hole through_slot");
    assert_near(machining_of(&r, "through_hole", 0).volume, disc(8) * 5, 1e-9);
    vdes_design_feature hole = design_named(&r, "hole");
    assert_int_equal(hole.face_count, 1);
    assert_string_equal(hole.meaning, "hole");
    assert_string_equal(hole.parameters[0].name, "diameter");
    assert_near(hole.parameters[0].value, 8, 0);
    assert_related(&r, "hole", "slot", "4");
    free_recognised(&r);
}

TEST(a_feature_waits_for_each_that_its_tool_passes_through) {
    recognised r =
        recognise_lines("box block size=(80, 40, 20)\ncylinder hole cut diameter=4 height=5 at=(30, 15, 5)\n"
                        "box deep cut size=(20, 10, 6) at=(20, 10, 10)\nbox wide cut size=(60, 30, 4) at=(10, 5, 16)\n"
                        "stock blank size=(80, 40, 22)");
    const double volumes[] = {80 * 40 * 2, 60 * 30 * 4, 20 * 10 * 6, disc(4) * 5};
    assert_classes(&r, "facing pocket pocket blind_hole");
    for (uint32_t i = 0; i < 4; i++) {
        assert_near(machining_at(&r, i).volume, volumes[i], 1e-9);
        for (uint32_t k = 0; k < i; k++) assert_related(&r, machining_at(&r, k).name, machining_at(&r, i).name, "9");
    }
    free_recognised(&r);
}

TEST(a_turned_part_has_steps_and_grooves) {
    recognised r =
        recognise_lines("cylinder a diameter=30 height=20\ncylinder b diameter=20 height=30 at=(0, 0, 20)\ncylinder "
                        "bore cut diameter=6 height=50\n"
                        "section o points=((8, 30), (16, 30), (16, 33), (8, 33)) rotate=(90, 0, 0)\nrevolve outer cut "
                        "section=o axis=((0, 0, 0), (0, 0, 1))\n"
                        "cylinder inner cut diameter=10 height=3 at=(0, 0, 10)\nstock bar diameter=32 height=52");
    assert_classes(&r, "facing contour step through_hole groove groove");
    assert_near(machining_of(&r, "contour", 0).volume, (disc(32) - disc(30)) * 50, 1e-8);
    assert_near(machining_of(&r, "step", 0).volume, (disc(30) - disc(20)) * 30, 1e-8);
    assert_near(machining_of(&r, "through_hole", 0).volume, disc(6) * 50, 1e-8);
    assert_near(machining_of(&r, "groove", 0).volume + machining_of(&r, "groove", 1).volume,
                (disc(20) - disc(16) + disc(10) - disc(6)) * 3, 1e-8);
    assert_partition(&r, 200);
    free_recognised(&r);
}

TEST(what_has_no_class_or_is_out_of_reach_is_reported) {
    recognised r =
        recognise_lines("box block size=(80, 40, 20)\nbox cavity cut size=(10, 10, 5) at=(5, 5, 5)\n"
                        "sphere dimple cut diameter=10 at=(70, 20, 20)\nbox pit cut size=(20, 20, 15) at=(30, 10, 5)\n"
                        "cylinder hidden cut diameter=4 height=10 rotate=(0, 90, 0) at=(45, 20, 10)");
    assert_classes(&r, "unreachable unreachable other pocket");
    assert_near(machining_of(&r, "unreachable", 0).volume + machining_of(&r, "unreachable", 1).volume,
                500 + disc(4) * 5, 1e-9);
    assert_near(machining_of(&r, "other", 0).volume, 2 * VD_PI * 125 / 3, 2);
    assert_partition(&r, 200);
    free_recognised(&r);
}

TEST(a_part_that_stands_out_of_its_stock_says_so) {
    recognised r = recognise_lines(PLATE "stock blank size=(70, 40, 12)");
    assert_classes(&r, "facing");
    assert_near(r.info.missing_volume, 10 * 40 * 10, 1e-9);
    free_recognised(&r);
    r = recognise_lines("");
    assert_true(r.info.design_count == 0 && r.info.machining_count == 0);
    free_recognised(&r);
}

static vdes_feature_tolerance tolerance_at(const recognised *r, uint32_t index) {
    vdes_feature_tolerance tolerance = {.struct_size = sizeof tolerance};
    assert_ok(vdes_features_get_tolerance(r->features, index, &tolerance, &error));
    return tolerance;
}

TEST(tolerances_are_records_and_relate_their_features) {
    recognised r = recognise_lines(
        PLATE
        "cylinder a cut diameter=8 height=10 at=(20, 20, 0)\ncylinder b cut diameter=8 height=12 at=(60, 20, -1)\n"
        "flatness flat of=plate.top zone=0.05\nparallelism pair of=b.side datum=a.side zone=0.02\n"
        "perpendicularity upright of=a.side datum=plate.bottom zone=0.01\n"
        "position place of=b.side datum=(plate.bottom, plate.left, plate.front) zone=0.1\n"
        "coaxiality apart of=a.side datum=b.side zone=0.1\nflatness round of=a.side zone=1\nflatness gone of=a.top "
        "zone=1");
    assert_int_equal(r.info.tolerance_count, 7);
    for (uint32_t i = 0; i < 4; i++) assert_null(tolerance_at(&r, i).problem);
    assert_int_equal(tolerance_at(&r, 0).feature, 0);
    assert_int_equal(tolerance_at(&r, 3).datum_count, 3);
    assert_near(tolerance_at(&r, 1).zone, 0.02, 0);
    assert_related(&r, "a", "b", "2");
    assert_related(&r, "b", "a", "2");
    assert_related(&r, "plate", "a", "1, 2, 3");
    assert_non_null(strstr(tolerance_at(&r, 4).problem, "needs a zone of 80"));
    assert_non_null(strstr(tolerance_at(&r, 5).problem, "test.vdes:12:"));
    assert_non_null(strstr(tolerance_at(&r, 6).problem, "lost"));
    assert_ok(vdes_prototype_assign(r.prototype, "p.b.rotate", "(1, 0, 0)", &error));
    recognise_again(&r);
    assert_non_null(strstr(tolerance_at(&r, 1).problem, "needs a zone of 0.17"));
    free_recognised(&r);
}

TEST(mates_give_assembly_features_with_their_fits) {
    recognised r = recognise_model(
        "vdes 1\nunits mm\npart p {\n" PLATE
        "cylinder hole cut diameter=limits(8, 0, 0.015) height=10 at=(20, 20, 0)\n}\n"
        "part bolt {\ncylinder shaft diameter=limits(8, -0.014, -0.005) height=25\ncylinder cap diameter=14 height=5 "
        "at=(0, 0, 25)\n}\n"
        "instance frame of=p fixed\ninstance screw of=bolt\nfits axis a=screw.shaft.side b=frame.hole.side\n"
        "against seat a=screw.cap.bottom b=frame.plate.top\n");
    assert_int_equal(r.info.assembly_count, 2);
    vdes_assembly_feature feature = {.struct_size = sizeof feature};
    assert_ok(vdes_features_get_assembly(r.features, 0, &feature, &error));
    assert_string_equal(feature.partner_name, "bolt");
    assert_string_equal(feature.partner_feature, "AF1");
    assert_string_equal(feature.fit, "clearance");
    assert_near(feature.least_clearance, 0.005, 1e-12);
    assert_near(feature.most_clearance, 0.029, 1e-12);
    assert_related(&r, "hole", "AF1", "7");
    assert_related(&r, "AF2", "plate", "7");
    assert_related(&r, "AF1", "AF2", "10");
    assert_ok(vdes_features_get_assembly(r.features, 1, &feature, &error));
    assert_string_equal(feature.fit, "contact");
    assert_ok(vdes_prototype_assign(r.prototype, "bolt.shaft.diameter", "8.02", &error));
    recognise_again(&r);
    assert_ok(vdes_features_get_assembly(r.features, 0, &feature, &error));
    assert_string_equal(feature.fit, "interference");
    free_recognised(&r);
}

TEST(a_design_feature_may_have_the_name_of_a_machining_feature) {
    recognised r = recognise_lines(PLATE "cylinder MF1 cut diameter=8 height=10 at=(20, 20, 0)");
    assert_related(&r, "MF1", "MF1_", "5");
    free_recognised(&r);
}

TEST(walls_that_overlap_at_their_corners_all_make_the_pocket) {
    recognised r = recognise_lines("box floor size=(50, 50, 5)\nbox a size=(5, 50, 20)\n"
                                   "box b size=(5, 50, 20) at=(45, 0, 0)\nbox c size=(50, 5, 20)\n"
                                   "box d size=(50, 5, 20) at=(0, 45, 0)");
    assert_classes(&r, "pocket");
    for (const char *wall = "abcd"; *wall; wall++) assert_made_by(&r, "pocket", 0, (char[]){*wall, 0}, "6, 7");
    assert_made_by(&r, "pocket", 0, "floor", "0");
    free_recognised(&r);
}

TEST(a_keyway_follows_its_bore_and_like_holes_keep_their_order) {
    recognised r = recognise_lines(PLATE "cylinder a cut diameter=4 height=10 at=(70, 5, 0)\n"
                                         "cylinder b cut diameter=4 height=10 at=(10, 5, 0)\n"
                                         "cylinder bore cut diameter=20 height=10 at=(40, 20, 0)\n"
                                         "box key cut size=(6, 13, 10) at=(37, 20, 0)");
    assert_related(&r, "a", "MF1", "5");
    assert_related(&r, "b", "MF2", "5");
    assert_related(&r, "bore", "MF3", "5");
    assert_related(&r, "key", "MF4", "5");
    free_recognised(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_hole_is_equivalent_to_its_cut_and_spare_stock_is_independent),
        cmocka_unit_test(the_part_of_the_paper_has_the_relations_of_its_matrix),
        cmocka_unit_test(two_ribs_make_a_slot),
        cmocka_unit_test(two_cuts_make_one_composite_pocket),
        cmocka_unit_test(pockets_that_touch_at_an_edge_stay_two),
        cmocka_unit_test(a_later_cut_turns_a_blind_hole_into_a_through_hole),
        cmocka_unit_test(a_feature_waits_for_each_that_its_tool_passes_through),
        cmocka_unit_test(a_turned_part_has_steps_and_grooves),
        cmocka_unit_test(what_has_no_class_or_is_out_of_reach_is_reported),
        cmocka_unit_test(a_part_that_stands_out_of_its_stock_says_so),
        cmocka_unit_test(tolerances_are_records_and_relate_their_features),
        cmocka_unit_test(mates_give_assembly_features_with_their_fits),
        cmocka_unit_test(a_design_feature_may_have_the_name_of_a_machining_feature),
        cmocka_unit_test(walls_that_overlap_at_their_corners_all_make_the_pocket),
        cmocka_unit_test(a_keyway_follows_its_bore_and_like_holes_keep_their_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Editing machining features, and failing at each step. */
#include <vdes/report.h>

#include "designs.h"
#include "support/faults.h"

#define PLATE "box plate size=(80, 40, 10)\n"

static vdes_status edit(const recognised *r, const char *class_name, const char *size, double value, const char *via,
                        vdes_error *error) {
    return vdes_prototype_edit_machining(r->prototype, r->part, machining_of(r, class_name, 0).name, size, value, via,
                                         NULL, error);
}

static double number(const recognised *r, const char *name) {
    vdes_value value = {.struct_size = sizeof value};
    assert_ok(vdes_prototype_evaluate(r->prototype, name, &value, &error));
    return value.number;
}

static uint64_t change_count(const recognised *r) {
    vdes_prototype_info info = {.struct_size = sizeof info};
    assert_ok(vdes_prototype_get_info(r->prototype, &info, &error));
    return info.change_count;
}

TEST(a_diameter_reaches_the_design_with_its_limits_and_is_one_undo) {
    recognised r = recognise_lines(PLATE "cylinder hole cut diameter=8±0.1 height=10 at=(20, 20, 0)");
    uint64_t before = change_count(&r);
    assert_ok(edit(&r, "through_hole", "diameter", 9.5, NULL, &error));
    assert_int_equal(change_count(&r), before + 1);
    vdes_record hole;
    assert_ok(vdes_prototype_find(r.prototype, r.part, NULL, "hole", &hole, &error));
    assert_string_equal(vdes_prototype_text(r.prototype, hole, "diameter"), "9.5±0.1");
    recognise_again(&r);
    assert_near(machining_at(&r, 0).volume, disc(9.5) * 10, 1e-9);
    assert_ok(vdes_prototype_undo(r.prototype, NULL, &error));
    assert_near(number(&r, "p.hole.diameter"), 8, 0);
    free_recognised(&r);
}

TEST(a_pocket_gets_deeper_however_it_was_modelled) {
    const char *const pockets[] = {"box k cut size=(20, 10, 4) at=(10, 10, 6)",
                                   "box k cut size=(20, 10, 4) on=plate.top at=(10, 10, 0)",
                                   "box k cut size=(20, 10, 50) at=(10, 10, 6)",
                                   "box k cut size=(20, 10, 4) rotate=(180, 0, 0) at=(10, 30, 10)",
                                   "box k cut size=(4, 10, 20) rotate=(0, 90, 0) at=(10, 10, 10)",
                                   "box k cut size=(20, 10, deep) at=(10, 10, 10 - deep)",
                                   ("section o points=((10, 6), (30, 6), (30, 10), (10, 10)) rotate=(90, 0, 0) at=(0, "
                                    "20, 0)\nsweep k cut section=o height=10")};
    for (size_t i = 0; i < 2 * VD_COUNT(pockets); i++) {
        vd_text text = {0};
        vd_text_format(&text, "vdes 1\nparam deep = 4\npart p {\n" PLATE "%s\n}\n", pockets[i / 2]);
        recognised r = recognise_model(text.data);
        double depth = i % 2 ? 7 : 2.5;
        assert_ok(edit(&r, "pocket", "depth", depth, NULL, &error));
        recognise_again(&r);
        assert_classes(&r, "pocket");
        assert_near(r.info.part_volume, 32000 - 200 * depth, 1e-7);
        assert_near(number(&r, "deep"), strstr(pockets[i / 2], "deep") ? depth : 4, 0);
        free_recognised(&r);
        vd_text_free(&text);
    }
}

TEST(an_ambiguous_edit_names_the_choices_and_changes_nothing) {
    recognised r =
        recognise_model("vdes 1\nparam bore = 8\npart p {\n" PLATE
                        "box a size=(5, 40, 10) at=(0, 0, 10)\nbox b size=(5, 40, 10) at=(40, 0, 10)\n"
                        "cylinder hole cut diameter=bore height=10 at=(20, 20, 0)\nstock s size=(80, 40, 21)\n}\n"
                        "part pin {\ncylinder c diameter=bore height=9\n}\n");
    uint64_t before = change_count(&r);
    assert_fails(edit(&r, "through_hole", "diameter", 6, NULL, &error), VDES_ERROR_MODEL,
                 "`bore` or `p.hole.diameter`");
    assert_fails(edit(&r, "through_slot", "width", 30, NULL, &error), VDES_ERROR_MODEL, "more than one design feature");
    assert_fails(edit(&r, "through_slot", "width", 30, "bore", &error), VDES_ERROR_MODEL, "no value of `bore`");
    assert_fails(edit(&r, "facing", "depth", 3, NULL, &error), VDES_ERROR_MODEL, "either the stock or the part");
    assert_fails(edit(&r, "through_hole", "depth", 3, NULL, &error), VDES_ERROR_MODEL, "no face");
    assert_fails(edit(&r, "through_hole", "diamter", 3, NULL, &error), VDES_ERROR_NOT_FOUND, "did you mean `diameter`");
    assert_fails(edit(&r, "through_hole", "diameter", NAN, NULL, &error), VDES_ERROR_ARGUMENT, "more than 0");
    assert_fails(vdes_prototype_edit_machining(r.prototype, r.part, "MF9", "depth", 1, NULL, NULL, &error),
                 VDES_ERROR_NOT_FOUND, "MF9");
    assert_int_equal(change_count(&r), before);
    assert_ok(edit(&r, "through_slot", "width", 30, "p.b.at.x", &error));
    assert_near(number(&r, "p.b.at.x"), 35, 0);
    recognise_again(&r);
    assert_ok(edit(&r, "through_hole", "diameter", 6, "bore", &error));
    assert_near(number(&r, "pin.c.diameter"), 6, 0);
    free_recognised(&r);
}

TEST(an_edit_that_would_change_the_class_is_refused) {
    recognised r = recognise_lines(PLATE "cylinder hole cut diameter=8 height=6 on=plate.top at=(20, 20, 0)");
    assert_fails(edit(&r, "blind_hole", "depth", 12, NULL, &error), VDES_ERROR_MODEL, "the same blind_hole");
    vdes_features *features;
    assert_ok(vdes_prototype_begin(r.prototype, &error));
    assert_ok(vdes_prototype_assign(r.prototype, "p.hole.height", "12", &error));
    assert_fails(vdes_prototype_create_features(r.prototype, r.part, NULL, &features, &error), VDES_ERROR_ARGUMENT,
                 "since the last rebuild");
    assert_ok(vdes_prototype_rebuild(r.prototype, NULL, &error));
    recognise_again(&r);
    assert_classes(&r, "through_hole");
    vdes_prototype_rollback(r.prototype);
    recognise_again(&r);
    assert_classes(&r, "blind_hole");
    free_recognised(&r);
}

/* Only the calls under test can fail. */
static vdes_prototype *read_quietly(vdes_context *context, const char *text, vdes_record *part) {
    vdes_prototype *prototype;
    faults_pause(true);
    assert_ok(vdes_prototype_create(context, NULL, &prototype, &error));
    assert_ok(vdes_prototype_read(prototype, NULL, text, strlen(text), 0, NULL, &error));
    assert_ok(vdes_prototype_find(prototype, 0, "part", "p", part, &error));
    faults_pause(false);
    return prototype;
}

static vdes_status find_and_report(vdes_context *context, const vdes_progress *progress, void *text,
                                   vdes_error *error) {
    vdes_record part;
    vdes_prototype *prototype = read_quietly(context, text, &part);
    vdes_features *features = NULL;
    vdes_solid *solid = NULL;
    vdes_buffer *files[2] = {NULL, NULL};
    const vdes_features *const *list = (const vdes_features *const *)&features;
    vdes_status status = vdes_prototype_create_features(prototype, part, progress, &features, error);
    if (status == VDES_OK) status = vdes_features_create_volume(features, 0, progress, &solid, error);
    if (status == VDES_OK) status = vdes_report_features_json(context, list, 1, 1, &files[0], error);
    if (status == VDES_OK) status = vdes_report_features_dot(context, list, 1, &files[1], error);
    for (int k = 0; k < 2; k++) vdes_buffer_destroy(files[k]);
    vdes_solid_release(solid);
    vdes_features_destroy(features);
    vdes_prototype_destroy(prototype);
    return status;
}

TEST(each_allocation_may_fail_and_each_report_may_cancel) {
    char crossed[] = "vdes 1\npart p facets=6 {\n" PLATE "cylinder h cut diameter=8 height=10 at=(60, 30, 0)\n"
                     "box a cut size=(10, 40, 4) at=(30, 0, 6)\nbox b cut size=(80, 8, 4) at=(0, 10, 6)\n"
                     "position t of=h.side datum=plate.left zone=1\n}\n"
                     "instance one of=p fixed\ninstance two of=p\nagainst m a=two.plate.bottom b=one.plate.top\n";
    const char *problem = faults_fail_each_allocation(find_and_report, crossed);
    if (!problem) problem = faults_cancel_at_each_report(find_and_report, crossed);
    require(!problem, "%s", problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_diameter_reaches_the_design_with_its_limits_and_is_one_undo),
        cmocka_unit_test(a_pocket_gets_deeper_however_it_was_modelled),
        cmocka_unit_test(an_ambiguous_edit_names_the_choices_and_changes_nothing),
        cmocka_unit_test(an_edit_that_would_change_the_class_is_refused),
        cmocka_unit_test(each_allocation_may_fail_and_each_report_may_cancel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

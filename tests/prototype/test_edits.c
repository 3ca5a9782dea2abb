/* Edits, transactions, undo and merging, and what each rebuilds. */
#include <stdio.h>

#include "base/hash.h"
#include "editing.h"

static vdes_status add(vdes_prototype *prototype, vdes_record parent, const char *class_name, const char *name,
                       const char *const *fields, vdes_error *error) {
    vdes_record_info info = {.struct_size = sizeof info, .parent = parent, .class_name = class_name, .name = name};
    return vdes_prototype_add(prototype, &info, fields, NULL, error);
}

static void assert_plate(const vdes_prototype *prototype, double thickness, double bore) {
    assert_near(solid_named(prototype, "base").volume, thickness * (3200 - disc_area(bore)), 1e-8);
    assert_near(instance_at(prototype, 1).pose.position[2], thickness - 25, 1e-9);
}

TEST(a_model_that_is_built_by_calls_saves_and_reads_back) {
    vdes_prototype *prototype = NULL;
    assert_ok(vdes_prototype_create(NULL, NULL, &prototype, &error));
    assert_int_equal(prototype_info(prototype).instance_count, 0);
    assert_ok(add(prototype, 0, "units", "in", NULL, &error));
    assert_ok(add(prototype, 0, "param", "side", (const char *[]){"value=50.8 mm", NULL}, &error));
    assert_ok(add(prototype, 0, "part", "die", NULL, &error));
    assert_null(instance_at(prototype, 0).mesh);
    vdes_record die = record_named(prototype, "die");
    assert_ok(add(prototype, die, "box", "cube", (const char *[]){"size=(side, side, side)", NULL}, &error));
    assert_ok(add(prototype, die, "box", "nick", (const char *[]){"cut", "size=(1, 1, side / 4)", NULL}, &error));
    assert_near(prototype_info(prototype).unit, 25.4, 0);
    assert_near(solid_named(prototype, "die").volume, 7.5, 1e-12);
    assert_like_a_fresh_reading(prototype);

    vdes_record nick = record_named(prototype, "die.nick");
    vdes_record_info info = {.struct_size = sizeof info};
    assert_ok(vdes_prototype_get_record(prototype, vdes_prototype_first(prototype, die), &info, &error));
    assert_true(info.next == nick && info.parent == die && info.key_count == 1);
    assert_string_equal(vdes_prototype_key(prototype, nick, 0), "cut");
    assert_null(vdes_prototype_key(prototype, nick, 2));
    assert_string_equal(vdes_prototype_text(prototype, nick, "cut"), "");
    vdes_value value = {.struct_size = sizeof value};
    assert_ok(vdes_prototype_get_value(prototype, nick, "size.z", &value, &error));
    assert_near(value.number, 0.5, 1e-15);
    assert_ok(vdes_prototype_evaluate(prototype, "die.cube.size.x ^ 2", &value, &error));
    assert_near(value.number, 4, 1e-14);
    assert_string_equal(value.unit, "in^2");
    vdes_prototype_destroy(prototype);
}

TEST(an_edit_moves_solids_and_poses_and_undo_takes_it_back) {
    vdes_prototype *prototype = read_prototype(NULL, 1, bolted_plate);
    assert_plate(prototype, 10, 8);
    assert_null(prototype_info(prototype).undo_label);
    assert_fails(vdes_prototype_undo(prototype, NULL, &error), VDES_ERROR_NOT_FOUND, "nothing to undo");
    vd_text loaded = describe_prototype(prototype);

    assert_ok(vdes_prototype_assign(prototype, "thickness", "12", &error));
    assert_ok(vdes_prototype_set(prototype, record_named(prototype, "bore"), "value", "thickness / 2", &error));
    assert_plate(prototype, 12, 6);
    assert_string_equal(prototype_info(prototype).undo_label, "set bore");
    assert_ok(vdes_prototype_undo(prototype, NULL, &error));
    assert_plate(prototype, 12, 8);
    assert_ok(vdes_prototype_undo(prototype, NULL, &error));
    assert_described(prototype, &loaded);
    assert_string_equal(prototype_info(prototype).redo_label, "set thickness");
    assert_ok(vdes_prototype_redo(prototype, NULL, &error));
    assert_plate(prototype, 12, 8);
    assert_ok(vdes_prototype_assign(prototype, "bore", "7", &error));
    assert_fails(vdes_prototype_redo(prototype, NULL, &error), VDES_ERROR_NOT_FOUND, "nothing to redo");
    vd_text_free(&loaded);
    vdes_prototype_destroy(prototype);
}

TEST(transactions_nest_and_are_one_step_of_undo) {
    vdes_prototype *prototype = read_prototype(NULL, 1, bolted_plate);
    assert_fails(vdes_prototype_commit(prototype, NULL, NULL, &error), VDES_ERROR_ARGUMENT, "no transaction");
    assert_ok(vdes_prototype_begin(prototype, &error));
    assert_ok(vdes_prototype_assign(prototype, "thickness", "-1", &error));
    assert_fails(vdes_prototype_rebuild(prototype, NULL, &error), VDES_ERROR_GEOMETRY, "base.plate");
    assert_plate(prototype, 10, 8);
    assert_ok(vdes_prototype_assign(prototype, "thickness", "5", &error));
    assert_fails(vdes_prototype_undo(prototype, NULL, &error), VDES_ERROR_ARGUMENT, "a transaction is open");

    assert_ok(vdes_prototype_begin(prototype, &error));
    assert_ok(vdes_prototype_assign(prototype, "bore", "2", &error));
    assert_ok(vdes_prototype_rebuild(prototype, NULL, &error));
    assert_plate(prototype, 5, 2);
    assert_int_equal(prototype_info(prototype).open_count, 2);
    vdes_prototype_rollback(prototype);

    assert_ok(vdes_prototype_assign(prototype, "base.plate.size.x", "80", &error));
    assert_ok(vdes_prototype_rename(prototype, record_named(prototype, "bore"), "d", &error));
    assert_ok(vdes_prototype_commit(prototype, "thin", NULL, &error));
    assert_plate(prototype, 5, 8);
    assert_string_equal(prototype_info(prototype).undo_label, "thin");
    assert_ok(vdes_prototype_undo(prototype, NULL, &error));
    assert_plate(prototype, 10, 8);
    assert_null(prototype_info(prototype).undo_label);
    vdes_prototype_destroy(prototype);
}

TEST(a_trial_leaves_no_trace_and_is_taken_back_without_rebuilding) {
    vdes_prototype *prototype = read_prototype(NULL, 1, bolted_plate);
    const vdes_mesh *mesh = instance_at(prototype, 0).mesh;
    assert_ok(vdes_prototype_begin(prototype, &error));
    assert_ok(vdes_prototype_assign(prototype, "bore", "3", &error));
    assert_ok(vdes_prototype_rebuild(prototype, NULL, &error));
    assert_plate(prototype, 10, 3);
    vdes_prototype_info during = prototype_info(prototype);
    vdes_prototype_rollback(prototype);
    assert_ptr_equal(instance_at(prototype, 0).mesh, mesh);
    assert_int_equal(prototype_info(prototype).parts_built, during.parts_built);
    assert_int_equal(prototype_info(prototype).change_count, during.change_count);
    assert_null(prototype_info(prototype).undo_label);
    vdes_prototype_destroy(prototype);
}

/* How many parts, shapes and assemblies an assignment and a new scene build, as the digits of one number. */
static uint64_t work_of(vdes_prototype *prototype, const char *name, const char *text) {
    vdes_prototype_info before = prototype_info(prototype);
    assert_ok(vdes_prototype_assign(prototype, name, text, &error));
    vdes_scene *scene = NULL;
    assert_ok(vdes_prototype_create_scene(prototype, NULL, &scene, &error));
    vdes_scene_destroy(scene);
    vdes_prototype_info after = prototype_info(prototype);
    return 100 * (after.parts_built - before.parts_built) + 10 * (after.shapes_built - before.shapes_built) +
           after.assemblies_built - before.assemblies_built;
}

TEST(an_edit_rebuilds_only_what_depends_on_it) {
    vdes_prototype *prototype = read_prototype(NULL, 1, bolted_plate);
    assert_int_equal(work_of(prototype, "cost", "4 USD"), 20);
    assert_int_equal(work_of(prototype, "cost", "5 USD"), 0);
    assert_int_equal(work_of(prototype, "thickness", "5 + 5"), 0);
    assert_int_equal(work_of(prototype, "screw.at.x", "21"), 1);
    assert_int_equal(work_of(prototype, "base.blank.size.z", "13"), 101);
    assert_int_equal(work_of(prototype, "thickness", "11"), 111);
    assert_int_equal(work_of(prototype, "bore", "9"), 221);
    vdes_prototype_destroy(prototype);
}

TEST(a_local_edit_that_cannot_be_built_is_refused) {
    vdes_prototype *prototype = read_prototype(NULL, 1, bolted_plate);
    vd_text before = describe_prototype(prototype);
    uint64_t change_count = prototype_info(prototype).change_count;
    vdes_record hole = record_named(prototype, "base.hole");
    assert_fails(vdes_prototype_assign(prototype, "bore", "0", &error), VDES_ERROR_GEOMETRY, "cylinder base.hole");
    assert_fails(vdes_prototype_assign(prototype, "bore", "base.hole.diameter", &error), VDES_ERROR_MODEL, "cycle");
    assert_fails(vdes_prototype_assign(prototype, "bore", "cost", &error), VDES_ERROR_MODEL, "USD");
    assert_fails(vdes_prototype_assign(prototype, "boer", "1", &error), VDES_ERROR_NOT_FOUND, "did you mean `bore`");
    assert_fails(vdes_prototype_set(prototype, hole, "height", NULL, &error), VDES_ERROR_FORMAT, "height");
    assert_fails(vdes_prototype_set(prototype, hole, "at", "(200, 0, 0)", &error), VDES_ERROR_NOT_FOUND, "is lost");
    assert_fails(vdes_prototype_delete(prototype, record_named(prototype, "bore"), &error), VDES_ERROR_NOT_FOUND,
                 "bore");
    assert_fails(vdes_prototype_delete(prototype, hole, &error), VDES_ERROR_NOT_FOUND, "hole");
    assert_fails(vdes_prototype_rename(prototype, hole, "plate", &error), VDES_ERROR_MODEL, "plate");
    assert_fails(vdes_prototype_move(prototype, hole, 0, 0, &error), VDES_ERROR_MODEL, "part");
    assert_fails(vdes_prototype_set(prototype, 12345, "cut", "", &error), VDES_ERROR_NOT_FOUND, "no record has the id");
    assert_described(prototype, &before);
    assert_int_equal(prototype_info(prototype).change_count, change_count);
    vd_text_free(&before);
    vdes_prototype_destroy(prototype);
}

static const char cup[] = "param outer = 20\nparam wall = 4\n"
                          "part cup {\n"
                          "  cylinder body diameter=outer height=10\n"
                          "  cylinder bore cut diameter=(outer - 2 * wall) height=8 on=body.top\n"
                          "}\n"
                          "part lid { box slab size=(1, 2, 3) }\n";

TEST(a_merged_edit_that_cannot_be_built_leaves_its_feature_failed) {
    vdes_prototype *here = read_prototype(NULL, 1, cup);
    vdes_prototype *there = NULL;
    assert_ok(vdes_prototype_create(NULL, &(vdes_prototype_options){sizeof(vdes_prototype_options), 2, NULL}, &there,
                                    &error));
    uint64_t sent[2] = {0, 0};
    assert_ok(send_changes(here, &sent[0], there, NULL, &error));
    assert_ok(vdes_prototype_assign(here, "outer", "12", &error));
    assert_ok(vdes_prototype_assign(there, "wall", "7", &error));
    assert_ok(send_changes(here, &sent[0], there, NULL, &error));
    assert_ok(send_changes(there, &sent[1], here, NULL, &error));

    vdes_record failed = 0;
    vdes_error reason;
    assert_int_equal(prototype_info(there).failure_count, 1);
    assert_ok(vdes_prototype_get_failure(here, 0, &failed, &reason, &error));
    assert_true(failed == record_named(here, "cup.bore") && failed == instance_at(here, 0).failed);
    assert_int_equal(instance_at(here, 1).failed, 0);
    require(strstr(reason.message, "cylinder cup.bore") && strstr(reason.message, "diameter"), "%s", reason.message);
    assert_near(solid_named(here, "cup").volume, 10 * disc_area(12), 1e-9);

    /* The rest stays editable, but nothing more may be broken. */
    assert_ok(vdes_prototype_assign(here, "cup.body.height", "11", &error));
    assert_fails(vdes_prototype_assign(here, "lid.slab.size.x", "0", &error), VDES_ERROR_GEOMETRY, "lid.slab");
    assert_like_a_fresh_reading(here);
    assert_ok(vdes_prototype_assign(here, "wall", "1", &error));
    assert_int_equal(prototype_info(here).failure_count, 0);
    assert_near(solid_named(here, "cup").volume, 11 * disc_area(12) - 8 * disc_area(10), 1e-9);
    assert_ok(vdes_prototype_undo(here, NULL, &error));
    assert_int_equal(prototype_info(here).failure_count, 1);
    vdes_prototype_destroy(here);
    vdes_prototype_destroy(there);
}

TEST(a_merge_is_all_or_nothing) {
    vdes_prototype *prototype = read_prototype(NULL, 1, cup);
    vd_text before = describe_prototype(prototype);
    vdes_change changes[2] = {{sizeof *changes, VDES_CHANGE_SET, .key = "value", .after = "30"},
                              {sizeof *changes, .kind = 99}};
    changes[0].record = changes[1].record = record_named(prototype, "outer");
    vdes_error fault;
    assert_int_not_equal(vdes_prototype_merge(prototype, changes, 2, NULL, &fault), VDES_OK);
    assert_non_null(strstr(fault.message, "change 1"));
    assert_described(prototype, &before);
    vd_text_free(&before);
    vdes_prototype_destroy(prototype);
}

static vdes_record random_record(const vdes_prototype *prototype, vd_random *random, vdes_record parent) {
    vdes_record chosen = 0;
    vdes_record_info info = {.struct_size = sizeof info, .next = vdes_prototype_first(prototype, parent)};
    for (uint32_t seen = 1; info.next; seen++) {
        assert_ok(vdes_prototype_get_record(prototype, info.next, &info, &error));
        if (vd_random_below(random, seen) == 0) chosen = info.id;
    }
    bool goes_in = chosen && vdes_prototype_first(prototype, chosen) && vd_random_below(random, 4);
    return goes_in ? random_record(prototype, random, chosen) : chosen;
}

static vdes_status random_edit(vdes_prototype *prototype, vd_random *random) {
    static const char *const names[] = {"thickness", "bore", "base.plate.size.x", "bolt.cap.height", "screw.at.x"};
    char name[16];
    char number[16];
    (void)snprintf(name, sizeof name, "n%u", vd_random_below(random, 1000000));
    (void)snprintf(number, sizeof number, "%d", (int)vd_random_below(random, 30) - 2);
    vdes_record record = random_record(prototype, random, 0);
    vdes_record_info other = {.struct_size = sizeof other};
    if (vdes_prototype_get_record(prototype, random_record(prototype, random, 0), &other, NULL) != VDES_OK)
        return VDES_ERROR_NOT_FOUND;
    switch (vd_random_below(random, 10)) {
    case 0: return vdes_prototype_rename(prototype, record, name, NULL);
    case 1: return vdes_prototype_delete(prototype, record, NULL);
    case 2: return vdes_prototype_move(prototype, record, other.parent, other.id, NULL);
    case 3: return add(prototype, other.parent, "box", name, (const char *[]){"cut", "size=(bore, 3, 10)", NULL}, NULL);
    case 4: return vdes_prototype_set(prototype, record, "cut", vd_random_below(random, 2) ? "" : NULL, NULL);
    case 5: return vdes_prototype_undo(prototype, NULL, NULL);
    case 6: return vdes_prototype_redo(prototype, NULL, NULL);
    default: return vdes_prototype_assign(prototype, names[vd_random_below(random, 5)], number, NULL);
    }
}

/* Both replicas edit, and one merges the other's edits now and then, so that records fail and are mended. */
TEST(after_any_edits_the_results_are_those_of_a_fresh_reading) {
    const char *asked = getenv("VDES_PROTOTYPE_ROUNDS");
    uint32_t kept = 0;
    uint32_t failed = 0;
    for (uint64_t seed = 0; seed < (asked ? strtoull(asked, NULL, 10) : 12); seed++) {
        vd_random random = {seed};
        vdes_prototype *there = read_prototype(NULL, 1, bolted_plate);
        vdes_prototype *here = read_prototype(NULL, 2, "");
        uint64_t sent = 0;
        for (int i = 0; i < 40; i++) {
            if (i % 8 == 0) assert_ok(send_changes(there, &sent, here, NULL, &error));
            random_edit(there, &random);
            vd_text before = describe_prototype(here);
            vdes_status status = random_edit(here, &random);
            if (status != VDES_OK) assert_described(here, &before);
            assert_like_a_fresh_reading(here);
            assert_int_equal(prototype_info(there).failure_count, 0);
            kept += status == VDES_OK;
            failed += prototype_info(here).failure_count > 0;
            vd_text_free(&before);
        }
        vdes_prototype_destroy(here);
        vdes_prototype_destroy(there);
    }
    require(kept > 100 && failed > 0, "%u edits were kept, and %u states had failures", kept, failed);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_model_that_is_built_by_calls_saves_and_reads_back),
        cmocka_unit_test(an_edit_moves_solids_and_poses_and_undo_takes_it_back),
        cmocka_unit_test(transactions_nest_and_are_one_step_of_undo),
        cmocka_unit_test(a_trial_leaves_no_trace_and_is_taken_back_without_rebuilding),
        cmocka_unit_test(an_edit_rebuilds_only_what_depends_on_it),
        cmocka_unit_test(a_local_edit_that_cannot_be_built_is_refused),
        cmocka_unit_test(a_merged_edit_that_cannot_be_built_leaves_its_feature_failed),
        cmocka_unit_test(a_merge_is_all_or_nothing),
        cmocka_unit_test(after_any_edits_the_results_are_those_of_a_fresh_reading),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

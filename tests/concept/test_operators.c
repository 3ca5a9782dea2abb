/* Generation and presentation operators, the library's and an application's, and stand-ins among the parts. */
#include <vdes/interfere.h>

#include "concepts.h"

static vdes_presentation presentation_named(vdes_prototype *p, const char *name) {
    vdes_presentation made = {.struct_size = sizeof made};
    assert_ok(vdes_concept_get_presentation(concept_of(p), id_of(p, "presentation", name), &made, &error));
    return made;
}

static double volume_of(const vdes_mesh *mesh) {
    vdes_mesh_info info = {.struct_size = sizeof info};
    assert_ok(vdes_mesh_get_info(mesh, &info, &error));
    return info.volume;
}

TEST(the_library_gives_what_its_summaries_say) {
    vdes_prototype *p = open_concept(
        "entity a {\n attribute width = 10 cm\n attribute depth = 5 cm\n attribute height = 2 cm\n"
        " attribute capacity = 3 Ah\n attribute voltage = 3 V\n attribute power = 2 W\n"
        " attribute volume by=box_volume\n attribute area by=box_area\n attribute energy by=stored_energy\n"
        " attribute mass by=li_ion_mass\n attribute shell by=housing_mass\n attribute runtime by=battery_life\n"
        " attribute need by=energy_for_runtime inputs=(power, 7.6 h)\n"
        " constraint cool by=passive_cooling\n constraint sane by=plausible_density\n constraint fits by=fits_box\n"
        " touch warm by=warmth\n touch pull by=heft inputs=2 kg\n sound tap by=knock inputs=(1 m, 1 m, 1 mm, 5400 "
        "m/s)\n"
        " sound fan by=hum inputs=(3000 turn/min, 7)\n}\n");
    assert_range(attribute_named(p, "a.volume").range, 100, 100);
    assert_int_equal(attribute_named(p, "a.volume").flags, VDES_CONCEPT_REAL);
    assert_range(attribute_named(p, "a.area").range, 160, 160);
    assert_range(attribute_named(p, "a.mass").range, 9000.0 / 220, 60);
    assert_int_equal(attribute_named(p, "a.mass").flags, VDES_CONCEPT_ESTIMATED);
    assert_string_equal(attribute_named(p, "a.mass").source, "li_ion_mass");
    assert_range(attribute_named(p, "a.shell").range, 160 * 0.15, 160 * 0.25 * 1.4);
    assert_range(attribute_named(p, "a.runtime").range, 3.6, 4.275);
    assert_range(attribute_named(p, "a.need").range, 16, 19);
    assert_range(constraint_named(p, "a.cool").margin, 0.016 * 8 * 20 - 2, 0.016 * 12 * 20 - 2);
    assert_int_equal(counts_of(p).open_count + counts_of(p).violated_count, 0);
    assert_range(presentation_named(p, "a.warm").values[0], 2 / (0.016 * 12), 2 / (0.016 * 8));
    assert_range(presentation_named(p, "a.pull").values[0], 19.6133, 19.6133);
    assert_range(presentation_named(p, "a.fan").values[0], 350, 350);
    /* A steel plate, by f = pi/2 sqrt(D / (rho h)) (1/a^2 + 1/b^2). */
    assert_near(presentation_named(p, "a.tap").values[0].low, VD_PI * sqrt(5400.0 * 5400 * 1e-6 / 12), 1e-9);
    assert_ok(vdes_prototype_assign(p, "a.mass", "5 kg", &error));
    assert_int_equal(constraint_named(p, "a.sane").state, VDES_CONSTRAINT_VIOLATED);
    vdes_prototype_destroy(p);
}

TEST(a_block_takes_its_size_from_what_is_known) {
    vdes_prototype *p = open_concept("entity a {\n attribute mass\n attribute width\n shape body by=block\n}\n");
    assert_null(presentation_named(p, "a.body").mesh);
    assert_non_null(strstr(presentation_named(p, "a.body").problem, "nothing limits its size"));
    vdes_record_info info = {sizeof info, .class_name = "budget", .name = "light"};
    assert_ok(vdes_prototype_add(p, &info, (const char *[]){"of=mass", "max=150 g", NULL}, NULL, &error));
    assert_near(presentation_named(p, "a.body").values[2].low, 50, 1e-6);
    assert_ok(vdes_prototype_assign(p, "a.width", "10..15", &error));
    assert_near(presentation_named(p, "a.body").values[1].low, 100, 1e-6);
    assert_near(volume_of(presentation_named(p, "a.body").mesh), 125000, 1e-3);

    vdes_record entity = id_of(p, "entity", "a");
    uint64_t made = counts_of(p).presentations_made;
    assert_ok(vdes_prototype_request_presentation(p, entity, "ball", NULL, NULL, &error));
    assert_ok(vdes_prototype_request_presentation(p, entity, "rod", NULL, NULL, &error));
    assert_ok(vdes_prototype_request_presentation(p, entity, "tray", "shell", NULL, &error));
    assert_int_equal(counts_of(p).presentations_made, made + 3);
    assert_near(volume_of(presentation_named(p, "a.ball").mesh), 125000, 1000);
    assert_near(volume_of(presentation_named(p, "a.rod").mesh), 125000, 500);
    assert_near(volume_of(presentation_named(p, "a.shell").mesh), 125000 - 8.5 * 96 * 98, 1e-3);
    assert_ok(vdes_prototype_delete(p, id_of(p, "presentation", "a.rod"), &error));
    assert_int_equal(counts_of(p).stand_in_count, 3);
    assert_fails(vdes_prototype_request_presentation(p, entity, "blok", NULL, NULL, &error), VDES_ERROR_NOT_FOUND,
                 "`block`");
    vdes_prototype_destroy(p);
}

static uint32_t clash_count(vdes_prototype *p, uint32_t bodies) {
    vdes_scene *scene;
    vdes_parts *parts;
    vdes_check *check;
    vdes_check_info info = {.struct_size = sizeof info};
    assert_ok(vdes_prototype_create_parts(p, &parts, &error));
    assert_ok(vdes_prototype_create_scene(p, NULL, &scene, &error));
    assert_int_equal(vdes_parts_count(parts), bodies);
    assert_int_equal(vdes_scene_count(scene), bodies);
    assert_ok(vdes_check_create(scene, NULL, NULL, &check, &error));
    assert_ok(vdes_check_get_info(check, &info, &error));
    vdes_check_destroy(check);
    vdes_scene_destroy(scene);
    vdes_parts_destroy(parts);
    return info.clash_count;
}

TEST(stand_ins_clash_like_parts_and_give_way_to_them) {
    vdes_prototype *p =
        open_concept("part roof { box b size=(10, 10, 1) at=(0, 0, 5) }\npart cell { box b size=(1, 1, 1) }\n"
                     "instance roof of=roof at=(100, 0, 0)\n"
                     "entity all { shape body by=block inputs=(500, 500, 500) }\n"
                     "entity cell of=all {\n attribute height = 4\n"
                     " shape body by=block inputs=(5, 5, height) on=roof\n}\n");
    assert_true(presentation_named(p, "all.body").flags & VDES_CONCEPT_GAVE_WAY);
    assert_int_equal(clash_count(p, 2), 0);
    assert_ok(vdes_prototype_begin(p, &error));
    assert_ok(vdes_prototype_assign(p, "cell.height", "8", &error));
    assert_ok(vdes_prototype_rebuild(p, NULL, &error));
    assert_int_equal(clash_count(p, 2), 1);
    vdes_prototype_rollback(p);
    assert_int_equal(clash_count(p, 2), 0);
    assert_ok(vdes_prototype_assign(p, "cell.height", "8", &error));
    assert_int_equal(clash_count(p, 2), 1);
    assert_ok(vdes_prototype_set(p, id_of(p, "entity", "cell"), "part", "cell", &error));
    assert_int_equal(clash_count(p, 1), 0);
    vdes_prototype_destroy(p);
}

static vdes_status double_it(void *user, vdes_operator_call *call, vdes_error *error) {
    (void)error;
    ++*(int *)user;
    call->outputs[0] = (vdes_range){2 * call->inputs[0].low, 2 * call->inputs[0].high};
    return VDES_OK;
}

TEST(an_application_adds_its_own) {
    vdes_prototype *p = open_concept("entity a {\n attribute length = 1..2 m\n attribute mass by=cable\n"
                                     " sound note by=twang\n}\n");
    assert_int_equal(attribute_named(p, "a.mass").origin, VDES_FROM_NOTHING);
    int calls = 0;
    vdes_operator cable = {sizeof cable, VDES_OPERATOR_SUPPLEMENT, "cable", NULL, "length:cm", "mass:g", double_it,
                           &calls};
    assert_ok(vdes_prototype_add_operator(p, &cable, &error));
    assert_range(attribute_named(p, "a.mass").range, 200, 400);
    vdes_operator twang = {sizeof twang, VDES_OPERATOR_SOUND, "twang",   NULL,
                           "mass:g",     "frequency:Hz",      double_it, &calls};
    assert_ok(vdes_prototype_add_operator(p, &twang, &error));
    assert_range(presentation_named(p, "a.note").values[0], 400, 800);
    assert_true(calls > 0);

    cable.outputs = "mass:W";
    assert_ok(vdes_prototype_set(p, id_of(p, "attribute", "a.mass"), "unit", "g", &error));
    assert_fails(vdes_prototype_add_operator(p, &cable, &error), VDES_ERROR_MODEL, "gives a power");
    assert_range(attribute_named(p, "a.mass").range, 200, 400);
    cable.outputs = "mass:stone";
    assert_fails(vdes_prototype_add_operator(p, &cable, &error), VDES_ERROR_ARGUMENT, "mass:stone");
    cable.outputs = "";
    assert_fails(vdes_prototype_add_operator(p, &cable, &error), VDES_ERROR_ARGUMENT, "one output");
    vdes_prototype_destroy(p);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_library_gives_what_its_summaries_say),
                                       cmocka_unit_test(a_block_takes_its_size_from_what_is_known),
                                       cmocka_unit_test(stand_ins_clash_like_parts_and_give_way_to_them),
                                       cmocka_unit_test(an_application_adds_its_own)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

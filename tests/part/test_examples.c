/* The parts in examples/models. */
#include <stdio.h>

#include "building.h"

static test_part load_example(const char *path) {
    static char text[8000];
    FILE *file = fopen(path, "rb");
    require(file, "cannot open %s", path);
    text[fread(text, 1, sizeof text - 1, file)] = '\0';
    assert_int_equal(fclose(file), 0);
    test_part built = load_part(text, NULL);
    require(vd_part_failure_count(built.part) == 0, "%s", vd_part_failure_at(built.part, 0)->error.message);
    return built;
}

TEST(the_bracket) {
    test_part built = load_example(VDES_SOURCE_DIR "/examples/models/bracket.vdes");
    vdes_solid_info info = solid_info(vd_part_solid(built.part));
    assert_near(info.volume, 63796.6833, 1e-4);
    assert_near(info.area, 18855.6889, 1e-4);
    assert_int_equal(info.genus, 2);
    assert_int_equal(info.shell_count, 1);
    vd_part_release(edit_part(&built, "length", "100"));
    assert_near(solid_info(vd_part_solid(built.part)).volume, info.volume + 20 * 50 * 10, 1e-6);
    assert_near(find_face(&built, "hole.side").origin[0], 80, 1e-12);
    free_part(&built);
}

TEST(the_bolt_has_a_right_hand_metric_thread_and_chamfers) {
    const double pitch = 1.5;
    const double depth = pitch * 5 * sqrt(3) / 16;
    test_part built = load_example(VDES_SOURCE_DIR "/examples/models/bolt.vdes");
    vdes_solid_info info = solid_info(vd_part_solid(built.part));
    assert_int_equal(info.genus, 0);
    assert_int_equal(info.shell_count, 1);
    assert_near(find_face(&built, "tip_chamfer.bevel").half_angle, VD_PI / 4, 1e-12);
    assert_near(find_face(&built, "head_chamfer.bevel").half_angle, VD_PI / 3, 1e-12);

    const vdes_mesh *mesh = vd_part_mesh(built.part);
    uint32_t on_crest = 0;
    for (uint32_t i = 0; i < mesh->info.vertex_count; i++) {
        vd_vec3 v = mesh->vertices[i];
        if (v.z < 3 || v.z > 24 || hypot(v.x, v.y) < 5 - 1e-9) continue;
        assert_near(remainder(v.z - pitch * atan2(v.y, v.x) / (2 * VD_PI), pitch), 0, pitch / 16 + 1e-9);
        on_crest++;
    }
    assert_true(on_crest >= 2 * 64 * 13);

    /* One more turn takes away one turn of the groove, a trapezium, whose volume follows from its centroid. */
    const double wide = pitch * 7 / 8;
    const double narrow = pitch / 4;
    double radius = 5 - depth * (wide + 2 * narrow) / (3 * (wide + narrow));
    vd_part_release(edit_part(&built, "threaded", "27.5"));
    assert_near(info.volume - solid_info(vd_part_solid(built.part)).volume,
                VD_PI * radius * depth * (wide + narrow) * FACETED, 1e-3);
    free_part(&built);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_bracket),
        cmocka_unit_test(the_bolt_has_a_right_hand_metric_thread_and_chamfers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

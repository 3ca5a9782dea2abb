/* The machining volumes never overlap, and add up to stock minus part. */
#include <glob.h>
#include <stdio.h>

#include "designs.h"

/* On a coarse grid, many faces are flush and many edges touch. */
static double pick(vd_random *random, bool on_grid, double low, double high) {
    double value = vd_random_between(random, low, high);
    return on_grid ? 5 * ceil(value / 5) : value;
}

static void write_random_feature(design *d, vd_random *random, bool on_grid, int index) {
    vd_vec3 at = {pick(random, on_grid, -5, 50), 0, 0};
    at.y = pick(random, on_grid, -5, 30);
    at.z = pick(random, on_grid, -5, 20);
    double sizes[3];
    for (int k = 0; k < 3; k++) sizes[k] = pick(random, on_grid, 3, k == 2 ? 40 : 20);
    static const char *const shapes[] = {
        "box f%d%s size=(#, #, #)", "box f%d%s size=(#, #, #)", "cylinder f%d%s diameter=# height=# facets=24",
        "cone f%d%s diameter=# height=# facets=16", "sphere f%d%s diameter=# facets=12"};
    char line[80];
    uint32_t shape = vd_random_below(random, on_grid ? 3 : 5);
    snprintf(line, sizeof line, shapes[shape], index, vd_random_below(random, 4) ? " cut" : "");
    vd_pose upright = d->pose;
    if (!on_grid && vd_random_below(random, 3) == 0)
        d->pose = vd_pose_compose(upright, (vd_pose){at, random_rotation(random)});
    write_placed(d, line, sizes, (heading)vd_random_below(random, 3),
                 vd_vec_equal(d->pose.position, upright.position) ? at : vd_vec(0, 0, 0));
    d->pose = upright;
}

TEST(random_parts_are_partitioned) {
    for (uint32_t round = 0; round < round_count(40); round++) {
        vd_random random = {round};
        design d = {.pose = round % 3 ? random_pose(&random, 50) : vd_pose_identity()};
        write_box(&d, "box block", vd_vec(0, 0, 0), vd_vec(60, 40, 25));
        for (int i = 0; i < 2 + (int)round % 7; i++) write_random_feature(&d, &random, round % 2, i);
        if (round % 5 == 0) write_box(&d, "stock blank", vd_vec(-50, -50, -50), vd_vec(160, 140, 130));
        if (round % 5 == 1) write_cylinder(&d, "stock bar", ALONG_X, vd_vec(-50, 20, 10), 190, 160);
        recognised r = recognise_design(&d);
        assert_partition(&r, 300);
        free_recognised(&r);
    }
}

static void check_model(const char *path) {
    recognised r = {0};
    assert_ok(vdes_prototype_create(NULL, NULL, &r.prototype, &error));
    assert_ok(vdes_prototype_load(r.prototype, path, 0, NULL, &error));
    vdes_record_info info = {.struct_size = sizeof info};
    for (r.part = vdes_prototype_first(r.prototype, 0); r.part; r.part = info.next) {
        assert_ok(vdes_prototype_get_record(r.prototype, r.part, &info, &error));
        if (strcmp(info.class_name, "part") != 0) continue;
        recognise_again(&r);
        if (r.info.mesh) assert_partition(&r, 200);
    }
    free_recognised(&r);
}

TEST(every_example_part_is_partitioned) {
    glob_t found;
    assert_int_equal(glob(VDES_SOURCE_DIR "/examples/models/*.vdes", 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) check_model(found.gl_pathv[i]);
    globfree(&found);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_parts_are_partitioned),
        cmocka_unit_test(every_example_part_is_partitioned),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

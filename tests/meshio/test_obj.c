#include "meshio/files.h"
#include "meshio/import.h"

#define VERTICES "v 0 0 0\nv 1 0 0\nv 0 2 0\nv 0 0 3\n"
#define FACES "f 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"

static const char sample[] = "# sample\no Вал #2 😀\n" VERTICES FACES;

TEST(reads_text_as_people_save_it) {
    assert_sample_however_saved("a.obj", sample, "Вал #2 😀");
    static const char *const changes[][2] = {
        {"f 2 3 4", "f -3 -2 -1"},
        {"f 2 3 4", "f 2/1 3//2 4/9/9"},
        {"f 2 3 4", "f 2 \\\n 3\\ \r\n4"},
        {"f 2 3 4", "f 2 3 4 # 1"},
        {"f 2 3 4", "f 2 3 4#1 1"},
        {"f 2 3 4\n", "f 2 3 4"},
        {"\nv", "\nV"},
        {"\nf", "\n  F"},
        {"v 0 0 3", "v 0 0 3 0.5 0.5 0.5"},
        {"v 0 0 3", "vn 1 1 1\nvt 0 1\nl 1 2\n# C:\\\nusemtl x\ng side\nnonsense\nv 0 0 3"},
        {VERTICES FACES, FACES VERTICES}};
    for (size_t i = 0; i < VD_COUNT(changes); i++)
        assert_sample(text_file("a.obj", replaced(sample, changes[i][0], changes[i][1])), "Вал #2 😀");
}

TEST(names_parts_after_objects_or_the_file) {
    test_file file =
        text_file("dir.x/stem.obj", VERTICES FACES "o pin\n" FACES "o unused\no pin\ng one\nf 1 2 3\ng two\nf 1 2 4\n");
    static const char *const names[2][4] = {{"stem", "pin", "pin_2", NULL}, {"stem", "pin", "one", "two"}};
    for (uint32_t split = 0; split < 2; split++) {
        file.options.flags = split ? VDES_READ_SPLIT : 0;
        vdes_parts *parts = read_parts(file);
        assert_int_equal(vdes_parts_count(parts), 3 + split);
        for (uint32_t i = 0; i < 3 + split; i++) assert_string_equal(vdes_parts_name(parts, i), names[split][i]);
        vdes_parts_destroy(parts);
    }
}

TEST(says_when_it_guesses_a_code_page) {
    test_file file = text_file("a.obj", "o Geh\xE4use \x80\n" VERTICES FACES);
    assert_sample(file, "Gehäuse €");
    assert_non_null(strstr(warnings_of(file), "Windows-1252"));
    assert_string_equal(warnings_of(text_file("a.obj", sample)), "");
}

/* A U of 3 by 2 with a notch of 1 by 1, on a slope of 3 in 4. A fan from any corner would cover the notch. */
static const char notched[] =
    "v 0 0 0\nv 3 0 0\nv 3 1.6 1.2\nv 2 1.6 1.2\nv 2 .8 .6\nv 1 .8 .6\nv 1 1.6 1.2\nv 0 1.6 1.2\nf 1 2 3 4 5 6 7 8\n";

TEST(triangulates_concave_polygons) {
    vdes_parts *parts = read_parts(text_file("a.obj", notched));
    assert_near(info_of(parts, 0)->area, 5, 1e-12);
    assert_int_equal(info_of(parts, 0)->triangle_count, 6);
    vdes_parts_destroy(parts);
}

TEST(names_the_place_and_cause_of_damage) {
    static const char *const cases[][3] = {
        {"f 2 3 4", "f 2 3 5", "a.obj:10:7: the face uses vertex 5, but there are only 4"},
        {"f 2 3 4", "f 2 3 99999999999999999999999", "only 4"},
        {"v 0 0 3", "f -4 -2 -1", "only 3 before it"},
        {"f 2 3 4", "f 2 3 0", "from 1"},
        {"f 2 3 4", "f 2 3 4.5", "found `4.5`"},
        {"f 2 3 4", "f 2 3", "three corners"},
        {"v 0 2 0", "v 0 2,5 0", "a.obj:5:5: expected a number with a decimal point"},
        {FACES, "p 1\n", "no triangles"}};
    for (size_t i = 0; i < VD_COUNT(cases); i++)
        assert_fails(try_reading(text_file("a.obj", replaced(sample, cases[i][0], cases[i][1])), &error),
                     VDES_ERROR_FORMAT, cases[i][2]);
    static const char zeroed[] = VERTICES "\0\0\0\0\0\0" FACES;
    assert_fails(try_reading((test_file){.name = "a.obj", .bytes = {zeroed, sizeof zeroed}}, &error), VDES_ERROR_FORMAT,
                 "a.obj:5:1: a run of zero");
    assert_fails(try_reading(text_file("a.obj", VERTICES "surf 0 1 0 1 1 2 3 4\n"), &error), VDES_ERROR_UNSUPPORTED,
                 "free-form");
}

TEST(limits_parts_and_corners) {
    static const char *const cases[][2] = {{"\no a\nf 1 2 3", "parts"}, {" 1", "corners"}};
    for (size_t k = 0; k < VD_COUNT(cases); k++) {
        vd_text text = {0};
        vd_text_string(&text, VERTICES "f 1 2 3");
        for (int i = 0; i < VD_IMPORT_MOST_PARTS; i++) vd_text_string(&text, cases[k][0]);
        assert_fails(try_reading(built_file("a.obj", &text), &error), VDES_ERROR_LIMIT, cases[k][1]);
        vd_text_free(&text);
    }
}

TEST(survives_damage_and_faults) {
    assert_survives_damage(text_file("a.obj", sample), (size_t)(strstr(sample, "2\nf 1 2") - sample) + 1);
    assert_survives_damage(text_file("a.obj", notched), 0);
    assert_survives_faults(text_file("a.obj", sample));
    assert_survives_faults(text_file("a.obj", notched));
}

TEST(joins_faces_that_are_written_as_objects_of_a_group) {
    static const char text[] = "# File units = meters\r\ng Part 1\r\n" VERTICES
                               "usemtl a\no mesh0\r\nf 1 3 2\nf 1 2 4\nusemtl b\no mesh1\nf 1 4 3\nf 2 3 4\n"
                               "g Part 2\n" VERTICES "o mesh2\nf 5 7 6\no mesh3\nf 5 6 8\nf 5 8 7\nf 6 7 8\n"
                               "o mesh4\n" VERTICES FACES;
    static const char *const names[] = {"Part 1", "Part 2", "mesh4"};
    test_file file = text_file("a.obj", text);
    for (int split = 0; split < 2; split++) {
        file.options.flags = split ? VDES_READ_SPLIT : 0;
        vdes_parts *parts = read_parts(file);
        assert_int_equal(vdes_parts_count(parts), VD_COUNT(names));
        for (uint32_t i = 0; i < VD_COUNT(names); i++) {
            assert_string_equal(vdes_parts_name(parts, i), names[i]);
            assert_near(info_of(parts, i)->volume, SAMPLE_VOLUME, 1e-12);
        }
        vdes_parts_destroy(parts);
    }
    assert_non_null(strstr(warnings_of(file), "the file is in meters, but it is not read so; give its unit as `m`"));
    file.options.unit = 1000;
    assert_string_equal(warnings_of(file), "");
}

TEST(limits_a_polygon_that_goes_round_and_round) {
    vd_text text = {0};
    vd_text_string(&text, VERTICES "f");
    for (int i = 0; i <= VD_IMPORT_MOST_RETURNS; i++) vd_text_string(&text, " 1 2 3");
    assert_fails(try_reading(built_file("a.obj", &text), &error), VDES_ERROR_LIMIT, "1000 corners at one point");
    vd_text_free(&text);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_text_as_people_save_it),
        cmocka_unit_test(names_parts_after_objects_or_the_file),
        cmocka_unit_test(says_when_it_guesses_a_code_page),
        cmocka_unit_test(triangulates_concave_polygons),
        cmocka_unit_test(names_the_place_and_cause_of_damage),
        cmocka_unit_test(limits_parts_and_corners),
        cmocka_unit_test(survives_damage_and_faults),
        cmocka_unit_test(joins_faces_that_are_written_as_objects_of_a_group),
        cmocka_unit_test(limits_a_polygon_that_goes_round_and_round),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

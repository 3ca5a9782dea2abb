#include "meshio/bytes.h"
#include "meshio/files.h"

#define FACET(a, b, c)                                                                                                 \
    "facet normal 0 0 0\n outer loop\n  vertex " a "\n  vertex " b "\n  vertex " c "\n endloop\nendfacet\n"
#define FIRST_HALF FACET("0 0 0", "0 2 0", "1 0 0") FACET("0 0 0", "1 0 0", "0 0 3")
#define SECOND_HALF FACET("0 0 0", "0 0 3", "0 2 0") FACET("1.0e0 -0 +0", "0 .2E1 0", "0 0 3.")

static const char sample[] = "solid 零件 😀\n" FIRST_HALF SECOND_HALF "endsolid\n";

static vd_text binary_sample(const char *header, uint32_t count, size_t trailing) {
    vd_text file = {0};
    vd_text_format(&file, "%-80s", header);
    vd_text_u32(&file, count);
    for (int t = 0; t < 4; t++) {
        for (int k = 0; k < 3; k++) vd_text_float(&file, NAN);
        for (int k = 0; k < 9; k++) vd_text_float(&file, sample_corners[sample_triangles[t][k / 3]][k % 3]);
        vd_text_string(&file, "ab");
    }
    vd_text_format(&file, "%*s", (int)trailing, "");
    return file;
}

TEST(reads_binary_whatever_its_header_and_end) {
    static const struct {
        const char *header;
        uint32_t count;
        size_t trailing;
    } cases[] = {{"", 4, 0},         {"solid part\nfacet normal", 4, 0},
                 {"solid", 4, 7},    {"\xFF\xFE", 4, 1},
                 {"streamed", 0, 0}, {"x", 4, 300}};
    for (size_t i = 0; i < VD_COUNT(cases); i++) {
        vd_text file = binary_sample(cases[i].header, cases[i].count, cases[i].trailing);
        assert_sample(built_file("some folder/Böck.v2.STL", &file), "Böck.v2");
        assert_int_equal(strstr(warnings_of(built_file("a.stl", &file)), "300 bytes after") != NULL,
                         cases[i].trailing == 300);
        vd_text_free(&file);
    }
}

TEST(reads_text_as_people_save_it) {
    assert_sample_however_saved("a.stl", sample, "a");
    static const char *const changes[][2] = {{"vertex", "VERTEX"},
                                             {"solid", "  SOLID"},
                                             {"endloop", "end loop"},
                                             {"endsolid", "end solid"},
                                             {"endsolid\n", ""},
                                             {"\n", " "},
                                             {"normal 0 0 0", "normal nan -1.#IND00 inf"},
                                             {" normal 0 0 0", ""},
                                             {" ", "\xC2\xA0"},
                                             {"endsolid\n", "endsolid other\n\x1A"}};
    for (size_t i = 0; i < VD_COUNT(changes); i++) {
        const char *text = replaced(sample, changes[i][0], changes[i][1]);
        assert_sample(text_file("a.stl", text), "a");
    }
    static const char padded[] = "solid a\0\0\0\0\n" FIRST_HALF SECOND_HALF "endsolid\n";
    assert_sample((test_file){.name = "a.stl", .bytes = {padded, sizeof padded}}, "a");
    assert_sample(text_file("no extension", sample), "no extension");
}

TEST(joins_solids_unless_asked_to_split) {
    test_file file = text_file("a.stl", "solid left side\n" FIRST_HALF
                                        "endsolid\nsolid empty\nendsolid\nsolid\n" SECOND_HALF "endsolid");
    assert_sample(file, "a");
    file.options.flags = VDES_READ_SPLIT;
    vdes_parts *parts = read_parts(file);
    assert_int_equal(vdes_parts_count(parts), 2);
    assert_string_equal(vdes_parts_name(parts, 0), "left side");
    assert_string_equal(vdes_parts_name(parts, 1), "a");
    vdes_parts_destroy(parts);
}

TEST(mends_rounding_and_orientation) {
    vdes_parts *parts = read_parts(text_file("a.stl", replaced(sample, "1.0e0", "1.0000001")));
    assert_true(info_of(parts, 0)->closed);
    vdes_parts_destroy(parts);
    parts = read_parts(text_file("a.stl", replaced(sample, "0 0 3", "0 0 -3")));
    assert_near(info_of(parts, 0)->volume, SAMPLE_VOLUME, 1e-12);
    assert_int_equal(info_of(parts, 0)->turned_count, 4);
    vdes_parts_destroy(parts);
}

TEST(names_the_place_and_cause_of_damage) {
    static const char *const cases[][3] = {
        {"1.0e0", "1,5", "a.stl:25:10: expected a number with a decimal point and no comma, found `1,5`"},
        {".2E1", "nan", "a.stl:26:12: expected a finite number, found `nan`"},
        {".2E1", "1e999", "a finite number"},
        {"0 0 3.", "0 0", "a.stl:27:13: the line ends"},
        {"  vertex 0 0 3.\n", "", "expected `vertex`, found `endloop`"},
        {SECOND_HALF "endsolid\n", "", "a.stl: the file is cut short"},
        {FIRST_HALF SECOND_HALF, "", "a.stl: the file has no triangles"}};
    for (size_t i = 0; i < VD_COUNT(cases); i++)
        assert_fails(try_reading(text_file("a.stl", replaced(sample, cases[i][0], cases[i][1])), &error),
                     VDES_ERROR_FORMAT, cases[i][2]);
    vd_text file = binary_sample("solid", 5, 0);
    assert_fails(try_reading(built_file("a.stl", &file), &error), VDES_ERROR_FORMAT,
                 "byte 284: its header promises 5 triangles, and it holds 4");
    vd_store_u32(file.data + 80, 4);
    vd_store_u32(file.data + 146, 0x7F800000);
    assert_fails(try_reading(built_file("a.stl", &file), &error), VDES_ERROR_FORMAT, "byte 146: triangle 2");
    vd_text_free(&file);
}

TEST(survives_damage_and_faults) {
    vd_text file = binary_sample("solid", 4, 0);
    assert_survives_damage(built_file("a.stl", &file), file.size);
    assert_survives_faults(built_file("a.stl", &file));
    vd_text_free(&file);
    assert_survives_damage(text_file("a.stl", sample), strlen(sample) - strlen("\nendsolid\n"));
    assert_survives_faults(text_file("a.stl", sample));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_binary_whatever_its_header_and_end), cmocka_unit_test(reads_text_as_people_save_it),
        cmocka_unit_test(joins_solids_unless_asked_to_split),       cmocka_unit_test(mends_rounding_and_orientation),
        cmocka_unit_test(names_the_place_and_cause_of_damage),      cmocka_unit_test(survives_damage_and_faults),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

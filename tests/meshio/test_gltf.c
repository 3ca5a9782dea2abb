/* The JSON of these tests is written with single quotes, which stand for double ones. */
#include <stdio.h>

#include "meshio/bytes.h"
#include "meshio/files.h"

/* The sample's corners as floats, then its triangles as bytes. */
#define DATA_URI                                                                                                       \
    "data:application/octet-stream;base64,"                                                                            \
    "AAAAAAAAAAAAAAAAAACAPwAAAAAAAAAAAAAAAAAAAEAAAAAAAAAAAAAAAAAAAEBAAAIBAAEDAAMCAQID"

static const char sample[] =
    "{'asset': {'version': '2.0'}, 'scenes': [{'nodes': [0]}],\n"
    "'nodes': [{'name': 'Ось\\u0021', 'mesh': 0}],\n"
    "'meshes': [{'primitives': [{'attributes': {'POSITION': 0}, 'indices': 1}]}],\n"
    "'accessors': [{'bufferView': 0, 'componentType': 5126, 'count': 4, 'type': 'VEC3'},\n"
    " {'bufferView': 1, 'componentType': 5121, 'count': 12, 'type': 'SCALAR'}],\n"
    "'bufferViews': [{'buffer': 0, 'byteLength': 48}, {'buffer': 0, 'byteOffset': 48, 'byteLength': 12}],\n"
    "'buffers': [{'uri': '" DATA_URI "'}]}";
#define SAMPLE_NODE "{'name': 'Ось\\u0021', 'mesh': 0}"

static test_file changed(const char *old, const char *new) {
    return text_file("a.gltf", replaced(replaced(sample, old, new), "'", "\""));
}

/* One node with one primitive, whose accessors all look into the one view of `binary`. Frees `binary`. */
static vd_text make_glb(const char *node, const char *primitive, const char *accessors, const char *view,
                        vd_text *binary) {
    char json[2048];
    snprintf(json, sizeof json,
             "{'asset': {'version': '2.0'}, 'extensionsRequired': ['KHR_mesh_quantization', 'KHR_materials_unlit'],"
             "'nodes': [{'mesh': 0 %s}], 'meshes': [{'primitives': [{'attributes': {'POSITION': 0} %s}]}],"
             "'accessors': [%s], 'bufferViews': [{'buffer': 0, 'byteLength': %zu %s}], 'buffers': [{}]}",
             node, primitive, accessors, binary->size, view);
    vd_text file = {0};
    vd_text_string(&file, "glTF");
    vd_text_u32(&file, 2);
    vd_text_u32(&file, (uint32_t)(28 + strlen(json) + binary->size));
    vd_text_u32(&file, (uint32_t)strlen(json));
    vd_text_format(&file, "JSON%s", replaced(json, "'", "\""));
    vd_text_u32(&file, (uint32_t)binary->size);
    vd_text_bytes(&file, "BIN", 4);
    vd_text_bytes(&file, binary->data, binary->size);
    vd_text_free(binary);
    return file;
}

static void add_floats(vd_text *binary, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++) vd_text_float(binary, values[i]);
}

#define POSITIONS(count) "{'bufferView': 0, 'componentType': 5126, 'type': 'VEC3', 'count': " #count "}"

static void add_corners(vd_text *binary, const char *order) {
    for (; *order; order++) add_floats(binary, sample_corners[*order - '0'], 3);
}

static void assert_glb_is_sample(vd_text file) {
    assert_sample(built_file("a.glb", &file), "a");
    vd_text_free(&file);
}

TEST(reads_text_as_people_save_it) {
    char text[sizeof sample];
    snprintf(text, sizeof text, "%s", replaced(sample, "'", "\""));
    assert_sample_however_saved("a.gltf", text, "Ось!");
    vdes_parts *parts = read_parts(text_file("a.gltf", text));
    assert_near(vdes_parts_unit(parts), 1000, 0);
    vdes_parts_destroy(parts);
    assert_sample(changed(SAMPLE_NODE, "{'name': 'holder', 'children': [1]}, {'mesh': 0}"), "holder");
    assert_sample(changed("'scenes': [{'nodes': [0]}]", "'scene': 1, 'scenes': [{}, {'nodes': [0]}]"), "Ось!");
}

TEST(reads_strips_and_fans) {
    vd_text binary = {0};
    add_corners(&binary, "021302");
    assert_glb_is_sample(make_glb("", ", 'mode': 5", POSITIONS(6), "", &binary));

    add_corners(&binary, "02132");
    vd_text file = make_glb("", ", 'mode': 6", POSITIONS(5), "", &binary);
    vdes_parts *parts = read_parts(built_file("a.glb", &file));
    assert_near(info_of(parts, 0)->area, 1 + 1.5 + 3, 1e-12);
    vdes_parts_destroy(parts);
    vd_text_free(&file);
}

TEST(reads_interleaved_and_quantised_data) {
    vd_text binary = {0};
    for (const char *corner = "021013032123"; *corner; corner++) {
        vd_text_u32(&binary, 0xDEADBEEF);
        for (int k = 0; k < 3; k++)
            vd_text_bytes(&binary, sample_corners[*corner - '0'][k] != 0 ? "\x00\x80" : "\0", 2);
        vd_text_string(&binary, "..");
    }
    /* -32768 stands for -1, as -32767 does. Three negative scales mirror, so the corners were inside out. */
    vd_text file = make_glb(
        ", 'scale': [-1, -2, -3]", "",
        "{'bufferView': 0, 'byteOffset': 4, 'componentType': 5122, 'normalized': true, 'type': 'VEC3', 'count': 12}",
        ", 'byteStride': 12", &binary);
    vdes_parts *parts = read_parts(built_file("a.glb", &file));
    assert_near(info_of(parts, 0)->volume, SAMPLE_VOLUME, 1e-12);
    assert_bounds(parts, 0, vd_vec(0, 0, 0), vd_vec(1, 2, 3));
    vdes_parts_destroy(parts);
    vd_text_free(&file);
}

static vd_text sparse_glb(void) {
    vd_text binary = {0};
    add_corners(&binary, "123");
    for (uint32_t i = 1; i <= 3; i++) vd_text_u32(&binary, i);
    for (int k = 0; k < 12; k++) vd_text_u32(&binary, sample_triangles[k / 3][k % 3]);
    return make_glb(
        "", ", 'indices': 1",
        "{'componentType': 5126, 'type': 'VEC3', 'count': 4, 'sparse': {'count': 3, 'values': {'bufferView': 0},"
        " 'indices': {'bufferView': 0, 'byteOffset': 36, 'componentType': 5125}}},"
        "{'bufferView': 0, 'byteOffset': 48, 'componentType': 5125, 'type': 'SCALAR', 'count': 12}",
        "", &binary);
}

TEST(reads_sparse_data) {
    assert_glb_is_sample(sparse_glb());
}

static test_file hierarchy(void) {
    return changed(
        SAMPLE_NODE,
        "{'translation': [10, 0, 0], 'rotation': [0, 0, 0.70710678, 0.70710678], 'children': [1, 2, 3, 4, 5, 6, 7]},"
        "{'name': 'p', 'mesh': 0},"
        "{'name': 'p', 'mesh': 0, 'matrix': [0,0,-1,0, 0,1,0,0, 1,0,0,0, 0,0,5,1]},"
        "{'mesh': 0, 'scale': [-2, 2, 2]},"
        "{'mesh': 0, 'scale': [2, -2, 2]},"
        "{'mesh': 0, 'matrix': [1,0,0,0, 1,1,0,0, 0,0,1,0, 0,0,0,1]},"
        "{'mesh': 0, 'scale': [1, 1, 0]},"
        "{'mesh': 0, 'scale': [0, 0, 0]}");
}

TEST(places_nodes_and_shares_their_meshes) {
    static const struct {
        const char *name;
        double volume;
        vd_vec3 low, high;
    } wanted[] = {{"p", 1, {8, 0, 0}, {10, 1, 3}},   {"p_2", 1, {8, 0, 4}, {10, 3, 5}},
                  {"a", 8, {6, -2, 0}, {10, 0, 6}},  {"a_2", 8, {10, 0, 0}, {14, 2, 6}},
                  {"a_3", 1, {8, 0, 0}, {10, 2, 3}}, {"a_4", 0, {8, 0, 0}, {10, 1, 0}}};
    vdes_parts *parts = read_parts(hierarchy());
    assert_int_equal(vdes_parts_count(parts), VD_COUNT(wanted));
    for (uint32_t i = 0; i < VD_COUNT(wanted); i++) {
        assert_string_equal(vdes_parts_name(parts, i), wanted[i].name);
        assert_near(info_of(parts, i)->volume, wanted[i].volume, 1e-6);
        assert_int_equal(info_of(parts, i)->turned_count, 0);
        assert_bounds(parts, i, wanted[i].low, wanted[i].high);
    }
    assert_ptr_equal(vdes_parts_mesh(parts, 0), vdes_parts_mesh(parts, 1));
    assert_ptr_equal(vdes_parts_mesh(parts, 2), vdes_parts_mesh(parts, 3));
    vdes_parts_destroy(parts);
}

TEST(expands_gpu_instances) {
    vd_text binary = {0};
    add_corners(&binary, "021013032123");
    add_floats(&binary, (double[]){0, 0, 0, 5, 0, 0, 0, 0, 0, 1, 1, 0, 0, 0}, 14);
    vd_text file = make_glb(
        ", 'translation': [0, 0, 1], 'extensions': {'EXT_mesh_gpu_instancing': {'attributes': {'TRANSLATION': 1, "
        "'ROTATION': 2}}}",
        "",
        POSITIONS(12) ", {'bufferView': 0, 'byteOffset': 144, 'componentType': 5126, 'type': 'VEC3', 'count': 2},"
                      "{'bufferView': 0, 'byteOffset': 168, 'componentType': 5126, 'type': 'VEC4', 'count': 2}",
        "", &binary);
    vdes_parts *parts = read_parts(built_file("a.glb", &file));
    assert_int_equal(vdes_parts_count(parts), 2);
    assert_bounds(parts, 0, vd_vec(0, 0, 1), vd_vec(1, 2, 4));
    assert_bounds(parts, 1, vd_vec(5, -2, -2), vd_vec(6, 0, 1));
    assert_ptr_equal(vdes_parts_mesh(parts, 0), vdes_parts_mesh(parts, 1));
    vdes_parts_destroy(parts);
    vd_text_free(&file);
}

static vdes_status open_buffer(void *binary, const char *name, const void **bytes, uint64_t *size, vdes_error *error) {
    if (strcmp(name, "dir/sub/a ❤ 5%.bin") != 0) return vd_fail(error, VDES_ERROR_IO, "not here");
    add_corners(binary, "0123");
    for (int k = 0; k < 12; k++) vd_text_char(binary, (char)sample_triangles[k / 3][k % 3]);
    *bytes = ((vd_text *)binary)->data;
    *size = ((vd_text *)binary)->size;
    return VDES_OK;
}

static void close_buffer(void *binary, const void *bytes, uint64_t size) {
    assert_true(bytes == ((vd_text *)binary)->data && size == 60);
    vd_text_free(binary);
}

TEST(asks_the_resolver_for_buffers) {
    vd_text binary = {0};
    vdes_resolver resolver = {open_buffer, close_buffer, &binary};
    test_file file = changed(DATA_URI, "sub/a%20%E2%9d%a4 5%.bin");
    assert_fails(try_reading(file, &error), VDES_ERROR_IO, "no resolver");
    file.options.resolver = &resolver;
    assert_fails(try_reading(file, &error), VDES_ERROR_IO, "a.gltf:7:13: sub/a ❤ 5%.bin: not here");
    file.name = "dir/a.gltf";
    assert_sample(file, "Ось!");
    assert_survives_faults(file);
    assert_null(binary.data);
}

TEST(names_the_place_and_cause_of_what_it_refuses) {
    static const struct {
        const char *old, *new;
        vdes_status status;
        const char *words;
    } cases[] = {{"'mesh': 0", "'mesh': 3", VDES_ERROR_FORMAT, "a.gltf:2:41: there is no meshes[3]"},
                 {"'count': 4", "'count': 5", VDES_ERROR_FORMAT, "a.gltf:4:15: 5 elements reach past"},
                 {"'count': 4", "'count': 3", VDES_ERROR_FORMAT, "index 5 of the primitive is past its 3 vertices"},
                 {"'count': 4", "'count': -4", VDES_ERROR_FORMAT, "whole number"},
                 {"'count': 12", "'count': 11", VDES_ERROR_FORMAT, "11 corners"},
                 {"'byteLength': 12", "'byteLength': 13", VDES_ERROR_FORMAT, "cut short at 60"},
                 {"VEC3", "VEC2", VDES_ERROR_FORMAT, "must be of type VEC3"},
                 {"base64,", "base64,*", VDES_ERROR_FORMAT, "not base64"},
                 {"'mesh': 0", "'mesh': 0, 'rotation': [0, 0, 0, 0]", VDES_ERROR_FORMAT, "quaternion"},
                 {"'mesh': 0", "'mesh': 0, 'translation': [1e35, 0, 0]", VDES_ERROR_FORMAT, "a.gltf: part `"},
                 {"'indices': 1", "'mode': 1", VDES_ERROR_FORMAT, "no triangles"},
                 {"2.0", "1.0", VDES_ERROR_UNSUPPORTED, "glTF 1.0"},
                 {"'scenes'", "'extensionsRequired': ['KHR_draco_mesh_compression'], 'scenes'", VDES_ERROR_UNSUPPORTED,
                  "without mesh compression"},
                 {DATA_URI, "scheme://a.bin", VDES_ERROR_UNSUPPORTED, "not a relative path"},
                 {DATA_URI, "%2Fa.bin", VDES_ERROR_UNSUPPORTED, "not a relative path"},
                 {"'mesh': 0", "'children': [0]", VDES_ERROR_LIMIT, "contains itself"},
                 {"'bufferView': 0, 'componentType': 5126, 'count': 4", "'componentType': 5126, 'count': 4e9",
                  VDES_ERROR_LIMIT, "expands"}};
    for (size_t i = 0; i < VD_COUNT(cases); i++)
        assert_fails(try_reading(changed(cases[i].old, cases[i].new), &error), cases[i].status, cases[i].words);
}

TEST(limits_a_hierarchy_that_doubles_at_each_level) {
    vd_text nodes = {0};
    for (int i = 1; i < 60; i++) vd_text_format(&nodes, "{'children': [%d, %d]},", i, i);
    vd_text_string(&nodes, "{}");
    assert_fails(try_reading(changed(SAMPLE_NODE, nodes.data), &error), VDES_ERROR_LIMIT, "expands");
    vd_text_free(&nodes);
}

TEST(survives_damage_and_faults) {
    test_file file = hierarchy();
    assert_survives_damage(file, file.bytes.size);
    assert_survives_faults(file);
    vd_text glb = sparse_glb();
    assert_survives_damage(built_file("a.glb", &glb), glb.size);
    assert_survives_faults(built_file("a.glb", &glb));
    vd_text_free(&glb);
}

TEST(opens_a_file_once_however_many_buffers_name_it) {
    vd_text binary = {0}; /* Each opening adds to it, and closing checks its size. */
    vdes_resolver resolver = {open_buffer, close_buffer, &binary};
    const char *text = replaced(sample, "{'buffer': 0, 'byteOffset'", "{'buffer': 1, 'byteOffset'");
    text = replaced(text, DATA_URI, "sub/a ❤ 5%.bin'}, {'uri': 'sub/a%20❤ 5%.bin");
    test_file file = text_file("dir/a.gltf", replaced(text, "'", "\""));
    file.options.resolver = &resolver;
    assert_sample(file, "Ось!");
}

TEST(refuses_compression_that_the_file_fails_to_require) {
    test_file file = changed("1}]}],\n'accessors': [{'bufferView': 0,",
                             "1, 'extensions': {'KHR_draco_mesh_compression': {}}}]}], 'accessors': [{");
    assert_fails(try_reading(file, &error), VDES_ERROR_UNSUPPORTED, "without mesh compression");
}

TEST(limits_the_triangles_of_all_instances) {
    vd_text text = {0};
    vd_text_string(&text, "{'asset': {'version': '2.0'}, 'meshes': [{'primitives': [{'attributes': {'POSITION': 0}}]}],"
                          "'accessors': [{'componentType': 5126, 'count': 99999, 'type': 'VEC3'}], 'nodes': [");
    for (int i = 1; i <= 16; i++) vd_text_format(&text, "{'children': [%d, %d]},", i, i);
    vd_text_string(&text, "{'mesh': 0}]}");
    assert_fails(try_reading(text_file("a.gltf", replaced(text.data, "'", "\"")), &error), VDES_ERROR_LIMIT,
                 "triangles, counted at each use");
    vd_text_free(&text);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_text_as_people_save_it),
        cmocka_unit_test(reads_strips_and_fans),
        cmocka_unit_test(reads_interleaved_and_quantised_data),
        cmocka_unit_test(reads_sparse_data),
        cmocka_unit_test(places_nodes_and_shares_their_meshes),
        cmocka_unit_test(expands_gpu_instances),
        cmocka_unit_test(asks_the_resolver_for_buffers),
        cmocka_unit_test(names_the_place_and_cause_of_what_it_refuses),
        cmocka_unit_test(limits_a_hierarchy_that_doubles_at_each_level),
        cmocka_unit_test(survives_damage_and_faults),
        cmocka_unit_test(opens_a_file_once_however_many_buffers_name_it),
        cmocka_unit_test(refuses_compression_that_the_file_fails_to_require),
        cmocka_unit_test(limits_the_triangles_of_all_instances),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

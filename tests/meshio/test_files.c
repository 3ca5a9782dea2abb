/* Writing, reading many files at once, and files that are no meshes. */
#include <locale.h>
#include <stdio.h>

#include "meshio/files.h"
#include "support/comma_locale.h"
#include "support/faults.h"
#include "support/shapes.h"

static const struct {
    int32_t format;
    const char *name;
    double unit;
} formats[] = {{VDES_FORMAT_STL, "all.stl", 1}, {VDES_FORMAT_OBJ, "all.obj", 1}, {VDES_FORMAT_GLTF, "all.glb", 1000}};

/* Two boxes of 1 by 2 by 3 inches that share a mesh; the second is turned and stands apart. */
static vdes_parts *two_boxes(void) {
    vdes_mesh *mesh = shape_mesh(shape_box(vd_vec(0, 0, 0), vd_vec(1, 2, 3)));
    vdes_parts *parts = NULL;
    assert_ok(vdes_parts_create(NULL, 25.4, &parts, &error));
    assert_ok(vdes_parts_add(parts, "\"軸\"\nv 1 2 3\\", mesh, NULL, &error));
    assert_ok(vdes_parts_add(parts, "b", mesh, &(vdes_pose){{10, 0, 0}, {0, 0, 1, 1}}, &error));
    vdes_mesh_release(mesh);
    return parts;
}

static void assert_round_trips(void) {
    vdes_parts *source = two_boxes();
    for (size_t i = 0; i < VD_COUNT(formats); i++) {
        vdes_buffer *file = NULL;
        assert_ok(vdes_parts_write(NULL, source, formats[i].format, NULL, &file, &error));
        vdes_parts *parts =
            read_parts((test_file){.name = formats[i].name, .bytes = {vdes_buffer_data(file), vdes_buffer_size(file)}});
        double inch = 25.4 / formats[i].unit;
        bool merged = formats[i].format == VDES_FORMAT_STL;
        uint32_t last = vdes_parts_count(parts) - 1;
        assert_int_equal(last, !merged);
        assert_near(vdes_parts_unit(parts), formats[i].unit, 0);
        assert_near(info_of(parts, last)->volume / pow(inch, 3), merged ? 12 : 6, 1e-4);
        assert_int_equal(info_of(parts, last)->turned_count, 0);
        assert_bounds(parts, last, vd_vec(merged ? 0 : 8 * inch, 0, 0), vd_scale(vd_vec(10, merged ? 2 : 1, 3), inch));
        if (formats[i].format == VDES_FORMAT_OBJ) assert_string_equal(vdes_parts_name(parts, 0), "\"軸\"_v 1 2 3_");
        if (formats[i].format == VDES_FORMAT_GLTF) {
            assert_string_equal(vdes_parts_name(parts, 0), vdes_parts_name(source, 0));
            assert_ptr_equal(vdes_parts_mesh(parts, 0), vdes_parts_mesh(parts, 1));
        }
        vdes_parts_destroy(parts);
        vdes_buffer_destroy(file);
    }
    vdes_parts_destroy(source);
}

TEST(reads_back_what_it_writes) {
    assert_round_trips();
}

TEST(ignores_a_locale_with_decimal_commas) {
    require(use_comma_locale(), "no locale could be made");
    assert_round_trips();
    setlocale(LC_NUMERIC, "C");
}

static vdes_status open_written(void *files, const char *name, const void **bytes, uint64_t *size, vdes_error *error) {
    for (size_t i = 0; i < VD_COUNT(formats); i++) {
        if (strcmp(name, formats[i].name) != 0) continue;
        *bytes = vdes_buffer_data(((vdes_buffer **)files)[i]);
        *size = vdes_buffer_size(((vdes_buffer **)files)[i]);
        return VDES_OK;
    }
    return vd_fail(error, VDES_ERROR_IO, "not here");
}

typedef struct batch {
    const vdes_parts *source;
    const char *names[3];
    uint32_t count;
    double unit_given;
    double unit_read; /* What comes out. */
    double last_volume;
} batch;

static vdes_status write_and_read(vdes_context *context, const vdes_progress *progress, void *user, vdes_error *error) {
    batch *job = user;
    vdes_buffer *files[VD_COUNT(formats)] = {0};
    vdes_status status = VDES_OK;
    for (size_t i = 0; status == VDES_OK && i < VD_COUNT(formats); i++)
        status = vdes_parts_write(context, job->source, formats[i].format, progress, &files[i], error);
    vdes_resolver resolver = {open_written, NULL, files};
    vdes_read_options options = {.struct_size = sizeof options, .unit = job->unit_given, .resolver = &resolver};
    vdes_parts *parts = NULL;
    if (status == VDES_OK) status = vdes_parts_load(context, job->names, job->count, &options, progress, &parts, error);
    if (status == VDES_OK) {
        job->unit_read = vdes_parts_unit(parts);
        job->last_volume = info_of(parts, vdes_parts_count(parts) - 1)->volume;
    }
    vdes_parts_destroy(parts);
    for (size_t i = 0; i < VD_COUNT(formats); i++) vdes_buffer_destroy(files[i]);
    return status;
}

TEST(converts_only_mixed_units) {
    vdes_parts *source = two_boxes();
    double volume = 6 * pow(25.4, 3);
    const batch cases[] = {{source, {"all.glb", "all.glb"}, 2, 0, 1000, volume * 1e-9},
                           {source, {"all.stl", "all.obj"}, 2, 10, 10, volume},
                           {source, {"all.stl", "all.glb"}, 2, 0, 1, volume},
                           {source, {"all.glb", "all.glb", "all.obj"}, 3, 10, 1, volume * 1e3}};
    vdes_context *context = NULL;
    assert_ok(vdes_context_create(
        &(vdes_context_options){.struct_size = sizeof(vdes_context_options), .thread_count = 3}, &context, &error));
    for (size_t i = 0; i < VD_COUNT(cases); i++) {
        batch job = cases[i];
        assert_ok(write_and_read(context, NULL, &job, &error));
        assert_near(job.unit_read, cases[i].unit_read, 0);
        assert_near(job.last_volume / cases[i].last_volume, 1, 1e-6);
    }
    batch missing = {.source = source, .names = {"all.stl", "first.stl", "second.stl"}, .count = 3};
    assert_fails(write_and_read(context, NULL, &missing, &error), VDES_ERROR_IO, "first.stl: not here");
    vdes_context_destroy(context);
    vdes_parts_destroy(source);
}

TEST(survives_faults) {
    vdes_parts *source = two_boxes();
    batch job = {.source = source, .names = {"all.stl", "all.obj", "all.glb"}, .count = 3};
    const char *problem = faults_fail_each_allocation(write_and_read, &job);
    if (!problem) problem = faults_cancel_at_each_report(write_and_read, &job);
    require(!problem, "%s", problem);
    vdes_parts_destroy(source);
}

TEST(says_what_to_do_with_other_files) {
    static const char *const cases[][3] = {{"a.STEP", "x", "Export the assembly"},
                                           {"a.stl", "ISO-10303-21;\nHEADER;", "a STEP file"},
                                           {"a.sldprt", "x", "convert it"},
                                           {"a.glb", "version https://git-lfs", "git lfs pull"},
                                           {"a.stl", "\n<!DOCTYPE html>", "web page"},
                                           {"a.stl.gz", "\x1F\x8B", "unpack"},
                                           {"a.ply", "ply", "unknown format"}};
    for (size_t i = 0; i < VD_COUNT(cases); i++)
        assert_fails(try_reading(text_file(cases[i][0], cases[i][1]), &error), VDES_ERROR_UNSUPPORTED, cases[i][2]);
}

TEST(checks_its_arguments) {
    vdes_parts *parts = NULL;
    vdes_buffer *file = NULL;
    assert_fails(vdes_parts_read(NULL, NULL, "", 0, NULL, NULL, &parts, &error), VDES_ERROR_ARGUMENT, "name");
    assert_int_equal(vdes_parts_read(NULL, "a.stl", NULL, 0, NULL, NULL, &parts, NULL), VDES_ERROR_FORMAT);
    assert_fails(try_reading((test_file){.name = "a.stl", .options = {.unit = -1}}, &error), VDES_ERROR_ARGUMENT,
                 "unit");
    assert_fails(vdes_parts_load(NULL, (const char *[]){VDES_SOURCE_DIR}, 1, NULL, NULL, &parts, &error), VDES_ERROR_IO,
                 "cannot read");
    parts = two_boxes();
    assert_fails(vdes_parts_write(NULL, parts, VDES_FORMAT_3MF, NULL, &file, &error), VDES_ERROR_UNSUPPORTED,
                 "only STL");
    vdes_parts_destroy(parts);
    assert_near(vdes_unit_from_name("Inches"), 25.4, 0);
    assert_string_equal(vdes_unit_name(1000), "m");
    assert_null(vdes_unit_name(2));
}

TEST(refuses_at_once_to_write_more_than_it_can_read) {
    vdes_mesh *mesh = shape_mesh(shape_bush(20, 10, 5, 1000, 1));
    vdes_parts *parts;
    vdes_buffer *file;
    assert_ok(vdes_parts_create(NULL, 1, &parts, &error));
    for (int i = 0; i < 20000; i++) assert_ok(vdes_parts_add(parts, "a", mesh, NULL, &error));
    assert_fails(vdes_parts_write(NULL, parts, VDES_FORMAT_STL, NULL, &file, &error), VDES_ERROR_LIMIT, "4 GiB");
    assert_fails(vdes_parts_write(NULL, parts, VDES_FORMAT_OBJ, NULL, &file, &error), VDES_ERROR_LIMIT, "4 GiB");
    vdes_parts_destroy(parts);
    vdes_mesh_release(mesh);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_back_what_it_writes),
        cmocka_unit_test(ignores_a_locale_with_decimal_commas),
        cmocka_unit_test(converts_only_mixed_units),
        cmocka_unit_test(survives_faults),
        cmocka_unit_test(says_what_to_do_with_other_files),
        cmocka_unit_test(checks_its_arguments),
        cmocka_unit_test(refuses_at_once_to_write_more_than_it_can_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

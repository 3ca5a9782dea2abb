/* Change marks, record lines, the conversion table and OpenSCAD. */
#include <vdes/adapter.h>

#include "support/faults.h"
#include "sync/network.h"

/* The area of a circle of 64 facets and radius one. */
#define DISC (32 * sin(VD_PI / 32))

static const char block[] = "vdes 1\npart block {\n  box stock size=(20, 20, 5) at=(-10, -10, 0)\n}\n";
static const char hole[] = "CADWR 0008 SWEEP CUT 0009 0011\n"
                           "CADWR 0009 SEC NULL 0010\n"
                           "CADWR 0010 CIRCLE NULL 0.000 0.000 5.000 0.000 3.000 5.000 3.000 0.000 5.000\n"
                           "CADWR 0011 LINE NULL 0.000 0.000 5.000 0.000 0.000 0.000\n";
#define NARROWER "0010 CIRCLE NULL 0.000 0.000 5.000 0.000 2.000 5.000 2.000 0.000 5.000\n"

static vdes_prototype *load(const char *text) {
    vdes_prototype *model;
    assert_ok(vdes_prototype_create(NULL, NULL, &model, &error));
    assert_ok(vdes_prototype_read(model, NULL, text, strlen(text), 0, NULL, &error));
    return model;
}

static uint64_t change_count(const vdes_prototype *model) {
    vdes_prototype_info info = {.struct_size = sizeof info};
    assert_ok(vdes_prototype_get_info(model, &info, &error));
    return info.change_count;
}

static void read_lines(vdes_prototype *model, const char *text) {
    assert_ok(vdes_prototype_read_lines(model, NULL, text, strlen(text), "block", NULL, &error));
}

static void assert_lines(const vdes_prototype *model, uint64_t since, uint32_t flags, const char *wanted) {
    vdes_buffer *text;
    assert_ok(vdes_prototype_write_lines(model, "block", since, flags, &text, &error));
    const char *got = vdes_buffer_data(text);
    /* The first line is that of the block. */
    assert_string_equal(flags ? got : strchr(got, '\n') + 1, wanted);
    vdes_buffer_destroy(text);
}

TEST(a_new_radius_travels_as_one_small_record) {
    network net = {0};
    network_start(&net, block, 2);
    member *a = &net.members[0];
    member *b = &net.members[1];
    read_lines(a->model, hole);
    assert_lines(a->model, 0, 0, hole);
    network_settle(&net);
    assert_near(first_volume(b->model), 2000 - 5 * 9 * DISC, 1e-9);

    uint64_t since = change_count(b->model);
    a->bytes_up = b->bytes_down = 0;
    read_lines(a->model, "CADWR " NARROWER);
    network_settle(&net);
    print_message("%zu bytes to the server, and %zu to the peer.\n", a->bytes_up, b->bytes_down);
    assert_in_range(a->bytes_up + b->bytes_down, 1, 199);
    assert_int_equal(change_count(b->model), since + 1);
    assert_near(first_volume(b->model), 2000 - 5 * 4 * DISC, 1e-9);
    assert_lines(b->model, since, VDES_LINES_TRANSFER, "block MODIFY " NARROWER);
    network_free(&net);
}

TEST(each_of_the_seven_marks_shows) {
    network net = {0};
    network_start(&net, "vdes 1\nparam kept = 1\nparam changed = 2\nparam gone = 3\n", 2);
    vdes_prototype *here = net.members[0].model;
    uint64_t since = change_count(here);
    vdes_record records[] = {find(here, "kept"), add(here, 0, "param", "made", "value=4"), find(here, "changed"),
                             find(here, "gone")};
    assert_ok(vdes_prototype_assign(here, "made", "5", &error));
    assert_ok(vdes_prototype_assign(here, "changed", "5", &error));
    assert_ok(vdes_prototype_delete(here, records[3], &error));
    network_settle(&net);
    const int32_t marks[][2] = {{VDES_MARK_UNCHANGED, VDES_MARK_UNCHANGED},
                                {VDES_MARK_CREATED_LOCALLY, VDES_MARK_CREATED_BY_NETWORK},
                                {VDES_MARK_MODIFIED_LOCALLY, VDES_MARK_MODIFIED_BY_NETWORK},
                                {VDES_MARK_DELETED_LOCALLY, VDES_MARK_DELETED_BY_NETWORK}};
    for (int i = 0; i < 4; i++) {
        for (int side = 0; side < 2; side++)
            assert_int_equal(vdes_prototype_mark(net.members[side].model, records[i], since), marks[i][side]);
        assert_int_equal(vdes_prototype_mark(here, records[i], change_count(here)), VDES_MARK_UNCHANGED);
    }
    network_free(&net);
}

/* The volume must also survive a trip through the transfer form, and reading that again must change nothing. */
static void assert_lines_build(const char *lines, double volume, double slack) {
    vdes_prototype *first = load("vdes 1\n");
    vdes_prototype *second = load("vdes 1\n");
    vdes_buffer *text;
    assert_ok(vdes_prototype_rename(first, add(first, 0, "part", "draft", NULL), "block", &error));
    read_lines(first, lines);
    assert_near(first_volume(first), volume, slack * volume);
    assert_ok(vdes_prototype_write_lines(first, NULL, 0, VDES_LINES_TRANSFER, &text, &error));
    read_lines(second, vdes_buffer_data(text));
    assert_near(first_volume(second), first_volume(first), 1e-9 * volume);
    uint64_t count = change_count(second);
    read_lines(second, vdes_buffer_data(text));
    assert_int_equal(change_count(second), count);
    vdes_buffer_destroy(text);
    vdes_prototype_destroy(first);
    vdes_prototype_destroy(second);
}

#define UPRIGHT_TRIANGLE                                                                                               \
    "CADWR 2 SEC NULL 3 4 5\nCADWR 3 LINE NULL 3 0 0 0 0 0\nCADWR 4 LINE NULL 0 0 4 3 0 0\nCADWR 5 LINE NULL 0 0 4 0 " \
    "0 0\n"

TEST(lines_make_all_four_units) {
    assert_lines_build("CADWR 1 SWEEP ADD 2 6\n" UPRIGHT_TRIANGLE "CADWR 6 LINE NULL 0 0 0 0 7 0\n", 42, 1e-12);
    assert_lines_build("CADWR 1 REVOLVE ADD 2 5 180\n" UPRIGHT_TRIANGLE, 6 * DISC, 1e-12);
    assert_lines_build("CADWR 1 BLEND ADD 2 4\nCADWR 2 SEC NULL 3\nCADWR 3 CIRCLE NULL 1 0 0 1 2 0 1 0 2\n"
                       "CADWR 4 SEC NULL 5\nCADWR 5 POINT NULL 7 0 0\n",
                       8 * DISC, 1e-12);
    assert_lines_build("CADWR 1 SWEEP ADD 2 5\nCADWR 2 SEC NULL 3 4\nCADWR 3 ARC NULL 1 0 0 0 1 0 -1 0 0\n"
                       "CADWR 4 LINE NULL 1 0 0 -1 0 0\nCADWR 5 LINE NULL 0 0 0 0 0 2\n",
                       DISC, 1e-12);
    assert_lines_build("CADWR 1 FREE ADD 2 3 4 5\nCADWR 2 SURF NULL 6 7 8\nCADWR 3 SURF NULL 6 7 9\n"
                       "CADWR 4 SURF NULL 6 8 9\nCADWR 5 SURF NULL 7 8 9\nCADWR 6 POINT NULL 0 0 0\n"
                       "CADWR 7 POINT NULL 1 0 0\nCADWR 8 POINT NULL 0 2 0\nCADWR 9 POINT NULL 0 0 3\n",
                       1, 1e-12);
    assert_lines_build("CADWR 7:1 BOX ADD \"a b\" size=(2, 3, 4)\nCADWR 7:2 BOX CUT dent size=(1, 1, 1)\n", 23, 1e-12);
}

TEST(deleting_by_lines_is_written_as_it_is_read) {
    vdes_prototype *model = load(block);
    read_lines(model, hole);
    uint64_t since = change_count(model);
    read_lines(model, "block DELETE 0008\nblock DELETE 0009 SEC NULL\nblock DELETE 0010\nCADDL 0011\n");
    assert_near(first_volume(model), 2000, 1e-9);
    assert_lines(model, since, VDES_LINES_TRANSFER,
                 "block DELETE 0008 SWEEP CUT\nblock DELETE 0009 SEC NULL\nblock DELETE 0011 LINE NULL\n");
    read_lines(model, hole);
    assert_near(first_volume(model), 2000 - 5 * 9 * DISC, 1e-9);
    vdes_prototype_destroy(model);
}

TEST(bad_lines_name_their_place_and_change_nothing) {
    static const char *const cases[][2] = {
        {"\nWRITE 1 SEC NULL 2", "expected a mark"},
        {"\nCADWR 1 SPLINE NULL 2", "`SPLINE` is none of"},
        {"\nCADWR 0010 CIRCLE NULL 0 0 5 0 2 5", "needs 9 numbers"},
        {"\nCADWR 0010 CIRCLE NULL 0 0 5 0 2 5 3 0 5", "equally far"},
        {"\nCADWR 0011 LINE NULL 0 0 5 0 0 x", "expected a number"},
        {"\nCADWR 0011 LINE NULL 0 0 5 0 0 0,5", "decimal point"},
        {"\nCADWR 0008 SWEEP CUT 0009 0012", "has the ID 0012"},
        {"\nCADWR 0008 SEC NULL 0010", "that of a sweep"},
        {"\nCADWR 0008 SWEEP CUT 0009 Ma\xDF", "legacy code page"},
        {"\nCADWR 1 SEC NULL 2 3\nCADWR 2 LINE NULL 0 0 0 1 0 0\nCADWR 3 LINE NULL 1 0 0 1 1 0", "open between"},
    };
    vdes_prototype *model = load(block);
    read_lines(model, hole);
    uint64_t count = change_count(model);
    for (size_t i = 0; i < VD_COUNT(cases); i++) {
        vdes_error error;
        assert_int_not_equal(
            vdes_prototype_read_lines(model, NULL, cases[i][0], strlen(cases[i][0]), "block", NULL, &error), VDES_OK);
        require(error.line == 2 && strstr(error.message, cases[i][1]), "line %u: %s", error.line, error.message);
    }
    assert_int_equal(change_count(model), count);
    vdes_prototype_destroy(model);
}

#define RULE(...)                                                                                                      \
    { sizeof(vdes_adapter_rule), 0, __VA_ARGS__ }
static const vdes_adapter_rule rules[] = {RULE("Rod", "Radius", "cylinder", "diameter", 2),
                                          RULE("Rod", "Length", "cylinder", "height", 0),
                                          RULE("Slab", "X", "box", "size.x", 0), RULE("Slab", "Y", "box", "size.y", 0),
                                          RULE("Slab", "Z", "box", "size.z", 0)};
static const vdes_adapter_options in_centimetres = {sizeof in_centimetres, VD_COUNT(rules), rules, 10};
static const char drilled[] = "vdes 1\nparam t = 10\npart p {\n box plate size=(40, 20, t) at=(0, 0, t)\n"
                              " cylinder hole cut diameter=6 on=plate.top to=plate.bottom at=(5, 5, 0)\n}\n";

static void assert_next(vdes_adapter *adapter, vdes_record record, int32_t mark) {
    vdes_record got;
    int32_t got_mark;
    assert_ok(vdes_adapter_watch(adapter, &got, &got_mark, &error));
    assert_true(got == record);
    assert_int_equal(got_mark, mark);
}

TEST(the_adapter_watches_through_parameters_and_keeps_expressions) {
    network net = {0};
    network_start(&net, drilled, 2);
    vdes_prototype *model = net.members[0].model;
    vdes_adapter *adapter;
    assert_ok(vdes_adapter_create(model, &in_centimetres, &adapter, &error));
    const vdes_record all[] = {find(model, "t"), find(model, "p"), find(model, "p.plate"), find(model, "p.hole")};
    for (int i = 0; i < 4; i++) assert_next(adapter, all[i], VDES_MARK_CREATED_BY_NETWORK);
    assert_next(adapter, 0, VDES_MARK_UNCHANGED);
    assert_ok(vdes_prototype_assign(net.members[1].model, "t", "15", &error));
    network_settle(&net);
    for (int i = 0; i < 4; i++) assert_next(adapter, all[i], VDES_MARK_MODIFIED_BY_NETWORK);

    vdes_cad_object object = {.struct_size = sizeof object};
    assert_fails(vdes_adapter_get(adapter, all[1], &object, &error), VDES_ERROR_UNSUPPORTED, "the part `p`");
    assert_ok(vdes_adapter_get(adapter, all[3], &object, &error));
    assert_string_equal(object.type, "Rod");
    assert_vec_near(vd_vec(object.values[0], object.values[1], object.pose->position[2]), vd_vec(0.3, 1.5, 1.5), 1e-12);
    uint64_t count = change_count(model);
    assert_ok(vdes_adapter_put(adapter, &object, NULL, &error));
    assert_int_equal(change_count(model), count);

    assert_ok(vdes_adapter_get(adapter, all[2], &object, &error));
    object.values = (double[]){5, 2, 1.5};
    object.pose = &(vdes_pose){{0, 0, 1.5}, {0, 0, sin(0.01), cos(0.01)}};
    assert_ok(vdes_adapter_put(adapter, &object, NULL, &error));
    assert_string_equal(text_of(model, "p.plate", "size"), "(50, 20, t)");
    assert_string_equal(text_of(model, "p.plate", "at"), "(0, 0, t)");
    assert_near(first_volume(model), 15 * (1000 - 9 * DISC), 1e-6);
    object.values = (double[]){6, -2, 1.5};
    assert_fails(vdes_adapter_put(adapter, &object, NULL, &error), VDES_ERROR_GEOMETRY, "plate");
    assert_string_equal(text_of(model, "p.plate", "size"), "(50, 20, t)");
    vdes_adapter_destroy(adapter);

    vdes_adapter_options bad = {sizeof bad, 1, &(vdes_adapter_rule)RULE("Rod", "R", "cylinder", "radius", 1), 0};
    assert_fails(vdes_adapter_create(model, &bad, &adapter, &error), VDES_ERROR_NOT_FOUND,
                 "rule 0: a cylinder has no number `radius`");
    network_free(&net);
}

TEST(openscad_gets_the_history_and_no_name_as_code) {
    vdes_prototype *model =
        load("vdes 1\nunits cm\npart \"a*/ b();\" {\n box \"x\\\\\" size=(4, 2, 1)\n"
             " cylinder hole cut diameter=1 height=1 at=(1, 1, 0)\n sphere knob diameter=1 facets=8\n}\n");
    vdes_buffer *text;
    assert_ok(vdes_prototype_write_openscad(model, &text, &error));
    assert_string_equal(vdes_buffer_data(text), "module part1_a___b___() {\n"
                                                "  union() {\n"
                                                "    difference() {\n"
                                                "      // x_\n"
                                                "      cube([4, 2, 1]);\n"
                                                "      // hole\n"
                                                "      translate([1, 1, 0]) cylinder(h = 1, d = 1, $fn = 64);\n"
                                                "    }\n"
                                                "    // knob\n"
                                                "    sphere(d = 1, $fn = 8);\n"
                                                "  }\n"
                                                "}\n\n"
                                                "scale(10) {\n"
                                                "  // a__ b___\n"
                                                "  part1_a___b___();\n"
                                                "}\n");
    vdes_buffer_destroy(text);
    vdes_prototype_destroy(model);
}

static vdes_status convert(vdes_context *context, const vdes_progress *progress, void *user, vdes_error *error) {
    (void)user;
    static const char lines[] = "CADWR 1 SWEEP ADD 2 6\n" UPRIGHT_TRIANGLE "CADWR 6 LINE NULL 0 0 0 0 7 0\n";
    vdes_prototype *model = NULL;
    vdes_adapter *adapter = NULL;
    vdes_buffer *texts[3] = {NULL, NULL, NULL};
    vdes_file_versions versions = {sizeof versions, 0,     NULL,         block, strlen(block), drilled,
                                   strlen(drilled), block, strlen(block)};
    vdes_cad_object slab = {sizeof slab,
                            3,
                            0,
                            0,
                            "Slab",
                            "slab",
                            (const char *[]){"X", "Y", "Z"},
                            (double[]){1, 1, 1},
                            &(vdes_pose){{9, 0, 0}, {0, 0, 0, 1}}};
    vdes_status status = vdes_prototype_create(context, NULL, &model, error);
    if (status == VDES_OK)
        status = vdes_prototype_read_lines(model, NULL, lines, strlen(lines), "block", progress, error);
    if (status == VDES_OK) status = vdes_adapter_create(model, &in_centimetres, &adapter, error);
    if (status == VDES_OK) status = vdes_adapter_watch(adapter, &slab.parent, NULL, error);
    if (status == VDES_OK) status = vdes_adapter_put(adapter, &slab, NULL, error);
    if (status == VDES_OK) status = vdes_prototype_write_lines(model, "block", 0, 0, &texts[0], error);
    if (status == VDES_OK) status = vdes_prototype_write_openscad(model, &texts[1], error);
    if (status == VDES_OK) status = vdes_file_merge(context, &versions, progress, &texts[2], error);
    for (int i = 0; i < 3; i++) vdes_buffer_destroy(texts[i]);
    vdes_adapter_destroy(adapter);
    vdes_prototype_destroy(model);
    return status;
}

TEST(every_allocation_may_fail) {
    const char *problem = faults_fail_each_allocation(convert, NULL);
    require(!problem, "%s", problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_new_radius_travels_as_one_small_record),
        cmocka_unit_test(each_of_the_seven_marks_shows),
        cmocka_unit_test(lines_make_all_four_units),
        cmocka_unit_test(deleting_by_lines_is_written_as_it_is_read),
        cmocka_unit_test(bad_lines_name_their_place_and_change_nothing),
        cmocka_unit_test(the_adapter_watches_through_parameters_and_keeps_expressions),
        cmocka_unit_test(openscad_gets_the_history_and_no_name_as_code),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

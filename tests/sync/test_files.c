/* Mesh files in a shared model, and model files that are edited by hand. */
#include <stdio.h>

#include "sync/network.h"
#include "sync/sha256.h"

#define FACES "f 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n"
static const char small[] = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 6\n" FACES;
static const char large[] = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 12\n" FACES;

static const char *contents;
static int open_count;

static vdes_status open_any(void *user, const char *name, const void **bytes, uint64_t *size, vdes_error *error) {
    (void)user;
    (void)error;
    require(name[0] != '/' && !strstr(name, ".."), "the resolver was asked for %s", name);
    open_count++;
    *bytes = contents;
    *size = strlen(contents);
    return VDES_OK;
}

static const vdes_resolver resolver = {open_any, NULL, NULL};
static const char motor[] = "vdes 1\npart motor file=\"meshes/motor.obj\"\n";

static void start(network *net) {
    contents = small;
    *net = (network){.resolver = &resolver};
    network_start(net, motor, 2);
    open_count = 0;
}

static void assert_digest(vd_span message, const char *wanted) {
    vd_digest digest = vd_sha256(message);
    char text[65];
    for (size_t i = 0; i < 32; i++) snprintf(text + 2 * i, 3, "%02x", (unsigned char)digest.bytes[i]);
    assert_string_equal(text, wanted);
}

TEST(hashes_match_sha256sum) {
    static char many[1000];
    memset(many, 'a', sizeof many);
    assert_digest((vd_span){many, 0}, "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855");
    assert_digest((vd_span){many, 55}, "9f4390f8d30c2dd92ec9f095b65e2b9ae9b0a925a5258e241c9f1e910f734318");
    assert_digest((vd_span){many, 56}, "b35439a4ac6f0948b6d6f9e3c6af0f5f590ce20f1bde7090ef7970686ec6738a");
    assert_digest((vd_span){many, 64}, "ffe054fe7ae0cb6dc65c3af9b61d5209f439851db43d0ba5997337df154668eb");
    assert_digest((vd_span){many, 1000}, "41edece42d63e8d9bf515a9ba6932e1c20cbc9f5a5d134645adb5db1b9737ea3");
}

TEST(a_mesh_travels_once_whatever_its_name) {
    network net;
    start(&net);
    member *a = &net.members[0];
    member *b = &net.members[1];
    assert_near(first_volume(b->model), 1, 1e-9);
    vd_text padded = {0};
    vd_text_format(&padded, "%s#%10000s\n", large, "");
    contents = padded.data;
    add(a->model, 0, "part", "pump", "file=pump.obj");
    network_settle(&net);
    add(a->model, 0, "part", "spare", "file=spare.obj");
    network_settle(&net);
    server_take_snapshot(&net);
    server_restart(&net);
    member_restart(&net, b);
    assert_ok(vdes_prototype_delete(a->model, find(a->model, "motor"), &error));
    network_settle(&net);
    assert_in_range(a->bytes_up, 10000, 11500);
    assert_in_range(a->bytes_down, 0, 1500);
    assert_in_range(b->bytes_down, 10000, 11500);
    assert_in_range(net.journal.size, 10000, 11500);
    assert_near(first_volume(b->model), 2, 1e-9);
    assert_int_equal(member_info(b).file_count, 3);
    vd_text_free(&padded);
    network_free(&net);
}

TEST(a_file_that_the_server_reads_anew_is_built_anew) {
    network net;
    start(&net);
    contents = large;
    assert_ok(vdes_server_read(net.server, NULL, motor, strlen(motor), 0, &resolver, NULL, &error));
    network_settle(&net);
    assert_near(first_volume(net.members[1].model), 2, 1e-9);
    network_free(&net);
}

/* As a client does that has no such file, or no scruples. */
static void name_file_unchecked(member *m, const char *name) {
    char text[200];
    snprintf(text, sizeof text, "vdes 1\npart motor file=\"%s\"\n", name);
    assert_ok(vdes_prototype_read(m->model, NULL, text, strlen(text), VDES_MODEL_KEEP_FAILED, NULL, &error));
}

TEST(no_name_leads_out_of_the_folder) {
    static const char *const names[] = {"../a.obj", "/a.obj", "b/../../a.obj", "C:a.obj", "b\\\\..\\\\..\\\\a.obj",
                                        ".. /a.obj"};
    network net;
    start(&net);
    member *a = &net.members[0];
    for (uint32_t i = 0; i < VD_COUNT(names); i++) {
        name_file_unchecked(a, names[i]);
        network_settle(&net);
        assert_non_null(strstr(member_loss(a, i).message, "inside its own folder"));
        assert_near(first_volume(a->model), 1, 1e-9);
    }
    const char outside[] = "vdes 1\npart motor file=\"../a.obj\"\n";
    assert_fails(vdes_server_read(net.server, "m.vdes", outside, strlen(outside), 0, &resolver, NULL, &error),
                 VDES_ERROR_MODEL, "m.vdes:2");
    assert_int_equal(open_count, 0);
    network_free(&net);
}

TEST(the_edit_of_another_opens_no_file_here) {
    network net;
    start(&net);
    net.resolver = NULL;
    name_file_unchecked(network_add(&net, "c"), "private.obj");
    network_settle(&net);
    name_file_unchecked(&net.members[2], "private.obj");
    network_settle(&net);
    assert_string_equal(text_of(net.members[0].model, "motor", "file"), "\"private.obj\"");
    assert_fails((vdes_prototype_get_failure(net.members[0].model, 0, NULL, &error, NULL), error.status), VDES_ERROR_IO,
                 "no such file");
    assert_int_equal(open_count, 0);
    network_free(&net);
}

static void assert_merge(const char *base, const char *edited, const char *current, const char *wanted) {
    vdes_file_versions versions = {sizeof versions, 0,       NULL,           base, strlen(base), edited,
                                   strlen(edited),  current, strlen(current)};
    vdes_buffer *merged;
    assert_ok(vdes_file_merge(NULL, &versions, NULL, &merged, &error));
    assert_string_equal(vdes_buffer_data(merged), wanted);
    vdes_buffer_destroy(merged);
}

TEST(a_stale_save_keeps_the_edits_of_others) {
    const char *base = "vdes 1\nparam a = 1 id=1:1\nparam b = 2 id=1:2\nparam c = 3 id=1:3\n";
    assert_merge(
        base, "vdes 1\nparam a  = 5 id=1:1 # mine\nparam b = 2 id=1:2\nparam c = 3 id=1:3\nparam e = b + 1\n",
        "vdes 1\nparam d = 4 id=2:1\nparam a = 9 id=1:1\nparam renamed = 7 id=1:2\n",
        "vdes 1\n\nparam d = 4 id=2:1\nparam a  = 5 id=1:1 # mine\nparam renamed = 7 id=1:2\nparam e = renamed + 1\n");
    assert_merge(base, "vdes 1\nparam a = 1\n", base, "vdes 1\nparam a = 1\n");
    assert_merge("vdes 1\nparam a = 1\n", "vdes 1\nparam a = 1\n", "vdes 1\n", "vdes 1\n");
}

TEST(a_value_that_looks_like_a_key_is_written_as_a_value) {
    assert_merge("vdes 1\n", "vdes 1\n", "vdes 1\nparam n=a=2\n", "vdes 1\n\nparam n = (a=2)\n");
    assert_merge("vdes 1\n", "vdes 1\n", "vdes 1\nnote n a= =\n", "vdes 1\n\nnote n a=(=)\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hashes_match_sha256sum),
        cmocka_unit_test(a_mesh_travels_once_whatever_its_name),
        cmocka_unit_test(a_file_that_the_server_reads_anew_is_built_anew),
        cmocka_unit_test(no_name_leads_out_of_the_folder),
        cmocka_unit_test(the_edit_of_another_opens_no_file_here),
        cmocka_unit_test(a_stale_save_keeps_the_edits_of_others),
        cmocka_unit_test(a_value_that_looks_like_a_key_is_written_as_a_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

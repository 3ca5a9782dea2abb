/* What each release stored or sent opens, whole. The files of a release's folder never change. */
#include <stdio.h>
#include <vdes/vdes.h>

#include "base/encoding.h"
#include "support/testing.h"

#define FOLDER VDES_SOURCE_DIR "/tests/releases/1.0/"

enum {
    CLIENT_IDENTITY = 7, /* Of the client whose bytes and snapshot are kept. */
    ROUNDS = 4
};

/* Valid until the next call with the same `slot`. */
static vd_span stored(const char *path, size_t slot) {
    static char contents[2][1 << 14];
    FILE *file = fopen(path, "rb");
    require(file, "%s is missing", path);
    size_t size = fread(contents[slot], 1, sizeof contents[slot], file);
    assert_true(feof(file));
    fclose(file);
    return (vd_span){contents[slot], size};
}

static vdes_prototype *load_clamp(void) {
    vdes_prototype *clamp = NULL;
    assert_ok(vdes_prototype_create(NULL, NULL, &clamp, &error));
    assert_ok(vdes_prototype_load(clamp, FOLDER "clamp.vdes", 0, NULL, &error));
    return clamp;
}

static vdes_instance instance_named(const vdes_prototype *clamp, const char *name) {
    vdes_instance instance = {.struct_size = sizeof instance};
    assert_ok(vdes_prototype_get_instance(clamp, vdes_prototype_find_instance(clamp, name), &instance, &error));
    return instance;
}

static double volume_of(const vdes_prototype *clamp, const char *name) {
    vdes_mesh_info info = {.struct_size = sizeof info};
    assert_ok(vdes_mesh_get_info(instance_named(clamp, name).mesh, &info, &error));
    return info.volume;
}

/* The parts have 32 facets to a circle. */
static double disc_area(double diameter) {
    return 32 * diameter * diameter / 8 * sin(2 * VD_PI / 32);
}

static void assert_clamp(vdes_prototype *clamp, double thickness, double bore) {
    assert_near(volume_of(clamp, "frame"), (60 * 40 - disc_area(bore)) * thickness, 1e-6);
    assert_near(volume_of(clamp, "pin Ø8"), disc_area(8) * 12 + disc_area(14) * 4, 1e-6);
    assert_near(volume_of(clamp, "shim"), 200, 1e-6);
    vdes_instance pin = instance_named(clamp, "pin Ø8");
    assert_vec_near(vd_vec_load(pin.pose.position), vd_vec(15, 20, thickness + 2 - 12), 1e-6);

    vdes_record record;
    assert_ok(vdes_prototype_find(clamp, 0, NULL, "finish", &record, &error));
    assert_string_equal(vdes_prototype_text(clamp, record, "text"), "\"anodised\"");

    const vdes_concept *concept_model;
    vdes_constraint budget = {.struct_size = sizeof budget};
    assert_ok(vdes_prototype_find(clamp, 0, NULL, "light", &record, &error));
    assert_ok(vdes_prototype_get_concept(clamp, NULL, &concept_model, &error));
    assert_ok(vdes_concept_get_constraint(concept_model, record, &budget, &error));
    assert_near(budget.value.low, 150 + 20, 1e-9);
    assert_near(budget.value.high, 190 + 40, 1e-9);
}

TEST(the_model_builds_and_is_written_back_as_it_was) {
    vdes_prototype *clamp = load_clamp();
    assert_clamp(clamp, 10, 8);
    vdes_buffer *written = NULL;
    assert_ok(vdes_prototype_write(clamp, 0, &written, &error));
    vd_span file = stored(FOLDER "clamp.vdes", 0);
    assert_int_equal(vdes_buffer_size(written), file.size);
    assert_memory_equal(vdes_buffer_data(written), file.data, file.size);
    vdes_buffer_destroy(written);
    vdes_prototype_destroy(clamp);
}

TEST(the_plan_is_still_valid) {
    vdes_prototype *clamp = load_clamp();
    vdes_scene *scene = NULL;
    vdes_plan *plan = NULL;
    vdes_plan *verified = NULL;
    vdes_plan_info info = {.struct_size = sizeof info};
    vd_span file = stored(FOLDER "plan.json", 0);
    assert_ok(vdes_prototype_create_scene(clamp, NULL, &scene, &error));
    assert_ok(vdes_plan_read_json(NULL, "plan.json", file.data, file.size, &plan, &error));
    assert_ok(vdes_plan_verify(scene, plan, NULL, NULL, &verified, &error));
    assert_ok(vdes_plan_get_info(verified, &info, &error));
    assert_int_equal(info.outcome, VDES_PLAN_COMPLETE);
    assert_int_equal(info.step_count, 2);
    assert_int_equal(info.piece_count, 3);
    vdes_plan_destroy(verified);
    vdes_plan_destroy(plan);
    vdes_scene_destroy(scene);
    vdes_prototype_destroy(clamp);
}

/* It sets the thickness to 11, and carries the shim 100 along x. */
TEST(the_recording_plays) {
    vdes_prototype *clamp = load_clamp();
    vdes_session *session = NULL;
    vd_span file = stored(FOLDER "recording.txt", 0);
    assert_ok(vdes_session_create(clamp, NULL, NULL, &session, &error));
    assert_ok(vdes_session_replay(session, "recording.txt", file.data, file.size, NULL, &error));
    assert_clamp(clamp, 11, 8);
    assert_near(instance_named(clamp, "shim").pose.position[0], 120, 1e-6);
    vdes_session_destroy(session);
    vdes_prototype_destroy(clamp);
}

/* `vdes serve` left these when it was killed. Only the journal has the thickness of 12. */
static vdes_server *restart_server(void) {
    vd_span snapshot = stored(FOLDER "clamp.vdes.snapshot", 0);
    vd_span journal = stored(FOLDER "clamp.vdes.journal", 1);
    vdes_server_options options = {.struct_size = sizeof options,
                                   .snapshot = snapshot.data,
                                   .snapshot_size = snapshot.size,
                                   .journal = journal.data,
                                   .journal_size = journal.size};
    vdes_server *server = NULL;
    assert_ok(vdes_server_create(NULL, &options, NULL, &server, &error));
    return server;
}

static vdes_client *connected_client(uint64_t identity, vd_span snapshot) {
    vdes_client_options options = {
        .struct_size = sizeof options, .identity = identity, .snapshot = snapshot.data, .snapshot_size = snapshot.size};
    vdes_client *client = NULL;
    assert_ok(vdes_client_create(NULL, &options, NULL, &client, &error));
    assert_ok(vdes_client_connect(client, 0, &error));
    return client;
}

static void exchange(vdes_server *server, vdes_client *client) {
    vdes_connection connection;
    assert_ok(vdes_server_connect(server, 0, &connection, &error));
    for (int round = 0; round < ROUNDS; round++) {
        uint64_t size;
        const void *bytes = vdes_client_output(client, &size);
        assert_ok(vdes_server_receive(server, connection, 0, bytes, size, &error));
        vdes_client_mark_sent(client, size);
        vdes_server_journal(server, &size);
        vdes_server_mark_stored(server);
        assert_ok(vdes_server_get_output(server, connection, 0, &bytes, &size, &error));
        assert_ok(vdes_client_receive(client, bytes, size, &error));
        vdes_server_mark_sent(server, connection, size);
        assert_ok(vdes_client_update(client, 0, NULL, &error));
    }
}

/* Asks a new client, and frees the server. */
static void assert_serves(vdes_server *server, double thickness, double bore) {
    vdes_client *client = connected_client(CLIENT_IDENTITY + 1, (vd_span){0});
    exchange(server, client);
    assert_clamp(vdes_client_prototype(client), thickness, bore);
    vdes_client_destroy(client);
    vdes_server_destroy(server);
}

TEST(the_snapshot_and_journal_give_the_model_with_its_mesh_file) {
    assert_serves(restart_server(), 12, 8);
}

TEST(a_client_goes_on_from_its_snapshot_and_sends_the_bore_that_it_had_not) {
    vdes_server *server = restart_server();
    vdes_client *client = connected_client(0, stored(FOLDER "client.snapshot", 0));
    assert_clamp(vdes_client_prototype(client), 12, 9);
    exchange(server, client);
    vdes_client_destroy(client);
    assert_serves(server, 12, 9);
}

TEST(an_old_client_joins_and_sets_the_bore) {
    vdes_server *server = restart_server();
    vdes_connection connection;
    vd_span sent = stored(FOLDER "client.bytes", 0);
    assert_ok(vdes_server_connect(server, 0, &connection, &error));
    assert_ok(vdes_server_receive(server, connection, 0, sent.data, sent.size, &error));
    assert_serves(server, 12, 9);
}

TEST(an_old_server_is_understood) {
    vdes_client *client = connected_client(CLIENT_IDENTITY, (vd_span){0});
    vd_span sent = stored(FOLDER "server.bytes", 0);
    assert_ok(vdes_client_receive(client, sent.data, sent.size, &error));
    assert_ok(vdes_client_update(client, 0, NULL, &error));
    assert_clamp(vdes_client_prototype(client), 12, 8);
    vdes_client_destroy(client);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_model_builds_and_is_written_back_as_it_was),
        cmocka_unit_test(the_plan_is_still_valid),
        cmocka_unit_test(the_recording_plays),
        cmocka_unit_test(the_snapshot_and_journal_give_the_model_with_its_mesh_file),
        cmocka_unit_test(a_client_goes_on_from_its_snapshot_and_sends_the_bore_that_it_had_not),
        cmocka_unit_test(an_old_client_joins_and_sets_the_bore),
        cmocka_unit_test(an_old_server_is_understood),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

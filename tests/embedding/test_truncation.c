/* Each reader meets a small file cut at every length, in a block of just that size so that ASan sees a read past it.
 * The mesh formats meet theirs in tests/meshio. */
#include <vdes/vdes.h>

#include "base/encoding.h"
#include "support/faults.h"
#include "support/testing.h"

#define BYTES(text) text, strlen(text)

typedef vdes_status (*reader)(vdes_context *context, vd_span file, vdes_error *error);

/* Returns the number of cuts that are refused. The whole file must be read. */
static size_t refused_cuts(reader read, const void *bytes, uint64_t size) {
    vdes_context *context = faults_create_context();
    size_t refused = 0;
    for (size_t length = 1; length <= size; length++) {
        char *cut = malloc(length);
        require(cut, "out of memory");
        memcpy(cut, bytes, length);
        vdes_error error = {0};
        vdes_status status = read(context, (vd_span){cut, length}, &error);
        free(cut);
        require(status == VDES_OK || (length < size && status == error.status && *error.message),
                "cut at byte %zu: %s: %s", length, vdes_status_text(status), error.message);
        assert_int_not_equal(status, VDES_ERROR_MEMORY);
        assert_int_equal(vdes_context_memory_used(context), 0);
        refused += status != VDES_OK;
    }
    vdes_context_destroy(context);
    return refused;
}

/* Returns the number of lengths that are read, the whole included, and frees the file. */
static size_t accepted_cuts(reader read, vdes_buffer *file) {
    size_t refused = refused_cuts(read, vdes_buffer_data(file), vdes_buffer_size(file));
    size_t accepted = (size_t)vdes_buffer_size(file) - refused;
    vdes_buffer_destroy(file);
    return accepted;
}

static const char model[] = "vdes 1\nparam w = 2±0.1 # mm\npart \"würfel\" {\n  box body size=(w, 2, 2)\n}\n"
                            "instance a of=\"würfel\" fixed\ninstance b of=\"würfel\" at=(0, 0, 1.5)\n";

static vdes_prototype *make_prototype(vdes_context *context, const char *text) {
    vdes_prototype *prototype = NULL;
    assert_ok(vdes_prototype_create(context, NULL, &prototype, &error));
    if (text) assert_ok(vdes_prototype_read(prototype, NULL, BYTES(text), 0, NULL, &error));
    return prototype;
}

static vdes_status end_reading(vdes_prototype *prototype, vdes_status status) {
    assert_true(status == VDES_OK || !vdes_prototype_first(prototype, 0));
    vdes_prototype_destroy(prototype);
    return status;
}

static vdes_status read_model(vdes_context *context, vd_span file, vdes_error *error) {
    vdes_prototype *prototype = make_prototype(context, NULL);
    return end_reading(prototype, vdes_prototype_read(prototype, "a.vdes", file.data, file.size, 0, NULL, error));
}

static vdes_status read_lines(vdes_context *context, vd_span file, vdes_error *error) {
    vdes_prototype *prototype = make_prototype(context, NULL);
    return end_reading(prototype,
                       vdes_prototype_read_lines(prototype, "a.txt", file.data, file.size, "p", NULL, error));
}

TEST(a_model_file_and_record_lines_are_read_or_refused_whole) {
    static const char lines[] =
        "CADWR 7:1 BOX ADD \"a ü\" size=(1, 1, 1)\nq CREATE 1 SWEEP ADD 2 4\nq CREATE 2 SEC NULL 3\n"
        "q CREATE 3 CIRCLE NULL 0 0 5 0 3.5 5 3.5 0 5\nq CREATE 4 LINE NULL 0 0 5 0 0 -1e-1\n";
    assert_in_range(refused_cuts(read_model, BYTES(model)), strlen(model) / 2, strlen(model) - 5);
    assert_in_range(refused_cuts(read_lines, BYTES(lines)), strlen(lines) / 2, strlen(lines) - 5);
}

static vdes_status read_plan(vdes_context *context, vd_span file, vdes_error *error) {
    vdes_plan *plan = NULL;
    vdes_status status = vdes_plan_read_json(context, "plan.json", file.data, file.size, &plan, error);
    vdes_plan_destroy(plan);
    return status;
}

TEST(a_plan_needs_its_last_brace) {
    vdes_prototype *prototype = make_prototype(NULL, model);
    vdes_scene *scene = NULL;
    vdes_plan *plan = NULL;
    vdes_buffer *json = NULL;
    assert_ok(vdes_prototype_create_scene(prototype, NULL, &scene, &error));
    assert_ok(vdes_plan_create(scene, NULL, NULL, &plan, &error));
    assert_ok(vdes_plan_write_json(plan, &json, &error));
    size_t endings = strlen(strrchr(vdes_buffer_data(json), '}'));
    assert_int_equal(accepted_cuts(read_plan, json), endings);
    vdes_plan_destroy(plan);
    vdes_scene_destroy(scene);
    vdes_prototype_destroy(prototype);
}

static void add_line(void *recording, const char *line) {
    vd_text_format(recording, "%s\n", line);
}

static vdes_status replay(vdes_context *context, vd_span file, vdes_error *fault) {
    vdes_prototype *prototype = make_prototype(context, NULL);
    vdes_session *session = NULL;
    vdes_prototype_info info = {.struct_size = sizeof info};
    assert_ok(vdes_session_create(prototype, NULL, NULL, &session, &error));
    vdes_status status = vdes_session_replay(session, "a.txt", file.data, file.size, NULL, fault);
    assert_ok(vdes_prototype_get_info(prototype, &info, &error));
    assert_int_equal(info.open_count, 0);
    vdes_session_destroy(session);
    vdes_prototype_destroy(prototype);
    return status;
}

TEST(a_recording_plays_as_far_as_it_goes) {
    vdes_prototype *prototype = make_prototype(NULL, model);
    vdes_session *session = NULL;
    vd_text recording = {0};
    vdes_session_options options = {.struct_size = sizeof options, .user = &recording, .record = add_line};
    assert_ok(vdes_session_create(prototype, &options, NULL, &session, &error));
    assert_ok(vdes_session_track(session, VDES_TRACKER_LEFT, &(vdes_pose){{9, 9, 9}, {0, 0, 0, 1}}, 0, NULL, &error));
    assert_ok(vdes_session_say(session, "装配", NULL, &error));
    assert_ok(vdes_session_say(session, "set w=3", NULL, &error));
    vdes_session_destroy(session);
    assert_in_range(refused_cuts(replay, recording.data, recording.size), strlen(model), recording.size - 5);
    vd_text_free(&recording);
    vdes_prototype_destroy(prototype);
}

/* What a client and a server have stored and said, after one edit. */
static struct {
    vd_text journal, to_server, to_client;
    vdes_buffer *server_snapshot, *client_snapshot;
} talk;

static vdes_server *make_server(vdes_context *context, vdes_connection *connection) {
    static const char shared[] = "vdes 1\nparam n = 1 id=1\ngroup g id=2 {\n note m id=3\n}\n";
    vdes_server *server = NULL;
    vdes_server_options options = {.struct_size = sizeof options, .identity = 1};
    assert_ok(vdes_server_create(context, &options, NULL, &server, &error));
    assert_ok(vdes_server_read(server, NULL, BYTES(shared), 0, NULL, NULL, &error));
    assert_ok(vdes_server_connect(server, 0, connection, &error));
    return server;
}

static vdes_client *make_client(vdes_context *context) {
    vdes_client *client = NULL;
    vdes_client_options options = {.struct_size = sizeof options, .identity = 2, .name = "Zoë"};
    assert_ok(vdes_client_create(context, &options, NULL, &client, &error));
    assert_ok(vdes_client_connect(client, 0, &error));
    return client;
}

static void exchange(vdes_server *server, vdes_connection connection, vdes_client *client, vd_text *heard) {
    uint64_t size = 0;
    assert_ok(vdes_client_update(client, 0, NULL, &error));
    const void *bytes = vdes_client_output(client, &size);
    vd_text_bytes(&talk.to_server, bytes, size);
    assert_ok(vdes_server_receive(server, connection, 0, bytes, size, &error));
    vdes_client_mark_sent(client, size);
    bytes = vdes_server_journal(server, &size);
    vd_text_bytes(&talk.journal, bytes, size);
    vdes_server_mark_stored(server);
    assert_ok(vdes_server_get_output(server, connection, 0, &bytes, &size, &error));
    if (heard) vd_text_bytes(heard, bytes, size);
    assert_ok(vdes_client_receive(client, bytes, size, &error));
    vdes_server_mark_sent(server, connection, size);
    assert_ok(vdes_client_update(client, 0, NULL, &error));
}

static void hold_talk(void) {
    vdes_connection connection = 0;
    vdes_server *server = make_server(NULL, &connection);
    vdes_client *client = make_client(NULL);
    exchange(server, connection, client, &talk.to_client);
    assert_ok(vdes_prototype_assign(vdes_client_prototype(client), "n", "2", &error));
    assert_ok(vdes_client_show_pose(client, "hand", &(vdes_pose){{1, 2, 3}, {0, 0, 0, 1}}, &error));
    assert_ok(vdes_client_write_snapshot(client, &talk.client_snapshot, &error));
    exchange(server, connection, client, NULL);
    assert_ok(vdes_server_write_snapshot(server, &talk.server_snapshot, &error));
    vdes_client_destroy(client);
    vdes_server_destroy(server);
}

static vdes_status recover(vdes_context *context, vdes_server_options options, vdes_error *error) {
    vdes_server *server = NULL;
    options.struct_size = sizeof options;
    options.identity = 1;
    vdes_status status = vdes_server_create(context, &options, NULL, &server, error);
    vdes_server_destroy(server);
    return status;
}

static vdes_status read_journal(vdes_context *context, vd_span file, vdes_error *error) {
    return recover(context, (vdes_server_options){.journal = file.data, .journal_size = file.size}, error);
}

static vdes_status read_server_snapshot(vdes_context *context, vd_span file, vdes_error *error) {
    return recover(context, (vdes_server_options){.snapshot = file.data, .snapshot_size = file.size}, error);
}

static vdes_status read_client_snapshot(vdes_context *context, vd_span file, vdes_error *error) {
    vdes_client *client = NULL;
    vdes_client_options options = {.struct_size = sizeof options, .snapshot = file.data, .snapshot_size = file.size};
    vdes_status status = vdes_client_create(context, &options, NULL, &client, error);
    vdes_client_destroy(client);
    return status;
}

/* The rest of the stream follows, and the edit must then count once. */
static vdes_status hear_client(vdes_context *context, vd_span start, vdes_error *fault) {
    vdes_connection connection = 0;
    vdes_server *server = make_server(context, &connection);
    vdes_server_info info = {.struct_size = sizeof info};
    vdes_status status = vdes_server_receive(server, connection, 0, start.data, start.size, fault);
    assert_ok(vdes_server_receive(server, connection, 0, talk.to_server.data + start.size,
                                  talk.to_server.size - start.size, &error));
    assert_ok(vdes_server_get_info(server, &info, &error));
    assert_int_equal(info.sequence, 2);
    vdes_server_destroy(server);
    return status;
}

static vdes_status hear_server(vdes_context *context, vd_span start, vdes_error *fault) {
    vdes_client *client = make_client(context);
    vdes_status status = vdes_client_receive(client, start.data, start.size, fault);
    assert_ok(vdes_client_update(client, 0, NULL, &error));
    assert_ok(vdes_client_receive(client, talk.to_client.data + start.size, talk.to_client.size - start.size, &error));
    assert_ok(vdes_client_update(client, 0, NULL, &error));
    assert_string_equal(vdes_prototype_text(vdes_client_prototype(client), 1, "value"), "1");
    vdes_client_destroy(client);
    return status;
}

TEST(snapshots_must_be_whole_while_journals_and_streams_may_end_anywhere) {
    hold_talk();
    assert_int_equal(accepted_cuts(read_server_snapshot, talk.server_snapshot), 1);
    assert_int_equal(accepted_cuts(read_client_snapshot, talk.client_snapshot), 1);
    assert_int_equal(refused_cuts(read_journal, talk.journal.data, talk.journal.size), 0);
    assert_int_equal(refused_cuts(hear_client, talk.to_server.data, talk.to_server.size), 0);
    assert_int_equal(refused_cuts(hear_server, talk.to_client.data, talk.to_client.size), 0);
    vd_text_free(&talk.journal);
    vd_text_free(&talk.to_server);
    vd_text_free(&talk.to_client);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_model_file_and_record_lines_are_read_or_refused_whole),
        cmocka_unit_test(a_plan_needs_its_last_brace),
        cmocka_unit_test(a_recording_plays_as_far_as_it_goes),
        cmocka_unit_test(snapshots_must_be_whole_while_journals_and_streams_may_end_anywhere),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

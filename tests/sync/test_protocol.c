/* The bytes: what must never change, what may be added, damage, misbehaving peers, and memory that runs out. */
#include <stdio.h>

#include "support/faults.h"
#include "sync/network.h"
#include "sync/pieces.h"

static const char counter[] = "vdes 1\nparam n = 0\n";

#define BYTES(literal) (literal), sizeof(literal) - 1

/* Written out from docs/protocol.md: client 9, named "x", joins and sets the value of record 1:1 to 5. */
#define HELLO "\x01\x11\x05vdes\0\x01\x01\x09\x02x\0\0\0\0\0\0"
#define PROPOSAL                                                                                                       \
    "\x04\x16\x01\x01\x10\x12\x02\x81\x80\x80\x80\x10\0\x06value\0\x02"                                                \
    "5\0\0"
#define JOURNAL_FORMAT "\x08\x0a\x08journal\0\x01"
#define ENTRY                                                                                                          \
    "\x05\x15\x02\x09\x01\x14\x10\x81\x80\x80\x80\x10\0\x06value\0\x02"                                                \
    "5\0"

static vdes_connection open_connection(network *net) {
    vdes_connection connection;
    assert_ok(vdes_server_connect(net->server, net->now, &connection, &error));
    return connection;
}

static vd_span take_output(network *net, vdes_connection connection) {
    const void *bytes;
    uint64_t size;
    server_store(net);
    assert_ok(vdes_server_get_output(net->server, connection, net->now, &bytes, &size, &error));
    static char copy[1024];
    assert_in_range(size, 0, sizeof copy);
    memcpy(copy, bytes, size);
    vdes_server_mark_sent(net->server, connection, size);
    return (vd_span){copy, size};
}

static void set_n(network *net, int value) {
    char text[16];
    snprintf(text, sizeof text, "%d", value);
    assert_ok(vdes_prototype_assign(net->members->model, "n", text, &error));
    network_settle(net);
}

TEST(version_one_stays_as_it_is_written) {
    network net = {0};
    network_start(&net, counter, 1);
    vdes_connection raw = open_connection(&net);
    assert_ok(vdes_server_receive(net.server, raw, 0, BYTES(HELLO), &error));
    assert_memory_equal(take_output(&net, raw).data, "\x02\x07\x01\x01\x01\0\xb0\xea\x01\x06", 10);
    size_t journal_size = net.journal.size;
    assert_ok(vdes_server_receive(net.server, raw, 0, BYTES(PROPOSAL PROPOSAL), &error));
    server_store(&net);
    static const char piece[] = "vdes\x23\x00\x00\x00\x1c\xcd\xdd\x8e\x11\xaa\x98\x64" JOURNAL_FORMAT ENTRY;
    assert_int_equal(net.journal.size - journal_size, sizeof piece - 1);
    assert_memory_equal(net.journal.data + journal_size, piece, sizeof piece - 1);
    network_settle(&net);
    assert_string_equal(text_of(net.members->model, "n", "value"), "5");
    network_free(&net);
}

TEST(what_a_later_release_adds_is_passed_over_or_refused) {
    network net = {0};
    network_start(&net, counter, 1);
    vdes_connection raw = open_connection(&net);
    /* It speaks versions 1 to 7, has a further field, and sends an optional message. */
    assert_ok(vdes_server_receive(net.server, raw, 0,
                                  BYTES("\x01\x12\x05vdes\0\x01\x07\x09\x02x\0\0\0\0\0\0!"
                                        "\x63\x02hi"),
                                  &error));
    assert_ok(vdes_client_receive(net.members->client, BYTES("\x63\x02hi"), &error));
    assert_fails(vdes_server_receive(net.server, raw, 0, BYTES("\x3f\0"), &error), VDES_ERROR_UNSUPPORTED, "type 63");
    vd_span answer = take_output(&net, raw);
    assert_fails(vdes_client_receive(net.members->client, answer.data, answer.size, &error), VDES_ERROR_ARGUMENT,
                 "type 63"); /* Connecting again would be of no use. */
    assert_fails(vdes_server_receive(net.server, open_connection(&net), 0, BYTES("\x01\x08\x05vdes\0\x02\x07"), &error),
                 VDES_ERROR_ARGUMENT, "version 1 of the protocol, and the client 2 to 7");
    network_free(&net);
}

TEST(strangers_are_told_what_they_have_reached) {
    network net = {0};
    network_start(&net, counter, 1);
    assert_fails(vdes_server_receive(net.server, open_connection(&net), 0, BYTES("GET /"), &error), VDES_ERROR_FORMAT,
                 "vdes server");
    assert_fails(vdes_server_receive(net.server, open_connection(&net), 0, BYTES("\x01\xff\xff\x7f"), &error),
                 VDES_ERROR_LIMIT, "65536 bytes");
    assert_ok(vdes_client_connect(net.members->client, 0, &error));
    assert_fails(vdes_client_receive(net.members->client, BYTES("HTTP/1.1"), &error), VDES_ERROR_FORMAT,
                 "not that of a vdes server");
    assert_int_equal(member_info(net.members).state, VDES_CLIENT_OFFLINE);
    network_free(&net);
}

static void assert_turned_away(vdes_client *client, vdes_server_options options, const char *words) {
    network other = {0};
    uint64_t size;
    options.struct_size = sizeof options;
    assert_ok(vdes_server_create(NULL, &options, NULL, &other.server, &error));
    vdes_connection connection = open_connection(&other);
    assert_ok(vdes_client_connect(client, 0, &error));
    const void *hello = vdes_client_output(client, &size);
    assert_fails(vdes_server_receive(other.server, connection, 0, hello, size, &error), VDES_ERROR_ARGUMENT, words);
    vd_span answer = take_output(&other, connection);
    assert_fails(vdes_client_receive(client, answer.data, answer.size, &error), VDES_ERROR_ARGUMENT, words);
    network_free(&other);
}

TEST(a_wrong_token_or_another_model_is_turned_away) {
    network net = {0};
    network_start(&net, counter, 1);
    vdes_client *client;
    vdes_client_options options = {.struct_size = sizeof options, .identity = 5, .token = "sesam"};
    assert_ok(vdes_client_create(NULL, &options, NULL, &client, &error));
    assert_turned_away(client, (vdes_server_options){.identity = 1, .token = "sesame"}, "token is wrong");
    assert_turned_away(net.members->client, (vdes_server_options){.identity = 1, .token = "sesame"}, "demands a token");
    assert_turned_away(net.members->client, (vdes_server_options){.identity = 1}, "another model");
    vdes_client_destroy(client);
    network_free(&net);
}

TEST(silent_slow_and_flooding_clients_are_dropped_and_idle_ones_stay) {
    network net = {0};
    network_start(&net, counter, 1);
    const void *bytes;
    uint64_t size;
    vdes_connection mute = open_connection(&net);
    vdes_connection slow = open_connection(&net);
    assert_ok(vdes_server_receive(net.server, slow, 0, BYTES(HELLO), &error));
    member *silent = network_add(&net, "silent");
    network_settle(&net);
    for (int second = 0; second <= 30; second++) {
        net.now = second;
        member_exchange(&net, net.members);
        assert_ok(vdes_server_receive(net.server, slow, net.now, BYTES("\x40\0"), &error));
        assert_ok(vdes_server_get_output(net.server, slow, net.now, &bytes, &size, &error));
        take_output(&net, silent->connection);
    }
    assert_fails(vdes_server_get_output(net.server, mute, 31, &bytes, &size, &error), VDES_ERROR_IO, "not greeted");
    assert_fails(vdes_server_get_output(net.server, slow, 31, &bytes, &size, &error), VDES_ERROR_IO,
                 "x: the client is too slow");
    assert_fails(vdes_server_get_output(net.server, silent->connection, 31, &bytes, &size, &error), VDES_ERROR_IO,
                 "silent");
    assert_ok(vdes_server_get_output(net.server, net.members->connection, 31, &bytes, &size, &error));
    assert_ok(vdes_client_update(net.members->client, 31, NULL, &error));
    assert_fails(vdes_client_update(net.members->client, 62, NULL, &error), VDES_ERROR_IO, "silent");

    vd_text flood = {0};
    vd_text_bytes(&flood, BYTES(HELLO));
    for (int i = 0; i < 20000; i++) vd_text_bytes(&flood, BYTES(PROPOSAL));
    assert_fails(vdes_server_receive(net.server, open_connection(&net), net.now, flood.data, flood.size, &error),
                 VDES_ERROR_LIMIT, "floods");
    vd_text_free(&flood);
    network_free(&net);
}

TEST(a_busy_client_paces_itself_and_one_far_behind_gets_a_snapshot) {
    network net = {0};
    network_start(&net, counter, 2);
    member *busy = net.members;
    vdes_record note = add(busy->model, 0, "note", "long", NULL);
    char text[512];
    for (int i = 0; i < 22000; i++) {
        snprintf(text, sizeof text, "%0400d", i);
        assert_ok(vdes_prototype_set(busy->model, note, "text", text, &error));
        member_exchange(&net, busy);
        if (member_info(busy).pending_count) net.now += 0.01;
    }
    size_t bytes = net.members[1].bytes_down;
    net.now += 1;
    network_settle(&net);
    assert_converged(&net);
    assert_in_range(net.members[1].bytes_down - bytes, 400, 1000);
    network_free(&net);
}

static vdes_status recover(const network *net, size_t journal_size, vdes_server_info *info, vdes_error *error) {
    vdes_server_options options = {.struct_size = sizeof options,
                                   .snapshot = net->snapshot.data,
                                   .snapshot_size = net->snapshot.size,
                                   .journal = net->journal.data,
                                   .journal_size = journal_size};
    vdes_server *server = NULL;
    vdes_status status = vdes_server_create(NULL, &options, NULL, &server, error);
    if (status == VDES_OK) status = vdes_server_get_info(server, info, error);
    vdes_server_destroy(server);
    return status;
}

TEST(a_torn_journal_keeps_its_whole_pieces_and_a_damaged_one_is_an_error) {
    network net = {0};
    network_start(&net, counter, 1);
    size_t ends[5] = {0, net.journal.size};
    for (int i = 2; i < 5; i++) {
        set_n(&net, i);
        ends[i] = net.journal.size;
    }
    vdes_server_info info = {.struct_size = sizeof info};
    for (size_t size = 0, whole = 0; size <= ends[4]; size++) {
        whole += size == ends[whole + 1];
        assert_ok(recover(&net, size, &info, &error));
        assert_true(info.sequence == whole && info.sound_size == ends[whole]);
    }
    for (size_t at = 0; at < ends[4]; at++) {
        net.journal.data[at] ^= 4;
        if (at < ends[3])
            assert_fails(recover(&net, ends[4], &info, &error), VDES_ERROR_FORMAT, "the journal: the piece at byte");
        else
            assert_true(recover(&net, ends[4], &info, NULL) == VDES_OK && info.sequence == 3);
        net.journal.data[at] ^= 4;
    }
    net.snapshot.data[net.snapshot.size - 1] ^= 4;
    assert_fails(recover(&net, 0, &info, &error), VDES_ERROR_FORMAT, "the snapshot");
    network_free(&net);
}

/* Makes the piece at `start`, which is the last, one of version 2. */
static void raise_version(vd_text *stored, size_t start, const char *kind) {
    stored->data[start + 16 + 3 + strlen(kind) + 1] = 2;
    vd_piece_close(stored, start);
}

TEST(stored_bytes_of_a_newer_version_are_refused) {
    network net = {0};
    network_start(&net, counter, 1);
    size_t last = net.journal.size;
    set_n(&net, 1);
    vdes_server_info info = {.struct_size = sizeof info};
    raise_version(&net.journal, last, VD_STORED_JOURNAL);
    assert_ok(recover(&net, last, &info, &error));
    assert_fails(recover(&net, net.journal.size, &info, &error), VDES_ERROR_UNSUPPORTED,
                 "version 2, and needs a newer");
    raise_version(&net.snapshot, 0, VD_STORED_SNAPSHOT);
    assert_fails(recover(&net, 0, &info, &error), VDES_ERROR_UNSUPPORTED, "the snapshot: the piece at byte 0: it has");

    vdes_buffer *saved;
    vdes_client *client;
    vd_text newer = {0};
    assert_ok(vdes_client_write_snapshot(net.members->client, &saved, &error));
    vd_text_bytes(&newer, vdes_buffer_data(saved), vdes_buffer_size(saved));
    raise_version(&newer, 0, VD_STORED_CLIENT);
    vdes_client_options options = {.struct_size = sizeof options, .snapshot = newer.data, .snapshot_size = newer.size};
    assert_fails(vdes_client_create(NULL, &options, NULL, &client, &error), VDES_ERROR_UNSUPPORTED, "version 2");
    vd_text_free(&newer);
    vdes_buffer_destroy(saved);
    network_free(&net);
}

TEST(clients_follow_a_server_that_was_put_back_from_a_backup) {
    network net = {0};
    network_start(&net, counter, 2);
    size_t backup = net.journal.size;
    set_n(&net, 1);
    vd_text_cut(&net.journal, backup);
    server_restart(&net);
    /* The second client returns to a history of the same length as its own. */
    net.count = 1;
    network_settle(&net);
    set_n(&net, 2);
    net.count = 2;
    network_settle(&net);
    assert_converged(&net);
    assert_string_equal(text_of(net.members[1].model, "n", "value"), "2");
    network_free(&net);
}

typedef struct pair {
    vdes_server *server;
    vdes_client *client;
    vdes_connection connection;
    const vdes_progress *progress;
} pair;

static vdes_status round_trip(pair *p, vdes_error *error) {
    uint64_t size;
    VD_TRY(vdes_client_update(p->client, 0, p->progress, error));
    const void *bytes = vdes_client_output(p->client, &size);
    VD_TRY(vdes_server_receive(p->server, p->connection, 0, bytes, size, error));
    vdes_client_mark_sent(p->client, size);
    vdes_server_journal(p->server, &size);
    vdes_server_mark_stored(p->server);
    VD_TRY(vdes_server_get_output(p->server, p->connection, 0, &bytes, &size, error));
    VD_TRY(vdes_client_receive(p->client, bytes, size, error));
    vdes_server_mark_sent(p->server, p->connection, size);
    return vdes_client_update(p->client, 0, p->progress, error);
}

static vdes_status edit_together(pair *p, vdes_error *error) {
    static const char first[] = "vdes 1\nparam n = 0 id=1\nparam m = n id=2\nparam k = 1 id=3\n";
    static const char second[] = "vdes 1\nparam count = 0 id=1\nparam m = count id=2\n";
    vdes_prototype *model = vdes_client_prototype(p->client);
    VD_TRY(vdes_server_read(p->server, NULL, BYTES(first), 0, NULL, p->progress, error));
    VD_TRY(vdes_server_connect(p->server, 0, &p->connection, error));
    VD_TRY(vdes_client_connect(p->client, 0, error));
    VD_TRY(round_trip(p, error));
    VD_TRY(vdes_server_read(p->server, NULL, BYTES(second), 0, NULL, p->progress, error));
    VD_TRY(vdes_prototype_assign(model, "m", "n + 1", error));
    VD_TRY(vdes_prototype_assign(model, "n", "k", error));
    VD_TRY(vdes_client_show_pose(p->client, "hand", &(vdes_pose){.rotation = {0, 0, 0, 1}}, error));
    VD_TRY(round_trip(p, error));
    assert_string_equal(vdes_prototype_text(model, 2, "value"), "count + 1");
    return VDES_OK;
}

static vdes_status share(vdes_context *context, const vdes_progress *progress, void *user, vdes_error *error) {
    (void)user;
    pair p = {.progress = progress};
    vdes_buffer *stored[2] = {NULL, NULL};
    vdes_server_options server = {.struct_size = sizeof server, .identity = 1, .token = "t"};
    vdes_client_options client = {.struct_size = sizeof client, .identity = 2, .token = "t"};
    vdes_status status = VDES_OK;
    for (int life = 0; status == VDES_OK && life < 2; life++) {
        status = vdes_server_create(context, &server, progress, &p.server, error);
        if (status == VDES_OK) status = vdes_client_create(context, &client, progress, &p.client, error);
        if (status == VDES_OK && !life) status = edit_together(&p, error);
        if (status == VDES_OK && !life) status = vdes_server_write_snapshot(p.server, &stored[0], error);
        if (status == VDES_OK && !life) status = vdes_client_write_snapshot(p.client, &stored[1], error);
        server.snapshot = vdes_buffer_data(stored[0]);
        server.snapshot_size = vdes_buffer_size(stored[0]);
        client.snapshot = vdes_buffer_data(stored[1]);
        client.snapshot_size = vdes_buffer_size(stored[1]);
        vdes_client_destroy(p.client);
        vdes_server_destroy(p.server);
        p = (pair){.progress = progress};
    }
    vdes_buffer_destroy(stored[0]);
    vdes_buffer_destroy(stored[1]);
    return status;
}

TEST(every_allocation_may_fail_and_every_report_cancel) {
    const char *problem = faults_fail_each_allocation(share, NULL);
    require(!problem, "%s", problem);
    problem = faults_cancel_at_each_report(share, NULL);
    require(!problem, "%s", problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(version_one_stays_as_it_is_written),
        cmocka_unit_test(what_a_later_release_adds_is_passed_over_or_refused),
        cmocka_unit_test(strangers_are_told_what_they_have_reached),
        cmocka_unit_test(a_wrong_token_or_another_model_is_turned_away),
        cmocka_unit_test(silent_slow_and_flooding_clients_are_dropped_and_idle_ones_stay),
        cmocka_unit_test(a_busy_client_paces_itself_and_one_far_behind_gets_a_snapshot),
        cmocka_unit_test(a_torn_journal_keeps_its_whole_pieces_and_a_damaged_one_is_an_error),
        cmocka_unit_test(stored_bytes_of_a_newer_version_are_refused),
        cmocka_unit_test(clients_follow_a_server_that_was_put_back_from_a_backup),
        cmocka_unit_test(every_allocation_may_fail_and_every_report_cancel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

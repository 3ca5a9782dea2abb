/* vdes serve and vdes sync as real processes on loopback. VDES_SYNC_KILLS sets how often the server is killed. */
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/hash.h"
#include "cli/command.h"
#include "support/served.h"

static const char plate[] = "# A plate\nvdes 1\nparam length = 10  # along x\nparam width = 10\nparam count = 0\n"
                            "part plate {\n  box body size=(length, width, 1)\n}\n";
static const char tetrahedron[] = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 6\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n";

/* For the shell: waits up to 30 seconds until a file holds some text. */
#define AWAIT "await() { for i in $(seq 1500); do grep -qs \"$1\" \"$2\" && return; sleep 0.02; done; false; }\n"

static served server;
static wired writer;

static void start_server(void) {
    require(served_start(&server, "here/shared.vdes", "server.log"), "no server: %s", read_text_file("server.log"));
    char url[32];
    snprintf(url, sizeof url, "vdes://127.0.0.1:%d", server.port);
    setenv("URL", url, 1);
}

static int lay_out(void **state) {
    (void)state;
    run_expecting(0, "rm -rf here there && mkdir here there");
    write_text_file("here/shared.vdes", plate);
    server = (served){0};
    return unsetenv("VDES_TOKEN");
}

static int clear_away(void **state) {
    (void)state;
    served_stop(&server, SIGKILL);
    wired_free(&writer);
    return 0;
}

static double volume_of(const char *arguments) {
    char command[128];
    snprintf(command, sizeof command, "vdes info %s --json", arguments);
    return json_number(parse_json(run_expecting(0, command).out), "parts.0.volume");
}

TEST(commands_take_a_shared_model) {
    start_server();
    assert_near(volume_of("$URL --set length=30"), 300, 1e-9);
    assert_near(volume_of("$URL"), 100, 1e-9);
    run_expecting(0, "vdes set $URL length=20 && vdes check $URL && vdes export $URL -o there/copy.vdes");
    assert_refused("vdes set $URL length=-1", "body");
    assert_near(volume_of("there/copy.vdes"), 200, 1e-9);
    assert_refused("vdes serve here/shared.vdes --listen 127.0.0.1:0", "another `vdes serve`");
    assert_int_equal(served_stop(&server, SIGTERM), 0);
    assert_contains(read_text_file("here/shared.vdes"), "param length = 20 id=1:1  # along x");
    assert_refused("vdes info $URL", "cannot connect");
    assert_refused("vdes info vdes://127.0.0.1", "expected HOST:PORT");

    run_expecting(0, "vdes set here/shared.vdes width=5");
    start_server();
    assert_near(volume_of("$URL"), 100, 1e-9);
    run_expecting(0, AWAIT "vdes sync there/mine.vdes $URL --once && echo 'param extra = 1' >>here/shared.vdes &&"
                           "await 'extra = 1 id=' here/shared.vdes && vdes sync there/mine.vdes $URL --once");
    assert_contains(read_text_file("there/mine.vdes"), "param extra = 1");
}

TEST(a_token_is_needed_beyond_loopback_and_checked) {
    assert_refused("vdes serve here/shared.vdes --listen 0.0.0.0:0", "needs a token");
    assert_refused("vdes serve here/absent.vdes --listen 0", "absent.vdes: cannot read");
    setenv("VDES_TOKEN", "sesame", 1);
    start_server();
    assert_near(volume_of("$URL"), 100, 1e-9);
    assert_refused("VDES_TOKEN=barley vdes info $URL", "the token is wrong");
    assert_refused("VDES_TOKEN= vdes set $URL length=1", "VDES_TOKEN");
}

TEST(meshes_come_along_and_nothing_outside_the_folder_does) {
    write_text_file("outside.obj", tetrahedron);
    write_text_file("here/shared.vdes", "vdes 1\npart motor file=\"../outside.obj\"\n");
    assert_refused("vdes serve here/shared.vdes --listen 0", "only files inside its own folder");
    write_text_file("here/shared.vdes", "vdes 1\npart motor file=\"meshes/motor.obj\"\n");
    assert_refused(
        "mkdir here/meshes && ln -s ../../outside.obj here/meshes/motor.obj && vdes serve here/shared.vdes --listen 0",
        "a link leads out");
    run_expecting(0, "rm here/meshes/motor.obj && cp outside.obj here/meshes/motor.obj");
    start_server();
    assert_refused("vdes set $URL motor.file=../outside.obj", "only files inside its own folder");
    run_expecting(0, "vdes sync there/mine.vdes $URL --once");
    assert_near(volume_of("there/mine.vdes"), 1, 1e-9);
    run_expecting(
        0, "sed 's/0 0 6/0 0 12/' outside.obj >there/long.obj && sed -i 's,meshes/motor,long,' there/mine.vdes &&"
           "vdes sync there/mine.vdes $URL --once");
    assert_int_equal(served_stop(&server, SIGTERM), 0);
    start_server();
    assert_near(volume_of("$URL"), 2, 1e-9);
}

TEST(a_text_editor_takes_part) {
    start_server();
    command_output output =
        run_expecting(0, AWAIT "vdes sync there/mine.vdes $URL & trap 'kill $!; wait $!' EXIT\n"
                               "await revision there/mine.vdes && cp there/mine.vdes buffer &&"
                               "vdes set $URL width=20 && await 'width = 20' there/mine.vdes &&"
                               /* The editor has not reloaded. It saves a slip, and then what was meant. */
                               "sed 's/length = 10/length = (/' buffer >there/mine.vdes && await 'out of step' .err &&"
                               "sed 's/length = 10/length = 30/; s/body/slab/' buffer >there/mine.vdes &&"
                               "await 'box slab' here/shared.vdes && await 'width = 20' there/mine.vdes");
    assert_contains(output.err, "there/mine.vdes:3:");
    assert_near(volume_of("$URL"), 600, 1e-9);
    assert_contains(read_text_file("here/shared.vdes"), "box slab size=(length, width, 1) id=1:5");
}

TEST(offline_edits_go_out_later_and_their_loser_is_told) {
    start_server();
    run_expecting(0, "for f in a b; do vdes sync there/$f.vdes $URL --once; done");
    assert_int_equal(served_stop(&server, SIGKILL), -1);
    assert_refused("sed -i 's/length = 10/length = 11/; s/width = 10/width = 2/' there/a.vdes;"
                   "vdes sync there/a.vdes $URL --once",
                   "cannot connect");
    start_server();
    run_expecting(0, "vdes sync there/a.vdes $URL --once && sed -i 's/length = 10/length = 12/' there/b.vdes &&"
                     "VDES_USER=second vdes sync there/b.vdes $URL --once");
    assert_contains(run_expecting(1, "vdes sync there/a.vdes $URL --once").err,
                    "`length=11` was overwritten by second");
    assert_contains(read_text_file("there/a.vdes.lost"), "value=11");
    assert_near(volume_of("there/a.vdes"), 24, 1e-9);

    /* A file that has never been in step overwrites nobody's work, and is not lost either. */
    write_text_file("there/c.vdes", plate);
    assert_contains(run_expecting(0, "vdes sync there/c.vdes $URL --once").err, "kept as there/c.vdes.old");
    assert_string_equal(read_text_file("there/c.vdes.old"), plate);
    assert_contains(read_text_file("there/c.vdes"), "param length = 12 id=1:1  # along x");
}

TEST(a_refused_save_is_kept_and_its_lines_can_be_sent_again) {
    start_server();
    run_expecting(0, "vdes sync there/a.vdes $URL --once && vdes sync there/b.vdes $URL --once &&"
                     "echo 'param gap = 1' >>there/a.vdes && vdes sync there/a.vdes $URL --once");
    command_output output = run_expecting(
        0, AWAIT "printf 'param gap = 2\\npart peg {\\n box rod size=(1, 2, 3)\\n}\\n' >>there/b.vdes\n"
                 /* Offline, the new lines get their ids. */
                 "vdes sync there/b.vdes vdes://127.0.0.1 --once\n"
                 "vdes sync there/b.vdes $URL & trap 'kill $!; wait $!' EXIT\n"
                 "await 'rod.* id=' there/b.vdes.old && await 'gap = 1' there/b.vdes &&"
                 "grep -A2 'part peg' there/b.vdes.old >>there/b.vdes && await 'box rod' here/shared.vdes");
    assert_contains(output.err, "adding box `peg.rod` was refused");
    assert_near(json_number(parse_json(run_expecting(0, "vdes info $URL --json").out), "parts.1.volume"), 6, 1e-9);
}

TEST(without_its_journal_the_server_keeps_the_file_that_had_the_edits) {
    start_server();
    run_expecting(0, "vdes set $URL length=20");
    assert_int_equal(served_stop(&server, SIGTERM), 0);
    run_expecting(0, "rm here/shared.vdes.journal");
    start_server();
    assert_contains(read_text_file("server.log"), "shows edit 2, but what is stored beside it ends at 1");
    assert_contains(read_text_file("here/shared.vdes.old"), "length = 20");
    assert_near(volume_of("$URL"), 100, 1e-9);
}

TEST(a_class_of_a_later_release_travels_and_is_warned_of) {
    write_text_file("here/shared.vdes", "vdes 1\nparam a = 1\nweld seam throat=a {\n  pass root\n}\n");
    start_server();
    assert_string_equal(
        run_expecting(0, "vdes set $URL a=2").err,
        "vdes: warning: weld seam: the class is not known to this release, so the record is kept but has no effect\n");
    command_output output =
        run_expecting(0, "vdes sync there/a.vdes $URL --once && sed -i 's/a = 2/a = 3/' there/a.vdes &&"
                         "vdes sync there/a.vdes $URL --once");
    require(!strstr(output.err, "warning: line"), "the merge's own copies are warned of:\n%s", output.err);
    assert_contains(read_text_file("there/a.vdes"), "weld seam throat=a");
}

static int count_of(const wired *w) {
    vdes_value value = {.struct_size = sizeof value};
    assert_ok(vdes_prototype_evaluate(w->model, "count", &value, &error));
    return (int)value.number;
}

TEST(a_stale_save_tells_whom_it_overwrites) {
    start_server();
    assert_true(wired_join(&writer, &server, 1));
    run_expecting(0, "vdes sync there/mine.vdes $URL --once && cp there/mine.vdes buffer");
    assert_ok(vdes_prototype_assign(writer.model, "count", "5", &error));
    do assert_true(wired_exchange(&writer, 5));
    while (wired_info(&writer).pending_count);
    command_output output = run_expecting(0, "vdes sync there/mine.vdes $URL --once &&"
                                             "sed 's/count = 0/count = 6/' buffer >there/mine.vdes &&"
                                             "vdes sync there/mine.vdes $URL --once");
    assert_contains(output.err, "replaces `5`");
    while (count_of(&writer) != 6) assert_true(wired_exchange(&writer, 20));
    vdes_loss loss = {.struct_size = sizeof loss};
    assert_ok(vdes_client_get_loss(writer.client, 0, &loss, &error));
    assert_string_equal(loss.value, "5");
}

static void count_up(void) {
    char text[16];
    snprintf(text, sizeof text, "%d", count_of(&writer) + 1);
    assert_ok(vdes_prototype_assign(writer.model, "count", text, &error));
}

/* A newcomer must find each confirmed edit, before the writer has had a chance to send any again. */
static void restart_and_check(uint64_t identity) {
    int confirmed = count_of(&writer) - (int)wired_info(&writer).pending_count;
    wired newcomer = {0};
    start_server();
    assert_true(wired_join(&newcomer, &server, identity));
    assert_in_range(count_of(&newcomer), confirmed, count_of(&writer));
    wired_free(&newcomer);
    assert_true(wired_join(&writer, &server, 0));
}

static void assert_each_edit_counts_once(int edits) {
    while (wired_info(&writer).pending_count) assert_true(wired_exchange(&writer, 20));
    assert_int_equal(count_of(&writer), edits);
    assert_int_equal(wired_info(&writer).sequence, edits + 1);
}

TEST(no_confirmed_edit_is_lost_to_a_kill_or_a_torn_journal) {
    const char *given = getenv("VDES_SYNC_KILLS");
    uint64_t kills = given ? strtoull(given, NULL, 10) : 15;
    vd_random random = {1};
    int edits = 0;
    start_server();
    assert_true(wired_join(&writer, &server, 1));
    for (uint64_t i = 0; i < kills; i++) {
        for (uint32_t left = 1 + vd_random_below(&random, 400); left--; edits++) {
            count_up();
            assert_true(wired_exchange(&writer, left % 64 == 63));
        }
        assert_int_equal(served_stop(&server, SIGKILL), -1);
        while (wired_exchange(&writer, 20)) continue;
        /* The start of a piece, as a power cut would leave it. */
        if (i % 5 == 4) run_expecting(0, "printf 'vdes\\100\\0' >>here/shared.vdes.journal");
        restart_and_check(2 + i);
        if (i % 5 == 4) assert_contains(read_text_file("server.log"), "never finished");
    }
    assert_each_edit_counts_once(edits);
    print_message("%d edits and %llu kills.\n", edits, (unsigned long long)kills);
}

TEST(a_full_disk_is_a_clear_error_and_loses_nothing) {
    server.largest_file = 3000;
    start_server();
    assert_true(wired_join(&writer, &server, 1));
    int edits = 0;
    for (bool is_open = true; is_open; edits++) {
        assert_in_range(edits, 0, 3000);
        count_up();
        is_open = wired_exchange(&writer, 0);
        while (is_open && wired_info(&writer).pending_count) is_open = wired_exchange(&writer, 20);
    }
    assert_contains(writer.error.message, "cannot store edits");
    assert_int_equal(wired_info(&writer).pending_count, 1);
    assert_int_equal(served_stop(&server, 0), 2);
    assert_contains(read_text_file("server.log"), "shared.vdes.journal: cannot write");
    server.largest_file = 0;
    restart_and_check(2);
    assert_each_edit_counts_once(edits);
}

TEST(a_long_journal_becomes_a_snapshot_and_damage_is_refused) {
    start_server();
    assert_true(wired_join(&writer, &server, 1));
    static char text[100000];
    vdes_record note;
    vdes_record_info info = {.struct_size = sizeof info, .class_name = "param", .name = "note"};
    assert_ok(vdes_prototype_add(writer.model, &info, (const char *[]){"value=0", NULL}, &note, &error));
    for (int i = 0; i < 14; i++) {
        snprintf(text, sizeof text, "\"%090000d\"", i);
        assert_ok(vdes_prototype_set(writer.model, note, "value", text, &error));
        do assert_true(wired_exchange(&writer, 5));
        while (wired_info(&writer).pending_count);
    }
    served_stop(&server, SIGKILL);
    run_expecting(0, "test $(wc -c <here/shared.vdes.journal) -lt 500000");
    start_server();
    assert_int_equal(served_stop(&server, SIGTERM), 0);
    assert_non_null(strstr(read_text_file("here/shared.vdes"), text));
    assert_refused("printf x | dd of=here/shared.vdes.journal bs=1 seek=99 conv=notrunc status=none &&"
                   "vdes serve here/shared.vdes --listen 0",
                   "the journal: the piece at byte 0 is damaged");
}

static bool is_closed(int fd) {
    char bytes[4096];
    ssize_t size;
    while ((size = recv(fd, bytes, sizeof bytes, 0)) > 0) continue;
    return size == 0 || errno != EAGAIN;
}

TEST(silent_and_flooding_clients_go_while_another_works) {
    server.patience = "1.5";
    start_server();
    wired flooder = {0};
    int silent = served_dial(&server);
    assert_true(wired_join(&writer, &server, 1) && wired_join(&flooder, &server, 2));
    char pings[4096];
    for (size_t i = 0; i < sizeof pings; i++) pings[i] = i % 2 ? 0 : 64;
    int edits = 0;
    for (; !is_closed(silent) || !is_closed(flooder.socket); edits++) {
        assert_in_range(edits, 0, 3000);
        send(flooder.socket, pings, sizeof pings, MSG_NOSIGNAL);
        count_up();
        assert_true(wired_exchange(&writer, 0));
        poll(NULL, 0, 5);
    }
    assert_each_edit_counts_once(edits);
    assert_contains(read_text_file("server.log"), "floods the server");
    assert_contains(read_text_file("server.log"), "not greeted");
    close(silent);
    wired_free(&flooder);
}

#define SHARED(name) cmocka_unit_test_setup_teardown(name, lay_out, clear_away)

int main(void) {
    const struct CMUnitTest tests[] = {
        SHARED(commands_take_a_shared_model),
        SHARED(a_token_is_needed_beyond_loopback_and_checked),
        SHARED(meshes_come_along_and_nothing_outside_the_folder_does),
        SHARED(a_text_editor_takes_part),
        SHARED(offline_edits_go_out_later_and_their_loser_is_told),
        SHARED(a_refused_save_is_kept_and_its_lines_can_be_sent_again),
        SHARED(without_its_journal_the_server_keeps_the_file_that_had_the_edits),
        SHARED(a_class_of_a_later_release_travels_and_is_warned_of),
        SHARED(a_stale_save_tells_whom_it_overwrites),
        SHARED(no_confirmed_edit_is_lost_to_a_kill_or_a_torn_journal),
        SHARED(a_full_disk_is_a_clear_error_and_loses_nothing),
        SHARED(a_long_journal_becomes_a_snapshot_and_damage_is_refused),
        SHARED(silent_and_flooding_clients_go_while_another_works),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}

/* Clients edit at random while bytes are delayed, cut and repeated, connections drop, and both sides crash.
 * VDES_SYNC_RUNS sets the number of runs, and VDES_SYNC_SEED the first. */
#include <stdio.h>

#include "base/hash.h"
#include "prototype/prototype.h"
#include "record/file.h"
#include "record/store.h"
#include "sync/network.h"
#include "sync/wire.h"

enum {
    STEPS = 300,
    MOST_RECORDS = 256
};

static const char start[] = "vdes 1\n"
                            "param contested = 0\n"
                            "param p1 = 4\n"
                            "param p2 = p1 + 1\n"
                            "part body {\n box plate size=(p1, p2, 3)\n}\n"
                            "instance first of=body\n"
                            "group g1 {\n group g2 {\n note n1 text=a\n }\n}\n"
                            "group g3\n";

typedef struct simulation {
    network net;
    vd_random random;
    uint64_t transaction_count;
    int value_count;              /* `contested` gets 1, 2, 3 and so on. */
    bool is_accounted[STEPS + 1]; /* Its writer was told that it lost, or it was replaced by someone who saw it. */
    member ghost;                 /* A connection that its client has given up, and the server has not. */
} simulation;

typedef struct tally {
    uint64_t transactions, losses[4], restarts;
} tally;

static tally totals;

static uint32_t below(simulation *s, uint32_t count) {
    return vd_random_below(&s->random, count);
}

/* Any record of that class but `contested`, or with NULL of any class; zero where there is none. */
static const vd_record *pick(simulation *s, const member *m, const char *class_name) {
    const vd_record *found[MOST_RECORDS];
    uint32_t count = 0;
    const vd_record *top = vd_model_top(m->model->model);
    for (const vd_record *record = vd_record_following(top); record && count < MOST_RECORDS;
         record = vd_record_following(record))
        if ((!class_name || strcmp(record->class_name, class_name) == 0) &&
            strcmp(vd_record_name(record), "contested") != 0)
            found[count++] = record;
    return count ? found[below(s, count)] : top;
}

static int contested(const member *m) {
    return (int)strtol(text_of(m->model, "contested", "value"), NULL, 10);
}

static void add_something(simulation *s, member *m, const char *name, const char *parameter) {
    static const char *const classes[] = {"param", "box", "group", "note"};
    uint32_t kind = below(s, 4);
    char field[300];
    snprintf(field, sizeof field, kind == 1 ? "size=(1, 2, %s)" : "value=%s + 1", parameter);
    vdes_record_info info = {.struct_size = sizeof info, .class_name = classes[kind], .name = name};
    if (kind) info.parent = pick(s, m, kind == 1 ? "part" : "group")->id;
    if (below(s, 2)) info.next = vdes_prototype_first(m->model, info.parent);
    vdes_prototype_add(m->model, &info, (const char *[]){field, NULL}, NULL, NULL);
}

/* Many of these are refused at once, which is part of the test. */
static void edit(simulation *s, member *m, uint32_t kind) {
    char name[16];
    char text[300];
    snprintf(name, sizeof name, "p%u", below(s, 12));
    const vd_record *any = pick(s, m, NULL);
    const char *parameter = vd_record_name(pick(s, m, "param"));
    snprintf(text, sizeof text, below(s, 2) ? "%.0s%u" : "%s + %u", parameter, 1 + below(s, 9));
    switch (kind) {
    case 0: vdes_prototype_set(m->model, pick(s, m, "param")->id, "value", text, NULL); break;
    case 1: vdes_prototype_assign(m->model, below(s, 2) ? "body.plate.size.z" : "body.plate.size.x", text, NULL); break;
    case 2: vdes_prototype_set(m->model, pick(s, m, "note")->id, name, below(s, 3) ? text : NULL, NULL); break;
    case 3: vdes_prototype_rename(m->model, any->id, name, NULL); break;
    case 4: vdes_prototype_delete(m->model, any->id, NULL); break;
    case 5: vdes_prototype_move(m->model, pick(s, m, "group")->id, pick(s, m, "group")->id, 0, NULL); break;
    case 6: vdes_prototype_move(m->model, any->id, 0, vdes_prototype_first(m->model, 0), NULL); break;
    default: add_something(s, m, name, parameter);
    }
}

static uint64_t last_transaction(const member *m) {
    return m->model->model->transactions.count;
}

static void act(simulation *s, member *m) {
    uint64_t before = last_transaction(m);
    int seen = contested(m);
    uint32_t kind = below(s, 16);
    char value[16];
    if (kind < 9) {
        edit(s, m, kind);
    } else if (kind < 12) {
        snprintf(value, sizeof value, "%d", ++s->value_count);
        assert_ok(vdes_prototype_assign(m->model, "contested", value, &error));
    } else if (kind < 14) {
        assert_ok(vdes_prototype_begin(m->model, &error));
        for (int i = 0; i < 3; i++) edit(s, m, below(s, 9));
        vdes_prototype_commit(m->model, NULL, NULL, NULL);
    } else {
        (kind == 14 ? vdes_prototype_undo : vdes_prototype_redo)(m->model, NULL, NULL);
    }
    s->is_accounted[seen] |= contested(m) != seen;
    s->transaction_count += last_transaction(m) - before;
}

static void speak_and_stutter(simulation *s, member *m) {
    size_t size = m->up.size;
    member_speak(&s->net, m);
    vd_text again = {0};
    vd_wire said = vd_wire_of(m->up.data + size, m->up.size - size);
    for (vd_frame frame; vd_wire_frame(&said, &frame);)
        if (frame.type == VD_FRAME_PROPOSAL && !below(s, 4)) vd_text_bytes(&again, frame.whole.data, frame.whole.size);
    vd_text_bytes(&m->up, again.data, again.size);
    vd_text_free(&again);
}

/* The bytes that were on their way arrive late, perhaps after the client has sent them again. */
static void lay_ghost(simulation *s) {
    member *ghost = &s->ghost;
    if (ghost->connection)
        vdes_server_receive(s->net.server, ghost->connection, s->net.now, ghost->up.data, ghost->up.size, NULL);
    vdes_server_disconnect(s->net.server, ghost->connection);
    vd_text_free(&ghost->up);
    ghost->connection = 0;
}

static void abandon_connection(simulation *s, member *m) {
    lay_ghost(s);
    s->ghost = (member){.connection = m->connection, .up = m->up};
    m->connection = 0;
    m->up = (vd_text){0};
    member_disconnect(&s->net, m);
}

/* Any part of the piece that was being written reaches the disk. */
static void crash_server(simulation *s) {
    uint64_t size;
    const void *bytes = vdes_server_journal(s->net.server, &size);
    vd_text_bytes(&s->net.journal, bytes, below(s, 2) ? size : below(s, (uint32_t)size + 1));
    s->ghost.connection = 0;
    server_restart(&s->net);
    totals.restarts++;
}

static void disturb(simulation *s, member *m) {
    network *net = &s->net;
    switch (below(s, 6)) {
    case 0: member_disconnect(net, m); break;
    case 1: abandon_connection(s, m); break;
    case 2: lay_ghost(s); break;
    case 3: member_restart(net, m); break;
    case 4: crash_server(s); break;
    default:
        server_store(net);
        server_take_snapshot(net);
        if (below(s, 4)) vd_text_cut(&net->journal, 0);
    }
}

static void step(simulation *s) {
    network *net = &s->net;
    member *m = &net->members[below(s, (uint32_t)net->count)];
    size_t size = below(s, 3) ? SIZE_MAX : below(s, 60);
    uint32_t choice = below(s, 20);
    net->now += 0.01;
    if (choice < 5) {
        act(s, m);
    } else if (choice == 5) {
        disturb(s, m);
    } else if (!m->connection) {
        if (choice < 12) member_connect(net, m);
    } else {
        if (below(s, 3)) speak_and_stutter(s, m);
        if (below(s, 3)) server_hear(net, m, size);
        if (below(s, 2)) server_store(net);
        if (below(s, 3)) server_speak(net, m);
        if (below(s, 3)) member_hear(m, size);
    }
}

static void assert_nothing_lost_silently(simulation *s) {
    s->is_accounted[contested(s->net.members)] = true;
    for (const member *m = s->net.members; m < s->net.members + s->net.count; m++) {
        for (uint32_t i = 0; i < member_info(m).loss_count; i++) {
            vdes_loss loss = member_loss(m, i);
            totals.losses[loss.cause]++;
            if (loss.record == find(m->model, "contested")) s->is_accounted[strtol(loss.value, NULL, 10)] = true;
        }
    }
    for (int value = 1; value <= s->value_count; value++) require(s->is_accounted[value], "%d is gone untold", value);
}

static void run(uint64_t seed) {
    simulation s = {.random = {seed}};
    network_start(&s.net, start, 2 + (int)below(&s, 4));
    for (int i = 0; i < STEPS; i++) step(&s);
    lay_ghost(&s);
    network_add(&s.net, "late");
    network_settle(&s.net);
    assert_converged(&s.net);
    /* Each transaction has one entry, after that of the file: none is lost, and none counts twice. */
    assert_int_equal(server_sequence(&s.net), 1 + s.transaction_count);
    assert_int_equal(vd_model_fault_count(s.net.members->model->model), 0);
    assert_nothing_lost_silently(&s);
    server_restart(&s.net);
    assert_converged(&s.net);
    totals.transactions += s.transaction_count;
    network_free(&s.net);
}

static uint64_t setting(const char *name, uint64_t otherwise) {
    const char *text = getenv(name);
    return text ? strtoull(text, NULL, 10) : otherwise;
}

static uint64_t seed;

static int tell_seed(void **state) {
    (void)state;
    print_message("The last seed was %llu.\n", (unsigned long long)seed);
    return 0;
}

TEST(replicas_converge) {
    uint64_t runs = setting("VDES_SYNC_RUNS", 100);
    uint64_t first = setting("VDES_SYNC_SEED", 1);
    for (uint64_t i = 0; i < runs; i++) run(seed = first + i);
    print_message("%llu transactions and %llu restarts; %llu values overwritten, %llu deleted, %llu refused.\n",
                  (unsigned long long)totals.transactions, (unsigned long long)totals.restarts,
                  (unsigned long long)totals.losses[VDES_LOSS_OVERWRITTEN],
                  (unsigned long long)totals.losses[VDES_LOSS_DELETED],
                  (unsigned long long)totals.losses[VDES_LOSS_REFUSED]);
    for (int cause = VDES_LOSS_OVERWRITTEN; runs >= 20 && cause <= VDES_LOSS_REFUSED; cause++)
        assert_true(totals.losses[cause] > 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test_teardown(replicas_converge, tell_seed)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

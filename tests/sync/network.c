#include "sync/network.h"

#include "sync/wire.h"

static void replace(vd_text *text, vdes_buffer *buffer) {
    vd_text_cut(text, 0);
    vd_text_bytes(text, vdes_buffer_data(buffer), vdes_buffer_size(buffer));
    vdes_buffer_destroy(buffer);
}

void server_store(network *net) {
    uint64_t size;
    const void *bytes = vdes_server_journal(net->server, &size);
    vd_text_bytes(&net->journal, bytes, size);
    vdes_server_mark_stored(net->server);
}

void server_take_snapshot(network *net) {
    vdes_buffer *snapshot;
    assert_ok(vdes_server_write_snapshot(net->server, &snapshot, &error));
    replace(&net->snapshot, snapshot);
}

void server_restart(network *net) {
    vdes_server_destroy(net->server);
    for (int i = 0; i < net->count; i++) {
        net->members[i].connection = 0;
        member_disconnect(net, &net->members[i]);
    }
    vdes_server_options options = {.struct_size = sizeof options,
                                   .identity = 77,
                                   .snapshot = net->snapshot.data,
                                   .snapshot_size = net->snapshot.size,
                                   .journal = net->journal.data,
                                   .journal_size = net->journal.size};
    assert_ok(vdes_server_create(NULL, &options, NULL, &net->server, &error));
    vdes_server_info info = {.struct_size = sizeof info};
    assert_ok(vdes_server_get_info(net->server, &info, &error));
    vd_text_cut(&net->journal, info.sound_size);
}

void network_start(network *net, const char *model, int count) {
    static const char *const names[MOST_MEMBERS] = {"a", "b", "c", "d", "e", "f", "g", "h"};
    server_restart(net);
    server_take_snapshot(net);
    assert_ok(vdes_server_read(net->server, "shared.vdes", model, strlen(model), 0, net->resolver, NULL, &error));
    for (int i = 0; i < count; i++) network_add(net, names[i]);
    network_settle(net);
}

void network_free(network *net) {
    for (int i = 0; i < net->count; i++) {
        vdes_client_destroy(net->members[i].client);
        vd_text_free(&net->members[i].up);
        vd_text_free(&net->members[i].down);
    }
    vdes_server_destroy(net->server);
    vd_text_free(&net->snapshot);
    vd_text_free(&net->journal);
}

static void create_client(member *m, vdes_client_options options) {
    options.struct_size = sizeof options;
    assert_ok(vdes_client_create(NULL, &options, NULL, &m->client, &error));
    m->model = vdes_client_prototype(m->client);
}

member *network_add(network *net, const char *name) {
    member *m = &net->members[net->count++];
    /* As long as random ones are. */
    uint64_t identity = UINT64_MAX - (uint64_t)net->count;
    create_client(m, (vdes_client_options){.identity = identity, .name = name, .resolver = net->resolver});
    return m;
}

void member_restart(network *net, member *m) {
    vdes_buffer *saved;
    assert_ok(vdes_client_write_snapshot(m->client, &saved, &error));
    member_disconnect(net, m);
    vdes_client_destroy(m->client);
    create_client(m,
                  (vdes_client_options){.snapshot = vdes_buffer_data(saved), .snapshot_size = vdes_buffer_size(saved)});
    vdes_buffer_destroy(saved);
}

void member_connect(network *net, member *m) {
    assert_ok(vdes_server_connect(net->server, net->now, &m->connection, &error));
    assert_ok(vdes_client_connect(m->client, net->now, &error));
}

void member_disconnect(network *net, member *m) {
    if (m->connection) vdes_server_disconnect(net->server, m->connection);
    vdes_client_disconnect(m->client);
    m->connection = 0;
    vd_text_cut(&m->up, 0);
    vd_text_cut(&m->down, 0);
}

static void take_front(vd_text *queue, size_t size) {
    if (size) memmove(queue->data, queue->data + size, queue->size - size);
    vd_text_cut(queue, queue->size - size);
}

void member_speak(network *net, member *m) {
    uint64_t size;
    assert_ok(vdes_client_update(m->client, net->now, NULL, &error));
    const void *bytes = vdes_client_output(m->client, &size);
    vd_text_bytes(&m->up, bytes, size);
    vdes_client_mark_sent(m->client, size);
    m->bytes_up += size;
}

void server_hear(network *net, member *m, size_t size) {
    if (size > m->up.size) size = m->up.size;
    if (m->connection) assert_ok(vdes_server_receive(net->server, m->connection, net->now, m->up.data, size, &error));
    take_front(&m->up, size);
}

void server_speak(network *net, member *m) {
    const void *bytes = NULL;
    uint64_t size = 0;
    if (m->connection) assert_ok(vdes_server_get_output(net->server, m->connection, net->now, &bytes, &size, &error));
    vd_text_bytes(&m->down, bytes, size);
    vdes_server_mark_sent(net->server, m->connection, size);
    m->bytes_down += size;
}

void member_hear(member *m, size_t size) {
    if (size > m->down.size) size = m->down.size;
    assert_ok(vdes_client_receive(m->client, m->down.data, size, &error));
    take_front(&m->down, size);
}

void member_exchange(network *net, member *m) {
    member_speak(net, m);
    server_hear(net, m, SIZE_MAX);
    server_store(net);
    server_speak(net, m);
    member_hear(m, SIZE_MAX);
    member_speak(net, m);
}

void network_settle(network *net) {
    size_t moved = SIZE_MAX;
    for (size_t before = 0; moved != before;) {
        before = moved;
        moved = 0;
        for (member *m = net->members; m < net->members + net->count; m++) {
            if (!m->connection) member_connect(net, m);
            member_exchange(net, m);
            moved += m->bytes_up + m->bytes_down;
        }
    }
    server_store(net);
}

static void describe_keys(const vdes_prototype *model, vdes_record record, vd_text *text) {
    for (const char *last = ""; last;) {
        const char *next = NULL;
        for (uint32_t i = 0; vdes_prototype_key(model, record, i); i++) {
            const char *key = vdes_prototype_key(model, record, i);
            if (strcmp(key, last) > 0 && (!next || strcmp(key, next) < 0)) next = key;
        }
        if (next) vd_text_format(text, " %s=%s", next, vdes_prototype_text(model, record, next));
        last = next;
    }
}

/* NOLINTNEXTLINE(misc-no-recursion): as deep as the blocks of a test's model */
static void describe_children(const vdes_prototype *model, vdes_record parent, vd_text *text) {
    vdes_record_info info = {.struct_size = sizeof info};
    for (vdes_record record = vdes_prototype_first(model, parent); record; record = info.next) {
        assert_ok(vdes_prototype_get_record(model, record, &info, &error));
        vd_text_format(text, "%llx in %llx: %s %s", (unsigned long long)record, (unsigned long long)parent,
                       info.class_name, info.name);
        describe_keys(model, record, text);
        vd_text_char(text, '\n');
        describe_children(model, record, text);
    }
}

vd_text describe_model(const vdes_prototype *model) {
    vd_text text = {0};
    vd_text_string(&text, "");
    describe_children(model, 0, &text);
    return text;
}

void assert_converged(const network *net) {
    vdes_buffer *file;
    vdes_prototype *loaded;
    assert_ok(vdes_server_write(net->server, &file, &error));
    assert_ok(vdes_prototype_create(NULL, NULL, &loaded, &error));
    assert_ok(vdes_prototype_read(loaded, NULL, vdes_buffer_data(file), vdes_buffer_size(file), VDES_MODEL_KEEP_FAILED,
                                  NULL, &error));
    vd_text wanted = describe_model(loaded);
    for (int i = 0; i < net->count; i++) {
        vd_text got = describe_model(net->members[i].model);
        require(strcmp(got.data, wanted.data) == 0, "member %d has\n%s\nand the server\n%s", i, got.data, wanted.data);
        assert_int_equal(member_info(&net->members[i]).pending_count, 0);
        vd_text_free(&got);
    }
    vd_text_free(&wanted);
    vdes_prototype_destroy(loaded);
    vdes_buffer_destroy(file);
}

vdes_client_info member_info(const member *m) {
    vdes_client_info info = {.struct_size = sizeof info};
    assert_ok(vdes_client_get_info(m->client, &info, &error));
    return info;
}

uint64_t server_sequence(const network *net) {
    vdes_server_info info = {.struct_size = sizeof info};
    assert_ok(vdes_server_get_info(net->server, &info, &error));
    return info.sequence;
}

vdes_loss member_loss(const member *m, uint32_t index) {
    vdes_loss loss = {.struct_size = sizeof loss};
    assert_ok(vdes_client_get_loss(m->client, index, &loss, &error));
    return loss;
}

vdes_record find(const vdes_prototype *model, const char *name) {
    vdes_record record;
    assert_ok(vdes_prototype_find(model, 0, NULL, name, &record, &error));
    return record;
}

const char *text_of(const vdes_prototype *model, const char *name, const char *key) {
    const char *text = vdes_prototype_text(model, find(model, name), key);
    return text ? text : "(absent)";
}

vdes_record add(vdes_prototype *model, vdes_record parent, const char *class_name, const char *name,
                const char *field) {
    vdes_record_info info = {.struct_size = sizeof info, .parent = parent, .class_name = class_name, .name = name};
    vdes_record record;
    assert_ok(vdes_prototype_add(model, &info, (const char *[]){field, NULL}, &record, &error));
    return record;
}

double first_volume(const vdes_prototype *model) {
    vdes_instance instance = {.struct_size = sizeof instance};
    vdes_mesh_info info = {.struct_size = sizeof info};
    assert_ok(vdes_prototype_get_instance(model, 0, &instance, &error));
    assert_ok(vdes_mesh_get_info(instance.mesh, &info, &error));
    return info.volume;
}

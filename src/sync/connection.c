/* The server's side of each connection. Output is made only when the last has gone, from the connection's place in the
 * history and the latest presences; so nothing queues up for a client that does not read. */
#include <math.h>
#include <string.h>

#include "base/utf8.h"
#include "sync/presence.h"
#include "sync/server.h"

enum {
    OUTPUT_BATCH = 1 << 18, /* Bytes. */
    GREETING_SECONDS = 5,
    /* Twice and five times what a client allows itself. */
    MESSAGES_PER_SECOND = 4000,
    MESSAGES_AT_ONCE = 20000
};

typedef enum phase {
    PHASE_GREETING,
    PHASE_GREETED, /* The welcome waits until all entries are stored. */
    PHASE_JOINED,
    PHASE_ENDED
} phase;

struct vd_connection {
    vdes_server *server;
    uint64_t id;
    phase phase;
    vd_stream stream;
    size_t longest;
    uint64_t identity;
    char name[VD_LONGEST_NAME + 1];
    uint64_t sequence; /* The last entry that the client has, or will have once the output has gone. */
    uint64_t chain;    /* As it said in its greeting. */
    bool knows_model;
    vd_map blobs; /* The indices of those that it has. */

    vd_text poses;
    uint64_t changed_at, told_until; /* By the server's presence clock. */

    vd_allowance allowance;
    double opened_at, heard_at;
    double moved_at; /* When output was last made or taken. */
    bool took_output;
    char ending[200]; /* Why it ended. */
};

void vd_connection_destroy(vd_connection *connection) {
    vdes_context *context = connection->server->context;
    vd_stream_free(&connection->stream);
    vd_text_free(&connection->poses);
    vd_map_free(context, &connection->blobs);
    vd_free(context, connection);
}

static vd_connection *find(const vdes_server *server, vdes_connection id) {
    uint32_t index = server ? vd_map_get(&server->connection_indices, id) : VDES_NO_INDEX;
    return index == VDES_NO_INDEX ? NULL : server->connections.items[index];
}

static vdes_status fail_stale(vdes_error *error) {
    return vd_fail(error, VDES_ERROR_NOT_FOUND, "the server has no such connection");
}

static vdes_status check_time(double now, vdes_error *error) {
    return isfinite(now) ? VDES_OK : vd_fail(error, VDES_ERROR_ARGUMENT, "`now` is not finite");
}

vdes_status vdes_server_connect(vdes_server *server, double now, vdes_connection *connection, vdes_error *error) {
    VD_REQUIRE(server, error);
    VD_REQUIRE(connection, error);
    VD_TRY(check_time(now, error));
    if (server->stopped) return vd_fail(error, VDES_ERROR_IO, "the server has stopped");
    if (server->connections.count >= VD_MOST_CONNECTIONS)
        return vd_fail(error, VDES_ERROR_LIMIT, "a server has at most %d connections", VD_MOST_CONNECTIONS);
    vdes_context *context = server->context;
    size_t count = server->connections.count;
    vd_connection *made = VD_NEW(context, vd_connection, 1);
    if (!made || !vd_array_reserve(context, &server->connections, count + 1) ||
        !vd_map_put(context, &server->connection_indices, server->last_connection + 1, (uint32_t)count)) {
        vd_free(context, made);
        return vd_fail_memory(error);
    }
    made->server = server;
    made->id = *connection = ++server->last_connection;
    made->stream.input.context = made->stream.output.context = made->poses.context = context;
    made->longest = VD_LONGEST_GREETING;
    made->allowance = (vd_allowance){MESSAGES_AT_ONCE, now};
    made->opened_at = made->heard_at = made->moved_at = now;
    server->connections.items[server->connections.count++] = made;
    return VDES_OK;
}

static bool is_present(const vd_connection *c) {
    return c->phase == PHASE_GREETED || c->phase == PHASE_JOINED;
}

/* `for_good` says that connecting again will not help. */
static void end(vd_connection *c, bool for_good, const char *reason) {
    if (c->phase == PHASE_ENDED) return;
    if (is_present(c)) c->server->left_at = ++c->server->presence_clock;
    c->phase = PHASE_ENDED;
    vd_utf8_copy_printable(c->ending, sizeof c->ending, reason);
    vd_text *out = &c->stream.output;
    size_t size = out->size;
    size_t start = vd_frame_open(out, VD_FRAME_ERROR);
    vd_put_number(out, for_good);
    vd_put_text(out, reason);
    vd_frame_close(out, start);
    vd_text_settle(out, size, NULL);
}

void vdes_server_disconnect(vdes_server *server, vdes_connection connection) {
    vd_connection *c = find(server, connection);
    if (!c) return;
    if (is_present(c)) server->left_at = ++server->presence_clock;
    uint32_t index = vd_map_get(&server->connection_indices, connection);
    vd_connection *last = server->connections.items[--server->connections.count];
    server->connections.items[index] = last;
    /* Taking this one out first leaves room for moving the last. */
    vd_map_remove(&server->connection_indices, connection);
    if (last != c) vd_map_put(server->context, &server->connection_indices, last->id, index);
    vd_connection_destroy(c);
}

void vdes_server_stop(vdes_server *server, const char *reason) {
    if (!server) return;
    server->stopped = true;
    for (size_t i = 0; i < server->connections.count; i++)
        end(server->connections.items[i], false, reason ? reason : "the server stops");
}

/* Takes as long whatever the two have in common. */
static bool is_token(const char *given, const char *token) {
    vd_digest a = vd_sha256(vd_span_of(given));
    vd_digest b = vd_sha256(vd_span_of(token));
    int difference = 0;
    for (size_t i = 0; i < sizeof a; i++) difference |= a.bytes[i] ^ b.bytes[i];
    return !difference;
}

static vdes_status note_blob(vd_connection *c, const vd_blob *blob, vdes_error *error) {
    return !blob || vd_map_put(c->server->context, &c->blobs, blob->index, 0) ? VDES_OK : vd_fail_memory(error);
}

/* Of two connections of one client, the newer stays, whichever greeting comes first. */
static vdes_status replace_namesake(const vd_connection *c, vdes_error *error) {
    static const char reason[] = "the same client has connected again";
    for (size_t i = 0; i < c->server->connections.count; i++) {
        vd_connection *other = c->server->connections.items[i];
        if (other->identity != c->identity || !is_present(other)) continue;
        if (other->id > c->id) return vd_fail(error, VDES_ERROR_ARGUMENT, reason);
        end(other, true, reason);
    }
    return VDES_OK;
}

static vdes_status take_hello(vd_connection *c, vd_frame *frame, vdes_error *error) {
    vdes_server *server = c->server;
    vd_wire *body = &frame->body;
    if (frame->type != VD_FRAME_HELLO || strcmp(vd_wire_text(body), "vdes") != 0)
        return vd_fail(error, VDES_ERROR_FORMAT, "this is a vdes server, and that is not its protocol");
    uint64_t oldest = vd_wire_number(body);
    uint64_t newest = vd_wire_number(body);
    if (!body->failed && (oldest > VD_PROTOCOL_VERSION || newest < VD_PROTOCOL_VERSION))
        return vd_fail(error, VDES_ERROR_ARGUMENT,
                       "the server speaks version %d of the protocol, and the client %llu to %llu; update the older",
                       VD_PROTOCOL_VERSION, (unsigned long long)oldest, (unsigned long long)newest);
    c->identity = vd_wire_number(body);
    vd_utf8_copy_printable(c->name, sizeof c->name, vd_wire_text(body));
    const char *token = vd_wire_optional_text(body);
    uint64_t model = vd_wire_number(body);
    c->sequence = vd_wire_number(body);
    c->chain = vd_wire_number(body);
    vd_span digests = vd_wire_bytes(body);
    body->failed |= !c->identity;
    VD_TRY(vd_wire_check(body, error));
    if (server->token && !(token && is_token(token, server->token)))
        return vd_fail(error, VDES_ERROR_ARGUMENT, token ? "the token is wrong" : "the server demands a token");
    if (model && model != server->ledger.identity)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the server has another model than the one that this client knows");
    c->knows_model = model != 0;
    for (size_t at = 0; at + sizeof(vd_digest) <= digests.size; at += sizeof(vd_digest))
        VD_TRY(note_blob(c, vd_blobs_find(&server->blobs, (vd_span){digests.data + at, sizeof(vd_digest)}), error));
    VD_TRY(replace_namesake(c, error));
    c->phase = PHASE_GREETED;
    c->longest = VD_LONGEST_FROM_CLIENT;
    c->changed_at = ++server->presence_clock;
    return VDES_OK;
}

static vdes_status take_presence(vd_connection *c, vd_wire body, vdes_error *error) {
    vd_presence presence;
    VD_TRY(vd_presence_read(body, &presence, error));
    vd_text_cut(&c->poses, 0);
    vd_text_bytes(&c->poses, presence.items.at, vd_wire_rest(presence.items).size);
    c->changed_at = ++c->server->presence_clock;
    return vd_text_settle(&c->poses, 0, error);
}

static vdes_status take_message(void *user, vd_frame *frame, vdes_error *error) {
    vd_connection *c = user;
    if (--c->allowance.left < 0)
        return vd_fail(error, VDES_ERROR_LIMIT, "the client floods the server with more than %d messages a second",
                       MESSAGES_PER_SECOND);
    if (c->phase == PHASE_GREETING) return take_hello(c, frame, error);
    if (frame->type == VD_FRAME_PROPOSAL)
        return vd_server_judge(c->server, (vd_author){c->identity, c->name}, frame->body, error);
    if (frame->type == VD_FRAME_PRESENCE) return take_presence(c, frame->body, error);
    if (frame->type != VD_FRAME_BLOB) return vd_frame_skip(frame, error);
    vd_blob *blob;
    vdes_status status = vd_blob_read(&c->server->blobs, frame, &blob, error);
    /* Without room for it, the transaction that names it is refused. */
    if (status == VDES_ERROR_LIMIT) return VDES_OK;
    return status == VDES_OK ? note_blob(c, blob, error) : status;
}

static vdes_status fail_ended(const vd_connection *c, vdes_status status, vdes_error *error) {
    return vd_fail(error, status, "%s%s%s", c->name, *c->name ? ": " : "", c->ending);
}

vdes_status vdes_server_receive(vdes_server *server, vdes_connection connection, double now, const void *bytes,
                                uint64_t size, vdes_error *error) {
    VD_REQUIRE(server, error);
    if (size) VD_REQUIRE(bytes, error);
    VD_TRY(check_time(now, error));
    vd_connection *c = find(server, connection);
    if (!c) return fail_stale(error);
    if (c->phase == PHASE_ENDED) return fail_ended(c, VDES_ERROR_IO, error);
    if (!size) return VDES_OK;
    c->heard_at = now;
    vd_allowance_refill(&c->allowance, now, MESSAGES_PER_SECOND, MESSAGES_AT_ONCE);
    vdes_error cause;
    bool is_stranger = c->phase == PHASE_GREETING && !c->stream.input.size && *(const char *)bytes != VD_FRAME_HELLO;
    vdes_status status = is_stranger ? take_hello(c, &(vd_frame){0}, &cause)
                                     : vd_stream_receive(&c->stream, (vd_span){bytes, (size_t)size}, &c->longest,
                                                         take_message, c, &cause);
    if (status == VDES_OK) return VDES_OK;
    end(c, status == VDES_ERROR_ARGUMENT || status == VDES_ERROR_UNSUPPORTED, cause.message);
    return fail_ended(c, status, error);
}

static void put_blob(vd_connection *c, const vd_blob *blob) {
    if (vd_map_get(&c->blobs, blob->index) != VDES_NO_INDEX) return;
    vd_blob_write(blob, &c->stream.output);
    if (note_blob(c, blob, NULL) != VDES_OK) c->stream.output.failed = true;
}

static void put_snapshot(vd_connection *c) {
    const vd_ledger *ledger = &c->server->ledger;
    for (size_t i = 0; i < ledger->files.all.count; i++) put_blob(c, ledger->files.all.items[i].blob);
    size_t start = vd_ledger_open_snapshot(ledger, &c->stream.output);
    vd_register_write(&c->server->known, c->identity, &c->stream.output);
    vd_frame_close(&c->stream.output, start);
    c->sequence = ledger->sequence;
}

/* Whether the client's entries are the first of the server's, and the rest are at hand. */
static bool can_follow(const vd_connection *c) {
    const vdes_server *server = c->server;
    uint64_t horizon = vd_server_horizon(server);
    if (!c->knows_model || c->sequence < horizon || c->sequence > server->ledger.sequence) return false;
    size_t index = (size_t)(c->sequence - horizon);
    return c->chain == (index < server->past.count ? server->past.items[index].chain : server->ledger.chain);
}

static void put_welcome(vd_connection *c) {
    const vdes_server *server = c->server;
    vd_text *out = &c->stream.output;
    bool follows = can_follow(c);
    size_t start = vd_frame_open(out, VD_FRAME_WELCOME);
    vd_put_number(out, VD_PROTOCOL_VERSION);
    vd_put_number(out, server->ledger.sequence);
    vd_put_number(out, !follows);
    vd_put_number(out, vd_register_last_number(&server->known, c->identity));
    vd_put_number(out, (uint64_t)ceil(server->patience * 1000));
    vd_frame_close(out, start);
    if (!follows) put_snapshot(c);
    c->phase = PHASE_JOINED;
}

static void put_next_entry(vd_connection *c) {
    const vdes_server *server = c->server;
    size_t start = server->past.items[c->sequence++ - vd_server_horizon(server)].start;
    vd_wire history = vd_wire_of(server->history.data + start, server->history.size - start);
    vd_frame entry;
    vd_wire_frame(&history, &entry);
    vd_wire items = vd_entry_read(entry.body).items;
    for (vd_frame item; vd_wire_frame(&items, &item);) {
        const char *name;
        vd_blob *blob;
        if (item.type == VD_FRAME_FILE && vd_file_item_read(item.body, &server->blobs, &name, &blob, NULL) == VDES_OK)
            put_blob(c, blob);
    }
    vd_text_bytes(&c->stream.output, entry.whole.data, entry.whole.size);
}

static void put_presences(vd_connection *c) {
    const vdes_server *server = c->server;
    vd_text *out = &c->stream.output;
    if (server->left_at > c->told_until) {
        size_t start = vd_frame_open(out, VD_FRAME_ROSTER);
        for (size_t i = 0; i < server->connections.count; i++)
            if (is_present(server->connections.items[i])) vd_put_number(out, server->connections.items[i]->id);
        vd_frame_close(out, start);
    }
    for (size_t i = 0; i < server->connections.count; i++) {
        const vd_connection *other = server->connections.items[i];
        if (other == c || !is_present(other) || other->changed_at <= c->told_until) continue;
        size_t start = vd_presence_open(other->id, other->name, out);
        if (other->poses.size) vd_text_bytes(out, other->poses.data, other->poses.size);
        vd_frame_close(out, start);
    }
    c->told_until = server->presence_clock;
}

static void make_output(vd_connection *c, double now) {
    const vdes_server *server = c->server;
    vd_text *out = &c->stream.output;
    bool all_stored = server->stored == server->ledger.sequence;
    if (c->phase == PHASE_GREETED && all_stored) put_welcome(c);
    if (c->phase != PHASE_JOINED) return;
    if (c->sequence < vd_server_horizon(server) && all_stored) put_snapshot(c);
    while (c->sequence >= vd_server_horizon(server) && c->sequence < server->stored && out->size < OUTPUT_BATCH)
        put_next_entry(c);
    /* A drag's last pose must not go before the edit that ends the drag. */
    if (c->sequence == server->ledger.sequence && c->told_until < server->presence_clock) put_presences(c);
    if (!out->size && now - c->moved_at >= server->patience / VD_PINGS_PER_PATIENCE)
        vd_frame_close(out, vd_frame_open(out, VD_FRAME_PING));
    if (out->size) c->moved_at = now;
}

static const char *find_neglect(vd_connection *c, double now) {
    double patience = c->server->patience;
    if (c->took_output) c->moved_at = now;
    c->took_output = false;
    if (c->phase == PHASE_GREETING && now - c->opened_at > fmin(patience, GREETING_SECONDS))
        return "the client has not greeted the server in time";
    if (now - c->heard_at > patience) return "the client has been silent for too long";
    return c->stream.output.size && now - c->moved_at > patience ? "the client is too slow to take its messages" : NULL;
}

vdes_status vdes_server_get_output(vdes_server *server, vdes_connection connection, double now, const void **bytes,
                                   uint64_t *size, vdes_error *error) {
    VD_REQUIRE(server, error);
    VD_REQUIRE(bytes, error);
    VD_REQUIRE(size, error);
    VD_TRY(check_time(now, error));
    vd_connection *c = find(server, connection);
    if (!c) return fail_stale(error);
    const char *neglect = find_neglect(c, now);
    if (neglect) end(c, false, neglect);
    if (c->phase == PHASE_ENDED && (neglect || !c->stream.output.size)) return fail_ended(c, VDES_ERROR_IO, error);
    if (!c->stream.output.size) make_output(c, now);
    if (vd_text_settle(&c->stream.output, 0, error) != VDES_OK) {
        end(c, false, "the server is out of memory");
        return VDES_ERROR_MEMORY;
    }
    vd_span output = vd_stream_output(&c->stream);
    *bytes = output.data;
    *size = output.size;
    return VDES_OK;
}

void vdes_server_mark_sent(vdes_server *server, vdes_connection connection, uint64_t size) {
    vd_connection *c = find(server, connection);
    if (!c || !size) return;
    vd_stream_sent(&c->stream, size);
    c->took_output = true;
}

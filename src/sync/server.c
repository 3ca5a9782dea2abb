/* Making a server from what was stored, its history of entries, and what it gives the host to store. */
#include "sync/server.h"

#include <string.h>

#include "record/file.h"
#include "sync/pieces.h"

enum {
    MOST_HISTORY_BYTES = 8 << 20 /* A client that is further behind gets a snapshot. */
};

/* Drops the older half, as far as that is stored. */
static void trim_history(vdes_server *server) {
    if (server->history.size <= MOST_HISTORY_BYTES) return;
    vd_past_entry *past = server->past.items;
    size_t count = 0;
    while (count + 1 < server->past.count && vd_server_horizon(server) + count < server->stored &&
           server->history.size - past[count].start > MOST_HISTORY_BYTES / 2)
        count++;
    if (!count) return;
    size_t dropped = past[count].start;
    server->past.count -= count;
    for (size_t i = 0; i < server->past.count; i++)
        past[i] = (vd_past_entry){past[i + count].start - dropped, past[i + count].chain};
    memmove(server->history.data, server->history.data + dropped, server->history.size - dropped);
    vd_text_cut(&server->history, server->history.size - dropped);
}

/* The contents of a file go before the entry that first names them. */
static void write_to_journal(vdes_server *server, vd_span message, vd_wire items) {
    if (!server->journal.size) vd_piece_open(&server->journal, VD_STORED_JOURNAL);
    for (vd_frame item; vd_wire_frame(&items, &item);) {
        const char *name;
        vd_blob *blob;
        if (item.type == VD_FRAME_FILE && vd_file_item_read(item.body, &server->blobs, &name, &blob, NULL) == VDES_OK &&
            !blob->name_count)
            vd_blob_write(blob, &server->journal);
    }
    vd_text_bytes(&server->journal, message.data, message.size);
}

vdes_status vd_server_enter(vdes_server *server, vd_span message, bool is_new, vdes_error *error) {
    vd_wire wire = vd_wire_of(message.data, message.size);
    vd_frame frame;
    vd_wire_frame(&wire, &frame);
    vd_entry entry = vd_entry_read(frame.body);
    vd_past_entry past = {server->history.size, server->ledger.chain};
    size_t journal_size = server->journal.size;
    VD_TRY(vd_register_prepare(&server->known, entry, error));
    if (!vd_array_reserve(server->context, &server->past, server->past.count + 1)) return vd_fail_memory(error);
    vd_text_bytes(&server->history, message.data, message.size);
    if (is_new) write_to_journal(server, message, entry.items);
    vdes_status status = server->history.failed || server->journal.failed
                             ? vd_fail_memory(error)
                             : vd_ledger_apply(&server->ledger, frame.body, error);
    if (status != VDES_OK) {
        vd_text_cut(&server->history, past.start);
        vd_text_cut(&server->journal, journal_size);
        return status;
    }
    vd_register_take(&server->known, entry);
    server->past.items[server->past.count++] = past;
    if (!is_new) server->stored = server->ledger.sequence;
    trim_history(server);
    return VDES_OK;
}

typedef struct recovery {
    vdes_server *server;
    bool has_snapshot;
} recovery;

static vdes_status take_from_snapshot(void *user, vd_frame *frame, vdes_error *error) {
    recovery *r = user;
    vdes_server *server = r->server;
    vd_blob *blob;
    if (frame->type == VD_FRAME_BLOB) return vd_blob_read(&server->blobs, frame, &blob, error);
    if (frame->type != VD_FRAME_SNAPSHOT || r->has_snapshot) return vd_frame_skip(frame, error);
    vd_entry items = {.items = vd_snapshot_items(frame->body)};
    VD_TRY(vd_ledger_load(&server->ledger, frame->body, error));
    VD_TRY(vd_register_prepare(&server->known, items, error));
    vd_register_take(&server->known, items);
    server->stored = server->ledger.sequence;
    r->has_snapshot = true;
    return VDES_OK;
}

static vdes_status take_from_journal(void *user, vd_frame *frame, vdes_error *error) {
    vdes_server *server = user;
    vd_blob *blob;
    if (frame->type == VD_FRAME_BLOB) return vd_blob_read(&server->blobs, frame, &blob, error);
    if (frame->type != VD_FRAME_ENTRY) return vd_frame_skip(frame, error);
    /* A crash may come between storing a snapshot and emptying the journal, and a piece may be written twice. */
    if (vd_entry_read(frame->body).sequence <= server->ledger.sequence) return VDES_OK;
    return vd_server_enter(server, frame->whole, false, error);
}

static vdes_status recover(vdes_server *server, const vdes_server_options *options, const vdes_progress *progress,
                           vdes_error *error) {
    vd_monitor monitor = {.progress = progress};
    recovery r = {server, false};
    vdes_status status = vd_pieces_read((vd_span){options->snapshot, (size_t)options->snapshot_size},
                                        VD_STORED_SNAPSHOT, take_from_snapshot, &r, &monitor, NULL, error);
    if (status == VDES_OK && options->snapshot_size && !(r.has_snapshot && server->ledger.identity))
        status = vd_fail(error, VDES_ERROR_FORMAT, "it is cut short");
    if (status != VDES_OK) {
        vd_error_prefix(error, "the snapshot");
        return status;
    }
    status = vd_pieces_read((vd_span){options->journal, (size_t)options->journal_size}, VD_STORED_JOURNAL,
                            take_from_journal, server, &monitor, &server->sound_size, error);
    if (status != VDES_OK) vd_error_prefix(error, "the journal");
    return status;
}

vdes_status vdes_server_create(vdes_context *context, const vdes_server_options *options, const vdes_progress *progress,
                               vdes_server **server, vdes_error *error) {
    VD_REQUIRE(server, error);
    vdes_server_options full;
    VD_TRY(VD_OPTIONS_READ(vdes_server_options, &full, options, error));
    if (full.snapshot_size) VD_REQUIRE(full.snapshot, error);
    if (full.journal_size) VD_REQUIRE(full.journal, error);
    if (!full.identity && !full.snapshot_size)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "a new model needs a random `identity` other than zero");
    if (!(full.patience >= 0 && full.patience <= 1e9))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "`patience` is from 0 to 1e9 seconds");
    vdes_server *made = VD_NEW(context, vdes_server, 1);
    if (!made) return vd_fail_memory(error);
    made->context = made->blobs.context = made->history.context = made->journal.context = context;
    made->known.context = made->known.keys.context = made->known.notices.context = context;
    made->patience = full.patience > 0 ? full.patience : VD_DEFAULT_PATIENCE;
    vdes_status status = vd_ledger_init(&made->ledger, &made->blobs, error);
    made->ledger.identity = made->ledger.chain = full.identity;
    if (status == VDES_OK && full.token && *full.token) {
        made->token = vd_duplicate_text(context, full.token, strlen(full.token));
        if (!made->token) status = vd_fail_memory(error);
    }
    if (status == VDES_OK) status = recover(made, &full, progress, error);
    made->offered = made->stored;
    if (status == VDES_OK)
        *server = made;
    else
        vdes_server_destroy(made);
    return status;
}

void vdes_server_destroy(vdes_server *server) {
    if (!server) return;
    vdes_context *context = server->context;
    for (size_t i = 0; i < server->connections.count; i++) vd_connection_destroy(server->connections.items[i]);
    vd_array_free(context, &server->connections);
    vd_map_free(context, &server->connection_indices);
    vd_array_free(context, &server->past);
    vd_text_free(&server->history);
    vd_text_free(&server->journal);
    vd_register_free(&server->known);
    vd_ledger_free(&server->ledger);
    vd_blobs_free(&server->blobs);
    vd_free(context, server->token);
    vd_free(context, server);
}

vdes_status vdes_server_get_info(const vdes_server *server, vdes_server_info *info, vdes_error *error) {
    VD_REQUIRE(server, error);
    VD_TRY(VD_RESULT_CHECK(vdes_server_info, info, error));
    vdes_server_info full = {.connection_count = (uint32_t)server->connections.count,
                             .sequence = server->ledger.sequence,
                             .sound_size = server->sound_size};
    vd_result_write(info, &full, sizeof full);
    return VDES_OK;
}

vdes_status vdes_server_write(const vdes_server *server, vdes_buffer **file, vdes_error *error) {
    VD_REQUIRE(server, error);
    VD_REQUIRE(file, error);
    vd_text text = {.context = server->context};
    vd_model_write(server->ledger.model, true, &text);
    return vd_text_finish(&text, file, error);
}

const void *vdes_server_journal(vdes_server *server, uint64_t *size) {
    if (size) *size = server ? server->journal.size : 0;
    if (!server || !server->journal.size) return "";
    vd_piece_close(&server->journal, 0);
    server->offered = server->ledger.sequence;
    return server->journal.data;
}

void vdes_server_mark_stored(vdes_server *server) {
    /* Where more has come since, the piece is given out again in full. */
    if (!server || server->offered != server->ledger.sequence) return;
    server->stored = server->offered;
    vd_text_cut(&server->journal, 0);
}

vdes_status vdes_server_write_snapshot(const vdes_server *server, vdes_buffer **snapshot, vdes_error *error) {
    VD_REQUIRE(server, error);
    VD_REQUIRE(snapshot, error);
    vd_text out = {.context = server->context};
    size_t piece = vd_piece_open(&out, VD_STORED_SNAPSHOT);
    for (size_t i = 0; i < server->blobs.all.count; i++)
        if (server->blobs.all.items[i]->name_count) vd_blob_write(server->blobs.all.items[i], &out);
    size_t start = vd_ledger_open_snapshot(&server->ledger, &out);
    vd_register_write(&server->known, 0, &out);
    vd_frame_close(&out, start);
    vd_piece_close(&out, piece);
    return vd_text_finish(&out, snapshot, error);
}

/* Making, saving and restoring a client, and the files that its prototype reads. */
#include "sync/client.h"

#include <string.h>

#include "base/hash.h"
#include "prototype/prototype.h"
#include "record/scan.h"
#include "sync/pieces.h"

enum {
    LONGEST_TOKEN = 1024
};

static const vd_blob *blob_holding(const vdes_client *client, const void *bytes) {
    for (size_t i = 0; i < client->blobs.all.count; i++)
        if (client->blobs.all.items[i]->bytes == bytes) return client->blobs.all.items[i];
    return NULL;
}

static vdes_status open_shared(void *user, const char *name, const void **bytes, uint64_t *size, vdes_error *error) {
    const vdes_client *client = user;
    /* Names count from the model, wherever a file was that has been read into it. */
    const char *folder = client->prototype->folder;
    if (folder && strncmp(name, folder, strlen(folder)) == 0) name += strlen(folder);
    vd_shared_path path;
    VD_TRY(vd_shared_path_of(name, &path, error));
    const vd_blob *blob = vd_file_table_find(&client->ledger.files, path.text);
    if (!blob) blob = vd_file_table_find(&client->offered, path.text);
    if (blob) {
        *bytes = blob->bytes;
        *size = blob->size;
        return VDES_OK;
    }
    if (client->is_merging || !client->resolver.open)
        return vd_fail(error, VDES_ERROR_IO, "cannot read: the shared model has no such file");
    return client->resolver.open(client->resolver.user, path.text, bytes, size, error);
}

static void close_shared(void *user, const void *bytes, uint64_t size) {
    const vdes_client *client = user;
    if (client->resolver.close && !blob_holding(client, bytes))
        client->resolver.close(client->resolver.user, bytes, size);
}

typedef struct restoring {
    vdes_client *client;
    bool has_identity;
    uint64_t counter; /* Of the ids that it has given out. */
} restoring;

static vdes_status restore_pending(vdes_client *client, vd_wire body, vdes_error *error) {
    vd_pending pending = {.number = vd_wire_number(&body), .items.context = client->context, .may_have_gone = true};
    pending.base = vd_wire_number(&body);
    vd_span items = vd_wire_rest(body);
    for (vd_frame item; vd_wire_frame(&body, &item);) {
        if (item.type != VD_FRAME_FILE) continue;
        const char *name;
        vd_blob *blob;
        VD_TRY(vd_file_item_read(item.body, &client->blobs, &name, &blob, error));
        vd_named_file *offered = vd_file_table_need(client->context, &client->offered, name);
        if (!offered) return vd_fail_memory(error);
        offered->blob = blob;
    }
    VD_TRY(vd_wire_check(&body, error));
    vd_text_bytes(&pending.items, items.data, items.size);
    if (!pending.items.failed && vd_array_push(client->context, &client->pending, pending)) return VDES_OK;
    vd_text_free(&pending.items);
    return vd_fail_memory(error);
}

static vdes_status take_saved(void *user, vd_frame *frame, vdes_error *error) {
    restoring *r = user;
    vdes_client *client = r->client;
    vd_blob *blob;
    switch (frame->type) {
    case VD_FRAME_SAVED:
        client->identity = vd_wire_number(&frame->body);
        client->last_number = vd_wire_number(&frame->body);
        r->counter = vd_wire_number(&frame->body);
        r->has_identity = true;
        return vd_wire_check(&frame->body, error);
    case VD_FRAME_BLOB: return vd_blob_read(&client->blobs, frame, &blob, error);
    case VD_FRAME_SNAPSHOT: return vd_ledger_load(&client->ledger, frame->body, error);
    case VD_FRAME_PROPOSAL: return restore_pending(client, frame->body, error);
    case VD_FRAME_LOSS: return vd_client_restore_loss(client, frame, error);
    default: return vd_frame_skip(frame, error);
    }
}

/* The upper half of the ids that a client makes. 0 and 1 are those of files, and the top bit is for hashed names. */
static uint32_t id_prefix(uint64_t identity) {
    return (uint32_t)(vd_hash_mix(identity) % (INT32_MAX - 2)) + 2;
}

static vdes_status copy_option(vdes_context *context, const char *text, char **copy, vdes_error *error) {
    *copy = text ? vd_duplicate_text(context, text, strlen(text)) : NULL;
    return text && !*copy ? vd_fail_memory(error) : VDES_OK;
}

static vdes_status set_up(vdes_client *client, const vdes_client_options *options, const vdes_progress *progress,
                          vdes_error *error) {
    vdes_context *context = client->context;
    VD_TRY(copy_option(context, options->name ? options->name : "guest", &client->name, error));
    VD_TRY(copy_option(context, options->token, &client->token, error));
    VD_TRY(vd_ledger_init(&client->ledger, &client->blobs, error));
    restoring r = {.client = client};
    vd_monitor monitor = {.progress = progress};
    VD_TRY(vd_pieces_read((vd_span){options->snapshot, (size_t)options->snapshot_size}, VD_STORED_CLIENT, take_saved,
                          &r, &monitor, NULL, error));
    if (options->snapshot_size && !(r.has_identity && client->identity))
        return vd_fail(error, VDES_ERROR_FORMAT, "the saved client is cut short");
    vdes_resolver resolver = {open_shared, close_shared, client};
    vdes_prototype_options prototype_options = {
        .struct_size = sizeof prototype_options, .client = id_prefix(client->identity), .resolver = &resolver};
    VD_TRY(vdes_prototype_create(context, &prototype_options, &client->prototype, error));
    client->prototype->model->counter = (uint32_t)r.counter;
    client->all_unsettled = true;
    return vd_client_rebase(client, progress, error);
}

vdes_status vdes_client_create(vdes_context *context, const vdes_client_options *options, const vdes_progress *progress,
                               vdes_client **client, vdes_error *error) {
    VD_REQUIRE(client, error);
    vdes_client_options full;
    VD_TRY(VD_OPTIONS_READ(vdes_client_options, &full, options, error));
    if (full.snapshot_size) VD_REQUIRE(full.snapshot, error);
    if (!full.identity && !full.snapshot_size)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "a new client needs a random `identity` other than zero");
    if (full.name && (strlen(full.name) > VD_LONGEST_NAME || !vd_is_printable(vd_span_of(full.name))))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "a name is printable UTF-8 of at most %d bytes", VD_LONGEST_NAME);
    if (full.token && strlen(full.token) > LONGEST_TOKEN)
        return vd_fail(error, VDES_ERROR_LIMIT, "a token has at most %d bytes", LONGEST_TOKEN);
    vdes_client *made = VD_NEW(context, vdes_client, 1);
    if (!made) return vd_fail_memory(error);
    made->context = made->blobs.context = made->losses.context = context;
    made->company.context = made->company.own_poses.context = context;
    made->identity = full.identity;
    if (full.resolver) made->resolver = *full.resolver;
    vdes_client_disconnect(made);
    vdes_status status = set_up(made, &full, progress, error);
    if (status == VDES_OK)
        *client = made;
    else
        vdes_client_destroy(made);
    return status;
}

void vdes_client_destroy(vdes_client *client) {
    if (!client) return;
    vdes_context *context = client->context;
    vdes_client_disconnect(client);
    vdes_prototype_destroy(client->prototype);
    vd_client_confirm(client, UINT64_MAX);
    vd_array_free(context, &client->pending);
    vd_array_free(context, &client->unsettled.ids);
    vd_map_free(context, &client->unsettled.listed);
    vd_array_free(context, &client->loss_starts);
    vd_text_free(&client->losses);
    vd_company_free(&client->company);
    vd_file_table_free(context, &client->offered);
    vd_ledger_free(&client->ledger);
    vd_blobs_free(&client->blobs);
    vd_free(context, client->name);
    vd_free(context, client->token);
    vd_free(context, client);
}

vdes_prototype *vdes_client_prototype(vdes_client *client) {
    return client ? client->prototype : NULL;
}

vdes_status vdes_client_write_snapshot(vdes_client *client, vdes_buffer **saved, vdes_error *error) {
    VD_REQUIRE(client, error);
    VD_REQUIRE(saved, error);
    if (client->prototype->checkpoints.count)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "a transaction is open; commit it or roll it back first");
    VD_TRY(vd_client_capture(client, NULL, error));
    vd_text out = {.context = client->context};
    size_t piece = vd_piece_open(&out, VD_STORED_CLIENT);
    for (size_t i = 0; i < client->blobs.all.count; i++)
        if (client->blobs.all.items[i]->name_count || client->pending.count)
            vd_blob_write(client->blobs.all.items[i], &out);
    vd_frame_close(&out, vd_ledger_open_snapshot(&client->ledger, &out));
    for (size_t i = 0; i < client->pending.count; i++) vd_pending_write(&client->pending.items[i], &out);
    if (client->losses.size) vd_text_bytes(&out, client->losses.data, client->losses.size);
    size_t start = vd_frame_open(&out, VD_FRAME_SAVED);
    vd_put_number(&out, client->identity);
    vd_put_number(&out, client->last_number);
    vd_put_number(&out, client->prototype->model->counter);
    vd_frame_close(&out, start);
    vd_piece_close(&out, piece);
    return vd_text_finish(&out, saved, error);
}

vdes_status vdes_client_get_info(const vdes_client *client, vdes_client_info *info, vdes_error *error) {
    VD_REQUIRE(client, error);
    VD_TRY(VD_RESULT_CHECK(vdes_client_info, info, error));
    vdes_client_info full = {.state = client->link.is_live ? VDES_CLIENT_LIVE : VDES_CLIENT_JOINING,
                             .sequence = client->shown,
                             .pending_count = (uint32_t)client->pending.count,
                             .loss_count = (uint32_t)client->loss_starts.count,
                             .peer_count = (uint32_t)client->company.peers.count,
                             .pose_count = vd_company_pose_count(&client->company),
                             .file_count = (uint32_t)client->ledger.files.all.count};
    if (client->link.phase == VD_LINK_OFFLINE) full.state = VDES_CLIENT_OFFLINE;
    vd_result_write(info, &full, sizeof full);
    return VDES_OK;
}

vdes_status vdes_client_get_file(const vdes_client *client, uint32_t index, vdes_shared_file *file, vdes_error *error) {
    VD_REQUIRE(client, error);
    VD_TRY(VD_RESULT_CHECK(vdes_shared_file, file, error));
    if (index >= client->ledger.files.all.count)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the model has only %zu files", client->ledger.files.all.count);
    const vd_named_file *named = &client->ledger.files.all.items[index];
    vdes_shared_file full = {.name = named->name, .bytes = named->blob->bytes, .size = named->blob->size};
    vd_result_write(file, &full, sizeof full);
    return VDES_OK;
}

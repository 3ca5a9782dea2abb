/* The client's side of a connection. */
#include <math.h>
#include <string.h>

#include "base/context.h"
#include "prototype/prototype.h"
#include "sync/client.h"

enum {
    WINDOW = 256, /* Transactions that may be on their way at once. */
    MESSAGES_PER_SECOND = 2000,
    MESSAGES_AT_ONCE = 4000,
    MOST_DIGESTS = 1500 /* In a greeting, so that it stays short. */
};

void vdes_client_disconnect(vdes_client *client) {
    if (!client) return;
    vd_stream_free(&client->link.stream);
    vd_map_free(client->context, &client->link.sent_blobs);
    client->link = (vd_link){.stream = {.input.context = client->context, .output.context = client->context}};
    vd_company_take_roster(&client->company, vd_wire_of(NULL, 0));
}

static void write_hello(const vdes_client *client, vd_text *out) {
    size_t start = vd_frame_open(out, VD_FRAME_HELLO);
    vd_put_text(out, "vdes");
    vd_put_number(out, VD_PROTOCOL_VERSION);
    vd_put_number(out, VD_PROTOCOL_VERSION);
    vd_put_number(out, client->identity);
    vd_put_text(out, client->name);
    vd_put_text(out, client->token);
    vd_put_number(out, client->ledger.identity);
    vd_put_number(out, client->ledger.sequence);
    vd_put_number(out, client->ledger.chain);
    size_t count = client->blobs.all.count < MOST_DIGESTS ? client->blobs.all.count : MOST_DIGESTS;
    vd_put_number(out, count * sizeof(vd_digest));
    for (size_t i = 0; i < count; i++) vd_text_bytes(out, client->blobs.all.items[i]->digest.bytes, sizeof(vd_digest));
    vd_frame_close(out, start);
}

vdes_status vdes_client_connect(vdes_client *client, double now, vdes_error *error) {
    VD_REQUIRE(client, error);
    if (!isfinite(now)) return vd_fail(error, VDES_ERROR_ARGUMENT, "`now` is not finite");
    vdes_client_disconnect(client);
    vd_link *link = &client->link;
    write_hello(client, &link->stream.output);
    VD_TRY(vd_text_settle(&link->stream.output, 0, error));
    link->phase = VD_LINK_GREETING;
    link->allowance = (vd_allowance){MESSAGES_AT_ONCE, now};
    link->heard_at = link->spoke_at = now;
    link->patience = VD_DEFAULT_PATIENCE;
    client->company.has_news = client->company.own_poses.size > 0;
    return VDES_OK;
}

/* A client that was restored from an old save may have given out numbers that the server has seen. */
static void renumber_after(vdes_client *client, uint64_t last) {
    for (size_t i = 0; i < client->pending.count; i++) {
        vd_pending *pending = &client->pending.items[i];
        if (!pending->may_have_gone && pending->number <= last) pending->number = last + 1;
        if (pending->number > last) last = pending->number;
    }
    if (last > client->last_number) client->last_number = last;
}

static vdes_status take_welcome(vdes_client *client, vd_frame *frame, vdes_error *error) {
    vd_link *link = &client->link;
    vd_wire *body = &frame->body;
    if (frame->type != VD_FRAME_WELCOME || vd_wire_number(body) != VD_PROTOCOL_VERSION)
        return vd_fail(error, VDES_ERROR_FORMAT, "the answer is not that of a vdes server");
    link->goal = vd_wire_number(body);
    link->phase = vd_wire_number(body) ? VD_LINK_AWAITING_SNAPSHOT : VD_LINK_CATCHING_UP;
    uint64_t last = vd_wire_number(body);
    link->patience = (double)vd_wire_number(body) / 1000;
    VD_TRY(vd_wire_check(body, error));
    renumber_after(client, last);
    if (link->goal < client->ledger.sequence)
        vd_warn(client->context, "the server has lost the last %llu transactions that it confirmed",
                (unsigned long long)(client->ledger.sequence - link->goal));
    return VDES_OK;
}

/* Notes what the items are about to change. `*confirmed` gets the last of this client's numbers that they hold. */
static vdes_status look_ahead(vdes_client *client, vd_wire items, uint64_t *confirmed, vdes_error *error) {
    VD_TRY(vd_client_take_notices(client, items, error));
    for (vd_frame item; vd_wire_frame(&items, &item);) {
        if (item.type == VD_FRAME_SEAT || item.type == VD_FRAME_SET) {
            uint64_t id = vd_wire_number(&item.body);
            if (id && !vd_client_unsettle(client, id)) return vd_fail_memory(error);
        } else if (item.type == VD_FRAME_CLIENT) {
            if (vd_wire_number(&item.body) == client->identity) *confirmed = vd_wire_number(&item.body);
        } else if (item.type == VD_FRAME_FILE) {
            const char *name;
            vd_blob *blob;
            VD_TRY(vd_file_item_read(item.body, &client->blobs, &name, &blob, error));
            const vd_blob *known = vd_file_table_find(&client->ledger.files, name);
            if (!known) known = vd_file_table_find(&client->offered, name);
            client->files_changed |= known ? known != blob : client->prototype->failures.count > 0;
        }
    }
    return VDES_OK;
}

static vdes_status take_state(vdes_client *client, const vd_frame *frame, vdes_error *error) {
    bool is_snapshot = frame->type == VD_FRAME_SNAPSHOT;
    vd_entry entry = vd_entry_read(frame->body);
    uint64_t confirmed = !is_snapshot && entry.author == client->identity ? entry.number : 0;
    size_t loss_count = client->loss_starts.count;
    vdes_status status = look_ahead(client, entry.items, &confirmed, error);
    if (status == VDES_OK)
        status = (is_snapshot ? vd_ledger_load : vd_ledger_apply)(&client->ledger, frame->body, error);
    if (status != VDES_OK) {
        vd_client_cut_losses(client, loss_count);
        return status;
    }
    vd_client_confirm(client, confirmed);
    client->is_behind = true;
    client->all_unsettled |= is_snapshot;
    if (is_snapshot && client->link.phase == VD_LINK_AWAITING_SNAPSHOT) client->link.phase = VD_LINK_CATCHING_UP;
    return VDES_OK;
}

static vdes_status take_error(vd_wire body, vdes_error *error) {
    vdes_status status = vd_wire_number(&body) ? VDES_ERROR_ARGUMENT : VDES_ERROR_IO;
    return vd_fail(error, status, "%s", vd_wire_text(&body));
}

static vdes_status take_message(void *user, vd_frame *frame, vdes_error *error) {
    vdes_client *client = user;
    vd_blob *blob;
    if (frame->type == VD_FRAME_ERROR) return take_error(frame->body, error);
    if (client->link.phase == VD_LINK_GREETING) return take_welcome(client, frame, error);
    switch (frame->type) {
    case VD_FRAME_ENTRY:
    case VD_FRAME_SNAPSHOT: return take_state(client, frame, error);
    case VD_FRAME_BLOB: return vd_blob_read(&client->blobs, frame, &blob, error);
    case VD_FRAME_PRESENCE: return vd_company_take_presence(&client->company, frame->body, error);
    case VD_FRAME_ROSTER: vd_company_take_roster(&client->company, frame->body); return VDES_OK;
    default: return vd_frame_skip(frame, error);
    }
}

vdes_status vdes_client_receive(vdes_client *client, const void *bytes, uint64_t size, vdes_error *error) {
    VD_REQUIRE(client, error);
    if (!size) return VDES_OK;
    VD_REQUIRE(bytes, error);
    vd_link *link = &client->link;
    if (link->phase == VD_LINK_OFFLINE) return vd_fail(error, VDES_ERROR_IO, "the client has no connection");
    link->has_heard = true;
    const size_t longest = VD_LONGEST_FROM_SERVER;
    char first = *(const char *)bytes;
    bool is_stranger = link->phase == VD_LINK_GREETING && !link->stream.input.size && first != VD_FRAME_WELCOME &&
                       first != VD_FRAME_ERROR;
    vdes_status status = is_stranger ? take_welcome(client, &(vd_frame){0}, error)
                                     : vd_stream_receive(&link->stream, (vd_span){bytes, (size_t)size}, &longest,
                                                         take_message, client, error);
    if (status != VDES_OK) vdes_client_disconnect(client);
    if (link->phase == VD_LINK_CATCHING_UP && client->ledger.sequence >= link->goal) link->phase = VD_LINK_CAUGHT_UP;
    return status;
}

void vd_pending_write(const vd_pending *pending, vd_text *out) {
    size_t start = vd_frame_open(out, VD_FRAME_PROPOSAL);
    vd_put_number(out, pending->number);
    vd_put_number(out, pending->base);
    if (pending->items.size) vd_text_bytes(out, pending->items.data, pending->items.size);
    vd_frame_close(out, start);
}

/* Each message is put whole or not at all, so that running out of memory keeps the connection. */
static vdes_status finish_message(vd_link *link, size_t start, double now, vdes_error *error) {
    VD_TRY(vd_text_settle(&link->stream.output, start, error));
    link->allowance.left--;
    link->spoke_at = now;
    return VDES_OK;
}

static vdes_status put_blobs(vdes_client *client, const vd_pending *pending, double now, vdes_error *error) {
    vd_link *link = &client->link;
    vd_wire items = vd_wire_of(pending->items.data, pending->items.size);
    for (vd_frame item; vd_wire_frame(&items, &item);) {
        const char *name;
        vd_blob *blob;
        if (item.type != VD_FRAME_FILE || vd_file_item_read(item.body, &client->blobs, &name, &blob, NULL) != VDES_OK ||
            blob->name_count || vd_map_get(&link->sent_blobs, blob->index) != VDES_NO_INDEX)
            continue;
        size_t start = link->stream.output.size;
        vd_blob_write(blob, &link->stream.output);
        VD_TRY(finish_message(link, start, now, error));
        if (!vd_map_put(client->context, &link->sent_blobs, blob->index, 0)) return vd_fail_memory(error);
    }
    return VDES_OK;
}

static vdes_status put_messages(vdes_client *client, double now, vdes_error *error) {
    vd_link *link = &client->link;
    vd_text *out = &link->stream.output;
    bool was_idle = !out->size;
    vd_allowance_refill(&link->allowance, now, MESSAGES_PER_SECOND, MESSAGES_AT_ONCE);
    while (link->phase == VD_LINK_CAUGHT_UP && link->sent_count < client->pending.count && link->sent_count < WINDOW &&
           link->allowance.left >= 1) {
        vd_pending *pending = &client->pending.items[link->sent_count];
        VD_TRY(put_blobs(client, pending, now, error));
        size_t start = out->size;
        vd_pending_write(pending, out);
        VD_TRY(finish_message(link, start, now, error));
        pending->may_have_gone = true;
        link->sent_count++;
    }
    /* Poses wait for the connection, so that only the latest travel. */
    vd_company *company = &client->company;
    if (company->has_news && was_idle && link->allowance.left >= 1) {
        size_t start = out->size;
        size_t frame = vd_presence_open(0, "", out);
        if (company->own_poses.size) vd_text_bytes(out, company->own_poses.data, company->own_poses.size);
        vd_frame_close(out, frame);
        VD_TRY(finish_message(link, start, now, error));
        company->has_news = false;
    }
    if (out->size || now - link->spoke_at < link->patience / VD_PINGS_PER_PATIENCE) return VDES_OK;
    vd_frame_close(out, vd_frame_open(out, VD_FRAME_PING));
    return finish_message(link, 0, now, error);
}

vdes_status vdes_client_update(vdes_client *client, double now, const vdes_progress *progress, vdes_error *error) {
    VD_REQUIRE(client, error);
    if (!isfinite(now)) return vd_fail(error, VDES_ERROR_ARGUMENT, "`now` is not finite");
    vd_link *link = &client->link;
    /* Inside a transaction, values are not those of the committed records. */
    if (!client->prototype->checkpoints.count) {
        VD_TRY(vd_client_capture(client, progress, error));
        if (client->is_behind) VD_TRY(vd_client_rebase(client, progress, error));
        link->is_live = link->phase == VD_LINK_CAUGHT_UP;
    }
    if (link->phase == VD_LINK_OFFLINE) return VDES_OK;
    if (link->has_heard) link->heard_at = now;
    link->has_heard = false;
    if (now - link->heard_at <= fmax(link->patience, VD_DEFAULT_PATIENCE)) return put_messages(client, now, error);
    vdes_client_disconnect(client);
    return vd_fail(error, VDES_ERROR_IO, "the server has been silent for too long");
}

const void *vdes_client_output(const vdes_client *client, uint64_t *size) {
    vd_span output = client ? vd_stream_output(&client->link.stream) : (vd_span){"", 0};
    if (size) *size = output.size;
    return output.data;
}

void vdes_client_mark_sent(vdes_client *client, uint64_t size) {
    if (client) vd_stream_sent(&client->link.stream, size);
}

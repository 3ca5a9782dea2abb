/* The edits of a client that did not stand, with the values that they had. */
#include <string.h>

#include "base/utf8.h"
#include "prototype/prototype.h"
#include "record/scan.h"
#include "sync/client.h"
#include "sync/proposal.h"

static vdes_loss read_loss(vd_wire *body) {
    vdes_loss loss = {.cause = (int32_t)(vd_wire_number(body) & INT32_MAX)};
    loss.kind = (int32_t)(vd_wire_number(body) & INT32_MAX);
    loss.record = vd_wire_number(body);
    loss.key = vd_wire_optional_text(body);
    loss.value = vd_wire_optional_text(body);
    loss.message = vd_wire_text(body);
    return loss;
}

static void describe_edit(const vdes_client *client, const vdes_loss *loss, vd_text *text) {
    const vd_record *record = vd_store_record(client->prototype->model, loss->record);
    vd_path_text path = record ? vd_record_path(record) : (vd_path_text){"a record"};
    vd_span value = vd_span_of(loss->value ? loss->value : "");
    if (loss->kind == VDES_CHANGE_SET) {
        bool is_param = record && (record->type->flags & VD_CLASS_ASSIGNED) && vd_texts_equal(loss->key, "value");
        vd_text_format(text, "%s`%s", loss->value ? "" : "removing ", path.text);
        if (!is_param && loss->key) vd_text_format(text, ".%s", loss->key);
        vd_text_format(text, "%s%.*s`", value.size ? "=" : "", VD_SPAN_ARGUMENTS(value));
    } else if (loss->kind == VDES_CHANGE_RENAME) {
        vd_text_format(text, "the new name `%.*s`", VD_SPAN_ARGUMENTS(value));
    } else {
        const char *verb = loss->kind == VDES_CHANGE_CREATE   ? "adding"
                           : loss->kind == VDES_CHANGE_MOVE   ? "moving"
                           : loss->kind == VDES_CHANGE_DELETE ? "deleting"
                                                              : "restoring";
        vd_text_format(text, "%s %s%s`%s`", verb, record ? record->class_name : "", record ? " " : "", path.text);
    }
}

/* The loss has been appended from `start` on. */
static vdes_status list_loss(vdes_client *client, size_t start, vdes_error *error) {
    if (!vd_array_reserve(client->context, &client->loss_starts, client->loss_starts.count + 1))
        client->losses.failed = true;
    VD_TRY(vd_text_settle(&client->losses, start, error));
    client->loss_starts.items[client->loss_starts.count++] = start;
    return VDES_OK;
}

static vdes_status add_loss(vdes_client *client, vdes_loss loss, const char *reason, vdes_error *error) {
    vd_text sentence = {.context = client->context};
    describe_edit(client, &loss, &sentence);
    vd_text_format(&sentence, "%s%s",
                   loss.cause == VDES_LOSS_REFUSED   ? " was refused: "
                   : loss.cause == VDES_LOSS_DELETED ? " is lost, as the record was deleted by "
                                                     : " was overwritten by ",
                   reason);
    char message[2048];
    bool failed = sentence.failed;
    if (!failed) vd_utf8_copy_printable(message, sizeof message, sentence.data);
    vd_text_free(&sentence);
    if (failed) return vd_fail_memory(error);
    vd_text *out = &client->losses;
    size_t size = out->size;
    size_t start = vd_frame_open(out, VD_FRAME_LOSS);
    vd_put_number(out, (uint64_t)loss.cause);
    vd_put_number(out, (uint64_t)loss.kind);
    vd_put_number(out, loss.record);
    vd_put_text(out, loss.key);
    vd_put_text(out, loss.value);
    vd_put_text(out, message);
    vd_frame_close(out, start);
    return list_loss(client, size, error);
}

static vdes_status take_refusal(vdes_client *client, const vd_notice *notice, vdes_error *error) {
    for (size_t i = 0; i < client->pending.count && client->pending.items[i].number <= notice->number; i++) {
        const vd_pending *pending = &client->pending.items[i];
        vd_wire items = vd_wire_of(pending->items.data, pending->items.size);
        for (vd_frame item; pending->number == notice->number && vd_wire_frame(&items, &item);) {
            if (item.type != VD_FRAME_CHANGE) continue;
            vdes_change change = vd_change_item_read(&item.body);
            vdes_loss loss = {0, VDES_LOSS_REFUSED, change.kind, 0, change.record, change.key, change.after, NULL};
            VD_TRY(add_loss(client, loss, notice->reason, error));
        }
    }
    return VDES_OK;
}

vdes_status vd_client_take_notices(vdes_client *client, vd_wire items, vdes_error *error) {
    for (vd_frame item; vd_wire_frame(&items, &item);) {
        if (item.type != VD_FRAME_NOTICE) continue;
        vd_notice notice = vd_notice_read(&item.body);
        VD_TRY(vd_wire_check(&item.body, error));
        if (notice.client != client->identity || notice.sequence <= client->ledger.sequence) continue;
        vdes_loss loss = {.cause = notice.cause == VDES_LOSS_DELETED ? VDES_LOSS_DELETED : VDES_LOSS_OVERWRITTEN,
                          .kind = notice.key ? VDES_CHANGE_SET : VDES_CHANGE_RENAME,
                          .record = notice.record,
                          .key = notice.key,
                          .value = notice.value};
        VD_TRY(notice.cause == VDES_LOSS_REFUSED ? take_refusal(client, &notice, error)
                                                 : add_loss(client, loss, notice.reason, error));
    }
    return VDES_OK;
}

vdes_status vd_client_restore_loss(vdes_client *client, const vd_frame *frame, vdes_error *error) {
    vd_wire body = frame->body;
    read_loss(&body);
    VD_TRY(vd_wire_check(&body, error));
    size_t size = client->losses.size;
    vd_text_bytes(&client->losses, frame->whole.data, frame->whole.size);
    return list_loss(client, size, error);
}

void vd_client_cut_losses(vdes_client *client, size_t count) {
    if (count >= client->loss_starts.count) return;
    vd_text_cut(&client->losses, client->loss_starts.items[count]);
    client->loss_starts.count = count;
}

vdes_status vdes_client_get_loss(const vdes_client *client, uint32_t index, vdes_loss *loss, vdes_error *error) {
    VD_REQUIRE(client, error);
    VD_TRY(VD_RESULT_CHECK(vdes_loss, loss, error));
    if (index >= client->loss_starts.count)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "there are only %zu losses", client->loss_starts.count);
    size_t start = client->loss_starts.items[index];
    vd_wire losses = vd_wire_of(client->losses.data + start, client->losses.size - start);
    vd_frame frame;
    vd_wire_frame(&losses, &frame);
    vdes_loss full = read_loss(&frame.body);
    vd_result_write(loss, &full, sizeof full);
    return VDES_OK;
}

void vdes_client_clear_losses(vdes_client *client) {
    if (client) vd_client_cut_losses(client, 0);
}

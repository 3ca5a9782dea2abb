/* From a transaction to an entry. The transaction is tried on the records, its effect is written down, and it is rolled
 * back. The entry is then applied as every replica will apply it, so one that they could not apply never goes out. */
#include <string.h>

#include "base/sort.h"
#include "record/file.h"
#include "record/source.h"
#include "sync/proposal.h"
#include "sync/server.h"

/* A seat or a key that the transaction wrote, however often. */
typedef struct touch {
    const vd_record *record;
    const vd_field *field; /* NULL for the seat. */
    const void *old;       /* The seat or text before the transaction. */
    bool authored;         /* Not merely respelled. */
} touch;

typedef struct verdict {
    vdes_server *server;
    vd_author author;
    uint64_t number;
    uint64_t base; /* The last entry that the author had seen. */
    VD_ARRAY(touch) touches;
    vd_map touch_indices; /* By the address of the record or field. */
    vd_text items;
} verdict;

static bool note_step(verdict *v, const vd_step *step) {
    if (step->kind != VD_STEP_SEAT && step->kind != VD_STEP_TEXT) return true;
    const vd_field *field = step->kind == VD_STEP_TEXT ? step->field : NULL;
    uint64_t key = field ? (uintptr_t)field : (uintptr_t)step->record;
    uint32_t index = vd_map_get(&v->touch_indices, key);
    if (index < v->touches.count) {
        v->touches.items[index].authored |= !step->follows_rename;
        return true;
    }
    touch first = {step->record, field, step->old.block, !step->follows_rename};
    return vd_map_put(v->server->context, &v->touch_indices, key, (uint32_t)v->touches.count) &&
           vd_array_push(v->server->context, &v->touches, first);
}

/* Seats come first, from the top down: then a parent is always in its place, and no move goes into itself. */
static bool touch_before(const void *left, const void *right, void *user) {
    (void)user;
    const touch *a = left;
    const touch *b = right;
    return !a->field && (b->field || vd_record_depth(a->record) < vd_record_depth(b->record));
}

static void tell(verdict *v, vd_notice notice) {
    notice.sequence = v->server->ledger.sequence + 1;
    vd_notice_write(notice, &v->items);
}

/* Tells whoever wrote `value`, where the author had not seen that. */
static void tell_if_unseen(verdict *v, uint64_t cause, const vd_record *record, const char *key, const char *value) {
    const vd_writer *writer = vd_register_writer(&v->server->known, record->id, key ? key : "");
    if (writer && writer->author && writer->author != v->author.identity && writer->sequence > v->base)
        tell(v, (vd_notice){0, writer->author, cause, 0, record->id, key, value, v->author.name});
}

static void tell_author_of_tombstone(verdict *v, const vd_record *record, const char *key, const char *value) {
    tell(v, (vd_notice){0, v->author.identity, VDES_LOSS_DELETED, 0, record->id, key, value, "someone else"});
}

static void write_seat(verdict *v, const vd_record *record, const vd_seat *old) {
    const vd_seat *seat = record->seat;
    bool renamed = old && strcmp(old->name, seat->name) != 0;
    if (old && !renamed && old->parent == seat->parent && old->deleted == seat->deleted &&
        strcmp(old->position, seat->position) == 0)
        return;
    vd_seat_item item = vd_seat_item_of(record);
    if (renamed) item.flags |= VD_SEAT_RENAMED;
    vd_seat_item_write(item, &v->items);
    if (!old) return;
    if (renamed && old->deleted && seat->deleted) {
        tell_author_of_tombstone(v, record, NULL, seat->name);
    } else if (seat->deleted && !old->deleted) {
        tell_if_unseen(v, VDES_LOSS_DELETED, record, NULL, old->name);
        for (const vd_field *field = record->fields; field; field = field->next)
            tell_if_unseen(v, VDES_LOSS_DELETED, record, field->key, field->text);
    } else if (renamed) {
        tell_if_unseen(v, VDES_LOSS_OVERWRITTEN, record, NULL, old->name);
    }
}

static void write_key(verdict *v, const touch *t) {
    const vd_field *field = t->field;
    if (vd_texts_equal(t->old, field->text)) return;
    vd_set_item_write((vd_set_item){t->record->id, t->authored ? 0 : VD_SET_RESPELLED, field->key, field->text},
                      &v->items);
    if (!t->authored) return;
    tell_if_unseen(v, VDES_LOSS_OVERWRITTEN, t->record, field->key, t->old);
    if (t->record->seat->deleted && vd_map_get(&v->touch_indices, (uintptr_t)t->record) == VDES_NO_INDEX)
        tell_author_of_tombstone(v, t->record, field->key, field->text);
}

static vdes_status write_effect(verdict *v, vdes_error *error) {
    const vd_model *model = v->server->ledger.model;
    for (size_t i = vd_first_open_step(model); i < model->journal.count; i++)
        if (!note_step(v, &model->journal.items[i])) return vd_fail_memory(error);
    if (!vd_sort(model->context, v->touches.items, v->touches.count, sizeof(touch), touch_before, NULL))
        return vd_fail_memory(error);
    for (size_t i = 0; i < v->touches.count; i++) {
        const touch *t = &v->touches.items[i];
        if (t->field)
            write_key(v, t);
        else
            write_seat(v, t->record, t->old);
    }
    return VDES_OK;
}

static void write_file(verdict *v, const char *name, const vd_blob *blob) {
    if (vd_file_table_find(&v->server->ledger.files, name) != blob) vd_file_item_write(name, blob, &v->items);
}

static vdes_status write_proposed_files(verdict *v, vd_wire items, vdes_error *error) {
    for (vd_frame item; vd_wire_frame(&items, &item);) {
        if (item.type != VD_FRAME_FILE) continue;
        const char *name;
        vd_blob *blob;
        VD_TRY(vd_file_item_read(item.body, &v->server->blobs, &name, &blob, error));
        const vd_blob *present = vd_file_table_find(&v->server->ledger.files, name);
        if (present && present != blob)
            return vd_fail(error, VDES_ERROR_MODEL, "someone else has shared another file as `%s`", name);
        write_file(v, name, blob);
    }
    return VDES_OK;
}

static vdes_status enter(verdict *v, vdes_error *error) {
    vd_text message = {.context = v->server->context};
    size_t start = vd_frame_open(&message, VD_FRAME_ENTRY);
    vd_put_number(&message, v->server->ledger.sequence + 1);
    vd_put_number(&message, v->author.identity);
    vd_put_number(&message, v->number);
    if (v->items.size) vd_text_bytes(&message, v->items.data, v->items.size);
    vd_frame_close(&message, start);
    vdes_status status = VDES_OK;
    if (message.failed || v->items.failed)
        status = vd_fail_memory(error);
    else if (message.size > VD_LONGEST_FROM_SERVER)
        status = vd_fail(error, VDES_ERROR_LIMIT, "the transaction changes too much at once");
    else
        status = vd_server_enter(v->server, (vd_span){message.data, message.size}, true, error);
    vd_text_free(&message);
    return status;
}

static void free_verdict(verdict *v) {
    vd_array_free(v->server->context, &v->touches);
    vd_map_free(v->server->context, &v->touch_indices);
    vd_text_free(&v->items);
}

static vdes_status accept(verdict *v, vd_wire items, vdes_error *error) {
    vd_model *model = v->server->ledger.model;
    VD_TRY(vd_model_begin(model, error));
    vdes_status status = vd_proposal_apply(model, items, error);
    if (status == VDES_OK) status = write_effect(v, error);
    vd_model_rollback(model);
    VD_TRY(status);
    VD_TRY(write_proposed_files(v, items, error));
    return enter(v, error);
}

vdes_status vd_server_judge(vdes_server *server, vd_author author, vd_wire proposal, vdes_error *error) {
    verdict v = {server, author, .number = vd_wire_number(&proposal), .items.context = server->context};
    v.base = vd_wire_number(&proposal);
    VD_TRY(vd_wire_check(&proposal, error));
    if (v.number <= vd_register_last_number(&server->known, author.identity)) return VDES_OK;
    /* The lines of the server's own file would mean nothing to the author. */
    vd_model *model = server->ledger.model;
    vd_source *source = model->source;
    model->source = NULL;
    vdes_error reason;
    vdes_status status = accept(&v, proposal, &reason);
    model->source = source;
    if (status == VDES_ERROR_MEMORY) {
        status = vd_fail_memory(error);
    } else if (status != VDES_OK) {
        vd_text_cut(&v.items, 0);
        tell(&v, (vd_notice){0, author.identity, VDES_LOSS_REFUSED, v.number, 0, NULL, NULL, reason.message});
        status = enter(&v, error);
    }
    free_verdict(&v);
    return status;
}

static vdes_status write_named_files(verdict *v, const vdes_resolver *resolver, const vdes_progress *progress,
                                     vdes_error *error) {
    vd_ledger *ledger = &v->server->ledger;
    vd_gathering gathering = {.blobs = ledger->blobs, .resolver = resolver};
    vdes_status status = VDES_OK;
    for (const vd_record *record = ledger->model->top; status == VDES_OK && record;
         record = vd_record_following(record)) {
        const char *name = vd_record_file(record);
        if (name) status = vd_gather_file(&gathering, name, progress, error);
        if (status == VDES_OK || status == VDES_ERROR_MEMORY || status == VDES_ERROR_CANCELLED) continue;
        /* A file that a client shared, or merely named, need not be in the server's folder. */
        if (vd_map_get(&v->touch_indices, (uintptr_t)vd_store_field(record, vd_span_of("file"))) == VDES_NO_INDEX)
            status = VDES_OK;
        else
            vd_record_locate(record, "file", error);
    }
    for (size_t i = 0; i < gathering.found.all.count; i++)
        write_file(v, gathering.found.all.items[i].name, gathering.found.all.items[i].blob);
    vd_file_table_free(ledger->context, &gathering.found);
    return status;
}

vdes_status vdes_server_read(vdes_server *server, const char *name, const void *bytes, uint64_t size, uint64_t base,
                             const vdes_resolver *resolver, const vdes_progress *progress, vdes_error *error) {
    VD_REQUIRE(server, error);
    if (size) VD_REQUIRE(bytes, error);
    vd_model *model = server->ledger.model;
    VD_TRY(vd_model_begin(model, error));
    verdict v = {
        server, {0, "the server"}, .base = base ? base : server->ledger.sequence, .items.context = server->context};
    vd_monitor monitor = {.progress = progress};
    vdes_status status = vd_model_read(model, name, vd_wire_rest(vd_wire_of(bytes, (size_t)size)), &monitor, error);
    if (status == VDES_OK) status = vd_proposal_verify(model, error);
    if (status == VDES_OK) status = write_effect(&v, error);
    if (status == VDES_OK) status = write_named_files(&v, resolver, progress, error);
    /* The file's layout outlives the trial. */
    vd_source *layout = status == VDES_OK ? model->source : NULL;
    if (layout) model->source = NULL;
    vd_model_rollback(model);
    if (status == VDES_OK && (v.items.size || v.items.failed)) status = enter(&v, error);
    vd_source_destroy(status == VDES_OK ? model->source : layout);
    if (status == VDES_OK) model->source = layout;
    free_verdict(&v);
    return status;
}

#include "sync/ledger.h"

#include <string.h>

#include "prototype/prototype.h"
#include "record/log.h"

vdes_status vd_ledger_init(vd_ledger *ledger, vd_blobs *blobs, vdes_error *error) {
    *ledger = (vd_ledger){.context = blobs->context, .blobs = blobs};
    return vd_prototype_create_model(ledger->context, 1, &ledger->model, error);
}

void vd_ledger_free(vd_ledger *ledger) {
    for (size_t i = 0; i < ledger->files.all.count; i++) ledger->files.all.items[i].blob->name_count--;
    vd_file_table_free(ledger->context, &ledger->files);
    vd_model_destroy(ledger->model);
    ledger->model = NULL;
}

vd_entry vd_entry_read(vd_wire body) {
    vd_entry entry = {.sequence = vd_wire_number(&body)};
    entry.author = vd_wire_number(&body);
    entry.number = vd_wire_number(&body);
    entry.items = body;
    return entry;
}

vd_seat_item vd_seat_item_of(const vd_record *record) {
    const vd_seat *seat = record->seat;
    return (vd_seat_item){record->id,         seat->parent->id, seat->deleted ? VD_SEAT_DELETED : 0,
                          record->class_name, seat->name,       seat->position};
}

vd_seat_item vd_seat_item_read(vd_wire *item) {
    vd_seat_item seat = {.record = vd_wire_number(item)};
    seat.parent = vd_wire_number(item);
    seat.flags = vd_wire_number(item);
    seat.class_name = vd_wire_text(item);
    seat.name = vd_wire_text(item);
    seat.position = vd_wire_text(item);
    return seat;
}

void vd_seat_item_write(vd_seat_item seat, vd_text *out) {
    size_t start = vd_frame_open(out, VD_FRAME_SEAT);
    vd_put_number(out, seat.record);
    vd_put_number(out, seat.parent);
    vd_put_number(out, seat.flags);
    vd_put_text(out, seat.class_name);
    vd_put_text(out, seat.name);
    vd_put_text(out, seat.position);
    vd_frame_close(out, start);
}

vd_set_item vd_set_item_read(vd_wire *item) {
    vd_set_item set = {.record = vd_wire_number(item)};
    set.flags = vd_wire_number(item);
    set.key = vd_wire_text(item);
    set.text = vd_wire_optional_text(item);
    return set;
}

void vd_set_item_write(vd_set_item set, vd_text *out) {
    size_t start = vd_frame_open(out, VD_FRAME_SET);
    vd_put_number(out, set.record);
    vd_put_number(out, set.flags);
    vd_put_text(out, set.key);
    vd_put_text(out, set.text);
    vd_frame_close(out, start);
}

vd_notice vd_notice_read(vd_wire *item) {
    vd_notice notice = {.sequence = vd_wire_number(item)};
    notice.client = vd_wire_number(item);
    notice.cause = vd_wire_number(item);
    notice.number = vd_wire_number(item);
    notice.record = vd_wire_number(item);
    notice.key = vd_wire_optional_text(item);
    notice.value = vd_wire_optional_text(item);
    notice.reason = vd_wire_text(item);
    return notice;
}

void vd_notice_write(vd_notice notice, vd_text *out) {
    size_t start = vd_frame_open(out, VD_FRAME_NOTICE);
    const uint64_t numbers[] = {notice.sequence, notice.client, notice.cause, notice.number, notice.record};
    for (size_t i = 0; i < VD_COUNT(numbers); i++) vd_put_number(out, numbers[i]);
    vd_put_text(out, notice.key);
    vd_put_text(out, notice.value);
    vd_put_text(out, notice.reason);
    vd_frame_close(out, start);
}

size_t vd_record_depth(const vd_record *record) {
    size_t depth = 0;
    for (; record->seat->parent; record = record->seat->parent) depth++;
    return depth;
}

static vdes_status merge_seat(vd_model *model, vdes_change change, int32_t kind, vdes_error *error) {
    /* Each kind of change is logged with its own fields alone. */
    vdes_change part = {.kind = kind, .record = change.record};
    if (kind == VDES_CHANGE_CREATE) part.key = change.key;
    if (kind == VDES_CHANGE_CREATE || kind == VDES_CHANGE_RENAME) part.after = change.after;
    if (kind == VDES_CHANGE_CREATE || kind == VDES_CHANGE_MOVE) {
        part.parent = change.parent;
        part.position = change.position;
    }
    model->renames_verbatim = true;
    vdes_status status = vd_model_merge(model, &part, error);
    model->renames_verbatim = false;
    return status;
}

vdes_status vd_seat_item_apply(vd_model *model, vd_seat_item seat, vdes_error *error) {
    bool deleted = seat.flags & VD_SEAT_DELETED;
    vdes_change change = {
        .record = seat.record, .parent = seat.parent, .key = seat.class_name, .position = seat.position};
    if (!seat.record || !vd_store_record(model, seat.record)) {
        /* A tombstone takes its name once it is one, as the living may have used up the room for namesakes. */
        change.after = deleted ? "_" : seat.name;
        VD_TRY(merge_seat(model, change, VDES_CHANGE_CREATE, error));
    }
    const vd_record *record = vd_store_record(model, seat.record);
    if (!vd_name_equal(record->class_name, seat.class_name))
        return vd_fail(error, VDES_ERROR_MODEL, "the id of the %s `%s` is that of a %s in the shared model; join anew",
                       record->class_name, vd_record_path(record).text, seat.class_name);
    change.after = seat.name;
    if (deleted) VD_TRY(merge_seat(model, change, VDES_CHANGE_DELETE, error));
    VD_TRY(merge_seat(model, change, VDES_CHANGE_RENAME, error));
    if (record->seat->parent->id != seat.parent || strcmp(record->seat->position, seat.position) != 0)
        VD_TRY(merge_seat(model, change, VDES_CHANGE_MOVE, error));
    return deleted ? VDES_OK : merge_seat(model, change, VDES_CHANGE_RESTORE, error);
}

vdes_status vd_set_item_apply(vd_model *model, vd_set_item set, vdes_error *error) {
    vdes_change change = {.kind = VDES_CHANGE_SET, .record = set.record, .key = set.key, .after = set.text};
    return vd_model_merge(model, &change, error);
}

static vdes_status apply_item(vd_ledger *ledger, vd_frame *item, vdes_error *error) {
    if (item->type == VD_FRAME_SEAT) {
        vd_seat_item seat = vd_seat_item_read(&item->body);
        VD_TRY(vd_wire_check(&item->body, error));
        return vd_seat_item_apply(ledger->model, seat, error);
    }
    if (item->type == VD_FRAME_SET) {
        vd_set_item set = vd_set_item_read(&item->body);
        VD_TRY(vd_wire_check(&item->body, error));
        return vd_set_item_apply(ledger->model, set, error);
    }
    if (item->type == VD_FRAME_FILE) {
        const char *name;
        vd_blob *blob;
        VD_TRY(vd_file_item_read(item->body, ledger->blobs, &name, &blob, error));
        return vd_file_table_need(ledger->context, &ledger->files, name) ? VDES_OK : vd_fail_memory(error);
    }
    bool is_callers = item->type == VD_FRAME_NOTICE || item->type == VD_FRAME_WRITER || item->type == VD_FRAME_CLIENT;
    return is_callers ? VDES_OK : vd_frame_skip(item, error);
}

/* The items are checked and their names are in the table, so this cannot fail. */
static void bind_files(vd_ledger *ledger, vd_wire items) {
    for (vd_frame item; vd_wire_frame(&items, &item);) {
        const char *name;
        vd_blob *blob;
        if (item.type != VD_FRAME_FILE || vd_file_item_read(item.body, ledger->blobs, &name, &blob, NULL) != VDES_OK)
            continue;
        vd_named_file *file = vd_file_table_need(ledger->context, &ledger->files, name);
        if (file->blob) file->blob->name_count--;
        file->blob = blob;
        blob->name_count++;
    }
}

static vdes_status apply_items(vd_ledger *ledger, vd_wire items, vdes_error *error) {
    vd_model *model = ledger->model;
    size_t file_count = ledger->files.all.count;
    VD_TRY(vd_model_begin(model, error));
    vdes_status status = VDES_OK;
    vd_wire rest = items;
    for (vd_frame item; status == VDES_OK && vd_wire_frame(&rest, &item);) status = apply_item(ledger, &item, error);
    if (status == VDES_OK) status = vd_wire_check(&rest, error);
    /* Nothing here is ever undone, and a log would grow for as long as the server runs. */
    while (model->log.count) vd_free(ledger->context, model->log.items[--model->log.count]);
    if (status == VDES_OK) status = vd_model_commit(model, NULL, error);
    if (status == VDES_OK) {
        bind_files(ledger, items);
    } else {
        vd_model_rollback(model);
        vd_file_table_cut(ledger->context, &ledger->files, file_count);
    }
    return status;
}

/* FNV-1a, carried on from entry to entry. */
static uint64_t extend_chain(uint64_t chain, vd_wire entry) {
    for (const char *at = entry.at; at < entry.end; at++) chain = (chain ^ (unsigned char)*at) * 0x100000001B3U;
    return chain;
}

vdes_status vd_ledger_apply(vd_ledger *ledger, vd_wire entry, vdes_error *error) {
    vd_entry head = vd_entry_read(entry);
    VD_TRY(vd_wire_check(&head.items, error));
    if (head.sequence != ledger->sequence + 1 || !head.sequence)
        return vd_fail(error, VDES_ERROR_FORMAT, "entry %llu cannot follow entry %llu",
                       (unsigned long long)head.sequence, (unsigned long long)ledger->sequence);
    VD_TRY(apply_items(ledger, head.items, error));
    ledger->sequence++;
    ledger->chain = extend_chain(ledger->chain, entry);
    return VDES_OK;
}

vd_wire vd_snapshot_items(vd_wire snapshot) {
    return vd_entry_read(snapshot).items; /* Three numbers lead both. */
}

vdes_status vd_ledger_load(vd_ledger *ledger, vd_wire snapshot, vdes_error *error) {
    vd_ledger loaded;
    VD_TRY(vd_ledger_init(&loaded, ledger->blobs, error));
    loaded.identity = vd_wire_number(&snapshot);
    loaded.sequence = vd_wire_number(&snapshot);
    loaded.chain = vd_wire_number(&snapshot);
    vdes_status status = apply_items(&loaded, snapshot, error);
    vd_ledger_free(status == VDES_OK ? ledger : &loaded);
    if (status == VDES_OK) *ledger = loaded;
    return status;
}

size_t vd_ledger_open_snapshot(const vd_ledger *ledger, vd_text *out) {
    size_t start = vd_frame_open(out, VD_FRAME_SNAPSHOT);
    vd_put_number(out, ledger->identity);
    vd_put_number(out, ledger->sequence);
    vd_put_number(out, ledger->chain);
    const vd_record *top = ledger->model->top;
    for (const vd_record *record = top->first; record; record = vd_store_walk(record, top)) {
        vd_seat_item_write(vd_seat_item_of(record), out);
        for (const vd_field *field = record->fields; field; field = field->next)
            if (field->text) vd_set_item_write((vd_set_item){record->id, 0, field->key, field->text}, out);
    }
    for (size_t i = 0; i < ledger->files.all.count; i++)
        vd_file_item_write(ledger->files.all.items[i].name, ledger->files.all.items[i].blob, out);
    return start;
}

/* Between a client's prototype and its ledger: edits one way, and the confirmed state the other. */
#include <string.h>

#include "base/context.h"
#include "base/sort.h"
#include "prototype/prototype.h"
#include "record/log.h"
#include "sync/client.h"
#include "sync/proposal.h"

static bool add_id(vdes_context *context, vd_id_set *set, uint64_t id) {
    if (vd_map_get(&set->listed, id) != VDES_NO_INDEX) return true;
    return vd_array_push(context, &set->ids, id) && vd_map_put(context, &set->listed, id, 0);
}

static void free_ids(vdes_context *context, vd_id_set *set) {
    vd_array_free(context, &set->ids);
    vd_map_free(context, &set->listed);
}

bool vd_client_unsettle(vdes_client *client, uint64_t id) {
    return add_id(client->context, &client->unsettled, id);
}

static bool restores_unshared(const vdes_client *client, const vdes_change *change) {
    return change->kind == VDES_CHANGE_RESTORE && !vd_store_record(client->ledger.model, change->record);
}

/* Finds the files that an edit names and the shared model lacks. One that cannot be read leaves its feature failed. */
static vdes_status gather_files(vdes_client *client, size_t end, vd_gathering *gathering, const vdes_progress *progress,
                                vdes_error *error) {
    const vd_model *model = client->prototype->model;
    for (size_t i = client->captured; i < end; i++) {
        const vdes_change *change = vd_model_log_entry(model, i);
        bool names_file = change->kind == VDES_CHANGE_SET && strcmp(change->key, "file") == 0;
        if (!names_file && !restores_unshared(client, change)) continue;
        const char *name = vd_record_file(vd_store_record(model, change->record));
        vdes_error cause;
        vdes_status status = name ? vd_gather_file(gathering, name, progress, &cause) : VDES_OK;
        if (status == VDES_ERROR_MEMORY || status == VDES_ERROR_CANCELLED)
            return vd_fail(error, status, "%s", cause.message);
    }
    return VDES_OK;
}

static vdes_status offer_files(vdes_client *client, size_t end, vd_text *items, const vdes_progress *progress,
                               vdes_error *error) {
    vd_gathering gathering = {.blobs = &client->blobs, .known = &client->ledger.files, .resolver = &client->resolver};
    vdes_status status = gather_files(client, end, &gathering, progress, error);
    for (size_t i = 0; status == VDES_OK && i < gathering.found.all.count; i++) {
        const vd_named_file *found = &gathering.found.all.items[i];
        vd_named_file *offered = vd_file_table_need(client->context, &client->offered, found->name);
        vd_file_item_write(found->name, found->blob, items);
        if (offered) offered->blob = found->blob;
        if (!offered || items->failed) status = vd_fail_memory(error);
    }
    vd_file_table_free(client->context, &gathering.found);
    return status;
}

/* The records that the transactions on their way create, and those of the log up to `end`. */
static bool list_created(const vdes_client *client, size_t end, vd_id_set *created) {
    bool done = true;
    for (size_t i = 0; i < client->pending.count; i++) {
        vd_wire items = vd_wire_of(client->pending.items[i].items.data, client->pending.items[i].items.size);
        for (vd_frame item; done && vd_wire_frame(&items, &item);) {
            vdes_change change = item.type == VD_FRAME_CHANGE ? vd_change_item_read(&item.body) : (vdes_change){0};
            done = change.kind != VDES_CHANGE_CREATE || add_id(client->context, created, change.record);
        }
    }
    for (size_t i = client->captured; done && i < end; i++) {
        const vdes_change *change = vd_model_log_entry(client->prototype->model, i);
        done = change->kind != VDES_CHANGE_CREATE || add_id(client->context, created, change->record);
    }
    return done;
}

/* Parents first. */
static bool introduce(const vdes_client *client, const vd_record *record, vd_id_set *created, vd_text *items) {
    if (!record->seat->parent || vd_store_record(client->ledger.model, record->id) ||
        vd_map_get(&created->listed, record->id) != VDES_NO_INDEX)
        return true;
    if (!introduce(client, record->seat->parent, created, items)) return false;
    vd_proposal_write_tombstone(record, items);
    return add_id(client->context, created, record->id);
}

/* A record whose making was refused is a tombstone here and unknown to the server, which must hear of it before a
 * second try can restore it. */
static vdes_status introduce_restored(const vdes_client *client, size_t end, vd_text *items, vdes_error *error) {
    const vd_model *model = client->prototype->model;
    vd_id_set created = {0};
    bool is_listed = false;
    bool done = true;
    for (size_t i = client->captured; done && i < end; i++) {
        const vdes_change *change = vd_model_log_entry(model, i);
        if (!restores_unshared(client, change)) continue;
        done = (is_listed || list_created(client, end, &created)) &&
               introduce(client, vd_store_record(model, change->record), &created, items);
        is_listed = true;
    }
    free_ids(client->context, &created);
    return done ? VDES_OK : vd_fail_memory(error);
}

static vdes_status capture_transaction(vdes_client *client, size_t end, const vdes_progress *progress,
                                       vdes_error *error) {
    const vd_model *model = client->prototype->model;
    for (size_t i = client->captured; i < end; i++) {
        const vdes_change *change = vd_model_log_entry(model, i);
        if (!vd_client_unsettle(client, change->record)) return vd_fail_memory(error);
        /* The log does not say which references it respelled. */
        client->all_unsettled |= change->kind == VDES_CHANGE_RENAME;
    }
    vd_pending pending = {client->last_number + 1, client->base, {.context = client->context}, false};
    vdes_status status = introduce_restored(client, end, &pending.items, error);
    if (status == VDES_OK) status = vd_proposal_write(model, client->captured, end, &pending.items, error);
    if (status == VDES_OK) status = offer_files(client, end, &pending.items, progress, error);
    if (status == VDES_OK && !vd_array_push(client->context, &client->pending, pending)) status = vd_fail_memory(error);
    if (status == VDES_OK)
        client->last_number++;
    else
        vd_text_free(&pending.items);
    return status;
}

vdes_status vd_client_capture(vdes_client *client, const vdes_progress *progress, vdes_error *error) {
    const vd_model *model = client->prototype->model;
    size_t count = vd_model_log_count(model);
    while (client->captured < count) {
        uint64_t transaction = vd_model_log_entry(model, client->captured)->transaction;
        size_t end = client->captured + 1;
        while (end < count && vd_model_log_entry(model, end)->transaction == transaction) end++;
        VD_TRY(capture_transaction(client, end, progress, error));
        client->captured = end;
    }
    client->base = client->shown;
    return VDES_OK;
}

void vdes_client_backdate(vdes_client *client, uint64_t sequence) {
    if (client && sequence < client->base) client->base = sequence;
}

void vd_client_confirm(vdes_client *client, uint64_t number) {
    vd_pending *pending = client->pending.items;
    size_t count = 0;
    while (count < client->pending.count && pending[count].number <= number) vd_text_free(&pending[count++].items);
    if (!count) return;
    client->pending.count -= count;
    memmove(pending, pending + count, client->pending.count * sizeof *pending);
    client->link.sent_count -= count < client->link.sent_count ? count : client->link.sent_count;
    client->is_behind = true;
}

/* One that the server is going to refuse is left out of the picture. */
static vdes_status try_pending(vdes_client *client, vd_id_set *touched, vdes_error *error) {
    vd_model *model = client->ledger.model;
    for (size_t i = 0; i < client->pending.count; i++) {
        const vd_text *items = &client->pending.items[i].items;
        VD_TRY(vd_model_begin(model, error));
        vdes_status status = vd_proposal_apply(model, vd_wire_of(items->data, items->size), NULL);
        if (status == VDES_OK) status = vd_model_commit(model, NULL, NULL);
        if (status != VDES_OK) vd_model_rollback(model);
        if (status == VDES_ERROR_MEMORY) return vd_fail_memory(error);
    }
    for (size_t i = 0; i < model->journal.count; i++) {
        const vd_step *step = &model->journal.items[i];
        if ((step->kind == VD_STEP_SEAT || step->kind == VD_STEP_TEXT) &&
            !(add_id(client->context, touched, step->record->id) && vd_client_unsettle(client, step->record->id)))
            return vd_fail_memory(error);
    }
    return VDES_OK;
}

static bool unsettle_all(vdes_client *client, const vd_model *model) {
    for (const vd_record *record = model->top->first; record; record = vd_store_walk(record, model->top))
        if (!vd_client_unsettle(client, record->id)) return false;
    return true;
}

static bool is_shallower(const void *left, const void *right, void *model) {
    const vd_record *a = vd_store_record(model, *(const uint64_t *)left);
    const vd_record *b = vd_store_record(model, *(const uint64_t *)right);
    return (a ? vd_record_depth(a) : 0) < (b ? vd_record_depth(b) : 0);
}

static vdes_status copy_record(const vd_model *from, vd_model *to, uint64_t id, vdes_error *error) {
    const vd_record *record = vd_store_record(from, id);
    if (!record) {
        vdes_change deletion = {.kind = VDES_CHANGE_DELETE, .record = id};
        return vd_store_record(to, id) ? vd_model_merge(to, &deletion, error) : VDES_OK;
    }
    if (!vd_store_record(to, id) && !record->seat->deleted && vd_class_is_unknown(record->type) &&
        !vd_class_is_unknown(record->seat->parent->type))
        vd_warn(to->context, "%s %s: the class is not known to this release, so the record is kept but has no effect",
                record->class_name, vd_record_path(record).text);
    VD_TRY(vd_seat_item_apply(to, vd_seat_item_of(record), error));
    for (const vd_field *field = vd_store_record(to, id)->fields; field; field = field->next)
        if (!vd_record_has(record, field->key))
            VD_TRY(vd_set_item_apply(to, (vd_set_item){id, 0, field->key, NULL}, error));
    for (const vd_field *field = record->fields; field; field = field->next)
        if (field->text) VD_TRY(vd_set_item_apply(to, (vd_set_item){id, 0, field->key, field->text}, error));
    return VDES_OK;
}

/* A part keeps its mesh for as long as the file's name stays, so it is built once without. */
static vdes_status forget_meshes(vdes_client *client, const vdes_progress *progress, vdes_error *error) {
    vd_model *model = client->prototype->model;
    for (const vd_record *record = model->top; record; record = vd_record_following(record)) {
        if (!vd_record_file(record)) continue;
        if (!vd_client_unsettle(client, record->id)) return vd_fail_memory(error);
        VD_TRY(vd_set_item_apply(model, (vd_set_item){record->id, 0, "file", NULL}, error));
    }
    return vdes_prototype_rebuild(client->prototype, progress, error);
}

static vdes_status copy_unsettled(vdes_client *client, const vdes_progress *progress, vdes_error *error) {
    vd_model *from = client->ledger.model;
    vd_model *to = client->prototype->model;
    if (client->files_changed) VD_TRY(forget_meshes(client, progress, error));
    if (client->all_unsettled && !(unsettle_all(client, from) && unsettle_all(client, to)))
        return vd_fail_memory(error);
    vd_id_set *set = &client->unsettled;
    if (!vd_sort(client->context, set->ids.items, set->ids.count, sizeof(uint64_t), is_shallower, from))
        return vd_fail_memory(error);
    for (size_t i = 0; i < set->ids.count; i++) VD_TRY(copy_record(from, to, set->ids.items[i], error));
    return VDES_OK;
}

static vdes_status merge_into_prototype(vdes_client *client, const vdes_progress *progress, vdes_error *error) {
    VD_TRY(vdes_prototype_begin(client->prototype, error));
    client->prototype->keeps_failed = true;
    client->is_merging = true;
    vdes_status status = copy_unsettled(client, progress, error);
    status = vd_prototype_end_edit(client->prototype, status, NULL, progress, error);
    client->is_merging = false;
    return status;
}

vdes_status vd_client_rebase(vdes_client *client, const vdes_progress *progress, vdes_error *error) {
    VD_TRY(vd_model_begin(client->ledger.model, error));
    vd_id_set touched = {0};
    vdes_status status = try_pending(client, &touched, error);
    if (status == VDES_OK) status = merge_into_prototype(client, progress, error);
    vd_model_rollback(client->ledger.model);
    free_ids(client->context, status == VDES_OK ? &client->unsettled : &touched);
    VD_TRY(status);
    client->unsettled = touched;
    client->captured = vd_model_log_count(client->prototype->model);
    client->base = client->shown = client->ledger.sequence;
    client->all_unsettled = client->is_behind = client->files_changed = false;
    if (!client->pending.count) vd_file_table_cut(client->context, &client->offered, 0);
    return VDES_OK;
}

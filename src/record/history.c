/* Transactions, the change log that they form, undo and redo. */
#include <string.h>

#include "record/log.h"
#include "record/store.h"

vdes_status vd_model_begin(vd_model *model, vdes_error *error) {
    if (!model->savepoints.count) model->tally.purpose = VD_PURPOSE_EDIT;
    return vd_array_push(model->context, &model->savepoints, vd_journal_mark(model)) ? VDES_OK : vd_fail_memory(error);
}

void vd_model_rollback(vd_model *model) {
    vd_journal_rewind(model, model->savepoints.items[--model->savepoints.count]);
}

bool vd_model_is_evaluated(const vd_model *model) {
    return model->tally.evaluated == model->journal.count;
}

size_t vd_model_depth(const vd_model *model) {
    return model->savepoints.count;
}

/* Room is reserved. */
static void update_history(vd_model *model, size_t transaction, bool is_empty) {
    vd_purpose purpose = model->tally.purpose;
    if (purpose == VD_PURPOSE_UNDO) model->undoable.count--;
    if (purpose == VD_PURPOSE_REDO) model->redoable.count--;
    if (is_empty || purpose == VD_PURPOSE_LOAD) return;
    if (purpose == VD_PURPOSE_MERGE) {
        model->merged_until = transaction + 1;
        return;
    }
    if (purpose == VD_PURPOSE_EDIT) model->redoable.count = 0;
    vd_history *history = purpose == VD_PURPOSE_UNDO ? &model->redoable : &model->undoable;
    history->items[history->count++] = transaction;
}

static vdes_status close_transaction(vd_model *model, const char *label, vdes_error *error) {
    VD_TRY(vd_model_evaluate(model, error));
    vdes_context *context = model->context;
    size_t first = model->savepoints.items[0].changes;
    size_t index = model->transactions.count;
    vd_transaction transaction = {first, model->log.count - first, NULL};
    if (transaction.count) {
        if (!vd_array_reserve(context, &model->transactions, index + 1) ||
            !vd_array_reserve(context, &model->undoable, model->undoable.count + 1) ||
            !vd_array_reserve(context, &model->redoable, model->redoable.count + 1))
            return vd_fail_memory(error);
        transaction.label = vd_duplicate_text(context, label, strlen(label));
        if (!transaction.label) return vd_fail_memory(error);
        model->transactions.items[model->transactions.count++] = transaction;
    }
    int32_t origin = model->tally.purpose == VD_PURPOSE_LOAD ? VDES_ORIGIN_LOADED : VDES_ORIGIN_LOCAL;
    if (model->tally.purpose == VD_PURPOSE_MERGE) origin = VDES_ORIGIN_MERGED;
    for (size_t i = first; i < model->log.count; i++) {
        model->log.items[i]->transaction = index + 1;
        model->log.items[i]->origin = origin;
    }
    update_history(model, index, !transaction.count);
    vd_journal_forget(model);
    return VDES_OK;
}

vdes_status vd_model_commit(vd_model *model, const char *label, vdes_error *error) {
    if (model->tally.purpose == VD_PURPOSE_UNDO || model->tally.purpose == VD_PURPOSE_REDO)
        label = vd_model_history_label(model, model->tally.purpose == VD_PURPOSE_REDO);
    if (model->savepoints.count == 1) VD_TRY(close_transaction(model, label ? label : "", error));
    model->savepoints.count--;
    return VDES_OK;
}

size_t vd_model_log_count(const vd_model *model) {
    return model->savepoints.count ? model->savepoints.items[0].changes : model->log.count;
}

const vdes_change *vd_model_log_entry(const vd_model *model, size_t index) {
    return model->log.items[index];
}

size_t vd_model_undo_count(const vd_model *model) {
    return model->undoable.count;
}

void vd_model_count_as_merged(vd_model *model) {
    model->tally.purpose = VD_PURPOSE_MERGE;
}

const char *vd_model_history_label(const vd_model *model, bool redo) {
    const vd_history *history = redo ? &model->redoable : &model->undoable;
    return history->count ? model->transactions.items[history->items[history->count - 1]].label : NULL;
}

/* Whether what the change wrote is still there. Otherwise someone else wrote later, and their edit stands. */
static bool still_stands(const vd_model *model, const vdes_change *change) {
    const vd_record *record = vd_store_record(model, change->record);
    if (change->kind == VDES_CHANGE_RENAME) return strcmp(record->seat->name, change->after) == 0;
    if (change->kind == VDES_CHANGE_MOVE) return strcmp(record->seat->position, change->position) == 0;
    if (change->kind != VDES_CHANGE_SET) return true;
    const char *text = vd_store_field(record, vd_span_of(change->key))->text;
    /* Renaming there and back gives references the letter case of the name. */
    return text && change->after ? vd_name_equal(text, change->after) : text == change->after;
}

static vdes_change inverse_of(const vdes_change *change) {
    vdes_change inverse = {.kind = change->kind, .record = change->record};
    if (change->kind == VDES_CHANGE_SET || change->kind == VDES_CHANGE_RENAME) {
        inverse.key = change->key;
        inverse.after = change->before;
    } else if (change->kind == VDES_CHANGE_MOVE) {
        inverse.parent = change->old_parent;
        inverse.position = change->before;
    } else {
        inverse.kind = change->kind == VDES_CHANGE_DELETE ? VDES_CHANGE_RESTORE : VDES_CHANGE_DELETE;
    }
    return inverse;
}

vdes_status vd_model_revert(vd_model *model, bool redo, bool *merged_since, vdes_error *error) {
    const vd_history *history = redo ? &model->redoable : &model->undoable;
    if (!history->count) return vd_fail(error, VDES_ERROR_NOT_FOUND, "there is nothing to %s", redo ? "redo" : "undo");
    size_t index = history->items[history->count - 1];
    vd_transaction transaction = model->transactions.items[index];
    *merged_since = model->merged_until > index;
    model->tally.purpose = redo ? VD_PURPOSE_REDO : VD_PURPOSE_UNDO;
    for (size_t i = transaction.count; i--;) {
        const vdes_change *change = model->log.items[transaction.first + i];
        if (!*merged_since || still_stands(model, change))
            VD_TRY(vd_change_apply(model, inverse_of(change), NULL, error));
    }
    return VDES_OK;
}

vdes_status vd_model_merge(vd_model *model, const vdes_change *change, vdes_error *error) {
    model->tally.purpose = VD_PURPOSE_MERGE;
    return vd_change_apply(model, *change, NULL, error);
}

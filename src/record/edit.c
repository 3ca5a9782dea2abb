/* Local edits: each checks what a person can get wrong, and turns into entries of the change log. */
#include <string.h>

#include "record/lookup.h"
#include "record/scan.h"
#include "record/source.h"
#include "record/store.h"

static vdes_status settle(vd_model *model, vd_savepoint start, vdes_status status) {
    if (status != VDES_OK) vd_journal_rewind(model, start);
    return status;
}

static uint64_t new_id(vd_model *model) {
    for (;;) {
        uint64_t id = (uint64_t)model->client << 32 | ++model->counter;
        if (id && !vd_store_record(model, id) && !vd_source_line(model->source, id)) return id;
    }
}

/* Applies a change that puts a record before `before`, or last. */
static vdes_status place(vd_model *model, vdes_change change, const vd_record *parent, const vd_record *before,
                         vdes_error *error) {
    if (before && before->seat->parent != parent)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "`%s` is in another parent", vd_record_path(before).text);
    const vd_record *previous = before ? before->previous : parent->last;
    vd_text position = {.context = model->context};
    vd_position_between(previous ? previous->seat->position : NULL, before ? before->seat->position : NULL,
                        model->client, &position);
    change.parent = parent->id;
    change.position = position.data;
    vd_savepoint start = vd_journal_mark(model);
    vdes_status status =
        position.failed ? vd_fail_memory(error) : vd_change_apply(model, change, vd_model_own(model, before), error);
    vd_text_free(&position);
    return settle(model, start, status);
}

vdes_status vd_model_add_with_id(vd_model *model, uint64_t id, const vd_record *parent, const vd_record *before,
                                 const char *class_name, const char *name, const vd_record **record,
                                 vdes_error *error) {
    vdes_change change = {
        .kind = VDES_CHANGE_CREATE, .record = id ? id : new_id(model), .key = class_name, .after = name};
    VD_TRY(place(model, change, parent, before, error));
    vd_record *made = vd_store_record(model, change.record);
    made->id_is_chosen = id != 0;
    *record = made;
    return VDES_OK;
}

vdes_status vd_model_add(vd_model *model, const vd_record *parent, const vd_record *before, const char *class_name,
                         const char *name, const vd_record **record, vdes_error *error) {
    return vd_model_add_with_id(model, 0, parent, before, class_name, name, record, error);
}

vdes_status vd_model_move(vd_model *model, const vd_record *record, const vd_record *parent, const vd_record *before,
                          vdes_error *error) {
    if (record->seat->parent == parent && (before == record || before == vd_record_next(record))) return VDES_OK;
    return place(model, (vdes_change){.kind = VDES_CHANGE_MOVE, .record = record->id}, parent, before, error);
}

static vd_span trimmed(const char *text) {
    const char *end = text + strlen(text);
    const char *start = vd_skip_spaces(text, end);
    while (end > start && strchr(" \t\r\n", end[-1])) end--;
    return (vd_span){start, (size_t)(end - start)};
}

/* Gives a value the quotes or parentheses that a line of the file would need round it. */
static void spell_value(const vd_record *record, const char *key, vd_span value, vd_text *spelled) {
    const char *end = value.data + value.size;
    const char *problem = NULL;
    const char *token_end = vd_skip_token(value.data, end, &problem);
    const vd_key *declared = vd_class_key(record->type, vd_span_of(key));
    bool has_spaces = !problem && token_end < end && vd_skip_spaces(token_end, end) > token_end;
    bool bracket = has_spaces && !(declared && (record->type->flags & VD_CLASS_ASSIGNED));
    bool quote = declared && declared->type == VD_KEY_TEXT && (problem || token_end < end) && *value.data != '"' &&
                 *value.data != '(';
    if (quote) {
        vd_write_quoted(value, spelled);
        return;
    }
    if (bracket) vd_text_char(spelled, '(');
    vd_text_bytes(spelled, value.data, value.size);
    if (bracket) vd_text_char(spelled, ')');
}

vdes_status vd_model_set(vd_model *model, const vd_record *record, const char *key, const char *text,
                         vdes_error *error) {
    vd_text spelled = {.context = model->context};
    if (text) spell_value(record, key, trimmed(text), &spelled);
    vdes_change change = {.kind = VDES_CHANGE_SET, .record = record->id, .key = key, .after = spelled.data};
    vd_savepoint start = vd_journal_mark(model);
    vdes_status status = spelled.failed ? vd_fail_memory(error) : vd_change_apply(model, change, NULL, error);
    vd_text_free(&spelled);
    return settle(model, start, status);
}

vdes_status vd_model_replace(vd_model *model, const vd_value *value, const char *text, vdes_error *error) {
    const vd_field *field = value->field;
    if (value->start == value->end || !field->text || strlen(field->text) < value->end)
        return vd_fail_at_value(error, value, VDES_ERROR_MODEL, "this item is worked out, so it cannot be set alone");
    vd_text spliced = {.context = model->context};
    vd_text_bytes(&spliced, field->text, value->start);
    vd_text_string(&spliced, text);
    vd_text_string(&spliced, field->text + value->end);
    vdes_status status =
        spliced.failed ? vd_fail_memory(error) : vd_model_set(model, field->record, field->key, spliced.data, error);
    vd_text_free(&spliced);
    return status;
}

vdes_status vd_model_assign(vd_model *model, const char *name, const char *text, vdes_error *error) {
    VD_TRY(vd_model_evaluate(model, error));
    vd_address address;
    VD_TRY(vd_model_find_key(model, name, &address, error));
    if (!trimmed(text).size && address.key->type != VD_KEY_FLAG)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "`%s` is given no value", name);
    if (!address.item) return vd_model_set(model, address.record, address.key->name, text, error);
    if (address.item->field == vd_store_field(address.record, vd_span_of(address.key->name)))
        return vd_model_replace(model, address.item, text, error);
    return vd_fail(error, VDES_ERROR_MODEL, "`%s` comes from `%s`; set it there", name,
                   vd_field_path(address.item->field).text);
}

vdes_status vd_model_delete(vd_model *model, const vd_record *record, vdes_error *error) {
    vd_savepoint start = vd_journal_mark(model);
    vdes_status status = VDES_OK;
    for (const vd_record *inner = record; inner && status == VDES_OK; inner = vd_store_walk(inner, record))
        status = vd_change_apply(model, (vdes_change){.kind = VDES_CHANGE_DELETE, .record = inner->id}, NULL, error);
    return settle(model, start, status);
}

/* A name that finds nothing now may find the record under its new name. Undoing the rename would then respell it. */
static vdes_status restate_dangling(const vd_model *model, const vd_record *parent, const char *name,
                                    vdes_error *error) {
    const vd_slot *slot = vd_store_slot(model, parent, vd_span_of(name));
    for (const vd_watch *watch = slot ? slot->watches : NULL; watch; watch = watch->next)
        if (!watch->target) VD_TRY(vd_change_restate(watch->field, error));
    return VDES_OK;
}

static vdes_status rename_checked(vd_model *model, const vd_record *record, const char *name, vdes_error *error) {
    const vd_record *rival = vd_record_child(record->seat->parent, vd_class_kind(record->type), name);
    if (rival && rival != record && !vd_class_is_unknown(record->type) &&
        vd_span_reads_same(vd_span_of(rival->seat->name), vd_span_of(name)))
        return vd_fail(error, VDES_ERROR_MODEL, "there is already a %s `%s`", rival->class_name,
                       vd_record_path(rival).text);
    VD_TRY(vd_model_evaluate(model, error));
    if (rival != record) VD_TRY(restate_dangling(model, record->seat->parent, name, error));
    size_t first = model->journal.count;
    VD_TRY(vd_change_apply(model, (vdes_change){.kind = VDES_CHANGE_RENAME, .record = record->id, .after = name}, NULL,
                           error));
    VD_TRY(vd_model_evaluate(model, error));
    return vd_check_mentions_hold(model, first, error);
}

vdes_status vd_model_rename(vd_model *model, const vd_record *record, const char *name, vdes_error *error) {
    vd_savepoint start = vd_journal_mark(model);
    return settle(model, start, rename_checked(model, record, name, error));
}

/* Applying one entry of the change log. Edits, files, undo and other replicas all change the records through here, so
 * this is where it is made sure that a model can always be saved and read again. */
#include <string.h>

#include "record/scan.h"
#include "record/store.h"

static size_t room_for(const char *text) {
    return text ? strlen(text) + 1 : 0;
}

/* Copies the text, which may be NULL, to `*room` and moves that on. */
static const char *pack(char **room, const char *text) {
    if (!text) return NULL;
    size_t size = room_for(text);
    *room += size;
    return memcpy(*room - size, text, size);
}

static vdes_status log_change(vd_model *model, vdes_change change, vdes_error *error) {
    size_t text_size =
        room_for(change.key) + room_for(change.before) + room_for(change.after) + room_for(change.position);
    vdes_change *entry = vd_allocate(model->context, 1, sizeof *entry + text_size);
    if (!entry || !vd_array_push(model->context, &model->log, entry)) {
        vd_free(model->context, entry);
        return vd_fail_memory(error);
    }
    char *room = (char *)(entry + 1);
    *entry = change;
    entry->struct_size = sizeof *entry;
    entry->key = pack(&room, change.key);
    entry->before = pack(&room, change.before);
    entry->after = pack(&room, change.after);
    entry->position = pack(&room, change.position);
    return VDES_OK;
}

static vdes_status check_word(const char *word, const char *what, vdes_error *error) {
    vd_span span = vd_span_of(word ? word : "");
    if (span.size > VD_LONGEST_NAME)
        return vd_fail(error, VDES_ERROR_LIMIT, "a %s has at most %d bytes", what, VD_LONGEST_NAME);
    if (!span.size || vd_skip_loose_name(span.data, span.data + span.size) != span.data + span.size)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "`%s` cannot be a %s: use letters, digits and `_`", span.data, what);
    return VDES_OK;
}

static vdes_status check_name(const vd_class *type, const char *name, vdes_error *error) {
    if (!name || (!*name && !vd_class_is_unknown(type)))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "a record needs a name");
    vd_span span = vd_span_of(name);
    if (span.size > VD_LONGEST_NAME)
        return vd_fail(error, VDES_ERROR_LIMIT, "a name has at most %d bytes", VD_LONGEST_NAME);
    if (!vd_is_printable(span))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the name `%s` is not printable UTF-8", name);
    if ((type->flags & VD_CLASS_ASSIGNED) && !vd_is_identifier(span))
        return vd_fail(error, VDES_ERROR_ARGUMENT,
                       "`%s` could not stand in an expression: use letters, digits and `_`, and no digit first", name);
    return VDES_OK;
}

static vdes_status check_position(const char *position, vdes_error *error) {
    if (position && *position && !position[strspn(position, "0123456789abcdef")]) return VDES_OK;
    return vd_fail(error, VDES_ERROR_ARGUMENT, "a position is made of the digits 0 to 9 and a to f");
}

/* The text must read back as one value, and nothing more. */
static vdes_status check_text(const char *text, vdes_error *error) {
    const char *end = text + strlen(text);
    if (end - text > VD_LONGEST_VALUE)
        return vd_fail(error, VDES_ERROR_LIMIT, "a value has at most %d MiB", VD_LONGEST_VALUE >> 20);
    if (vd_find_non_text(text, end))
        return vd_fail(error, VDES_ERROR_FORMAT, "a value must be UTF-8 text without control characters");
    for (const char *at = text; at < end;) {
        const char *problem = NULL;
        const char *token_end = vd_skip_token(at, end, &problem);
        const char *next = vd_skip_spaces(token_end, end);
        if (!problem && (token_end == at || (next == end && next > token_end)))
            problem = "a value cannot hold a brace, a comment, a line end, or spaces at its ends";
        if (problem)
            return vd_fail(error, VDES_ERROR_FORMAT, "`%.*s`: %s", VD_SPAN_ARGUMENTS(vd_span_of(text)), problem);
        at = next;
    }
    return VDES_OK;
}

static vdes_status find(const vd_model *model, uint64_t id, vd_record **record, vdes_error *error) {
    *record = vd_store_record(model, id);
    if (*record) return VDES_OK;
    return vd_fail(error, VDES_ERROR_NOT_FOUND, "no record has the id %u:%u", (uint32_t)(id >> 32), (uint32_t)id);
}

static int height_of(const vd_record *record) {
    int height = 0;
    for (const vd_record *child = record->first; child; child = child->next) {
        int below = height_of(child);
        if (below > height) height = below;
    }
    return height + 1;
}

/* `record` is NULL for a new one. */
static vdes_status check_parent(const vd_record *record, const vd_record *parent, vdes_error *error) {
    int depth = record ? height_of(record) : 1;
    for (const vd_record *outer = parent; outer->seat->parent; outer = outer->seat->parent, depth++)
        if (outer == record)
            return vd_fail(error, VDES_ERROR_MODEL, "`%s` cannot go inside itself", vd_record_path(record).text);
    if (depth > VD_DEEPEST_NESTING)
        return vd_fail(error, VDES_ERROR_LIMIT, "blocks nest more than %d deep", VD_DEEPEST_NESTING);
    if (record && vd_class_find(parent->model, parent->type, vd_span_of(record->class_name)) != record->type)
        return vd_fail(error, VDES_ERROR_MODEL, "`%s` would mean something else there", vd_record_path(record).text);
    return VDES_OK;
}

static vdes_status make_seat(vd_model *model, const vd_class *type, vd_seat wanted, vd_seat **seat, vdes_error *error) {
    wanted.slot = NULL;
    if (!wanted.deleted) {
        wanted.slot = vd_store_need_slot(model, wanted.parent, vd_span_of(wanted.name));
        if (!wanted.slot) return vd_fail_memory(error);
        /* Unknown records may share a name freely, but only the first few can be found by it. */
        if (vd_class_is_unknown(type) && wanted.slot->holder_count >= VD_MOST_NAMESAKES / 2)
            wanted.slot = NULL;
        else if (wanted.slot->holder_count >= VD_MOST_NAMESAKES)
            return vd_fail(error, VDES_ERROR_LIMIT, "more than %d records are named `%s`", VD_MOST_NAMESAKES,
                           wanted.name);
    }
    *seat = vd_allocate(model->context, 1, sizeof wanted + room_for(wanted.name) + room_for(wanted.position));
    if (!*seat) return vd_fail_memory(error);
    char *room = (char *)(*seat + 1);
    wanted.name = pack(&room, wanted.name);
    wanted.position = pack(&room, wanted.position);
    **seat = wanted;
    return VDES_OK;
}

static bool comes_after(const vd_record *sibling, const char *position, uint64_t id) {
    int order = strcmp(sibling->seat->position, position);
    return order ? order > 0 : sibling->id > id;
}

static vd_record *previous_for(const vd_record *record, const vd_seat *seat, vd_record *near) {
    vd_record *previous = near && comes_after(near, seat->position, record->id) ? near : seat->parent->last;
    while (previous && (previous == record || comes_after(previous, seat->position, record->id)))
        previous = previous->previous;
    return previous;
}

static vdes_status create(vd_model *model, vdes_change change, vd_record *near, vdes_error *error) {
    vd_record *parent;
    VD_TRY(find(model, change.parent, &parent, error));
    VD_TRY(check_parent(NULL, parent, error));
    VD_TRY(check_word(change.key, "class", error));
    VD_TRY(check_position(change.position, error));
    vd_span class_name = vd_span_of(change.key);
    const vd_class *type = vd_class_find(model, parent->type, class_name);
    VD_TRY(check_name(type, change.after, error));
    if (vd_span_is(class_name, "vdes") && parent == model->top)
        return vd_fail(error, VDES_ERROR_FORMAT, "`vdes` and the format's version can only be the first line");
    if (vd_store_record(model, change.record))
        return vd_fail(error, VDES_ERROR_MODEL, "the id %u:%u is taken", (uint32_t)(change.record >> 32),
                       (uint32_t)change.record);
    if (model->records.count >= VD_MOST_RECORDS)
        return vd_fail(error, VDES_ERROR_LIMIT, "a model has at most %d records", VD_MOST_RECORDS);

    if (!vd_class_is_unknown(type)) change.key = type->name;
    VD_TRY(log_change(model, change, error));
    vd_seat *seat;
    VD_TRY(make_seat(model, type, (vd_seat){.parent = parent, .name = change.after, .position = change.position}, &seat,
                     error));
    vd_record *record = vd_allocate_zeroed(model->context, 1, sizeof *record + class_name.size + 1);
    if (!record) {
        vd_free(model->context, seat);
        return vd_fail_memory(error);
    }
    record->model = model;
    record->id = change.record;
    record->type = type;
    record->stamp = record->own_stamp = ++model->clock;
    memcpy(record->class_name, change.key, class_name.size);
    return vd_step_seat(record, seat, previous_for(record, seat, near)) ? VDES_OK : vd_fail_memory(error);
}

static vdes_status set(vd_record *record, vdes_change change, vdes_error *error) {
    VD_TRY(check_word(change.key, "key", error));
    if (change.after) VD_TRY(check_text(change.after, error));
    vd_span key = vd_span_of(change.key);
    if (vd_span_is(key, "id")) return vd_fail(error, VDES_ERROR_ARGUMENT, "a record's id never changes");
    vd_field *field = vd_store_field(record, key);
    change.before = field ? field->text : NULL;
    if (vd_texts_equal(change.before, change.after)) return VDES_OK;
    if (!field) {
        int count = 0;
        for (const vd_field *other = record->fields; other; other = other->next) count++;
        if (count >= VD_MOST_FIELDS)
            return vd_fail(error, VDES_ERROR_LIMIT, "a record has at most %d keys", VD_MOST_FIELDS);
        field = vd_step_new_field(record, key);
        if (!field) return vd_fail_memory(error);
    }
    change.key = field->key;
    VD_TRY(log_change(record->model, change, error));
    char *text = change.after ? vd_duplicate_text(record->model->context, change.after, strlen(change.after)) : NULL;
    if (change.after && !text) return vd_fail_memory(error);
    return vd_step_text(field, text, false) ? VDES_OK : vd_fail_memory(error);
}

vdes_status vd_change_restate(const vd_field *field, vdes_error *error) {
    vdes_change change = {.kind = VDES_CHANGE_SET, .record = field->record->id, .key = field->key};
    change.before = change.after = field->text;
    return log_change(field->record->model, change, error);
}

/* Logs the change and gives the record the seat that it asks for. */
static vdes_status reseat(vd_record *record, vd_seat wanted, vdes_change change, vd_record *near, vdes_error *error) {
    VD_TRY(log_change(record->model, change, error));
    vd_seat *seat;
    VD_TRY(make_seat(record->model, record->type, wanted, &seat, error));
    vd_record *previous = change.kind == VDES_CHANGE_MOVE ? previous_for(record, seat, near) : record->previous;
    return vd_step_seat(record, seat, previous) ? VDES_OK : vd_fail_memory(error);
}

static vdes_status rename_record(vd_record *record, vdes_change change, vdes_error *error) {
    VD_TRY(check_name(record->type, change.after, error));
    if (strcmp(record->seat->name, change.after) == 0) return VDES_OK;
    if (!record->model->renames_verbatim) {
        VD_TRY(vd_model_evaluate(record->model, error));
        VD_TRY(vd_respell_mentions(record, change.after, error));
    }
    vd_seat wanted = *record->seat;
    change.before = wanted.name;
    wanted.name = change.after;
    return reseat(record, wanted, change, NULL, error);
}

static vdes_status move(vd_record *record, vdes_change change, vd_record *near, vdes_error *error) {
    vd_seat wanted = *record->seat;
    change.old_parent = wanted.parent->id;
    change.before = wanted.position;
    wanted.position = change.position;
    VD_TRY(find(record->model, change.parent, &wanted.parent, error));
    if (wanted.parent != record->seat->parent) VD_TRY(check_parent(record, wanted.parent, error));
    VD_TRY(check_position(change.position, error));
    return reseat(record, wanted, change, near, error);
}

vdes_status vd_change_apply(vd_model *model, vdes_change change, vd_record *near, vdes_error *error) {
    if (!change.record) return vd_fail(error, VDES_ERROR_ARGUMENT, "zero is the id of no record");
    if (change.kind == VDES_CHANGE_CREATE) return create(model, change, near, error);
    vd_record *record;
    VD_TRY(find(model, change.record, &record, error));
    if (change.kind == VDES_CHANGE_SET) return set(record, change, error);
    if (change.kind == VDES_CHANGE_RENAME) return rename_record(record, change, error);
    if (change.kind == VDES_CHANGE_MOVE) return move(record, change, near, error);
    if (change.kind != VDES_CHANGE_DELETE && change.kind != VDES_CHANGE_RESTORE)
        return vd_fail(error, VDES_ERROR_UNSUPPORTED, "%d is no kind of change that this release knows", change.kind);
    vd_seat wanted = *record->seat;
    wanted.deleted = change.kind == VDES_CHANGE_DELETE;
    return wanted.deleted == record->seat->deleted ? VDES_OK : reseat(record, wanted, change, NULL, error);
}

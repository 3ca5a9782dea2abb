#include "sync/proposal.h"

#include <string.h>

#include "sync/files.h"

static void write_change(const vdes_change *change, vd_text *out) {
    size_t start = vd_frame_open(out, VD_FRAME_CHANGE);
    vd_put_number(out, (uint64_t)change->kind);
    vd_put_number(out, change->record);
    vd_put_number(out, change->parent);
    vd_put_text(out, change->key);
    vd_put_text(out, change->after);
    vd_put_text(out, change->position);
    vd_frame_close(out, start);
}

vdes_change vd_change_item_read(vd_wire *item) {
    uint64_t kind = vd_wire_number(item);
    vdes_change change = {.kind = kind > INT32_MAX ? 0 : (int32_t)kind, .record = vd_wire_number(item)};
    change.parent = vd_wire_number(item);
    change.key = vd_wire_optional_text(item);
    change.after = vd_wire_optional_text(item);
    change.position = vd_wire_optional_text(item);
    return change;
}

void vd_proposal_write_tombstone(const vd_record *record, vd_text *out) {
    const vd_seat *seat = record->seat;
    /* It takes its name once it is deleted, as another record may have that. */
    write_change(&(vdes_change){.kind = VDES_CHANGE_CREATE,
                                .record = record->id,
                                .parent = seat->parent->id,
                                .key = record->class_name,
                                .after = "_",
                                .position = seat->position},
                 out);
    write_change(&(vdes_change){.kind = VDES_CHANGE_DELETE, .record = record->id}, out);
    write_change(&(vdes_change){.kind = VDES_CHANGE_RENAME, .record = record->id, .after = seat->name}, out);
    for (const vd_field *field = record->fields; field; field = field->next) {
        vdes_change set = {.kind = VDES_CHANGE_SET, .record = record->id, .key = field->key, .after = field->text};
        if (field->text) write_change(&set, out);
    }
}

/* Says which records the names in a new value stand for. Those in `named` got their names in this transaction. */
static void write_meanings(const vd_model *model, const vdes_change *change, const vd_map *named, vd_text *out) {
    const vd_field *field = vd_store_field(vd_store_record(model, change->record), vd_span_of(change->key));
    if (!field || !field->result || !vd_texts_equal(field->text, change->after)) return;
    const vd_record *last = NULL;
    for (size_t i = 0; i < field->result->watch_count; i++) {
        const vd_watch *watch = &field->result->watches[i];
        if (!watch->target || watch->target == last || watch->end == watch->start ||
            vd_map_get(named, watch->target->id) != VDES_NO_INDEX)
            continue;
        last = watch->target;
        size_t start = vd_frame_open(out, VD_FRAME_MEANS);
        vd_put_number(out, change->record);
        vd_put_number(out, last->id);
        vd_put_text(out, last->seat->name);
        vd_frame_close(out, start);
    }
}

vdes_status vd_proposal_write(const vd_model *model, size_t first, size_t end, vd_text *out, vdes_error *error) {
    vd_map named = {0};
    bool done = true;
    for (size_t i = first; done && i < end; i++) {
        const vdes_change *change = model->log.items[i];
        write_change(change, out);
        if (change->kind == VDES_CHANGE_CREATE || change->kind == VDES_CHANGE_RENAME)
            done = vd_map_put(model->context, &named, change->record, 0);
    }
    for (size_t i = first; done && i < end; i++)
        if (model->log.items[i]->kind == VDES_CHANGE_SET) write_meanings(model, model->log.items[i], &named, out);
    vd_map_free(model->context, &named);
    return done && !out->failed ? VDES_OK : vd_fail_memory(error);
}

typedef struct meaning {
    const vd_record *user, *target; /* NULL where the model has no such record. */
    const char *name;
} meaning;

static bool next_meaning(const vd_model *model, vd_wire *items, meaning *found) {
    for (vd_frame item; vd_wire_frame(items, &item);) {
        if (item.type != VD_FRAME_MEANS) continue;
        found->user = vd_store_record(model, vd_wire_number(&item.body));
        found->target = vd_store_record(model, vd_wire_number(&item.body));
        found->name = vd_wire_text(&item.body);
        if (!item.body.failed && found->target && found->target != model->top) return true;
    }
    return false;
}

/* A record under the name by which the author knew it. Its present name lasts as the transaction does. */
typedef struct disguise {
    const vd_record *record;
    const char *name;
} disguise;

typedef VD_ARRAY(disguise) disguise_array;

/* Takes back, for the moment, the renames that the author had not seen. Making them again respells the new values. */
static vdes_status put_on_disguises(vd_model *model, vd_wire items, disguise_array *disguises, vdes_error *error) {
    for (meaning m; next_meaning(model, &items, &m);) {
        if (m.target->seat->deleted || strcmp(m.target->seat->name, m.name) == 0) continue;
        disguise worn = {m.target, m.target->seat->name};
        if (!vd_array_push(model->context, disguises, worn)) return vd_fail_memory(error);
        vdes_status status = vd_model_rename(model, m.target, m.name, error);
        if (status == VDES_OK) continue;
        vd_error_prefix(error, "`%s` has been renamed to `%s` in the meantime", m.name, worn.name);
        return status;
    }
    return VDES_OK;
}

static vdes_status apply_changes(vd_model *model, vd_wire items, vdes_error *error) {
    for (vd_frame item; vd_wire_frame(&items, &item);) {
        if (item.type == VD_FRAME_CHANGE) {
            vdes_change change = vd_change_item_read(&item.body);
            VD_TRY(vd_wire_check(&item.body, error));
            VD_TRY(vd_change_apply(model, change, NULL, error));
        } else if (item.type != VD_FRAME_MEANS && item.type != VD_FRAME_FILE) {
            VD_TRY(vd_frame_skip(&item, error));
        }
    }
    return vd_wire_check(&items, error);
}

static vdes_status fail_deleted(const vd_record *user, const vd_record *target, vdes_error *error) {
    return vd_fail(error, VDES_ERROR_MODEL, "`%s` refers to `%s`, which would be deleted", vd_record_path(user).text,
                   vd_record_path(target).text);
}

vdes_status vd_proposal_apply(vd_model *model, vd_wire items, vdes_error *error) {
    disguise_array disguises = {0};
    vdes_status status = put_on_disguises(model, items, &disguises, error);
    if (status == VDES_OK) status = apply_changes(model, items, error);
    for (size_t i = disguises.count; status == VDES_OK && i--;)
        status = vd_model_rename(model, disguises.items[i].record, disguises.items[i].name, error);
    vd_array_free(model->context, &disguises);
    VD_TRY(status);
    for (meaning m; next_meaning(model, &items, &m);)
        if (m.target->seat->deleted && m.user && !m.user->seat->deleted) return fail_deleted(m.user, m.target, error);
    return vd_proposal_verify(model, error);
}

/* Whether the field looks for the record's name where the record stood, and finds nothing. */
static bool misses(const vd_field *field, const vd_record *record) {
    bool looks = false;
    for (size_t i = 0; i < field->result->watch_count; i++) {
        const vd_watch *watch = &field->result->watches[i];
        if (!vd_span_equal(watch->slot->name, vd_span_of(record->seat->name))) continue;
        if (watch->target) return false;
        looks |= watch->slot->parent == record->seat->parent->id;
    }
    return looks;
}

/* `screw.cap.bottom` still evaluates without the feature `cap`: the rest of a name is left to whoever builds it. */
static vdes_status check_steps_of_name(const vd_field *field, const vd_result *old, vdes_error *error) {
    for (size_t i = 0; old && i < old->watch_count; i++) {
        const vd_record *target = old->watches[i].target;
        if (target && old->watches[i].is_reference && target->seat->deleted && misses(field, target))
            return fail_deleted(field->record, target, error);
    }
    return VDES_OK;
}

/* A search for cycles among the records that are built from those that they name or hold. */
typedef struct search {
    vdes_context *context;
    VD_ARRAY(const vd_record *) stack; /* NULL says that the record below it has been entered. */
    vd_map states;
} search;

enum {
    ON_PATH,
    FINISHED
};

static bool is_built_from_others(const vd_record *record) {
    return vd_words_contain("feature section instance assembly", vd_span_of(vd_class_kind(record->type)));
}

static bool push(search *s, const vd_record *record) {
    return !record || !is_built_from_others(record) || vd_array_push(s->context, &s->stack, record);
}

static bool enter(search *s, const vd_record *record) {
    bool done = vd_map_put(s->context, &s->states, record->id, ON_PATH) && vd_array_push(s->context, &s->stack, NULL);
    for (const vd_record *child = vd_record_first(record); done && child; child = vd_record_next(child))
        done = push(s, child);
    for (const vd_field *field = record->fields; field; field = field->next)
        for (size_t i = 0; done && field->result && i < field->result->watch_count; i++)
            if (field->result->watches[i].is_reference) done = push(s, field->result->watches[i].target);
    return done;
}

static vdes_status check_no_cycle(search *s, const vd_record *start, vdes_error *error) {
    if (!push(s, start)) return vd_fail_memory(error);
    while (s->stack.count) {
        const vd_record *record = s->stack.items[s->stack.count - 1];
        if (!record) {
            s->stack.count -= 2;
            if (!vd_map_put(s->context, &s->states, s->stack.items[s->stack.count]->id, FINISHED))
                return vd_fail_memory(error);
            continue;
        }
        uint32_t state = vd_map_get(&s->states, record->id);
        if (state == ON_PATH)
            return vd_fail(error, VDES_ERROR_MODEL, "`%s` would depend on itself, in a cycle",
                           vd_record_path(record).text);
        if (state == FINISHED)
            s->stack.count--;
        else if (!enter(s, record))
            return vd_fail_memory(error);
    }
    return VDES_OK;
}

static vdes_status check_step(search *s, const vd_step *step, vdes_error *error) {
    if (!step->record || step->record->seat->deleted) return VDES_OK;
    if (step->kind == VD_STEP_SEAT) return check_no_cycle(s, step->record, error);
    if (step->kind != VD_STEP_RESULT || !step->field->result) return VDES_OK;
    VD_TRY(check_steps_of_name(step->field, step->old.block, error));
    const char *file = strcmp(step->field->key, "file") == 0 ? vd_record_file(step->record) : NULL;
    vd_shared_path path;
    vdes_status status = file ? vd_shared_path_of(file, &path, error) : VDES_OK;
    if (status != VDES_OK) vd_record_locate(step->record, "file", error);
    VD_TRY(status);
    bool refers = step->field->declared && step->field->declared->type == VD_KEY_REFERENCE;
    return refers ? check_no_cycle(s, step->record, error) : VDES_OK;
}

vdes_status vd_proposal_verify(vd_model *model, vdes_error *error) {
    VD_TRY(vd_model_evaluate(model, error));
    VD_TRY(vd_model_verify(model, error));
    search s = {.context = model->context};
    vdes_status status = VDES_OK;
    for (size_t i = vd_first_open_step(model); status == VDES_OK && i < model->journal.count; i++)
        status = check_step(&s, &model->journal.items[i], error);
    vd_array_free(model->context, &s.stack);
    vd_map_free(model->context, &s.states);
    return status;
}

/* The steps that change a model, and how each is taken back. */
#include <string.h>

#include "record/source.h"
#include "record/store.h"

static void leave_seat(vd_record *record) {
    vd_seat *seat = record->seat;
    *(record->previous ? &record->previous->next : &seat->parent->first) = record->next;
    *(record->next ? &record->next->previous : &seat->parent->last) = record->previous;
    if (!seat->slot) return;
    vd_record **link = &seat->slot->holders;
    while (*link != record) link = &(*link)->next_holder;
    *link = record->next_holder;
    seat->slot->holder_count--;
}

static void take_seat(vd_record *record, vd_seat *seat, vd_record *previous) {
    record->seat = seat;
    record->previous = previous;
    record->next = previous ? previous->next : seat->parent->first;
    *(previous ? &previous->next : &seat->parent->first) = record;
    *(record->next ? &record->next->previous : &seat->parent->last) = record;
    if (!seat->slot) return;
    record->next_holder = seat->slot->holders;
    seat->slot->holders = record;
    seat->slot->holder_count++;
}

/* Returns the result that the field had. */
static vd_result *swap_result(vd_field *field, vd_result *result) {
    vd_result *old = field->result;
    for (size_t i = 0; old && i < old->watch_count; i++) {
        vd_watch *watch = &old->watches[i];
        *(watch->previous ? &watch->previous->next : &watch->slot->watches) = watch->next;
        if (watch->next) watch->next->previous = watch->previous;
    }
    for (size_t i = 0; result && i < result->watch_count; i++) {
        vd_watch *watch = &result->watches[i];
        watch->previous = NULL;
        watch->next = watch->slot->watches;
        if (watch->next) watch->next->previous = watch;
        watch->slot->watches = watch;
    }
    field->record->model->fault_count -= vd_field_fault(field) != NULL;
    field->result = result;
    field->record->model->fault_count += vd_field_fault(field) != NULL;
    return old;
}

static vd_fault *swap_fault(vd_record *record, vd_fault *fault) {
    vd_fault *old = record->fault;
    record->model->fault_count -= old != NULL;
    record->model->fault_count += fault != NULL;
    record->fault = fault;
    return old;
}

static bool push(vd_model *model, vd_step step) {
    return vd_array_push(model->context, &model->journal, step);
}

static bool enrol(vd_model *model, vd_record *record) {
    return vd_array_reserve(model->context, &model->journal, model->journal.count + 1) &&
           vd_array_reserve(model->context, &model->records, model->records.count + 1) &&
           vd_map_put(model->context, &model->record_indices, record->id, (uint32_t)model->records.count) &&
           vd_array_push(model->context, &model->records, record);
}

bool vd_step_seat(vd_record *record, vd_seat *seat, vd_record *previous) {
    vd_model *model = record->model;
    vd_step step = {
        .kind = VD_STEP_SEAT, .record = record, .old.block = record->seat, .also.previous = record->previous};
    if ((!record->seat && !enrol(model, record)) || !push(model, step)) {
        vd_free(model->context, seat);
        if (!record->seat) vd_free(model->context, record);
        return false;
    }
    if (record->seat) leave_seat(record);
    take_seat(record, seat, previous);
    return true;
}

vd_field *vd_step_new_field(vd_record *record, vd_span key) {
    vd_model *model = record->model;
    const vd_key *declared = vd_class_key(record->type, key);
    vd_field *field = vd_allocate_zeroed(model->context, 1, sizeof *field + key.size + 1);
    if (!field || !push(model, (vd_step){.kind = VD_STEP_NEW_FIELD, .record = record, .field = field})) {
        vd_free(model->context, field);
        return NULL;
    }
    field->record = record;
    field->declared = declared;
    memcpy(field->key, declared ? declared->name : key.data, key.size);
    vd_field **link = &record->fields;
    while (*link) link = &(*link)->next;
    return *link = field;
}

bool vd_step_text(vd_field *field, char *text, bool follows_rename) {
    vd_model *model = field->record->model;
    if (!push(model, (vd_step){VD_STEP_TEXT, follows_rename, field->record, field, .old.block = field->text})) {
        vd_free(model->context, text);
        return false;
    }
    field->text = text;
    return true;
}

bool vd_step_result(vd_field *field, vd_result *result) {
    vd_model *model = field->record->model;
    if (!push(model, (vd_step){VD_STEP_RESULT, false, field->record, field, .old.block = field->result})) {
        vd_result_destroy(model->context, result);
        return false;
    }
    swap_result(field, result);
    return true;
}

bool vd_step_fault(vd_record *record, vd_fault *fault) {
    if (!push(record->model, (vd_step){.kind = VD_STEP_FAULT, .record = record, .old.block = record->fault})) {
        vd_free(record->model->context, fault);
        return false;
    }
    swap_fault(record, fault);
    return true;
}

bool vd_step_stamp(vd_record *record, bool own) {
    vd_model *model = record->model;
    vd_step step = {
        .kind = VD_STEP_STAMP, .record = record, .old.stamp = record->stamp, .also.own_stamp = record->own_stamp};
    if (!push(model, step)) return false;
    record->stamp = ++model->clock;
    if (own) record->own_stamp = record->stamp;
    return true;
}

bool vd_step_source(vd_model *model, vd_source *source) {
    if (!push(model, (vd_step){.kind = VD_STEP_SOURCE, .old.block = model->source})) {
        vd_source_destroy(source);
        return false;
    }
    model->source = source;
    return true;
}

static void take_back_seat(vd_model *model, const vd_step *step) {
    vd_record *record = step->record;
    leave_seat(record);
    vd_free(model->context, record->seat);
    if (step->old.block) {
        take_seat(record, step->old.block, step->also.previous);
        return;
    }
    vd_map_remove(&model->record_indices, record->id);
    model->records.count--;
    vd_free(model->context, record);
}

static void take_back_field(vd_model *model, const vd_step *step) {
    vd_field **link = &step->record->fields;
    while (*link != step->field) link = &(*link)->next;
    *link = NULL;
    vd_free(model->context, step->field);
}

static void take_back(vd_model *model, const vd_step *step) {
    switch (step->kind) {
    case VD_STEP_SEAT: take_back_seat(model, step); break;
    case VD_STEP_NEW_FIELD: take_back_field(model, step); break;
    case VD_STEP_TEXT:
        vd_free(model->context, step->field->text);
        step->field->text = step->old.block;
        break;
    case VD_STEP_RESULT: vd_result_destroy(model->context, swap_result(step->field, step->old.block)); break;
    case VD_STEP_FAULT: vd_free(model->context, swap_fault(step->record, step->old.block)); break;
    case VD_STEP_STAMP:
        step->record->stamp = step->old.stamp;
        step->record->own_stamp = step->also.own_stamp;
        break;
    case VD_STEP_SOURCE:
        vd_source_destroy(model->source);
        model->source = step->old.block;
        break;
    }
}

vd_savepoint vd_journal_mark(const vd_model *model) {
    return (vd_savepoint){model->journal.count, model->log.count, model->changed.count, model->tally};
}

void vd_journal_rewind(vd_model *model, vd_savepoint savepoint) {
    while (model->journal.count > savepoint.steps) take_back(model, &model->journal.items[--model->journal.count]);
    while (model->log.count > savepoint.changes) vd_free(model->context, model->log.items[--model->log.count]);
    model->changed.count = savepoint.changed;
    model->tally = savepoint.tally;
}

void vd_journal_forget(vd_model *model) {
    for (size_t i = 0; i < model->journal.count; i++) {
        const vd_step *step = &model->journal.items[i];
        if (step->kind == VD_STEP_RESULT)
            vd_result_destroy(model->context, step->old.block);
        else if (step->kind == VD_STEP_SOURCE)
            vd_source_destroy(step->old.block);
        else if (step->kind != VD_STEP_STAMP)
            vd_free(model->context, step->old.block);
    }
    vd_array_free(model->context, &model->journal);
    vd_array_free(model->context, &model->changed);
    model->tally.evaluated = 0;
}

/* Making and freeing a model, and finding things in it. */
#include "record/store.h"

#include <string.h>

#include "base/hash.h"
#include "record/source.h"

vdes_status vd_model_create(vdes_context *context, const vd_class *const *tables, uint32_t client, vd_model **model,
                            vdes_error *error) {
    vd_model *made = VD_NEW(context, vd_model, 1);
    vd_record *top = vd_allocate_zeroed(context, 1, sizeof *top + 1);
    vd_seat *seat = VD_NEW(context, vd_seat, 1);
    if (!made || !top || !seat) {
        vd_free(context, made);
        vd_free(context, top);
        vd_free(context, seat);
        return vd_fail_memory(error);
    }
    *seat = (vd_seat){.name = "", .position = ""};
    top->model = made;
    top->type = vd_class_top();
    top->seat = seat;
    top->stamp = top->own_stamp = made->clock = 1;
    made->context = made->slot_memory.context = context;
    made->tables = tables;
    made->client = client;
    made->top = top;
    made->tally.length_unit = 1;
    *model = made;
    return VDES_OK;
}

static void free_record(vdes_context *context, vd_record *record) {
    for (vd_field *field = record->fields, *next; field; field = next) {
        next = field->next;
        vd_result_destroy(context, field->result);
        vd_free(context, field->text);
        vd_free(context, field);
    }
    vd_free(context, record->seat);
    vd_free(context, record->fault);
    vd_free(context, record);
}

void vd_model_destroy(vd_model *model) {
    if (!model) return;
    vdes_context *context = model->context;
    vd_journal_forget(model);
    for (size_t i = 0; i < model->records.count; i++) free_record(context, model->records.items[i]);
    for (size_t i = 0; i < model->log.count; i++) vd_free(context, model->log.items[i]);
    for (size_t i = 0; i < model->transactions.count; i++) vd_free(context, model->transactions.items[i].label);
    free_record(context, model->top);
    vd_source_destroy(model->source);
    vd_array_free(context, &model->records);
    vd_array_free(context, &model->slots);
    vd_array_free(context, &model->savepoints);
    vd_array_free(context, &model->log);
    vd_array_free(context, &model->transactions);
    vd_array_free(context, &model->undoable);
    vd_array_free(context, &model->redoable);
    vd_map_free(context, &model->record_indices);
    vd_map_free(context, &model->slot_indices);
    vd_arena_free(&model->slot_memory);
    vd_free(context, model);
}

vd_record *vd_store_record(const vd_model *model, uint64_t id) {
    if (!id) return model->top;
    uint32_t index = vd_map_get(&model->record_indices, id);
    return index == VDES_NO_INDEX ? NULL : model->records.items[index];
}

vd_field *vd_store_field(const vd_record *record, vd_span key) {
    vd_field *field = record->fields;
    while (field && !vd_span_equal(vd_span_of(field->key), key)) field = field->next;
    return field;
}

/* Slots are never removed, so two that hash alike can take consecutive keys. `*key` gets the slot's or a free one. */
static vd_slot *probe(const vd_model *model, uint64_t parent, vd_span name, uint64_t *key) {
    for (*key = vd_hash_combine(parent, vd_span_hash(name));; ++*key) {
        uint32_t index = vd_map_get(&model->slot_indices, *key);
        if (index == VDES_NO_INDEX) return NULL;
        vd_slot *slot = model->slots.items[index];
        if (slot->parent == parent && vd_span_equal(slot->name, name)) return slot;
    }
}

vd_slot *vd_store_slot(const vd_model *model, const vd_record *parent, vd_span name) {
    uint64_t key;
    return probe(model, parent->id, name, &key);
}

vd_slot *vd_store_need_slot(vd_model *model, const vd_record *parent, vd_span name) {
    uint64_t key;
    vd_slot *slot = probe(model, parent->id, name, &key);
    if (slot) return slot;
    slot = VD_ARENA_NEW(&model->slot_memory, vd_slot, 1);
    const char *copy = slot ? vd_arena_text(&model->slot_memory, name.data, name.size) : NULL;
    if (!copy || !vd_array_push(model->context, &model->slots, slot)) return NULL;
    *slot = (vd_slot){.parent = parent->id, .name = {copy, name.size}};
    return vd_map_put(model->context, &model->slot_indices, key, (uint32_t)model->slots.count - 1) ? slot : NULL;
}

vd_record *vd_store_walk(const vd_record *record, const vd_record *root) {
    if (record->first) return record->first;
    while (record != root && !record->next) record = record->seat->parent;
    return record == root ? NULL : record->next;
}

vd_fault *vd_fault_create(vdes_context *context, const vdes_error *error) {
    size_t size = strlen(error->message) + 1;
    vd_fault *fault = vd_allocate_zeroed(context, 1, sizeof *fault + size);
    if (!fault) return NULL;
    fault->status = error->status;
    memcpy(fault->message, error->message, size);
    return fault;
}

void vd_pieces_free(vdes_context *context, vd_piece *pieces) {
    for (vd_piece *next; pieces; pieces = next) {
        next = pieces->next;
        vd_free(context, pieces);
    }
}

void vd_result_destroy(vdes_context *context, vd_result *result) {
    if (!result) return;
    vd_pieces_free(context, result->pieces);
    vd_free(context, result->fault);
    vd_free(context, result);
}

const vd_fault *vd_field_fault(const vd_field *field) {
    return field->declared && field->result ? field->result->fault : NULL;
}

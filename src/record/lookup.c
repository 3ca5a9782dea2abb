#include "record/lookup.h"

#include <string.h>

#include "record/evaluator.h"

/* An evaluator on text that belongs to no field. */
typedef struct enquiry {
    vd_scratch scratch;
    vd_evaluator evaluator;
    vd_name_step steps[VD_MOST_STEPS];
    vd_dotted_name name;
} enquiry;

static void start(enquiry *q, const vd_record *scope, const char *text, vdes_error *error) {
    q->scratch = (vd_scratch){0};
    q->evaluator = vd_evaluator_start(scope, text, &q->scratch, error);
    q->name = (vd_dotted_name){q->steps, 0};
}

static vdes_status finish(enquiry *q, vdes_status status) {
    vd_pieces_free(q->evaluator.model->context, q->evaluator.pieces);
    vd_scratch_free(q->evaluator.model->context, &q->scratch);
    return status;
}

static vdes_status read_whole_name(enquiry *q) {
    VD_TRY(vd_read_dotted_name(&q->evaluator, true, &q->name));
    return *q->evaluator.at ? vd_evaluator_unexpected(&q->evaluator, "the end of the name") : VDES_OK;
}

static bool holds(const vd_record *block, vd_span name) {
    const vd_slot *slot = vd_store_slot(block->model, block, name);
    return slot && slot->holders;
}

/* Of the last step any class may be asked for; the steps before it name blocks. */
static bool suits(const vd_record *record, const char *class_name, bool is_last) {
    if (!is_last) return (record->type->flags & VD_CLASS_BLOCK) != 0;
    return !class_name || vd_name_equal(record->class_name, class_name) || vd_record_is(record, class_name);
}

static vdes_status find_child(const vd_record **record, vd_span name, const char *class_name, const vd_name_step *next,
                              vdes_error *error) {
    bool is_last = !next;
    const vd_record *parent = *record;
    const vd_slot *slot = vd_store_slot(parent->model, parent, name);
    for (int exact = 1; slot && exact >= 0; exact--) {
        const vd_record *found = NULL;
        for (const vd_record *holder = slot->holders; holder; holder = holder->next_holder) {
            if (!suits(holder, class_name, is_last) ||
                (exact && !vd_span_reads_same(vd_span_of(holder->seat->name), name)))
                continue;
            /* Of blocks that share a name, the one that holds the next step is meant. */
            if (found && next && holds(found, next->name) != holds(holder, next->name)) {
                if (holds(holder, next->name)) found = holder;
                continue;
            }
            if (found && next && !holds(found, next->name)) continue;
            if (found)
                return vd_fail(error, VDES_ERROR_NOT_FOUND, "`%.*s` may be a %s or a %s; give its class",
                               VD_SPAN_ARGUMENTS(name), holder->class_name, found->class_name);
            found = holder;
        }
        *record = found;
        if (found) return VDES_OK;
    }
    vd_nearest nearest = {.wanted = name};
    for (const vd_record *child = vd_record_first(parent); error && child; child = vd_record_next(child))
        if (suits(child, class_name, is_last)) vd_nearest_offer(&nearest, vd_span_of(child->seat->name));
    return vd_fail(error, VDES_ERROR_NOT_FOUND, "no %s is named `%.*s`%s",
                   is_last && class_name ? class_name : "record", VD_SPAN_ARGUMENTS(name),
                   vd_nearest_hint(&nearest).text);
}

vdes_status vd_record_find(const vd_record *parent, const char *class_name, const char *name, const vd_record **record,
                           vdes_error *error) {
    const vd_slot *slot = vd_store_slot(parent->model, parent, vd_span_of(name));
    enquiry q;
    start(&q, parent, name, error);
    q.steps[0].name = vd_span_of(name);
    q.name.count = 1;
    vdes_status status = (slot && slot->holders) || !strpbrk(name, ".\"") ? VDES_OK : read_whole_name(&q);
    const vd_record *found = parent;
    for (uint32_t i = 0; status == VDES_OK && i < q.name.count; i++)
        status = find_child(&found, q.steps[i].name, class_name, i + 1 < q.name.count ? &q.steps[i + 1] : NULL, error);
    if (status == VDES_OK) *record = found;
    return finish(&q, status);
}

/* The value of a key, and in it the item that the steps from `first` on name. */
static vdes_status find_item(enquiry *q, const vd_record *record, vd_span key, uint32_t first, const vd_value **value) {
    const vd_field *field = vd_store_field(record, key);
    if (!field || !field->result)
        return vd_fail(q->evaluator.error, VDES_ERROR_NOT_FOUND, "`%s` does not give `%.*s`",
                       vd_record_path(record).text, VD_SPAN_ARGUMENTS(key));
    if (field->result->fault) return vd_field_report(field, q->evaluator.error);
    *value = &field->result->value;
    return vd_resolve_item(&q->evaluator, q->name, first, value);
}

vdes_status vd_model_find_key(const vd_model *model, const char *name, vd_address *address, vdes_error *error) {
    enquiry q;
    start(&q, model->top, name, error);
    *address = (vd_address){0};
    uint32_t used = 0;
    vdes_status status = read_whole_name(&q);
    if (status == VDES_OK) status = vd_resolve_key(&q.evaluator, q.name, &address->record, &address->key, &used);
    if (status == VDES_OK && used < q.name.count)
        status = find_item(&q, address->record, vd_span_of(address->key->name), used, &address->item);
    return finish(&q, status);
}

vdes_status vd_record_find_value(const vd_record *record, const char *name, const vd_value **value, vdes_error *error) {
    enquiry q;
    start(&q, record, name, error);
    vdes_status status = read_whole_name(&q);
    if (status == VDES_OK) status = find_item(&q, record, q.steps[0].name, 1, value);
    return finish(&q, status);
}

vdes_status vd_model_calculate(const vd_record *scope, const char *expression, vd_value *number, vdes_error *error) {
    enquiry q;
    start(&q, scope, expression, error);
    vd_value value;
    vdes_status status = vd_evaluator_run(&q.evaluator, &value);
    if (status == VDES_OK && value.type != VD_VALUE_NUMBER)
        status = vd_fail(error, VDES_ERROR_MODEL, "this is not one number");
    if (status == VDES_OK)
        *number =
            (vd_value){.dimension = value.dimension, .number = value.number, .low = value.low, .high = value.high};
    else if (status != VDES_ERROR_MEMORY)
        vd_error_prefix(error, "`%.*s`", VD_SPAN_ARGUMENTS(vd_span_of(expression)));
    return finish(&q, status);
}

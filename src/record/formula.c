#include "record/formula.h"

#include "record/evaluator.h"

vdes_status vd_formula_node(vd_evaluator *evaluator, const vd_value *operands, uint32_t count, const char *function,
                            int operation, vd_value *node) {
    vd_value made = {.type = VD_VALUE_TUPLE, .count = count, .text = function, .field = evaluator->field};
    made.number = made.low = made.high = operation;
    for (uint32_t i = 0; i < count; i++) {
        if (operands[i].type != VD_VALUE_NUMBER && !vd_value_is_symbolic(&operands[i]))
            return vd_fail(evaluator->error, VDES_ERROR_MODEL, "a formula takes numbers and attributes");
        if (operands[i].depth >= made.depth) made.depth = operands[i].depth + 1;
        made.nested_count += operands[i].nested_count + 1;
    }
    if (made.depth > VD_DEEPEST_FORMULA || made.nested_count > 100 * VD_DEEPEST_FORMULA)
        return vd_fail(evaluator->error, VDES_ERROR_LIMIT,
                       "a formula has at most %d operations in a row and %d in all; a budget sums any number",
                       VD_DEEPEST_FORMULA, 100 * VD_DEEPEST_FORMULA);
    vd_value *items = vd_evaluator_allocate(evaluator, count * sizeof *items);
    if (!items) return vd_fail_memory(evaluator->error);
    for (uint32_t i = 0; i < count; i++) items[i] = operands[i];
    made.items = items;
    *node = made;
    return VDES_OK;
}

static bool is_step(const vd_watch *watch) {
    return watch->target && watch->end > watch->start;
}

bool vd_mentions_in(const vd_record *record, const char *key, vd_mention_list *mentions) {
    const vd_field *field = vd_store_field(record, vd_span_of(key));
    size_t first = mentions->count;
    for (size_t i = 0; field && field->result && i < field->result->watch_count; i++) {
        const vd_watch *watch = &field->result->watches[i];
        if (!is_step(watch)) continue;
        vd_mention *last = mentions->count > first ? &mentions->items[mentions->count - 1] : NULL;
        if (last && last->end + 1 == watch->start && field->text && field->text[last->end] == '.') {
            last->end = watch->end;
            last->target = watch->target;
        } else if (!vd_array_push(record->model->context, mentions,
                                  (vd_mention){record, field->key, watch->start, watch->end, watch->target})) {
            return false;
        }
    }
    return true;
}

bool vd_mentions_of(const vd_record *target, vd_mention_list *mentions) {
    for (const vd_watch *watch = target->seat->slot ? target->seat->slot->watches : NULL; watch; watch = watch->next) {
        if (!is_step(watch) || watch->target != target) continue;
        size_t kept = mentions->count;
        if (!vd_mentions_in(watch->field->record, watch->field->key, mentions)) return false;
        for (size_t i = kept; i < mentions->count; i++)
            if (mentions->items[i].end == watch->end) mentions->items[kept++] = mentions->items[i];
        mentions->count = kept;
    }
    return true;
}

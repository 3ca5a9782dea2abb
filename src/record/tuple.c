/* Tuples: making them, arithmetic on their items, and the check of their leaves. */
#include <math.h>
#include <string.h>

#include "record/arithmetic.h"
#include "record/evaluator.h"

/* Tuples share the items of those that they name, so a few short lines could otherwise spell billions of numbers. */
enum {
    MOST_NESTED_VALUES = 200000,
    MOST_COMPUTED_VALUES = 4096
};

vdes_status vd_tuple_gather(vd_evaluator *evaluator, size_t first, vd_value *tuple) {
    vd_scratch *scratch = evaluator->scratch;
    size_t count = scratch->items.count - first;
    uint64_t nested_count = count;
    uint32_t depth = 0;
    for (size_t i = first; i < scratch->items.count; i++) {
        nested_count += scratch->items.items[i].nested_count;
        if (scratch->items.items[i].depth > depth) depth = scratch->items.items[i].depth;
    }
    if (nested_count > MOST_NESTED_VALUES || depth >= VD_DEEPEST_NESTING)
        return vd_evaluator_fail(evaluator, evaluator->start, VDES_ERROR_LIMIT,
                                 "a tuple holds at most %d values, at most %d deep", MOST_NESTED_VALUES,
                                 VD_DEEPEST_NESTING);
    vd_value *items = vd_evaluator_allocate(evaluator, count * sizeof *items);
    if (!items) return vd_fail_memory(evaluator->error);
    if (count) memcpy(items, scratch->items.items + first, count * sizeof *items);
    scratch->items.count = first;
    *tuple = (vd_value){.type = VD_VALUE_TUPLE,
                        .count = (uint32_t)count,
                        .items = items,
                        .nested_count = (uint32_t)nested_count,
                        .depth = depth + 1};
    return VDES_OK;
}

static vdes_status check_operands(vd_evaluator *e, vd_operator operation, const vd_value *a, const vd_value *b) {
    bool a_is_tuple = a->type == VD_VALUE_TUPLE;
    bool b_is_tuple = b->type == VD_VALUE_TUPLE;
    if ((!a_is_tuple && a->type != VD_VALUE_NUMBER) || (!b_is_tuple && b->type != VD_VALUE_NUMBER) || a->text ||
        b->text)
        return vd_fail(e->error, VDES_ERROR_MODEL, "arithmetic takes numbers and tuples of numbers");
    bool adds = (operation == VD_ADD || operation == VD_SUBTRACT) && a_is_tuple && b_is_tuple && a->count == b->count;
    bool scales = (operation == VD_MULTIPLY && a_is_tuple != b_is_tuple) || (operation == VD_DIVIDE && !b_is_tuple);
    if (!adds && !scales)
        return vd_fail(e->error, VDES_ERROR_MODEL,
                       "a tuple can only be scaled by a number, or added to one of its own length");
    if (a->nested_count > MOST_COMPUTED_VALUES || b->nested_count > MOST_COMPUTED_VALUES)
        return vd_fail(e->error, VDES_ERROR_LIMIT, "arithmetic takes tuples of at most %d values",
                       MOST_COMPUTED_VALUES);
    return VDES_OK;
}

vdes_status vd_tuple_operate(vd_evaluator *evaluator, int operation, vd_value a, vd_value b, vd_value *result) {
    if (a.type == VD_VALUE_NUMBER && b.type == VD_VALUE_NUMBER) {
        VD_TRY(vd_operate((vd_operator)operation, a, b, result, evaluator->error));
        result->number += 0.0; /* No negative zero. */
        return VDES_OK;
    }
    VD_TRY(check_operands(evaluator, (vd_operator)operation, &a, &b));
    size_t first = evaluator->scratch->items.count;
    uint32_t count = a.type == VD_VALUE_TUPLE ? a.count : b.count;
    for (uint32_t i = 0; i < count; i++) {
        vd_value item;
        VD_TRY(vd_tuple_operate(evaluator, operation, *vd_value_item(&a, i), *vd_value_item(&b, i), &item));
        /* It is written nowhere by itself, so its place is empty. */
        item.field = evaluator->field;
        item.start = item.end = (uint32_t)(evaluator->fault_at - evaluator->start);
        if (!vd_array_push(evaluator->model->context, &evaluator->scratch->items, item))
            return vd_fail_memory(evaluator->error);
    }
    return vd_tuple_gather(evaluator, first, result);
}

static vdes_status check_leaf(const vd_value *value, vd_key_type type, vdes_error *error) {
    if (value->type != VD_VALUE_NUMBER) {
        if (type == VD_KEY_ANY && value->type == VD_VALUE_TEXT) return VDES_OK;
        return vd_fail(error, VDES_ERROR_MODEL, "expected a number, found %s",
                       value->type == VD_VALUE_TEXT ? "text" : "a name");
    }
    if (!isfinite(value->number))
        return vd_fail(error, VDES_ERROR_MODEL,
                       "this has no finite value, as after a division by zero or the root of a negative number");
    if (type == VD_KEY_ANY || vd_dimension_is_none(value->dimension)) return VDES_OK;
    vd_dimension wanted = {{0}};
    if (type != VD_KEY_NUMBER) wanted = vd_dimension_of(type == VD_KEY_LENGTH ? VD_BASE_LENGTH : VD_BASE_ANGLE);
    if (vd_dimension_equal(value->dimension, wanted)) return VDES_OK;
    return vd_fail(error, VDES_ERROR_MODEL, "expected %s, found %s", vd_dimension_describe(wanted).text,
                   vd_dimension_describe(value->dimension).text);
}

vdes_status vd_tuple_check(vd_evaluator *evaluator, const vd_value *value, vd_key_type type) {
    if (value->field == evaluator->field) evaluator->fault_at = evaluator->start + value->start;
    if (value->type != VD_VALUE_TUPLE) return check_leaf(value, type, evaluator->error);
    for (uint32_t i = 0; i < value->count; i++)
        VD_TRY(vd_tuple_check(evaluator, &value->items[i], value->text ? VD_KEY_ANY : type));
    return VDES_OK;
}

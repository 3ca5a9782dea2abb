#include "record/record.h"

#include <math.h>
#include <string.h>

#include "base/number.h"
#include "record/scan.h"
#include "record/store.h"

const vd_record *vd_model_top(const vd_model *model) {
    return model->top;
}

const vd_record *vd_model_record(const vd_model *model, uint64_t id) {
    const vd_record *record = vd_store_record(model, id);
    return record && !record->seat->deleted ? record : NULL;
}

double vd_model_unit(const vd_model *model) {
    return model->tally.length_unit;
}

const vd_model *vd_record_model(const vd_record *record) {
    return record->model;
}

uint64_t vd_record_id(const vd_record *record) {
    return record->id;
}

const char *vd_record_name(const vd_record *record) {
    return record->seat->name;
}

const vd_class *vd_record_class(const vd_record *record) {
    return record->type;
}

const char *vd_record_class_name(const vd_record *record) {
    return record->class_name;
}

bool vd_record_is(const vd_record *record, const char *kind) {
    return strcmp(vd_class_kind(record->type), kind) == 0;
}

const vd_record *vd_record_parent(const vd_record *record) {
    return record->seat->parent;
}

static const vd_record *skip_tombstones(const vd_record *record) {
    while (record && record->seat->deleted) record = record->next;
    return record;
}

const vd_record *vd_record_first(const vd_record *parent) {
    return skip_tombstones(parent->first);
}

const vd_record *vd_record_next(const vd_record *record) {
    return skip_tombstones(record->next);
}

const vd_record *vd_record_following(const vd_record *record) {
    const vd_record *next = vd_record_first(record);
    for (; !next && record; record = vd_record_parent(record)) next = vd_record_next(record);
    return next;
}

uint64_t vd_record_stamp(const vd_record *record) {
    return record->stamp;
}

uint64_t vd_record_own_stamp(const vd_record *record) {
    return record->own_stamp;
}

const vd_value *vd_record_value(const vd_record *record, const char *key) {
    const vd_field *field = vd_store_field(record, vd_span_of(key));
    return field && field->result && !field->result->fault ? &field->result->value : NULL;
}

const char *vd_record_spelling(const vd_record *record, const char *key) {
    const vd_field *field = vd_store_field(record, vd_span_of(key));
    return field ? field->text : NULL;
}

bool vd_record_has(const vd_record *record, const char *key) {
    return vd_record_spelling(record, key) != NULL;
}

const char *vd_record_key(const vd_record *record, uint32_t index) {
    for (const vd_field *field = record->fields; field; field = field->next)
        if (field->text && !index--) return field->key;
    return NULL;
}

const vd_value *vd_record_limits(const vd_record *record, uint32_t index) {
    for (const vd_field *field = record->fields; field; field = field->next)
        for (const vd_limits *limits = field->result ? field->result->limits : NULL; limits; limits = limits->next)
            if (!index--) return &limits->value;
    return NULL;
}

const vd_record *vd_value_owner(const vd_value *value) {
    return value->field->record;
}

const char *vd_value_key(const vd_value *value) {
    return value->field->key;
}

const vd_value *vd_value_source(const vd_value *value, size_t index) {
    if (value->origin) return index ? NULL : value->origin;
    const vd_result *result = value->field->result;
    for (size_t i = 0; i < result->watch_count; i++) {
        const vd_watch *watch = &result->watches[i];
        if (!watch->target || watch->reads_key || watch->start < value->start || watch->end > value->end) continue;
        const vd_value *source =
            vd_record_is(watch->target, "parameter") ? vd_record_value(watch->target, "value") : NULL;
        if (source && source->type == VD_VALUE_NUMBER && !index--) return source;
    }
    return NULL;
}

/* A decimal comma splits one number into two items. */
static const char *comma_hint(const vd_value *value) {
    const char *text = value->field->text;
    for (uint32_t i = value->start + 1; i + 1 < value->end; i++)
        if (text[i] == ',' && vd_is_digit(text[i - 1]) && vd_is_digit(text[i + 1]))
            return "; if a comma stands for a decimal point, write `.`";
    return "";
}

vdes_status vd_value_numbers(const vd_value *value, uint32_t count, double *numbers, vdes_error *error) {
    uint32_t given = vd_value_count(value);
    if (given != count)
        return vd_fail_at_value(error, value, VDES_ERROR_MODEL, "expected %u number%s, found %u%s", count,
                                count == 1 ? "" : "s", given, given > count ? comma_hint(value) : "");
    for (uint32_t i = 0; i < count; i++)
        if (vd_value_item(value, i)->type != VD_VALUE_NUMBER)
            return vd_fail_at_value(error, vd_value_item(value, i), VDES_ERROR_MODEL, "expected a number");
    for (uint32_t i = 0; i < count; i++) numbers[i] = vd_value_item(value, i)->number;
    return VDES_OK;
}

vdes_status vd_record_numbers(const vd_record *record, const char *key, uint32_t count, double *numbers,
                              vdes_error *error) {
    const vd_value *value = vd_record_value(record, key);
    return value ? vd_value_numbers(value, count, numbers, error) : VDES_OK;
}

vdes_status vd_record_number(const vd_record *record, const char *key, double *number, vdes_error *error) {
    return vd_record_numbers(record, key, 1, number, error);
}

vdes_status vd_record_integer(const vd_record *record, const char *key, uint32_t least, uint32_t most, uint32_t *number,
                              vdes_error *error) {
    const vd_value *value = vd_record_value(record, key);
    if (!value) return VDES_OK;
    double given;
    VD_TRY(vd_value_numbers(value, 1, &given, error));
    double whole = round(given); /* 360 / 7.2 is meant to be whole, though it is not quite. */
    if (fabs(given - whole) > 1e-9 || whole < least || whole > most)
        return vd_fail_at_value(error, value, whole > most ? VDES_ERROR_LIMIT : VDES_ERROR_MODEL,
                                "expected a whole number from %u to %u, found %s", least, most,
                                vd_number_short(given).text);
    *number = (uint32_t)whole;
    return VDES_OK;
}

vdes_status vd_record_text(const vd_record *record, const char *key, const char **text, vdes_error *error) {
    const vd_value *value = vd_record_value(record, key);
    if (!value) return VDES_OK;
    if (value->type != VD_VALUE_TEXT)
        return vd_fail_at_value(error, value, VDES_ERROR_MODEL, "expected one name or text");
    *text = value->text;
    return VDES_OK;
}

vdes_status vd_value_record(const vd_value *value, const vd_record **target, vdes_error *error) {
    if (value->type != VD_VALUE_REFERENCE) return vd_fail_at_value(error, value, VDES_ERROR_MODEL, "expected one name");
    if (*value->text)
        return vd_fail_at_value(error, value, VDES_ERROR_NOT_FOUND, "`%s` has no `%s` that can stand here",
                                vd_record_path(vd_value_target(value)).text, value->text);
    *target = vd_value_target(value);
    return VDES_OK;
}

vdes_status vd_record_target(const vd_record *record, const char *key, const vd_record **target, vdes_error *error) {
    const vd_value *value = vd_record_value(record, key);
    return value ? vd_value_record(value, target, error) : VDES_OK;
}

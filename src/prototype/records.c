/* The public calls that read and edit records. */
#include <stdio.h>
#include <string.h>

#include "prototype/prototype.h"
#include "record/lookup.h"
#include "record/units.h"

vdes_status vd_prototype_record(const vdes_prototype *prototype, vdes_record id, bool may_be_top,
                                const vd_record **record, vdes_error *error) {
    *record = id || may_be_top ? vd_model_record(prototype->model, id) : NULL;
    if (*record) return VDES_OK;
    return vd_fail(error, VDES_ERROR_NOT_FOUND, "no record has the id %u:%u, or it is deleted", (uint32_t)(id >> 32),
                   (uint32_t)id);
}

static vdes_record id_of(const vd_record *record) {
    return record ? vd_record_id(record) : 0;
}

/* NULL for a bad prototype or id. */
static const vd_record *record_of(const vdes_prototype *prototype, vdes_record id) {
    return prototype ? vd_model_record(prototype->model, id) : NULL;
}

vdes_status vdes_prototype_find(const vdes_prototype *prototype, vdes_record parent, const char *class_name,
                                const char *name, vdes_record *record, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(name, error);
    VD_REQUIRE(record, error);
    const vd_record *found;
    VD_TRY(vd_prototype_record(prototype, parent, true, &found, error));
    VD_TRY(vd_record_find(found, class_name, name, &found, error));
    *record = id_of(found);
    return VDES_OK;
}

vdes_record vdes_prototype_first(const vdes_prototype *prototype, vdes_record parent) {
    const vd_record *found = record_of(prototype, parent);
    return found ? id_of(vd_record_first(found)) : 0;
}

vdes_status vdes_prototype_get_record(const vdes_prototype *prototype, vdes_record record, vdes_record_info *info,
                                      vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_TRY(VD_RESULT_CHECK(vdes_record_info, info, error));
    const vd_record *found;
    VD_TRY(vd_prototype_record(prototype, record, false, &found, error));
    vdes_record_info full = {.id = record,
                             .parent = id_of(vd_record_parent(found)),
                             .next = id_of(vd_record_next(found)),
                             .class_name = vd_record_class_name(found),
                             .name = vd_record_name(found)};
    while (vd_record_key(found, full.key_count)) full.key_count++;
    vd_result_write(info, &full, sizeof full);
    return VDES_OK;
}

const char *vdes_prototype_key(const vdes_prototype *prototype, vdes_record record, uint32_t index) {
    const vd_record *found = record_of(prototype, record);
    return found ? vd_record_key(found, index) : NULL;
}

const char *vdes_prototype_text(const vdes_prototype *prototype, vdes_record record, const char *key) {
    const vd_record *found = record_of(prototype, record);
    return found && key ? vd_record_spelling(found, key) : NULL;
}

static void write_value(const vdes_prototype *prototype, const vd_value *value, vdes_value *result) {
    static const int32_t types[] = {[VD_VALUE_NUMBER] = VDES_VALUE_NUMBER,
                                    [VD_VALUE_TUPLE] = VDES_VALUE_TUPLE,
                                    [VD_VALUE_TEXT] = VDES_VALUE_TEXT,
                                    [VD_VALUE_REFERENCE] = VDES_VALUE_REFERENCE,
                                    [VD_VALUE_FLAG] = VDES_VALUE_FLAG};
    vdes_value full = {.kind = types[value->type],
                       .count = value->type == VD_VALUE_TUPLE ? value->count : 0,
                       .number = value->number,
                       .low = value->low,
                       .high = value->high,
                       .record = value->type == VD_VALUE_REFERENCE ? id_of(vd_value_target(value)) : 0,
                       .text = value->text};
    const char *length = vdes_unit_name(vd_model_unit(prototype->model));
    snprintf(full.unit, sizeof full.unit, "%.63s", vd_dimension_units(value->dimension, length).text);
    vd_result_write(result, &full, sizeof full);
}

vdes_status vdes_prototype_get_value(const vdes_prototype *prototype, vdes_record record, const char *key,
                                     vdes_value *value, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(key, error);
    VD_TRY(VD_RESULT_CHECK(vdes_value, value, error));
    const vd_record *owner;
    const vd_value *found;
    VD_TRY(vd_prototype_record(prototype, record, false, &owner, error));
    VD_TRY(vd_record_find_value(owner, key, &found, error));
    write_value(prototype, found, value);
    return VDES_OK;
}

vdes_status vdes_prototype_evaluate(const vdes_prototype *prototype, const char *expression, vdes_value *value,
                                    vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(expression, error);
    VD_TRY(VD_RESULT_CHECK(vdes_value, value, error));
    vd_value number;
    VD_TRY(vd_model_calculate(vd_model_top(prototype->model), expression, &number, error));
    write_value(prototype, &number, value);
    return VDES_OK;
}

typedef struct label {
    char text[sizeof(vd_path_text) + 16];
} label;

static label label_of(const char *verb, const char *name) {
    label made;
    snprintf(made.text, sizeof made.text, "%s %s", verb, name);
    return made;
}

static vdes_status find_place(const vdes_prototype *prototype, vdes_record parent_id, vdes_record next_id,
                              const vd_record **parent, const vd_record **next, vdes_error *error) {
    *next = NULL;
    if (next_id) VD_TRY(vd_prototype_record(prototype, next_id, false, next, error));
    return vd_prototype_record(prototype, parent_id, true, parent, error);
}

/* "key=value" or "flag". */
static vdes_status set_field(vd_model *model, const vd_record *record, const char *field, vdes_error *error) {
    char key[VD_LONGEST_NAME + 2];
    const char *equals = strchr(field, '=');
    snprintf(key, sizeof key, "%.*s", (int)strcspn(field, "="), field);
    return vd_model_set(model, record, key, equals ? equals + 1 : "", error);
}

vdes_status vdes_prototype_add(vdes_prototype *prototype, const vdes_record_info *info, const char *const *fields,
                               vdes_record *record, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(info, error);
    vdes_record_info full;
    VD_TRY(VD_OPTIONS_READ(vdes_record_info, &full, info, error));
    VD_REQUIRE(full.class_name, error);
    VD_REQUIRE(full.name, error);
    const vd_record *parent;
    const vd_record *next;
    const vd_record *added = NULL;
    VD_TRY(find_place(prototype, full.parent, full.next, &parent, &next, error));
    VD_TRY(vdes_prototype_begin(prototype, error));
    vdes_status status =
        vd_model_add_with_id(prototype->model, full.id, parent, next, full.class_name, full.name, &added, error);
    for (; status == VDES_OK && fields && *fields; fields++)
        status = set_field(prototype->model, added, *fields, error);
    VD_TRY(vd_prototype_end_edit(prototype, status, label_of("add", full.name).text, NULL, error));
    if (record) *record = id_of(added);
    return VDES_OK;
}

/* Opens the transaction of an edit to one record, and gives it a label. */
static vdes_status begin_edit(vdes_prototype *prototype, vdes_record id, const char *verb, const vd_record **record,
                              label *name, vdes_error *error) {
    VD_TRY(vd_prototype_record(prototype, id, false, record, error));
    *name = label_of(verb, vd_record_path(*record).text);
    return vdes_prototype_begin(prototype, error);
}

vdes_status vdes_prototype_set(vdes_prototype *prototype, vdes_record record, const char *key, const char *text,
                               vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(key, error);
    const vd_record *found;
    label name;
    VD_TRY(begin_edit(prototype, record, "set", &found, &name, error));
    return vd_prototype_end_edit(prototype, vd_model_set(prototype->model, found, key, text, error), name.text, NULL,
                                 error);
}

vdes_status vdes_prototype_assign(vdes_prototype *prototype, const char *name, const char *text, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(name, error);
    VD_REQUIRE(text, error);
    VD_TRY(vdes_prototype_begin(prototype, error));
    label edit = label_of("set", name);
    return vd_prototype_end_edit(prototype, vd_model_assign(prototype->model, name, text, error), edit.text, NULL,
                                 error);
}

vdes_status vdes_prototype_rename(vdes_prototype *prototype, vdes_record record, const char *name, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(name, error);
    const vd_record *found;
    label edit;
    VD_TRY(begin_edit(prototype, record, "rename", &found, &edit, error));
    return vd_prototype_end_edit(prototype, vd_model_rename(prototype->model, found, name, error), edit.text, NULL,
                                 error);
}

vdes_status vdes_prototype_move(vdes_prototype *prototype, vdes_record record, vdes_record parent, vdes_record next,
                                vdes_error *error) {
    VD_REQUIRE(prototype, error);
    const vd_record *found;
    const vd_record *new_parent;
    const vd_record *before;
    label name;
    VD_TRY(find_place(prototype, parent, next, &new_parent, &before, error));
    VD_TRY(begin_edit(prototype, record, "move", &found, &name, error));
    return vd_prototype_end_edit(prototype, vd_model_move(prototype->model, found, new_parent, before, error),
                                 name.text, NULL, error);
}

vdes_status vdes_prototype_delete(vdes_prototype *prototype, vdes_record record, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    const vd_record *found;
    label name;
    VD_TRY(begin_edit(prototype, record, "delete", &found, &name, error));
    return vd_prototype_end_edit(prototype, vd_model_delete(prototype->model, found, error), name.text, NULL, error);
}

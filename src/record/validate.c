/* What can be wrong with a record apart from its values, and whether a transaction has made anything fail. */
#include <string.h>
#include <vdes/meshio.h>

#include "record/scan.h"
#include "record/source.h"
#include "record/store.h"

static vdes_status validate_place(const vd_record *record, vdes_error *error) {
    const vd_record *parent = record->seat->parent;
    if (parent->seat->deleted)
        return vd_fail(error, VDES_ERROR_MODEL, "it is in `%s`, which is deleted", vd_record_path(parent).text);
    if (vd_class_fits_in(record->type, parent->type)) return VDES_OK;
    if (parent != record->model->top)
        return vd_fail(error, VDES_ERROR_MODEL, "it cannot stand inside a %s; is a `}` missing?", parent->class_name);
    const char *parents = record->type->parents;
    return vd_fail(error, VDES_ERROR_MODEL, "it belongs between the braces of a %.*s", (int)strcspn(parents, " "),
                   parents);
}

/* Of two records with one name, that with the lower id keeps it, which is the same one on every replica. */
static vdes_status validate_name(const vd_record *record, vdes_error *error) {
    for (const vd_record *rival = record->seat->slot->holders; rival; rival = rival->next_holder) {
        if (rival->id >= record->id || !vd_record_is(rival, vd_class_kind(record->type)) ||
            !vd_span_reads_same(vd_span_of(rival->seat->name), vd_span_of(record->seat->name)))
            continue;
        const vd_line *line = vd_source_line(record->model->source, rival->id);
        if (line)
            return vd_fail(error, VDES_ERROR_MODEL, "the %s on line %u has the same name", rival->class_name,
                           line->number);
        return vd_fail(error, VDES_ERROR_MODEL, "another %s has the same name", rival->class_name);
    }
    return VDES_OK;
}

static vdes_status validate_units(const vd_record *record, vdes_error *error) {
    if (record != record->model->tally.units) return vd_fail(error, VDES_ERROR_MODEL, "a model has only one `units`");
    vd_nearest nearest = {.wanted = vd_span_of(record->seat->name)};
    if (vdes_unit_from_name(record->seat->name) > 0) return VDES_OK;
    vd_nearest_offer_words(&nearest, "mm cm m um in ft");
    return vd_fail(error, VDES_ERROR_NOT_FOUND, "`%s` is not one of um, mm, cm, m, in and ft%s", record->seat->name,
                   vd_nearest_hint(&nearest).text);
}

/* The key that other programs' words for it stand for, where the class has it; or NULL. */
static const char *key_meant_by(const vd_field *field) {
    static const char *const synonyms[][2] = {{"diameter", "radius r d dia"},
                                              {"height", "length depth thickness h"},
                                              {"size", "width length depth height dimensions"},
                                              {"at", "position pos translate origin center centre"},
                                              {"rotate", "rotation orientation"},
                                              {"cut", "subtract remove difference"},
                                              {"facets", "segments sides fn"},
                                              {"offset", "gap distance clearance"},
                                              {"section", "profile sketch"},
                                              {"of", "part"},
                                              {"fixed", "ground grounded anchored"}};
    for (size_t i = 0; i < VD_COUNT(synonyms); i++)
        if (vd_words_contain(synonyms[i][1], vd_span_of(field->key)) &&
            vd_class_key(field->record->type, vd_span_of(synonyms[i][0])))
            return synonyms[i][0];
    return NULL;
}

bool vd_record_is_named_as_flag(const vd_record *record) {
    const vd_key *key = vd_class_key(record->type, vd_span_of(record->seat->name));
    return key && key->type == VD_KEY_FLAG && !vd_record_has(record, key->name);
}

static vdes_status fail_unknown_key(const vd_field *field, vdes_error *error) {
    const vd_record *record = field->record;
    if (!*field->text && (record->type->flags & VD_CLASS_ASSIGNED))
        return vd_fail(error, VDES_ERROR_FORMAT, "it needs `=` between its name and its value");
    if (!*field->text && vd_record_is_named_as_flag(record))
        return vd_fail(error, VDES_ERROR_FORMAT, "the name comes before the flags: `%s %s %s`", record->class_name,
                       field->key, record->seat->name);
    if (!vd_is_identifier(vd_span_of(field->key)))
        return vd_fail(error, VDES_ERROR_FORMAT, "`%s` is no key or flag; a value with spaces goes in parentheses",
                       field->key);
    const char *meant = key_meant_by(field);
    vd_nearest nearest = {.wanted = vd_span_of(meant ? meant : field->key)};
    vd_class_offer_keys(field->record->type, &nearest);
    return vd_fail(error, VDES_ERROR_NOT_FOUND, "`%s` is no %s of `%s`%s", field->key, *field->text ? "key" : "flag",
                   field->record->class_name, vd_nearest_hint(&nearest).text);
}

static vdes_status validate_keys(const vd_record *record, const vd_field **culprit, vdes_error *error) {
    for (const vd_field *field = record->fields; field; field = field->next) {
        if (field->declared || !field->text) continue;
        *culprit = field;
        return fail_unknown_key(field, error);
    }
    for (int i = 0; i < VD_KEY_TABLES; i++)
        for (const vd_key *key = record->type->keys[i]; key && key->name; key++)
            if ((key->flags & VD_KEY_REQUIRED) && !vd_record_has(record, key->name))
                return record->type->flags & VD_CLASS_ASSIGNED
                           ? vd_fail(error, VDES_ERROR_MODEL, "it needs `=` and a value")
                           : vd_fail(error, VDES_ERROR_MODEL, "it needs `%s=`", key->name);
    return VDES_OK;
}

vdes_status vd_record_validate(const vd_record *record, const vd_field **culprit, vdes_error *error) {
    if (record->seat->deleted) return VDES_OK;
    VD_TRY(validate_place(record, error));
    if (vd_class_is_unknown(record->type)) return VDES_OK;
    if (vd_record_is(record, "units")) VD_TRY(validate_units(record, error));
    VD_TRY(validate_name(record, error));
    return validate_keys(record, culprit, error);
}

vdes_status vd_record_check(const vd_record *record, vdes_error *error) {
    if (record->fault) return vd_record_report(record, error);
    for (const vd_field *field = record->fields; field; field = field->next)
        if (vd_field_fault(field)) return vd_field_report(field, error);
    return VDES_OK;
}

size_t vd_model_fault_count(const vd_model *model) {
    return model->fault_count;
}

/* The fault that a step has left behind, where it was not there before or the step should have mended it. */
static const vd_fault *fault_of(const vd_step *step) {
    if (step->kind == VD_STEP_FAULT) return step->old.block ? NULL : step->record->fault;
    if (step->kind == VD_STEP_TEXT) return step->follows_rename ? NULL : vd_field_fault(step->field);
    if (step->kind != VD_STEP_RESULT) return NULL;
    const vd_result *old = step->old.block;
    return old && old->fault ? NULL : vd_field_fault(step->field);
}

/* Causes come before what follows from them, then the order of the file decides. */
static uint64_t urgency_of(const vd_step *step, const vd_fault *fault) {
    const vd_line *line = vd_source_line(step->record->model->source, step->record->id);
    return (uint64_t)(fault->cause != NULL) << 40 | (uint64_t)(line ? line->number : 0) << 1 |
           (step->kind != VD_STEP_FAULT);
}

vdes_status vd_model_verify(const vd_model *model, vdes_error *error) {
    if (!model->fault_count) return VDES_OK;
    const vd_step *first = NULL;
    uint64_t first_urgency = UINT64_MAX;
    for (size_t i = model->savepoints.items[model->savepoints.count - 1].steps; i < model->journal.count; i++) {
        const vd_step *step = &model->journal.items[i];
        const vd_fault *fault = fault_of(step);
        if (!fault || urgency_of(step, fault) >= first_urgency) continue;
        first = step;
        first_urgency = urgency_of(step, fault);
    }
    if (!first) return VDES_OK;
    return first->kind == VD_STEP_FAULT ? vd_record_report(first->record, error) : vd_field_report(first->field, error);
}

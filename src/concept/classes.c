#include "concept/classes.h"

#include "part/part.h"

#define HOLDERS "entity view-feature"
#define ATTRIBUTES "attribute entity view-feature"
#define ANYWHERE "entity view-feature top"

static const vd_key note_keys[] = {{"note", VD_KEY_TEXT, 0, NULL}, {0}};

static const vd_key subject_keys[] = {
    {"view", VD_KEY_NAME, 0, NULL}, {"of", VD_KEY_REFERENCE, VD_KEY_SHALLOW, "subject"}, {0}};

static const vd_key entity_keys[] = {
    {"subject", VD_KEY_REFERENCE, VD_KEY_SHALLOW, "subject"},
    {"stage", VD_KEY_REFERENCE, VD_KEY_SHALLOW, "stage"},
    {"of", VD_KEY_REFERENCE, VD_KEY_SHALLOW, HOLDERS},
    {0},
};

static const vd_key holder_keys[] = {
    {"refines", VD_KEY_REFERENCE, VD_KEY_SHALLOW, HOLDERS}, {"part", VD_KEY_REFERENCE, 0, "part"}, {0}};

static const vd_key operator_keys[] = {{"by", VD_KEY_NAME, 0, NULL}, {"inputs", VD_KEY_ANY, VD_KEY_FORMULA, NULL}, {0}};

static const vd_key attribute_keys[] = {
    {"value", VD_KEY_ANY, VD_KEY_FORMULA, NULL},
    {"estimate", VD_KEY_ANY, VD_KEY_FORMULA, NULL},
    {"source", VD_KEY_TEXT, 0, NULL},
    {"unit", VD_KEY_TEXT, 0, NULL},
    {"total", VD_KEY_NAME, 0, "sum none"},
    {0},
};

static const vd_key relation_keys[] = {
    {"between", VD_KEY_REFERENCE, VD_KEY_SHALLOW, HOLDERS},
    {"type", VD_KEY_NAME, 0, NULL},
    {"status", VD_KEY_NAME, 0, "met open violated"},
    {"note", VD_KEY_TEXT, 0, NULL},
    {0},
};

static const vd_key constraint_keys[] = {
    {"value", VD_KEY_ANY, VD_KEY_FORMULA, NULL}, {"from", VD_KEY_REFERENCE, VD_KEY_SHALLOW, "edge " HOLDERS}, {0}};

static const vd_key budget_keys[] = {
    {"of", VD_KEY_NAME, VD_KEY_REQUIRED, NULL},
    {"min", VD_KEY_ANY, VD_KEY_FORMULA, NULL},
    {"max", VD_KEY_ANY, VD_KEY_FORMULA, NULL},
    {"each", VD_KEY_FLAG, 0, NULL},
    {"stage", VD_KEY_REFERENCE, VD_KEY_SHALLOW, "stage"},
    {0},
};

static const vd_key shape_keys[] = {
    {"on", VD_KEY_REFERENCE, VD_KEY_SHALLOW, "instance"}, {"note", VD_KEY_TEXT, 0, NULL}, {0}};

static const vd_key change_keys[] = {
    {"of", VD_KEY_REFERENCE, VD_KEY_REQUIRED | VD_KEY_SHALLOW, ATTRIBUTES " parameter"},
    {"value", VD_KEY_ANY, VD_KEY_REQUIRED | VD_KEY_FORMULA, NULL},
    {0}};

static const vd_key event_keys[] = {{"at", VD_KEY_ANY, 0, NULL}, {"every", VD_KEY_ANY, 0, NULL}, {0}};

static const vd_key transition_keys[] = {
    {"from", VD_KEY_REFERENCE, VD_KEY_SHALLOW, "state"},
    {"to", VD_KEY_REFERENCE, VD_KEY_SHALLOW, "state"},
    {"on", VD_KEY_REFERENCE, VD_KEY_SHALLOW, "event " HOLDERS},
    {"after", VD_KEY_ANY, VD_KEY_FORMULA, NULL},
    {"when", VD_KEY_ANY, VD_KEY_FORMULA, "time"},
    {"emit", VD_KEY_REFERENCE, VD_KEY_SHALLOW, "event " HOLDERS},
    {0},
};

static const vd_key equation_keys[] = {
    {"of", VD_KEY_REFERENCE, VD_KEY_REQUIRED | VD_KEY_SHALLOW, ATTRIBUTES},
    {"value", VD_KEY_ANY, VD_KEY_FORMULA, "time"},
    {"rate", VD_KEY_ANY, VD_KEY_FORMULA, "time"},
    {0},
};

static const vd_key drive_keys[] = {
    {"of", VD_KEY_REFERENCE, VD_KEY_REQUIRED | VD_KEY_SHALLOW, "mate parameter assembly"},
    {"angle", VD_KEY_ANY, VD_KEY_FORMULA, "time"},
    {"offset", VD_KEY_ANY, VD_KEY_FORMULA, "time"},
    {"value", VD_KEY_ANY, VD_KEY_FORMULA, "time"},
    {0},
};

static const vd_key sensor_keys[] = {
    {"of", VD_KEY_REFERENCE, VD_KEY_REQUIRED | VD_KEY_SHALLOW, ATTRIBUTES},
    {"on", VD_KEY_REFERENCE, VD_KEY_REQUIRED | VD_KEY_SHALLOW, "instance"},
    {"reads", VD_KEY_NAME, VD_KEY_REQUIRED, "x y z turn"},
    {0},
};

enum {
    BLOCK = VD_CLASS_BLOCK,
    UNNAMED = VD_CLASS_UNNAMED,
    VARIABLE = VD_CLASS_ASSIGNED | VD_CLASS_VARIABLE,
    CONDITION = VD_CLASS_ASSIGNED | VD_CLASS_UNNAMED
};

const vd_class vd_concept_classes[] = {
    {"stage", "stage", "top", UNNAMED, NULL, {note_keys}, VD_ROLE_STAGE},
    {"subject", "subject", "top", UNNAMED, NULL, {subject_keys, note_keys}, VD_ROLE_SUBJECT},
    {"entity", "entity", "top", BLOCK, NULL, {entity_keys, holder_keys, note_keys}, VD_ROLE_ENTITY},
    {"feature", "view-feature", HOLDERS, BLOCK, NULL, {holder_keys, note_keys}, VD_ROLE_FEATURE},
    {"attribute", "attribute", HOLDERS, VARIABLE, NULL, {attribute_keys, operator_keys, note_keys}, VD_ROLE_ATTRIBUTE},
    {"constraint", "edge", ANYWHERE, CONDITION, NULL, {constraint_keys, relation_keys, operator_keys}, VD_ROLE_EDGE},
    {"relation", "edge", ANYWHERE, UNNAMED, NULL, {relation_keys}, VD_ROLE_EDGE},
    {"budget", "edge", ANYWHERE, UNNAMED, NULL, {budget_keys, note_keys}, VD_ROLE_BUDGET},
    {"shape", "presentation", HOLDERS, 0, NULL, {operator_keys, shape_keys, vd_placement_keys}, VD_ROLE_PRESENTATION},
    {"sound", "presentation", HOLDERS, 0, NULL, {operator_keys, note_keys}, VD_ROLE_PRESENTATION},
    {"touch", "presentation", HOLDERS, 0, NULL, {operator_keys, note_keys}, VD_ROLE_PRESENTATION},
    {"alternative", "alternative", "top", BLOCK | UNNAMED, NULL, {note_keys}, VD_ROLE_ALTERNATIVE},
    {"change", "change", "alternative", UNNAMED, NULL, {change_keys}, VD_ROLE_CHANGE},
    {"event", "event", ANYWHERE " behaviour", 0, NULL, {event_keys, note_keys}, VD_ROLE_EVENT},
    {"behaviour", "behaviour", ANYWHERE, BLOCK | UNNAMED, NULL, {note_keys}, VD_ROLE_BEHAVIOUR},
    {"state", "state", "behaviour", BLOCK | UNNAMED, NULL, {note_keys}, VD_ROLE_STATE},
    {"transition", "transition", "behaviour", BLOCK | UNNAMED, NULL, {transition_keys, note_keys}, VD_ROLE_TRANSITION},
    {"equation",
     "equation",
     ANYWHERE " behaviour state transition",
     UNNAMED,
     NULL,
     {equation_keys, note_keys},
     VD_ROLE_EQUATION},
    {"drive", "drive", ANYWHERE " behaviour", UNNAMED, NULL, {drive_keys, note_keys}, VD_ROLE_DRIVE},
    {"sensor", "sensor", ANYWHERE " behaviour", UNNAMED, NULL, {sensor_keys, note_keys}, VD_ROLE_SENSOR},
    {0},
};

vd_concept_role vd_role_of(const vd_record *record) {
    if (!record) return VD_ROLE_NONE;
    const vd_class *type = vd_record_class(record);
    bool is_ours = (uintptr_t)type - (uintptr_t)vd_concept_classes < sizeof vd_concept_classes;
    return is_ours ? (vd_concept_role)type->tag : VD_ROLE_NONE;
}

const vd_record *vd_entity_of(const vd_record *record) {
    while (record && vd_role_of(record) != VD_ROLE_ENTITY) record = vd_record_parent(record);
    return record;
}

bool vd_record_within(const vd_record *record, const vd_record *block) {
    while (record && record != block) record = vd_record_parent(record);
    return record != NULL;
}

const vd_record *vd_record_next_within(const vd_record *record, const vd_record *block) {
    const vd_record *next = vd_record_first(record);
    for (; !next && record != block; record = vd_record_parent(record)) next = vd_record_next(record);
    return next;
}

const vd_record *vd_key_target(const vd_record *record, const char *key) {
    const vd_value *value = vd_record_value(record, key);
    return value && value->type == VD_VALUE_REFERENCE && !*value->text ? vd_value_target(value) : NULL;
}

const char *vd_key_text(const vd_record *record, const char *key) {
    const vd_value *value = vd_record_value(record, key);
    return value && value->type == VD_VALUE_TEXT ? value->text : "";
}

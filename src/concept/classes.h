/* The classes of records that describe a concept. docs/concept.md says what each key means. */
#ifndef VD_CONCEPT_CLASSES_H
#define VD_CONCEPT_CLASSES_H

#include "record/record.h"

/* The `tag` of each class. Those up to VD_ROLE_PRESENTATION have a node in the network. */
typedef enum vd_concept_role {
    VD_ROLE_NONE,
    VD_ROLE_STAGE,
    VD_ROLE_SUBJECT,
    VD_ROLE_ENTITY,
    VD_ROLE_FEATURE,
    VD_ROLE_ATTRIBUTE,
    VD_ROLE_EDGE,
    VD_ROLE_BUDGET,
    VD_ROLE_PRESENTATION,
    VD_ROLE_ALTERNATIVE,
    VD_ROLE_CHANGE,
    VD_ROLE_EVENT,
    VD_ROLE_BEHAVIOUR,
    VD_ROLE_STATE,
    VD_ROLE_TRANSITION,
    VD_ROLE_EQUATION,
    VD_ROLE_DRIVE,
    VD_ROLE_SENSOR
} vd_concept_role;

extern const vd_class vd_concept_classes[];

/* VD_ROLE_NONE for NULL, and for a record of another module. */
vd_concept_role vd_role_of(const vd_record *record);

static inline bool vd_role_has_node(vd_concept_role role) {
    return role >= VD_ROLE_STAGE && role <= VD_ROLE_PRESENTATION;
}

/* An entity or a feature: what holds attributes. */
static inline bool vd_role_holds(vd_concept_role role) {
    return role == VD_ROLE_ENTITY || role == VD_ROLE_FEATURE;
}

/* The entity that a record is or stands in, or NULL. */
const vd_record *vd_entity_of(const vd_record *record);

/* Whether the record is `block`, or stands in it at any depth. */
bool vd_record_within(const vd_record *record, const vd_record *block);

/* The next record inside `block` in the order of the file; start with `block`. */
const vd_record *vd_record_next_within(const vd_record *record, const vd_record *block);

/* What a key names or says, for callers that have no use for the reason where it does not: then NULL or "". */
const vd_record *vd_key_target(const vd_record *record, const char *key);
const char *vd_key_text(const vd_record *record, const char *key);

#endif

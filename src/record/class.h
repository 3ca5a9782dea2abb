/* How a module declares its classes of records: constant tables that are handed to vd_model_create.
 *
 *     static const vd_key cylinder_keys[] = {{"diameter", VD_KEY_LENGTH, VD_KEY_REQUIRED, NULL},
 *                                            {"cut", VD_KEY_FLAG, 0, NULL}, {0}};
 *     const vd_class vd_part_classes[] = {
 *         {.name = "cylinder", .kind = "feature", .parents = "part", .keys = {cylinder_keys, placement_keys}}, {0}};
 *
 * Several fields are lists of words with single spaces between them. Names of classes and keys are in lower case. */
#ifndef VD_RECORD_CLASS_H
#define VD_RECORD_CLASS_H

#include <stdbool.h>
#include <stdint.h>

/* What the leaves of a key's value are. Any key but a flag may hold tuples of them; the reader checks the shape. */
typedef enum vd_key_type {
    VD_KEY_FLAG,      /* A bare word, such as `cut`. */
    VD_KEY_NUMBER,    /* Without a unit. */
    VD_KEY_LENGTH,    /* In the model's unit. */
    VD_KEY_ANGLE,     /* In degrees. */
    VD_KEY_ANY,       /* Numbers of any unit, or quoted text. */
    VD_KEY_TEXT,      /* Quoted or bare text, such as a file's name. */
    VD_KEY_NAME,      /* Names that refer to no record: a choice, or names that the key gives out. */
    VD_KEY_REFERENCE, /* A dotted name that starts at a record. */
} vd_key_type;

enum {
    VD_KEY_REQUIRED = 1,
    VD_KEY_FORMULA = 2, /* With VD_KEY_ANY: it may name variables; see formula.h. */
    VD_KEY_SHALLOW = 4  /* A reference whose record's stamp does not follow its target's. */
};

typedef struct vd_key {
    const char *name;
    vd_key_type type;
    uint32_t flags;
    /* VD_KEY_NAME: the choices, "same opposed", or NULL for any name.
     * VD_KEY_REFERENCE: the kinds of record that each step of the name may be, the preferred first: "instance feature".
     * Numbers: the tags that a tuple may carry: with "arc", `arc(1, 2)` is a tuple whose `text` is "arc". The items of
     * a tagged tuple may have any unit. */
    const char *words;
} vd_key;

enum {
    VD_CLASS_BLOCK = 1,    /* Holds other records between braces. */
    VD_CLASS_ASSIGNED = 2, /* Written `class name = value`; the key is "value". */
    VD_CLASS_VARIABLE = 4, /* In a formula, its name stands for the record and not for its value. */
    VD_CLASS_UNNAMED = 8,  /* Expressions never name it, so it hides no parameter. */
};

enum {
    VD_KEY_TABLES = 3
};

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): tables of classes read best in this order */
typedef struct vd_class {
    const char *name;
    /* Names are unique within one parent and kind, so a part, an instance and a parameter may all be `bolt`.
     * Default: the class's name. */
    const char *kind;
    const char *parents; /* The kinds that may hold it, "top" for the file itself. Default: "top". */
    uint32_t flags;
    /* A reference key whose target's children count as this record's own in dotted names: "of" for an instance. */
    const char *members_key;
    const vd_key *keys[VD_KEY_TABLES]; /* Its own and those that it shares; each ends with {0}. `id` is implied. */
    int tag;                           /* The declaring module's, such as an enumerator to switch on. */
} vd_class;

static inline bool vd_key_is_numeric(const vd_key *key) {
    return key->type >= VD_KEY_NUMBER && key->type <= VD_KEY_ANY;
}

static inline const char *vd_class_kind(const vd_class *type) {
    return type->kind ? type->kind : type->name;
}

#endif

/* What a key evaluates to. */
#ifndef VD_RECORD_VALUE_H
#define VD_RECORD_VALUE_H

#include <stdbool.h>
#include <stdint.h>

typedef struct vd_record vd_record;
typedef struct vd_field vd_field;

/* Lengths are in the model's unit and angles in degrees; then kg, s, A and K. Currencies do not convert. */
typedef enum vd_base_unit {
    VD_BASE_LENGTH,
    VD_BASE_ANGLE,
    VD_BASE_MASS,
    VD_BASE_TIME,
    VD_BASE_CURRENT,
    VD_BASE_TEMPERATURE,
    VD_BASE_USD,
    VD_BASE_EUR,
    VD_BASE_GBP,
    VD_BASE_CNY,
    VD_BASE_JPY,
    VD_BASE_COUNT
} vd_base_unit;

typedef struct vd_dimension {
    int8_t powers[VD_BASE_COUNT];
} vd_dimension;

typedef enum vd_value_type {
    VD_VALUE_NUMBER,
    VD_VALUE_TUPLE,
    VD_VALUE_TEXT, /* Also a name that refers to no record. */
    VD_VALUE_REFERENCE,
    VD_VALUE_FLAG
} vd_value_type;

typedef struct vd_value {
    vd_value_type type;
    vd_dimension dimension;
    bool has_limits; /* The number is itself written with limits or as a range, and does not merely inherit them. */
    double number;   /* Finite. The nominal size where it has limits, and the middle of a range. */
    double low;      /* Bounds on the number, by interval arithmetic; both equal it where it is exact. */
    double high;

    uint32_t count;               /* Of `items` or of `path`. */
    const struct vd_value *items; /* Of a tuple. */
    const vd_record *const *path; /* Of a reference: the records that its steps name, `screw` and `cap`. */
    /* The text; a choice as it is declared; a tuple's tag or NULL; the steps of a reference that name no record,
     * "bottom", or "". Compare names with vd_name_equal, as people differ in letter case. */
    const char *text;

    uint32_t nested_count; /* Values within a tuple, at every depth. */
    uint32_t depth;

    const vd_field *field; /* Where it is written: bytes `start` to `end` of that field's text. */
    uint32_t start;        /* Items that come from a tuple parameter keep the parameter's place. */
    uint32_t end;
    const struct vd_value *origin; /* Where the number is just the name of another, such as a parameter: that one. */
} vd_value;

/* A value as a list: anything but a tuple is a list of one, and NULL is a list of none. */
static inline uint32_t vd_value_count(const vd_value *value) {
    if (!value) return 0;
    return value->type == VD_VALUE_TUPLE ? value->count : 1;
}

static inline const vd_value *vd_value_item(const vd_value *value, uint32_t index) {
    return value->type == VD_VALUE_TUPLE ? &value->items[index] : value;
}

/* The last record that a reference names. */
static inline const vd_record *vd_value_target(const vd_value *reference) {
    return reference->path[reference->count - 1];
}

#endif

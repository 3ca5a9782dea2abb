/* Reads JSON, strictly as RFC 8259 has it, into a tree. */
#ifndef VD_BASE_JSON_READER_H
#define VD_BASE_JSON_READER_H

#include "base/error.h"
#include "base/memory.h"

enum {
    VD_JSON_MAX_DEPTH = 128
};

typedef enum vd_json_kind {
    VD_JSON_NULL,
    VD_JSON_BOOL,
    VD_JSON_NUMBER,
    VD_JSON_STRING,
    VD_JSON_ARRAY,
    VD_JSON_OBJECT
} vd_json_kind;

typedef struct vd_json {
    vd_json_kind kind;
    uint32_t count;        /* The items of an array or object, or the bytes of a string. */
    uint32_t line, column; /* Where the value starts, for vd_error_locate. */
    const char *key;       /* Of a member of an object; otherwise NULL. */
    union {
        bool boolean;
        double number;      /* Finite. */
        const char *string; /* UTF-8 that ends at its only zero byte: \u0000 and lone surrogates give U+FFFD. */
        const struct vd_json *items; /* An object's are in no fixed order. */
    };
} vd_json;

/* Takes UTF-8 without a byte-order mark, as vd_decode_text gives it. The tree lives in `arena`, which the caller frees
 * after a failure too. An error has its line and column; `file`, which may be NULL, is only for the message. */
vdes_status vd_json_parse(vd_arena *arena, const char *text, size_t size, const char *file, const vd_json **root,
                          vdes_error *error);

/* These take NULL and values of another kind, so lookups chain. Of members with one key, the last counts. */
const vd_json *vd_json_member(const vd_json *object, const char *key);
const vd_json *vd_json_item(const vd_json *array, size_t index);
uint32_t vd_json_length(const vd_json *array);
const char *vd_json_string_or(const vd_json *value, const char *fallback);

static inline bool vd_json_is(const vd_json *value, vd_json_kind kind) {
    return value && value->kind == kind;
}

/* False unless the value is an array of exactly `count` numbers. */
bool vd_json_get_numbers(const vd_json *array, double *values, size_t count);

#endif

/** @file
 * Records, their values and the change log: the vocabulary of prototype.h.
 *
 * A record is one line of a model file, `class name [flag] key=value...`. Its keys hold text as the file spells it.
 */
#ifndef VDES_RECORD_H
#define VDES_RECORD_H

#include <vdes/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A model with its change log, and all that is derived from it. */
typedef struct vdes_prototype vdes_prototype;

/** The id of a record, which never changes: the client that made it in the upper 32 bits and a counter in the lower.
 * Zero is no record, and as a parent it is the top of the model. The id of a deleted record is an error until an undo
 * brings the record back. */
typedef uint64_t vdes_record;

/** What a record is and where it stands, both to add one and to read one back. */
typedef struct vdes_record_info {
    uint32_t struct_size;   /**< `sizeof(vdes_record_info)`. */
    uint32_t key_count;     /**< Its keys and flags. Worked out by the library. */
    vdes_record id;         /**< Default: a new one. One that is given is saved as `id=`. */
    vdes_record parent;     /**< The record that holds it. Default: the top. */
    vdes_record next;       /**< The record after it in the same parent. Default: none, so it comes last. */
    const char *class_name; /**< Such as "box". A class that the library does not know is kept and saved. */
    const char *name;       /**< Without quotes. */
} vdes_record_info;

/** Values of vdes_value::kind. */
enum {
    VDES_VALUE_NUMBER = 0,    /**< `number`, `low`, `high` and `unit` are set. */
    VDES_VALUE_TUPLE = 1,     /**< `count` is set; `text` is a tag such as "arc", or NULL. */
    VDES_VALUE_TEXT = 2,      /**< `text` is set. */
    VDES_VALUE_REFERENCE = 3, /**< `record` is set; `text` is the rest of the name, such as a face, or empty. */
    VDES_VALUE_FLAG = 4       /**< The flag is there. */
};

/** What a key evaluates to. Its text is valid until the next edit. */
typedef struct vdes_value {
    uint32_t struct_size; /**< `sizeof(vdes_value)`. */
    int32_t kind;         /**< One of the `VDES_VALUE_` constants. */
    uint32_t count;       /**< Items of a tuple. */
    uint32_t reserved;    /**< Zero. */
    double number;        /**< The nominal size where it has limits, and the middle of a range. */
    double low;           /**< The least that it can be, given all limits and ranges that it follows from. */
    double high;          /**< The most that it can be. */
    vdes_record record;   /**< The last record that a reference names. */
    const char *text;     /**< See `kind`. */
    char unit[64];        /**< Of the three numbers, such as "mm" or "kg/mm^3"; empty where none was written. */
} vdes_value;

/** Values of vdes_change::kind. */
enum {
    VDES_CHANGE_CREATE = 1, /**< A record of class `key`, named `after`, appears at `position` in `parent`. */
    VDES_CHANGE_SET = 2,    /**< `key` goes from `before` to `after`. NULL is absent, and empty is a flag. */
    VDES_CHANGE_RENAME = 3, /**< The name goes from `before` to `after`, and so does each reference to the record. */
    VDES_CHANGE_MOVE = 4,   /**< From position `before` in `old_parent` to `position` in `parent`. */
    VDES_CHANGE_DELETE = 5, /**< The record becomes a tombstone, which keeps its keys and its position. */
    VDES_CHANGE_RESTORE = 6 /**< The tombstone is a record again. */
};

/** Values of vdes_change::origin. */
enum {
    VDES_ORIGIN_LOCAL = 0,  /**< An edit, undo or redo made here. */
    VDES_ORIGIN_LOADED = 1, /**< The file that the model was first read from. */
    VDES_ORIGIN_MERGED = 2  /**< Made elsewhere. */
};

/** One entry of the change log. Replicas that apply the same entries in the same order hold the same model. */
typedef struct vdes_change {
    uint32_t struct_size;   /**< `sizeof(vdes_change)`. */
    int32_t kind;           /**< One of the `VDES_CHANGE_` constants. */
    int32_t origin;         /**< One of the `VDES_ORIGIN_` constants. */
    uint32_t reserved;      /**< Zero. */
    uint64_t transaction;   /**< Counted from 1 in this log. */
    vdes_record record;     /**< The record that changes. */
    vdes_record parent;     /**< See `kind`. */
    vdes_record old_parent; /**< See `kind`. */
    const char *key;        /**< See `kind`. */
    const char *before;     /**< See `kind`. */
    const char *after;      /**< See `kind`. */
    const char *position;   /**< Hexadecimal digits. Records stand in the order of these as text, then of their ids. */
} vdes_change;

#ifdef __cplusplus
}
#endif
#endif

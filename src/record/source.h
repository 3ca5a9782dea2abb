/* A model file cut into its pieces. Between them they hold every byte, so saving can give back all that is not edited.
 *
 *     lead       class  gap  name   item            tail
 *     # note\n   part   _    base   _facets=32      _{ # why\n      ...children...      \n}\n
 *                                                                                       closing
 */
#ifndef VD_RECORD_SOURCE_H
#define VD_RECORD_SOURCE_H

#include "record/store.h"

enum {
    VD_FORMAT_VERSION = 1,
    VD_LARGEST_MODEL_FILE = 256 << 20
};

typedef struct vd_item {
    const char *start; /* Of the spaces before it. */
    vd_span key;       /* Empty for the value of `param x = 1`. */
    vd_span value;     /* Empty for a flag. It ends where the item does. */
} vd_item;

typedef struct vd_line {
    uint64_t id;     /* Of its record; zero until it has one. */
    bool has_id;     /* It is written in the line. */
    uint32_t number; /* Of the line in which `class_name` stands. */
    uint32_t parent; /* The index of a line, or VDES_NO_INDEX. */
    uint32_t first_item, item_count;
    const vd_class *type;
    const char *start; /* Of the comments, blank lines and indentation before it. */
    vd_span class_name;
    vd_span name;    /* With its quotes. */
    vd_span tail;    /* To the start of the next line, or of what follows on this one. */
    vd_span closing; /* Empty where it has no braces. */
} vd_line;

struct vd_source {
    vdes_context *context;
    char *file;
    vd_text text; /* UTF-8, without a byte-order mark. */
    size_t mark_count;
    size_t unit_size; /* In the file: 1 for UTF-8, 2 or 4. */
    bool big_endian;
    const char *line_end;
    vd_span header; /* Up to the end of the line `vdes 1`; empty where there is none. */
    vd_span trailer;
    VD_ARRAY(vd_line) lines;
    VD_ARRAY(vd_item) items;
    vd_map line_indices; /* By id. */
};

/* Decodes and cuts up a file. The model gives the classes. */
vdes_status vd_source_create(const vd_model *model, const char *file, vd_span bytes, vd_source **source,
                             vdes_error *error);
void vd_source_destroy(vd_source *source);

/* Cuts up `source->text`. In syntax.c. */
vdes_status vd_source_split(vd_source *source, const vd_model *model, vdes_error *error);

/* The source may be NULL. */
const vd_line *vd_source_line(const vd_source *source, uint64_t id);
vd_span vd_item_key(const vd_item *item);
const vd_item *vd_line_item(const vd_source *source, const vd_line *line, vd_span key);

/* Puts the place of `at` before the message, counting on from `line`, or with NULL from the start. */
void vd_source_locate(const vd_source *source, const vd_line *line, const char *at, vdes_error *error);

#define vd_fail_in_source(source, at, error, status, ...)                                                              \
    (vd_error_set(error, status, __VA_ARGS__), vd_source_locate(source, NULL, at, error), (vdes_status)(status))

/* Turns UTF-8 into the encoding that the file had. */
void vd_source_encode(const vd_source *source, vd_span text, vd_text *bytes);

#endif

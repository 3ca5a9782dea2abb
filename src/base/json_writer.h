/* Writes JSON. `key` names the member inside an object, and is NULL inside an array and for the outermost value.
 * As with vd_text, running out of memory shows once, at the finish. */
#ifndef VD_BASE_JSON_WRITER_H
#define VD_BASE_JSON_WRITER_H

#include "base/text.h"

/* `{.text = {.context = context}}` is an empty one. It nests at most 64 deep. */
typedef struct vd_json_writer {
    vd_text text;
    uint32_t broken_depth; /* Containers down to this depth give each item a line; 0 writes no white space at all. */
    uint32_t depth;
    uint64_t objects; /* A bit for each open container, the innermost lowest: set for an object. */
    bool has_items;   /* Of the innermost container. */
} vd_json_writer;

void vd_json_open_object(vd_json_writer *json, const char *key);
void vd_json_open_array(vd_json_writer *json, const char *key);

/* Ends the innermost object or array. */
void vd_json_close(vd_json_writer *json);

/* NULL gives null, and invalid UTF-8 gives U+FFFD. `<` is escaped, so the text may stand in an HTML script element. */
void vd_json_put_string(vd_json_writer *json, const char *key, const char *value);

/* Reads back as the same double. What is not finite gives null. */
void vd_json_put_number(vd_json_writer *json, const char *key, double value);

/* An array of numbers, such as a point. */
void vd_json_put_numbers(vd_json_writer *json, const char *key, const double *values, size_t count);
void vd_json_put_bool(vd_json_writer *json, const char *key, bool value);
void vd_json_put_null(vd_json_writer *json, const char *key);

/* Starts a value whose text the caller then appends to `json->text`. */
void vd_json_begin_value(vd_json_writer *json, const char *key);

/* Ends the last line and hands the text over, as vd_text_finish does. */
vdes_status vd_json_finish(vd_json_writer *json, vdes_buffer **buffer, vdes_error *error);

#endif

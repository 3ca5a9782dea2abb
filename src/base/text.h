/* Text or bytes under construction. After memory runs out, appending does nothing and finishing fails, so a writer
 * checks once at the end. */
#ifndef VD_BASE_TEXT_H
#define VD_BASE_TEXT_H

#include "base/error.h"

/* `{.context = context}` is an empty one. */
typedef struct vd_text {
    vdes_context *context;
    char *data; /* NULL until something is appended; a zero byte follows it from then on. */
    size_t size;
    size_t capacity;
    bool failed;
} vd_text;

/* Adds `size` uninitialised bytes and returns them, or NULL. */
char *vd_text_extend(vd_text *text, size_t size);
void vd_text_bytes(vd_text *text, const void *bytes, size_t size);
void vd_text_string(vd_text *text, const char *string);
void vd_text_char(vd_text *text, char c);

/* Not for doubles, whose conversions follow the locale. */
void vd_text_format(vd_text *text, const char *format, ...) VD_PRINTF(2, 3);

/* Reads back as the same double. */
void vd_text_number(vd_text *text, double value);

/* Hands the bytes over to a new buffer. The text is empty afterwards, whether or not that works. */
vdes_status vd_text_finish(vd_text *text, vdes_buffer **buffer, vdes_error *error);
void vd_text_free(vd_text *text);

#endif

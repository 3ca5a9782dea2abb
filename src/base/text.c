#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/number.h"

struct vdes_buffer {
    vd_text text;
};

char *vd_text_extend(vd_text *text, size_t size) {
    if (text->failed || size > SIZE_MAX / 2) {
        text->failed = true;
        return NULL;
    }
    size_t needed = text->size + size + 1;
    if (needed > text->capacity)
        text->data = vd_array_grown(text->context, text->data, text->size, &text->capacity, needed, 1);
    text->failed = needed > text->capacity;
    if (text->failed) return NULL;
    text->size += size;
    text->data[text->size] = '\0';
    return text->data + text->size - size;
}

void vd_text_bytes(vd_text *text, const void *bytes, size_t size) {
    char *room = vd_text_extend(text, size);
    if (room && size) memcpy(room, bytes, size);
}

void vd_text_string(vd_text *text, const char *string) {
    vd_text_bytes(text, string, strlen(string));
}

void vd_text_char(vd_text *text, char c) {
    vd_text_bytes(text, &c, 1);
}

void vd_text_format(vd_text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *room = vd_text_extend(text, length);
    if (!room) return;
    va_start(arguments, format);
    vsnprintf(room, length + 1, format, arguments);
    va_end(arguments);
}

void vd_text_number(vd_text *text, double value) {
    vd_text_string(text, vd_number_exact(value).text);
}

vdes_status vd_text_finish(vd_text *text, vdes_buffer **buffer, vdes_error *error) {
    vdes_buffer *made = vd_text_extend(text, 0) ? VD_NEW(text->context, vdes_buffer, 1) : NULL;
    if (!made) {
        vd_text_free(text);
        return vd_fail_memory(error);
    }
    made->text = *text;
    *text = (vd_text){.context = text->context};
    *buffer = made;
    return VDES_OK;
}

void vd_text_free(vd_text *text) {
    vd_free(text->context, text->data);
    *text = (vd_text){.context = text->context};
}

const char *vdes_buffer_data(const vdes_buffer *buffer) {
    return buffer ? buffer->text.data : "";
}

uint64_t vdes_buffer_size(const vdes_buffer *buffer) {
    return buffer ? buffer->text.size : 0;
}

void vdes_buffer_destroy(vdes_buffer *buffer) {
    if (!buffer) return;
    vd_text_free(&buffer->text);
    vd_free(buffer->text.context, buffer);
}

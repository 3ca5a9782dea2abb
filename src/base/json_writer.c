#include "base/json_writer.h"

#include <math.h>
#include <string.h>

#include "base/utf8.h"

static void write_string(vd_text *text, const char *string) {
    vd_text_char(text, '"');
    for (size_t left = strlen(string); left;) {
        uint32_t character = VD_REPLACEMENT_CHARACTER;
        size_t length = vd_utf8_decode(string, left, &character);
        bool control = character < 0x20 || (character >= 0x7F && character < 0xA0);
        if (character == '"' || character == '\\')
            vd_text_format(text, "\\%c", *string);
        else if (!length || control || character == '<')
            vd_text_format(text, "\\u%04x", character);
        else
            vd_text_bytes(text, string, length);
        string += length ? length : 1;
        left -= length ? length : 1;
    }
    vd_text_char(text, '"');
}

static void start_line(vd_json_writer *json, uint32_t depth) {
    vd_text_format(&json->text, "\n%*s", (int)(2 * depth), "");
}

void vd_json_begin_value(vd_json_writer *json, const char *key) {
    if (json->has_items) vd_text_char(&json->text, ',');
    if (json->depth && json->depth <= json->broken_depth)
        start_line(json, json->depth);
    else if (json->has_items && json->broken_depth)
        vd_text_char(&json->text, ' ');
    json->has_items = true;
    if (!key) return;
    write_string(&json->text, key);
    vd_text_string(&json->text, json->broken_depth ? ": " : ":");
}

static void open_container(vd_json_writer *json, const char *key, bool object) {
    vd_json_begin_value(json, key);
    vd_text_char(&json->text, object ? '{' : '[');
    json->objects = json->objects << 1 | object;
    json->depth++;
    json->has_items = false;
}

void vd_json_open_object(vd_json_writer *json, const char *key) {
    open_container(json, key, true);
}

void vd_json_open_array(vd_json_writer *json, const char *key) {
    open_container(json, key, false);
}

void vd_json_close(vd_json_writer *json) {
    if (json->has_items && json->depth <= json->broken_depth) start_line(json, json->depth - 1);
    vd_text_char(&json->text, json->objects & 1 ? '}' : ']');
    json->objects >>= 1;
    json->depth--;
    json->has_items = true;
}

void vd_json_put_string(vd_json_writer *json, const char *key, const char *value) {
    vd_json_begin_value(json, key);
    if (value)
        write_string(&json->text, value);
    else
        vd_text_string(&json->text, "null");
}

void vd_json_put_number(vd_json_writer *json, const char *key, double value) {
    vd_json_begin_value(json, key);
    if (isfinite(value))
        vd_text_number(&json->text, value);
    else
        vd_text_string(&json->text, "null");
}

void vd_json_put_numbers(vd_json_writer *json, const char *key, const double *values, size_t count) {
    uint32_t broken_depth = json->broken_depth;
    vd_json_open_array(json, key);
    if (broken_depth) json->broken_depth = 1; /* The numbers share one line at any depth. */
    for (size_t i = 0; i < count; i++) vd_json_put_number(json, NULL, values[i]);
    vd_json_close(json);
    json->broken_depth = broken_depth;
}

void vd_json_put_bool(vd_json_writer *json, const char *key, bool value) {
    vd_json_begin_value(json, key);
    vd_text_string(&json->text, value ? "true" : "false");
}

void vd_json_put_null(vd_json_writer *json, const char *key) {
    vd_json_put_string(json, key, NULL);
}

vdes_status vd_json_finish(vd_json_writer *json, vdes_buffer **buffer, vdes_error *error) {
    vd_text_char(&json->text, '\n');
    return vd_text_finish(&json->text, buffer, error);
}

/* The bytes of a model file: its encoding, and places in it. */
#include "record/source.h"

#include <string.h>

#include "base/utf8.h"
#include "record/scan.h"

void vd_source_destroy(vd_source *source) {
    if (!source) return;
    vdes_context *context = source->context;
    vd_free(context, source->file);
    vd_text_free(&source->text);
    vd_array_free(context, &source->lines);
    vd_array_free(context, &source->items);
    vd_map_free(context, &source->line_indices);
    vd_free(context, source);
}

/* Of UTF-16 or UTF-32 that starts with a mark or with ASCII. */
static void note_wide_encoding(vd_source *source, vd_span bytes) {
    const unsigned char *head = (const unsigned char *)bytes.data;
    source->big_endian = head[0] == 0 || head[0] == 0xFE;
    bool is_32 = bytes.size >= 4 && (source->big_endian ? !head[0] && !head[1] : !head[2] && !head[3]);
    source->unit_size = is_32 ? 4 : 2;
    source->mark_count = head[source->big_endian ? source->unit_size - 1 : 0] == 0xFF;
}

static vdes_status decode(vd_source *source, vd_span bytes, vdes_error *error) {
    if (bytes.size > VD_LARGEST_MODEL_FILE)
        return vd_fail(error, VDES_ERROR_LIMIT, "a model file has at most %d MiB", VD_LARGEST_MODEL_FILE >> 20);
    vd_span text;
    VD_TRY(vd_decode_text(bytes, &source->text, &text, error));
    if (source->text.data) {
        note_wide_encoding(source, bytes);
    } else {
        source->unit_size = 1;
        source->mark_count = (bytes.size - text.size) / 3;
        vd_text_bytes(&source->text, text.data, text.size);
    }
    if (source->text.failed) return vd_fail_memory(error);
    const char *end = source->text.data + source->text.size;
    const char *line_end = vd_skip_to_line_end(source->text.data, end);
    source->line_end = *line_end != '\r' ? "\n" : line_end[1] == '\n' ? "\r\n" : "\r";
    return VDES_OK;
}

static vdes_status check_characters(const vd_source *source, vdes_error *error) {
    const char *at = vd_find_non_text(source->text.data, source->text.data + source->text.size);
    if (!at) return VDES_OK;
    unsigned char byte = (unsigned char)*at;
    if (byte < ' ')
        return vd_fail_in_source(source, at, error, VDES_ERROR_FORMAT,
                                 "the control character 0x%02X is not text; is this a model file?", byte);
    vdes_status status = vd_fail_code_page(*at, error);
    vd_source_locate(source, NULL, at, error);
    return status;
}

vdes_status vd_source_create(const vd_model *model, const char *file, vd_span bytes, vd_source **source,
                             vdes_error *error) {
    vd_source *made = VD_NEW(model->context, vd_source, 1);
    if (!made) return vd_fail_memory(error);
    made->context = made->text.context = model->context;
    made->file = file ? vd_duplicate_text(model->context, file, strlen(file)) : NULL;
    vdes_status status = file && !made->file ? vd_fail_memory(error) : decode(made, bytes, error);
    if (status != VDES_OK && status != VDES_ERROR_MEMORY) vd_error_locate(error, file, 0, 0);
    if (status == VDES_OK) status = check_characters(made, error);
    if (status == VDES_OK) status = vd_source_split(made, model, error);
    if (status == VDES_OK)
        *source = made;
    else
        vd_source_destroy(made);
    return status;
}

const vd_line *vd_source_line(const vd_source *source, uint64_t id) {
    uint32_t index = source ? vd_map_get(&source->line_indices, id) : VDES_NO_INDEX;
    return index == VDES_NO_INDEX ? NULL : &source->lines.items[index];
}

vd_span vd_item_key(const vd_item *item) {
    return item->key.size ? item->key : vd_span_of("value");
}

const vd_item *vd_line_item(const vd_source *source, const vd_line *line, vd_span key) {
    for (uint32_t i = line->first_item; i < line->first_item + line->item_count; i++)
        if (vd_span_equal(vd_item_key(&source->items.items[i]), key)) return &source->items.items[i];
    return NULL;
}

void vd_source_locate(const vd_source *source, const vd_line *line, const char *at, vdes_error *error) {
    if (!error) return;
    const char *start = source->text.data;
    uint32_t number = line ? line->number + vd_count_lines(line->class_name.data, at) : 1 + vd_count_lines(start, at);
    uint32_t column = 1;
    for (; at > start && !vd_is_line_end(at[-1]); at--) column += (at[-1] & 0xC0) != 0x80;
    vd_error_locate(error, source->file, number, column);
}

static void write_unit(const vd_source *source, uint32_t unit, vd_text *bytes) {
    for (size_t i = 0; i < source->unit_size; i++)
        vd_text_char(bytes, (char)(unit >> 8 * (source->big_endian ? source->unit_size - 1 - i : i)));
}

void vd_source_encode(const vd_source *source, vd_span text, vd_text *bytes) {
    if (source->unit_size == 1) {
        for (size_t i = 0; i < source->mark_count; i++) vd_text_string(bytes, "\xEF\xBB\xBF");
        vd_text_bytes(bytes, text.data, text.size);
        return;
    }
    if (source->mark_count) write_unit(source, 0xFEFF, bytes);
    for (size_t at = 0; at < text.size;) {
        uint32_t character = VD_REPLACEMENT_CHARACTER;
        size_t length = vd_utf8_decode(text.data + at, text.size - at, &character);
        at += length ? length : 1;
        if (source->unit_size == 2 && character > 0xFFFF) {
            write_unit(source, 0xD800 + ((character - 0x10000) >> 10), bytes);
            character = 0xDC00 + (character & 0x3FF);
        }
        write_unit(source, character, bytes);
    }
}

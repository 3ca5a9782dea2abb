/* Saying where something is: dotted names, and the file, line and column of an error. */
#include <stdio.h>
#include <string.h>

#include "record/scan.h"
#include "record/source.h"
#include "record/store.h"

static void append_step(vd_path_text *path, const char *name) {
    size_t used = strlen(path->text);
    snprintf(path->text + used, sizeof path->text - used, "%s%s", used ? "." : "", name);
}

static void append_path(vd_path_text *path, const vd_record *record) {
    if (!record->seat->parent) return;
    append_path(path, record->seat->parent);
    append_step(path, record->seat->name);
}

vd_path_text vd_record_path(const vd_record *record) {
    vd_path_text path = {""};
    append_path(&path, record);
    return path;
}

static bool is_assigned(const vd_field *field) {
    return field->declared && (field->record->type->flags & VD_CLASS_ASSIGNED) && strcmp(field->key, "value") == 0;
}

vd_path_text vd_field_path(const vd_field *field) {
    vd_path_text path = vd_record_path(field->record);
    if (!is_assigned(field)) append_step(&path, field->key);
    return path;
}

static void write_path(const vd_record *record, vd_text *text) {
    if (record->seat->parent->seat->parent) {
        write_path(record->seat->parent, text);
        vd_text_char(text, '.');
    }
    vd_name_write(record->seat->name, text);
}

static bool encloses(const vd_value *outer, const vd_value *inner) {
    return outer->field == inner->field && outer->start <= inner->start && inner->end <= outer->end;
}

void vd_value_write_name(const vd_value *value, vd_text *text) {
    const vd_field *field = value->field;
    write_path(field->record, text);
    if (!is_assigned(field)) vd_text_format(text, ".%s", field->key);
    for (const vd_value *tuple = &field->result->value; tuple != value && tuple->type == VD_VALUE_TUPLE;) {
        uint32_t index = 0;
        while (index < tuple->count && !encloses(&tuple->items[index], value)) index++;
        if (index == tuple->count) return;
        const vd_value *item = &tuple->items[index];
        if (tuple->count <= 3 && !tuple->text && item->type == VD_VALUE_NUMBER)
            vd_text_format(text, ".%c", "xyz"[index]);
        else
            vd_text_format(text, ".%u", index + 1);
        tuple = item;
    }
}

/* The offset in a field's text that stands for its key. */
#define AT_KEY UINT32_MAX

static void locate(const vd_record *record, const vd_field *field, uint32_t offset, vdes_error *error) {
    if (!error || vd_is_fatal(error->status)) return;
    vd_span text = vd_span_of(field && field->text ? field->text : "");
    const char *cut = vd_shown_size(text) < text.size ? "..." : "";
    vd_path_text path = vd_record_path(record);
    if (!field || !text.size)
        vd_error_prefix(error, "%s %s", record->class_name, path.text);
    else if (is_assigned(field))
        vd_error_prefix(error, "%s %s = %.*s%s", record->class_name, path.text, VD_SPAN_ARGUMENTS(text), cut);
    else
        vd_error_prefix(error, "%s %s: %s=%.*s%s", record->class_name, path.text, field->key, VD_SPAN_ARGUMENTS(text),
                        cut);

    const vd_source *source = record->model->source;
    const vd_line *line = vd_source_line(source, record->id);
    if (!line) {
        vd_error_locate(error, source ? source->file : NULL, 0, 0);
        return;
    }
    const vd_item *item = field ? vd_line_item(source, line, vd_span_of(field->key)) : NULL;
    const char *at = item ? item->key.data : line->name.data;
    if (item && text.size && offset <= text.size)
        at = item->value.data + (vd_span_spells(item->value, text.data) ? offset : 0);
    vd_source_locate(source, line, at, error);
}

void vd_record_locate(const vd_record *record, const char *key, vdes_error *error) {
    locate(record, key ? vd_store_field(record, vd_span_of(key)) : NULL, AT_KEY, error);
}

void vd_value_locate(const vd_value *value, vdes_error *error) {
    locate(value->field->record, value->field, value->start, error);
}

vdes_status vd_field_report(const vd_field *field, vdes_error *error) {
    const vd_fault *fault = field->result->fault;
    vd_error_set(error, fault->status, "%s", fault->message);
    locate(field->record, field, fault->offset, error);
    return fault->status;
}

vdes_status vd_record_report(const vd_record *record, vdes_error *error) {
    const vd_fault *fault = record->fault;
    vd_error_set(error, fault->status, "%s", fault->message);
    locate(record, fault->field, AT_KEY, error);
    return fault->status;
}

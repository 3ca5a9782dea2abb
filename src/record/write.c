/* Writing a model file. A record that was read from a line is written as that line, with only its edits changed. */
#include <string.h>

#include "record/file.h"
#include "record/scan.h"
#include "record/source.h"

typedef struct writer {
    const vd_source *source; /* May be NULL. */
    const char *line_end;
    bool with_ids;
    vd_text text;
    const char *copied; /* The end of the last piece of the source, while nothing else has followed it. */
} writer;

static void copy(writer *w, const char *start, const char *end) {
    vd_text_bytes(&w->text, start, (size_t)(end - start));
    w->copied = end;
}

static void copy_span(writer *w, vd_span span) {
    copy(w, span.data, span.data + span.size);
}

static void end_line(writer *w) {
    if (w->text.size && !vd_is_line_end(w->text.data[w->text.size - 1])) vd_text_string(&w->text, w->line_end);
    w->copied = NULL;
}

/* Records share a line only with those that they shared it with in the source. */
static void resume(writer *w, const char *start, const char *end) {
    if (w->copied != start) end_line(w);
    copy(w, start, end);
}

static vd_span indentation_of(const writer *w, const vd_line *line) {
    const char *start = line->class_name.data;
    while (start > w->source->text.data && (start[-1] == ' ' || start[-1] == '\t')) start--;
    return (vd_span){start, (size_t)(line->class_name.data - start)};
}

/* The record's line, unless the record or a block round it has since moved to another block. */
static const vd_line *line_in_place(const writer *w, const vd_record *record) {
    const vd_line *line = vd_source_line(w->source, record->id);
    if (!line) return NULL;
    const vd_record *parent = record->seat->parent;
    if (line->parent == VDES_NO_INDEX) return parent->seat->parent ? NULL : line;
    return w->source->lines.items[line->parent].id == parent->id && line_in_place(w, parent) ? line : NULL;
}

/* As its nearest sibling above is indented, or the first line of its block; or else by two spaces more than that. */
static void indent(writer *w, const vd_record *record) {
    const vd_record *parent = record->seat->parent;
    const vd_line *line = line_in_place(w, record);
    if (!line && record->previous) line = line_in_place(w, record->previous);
    const vd_line *opening = line || !parent->seat->parent ? NULL : line_in_place(w, parent);
    if (opening) {
        size_t index = (size_t)(opening - w->source->lines.items);
        if (index + 1 < w->source->lines.count && opening[1].parent == index) line = opening + 1;
    }
    if (line) {
        vd_span spaces = indentation_of(w, line);
        vd_text_bytes(&w->text, spaces.data, spaces.size);
    } else if (parent->seat->parent) {
        indent(w, parent);
        vd_text_string(&w->text, "  ");
    }
}

static bool is_blank_line(const char *at, const char *end) {
    const char *next = vd_skip_spaces(at, end);
    return next < end && vd_is_line_end(*next);
}

/* Writes the start of a record or its closing brace, with the comments above it. In another block than the one that it
 * was read in, they take the indentation of that. */
static void resume_at_depth(writer *w, const vd_record *record, const char *start, const char *end) {
    if (line_in_place(w, record)) {
        resume(w, start, end);
        return;
    }
    end_line(w);
    for (const char *at = start; at < end;) {
        const char *next = vd_skip_line_end(vd_skip_to_line_end(at, end), end);
        if (!is_blank_line(at, end)) indent(w, record);
        copy(w, vd_skip_spaces(at, next), next);
        at = next;
    }
}

static bool spells_name(vd_span written, const char *name) {
    char unquoted[2 * VD_LONGEST_NAME + 3];
    return written.size < sizeof unquoted && (vd_unquote(written, unquoted), strcmp(unquoted, name) == 0);
}

static bool is_assigned_value(const vd_field *field) {
    return field && field->text && *field->text && (field->record->type->flags & VD_CLASS_ASSIGNED) &&
           strcmp(field->key, "value") == 0;
}

/* In a formula, the `=` of a comparison starts no key. */
static bool could_hold_key(const vd_field *field) {
    bool is_formula = field->declared && (field->declared->flags & VD_KEY_FORMULA);
    for (const char *at = strchr(field->text, '='); at; at = strchr(at + 1, '='))
        if (!is_formula || at == field->text || (at[1] != '=' && !strchr("<>=!", at[-1]))) return true;
    return false;
}

/* Whether the text, written bare, would be read back as something else than one value. */
static bool needs_parentheses(const vd_field *field) {
    const char *text = field->text;
    const char *end = text + strlen(text);
    const char *problem = NULL;
    bool has_spaces = vd_skip_token(text, end, &problem) < end;
    if (*text == '=') return true;
    if (!is_assigned_value(field)) return has_spaces;
    const char *word_end = vd_skip_identifier(text, end);
    return (word_end[0] == '=' && word_end[1] != '=') || (has_spaces && could_hold_key(field));
}

static void write_value(writer *w, const vd_field *field) {
    vd_text_format(&w->text, needs_parentheses(field) ? "(%s)" : "%s", field->text);
}

static void write_field(writer *w, const vd_field *field) {
    vd_text_format(&w->text, *field->text ? " %s=" : " %s", field->key);
    write_value(w, field);
}

static void write_item(writer *w, const vd_record *record, const vd_item *item) {
    const vd_field *field = vd_store_field(record, vd_item_key(item));
    if (vd_span_is(item->key, "id") || (field && field->text && vd_span_spells(item->value, field->text))) {
        copy(w, item->start, item->value.data + item->value.size);
    } else if (field && field->text && *field->text && item->value.size) {
        copy(w, item->start, item->value.data);
        write_value(w, field);
    } else if (field && field->text) {
        write_field(w, field);
    }
}

static void write_fields(writer *w, const vd_record *record, const vd_line *line) {
    const vd_field *assigned = vd_store_field(record, vd_span_of("value"));
    if (!is_assigned_value(assigned) || (line && vd_line_item(w->source, line, vd_span_of("value")))) assigned = NULL;
    if (assigned) {
        vd_text_string(&w->text, " = ");
        write_value(w, assigned);
    }
    for (uint32_t i = 0; line && i < line->item_count; i++)
        write_item(w, record, &w->source->items.items[line->first_item + i]);
    for (const vd_field *field = record->fields; field; field = field->next)
        if (field->text && field != assigned && !(line && vd_line_item(w->source, line, vd_span_of(field->key))))
            write_field(w, field);
    if (line ? w->with_ids && !line->has_id : w->with_ids || record->id_is_chosen)
        vd_text_format(&w->text, " id=%u:%u", (uint32_t)(record->id >> 32), (uint32_t)record->id);
}

/* Comments directly above a record go with it. Those that a blank line sets apart from it stay. */
static void write_remains(writer *w, const vd_line *line) {
    const char *end = line->class_name.data;
    const char *kept = line->start;
    for (const char *at = line->start; at < end;) {
        bool blank = is_blank_line(at, end);
        at = vd_skip_line_end(vd_skip_to_line_end(at, end), end);
        if (blank) kept = at;
    }
    if (memchr(line->start, '#', (size_t)(kept - line->start))) resume(w, line->start, kept);
}

static void write_children(writer *w, const vd_record *parent);

static void write_new_closing(writer *w, const vd_record *record) {
    end_line(w);
    indent(w, record);
    vd_text_format(&w->text, "}%s", w->line_end);
}

static void write_from_line(writer *w, const vd_record *record, const vd_line *line) {
    resume_at_depth(w, record, line->start, line->name.data);
    if (spells_name(line->name, record->seat->name)) {
        copy_span(w, line->name);
    } else {
        if (!line->name.size) vd_text_char(&w->text, ' ');
        vd_name_write(record->seat->name, &w->text);
    }
    write_fields(w, record, line);
    bool needs_braces = !line->closing.size && vd_record_first(record);
    if (needs_braces) vd_text_string(&w->text, " {");
    copy_span(w, line->tail);
    write_children(w, record);
    if (needs_braces) write_new_closing(w, record);
    if (line->closing.size) resume_at_depth(w, record, line->closing.data, line->closing.data + line->closing.size);
}

/* A blank line sets blocks and runs of one class apart, at the top of the file. */
static bool starts_paragraph(const vd_record *record) {
    const vd_record *previous = record->previous;
    if (record->seat->parent->seat->parent || vd_record_is(record, "units")) return false;
    return !previous || record->first || previous->first ||
           strcmp(vd_class_kind(previous->type), vd_class_kind(record->type)) != 0;
}

static void write_new(writer *w, const vd_record *record) {
    end_line(w);
    if (w->text.size && starts_paragraph(record)) vd_text_string(&w->text, w->line_end);
    indent(w, record);
    vd_text_format(&w->text, "%s ", record->class_name);
    vd_name_write(record->seat->name, &w->text);
    write_fields(w, record, NULL);
    bool has_children = vd_record_first(record) != NULL;
    vd_text_format(&w->text, "%s%s", has_children ? " {" : "", w->line_end);
    w->copied = NULL;
    write_children(w, record);
    if (has_children) write_new_closing(w, record);
}

static void write_children(writer *w, const vd_record *parent) {
    for (const vd_record *record = parent->first; record; record = record->next) {
        const vd_line *line = vd_source_line(w->source, record->id);
        if (record->seat->deleted) {
            if (line) write_remains(w, line);
        } else if (line) {
            write_from_line(w, record, line);
        } else {
            write_new(w, record);
        }
    }
}

void vd_model_write(const vd_model *model, bool with_ids, vd_text *bytes) {
    const vd_source *source = model->source;
    writer w = {source, source ? source->line_end : "\n", with_ids, {.context = model->context}, NULL};
    if (source)
        copy_span(&w, source->header);
    else
        vd_text_format(&w.text, "vdes %d\n", VD_FORMAT_VERSION);
    write_children(&w, model->top);
    if (source) resume(&w, source->trailer.data, source->trailer.data + source->trailer.size);
    if (w.text.failed)
        bytes->failed = true;
    else if (source)
        vd_source_encode(source, (vd_span){w.text.data, w.text.size}, bytes);
    else
        vd_text_bytes(bytes, w.text.data, w.text.size);
    vd_text_free(&w.text);
}

/* Records as lines. One that numbered lines cannot say in full is written with its name and keys. */
#include <math.h>
#include <string.h>

#include "base/number.h"
#include "prototype/prototype.h"
#include "record/lookup.h"
#include "record/scan.h"
#include "record/store.h"
#include "sync/lines.h"
#include "sync/marks.h"

typedef struct writer {
    vd_text text;
    bool is_transfer;
    vd_map marks;
    vd_map edge_marks; /* Without the changes that only move a section's curves. */
    vd_curve_array curves;
} writer;

static void write_capitals(writer *w, const char *word) {
    for (const char *at = word; *at; at++)
        vd_text_char(&w->text, (char)(*at >= 'a' && *at <= 'z' ? *at - 'a' + 'A' : *at));
}

/* False where the line is left out. */
static bool start_line(writer *w, const vd_record *record, int32_t mark) {
    if (!w->is_transfer) {
        vd_text_format(&w->text, "%s ", vd_mark_words[mark]);
    } else if (mark) {
        vd_name_write(record->seat->parent->seat->name, &w->text);
        vd_text_format(&w->text, " %s ", vd_operation_words[vd_mark_deed(mark)]);
    }
    return mark || !w->is_transfer;
}

static const char *attribute_of(const vd_record *record) {
    return !vd_record_is(record, "feature") ? "NULL" : vd_record_has(record, "cut") ? "CUT" : "ADD";
}

/* With three decimals at least. */
static void write_number(writer *w, double number, double noise) {
    vd_number_text digits = vd_number_rounded(fabs(number) > noise ? number : 0, 12);
    const char *point = strchr(digits.text, '.');
    size_t decimals = point ? strlen(point + 1) : 0;
    const char *padding = strchr(digits.text, 'e') || decimals >= 3 ? "" : &".000"[point ? decimals + 1 : 0];
    vd_text_format(&w->text, " %s%s", digits.text, padding);
}

static void write_point(writer *w, vd_vec3 point) {
    for (int k = 0; k < 3; k++) write_number(w, vd_component(point, k), 1e-12 * vd_length(point));
}

static bool write_section(writer *w, const vd_record *record, int32_t mark) {
    w->curves.count = 0;
    if (!vd_section_list_curves(w->text.context, record, &w->curves)) w->text.failed = true;
    if (!w->curves.count) return false;
    if (start_line(w, record, vd_marks_get(&w->edge_marks, record->id))) {
        vd_text_format(&w->text, "%04u SEC NULL", (uint32_t)record->id);
        for (size_t i = 0; i < w->curves.count; i++) vd_text_format(&w->text, " %04u", w->curves.items[i].id);
        vd_text_char(&w->text, '\n');
    }
    for (const vd_curve *curve = w->curves.items; curve < w->curves.items + w->curves.count; curve++) {
        if (!start_line(w, record, mark)) break;
        vd_text_format(&w->text, "%04u %s NULL", curve->id, vd_curve_words[curve->kind]);
        for (uint32_t k = 0; k < vd_curve_point_count(curve->kind); k++) write_point(w, curve->points[k]);
        vd_text_char(&w->text, '\n');
    }
    return true;
}

/* The points of a parameter that is a POINT or a LINE; 0 for any other record. */
static uint32_t count_points(const vd_record *record) {
    const vd_value *value = vd_record_is(record, "parameter") ? vd_record_value(record, "value") : NULL;
    double numbers[3];
    if (!value || !vd_is_numbered(record->id)) return 0;
    if (vd_value_numbers(value, 3, numbers, NULL) == VDES_OK) return 1;
    for (uint32_t i = 0; i < vd_value_count(value); i++)
        if (vd_value_numbers(vd_value_item(value, i), 3, numbers, NULL) != VDES_OK) return 0;
    return vd_value_count(value) > 1 ? vd_value_count(value) : 0;
}

static bool write_points(writer *w, const vd_record *record, int32_t mark) {
    uint32_t count = count_points(record);
    if (!count || !start_line(w, record, mark)) return count > 0;
    const vd_value *value = vd_record_value(record, "value");
    vd_text_format(&w->text, "%04u %s NULL", (uint32_t)record->id, vd_curve_words[count > 1]);
    for (uint32_t i = 0; i < count; i++) {
        double numbers[3] = {0};
        vd_value_numbers(count > 1 ? vd_value_item(value, i) : value, 3, numbers, NULL);
        write_point(w, vd_vec_load(numbers));
    }
    vd_text_char(&w->text, '\n');
    return true;
}

/* False unless the key is nothing but the names of numbered records of the same part. */
static bool write_ids(writer *w, const vd_record *record, const char *key) {
    const vd_field *field = vd_store_field(record, vd_span_of(key));
    if (!field || !field->result || field->result->fault) return false;
    size_t at = strspn(field->text, "(, ");
    for (size_t i = 0; i < field->result->watch_count; i++) {
        const vd_watch *watch = &field->result->watches[i];
        if (!watch->target || watch->start == watch->end) continue;
        if (watch->start != at || !vd_is_numbered(watch->target->id) ||
            watch->target->seat->parent != record->seat->parent)
            return false;
        vd_text_format(&w->text, " %04u", (uint32_t)watch->target->id);
        at = watch->end + strspn(field->text + watch->end, "), ");
    }
    return !field->text[at];
}

static bool has_only_keys_of(const vd_record *record, const vd_line_class *type) {
    for (uint32_t i = 0; vd_record_key(record, i); i++) {
        const char *key = vd_record_key(record, i);
        if (!vd_texts_equal(key, type->keys[0]) && !vd_texts_equal(key, type->keys[1]) &&
            !vd_words_contain("cut angle", vd_span_of(key)))
            return false;
    }
    return true;
}

static bool write_with_ids(writer *w, const vd_record *record, int32_t mark) {
    const vd_line_class *type = vd_line_classes;
    while (type->word && strcmp(type->class_name, record->class_name) != 0) type++;
    if (!type->keys[0] || !has_only_keys_of(record, type)) return false;
    size_t size = w->text.size;
    if (!start_line(w, record, mark)) return true;
    double angle = 0;
    vd_text_format(&w->text, "%04u %s %s", (uint32_t)record->id, type->word, attribute_of(record));
    bool fits = write_ids(w, record, type->keys[0]) && (!type->keys[1] || write_ids(w, record, type->keys[1])) &&
                vd_record_number(record, "angle", &angle, NULL) == VDES_OK;
    if (vd_record_has(record, "angle")) write_number(w, angle, 0);
    vd_text_char(&w->text, '\n');
    if (!fits) w->text.size = size;
    return fits;
}

static void write_with_keys(writer *w, const vd_record *record, int32_t mark) {
    if (!start_line(w, record, mark)) return;
    vd_text_format(&w->text, "%u:%u ", (uint32_t)(record->id >> 32), (uint32_t)record->id);
    write_capitals(w, record->class_name);
    vd_text_format(&w->text, " %s ", attribute_of(record));
    vd_name_write(record->seat->name, &w->text);
    for (const vd_field *field = record->fields; field && !record->seat->deleted; field = field->next) {
        if (!field->text || (vd_record_is(record, "feature") && strcmp(field->key, "cut") == 0)) continue;
        const char *end = field->text + strlen(field->text);
        const char *problem = NULL;
        bool bracket = vd_skip_token(field->text, end, &problem) < end;
        vd_text_format(&w->text, " %s%s", field->key, *field->text ? "=" : "");
        vd_text_format(&w->text, bracket ? "(%s)" : "%s", field->text);
    }
    vd_text_char(&w->text, '\n');
}

static void write_numbered_tombstone(writer *w, const vd_record *record, int32_t mark) {
    const vd_line_class *type = vd_line_classes;
    while (type->word && strcmp(type->class_name, record->class_name) != 0) type++;
    const char *word = type->word ? type->word : vd_curve_words[strncmp(record->seat->name, "point", 5) != 0];
    start_line(w, record, mark);
    vd_text_format(&w->text, "%04u %s %s\n", (uint32_t)record->id, word, attribute_of(record));
}

/* False where numbered lines cannot say the record in full. */
static bool write_numbered(writer *w, const vd_record *record, int32_t mark) {
    if (record->seat->deleted) {
        write_numbered_tombstone(w, record, mark);
        return true;
    }
    if (vd_record_is(record, "section")) return write_section(w, record, mark);
    return write_points(w, record, mark) || write_with_ids(w, record, mark);
}

static void write_part(writer *w, const vd_record *part) {
    for (const vd_record *record = part->first; record; record = record->next) {
        int32_t mark = vd_marks_get(&w->marks, record->id);
        if (record->seat->deleted && !mark) continue;
        if (!vd_is_numbered(record->id) || !write_numbered(w, record, mark)) write_with_keys(w, record, mark);
    }
}

vdes_status vdes_prototype_write_lines(const vdes_prototype *prototype, const char *part, uint64_t since,
                                       uint32_t flags, vdes_buffer **text, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(text, error);
    if (flags & ~(uint32_t)VDES_LINES_TRANSFER) return vd_fail(error, VDES_ERROR_ARGUMENT, "`flags` has unknown bits");
    if (!flags) VD_REQUIRE(part, error);
    const vd_model *model = prototype->model;
    const vd_record *only = NULL;
    if (part) VD_TRY(vd_record_find(model->top, "part", part, &only, error));
    writer w = {.text.context = prototype->context, .is_transfer = flags != 0};
    w.text.failed =
        !vd_marks_list(model, since, NULL, &w.marks) || !vd_marks_list(model, since, "edges", &w.edge_marks);
    for (const vd_record *record = model->top->first; record; record = record->next)
        if (only ? record == only : vd_record_is(record, "part")) write_part(&w, record);
    vd_map_free(prototype->context, &w.marks);
    vd_map_free(prototype->context, &w.edge_marks);
    vd_array_free(prototype->context, &w.curves);
    return vd_text_finish(&w.text, text, error);
}

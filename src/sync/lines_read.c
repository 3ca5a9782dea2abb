/* From record lines to edits. Lines may name IDs that come later, so they are all split first, then each gets its
 * record, and then the records get their keys. */
#include <math.h>
#include <string.h>

#include "base/hash.h"
#include "base/number.h"
#include "base/utf8.h"
#include "prototype/prototype.h"
#include "record/scan.h"
#include "record/store.h"
#include "sync/lines.h"
#include "sync/marks.h"

enum {
    LONGEST_TEXT = 1 << 26
};

typedef struct line {
    uint32_t number;
    const vd_record *part;
    bool deletes;
    uint64_t full_id; /* Of a line with a name and keys; zero for a numbered one. */
    uint32_t id;
    const char *class_name;
    const vd_line_class *type; /* NULL for a curve. */
    vd_curve_kind kind;
    bool cuts;
    const char **words; /* The parameters. */
    size_t word_count;
    const vd_record *record;
    bool is_edge, is_named; /* Of a curve: whether a section has it, and whether any other line names it. */
} line;

typedef struct reader {
    vd_model *model;
    vd_arena arena;
    VD_ARRAY(line) lines;
    VD_ARRAY(const char *) words;
    VD_ARRAY(const vd_record *) records;
    vd_map line_indices, record_indices; /* By part and ID. */
    vd_map parts;                        /* Those whose records are listed. */
    vd_curve_array old_curves, curves;
    vd_text text;
    uint32_t number; /* Of the line at hand. */
    vdes_error *error;
} reader;

static uint64_t key_of(const vd_record *part, uint32_t id) {
    return vd_hash_combine(part->id, id);
}

static line *find_line(const reader *r, const vd_record *part, uint32_t id) {
    uint32_t index = vd_map_get(&r->line_indices, key_of(part, id));
    return index == VDES_NO_INDEX ? NULL : &r->lines.items[index];
}

static const vd_record *find_record(const reader *r, const vd_record *part, uint32_t id) {
    uint32_t index = vd_map_get(&r->record_indices, key_of(part, id));
    return index == VDES_NO_INDEX || r->records.items[index]->seat->deleted ? NULL : r->records.items[index];
}

static vdes_status list_record(reader *r, const vd_record *record) {
    uint64_t key = key_of(record->seat->parent, (uint32_t)record->id);
    bool done = vd_map_put(r->model->context, &r->record_indices, key, (uint32_t)r->records.count) &&
                vd_array_push(r->model->context, &r->records, record);
    return done ? VDES_OK : vd_fail_memory(r->error);
}

static vdes_status find_part(reader *r, const char *name, const vd_record **part) {
    if (!name) return vd_fail(r->error, VDES_ERROR_ARGUMENT, "a line with a mark needs a part to go to");
    *part = vd_record_child(r->model->top, "part", name);
    if (!*part) VD_TRY(vd_model_add(r->model, r->model->top, NULL, "part", name, part, r->error));
    if (vd_map_get(&r->parts, (*part)->id) != VDES_NO_INDEX) return VDES_OK;
    for (const vd_record *record = vd_record_first(*part); record; record = vd_record_next(record))
        if (vd_is_numbered(record->id)) VD_TRY(list_record(r, record));
    return vd_map_put(r->model->context, &r->parts, (*part)->id, 0) ? VDES_OK : vd_fail_memory(r->error);
}

static vdes_status split_words(reader *r, const char *at, const char *end) {
    r->words.count = 0;
    for (at = vd_skip_spaces(at, end); at < end && *at != '#'; at = vd_skip_spaces(at, end)) {
        const char *problem = NULL;
        const char *start = at;
        at = vd_skip_token(at, end, &problem);
        if (!problem && (at == start || memchr(start, 0, (size_t)(at - start))))
            problem = "a brace or zero byte has no meaning here";
        if (problem) return vd_fail(r->error, VDES_ERROR_FORMAT, "%s", problem);
        const char *stray = start + vd_utf8_valid_length(start, (size_t)(at - start));
        if (stray < at) return vd_fail_code_page(*stray, r->error);
        const char *word = vd_arena_text(&r->arena, start, (size_t)(at - start));
        if (!word || !vd_array_push(r->model->context, &r->words, word)) return vd_fail_memory(r->error);
    }
    return VDES_OK;
}

/* The words are the reader's own copies, and losing quotes makes none longer. */
static const char *unquoted(const char *word) {
    vd_unquote(vd_span_of(word), (char *)word);
    return word;
}

static int index_of(const char *word, const char *const *words, int count) {
    while (count-- && !vd_name_equal(word, words[count])) continue;
    return count;
}

static vdes_status read_id(reader *r, const char *word, uint32_t *id) {
    if (vd_line_id_read(word, strlen(word), id)) return VDES_OK;
    return vd_fail(r->error, VDES_ERROR_FORMAT, "expected an ID, such as 0008, but found `%s`", word);
}

static vdes_status read_own_id(reader *r, const char *word, line *l) {
    const char *colon = strchr(word, ':');
    uint32_t client = 0;
    if (!colon || !vd_line_id_read(word, (size_t)(colon - word), &client)) return read_id(r, word, &l->id);
    VD_TRY(read_id(r, colon + 1, &l->id));
    l->full_id = (uint64_t)client << 32 | l->id;
    return VDES_OK;
}

static vdes_status read_class(reader *r, const char *const *words, line *l) {
    l->class_name = words[0];
    l->cuts = vd_name_equal(words[1], "CUT");
    if (!l->cuts && !vd_name_equal(words[1], "ADD") && !vd_name_equal(words[1], "NULL"))
        return vd_fail(r->error, VDES_ERROR_FORMAT, "expected ADD, CUT or NULL, but found `%s`", words[1]);
    int kind = index_of(words[0], vd_curve_words, VD_CURVE_KINDS);
    if (kind >= 0) l->kind = (vd_curve_kind)kind;
    if (l->full_id || kind >= 0) return VDES_OK;
    for (l->type = vd_line_classes; l->type->word; l->type++)
        if (vd_name_equal(l->type->word, words[0])) return VDES_OK;
    return vd_fail(r->error, VDES_ERROR_NOT_FOUND,
                   "`%s` is none of SWEEP, REVOLVE, BLEND, FREE, SURF, SEC, CIRCLE, ARC, LINE and POINT", words[0]);
}

static vdes_status add_line(reader *r, const char *part) {
    const char **words = r->words.items;
    size_t count = r->words.count;
    int deed = count > 1 ? index_of(words[1], vd_operation_words, VD_COUNT(vd_operation_words)) : -1;
    int mark = index_of(words[0], vd_mark_words, VD_COUNT(vd_mark_words));
    size_t at = deed > 0 ? 2 : 1;
    line l = {r->number, .deletes = (deed > 0 ? deed : vd_mark_deed(mark)) == VDES_MARK_DELETED_LOCALLY};
    if (deed <= 0 && mark < 0)
        return vd_fail(r->error, VDES_ERROR_FORMAT,
                       "expected a mark such as CADWR, or a part and CREATE, MODIFY or DELETE, but found `%s`",
                       words[0]);
    if (count < at + (l.deletes ? 1 : 3))
        return vd_fail(r->error, VDES_ERROR_FORMAT, "expected an ID, a class and an attribute");
    VD_TRY(find_part(r, deed > 0 ? unquoted(words[0]) : part, &l.part));
    VD_TRY(read_own_id(r, words[at], &l));
    if (!l.deletes) {
        VD_TRY(read_class(r, words + at + 1, &l));
        l.word_count = count - at - 3;
        l.words = VD_ARENA_NEW(&r->arena, const char *, l.word_count);
        if (!l.words) return vd_fail_memory(r->error);
        for (size_t i = 0; i < l.word_count; i++) l.words[i] = words[at + 3 + i];
    }
    /* Of several lines with one ID the last counts, in the place of the first. */
    line *earlier = l.full_id ? NULL : find_line(r, l.part, l.id);
    if (earlier) *earlier = l;
    vdes_context *context = r->model->context;
    bool done = earlier ||
                ((l.full_id || vd_map_put(context, &r->line_indices, key_of(l.part, l.id), (uint32_t)r->lines.count)) &&
                 vd_array_push(context, &r->lines, l));
    return done ? VDES_OK : vd_fail_memory(r->error);
}

static vdes_status read_number(reader *r, const char *word, double *number) {
    if (vd_number_parse(word, strlen(word), number) == strlen(word) && fabs(*number) < 1e100) return VDES_OK;
    return vd_fail(r->error, VDES_ERROR_FORMAT, "expected a number%s, but found `%s`",
                   strchr(word, ',') ? " with a decimal point and no comma" : "", word);
}

static vdes_status check_number_count(reader *r, const line *l, bool is_edge) {
    size_t wanted = (size_t)3 * vd_curve_point_count(l->kind);
    bool is_trajectory = l->kind == VD_CURVE_LINE && !is_edge && l->word_count > wanted && l->word_count % 3 == 0;
    if (l->word_count == wanted || is_trajectory) return VDES_OK;
    return vd_fail(r->error, VDES_ERROR_FORMAT, "the %s %04u needs %zu numbers, and has %zu", vd_curve_words[l->kind],
                   l->id, wanted, l->word_count);
}

static vdes_status fail_missing(reader *r, uint32_t id) {
    return vd_fail(r->error, VDES_ERROR_NOT_FOUND, "no line of a kind that can stand here has the ID %04u", id);
}

/* A section's curve is the one among the lines, or else the one that the section has. */
static vdes_status add_curve(reader *r, const vd_record *part, uint32_t id) {
    line *l = find_line(r, part, id);
    vd_curve curve = {.id = id};
    if (l) {
        if (l->type || l->deletes) return fail_missing(r, id);
        r->number = l->number;
        VD_TRY(check_number_count(r, l, true));
        double numbers[9] = {0};
        for (size_t i = 0; i < l->word_count; i++) VD_TRY(read_number(r, l->words[i], &numbers[i]));
        for (size_t k = 0; k < 3; k++) curve.points[k] = vd_vec_load(numbers + 3 * k);
        curve.kind = l->kind;
        l->is_edge = true;
    } else {
        size_t i = 0;
        while (i < r->old_curves.count && r->old_curves.items[i].id != id) i++;
        if (i == r->old_curves.count) return fail_missing(r, id);
        curve = r->old_curves.items[i];
    }
    return vd_array_push(r->model->context, &r->curves, curve) ? VDES_OK : vd_fail_memory(r->error);
}

static vdes_status update_section(reader *r, const vd_record *section) {
    const vd_record *part = section->seat->parent;
    const line *own = find_line(r, part, (uint32_t)section->id);
    r->old_curves.count = r->curves.count = 0;
    if (!vd_section_list_curves(r->model->context, section, &r->old_curves)) return vd_fail_memory(r->error);
    bool changes = own != NULL;
    for (size_t i = 0; i < (own ? own->word_count : r->old_curves.count); i++) {
        uint32_t id = own ? 0 : r->old_curves.items[i].id;
        if (own) r->number = own->number;
        if (own) VD_TRY(read_id(r, own->words[i], &id));
        changes |= find_line(r, part, id) != NULL;
        VD_TRY(add_curve(r, part, id));
    }
    if (own) r->number = own->number;
    return changes ? vd_section_put_curves(r->model, section, r->curves, r->error) : VDES_OK;
}

static vdes_status place_numbered(reader *r, line *l, const char *class_name) {
    l->record = find_record(r, l->part, l->id);
    if (l->record && strcmp(l->record->class_name, class_name) == 0) return VDES_OK;
    if (l->record)
        return vd_fail(r->error, VDES_ERROR_MODEL, "the ID %04u is that of a %s", l->id, l->record->class_name);
    /* The bits between the tag and the ID keep apart the parts, and a record from its deleted forerunners. */
    uint64_t id = 0;
    for (uint64_t salt = l->part->id; !id || vd_store_record(r->model, id); salt++)
        id = (uint64_t)VD_NUMBERED_TAG << VD_NUMBERED_SHIFT | vd_hash_mix(salt) >> 44 << 32 | l->id;
    r->text.size = 0;
    for (const char *at = l->type ? l->type->word : vd_curve_words[l->kind]; *at; at++)
        vd_text_char(&r->text, (char)(*at | 0x20));
    vd_text_format(&r->text, "_%04u", l->id);
    if (r->text.failed) return vd_fail_memory(r->error);
    VD_TRY(vd_model_add_with_id(r->model, id, l->part, NULL, class_name, r->text.data, &l->record, r->error));
    return list_record(r, l->record);
}

static bool gives_key(const line *l, const char *key) {
    for (size_t i = 1; i < l->word_count; i++)
        if (vd_span_equal((vd_span){l->words[i], strcspn(l->words[i], "=")}, vd_span_of(key))) return true;
    return l->cuts && strcmp(key, "cut") == 0;
}

static vdes_status apply_with_keys(reader *r, line *l) {
    vd_model *model = r->model;
    const vd_record *record = vd_store_record(model, l->full_id);
    if (record &&
        (record->seat->parent != l->part || (!l->deletes && !vd_name_equal(record->class_name, l->class_name))))
        return vd_fail(r->error, VDES_ERROR_MODEL, "its ID is that of `%s`", vd_record_path(record).text);
    if (l->deletes) return record ? vd_model_delete(model, record, r->error) : VDES_OK;
    if (!l->word_count) return vd_fail(r->error, VDES_ERROR_FORMAT, "expected the record's name");
    const char *name = unquoted(l->words[0]);
    if (!record) VD_TRY(vd_model_add_with_id(model, l->full_id, l->part, NULL, l->class_name, name, &record, r->error));
    VD_TRY(vd_change_apply(model, (vdes_change){.kind = VDES_CHANGE_RESTORE, .record = record->id}, NULL, r->error));
    if (strcmp(name, record->seat->name) != 0) VD_TRY(vd_model_rename(model, record, name, r->error));
    for (const vd_field *field = record->fields; field; field = field->next)
        if (!gives_key(l, field->key)) VD_TRY(vd_model_set(model, record, field->key, NULL, r->error));
    if (l->cuts) VD_TRY(vd_model_set(model, record, "cut", "", r->error));
    for (size_t i = 1; i < l->word_count; i++) {
        char *value = (char *)l->words[i] + strcspn(l->words[i], "=");
        if (*value) *value++ = '\0';
        VD_TRY(vd_model_set(model, record, l->words[i], value, r->error));
    }
    return vd_is_numbered(record->id) ? list_record(r, record) : VDES_OK;
}

static vdes_status place_line(reader *r, line *l) {
    if (l->full_id) return apply_with_keys(r, l);
    if (l->deletes) {
        const vd_record *record = find_record(r, l->part, l->id);
        return record ? vd_model_delete(r->model, record, r->error) : VDES_OK;
    }
    if (!l->type) return VDES_OK;
    for (size_t i = 0; l->type->keys[0] && i < l->word_count && !(l->type->keys[1] && i > 1); i++) {
        uint32_t id = 0;
        VD_TRY(read_id(r, l->words[i], &id));
        line *named = find_line(r, l->part, id);
        if (named) named->is_named = true;
    }
    return place_numbered(r, l, l->type->class_name);
}

static vdes_status set_from_text(reader *r, const line *l, const char *key) {
    return r->text.failed ? vd_fail_memory(r->error) : vd_model_set(r->model, l->record, key, r->text.data, r->error);
}

/* A point or line that is not just a section's edge is a parameter. */
static vdes_status put_points(reader *r, line *l) {
    if (l->full_id || l->deletes || l->type || (l->is_edge && !l->is_named && !find_record(r, l->part, l->id)))
        return VDES_OK;
    if (l->kind >= VD_CURVE_ARC)
        return vd_fail(r->error, VDES_ERROR_UNSUPPORTED, "the %s %04u can only be a curve of a SEC",
                       vd_curve_words[l->kind], l->id);
    VD_TRY(check_number_count(r, l, false));
    VD_TRY(place_numbered(r, l, "param"));
    bool is_list = l->kind == VD_CURVE_LINE;
    r->text.size = 0;
    for (size_t i = 0; i < l->word_count; i++) {
        double number = 0;
        VD_TRY(read_number(r, l->words[i], &number));
        vd_text_string(&r->text, i % 3 ? ", " : i ? "), (" : is_list ? "((" : "(");
        vd_text_number(&r->text, number);
    }
    vd_text_string(&r->text, is_list ? "))" : ")");
    return set_from_text(r, l, "value");
}

static vdes_status put_names(reader *r, const line *l, const char *key, size_t first, size_t end) {
    r->text.size = 0;
    for (size_t i = first; i < end; i++) {
        uint32_t id = 0;
        VD_TRY(read_id(r, l->words[i], &id));
        const vd_record *record = find_record(r, l->part, id);
        if (!record) return fail_missing(r, id);
        vd_text_string(&r->text, i > first ? ", " : l->type->keys[1] ? "" : "(");
        vd_name_write(record->seat->name, &r->text);
    }
    if (!l->type->keys[1]) vd_text_char(&r->text, ')');
    return set_from_text(r, l, key);
}

static vdes_status put_references(reader *r, line *l) {
    if (!l->type || !l->type->keys[0]) return VDES_OK;
    const char *const *keys = l->type->keys;
    bool turns = vd_texts_equal(keys[1], "axis");
    if (keys[1] ? l->word_count != 2 && !(turns && l->word_count == 3) : !l->word_count)
        return vd_fail(r->error, VDES_ERROR_FORMAT, "a %s needs the IDs of its %s%s%s", l->type->word, keys[0],
                       keys[1] ? " and its " : "", keys[1] ? keys[1] : "");
    VD_TRY(vd_model_set(r->model, l->record, "cut", l->cuts ? "" : NULL, r->error));
    VD_TRY(put_names(r, l, keys[0], 0, keys[1] ? 1 : l->word_count));
    if (keys[1]) VD_TRY(put_names(r, l, keys[1], 1, 2));
    if (!turns) return VDES_OK;
    double angle = 0;
    if (l->word_count == 3) VD_TRY(read_number(r, l->words[2], &angle));
    return vd_model_set(r->model, l->record, "angle", l->word_count == 3 ? vd_number_exact(angle).text : NULL,
                        r->error);
}

static vdes_status for_each_line(reader *r, vdes_status (*step)(reader *, line *)) {
    for (size_t i = 0; i < r->lines.count; i++) {
        r->number = r->lines.items[i].number;
        VD_TRY(step(r, &r->lines.items[i]));
    }
    return VDES_OK;
}

static vdes_status read_lines(reader *r, const char *part, vd_span text) {
    const char *end = text.data + text.size;
    for (const char *at = text.data; at < end; at = vd_skip_line_end(at, end)) {
        const char *start = at;
        at = vd_skip_to_line_end(at, end);
        r->number++;
        VD_TRY(split_words(r, start, at));
        if (r->words.count) VD_TRY(add_line(r, part));
    }
    VD_TRY(for_each_line(r, place_line));
    VD_TRY(vd_model_evaluate(r->model, r->error));
    for (size_t i = 0; i < r->records.count; i++) {
        const vd_record *record = r->records.items[i];
        if (vd_record_is(record, "section") && !record->seat->deleted) VD_TRY(update_section(r, record));
    }
    VD_TRY(for_each_line(r, put_points));
    return for_each_line(r, put_references);
}

vdes_status vdes_prototype_read_lines(vdes_prototype *prototype, const char *name, const void *bytes, uint64_t size,
                                      const char *part, const vdes_progress *progress, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    if (!size) return VDES_OK;
    VD_REQUIRE(bytes, error);
    if (size > LONGEST_TEXT) return vd_fail(error, VDES_ERROR_LIMIT, "lines have at most %d MiB", LONGEST_TEXT >> 20);
    vdes_context *context = prototype->context;
    VD_TRY(vdes_prototype_begin(prototype, error));
    reader r = {prototype->model, {.context = context}, .text.context = context, .error = error};
    vd_text storage = {.context = context};
    vd_span decoded;
    vdes_status status = vd_decode_text((vd_span){bytes, (size_t)size}, &storage, &decoded, error);
    if (status == VDES_OK) status = read_lines(&r, part, decoded);
    if (status != VDES_OK && status != VDES_ERROR_MEMORY) vd_error_locate(error, name, r.number, 0);
    vd_text_free(&storage);
    vd_text_free(&r.text);
    vd_arena_free(&r.arena);
    vd_array_free(context, &r.lines);
    vd_array_free(context, &r.words);
    vd_array_free(context, &r.records);
    vd_array_free(context, &r.old_curves);
    vd_array_free(context, &r.curves);
    vd_map_free(context, &r.line_indices);
    vd_map_free(context, &r.record_indices);
    vd_map_free(context, &r.parts);
    return vd_prototype_end_edit(prototype, status, "read lines", progress, error);
}

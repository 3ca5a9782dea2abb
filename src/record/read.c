/* From the lines of a model file to edits of the records. */
#include <string.h>

#include "base/context.h"
#include "base/hash.h"
#include "record/file.h"
#include "record/scan.h"
#include "record/source.h"

typedef struct reader {
    vd_model *model;
    vd_source *source;
    vd_text word, value; /* Copies with a zero at the end. */
    const char *at;      /* What is being read, for the place of an error. */
    vdes_error *error;
} reader;

/* NULL where memory runs out. */
static const char *copy_of(vd_text *copy, vd_span span, bool unquote) {
    copy->size = 0;
    char *room = vd_text_extend(copy, span.size);
    if (!room) return NULL;
    return unquote ? (vd_unquote(span, room), room) : memcpy(room, span.data, span.size);
}

static bool read_counter(const char **at, const char *end, uint64_t *number) {
    const char *start = *at;
    for (*number = 0; *at < end && vd_is_digit(**at) && *number <= UINT32_MAX; ++*at)
        *number = *number * 10 + (uint64_t)(**at - '0');
    return *at > start && *number <= UINT32_MAX;
}

/* `client:counter`, or a counter of client 0. Any other word stands for its hash. */
static uint64_t id_of(vd_span text) {
    const char *at = text.data;
    const char *end = at + text.size;
    uint64_t id;
    uint64_t counter = 0;
    bool is_numeric = read_counter(&at, end, &id);
    if (is_numeric && at < end && *at == ':') {
        at++;
        is_numeric = read_counter(&at, end, &counter);
        id = id << 32 | counter;
    }
    return is_numeric && at == end && id ? id : vd_hash_bytes(text.data, text.size) | (uint64_t)1 << 63;
}

static vdes_status give_id(reader *r, vd_line *line, uint64_t id) {
    line->id = id;
    bool done = vd_map_put(r->model->context, &r->source->line_indices, id, (uint32_t)(line - r->source->lines.items));
    return done ? VDES_OK : vd_fail_memory(r->error);
}

static vdes_status read_id(reader *r, vd_line *line) {
    const vd_item *item = vd_line_item(r->source, line, vd_span_of("id"));
    if (!item) return VDES_OK;
    r->at = item->key.data;
    if (!item->value.size) return vd_fail(r->error, VDES_ERROR_FORMAT, "`id` needs `=` and a value");
    uint64_t id = id_of(item->value);
    const vd_line *other = vd_source_line(r->source, id);
    if (other)
        return vd_fail(r->error, VDES_ERROR_MODEL, "line %u has the id `%.*s` too; take it off a copied line",
                       other->number, VD_SPAN_ARGUMENTS(item->value));
    const vd_record *record = vd_store_record(r->model, id);
    if (record && !vd_span_equal(line->class_name, vd_span_of(record->class_name)))
        return vd_fail(r->error, VDES_ERROR_MODEL, "the id `%.*s` is that of a %s; take it off to change the class",
                       VD_SPAN_ARGUMENTS(item->value), record->class_name);
    line->has_id = true;
    /* New ids go on from the last that this client has used, which may be that of a record since deleted. */
    if (id >> 32 == r->model->client && (uint32_t)id > r->model->counter && (uint32_t)id < INT32_MAX)
        r->model->counter = (uint32_t)id;
    return give_id(r, line, id);
}

/* The class that other programs' words for it stand for, or else the word itself. */
static vd_span class_meant_by(vd_span word) {
    static const char *const synonyms[][2] = {{"box", "cube cuboid block"},
                                              {"cylinder", "hole bore"},
                                              {"section", "sketch profile polygon circle"},
                                              {"sweep", "extrude extrusion pad"},
                                              {"blend", "loft"},
                                              {"pattern", "array"},
                                              {"fits", "concentric coaxial insert"},
                                              {"against", "coincident mate"},
                                              {"revolute", "hinge"},
                                              {"param", "variable var let"}};
    for (size_t i = 0; i < VD_COUNT(synonyms); i++)
        if (vd_words_contain(synonyms[i][1], word)) return vd_span_of(synonyms[i][0]);
    return word;
}

static void warn_at(const reader *r, const vd_line *line, const char *at, vdes_error *warning) {
    if (r->model->reads_quietly) return;
    vd_source_locate(r->source, line, at, warning);
    vd_warn(r->model->context, "%s", warning->message);
}

/* A class that is one slip away from a known one, and has that one's keys, is a mistake. Any other is kept. */
static vdes_status check_unknown_class(reader *r, const vd_line *line) {
    const vd_class *parent = line->parent == VDES_NO_INDEX ? vd_class_top() : r->source->lines.items[line->parent].type;
    if (!vd_class_is_unknown(line->type) || vd_class_is_unknown(parent)) return VDES_OK;
    vd_nearest nearest = {.wanted = line->class_name};
    vd_classes_offer(r->model, &nearest);
    const vd_class *meant = vd_class_find(r->model, parent, nearest.best);
    uint32_t fitting = 0;
    for (uint32_t i = line->first_item; i < line->first_item + line->item_count; i++)
        fitting += vd_class_key(meant, vd_item_key(&r->source->items.items[i])) != NULL;
    bool looks_alike = line->item_count ? 2 * fitting > line->item_count - line->has_id
                                        : !meant->keys[0] || (line->closing.size && (meant->flags & VD_CLASS_BLOCK));
    r->at = line->class_name.data;
    if (vd_nearest_is_slip(&nearest) && looks_alike && vd_class_fits_in(meant, parent))
        return vd_fail(r->error, VDES_ERROR_NOT_FOUND, "no class is named `%.*s`%s",
                       VD_SPAN_ARGUMENTS(line->class_name), vd_nearest_hint(&nearest).text);
    nearest = (vd_nearest){.wanted = class_meant_by(line->class_name)};
    vd_classes_offer(r->model, &nearest);
    vdes_error warning;
    vd_error_set(&warning, VDES_OK, "the class `%.*s` is not known, so this record is kept but has no effect%s",
                 VD_SPAN_ARGUMENTS(line->class_name), vd_nearest_hint(&nearest).text);
    warn_at(r, line, r->at, &warning);
    return VDES_OK;
}

/* NULL where the parent's line has no record yet. */
static const vd_record *parent_of(const reader *r, const vd_line *line) {
    if (line->parent == VDES_NO_INDEX) return r->model->top;
    uint64_t id = r->source->lines.items[line->parent].id;
    return id ? vd_store_record(r->model, id) : NULL;
}

static vdes_status match_by_name(reader *r, vd_line *line) {
    const vd_record *parent = parent_of(r, line);
    if (line->id || !parent || !parent->first) return VDES_OK;
    const char *name = copy_of(&r->word, line->name, true);
    if (!name) return vd_fail_memory(r->error);
    const vd_slot *slot = vd_store_slot(r->model, parent, vd_span_of(name));
    const vd_record *match = NULL;
    for (const vd_record *holder = slot ? slot->holders : NULL; holder; holder = holder->next_holder)
        if (strcmp(holder->seat->name, name) == 0 && vd_span_equal(line->class_name, vd_span_of(holder->class_name)) &&
            !vd_source_line(r->source, holder->id) &&
            (!match || strcmp(holder->seat->position, match->seat->position) < 0))
            match = holder;
    return match ? give_id(r, line, match->id) : VDES_OK;
}

/* Renames come while the old records are all there, so that references in other replicas follow them. Two records may
 * swap names, so the first pass moves one whose new name is still taken out of the way. */
static vdes_status follow_rename(reader *r, const vd_line *line, bool is_first_pass) {
    const vd_record *record = line->has_id ? vd_store_record(r->model, line->id) : NULL;
    if (!record) return VDES_OK;
    r->at = line->name.data;
    const char *name = copy_of(&r->word, line->name, true);
    if (!name) return vd_fail_memory(r->error);
    if (strcmp(name, record->seat->name) == 0) return VDES_OK;
    const vd_record *rival = vd_record_child(record->seat->parent, vd_class_kind(record->type), name);
    if (is_first_pass && rival && rival != record) {
        r->word.size = 0;
        vd_text_format(&r->word, "renaming_%llx", (unsigned long long)record->id);
        if (r->word.failed) return vd_fail_memory(r->error);
    }
    return vd_change_apply(r->model,
                           (vdes_change){.kind = VDES_CHANGE_RENAME, .record = record->id, .after = r->word.data}, NULL,
                           r->error);
}

static vdes_status rename_or_park(reader *r, vd_line *line) {
    return follow_rename(r, line, true);
}

static vdes_status rename_parked(reader *r, vd_line *line) {
    return follow_rename(r, line, false);
}

static vdes_status delete_unmatched(reader *r) {
    for (size_t i = 0; i < r->model->records.count; i++) {
        uint64_t id = r->model->records.items[i]->id;
        if (!vd_source_line(r->source, id))
            VD_TRY(vd_change_apply(r->model, (vdes_change){.kind = VDES_CHANGE_DELETE, .record = id}, NULL, r->error));
    }
    return VDES_OK;
}

/* The first record of `parent` that the lines before this one have not yet accounted for, or NULL. */
static const vd_record *first_unplaced(const reader *r, const vd_line *line, const vd_record *parent) {
    uint32_t index = (uint32_t)(line - r->source->lines.items) - 1;
    while (index != line->parent && r->source->lines.items[index].parent != line->parent)
        index = r->source->lines.items[index].parent;
    return index == line->parent ? vd_record_first(parent)
                                 : vd_record_next(vd_store_record(r->model, r->source->lines.items[index].id));
}

static vdes_status place_record(reader *r, vd_line *line, const vd_record **record) {
    const vd_record *parent = parent_of(r, line);
    const vd_record *before = first_unplaced(r, line, parent);
    r->at = line->name.data;
    *record = line->id ? vd_store_record(r->model, line->id) : NULL;
    if (*record) {
        VD_TRY(
            vd_change_apply(r->model, (vdes_change){.kind = VDES_CHANGE_RESTORE, .record = line->id}, NULL, r->error));
        /* Where a line has moved down, pass over its record; it alone moves, when its own turn comes. */
        if (before && vd_record_next(before) == *record) return VDES_OK;
        return vd_model_move(r->model, *record, parent, before, r->error);
    }
    const char *class_name = copy_of(&r->value, line->class_name, false);
    const char *name = copy_of(&r->word, line->name, true);
    if (!class_name || !name) return vd_fail_memory(r->error);
    VD_TRY(vd_model_add_with_id(r->model, line->id, parent, before, class_name, name, record, r->error));
    return give_id(r, line, (*record)->id);
}

static vdes_status read_record(reader *r, vd_line *line) {
    VD_TRY(check_unknown_class(r, line));
    const vd_record *record;
    VD_TRY(place_record(r, line, &record));
    vdes_change change = {.kind = VDES_CHANGE_SET, .record = record->id};
    for (const vd_field *field = record->fields; field; field = field->next) {
        change.key = field->key;
        if (!vd_line_item(r->source, line, vd_span_of(field->key)))
            VD_TRY(vd_change_apply(r->model, change, NULL, r->error));
    }
    for (uint32_t i = line->first_item; i < line->first_item + line->item_count; i++) {
        const vd_item *item = &r->source->items.items[i];
        if (vd_span_is(item->key, "id")) continue;
        r->at = item->key.data;
        change.key = copy_of(&r->word, vd_item_key(item), false);
        change.after = copy_of(&r->value, item->value, false);
        if (!change.key || !change.after) return vd_fail_memory(r->error);
        VD_TRY(vd_change_apply(r->model, change, NULL, r->error));
    }
    /* Quotes say that the name is meant. */
    if (*line->name.data == '"' || !vd_record_is_named_as_flag(record)) return VDES_OK;
    vdes_error warning;
    vd_error_set(&warning, VDES_OK, "`%s` is the name of this %s, and not its flag; for the flag, put a name before it",
                 record->seat->name, record->class_name);
    warn_at(r, line, line->name.data, &warning);
    return VDES_OK;
}

static vdes_status for_each_line(reader *r, vdes_status (*step)(reader *, vd_line *), vd_monitor *monitor) {
    size_t count = r->source->lines.count;
    for (size_t i = 0; i < count; i++) {
        if (i % 1024 == 0 && !vd_monitor_report(monitor, "reading", (double)i / (double)count))
            return vd_fail_cancelled(r->error);
        VD_TRY(step(r, &r->source->lines.items[i]));
    }
    return VDES_OK;
}

static vdes_status read_lines(reader *r, vd_monitor *monitor) {
    VD_TRY(for_each_line(r, read_id, NULL));
    VD_TRY(for_each_line(r, match_by_name, NULL));
    VD_TRY(for_each_line(r, rename_or_park, NULL));
    VD_TRY(delete_unmatched(r));
    VD_TRY(for_each_line(r, rename_parked, NULL));
    return for_each_line(r, read_record, monitor);
}

vdes_status vd_model_read(vd_model *model, const char *file, vd_span bytes, vd_monitor *monitor, vdes_error *error) {
    reader r = {.model = model, .word.context = model->context, .value.context = model->context, .error = error};
    VD_TRY(vd_source_create(model, file, bytes, &r.source, error));
    if (!vd_step_source(model, r.source)) return vd_fail_memory(error);
    bool is_loading = !model->log.count;
    r.at = r.source->text.data;
    vdes_status status = read_lines(&r, monitor);
    if (status == VDES_OK && is_loading) model->tally.purpose = VD_PURPOSE_LOAD;
    vd_text_free(&r.word);
    vd_text_free(&r.value);
    if (status != VDES_OK && !vd_is_fatal(status)) vd_source_locate(r.source, NULL, r.at, error);
    return status;
}

vdes_status vd_model_parse(vdes_context *context, const vd_class *const *tables, const char *file, const char *bytes,
                           size_t size, vd_model **model, vdes_error *error) {
    vd_model *made;
    VD_TRY(vd_model_create(context, tables, 1, &made, error));
    vdes_status status = vd_model_begin(made, error);
    if (status == VDES_OK) status = vd_model_read(made, file, (vd_span){bytes, size}, NULL, error);
    if (status == VDES_OK) status = vd_model_evaluate(made, error);
    if (status == VDES_OK) status = vd_model_verify(made, error);
    if (status == VDES_OK) status = vd_model_commit(made, NULL, error);
    if (status == VDES_OK)
        *model = made;
    else
        vd_model_destroy(made);
    return status;
}

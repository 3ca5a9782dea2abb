/* Cutting the text of a model file into lines and items. Values are only delimited here, not read. */
#include <string.h>

#include "base/number.h"
#include "record/scan.h"
#include "record/source.h"
#include "record/units.h"

typedef struct splitter {
    vd_source *source;
    const vd_model *model;
    const char *at, *end;
    const char *counted; /* The line number is that of this place. */
    uint32_t line_number;
    uint32_t open; /* The line whose block is open, or VDES_NO_INDEX. */
    vdes_error *error;
} splitter;

#define fail_at(s, at, ...) vd_fail_in_source((s)->source, at, (s)->error, VDES_ERROR_FORMAT, __VA_ARGS__)

static vd_span between(const char *start, const char *end) {
    return (vd_span){start, (size_t)(end - start)};
}

static bool ends_record(const splitter *s, const char *at) {
    return at == s->end || strchr("\r\n#{}", *at);
}

/* Passes the rest of the line, if it holds no more than a comment. */
static const char *skip_tail(const splitter *s, const char *at) {
    const char *next = vd_skip_spaces(at, s->end);
    if (*next == '#') next = vd_skip_to_line_end(next, s->end);
    return next == s->end || vd_is_line_end(*next) ? vd_skip_line_end(next, s->end) : at;
}

static vdes_status fail_unexpected(const splitter *s, const char *at, const char *wanted) {
    if (at == s->end || vd_is_line_end(*at) || *at == '#')
        return fail_at(s, at, "expected %s before the end of the line", wanted);
    return fail_at(s, at, "expected %s, found `%.*s`%s", wanted, VD_SPAN_ARGUMENTS(between(at, s->end)),
                   vd_character_hint(s->source->text.data, at, s->end));
}

/* The `=` that follows a word at `at`, or NULL. */
static const char *equals_after(const splitter *s, const char *at) {
    const char *next = vd_skip_spaces(at, s->end);
    return next[0] == '=' && next[1] != '=' ? next : NULL;
}

/* Whether the token at `next` is more of the expression that ends at `end`, and not a flag or key. */
static bool continues(const splitter *s, const vd_line *line, const char *end, const char *next) {
    vd_span word = between(next, vd_skip_identifier(next, s->end));
    if (ends_record(s, next) || (word.size && equals_after(s, word.data + word.size))) return false;
    if (line->type->flags & VD_CLASS_ASSIGNED) return true;
    if (strchr("+-*/^%,<>", end[-1]) || strchr("+-*/^%,<>.", *next) || strncmp(next, "\u00B1", 2) == 0) return true;
    return word.size && !vd_class_key(line->type, word) && vd_unit_find(word);
}

/* Reads the value that follows an `=`. Beyond what the format asks, arithmetic may have spaces without parentheses. */
static vdes_status read_value(splitter *s, const vd_line *line, vd_item *item, const char *equals) {
    const vd_key *key = vd_class_key(line->type, vd_item_key(item));
    const char *start = vd_skip_spaces(equals + 1, s->end);
    const char *word_end = vd_skip_identifier(start, s->end);
    if (ends_record(s, start) || (start > equals + 1 && word_end > start && equals_after(s, word_end)))
        return fail_at(s, equals, "`%.*s` has no value after its `=`",
                       VD_SPAN_ARGUMENTS(item->key.size ? item->key : line->name));
    const char *next = start;
    do {
        const char *problem = NULL;
        s->at = vd_skip_token(next, s->end, &problem);
        if (problem) return fail_at(s, s->at, "`%.*s`: %s", VD_SPAN_ARGUMENTS(between(start, s->end)), problem);
        next = vd_skip_spaces(s->at, s->end);
    } while (key && vd_key_is_numeric(key) && continues(s, line, s->at, next));
    item->value = between(start, s->at);
    return VDES_OK;
}

static vdes_status read_item(splitter *s, vd_line *line) {
    const char *start = vd_skip_spaces(s->at, s->end);
    vd_item item = {.start = s->at, .key = between(start, vd_skip_loose_name(start, s->end))};
    bool may_assign = !line->item_count && ((line->type->flags & VD_CLASS_ASSIGNED) || vd_class_is_unknown(line->type));
    if (!item.key.size && !(*start == '=' && may_assign))
        return fail_unexpected(s, start, line->type->flags & VD_CLASS_ASSIGNED ? "`=`" : "a key or a flag");
    if (vd_line_item(s->source, line, vd_item_key(&item)))
        return fail_at(s, start, "`%.*s` is given twice", VD_SPAN_ARGUMENTS(vd_item_key(&item)));
    if (line->item_count > VD_MOST_FIELDS)
        return vd_fail_in_source(s->source, start, s->error, VDES_ERROR_LIMIT, "a record has at most %d keys",
                                 VD_MOST_FIELDS);
    s->at = start + item.key.size;
    item.value = between(s->at, s->at);
    const char *equals = equals_after(s, s->at);
    if (equals) VD_TRY(read_value(s, line, &item, equals));
    if (!ends_record(s, s->at) && vd_skip_spaces(s->at, s->end) == s->at)
        return fail_unexpected(s, s->at, "`=` or a space");
    if (!vd_array_push(s->model->context, &s->source->items, item)) return vd_fail_memory(s->error);
    line->item_count++;
    return VDES_OK;
}

/* A class that is not known may have syntax that is not known. The rest of its line is kept unread, up to a `{` that
 * ends it. */
static const char *skip_foreign(const splitter *s, const char *at) {
    const char *end = at;
    while (end < s->end && !vd_is_line_end(*end) && !(*end == '{' && skip_tail(s, end + 1) > end + 1)) end++;
    return end;
}

/* `*items_end` gets the end of the last item. */
static vdes_status read_items(splitter *s, vd_line *line, const char **items_end) {
    vdes_error *error = s->error;
    bool is_unknown = vd_class_is_unknown(line->type);
    for (*items_end = s->at; !ends_record(s, vd_skip_spaces(s->at, s->end)); *items_end = s->at) {
        s->error = is_unknown ? NULL : error;
        vdes_status status = read_item(s, line);
        s->error = error;
        if (status == VDES_ERROR_MEMORY) return vd_fail_memory(error);
        if (status == VDES_OK) continue;
        if (!is_unknown) return status;
        s->at = skip_foreign(s, *items_end);
        break;
    }
    return VDES_OK;
}

static vdes_status read_name(splitter *s, vd_line *line) {
    const char *start = vd_skip_spaces(s->at, s->end);
    const char *end = *start == '"' ? vd_skip_quoted(start, s->end) : vd_skip_loose_name(start, s->end);
    bool is_apart = end && (ends_record(s, end) || *end == '=' || vd_skip_spaces(end, s->end) > end);
    if (vd_class_is_unknown(line->type)) {
        /* It may have no name at all. */
        bool is_name = is_apart && end > start && *end != '=' && end - start <= VD_LONGEST_NAME;
        line->name = is_name ? between(start, end) : between(s->at, s->at);
    } else {
        if (!end) return fail_at(s, start, "this `\"` is not closed on its line");
        if (end == start || (equals_after(s, end) && !(line->type->flags & VD_CLASS_ASSIGNED)))
            return fail_unexpected(s, start, "a name");
        if (!is_apart)
            return fail_unexpected(s, end, "a space after the name (a name with other signs goes in quotes)");
        line->name = between(start, end);
    }
    s->at = line->name.data + line->name.size;
    return VDES_OK;
}

/* `start` is the end of what came before. */
static vdes_status read_record(splitter *s, const char *start) {
    vd_source *source = s->source;
    s->line_number += vd_count_lines(s->counted, s->at);
    s->counted = s->at;
    vd_line line = {
        .number = s->line_number, .parent = s->open, .first_item = (uint32_t)source->items.count, .start = start};
    if (vd_skip_identifier(s->at, s->end) == s->at)
        return fail_unexpected(s, s->at, "a class such as `param` or `part`");
    line.class_name = between(s->at, vd_skip_loose_name(s->at, s->end));
    line.type = vd_class_find(s->model, s->open == VDES_NO_INDEX ? vd_class_top() : source->lines.items[s->open].type,
                              line.class_name);
    s->at += line.class_name.size;
    if (equals_after(s, s->at) && vd_class_is_unknown(line.type))
        return fail_at(s, line.class_name.data,
                       "a record stands on one line, and a parameter is written `param %.*s = ...`",
                       VD_SPAN_ARGUMENTS(line.class_name));
    if (!ends_record(s, s->at) && vd_skip_spaces(s->at, s->end) == s->at)
        return fail_unexpected(s, s->at, "a space after the class");
    const char *items_end;
    VD_TRY(read_name(s, &line));
    VD_TRY(read_items(s, &line, &items_end));

    const char *brace = vd_skip_trivia(s->at, s->end);
    if (*brace == '{') {
        if (!(line.type->flags & VD_CLASS_BLOCK))
            return fail_at(s, brace, "a %s holds no other records, so it takes no `{`", line.type->name);
        s->at = brace + 1;
        s->open = (uint32_t)source->lines.count;
    }
    s->at = skip_tail(s, s->at);
    line.tail = between(items_end, s->at);
    if (source->lines.count >= VD_MOST_RECORDS)
        return vd_fail_in_source(source, start, s->error, VDES_ERROR_LIMIT, "a model has at most %d records",
                                 VD_MOST_RECORDS);
    return vd_array_push(s->model->context, &source->lines, line) ? VDES_OK : vd_fail_memory(s->error);
}

static vdes_status read_header(splitter *s) {
    const char *start = vd_skip_trivia(s->at, s->end);
    const char *word_end = vd_skip_loose_name(start, s->end);
    if (!vd_span_is(between(start, word_end), "vdes")) return VDES_OK;
    const char *digits = vd_skip_spaces(word_end, s->end);
    double version = 0;
    const char *end =
        digits + (vd_is_digit(*digits) ? vd_number_parse(digits, (size_t)(s->end - digits), &version) : 0);
    if (version > VD_FORMAT_VERSION)
        return vd_fail_in_source(
            s->source, digits, s->error, VDES_ERROR_UNSUPPORTED,
            "the file has format version %.*s, and libvdes %s reads only version %d; use a newer release",
            VD_SPAN_ARGUMENTS(between(digits, end)), vdes_version_text(), VD_FORMAT_VERSION);
    if (version != VD_FORMAT_VERSION) return fail_unexpected(s, digits, "the format's version, 1,");
    if (end < s->end && skip_tail(s, end) == end)
        return fail_unexpected(s, vd_skip_spaces(end, s->end), "the end of the line");
    s->source->header = between(s->at, skip_tail(s, end));
    s->at += s->source->header.size;
    return VDES_OK;
}

vdes_status vd_source_split(vd_source *source, const vd_model *model, vdes_error *error) {
    const char *text = source->text.data;
    splitter s = {source, model, text, text + source->text.size, text, 1, VDES_NO_INDEX, error};
    source->header = between(text, text);
    VD_TRY(read_header(&s));
    for (;;) {
        const char *start = s.at;
        s.at = vd_skip_trivia(s.at, s.end);
        if (s.at == s.end) {
            source->trailer = between(start, s.end);
            break;
        }
        if (*s.at != '}') {
            VD_TRY(read_record(&s, start));
            continue;
        }
        if (s.open == VDES_NO_INDEX) return fail_at(&s, s.at, "this `}` closes nothing");
        s.at = skip_tail(&s, s.at + 1);
        source->lines.items[s.open].closing = between(start, s.at);
        s.open = source->lines.items[s.open].parent;
    }
    if (s.open == VDES_NO_INDEX) return VDES_OK;
    const vd_line *open = &source->lines.items[s.open];
    return fail_at(&s, open->class_name.data, "the `{` of `%.*s` is never closed",
                   VD_SPAN_ARGUMENTS(between(open->class_name.data, open->name.data + open->name.size)));
}

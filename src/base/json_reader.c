#include "base/json_reader.h"

#include <math.h>
#include <string.h>

#include "base/encoding.h"
#include "base/number.h"
#include "base/sort.h"
#include "base/utf8.h"

/* Larger objects are sorted by key, so that a lookup costs little however many members there are. */
enum {
    MOST_UNSORTED_MEMBERS = 32
};

typedef struct parser {
    vd_arena *arena;
    const char *at, *end;
    uint32_t line;
    const char *line_start; /* Moved on by each byte that continues a character, so columns count characters. */
    VD_ARRAY(vd_json) open_items;
    vdes_error *error;
} parser;

static uint32_t column(const parser *p) {
    return (uint32_t)(p->at - p->line_start) + 1;
}

static int peek(const parser *p) {
    return p->at < p->end ? (unsigned char)*p->at : -1;
}

static bool take(parser *p, char wanted) {
    if (peek(p) != wanted) return false;
    p->at++;
    return true;
}

static bool take_word(parser *p, const char *word) {
    size_t length = strlen(word);
    if ((size_t)(p->end - p->at) < length || memcmp(p->at, word, length) != 0) return false;
    p->at += length;
    return true;
}

static bool take_digits(parser *p) {
    const char *start = p->at;
    while (vd_is_digit(peek(p))) p->at++;
    return p->at > start;
}

static void skip_space(parser *p) {
    while (take(p, ' ') || take(p, '\t') || take(p, '\r') || take(p, '\n')) {
        if (p->at[-1] != '\n') continue;
        p->line++;
        p->line_start = p->at;
    }
}

static vdes_status expected(const parser *p, const char *what) {
    if (p->at == p->end) return vd_fail(p->error, VDES_ERROR_FORMAT, "the JSON ends where %s should follow", what);
    uint32_t character;
    size_t length = vd_utf8_decode(p->at, (size_t)(p->end - p->at), &character);
    if (!length || character < 0x20)
        return vd_fail(p->error, VDES_ERROR_FORMAT, "expected %s in the JSON, found byte 0x%02X", what, peek(p));
    return vd_fail(p->error, VDES_ERROR_FORMAT, "expected %s in the JSON, found `%.*s`", what, (int)length, p->at);
}

static vdes_status parse_number(parser *p, double *value) {
    const char *start = p->at;
    take(p, '-');
    if (!take(p, '0') && !take_digits(p)) return expected(p, p->at == start ? "a value" : "a digit");
    if (take(p, '.') && !take_digits(p)) return expected(p, "a digit");
    if (take(p, 'e') || take(p, 'E')) {
        if (!take(p, '-')) take(p, '+');
        if (!take_digits(p)) return expected(p, "a digit");
    }
    vd_number_parse(start, (size_t)(p->at - start), value);
    if (isfinite(*value)) return VDES_OK;
    p->at = start;
    return vd_fail(p->error, VDES_ERROR_FORMAT, "the number is too large");
}

static vdes_status parse_code_unit(parser *p, uint32_t *unit) {
    *unit = 0;
    for (int i = 0; i < 4; i++, p->at++) {
        int digit = vd_hex_digit(peek(p));
        if (digit < 0) return expected(p, "a hexadecimal digit");
        *unit = *unit << 4 | (uint32_t)digit;
    }
    return VDES_OK;
}

/* After the backslash. */
static vdes_status parse_escape(parser *p, uint32_t *character) {
    static const char letters[] = "\"\\/bfnrt";
    static const char meanings[] = "\"\\/\b\f\n\r\t";
    for (size_t i = 0; letters[i]; i++) {
        *character = (uint32_t)meanings[i];
        if (take(p, letters[i])) return VDES_OK;
    }
    if (!take(p, 'u')) return expected(p, "an escape");
    VD_TRY(parse_code_unit(p, character));
    const char *after_first = p->at;
    uint32_t second = 0;
    if (vd_is_surrogate(*character) && take_word(p, "\\u")) VD_TRY(parse_code_unit(p, &second));
    if (vd_join_surrogates(*character, second, character)) return VDES_OK;
    p->at = after_first;
    if (!*character || vd_is_surrogate(*character)) *character = VD_REPLACEMENT_CHARACTER;
    return VDES_OK;
}

/* After the opening quote. No escape is shorter than what it stands for, so the quoted length is room enough. */
static vdes_status parse_string(parser *p, const char **string, uint32_t *size) {
    size_t available = (size_t)(p->end - p->at);
    size_t room = 0;
    while (room < available && p->at[room] != '"') room += p->at[room] == '\\' ? 2 : 1;
    char *start = vd_arena_allocate(p->arena, room + 1, 1);
    if (!start) return vd_fail_memory(p->error);
    char *out = start;
    while (!take(p, '"')) {
        uint32_t character;
        if (peek(p) < 0x20) return expected(p, "a closing quote");
        if (take(p, '\\')) {
            VD_TRY(parse_escape(p, &character));
            out += vd_utf8_encode(character, out);
        } else if (peek(p) < 0x80) {
            *out++ = *p->at++;
        } else {
            size_t length = vd_utf8_decode(p->at, (size_t)(p->end - p->at), &character);
            if (!length) return vd_fail_code_page(*p->at, p->error);
            out += vd_utf8_encode(character, out);
            p->at += length;
            p->line_start += length - 1;
        }
    }
    *string = start;
    *size = (uint32_t)(out - start);
    return VDES_OK;
}

static vdes_status parse_key(parser *p, const char **key) {
    uint32_t size;
    skip_space(p);
    if (!take(p, '"')) return expected(p, "a quoted key");
    VD_TRY(parse_string(p, key, &size));
    skip_space(p);
    return take(p, ':') ? VDES_OK : expected(p, "`:`");
}

static bool key_before(const void *a, const void *b, void *user) {
    (void)user;
    return strcmp(((const vd_json *)a)->key, ((const vd_json *)b)->key) < 0;
}

static vdes_status parse_value(parser *p, int depth, vd_json *value);

/* After the opening bracket. The items wait on a stack until their number is known. */
static vdes_status parse_items(parser *p, int depth, vd_json *container) {
    if (depth > VD_JSON_MAX_DEPTH)
        return vd_fail(p->error, VDES_ERROR_LIMIT, "the JSON nests more than %d deep", VD_JSON_MAX_DEPTH);
    bool object = container->kind == VD_JSON_OBJECT;
    size_t first = p->open_items.count;
    skip_space(p);
    if (take(p, object ? '}' : ']')) return VDES_OK;
    do {
        vd_json item = {0};
        if (object) VD_TRY(parse_key(p, &item.key));
        VD_TRY(parse_value(p, depth, &item));
        if (!vd_array_push(p->arena->context, &p->open_items, item)) return vd_fail_memory(p->error);
        skip_space(p);
    } while (take(p, ','));
    if (!take(p, object ? '}' : ']')) return expected(p, object ? "`,` or `}`" : "`,` or `]`");

    container->count = (uint32_t)(p->open_items.count - first);
    vd_json *items = VD_ARENA_NEW(p->arena, vd_json, container->count);
    if (!items) return vd_fail_memory(p->error);
    container->items = memcpy(items, p->open_items.items + first, container->count * sizeof *items);
    p->open_items.count = first;
    if (!object || container->count <= MOST_UNSORTED_MEMBERS) return VDES_OK;
    return vd_sort(p->arena->context, items, container->count, sizeof *items, key_before, NULL)
               ? VDES_OK
               : vd_fail_memory(p->error);
}

static vdes_status parse_value(parser *p, int depth, vd_json *value) {
    skip_space(p);
    value->line = p->line;
    value->column = column(p);
    int first = peek(p);
    if (take(p, '{') || take(p, '[')) {
        value->kind = first == '{' ? VD_JSON_OBJECT : VD_JSON_ARRAY;
        return parse_items(p, depth + 1, value);
    }
    if (take(p, '"')) {
        value->kind = VD_JSON_STRING;
        return parse_string(p, &value->string, &value->count);
    }
    if (take_word(p, "true") || take_word(p, "false") || take_word(p, "null")) {
        value->kind = first == 'n' ? VD_JSON_NULL : VD_JSON_BOOL;
        value->boolean = first == 't';
        return VDES_OK;
    }
    value->kind = VD_JSON_NUMBER;
    return parse_number(p, &value->number);
}

vdes_status vd_json_parse(vd_arena *arena, const char *text, size_t size, const char *file, const vd_json **root,
                          vdes_error *error) {
    if (size >= UINT32_MAX) return vd_fail(error, VDES_ERROR_LIMIT, "the JSON is larger than 4 GiB");
    vd_json *value = VD_ARENA_NEW(arena, vd_json, 1);
    if (!value) return vd_fail_memory(error);
    parser p = {.arena = arena, .at = text, .end = text + size, .line = 1, .line_start = text, .error = error};
    vdes_status status = parse_value(&p, 0, value);
    if (status == VDES_OK) skip_space(&p);
    if (status == VDES_OK && p.at < p.end) status = expected(&p, "nothing more");
    vd_array_free(arena->context, &p.open_items);
    if (status == VDES_OK)
        *root = value;
    else
        vd_error_locate(error, file, p.line, column(&p));
    return status;
}

const vd_json *vd_json_member(const vd_json *object, const char *key) {
    if (!vd_json_is(object, VD_JSON_OBJECT)) return NULL;
    uint32_t first = 0;
    uint32_t end = object->count;
    while (end - first > MOST_UNSORTED_MEMBERS) {
        uint32_t middle = first + (end - first) / 2;
        *(strcmp(object->items[middle].key, key) > 0 ? &end : &first) = middle;
    }
    for (uint32_t i = end; i-- > first;)
        if (strcmp(object->items[i].key, key) == 0) return &object->items[i];
    return NULL;
}

uint32_t vd_json_length(const vd_json *array) {
    return vd_json_is(array, VD_JSON_ARRAY) ? array->count : 0;
}

const vd_json *vd_json_item(const vd_json *array, size_t index) {
    return index < vd_json_length(array) ? &array->items[index] : NULL;
}

const char *vd_json_string_or(const vd_json *value, const char *fallback) {
    return vd_json_is(value, VD_JSON_STRING) ? value->string : fallback;
}

bool vd_json_get_numbers(const vd_json *array, double *values, size_t count) {
    if (!vd_json_is(array, VD_JSON_ARRAY) || array->count != count) return false;
    for (size_t i = 0; i < count; i++) {
        if (array->items[i].kind != VD_JSON_NUMBER) return false;
        values[i] = array->items[i].number;
    }
    return true;
}

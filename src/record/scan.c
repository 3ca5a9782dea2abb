#include "record/scan.h"

#include <string.h>

#include "base/utf8.h"
#include "record/model.h"

enum {
    LONGEST_SHOWN = 80
};

/* What word processors and input methods put in place of ASCII. None of these is part of a name. */
static const struct {
    uint32_t character;
    const char *hint;
} look_alikes[] = {{0x2212, "; write a plain `-`"},
                   {0x2013, "; write a plain `-`"},
                   {0x2014, "; write a plain `-`"},
                   {0x00D7, "; write `*`"},
                   {0x00F7, "; write `/`"},
                   {0x201C, "; write a plain `\"`"},
                   {0x201D, "; write a plain `\"`"},
                   {0x201E, "; write a plain `\"`"},
                   {0x2018, "; write a plain `\"`"},
                   {0x2019, "; write a plain `\"`"},
                   {'\'', "; write a plain `\"`"},
                   {0xFF08, "; write a plain `(`"},
                   {0xFF09, "; write a plain `)`"},
                   {0xFF0C, "; write a plain `,`"},
                   {0xFF1D, "; write a plain `=`"},
                   {0x00B2, "; write `^2`"},
                   {0x00B3, "; write `^3`"},
                   {'[', "; tuples go in parentheses"},
                   {0x00B1, ""},
                   {0x00B0, ""},
                   {0x20AC, "; write `EUR` after the amount"},
                   {'$', "; write `USD` after an amount, and a parameter by its name alone"},
                   {';', "; separate items with commas, and write decimals with a point"}};

static const char *look_alike_hint(uint32_t character) {
    for (size_t i = 0; i < VD_COUNT(look_alikes); i++)
        if (look_alikes[i].character == character) return look_alikes[i].hint;
    return NULL;
}

static bool is_space(uint32_t c) {
    if (c < 0x80) return c == ' ' || c == '\t' || c == '\f';
    return c == 0xA0 || (c >= 0x2000 && c <= 0x200B) || c == 0x202F || c == 0x3000 || c == 0xFEFF;
}

static bool is_letter(uint32_t c) {
    if (c < 0x80) return ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || c == '_';
    bool wide_digit = c >= 0xFF10 && c <= 0xFF19;
    return c > 0xA0 && !wide_digit && !is_space(c) && !look_alike_hint(c);
}

static bool is_letter_or_digit(uint32_t c) {
    return (c >= '0' && c <= '9') || is_letter(c);
}

static bool is_loose(uint32_t c) {
    return c == '-' || c == '+' || is_letter_or_digit(c);
}

/* A byte that is not UTF-8 counts as the character 0. */
static size_t decode(const char *at, const char *end, uint32_t *character) {
    *character = (unsigned char)*at;
    if (*character < 0x80) return 1;
    *character = 0;
    size_t length = vd_utf8_decode(at, (size_t)(end - at), character);
    return length ? length : 1;
}

static const char *skip_while(const char *at, const char *end, bool (*belongs)(uint32_t)) {
    while (at < end) {
        uint32_t character;
        size_t length = decode(at, end, &character);
        if (!belongs(character)) break;
        at += length;
    }
    return at;
}

const char *vd_skip_spaces(const char *at, const char *end) {
    return skip_while(at, end, is_space);
}

uint32_t vd_count_lines(const char *at, const char *end) {
    uint32_t count = 0;
    for (; (at = vd_skip_to_line_end(at, end)) < end; at = vd_skip_line_end(at, end)) count++;
    return count;
}

const char *vd_skip_trivia(const char *at, const char *end) {
    for (;;) {
        at = vd_skip_spaces(at, end);
        if (at < end && *at == '#') at = vd_skip_to_line_end(at, end);
        if (at == end || !vd_is_line_end(*at)) return at;
        at++;
    }
}

const char *vd_skip_identifier(const char *at, const char *end) {
    return at < end && vd_is_digit(*at) ? at : skip_while(at, end, is_letter_or_digit);
}

const char *vd_skip_loose_name(const char *at, const char *end) {
    return skip_while(at, end, is_loose);
}

/* Any other backslash stands for itself, so Windows paths need no care. */
static bool is_escape(const char *at, const char *end) {
    return *at == '\\' && at + 1 < end && (at[1] == '"' || at[1] == '\\');
}

const char *vd_skip_quoted(const char *at, const char *end) {
    if (at == end || *at != '"') return at;
    for (at++; at < end && !vd_is_line_end(*at); at += 1 + is_escape(at, end))
        if (*at == '"') return at + 1;
    return NULL;
}

static const char *token_problem(const char *at, const char *words, const char **problem) {
    *problem = words;
    return at;
}

const char *vd_skip_token(const char *at, const char *end, const char **problem) {
    const char *opened = NULL;
    int depth = 0;
    while (at < end) {
        const char *next = vd_skip_trivia(at, end);
        bool brace = *at == '{' || *at == '}';
        if (brace || (next > at && !depth)) break;
        if (next == at) next = vd_skip_quoted(at, end);
        if (!next) return token_problem(at, "this `\"` is not closed on its line", problem);
        if (*at == '(' && !depth++) opened = at;
        if (*at == ')' && !depth--) return token_problem(at, "this `)` closes nothing", problem);
        if (depth > VD_DEEPEST_NESTING) return token_problem(at, "parentheses nest more than 64 deep", problem);
        at = next > at ? next : at + 1;
    }
    return depth ? token_problem(opened, "this `(` is never closed", problem) : at;
}

size_t vd_unquote(vd_span written, char *to) {
    bool quoted = written.size >= 2 && *written.data == '"';
    const char *end = written.data + written.size - quoted;
    size_t size = 0;
    for (const char *at = written.data + quoted; at < end; at++) {
        at += quoted && is_escape(at, end);
        to[size++] = *at;
    }
    to[size] = '\0';
    return size;
}

void vd_write_quoted(vd_span string, vd_text *text) {
    vd_text_char(text, '"');
    for (const char *at = string.data; at < string.data + string.size; at++) {
        if (*at == '"' || *at == '\\') vd_text_char(text, '\\');
        vd_text_char(text, *at);
    }
    vd_text_char(text, '"');
}

void vd_name_write(const char *name, vd_text *text) {
    if (vd_is_identifier(vd_span_of(name)))
        vd_text_string(text, name);
    else
        vd_write_quoted(vd_span_of(name), text);
}

bool vd_is_identifier(vd_span name) {
    return name.size && vd_skip_identifier(name.data, name.data + name.size) == name.data + name.size;
}

static bool is_printable(uint32_t c) {
    return c >= 0x20 && (c < 0x7F || c >= 0xA0);
}

bool vd_is_printable(vd_span text) {
    return skip_while(text.data, text.data + text.size, is_printable) == text.data + text.size;
}

const char *vd_find_non_text(const char *at, const char *end) {
    bool in_comment = false;
    const char *quote_end = NULL;
    while (at < end) {
        unsigned char byte = (unsigned char)*at;
        if (vd_is_line_end(*at)) in_comment = false;
        if (!in_comment && (!quote_end || at >= quote_end)) {
            if (byte == '"') quote_end = vd_skip_quoted(at, end);
            in_comment = byte == '#';
        }
        if (!byte || (byte < ' ' && !in_comment && !strchr("\t\n\f\r", byte))) return at;
        uint32_t character;
        size_t length = byte < 0x80 || in_comment ? 1 : vd_utf8_decode(at, (size_t)(end - at), &character);
        if (!length) return at;
        at += length;
    }
    return NULL;
}

const char *vd_character_hint(const char *start, const char *at, const char *end) {
    if (at == end) return "";
    if (*at == ',' && at > start && vd_is_digit(at[-1]) && at + 1 < end && vd_is_digit(at[1]))
        return "; write a decimal point in place of a decimal comma, and put tuples in parentheses";
    if (*at == ',') return "; tuples go in parentheses";
    if (*at == '/' && at + 1 < end && at[1] == '/') return "; comments start with `#`";
    uint32_t character;
    decode(at, end, &character);
    if (character >= 0xFF10 && character <= 0xFF19) return "; write plain digits";
    const char *hint = look_alike_hint(character);
    return hint ? hint : "";
}

vd_span vd_character_at(const char *at, const char *end) {
    uint32_t character;
    return (vd_span){at, decode(at, end, &character)};
}

size_t vd_shown_size(vd_span text) {
    size_t size = (size_t)(vd_skip_to_line_end(text.data, text.data + text.size) - text.data);
    return size > LONGEST_SHOWN ? vd_utf8_valid_length(text.data, LONGEST_SHOWN) : size;
}

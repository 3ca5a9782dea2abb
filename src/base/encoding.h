/* Text files as people save them, and the escapes that formats share. */
#ifndef VD_BASE_ENCODING_H
#define VD_BASE_ENCODING_H

#include <string.h>

#include "base/text.h"

typedef struct vd_span {
    const char *data;
    size_t size;
} vd_span;

static inline vd_span vd_span_of(const char *text) {
    return (vd_span){text, strlen(text)};
}

/* Gives a file's text without its byte-order mark: a part of `file`, or for UTF-16 and UTF-32 a UTF-8 copy in
 * `storage`, which starts empty and which the caller frees. Those are known by their mark or by two ASCII characters
 * at the start. Any other bytes pass unchecked. */
vdes_status vd_decode_text(vd_span file, vd_text *storage, vd_span *text, vdes_error *error);

/* Fails for a byte that is not UTF-8, with the likely cause. */
vdes_status vd_fail_code_page(char byte, vdes_error *error);

/* Whether the text is or starts with `word`, a word in lower case, in any ASCII letter case. */
bool vd_span_is(vd_span text, const char *word);
bool vd_span_starts_with(vd_span text, const char *word);

bool vd_span_same_bytes(vd_span a, vd_span b);

/* Undoes the %-escapes of a URI's path and makes its backslashes slashes. `path` has room for the URI and a zero.
 * A `%` that starts no escape stands for itself, as many programs write names unescaped. */
void vd_unescape_path(vd_span uri, char *path);

static inline bool vd_is_digit(int c) {
    return c >= '0' && c <= '9';
}

static inline bool vd_is_ascii_letter(int c) {
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

static inline bool vd_is_line_end(char c) {
    return c == '\n' || c == '\r';
}

/* Lines end in LF, CRLF or CR. */
const char *vd_skip_to_line_end(const char *at, const char *end);
const char *vd_skip_line_end(const char *at, const char *end);

/* 0 to 15, or -1 for another character. */
static inline int vd_hex_digit(int c) {
    if (vd_is_digit(c)) return c - '0';
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'f' ? (c | 0x20) - 'a' + 10 : -1;
}

static inline bool vd_is_surrogate(uint32_t unit) {
    return unit >= 0xD800 && unit <= 0xDFFF;
}

/* False, with `character` untouched, unless the two UTF-16 units are a pair. */
static inline bool vd_join_surrogates(uint32_t high, uint32_t low, uint32_t *character) {
    if (high >> 10 != 0xD800 >> 10 || low >> 10 != 0xDC00 >> 10) return false;
    *character = 0x10000 + ((high & 0x3FF) << 10 | (low & 0x3FF));
    return true;
}

#endif

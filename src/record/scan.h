/* The words of the model file: spaces, comments, names and quoted text. Each function takes a place before `end` and
 * returns the place after what it passed, which is the same place where there is no such thing. */
#ifndef VD_RECORD_SCAN_H
#define VD_RECORD_SCAN_H

#include "record/names.h"

enum {
    VD_DEEPEST_NESTING = 64 /* Of parentheses, and of blocks. */
};

/* Spaces within a line, those of Unicode too. */
const char *vd_skip_spaces(const char *at, const char *end);

/* The line ends that start from `at` up to `end`. */
uint32_t vd_count_lines(const char *at, const char *end);

/* Spaces, line ends and comments. */
const char *vd_skip_trivia(const char *at, const char *end);

/* Letters of any script, digits and `_`, not starting with a digit. */
const char *vd_skip_identifier(const char *at, const char *end);

/* A name where no arithmetic can stand: it may also start with a digit, and hold `-` and `+`. */
const char *vd_skip_loose_name(const char *at, const char *end);

/* Text in double quotes. Returns NULL where the line ends before they close. */
const char *vd_skip_quoted(const char *at, const char *end);

/* Anything up to a space, brace or comment that is outside parentheses and quotes. Where those do not pair up, it
 * sets `*problem` and returns the one at fault. */
const char *vd_skip_token(const char *at, const char *end, const char **problem);

/* Writes the text without its quotes and escapes, and a zero; `to` has room for `written.size + 1` bytes. */
size_t vd_unquote(vd_span written, char *to);
void vd_write_quoted(vd_span string, vd_text *text);

bool vd_is_identifier(vd_span name);

/* Valid UTF-8 without control characters. */
bool vd_is_printable(vd_span text);

/* The first control character or byte that is not UTF-8, or NULL. A comment may be in any encoding, since it means
 * nothing and is kept as it is. */
const char *vd_find_non_text(const char *at, const char *end);

/* Why the character at `at` is probably there, as the end of a message: "; write decimals with a point". Or "". */
const char *vd_character_hint(const char *start, const char *at, const char *end);

/* The character at `at`, which is before `end`. */
vd_span vd_character_at(const char *at, const char *end);

/* For "%.*s". Long text is cut, so that the cause still fits in the message. */
#define VD_SPAN_ARGUMENTS(span) (int)vd_shown_size(span), (span).data
size_t vd_shown_size(vd_span text);

#endif

/* UTF-8: decoding, encoding, and making arbitrary bytes safe to show. */
#ifndef VD_BASE_UTF8_H
#define VD_BASE_UTF8_H

#include <stddef.h>
#include <stdint.h>

enum {
    VD_REPLACEMENT_CHARACTER = 0xFFFD
};

/* Returns the length of the character at `text`, or 0 where the bytes are cut short, overlong or a surrogate. */
size_t vd_utf8_decode(const char *text, size_t available, uint32_t *character);

/* Writes one to four bytes and returns how many. */
size_t vd_utf8_encode(uint32_t character, char bytes[4]);

/* Returns the length of the longest valid start of `text`; all of it is valid where that is `size`. */
size_t vd_utf8_valid_length(const char *text, size_t size);

/* Copies whole characters while they fit, with `?` for control characters and invalid bytes. */
void vd_utf8_copy_printable(char *to, size_t capacity, const char *from);

#endif

#include "base/utf8.h"

#include <stdbool.h>
#include <string.h>

size_t vd_utf8_decode(const char *text, size_t available, uint32_t *character) {
    static const uint32_t least_of_length[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    if (!available) return 0;
    if (bytes[0] < 0x80) {
        *character = bytes[0];
        return 1;
    }
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4) return 0;
    size_t length = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    if (length > available) return 0;
    uint32_t value = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80) return 0;
        value = value << 6 | (bytes[i] & 0x3FU);
    }
    if (value < least_of_length[length] || value > 0x10FFFF || (value >= 0xD800 && value <= 0xDFFF)) return 0;
    *character = value;
    return length;
}

size_t vd_utf8_encode(uint32_t character, char bytes[4]) {
    static const uint32_t lead_of_length[] = {0, 0, 0xC0, 0xE0, 0xF0};
    size_t length = character < 0x80 ? 1 : character < 0x800 ? 2 : character < 0x10000 ? 3 : 4;
    for (size_t i = length - 1; i > 0; i--, character >>= 6) bytes[i] = (char)(0x80 | (character & 0x3F));
    bytes[0] = (char)(lead_of_length[length] | character);
    return length;
}

size_t vd_utf8_valid_length(const char *text, size_t size) {
    size_t valid = 0;
    while (valid < size) {
        uint32_t character;
        size_t length = vd_utf8_decode(text + valid, size - valid, &character);
        if (!length) break;
        valid += length;
    }
    return valid;
}

void vd_utf8_copy_printable(char *to, size_t capacity, const char *from) {
    size_t written = 0;
    for (size_t left = strlen(from); left;) {
        uint32_t character = 0;
        size_t length = vd_utf8_decode(from, left, &character);
        bool printable = character >= 0x20 && (character < 0x7F || character >= 0xA0);
        size_t needed = printable ? length : 1;
        if (written + needed >= capacity) break;
        memcpy(to + written, printable ? from : "?", needed);
        written += needed;
        from += length ? length : 1;
        left -= length ? length : 1;
    }
    to[written] = '\0';
}

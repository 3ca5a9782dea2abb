#include "base/encoding.h"

#include <string.h>

#include "base/utf8.h"

enum {
    BYTE_ORDER_MARK = 0xFEFF
};

typedef struct wide_encoding {
    size_t width; /* Bytes in a unit. */
    bool big_endian;
} wide_encoding;

/* Zero past the end. */
static uint32_t unit_at(vd_span file, wide_encoding encoding, size_t index) {
    if (index >= file.size / encoding.width) return 0;
    const unsigned char *bytes = (const unsigned char *)file.data + index * encoding.width;
    uint32_t unit = 0;
    for (size_t i = 0; i < encoding.width; i++)
        unit = unit << 8 | bytes[encoding.big_endian ? i : encoding.width - 1 - i];
    return unit;
}

static bool is_ascii(uint32_t unit) {
    return unit >= '\t' && unit < 0x7F;
}

static vdes_status convert(vd_span file, wide_encoding encoding, vd_text *storage, vdes_error *error) {
    unsigned bits = 8 * (unsigned)encoding.width;
    if (file.size % encoding.width)
        return vd_fail(error, VDES_ERROR_FORMAT, "the UTF-%u text ends in the middle of a character", bits);
    for (size_t i = unit_at(file, encoding, 0) == BYTE_ORDER_MARK; i < file.size / encoding.width; i++) {
        uint32_t character = unit_at(file, encoding, i);
        if (vd_join_surrogates(character, unit_at(file, encoding, i + 1), &character)) i++;
        if (vd_is_surrogate(character) || character > 0x10FFFF)
            return vd_fail(error, VDES_ERROR_FORMAT, "byte %zu starts no UTF-%u character", i * encoding.width, bits);
        char bytes[4];
        vd_text_bytes(storage, bytes, vd_utf8_encode(character, bytes));
    }
    return vd_text_extend(storage, 0) ? VDES_OK : vd_fail_memory(error);
}

vdes_status vd_decode_text(vd_span file, vd_text *storage, vd_span *text, vdes_error *error) {
    /* The little-endian mark of UTF-32 starts like that of UTF-16, so the wider is tried first. */
    static const wide_encoding encodings[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (size_t i = 0; i < VD_COUNT(encodings); i++) {
        uint32_t first = unit_at(file, encodings[i], 0);
        if (first != BYTE_ORDER_MARK && !(is_ascii(first) && is_ascii(unit_at(file, encodings[i], 1)))) continue;
        VD_TRY(convert(file, encodings[i], storage, error));
        *text = (vd_span){storage->data, storage->size};
        return VDES_OK;
    }
    *text = file;
    while (text->size >= 3 && memcmp(text->data, "\xEF\xBB\xBF", 3) == 0)
        *text = (vd_span){text->data + 3, text->size - 3};
    return VDES_OK;
}

vdes_status vd_fail_code_page(char byte, vdes_error *error) {
    return vd_fail(error, VDES_ERROR_FORMAT,
                   "the byte 0x%02X is not UTF-8: the file seems to be in a legacy code page such as Windows-1252 or "
                   "GBK; save it as UTF-8",
                   (unsigned char)byte);
}

bool vd_span_is(vd_span text, const char *word) {
    for (size_t i = 0; i < text.size; i++) {
        char c = text.data[i];
        if (!word[i] || (c >= 'A' && c <= 'Z' ? c | 0x20 : c) != word[i]) return false;
    }
    return !word[text.size];
}

bool vd_span_starts_with(vd_span text, const char *word) {
    return text.size >= strlen(word) && vd_span_is((vd_span){text.data, strlen(word)}, word);
}

const char *vd_skip_to_line_end(const char *at, const char *end) {
    while (at < end && !vd_is_line_end(*at)) at++;
    return at;
}

const char *vd_skip_line_end(const char *at, const char *end) {
    if (at < end && *at == '\r') at++;
    return at < end && *at == '\n' ? at + 1 : at;
}

bool vd_span_same_bytes(vd_span a, vd_span b) {
    return a.size == b.size && (!a.size || memcmp(a.data, b.data, a.size) == 0);
}

void vd_unescape_path(vd_span uri, char *path) {
    for (size_t i = 0; i < uri.size; i++) {
        int high = uri.data[i] == '%' && i + 2 < uri.size ? vd_hex_digit(uri.data[i + 1]) : -1;
        int low = high < 0 ? -1 : vd_hex_digit(uri.data[i + 2]);
        bool escaped = low >= 0 && high + low > 0;
        int c = escaped ? 16 * high + low : (unsigned char)uri.data[i];
        *path++ = (char)(c == '\\' ? '/' : c);
        if (escaped) i += 2;
    }
    *path = '\0';
}

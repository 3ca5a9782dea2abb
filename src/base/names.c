#include "base/names.h"

#include "base/accents.h"
#include "base/hash.h"
#include "base/utf8.h"

enum {
    LEAD_OF_FIRST_MARK = 0xCC, /* In UTF-8. */
    STRAY_BYTES = 0x110000     /* Past every character. */
};

static void advance(vd_span *text, size_t size) {
    text->data += size;
    text->size -= size;
}

uint32_t vd_take_character(vd_span *text) {
    uint32_t character = (unsigned char)*text->data;
    size_t length = character < 0x80 ? 1 : vd_utf8_decode(text->data, text->size, &character);
    advance(text, length ? length : 1);
    if (!length) return STRAY_BYTES + character;
    while (text->size && (unsigned char)*text->data >= LEAD_OF_FIRST_MARK) {
        uint32_t mark = 0;
        length = vd_utf8_decode(text->data, text->size, &mark);
        uint32_t composed = vd_compose(character, mark);
        if (!composed) break;
        character = composed;
        advance(text, length);
    }
    return character;
}

static uint32_t lower_case(uint32_t c) {
    bool latin = (c >= 'A' && c <= 'Z') || (c >= 0xC0 && c <= 0xDE && c != 0xD7);
    bool greek = c >= 0x391 && c <= 0x3AB;
    bool cyrillic = c >= 0x410 && c <= 0x42F;
    if (latin || greek || cyrillic) return c + 0x20;
    if (c >= 0x400 && c <= 0x40F) return c + 0x50;
    if (c == 0x3C2) return 0x3C3; /* The final sigma. */
    /* Latin Extended-A pairs each capital with the next code, starting at even codes in some runs and odd in others. */
    if ((c >= 0x100 && c <= 0x12F) || (c >= 0x132 && c <= 0x137) || (c >= 0x14A && c <= 0x177)) return c | 1;
    if ((c >= 0x139 && c <= 0x148) || (c >= 0x179 && c <= 0x17E)) return c + (c & 1);
    return c;
}

uint32_t vd_take_folded(vd_span *text) {
    return lower_case(vd_take_character(text));
}

bool vd_span_reads_same(vd_span a, vd_span b) {
    while (a.size && b.size)
        if (vd_take_character(&a) != vd_take_character(&b)) return false;
    return a.size == b.size;
}

bool vd_span_take_start(vd_span *text, vd_span start) {
    vd_span rest = *text;
    while (start.size)
        if (!rest.size || vd_take_folded(&rest) != vd_take_folded(&start)) return false;
    *text = rest;
    return true;
}

bool vd_span_equal(vd_span a, vd_span b) {
    return vd_span_take_start(&a, b) && !a.size;
}

bool vd_name_equal(const char *a, const char *b) {
    return vd_span_equal(vd_span_of(a), vd_span_of(b));
}

static uint64_t hash_each(vd_span name, uint32_t (*take)(vd_span *)) {
    uint64_t hash = 0;
    while (name.size) hash = vd_hash_combine(hash, take(&name));
    return vd_hash_mix(hash);
}

uint64_t vd_span_hash(vd_span name) {
    return hash_each(name, vd_take_folded);
}

uint64_t vd_span_hash_with_case(vd_span name) {
    return hash_each(name, vd_take_character);
}

#include "script.h"

#include <stdio.h>
#include <string.h>

enum {
    BYTE_ORDER_MARK = 0xFEFF
};

/* Waits for no more bytes than it must, as the writer may be waiting for a reply. */
static bool choose_width(cli_script *script, bool has_ended) {
    const unsigned char *head = script->held;
    size_t count = script->held_count;
    bool has_mark = head[0] >= 0xFE && head[0] + head[1] == 0xFE + 0xFF;
    bool is_wide = count >= 2 && (has_mark || !head[0] || !head[1]);
    if (!has_ended && count < (is_wide ? 4U : head[0] == 0xEF ? 3U : 2U)) return false;
    script->big_endian = !head[0] || head[0] == 0xFE;
    const unsigned char *high = script->big_endian ? head : head + 2;
    script->width = !is_wide ? 1 : count == 4 && !high[0] && !high[1] ? 4 : 2;
    if (count == 3 && memcmp(head, "\xEF\xBB\xBF", 3) == 0) script->held_count = 0;
    return true;
}

static size_t put_utf8(uint32_t character, char *out) {
    if (character > 0x10FFFF) {
        *out = '\xFF';
        return 1;
    }
    size_t length = character < 0x800 ? 2 : character < 0x10000 ? 3 : 4;
    for (size_t i = length - 1; i > 0; i--, character >>= 6) out[i] = (char)(0x80 | (character & 0x3F));
    *out = (char)(0xF00 >> length | character);
    return length;
}

static size_t put_unit(cli_script *script, uint32_t unit, char *out) {
    uint32_t previous = script->previous;
    script->previous = unit;
    if (unit == BYTE_ORDER_MARK || (unit == '\n' && previous == '\r') || (unit & ~0x3FFU) == 0xD800) return 0;
    if ((unit & ~0x3FFU) == 0xDC00 && (previous & ~0x3FFU) == 0xD800)
        unit = 0x10000 + ((previous & 0x3FF) << 10 | (unit & 0x3FF));
    if (script->width > 1 && unit >= 0x80) return put_utf8(unit, out);
    *out = (char)(unit == '\r' ? '\n' : unit);
    return 1;
}

size_t cli_script_decode(cli_script *script, int byte, char out[CLI_SCRIPT_ROOM]) {
    if (byte != EOF) script->held[script->held_count++] = (unsigned char)byte;
    if (!script->width && !choose_width(script, byte == EOF)) return 0;
    size_t size = 0;
    while (script->held_count >= script->width) {
        uint32_t unit = 0;
        for (size_t i = 0; i < script->width; i++)
            unit = unit << 8 | script->held[script->big_endian ? i : script->width - 1 - i];
        script->held_count -= script->width;
        memmove(script->held, script->held + script->width, script->held_count);
        size += put_unit(script, unit, out + size);
    }
    if (byte == EOF && script->held_count) out[size++] = '\xFF';
    return size;
}

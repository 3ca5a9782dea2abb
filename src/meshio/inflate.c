#include "meshio/inflate.h"

#include <string.h>

enum {
    LONGEST_CODE = 15,
    QUICK_BITS = 10,
    END_OF_BLOCK = 256,
    LAST_LENGTH_SYMBOL = 285,
    LITERAL_SYMBOLS = 288,
    DISTANCE_SYMBOLS = 32,
    LAST_DISTANCE_SYMBOL = 29,
    LENGTH_CODE_SYMBOLS = 19,
    NO_SYMBOL = 0xFFFF
};

/* A canonical Huffman code. Codes of up to QUICK_BITS are looked up; longer ones are found by counting. */
typedef struct huffman {
    uint16_t quick[1 << QUICK_BITS]; /* The symbol times 16 plus the code's length, or 0. */
    uint16_t count_of_length[LONGEST_CODE + 1];
    uint16_t symbols[LITERAL_SYMBOLS]; /* In the order of their codes. */
} huffman;

typedef struct inflater {
    vd_span packed;
    size_t next; /* Runs past the end, where the bytes read as zero. */
    uint64_t bits;
    unsigned bit_count;
    char *out;
    size_t written, size;
} inflater;

static uint32_t peek_bits(inflater *self, unsigned count) {
    for (; self->bit_count < count; self->bit_count += 8, self->next++)
        if (self->next < self->packed.size)
            self->bits |= (uint64_t)(unsigned char)self->packed.data[self->next] << self->bit_count;
    return (uint32_t)self->bits & ((1U << count) - 1);
}

static uint32_t take_bits(inflater *self, unsigned count) {
    uint32_t value = peek_bits(self, count);
    self->bits >>= count;
    self->bit_count -= count;
    return value;
}

static size_t bytes_used(const inflater *self) {
    return self->next - self->bit_count / 8;
}

/* Codes are packed from their highest bit, and everything else from the lowest. */
static unsigned reversed(unsigned code, unsigned length) {
    unsigned result = 0;
    for (unsigned i = 0; i < length; i++) result = result << 1 | (code >> i & 1);
    return result;
}

/* False where there are more codes of some length than can be told apart. */
static bool build_code(huffman *code, const uint8_t *lengths, unsigned count) {
    memset(code, 0, sizeof *code);
    unsigned next_code = 0;
    unsigned listed = 0;
    for (unsigned length = 1; length <= LONGEST_CODE; length++, next_code *= 2) {
        for (unsigned symbol = 0; symbol < count; symbol++) {
            if (lengths[symbol] != length) continue;
            if (next_code >> length) return false;
            code->count_of_length[length]++;
            code->symbols[listed++] = (uint16_t)symbol;
            for (unsigned i = reversed(next_code, length); length <= QUICK_BITS && i < VD_COUNT(code->quick);
                 i += 1U << length)
                code->quick[i] = (uint16_t)(symbol << 4 | length);
            next_code++;
        }
    }
    return true;
}

static unsigned take_symbol(inflater *self, const huffman *code) {
    unsigned entry = code->quick[peek_bits(self, QUICK_BITS)];
    if (entry) {
        take_bits(self, entry & 15);
        return entry >> 4;
    }
    unsigned rank = 0; /* Among the codes of this length, and the starts of longer ones. */
    unsigned shorter = 0;
    for (unsigned length = 1; length <= LONGEST_CODE; length++) {
        rank = 2 * rank + take_bits(self, 1);
        if (rank < code->count_of_length[length]) return code->symbols[shorter + rank];
        rank -= code->count_of_length[length];
        shorter += code->count_of_length[length];
    }
    return NO_SYMBOL;
}

/* Lengths and distances come in runs of `run` symbols, each run with one extra bit more than the one before. */
static size_t take_span(inflater *self, unsigned symbol, unsigned run) {
    if (symbol < 2 * run) return symbol;
    unsigned extra = symbol / run - 1;
    return ((size_t)(run + symbol % run) << extra) + take_bits(self, extra);
}

static bool expand_block(inflater *self, const huffman *literals, const huffman *distances) {
    for (;;) {
        unsigned symbol = take_symbol(self, literals);
        if (symbol == END_OF_BLOCK) return true;
        if (symbol > LAST_LENGTH_SYMBOL || self->written == self->size || bytes_used(self) > self->packed.size)
            return false;
        if (symbol < END_OF_BLOCK) {
            self->out[self->written++] = (char)symbol;
            continue;
        }
        size_t length = symbol == LAST_LENGTH_SYMBOL ? 258 : 3 + take_span(self, symbol - END_OF_BLOCK - 1, 4);
        symbol = take_symbol(self, distances);
        if (symbol > LAST_DISTANCE_SYMBOL) return false;
        size_t distance = 1 + take_span(self, symbol, 2);
        if (distance > self->written || length > self->size - self->written) return false;
        char *to = self->out + self->written;
        const char *from = to - distance;
        for (size_t i = 0; i < length; i++) to[i] = from[i]; /* They may overlap, which repeats a pattern. */
        self->written += length;
    }
}

static bool copy_stored_block(inflater *self) {
    take_bits(self, self->bit_count % 8);
    size_t length = take_bits(self, 16);
    if ((length ^ take_bits(self, 16)) != 0xFFFF) return false;
    size_t start = bytes_used(self);
    if (start + length > self->packed.size || length > self->size - self->written) return false;
    memcpy(self->out + self->written, self->packed.data + start, length);
    self->written += length;
    self->next = start + length;
    self->bits = self->bit_count = 0;
    return true;
}

static bool build_fixed_codes(huffman *literals, huffman *distances) {
    uint8_t lengths[LITERAL_SYMBOLS];
    for (unsigned i = 0; i < LITERAL_SYMBOLS; i++) lengths[i] = i < 144 || i >= 280 ? 8 : i < 256 ? 9 : 7;
    uint8_t fives[DISTANCE_SYMBOLS];
    memset(fives, 5, sizeof fives);
    return build_code(literals, lengths, LITERAL_SYMBOLS) && build_code(distances, fives, DISTANCE_SYMBOLS);
}

static bool read_dynamic_codes(inflater *self, huffman *literals, huffman *distances) {
    static const uint8_t order[LENGTH_CODE_SYMBOLS] = {16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                                       11, 4,  12, 3, 13, 2, 14, 1, 15};
    unsigned literal_count = 257 + take_bits(self, 5);
    unsigned total = literal_count + 1 + take_bits(self, 5);
    unsigned listed = 4 + take_bits(self, 4);
    uint8_t lengths[LITERAL_SYMBOLS + DISTANCE_SYMBOLS] = {0};
    for (unsigned i = 0; i < listed; i++) lengths[order[i]] = (uint8_t)take_bits(self, 3);
    huffman length_code;
    if (!build_code(&length_code, lengths, LENGTH_CODE_SYMBOLS)) return false;
    for (unsigned i = 0; i < total;) {
        unsigned symbol = take_symbol(self, &length_code);
        if (symbol == NO_SYMBOL || (symbol == 16 && i == 0)) return false;
        unsigned repeats = symbol < 16 ? 1 : symbol < 18 ? 3 + take_bits(self, symbol - 14) : 11 + take_bits(self, 7);
        if (repeats > total - i) return false;
        memset(lengths + i, symbol < 16 ? (int)symbol : symbol == 16 ? lengths[i - 1] : 0, repeats);
        i += repeats;
    }
    return build_code(literals, lengths, literal_count) &&
           build_code(distances, lengths + literal_count, total - literal_count);
}

static bool read_block(inflater *self) {
    huffman literals, distances;
    switch (take_bits(self, 2)) {
    case 0: return copy_stored_block(self);
    case 1: return build_fixed_codes(&literals, &distances) && expand_block(self, &literals, &distances);
    case 2: return read_dynamic_codes(self, &literals, &distances) && expand_block(self, &literals, &distances);
    default: return false;
    }
}

vdes_status vd_inflate(vd_span packed, char *out, size_t size, vd_monitor *monitor, vdes_error *error) {
    inflater self = {.packed = packed, .size = size};
    self.out = out;
    for (bool last = false; !last;) {
        if (!vd_monitor_poll(monitor)) return vd_fail_cancelled(error);
        last = take_bits(&self, 1);
        if (!read_block(&self) || bytes_used(&self) > packed.size || (last && self.written != size))
            return vd_fail(error, VDES_ERROR_FORMAT, "the compressed data is damaged near its byte %zu",
                           bytes_used(&self));
    }
    return VDES_OK;
}

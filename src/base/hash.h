/* Hashes for tables, and seeded random numbers. Both are the same on every platform, and neither is cryptographic. */
#ifndef VD_BASE_HASH_H
#define VD_BASE_HASH_H

#include <stddef.h>
#include <stdint.h>

/* The output function of SplitMix64 (Steele, Lea and Flood, 2014): each input bit reaches each output bit. */
static inline uint64_t vd_hash_mix(uint64_t value) {
    value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9U;
    value = (value ^ value >> 27) * 0x94D049BB133111EBU;
    return value ^ value >> 31;
}

static inline uint64_t vd_hash_combine(uint64_t hash, uint64_t value) {
    return vd_hash_mix(hash + 0x9E3779B97F4A7C15U) ^ value;
}

/* Of a cell of a grid in space. */
static inline uint64_t vd_hash_cell(int64_t x, int64_t y, int64_t z) {
    return vd_hash_combine(vd_hash_combine((uint64_t)x, (uint64_t)y), (uint64_t)z);
}

static inline uint64_t vd_hash_bytes(const void *bytes, size_t size) {
    uint64_t hash = size;
    for (size_t start = 0; start < size; start += 8) {
        uint64_t word = 0;
        for (size_t i = start; i < size && i < start + 8; i++) word = word << 8 | ((const unsigned char *)bytes)[i];
        hash = vd_hash_combine(hash, word);
    }
    return vd_hash_mix(hash);
}

/* `{seed}` starts a sequence. */
typedef struct vd_random {
    uint64_t state;
} vd_random;

static inline uint64_t vd_random_next(vd_random *random) {
    return vd_hash_mix(random->state += 0x9E3779B97F4A7C15U);
}

/* From 0 to `count` - 1. */
static inline uint32_t vd_random_below(vd_random *random, uint32_t count) {
    return (uint32_t)((vd_random_next(random) >> 32) * count >> 32);
}

static inline double vd_random_between(vd_random *random, double low, double high) {
    return low + (high - low) * (double)(vd_random_next(random) >> 11) * 0x1p-53;
}

#endif

/* Little-endian numbers in binary files, at any alignment. */
#ifndef VD_MESHIO_BYTES_H
#define VD_MESHIO_BYTES_H

#include <string.h>

#include "base/text.h"

static inline uint32_t vd_load_u16(const char *at) {
    return (uint32_t)(unsigned char)at[0] | (uint32_t)(unsigned char)at[1] << 8;
}

static inline uint32_t vd_load_u32(const char *at) {
    return vd_load_u16(at) | vd_load_u16(at + 2) << 16;
}

static inline uint64_t vd_load_u64(const char *at) {
    return vd_load_u32(at) | (uint64_t)vd_load_u32(at + 4) << 32;
}

static inline double vd_load_float(const char *at) {
    uint32_t bits = vd_load_u32(at);
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline void vd_store_u32(char *at, uint32_t value) {
    for (int i = 0; i < 4; i++) at[i] = (char)(value >> 8 * i);
}

static inline void vd_text_u32(vd_text *text, uint32_t value) {
    char *room = vd_text_extend(text, 4);
    if (room) vd_store_u32(room, value);
}

static inline void vd_text_float(vd_text *text, double value) {
    float rounded = (float)value;
    uint32_t bits;
    memcpy(&bits, &rounded, sizeof bits);
    vd_text_u32(text, bits);
}

#endif

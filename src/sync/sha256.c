#include "sync/sha256.h"

#include <string.h>

enum {
    BLOCK = 64, /* Bytes. */
    ROUNDS = 64
};

/* The fractions of the cube roots of the first primes, and of their square roots. */
static const uint32_t round_constants[ROUNDS] = {
    0x428A2F98, 0x71374491, 0xB5C0FBCF, 0xE9B5DBA5, 0x3956C25B, 0x59F111F1, 0x923F82A4, 0xAB1C5ED5,
    0xD807AA98, 0x12835B01, 0x243185BE, 0x550C7DC3, 0x72BE5D74, 0x80DEB1FE, 0x9BDC06A7, 0xC19BF174,
    0xE49B69C1, 0xEFBE4786, 0x0FC19DC6, 0x240CA1CC, 0x2DE92C6F, 0x4A7484AA, 0x5CB0A9DC, 0x76F988DA,
    0x983E5152, 0xA831C66D, 0xB00327C8, 0xBF597FC7, 0xC6E00BF3, 0xD5A79147, 0x06CA6351, 0x14292967,
    0x27B70A85, 0x2E1B2138, 0x4D2C6DFC, 0x53380D13, 0x650A7354, 0x766A0ABB, 0x81C2C92E, 0x92722C85,
    0xA2BFE8A1, 0xA81A664B, 0xC24B8B70, 0xC76C51A3, 0xD192E819, 0xD6990624, 0xF40E3585, 0x106AA070,
    0x19A4C116, 0x1E376C08, 0x2748774C, 0x34B0BCB5, 0x391C0CB3, 0x4ED8AA4A, 0x5B9CCA4F, 0x682E6FF3,
    0x748F82EE, 0x78A5636F, 0x84C87814, 0x8CC70208, 0x90BEFFFA, 0xA4506CEB, 0xBEF9A3F7, 0xC67178F2};
static const uint32_t first_state[8] = {0x6A09E667, 0xBB67AE85, 0x3C6EF372, 0xA54FF53A,
                                        0x510E527F, 0x9B05688C, 0x1F83D9AB, 0x5BE0CD19};

static uint32_t turn(uint32_t word, int bits) {
    return word >> bits | word << (32 - bits);
}

static void expand(const char *block, uint32_t schedule[ROUNDS]) {
    memset(schedule, 0, BLOCK);
    for (int i = 0; i < BLOCK; i++) schedule[i / 4] = schedule[i / 4] << 8 | (unsigned char)block[i];
    for (int i = BLOCK / 4; i < ROUNDS; i++) {
        uint32_t far = schedule[i - 15];
        uint32_t near = schedule[i - 2];
        schedule[i] = schedule[i - 16] + (turn(far, 7) ^ turn(far, 18) ^ far >> 3) + schedule[i - 7] +
                      (turn(near, 17) ^ turn(near, 19) ^ near >> 10);
    }
}

static void compress(uint32_t state[8], const char *block) {
    uint32_t schedule[ROUNDS];
    uint32_t v[8];
    expand(block, schedule);
    memcpy(v, state, sizeof v);
    for (int i = 0; i < ROUNDS; i++) {
        uint32_t choice = (v[4] & v[5]) ^ (~v[4] & v[6]);
        uint32_t majority = (v[0] & v[1]) ^ (v[0] & v[2]) ^ (v[1] & v[2]);
        uint32_t sum =
            v[7] + (turn(v[4], 6) ^ turn(v[4], 11) ^ turn(v[4], 25)) + choice + round_constants[i] + schedule[i];
        uint32_t head = sum + (turn(v[0], 2) ^ turn(v[0], 13) ^ turn(v[0], 22)) + majority;
        const uint32_t next[8] = {head, v[0], v[1], v[2], v[3] + sum, v[4], v[5], v[6]};
        memcpy(v, next, sizeof v);
    }
    for (int k = 0; k < 8; k++) state[k] += v[k];
}

vd_digest vd_sha256(vd_span message) {
    uint32_t state[8];
    memcpy(state, first_state, sizeof state);
    size_t left = message.size % BLOCK;
    for (size_t at = 0; at < message.size - left; at += BLOCK) compress(state, message.data + at);

    /* A one bit, zeros, and the length in bits. */
    char tail[2 * BLOCK] = {0};
    if (left) memcpy(tail, message.data + message.size - left, left);
    tail[left] = (char)0x80;
    size_t tail_size = left + 9 > BLOCK ? 2 * BLOCK : BLOCK;
    for (size_t i = 0; i < 8; i++) tail[tail_size - 1 - i] = (char)((uint64_t)message.size * 8 >> 8 * i);
    for (size_t at = 0; at < tail_size; at += BLOCK) compress(state, tail + at);

    vd_digest digest;
    for (int i = 0; i < 32; i++) digest.bytes[i] = (char)(state[i / 4] >> (24 - 8 * (i % 4)));
    return digest;
}

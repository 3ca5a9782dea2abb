/* Eight lanes in a 256-bit register: what AVX2 and AVX-512 do alike. */
#ifndef VD_COLLIDE_KERNELS_AVX_H
#define VD_COLLIDE_KERNELS_AVX_H

#include <immintrin.h>

#define LANE_COUNT 8
typedef __m256 lanes;

static inline lanes lanes_all(float value) {
    return _mm256_set1_ps(value);
}
static inline lanes lanes_load(const float *from) {
    return _mm256_load_ps(from);
}
static inline void lanes_store(float *to, lanes value) {
    _mm256_store_ps(to, value);
}
static inline lanes lanes_min(lanes a, lanes b) {
    return _mm256_min_ps(a, b);
}
static inline lanes lanes_max(lanes a, lanes b) {
    return _mm256_max_ps(a, b);
}
static inline lanes lanes_abs(lanes value) {
    return _mm256_andnot_ps(_mm256_set1_ps(-0.0F), value);
}
static inline lanes lanes_sqrt(lanes value) {
    return _mm256_sqrt_ps(value);
}

#endif

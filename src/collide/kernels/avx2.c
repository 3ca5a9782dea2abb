/* The kernels on AVX2, eight lanes at a time. */
#include "collide/kernels.h"

#ifdef __AVX2__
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
static inline lanes lanes_if_less(lanes a, lanes b, lanes then, lanes otherwise) {
    return _mm256_blendv_ps(otherwise, then, _mm256_cmp_ps(a, b, _CMP_LT_OQ));
}
static inline unsigned lanes_above(lanes a, lanes b) {
    return (unsigned)_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_GT_OQ));
}

#include "collide/kernels/table.h"

const vd_kernels *vd_kernels_avx2(void) {
    return &table;
}
#else
const vd_kernels *vd_kernels_avx2(void) {
    return NULL;
}
#endif

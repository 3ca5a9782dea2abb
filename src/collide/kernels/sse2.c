/* The kernels on SSE2, four lanes at a time. */
#include "collide/kernels.h"

#ifdef __SSE2__
#include <emmintrin.h>

#define LANE_COUNT 4
typedef __m128 lanes;

static inline lanes lanes_all(float value) {
    return _mm_set1_ps(value);
}
static inline lanes lanes_load(const float *from) {
    return _mm_load_ps(from);
}
static inline void lanes_store(float *to, lanes value) {
    _mm_store_ps(to, value);
}
static inline lanes lanes_min(lanes a, lanes b) {
    return _mm_min_ps(a, b);
}
static inline lanes lanes_max(lanes a, lanes b) {
    return _mm_max_ps(a, b);
}
static inline lanes lanes_abs(lanes value) {
    return _mm_andnot_ps(_mm_set1_ps(-0.0F), value);
}
static inline lanes lanes_sqrt(lanes value) {
    return _mm_sqrt_ps(value);
}
static inline lanes lanes_if_less(lanes a, lanes b, lanes then, lanes otherwise) {
    lanes less = _mm_cmplt_ps(a, b);
    return _mm_or_ps(_mm_and_ps(less, then), _mm_andnot_ps(less, otherwise));
}
static inline unsigned lanes_above(lanes a, lanes b) {
    return (unsigned)_mm_movemask_ps(_mm_cmpgt_ps(a, b));
}

#include "collide/kernels/table.h"

const vd_kernels *vd_kernels_sse2(void) {
    return &table;
}
#else
const vd_kernels *vd_kernels_sse2(void) {
    return NULL;
}
#endif

/* The kernels on AVX2, eight lanes at a time. */
#include "collide/kernels.h"

#ifdef __AVX2__
#include "collide/kernels/avx.h"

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

/* The kernels on AVX-512. A node has eight lanes, so the gain is from 32 registers, masks and broadcast operands. */
#include "collide/kernels.h"

#ifdef __AVX512VL__
#include "collide/kernels/avx.h"

static inline lanes lanes_if_less(lanes a, lanes b, lanes then, lanes otherwise) {
    return _mm256_mask_blend_ps(_mm256_cmp_ps_mask(a, b, _CMP_LT_OQ), otherwise, then);
}
static inline unsigned lanes_above(lanes a, lanes b) {
    return _mm256_cmp_ps_mask(a, b, _CMP_GT_OQ);
}

#include "collide/kernels/table.h"

const vd_kernels *vd_kernels_avx512(void) {
    return &table;
}
#else
const vd_kernels *vd_kernels_avx512(void) {
    return NULL;
}
#endif

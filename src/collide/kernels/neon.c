/* The kernels on NEON, four lanes at a time. */
#include "collide/kernels.h"

#if defined(__aarch64__) && defined(__ARM_NEON)
#include <arm_neon.h>

#define LANE_COUNT 4
typedef float32x4_t lanes;

static inline lanes lanes_all(float value) {
    return vdupq_n_f32(value);
}
static inline lanes lanes_load(const float *from) {
    return vld1q_f32(from);
}
static inline void lanes_store(float *to, lanes value) {
    vst1q_f32(to, value);
}
static inline lanes lanes_if_less(lanes a, lanes b, lanes then, lanes otherwise) {
    return vbslq_f32(vcltq_f32(a, b), then, otherwise);
}

/* NEON's own minimum and maximum pass a NaN on from either side, where the other sets take the second operand. */
static inline lanes lanes_min(lanes a, lanes b) {
    return lanes_if_less(a, b, a, b);
}
static inline lanes lanes_max(lanes a, lanes b) {
    return lanes_if_less(b, a, a, b);
}
static inline lanes lanes_abs(lanes value) {
    return vabsq_f32(value);
}
static inline lanes lanes_sqrt(lanes value) {
    return vsqrtq_f32(value);
}
static inline unsigned lanes_above(lanes a, lanes b) {
    return vaddvq_u32(vandq_u32(vcgtq_f32(a, b), (uint32x4_t){1, 2, 4, 8}));
}

#include "collide/kernels/table.h"

const vd_kernels *vd_kernels_neon(void) {
    return &table;
}
#else
const vd_kernels *vd_kernels_neon(void) {
    return NULL;
}
#endif

/* The kernels in plain C, one lane at a time. This file also says what each `lanes_` function means. */
#include <math.h>

#define LANE_COUNT 1
typedef float lanes;

static inline lanes lanes_all(float value) {
    return value;
}
static inline lanes lanes_load(const float *from) {
    return *from;
}
static inline void lanes_store(float *to, lanes value) {
    *to = value;
}
static inline lanes lanes_min(lanes a, lanes b) {
    return a < b ? a : b;
}
static inline lanes lanes_max(lanes a, lanes b) {
    return a > b ? a : b;
}
static inline lanes lanes_abs(lanes value) {
    return fabsf(value);
}
static inline lanes lanes_sqrt(lanes value) {
    return sqrtf(value);
}
static inline lanes lanes_if_less(lanes a, lanes b, lanes then, lanes otherwise) {
    return a < b ? then : otherwise;
}

/* One bit for each lane. */
static inline unsigned lanes_above(lanes a, lanes b) {
    return a > b;
}

#include "collide/kernels/table.h"

const vd_kernels *vd_kernels_portable(void) {
    return &table;
}

/* Disjoint sets over an array of parents. The smallest member stands for each set. */
#ifndef VD_BASE_SETS_H
#define VD_BASE_SETS_H

#include <stdbool.h>
#include <stdint.h>

static inline void vd_sets_reset(uint32_t *parents, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) parents[i] = i;
}

static inline uint32_t vd_sets_find(uint32_t *parents, uint32_t member) {
    while (parents[member] != member) {
        parents[member] = parents[parents[member]];
        member = parents[member];
    }
    return member;
}

/* False where they were one set already. */
static inline bool vd_sets_join(uint32_t *parents, uint32_t a, uint32_t b) {
    a = vd_sets_find(parents, a);
    b = vd_sets_find(parents, b);
    parents[a > b ? a : b] = a > b ? b : a;
    return a != b;
}

#endif

#include "solid/buckets.h"

#include <math.h>
#include <string.h>

enum {
    SIZE_CLASSES = 128
};

static uint32_t key_at(const uint32_t *keys, size_t stride, size_t index) {
    return keys[index * (stride / sizeof *keys)];
}

bool vd_buckets_fill(vd_arena *arena, const uint32_t *keys, size_t stride, size_t count, size_t key_count,
                     vd_buckets *buckets) {
    uint32_t *starts = VD_ARENA_NEW(arena, uint32_t, key_count + 2);
    uint32_t *items = VD_ARENA_NEW(arena, uint32_t, count);
    if (!starts || !items) return false;
    /* Counted two places up, so that filling moves each start to its own place. */
    for (size_t i = 0; i < count; i++)
        if (key_at(keys, stride, i) != VDES_NO_INDEX) starts[key_at(keys, stride, i) + 2]++;
    for (size_t key = 2; key < key_count + 2; key++) starts[key] += starts[key - 1];
    for (size_t i = 0; i < count; i++)
        if (key_at(keys, stride, i) != VDES_NO_INDEX) items[starts[key_at(keys, stride, i) + 1]++] = (uint32_t)i;
    *buckets = (vd_buckets){starts, items};
    return true;
}

uint32_t *vd_order_by_size(vd_arena *arena, const double *sizes, size_t stride, size_t count) {
    uint32_t *classes = VD_ARENA_NEW(arena, uint32_t, count);
    if (!classes) return NULL;
    size_t step = stride / sizeof *sizes;
    double largest = 0;
    for (size_t i = 0; i < count; i++)
        if (sizes[i * step] > largest) largest = sizes[i * step];
    for (size_t i = 0; i < count; i++) {
        double ratio = largest / sizes[i * step];
        classes[i] = ratio < 0x1p127 ? (uint32_t)ilogb(ratio) : SIZE_CLASSES - 1;
    }
    vd_buckets buckets;
    return vd_buckets_fill(arena, classes, sizeof *classes, count, SIZE_CLASSES, &buckets) ? buckets.items : NULL;
}

uint32_t *vd_unset_indices(vd_arena *arena, size_t count) {
    uint32_t *indices = VD_ARENA_NEW(arena, uint32_t, count);
    return indices ? memset(indices, 0xFF, count * sizeof *indices) : NULL;
}

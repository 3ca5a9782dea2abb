/* Indices grouped by a small integer key, in linear time. */
#ifndef VD_SOLID_BUCKETS_H
#define VD_SOLID_BUCKETS_H

#include "base/memory.h"

/* The indices with key k are items[starts[k]] up to items[starts[k + 1]], rising. */
typedef struct vd_buckets {
    uint32_t *starts;
    uint32_t *items;
} vd_buckets;

/* Reads `count` keys that are `stride` bytes apart. Those that are VDES_NO_INDEX are left out. */
bool vd_buckets_fill(vd_arena *arena, const uint32_t *keys, size_t stride, size_t count, size_t key_count,
                     vd_buckets *buckets);

/* Groups the items of a VD_ARRAY by one of their fields. */
#define vd_buckets_by(arena, array, field, key_count, buckets)                                                         \
    vd_buckets_fill(arena, (array)->count ? &(array)->items->field : NULL, sizeof *(array)->items, (array)->count,     \
                    key_count, buckets)

/* The indices from the largest size to the smallest, to within a factor of two. NULL where memory runs out. */
uint32_t *vd_order_by_size(vd_arena *arena, const double *sizes, size_t stride, size_t count);

/* `count` times VDES_NO_INDEX, or NULL. */
uint32_t *vd_unset_indices(vd_arena *arena, size_t count);

#endif

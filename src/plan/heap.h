/* A binary heap of indices, the least cost first and then the least index. All zeros is an empty one. */
#ifndef VD_PLAN_HEAP_H
#define VD_PLAN_HEAP_H

#include "base/memory.h"

typedef struct vd_heap_entry {
    double cost;
    uint32_t index;
} vd_heap_entry;

typedef VD_ARRAY(vd_heap_entry) vd_heap;

static inline bool vd_heap_before(vd_heap_entry a, vd_heap_entry b) {
    return a.cost < b.cost || (a.cost == b.cost && a.index < b.index);
}

static inline bool vd_heap_push(vdes_context *context, vd_heap *heap, double cost, uint32_t index) {
    vd_heap_entry entry = {cost, index};
    if (!vd_array_push(context, heap, entry)) return false;
    size_t at = heap->count - 1;
    for (; at > 0 && vd_heap_before(entry, heap->items[(at - 1) / 2]); at = (at - 1) / 2)
        heap->items[at] = heap->items[(at - 1) / 2];
    heap->items[at] = entry;
    return true;
}

static inline uint32_t vd_heap_pop(vd_heap *heap) {
    uint32_t least = heap->items[0].index;
    vd_heap_entry last = heap->items[--heap->count];
    size_t at = 0;
    for (size_t child = 1; child < heap->count; at = child, child = 2 * at + 1) {
        child += child + 1 < heap->count && vd_heap_before(heap->items[child + 1], heap->items[child]);
        if (!vd_heap_before(heap->items[child], last)) break;
        heap->items[at] = heap->items[child];
    }
    heap->items[at] = last;
    return least;
}

#endif

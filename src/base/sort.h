/* Sorting that is stable, so its result is the same with every C library, and that allocates through the context. */
#ifndef VD_BASE_SORT_H
#define VD_BASE_SORT_H

#include <stdbool.h>
#include <stddef.h>
#include <vdes/base.h>

/* Whether `a` belongs strictly before `b`. */
typedef bool (*vd_before_fn)(const void *a, const void *b, void *user);

/* Rising order of uint32_t, and of double. */
bool vd_index_before(const void *a, const void *b, void *user);
bool vd_number_before(const void *a, const void *b, void *user);

/* False, with the items untouched, where memory runs out. */
bool vd_sort(vdes_context *context, void *items, size_t count, size_t item_size, vd_before_fn before, void *user);

#endif

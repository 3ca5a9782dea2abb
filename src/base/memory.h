/* Allocation through a context. Each call gives NULL or false where memory runs out or a size overflows. */
#ifndef VD_BASE_MEMORY_H
#define VD_BASE_MEMORY_H

#include <stdbool.h>
#include <stddef.h>
#include <vdes/base.h>

/* Uninitialised room for `count` items. A count of zero still gives a block. */
void *vd_allocate(vdes_context *context, size_t count, size_t item_size);
void *vd_allocate_zeroed(vdes_context *context, size_t count, size_t item_size);

/* Likewise, starting on a 64-byte cache line. */
void *vd_allocate_aligned(vdes_context *context, size_t count, size_t item_size);

void *vd_duplicate(vdes_context *context, const void *items, size_t count, size_t item_size);

/* A copy of `length` bytes with a zero after them. */
char *vd_duplicate_text(vdes_context *context, const char *text, size_t length);

/* NULL is ignored. */
void vd_free(vdes_context *context, const void *block);

/* `pointer = VD_NEW(context, type, count)` gives zeroed items. */
#define VD_NEW(context, type, count) ((type *)vd_allocate_zeroed(context, count, sizeof(type)))

/* A growing array. All zeros is an empty one. Name it with a typedef to pass it around. */
#define VD_ARRAY(type)                                                                                                 \
    struct {                                                                                                           \
        type *items; /* NOLINT(bugprone-macro-parentheses): a type takes none */                                       \
        size_t count;                                                                                                  \
        size_t capacity;                                                                                               \
    }

/* Returns the items moved to a block with room for `wanted`, or the old block and capacity where that fails. */
void *vd_array_grown(vdes_context *context, void *items, size_t count, size_t *capacity, size_t wanted,
                     size_t item_size);

/* These evaluate `array` and `wanted` more than once. Growing moves the items. */
#define vd_array_reserve(context, array, wanted)                                                                       \
    ((wanted) <= (array)->capacity ||                                                                                  \
     ((array)->items =                                                                                                 \
          vd_array_grown(context, (array)->items, (array)->count, &(array)->capacity, wanted, sizeof *(array)->items), \
      (wanted) <= (array)->capacity))
#define vd_array_push(context, array, ...)                                                                             \
    ((((array)->items && (array)->count < (array)->capacity) ||                                                        \
      (vd_array_reserve(context, array, (array)->count + 1) && (array)->items)) &&                                     \
     ((array)->items[(array)->count] = (__VA_ARGS__), (array)->count++, true))
#define vd_array_free(context, array)                                                                                  \
    (vd_free(context, (array)->items), (array)->items = NULL, (void)((array)->count = (array)->capacity = 0))

/* Many small blocks that are freed together. `{.context = context}` is an empty one. One thread at a time. */
typedef struct vd_arena {
    vdes_context *context;
    struct vd_arena_chunk *chunk;
    size_t used;
} vd_arena;

/* Zeroed room, aligned for any scalar. */
void *vd_arena_allocate(vd_arena *arena, size_t count, size_t item_size);

/* Likewise but uninitialised, so pages that are never used are never touched. */
void *vd_arena_reserve(vd_arena *arena, size_t count, size_t item_size);
char *vd_arena_text(vd_arena *arena, const char *text, size_t length);
void vd_arena_free(vd_arena *arena);
#define VD_ARENA_NEW(arena, type, count) ((type *)vd_arena_allocate(arena, count, sizeof(type)))

#endif

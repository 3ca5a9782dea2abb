#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

#include "base/context.h"

enum {
    CACHE_LINE = 64,
    SCALAR_ALIGNMENT = 16,
    FIRST_CHUNK = 1024,
    LARGEST_CHUNK = 1 << 20
};

/* Stands just before each block, so that freeing needs no size. */
typedef struct block_header {
    uint64_t size;   /* As asked of the allocator. */
    uint64_t offset; /* From the allocator's address to the block. */
} block_header;

struct vd_arena_chunk {
    struct vd_arena_chunk *previous;
    size_t size;
    _Alignas(SCALAR_ALIGNMENT) char bytes[];
};

static bool fits_in_memory(size_t count, size_t item_size) {
    return !item_size || count <= SIZE_MAX / 4 / item_size;
}

static char *take(vdes_context *context, size_t size) {
    if (!context) return malloc(size);
    uint64_t limit = context->options.memory_limit;
    size_t used = atomic_fetch_add(&context->memory_used, size) + size;
    char *start = limit && used > limit ? NULL : context->options.allocate(context->options.user, size);
    if (!start) atomic_fetch_sub(&context->memory_used, size);
    return start;
}

static void *allocate(vdes_context *context, size_t count, size_t item_size, size_t alignment) {
    if (!fits_in_memory(count, item_size)) return NULL;
    size_t size = count * item_size + sizeof(block_header) + alignment - 1;
    char *start = take(context, size);
    if (!start) return NULL;
    size_t offset = sizeof(block_header) + (0 - ((uintptr_t)start + sizeof(block_header))) % alignment;
    block_header header = {size, offset};
    memcpy(start + offset - sizeof header, &header, sizeof header);
    return start + offset;
}

void *vd_allocate(vdes_context *context, size_t count, size_t item_size) {
    /* The header keeps malloc's alignment, and no slack follows the block, so a sanitizer sees each overrun. */
    return allocate(context, count, item_size, 1);
}

void *vd_allocate_aligned(vdes_context *context, size_t count, size_t item_size) {
    return allocate(context, count, item_size, CACHE_LINE);
}

void *vd_allocate_zeroed(vdes_context *context, size_t count, size_t item_size) {
    void *block = vd_allocate(context, count, item_size);
    return block ? memset(block, 0, count * item_size) : NULL;
}

void *vd_duplicate(vdes_context *context, const void *items, size_t count, size_t item_size) {
    void *block = vd_allocate(context, count, item_size);
    return block && count ? memcpy(block, items, count * item_size) : block;
}

char *vd_duplicate_text(vdes_context *context, const char *text, size_t length) {
    char *copy = vd_allocate(context, length + 1, 1);
    if (!copy) return NULL;
    if (length) memcpy(copy, text, length);
    copy[length] = '\0';
    return copy;
}

void vd_free(vdes_context *context, const void *block) {
    if (!block) return;
    block_header header;
    memcpy(&header, (const char *)block - sizeof header, sizeof header);
    char *start = (char *)block - header.offset;
    if (!context) {
        free(start);
        return;
    }
    context->options.deallocate(context->options.user, start, header.size);
    atomic_fetch_sub(&context->memory_used, (size_t)header.size);
}

void *vd_array_grown(vdes_context *context, void *items, size_t count, size_t *capacity, size_t wanted,
                     size_t item_size) {
    size_t doubled = *capacity < 4 ? 8 : *capacity * 2;
    size_t grown = wanted > doubled ? wanted : doubled;
    void *block = vd_allocate(context, grown, item_size);
    if (!block) return items;
    if (count) memcpy(block, items, count * item_size);
    vd_free(context, items);
    *capacity = grown;
    return block;
}

void *vd_arena_reserve(vd_arena *arena, size_t count, size_t item_size) {
    if (!fits_in_memory(count, item_size)) return NULL;
    size_t size = (count * item_size + SCALAR_ALIGNMENT - 1) / SCALAR_ALIGNMENT * SCALAR_ALIGNMENT;
    if (!arena->chunk || size > arena->chunk->size - arena->used) {
        size_t chunk_size = arena->chunk ? arena->chunk->size * 2 : FIRST_CHUNK;
        if (chunk_size > LARGEST_CHUNK) chunk_size = LARGEST_CHUNK;
        if (chunk_size < size) chunk_size = size;
        struct vd_arena_chunk *chunk = vd_allocate(arena->context, sizeof *chunk + chunk_size, 1);
        if (!chunk) return NULL;
        chunk->previous = arena->chunk;
        chunk->size = chunk_size;
        arena->chunk = chunk;
        arena->used = 0;
    }
    char *block = arena->chunk->bytes + arena->used;
    arena->used += size;
    return block;
}

void *vd_arena_allocate(vd_arena *arena, size_t count, size_t item_size) {
    void *block = vd_arena_reserve(arena, count, item_size);
    return block ? memset(block, 0, count * item_size) : NULL;
}

char *vd_arena_text(vd_arena *arena, const char *text, size_t length) {
    char *copy = vd_arena_allocate(arena, length + 1, 1);
    return copy && length ? memcpy(copy, text, length) : copy;
}

void vd_arena_free(vd_arena *arena) {
    while (arena->chunk) {
        struct vd_arena_chunk *previous = arena->chunk->previous;
        vd_free(arena->context, arena->chunk);
        arena->chunk = previous;
    }
    arena->used = 0;
}

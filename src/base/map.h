/* Hash tables from integers and from names to indices. All zeros is an empty table. */
#ifndef VD_BASE_MAP_H
#define VD_BASE_MAP_H

#include <stdbool.h>
#include <stddef.h>
#include <vdes/base.h>

typedef struct vd_map_slot {
    uint64_t key;
    const char *name; /* In a vd_name_map, whose keys are hashes. */
    uint32_t value;   /* VDES_NO_INDEX in an empty slot. */
    uint32_t name_length;
} vd_map_slot;

typedef struct vd_map {
    vd_map_slot *slots;
    size_t capacity;
    size_t count;
} vd_map;

/* Returns VDES_NO_INDEX for a missing key, so that cannot be a value. */
uint32_t vd_map_get(const vd_map *map, uint64_t key);

/* Adds or replaces. False where memory runs out, which it cannot within what was reserved. */
bool vd_map_put(vdes_context *context, vd_map *map, uint64_t key, uint32_t value);
bool vd_map_reserve(vdes_context *context, vd_map *map, size_t count);
void vd_map_remove(vd_map *map, uint64_t key);
void vd_map_free(vdes_context *context, vd_map *map);

/* The same table keyed by bytes, which it borrows: they must outlive their entry. */
typedef vd_map vd_name_map;

uint32_t vd_name_map_get(const vd_name_map *map, const char *name, size_t length);
bool vd_name_map_put(vdes_context *context, vd_name_map *map, const char *name, size_t length, uint32_t value);
void vd_name_map_remove(vd_name_map *map, const char *name, size_t length);

/* The same table keyed by the names that people give, which match where they read the same; see base/names.h. */
typedef vd_map vd_label_map;

uint32_t vd_label_map_get(const vd_label_map *map, const char *label);
bool vd_label_map_put(vdes_context *context, vd_label_map *map, const char *label, uint32_t value);
void vd_label_map_remove(vd_label_map *map, const char *label);

/* One key for two indices, in the order given. */
static inline uint64_t vd_pair_key(uint32_t first, uint32_t second) {
    return (uint64_t)first << 32 | second;
}

/* One key for two indices in either order. */
static inline uint64_t vd_unordered_key(uint32_t a, uint32_t b) {
    return a < b ? vd_pair_key(a, b) : vd_pair_key(b, a);
}

#endif

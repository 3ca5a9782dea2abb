/* Open addressing with linear probing, at most half full. */
#include "base/map.h"

#include <string.h>

#include "base/hash.h"
#include "base/memory.h"
#include "base/names.h"

#define LABEL UINT32_MAX /* In place of a length. */

static size_t home_of(const vd_map *map, uint64_t key) {
    return (size_t)vd_hash_mix(key) & (map->capacity - 1);
}

static bool same_key(const vd_map_slot *a, const vd_map_slot *b) {
    if (a->key != b->key || a->name_length != b->name_length) return false;
    if (!a->name_length) return true;
    return a->name_length == LABEL ? vd_span_reads_same(vd_span_of(a->name), vd_span_of(b->name))
                                   : memcmp(a->name, b->name, a->name_length) == 0;
}

/* The slot that holds the key, or else the empty one where it belongs. */
static vd_map_slot *find(const vd_map *map, const vd_map_slot *wanted) {
    size_t at = home_of(map, wanted->key);
    while (map->slots[at].value != VDES_NO_INDEX && !same_key(&map->slots[at], wanted))
        at = (at + 1) & (map->capacity - 1);
    return &map->slots[at];
}

static vd_map_slot named(const char *name, size_t length, uint32_t value) {
    return (vd_map_slot){vd_hash_bytes(name, length), name, value, (uint32_t)length};
}

static vd_map_slot labelled(const char *label, uint32_t value) {
    return (vd_map_slot){vd_span_hash_with_case(vd_span_of(label)), label, value, LABEL};
}

bool vd_map_reserve(vdes_context *context, vd_map *map, size_t count) {
    if (count <= map->capacity / 2) return true;
    if (count > SIZE_MAX / 4) return false;
    vd_map grown = {.capacity = 16, .count = map->count};
    while (grown.capacity / 2 < count) grown.capacity *= 2;
    grown.slots = vd_allocate(context, grown.capacity, sizeof *grown.slots);
    if (!grown.slots) return false;
    for (size_t i = 0; i < grown.capacity; i++) grown.slots[i] = (vd_map_slot){.value = VDES_NO_INDEX};
    for (size_t i = 0; i < map->capacity; i++)
        if (map->slots[i].value != VDES_NO_INDEX) *find(&grown, &map->slots[i]) = map->slots[i];
    vd_free(context, map->slots);
    *map = grown;
    return true;
}

static uint32_t get(const vd_map *map, vd_map_slot wanted) {
    return map->count ? find(map, &wanted)->value : VDES_NO_INDEX;
}

static bool put(vdes_context *context, vd_map *map, vd_map_slot entry) {
    if (map->count >= map->capacity / 2 && get(map, entry) == VDES_NO_INDEX &&
        !vd_map_reserve(context, map, map->count + 1))
        return false;
    vd_map_slot *slot = find(map, &entry);
    map->count += slot->value == VDES_NO_INDEX;
    *slot = entry;
    return true;
}

static void remove_entry(vd_map *map, vd_map_slot entry) {
    if (get(map, entry) == VDES_NO_INDEX) return;
    size_t mask = map->capacity - 1;
    size_t hole = (size_t)(find(map, &entry) - map->slots);
    /* Move later entries of the run back, where their probe passes the hole. */
    for (size_t at = (hole + 1) & mask; map->slots[at].value != VDES_NO_INDEX; at = (at + 1) & mask) {
        if (((at - home_of(map, map->slots[at].key)) & mask) < ((at - hole) & mask)) continue;
        map->slots[hole] = map->slots[at];
        hole = at;
    }
    map->slots[hole].value = VDES_NO_INDEX;
    map->count--;
}

uint32_t vd_map_get(const vd_map *map, uint64_t key) {
    return get(map, (vd_map_slot){.key = key});
}

bool vd_map_put(vdes_context *context, vd_map *map, uint64_t key, uint32_t value) {
    return put(context, map, (vd_map_slot){.key = key, .value = value});
}

void vd_map_remove(vd_map *map, uint64_t key) {
    remove_entry(map, (vd_map_slot){.key = key});
}

void vd_map_free(vdes_context *context, vd_map *map) {
    vd_free(context, map->slots);
    *map = (vd_map){0};
}

uint32_t vd_name_map_get(const vd_name_map *map, const char *name, size_t length) {
    return get(map, named(name, length, 0));
}

bool vd_name_map_put(vdes_context *context, vd_name_map *map, const char *name, size_t length, uint32_t value) {
    return put(context, map, named(name, length, value));
}

void vd_name_map_remove(vd_name_map *map, const char *name, size_t length) {
    remove_entry(map, named(name, length, 0));
}

uint32_t vd_label_map_get(const vd_label_map *map, const char *label) {
    return get(map, labelled(label, 0));
}

bool vd_label_map_put(vdes_context *context, vd_label_map *map, const char *label, uint32_t value) {
    return put(context, map, labelled(label, value));
}

void vd_label_map_remove(vd_label_map *map, const char *label) {
    remove_entry(map, labelled(label, 0));
}

/* Searches of the graph. Those that start from one feature cost what they visit, and at most a bit for each other
 * feature. */
#include <string.h>

#include "base/sort.h"
#include "feature/graph.h"
#include "geom/polygon.h"
#include "plan/heap.h"

#define NONE VDES_NO_INDEX

enum {
    CARRIES = 1U << VDES_RELATION_SUBORDINATE | 1U << VDES_RELATION_LOCATING,
    SHAPES = 1U << VDES_RELATION_EQUIVALENT | 1U << VDES_RELATION_COMPLEMENTARY | 1U << VDES_RELATION_COMPOSITE |
             1U << VDES_RELATION_INDEPENDENT
};

typedef struct search {
    const vdes_feature_graph *graph;
    vd_index_array found;
    uint8_t *seen; /* A bit for each feature; NULL for a search of one step, which cannot come round again. */
    bool failed;
} search;

static void reach(search *s, uint32_t feature) {
    if (s->failed || (s->seen && s->seen[feature / 8] >> feature % 8 & 1)) return;
    if (s->seen) s->seen[feature / 8] |= (uint8_t)(1U << feature % 8);
    s->failed = !vd_array_push(s->graph->context, &s->found, feature);
}

/* `line` is VD_ROW or VD_COLUMN. */
static void reach_along(search *s, uint32_t feature, int line, uint32_t types) {
    const vd_graph_cell *cells = s->graph->cells.items;
    if (line == VD_ROW && !(s->graph->nodes.items[feature].row_types & types)) return;
    for (uint32_t i = s->graph->nodes.items[feature].first[line]; i != NONE; i = cells[i].next[line])
        if (cells[i].types & types) reach(s, cells[i].ends[1 - line]);
}

static void hand_over(const uint32_t *items, size_t size, uint32_t *features, uint32_t capacity, uint32_t *count) {
    if (size && capacity) memcpy(features, items, (size < capacity ? size : capacity) * sizeof *items);
    *count = (uint32_t)size;
}

/* Hands over all but the first `skipped` that were found, and frees the search. */
static vdes_status finish(search *s, size_t skipped, uint32_t *features, uint32_t capacity, uint32_t *count,
                          vdes_error *error) {
    vdes_context *context = s->graph->context;
    size_t size = s->failed ? 0 : s->found.count - skipped;
    uint32_t *items = size ? s->found.items + skipped : NULL;
    bool done = !s->failed && (!size || vd_sort(context, items, size, sizeof *items, vd_index_before, NULL));
    size_t distinct = 0;
    for (size_t i = 0; done && i < size; i++)
        if (!distinct || items[i] != items[distinct - 1]) items[distinct++] = items[i];
    if (done) hand_over(items, distinct, features, capacity, count);
    vd_array_free(context, &s->found);
    vd_free(context, s->seen);
    return done ? VDES_OK : vd_fail_memory(error);
}

vdes_status vdes_feature_graph_find_neighbours(const vdes_feature_graph *graph, uint32_t feature, uint32_t types,
                                               int32_t way, uint32_t *features, uint32_t capacity, uint32_t *count,
                                               vdes_error *error) {
    VD_REQUIRE(graph, error);
    VD_REQUIRE(count, error);
    if (capacity) VD_REQUIRE(features, error);
    VD_TRY(vd_graph_check_feature(graph, feature, error));
    if (way < VDES_NEIGHBOURS_FROM || way > VDES_NEIGHBOURS_EITHER)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "%d is no way to follow relations", way);
    search s = {.graph = graph};
    if (way & VDES_NEIGHBOURS_FROM) reach_along(&s, feature, VD_ROW, types ? types : ~0U);
    if (way & VDES_NEIGHBOURS_TO) reach_along(&s, feature, VD_COLUMN, types ? types : ~0U);
    return finish(&s, 0, features, capacity, count, error);
}

/* Follows relations from each design feature among the first `count` that were found. */
static void spread(search *s, size_t count, uint32_t types) {
    for (size_t i = 0; i < count; i++)
        if (s->graph->nodes.items[s->found.items[i]].kind == VDES_FEATURE_DESIGN)
            reach_along(s, s->found.items[i], VD_ROW, types);
}

vdes_status vdes_feature_graph_find_affected(const vdes_feature_graph *graph, uint32_t feature, uint32_t *features,
                                             uint32_t capacity, uint32_t *count, vdes_error *error) {
    VD_REQUIRE(graph, error);
    VD_REQUIRE(count, error);
    if (capacity) VD_REQUIRE(features, error);
    VD_TRY(vd_graph_check_feature(graph, feature, error));
    search s = {.graph = graph, .seen = VD_NEW(graph->context, uint8_t, graph->nodes.count / 8 + 1)};
    if (!s.seen) return vd_fail_memory(error);
    reach(&s, feature);
    /* Spare stock can change without any design feature doing so. */
    if (graph->nodes.items[feature].kind != VDES_FEATURE_DESIGN)
        reach_along(&s, feature, VD_ROW, SHAPES & ~(1U << VDES_RELATION_INDEPENDENT));
    for (size_t i = 0; i < s.found.count; i++) reach_along(&s, s.found.items[i], VD_ROW, CARRIES);
    size_t moved = s.found.count;
    spread(&s, moved, 1U << VDES_RELATION_INTERSECTING);
    spread(&s, s.found.count, SHAPES);
    spread(&s, moved, 1U << VDES_RELATION_TOLERANCE);
    return finish(&s, 1, features, capacity, count, error);
}

/* ---- Orders, by Kahn's method ---- */

typedef struct ordering {
    const vdes_feature_graph *graph;
    uint32_t types;
    uint32_t *waits; /* For each feature, how many must still come before it; NONE once it is taken or left out. */
    vd_heap ready;
} ordering;

static bool take(ordering *o, uint32_t feature) {
    const vd_graph_cell *cells = o->graph->cells.items;
    o->waits[feature] = NONE;
    for (uint32_t i = o->graph->nodes.items[feature].first[VD_ROW]; i != NONE; i = cells[i].next[VD_ROW]) {
        uint32_t later = cells[i].ends[VD_COLUMN];
        if (!(cells[i].types & o->types) || o->waits[later] == NONE) continue;
        if (--o->waits[later] == 0 && !vd_heap_push(o->graph->context, &o->ready, 0, later)) return false;
    }
    return true;
}

/* Each waiting feature waits for another, so walking back from one comes round to a cycle. It uses up `waits`. */
static uint32_t find_cycle(ordering *o, uint32_t feature) {
    const vd_graph_cell *cells = o->graph->cells.items;
    while (o->waits[feature] != 0) {
        o->waits[feature] = 0;
        uint32_t i = o->graph->nodes.items[feature].first[VD_COLUMN];
        while (!(cells[i].types & o->types) || o->waits[cells[i].ends[VD_ROW]] == NONE) i = cells[i].next[VD_COLUMN];
        feature = cells[i].ends[VD_ROW];
    }
    return feature;
}

static vdes_status run_ordering(ordering *o, int32_t kind, bool breaks_cycles, uint32_t *order, uint32_t *count,
                                vdes_error *error) {
    const vdes_feature_graph *graph = o->graph;
    for (size_t i = 0; i < graph->cells.count; i++)
        o->waits[graph->cells.items[i].ends[VD_COLUMN]] += (graph->cells.items[i].types & o->types) != 0;
    for (uint32_t i = 0; i < graph->nodes.count; i++) {
        if (graph->nodes.items[i].kind != kind) o->waits[i] = NONE;
        if (o->waits[i] == 0 && !vd_heap_push(graph->context, &o->ready, 0, i)) return vd_fail_memory(error);
    }
    for (uint32_t lowest = 0;;) {
        while (lowest < graph->nodes.count && o->waits[lowest] == NONE) lowest++;
        if (lowest == graph->nodes.count) return VDES_OK;
        if (!o->ready.count && !breaks_cycles)
            return vd_fail(error, VDES_ERROR_MODEL, "there is no order: the relations form a cycle through `%s`",
                           graph->nodes.items[find_cycle(o, lowest)].name);
        uint32_t next = o->ready.count ? vd_heap_pop(&o->ready) : lowest;
        order[(*count)++] = next;
        if (!take(o, next)) return vd_fail_memory(error);
    }
}

vdes_status vd_graph_order(const vdes_feature_graph *graph, int32_t kind, int32_t type, bool breaks_cycles,
                           uint32_t *order, uint32_t *count, vdes_error *error) {
    ordering o = {.graph = graph, .types = 1U << type, .waits = VD_NEW(graph->context, uint32_t, graph->nodes.count)};
    *count = 0;
    vdes_status status = o.waits ? run_ordering(&o, kind, breaks_cycles, order, count, error) : vd_fail_memory(error);
    vd_free(graph->context, o.waits);
    vd_array_free(graph->context, &o.ready);
    return status;
}

vdes_status vdes_feature_graph_find_order(const vdes_feature_graph *graph, int32_t kind, uint32_t *features,
                                          uint32_t capacity, uint32_t *count, vdes_error *error) {
    static const int32_t types[] = {VDES_RELATION_LOCATING, VDES_RELATION_MACHINING_ORDER,
                                    VDES_RELATION_ASSEMBLY_ORDER};
    VD_REQUIRE(graph, error);
    VD_REQUIRE(count, error);
    if (capacity) VD_REQUIRE(features, error);
    if (kind < VDES_FEATURE_DESIGN || kind > VDES_FEATURE_ASSEMBLY)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "%d is no kind of feature", kind);
    uint32_t *order = VD_NEW(graph->context, uint32_t, graph->nodes.count);
    uint32_t size = 0;
    vdes_status status =
        order ? vd_graph_order(graph, kind, types[kind], false, order, &size, error) : vd_fail_memory(error);
    if (status == VDES_OK) hand_over(order, size, features, capacity, count);
    vd_free(graph->context, order);
    return status;
}

/* Filling and reading the matrix. */
#include "feature/graph.h"

#include <stdio.h>
#include <string.h>

#define NONE VDES_NO_INDEX

enum {
    LONGEST_NAME = 1000,
    MOST_ITEMS = 1 << 30,
    /* Most features have few relations. Walking such a line is quicker than a table that outgrows the cache. */
    SHORT_LINE = 24,
    LAST_TYPE = VDES_RELATION_ASSEMBLY_ORDER
};

static const char *const kind_names[] = {"design", "machining", "assembly"};

const char *vdes_relation_name(int32_t type) {
    static const char *const names[] = {"subordinate",     "tolerance",     "locating",  "intersecting",
                                        "equivalent",      "complementary", "composite", "independent",
                                        "machining order", "assembly order"};
    return type >= 1 && type <= LAST_TYPE ? names[type - 1] : NULL;
}

bool vd_relation_is_directed(int32_t type) {
    return type == VDES_RELATION_SUBORDINATE || type == VDES_RELATION_LOCATING || type >= VDES_RELATION_MACHINING_ORDER;
}

vdes_status vdes_feature_graph_create(vdes_context *context, vdes_feature_graph **graph, vdes_error *error) {
    VD_REQUIRE(graph, error);
    vdes_feature_graph *made = VD_NEW(context, vdes_feature_graph, 1);
    if (!made) return vd_fail_memory(error);
    made->context = made->names.context = context;
    *graph = made;
    return VDES_OK;
}

void vdes_feature_graph_destroy(vdes_feature_graph *graph) {
    if (!graph) return;
    vd_arena_free(&graph->names);
    vd_array_free(graph->context, &graph->nodes);
    vd_array_free(graph->context, &graph->cells);
    vd_map_free(graph->context, &graph->node_by_name);
    vd_map_free(graph->context, &graph->cell_by_pair);
    vd_free(graph->context, graph);
}

vdes_status vdes_feature_graph_add(vdes_feature_graph *graph, int32_t kind, const char *name, uint32_t *feature,
                                   vdes_error *error) {
    VD_REQUIRE(graph, error);
    VD_REQUIRE(name, error);
    size_t length = strlen(name);
    if (kind < VDES_FEATURE_DESIGN || kind > VDES_FEATURE_ASSEMBLY)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "%d is no kind of feature", kind);
    if (length == 0) return vd_fail(error, VDES_ERROR_ARGUMENT, "a feature needs a name");
    if (length > LONGEST_NAME)
        return vd_fail(error, VDES_ERROR_LIMIT, "a feature's name has more than %d bytes", LONGEST_NAME);
    if (graph->nodes.count == MOST_ITEMS) return vd_fail(error, VDES_ERROR_LIMIT, "the graph has 2^30 features");
    if (vdes_feature_graph_find(graph, name) != NONE)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the graph has a feature `%s` already", name);
    uint32_t index = (uint32_t)graph->nodes.count;
    const char *copy = vd_arena_text(&graph->names, name, length);
    if (!copy || !vd_array_reserve(graph->context, &graph->nodes, graph->nodes.count + 1) ||
        !vd_name_map_put(graph->context, &graph->node_by_name, copy, length, index))
        return vd_fail_memory(error);
    graph->nodes.items[graph->nodes.count++] = (vd_graph_node){copy, kind, {NONE, NONE}, {0, 0}, 0};
    if (feature) *feature = index;
    return VDES_OK;
}

vdes_status vd_graph_check_feature(const vdes_feature_graph *graph, uint32_t feature, vdes_error *error) {
    if (feature < graph->nodes.count) return VDES_OK;
    return vd_fail(error, VDES_ERROR_ARGUMENT, "there is no feature %u: the graph has %zu", feature,
                   graph->nodes.count);
}

static bool suits(int32_t type, int32_t from, int32_t to) {
    if (type <= VDES_RELATION_INTERSECTING) return from == VDES_FEATURE_DESIGN && to == from;
    if (type <= VDES_RELATION_INDEPENDENT) return (from == VDES_FEATURE_DESIGN) != (to == VDES_FEATURE_DESIGN);
    return to == from &&
           from == (type == VDES_RELATION_MACHINING_ORDER ? VDES_FEATURE_MACHINING : VDES_FEATURE_ASSEMBLY);
}

static vdes_status check_relation(const vdes_feature_graph *graph, uint32_t from, uint32_t to, int32_t type,
                                  vdes_error *error) {
    VD_TRY(vd_graph_check_feature(graph, from, error));
    VD_TRY(vd_graph_check_feature(graph, to, error));
    const vd_graph_node *a = &graph->nodes.items[from];
    const vd_graph_node *b = &graph->nodes.items[to];
    if (!vdes_relation_name(type)) return vd_fail(error, VDES_ERROR_ARGUMENT, "%d is no type of relation", type);
    if (from == to) return vd_fail(error, VDES_ERROR_ARGUMENT, "`%s` cannot be related to itself", a->name);
    if (suits(type, a->kind, b->kind)) return VDES_OK;
    return vd_fail(error, VDES_ERROR_ARGUMENT,
                   "relation %d, %s, cannot join the %s feature `%s` to the %s feature `%s`", type,
                   vdes_relation_name(type), kind_names[a->kind], a->name, kind_names[b->kind], b->name);
}

static uint32_t length_of(const vdes_feature_graph *graph, const uint32_t ends[2], int line) {
    return graph->nodes.items[ends[line]].lengths[line];
}

static int shorter_line(const vdes_feature_graph *graph, const uint32_t ends[2]) {
    return length_of(graph, ends, VD_COLUMN) <= length_of(graph, ends, VD_ROW) ? VD_COLUMN : VD_ROW;
}

static uint32_t find_cell(const vdes_feature_graph *graph, uint32_t row, uint32_t column) {
    const uint32_t ends[] = {row, column};
    int line = shorter_line(graph, ends);
    if (length_of(graph, ends, line) > SHORT_LINE) return vd_map_get(&graph->cell_by_pair, vd_pair_key(row, column));
    uint32_t cell = graph->nodes.items[ends[line]].first[line];
    while (cell != NONE && graph->cells.items[cell].ends[!line] != ends[!line])
        cell = graph->cells.items[cell].next[line];
    return cell;
}

static void index_if_due(vdes_feature_graph *graph, uint32_t cell) {
    const uint32_t *ends = graph->cells.items[cell].ends;
    if (length_of(graph, ends, shorter_line(graph, ends)) > SHORT_LINE)
        vd_map_put(graph->context, &graph->cell_by_pair, vd_pair_key(ends[VD_ROW], ends[VD_COLUMN]), cell);
}

/* There is room for a new cell, and in the table for both of its lines, which it may make long. */
static void fill_cell(vdes_feature_graph *graph, uint32_t row, uint32_t column, int32_t type) {
    vd_graph_cell *cells = graph->cells.items;
    uint32_t cell = find_cell(graph, row, column);
    if (cell == NONE) {
        cell = (uint32_t)graph->cells.count++;
        cells[cell] = (vd_graph_cell){.ends = {row, column}};
        for (int line = VD_ROW; line <= VD_COLUMN; line++) {
            vd_graph_node *node = &graph->nodes.items[cells[cell].ends[line]];
            cells[cell].next[line] = node->first[line];
            node->first[line] = cell;
            if (node->lengths[line]++ != SHORT_LINE) continue;
            for (uint32_t i = cells[cell].next[line]; i != NONE; i = cells[i].next[line]) index_if_due(graph, i);
        }
        index_if_due(graph, cell);
    }
    cells[cell].types |= 1U << type;
    graph->nodes.items[row].row_types |= 1U << type;
}

vdes_status vdes_feature_graph_relate(vdes_feature_graph *graph, uint32_t from, uint32_t to, int32_t type,
                                      vdes_error *error) {
    VD_REQUIRE(graph, error);
    VD_TRY(check_relation(graph, from, to, type, error));
    size_t room = graph->cells.count + 2;
    if (room > MOST_ITEMS) return vd_fail(error, VDES_ERROR_LIMIT, "the graph has 2^30 related pairs");
    if (!vd_array_reserve(graph->context, &graph->cells, room) ||
        !vd_map_reserve(graph->context, &graph->cell_by_pair, graph->cell_by_pair.count + (size_t)4 * SHORT_LINE + 2))
        return vd_fail_memory(error);
    fill_cell(graph, from, to, type);
    if (!vd_relation_is_directed(type)) fill_cell(graph, to, from, type);
    return VDES_OK;
}

static void clear_cell(vdes_feature_graph *graph, uint32_t row, uint32_t column, int32_t type) {
    uint32_t cell = find_cell(graph, row, column);
    if (cell != NONE) graph->cells.items[cell].types &= ~(1U << type);
}

vdes_status vdes_feature_graph_unrelate(vdes_feature_graph *graph, uint32_t from, uint32_t to, int32_t type,
                                        vdes_error *error) {
    VD_REQUIRE(graph, error);
    VD_TRY(check_relation(graph, from, to, type, error));
    clear_cell(graph, from, to, type);
    if (!vd_relation_is_directed(type)) clear_cell(graph, to, from, type);
    return VDES_OK;
}

uint32_t vdes_feature_graph_count(const vdes_feature_graph *graph) {
    return graph ? (uint32_t)graph->nodes.count : 0;
}

const char *vdes_feature_graph_name(const vdes_feature_graph *graph, uint32_t feature) {
    return feature < vdes_feature_graph_count(graph) ? graph->nodes.items[feature].name : NULL;
}

int32_t vdes_feature_graph_kind(const vdes_feature_graph *graph, uint32_t feature) {
    return feature < vdes_feature_graph_count(graph) ? graph->nodes.items[feature].kind : -1;
}

uint32_t vdes_feature_graph_find(const vdes_feature_graph *graph, const char *name) {
    return graph && name ? vd_name_map_get(&graph->node_by_name, name, strlen(name)) : NONE;
}

uint32_t vdes_feature_graph_types(const vdes_feature_graph *graph, uint32_t from, uint32_t to) {
    uint32_t count = vdes_feature_graph_count(graph);
    uint32_t cell = from < count && to < count ? find_cell(graph, from, to) : NONE;
    return cell == NONE ? 0 : graph->cells.items[cell].types;
}

vdes_status vdes_feature_graph_get_cell(const vdes_feature_graph *graph, uint32_t row, uint32_t column,
                                        vdes_feature_cell *cell, vdes_error *error) {
    VD_REQUIRE(graph, error);
    VD_TRY(VD_RESULT_CHECK(vdes_feature_cell, cell, error));
    VD_TRY(vd_graph_check_feature(graph, row, error));
    VD_TRY(vd_graph_check_feature(graph, column, error));
    vdes_feature_cell full = {.types = "0", .pair = "NULL"};
    if (row != column)
        (void)snprintf(full.pair, sizeof full.pair, "%s, %s", graph->nodes.items[row].name,
                       graph->nodes.items[column].name);
    uint32_t types = vdes_feature_graph_types(graph, row, column);
    for (int type = 1, length = 0; type <= LAST_TYPE; type++)
        if (types >> type & 1)
            length += snprintf(full.types + length, sizeof full.types - (size_t)length, length ? ", %d" : "%d", type);
    vd_result_write(cell, &full, sizeof full);
    return VDES_OK;
}

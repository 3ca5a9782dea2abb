/* Welds the ends of sides and cuts, and splits these segments wherever they cross or pass a point. It is done once, in
 * space, so every sheet that shares an edge sees the same pieces. */
#include "base/hash.h"
#include "base/sort.h"
#include "solid/boolean/arrangement.h"

#define NONE VDES_NO_INDEX

/* In tolerances. Most points are then far enough from the walls to look in one cell only. */
#define CELL_WIDTH 61.7

/* A welded point, in the list of its cell. */
typedef struct node {
    uint32_t point;
    uint32_t next;
} node;

typedef struct split {
    double share; /* Of the way along the segment. */
    uint32_t segment;
    uint32_t point;
} split;

typedef struct welder {
    vd_arrangement *a;
    vd_map cells;
    VD_ARRAY(node) nodes;
    VD_ARRAY(split) splits;
} welder;

/* ---- Welding ---- */

/* The walls are set off from round numbers, where the points of a design gather. */
static int64_t cell_of(const welder *w, double coordinate) {
    return (int64_t)floor(coordinate / (CELL_WIDTH * w->a->tolerance) + 0.382);
}

/* The earliest node within the tolerance, so that later ones never change the answer. */
static uint32_t find_node(const welder *w, vd_vec3 at) {
    double reach = w->a->tolerance;
    int64_t low[3] = {cell_of(w, at.x - reach), cell_of(w, at.y - reach), cell_of(w, at.z - reach)};
    int64_t high[3] = {cell_of(w, at.x + reach), cell_of(w, at.y + reach), cell_of(w, at.z + reach)};
    uint32_t earliest = NONE;
    for (int64_t x = low[0]; x <= high[0]; x++)
        for (int64_t y = low[1]; y <= high[1]; y++)
            for (int64_t z = low[2]; z <= high[2]; z++)
                for (uint32_t i = vd_map_get(&w->cells, vd_hash_cell(x, y, z)); i != NONE; i = w->nodes.items[i].next) {
                    vd_vec3 apart = vd_sub(w->a->points.items[w->nodes.items[i].point], at);
                    if (i < earliest && vd_length_squared(apart) <= reach * reach) earliest = i;
                }
    return earliest;
}

/* Returns the welded point at a place, or NONE where memory runs out. A new one takes the index `vertex`, if given. */
static uint32_t weld(welder *w, vd_vec3 at, uint32_t vertex) {
    vd_arrangement *a = w->a;
    uint32_t found = find_node(w, at);
    if (found != NONE) return w->nodes.items[found].point;
    uint32_t point = vertex != NONE ? vertex : (uint32_t)a->points.count;
    uint64_t key = vd_hash_cell(cell_of(w, at.x), cell_of(w, at.y), cell_of(w, at.z));
    bool added = (vertex != NONE || vd_array_push(a->context, &a->points, at)) &&
                 vd_array_push(a->context, &w->nodes, (node){point, vd_map_get(&w->cells, key)}) &&
                 vd_map_put(a->context, &w->cells, key, (uint32_t)w->nodes.count - 1);
    return added ? point : NONE;
}

/* ---- Segments ---- */

static vd_arrow find_arrow(const vd_wireframe *wireframe, uint32_t from, uint32_t to) {
    uint32_t edge = vd_map_get(&wireframe->edge_map, vd_unordered_key(from, to));
    return edge == NONE ? NONE : 2 * edge + (from > to);
}

vd_arrow vd_wireframe_find_segment(const vd_wireframe *wireframe, uint32_t from, uint32_t to) {
    vd_arrow arrow = find_arrow(wireframe, from, to);
    return arrow / 2 < wireframe->segment_count ? arrow : NONE;
}

static bool make_arrow(vd_arrangement *a, uint32_t from, uint32_t to, vd_arrow *arrow) {
    vd_wireframe *wireframe = &a->wireframe;
    if (from == NONE || to == NONE) return false;
    *arrow = from == to ? NONE : find_arrow(wireframe, from, to);
    if (from == to || *arrow != NONE) return true;
    uint32_t index = (uint32_t)wireframe->edges.count;
    vd_edge edge = {{from < to ? from : to, from < to ? to : from}};
    *arrow = 2 * index + (from > to);
    return index < NONE / 2 && vd_array_push(a->context, &wireframe->edges, edge) &&
           vd_map_put(a->context, &wireframe->edge_map, vd_pair_key(edge.ends[0], edge.ends[1]), index);
}

static uint32_t weld_vertex(welder *w, uint32_t vertex) {
    uint32_t *welded = &w->a->wireframe.welded[vertex];
    if (*welded == NONE) *welded = weld(w, w->a->points.items[vertex], vertex);
    return *welded;
}

/* The operands' own vertices come first, so that they keep their places. */
static bool add_segments(welder *w) {
    vd_arrangement *a = w->a;
    vd_wireframe *wireframe = &a->wireframe;
    for (uint32_t i = 0; i < a->side_count; i++) {
        const vd_side *side = &a->sides[i];
        if (!a->facets[side->facet].touched) continue;
        uint32_t from = weld_vertex(w, side->from);
        if (!make_arrow(a, from, weld_vertex(w, side->to), &wireframe->side_arrows[i]) || !vd_arrangement_poll(a))
            return false;
    }
    for (size_t i = 0; i < a->cuts.count; i++) {
        uint32_t from = weld(w, a->cuts.items[i].ends[0], NONE);
        if (!make_arrow(a, from, weld(w, a->cuts.items[i].ends[1], NONE), &wireframe->cut_arrows[i]) ||
            !vd_arrangement_poll(a))
            return false;
    }
    wireframe->segment_count = (uint32_t)wireframe->edges.count;
    return true;
}

static bool build_segment_tree(vd_arrangement *a, vd_box_tree *tree) {
    uint32_t count = a->wireframe.segment_count;
    vd_box_item *items = VD_ARENA_NEW(&a->arena, vd_box_item, count);
    if (!items) return false;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t *ends = a->wireframe.edges.items[i].ends;
        vd_vec3 start = a->points.items[ends[0]];
        vd_box box = vd_box_include((vd_box){start, start}, a->points.items[ends[1]]);
        items[i] = (vd_box_item){vd_box_inflate(box, a->tolerance), i};
    }
    return vd_box_tree_build(&a->arena, items, count, tree);
}

/* ---- Splitting ---- */

/* How far along a segment the foot of a point is, and the square of their distance. */
static double foot_share(const vd_arrangement *a, vd_edge segment, uint32_t point, double *distance_squared) {
    vd_vec3 start = a->points.items[segment.ends[0]];
    vd_vec3 along = vd_sub(a->points.items[segment.ends[1]], start);
    vd_vec3 offset = vd_sub(a->points.items[point], start);
    double share = vd_dot(offset, along) / vd_length_squared(along);
    *distance_squared = vd_length_squared(vd_add_scaled(offset, along, -share));
    return share;
}

static bool lies_within(const vd_arrangement *a, vd_edge segment, uint32_t point) {
    double distance_squared;
    double share = foot_share(a, segment, point, &distance_squared);
    return share > 0 && share < 1 && distance_squared <= a->tolerance * a->tolerance;
}

static bool add_split(welder *w, uint32_t index, uint32_t point) {
    vd_edge segment = w->a->wireframe.edges.items[index];
    if (point == segment.ends[0] || point == segment.ends[1]) return true;
    double distance_squared;
    return vd_arrangement_allows(w->a, w->splits.count, VD_MOST_CUTS) &&
           vd_array_push(w->a->context, &w->splits,
                         (split){foot_share(w->a, segment, point, &distance_squared), index, point});
}

static bool split_at_crossing(void *user, uint32_t first_index, uint32_t second_index) {
    welder *w = user;
    vd_arrangement *a = w->a;
    vd_edge first = a->wireframe.edges.items[first_index];
    vd_edge second = a->wireframe.edges.items[second_index];
    if (first.ends[0] == second.ends[0] || first.ends[0] == second.ends[1] || first.ends[1] == second.ends[0] ||
        first.ends[1] == second.ends[1])
        return true;
    if (!vd_arrangement_poll(a)) return false;
    const vd_vec3 *points = a->points.items;
    vd_vec3 u = vd_sub(points[first.ends[1]], points[first.ends[0]]);
    vd_vec3 v = vd_sub(points[second.ends[1]], points[second.ends[0]]);
    vd_vec3 between = vd_sub(points[second.ends[0]], points[first.ends[0]]);
    vd_vec3 normal = vd_cross(u, v);
    double scale = vd_length_squared(normal);
    double first_share = vd_dot(vd_cross(between, v), normal);
    double second_share = vd_dot(vd_cross(between, u), normal);
    if (first_share <= 0 || first_share >= scale || second_share <= 0 || second_share >= scale) return true;

    /* Segments of one sheet may each be a tolerance off its plane. The gap is measured across the second, as the
     * shares lose their digits where the two are nearly parallel. */
    vd_vec3 at = vd_add_scaled(points[first.ends[0]], u, first_share / scale);
    vd_vec3 gap = vd_reject(vd_sub(at, points[second.ends[0]]), vd_normalize(v));
    if (vd_length_squared(gap) > 4 * a->tolerance * a->tolerance) return true;
    for (int i = 0; i < 2; i++)
        if (lies_within(a, first, second.ends[i]) || lies_within(a, second, first.ends[i])) return true;
    uint32_t point = weld(w, vd_add_scaled(at, gap, -0.5), NONE);
    return point != NONE && add_split(w, first_index, point) && add_split(w, second_index, point);
}

static bool split_at_points(welder *w, const vd_box_tree *tree) {
    vd_arrangement *a = w->a;
    vd_index_array *near = &a->found_sides;
    for (size_t i = 0; i < w->nodes.count; i++) {
        uint32_t point = w->nodes.items[i].point;
        if (!vd_arrangement_poll(a) || !vd_box_tree_at_point(a->context, tree, a->points.items[point], near))
            return false;
        for (size_t k = 0; k < near->count; k++) {
            vd_edge segment = a->wireframe.edges.items[near->items[k]];
            if (point == segment.ends[0] || point == segment.ends[1] || !lies_within(a, segment, point)) continue;
            if (!add_split(w, near->items[k], point)) return false;
        }
    }
    return true;
}

static bool split_before(const void *first, const void *second, void *splits) {
    const split *a = (const split *)splits + *(const uint32_t *)first;
    const split *b = (const split *)splits + *(const uint32_t *)second;
    return a->share < b->share || (a->share == b->share && a->point < b->point);
}

static bool add_pieces(const welder *w, uint32_t index, uint32_t *splits, uint32_t count) {
    vd_arrangement *a = w->a;
    vd_index_array *pieces = &a->wireframe.pieces;
    if (count == 0) return vd_array_push(a->context, pieces, 2 * index);
    if (!vd_sort(a->context, splits, count, sizeof *splits, split_before, w->splits.items)) return false;
    vd_edge segment = a->wireframe.edges.items[index];
    uint32_t from = segment.ends[0];
    for (uint32_t i = 0; i <= count; i++) {
        uint32_t to = i < count ? w->splits.items[splits[i]].point : segment.ends[1];
        if (to == from) continue;
        vd_arrow piece;
        if (!make_arrow(a, from, to, &piece) || !vd_array_push(a->context, pieces, piece)) return false;
        from = to;
    }
    return true;
}

static bool split_segments(welder *w) {
    vd_arrangement *a = w->a;
    vd_wireframe *wireframe = &a->wireframe;
    vd_box_tree tree;
    vd_buckets splits;
    wireframe->piece_starts = VD_ARENA_NEW(&a->arena, uint32_t, (size_t)wireframe->segment_count + 1);
    if (!wireframe->piece_starts || !build_segment_tree(a, &tree) ||
        !vd_box_tree_pairs(&tree, &tree, split_at_crossing, w) || !split_at_points(w, &tree) ||
        !vd_buckets_by(&a->arena, &w->splits, segment, wireframe->segment_count, &splits))
        return false;
    for (uint32_t i = 0; i < wireframe->segment_count; i++) {
        if (!add_pieces(w, i, splits.items + splits.starts[i], splits.starts[i + 1] - splits.starts[i])) return false;
        wireframe->piece_starts[i + 1] = (uint32_t)wireframe->pieces.count;
    }
    return true;
}

/* Growing the maps would cost more than filling them. Each edge has two sides, and each corner three or more. */
static bool reserve_maps(welder *w) {
    vd_arrangement *a = w->a;
    size_t sides = 0;
    for (uint32_t i = 0; i < a->facet_count; i++) sides += a->facets[i].touched ? a->facets[i].side_count : 0;
    return vd_map_reserve(a->context, &a->wireframe.edge_map, sides / 2) &&
           vd_map_reserve(a->context, &w->cells, sides / 3);
}

bool vd_wireframe_build(vd_arrangement *a) {
    vd_wireframe *wireframe = &a->wireframe;
    wireframe->welded = vd_unset_indices(&a->arena, a->points.count);
    wireframe->side_arrows = vd_unset_indices(&a->arena, a->side_count);
    wireframe->cut_arrows = vd_unset_indices(&a->arena, a->cuts.count);
    welder w = {.a = a};
    bool done = wireframe->welded && wireframe->side_arrows && wireframe->cut_arrows && reserve_maps(&w) &&
                add_segments(&w) && split_segments(&w);
    vd_map_free(a->context, &w.cells);
    vd_array_free(a->context, &w.nodes);
    vd_array_free(a->context, &w.splits);
    return done;
}

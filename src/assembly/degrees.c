/* The constraint graph: each part's assembly degree, and the order in which the degrees fall to zero. Both are counted
 * between parts and not links, so that they hold inside a rigid subassembly as well. */
#include "assembly/builder.h"
#include "base/sort.h"
#include "mesh/mesh.h"

typedef struct graph {
    const vd_assembly *assembly;
    vd_map pairs;
    uint32_t *first_edge; /* For each leaf, of the mates that move it onto a leaf; one for each pair. */
    uint32_t *next_edge;  /* For each mate. */
    uint32_t *waiting;    /* For each leaf, how many that are mated onto it are still there. */
} graph;

static bool link_edges(graph *g, vd_assembly *assembly) {
    for (size_t i = 0; i < assembly->leaves.count; i++) g->first_edge[i] = VDES_NO_INDEX;
    for (uint32_t i = 0; i < assembly->mates.count; i++) {
        const vd_applied_mate *mate = &assembly->mates.items[i];
        uint64_t pair = vd_pair_key(mate->nodes[0], mate->nodes[1]);
        if (mate->leaves[1] == VDES_NO_INDEX || vd_map_get(&g->pairs, pair) != VDES_NO_INDEX) continue;
        if (!vd_map_put(assembly->names.context, &g->pairs, pair, 0)) return false;
        assembly->leaves.items[mate->leaves[1]].state.degree++;
        if (mate->leaves[0] == VDES_NO_INDEX) continue;
        g->waiting[mate->leaves[1]]++;
        g->next_edge[i] = g->first_edge[mate->leaves[0]];
        g->first_edge[mate->leaves[0]] = i;
    }
    return true;
}

static double area_of(const vd_leaf *leaf) {
    return vd_part_mesh(leaf->part) ? vd_part_mesh(leaf->part)->info.area : 0;
}

static bool is_smaller(const void *a, const void *b, void *user) {
    const vd_leaf *leaves = user;
    return area_of(&leaves[*(const uint32_t *)a]) < area_of(&leaves[*(const uint32_t *)b]);
}

static bool is_free_to_go(const graph *g, uint32_t leaf) {
    return g->waiting[leaf] == 0 && g->first_edge[leaf] != VDES_NO_INDEX && leaf != g->assembly->base;
}

/* Takes off all parts of degree zero, the smaller first, and then those whose degree has fallen to zero by that. */
static bool peel(graph *g, vd_assembly *assembly) {
    uint32_t *order = assembly->removals;
    uint32_t count = 0;
    for (uint32_t i = 0; i < assembly->leaves.count; i++)
        if (is_free_to_go(g, i)) order[count++] = i;
    for (uint32_t first = 0, end; first < count; first = end) {
        end = count;
        if (!vd_sort(assembly->names.context, order + first, end - first, sizeof *order, is_smaller,
                     assembly->leaves.items))
            return false;
        for (uint32_t i = first; i < end; i++) {
            for (uint32_t edge = g->first_edge[order[i]]; edge != VDES_NO_INDEX; edge = g->next_edge[edge]) {
                uint32_t onto = assembly->mates.items[edge].leaves[1];
                g->waiting[onto]--;
                if (is_free_to_go(g, onto)) order[count++] = onto;
            }
        }
    }
    assembly->removal_count = count;
    return true;
}

/* Only one part can be the base of a plan, as two that never move could not be parted. */
static void choose_base(vd_assembly *assembly) {
    double largest = 0;
    assembly->base = VDES_NO_INDEX;
    for (uint32_t i = 0; i < assembly->leaves.count; i++) {
        if (!assembly->leaves.items[i].fixed || area_of(&assembly->leaves.items[i]) <= largest) continue;
        largest = area_of(&assembly->leaves.items[i]);
        assembly->base = i;
    }
}

bool vd_assembly_count_degrees(vd_assembly *assembly) {
    vdes_context *context = assembly->names.context;
    size_t leaf_count = assembly->leaves.count;
    uint32_t *room = VD_NEW(context, uint32_t, 2 * leaf_count + assembly->mates.count);
    assembly->removals = VD_ARENA_NEW(&assembly->names, uint32_t, leaf_count + 1);
    choose_base(assembly);
    bool done = room && assembly->removals;
    if (done) {
        graph g = {assembly, {0}, room, room + 2 * leaf_count, room + leaf_count};
        done = link_edges(&g, assembly) && peel(&g, assembly);
        vd_map_free(context, &g.pairs);
    }
    vd_free(context, room);
    return done;
}

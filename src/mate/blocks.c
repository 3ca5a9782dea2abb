/* Biconnected components by depth-first search (Hopcroft and Tarjan, 1973), without recursion. */
#include "mate/blocks.h"

enum {
    GROUND = 0 /* The node of the fixed links, and the block of the mates between them. */
};

typedef struct graph_node {
    uint32_t link;
    uint32_t next_end; /* The next end of a mate to follow; end 2m + side belongs to mate m. */
    uint32_t parent;
    uint32_t visit;  /* When it was reached, from 1. */
    uint32_t lowest; /* The earliest visit that its subtree has a mate to. */
    uint32_t block;
    bool mated; /* It is the `a` of some mate. */
} graph_node;

typedef struct graph_end {
    uint32_t node, next;
} graph_end;

typedef struct graph {
    graph_node *nodes;
    graph_end *ends;
    uint32_t *visited; /* The nodes in the order of their visits. */
    uint32_t node_count, visit_count;
} graph;

static void build_graph(const vd_system *system, vd_indices mates, graph *g) {
    const vdes_mechanism *mechanism = system->mechanism;
    g->nodes[g->node_count++] = (graph_node){.link = VDES_NO_INDEX, .next_end = VDES_NO_INDEX};
    for (uint32_t end = 0; end < 2 * mates.count; end++) {
        const vd_mate *mate = &mechanism->mates.items[mates.items[end / 2]];
        uint32_t link = mate->links[end % 2];
        uint32_t node = mechanism->links.items[link].fixed ? GROUND : system->nodes[link];
        if (node == VDES_NO_INDEX) {
            node = system->nodes[link] = g->node_count++;
            g->nodes[node] = (graph_node){.link = link, .next_end = VDES_NO_INDEX};
        }
        g->ends[end] = (graph_end){node, g->nodes[node].next_end};
        g->nodes[node].next_end = end;
        g->nodes[node].mated |= link == vd_mate_a(mate);
    }
    for (uint32_t node = 1; node < g->node_count; node++) system->nodes[g->nodes[node].link] = VDES_NO_INDEX;
}

static void visit(graph *g, uint32_t node, uint32_t parent) {
    g->visited[g->visit_count++] = node;
    g->nodes[node].visit = g->nodes[node].lowest = g->visit_count;
    g->nodes[node].parent = parent;
}

static void search_from(graph *g, uint32_t root) {
    if (g->nodes[root].visit) return;
    visit(g, root, VDES_NO_INDEX);
    for (uint32_t at = root; at != VDES_NO_INDEX;) {
        graph_node *node = &g->nodes[at];
        if (node->next_end == VDES_NO_INDEX) {
            at = node->parent;
            if (at != VDES_NO_INDEX && node->lowest < g->nodes[at].lowest) g->nodes[at].lowest = node->lowest;
            continue;
        }
        uint32_t other = g->ends[node->next_end ^ 1].node;
        node->next_end = g->ends[node->next_end].next;
        if (!g->nodes[other].visit) {
            visit(g, other, at);
            at = other;
        } else if (g->nodes[other].visit < node->lowest) {
            node->lowest = g->nodes[other].visit;
        }
    }
}

/* A mate is in the block of the end that was reached later. */
static uint32_t block_of_mate(const graph *g, uint32_t mate) {
    const graph_node *a = &g->nodes[g->ends[2 * mate].node];
    const graph_node *b = &g->nodes[g->ends[2 * mate + 1].node];
    return a->visit > b->visit ? a->block : b->block;
}

static void number_blocks(graph *g, vd_blocks *blocks) {
    blocks->items[blocks->count++].anchor = VDES_NO_INDEX;
    for (uint32_t i = 0; i < g->node_count; i++) {
        graph_node *node = &g->nodes[g->visited[i]];
        if (node->parent == VDES_NO_INDEX) continue;
        const graph_node *parent = &g->nodes[node->parent];
        node->block = node->lowest < parent->visit ? parent->block : blocks->count++;
        if (!blocks->items[node->block].links.count++) blocks->items[node->block].anchor = parent->link;
    }
}

/* Gives a list that has been counted its room, and empties it. */
static void give_room(vd_indices *list, const uint32_t *store, size_t *used) {
    list->items = store + *used;
    *used += list->count;
    list->count = 0;
}

static void append(vd_indices *list, uint32_t *store, uint32_t index) {
    store[(size_t)(list->items - store) + list->count++] = index;
}

static void fill_blocks(const graph *g, vd_indices mates, uint32_t *store, vd_blocks *blocks) {
    for (uint32_t m = 0; m < mates.count; m++) blocks->items[block_of_mate(g, m)].mates.count++;
    size_t used = 0;
    for (uint32_t b = 0; b < blocks->count; b++) {
        give_room(&blocks->items[b].links, store, &used);
        give_room(&blocks->items[b].mates, store, &used);
    }
    for (uint32_t m = 0; m < mates.count; m++) append(&blocks->items[block_of_mate(g, m)].mates, store, mates.items[m]);
    for (uint32_t i = 1; i < g->node_count; i++)
        if (g->nodes[i].parent != VDES_NO_INDEX)
            append(&blocks->items[g->nodes[i].block].links, store, g->nodes[i].link);
}

bool vd_find_blocks(const vd_system *system, vd_indices mates, vd_blocks *blocks) {
    size_t ends = 2 * (size_t)mates.count;
    size_t most_nodes = 1 + (ends < system->mechanism->links.count ? ends : system->mechanism->links.count);
    *blocks = (vd_blocks){.arena = {.context = system->mechanism->context}};
    graph g = {.nodes = VD_ARENA_NEW(&blocks->arena, graph_node, most_nodes),
               .ends = VD_ARENA_NEW(&blocks->arena, graph_end, ends + 1),
               .visited = VD_ARENA_NEW(&blocks->arena, uint32_t, most_nodes)};
    uint32_t *store = VD_ARENA_NEW(&blocks->arena, uint32_t, most_nodes + mates.count);
    blocks->items = VD_ARENA_NEW(&blocks->arena, vd_block, most_nodes);
    if (!g.nodes || !g.ends || !g.visited || !store || !blocks->items) return false;

    build_graph(system, mates, &g);
    search_from(&g, GROUND);
    for (uint32_t node = 1; node < g.node_count; node++)
        if (!g.nodes[node].mated) search_from(&g, node);
    for (uint32_t node = 1; node < g.node_count; node++) search_from(&g, node);
    number_blocks(&g, blocks);
    fill_blocks(&g, mates, store, blocks);
    return true;
}

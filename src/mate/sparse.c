#include "mate/sparse.h"

#include <string.h>

typedef struct graph_node {
    uint32_t first_edge; /* Edges to eliminated nodes stay in the list. */
    uint32_t degree;
    uint32_t previous, next; /* Among the nodes of its degree. */
} graph_node;

typedef struct graph_edge {
    uint32_t to, next;
} graph_edge;

/* The graph that is left as nodes are eliminated (Tinney and Walker, 1967). */
typedef struct graph {
    vdes_context *context;
    graph_node *nodes;
    uint32_t *by_degree;
    uint32_t least_degree;
    VD_ARRAY(graph_edge) edges;
    vd_map joined;
} graph;

static void unlist(graph *g, uint32_t index) {
    const graph_node *node = &g->nodes[index];
    *(node->previous == VDES_NO_INDEX ? &g->by_degree[node->degree] : &g->nodes[node->previous].next) = node->next;
    if (node->next != VDES_NO_INDEX) g->nodes[node->next].previous = node->previous;
}

static void enlist(graph *g, uint32_t index) {
    graph_node *node = &g->nodes[index];
    node->previous = VDES_NO_INDEX;
    node->next = g->by_degree[node->degree];
    if (node->next != VDES_NO_INDEX) g->nodes[node->next].previous = index;
    g->by_degree[node->degree] = index;
    if (node->degree < g->least_degree) g->least_degree = node->degree;
}

static bool add_edge(graph *g, uint32_t from, uint32_t to) {
    if (!vd_array_push(g->context, &g->edges, (graph_edge){to, g->nodes[from].first_edge})) return false;
    g->nodes[from].first_edge = (uint32_t)g->edges.count - 1;
    g->nodes[from].degree++;
    return true;
}

static bool join(graph *g, uint32_t a, uint32_t b) {
    uint64_t key = vd_unordered_key(a, b);
    if (vd_map_get(&g->joined, key) != VDES_NO_INDEX) return true;
    return vd_map_put(g->context, &g->joined, key, 0) && add_edge(g, a, b) && add_edge(g, b, a);
}

/* Gives a node of least degree the next place. Its neighbours become its block row, and each other's neighbours. */
static bool eliminate(graph *g, vd_sparse *sparse, uint32_t place) {
    while (g->by_degree[g->least_degree] == VDES_NO_INDEX) g->least_degree++;
    uint32_t index = g->by_degree[g->least_degree];
    unlist(g, index);
    sparse->place.items[index] = place;
    size_t first = sparse->columns.count + 1;
    if (!vd_array_reserve(g->context, &sparse->columns, first + g->nodes[index].degree)) return false;
    uint32_t *columns = sparse->columns.items;
    size_t end = first;
    columns[first - 1] = index;
    for (uint32_t e = g->nodes[index].first_edge; e != VDES_NO_INDEX; e = g->edges.items[e].next) {
        uint32_t to = g->edges.items[e].to;
        if (sparse->place.items[to] != VDES_NO_INDEX) continue;
        unlist(g, to);
        g->nodes[to].degree--;
        columns[end++] = to;
    }
    for (size_t i = first; i < end; i++) {
        for (size_t j = i + 1; j < end; j++)
            if (!join(g, columns[i], columns[j])) return false;
        enlist(g, columns[i]);
    }
    sparse->columns.count = end;
    sparse->starts.items[place + 1] = (uint32_t)end;
    return true;
}

static bool order_nodes(graph *g, vd_sparse *sparse, const vd_coupling *couplings, size_t coupling_count) {
    if (!g->nodes || !g->by_degree || !vd_map_reserve(g->context, &g->joined, 2 * coupling_count) ||
        !vd_array_reserve(g->context, &g->edges, 4 * coupling_count + 1))
        return false;
    for (uint32_t i = 0; i < sparse->count; i++)
        g->nodes[i].first_edge = g->by_degree[i] = sparse->place.items[i] = VDES_NO_INDEX;
    for (size_t i = 0; i < coupling_count; i++)
        if (!join(g, couplings[i].first, couplings[i].second)) return false;
    for (uint32_t i = 0; i < sparse->count; i++) enlist(g, i);
    for (uint32_t place = 0; place < sparse->count; place++)
        if (!eliminate(g, sparse, place)) return false;
    return true;
}

/* Turns the nodes of each block row into rising places. */
static void sort_columns(vd_sparse *sparse) {
    uint32_t *columns = sparse->columns.items;
    for (uint32_t k = 0; k < sparse->count; k++) {
        for (uint32_t i = sparse->starts.items[k]; i < sparse->starts.items[k + 1]; i++) {
            uint32_t place = sparse->place.items[columns[i]];
            uint32_t j = i;
            for (; j > sparse->starts.items[k] && columns[j - 1] > place; j--) columns[j] = columns[j - 1];
            columns[j] = place;
        }
    }
}

bool vd_sparse_lay_out(vdes_context *context, vd_sparse *sparse, uint32_t count, const vd_coupling *couplings,
                       size_t coupling_count) {
    sparse->count = count;
    sparse->columns.count = 0;
    size_t room = (size_t)count + 1;
    if (!vd_array_reserve(context, &sparse->place, room) || !vd_array_reserve(context, &sparse->starts, room) ||
        !vd_array_reserve(context, &sparse->columns, room))
        return false;
    sparse->starts.items[0] = 0;
    if (coupling_count) {
        graph g = {.context = context,
                   .nodes = VD_NEW(context, graph_node, count),
                   .by_degree = VD_NEW(context, uint32_t, count)};
        bool ordered = order_nodes(&g, sparse, couplings, coupling_count);
        vd_free(context, g.nodes);
        vd_free(context, g.by_degree);
        vd_array_free(context, &g.edges);
        vd_map_free(context, &g.joined);
        if (!ordered) return false;
        sort_columns(sparse);
    } else {
        for (uint32_t i = 0; i < count; i++) {
            sparse->place.items[i] = sparse->columns.items[i] = i;
            sparse->starts.items[i + 1] = i + 1;
        }
        sparse->columns.count = count;
    }
    return vd_array_reserve(context, &sparse->values, 36 * sparse->columns.count + 1);
}

void vd_sparse_free(vdes_context *context, vd_sparse *sparse) {
    vd_array_free(context, &sparse->place);
    vd_array_free(context, &sparse->starts);
    vd_array_free(context, &sparse->columns);
    vd_array_free(context, &sparse->values);
}

void vd_sparse_clear(vd_sparse *sparse) {
    memset(sparse->values.items, 0, 36 * sparse->columns.count * sizeof(double));
}

static void add_outer(double *restrict block, size_t width, const vd_twist *left, const vd_twist *right) {
    for (size_t i = 0; i < 6; i++)
        for (size_t j = 0; j < 6; j++) block[i * width + j] += left->at[i] * right->at[j];
}

void vd_sparse_add_row(vd_sparse *sparse, const uint32_t places[2], const vd_twist gradient[2]) {
    for (int side = 0; side < 2; side++) {
        if (places[side] == VDES_NO_INDEX) continue;
        vd_panel panel = vd_sparse_panel(sparse, places[side]);
        add_outer(panel.values, panel.width, &gradient[side], &gradient[side]);
        uint32_t other = places[!side];
        if (other != VDES_NO_INDEX && other > places[side])
            add_outer(panel.values + vd_panel_offset(&panel, other), panel.width, &gradient[side], &gradient[!side]);
    }
}

/* Factors the diagonal block, and carries that through the rest of the panel and its right-hand side. */
static void factor_panel(const vd_panel *panel, const double damping[2], vd_twist *side) {
    for (size_t i = 0; i < 6; i++) {
        double *restrict row = panel->values + i * panel->width;
        /* What elimination leaves of the diagonal is negative only by rounding. */
        row[i] = vd_max(row[i], 0) + damping[i / 3];
        double scale = 1 / sqrt(row[i]);
        for (size_t c = 0; c < panel->width; c++) row[c] *= scale;
        side->at[i] *= scale;
        for (size_t j = i + 1; j < 6; j++) {
            double *restrict below = panel->values + j * panel->width;
            double factor = row[j];
            for (size_t c = 0; c < panel->width; c++) below[c] -= factor * row[c];
            side->at[j] -= factor * side->at[i];
        }
    }
}

/* block -= leftᵀ right, where those two are blocks of one panel. */
static void subtract_product(double *restrict block, size_t block_width, const double *left, const double *right,
                             size_t width) {
    for (size_t i = 0; i < 6; i++) {
        double sum[6] = {0};
        for (size_t k = 0; k < 6; k++)
            for (size_t j = 0; j < 6; j++) sum[j] += left[k * width + i] * right[k * width + j];
        for (size_t j = 0; j < 6; j++) block[i * block_width + j] -= sum[j];
    }
}

static void update_later_panels(const vd_sparse *sparse, const vd_panel *panel, vd_twist *sides) {
    const vd_twist own = sides[panel->columns[0]];
    for (size_t p = 1; p < panel->blocks; p++) {
        vd_panel later = vd_sparse_panel(sparse, panel->columns[p]);
        const double *left = panel->values + 6 * p;
        size_t block = 0;
        for (size_t q = p; q < panel->blocks; q++) {
            while (later.columns[block] != panel->columns[q]) block++;
            subtract_product(later.values + 6 * block, later.width, left, panel->values + 6 * q, panel->width);
        }
        for (size_t k = 0; k < 6; k++)
            for (size_t j = 0; j < 6; j++) sides[panel->columns[p]].at[j] -= left[k * panel->width + j] * own.at[k];
    }
}

static void substitute_back(const vd_panel *panel, vd_twist *sides) {
    vd_twist *own = &sides[panel->columns[0]];
    for (size_t i = 6; i-- > 0;) {
        const double *row = panel->values + i * panel->width;
        double rest = own->at[i];
        for (size_t p = 1; p < panel->blocks; p++)
            for (size_t j = 0; j < 6; j++) rest -= row[6 * p + j] * sides[panel->columns[p]].at[j];
        for (size_t j = i + 1; j < 6; j++) rest -= row[j] * own->at[j];
        own->at[i] = rest / row[i];
    }
}

void vd_sparse_solve(vd_sparse *sparse, double shift_damping, double turn_damping, vd_twist *sides) {
    const double damping[2] = {shift_damping, turn_damping};
    for (uint32_t k = 0; k < sparse->count; k++) {
        vd_panel panel = vd_sparse_panel(sparse, k);
        factor_panel(&panel, damping, &sides[k]);
        update_later_panels(sparse, &panel, sides);
    }
    for (uint32_t k = sparse->count; k-- > 0;) {
        vd_panel panel = vd_sparse_panel(sparse, k);
        substitute_back(&panel, sides);
    }
}

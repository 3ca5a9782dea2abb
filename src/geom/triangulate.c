/* Triangulation in one plane sweep (Hertel and Mehlhorn, 1983), from left to right and upwards at equal x.
 *
 * The loops are linked lists. Each corner that the sweep reaches clips the ears that it sees behind it, and a corner
 * that opens a notch or a hole is first bridged to the last corner swept in its span. Clipping and bridging keep the
 * boundary whatever the coordinates are, so bad geometry can give bad triangles but never a leak. */
#include <string.h>

#include "base/sort.h"
#include "geom/delaunay.h"
#include "geom/polygon.h"
#include "geom/predicates.h"

#define NONE VDES_NO_INDEX

typedef struct node {
    vd_vec2 at;
    uint32_t point;
    uint32_t previous, next;
    uint32_t diagonal;   /* The edge to `next`, or NONE where that is an edge of the loops. */
    uint32_t span_above; /* The span whose lower edge ends here. */
    uint32_t span_below; /* The span whose upper edge ends here. */
    bool swept;
} node;

/* A stretch of the sweep line inside the polygon, between two edges that end at nodes still ahead. */
typedef struct span {
    uint32_t lower_end, upper_end;
    uint32_t latest; /* The node swept last, which every point of the span can see. */
} span;

typedef struct event {
    vd_vec2 at;
    uint32_t node;
    uint32_t rank; /* Orders the nodes at one position. */
} event;

typedef struct sweep {
    node *nodes;
    event *events;
    span *spans;
    uint32_t *active;     /* Spans, from the bottom up. */
    uint32_t *first_side; /* For each diagonal, the half-edge that was made on it first. */
    vd_half_edge *edges;
    uint32_t node_count, event_count, span_count, active_count, diagonal_count, edge_count;
} sweep;

static bool same_position(vd_vec2 a, vd_vec2 b) {
    return a.x == b.x && a.y == b.y;
}

static bool swept_before(vd_vec2 a, vd_vec2 b) {
    return a.x < b.x || (a.x == b.x && a.y < b.y);
}

static bool event_before(const void *first, const void *second, void *user) {
    (void)user;
    const event *a = first;
    const event *b = second;
    return swept_before(a->at, b->at);
}

static void link_nodes(sweep *s, uint32_t from, uint32_t to) {
    s->nodes[from].next = to;
    s->nodes[to].previous = from;
}

static int turn_at(const sweep *s, uint32_t index) {
    const node *n = &s->nodes[index];
    return vd_orient2d(s->nodes[n->previous].at, n->at, s->nodes[n->next].at);
}

static uint32_t new_diagonal(sweep *s) {
    s->first_side[s->diagonal_count] = NONE;
    return s->diagonal_count++;
}

static void add_half_edge(sweep *s, uint32_t from, uint32_t diagonal) {
    uint32_t edge = s->edge_count++;
    uint32_t twin = diagonal == NONE ? NONE : s->first_side[diagonal];
    s->edges[edge] = (vd_half_edge){from, twin, false};
    if (twin != NONE) s->edges[twin].twin = edge;
    if (diagonal != NONE) s->first_side[diagonal] = edge;
}

/* Cuts off the triangle at `ear`. The last one of a loop is closed by an edge that is there already. */
static void clip(sweep *s, uint32_t ear) {
    const node *tip = &s->nodes[ear];
    node *before = &s->nodes[tip->previous];
    const node *after = &s->nodes[tip->next];
    uint32_t base = after->next == tip->previous ? after->diagonal : new_diagonal(s);
    add_half_edge(s, before->point, before->diagonal);
    add_half_edge(s, tip->point, tip->diagonal);
    add_half_edge(s, after->point, base);
    before->diagonal = base;
    link_nodes(s, tip->previous, tip->next);
}

/* Clips what `index` sees of the swept chain before it or after it. */
static void clip_behind(sweep *s, uint32_t index, bool forwards) {
    for (;;) {
        uint32_t ear = forwards ? s->nodes[index].next : s->nodes[index].previous;
        uint32_t beyond = forwards ? s->nodes[ear].next : s->nodes[ear].previous;
        if (!s->nodes[ear].swept || !s->nodes[beyond].swept || beyond == index) return;
        /* With no turn the chain either runs straight on, or folds back where a corner touches an edge. */
        int turn = turn_at(s, ear);
        if (turn < 0 || (turn == 0 && swept_before(s->nodes[beyond].at, s->nodes[ear].at))) return;
        clip(s, ear);
    }
}

/* ---- Loops, and corners that share a position ---- */

/* Links one loop, and clips off its edges of no length. */
static void load_loop(sweep *s, const vd_vec2 *points, const vd_loops *loops, uint32_t start, uint32_t end) {
    for (uint32_t i = start; i < end; i++) {
        uint32_t point = vd_loops_point(loops, i);
        s->nodes[i] = (node){points[point], point, i > start ? i - 1 : end - 1, i + 1 < end ? i + 1 : start, NONE, NONE,
                             NONE,          false};
    }
    for (uint32_t i = start; i < end; i++) {
        const node *n = &s->nodes[i];
        if (same_position(n->at, s->nodes[n->next].at)) {
            if (n->previous != n->next)
                clip(s, i);
            else
                link_nodes(s, n->next, n->next);
        } else {
            s->events[s->event_count++] = (event){n->at, i, 0};
        }
    }
}

/* Which half turn anticlockwise from the ray to `start` holds `point`: 0, 1, or 2 on the ray itself. */
static int half_turn(vd_vec2 centre, vd_vec2 start, vd_vec2 point) {
    int side = vd_orient2d(centre, start, point);
    if (side != 0) return side < 0;
    return swept_before(centre, start) == swept_before(centre, point) ? 2 : 1;
}

/* Exchanges the edges that arrive at two nodes of one position. Two triangles of no area make up the difference. */
static void swap_arrivals(sweep *s, uint32_t a, uint32_t b) {
    uint32_t ends[2] = {a, b};
    uint32_t starts[2] = {s->nodes[a].previous, s->nodes[b].previous};
    for (int i = 0; i < 2; i++) {
        node *start = &s->nodes[starts[i]];
        if (s->nodes[a].point != s->nodes[b].point) {
            add_half_edge(s, start->point, start->diagonal);
            add_half_edge(s, s->nodes[ends[i]].point, NONE);
            add_half_edge(s, s->nodes[ends[1 - i]].point, NONE);
            start->diagonal = NONE;
        }
        link_nodes(s, starts[i], ends[1 - i]);
    }
}

/* Pairs each leaving edge with the first arriving one anticlockwise from it, so each node is one wedge of the inside.
 */
static void separate_wedges(sweep *s, const event *group, uint32_t count) {
    vd_vec2 centre = group->at;
    for (uint32_t i = 0; i + 1 < count; i++) {
        vd_vec2 leaving = s->nodes[s->nodes[group[i].node].next].at;
        uint32_t best = group[i].node;
        for (uint32_t j = i + 1; j < count; j++) {
            vd_vec2 held = s->nodes[s->nodes[best].previous].at;
            vd_vec2 other = s->nodes[s->nodes[group[j].node].previous].at;
            int lead = half_turn(centre, leaving, held) - half_turn(centre, leaving, other);
            if (lead > 0 || (lead == 0 && vd_orient2d(centre, other, held) > 0)) best = group[j].node;
        }
        if (best != group[i].node) swap_arrivals(s, group[i].node, best);
    }
}

/* At one position spans first end, then go on, then split, and only then begin. */
static void order_wedges(const sweep *s, event *group, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        event moved = group[i];
        const node *n = &s->nodes[moved.node];
        moved.rank =
            (uint32_t)(swept_before(n->at, s->nodes[n->previous].at) + swept_before(n->at, s->nodes[n->next].at));
        if (moved.rank == 2 && turn_at(s, moved.node) > 0) moved.rank = 3;
        uint32_t place = i;
        for (; place > 0 && group[place - 1].rank > moved.rank; place--) group[place] = group[place - 1];
        group[place] = moved;
    }
}

static void resolve_shared_positions(sweep *s) {
    for (uint32_t start = 0, end = 0; start < s->event_count; start = end) {
        end = start + 1;
        while (end < s->event_count && same_position(s->events[start].at, s->events[end].at)) end++;
        if (end - start == 1) continue;
        separate_wedges(s, s->events + start, end - start);
        order_wedges(s, s->events + start, end - start);
    }
}

/* ---- The sweep ---- */

static void set_span(sweep *s, uint32_t index, uint32_t lower_end, uint32_t upper_end, uint32_t latest) {
    s->spans[index] = (span){lower_end, upper_end, latest};
    s->nodes[lower_end].span_above = index;
    s->nodes[upper_end].span_below = index;
}

static uint32_t insert_span(sweep *s, uint32_t place) {
    memmove(s->active + place + 1, s->active + place, (s->active_count++ - place) * sizeof *s->active);
    return s->active[place] = s->span_count++;
}

static void remove_span(sweep *s, uint32_t index) {
    uint32_t place = s->active_count - 1;
    while (s->active[place] != index) place--;
    memmove(s->active + place, s->active + place + 1, (--s->active_count - place) * sizeof *s->active);
}

static int side_of_lower_edge(const sweep *s, const span *within, vd_vec2 point) {
    const node *end = &s->nodes[within->lower_end];
    return vd_orient2d(s->nodes[end->previous].at, end->at, point);
}

/* The number of spans whose lower edge passes below the edge that leaves a node. */
static uint32_t count_spans_below(const sweep *s, const node *n) {
    uint32_t low = 0;
    for (uint32_t high = s->active_count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        const span *tried = &s->spans[s->active[middle]];
        int side = side_of_lower_edge(s, tried, n->at);
        if (side == 0) side = side_of_lower_edge(s, tried, s->nodes[n->next].at);
        if (side >= 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Position decides before the turn does, as rounding can reverse the turn at the tip of a sliver. */
static bool splits_span(const sweep *s, const span *within, uint32_t index) {
    const node *end = &s->nodes[within->upper_end];
    int side = vd_orient2d(end->at, s->nodes[end->next].at, s->nodes[index].at);
    return side > 0 || (side == 0 && turn_at(s, index) < 0);
}

/* Both of the node's edges lie ahead. */
static void open_span(sweep *s, uint32_t index) {
    node corner = s->nodes[index];
    uint32_t place = count_spans_below(s, &corner);
    if (place == 0 || !splits_span(s, &s->spans[s->active[place - 1]], index)) {
        set_span(s, insert_span(s, place), corner.next, corner.previous, index);
        return;
    }
    /* Each end of the bridge gets a copy. The lower half runs from `index` to `latest`, the upper from copy to copy. */
    uint32_t lower = s->active[place - 1];
    span whole = s->spans[lower];
    uint32_t copy = s->node_count++;
    uint32_t latest_copy = s->node_count++;
    s->nodes[copy] = corner;
    s->nodes[latest_copy] = s->nodes[whole.latest];
    link_nodes(s, s->nodes[whole.latest].previous, latest_copy);
    link_nodes(s, latest_copy, copy);
    link_nodes(s, copy, corner.next);
    link_nodes(s, index, whole.latest);
    s->nodes[index].diagonal = s->nodes[latest_copy].diagonal = new_diagonal(s);
    set_span(s, lower, whole.lower_end, corner.previous, index);
    set_span(s, insert_span(s, place), corner.next, whole.upper_end, copy);
    clip_behind(s, index, true);
    clip_behind(s, copy, false);
}

static void sweep_node(sweep *s, uint32_t index) {
    node *n = &s->nodes[index];
    uint32_t above = n->span_above;
    uint32_t below = n->span_below;
    n->swept = true;
    if (above == NONE && below == NONE) {
        open_span(s, index);
    } else if (above == below) {
        clip_behind(s, index, false);
        while (n->next != n->previous) clip(s, n->next);
        remove_span(s, above);
    } else {
        uint32_t lower_end = below == NONE ? n->next : s->spans[below].lower_end;
        uint32_t upper_end = above == NONE ? n->previous : s->spans[above].upper_end;
        set_span(s, below == NONE ? above : below, lower_end, upper_end, index);
        if (above != NONE && below != NONE) remove_span(s, above);
        clip_behind(s, index, false);
        clip_behind(s, index, true);
    }
}

/* Lays the arrays out in one block. Each corner makes at most one bridge and one swap, so five triangles. */
static void *allocate_sweep(vdes_context *context, sweep *s, size_t corners) {
    size_t each = 3 * sizeof(node) + sizeof(event) + sizeof(span) + 7 * sizeof(uint32_t) + 15 * sizeof(vd_half_edge);
    s->nodes = corners < UINT32_MAX / 15 ? vd_allocate(context, corners, each) : NULL;
    if (!s->nodes) return NULL;
    s->events = (event *)(s->nodes + 3 * corners);
    s->spans = (span *)(s->events + corners);
    s->active = (uint32_t *)(s->spans + corners);
    s->first_side = s->active + corners;
    s->edges = (vd_half_edge *)(s->first_side + 6 * corners);
    return s->nodes;
}

/* Leaves out triangles that name a point twice: their edges cancel. */
static void append_triangles(const sweep *s, vd_index_array *triangles) {
    for (uint32_t first = 0; first < s->edge_count; first += 3) {
        const vd_half_edge *e = s->edges + first;
        if (e[0].from == e[1].from || e[1].from == e[2].from || e[2].from == e[0].from) continue;
        for (int i = 0; i < 3; i++) triangles->items[triangles->count++] = e[i].from;
    }
}

bool vd_polygon_triangulate(vdes_context *context, const vd_vec2 *points, const vd_loops *loops,
                            vd_index_array *triangles) {
    sweep s = {.node_count = vd_loops_corner_count(loops)};
    void *block = allocate_sweep(context, &s, s.node_count);
    if (!block) return false;
    for (uint32_t loop = 0; loop < loops->loop_count; loop++) {
        load_loop(&s, points, loops, vd_loops_start(loops, loop), loops->loop_ends[loop]);
    }
    bool done = vd_sort(context, s.events, s.event_count, sizeof(event), event_before, NULL);
    if (done) {
        resolve_shared_positions(&s);
        for (uint32_t i = 0; i < s.event_count; i++) sweep_node(&s, s.events[i].node);
        done = vd_array_reserve(context, triangles, triangles->count + s.edge_count);
    }
    if (done && s.edge_count > 0) {
        /* The room for the result serves as the stack first. */
        vd_delaunay_flip(points, s.edges, s.edge_count, triangles->items + triangles->count);
        append_triangles(&s, triangles);
    }
    vd_free(context, block);
    return done;
}

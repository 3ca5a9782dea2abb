#include "geom/delaunay.h"

#include "geom/predicates.h"

/* Far above the determinant's rounding error, so each flip lowers the lifted surface and the flipping ends. It also
 * leaves alone the corners of a faceted circle, which any triangulation serves equally. */
static const double CIRCLE_MARGIN = 1e-10;

static bool clearly_in_circle(vd_vec2 a, vd_vec2 b, vd_vec2 c, vd_vec2 point) {
    vd_vec2 from[3] = {{a.x - point.x, a.y - point.y}, {b.x - point.x, b.y - point.y}, {c.x - point.x, c.y - point.y}};
    double determinant = 0;
    double magnitude = 0;
    for (int i = 0; i < 3; i++) {
        vd_vec2 p = from[(i + 1) % 3];
        vd_vec2 q = from[(i + 2) % 3];
        double lift = from[i].x * from[i].x + from[i].y * from[i].y;
        determinant += lift * (p.x * q.y - p.y * q.x);
        magnitude += lift * (fabs(p.x * q.y) + fabs(p.y * q.x));
    }
    return determinant > CIRCLE_MARGIN * magnitude;
}

static uint32_t next_edge(uint32_t edge) {
    return edge % 3 == 2 ? edge - 2 : edge + 1;
}

static void pair_edges(vd_half_edge *edges, uint32_t edge, uint32_t twin) {
    edges[edge].twin = twin;
    if (twin != VDES_NO_INDEX) edges[twin].twin = edge;
}

void vd_delaunay_flip(const vd_vec2 *points, vd_half_edge *edges, uint32_t count, uint32_t *stack) {
    uint32_t depth = 0;
    for (uint32_t edge = count; edge-- > 0;) {
        edges[edge].queued = edges[edge].twin < edge;
        if (edges[edge].queued) stack[depth++] = edge;
    }
    while (depth > 0) {
        /* Triangles abc and bad become dbc and cad. */
        uint32_t ab = stack[--depth];
        uint32_t ba = edges[ab].twin;
        edges[ab].queued = false;
        if (ba == VDES_NO_INDEX) continue;
        uint32_t bc = next_edge(ab);
        uint32_t ca = next_edge(bc);
        uint32_t ad = next_edge(ba);
        uint32_t db = next_edge(ad);
        vd_vec2 a = points[edges[ab].from];
        vd_vec2 b = points[edges[bc].from];
        vd_vec2 c = points[edges[ca].from];
        vd_vec2 d = points[edges[db].from];
        if (!clearly_in_circle(a, b, c, d) || vd_orient2d(d, b, c) <= 0 || vd_orient2d(c, a, d) <= 0) continue;

        edges[ab].from = edges[db].from;
        edges[ba].from = edges[ca].from;
        pair_edges(edges, ab, edges[db].twin);
        pair_edges(edges, ba, edges[ca].twin);
        pair_edges(edges, ca, db);
        uint32_t around[4] = {ab, bc, ba, ad};
        for (int i = 0; i < 4; i++) {
            if (edges[around[i]].queued) continue;
            edges[around[i]].queued = true;
            stack[depth++] = around[i];
        }
    }
}

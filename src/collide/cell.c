#include "collide/cell.h"

#include <string.h>

/* The planes of a prism: three sides, then its two ends. */
enum {
    START_PLANE = 1 << 3,
    END_PLANE = 1 << 4
};
static const uint64_t sides_at_corner[3] = {1 | 2, 2 | 4, 4 | 1};

static bool share_an_edge(const vd_cell_corner *a, const vd_cell_corner *b) {
    uint64_t shared = a->planes & b->planes;
    return (shared & (shared - 1)) != 0;
}

void vd_cell_from_triangle(vd_cell *cell, const vd_vec3 triangle[3]) {
    cell->count = 3;
    for (int i = 0; i < 3; i++) cell->corners[i] = (vd_cell_corner){triangle[i], 0, sides_at_corner[i] | START_PLANE};
}

void vd_cell_from_prism(vd_cell *cell, const vd_vec3 triangle[3], vd_vec3 shift, double end) {
    vd_cell_from_triangle(cell, triangle);
    for (int i = 0; i < 3; i++)
        cell->corners[cell->count++] =
            (vd_cell_corner){vd_add_scaled(triangle[i], shift, end), end, sides_at_corner[i] | END_PLANE};
}

void vd_cell_from_box(vd_cell *cell, vd_box box, const vd_transform *placement) {
    cell->count = 8;
    for (unsigned i = 0; i < 8; i++) {
        vd_vec3 corner = {i & 1 ? box.high.x : box.low.x, i & 2 ? box.high.y : box.low.y,
                          i & 4 ? box.high.z : box.low.z};
        cell->corners[i] = (vd_cell_corner){vd_transform_apply(placement, corner), 0, i | (~i & 7) << 3};
    }
}

vd_cell_corner vd_cell_centre(const vd_cell *cell) {
    vd_cell_corner sum = {0};
    for (int i = 0; i < cell->count; i++) {
        sum.point = vd_add(sum.point, cell->corners[i].point);
        sum.time += cell->corners[i].time;
    }
    return (vd_cell_corner){vd_scale(sum.point, 1.0 / cell->count), sum.time / cell->count, 0};
}

void vd_cell_hull(const vd_cell *cell, const vd_transform *placement, vd_hull *hull) {
    vd_vec3 edges[2 * VD_PROBE_POINTS];
    int edge_count = 0;
    hull->count = cell->count;
    for (int i = 0; i < cell->count; i++) {
        hull->points[i] = vd_transform_apply(placement, cell->corners[i].point);
        for (int k = 0; k < i && edge_count < (int)VD_COUNT(edges); k++)
            if (share_an_edge(&cell->corners[i], &cell->corners[k]))
                edges[edge_count++] = vd_sub(hull->points[i], hull->points[k]);
    }
    vd_hull_orient(hull, edges, edge_count);
}

/* A cut adds at most two corners to either part, and callers halve a cell long before it is full. */
static void add_corner(vd_cell *cell, vd_cell_corner corner) {
    if (cell->count < VD_PROBE_POINTS) cell->corners[cell->count++] = corner;
}

void vd_cell_cut(vd_cell *cell, vd_vec3 normal, double offset, vd_cell *beyond) {
    vd_cell_corner corners[VD_PROBE_POINTS];
    double heights[VD_PROBE_POINTS];
    int count = cell->count;
    memcpy(corners, cell->corners, (size_t)count * sizeof *corners);
    uint64_t used = 0;
    cell->count = beyond->count = 0;
    for (int i = 0; i < count; i++) {
        heights[i] = vd_dot(corners[i].point, normal) - offset;
        add_corner(heights[i] > 0 ? beyond : cell, corners[i]);
        used |= corners[i].planes;
    }
    uint64_t fresh = ~used & (used + 1);
    for (int i = 0; i < count; i++) {
        for (int k = 0; k < count && heights[i] > 0; k++) {
            if (heights[k] > 0 || !share_an_edge(&corners[i], &corners[k])) continue;
            double share = heights[i] / (heights[i] - heights[k]);
            vd_cell_corner crossing = {vd_lerp(corners[i].point, corners[k].point, share),
                                       corners[i].time + share * (corners[k].time - corners[i].time),
                                       (corners[i].planes & corners[k].planes) | fresh};
            add_corner(cell, crossing);
            add_corner(beyond, crossing);
        }
    }
}

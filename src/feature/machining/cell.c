/* Convex cells: clipping to them, and making a solid of one. */
#include "base/map.h"
#include "feature/machining/workpiece.h"

#define NONE VDES_NO_INDEX

/* Sutherland and Hodgman, 1974. */
uint32_t vd_clip_triangle(const vd_workpiece *w, const vd_bound *bounds, size_t count, double inset,
                          const vd_vec3 triangle[3], const vd_vec3 **polygon) {
    const vd_vec3 *from = triangle;
    uint32_t size = 3;
    for (size_t k = 0; k < count; k++) {
        const vd_bound *bound = &bounds[k];
        uint32_t inside = 0;
        for (uint32_t i = 0; i < size; i++) inside += vd_plane_height(&bound->plane, from[i]) >= inset;
        if (inside == 0) return 0;
        if (inside == size) continue;
        vd_vec3 *to = w->polygons[from == w->polygons[0]];
        uint32_t kept = 0;
        double last = vd_plane_height(&bound->plane, from[size - 1]) - inset;
        for (uint32_t i = 0; i < size && kept < VD_MOST_BOUNDS; i++) {
            double height = vd_plane_height(&bound->plane, from[i]) - inset;
            if ((last < 0) != (height < 0))
                to[kept++] = vd_lerp(from[i], from[(i + size - 1) % size], height / (height - last));
            if (height >= 0) to[kept++] = from[i];
            last = height;
        }
        from = to;
        size = kept;
    }
    *polygon = from;
    return size;
}

/* ---- The solid of a cell: a box, from which each bound takes a slice ---- */

typedef struct facet {
    uint32_t first, count;
    uint32_t face;
} facet;

typedef struct polytope {
    vd_index_array corners;
    VD_ARRAY(facet) facets;
} polytope;

typedef struct slicer {
    const vd_workpiece *w;
    vd_lump *lump; /* Gets the points. */
    polytope before, after;
    const vd_plane *plane;
    vd_map crossings; /* The new point on an edge. */
    vd_map rim;       /* From each corner of the new facet to the next. */
} slicer;

static int side_of(const slicer *s, uint32_t point) {
    double height = vd_plane_height(s->plane, s->lump->points.items[point]);
    return (height > s->w->tolerance / 4) - (height < -s->w->tolerance / 4);
}

static bool add_crossing(slicer *s, uint32_t inside, uint32_t outside) {
    vdes_context *context = s->w->context;
    uint32_t point = vd_map_get(&s->crossings, vd_pair_key(inside, outside));
    if (point == NONE) {
        vd_vec3 from = s->lump->points.items[inside];
        vd_vec3 to = s->lump->points.items[outside];
        double height = vd_plane_height(s->plane, from);
        point = (uint32_t)s->lump->points.count;
        if (!vd_array_push(context, &s->lump->points,
                           vd_lerp(from, to, height / (height - vd_plane_height(s->plane, to)))) ||
            !vd_map_put(context, &s->crossings, vd_pair_key(inside, outside), point))
            return false;
    }
    return vd_array_push(context, &s->after.corners, point);
}

/* Keeps what is in front of the plane, and notes in `*start` a corner where that meets it. */
static bool slice_facet(slicer *s, const facet *whole, uint32_t *start) {
    vdes_context *context = s->w->context;
    const uint32_t *corners = s->before.corners.items + whole->first;
    facet kept = {(uint32_t)s->after.corners.count, 0, whole->face};
    bool has_area = false;
    for (uint32_t i = 0; i < whole->count; i++) has_area |= side_of(s, corners[i]) > 0;
    for (uint32_t i = 0; has_area && i < whole->count; i++) {
        uint32_t next = corners[(i + 1) % whole->count];
        int side = side_of(s, corners[i]);
        if (side >= 0 && !vd_array_push(context, &s->after.corners, corners[i])) return false;
        if (side * side_of(s, next) < 0 && !add_crossing(s, side > 0 ? corners[i] : next, side > 0 ? next : corners[i]))
            return false;
    }
    kept.count = (uint32_t)s->after.corners.count - kept.first;
    for (uint32_t i = 0; i < kept.count; i++) {
        uint32_t from = s->after.corners.items[kept.first + i];
        uint32_t to = s->after.corners.items[kept.first + (i + 1) % kept.count];
        if (side_of(s, from) || side_of(s, to)) continue;
        *start = to;
        if (!vd_map_put(context, &s->rim, to, from)) return false;
    }
    return !has_area || vd_array_push(context, &s->after.facets, kept);
}

static bool slice(slicer *s, const vd_bound *bound) {
    vdes_context *context = s->w->context;
    s->plane = &bound->plane;
    bool cuts = false;
    for (size_t i = 0; !cuts && i < s->before.corners.count; i++) cuts = side_of(s, s->before.corners.items[i]) < 0;
    if (!cuts) return true;
    s->after.corners.count = s->after.facets.count = 0;
    vd_map_free(context, &s->rim);
    uint32_t start = NONE;
    for (size_t i = 0; i < s->before.facets.count; i++)
        if (!slice_facet(s, &s->before.facets.items[i], &start)) return false;
    facet cap = {(uint32_t)s->after.corners.count, 0, bound->face};
    for (uint32_t at = start; at != NONE && cap.count < s->rim.count; at = vd_map_get(&s->rim, at), cap.count++)
        if (!vd_array_push(context, &s->after.corners, at)) return false;
    if (cap.count && !vd_array_push(context, &s->after.facets, cap)) return false;
    polytope old = s->before;
    s->before = s->after;
    s->after = old;
    return true;
}

static bool start_box(slicer *s, double reach) {
    static const uint8_t sides[6][4] = {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4},
                                        {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}};
    vdes_context *context = s->w->context;
    vd_box box = vd_box_inflate(vd_mesh_box(s->w->stock), 0.1137 * reach * s->w->size);
    for (int i = 0; i < 8; i++) {
        vd_vec3 corner = {(i & 1 ? box.high : box.low).x, (i & 2 ? box.high : box.low).y,
                          (i & 4 ? box.high : box.low).z};
        if (!vd_array_push(context, &s->lump->points, corner)) return false;
    }
    for (uint32_t i = 0; i < 24; i++)
        if (!vd_array_push(context, &s->before.corners, sides[i / 4][i % 4]) ||
            (i % 4 == 0 && !vd_array_push(context, &s->before.facets, (facet){i, 4, 0})))
            return false;
    return true;
}

bool vd_cell_to_lump(const vd_workpiece *w, const vd_cell *cell, double reach, vd_lump *lump) {
    slicer s = {.w = w, .lump = lump};
    bool done = start_box(&s, reach);
    for (size_t i = 0; done && i < cell->count; i++) done = slice(&s, &cell->items[i]);
    for (size_t i = 0; done && i < s.before.facets.count; i++) {
        const facet *own = &s.before.facets.items[i];
        const uint32_t *corners = s.before.corners.items + own->first;
        for (uint32_t k = 2; done && k < own->count; k++)
            done =
                vd_array_push(w->context, &lump->triangles,
                              (vd_lump_triangle){{corners[0], corners[k - 1], corners[k]}, own->face, VD_ROLE_LATER});
    }
    vd_array_free(w->context, &s.before.corners);
    vd_array_free(w->context, &s.before.facets);
    vd_array_free(w->context, &s.after.corners);
    vd_array_free(w->context, &s.after.facets);
    vd_map_free(w->context, &s.crossings);
    vd_map_free(w->context, &s.rim);
    return done;
}

/* ---- Lanes ---- */

bool vd_lane_over(const vd_workpiece *w, const vd_vec3 triangle[3], vd_vec3 way_out, vd_lane *lane) {
    vd_vec3 normal = vd_normalize(vd_triangle_normal(triangle[0], triangle[1], triangle[2]));
    if (vd_dot(normal, way_out) <= 10 * w->angle) return false;
    lane->bounds[3] = (vd_bound){vd_plane_through(triangle[0], normal), NONE};
    for (int i = 0; i < 3; i++) {
        vd_vec3 inward = vd_normalize(vd_cross(way_out, vd_sub(triangle[(i + 1) % 3], triangle[i])));
        lane->bounds[i] = (vd_bound){vd_plane_through(triangle[i], inward), NONE};
    }
    lane->box = vd_box_of_triangle(triangle);
    vd_vec3 far = vd_scale(way_out, 2 * w->size);
    lane->box = vd_box_union(lane->box, (vd_box){vd_add(lane->box.low, far), vd_add(lane->box.high, far)});
    return true;
}

static bool may_enter(const vd_lane *lane, const vd_box *box, double margin) {
    if (!vd_box_overlaps(lane->box, *box)) return false;
    vd_vec3 centre = vd_box_centre(*box);
    for (const vd_bound *bound = lane->bounds + 4; bound-- > lane->bounds;)
        if (vd_plane_height(&bound->plane, centre) + vd_dot(vd_abs(bound->plane.normal), vd_sub(box->high, centre)) <
            margin)
            return false;
    return true;
}

static bool search_node(vd_workpiece *w, const vd_lane *lane, const vd_box_tree *tree, const vd_box_node *node) {
    if (!may_enter(lane, &node->box, w->margin)) return true;
    if (node->count == 0)
        return search_node(w, lane, tree, &tree->nodes[node->first]) &&
               search_node(w, lane, tree, &tree->nodes[node->first + 1]);
    for (const vd_box_item *item = tree->items + node->first; item < tree->items + node->first + node->count; item++)
        if (may_enter(lane, &item->box, w->margin) && !vd_array_push(w->context, &w->found, item->index)) return false;
    return true;
}

bool vd_lane_search(vd_workpiece *w, const vd_lane *lane, const vd_box_tree *tree) {
    w->found.count = 0;
    return !tree->nodes || search_node(w, lane, tree, tree->nodes);
}

bool vd_lane_meets(const vd_workpiece *w, const vd_lane *lane, const vd_vec3 triangle[3]) {
    const vd_vec3 *polygon;
    return vd_clip_triangle(w, lane->bounds, VD_COUNT(lane->bounds), w->margin, triangle, &polygon) > 0;
}

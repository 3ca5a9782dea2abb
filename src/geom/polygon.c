#include "geom/polygon.h"

#include "base/sort.h"
#include "geom/predicates.h"

vd_vec3 vd_polygon_normal(const vd_vec3 *points, const vd_loops *loops) {
    vd_vec3 sum = {0, 0, 0};
    for (uint32_t loop = 0; loop < loops->loop_count; loop++) {
        uint32_t start = vd_loops_start(loops, loop);
        for (uint32_t i = start + 2; i < loops->loop_ends[loop]; i++) {
            sum =
                vd_add(sum, vd_triangle_normal(points[vd_loops_point(loops, start)],
                                               points[vd_loops_point(loops, i - 1)], points[vd_loops_point(loops, i)]));
        }
    }
    return sum;
}

typedef struct corner_use {
    uint32_t point;
    uint32_t corner;
} corner_use;

static bool use_before(const void *a, const void *b, void *user) {
    (void)user;
    return ((const corner_use *)a)->point < ((const corner_use *)b)->point;
}

/* Drops the coordinate that the normal has most of, which rounds nothing. */
static vd_vec2 project(vd_vec3 point, vd_vec3 normal) {
    vd_vec3 size = vd_abs(normal);
    if (size.z >= size.x && size.z >= size.y) return (vd_vec2){normal.z < 0 ? -point.x : point.x, point.y};
    if (size.x >= size.y) return (vd_vec2){normal.x < 0 ? -point.y : point.y, point.z};
    return (vd_vec2){normal.y < 0 ? -point.z : point.z, point.x};
}

bool vd_polygon_triangulate_3d(vdes_context *context, const vd_vec3 *points, const vd_loops *loops, vd_vec3 normal,
                               vd_index_array *triangles) {
    uint32_t count = vd_loops_corner_count(loops);
    vd_vec2 *flat = vd_allocate(context, count, sizeof(vd_vec2) + sizeof(corner_use) + sizeof(uint32_t));
    if (!flat) return false;
    corner_use *uses = (corner_use *)(flat + count);
    uint32_t *corners = (uint32_t *)(uses + count);
    if (vd_largest_component(normal) == 0) normal = vd_polygon_normal(points, loops);

    /* The points may be a whole mesh's, so those in use are numbered afresh; a repeated one keeps one number. */
    for (uint32_t i = 0; i < count; i++) uses[i] = (corner_use){vd_loops_point(loops, i), i};
    bool done = vd_sort(context, uses, count, sizeof *uses, use_before, NULL);
    for (uint32_t i = 0, first = 0; i < count; i++) {
        if (uses[i].point != uses[first].point) first = i;
        corners[uses[i].corner] = first;
        flat[i] = project(points[uses[i].point], normal);
    }
    size_t start = triangles->count;
    done = done &&
           vd_polygon_triangulate(context, flat, &(vd_loops){corners, loops->loop_ends, loops->loop_count}, triangles);
    for (size_t i = start; i < triangles->count; i++) triangles->items[i] = uses[triangles->items[i]].point;
    vd_free(context, flat);
    return done;
}

double vd_polygon_area(const vd_vec2 *points, uint32_t count) {
    double twice = 0;
    for (uint32_t i = 2; i < count; i++) {
        twice += (points[i - 1].x - points[0].x) * (points[i].y - points[0].y) -
                 (points[i - 1].y - points[0].y) * (points[i].x - points[0].x);
    }
    return twice / 2;
}

bool vd_polygon_contains(const vd_vec2 *points, uint32_t count, vd_vec2 point) {
    int winding = 0;
    for (uint32_t i = 0; i < count; i++) {
        vd_vec2 a = points[i];
        vd_vec2 b = points[i + 1 < count ? i + 1 : 0];
        int rise = (b.y > point.y) - (a.y > point.y);
        if (rise != 0 && vd_orient2d(a, b, point) == rise) winding += rise;
    }
    return winding != 0;
}

typedef struct segment {
    vd_vec2 from, to;
    double left, right;
    uint32_t corner, next_corner;
} segment;

static bool segment_before(const void *a, const void *b, void *user) {
    (void)user;
    return ((const segment *)a)->left < ((const segment *)b)->left;
}

/* Whether `second`, which follows `first`, runs back along it. */
static bool folds_back(const segment *first, const segment *second) {
    vd_vec2 a = first->from;
    vd_vec2 b = first->to;
    vd_vec2 c = second->to;
    return vd_orient2d(a, b, c) == 0 && (b.x - a.x) * (c.x - b.x) + (b.y - a.y) * (c.y - b.y) <= 0;
}

/* For segments whose ranges in x overlap. */
static bool segments_meet(const segment *a, const segment *b) {
    if (vd_max(a->from.y, a->to.y) < vd_min(b->from.y, b->to.y)) return false;
    if (vd_max(b->from.y, b->to.y) < vd_min(a->from.y, a->to.y)) return false;
    if (a->next_corner == b->corner) return folds_back(a, b);
    if (b->next_corner == a->corner) return folds_back(b, a);
    return vd_orient2d(a->from, a->to, b->from) * vd_orient2d(a->from, a->to, b->to) <= 0 &&
           vd_orient2d(b->from, b->to, a->from) * vd_orient2d(b->from, b->to, a->to) <= 0;
}

bool vd_polygon_find_crossing(vdes_context *context, const vd_vec2 *points, const vd_loops *loops, uint32_t edges[2]) {
    uint32_t count = vd_loops_corner_count(loops);
    segment *segments = VD_NEW(context, segment, count);
    if (!segments) return false;
    for (uint32_t loop = 0; loop < loops->loop_count; loop++) {
        uint32_t start = vd_loops_start(loops, loop);
        for (uint32_t i = start; i < loops->loop_ends[loop]; i++) {
            uint32_t next = i + 1 < loops->loop_ends[loop] ? i + 1 : start;
            vd_vec2 from = points[vd_loops_point(loops, i)];
            vd_vec2 to = points[vd_loops_point(loops, next)];
            segments[i] = (segment){from, to, vd_min(from.x, to.x), vd_max(from.x, to.x), i, next};
        }
    }
    bool sorted = vd_sort(context, segments, count, sizeof *segments, segment_before, NULL);
    edges[0] = edges[1] = VDES_NO_INDEX;
    for (uint32_t i = 0; sorted && i < count && edges[0] == VDES_NO_INDEX; i++) {
        for (uint32_t j = i + 1; j < count && segments[j].left <= segments[i].right; j++) {
            if (!segments_meet(&segments[i], &segments[j])) continue;
            bool in_order = segments[i].corner < segments[j].corner;
            edges[!in_order] = segments[i].corner;
            edges[in_order] = segments[j].corner;
            break;
        }
    }
    vd_free(context, segments);
    return sorted;
}

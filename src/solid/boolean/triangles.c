/* Cuts the facets of a boundary into triangles. */
#include <string.h>

#include "solid/boolean/arrangement.h"

#define NONE VDES_NO_INDEX

/* A side of a facet's triangles that another triangle has too. */
typedef struct double_side {
    uint32_t facet, from, to;
} double_side;

typedef struct triangulator {
    vd_arrangement *a;
    vd_boundary *boundary;
    vd_index_array corners, loop_ends;
    uint32_t *triangle_starts; /* Each facet's first triangle; after the last facet's come the halves of split ones. */
    VD_ARRAY(double_side) doubles;
    bool pinched; /* The triangles round some point are not one fan. */
} triangulator;

static bool add_triangle(const triangulator *t, uint32_t first, uint32_t second, uint32_t third) {
    vd_index_array *triangles = &t->boundary->triangles;
    if (!vd_array_reserve(t->a->context, triangles, triangles->count + 3)) return false;
    memcpy(triangles->items + triangles->count, (uint32_t[]){first, second, third}, 3 * sizeof(uint32_t));
    triangles->count += 3;
    return true;
}

/* Most facets of a curved face are convex quadrilaterals, which need no sweep. Returns the corner that the better
 * diagonal starts from, or -1 for any other shape. */
static int quad_diagonal(const vd_vec3 *points, const uint32_t *corners, vd_vec3 normal) {
    double turns[4];
    for (int i = 0; i < 4; i++) {
        vd_vec3 corner = points[corners[i]];
        turns[i] =
            vd_dot(normal, vd_triangle_normal(points[corners[(i + 3) % 4]], corner, points[corners[(i + 1) % 4]]));
        if (!(turns[i] > 0)) return -1;
    }
    return vd_min(turns[1], turns[3]) < 0.5 * vd_min(turns[0], turns[2]);
}

/* Whether a triangle that is wider than the tolerance faces inwards, as happens where loops cross. */
static bool is_folded(const triangulator *t, const uint32_t corners[3], vd_vec3 normal) {
    const vd_vec3 *points = t->boundary->points.items;
    vd_vec3 first = vd_sub(points[corners[1]], points[corners[0]]);
    vd_vec3 second = vd_sub(points[corners[2]], points[corners[0]]);
    double doubled_area = vd_dot(normal, vd_cross(first, second));
    return doubled_area < 0 && -doubled_area > t->a->tolerance * (vd_length(first) + vd_length(second));
}

static bool triangulate_facet(triangulator *t, uint32_t facet) {
    vdes_context *context = t->a->context;
    vd_boundary *boundary = t->boundary;
    uint32_t start = boundary->facet_starts[facet];
    uint32_t count = boundary->facet_starts[facet + 1] - start;
    if (count == 0) return true;
    if (!vd_array_reserve(context, &t->corners, count)) return false;
    uint32_t *corners = t->corners.items;
    t->loop_ends.count = 0;
    for (uint32_t i = 0; i < count; i++) {
        const vd_side *side = &boundary->sides.items[start + i];
        corners[i] = side->from;
        if (side->next != start + i + 1 && !vd_array_push(context, &t->loop_ends, i + 1)) return false;
    }
    if (count == 3) return add_triangle(t, corners[0], corners[1], corners[2]);
    vd_vec3 normal = boundary->facets.items[facet].normal;
    int apex = count == 4 ? quad_diagonal(boundary->points.items, corners, normal) : -1;
    if (apex >= 0)
        return add_triangle(t, corners[apex], corners[apex + 1], corners[apex + 2]) &&
               add_triangle(t, corners[apex], corners[apex + 2], corners[(apex + 3) % 4]);

    size_t earlier = boundary->triangles.count;
    vd_loops loops = {corners, t->loop_ends.items, (uint32_t)t->loop_ends.count};
    if (!vd_polygon_triangulate_3d(context, boundary->points.items, &loops, normal, &boundary->triangles)) return false;
    /* Another number means that the triangles are not joined as the loops are. */
    if ((boundary->triangles.count - earlier) / 3 + 4 != count + 2 * t->loop_ends.count)
        return vd_arrangement_contradict(t->a);
    for (size_t i = earlier; i < boundary->triangles.count; i += 3)
        if (is_folded(t, boundary->triangles.items + i, normal)) return vd_arrangement_contradict(t->a);
    return true;
}

static uint32_t next_corner(uint32_t corner) {
    return corner % 3 == 2 ? corner - 2 : corner + 1;
}

static bool add_double(triangulator *t, uint32_t corner) {
    const uint32_t *corners = t->boundary->triangles.items;
    uint32_t facet = t->boundary->triangle_facets.items[corner / 3];
    return vd_array_push(t->a->context, &t->doubles,
                         (double_side){facet, corners[corner], corners[next_corner(corner)]});
}

/* Goes through the corners at one point. `arriving` has the last corner seen whose side leads to each point. */
static bool inspect_fan(triangulator *t, const uint32_t *fan, uint32_t count, uint32_t *arriving) {
    const uint32_t *corners = t->boundary->triangles.items;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t to = corners[next_corner(fan[i])];
        bool is_double = corners[fan[i]] < to && arriving[to] != NONE && corners[arriving[to]] == corners[fan[i]];
        if (is_double && (!add_double(t, arriving[to]) || !add_double(t, fan[i]))) return false;
        arriving[to] = fan[i];
    }
    uint32_t steps = 0;
    for (uint32_t corner = fan[0]; steps <= count && corner != NONE && (steps == 0 || corner != fan[0]); steps++)
        corner = arriving[corners[next_corner(next_corner(corner))]];
    t->pinched = t->pinched || steps != count;
    return true;
}

/* Finds `doubles` and `pinched`. */
static bool inspect_fans(triangulator *t) {
    const vd_index_array *corners = &t->boundary->triangles;
    size_t point_count = t->boundary->points.count;
    vd_buckets fans;
    uint32_t *arriving = vd_unset_indices(&t->a->arena, point_count);
    if (!arriving ||
        !vd_buckets_fill(&t->a->arena, corners->items, sizeof(uint32_t), corners->count, point_count, &fans))
        return false;
    t->doubles.count = 0;
    t->pinched = false;
    for (size_t i = 0; i < point_count; i++) {
        uint32_t count = fans.starts[i + 1] - fans.starts[i];
        if (count == 0) return vd_arrangement_contradict(t->a);
        if (!inspect_fan(t, fans.items + fans.starts[i], count, arriving)) return false;
    }
    return true;
}

/* The corner that starts a side of a facet's triangles, or NONE. */
static uint32_t find_side(const triangulator *t, uint32_t facet, uint32_t from, uint32_t to) {
    const vd_boundary *boundary = t->boundary;
    const uint32_t *corners = boundary->triangles.items;
    const uint32_t ranges[2][2] = {
        {t->triangle_starts[facet], t->triangle_starts[facet + 1]},
        {t->triangle_starts[boundary->facets.count], (uint32_t)boundary->triangle_facets.count}};
    for (int range = 0; range < 2; range++)
        for (uint32_t i = 3 * ranges[range][0]; i < 3 * ranges[range][1]; i++)
            if (corners[i] == from && corners[next_corner(i)] == to && boundary->triangle_facets.items[i / 3] == facet)
                return i;
    return NONE;
}

/* A diagonal that lies along an edge of something that touches its facet gets a point of its own in the middle. */
static bool halve_diagonal(const triangulator *t, double_side side) {
    vd_boundary *boundary = t->boundary;
    uint32_t halved[2] = {find_side(t, side.facet, side.from, side.to), find_side(t, side.facet, side.to, side.from)};
    if (halved[0] == NONE || halved[1] == NONE) return true;
    uint32_t middle = (uint32_t)boundary->points.count;
    vd_vec3 at = vd_lerp(boundary->points.items[side.from], boundary->points.items[side.to], 0.5);
    if (!vd_array_push(t->a->context, &boundary->points, at)) return false;
    for (int i = 0; i < 2; i++) {
        uint32_t end = next_corner(halved[i]);
        if (!add_triangle(t, middle, boundary->triangles.items[end], boundary->triangles.items[next_corner(end)]) ||
            !vd_array_push(t->a->context, &boundary->triangle_facets, side.facet))
            return false;
        boundary->triangles.items[end] = middle;
    }
    return true;
}

static bool triangulate_all(triangulator *t) {
    vd_boundary *boundary = t->boundary;
    for (uint32_t facet = 0; facet < boundary->facets.count; facet++) {
        if (!vd_arrangement_poll(t->a) || !triangulate_facet(t, facet)) return false;
        while (3 * boundary->triangle_facets.count < boundary->triangles.count)
            if (!vd_array_push(t->a->context, &boundary->triangle_facets, facet)) return false;
        t->triangle_starts[facet + 1] = (uint32_t)boundary->triangle_facets.count;
    }
    if (!inspect_fans(t)) return false;
    for (size_t i = 0; i < t->doubles.count; i++)
        if (!halve_diagonal(t, t->doubles.items[i])) return false;
    if (t->doubles.count > 0 && !inspect_fans(t)) return false;
    return !t->pinched || vd_arrangement_contradict(t->a);
}

bool vd_triangulate_facets(vd_arrangement *a, vd_boundary *boundary) {
    triangulator t = {.a = a, .boundary = boundary};
    t.triangle_starts = VD_ARENA_NEW(&a->arena, uint32_t, boundary->facets.count + 1);
    bool done = t.triangle_starts && triangulate_all(&t);
    vd_array_free(a->context, &t.corners);
    vd_array_free(a->context, &t.loop_ends);
    vd_array_free(a->context, &t.doubles);
    return done;
}

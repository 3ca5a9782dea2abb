#include "solid/sides.h"

#include "solid/buckets.h"

#define NONE VDES_NO_INDEX

bool vd_sides_add_loop(vdes_context *context, vd_side_array *sides, const uint32_t *corners, size_t count,
                       uint32_t facet, bool reversed) {
    if (count < 2) return true;
    if (sides->count + count >= NONE || !vd_array_reserve(context, sides, sides->count + count)) return false;
    size_t end = sides->count;
    uint32_t from = corners[0];
    for (size_t i = 1; i <= count; i++) {
        uint32_t to = corners[i == count ? 0 : reversed ? count - i : i];
        if (to == from) continue;
        sides->items[end] = (vd_side){from, to, (uint32_t)end + 1, NONE, facet};
        end++;
        from = to;
    }
    if (end == sides->count) return true;
    sides->items[end - 1].next = (uint32_t)sides->count;
    sides->count = end;
    return true;
}

static uint32_t lower_end(const vd_side *side) {
    return side->from < side->to ? side->from : side->to;
}

bool vd_sides_link_rings(vdes_context *context, vd_side_array *sides, size_t vertex_count) {
    vd_arena scratch = {.context = context};
    uint32_t *first_at = vd_unset_indices(&scratch, 2 * vertex_count);
    if (!first_at) return false;
    uint32_t *latest_to = first_at + vertex_count;
    /* `twin` first lists the sides by their lower end. */
    for (uint32_t i = (uint32_t)sides->count; i-- > 0;) {
        vd_side *side = &sides->items[i];
        side->twin = first_at[lower_end(side)];
        first_at[lower_end(side)] = i;
    }
    for (uint32_t vertex = 0; vertex < vertex_count; vertex++) {
        for (uint32_t i = first_at[vertex], following; i != NONE; i = following) {
            vd_side *side = &sides->items[i];
            following = side->twin;
            uint32_t *latest = &latest_to[side->from ^ side->to ^ vertex];
            side->twin = i;
            if (*latest != NONE && lower_end(&sides->items[*latest]) == vertex) {
                side->twin = sides->items[*latest].twin;
                sides->items[*latest].twin = i;
            }
            *latest = i;
        }
    }
    vd_arena_free(&scratch);
    return true;
}

static bool is_inner(const vd_side *sides, uint32_t index) {
    return sides[index].twin != NONE && sides[sides[index].twin].facet == sides[index].facet;
}

/* Copies the loop through `start`, turning about each corner past the inner sides. Returns the new count. */
static uint32_t copy_loop(const vd_side *sides, uint32_t start, uint32_t *places, vd_side *kept, uint32_t count) {
    uint32_t index = start;
    do {
        places[index] = count;
        kept[count] = sides[index];
        kept[count].next = count + 1;
        count++;
        index = sides[index].next;
        while (is_inner(sides, index)) index = sides[sides[index].twin].next;
    } while (index != start);
    kept[count - 1].next = places[start];
    return count;
}

bool vd_sides_compact(vdes_context *context, vd_side_array *sides, size_t facet_count, uint32_t *starts) {
    vd_arena scratch = {.context = context};
    vd_buckets facets;
    uint32_t *places = vd_unset_indices(&scratch, sides->count);
    vd_side *kept = places && vd_buckets_by(&scratch, sides, facet, facet_count, &facets)
                        ? vd_allocate(context, sides->count, sizeof *kept)
                        : NULL;
    if (kept) {
        uint32_t count = 0;
        for (size_t facet = 0; facet < facet_count; facet++) {
            starts[facet] = count;
            for (uint32_t i = facets.starts[facet]; i < facets.starts[facet + 1]; i++) {
                uint32_t side = facets.items[i];
                if (places[side] == NONE && !is_inner(sides->items, side))
                    count = copy_loop(sides->items, side, places, kept, count);
            }
        }
        starts[facet_count] = count;
        for (uint32_t i = 0; i < count; i++)
            if (kept[i].twin != NONE) kept[i].twin = places[kept[i].twin];
        vd_free(context, sides->items);
        *sides = (vd_side_array){kept, count, sides->count};
    }
    vd_arena_free(&scratch);
    return kept != NULL;
}

vd_plane vd_sides_plane(const vd_side *sides, size_t count, const vd_vec3 *points, double *area) {
    vd_vec3 origin = points[sides[0].from];
    vd_vec3 normal = {0, 0, 0};
    vd_vec3 longest = {0, 0, 0};
    for (size_t i = 0; i < count; i++) {
        vd_vec3 along = vd_sub(points[sides[i].to], points[sides[i].from]);
        normal = vd_add(normal, vd_cross(vd_sub(points[sides[i].from], origin), along));
        if (vd_length_squared(along) > vd_length_squared(longest)) longest = along;
    }
    double length = vd_length(normal);
    *area = length / 2;
    if (length > 1e-2 * vd_length_squared(longest)) return vd_plane_through(origin, vd_scale(normal, 1 / length));

    /* Rounding tilts a needle's normal, but its plane must still hold its length. */
    normal = vd_normalize(vd_reject(vd_normalize(normal), vd_normalize(longest)));
    if (vd_length_squared(normal) < 0.5 || fabs(vd_dot(normal, longest)) > 1e-15 * vd_length(longest))
        normal = vd_length_squared(longest) > 0 ? vd_perpendicular(longest) : vd_axis(2);
    return vd_plane_through(origin, normal);
}

bool vd_sides_in_plane(const vd_side *sides, size_t count, const vd_vec3 *points, const vd_plane *plane,
                       double tolerance) {
    for (size_t i = 0; i < count; i++)
        if (fabs(vd_plane_height(plane, points[sides[i].from])) > tolerance) return false;
    return true;
}

/* How far a ray from the side `start` goes inside the facet. `across` is at right angles to it, in the plane. */
static double free_run(const vd_side *sides, size_t count, const vd_vec3 *points, size_t start, vd_vec3 origin,
                       vd_vec3 inwards, vd_vec3 across) {
    double run = HUGE_VAL;
    for (size_t i = 0; i < count; i++) {
        vd_vec3 from = vd_sub(points[sides[i].from], origin);
        vd_vec3 to = vd_sub(points[sides[i].to], origin);
        double from_across = vd_dot(from, across);
        double to_across = vd_dot(to, across);
        bool is_start_reversed = sides[i].from == sides[start].to && sides[i].to == sides[start].from;
        if (from_across < 0 || to_across >= 0 || is_start_reversed) continue;
        double reached = vd_dot(vd_lerp(from, to, from_across / (from_across - to_across)), inwards);
        if (reached > 0 && reached < run) run = reached;
    }
    return run < HUGE_VAL ? run : 0;
}

vd_vec3 vd_sides_inner_point(const vd_side *sides, size_t count, const vd_vec3 *points, vd_vec3 normal) {
    enum {
        MOST_TRIES = 4
    };
    /* Odd fractions keep it off the centres and midpoints where other things touch. */
    const double along_share = 0.4371096;
    const double run_share = 0.4689113;
    vd_vec3 best = points[sides[0].from];
    double best_room = -1;
    size_t tries = count < MOST_TRIES ? count : MOST_TRIES;
    for (size_t attempt = 0; attempt < tries; attempt++) {
        /* The longest side of each part of the outline is tried, as one of them may face a narrow strip. */
        size_t start = 0;
        double length_squared = -1;
        for (size_t i = attempt * count / tries; i < (attempt + 1) * count / tries; i++) {
            double candidate = vd_length_squared(vd_sub(points[sides[i].to], points[sides[i].from]));
            if (candidate > length_squared) start = i;
            length_squared = vd_max(length_squared, candidate);
        }
        vd_vec3 along = vd_sub(points[sides[start].to], points[sides[start].from]);
        vd_vec3 origin = vd_add_scaled(points[sides[start].from], along, along_share);
        vd_vec3 inwards = vd_normalize(vd_cross(normal, along));
        double run = free_run(sides, count, points, start, origin, inwards, along);
        double room = vd_min(run * run, length_squared);
        if (room > best_room) best = vd_add_scaled(origin, inwards, run * run_share);
        best_room = vd_max(best_room, room);
        if (attempt == 0 && room > 1e-4 * vd_max(run * run, length_squared) && count <= MOST_TRIES) break;
    }
    return best;
}

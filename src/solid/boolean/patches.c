/* Untouched facets. Those that are joined form a patch, which is kept or dropped as a whole. */
#include "solid/boolean/arrangement.h"

#define NONE VDES_NO_INDEX

typedef struct patcher {
    vd_arrangement *a;
    vd_boundary *boundary;
    uint32_t *members;
    bool *reached;
    vd_index_array corners;
} patcher;

/* Going back the way that the loop came takes the last corner away, so a sliver that was welded flat vanishes. */
static bool add_corner(patcher *p, uint32_t point) {
    vd_index_array *corners = &p->corners;
    if (corners->count > 0 && corners->items[corners->count - 1] == point) return true;
    if (corners->count < 2 || corners->items[corners->count - 2] != point)
        return vd_array_push(p->a->context, corners, point);
    corners->count--;
    return true;
}

/* A side that is shared with a touched facet may have been welded and split. */
static bool add_side(patcher *p, const vd_side *side) {
    const vd_wireframe *wireframe = &p->a->wireframe;
    uint32_t from = wireframe->welded[side->from];
    uint32_t to = wireframe->welded[side->to];
    if (!add_corner(p, from == NONE ? side->from : from)) return false;
    vd_arrow segment = from == NONE || to == NONE ? NONE : vd_wireframe_find_segment(wireframe, from, to);
    for (uint32_t i = 1; i < vd_segment_piece_count(wireframe, segment); i++)
        if (!add_corner(p, vd_arrow_from(wireframe, vd_segment_piece(wireframe, segment, i)))) return false;
    return true;
}

static bool finish_loop(patcher *p, bool reversed) {
    if (p->corners.count == 0) return true;
    if (!add_corner(p, p->corners.items[0])) return false;
    const uint32_t *corners = p->corners.items;
    size_t count = p->corners.count;
    for (; count > 3 && corners[1] == corners[count - 2]; count -= 2) corners++;
    p->corners.count = 0;
    return vd_sides_add_loop(p->a->context, &p->boundary->sides, corners, count - 1,
                             (uint32_t)p->boundary->facets.count - 1, reversed);
}

static bool keep_whole_facet(patcher *p, uint32_t index, bool reversed) {
    const vd_placed_facet *facet = &p->a->facets[index];
    if (!vd_keep_facet(p->a, index, (vd_verdict){index, reversed}, p->boundary)) return false;
    for (uint32_t i = facet->first_side; i < facet->first_side + facet->side_count; i++) {
        const vd_side *side = &p->a->sides[i];
        if (!add_side(p, side) || (side->next != i + 1 && !finish_loop(p, reversed))) return false;
    }
    return true;
}

/* Fills `members`, and returns their number. */
static uint32_t flood_patch(const patcher *p, uint32_t seed) {
    const vd_arrangement *a = p->a;
    uint32_t count = 1;
    p->members[0] = seed;
    p->reached[seed] = true;
    for (uint32_t done = 0; done < count; done++) {
        const vd_placed_facet *facet = &a->facets[p->members[done]];
        for (uint32_t i = facet->first_side; i < facet->first_side + facet->side_count; i++) {
            if (a->sides[i].twin == NONE) continue;
            uint32_t neighbour = a->sides[a->sides[i].twin].facet;
            if (p->reached[neighbour] || a->facets[neighbour].touched) continue;
            p->reached[neighbour] = true;
            p->members[count++] = neighbour;
        }
    }
    return count;
}

/* Marks the members of a patch that bounds the solid with 1, or with -1 where they are to be turned round. */
static bool judge_patch(const patcher *p, uint32_t seed, signed char *senses) {
    vd_arrangement *a = p->a;
    uint32_t count = flood_patch(p, seed);
    uint32_t largest = seed;
    for (uint32_t i = 1; i < count; i++)
        if (a->facets[p->members[i]].area > a->facets[largest].area) largest = p->members[i];
    const vd_placed_facet *facet = &a->facets[largest];
    vd_vec3 point =
        vd_sides_inner_point(a->sides + facet->first_side, facet->side_count, a->points.items, facet->plane.normal);
    vd_verdict verdict;
    if (!vd_classify(a, point, largest, &largest, 1, &verdict)) return false;
    for (uint32_t i = 0; i < count && verdict.owner != NONE; i++) senses[p->members[i]] = verdict.reversed ? -1 : 1;
    return true;
}

bool vd_keep_patches(vd_arrangement *a, vd_boundary *boundary) {
    patcher p = {.a = a,
                 .boundary = boundary,
                 .members = VD_ARENA_NEW(&a->arena, uint32_t, a->facet_count),
                 .reached = VD_ARENA_NEW(&a->arena, bool, a->facet_count)};
    signed char *senses = VD_ARENA_NEW(&a->arena, signed char, a->facet_count);
    bool done = p.members && p.reached && senses;
    for (uint32_t i = 0; done && i < a->facet_count; i++) {
        if (!a->facets[i].touched && !p.reached[i]) done = judge_patch(&p, i, senses);
        if (done && senses[i] != 0) done = keep_whole_facet(&p, i, senses[i] < 0);
    }
    vd_array_free(a->context, &p.corners);
    return done;
}

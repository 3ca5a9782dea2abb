/* Joins the kept facets into a manifold. Material that merely touches is kept apart, and what the cuts of buried
 * operands left behind is merged away. */
#include "base/sets.h"
#include "base/sort.h"
#include "solid/boolean/arrangement.h"

#define NONE VDES_NO_INDEX

/* One of the facets round a crowded edge. */
typedef struct fin {
    double angle;
    uint32_t side;
} fin;

typedef VD_ARRAY(fin) fin_array;

/* ---- Twins ---- */

static bool fin_before(const void *first, const void *second, void *user) {
    (void)user;
    return ((const fin *)first)->angle < ((const fin *)second)->angle;
}

/* Pairs the two facets of each wedge of material round an edge. Wedges and gaps must alternate. */
static bool pair_round_edge(vd_arrangement *a, const vd_boundary *boundary, uint32_t first, fin_array *fins) {
    vd_side *sides = boundary->sides.items;
    uint32_t start = sides[first].from;
    vd_vec3 axis = vd_normalize(vd_sub(a->points.items[sides[first].to], a->points.items[start]));
    vd_vec3 x_axis = vd_perpendicular(axis);
    vd_vec3 y_axis = vd_cross(axis, x_axis);
    fins->count = 0;
    for (uint32_t i = first; i != first || fins->count == 0; i = sides[i].twin) {
        vd_vec3 inwards = vd_cross(boundary->facets.items[sides[i].facet].normal, axis);
        if (sides[i].from != start) inwards = vd_negate(inwards);
        double angle = vd_pseudo_angle(vd_dot(inwards, x_axis), vd_dot(inwards, y_axis));
        if (!vd_array_push(a->context, fins, (fin){angle, i})) return false;
    }
    if (!vd_sort(a->context, fins->items, fins->count, sizeof(fin), fin_before, NULL)) return false;
    for (size_t i = 0; i < fins->count; i++) {
        uint32_t side = fins->items[i].side;
        uint32_t before = fins->items[(i + fins->count - 1) % fins->count].side;
        if (sides[side].from == sides[before].from) return vd_arrangement_contradict(a);
        /* A side that runs along the axis has its material at lesser angles. */
        if (sides[side].from != start) continue;
        sides[side].twin = before;
        sides[before].twin = side;
    }
    return true;
}

/* This is the proof that the surface is closed. */
static bool pair_sides(vd_arrangement *a, vd_boundary *boundary) {
    bool done = vd_sides_link_rings(a->context, &boundary->sides, a->points.count);
    const vd_side *sides = boundary->sides.items;
    fin_array fins = {0};
    for (uint32_t i = 0; done && i < boundary->sides.count; i++) {
        const vd_side *twin = &sides[sides[i].twin];
        if (twin->twin != i || twin->from == sides[i].from) done = pair_round_edge(a, boundary, i, &fins);
    }
    vd_array_free(a->context, &fins);
    return done;
}

/* Neighbours of one face in one sheet become one facet. */
static bool merge_facets(vd_arrangement *a, vd_boundary *boundary) {
    uint32_t *merged = VD_ARENA_NEW(&a->arena, uint32_t, boundary->facets.count);
    if (!merged) return false;
    vd_side *sides = boundary->sides.items;
    vd_sets_reset(merged, (uint32_t)boundary->facets.count);
    for (size_t i = 0; i < boundary->sides.count; i++) {
        const vd_boundary_facet *own = &boundary->facets.items[sides[i].facet];
        const vd_boundary_facet *other = &boundary->facets.items[sides[sides[i].twin].facet];
        if (own->sheet == other->sheet && own->label == other->label && vd_dot(own->normal, other->normal) > 0)
            vd_sets_join(merged, sides[i].facet, sides[sides[i].twin].facet);
    }
    for (size_t i = 0; i < boundary->sides.count; i++) sides[i].facet = vd_sets_find(merged, sides[i].facet);
    return vd_sides_compact(a->context, &boundary->sides, boundary->facets.count, boundary->facet_starts);
}

/* ---- Points ---- */

/* Whether the corner at the end of a side only interrupts a straight edge. */
static bool is_needless_corner(const vd_arrangement *a, const vd_side *sides, uint32_t index) {
    const vd_side *arriving = &sides[index];
    const vd_side *leaving = &sides[arriving->next];
    if (sides[leaving->twin].next != arriving->twin) return false;
    bool leaves_no_polygon =
        sides[leaving->next].next == index || sides[sides[arriving->twin].next].next == leaving->twin;
    if (leaves_no_polygon || arriving->from == leaving->to) return false;
    vd_vec3 start = a->points.items[arriving->from];
    vd_vec3 chord = vd_normalize(vd_sub(a->points.items[leaving->to], start));
    return vd_length(vd_reject(vd_sub(a->points.items[arriving->to], start), chord)) <= a->tolerance;
}

/* Marks the points at which a facet touches itself. Without them its outline could cross by rounding. */
static bool *find_pinches(vd_arrangement *a, const vd_boundary *boundary) {
    bool *pinched = VD_ARENA_NEW(&a->arena, bool, a->points.count);
    uint32_t *last_facets = vd_unset_indices(&a->arena, a->points.count);
    if (!pinched || !last_facets) return NULL;
    for (size_t i = 0; i < boundary->sides.count; i++) {
        const vd_side *side = &boundary->sides.items[i];
        if (last_facets[side->from] == side->facet) pinched[side->from] = true;
        last_facets[side->from] = side->facet;
    }
    return pinched;
}

static bool straighten_edges(vd_arrangement *a, const vd_boundary *boundary, bool *changed) {
    const bool *pinched = find_pinches(a, boundary);
    if (!pinched) return false;
    vd_side *sides = boundary->sides.items;
    for (uint32_t i = 0; i < boundary->sides.count; i++) {
        vd_side *kept = &sides[i];
        while (kept->facet != NONE && !pinched[kept->to] && is_needless_corner(a, sides, i)) {
            vd_side *dropped = &sides[kept->next];
            vd_side *dropped_back = &sides[kept->twin];
            vd_side *kept_back = &sides[dropped->twin];
            *kept = (vd_side){kept->from, dropped->to, dropped->next, dropped->twin, kept->facet};
            *kept_back = (vd_side){kept->to, kept->from, dropped_back->next, i, kept_back->facet};
            dropped->facet = dropped_back->facet = NONE;
            *changed = true;
        }
    }
    return true;
}

/* Gives each fan of sides a point of its own. */
static bool split_points(vd_arrangement *a, vd_boundary *boundary) {
    vd_side *sides = boundary->sides.items;
    bool *moved = VD_ARENA_NEW(&a->arena, bool, boundary->sides.count);
    if (!moved) return false;
    for (uint32_t start = 0; start < boundary->sides.count; start++) {
        if (moved[start] || sides[start].facet == NONE) continue;
        uint32_t point = (uint32_t)boundary->points.count;
        if (!vd_array_push(a->context, &boundary->points, a->points.items[sides[start].from])) return false;
        for (uint32_t i = start; !moved[i]; i = sides[sides[i].twin].next) {
            moved[i] = true;
            sides[i].from = sides[sides[i].twin].to = point;
        }
    }
    return true;
}

static bool add_midpoint(const vd_arrangement *a, vd_boundary *boundary, uint32_t index) {
    vd_side_array *sides = &boundary->sides;
    vd_side side = sides->items[index];
    vd_side twin = sides->items[side.twin];
    uint32_t middle = (uint32_t)boundary->points.count;
    uint32_t added = (uint32_t)sides->count;
    vd_vec3 at = vd_scale(vd_add(boundary->points.items[side.from], boundary->points.items[side.to]), 0.5);
    if (!vd_array_push(a->context, &boundary->points, at) ||
        !vd_array_push(a->context, sides, (vd_side){middle, side.to, side.next, side.twin, side.facet}) ||
        !vd_array_push(a->context, sides, (vd_side){middle, twin.to, twin.next, index, twin.facet}))
        return false;
    sides->items[index] = (vd_side){side.from, middle, added, added + 1, side.facet};
    sides->items[side.twin] = (vd_side){twin.from, middle, added + 1, added, twin.facet};
    return true;
}

/* Lists the sides from one point that lead to the same higher point. `latest` has the last side seen to each point. */
static bool find_double_edges(const vd_arrangement *a, const vd_side *sides, uint32_t start, uint32_t *latest,
                              vd_index_array *doubles) {
    uint32_t i = start;
    do {
        uint32_t earlier = latest[sides[i].to];
        if (sides[i].from < sides[i].to && earlier != NONE && sides[earlier].from == sides[i].from &&
            (!vd_array_push(a->context, doubles, earlier) || !vd_array_push(a->context, doubles, i)))
            return false;
        latest[sides[i].to] = i;
        i = sides[sides[i].twin].next;
    } while (i != start);
    return true;
}

/* Edges that touch all along may share both ends. A point in the middle of each tells them apart in a mesh. They get
 * one each, at the very same place, as they may be the two banks of a slit in one facet. */
static bool part_double_edges(vd_arrangement *a, vd_boundary *boundary, bool *changed) {
    boundary->first_midpoint = (uint32_t)boundary->points.count;
    uint32_t *latest = vd_unset_indices(&a->arena, boundary->first_midpoint);
    if (!latest) return false;
    vd_index_array *doubles = &a->found_sides;
    doubles->count = 0;
    /* The points are numbered in the order of their first sides. */
    for (uint32_t i = 0, point = 0; i < boundary->sides.count; i++) {
        if (boundary->sides.items[i].facet == NONE || boundary->sides.items[i].from != point) continue;
        if (!find_double_edges(a, boundary->sides.items, i, latest, doubles)) return false;
        point++;
    }
    for (size_t i = 0; i < doubles->count; i++) {
        bool is_whole = boundary->sides.items[doubles->items[i]].to < boundary->first_midpoint;
        if (is_whole && !add_midpoint(a, boundary, doubles->items[i])) return false;
    }
    *changed = *changed || doubles->count > 0;
    return true;
}

bool vd_stitch(vd_arrangement *a, vd_boundary *boundary) {
    boundary->facet_starts = VD_NEW(a->context, uint32_t, boundary->facets.count + 1);
    bool changed = false;
    return boundary->facet_starts && pair_sides(a, boundary) && merge_facets(a, boundary) &&
           straighten_edges(a, boundary, &changed) && split_points(a, boundary) &&
           part_double_edges(a, boundary, &changed) &&
           (!changed || vd_sides_compact(a->context, &boundary->sides, boundary->facets.count, boundary->facet_starts));
}

/* Finds the pairs of facets that meet. Flush ones are gathered into sheets, and the others cut each other. */
#include "base/sort.h"
#include "solid/boolean/arrangement.h"

#define NONE VDES_NO_INDEX

/* Where the corners of a facet lie against a plane. */
enum {
    ABOVE = 1,
    BELOW = 2,
    ON = 4
};

typedef struct facet_pair {
    uint32_t first, second;
} facet_pair;

/* A place on the common line of two planes where a facet's outline reaches the other's plane. */
typedef struct crossing {
    vd_vec3 point;
    double position; /* Along the line. */
    int weight;      /* These add up to something other than zero along the stretches that the facet holds. */
    int facet;       /* 0 or 1. */
} crossing;

typedef struct cutter {
    vd_arrangement *a;
    VD_ARRAY(facet_pair) pairs;
    VD_ARRAY(facet_pair) flush; /* Each in both orders. */
    VD_ARRAY(crossing) crossings;
} cutter;

static int sign_of(double height, double tolerance) {
    return (height > tolerance) - (height < -tolerance);
}

/* ---- Pairs that may meet ---- */

/* Also counts the corners that are ON. */
static unsigned locate_corners(const vd_arrangement *a, const vd_placed_facet *facet, const vd_plane *plane,
                               uint32_t *on_count) {
    const vd_side *sides = a->sides + facet->first_side;
    *on_count = 0;
    if (facet->side_tree)
        return vd_sides_in_plane(sides, facet->side_count, a->points.items, plane, a->tolerance) ? ON : ABOVE | BELOW;
    unsigned places = 0;
    for (uint32_t i = 0; i < facet->side_count; i++) {
        int sign = sign_of(vd_plane_height(plane, a->points.items[sides[i].from]), a->tolerance);
        places |= sign > 0 ? ABOVE : sign < 0 ? BELOW : ON;
        *on_count += sign == 0;
    }
    return places;
}

/* What two facets of one operand have in common by their indices. */
typedef struct kinship {
    uint32_t corners, sides;
} kinship;

static kinship find_kinship(const vd_arrangement *a, const vd_placed_facet *first, const vd_placed_facet *second) {
    kinship kin = {0, 0};
    if (first->side_tree || second->side_tree) return kin;
    for (uint32_t i = first->first_side; i < first->first_side + first->side_count; i++) {
        kin.sides += a->sides[i].twin - second->first_side < second->side_count;
        for (uint32_t k = second->first_side; k < second->first_side + second->side_count; k++)
            kin.corners += a->sides[k].from == a->sides[i].from;
    }
    return kin;
}

/* Whether no corner of a facet is more than the tolerance below a plane. */
static bool stays_above(const vd_arrangement *a, const vd_placed_facet *facet, vd_plane plane) {
    for (uint32_t i = facet->first_side; i < facet->first_side + facet->side_count; i++)
        if (vd_plane_height(&plane, a->points.items[a->sides[i].from]) < -a->tolerance) return false;
    return true;
}

/* Whether a wall on one of the first facet's sides has the facets on either side of it. */
static bool lie_side_by_side(const vd_arrangement *a, const vd_placed_facet *first, const vd_placed_facet *second) {
    for (uint32_t i = first->first_side; i < first->first_side + first->side_count; i++) {
        vd_vec3 from = a->points.items[a->sides[i].from];
        vd_vec3 outwards = vd_normalize(vd_cross(vd_sub(a->points.items[a->sides[i].to], from), first->plane.normal));
        if (vd_length_squared(outwards) > 0 && stays_above(a, second, vd_plane_through(from, outwards)) &&
            (first->side_count == 3 || stays_above(a, first, vd_plane_through(from, vd_negate(outwards)))))
            return true;
    }
    return false;
}

static bool is_one_sided(unsigned places) {
    return places == (ON | ABOVE) || places == (ON | BELOW);
}

static bool consider_facets(void *user, uint32_t first_index, uint32_t second_index) {
    cutter *c = user;
    vd_arrangement *a = c->a;
    if (!vd_arrangement_poll(a)) return false;
    const vd_placed_facet *pair[2] = {&a->facets[first_index], &a->facets[second_index]};
    kinship kin = pair[0]->step == pair[1]->step ? find_kinship(a, pair[0], pair[1]) : (kinship){0, 0};
    bool are_neighbours = kin.corners == 1 + kin.sides && kin.sides <= 1;
    bool flush = false;
    for (int i = 0; i < 2; i++) {
        uint32_t on_count;
        unsigned places = locate_corners(a, pair[i], &pair[1 - i]->plane, &on_count);
        if (places == ABOVE || places == BELOW) return true;
        if (are_neighbours && is_one_sided(places) && on_count == kin.corners) return true;
        flush = flush || places == ON;
    }
    /* The line between neighbours on a smooth surface is too ill-defined to ask where they meet on it. */
    if (kin.corners > 0 && vd_dot(pair[0]->plane.normal, pair[1]->plane.normal) > 0.9 &&
        (lie_side_by_side(a, pair[0], pair[1]) || lie_side_by_side(a, pair[1], pair[0])))
        return true;
    if (flush && (!vd_array_push(a->context, &c->flush, (facet_pair){first_index, second_index}) ||
                  !vd_array_push(a->context, &c->flush, (facet_pair){second_index, first_index})))
        return false;
    return vd_arrangement_allows(a, c->pairs.count, VD_MOST_PAIRS) &&
           vd_array_push(a->context, &c->pairs, (facet_pair){first_index, second_index});
}

static bool consider_steps(void *user, uint32_t first, uint32_t second) {
    const cutter *c = user;
    return vd_box_tree_pairs(&c->a->steps[first].facets, &c->a->steps[second].facets, consider_facets, user);
}

static bool find_pairs(cutter *c) {
    const vd_history *history = c->a->history;
    for (uint32_t i = 0; i < history->step_count; i++)
        if (history->steps[i].operand->may_meet_itself && !consider_steps(c, i, i)) return false;
    return vd_box_tree_pairs(&c->a->step_tree, &c->a->step_tree, consider_steps, c);
}

/* ---- Sheets ---- */

/* Floods from the largest facets. Each member is held against the first one's plane, so a sheet cannot drift. */
static bool gather_sheets(const cutter *c) {
    vd_arrangement *a = c->a;
    if (c->flush.count == 0) return true;
    vd_buckets partners;
    uint32_t *order = vd_order_by_size(&a->arena, &a->facets->area, sizeof *a->facets, a->facet_count);
    uint32_t *stack = VD_ARENA_NEW(&a->arena, uint32_t, a->facet_count);
    bool *taken = VD_ARENA_NEW(&a->arena, bool, a->facet_count);
    if (!order || !stack || !taken || !vd_buckets_by(&a->arena, &c->flush, first, a->facet_count, &partners))
        return false;
    for (uint32_t i = 0; i < a->facet_count; i++) {
        uint32_t sheet = order[i];
        if (taken[sheet]) continue;
        taken[sheet] = true;
        stack[0] = sheet;
        for (size_t height = 1; height > 0;) {
            uint32_t reached = stack[--height];
            for (uint32_t k = partners.starts[reached]; k < partners.starts[reached + 1]; k++) {
                uint32_t index = c->flush.items[partners.items[k]].second;
                vd_placed_facet *other = &a->facets[index];
                if (taken[index] || !vd_sides_in_plane(a->sides + other->first_side, other->side_count, a->points.items,
                                                       &a->facets[sheet].plane, a->tolerance))
                    continue;
                taken[index] = other->touched = a->facets[sheet].touched = true;
                other->sheet = sheet;
                stack[height++] = index;
            }
        }
    }
    return true;
}

/* ---- Cuts ---- */

static bool add_crossings(cutter *c, const vd_placed_facet *facet, int which, const vd_plane *plane, vd_vec3 line) {
    vd_arrangement *a = c->a;
    if (!vd_find_sides_near_plane(a, facet, plane)) return false;
    for (size_t i = 0; i < a->found_sides.count; i++) {
        const vd_side *side = &a->sides[a->found_sides.items[i]];
        /* The facets on both sides of an edge work from its lower end, and so get the same point. */
        bool rises = side->from < side->to;
        vd_vec3 low = a->points.items[rises ? side->from : side->to];
        vd_vec3 high = a->points.items[rises ? side->to : side->from];
        double low_height = vd_plane_height(plane, low);
        double high_height = vd_plane_height(plane, high);
        int low_sign = sign_of(low_height, a->tolerance);
        int high_sign = sign_of(high_height, a->tolerance);
        if (low_sign == high_sign && low_sign != 0) continue;
        vd_vec3 point = low_sign == high_sign ? a->points.items[side->from]
                        : low_sign == 0       ? low
                        : high_sign == 0      ? high
                                              : vd_lerp(low, high, low_height / (low_height - high_height));
        int weight = rises ? high_sign - low_sign : low_sign - high_sign;
        if (!vd_array_push(a->context, &c->crossings, (crossing){point, vd_dot(line, point), weight, which}))
            return false;
    }
    return true;
}

static bool crossing_before(const void *first, const void *second, void *user) {
    (void)user;
    return ((const crossing *)first)->position < ((const crossing *)second)->position;
}

/* Whether a stretch is just an edge that two facets of one operand share. */
static bool is_common_side(const vd_arrangement *a, const vd_placed_facet *pair[2], vd_vec3 start, vd_vec3 end) {
    int small = pair[1]->side_count < pair[0]->side_count;
    for (uint32_t i = pair[small]->first_side; i < pair[small]->first_side + pair[small]->side_count; i++) {
        if (a->sides[i].twin - pair[1 - small]->first_side >= pair[1 - small]->side_count) continue;
        vd_vec3 from = a->points.items[a->sides[i].from];
        vd_vec3 to = a->points.items[a->sides[i].to];
        if ((vd_vec_equal(from, start) && vd_vec_equal(to, end)) ||
            (vd_vec_equal(to, start) && vd_vec_equal(from, end)))
            return true;
    }
    return false;
}

/* Adds the stretches of the line that both facets hold. */
static bool add_cuts(const cutter *c, const vd_placed_facet *pair[2]) {
    vd_arrangement *a = c->a;
    int depths[2] = {0, 0};
    for (size_t i = 0; i + 1 < c->crossings.count; i++) {
        const crossing *start = &c->crossings.items[i];
        const crossing *end = start + 1;
        depths[start->facet] += start->weight;
        if (depths[0] == 0 || depths[1] == 0 || start->position == end->position) continue;
        if (pair[0]->step == pair[1]->step && is_common_side(a, pair, start->point, end->point)) continue;
        if (!vd_arrangement_allows(a, a->cuts.count, VD_MOST_CUTS) ||
            !vd_array_push(a->context, &a->cuts,
                           (vd_cut){{start->point, end->point}, {pair[0]->sheet, pair[1]->sheet}}))
            return false;
    }
    return true;
}

/* Whether the crossings of the two facets come within the tolerance of overlapping. */
static bool spans_meet(const cutter *c) {
    double low[2] = {HUGE_VAL, HUGE_VAL};
    double high[2] = {-HUGE_VAL, -HUGE_VAL};
    for (size_t i = 0; i < c->crossings.count; i++) {
        const crossing *at = &c->crossings.items[i];
        low[at->facet] = vd_min(low[at->facet], at->position);
        high[at->facet] = vd_max(high[at->facet], at->position);
    }
    return vd_max(low[0], low[1]) <= vd_min(high[0], high[1]) + c->a->tolerance;
}

static bool cut_pair(cutter *c, facet_pair indices) {
    vd_arrangement *a = c->a;
    const vd_placed_facet *pair[2] = {&a->facets[indices.first], &a->facets[indices.second]};
    if (pair[0]->sheet == pair[1]->sheet) return true;
    const vd_plane *planes[2] = {&a->facets[pair[0]->sheet].plane, &a->facets[pair[1]->sheet].plane};
    vd_vec3 line = vd_normalize(vd_cross(planes[0]->normal, planes[1]->normal));
    c->crossings.count = 0;
    if (!add_crossings(c, pair[0], 0, planes[1], line) || !add_crossings(c, pair[1], 1, planes[0], line)) return false;
    if (!spans_meet(c)) return true;
    size_t earlier_cuts = a->cuts.count;
    if (!vd_sort(a->context, c->crossings.items, c->crossings.count, sizeof(crossing), crossing_before, NULL) ||
        !add_cuts(c, pair))
        return false;
    /* Between operands a single point counts, as a cut may pass through a sliver there. */
    if (pair[0]->step != pair[1]->step || a->cuts.count > earlier_cuts)
        a->facets[indices.first].touched = a->facets[indices.second].touched = true;
    return true;
}

bool vd_cut_facets(vd_arrangement *a) {
    cutter c = {.a = a};
    bool done = find_pairs(&c) && gather_sheets(&c);
    for (size_t i = 0; done && i < c.pairs.count; i++) done = vd_arrangement_poll(a) && cut_pair(&c, c.pairs.items[i]);
    vd_array_free(a->context, &c.pairs);
    vd_array_free(a->context, &c.flush);
    vd_array_free(a->context, &c.crossings);
    return done;
}

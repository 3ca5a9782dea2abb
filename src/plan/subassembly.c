/* Subassemblies as closed sets of a direction's blocking graph (Wilson and Latombe, 1994). The graph is never built:
 * a closure asks only about pairs that leave it, and about touching ones first. */
#include "base/sets.h"
#include "plan/search.h"

enum {
    LARGEST_CLUSTER = 6, /* Units of a subassembly that is found from one of them, without looking at the whole. */
    SHRINK_SEEDS = 3
};

/* In a split's merit, a loose piece outweighs any number of joints cut. */
#define PIECE_COST 1e9

/* Grows to the parts that must move where one does, or with `staying`, that must stay where one does. */
typedef struct closure {
    vd_probe *probe;
    uint32_t group;
    vd_way way; /* As its members see the others: the opposite of the pull where they stay. */
    bool staying;
    size_t most_units, unit_count;
    bool failed;
    vd_indices members;
    vd_map is_member;
    vd_indices near;
} closure;

static bool contains(const closure *c, uint32_t part) {
    return vd_map_get(&c->is_member, part) != VD_NONE;
}

static bool is_outside(const closure *c, uint32_t part) {
    return vd_part_at(c->probe->planner, part)->group == c->group && !contains(c, part);
}

static bool is_pinned(const vd_planner *planner, uint32_t unit, vd_way way) {
    return vd_part_at(planner, unit)->is_base ||
           !vd_rules_allow_shift(planner, (vd_part_set){&unit, 1}, vd_way_direction(&planner->axes, way));
}

static void take_in(closure *c, uint32_t part) {
    if (c->failed || !is_outside(c, part)) return;
    const vd_planner *planner = c->probe->planner;
    vd_part_set unit = vd_unit_set(planner, part);
    vd_probe_note_blocker(c->probe, part);
    for (uint32_t i = 0; i < unit.count; i++)
        if (vd_probe_need(c->probe, vd_map_put(planner->context, &c->is_member, unit.parts[i], 1)))
            vd_probe_push(c->probe, &c->members, unit.parts[i]);
    c->failed = c->probe->status != VDES_OK || ++c->unit_count > c->most_units ||
                c->members.count == planner->groups[c->group].members.count ||
                (!c->staying && is_pinned(planner, unit.parts[0], c->way));
}

static void take_in_bound(closure *c, uint32_t index) {
    const vd_planner *planner = c->probe->planner;
    const vd_plan_part *part = vd_part_at(planner, index);
    const vd_indices *bound = c->staying ? &part->awaited_by : &part->awaits;
    for (size_t i = 0; i < bound->count; i++) take_in(c, bound->items[i]);
    for (size_t i = 0; i < part->holds.count; i++) take_in(c, part->holds.items[i]);
    for (size_t i = 0; c->staying && i < part->awaits.count; i++)
        if (vd_part_at(planner, part->awaits.items[i])->holds.count > 0) take_in(c, part->awaits.items[i]);

    vd_vec3 direction = vd_way_direction(&planner->axes, c->way);
    for (size_t i = 0; !c->failed && i < part->joints.count; i++) {
        const vd_joint *joint = vd_joint_at(planner, index, i);
        uint32_t other = vd_joint_other(joint, index);
        if (!is_outside(c, other)) continue;
        bool is_quick = vd_joint_resists(joint, index, direction) || vd_pull_known(c->probe, index, other, c->way) == 1;
        if (is_quick && vd_pull_meets(c->probe, index, other, c->way)) take_in(c, other);
    }
}

/* Takes in the first part that the corridor of a member meets. False where there is none. */
static bool take_in_distant(closure *c, uint32_t index) {
    const vd_planner *planner = c->probe->planner;
    vd_corridor corridor =
        vd_pull_corridor(vd_part_at(planner, index), vd_pose_identity(), vd_way_direction(&planner->axes, c->way));
    c->near.count = 0;
    vd_corridor_list(c->probe, &planner->groups[c->group].tree, &corridor, &c->near);
    for (size_t i = 0; i < c->near.count; i++) {
        if (contains(c, c->near.items[i]) || !vd_pull_meets(c->probe, index, c->near.items[i], c->way)) continue;
        take_in(c, c->near.items[i]);
        return true;
    }
    return false;
}

/* False where the closure is the whole group, too large, or held by a rule. */
static bool grow(closure *c) {
    for (size_t bound = 0, distant = 0; !c->failed && distant < c->members.count;) {
        if (bound < c->members.count)
            take_in_bound(c, c->members.items[bound++]);
        else if (!take_in_distant(c, c->members.items[distant]))
            distant++;
    }
    return !c->failed && c->probe->status == VDES_OK;
}

static void restart(closure *c, vd_way pull, bool staying, size_t most_units) {
    vd_map_free(c->probe->planner->context, &c->is_member);
    c->way = staying ? vd_way_opposite(pull) : pull;
    c->staying = staying;
    c->most_units = most_units;
    c->unit_count = c->members.count = 0;
    c->failed = false;
}

static bool close_from(closure *c, uint32_t seed, vd_way pull, size_t most_units) {
    restart(c, pull, false, most_units);
    take_in(c, seed);
    return grow(c);
}

static void closure_free(closure *c) {
    vdes_context *context = c->probe->planner->context;
    vd_map_free(context, &c->is_member);
    vd_array_free(context, &c->members);
    vd_array_free(context, &c->near);
}

/* Into how many pieces some parts of a group fall, going by their joints. */
static uint32_t count_pieces(vd_probe *probe, const vd_indices *parts) {
    const vd_planner *planner = probe->planner;
    uint32_t *parents = VD_NEW(planner->context, uint32_t, parts->count);
    vd_map places = {0};
    uint32_t pieces = (uint32_t)parts->count;
    bool fine = vd_probe_need(probe, parents && vd_map_reserve(planner->context, &places, parts->count));
    for (uint32_t at = 0; fine && at < parts->count; at++) {
        parents[at] = at;
        vd_map_put(planner->context, &places, parts->items[at], at);
    }
    for (uint32_t at = 0; fine && at < parts->count; at++) {
        uint32_t index = parts->items[at];
        const vd_plan_part *part = vd_part_at(planner, index);
        for (size_t i = 0; i <= part->joints.count; i++) {
            uint32_t other =
                i < part->joints.count ? vd_joint_other(vd_joint_at(planner, index, i), index) : part->unit;
            uint32_t place = vd_map_get(&places, other);
            if (place != VD_NONE) pieces -= vd_sets_join(parents, at, place);
        }
    }
    vd_map_free(planner->context, &places);
    vd_free(planner->context, parents);
    return pieces;
}

static bool add_pull(vd_probe *probe, vd_indices *parts, vd_way way) {
    if (!vd_probe_need(probe, vd_indices_make_set(probe->planner->context, parts))) return false;
    vd_part_set set = vd_set_of(parts);
    if (vd_rules_find_objector(probe->planner, set) != VD_NONE ||
        !vd_rules_allow_shift(probe->planner, set, vd_way_direction(&probe->planner->axes, way)))
        return false;
    /* A closure knows nothing of tools, which count where it turns out to be a single unit. */
    if (vd_part_at(probe->planner, set.parts[0])->next_tool != VD_NONE &&
        vd_find_pull_blocker(probe, set, way) != VD_NONE)
        return false;
    vd_moves_free(probe->planner->context, &probe->moves);
    return vd_probe_add_pull(probe, set, way);
}

/* Where it is not, the attempt is repeated once a neighbour has gone. */
static bool is_steady(vd_probe *probe, const vd_search *search, vd_indices *parts) {
    const vd_planner *planner = probe->planner;
    if (!vd_probe_need(probe, vd_indices_make_set(planner->context, parts))) return false;
    if (vd_leaves_steady(search, vd_set_of(parts))) return true;
    for (const uint32_t *part = parts->items; part < parts->items + parts->count; part++)
        for (size_t i = 0; i < vd_part_at(planner, *part)->joints.count; i++)
            vd_probe_note_blocker(probe, vd_joint_other(vd_joint_at(planner, *part, i), *part));
    return false;
}

void vd_try_cluster(vd_probe *probe, const vd_attempt *attempt) {
    const vd_ways *ways = &attempt->search->parts[attempt->unit].ways;
    /* A steady one leaves the mainstay behind. Of any other, the smaller side is the one to move. */
    size_t most = attempt->effort == 0 ? SIZE_MAX : probe->planner->groups[attempt->group].members.count / 2;
    closure c = {.probe = probe, .group = attempt->group};
    for (uint32_t i = 0; i < ways->main_count && probe->moves.count == 0; i++)
        if (close_from(&c, attempt->unit, ways->list.items[i], most < LARGEST_CLUSTER ? most : LARGEST_CLUSTER) &&
            count_pieces(probe, &c.members) == 1 &&
            (attempt->effort > 0 || is_steady(probe, attempt->search, &c.members)))
            add_pull(probe, &c.members, ways->list.items[i]);
    closure_free(&c);
}

/* Keeps the split that a closure makes where it is the best so far: both sides in one piece, and few joints cut. */
static void offer_split(const closure *c, vd_way pull) {
    vd_probe *probe = c->probe;
    const vd_planner *planner = probe->planner;
    const vd_indices *all = &planner->groups[c->group].members;
    vd_indices sides[2] = {{0}}; /* The movers first. */
    double cut = 0;
    for (size_t m = 0; m < all->count; m++) {
        uint32_t index = all->items[m];
        bool inside = contains(c, index);
        vd_probe_push(probe, &sides[inside == c->staying], index);
        for (size_t i = 0; inside && i < vd_part_at(planner, index)->joints.count; i++)
            cut += is_outside(c, vd_joint_other(vd_joint_at(planner, index, i), index));
    }
    double merit = -PIECE_COST * (count_pieces(probe, &sides[0]) + count_pieces(probe, &sides[1])) - cut;
    if (probe->status == VDES_OK && (probe->moves.count == 0 || merit > probe->merit)) {
        bool turned = sides[1].count < sides[0].count && add_pull(probe, &sides[1], vd_way_opposite(pull));
        if (turned || add_pull(probe, &sides[0], pull)) probe->merit = merit;
    }
    vd_array_free(planner->context, &sides[0]);
    vd_array_free(planner->context, &sides[1]);
}

/* There is no split only where everything must move with the seed, and everything must stay with it. */
static bool find_split(closure *c, vd_way pull) {
    const vd_planner *planner = c->probe->planner;
    const vd_indices *all = &planner->groups[c->group].members;
    restart(c, pull, true, SIZE_MAX);
    for (size_t i = 0; i < all->count; i++)
        if (is_pinned(planner, all->items[i], pull)) take_in(c, all->items[i]);
    if (c->members.count > 0) return grow(c);
    if (close_from(c, all->items[0], pull, SIZE_MAX)) return true;
    restart(c, pull, true, SIZE_MAX);
    take_in(c, all->items[0]);
    return grow(c);
}

void vd_try_split(vd_probe *probe, const vd_attempt *attempt) {
    closure c = {.probe = probe, .group = attempt->group};
    if (find_split(&c, attempt->way)) offer_split(&c, attempt->way);
    /* Where that falls into pieces, the closure of one of the movers may be a single one. */
    for (uint32_t i = 0; i < SHRINK_SEEDS && probe->moves.count > 0 && probe->merit <= -3 * PIECE_COST; i++) {
        const vd_move *move = &probe->moves.items[0];
        vd_way pull = move->way;
        if (close_from(&c, move->parts.items[i * move->parts.count / SHRINK_SEEDS], pull, move->parts.count))
            offer_split(&c, pull);
    }
    closure_free(&c);
}

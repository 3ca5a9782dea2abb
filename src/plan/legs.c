/* Best-first search over slides and turns that stop where they hit, or where an opening may line up. With one unit it
 * finds slots and bayonets; with a whole group, interlocks, in which any parts may move aside until some can leave. */
#include <string.h>

#include "base/hash.h"
#include "plan/layout.h"
#include "plan/search.h"

enum {
    MOST_MOTIONS = 24,
    MOST_PUSHED = 12,       /* Parts that move as one in an interlock. */
    MOST_MOVES = 48,        /* In one solution. */
    QUESTIONS_PER_WORK = 30 /* A remembered answer costs about this much less than a sweep. */
};

typedef struct effort {
    uint64_t unit_work, group_work;
    uint32_t slide_axes, stop_count, sample_count;
    bool blends; /* Stops within a part's play of each other count as one. */
} effort;

static const effort efforts[2] = {{400, 6000, 4, 6, 0, true}, {6000, 60000, 6, 16, 7, false}};

/* What a move costs on top of one: stopping short, gaining nothing on the layout before, and being mere play. */
#define SHORT_COST 0.3
#define STALE_COST 2.0
#define PLAY_COST 1.5

/* A layout, and the move that led to it. */
typedef struct node {
    uint32_t parent, depth;
    vd_layout layout; /* Filled in when it is visited. */
    vd_part_set movers;
    vd_motion motion;
    double amount, cost;
} node;

typedef struct leg_search {
    vd_probe *probe;
    const vd_attempt *attempt;
    const effort *effort;
    vd_gauge gauge;
    vd_arena arena;
    VD_ARRAY(node) nodes;
    vd_heap queue;
    vd_map visited, offered;
    vd_indices movers;
    uint32_t anchor; /* The largest part. */
} leg_search;

static uint32_t add_motion(vd_motion *motions, uint32_t count, vd_motion motion, double tolerance) {
    for (uint32_t i = 0; i < count; i++)
        if (motions[i].turns == motion.turns && vd_length(vd_cross(motions[i].axis, motion.axis)) < 1e-3 &&
            (!motion.turns || vd_length(vd_reject(vd_sub(motions[i].centre, motion.centre), motion.axis)) < tolerance))
            return count;
    if (count + 2 > MOST_MOTIONS) return count;
    motions[count] = motions[count + 1] = motion;
    motions[count + 1].axis = vd_negate(motion.axis);
    return count + 2;
}

static uint32_t add_turns(const vd_planner *planner, vd_motion *motions, uint32_t count, const vd_line *lines,
                          uint32_t line_count, vd_pose moved) {
    for (uint32_t i = 0; i < line_count && i < 2; i++)
        if (lines[i].round)
            count = add_motion(motions, count,
                               (vd_motion){vd_quat_apply(moved.rotation, lines[i].direction),
                                           vd_pose_apply(moved, lines[i].point), true},
                               2 * planner->tolerance);
    return count;
}

static uint32_t list_motions(const leg_search *s, vd_layout layout, uint32_t unit, vd_motion *motions) {
    const vd_planner *planner = s->probe->planner;
    const vd_search *search = s->attempt->search;
    const vd_ways *ways = &search->parts[unit].ways;
    const vd_plan_part *part = vd_part_at(planner, unit);
    vd_pose start = vd_layout_motion(planner, layout, unit);
    uint32_t count = 0;
    for (size_t i = 0; i < ways->list.count && i < 2 * (size_t)s->effort->slide_axes; i += 2)
        count =
            add_motion(motions, count, (vd_motion){.axis = vd_way_direction(&planner->axes, ways->list.items[i])}, 0);
    /* A pin's own faces say nothing of the slot that it runs in. */
    const vd_plan_part *largest = vd_part_at(planner, s->anchor);
    for (uint32_t i = 0; i < largest->line_count && count < 2 * s->effort->slide_axes; i++) {
        vd_quat turn = vd_part_displacement(largest).rotation;
        count = add_motion(motions, count, (vd_motion){.axis = vd_quat_apply(turn, largest->lines[i].direction)}, 0);
    }
    vd_pose moved = vd_pose_compose(start, vd_part_displacement(part));
    for (size_t i = 0; i < part->joints.count; i++) {
        const vd_joint *joint = vd_joint_at(planner, unit, i);
        if (joint->is_fit && vd_part_at(planner, vd_joint_other(joint, unit))->group == part->group)
            count = add_turns(planner, motions, count, joint->lines, joint->line_count, moved);
    }
    return add_turns(planner, motions, count, part->lines, part->line_count > 0, moved);
}

/* Gathers the unit and what it pushes along. False where they cannot move. */
static bool gather_movers(leg_search *s, vd_layout layout, uint32_t unit, const vd_motion *motion) {
    const vd_planner *planner = s->probe->planner;
    size_t group_size = planner->groups[s->attempt->group].members.count;
    s->movers.count = 0;
    for (uint32_t joining = unit; joining != VD_NONE;) {
        vd_part_set more = vd_unit_set(planner, joining);
        if (s->movers.count > 0 && (s->attempt->unit != VD_NONE || s->movers.count + more.count > MOST_PUSHED))
            return false;
        for (uint32_t i = 0; i < more.count; i++) vd_probe_push(s->probe, &s->movers, more.parts[i]);
        vd_probe_need(s->probe, vd_indices_make_set(planner->context, &s->movers));
        if (s->probe->status != VDES_OK || s->movers.count == group_size) return false;
        joining = vd_gauge_find_pin(&s->gauge, layout, vd_set_of(&s->movers), motion);
    }
    vd_part_set set = vd_set_of(&s->movers);
    return vd_probe_may_move(s->probe, set) && (motion->turns || vd_rules_allow_shift(planner, set, motion->axis));
}

static bool same_set(vd_part_set a, vd_part_set b) {
    return a.count == b.count && memcmp(a.parts, b.parts, a.count * sizeof *a.parts) == 0;
}

/* Adds the moves of a solution, one for each run of the same parts. */
static void add_moves(leg_search *s, const node *const *chain, uint32_t count) {
    vd_probe *probe = s->probe;
    vd_path path = {0};
    for (uint32_t i = 0; i < count && (path.count > 0 || vd_probe_push(probe, &path, vd_pose_identity())); i++) {
        const node *move = chain[i];
        vd_pose start = vd_path_end(&path);
        bool leaves = isinf(move->amount);
        int legs = leaves ? 0 : vd_motion_leg_count(&move->motion, move->amount);
        for (int leg = 1; leg <= legs; leg++)
            vd_probe_push(probe, &path, vd_pose_compose(vd_motion_at(&move->motion, move->amount * leg / legs), start));
        if (!leaves && i + 1 < count && same_set(move->movers, chain[i + 1]->movers)) continue;
        if (leaves && s->attempt->unit != VD_NONE)
            vd_shorten_path(probe, move->movers, &path, move->motion.axis, false);
        vd_probe_add_move(probe, move->movers, path.items + 1, path.count - 1,
                          leaves ? move->motion.axis : vd_vec(0, 0, 0));
        path.count = 0;
    }
    vd_array_free(probe->planner->context, &path);
}

/* The search trusts remembered answers for poses that are nearly the same, so a solution is swept once more. */
static void accept(leg_search *s, const node *last) {
    const node *chain[MOST_MOVES];
    for (const node *move = last; move->depth > 0; move = &s->nodes.items[move->parent]) {
        if (!vd_gauge_confirm(&s->gauge, s->nodes.items[move->parent].layout, move->movers, &move->motion,
                              move->amount))
            return;
        chain[move->depth - 1] = move;
    }
    add_moves(s, chain, last->depth);
}

static void find_stops(leg_search *s, vd_layout layout, const node *move, double least, vd_levels *stops) {
    const vd_planner *planner = s->probe->planner;
    const vd_motion *motion = &move->motion;
    double slack = least *
                   vd_min(planner->tolerance /
                              vd_least_amount(planner, move->movers.parts[0], &(vd_motion){0}, vd_pose_identity()),
                          1) /
                   2;
    vd_levels levels[2] = {0};
    for (uint32_t m = 0; m < move->movers.count; m++) {
        uint32_t mover = move->movers.parts[m];
        vd_gauge_list_near(&s->gauge, layout, move->movers, mover, motion, move->amount);
        for (size_t i = 0; i <= s->gauge.near.count; i++) {
            uint32_t index = i < s->gauge.near.count ? s->gauge.near.items[i] : mover;
            const vd_plan_part *part = vd_part_at(planner, index);
            vd_pose pose = vd_pose_compose(vd_layout_motion(planner, layout, index), part->pose);
            vd_levels_add_part(&levels[index != mover], part, pose, motion, slack);
            s->gauge.questions += part->mesh->info.face_count / 16;
        }
    }
    vd_find_stops(&levels[0], &levels[1], motion, move->amount, s->effort->blends ? least : slack, stops);
}

static void offer(leg_search *s, node move, double amount, double extra_cost, double least) {
    move.amount = amount;
    move.cost += extra_cost + (amount < 4 * least ? PLAY_COST : 0);
    if (vd_probe_push(s->probe, &s->nodes, move))
        vd_probe_need(s->probe,
                      vd_heap_push(s->probe->planner->context, &s->queue, move.cost, (uint32_t)s->nodes.count - 1));
}

/* Offers the stops of a move whose amount is its reach. */
static void offer_stops(leg_search *s, vd_layout layout, node move, double least) {
    vd_levels stops;
    find_stops(s, layout, &move, least, &stops);
    bool hits = !move.motion.turns || move.amount < VD_PI;
    if (hits) offer(s, move, move.amount, 0, least);
    for (uint32_t i = 0; i < stops.count && i < s->effort->stop_count; i++)
        offer(s, move, stops.items[i].at, SHORT_COST * (1 + 0.1 * i), least);
    /* A part that spins freely and has no heading is round, and gains nothing by turning. */
    for (uint32_t i = 1; (hits || stops.count > 0) && i <= s->effort->sample_count; i++)
        offer(s, move, move.amount * i / (s->effort->sample_count + 1), 3 * SHORT_COST, least);
}

/* Whether the same move went as far in the layout before, so that the last move has not made it possible. */
static bool is_stale(leg_search *s, const node *from, const node *move, double least) {
    if (from->depth == 0) return false;
    vd_layout before = s->nodes.items[from->parent].layout;
    return vd_gauge_find_pin(&s->gauge, before, move->movers, &move->motion) == VD_NONE &&
           vd_gauge_reach(&s->gauge, before, move->movers, &move->motion) > move->amount - least;
}

/* Each of the parts that move as one leads to the same move, which is offered once. */
static bool is_new_move(leg_search *s, uint32_t at, vd_part_set set, const vd_motion *motion) {
    uint64_t key =
        vd_hash_combine(vd_hash_bytes(set.parts, set.count * sizeof *set.parts), 2 * (uint64_t)at + motion->turns);
    for (int axis = 0; axis < 3; axis++)
        key = vd_hash_combine(key, (uint64_t)llround(1e3 * vd_component(motion->axis, axis)));
    if (set.count > 1 && vd_map_get(&s->offered, key) != VD_NONE) return false;
    return set.count == 1 || vd_probe_need(s->probe, vd_map_put(s->probe->planner->context, &s->offered, key, 1));
}

static void try_motion(leg_search *s, uint32_t at, uint32_t unit, const vd_motion *motion) {
    const vd_planner *planner = s->probe->planner;
    node from = s->nodes.items[at];
    if (!gather_movers(s, from.layout, unit, motion)) return;
    vd_part_set set = vd_set_of(&s->movers);
    /* The other stops along the last move's own line were offered with it. */
    bool repeats = from.depth > 0 && same_set(set, from.movers) && motion->turns == from.motion.turns &&
                   vd_length(vd_cross(motion->axis, from.motion.axis)) < 1e-6;
    if (repeats || !is_new_move(s, at, set, motion)) return;
    uint32_t *kept = VD_ARENA_NEW(&s->arena, uint32_t, set.count);
    if (!vd_probe_need(s->probe, kept != NULL)) return;
    set.parts = memcpy(kept, set.parts, set.count * sizeof *kept);

    node move = {at, from.depth + 1, {0}, set, *motion, vd_gauge_reach(&s->gauge, from.layout, set, motion), from.cost};
    if (isinf(move.amount)) {
        accept(s, &move);
        return;
    }
    double least = vd_least_amount(planner, unit, motion, vd_layout_motion(planner, from.layout, unit));
    if (move.amount < least / 4 || move.depth + 1 >= MOST_MOVES) return;
    move.cost += 1 + 0.05 * set.count + (vd_set_contains(set, s->anchor) ? 0.5 : 0) +
                 (is_stale(s, &from, &move, least) ? STALE_COST : 0);
    offer_stops(s, from.layout, move, least);
}

static bool lay_out(leg_search *s, node *n) {
    vd_layout before = s->nodes.items[n->parent].layout;
    vd_shifted *shifted = VD_ARENA_NEW(&s->arena, vd_shifted, before.count + n->movers.count);
    if (!vd_probe_need(s->probe, shifted != NULL)) return false;
    n->layout = (vd_layout){shifted, 0};
    for (uint32_t i = 0; i < before.count; i++)
        if (!vd_set_contains(n->movers, before.shifted[i].part)) shifted[n->layout.count++] = before.shifted[i];
    vd_pose motion = vd_motion_at(&n->motion, n->amount);
    for (const uint32_t *part = n->movers.parts; part < n->movers.parts + n->movers.count; part++)
        shifted[n->layout.count++] =
            (vd_shifted){*part, vd_pose_compose(motion, vd_layout_motion(s->probe->planner, before, *part))};
    return true;
}

static bool goes_on(const leg_search *s) {
    uint64_t budget = s->attempt->unit == VD_NONE ? s->effort->group_work : s->effort->unit_work;
    return s->probe->moves.count == 0 && s->probe->work + s->gauge.questions / QUESTIONS_PER_WORK < budget &&
           vd_probe_goes_on(s->probe);
}

static void visit(leg_search *s, uint32_t at) {
    const vd_planner *planner = s->probe->planner;
    if (at > 0 && !lay_out(s, &s->nodes.items[at])) return;
    vd_layout layout = s->nodes.items[at].layout;
    uint64_t hash = vd_layout_hash(&s->gauge, layout, s->anchor);
    if (vd_map_get(&s->visited, hash) != VD_NONE) return;
    vd_probe_need(s->probe, vd_map_put(planner->context, &s->visited, hash, 1));

    vd_part_set units = s->attempt->unit == VD_NONE ? vd_set_of(&planner->groups[s->attempt->group].members)
                                                    : (vd_part_set){&s->attempt->unit, 1};
    for (uint32_t u = 0; u <= units.count; u++) {
        /* The largest part is the last that a person would move. */
        uint32_t unit = u < units.count ? units.parts[u] : s->anchor;
        bool is_skipped = u < units.count ? unit == s->anchor && units.count > 1 : units.count == 1;
        if (is_skipped || vd_part_at(planner, unit)->unit != unit) continue;
        vd_motion motions[MOST_MOTIONS];
        uint32_t count = list_motions(s, layout, unit, motions);
        for (uint32_t i = 0; i < count && goes_on(s); i++) try_motion(s, at, unit, &motions[i]);
    }
}

void vd_try_legs(vd_probe *probe, const vd_attempt *attempt) {
    const vd_planner *planner = probe->planner;
    leg_search s = {.probe = probe,
                    .attempt = attempt,
                    .effort = &efforts[attempt->effort],
                    .gauge = {.probe = probe, .group = attempt->group},
                    .arena = {.context = planner->context},
                    .anchor = vd_group_largest(planner, attempt->group)};
    if (vd_probe_push(probe, &s.nodes, (node){0})) visit(&s, 0);
    while (s.queue.count > 0 && goes_on(&s)) visit(&s, vd_heap_pop(&s.queue));
    vd_gauge_free(&s.gauge);
    vd_arena_free(&s.arena);
    vd_array_free(planner->context, &s.nodes);
    vd_array_free(planner->context, &s.queue);
    vd_array_free(planner->context, &s.movers);
    vd_map_free(planner->context, &s.visited);
    vd_map_free(planner->context, &s.offered);
}

/* Unscrews a unit along a modelled thread until a straight pull is free. */
#include "plan/orbits.h"
#include "plan/search.h"

enum {
    LEGS_PER_TURN = 3,
    MOST_TURNS = 400,
    MOST_CARRIED = 8 /* Parts that may turn with the unit, such as a captive washer. */
};

/* A thread is tried for this share of a turn before the work of thinning it is spent. */
#define TRIAL_TURN 0.02

/* One way out along a thread between two parts. The helix's axis gives the sense of the turn. */
typedef struct thread {
    uint32_t part, mate;
    vd_helix helix;
    double travel;
} thread;

/* Returns the part that stops a set, or VD_NONE after adding the move. */
static uint32_t unscrew(vd_probe *probe, vd_part_set set, const thread *t) {
    vd_screw turn = {t->helix.centre, t->helix.axis, 2 * VD_PI, vd_scale(t->helix.axis, t->helix.lead)};
    vd_vec3 exit = vd_normalize(turn.shift);
    if (!vd_rules_allow_shift(probe->planner, set, exit)) return set.parts[0];
    vd_pose from = vd_pose_identity();
    uint32_t blocker = vd_find_leg_blocker(probe, set, from, vd_screw_at(&turn, TRIAL_TURN), NULL);
    if (blocker != VD_NONE) return blocker;

    vd_thinned_pair thinned;
    bool is_thinned = vd_thin_pair(probe, t->part, t->mate, &t->helix, &thinned);
    int leg_count = LEGS_PER_TURN * (int)vd_min(t->travel / fabs(t->helix.lead) + 2, MOST_TURNS);
    vd_path path = {0};
    for (int leg = 1; leg <= leg_count; leg++) {
        vd_pose to = vd_screw_at(&turn, (double)leg / LEGS_PER_TURN);
        probe->thinned = is_thinned ? &thinned : NULL;
        blocker = vd_find_leg_blocker(probe, set, from, to, NULL);
        probe->thinned = NULL;
        if (blocker != VD_NONE) break;
        blocker = vd_probe_push(probe, &path, to) ? vd_find_exit_blocker(probe, set, to, exit) : set.parts[0];
        if (blocker == VD_NONE) {
            vd_probe_add_move(probe, set, path.items, path.count, exit);
            break;
        }
        from = to;
    }
    vd_thinned_pair_free(&thinned);
    vd_array_free(probe->planner->context, &path);
    return blocker;
}

/* Like unscrew, but what stops the set, other than its mating part, joins it. */
static void unscrew_with_others(vd_probe *probe, vd_part_set unit, const thread *t) {
    const vd_planner *planner = probe->planner;
    vd_indices parts = {0};
    for (uint32_t joining = unit.parts[0]; parts.count < unit.count + MOST_CARRIED;) {
        vd_part_set more = vd_unit_set(planner, joining);
        for (uint32_t i = 0; i < more.count; i++) vd_probe_push(probe, &parts, more.parts[i]);
        if (!vd_probe_need(probe, vd_indices_make_set(planner->context, &parts)) || probe->status != VDES_OK) break;
        vd_part_set set = vd_set_of(&parts);
        if (vd_set_contains(set, t->mate) || !vd_probe_may_move(probe, set)) break;
        joining = unscrew(probe, set, t);
        if (joining == VD_NONE || vd_set_contains(set, joining)) break;
    }
    vd_array_free(planner->context, &parts);
}

/* How far a part must travel along a direction to be past another. */
static double travel_past(const vd_planner *planner, uint32_t part, uint32_t other, vd_vec3 direction) {
    return vd_part_reach(vd_part_at(planner, other), vd_pose_identity(), direction) +
           vd_part_reach(vd_part_at(planner, part), vd_pose_identity(), vd_negate(direction));
}

static void try_joint(vd_probe *probe, const vd_attempt *attempt, uint32_t part, const vd_joint *joint) {
    const vd_planner *planner = probe->planner;
    vd_part_set set = vd_unit_set(planner, attempt->unit);
    uint32_t mate = vd_joint_other(joint, part);
    vd_helix guesses[VD_HELIX_GUESSES];
    uint32_t count = vd_find_helices(probe, joint, guesses);
    for (const vd_helix *helix = guesses; helix < guesses + count; helix++) {
        vd_vec3 advance = vd_scale(helix->axis, copysign(1, helix->lead));
        double travels[2] = {travel_past(planner, part, mate, advance),
                             travel_past(planner, part, mate, vd_negate(advance))};
        for (int i = 0; i < 2 && probe->moves.count == 0; i++) {
            int side = travels[1] < travels[0] ? 1 - i : i;
            thread t = {part, mate, {vd_scale(helix->axis, side ? -1 : 1), helix->centre, helix->lead}, travels[side]};
            if (attempt->effort == 0)
                unscrew(probe, set, &t);
            else
                unscrew_with_others(probe, set, &t);
        }
    }
}

void vd_try_thread(vd_probe *probe, const vd_attempt *attempt) {
    const vd_planner *planner = probe->planner;
    vd_part_set set = vd_unit_set(planner, attempt->unit);
    if (!vd_probe_may_move(probe, set)) return;
    for (const uint32_t *index = set.parts; index < set.parts + set.count; index++) {
        const vd_plan_part *part = vd_part_at(planner, *index);
        for (size_t i = 0; i < part->joints.count && probe->moves.count == 0; i++) {
            const vd_joint *joint = vd_joint_at(planner, *index, i);
            const vd_plan_part *mate = vd_part_at(planner, vd_joint_other(joint, *index));
            if (joint->facet_count < VD_THREAD_FACETS || mate->group != part->group || mate->unit == part->unit)
                continue;
            /* At first only the lighter of the two turns. */
            if (attempt->effort == 0 &&
                attempt->search->parts[mate->unit].rank < attempt->search->parts[part->unit].rank)
                continue;
            try_joint(probe, attempt, *index, joint);
        }
    }
}

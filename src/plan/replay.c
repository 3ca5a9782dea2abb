/* Replays given steps and finds their faults. The steps are walked in order, and their sweeps then run in parallel. */
#include "base/number.h"
#include "base/sort.h"
#include "base/text.h"
#include "plan/result.h"

enum {
    SWEEPS_PER_TASK = 8
};

/* A sweep that is blocked proves only nine tenths of its allowance, and a fault must be certain. */
#define LENIENCY (1.0 / 9)

/* One leg of one pair. */
typedef struct sweep {
    uint32_t step, mover, other;
    vd_pose from, to, other_pose;
    vdes_impact impact;
} sweep;

typedef struct replay {
    vd_planner *planner;
    vdes_plan *plan;
    uint32_t *places; /* For each part of the stored plan, its index in the new one; NULL without a stored plan. */
    VD_ARRAY(sweep) sweeps;
    vd_indices near;
    vd_probe probe;
} replay;

static const char *name_of(const replay *r, uint32_t part) {
    return r->plan->names.items[part];
}

/* Takes the message from `text`, which it frees. */
static void add_fault(replay *r, vdes_plan_fault fault, vd_text *text) {
    fault.struct_size = sizeof fault;
    fault.message = text->failed ? NULL : vd_arena_text(&r->plan->arena, text->data, text->size);
    vd_text_free(text);
    if (vd_probe_need(&r->probe, fault.message != NULL)) vd_probe_push(&r->probe, &r->plan->faults, fault);
}

/* A fault of a step, in the words "PART what OTHER". */
static void add_plain_fault(replay *r, int32_t kind, uint32_t step, uint32_t part, const char *what, uint32_t other) {
    vd_text text = {.context = r->planner->context};
    vd_text_format(&text, "%s %s%s", name_of(r, part), what, other == VD_NONE ? "" : name_of(r, other));
    add_fault(r, (vdes_plan_fault){.kind = kind, .step = step, .part = part, .other = other}, &text);
}

static void add_collision(replay *r, const sweep *s) {
    const vd_planner *planner = r->planner;
    bool is_tool = s->mover >= planner->part_count;
    uint32_t part = is_tool ? vd_part_at(planner, s->mover)->unit : s->mover;
    const vd_joint *joint = vd_joint_between(planner, s->mover, s->other);
    const char *verb = "runs into";
    if (joint && joint->allowance > 0) verb = "goes deeper than its waiver into";
    if (joint && joint->allowance == 0 && joint->depth > planner->tolerance) verb = "clashes, without a waiver, with";
    const double *p = s->impact.point;
    vd_text text = {.context = planner->context};
    vd_text_format(&text, "%s%s %s %s at (%s, %s, %s)", is_tool ? "the tool of " : "", name_of(r, part), verb,
                   name_of(r, s->other), vd_number_short(p[0]).text, vd_number_short(p[1]).text,
                   vd_number_short(p[2]).text);
    add_fault(r, (vdes_plan_fault){0, VDES_FAULT_COLLISION, s->step, part, s->other, 0, {p[0], p[1], p[2]}, NULL},
              &text);
}

static void list_sweeps(replay *r, uint32_t step, const vd_move *move) {
    const vd_planner *planner = r->planner;
    vd_part_set set = vd_set_of(&move->parts);
    const vd_box_tree *tree = &planner->groups[vd_part_at(planner, set.parts[0])->group].tree;
    for (uint32_t at = 0, mover; (mover = vd_next_mover(planner, set, &at)) != VD_NONE;)
        for (const vd_pose *from = move->path.items; from + 1 < move->path.items + move->path.count; from++) {
            const vd_plan_part *part = vd_part_at(planner, mover);
            vd_corridor corridor = vd_leg_corridor(part, from[0], from[1]);
            r->near.count = 0;
            vd_corridor_list(&r->probe, tree, &corridor, &r->near);
            for (size_t i = 0; i < r->near.count; i++) {
                sweep s = {step,
                           mover,
                           r->near.items[i],
                           vd_pose_compose(from[0], part->pose),
                           vd_pose_compose(from[1], part->pose),
                           vd_part_at(planner, r->near.items[i])->pose,
                           {0}};
                if (!vd_set_contains(set, s.other)) vd_probe_push(&r->probe, &r->sweeps, s);
            }
        }
}

static void check_rules(replay *r, uint32_t step, const vd_move *move) {
    vd_part_set set = vd_set_of(&move->parts);
    uint32_t objector = vd_rules_find_objector(r->planner, set);
    if (objector != VD_NONE && vd_set_contains(set, objector))
        add_plain_fault(r, VDES_FAULT_RULE, step, objector, "is the base, but moves", VD_NONE);
    else if (objector != VD_NONE)
        add_plain_fault(r, VDES_FAULT_RULE, step, set.parts[0], "may not move away from ", objector);
    for (size_t i = 1; i < move->path.count; i++) {
        if (vd_rules_allow_leg(r->planner, set, move->path.items[i - 1], move->path.items[i])) continue;
        add_plain_fault(r, VDES_FAULT_RULE, step, set.parts[0], "moves in a forbidden direction", VD_NONE);
        break;
    }
}

static bool ends_clear(vd_planner *planner, const vd_move *move) {
    const vd_pose *last = &move->path.items[move->path.count - 1];
    vd_vec3 lines[4] = {vd_normalize(vd_leg_screw(last[-1], last[0]).shift), vd_axis(0), vd_axis(1), vd_axis(2)};
    /* The quick bounds settle nearly every step. */
    for (int i = 0; i < 16; i++) {
        vd_vec3 across = vd_scale(lines[i / 2 % 4], i % 2 ? -1 : 1);
        if (vd_length_squared(across) == 0) continue;
        double shortfall =
            i < 8 ? vd_move_shortfall_bound(planner, move, across) : vd_move_shortfall(planner, move, across);
        if (shortfall <= planner->tolerance) return true;
    }
    return false;
}

/* Takes the move over. */
static void apply(replay *r, uint32_t step, vd_move *move) {
    vd_planner *planner = r->planner;
    check_rules(r, step, move);
    list_sweeps(r, step, move);
    if (!vd_probe_need(&r->probe, vd_result_add_move(planner, move, r->plan))) return;
    if (!move->stays && !ends_clear(planner, move))
        add_plain_fault(r, VDES_FAULT_NOT_CLEAR, step, move->parts.items[0], "does not end clear of the rest", VD_NONE);
    if (vd_probe_push(&r->probe, &planner->moves, *move)) *move = (vd_move){0};
}

static void replay_step(replay *r, uint32_t index, const vdes_plan_step *step) {
    vd_planner *planner = r->planner;
    vd_move move = {.way = VD_NONE, .stays = step->flags & VDES_STEP_STAYS};
    vd_indices named = {0};
    for (uint32_t i = 0; i < step->part_count; i++) {
        uint32_t part = r->places ? r->places[step->parts[i]] : step->parts[i];
        vd_probe_push(&r->probe, &named, part);
        if (part < planner->part_count)
            vd_probe_push(&r->probe, &move.parts, part);
        else
            add_plain_fault(r, VDES_FAULT_MISSING, index, part, "is no longer there", VD_NONE);
    }
    for (uint32_t i = 0; i < step->pose_count; i++)
        vd_probe_push(&r->probe, &move.path, i ? vd_pose_load(&step->path[i]) : vd_pose_identity());
    vd_probe_need(&r->probe, vd_indices_make_set(planner->context, &move.parts));

    if (r->probe.status == VDES_OK && vd_set_is_separable(planner, vd_set_of(&move.parts))) {
        apply(r, index, &move);
    } else if (r->probe.status == VDES_OK) {
        if (move.parts.count > 0 && named.count > 0)
            add_plain_fault(r, VDES_FAULT_GROUP, index, named.items[0],
                            "and the step's other parts are not some, and only some, of one group", VD_NONE);
        vdes_plan_step idle = {.flags = step->flags,
                               .part_count = step->part_count,
                               .pose_count = step->pose_count,
                               .parts = named.items,
                               .path = step->path};
        vd_probe_need(&r->probe, vd_plan_add_step(r->plan, &idle, vd_vec(0, 0, 0), VD_NONE));
    }
    vd_array_free(planner->context, &named);
    vd_move_free(planner->context, &move);
}

static bool match_parts(replay *r, const vdes_plan *stored) {
    vd_planner *planner = r->planner;
    r->places = VD_NEW(planner->context, uint32_t, stored->names.count);
    for (uint32_t i = 0; r->places && i < stored->names.count; i++) {
        r->places[i] = vd_planner_match(planner, stored, i);
        if (r->places[i] != VD_NONE) continue;
        r->places[i] = (uint32_t)r->plan->names.count;
        if (!vd_plan_add_name(r->plan, stored->names.items[i])) return false;
    }
    return r->places != NULL;
}

/* Keeps only the waivers of a stored plan, none deeper than it was. */
static bool limit_waivers(const replay *r, const vdes_plan *stored) {
    vd_planner *planner = r->planner;
    double *allowances = VD_NEW(planner->context, double, planner->joints.count);
    bool fine = allowances != NULL;
    for (size_t i = 0; fine && i < stored->waivers.count; i++) {
        const vdes_plan_waiver *waiver = &stored->waivers.items[i];
        const vd_joint *joint = vd_joint_between(planner, r->places[waiver->a], r->places[waiver->b]);
        if (!joint || joint->allowance == 0) continue;
        double share = waiver->depth > 0 ? vd_min(waiver->depth / joint->depth, 1) : 1;
        allowances[joint - planner->joints.items] = vd_max(share * joint->allowance, planner->allowance);
    }
    for (size_t i = 0; fine && i < planner->joints.count; i++) planner->joints.items[i].allowance = allowances[i];
    vd_free(planner->context, allowances);
    return fine;
}

static void run_sweeps(vd_probe *probe, void *data, size_t index) {
    replay *r = data;
    probe->leniency = LENIENCY;
    vd_monitor_report(&r->planner->monitor, "verifying", (double)(index * SWEEPS_PER_TASK) / (double)r->sweeps.count);
    for (size_t i = index * SWEEPS_PER_TASK; i < r->sweeps.count && i < (index + 1) * SWEEPS_PER_TASK; i++) {
        sweep *s = &r->sweeps.items[i];
        vd_sweep_pair(probe, s->mover, s->from, s->to, s->other, s->other_pose, false, &s->impact);
    }
}

static bool earlier_before(const void *a, const void *b, void *user) {
    (void)user;
    return ((const vdes_plan_fault *)a)->step < ((const vdes_plan_fault *)b)->step;
}

static vdes_status find_collisions(replay *r, vdes_error *error) {
    vdes_context *context = r->planner->context;
    size_t count = (r->sweeps.count + SWEEPS_PER_TASK - 1) / SWEEPS_PER_TASK;
    vd_probe *probes = VD_NEW(context, vd_probe, count);
    vdes_status status =
        probes ? vd_probes_run(r->planner, probes, count, run_sweeps, r, error) : vd_fail_memory(error);
    vd_probes_free(r->planner, probes, count);
    VD_TRY(status);
    vd_map last_step = {0}; /* Of each pair's faults, so that its later legs add none. */
    for (size_t i = 0; i < r->sweeps.count; i++) {
        const sweep *s = &r->sweeps.items[i];
        uint64_t pair = vd_pair_key(s->mover, s->other);
        if (!s->impact.blocked || vd_map_get(&last_step, pair) == s->step) continue;
        vd_probe_need(&r->probe, vd_map_put(context, &last_step, pair, s->step));
        add_collision(r, s);
    }
    vd_map_free(context, &last_step);
    vd_probe_need(&r->probe, vd_sort(context, r->plan->faults.items, r->plan->faults.count, sizeof(vdes_plan_fault),
                                     earlier_before, NULL));
    return VDES_OK;
}

vdes_status vd_replay_steps(vd_planner *planner, const vdes_plan_step *steps, size_t count, const vdes_plan *stored,
                            bool strict, vdes_plan *plan, vdes_error *error) {
    replay r = {.planner = planner, .plan = plan, .probe = {.planner = planner}};
    vd_probe_need(&r.probe, !stored || (match_parts(&r, stored) && (!strict || limit_waivers(&r, stored))));
    for (uint32_t i = 0; i < count && r.probe.status == VDES_OK; i++) replay_step(&r, i, &steps[i]);
    planner->given_count = planner->moves.count;
    vdes_status status = r.probe.status == VDES_OK ? find_collisions(&r, error) : VDES_OK;
    if (r.probe.status != VDES_OK) status = vd_fail_memory(error);
    vd_free(planner->context, r.places);
    vd_array_free(planner->context, &r.sweeps);
    vd_array_free(planner->context, &r.near);
    return status;
}

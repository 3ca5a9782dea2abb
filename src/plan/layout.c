#include "plan/layout.h"

#include "base/hash.h"

/* A move is at least this share of the part's size, and this many tolerances. */
#define LEAST_SHARE 0.01
#define LEAST_TOLERANCES 4.0

/* Poses are told apart down to this share of the tolerance. */
#define GRAIN 0.25

/* One mover of a set, with the part that may be in its way. */
typedef struct pairing {
    uint32_t a, b;
    vd_pose start_a, start_b;
    const vd_motion *motion;
} pairing;

void vd_gauge_free(vd_gauge *gauge) {
    vdes_context *context = gauge->probe->planner->context;
    vd_map_free(context, &gauge->known);
    vd_array_free(context, &gauge->reaches);
    vd_array_free(context, &gauge->near);
}

static const vd_shifted *find_shifted(vd_layout layout, uint32_t part) {
    for (uint32_t i = 0; i < layout.count; i++)
        if (layout.shifted[i].part == part) return &layout.shifted[i];
    return NULL;
}

vd_pose vd_layout_motion(const vd_planner *planner, vd_layout layout, uint32_t part) {
    const vd_shifted *shifted =
        find_shifted(layout, part < planner->part_count ? part : vd_part_at(planner, part)->unit);
    return shifted ? shifted->motion : vd_pose_identity();
}

static uint64_t hash_vector(uint64_t hash, vd_vec3 v, double grain) {
    for (int axis = 0; axis < 3; axis++)
        hash = vd_hash_combine(hash, (uint64_t)llround(vd_clamp(vd_component(v, axis) / grain, -1e18, 1e18)));
    return hash;
}

static uint64_t hash_motion(const vd_planner *planner, uint32_t index, vd_pose motion) {
    const vd_plan_part *part = vd_part_at(planner, index);
    vd_vec3 centre = vd_box_centre(part->box);
    double grain = GRAIN * planner->tolerance;
    uint64_t hash = hash_vector(index, vd_sub(vd_pose_apply(motion, centre), centre), grain);
    return vd_hash_mix(hash_vector(hash, vd_quat_to_rotation_vector(motion.rotation), grain / part->size));
}

uint64_t vd_layout_hash(const vd_gauge *gauge, vd_layout layout, uint32_t anchor) {
    const vd_planner *planner = gauge->probe->planner;
    const vd_indices *members = &planner->groups[gauge->group].members;
    bool anchor_moved = find_shifted(layout, anchor) != NULL;
    vd_pose back = vd_pose_invert(vd_layout_motion(planner, layout, anchor));
    uint64_t hash = 0;
    for (size_t i = 0; i < (anchor_moved ? members->count : layout.count); i++) {
        uint32_t part = anchor_moved ? members->items[i] : layout.shifted[i].part;
        hash += hash_motion(planner, part, vd_pose_compose(back, vd_layout_motion(planner, layout, part))) -
                hash_motion(planner, part, vd_pose_identity());
    }
    return hash;
}

double vd_least_amount(const vd_planner *planner, uint32_t part, const vd_motion *motion, vd_pose start) {
    const vd_plan_part *moving = vd_part_at(planner, part);
    double length = vd_max(LEAST_SHARE * moving->size, LEAST_TOLERANCES * planner->tolerance);
    if (!motion->turns) return length;
    vd_vec3 offset = vd_sub(vd_pose_apply(start, vd_box_centre(moving->box)), motion->centre);
    return vd_min(2 * length / (vd_length(vd_reject(offset, motion->axis)) + moving->size / 2), 0.5);
}

static vd_corridor corridor_of(const vd_plan_part *part, vd_pose start, const vd_motion *motion, double amount) {
    if (motion->turns) {
        vd_pose middle = vd_pose_compose(vd_motion_at(motion, amount / 2), start);
        vd_pose end = vd_pose_compose(vd_motion_at(motion, amount), start);
        vd_box box = vd_box_union(vd_leg_corridor(part, start, middle).box, vd_leg_corridor(part, middle, end).box);
        return (vd_corridor){.box = box};
    }
    return (vd_corridor){vd_moved_box(part, start), motion->axis, amount};
}

void vd_gauge_list_near(vd_gauge *gauge, vd_layout layout, vd_part_set set, uint32_t mover, const vd_motion *motion,
                        double amount) {
    const vd_planner *planner = gauge->probe->planner;
    vd_corridor corridor =
        corridor_of(vd_part_at(planner, mover), vd_layout_motion(planner, layout, mover), motion, amount);
    vd_indices *near = &gauge->near;
    near->count = 0;
    vd_corridor_list(gauge->probe, &planner->groups[gauge->group].tree, &corridor, near);
    size_t kept = 0;
    for (size_t i = 0; i < near->count; i++)
        if (!vd_set_contains(set, near->items[i]) && !find_shifted(layout, near->items[i]))
            near->items[kept++] = near->items[i];
    near->count = kept;
    for (uint32_t i = 0; i < layout.count; i++) {
        const vd_shifted *other = &layout.shifted[i];
        double span[2];
        if (!vd_set_contains(set, other->part) &&
            vd_corridor_meets(planner, &corridor, vd_moved_box(vd_part_at(planner, other->part), other->motion), span))
            vd_probe_push(gauge->probe, near, other->part);
    }
    gauge->questions += near->count + 1;
}

/* Returns the amount at which the pair is stopped, or HUGE_VAL. */
static double sweep(const vd_gauge *gauge, const pairing *pair, double amount, bool first) {
    const vd_planner *planner = gauge->probe->planner;
    const vd_plan_part *a = vd_part_at(planner, pair->a);
    const vd_plan_part *b = vd_part_at(planner, pair->b);
    if (isinf(amount)) {
        vd_corridor corridor = corridor_of(a, pair->start_a, pair->motion, amount);
        double span[2];
        if (!vd_corridor_meets(planner, &corridor, vd_moved_box(b, pair->start_b), span)) return HUGE_VAL;
        amount = span[1];
    }
    vd_pose start = vd_pose_compose(pair->start_a, a->pose);
    int legs = vd_motion_leg_count(pair->motion, amount);
    for (int leg = 0; leg < legs; leg++) {
        vdes_impact impact;
        if (!vd_sweep_pair(gauge->probe, pair->a,
                           vd_pose_compose(vd_motion_at(pair->motion, amount * leg / legs), start),
                           vd_pose_compose(vd_motion_at(pair->motion, amount * (leg + 1) / legs), start), pair->b,
                           vd_pose_compose(pair->start_b, b->pose), first, &impact))
            continue;
        vd_probe_note_blocker(gauge->probe, pair->b);
        return amount * (leg + impact.fraction) / legs;
    }
    return HUGE_VAL;
}

static double recall_or_sweep(vd_gauge *gauge, const pairing *pair, double amount, bool first) {
    const vd_planner *planner = gauge->probe->planner;
    vd_pose back = vd_pose_invert(pair->start_b);
    double grain = GRAIN * planner->tolerance;
    uint64_t key = hash_motion(planner, pair->a, vd_pose_compose(back, pair->start_a));
    key = vd_hash_combine(key, (uint64_t)pair->b << 2 | (uint64_t)first << 1 | pair->motion->turns);
    key =
        hash_vector(key, vd_quat_apply(back.rotation, pair->motion->axis), grain / vd_part_at(planner, pair->a)->size);
    if (pair->motion->turns) key = hash_vector(key, vd_pose_apply(back, pair->motion->centre), grain);
    uint32_t known = vd_map_get(&gauge->known, key);
    if (known != VD_NONE) return gauge->reaches.items[known];
    double reach = sweep(gauge, pair, amount, first);
    if (vd_probe_push(gauge->probe, &gauge->reaches, reach))
        vd_probe_need(gauge->probe,
                      vd_map_put(planner->context, &gauge->known, key, (uint32_t)gauge->reaches.count - 1));
    return reach;
}

static pairing pair_up(const vd_gauge *gauge, vd_layout layout, uint32_t a, uint32_t b, const vd_motion *motion) {
    const vd_planner *planner = gauge->probe->planner;
    return (pairing){a, b, vd_layout_motion(planner, layout, a), vd_layout_motion(planner, layout, b), motion};
}

uint32_t vd_gauge_find_pin(vd_gauge *gauge, vd_layout layout, vd_part_set set, const vd_motion *motion) {
    const vd_planner *planner = gauge->probe->planner;
    for (uint32_t at = 0, mover; (mover = vd_next_mover(planner, set, &at)) != VD_NONE;) {
        double least = vd_least_amount(planner, mover, motion, vd_layout_motion(planner, layout, mover));
        vd_gauge_list_near(gauge, layout, set, mover, motion, least);
        for (int resisting = 1; resisting >= 0; resisting--)
            for (size_t i = 0; i < gauge->near.count; i++) {
                uint32_t other = gauge->near.items[i];
                const vd_joint *joint = vd_joint_between(planner, mover, other);
                if ((joint && !motion->turns && vd_joint_resists(joint, mover, motion->axis)) != resisting) continue;
                pairing pair = pair_up(gauge, layout, mover, other, motion);
                double amount = vd_min(least, vd_least_amount(planner, other, motion, pair.start_b));
                if (!isinf(recall_or_sweep(gauge, &pair, amount, false))) return other;
            }
    }
    return VD_NONE;
}

static double least_reach(vd_gauge *gauge, vd_layout layout, vd_part_set set, const vd_motion *motion, double amount,
                          bool exact) {
    double reach = HUGE_VAL;
    for (uint32_t at = 0, mover; (mover = vd_next_mover(gauge->probe->planner, set, &at)) != VD_NONE;) {
        vd_gauge_list_near(gauge, layout, set, mover, motion, vd_min(amount, reach));
        for (size_t i = 0; i < gauge->near.count; i++) {
            pairing pair = pair_up(gauge, layout, mover, gauge->near.items[i], motion);
            reach =
                vd_min(reach, exact ? sweep(gauge, &pair, amount, false) : recall_or_sweep(gauge, &pair, amount, true));
        }
    }
    return gauge->probe->status == VDES_OK ? reach : 0;
}

double vd_gauge_reach(vd_gauge *gauge, vd_layout layout, vd_part_set set, const vd_motion *motion) {
    double most = motion->turns ? VD_PI : HUGE_VAL;
    return vd_min(least_reach(gauge, layout, set, motion, most, false), most);
}

bool vd_gauge_confirm(vd_gauge *gauge, vd_layout layout, vd_part_set set, const vd_motion *motion, double amount) {
    return isinf(least_reach(gauge, layout, set, motion, amount, true));
}

/* What in a group is in the way of a set of its parts. A sweep that is blocked ends early and one that slides along a
 * face is the dearest, so the likeliest blockers are asked first. */
#include "plan/probe.h"

/* A face resists a motion that leans into it by more than this cosine. */
#define LEANING 0.05

/* The order in which a part's possible blockers are asked. */
typedef enum suspicion {
    KNOWN,
    RESISTING,
    APART,
    SLIDING,
    SUSPICION_COUNT
} suspicion;

typedef struct suspect {
    uint32_t mover, other;
    suspicion level;
} suspect;

typedef VD_ARRAY(suspect) suspects;

/* A pull for good, with or without a numbered way, or else a leg. */
typedef struct question {
    vd_part_set set;
    vd_pose from, to;
    vd_vec3 direction;
    vd_way way;
    bool is_leg;
} question;

bool vd_joint_resists(const vd_joint *joint, uint32_t part, vd_vec3 direction) {
    for (uint32_t i = 0; i < joint->normal_count; i++)
        if ((part == joint->a ? 1 : -1) * vd_dot(joint->normals[i].direction, direction) > LEANING) return true;
    for (uint32_t i = 0; joint->is_fit && i < joint->line_count; i++)
        if (joint->lines[i].round && vd_length(vd_cross(joint->lines[i].direction, direction)) > LEANING) return true;
    return false;
}

uint32_t vd_next_mover(const vd_planner *planner, vd_part_set set, uint32_t *at) {
    if (*at < set.count) return set.parts[(*at)++];
    if (set.count != vd_unit_set(planner, set.parts[0]).count) return VD_NONE;
    uint32_t tool = vd_part_at(planner, set.parts[0])->next_tool;
    for (uint32_t i = set.count; i < *at && tool != VD_NONE; i++) tool = vd_part_at(planner, tool)->next_tool;
    ++*at;
    return tool;
}

static suspicion suspicion_of(const vd_probe *probe, const question *asked, uint32_t mover, uint32_t other) {
    if (asked->way != VD_NONE && vd_pull_known(probe, mover, other, asked->way) != VD_NONE) return KNOWN;
    const vd_joint *joint = vd_joint_between(probe->planner, mover, other);
    return !joint ? APART : vd_joint_resists(joint, mover, asked->direction) ? RESISTING : SLIDING;
}

static void list_suspects(vd_probe *probe, const question *asked, suspects *list) {
    const vd_planner *planner = probe->planner;
    const vd_box_tree *tree = &planner->groups[vd_part_at(planner, asked->set.parts[0])->group].tree;
    vd_indices near = {0};
    for (uint32_t at = 0, mover; (mover = vd_next_mover(planner, asked->set, &at)) != VD_NONE;) {
        const vd_plan_part *part = vd_part_at(planner, mover);
        vd_corridor corridor = asked->is_leg ? vd_leg_corridor(part, asked->from, asked->to)
                                             : vd_pull_corridor(part, asked->from, asked->direction);
        near.count = 0;
        vd_corridor_list(probe, tree, &corridor, &near);
        for (size_t i = 0; i < near.count; i++)
            if (!vd_set_contains(asked->set, near.items[i]))
                vd_probe_push(probe, list,
                              (suspect){mover, near.items[i], suspicion_of(probe, asked, mover, near.items[i])});
    }
    vd_array_free(planner->context, &near);
}

static bool sweep_leg(vd_probe *probe, const question *asked, suspect pair, bool first, vdes_impact *impact) {
    vd_pose pose = vd_part_at(probe->planner, pair.mover)->pose;
    return vd_sweep_pair(probe, pair.mover, vd_pose_compose(asked->from, pose), vd_pose_compose(asked->to, pose),
                         pair.other, vd_part_at(probe->planner, pair.other)->pose, first, impact);
}

static bool blocks(vd_probe *probe, const question *asked, suspect pair) {
    vdes_impact impact;
    if (asked->is_leg) return sweep_leg(probe, asked, pair, false, &impact);
    return asked->way != VD_NONE ? vd_pull_meets(probe, pair.mover, pair.other, asked->way)
                                 : vd_exit_meets(probe, pair.mover, asked->from, asked->direction, pair.other);
}

/* A failed probe names one of the set itself, so that no failure passes for a free way. */
static uint32_t conclude(vd_probe *probe, const question *asked, suspects *list, uint32_t blocker) {
    vd_array_free(probe->planner->context, list);
    if (blocker != VD_NONE) vd_probe_note_blocker(probe, blocker);
    return probe->status == VDES_OK ? blocker : asked->set.parts[0];
}

static uint32_t find_any(vd_probe *probe, const question *asked) {
    suspects list = {0};
    list_suspects(probe, asked, &list);
    for (suspicion level = KNOWN; level < SUSPICION_COUNT; level++)
        for (size_t i = 0; i < list.count; i++)
            if (list.items[i].level == level && blocks(probe, asked, list.items[i]))
                return conclude(probe, asked, &list, list.items[i].other);
    return conclude(probe, asked, &list, VD_NONE);
}

static uint32_t find_first(vd_probe *probe, const question *asked, vdes_impact *earliest) {
    suspects list = {0};
    list_suspects(probe, asked, &list);
    uint32_t blocker = VD_NONE;
    question left = *asked;
    *earliest = (vdes_impact){.fraction = 1};
    for (suspicion level = KNOWN; level < SUSPICION_COUNT; level++)
        for (size_t i = 0; i < list.count && earliest->fraction > 0; i++) {
            vdes_impact impact;
            if (list.items[i].level != level || !sweep_leg(probe, &left, list.items[i], true, &impact)) continue;
            impact.fraction *= earliest->fraction;
            *earliest = impact;
            blocker = list.items[i].other;
            left.to = vd_pose_interpolate(asked->from, asked->to, impact.fraction);
        }
    return conclude(probe, asked, &list, blocker);
}

static question pull_question(const vd_probe *probe, vd_part_set set, vd_way way) {
    return (question){
        .set = set, .from = vd_pose_identity(), .direction = vd_way_direction(&probe->planner->axes, way), .way = way};
}

uint32_t vd_find_pull_blocker(vd_probe *probe, vd_part_set set, vd_way way) {
    /* A neighbour that is known to block spares a large part the search of its whole corridor. */
    const vd_planner *planner = probe->planner;
    const vd_plan_part *part = vd_part_at(planner, set.parts[0]);
    for (size_t i = part->joints.count; i-- > 0;) {
        uint32_t other = vd_joint_other(vd_joint_at(planner, set.parts[0], i), set.parts[0]);
        if (vd_part_at(planner, other)->group != part->group || vd_set_contains(set, other) ||
            vd_pull_known(probe, set.parts[0], other, way) != 1)
            continue;
        vd_probe_note_blocker(probe, other);
        return other;
    }
    question asked = pull_question(probe, set, way);
    return find_any(probe, &asked);
}

uint32_t vd_find_exit_blocker(vd_probe *probe, vd_part_set set, vd_pose start, vd_vec3 direction) {
    return find_any(probe, &(question){.set = set, .from = start, .direction = direction, .way = VD_NONE});
}

uint32_t vd_find_leg_blocker(vd_probe *probe, vd_part_set set, vd_pose from, vd_pose to, vdes_impact *impact) {
    question asked = {set, from, to, vd_normalize(vd_leg_screw(from, to).shift), VD_NONE, true};
    return impact ? find_first(probe, &asked, impact) : find_any(probe, &asked);
}

void vd_list_pull_blockers(vd_probe *probe, vd_part_set set, vd_way way, vd_indices *units) {
    question asked = pull_question(probe, set, way);
    suspects list = {0};
    list_suspects(probe, &asked, &list);
    units->count = 0;
    for (size_t i = 0; i < list.count; i++)
        if (blocks(probe, &asked, list.items[i]))
            vd_probe_push(probe, units, vd_part_at(probe->planner, list.items[i].other)->unit);
    vd_array_free(probe->planner->context, &list);
    vd_probe_need(probe, vd_indices_make_set(probe->planner->context, units));
}

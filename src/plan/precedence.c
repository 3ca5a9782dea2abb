/* A move waits for the earlier moves of its group whose parts would be in its way. A move that shifts parts aside
 * changes what the others meet, so none passes it. */
#include "plan/precedence.h"

enum {
    BATCH = 256
};

/* The moves of one group, from one shift to the next. */
typedef struct stretch {
    vd_planner *planner;
    vd_precedence *result;
    vd_box_tree tree;   /* Of the parts that the group's moves so far take away. */
    uint32_t *taken_by; /* For each part: the move of this group that takes it away, or VD_NONE. */
    uint32_t *next;     /* For each move: the next of its group. */
    uint32_t *first;    /* For each group. */
    vd_indices moves;
    size_t batch_start;
    bool needs_only;
} stretch;

static bool is_listed(const vd_indices *list, uint32_t index) {
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i] == index) return true;
    return false;
}

static bool meets(vd_probe *probe, const vd_move *move, size_t leg, uint32_t mover, uint32_t other) {
    const vd_pose *path = move->path.items;
    if (move->way != VD_NONE) return vd_pull_meets(probe, mover, other, move->way);
    if (leg + 1 == move->path.count) return vd_exit_meets(probe, mover, path[leg], move->exit, other);
    vd_pose pose = vd_part_at(probe->planner, mover)->pose;
    vdes_impact impact;
    return vd_sweep_pair(probe, mover, vd_pose_compose(path[leg], pose), vd_pose_compose(path[leg + 1], pose), other,
                         vd_part_at(probe->planner, other)->pose, false, &impact);
}

static void wait_for_units(vd_probe *probe, const stretch *s, uint32_t at, const vd_indices *units) {
    for (size_t i = 0; i < units->count; i++)
        if (s->taken_by[units->items[i]] < at)
            vd_probe_push(probe, &s->result->earlier[at], s->taken_by[units->items[i]]);
}

static void find_earlier(vd_probe *probe, void *data, size_t index) {
    const stretch *s = data;
    const vd_planner *planner = s->planner;
    uint32_t at = s->moves.items[s->batch_start + index];
    const vd_move *move = &planner->moves.items[at];
    vd_indices *earlier = &s->result->earlier[at];
    vd_indices near = {0};
    vd_part_set set = vd_set_of(&move->parts);
    size_t leg_count = move->path.count - (vd_length_squared(move->exit) == 0);
    for (uint32_t place = 0, mover; (mover = vd_next_mover(planner, set, &place)) != VD_NONE;) {
        const vd_plan_part *part = vd_part_at(planner, mover);
        wait_for_units(probe, s, at, &part->awaits);
        if (set.count > vd_unit_set(planner, set.parts[0]).count) wait_for_units(probe, s, at, &part->holds);
        for (size_t leg = 0; leg < leg_count; leg++) {
            const vd_pose *from = &move->path.items[leg];
            vd_corridor corridor = leg + 1 < move->path.count ? vd_leg_corridor(part, from[0], from[1])
                                                              : vd_pull_corridor(part, from[0], move->exit);
            near.count = 0;
            vd_corridor_list(probe, &s->tree, &corridor, &near);
            for (size_t i = 0; i < near.count; i++) {
                uint32_t taker = s->taken_by[near.items[i]];
                if (taker < at && !is_listed(earlier, taker) && meets(probe, move, leg, mover, near.items[i]))
                    vd_probe_push(probe, earlier, taker);
            }
        }
    }
    vd_array_free(planner->context, &near);
}

static vdes_status sweep_stretch(stretch *s, vdes_error *error) {
    vdes_status status = VDES_OK;
    for (s->batch_start = 0; status == VDES_OK && s->batch_start < s->moves.count; s->batch_start += BATCH) {
        size_t count = s->moves.count - s->batch_start < BATCH ? s->moves.count - s->batch_start : BATCH;
        vd_probe *probes = VD_NEW(s->planner->context, vd_probe, count);
        status = probes ? vd_probes_run(s->planner, probes, count, find_earlier, s, error) : vd_fail_memory(error);
        vd_probes_free(s->planner, probes, count);
    }
    return status;
}

/* Lists the moves from `*at` up to and with the next shift, and adds what they take away to the tree. */
static bool list_stretch(stretch *s, uint32_t *at) {
    const vd_planner *planner = s->planner;
    s->moves.count = 0;
    for (bool shifts = false; *at != VD_NONE && !shifts; *at = s->next[*at]) {
        const vd_move *move = &planner->moves.items[*at];
        shifts = move->stays;
        for (size_t i = 0; !shifts && i < move->parts.count; i++) {
            vd_plan_part *part = vd_part_at(planner, move->parts.items[i]);
            s->taken_by[move->parts.items[i]] = *at;
            vd_box_tree_add(&s->tree, part->box, part);
        }
        if (!vd_array_push(planner->context, &s->moves, *at)) return false;
    }
    return true;
}

/* Makes the stretch wait for its barrier. Where it ends in a shift, that is made and becomes the barrier. */
static bool close_stretch(stretch *s, uint32_t *barrier) {
    vd_planner *planner = s->planner;
    uint32_t last = s->moves.items[s->moves.count - 1];
    const vd_move *move = &planner->moves.items[last];
    for (size_t i = 0; i < s->moves.count; i++) {
        uint32_t at = s->moves.items[i];
        if (*barrier != VD_NONE && !vd_array_push(planner->context, &s->result->earlier[at], *barrier)) return false;
        if (move->stays && at != last && !s->needs_only &&
            !vd_array_push(planner->context, &s->result->earlier[last], at))
            return false;
    }
    for (size_t i = 0; move->stays && i < move->parts.count; i++)
        vd_part_shift(planner, move->parts.items[i], vd_path_end(&move->path));
    *barrier = last;
    return true;
}

/* `barrier` is the move that made the group, or VD_NONE. */
static vdes_status sweep_group(stretch *s, uint32_t group, uint32_t barrier, vdes_error *error) {
    const vd_planner *planner = s->planner;
    size_t taken_count = 0;
    for (uint32_t at = s->first[group]; at != VD_NONE; at = s->next[at])
        taken_count += planner->moves.items[at].stays ? 0 : planner->moves.items[at].parts.count;
    vd_box_tree_free(planner->context, &s->tree);
    if (!vd_box_tree_reserve(planner->context, &s->tree, taken_count)) return vd_fail_memory(error);
    for (uint32_t at = s->first[group]; at != VD_NONE;) {
        if (!list_stretch(s, &at)) return vd_fail_memory(error);
        VD_TRY(sweep_stretch(s, error));
        if (!close_stretch(s, &barrier)) return vd_fail_memory(error);
    }
    for (uint32_t at = s->first[group]; at != VD_NONE; at = s->next[at])
        for (size_t i = 0; i < planner->moves.items[at].parts.count; i++)
            s->taken_by[planner->moves.items[at].parts.items[i]] = VD_NONE;
    return VDES_OK;
}

/* Drops the edges into one move that follow from others. `seen` holds for each move the last that reached it. */
static bool reduce(vdes_context *context, vd_precedence *precedence, uint32_t at, uint32_t *seen, vd_indices *stack) {
    vd_indices *direct = &precedence->earlier[at];
    if (!vd_indices_make_set(context, direct)) return false;
    for (size_t i = direct->count; i-- > 1;) {
        stack->count = 0;
        if (seen[direct->items[i]] != at && !vd_array_push(context, stack, direct->items[i])) return false;
        while (stack->count > 0) {
            const vd_indices *before = &precedence->earlier[stack->items[--stack->count]];
            for (size_t k = before->count; k-- > 0 && before->items[k] >= direct->items[0];) {
                if (seen[before->items[k]] == at) continue;
                seen[before->items[k]] = at;
                if (!vd_array_push(context, stack, before->items[k])) return false;
            }
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < direct->count; i++)
        if (seen[direct->items[i]] != at) direct->items[kept++] = direct->items[i];
    direct->count = kept;
    return true;
}

static vdes_status find_all(stretch *s, vdes_error *error) {
    vd_planner *planner = s->planner;
    uint32_t move_count = (uint32_t)planner->moves.count;
    for (uint32_t i = 0; i < planner->part_count; i++) s->taken_by[i] = s->first[i] = VD_NONE;
    for (uint32_t at = move_count; at-- > 0;) {
        s->next[at] = s->first[planner->moves.items[at].group];
        s->first[planner->moves.items[at].group] = at;
    }
    /* A group is done before those that come from it, so each finds its parts where it left them. */
    if (move_count > 0) VD_TRY(sweep_group(s, 0, VD_NONE, error));
    for (uint32_t at = 0; at < move_count; at++) {
        if (!vd_monitor_report(&planner->monitor, "ordering steps", (double)at / move_count))
            return vd_fail_cancelled(error);
        if (!planner->moves.items[at].stays) VD_TRY(sweep_group(s, planner->moves.items[at].new_group, at, error));
    }
    for (uint32_t at = 0; at < move_count; at++) s->next[at] = 0;
    for (uint32_t at = 1; at < move_count; at++)
        if (!reduce(planner->context, s->result, at, s->next, &s->moves)) return vd_fail_memory(error);
    return vd_groups_replay(planner) ? VDES_OK : vd_fail_memory(error);
}

vdes_status vd_precedence_find(vd_planner *planner, bool needs_only, vd_precedence *precedence, vdes_error *error) {
    vdes_context *context = planner->context;
    *precedence = (vd_precedence){VD_NEW(context, vd_indices, planner->moves.count), planner->moves.count};
    stretch s = {.planner = planner,
                 .result = precedence,
                 .needs_only = needs_only,
                 .taken_by = VD_NEW(context, uint32_t, planner->part_count),
                 .next = VD_NEW(context, uint32_t, planner->moves.count),
                 .first = VD_NEW(context, uint32_t, planner->part_count)};
    bool fine = precedence->earlier && s.taken_by && s.next && s.first && vd_groups_reset(planner);
    vdes_status status = fine ? find_all(&s, error) : vd_fail_memory(error);
    vd_free(context, s.taken_by);
    vd_free(context, s.next);
    vd_free(context, s.first);
    vd_array_free(context, &s.moves);
    vd_box_tree_free(context, &s.tree);
    return status;
}

void vd_precedence_free(vdes_context *context, vd_precedence *precedence) {
    for (size_t i = 0; precedence->earlier && i < precedence->count; i++)
        vd_array_free(context, &precedence->earlier[i]);
    vd_free(context, precedence->earlier);
}

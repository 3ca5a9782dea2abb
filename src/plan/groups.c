/* The groups that the moves so far have made, each with a tree of its members' boxes. */
#include "plan/planner.h"

enum {
    LARGE_GROUP = 256, /* A smaller one is measured each time. */
    KNOWN_REACHES = 32,
    STALE_SHARE = 16 /* A reach is measured again once a group has lost one member in so many. */
};

void vd_move_free(vdes_context *context, vd_move *move) {
    vd_array_free(context, &move->parts);
    vd_array_free(context, &move->path);
}

void vd_moves_free(vdes_context *context, vd_moves *moves) {
    for (size_t i = 0; i < moves->count; i++) vd_move_free(context, &moves->items[i]);
    vd_array_free(context, moves);
}

void vd_groups_free(vd_planner *planner) {
    for (uint32_t i = 0; i < planner->group_count; i++) {
        vd_array_free(planner->context, &planner->groups[i].members);
        vd_array_free(planner->context, &planner->groups[i].reaches);
        vd_box_tree_free(planner->context, &planner->groups[i].tree);
    }
    vd_free(planner->context, planner->groups);
    planner->groups = NULL;
    planner->group_count = 0;
}

static vd_group *open_group(vd_planner *planner, size_t size) {
    vd_group *group = &planner->groups[planner->group_count++];
    if (size >= LARGE_GROUP && !vd_array_reserve(planner->context, &group->reaches, KNOWN_REACHES)) return NULL;
    return vd_array_reserve(planner->context, &group->members, size) &&
                   (size < 2 || vd_box_tree_reserve(planner->context, &group->tree, size))
               ? group
               : NULL;
}

static void join(vd_planner *planner, vd_group *group, uint32_t index, size_t size) {
    vd_plan_part *part = vd_part_at(planner, index);
    part->group = (uint32_t)(group - planner->groups);
    part->member = (uint32_t)group->members.count;
    part->leaf = size < 2 ? 0 : vd_box_tree_add(&group->tree, part->box, part);
    group->members.items[group->members.count++] = index;
    group->target_count += part->is_target;
}

static void leave(vd_planner *planner, uint32_t index) {
    const vd_plan_part *part = vd_part_at(planner, index);
    vd_group *group = &planner->groups[part->group];
    uint32_t last = group->members.items[--group->members.count];
    group->members.items[part->member] = last;
    vd_part_at(planner, last)->member = part->member;
    vd_box_tree_remove(&group->tree, part->leaf);
    group->target_count -= part->is_target;
}

bool vd_groups_reset(vd_planner *planner) {
    vd_groups_free(planner);
    for (uint32_t i = 0; i < planner->parts.count; i++) {
        vd_plan_part *part = vd_part_at(planner, i);
        if (part->stamp == i) continue;
        part->stamp = i;
        part->pose = part->home;
        part->box = vd_placed_box(part->mesh, part->pose);
    }
    planner->groups = VD_NEW(planner->context, vd_group, planner->part_count + 1);
    vd_group *all = planner->groups ? open_group(planner, planner->part_count) : NULL;
    for (uint32_t i = 0; all && i < planner->part_count; i++) join(planner, all, i, planner->part_count);
    return all != NULL;
}

void vd_part_shift(vd_planner *planner, uint32_t index, vd_pose motion) {
    for (uint32_t at = index; at != VD_NONE; at = vd_part_at(planner, at)->next_tool) {
        vd_plan_part *part = vd_part_at(planner, at);
        part->pose = vd_pose_compose(motion, part->pose);
        part->box = vd_placed_box(part->mesh, part->pose);
        part->stamp = planner->next_stamp++;
    }
}

bool vd_groups_apply(vd_planner *planner, vd_move *move) {
    move->group = move->new_group = vd_part_at(planner, move->parts.items[0])->group;
    if (move->stays) {
        planner->groups[move->group].reaches.count = 0;
        for (size_t i = 0; i < move->parts.count; i++) {
            const vd_plan_part *part = vd_part_at(planner, move->parts.items[i]);
            vd_part_shift(planner, move->parts.items[i], vd_path_end(&move->path));
            vd_box_tree_move(&planner->groups[part->group].tree, part->leaf, part->box);
        }
        return true;
    }
    move->new_group = planner->group_count;
    vd_group *group = open_group(planner, move->parts.count);
    for (size_t i = 0; group && i < move->parts.count; i++) {
        leave(planner, move->parts.items[i]);
        join(planner, group, move->parts.items[i], move->parts.count);
    }
    return group != NULL;
}

bool vd_groups_replay(vd_planner *planner) {
    bool fine = vd_groups_reset(planner);
    for (size_t i = 0; fine && i < planner->moves.count; i++) fine = vd_groups_apply(planner, &planner->moves.items[i]);
    return fine;
}

bool vd_set_is_separable(const vd_planner *planner, vd_part_set set) {
    if (set.count == 0) return false;
    uint32_t group = vd_part_at(planner, set.parts[0])->group;
    for (uint32_t i = 1; i < set.count; i++)
        if (vd_part_at(planner, set.parts[i])->group != group) return false;
    return set.count < planner->groups[group].members.count;
}

bool vd_group_is_open(const vd_planner *planner, uint32_t index) {
    const vd_group *group = &planner->groups[index];
    return group->members.count > 1 && group->members.count > vd_unit_set(planner, group->members.items[0]).count &&
           (!planner->has_targets || group->target_count > 0);
}

uint32_t vd_sole_partner(const vd_planner *planner, uint32_t part) {
    const vd_indices *members = &planner->groups[vd_part_at(planner, part)->group].members;
    for (size_t i = 0; i < members->count; i++) {
        uint32_t other = vd_part_at(planner, members->items[i])->unit;
        if (other == vd_part_at(planner, part)->unit) continue;
        return vd_unit_set(planner, part).count + vd_unit_set(planner, other).count == members->count ? other : VD_NONE;
    }
    return VD_NONE;
}

uint32_t vd_group_largest(const vd_planner *planner, uint32_t group) {
    const vd_indices *members = &planner->groups[group].members;
    uint32_t largest = members->items[0];
    for (size_t i = 1; i < members->count; i++)
        if (vd_part_at(planner, members->items[i])->mesh->info.volume > vd_part_at(planner, largest)->mesh->info.volume)
            largest = members->items[i];
    return largest;
}

typedef struct reach_search {
    vd_box_search search;
    vd_vec3 direction;
    double beyond; /* No member reaches this far, so that costs measured back from it are not negative. */
} reach_search;

static double box_reach(vd_box box, vd_vec3 direction) {
    return vd_dot(vd_box_centre(box), direction) + vd_dot(vd_sub(box.high, box.low), vd_abs(direction)) / 2;
}

static double least_shortness(void *user, vd_box box) {
    const reach_search *reach = user;
    return reach->beyond - box_reach(box, reach->direction);
}

static void measure_reach(void *user, void *item) {
    reach_search *reach = user;
    double shortness = reach->beyond - vd_part_reach(item, vd_pose_identity(), reach->direction);
    reach->search.limit = vd_min(reach->search.limit, shortness);
}

static double group_reach(const vd_planner *planner, uint32_t index, vd_vec3 direction) {
    const vd_box_tree *tree = &planner->groups[index].tree;
    vd_box all = tree->nodes.items[tree->root].box;
    if (vd_largest_component(direction) == 1) return box_reach(all, direction);
    reach_search reach = {
        {least_shortness, measure_reach, &reach, HUGE_VAL}, direction, box_reach(all, direction) + planner->tolerance};
    vd_box_tree_search(tree, &reach.search);
    return reach.beyond - reach.search.limit;
}

/* Boxes prune little along a slanting direction. But a group only loses members, so an earlier reach is a bound. */
static double group_reach_bound(vd_planner *planner, uint32_t index, vd_vec3 direction) {
    vd_group *group = &planner->groups[index];
    size_t count = group->members.count;
    if (count < LARGE_GROUP || vd_largest_component(direction) == 1) return group_reach(planner, index, direction);
    size_t at = 0;
    while (at < group->reaches.count && vd_distance(group->reaches.items[at].direction, direction) > 1e-12) at++;
    bool is_known = at < group->reaches.count;
    if (!is_known) at = group->reaches.count < KNOWN_REACHES ? group->reaches.count++ : count % KNOWN_REACHES;
    vd_known_reach *known = &group->reaches.items[at];
    if (!is_known || known->member_count - count >= count / STALE_SHARE)
        *known = (vd_known_reach){direction, group_reach(planner, index, direction), count};
    return known->reach;
}

static double move_tail(const vd_planner *planner, const vd_move *move, vd_vec3 direction) {
    double tail = -HUGE_VAL;
    for (size_t i = 0; i < move->parts.count; i++)
        tail = vd_max(tail, vd_part_reach(vd_part_at(planner, move->parts.items[i]), vd_path_end(&move->path),
                                          vd_negate(direction)));
    return tail;
}

double vd_move_shortfall(const vd_planner *planner, const vd_move *move, vd_vec3 direction) {
    return group_reach(planner, move->group, direction) + move_tail(planner, move, direction);
}

double vd_move_shortfall_bound(vd_planner *planner, const vd_move *move, vd_vec3 direction) {
    return group_reach_bound(planner, move->group, direction) + move_tail(planner, move, direction);
}

/* The directions that are worth trying: from contacts first, then from the parts' own faces. */
#include "plan/search.h"

enum {
    TALLIED = 32,
    MAIN_CONTACT_LINES = 6,
    MAIN_OWN_LINES = 3,
    CROSSED_NORMALS = 8,
    GROUP_LINES = 128
};

/* A contact line is a natural way out down to this share of the weightiest. */
#define NATURAL_SHARE 0.5

typedef struct way_list {
    vd_search *search;
    vd_indices *ways;
    vd_vec3 outward;
    double slack;
    bool failed;
} way_list;

static void add_pair(way_list *list, vd_vec3 first) {
    vd_planner *planner = list->search->planner;
    vd_way way = VD_NONE;
    list->failed = list->failed || !vd_axis_table_intern(planner->context, &planner->axes, first, list->slack, &way);
    if (list->failed || way == VD_NONE) return;
    for (size_t i = 0; i < list->ways->count; i++)
        if (list->ways->items[i] == way) return;
    list->failed = !vd_array_push(planner->context, list->ways, way) ||
                   !vd_array_push(planner->context, list->ways, vd_way_opposite(way));
}

static void add_lines(way_list *list, const vd_tally *tally, uint32_t most) {
    for (uint32_t i = 0; i < tally->count && i < most; i++) {
        vd_vec3 direction = tally->lines[i].direction;
        add_pair(list, vd_dot(direction, list->outward) >= 0 ? direction : vd_negate(direction));
    }
}

/* Adds lines that were found at a part's home, as they lie now. */
static void tally_lines(vd_tally *tally, const vd_plan_part *part, const vd_line *lines, uint32_t count, double share) {
    vd_quat turn = vd_part_displacement(part).rotation;
    for (uint32_t i = 0; i < count; i++) {
        vd_line line = lines[i];
        line.direction = vd_quat_apply(turn, vd_scale(line.direction, copysign(1, share)));
        line.weight *= fabs(share);
        vd_tally_add(tally, line);
    }
}

/* What a unit's own faces, its contacts and its neighbours' faces have to say. */
typedef struct evidence {
    vd_line storage[4][TALLIED];
    vd_tally own, contacts, normals, neighbours;
} evidence;

static void gather(const vd_planner *planner, uint32_t unit, double slack, evidence *found) {
    found->own = (vd_tally){found->storage[0], TALLIED, slack, false, 0};
    found->contacts = (vd_tally){found->storage[1], TALLIED, slack, false, 0};
    found->normals = (vd_tally){found->storage[2], CROSSED_NORMALS, slack, true, 0};
    found->neighbours = (vd_tally){found->storage[3], VD_PART_LINES, slack, false, 0};
    vd_part_set set = vd_unit_set(planner, unit);
    for (const uint32_t *index = set.parts; index < set.parts + set.count; index++) {
        const vd_plan_part *part = vd_part_at(planner, *index);
        tally_lines(&found->own, part, part->lines, part->line_count, 1);
        for (size_t i = 0; i < part->joints.count; i++) {
            const vd_joint *joint = vd_joint_at(planner, *index, i);
            const vd_plan_part *other = vd_part_at(planner, vd_joint_other(joint, *index));
            if (other->unit == unit) continue;
            tally_lines(&found->contacts, part, joint->lines, joint->line_count, 1);
            tally_lines(&found->normals, part, joint->normals, joint->normal_count, joint->a == *index ? 1 : -1);
            tally_lines(&found->neighbours, other, other->lines, other->line_count, 1);
        }
    }
}

static void add_main_ways(way_list *list, const vd_plan_part *unit, const evidence *found, vd_ways *ways) {
    for (size_t i = 0; i < unit->hints.count; i++) add_pair(list, unit->hints.items[i]);
    ways->hinted_count = (uint32_t)ways->list.count;
    const vd_tally *best = found->contacts.count > 0 ? &found->contacts : &found->own;
    uint32_t natural = 0;
    while (natural < best->count && best->lines[natural].weight >= NATURAL_SHARE * best->lines[0].weight) natural++;
    add_lines(list, best, natural < MAIN_CONTACT_LINES ? natural : MAIN_CONTACT_LINES);
    ways->natural_count = (uint32_t)ways->list.count;
    add_lines(list, &found->contacts, MAIN_CONTACT_LINES);
    add_lines(list, &found->own, MAIN_OWN_LINES);
    for (int axis = 0; axis < 3 && found->own.count == 0; axis++) add_pair(list, vd_axis(axis));
    ways->main_count = (uint32_t)ways->list.count;
}

static void add_wide_ways(way_list *list, const evidence *found) {
    add_lines(list, &found->contacts, TALLIED / 2);
    add_lines(list, &found->own, VD_PART_LINES);
    /* The edges of the cone of free directions are crossings of contact normals; its middle leads away from them. */
    vd_line lines[TALLIED / 2];
    vd_tally more = {lines, VD_COUNT(lines), found->own.slack, false, 0};
    vd_tally_add_crossings(&more, found->normals.lines, found->normals.count, 1);
    add_lines(list, &more, more.count);
    vd_vec3 away = {0, 0, 0};
    for (uint32_t i = 0; i < found->normals.count; i++) away = vd_sub(away, found->normals.lines[i].direction);
    if (vd_length(away) > 0.01) add_pair(list, vd_normalize(away));
    add_lines(list, &found->neighbours, VD_PART_LINES);
    add_lines(list, &(vd_tally){.lines = list->search->lines, .count = list->search->line_count}, MAIN_OWN_LINES);
    if (vd_length(list->outward) > 0) add_pair(list, vd_normalize(list->outward));
}

bool vd_ways_list(vd_search *search, uint32_t unit, bool wide) {
    vd_ways *ways = &search->parts[unit].ways;
    if (ways->list.count > 0 && (ways->is_wide || !wide)) return true;
    const vd_planner *planner = search->planner;
    vd_box box = vd_set_box(planner, vd_unit_set(planner, unit));
    way_list list = {search, &ways->list, vd_sub(vd_box_centre(box), search->centre),
                     vd_angle_slack(planner, vd_box_diagonal(box)), false};
    evidence found;
    gather(planner, unit, list.slack, &found);
    if (ways->list.count == 0) add_main_ways(&list, vd_part_at(planner, unit), &found, ways);
    if (wide) add_wide_ways(&list, &found);
    ways->is_wide = wide;
    return !list.failed;
}

bool vd_ways_list_for_group(vd_search *search, uint32_t group) {
    const vd_planner *planner = search->planner;
    const vd_indices *members = &planner->groups[group].members;
    double mean_size = 0;
    for (size_t i = 0; i < members->count; i++)
        mean_size += vd_part_at(planner, members->items[i])->size / (double)members->count;
    way_list list = {search, &search->groups[group].ways, {0, 0, 0}, vd_angle_slack(planner, mean_size), false};
    vd_line lines[GROUP_LINES];
    vd_tally tally = {lines, GROUP_LINES, list.slack, false, 0};
    for (size_t m = 0; m < members->count; m++) {
        uint32_t index = members->items[m];
        const vd_plan_part *part = vd_part_at(planner, index);
        tally_lines(&tally, part, part->lines, part->line_count < MAIN_OWN_LINES ? part->line_count : MAIN_OWN_LINES,
                    0.01);
        for (size_t i = 0; i < part->joints.count; i++) {
            const vd_joint *joint = vd_joint_at(planner, index, i);
            if (joint->a == index && vd_part_at(planner, joint->b)->group == group)
                tally_lines(&tally, part, joint->lines, joint->line_count, 1);
        }
    }
    list.ways->count = 0;
    add_lines(&list, &tally, GROUP_LINES);
    for (int axis = 0; axis < 3; axis++) add_pair(&list, vd_axis(axis));
    return !list.failed;
}

bool vd_ways_begin(vd_search *search) {
    vd_planner *planner = search->planner;
    vd_line lines[TALLIED];
    vd_tally tally = {lines, TALLIED, 1e-4, false, 0};
    vd_box all = vd_box_empty();
    for (uint32_t i = 0; i < planner->part_count; i++) {
        const vd_plan_part *part = vd_part_at(planner, i);
        tally_lines(&tally, part, part->lines, part->line_count, 1);
        all = vd_box_union(all, part->box);
    }
    search->centre = vd_box_centre(all);
    /* The first direction to be numbered stands for those near it, so the exact and the best fitted go first. */
    vd_way way;
    bool fine = true;
    for (int axis = 0; fine && axis < 3; axis++)
        fine = vd_axis_table_intern(planner->context, &planner->axes, vd_axis(axis), 0, &way);
    for (uint32_t i = 0; fine && i < tally.count && i < VD_PART_LINES; i++) {
        search->lines[search->line_count++] = lines[i];
        fine = vd_axis_table_intern(planner->context, &planner->axes, lines[i].direction,
                                    vd_angle_slack(planner, vd_box_diagonal(all)), &way);
    }
    return fine;
}

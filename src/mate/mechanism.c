/* Adding, changing and reading links and mates, and keeping the assembly degrees. */
#include "mate/mechanism.h"

#include "mate/rows.h"

/* Indices are 32 bits wide, and each link or mate takes up to eight of some arrays' places. */
#define MOST_ITEMS (UINT32_MAX / 16)

vdes_status vdes_mechanism_create(vdes_context *context, vdes_mechanism **mechanism, vdes_error *error) {
    VD_REQUIRE(mechanism, error);
    vdes_mechanism *made = VD_NEW(context, vdes_mechanism, 1);
    if (!made) return vd_fail_memory(error);
    made->context = context;
    *mechanism = made;
    return VDES_OK;
}

void vdes_mechanism_destroy(vdes_mechanism *mechanism) {
    if (!mechanism) return;
    vdes_context *context = mechanism->context;
    vd_array_free(context, &mechanism->links);
    vd_array_free(context, &mechanism->poses);
    vd_array_free(context, &mechanism->mates);
    vd_map_free(context, &mechanism->pair_counts);
    vd_free(context, mechanism->motions);
    vd_free(context, mechanism);
}

vdes_status vd_find_link(const vdes_mechanism *mechanism, vdes_link link, uint32_t *index, vdes_error *error) {
    if (!link || link > mechanism->links.count || mechanism->links.items[link - 1].removed)
        return vd_fail(error, VDES_ERROR_NOT_FOUND, "the link is not, or no longer, in this mechanism");
    *index = (uint32_t)(link - 1);
    return VDES_OK;
}

static vdes_status find_mate(const vdes_mechanism *mechanism, vdes_mate mate, vd_mate **found, vdes_error *error) {
    if (!mate || mate > mechanism->mates.count || mechanism->mates.items[mate - 1].removed)
        return vd_fail(error, VDES_ERROR_NOT_FOUND, "the mate is not, or no longer, in this mechanism");
    *found = &mechanism->mates.items[mate - 1];
    return VDES_OK;
}

uint32_t vd_next_mate(const vdes_mechanism *mechanism, uint32_t link, uint32_t previous) {
    const vd_mate *mates = mechanism->mates.items;
    uint32_t next = previous == VDES_NO_INDEX ? mechanism->links.items[link].first_mate
                                              : mates[previous].next[vd_mate_side(&mates[previous], link)];
    while (next != VDES_NO_INDEX && mates[next].removed) next = mates[next].next[vd_mate_side(&mates[next], link)];
    return next;
}

vdes_status vdes_mechanism_add_link(vdes_mechanism *mechanism, const vdes_link_info *info, vdes_link *link,
                                    vdes_error *error) {
    VD_REQUIRE(mechanism, error);
    VD_REQUIRE(link, error);
    vdes_link_info given;
    VD_TRY(VD_OPTIONS_READ(vdes_link_info, &given, info, error));
    double *q = given.pose.rotation;
    if (q[0] == 0 && q[1] == 0 && q[2] == 0 && q[3] == 0) q[3] = 1;
    VD_TRY(vd_pose_check(&given.pose, "pose", error));
    vd_link added = {.centre = vd_vec_load(given.centre),
                     .size = given.size > 0 ? given.size : 1,
                     .first_mate = VDES_NO_INDEX,
                     .fixed = given.flags & VDES_LINK_FIXED,
                     .size_given = given.size > 0};
    if (!(vd_length(added.centre) + given.size <= 1e30) || given.size < 0)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "a link's centre or size is out of range");
    size_t count = mechanism->links.count;
    if (count >= MOST_ITEMS) return vd_fail(error, VDES_ERROR_LIMIT, "the mechanism has too many links");
    if (!vd_array_reserve(mechanism->context, &mechanism->poses, count + 1) ||
        !vd_array_push(mechanism->context, &mechanism->links, added))
        return vd_fail_memory(error);
    mechanism->poses.items[mechanism->poses.count++] = vd_pose_load(&given.pose);
    *link = count + 1;
    return VDES_OK;
}

/* A link counts once in the degree of each link that it is mated onto, however many mates join them. The table has
 * room for the pair. */
static void count_mate(vdes_mechanism *mechanism, const vd_mate *mate, bool adding) {
    uint64_t pair = vd_pair_key(vd_mate_a(mate), vd_mate_b(mate));
    uint32_t before = vd_map_get(&mechanism->pair_counts, pair);
    if (before == VDES_NO_INDEX) before = 0;
    uint32_t after = adding ? before + 1 : before - 1;
    vd_map_remove(&mechanism->pair_counts, pair);
    if (after) vd_map_put(mechanism->context, &mechanism->pair_counts, pair, after);
    if (!before) mechanism->links.items[vd_mate_b(mate)].degree++;
    if (!after) mechanism->links.items[vd_mate_b(mate)].degree--;
}

static void drop_mate(vdes_mechanism *mechanism, vd_mate *mate) {
    count_mate(mechanism, mate, false);
    mate->removed = true;
}

vdes_status vdes_mechanism_remove_link(vdes_mechanism *mechanism, vdes_link link, vdes_error *error) {
    VD_REQUIRE(mechanism, error);
    uint32_t index;
    VD_TRY(vd_find_link(mechanism, link, &index, error));
    for (uint32_t m = VDES_NO_INDEX; (m = vd_next_mate(mechanism, index, m)) != VDES_NO_INDEX;)
        drop_mate(mechanism, &mechanism->mates.items[m]);
    mechanism->links.items[index].removed = true;
    return VDES_OK;
}

vdes_status vdes_mechanism_set_pose(vdes_mechanism *mechanism, vdes_link link, const vdes_pose *pose,
                                    vdes_error *error) {
    VD_REQUIRE(mechanism, error);
    uint32_t index;
    VD_TRY(vd_find_link(mechanism, link, &index, error));
    VD_TRY(vd_pose_check(pose, "pose", error));
    mechanism->poses.items[index] = vd_pose_load(pose);
    return VDES_OK;
}

static vdes_status read_mate(const vdes_mechanism *mechanism, const vdes_mate_info *info, vd_mate *mate,
                             vdes_error *error) {
    vdes_mate_info given;
    VD_TRY(VD_OPTIONS_READ(vdes_mate_info, &given, info, error));
    *mate = (vd_mate){.kind = given.kind, .tolerance = given.tolerance};
    VD_TRY(vd_conditions_from_mate(&given, &mate->conditions, error));
    VD_TRY(vd_find_link(mechanism, given.a, &mate->links[mate->conditions.swapped], error));
    VD_TRY(vd_find_link(mechanism, given.b, &mate->links[!mate->conditions.swapped], error));
    if (given.a == given.b) return vd_fail(error, VDES_ERROR_ARGUMENT, "a part cannot be mated onto itself");
    mate->from_plane = given.kind == VDES_MATE_ANGLE &&
                       (given.datum_a.kind == VDES_DATUM_PLANE) != (given.datum_b.kind == VDES_DATUM_PLANE);
    return VDES_OK;
}

static void grow_sizes(vdes_mechanism *mechanism, const vd_mate *mate) {
    for (int side = 0; side < 2; side++) {
        vd_link *link = &mechanism->links.items[mate->links[side]];
        if (!link->size_given)
            link->size = vd_max(link->size, vd_distance(link->centre, mate->conditions.frames[side].origin));
    }
}

vdes_status vdes_mechanism_add_mate(vdes_mechanism *mechanism, const vdes_mate_info *info, vdes_mate *mate,
                                    vdes_error *error) {
    VD_REQUIRE(mechanism, error);
    VD_REQUIRE(info, error);
    vd_mate added;
    VD_TRY(read_mate(mechanism, info, &added, error));
    size_t count = mechanism->mates.count;
    if (count >= MOST_ITEMS) return vd_fail(error, VDES_ERROR_LIMIT, "the mechanism has too many mates");
    for (int side = 0; side < 2; side++) added.next[side] = mechanism->links.items[added.links[side]].first_mate;
    if (!vd_map_reserve(mechanism->context, &mechanism->pair_counts, mechanism->pair_counts.count + 1) ||
        !vd_array_push(mechanism->context, &mechanism->mates, added))
        return vd_fail_memory(error);
    for (int side = 0; side < 2; side++) mechanism->links.items[added.links[side]].first_mate = (uint32_t)count;
    count_mate(mechanism, &added, true);
    grow_sizes(mechanism, &added);
    if (mate) *mate = count + 1;
    return VDES_OK;
}

vdes_status vdes_mechanism_set_mate(vdes_mechanism *mechanism, vdes_mate mate, const vdes_mate_info *info,
                                    vdes_error *error) {
    VD_REQUIRE(mechanism, error);
    VD_REQUIRE(info, error);
    vd_mate *present;
    vd_mate changed;
    VD_TRY(find_mate(mechanism, mate, &present, error));
    VD_TRY(read_mate(mechanism, info, &changed, error));
    if (vd_mate_a(&changed) != vd_mate_a(present) || vd_mate_b(&changed) != vd_mate_b(present))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "a mate keeps its links; remove it and add another");
    for (int side = 0; side < 2; side++) changed.next[side] = present->next[vd_mate_side(present, changed.links[side])];
    *present = changed;
    grow_sizes(mechanism, present);
    return VDES_OK;
}

vdes_status vdes_mechanism_remove_mate(vdes_mechanism *mechanism, vdes_mate mate, vdes_error *error) {
    VD_REQUIRE(mechanism, error);
    vd_mate *found;
    VD_TRY(find_mate(mechanism, mate, &found, error));
    drop_mate(mechanism, found);
    return VDES_OK;
}

vdes_status vdes_mechanism_get_link(const vdes_mechanism *mechanism, vdes_link link, vdes_link_state *state,
                                    vdes_error *error) {
    VD_REQUIRE(mechanism, error);
    VD_TRY(VD_RESULT_CHECK(vdes_link_state, state, error));
    uint32_t index;
    VD_TRY(vd_find_link(mechanism, link, &index, error));
    const vd_link *found = &mechanism->links.items[index];
    vdes_link_state result = {.degree = found->degree, .pose = vd_pose_public(mechanism->poses.items[index])};
    bool either_way;
    vd_vec_store(result.free_direction, vd_free_direction(mechanism, index, &either_way));
    result.either_way = either_way;
    if (index < mechanism->motion_count) {
        result.freedom = mechanism->motions[index].count;
        vd_describe_motions(&mechanism->motions[index], found->size, result.axes);
    }
    vd_result_write(state, &result, sizeof result);
    return VDES_OK;
}

vdes_status vdes_mechanism_get_mate(const vdes_mechanism *mechanism, vdes_mate mate, vdes_mate_state *state,
                                    vdes_error *error) {
    VD_REQUIRE(mechanism, error);
    VD_TRY(VD_RESULT_CHECK(vdes_mate_state, state, error));
    vd_mate *found;
    VD_TRY(find_mate(mechanism, mate, &found, error));
    vd_mate_rows rows;
    vd_evaluate_mate(mechanism, mechanism->poses.items, found, &rows);
    vdes_mate_state result = {.flags = found->findings | (rows.miss <= rows.tolerance ? VDES_MATE_MET : 0),
                              .miss = rows.miss,
                              .distance = rows.distance,
                              .angle = found->from_plane ? VD_PI / 2 - rows.angle : rows.angle};
    vd_result_write(state, &result, sizeof result);
    return VDES_OK;
}

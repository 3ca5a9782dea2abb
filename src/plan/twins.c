/* A product often has the same captive subassembly many times over, such as a bearing. The dear stages try the first,
 * and its twins only once that has come apart. */
#include "base/hash.h"
#include "plan/search.h"

enum {
    LARGEST_TWIN = 64
};

/* In place of the first group of its kind. */
#define COMES_APART (VD_NONE - 1)

bool vd_unit_is_unruled(const vd_planner *planner, uint32_t unit) {
    const vd_plan_part *part = vd_part_at(planner, unit);
    return !part->is_base && part->next_tool == VD_NONE &&
           part->awaits.count + part->forbidden.count + planner->forbidden.count == 0;
}

static vd_vec3 centroid_of(const vd_plan_part *part) {
    return vd_pose_apply(part->pose, vd_vec_load(part->mesh->info.centroid));
}

static uint64_t hash_length(const vd_planner *planner, uint64_t hash, double length) {
    return vd_hash_combine(hash, (uint64_t)llround(length / planner->tolerance));
}

/* Of the kinds of a group's parts and of how each two stand to each other, wherever the group is. Zero for a group that
 * is too large or has rules of its own. */
static uint64_t hash_group(const vd_search *search, uint32_t group) {
    const vd_planner *planner = search->planner;
    vd_part_set members = vd_set_of(&planner->groups[group].members);
    if (members.count > LARGEST_TWIN) return 0;
    uint64_t sum = 0;
    for (uint32_t i = 0; i < members.count; i++) {
        const vd_plan_part *a = vd_part_at(planner, members.parts[i]);
        if (!vd_unit_is_unruled(planner, a->unit)) return 0;
        for (uint32_t k = 0; k < members.count; k++) {
            const vd_plan_part *b = vd_part_at(planner, members.parts[k]);
            const vd_joint *joint = vd_joint_between(planner, members.parts[i], members.parts[k]);
            uint64_t hash = vd_hash_mix(vd_pair_key(search->parts[a->unit].kind, search->parts[b->unit].kind));
            hash = hash_length(planner, hash, vd_distance(centroid_of(a), centroid_of(b)));
            sum += vd_hash_mix(hash_length(planner, hash, joint ? joint->allowance : 0));
        }
    }
    return sum;
}

bool vd_find_first_twin(vd_search *search, uint32_t group, uint32_t *twin) {
    *twin = VD_NONE;
    uint64_t hash = hash_group(search, group);
    uint32_t first = vd_map_get(&search->first_twins, hash);
    if (hash == 0 || first == group || first == COMES_APART) return true;
    if (first != VD_NONE && hash_group(search, first) == hash) {
        *twin = first;
        return true;
    }
    return vd_map_put(search->planner->context, &search->first_twins, hash, first == VD_NONE ? group : COMES_APART);
}

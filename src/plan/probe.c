/* Probes, and their questions about one pair of parts. */
#include "plan/probe.h"

#include <float.h>

enum {
    TURNING_WORK = 4
};

/* A fit that overlaps by more than this many tolerances keeps its waiver only along its axis. */
#define DEEP_FIT 2.0

/* By this angle a motion may stray from a fit's axis and still count as along it. */
#define FIT_SLACK 0.01

/* A sweep is stopped at about this share of its allowance. */
#define STOP_DEPTH 0.91

/* A contact is taken to be met at no flatter an angle than this. */
#define GRAZING 0.1

bool vd_probe_need(vd_probe *probe, bool fine) {
    if (!fine) probe->status = VDES_ERROR_MEMORY;
    return fine;
}

void vd_probe_note_blocker(vd_probe *probe, uint32_t part) {
    vd_indices *blockers = &probe->blockers;
    for (size_t i = blockers->count; i > 0 && i + 16 > blockers->count; i--)
        if (blockers->items[i - 1] == part) return;
    vd_probe_push(probe, blockers, part);
}

bool vd_probe_may_move(vd_probe *probe, vd_part_set set) {
    uint32_t objector = vd_rules_find_objector(probe->planner, set);
    if (objector != VD_NONE) vd_probe_note_blocker(probe, objector);
    return objector == VD_NONE;
}

bool vd_probe_add_move(vd_probe *probe, vd_part_set set, const vd_pose *poses, size_t count, vd_vec3 exit) {
    vd_move move = {.exit = exit, .way = VD_NONE, .stays = vd_length_squared(exit) == 0};
    bool fine = probe->status == VDES_OK && vd_probe_push(probe, &move.path, vd_pose_identity());
    for (size_t i = 0; fine && i < count; i++) fine = vd_probe_push(probe, &move.path, poses[i]);
    for (uint32_t i = 0; fine && i < set.count; i++) fine = vd_probe_push(probe, &move.parts, set.parts[i]);
    if (fine && vd_probe_push(probe, &probe->moves, move)) return true;
    vd_move_free(probe->planner->context, &move);
    return false;
}

bool vd_probe_add_pull(vd_probe *probe, vd_part_set set, vd_way way) {
    if (!vd_probe_add_move(probe, set, NULL, 0, vd_way_direction(&probe->planner->axes, way))) return false;
    probe->moves.items[probe->moves.count - 1].way = way;
    return true;
}

typedef struct batch {
    vd_probe *probes;
    vd_probe_fn task;
    void *data;
} batch;

static vdes_status run_probe(void *data, size_t index, vdes_error *error) {
    const batch *all = data;
    vd_probe *probe = &all->probes[index];
    all->task(probe, all->data, index);
    if (probe->status == VDES_ERROR_MEMORY) return vd_fail_memory(error);
    if (probe->status == VDES_OK || probe->status == VDES_ERROR_CANCELLED) return VDES_OK;
    return vd_fail(error, probe->status, "a sweep failed: %s", vdes_status_text(probe->status));
}

vdes_status vd_probes_run(vd_planner *planner, vd_probe *probes, size_t count, vd_probe_fn task, void *data,
                          vdes_error *error) {
    for (size_t i = 0; i < count; i++) probes[i].planner = planner;
    batch all = {probes, task, data};
    VD_TRY(vd_parallel_for(planner->context, count, run_probe, &all, &planner->monitor, NULL, error));
    if (atomic_load(&planner->monitor.cancelled)) return vd_fail_cancelled(error);
    for (size_t i = 0; i < count; i++) {
        const vd_map *learnt = &probes[i].pulls;
        /* Slots come in the order of their hashes, which would crowd a table that had to grow on the way. */
        if (!vd_map_reserve(planner->context, &planner->pulls, planner->pulls.count + learnt->count))
            return vd_fail_memory(error);
        for (const vd_map_slot *slot = learnt->slots; slot && slot < learnt->slots + learnt->capacity; slot++)
            if (slot->value != VD_NONE) vd_map_put(planner->context, &planner->pulls, slot->key, slot->value);
    }
    return VDES_OK;
}

void vd_probes_free(vd_planner *planner, vd_probe *probes, size_t count) {
    for (size_t i = 0; probes && i < count; i++) {
        vd_map_free(planner->context, &probes[i].pulls);
        vd_array_free(planner->context, &probes[i].blockers);
        vd_moves_free(planner->context, &probes[i].moves);
    }
    vd_free(planner->context, probes);
}

static int32_t should_stop(void *user, const char *stage, double fraction) {
    (void)stage;
    (void)fraction;
    vd_planner *planner = user;
    if (!vd_monitor_poll(&planner->monitor)) return 1;
    if (vd_seconds() <= planner->deadline) return 0;
    atomic_store(&planner->timed_out, true);
    return 1;
}

bool vd_probe_goes_on(vd_probe *probe) {
    if (probe->status == VDES_OK && should_stop(probe->planner, NULL, 0)) probe->status = VDES_ERROR_CANCELLED;
    return probe->status == VDES_OK;
}

static bool keeps_line(const vd_planner *planner, vd_pose motion, const vd_line *line) {
    vd_vec3 moved = vd_sub(vd_pose_apply(motion, line->point), line->point);
    return vd_distance(vd_quat_apply(motion.rotation, line->direction), line->direction) < FIT_SLACK &&
           vd_length(vd_reject(moved, line->direction)) < planner->tolerance + FIT_SLACK * vd_length(moved);
}

/* Depth alone would let a screw that is sunk to its core leave sideways, through the wall of its hole. */
static bool waiver_applies(const vd_planner *planner, const vd_joint *joint, uint32_t a, const vd_pose ends[2],
                           uint32_t b, vd_pose pose_b) {
    if (!joint->is_fit || joint->depth < DEEP_FIT * planner->tolerance) return true;
    vd_pose b_back = vd_pose_compose(vd_part_at(planner, b)->home, vd_pose_invert(pose_b));
    vd_pose a_undone = vd_pose_invert(vd_part_at(planner, a)->home);
    vd_pose from = vd_pose_compose(b_back, vd_pose_compose(ends[0], a_undone));
    vd_pose to = vd_pose_compose(b_back, vd_pose_compose(ends[1], a_undone));
    for (const vd_line *line = joint->lines; line < joint->lines + joint->line_count; line++)
        if (line->round && keeps_line(planner, from, line) && keeps_line(planner, to, line)) return true;
    return false;
}

/* A sweep stops where the pair is almost too deep, which would leave no room to slide on from there. */
static void back_off(const vd_screw *leg, double depth, vdes_impact *impact) {
    vd_vec3 arm = vd_sub(vd_vec_load(impact->point), leg->centre);
    vd_vec3 velocity = vd_add_scaled(leg->shift, vd_cross(leg->axis, arm), leg->angle);
    double approach = vd_max(-vd_dot(velocity, vd_vec_load(impact->normal)), GRAZING * vd_length(velocity));
    impact->fraction = approach * impact->fraction > depth ? impact->fraction - depth / approach : 0;
}

/* A hollow shape only intrudes, so two sweeps of a surface against a solid stand for one of the two solids. */
static vdes_status sweep_shapes(const vd_probe *probe, uint32_t a, uint32_t b, const vdes_pose poses[3],
                                const vdes_sweep_options *options, vdes_impact *impact) {
    const vd_thinned_pair *thinned = probe->thinned;
    bool is_thinned = thinned && thinned->a == a && thinned->b == b;
    vdes_progress progress = {should_stop, probe->planner};
    for (int side = 0; side <= is_thinned && !impact->blocked; side++) {
        const vdes_shape *shapes[2] = {vd_part_at(probe->planner, a)->shape, vd_part_at(probe->planner, b)->shape};
        if (is_thinned) shapes[side] = thinned->surfaces[side];
        if (shapes[side])
            VD_TRY(vdes_collide_sweep(shapes[0], &poses[0], &poses[1], shapes[1], &poses[2], &poses[2], options,
                                      &progress, impact, NULL));
    }
    return VDES_OK;
}

bool vd_sweep_pair(vd_probe *probe, uint32_t a, vd_pose from, vd_pose to, uint32_t b, vd_pose pose_b, bool first,
                   vdes_impact *impact) {
    vd_planner *planner = probe->planner;
    bool is_tool = a >= planner->part_count;
    *impact = (vdes_impact){.struct_size = sizeof *impact, .fraction = 1};
    if (!is_tool && !vd_scene_is_paired(planner->scene, a, b)) return false;

    vdes_sweep_options options = {sizeof options, first ? 0 : VDES_SWEEP_ANY, planner->allowance};
    const vd_joint *joint = vd_joint_between(planner, a, b);
    bool is_waived = joint && joint->allowance > 0;
    bool verifying = probe->leniency > 0;
    if (is_waived && (verifying || waiver_applies(planner, joint, a, (vd_pose[]){from, to}, b, pose_b)))
        options.tolerance = joint->allowance;
    if (!is_tool && !verifying && (!is_waived || options.tolerance == joint->allowance))
        options.flags |= VDES_SWEEP_FREE_START;
    options.tolerance *= 1 + probe->leniency;

    vdes_pose poses[3] = {vd_pose_public(from), vd_pose_public(to), vd_pose_public(pose_b)};
    vd_screw leg = vd_leg_screw(from, to);
    probe->work += leg.angle > 0 ? TURNING_WORK : 1;
    if (vd_probe_goes_on(probe)) probe->status = sweep_shapes(probe, a, b, poses, &options, impact);
    if (probe->status != VDES_OK) *impact = (vdes_impact){.struct_size = sizeof *impact, .blocked = 1};
    if (first && impact->blocked) back_off(&leg, STOP_DEPTH * planner->allowance, impact);
    return impact->blocked;
}

vd_box vd_moved_box(const vd_plan_part *part, vd_pose motion) {
    vd_transform moved = vd_transform_from_pose(motion);
    return vd_transform_box(&moved, part->box);
}

vd_corridor vd_pull_corridor(const vd_plan_part *part, vd_pose start, vd_vec3 direction) {
    return (vd_corridor){vd_moved_box(part, start), direction, HUGE_VAL};
}

vd_corridor vd_leg_corridor(const vd_plan_part *part, vd_pose from, vd_pose to) {
    vd_screw screw = vd_leg_screw(from, to);
    vd_box start = vd_moved_box(part, from);
    if (screw.angle == 0) return (vd_corridor){start, screw.shift, 1};
    /* A point at radius r strays from the chord of its arc by at most r angle² / 8. */
    double radius =
        vd_length(vd_reject(vd_sub(vd_box_centre(start), screw.centre), screw.axis)) + vd_box_diagonal(start) / 2;
    vd_box ends = vd_box_union(start, vd_moved_box(part, to));
    return (vd_corridor){vd_box_inflate(ends, radius * screw.angle * screw.angle / 8), {0, 0, 0}, 0};
}

bool vd_corridor_meets(const vd_planner *planner, const vd_corridor *corridor, vd_box box, double span[2]) {
    /* No point lies deeper in a solid than the two boxes overlap along any one axis. */
    double thin = planner->allowance / 2;
    span[0] = 0;
    span[1] = corridor->length;
    for (int axis = 0; axis < 3; axis++) {
        double least = vd_component(box.low, axis) - vd_component(corridor->box.high, axis) + thin;
        double most = vd_component(box.high, axis) - vd_component(corridor->box.low, axis) - thin;
        double speed = vd_component(corridor->direction, axis);
        if (least > most || (speed == 0 && (least > 0 || most < 0))) return false;
        if (speed == 0) continue;
        span[0] = vd_max(span[0], (speed > 0 ? least : most) / speed);
        span[1] = vd_min(span[1], (speed > 0 ? most : least) / speed);
    }
    return span[0] <= span[1];
}

typedef struct corridor_search {
    vd_probe *probe;
    const vd_corridor *corridor;
    vd_indices *parts;
} corridor_search;

static double corridor_entry(void *user, vd_box box) {
    const corridor_search *search = user;
    double span[2];
    return vd_corridor_meets(search->probe->planner, search->corridor, box, span) ? span[0] : HUGE_VAL;
}

static void list_part(void *user, void *item) {
    const corridor_search *search = user;
    vd_probe_push(search->probe, search->parts, (uint32_t)((vd_plan_part *)item - search->probe->planner->parts.items));
}

void vd_corridor_list(vd_probe *probe, const vd_box_tree *tree, const vd_corridor *corridor, vd_indices *parts) {
    corridor_search search = {probe, corridor, parts};
    vd_box_tree_search(tree, &(vd_box_search){corridor_entry, list_part, &search, DBL_MAX});
}

bool vd_exit_meets(vd_probe *probe, uint32_t a, vd_pose start, vd_vec3 direction, uint32_t b) {
    const vd_plan_part *part = vd_part_at(probe->planner, a);
    const vd_plan_part *other = vd_part_at(probe->planner, b);
    vd_corridor corridor = vd_pull_corridor(part, start, direction);
    double span[2];
    if (!vd_corridor_meets(probe->planner, &corridor, other->box, span)) return false;
    vd_pose from = vd_pose_compose(start, part->pose);
    vd_pose to = {vd_add_scaled(from.position, direction, span[1]), from.rotation};
    vdes_impact impact;
    return vd_sweep_pair(probe, a, from, to, b, other->pose, false, &impact);
}

/* One key serves both ways of asking: `a` along a way meets `b` just where `b` along the opposite meets `a`. */
static bool pull_key(const vd_planner *planner, uint32_t a, uint32_t b, vd_way way, uint64_t *key) {
    uint64_t low = vd_part_at(planner, a < b ? a : b)->stamp;
    uint64_t high = vd_part_at(planner, a < b ? b : a)->stamp;
    *key = (low << VD_STAMP_BITS | high) << VD_WAY_BITS | (a < b ? way : vd_way_opposite(way));
    return (low | high) >> VD_STAMP_BITS == 0;
}

uint32_t vd_pull_known(const vd_probe *probe, uint32_t a, uint32_t b, vd_way way) {
    uint64_t key;
    if (!pull_key(probe->planner, a, b, way, &key)) return VD_NONE;
    uint32_t known = vd_map_get(&probe->planner->pulls, key);
    return known != VD_NONE ? known : vd_map_get(&probe->pulls, key);
}

bool vd_pull_meets(vd_probe *probe, uint32_t a, uint32_t b, vd_way way) {
    uint32_t known = vd_pull_known(probe, a, b, way);
    if (known != VD_NONE) return known;
    bool meets = vd_exit_meets(probe, a, vd_pose_identity(), vd_way_direction(&probe->planner->axes, way), b);
    uint64_t key;
    if (probe->status == VDES_OK && pull_key(probe->planner, a, b, way, &key))
        vd_probe_need(probe, vd_map_put(probe->planner->context, &probe->pulls, key, meets));
    return meets;
}

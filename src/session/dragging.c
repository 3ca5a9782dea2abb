/* Moving a held part among the others. Each leg is swept by the planner's own rule, waivers included, so a path made by
 * hand is as valid as one that the planner finds. */
#include "plan/probe.h"
#include "session/session.h"

/* A part that is stopped backs off by this share of the tolerance, which leaves it room to slide. */
#define RETREAT_SHARE 0.45

/* A plan's legs turn by less than half a turn, and by this much at most here. */
#define LONGEST_TURN (VD_PI / 2)

/* A recorded path may be straightened by this share of the part's size. */
#define THINNING_SHARE 0.02

enum {
    MOST_SLIDES = 2
};

typedef struct drag {
    vdes_session *session;
    vd_hold *hold;
    uint32_t body;
    vd_probe probe;
    uint32_t blocker; /* Of the last leg. */
    vdes_impact impact;
} drag;

static vdes_status end_probe(vdes_session *session, vd_probe *probe) {
    vd_map_free(session->context, &probe->pulls);
    vd_array_free(session->context, &probe->blockers);
    if (probe->status == VDES_OK) return VDES_OK;
    return vd_fail(session->error, probe->status, "a sweep failed: %s", vdes_status_text(probe->status));
}

/* Legs along one line make one leg. */
static void extend_path(drag *d, vd_pose to) {
    vd_hold *hold = d->hold;
    vd_path *path = &d->session->path;
    path->count = hold->corner_count;
    vd_pose corner = vd_path_end(path);
    vd_vec3 before = vd_sub(hold->motion.position, corner.position);
    vd_vec3 next = vd_sub(to.position, hold->motion.position);
    bool goes_on = vd_is_same_turn(corner, hold->motion) &&
                   (vd_length_squared(before) == 0 ||
                    (vd_is_same_turn(corner, to) &&
                     vd_length(vd_cross(before, next)) <= 1e-12 * vd_length(before) * vd_length(next)));
    if (!goes_on && !vd_probe_push(&d->probe, path, hold->motion)) return;
    hold->corner_count = path->count;
    hold->motion = to;
}

/* Moves as far towards `to` as is free, and tells whether that is all the way. */
static bool advance(drag *d, vd_pose to) {
    vd_pose from = d->hold->motion;
    d->blocker = VD_NONE;
    if (vd_is_same_turn(from, to) && vd_vec_equal(from.position, to.position)) return true;
    if (!vd_is_same_turn(from, to) && vd_leg_screw(from, to).angle > LONGEST_TURN * 1.001)
        return advance(d, vd_pose_interpolate(from, to, 0.5)) && advance(d, to);
    d->blocker = vd_find_leg_blocker(&d->probe, (vd_part_set){&d->body, 1}, from, to, &d->impact);
    if (d->probe.status != VDES_OK) return false;
    if (d->blocker == VD_NONE) {
        extend_path(d, to);
    } else if (d->impact.fraction > 0) {
        vd_pose stop = {vd_lerp(from.position, to.position, d->impact.fraction), from.rotation};
        extend_path(d, vd_is_same_turn(from, to) ? stop : vd_pose_interpolate(from, to, d->impact.fraction));
    }
    return d->blocker == VD_NONE;
}

static vd_pose shifted(vd_pose pose, vd_vec3 shift) {
    return (vd_pose){vd_add(pose.position, shift), pose.rotation};
}

/* From where the held point is to where the hand wants it. */
static vd_vec3 lag_of(const vd_hold *hold) {
    return vd_sub(vd_pose_apply(hold->wanted, hold->point), vd_pose_apply(hold->motion, hold->point));
}

/* Follows the hand along the surface that stopped the part, and then along the crease between two. */
static void slide(drag *d) {
    double tolerance = d->probe.planner->allowance;
    vd_vec3 first = vd_vec_load(d->impact.normal);
    for (int i = 0; i < MOST_SLIDES; i++) {
        vd_vec3 normal = vd_vec_load(d->impact.normal);
        vd_vec3 lag = lag_of(d->hold);
        vd_vec3 way = vd_dot(lag, normal) < 0 ? vd_reject(lag, normal) : lag;
        if (i > 0 && vd_dot(way, first) < 0) {
            vd_vec3 crease = vd_normalize(vd_cross(first, normal));
            way = vd_scale(crease, vd_dot(lag, crease));
        }
        if (vd_length(way) < tolerance) return;
        if (d->impact.fraction == 0 &&
            !advance(d, shifted(d->hold->motion, vd_scale(normal, RETREAT_SHARE * tolerance))))
            return;
        if (advance(d, shifted(d->hold->motion, way)) || d->probe.status != VDES_OK) return;
    }
}

/* Tells whether the part has come to the end of its rail, and is free from now on. */
static bool run_along_rail(drag *d) {
    vd_rail *rail = &d->hold->rail;
    double asked = vd_dot(vd_sub(vd_pose_apply(d->hold->wanted, d->hold->point), d->hold->point), rail->direction);
    double travel = vd_clamp(asked, rail->back, rail->ahead);
    if (!advance(d, vd_pose_shift(vd_scale(rail->direction, travel))) || (rail->back < travel && travel < rail->ahead))
        return false;
    rail->direction = vd_vec(0, 0, 0);
    return true;
}

static vd_vec3 limited(vd_vec3 vector, double limit, double *strength) {
    double share = vd_length(vector) / limit;
    *strength = vd_max(*strength, vd_min(share, 1));
    return share > 1 ? vd_scale(vector, 1 / share) : vector;
}

/* A turn pulls as if the spring held the part at its radius. */
static void push_back(const drag *d) {
    vdes_session *session = d->session;
    uint32_t hand = (uint32_t)(d->hold - session->now.holds);
    double unit = vd_model_unit(session->prototype->model);
    double stiffness = session->options.stiffness * unit;
    double radius = vd_part_at(d->probe.planner, d->body)->size / 2;
    vd_vec3 turn = vd_quat_to_rotation_vector(
        vd_quat_multiply(d->hold->motion.rotation, vd_quat_conjugate(d->hold->wanted.rotation)));
    vdes_force *force = &session->forces[hand];
    *force = (vdes_force){.struct_size = sizeof *force, .hand = hand};
    double limit = session->options.force_limit;
    vd_vec_store(force->force, limited(vd_scale(lag_of(d->hold), -stiffness), limit, &force->strength));
    vd_vec3 at_rim = limited(vd_scale(turn, stiffness * radius), limit, &force->strength);
    vd_vec_store(force->torque, vd_scale(at_rim, radius * unit / 1000));
}

vdes_status vd_drag_swept(vdes_session *session, vd_hold *hold) {
    const vd_shown *body = vd_find_body(session, hold->body);
    drag d = {session, hold, vd_body_index(session, body), {.planner = session->planner}, VD_NONE, {0}};
    bool is_free = vd_length_squared(hold->rail.direction) == 0 || run_along_rail(&d);
    if (is_free) advance(&d, hold->wanted);
    uint32_t blocker = d.blocker;
    vd_vec3 point = vd_vec_load(d.impact.point);
    if (is_free && blocker != VD_NONE && !hold->is_exact && d.probe.status == VDES_OK) slide(&d);
    VD_TRY(end_probe(session, &d.probe));
    if (blocker != VD_NONE && (hold->blocker == VD_NONE || hold->is_exact))
        vd_cue(session, VDES_CUE_BLOCKED, "%s is blocked by %s.", "%s被%s挡住了。", body->leaf->name,
               session->bodies.items[blocker].leaf->name);
    hold->blocker = blocker;
    hold->impact_point = point;
    if (hold->is_exact) hold->wanted = hold->motion;
    push_back(&d);
    return VDES_OK;
}

/* How far a pose is from the leg between two others, judged where the part's centre is nearest. */
static double stray_of(const vd_plan_part *part, vd_pose from, vd_pose to, vd_pose pose) {
    vd_vec3 centre = vd_box_centre(part->box);
    vd_vec3 start = vd_pose_apply(from, centre);
    vd_vec3 leg = vd_sub(vd_pose_apply(to, centre), start);
    vd_vec3 offset = vd_sub(vd_pose_apply(pose, centre), start);
    double share = vd_length_squared(leg) > 0 ? vd_clamp(vd_dot(offset, leg) / vd_length_squared(leg), 0, 1) : 0;
    vd_pose near = vd_pose_interpolate(from, to, share);
    return vd_distance(vd_pose_apply(near, centre), vd_pose_apply(pose, centre)) +
           part->size / 2 * vd_leg_screw(near, pose).angle;
}

static bool may_skip(vd_probe *probe, uint32_t body, const vd_pose *from, const vd_pose *to) {
    const vd_plan_part *part = vd_part_at(probe->planner, body);
    if (vd_leg_screw(*from, *to).angle > LONGEST_TURN) return false;
    for (const vd_pose *between = from + 1; between < to; between++)
        if (stray_of(part, *from, *to, *between) > THINNING_SHARE * part->size) return false;
    return vd_find_leg_blocker(probe, (vd_part_set){&body, 1}, *from, *to, NULL) == VD_NONE;
}

/* From each corner that is kept, the stride doubles while it may, and then halves. */
vdes_status vd_thin_path(vdes_session *session, uint32_t body, vd_path *path) {
    vd_probe probe = {.planner = session->planner};
    size_t kept = 1;
    for (size_t from = 0; from + 1 < path->count;) {
        size_t to = from + 1;
        bool grows = true;
        for (size_t stride = 1; stride > 0 && to + 1 < path->count; stride = grows ? 2 * stride : stride / 2) {
            size_t tried = to + stride < path->count ? to + stride : path->count - 1;
            if (may_skip(&probe, body, &path->items[from], &path->items[tried]))
                to = tried;
            else
                grows = false;
        }
        path->items[kept++] = path->items[to];
        from = to;
    }
    path->count = kept;
    return end_probe(session, &probe);
}

vdes_status vd_is_way_out(vdes_session *session, uint32_t body, vd_pose start, vd_vec3 direction, bool *is_free) {
    vd_probe probe = {.planner = session->planner};
    *is_free = vd_find_exit_blocker(&probe, (vd_part_set){&body, 1}, start, direction) == VD_NONE;
    return end_probe(session, &probe);
}

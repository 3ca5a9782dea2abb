/* Moving a held part among the others. Each leg is swept by the planner's own rule, waivers included, so a path made by
 * hand is as valid as one that the planner finds. */
#include <string.h>

#include "plan/probe.h"
#include "session/session.h"

/* A part that is stopped backs off by this share of the tolerance, which leaves it room to slide. */
#define RETREAT_SHARE 0.45

/* A plan's legs turn by less than half a turn, and by this much at most here. */
#define LONGEST_TURN (VD_PI / 2)

/* A recorded path may be straightened by this share of the part's size. */
#define THINNING_SHARE 0.02

/* In tolerances: the shortest slide that is worth a sweep, and how far a part slides before its walls are forgotten. */
#define SHORTEST_SLIDE 3.0
#define WALL_REACH 40.0

/* The cosine between the normals of two walls that count as one. */
#define SAME_WALL 0.99999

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

/* ---- Walls ----
 * The contacts that have stopped the part are kept as planes, after Adachi, Kumano and Ogino's intermediate
 * representation (1995). While the hand presses into them, they say where the part could slide, and most samples need
 * no sweep. They only ever hold the part back: each move that it makes is still swept. */

static void add_wall(drag *d, vd_vec3 way) {
    vd_walls *walls = &d->hold->walls;
    vd_wall wall = {vd_vec_load(d->impact.point), vd_vec_load(d->impact.normal)};
    /* A wall that is known already did not explain this stop, so the way itself is barred. */
    for (uint32_t i = 0; i < walls->count; i++)
        if (vd_dot(walls->items[i].normal, vd_vec_load(d->impact.normal)) > SAME_WALL)
            wall.normal = vd_negate(vd_normalize(way));
    if (walls->count == 0) walls->place = vd_pose_apply(d->hold->motion, d->hold->point);
    if (walls->count == VD_MOST_WALLS) memmove(walls->items, walls->items + 1, --walls->count * sizeof wall);
    walls->items[walls->count++] = wall;
}

static bool presses_on_walls(const drag *d) {
    const vd_hold *hold = d->hold;
    double moved = vd_distance(vd_pose_apply(hold->motion, hold->point), hold->walls.place);
    if (moved > WALL_REACH * d->probe.planner->allowance) return false;
    vd_pose asked = vd_pose_compose(hold->wanted, vd_pose_invert(hold->motion));
    for (const vd_wall *wall = hold->walls.items; wall < hold->walls.items + hold->walls.count; wall++)
        if (vd_dot(vd_sub(vd_pose_apply(asked, wall->point), wall->point), wall->normal) < 0) return true;
    return false;
}

/* The nearest shift to `lag` that enters no wall: itself, or along a wall, or along the crease of two, or none. */
static vd_vec3 way_among(const vd_walls *walls, vd_vec3 lag) {
    vd_vec3 best = vd_vec(0, 0, 0);
    for (uint32_t i = 0; i <= walls->count; i++)
        for (uint32_t j = i; j < walls->count || j == i; j++) {
            vd_vec3 way = i == walls->count ? lag : vd_reject(lag, walls->items[i].normal);
            if (j > i) {
                vd_vec3 crease = vd_normalize(vd_cross(walls->items[i].normal, walls->items[j].normal));
                way = vd_scale(crease, vd_dot(lag, crease));
            }
            bool is_better = vd_length_squared(way) > vd_length_squared(best);
            for (uint32_t k = 0; is_better && k < walls->count; k++)
                is_better = vd_dot(way, walls->items[k].normal) >= -1e-9 * vd_length(way);
            if (is_better) best = way;
        }
    return best;
}

/* A part that is as deep in a wall as it may be backs off first. */
static void slide(drag *d) {
    vd_walls *walls = &d->hold->walls;
    double tolerance = d->probe.planner->allowance;
    for (int i = 0; i < MOST_SLIDES && d->probe.status == VDES_OK; i++) {
        vd_vec3 way = way_among(walls, lag_of(d->hold));
        if (vd_length(way) < SHORTEST_SLIDE * tolerance) return;
        vd_vec3 back = vd_scale(walls->items[walls->count - 1].normal, RETREAT_SHARE * tolerance);
        if (walls->is_deep) advance(d, shifted(d->hold->motion, back));
        walls->is_deep = false;
        if (advance(d, shifted(d->hold->motion, way)) || d->probe.status != VDES_OK) return;
        walls->is_deep = d->impact.fraction == 0;
        add_wall(d, way);
    }
}

/* Makes for the hand's own pose, and gives what is in the way of that. */
static uint32_t reach_for_hand(drag *d, vd_vec3 *point) {
    vd_hold *hold = d->hold;
    uint32_t blocker = hold->blocker;
    if (hold->is_exact || !presses_on_walls(d)) {
        hold->walls.count = 0;
        if (advance(d, hold->wanted) || d->probe.status != VDES_OK) return VD_NONE;
        blocker = d->blocker;
        *point = vd_vec_load(d->impact.point);
        hold->walls.is_deep = d->impact.fraction == 0;
        add_wall(d, lag_of(hold));
    }
    if (!hold->is_exact) slide(d);
    return blocker;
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
    vd_vec3 point = is_free ? hold->impact_point : vd_vec_load(d.impact.point);
    uint32_t blocker = is_free ? reach_for_hand(&d, &point) : d.blocker;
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

/* The public sweep: each shape's motion through the other's frame, and the time at which a point stops it. */
#include "collide/sweep.h"

#include "collide/depth.h"

/* A turn that moves no point by more than this share of the tolerance is left out. */
#define NEGLIGIBLE_TURN 0.004
#define MOST_STOP_STEPS 200
#define SHALLOWEST_APPROACH 1e-3

vd_transform vd_twist_motion(const vd_twist *twist, double time) {
    if (twist->angle == 0) return (vd_transform){vd_mat3_identity(), vd_scale(twist->drift, time)};
    vd_quat turn = vd_quat_from_axis_angle(twist->axis, twist->angle * time);
    double sine = vd_dot(vd_vec(turn.x, turn.y, turn.z), twist->axis);
    vd_vec3 across = vd_reject(twist->drift, twist->axis);
    vd_vec3 shift = vd_scale(vd_sub(twist->drift, across), time);
    shift = vd_add_scaled(shift, across, 2 * sine * turn.w / twist->angle);
    shift = vd_add_scaled(shift, vd_cross(twist->axis, across), 2 * sine * sine / twist->angle);
    return (vd_transform){vd_quat_to_matrix(turn), shift};
}

static vd_twist twist_of(vd_pose motion) {
    vd_vec3 turn = vd_quat_to_rotation_vector(motion.rotation);
    vd_twist twist = {vd_normalize(turn), vd_length(turn), motion.position};
    if (twist.angle == 0) return twist;
    double half = twist.angle / 2;
    twist.drift = vd_add_scaled(twist.drift, vd_reject(motion.position, twist.axis), half / tan(half) - 1);
    twist.drift = vd_add_scaled(twist.drift, vd_cross(twist.axis, motion.position), -half);
    return twist;
}

/* The motion of the solid as the intruder sees it. */
static vd_twist twist_reversed(const vd_twist *twist, const vd_transform *into_solid) {
    vd_vec3 velocity = vd_twist_velocity(twist, into_solid->shift);
    return (vd_twist){vd_mat3_apply_transposed(&into_solid->rotation, vd_negate(twist->axis)), twist->angle,
                      vd_mat3_apply_transposed(&into_solid->rotation, vd_negate(velocity))};
}

void vd_sweep_stop(vd_sweep *sweep, vd_vec3 start, double time, const vd_sounding *too_deep) {
    sweep->stopped = true;
    sweep->end = time;
    sweep->stop = *too_deep;
    double least = VD_STOP_DEPTH * sweep->tolerance;
    double aim = 1.01 * least;
    double early = 0;
    double early_depth = 0;
    /* Secant steps land at once on a flat wall, and halving between them keeps the search going elsewhere. */
    for (int step = 0; !sweep->wants_any && step < MOST_STOP_STEPS && sweep->end > 0; step++) {
        if (sweep->stop.depth <= 1.02 * least) break;
        double share = step == 0 ? 0 : step % 2 ? (aim - early_depth) / (sweep->stop.depth - early_depth) : 0.5;
        double tried = early + share * (sweep->end - early);
        vd_transform motion = vd_twist_motion(&sweep->twist, tried);
        vd_sounding sounding = vd_sound(sweep->intruder.solid, vd_transform_apply(&motion, start));
        if (sounding.depth < least) {
            early = tried;
            early_depth = sounding.depth;
        } else {
            sweep->end = tried;
            sweep->stop = sounding;
        }
    }
}

static bool run(vd_sweep *sweep) {
    if (!sweep->intruder.solid->solid) return true;
    const vd_tree *tree = &sweep->intruder.shape->tree;
    if (sweep->twist.angle * tree->radius > NEGLIGIBLE_TURN * sweep->tolerance) return vd_sweep_screw(sweep);
    vd_vec3 velocity = vd_twist_velocity(&sweep->twist, vd_transform_apply(&sweep->intruder.into_solid, tree->middle));
    if (sweep->twist.angle * vd_length(velocity) > NEGLIGIBLE_TURN * sweep->tolerance) return vd_sweep_screw(sweep);
    sweep->twist = (vd_twist){.drift = velocity};
    return vd_length_squared(velocity) == 0 || vd_sweep_straight(sweep);
}

/* A stop in the frame of `b`. */
typedef struct impact {
    bool blocked;
    double time;
    uint32_t triangles[2];
    vd_vec3 point, normal;
    double depth;
    bool moves_with_a; /* The point is one of `a`. */
} impact;

static impact impact_of(const vd_sweep *sweep, int side) {
    const vd_sounding *stop = &sweep->stop;
    impact found = {true, sweep->end, {0, 0}, stop->point, stop->outward, stop->depth, side == 0};
    vd_transform motion = vd_twist_motion(&sweep->twist, sweep->end);
    const vd_transform *start = &sweep->intruder.into_solid;
    found.triangles[!side] = stop->foot.triangle;
    found.triangles[side] =
        vd_shape_nearest(sweep->intruder.shape, vd_transform_undo(start, vd_transform_undo(&motion, stop->point)))
            .triangle;
    if (side == 0) return found;
    found.point = vd_transform_undo(start, vd_transform_undo(&motion, found.point));
    found.normal = vd_mat3_apply_transposed(&motion.rotation, vd_negate(found.normal));
    found.normal = vd_mat3_apply_transposed(&start->rotation, found.normal);
    return found;
}

static impact impact_at_start(const vd_placed start[2], double tolerance) {
    vd_witness deep;
    vd_depth_request request = {0.98 * tolerance, 0.995 * tolerance, HUGE_VAL, NULL};
    if (!vd_pair_hit(&start[0], &start[1], NULL) || !vd_pair_depth(&start[0], &start[1], request, &deep))
        return (impact){.time = 1};
    const vd_transform *world = &start[1].world;
    vd_vec3 normal = vd_mat3_apply_transposed(&world->rotation, vd_normalize(vd_sub(deep.point_b, deep.point_a)));
    vd_vec3 point = vd_transform_undo(world, deep.b_is_deep ? deep.point_b : deep.point_a);
    return (impact){true, 0, {deep.triangle_a, deep.triangle_b}, point, normal, deep.length, !deep.b_is_deep};
}

static impact first_impact(const vd_placed start[2], vd_twist twist, double tolerance, bool wants_any,
                           vd_monitor *monitor) {
    vd_transform a_into_b = vd_transform_between(&start[0].world, &start[1].world);
    const vd_intruder intruders[2] = {
        {start[0].shape, start[1].shape, a_into_b},
        {start[1].shape, start[0].shape, vd_transform_between(&start[1].world, &start[0].world)}};
    const vd_twist twists[2] = {twist, twist_reversed(&twist, &a_into_b)};
    /* The shape with fewer triangles is the quicker to search, and its stop shortens the other's sweep. */
    int first = start[1].shape->mesh->info.triangle_count < start[0].shape->mesh->info.triangle_count;
    impact found = {.time = 1};
    for (int i = 0; i < 2; i++) {
        int side = i ? !first : first;
        vd_sweep sweep = {.intruder = intruders[side],
                          .twist = twists[side],
                          .tolerance = tolerance,
                          .wants_any = wants_any,
                          .monitor = monitor,
                          .end = found.time};
        bool going = run(&sweep);
        if (sweep.stopped) found = impact_of(&sweep, side);
        if (!going || (found.blocked && (wants_any || found.time == 0))) break;
    }
    return found;
}

/* Takes a stop back to where its point reached the surface, unless it came in at too shallow an angle to tell. */
static void back_to_touch(impact *found, const vd_twist *twist, double tolerance) {
    vd_vec3 velocity = vd_twist_velocity(twist, found->point);
    double sinking = -vd_dot(velocity, found->normal);
    if (found->depth > tolerance || sinking <= SHALLOWEST_APPROACH * vd_length(velocity)) return;
    double earlier = vd_min(found->depth / sinking, found->time);
    found->time -= earlier;
    if (found->moves_with_a) found->point = vd_add_scaled(found->point, velocity, -earlier);
}

static void write_impact(const impact *found, vd_pose b_then, vdes_impact *result) {
    vdes_impact full = {.triangle_a = VDES_NO_INDEX, .triangle_b = VDES_NO_INDEX, .fraction = found->time};
    if (found->blocked) {
        full.blocked = 1;
        full.triangle_a = found->triangles[0];
        full.triangle_b = found->triangles[1];
        vd_vec_store(full.point, vd_pose_apply(b_then, found->point));
        vd_vec_store(full.normal, vd_quat_apply(b_then.rotation, found->normal));
    }
    vd_result_write(result, &full, sizeof full);
}

static vd_pose seen_from(const vdes_pose *b, const vdes_pose *a) {
    return vd_pose_compose(vd_pose_invert(vd_pose_load(b)), vd_pose_load(a));
}

vdes_status vdes_collide_sweep(const vdes_shape *a, const vdes_pose *from_a, const vdes_pose *to_a, const vdes_shape *b,
                               const vdes_pose *from_b, const vdes_pose *to_b, const vdes_sweep_options *options,
                               const vdes_progress *progress, vdes_impact *result, vdes_error *error) {
    vd_placed start[2];
    vd_placed end[2];
    vdes_sweep_options chosen;
    VD_TRY(vd_pair_read(a, from_a, b, from_b, start, error));
    VD_TRY(vd_pair_read(a, to_a, b, to_b, end, error));
    VD_TRY(VD_OPTIONS_READ(vdes_sweep_options, &chosen, options, error));
    VD_TRY(vd_length_check(chosen.tolerance, "tolerance", error));
    VD_TRY(VD_RESULT_CHECK(vdes_impact, result, error));
    if (chosen.flags & ~(uint32_t)(VDES_SWEEP_ANY | VDES_SWEEP_FREE_START))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "vdes_sweep_options: unknown flags");
    double least = vd_max(vd_pair_least_tolerance(&start[0], &start[1]), vd_pair_least_tolerance(&end[0], &end[1]));
    double tolerance = vd_clamp(chosen.tolerance, least, VD_FARTHEST);

    vd_monitor monitor = {.progress = progress};
    if (!vd_monitor_report(&monitor, "sweeping", 0)) return vd_fail_cancelled(error);
    impact found = chosen.flags & VDES_SWEEP_FREE_START ? (impact){.time = 1} : impact_at_start(start, tolerance);
    if (!found.blocked) {
        vd_pose motion = vd_pose_compose(seen_from(to_b, to_a), vd_pose_invert(seen_from(from_b, from_a)));
        vd_twist twist = twist_of(motion);
        found = first_impact(start, twist, tolerance, chosen.flags & VDES_SWEEP_ANY, &monitor);
        if (found.blocked && chosen.tolerance == 0) back_to_touch(&found, &twist, tolerance);
    }
    if (atomic_load(&monitor.cancelled)) return vd_fail_cancelled(error);
    write_impact(&found, vd_pose_interpolate(vd_pose_load(from_b), vd_pose_load(to_b), found.time), result);
    return VDES_OK;
}

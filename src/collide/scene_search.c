/* The first body that something meets: the nearest, that on a ray, and that in the way of a motion.
 * Of bodies that tie, the one added first wins, so the answer does not depend on the shape of the tree. */
#include <float.h>

#include "base/number.h"
#include "base/task.h"
#include "collide/scene_store.h"

/* What the three searches share. Each starts with one, and that is what its callbacks are given. */
typedef struct body_search {
    vd_box_search boxes; /* Its limit is the cost of the best body so far. */
    vdes_body best;
    vdes_status status;
    vdes_error *error;
} body_search;

static vdes_status run_search(const vdes_scene *scene, body_search *search, vdes_error *error) {
    search->boxes.user = search;
    search->error = error;
    vd_box_tree_search(&scene->tree, &search->boxes);
    return search->status;
}

/* Ends the search where a pair query failed. */
static bool succeeded(body_search *search, vdes_status status) {
    search->status = status;
    if (status != VDES_OK) search->boxes.limit = -1;
    return status == VDES_OK;
}

static bool takes_the_lead(body_search *search, const vd_body *body, double cost) {
    if (cost > search->boxes.limit || (cost == search->boxes.limit && search->best && search->best < body->handle))
        return false;
    search->boxes.limit = cost;
    search->best = body->handle;
    return true;
}

/* Where `origin + t step` first lies in the box, for t from zero; HUGE_VAL where it never does. */
static double entry_into_box(vd_vec3 origin, vd_vec3 step, vd_box box) {
    double enter = 0;
    double leave = HUGE_VAL;
    for (int axis = 0; axis < 3; axis++) {
        double low = vd_component(box.low, axis) - vd_component(origin, axis);
        double high = vd_component(box.high, axis) - vd_component(origin, axis);
        double speed = vd_component(step, axis);
        if (speed == 0) {
            if (low > 0 || high < 0) return HUGE_VAL;
            continue;
        }
        enter = vd_max(enter, (speed > 0 ? low : high) / speed);
        leave = vd_min(leave, (speed > 0 ? high : low) / speed);
    }
    /* Each quotient is within a few roundings of its true value. */
    enter *= 1 - 16 * DBL_EPSILON;
    return enter <= leave ? enter : HUGE_VAL;
}

typedef struct nearest_search {
    body_search search;
    const vd_scene_entry *own;
    vdes_witness witness;
} nearest_search;

static double gap_to_box(void *user, vd_box box) {
    vd_box own = ((const nearest_search *)user)->own->body.bounds;
    vd_vec3 above = vd_sub(box.low, own.high);
    vd_vec3 below = vd_sub(own.low, box.high);
    return vd_length(vd_vec(vd_max(vd_max(above.x, below.x), 0), vd_max(vd_max(above.y, below.y), 0),
                            vd_max(vd_max(above.z, below.z), 0)));
}

static void measure_body(void *user, void *item) {
    nearest_search *nearest = user;
    body_search *search = &nearest->search;
    if (!vd_scene_entries_are_paired(nearest->own, item)) return;
    const vd_body *a = &nearest->own->body;
    const vd_body *b = &((const vd_scene_entry *)item)->body;
    vdes_witness witness = {.struct_size = sizeof witness};
    vdes_status status =
        vdes_collide_distance(a->placed.shape, &a->pose, b->placed.shape, &b->pose, &witness, search->error);
    if (succeeded(search, status) && takes_the_lead(search, b, witness.length)) nearest->witness = witness;
}

vdes_status vdes_scene_find_nearest(const vdes_scene *scene, vdes_body body, vdes_body *nearest, vdes_witness *result,
                                    vdes_error *error) {
    vd_scene_entry *own;
    VD_TRY(vd_scene_get_entry(scene, body, &own, error));
    VD_REQUIRE(nearest, error);
    VD_TRY(VD_RESULT_CHECK(vdes_witness, result, error));
    nearest_search found = {.search.boxes = {gap_to_box, measure_body, NULL, HUGE_VAL},
                            .own = own,
                            .witness = {.triangle_a = VDES_NO_INDEX, .triangle_b = VDES_NO_INDEX, .length = HUGE_VAL}};
    VD_TRY(run_search(scene, &found.search, error));
    *nearest = found.search.best;
    vd_result_write(result, &found.witness, sizeof found.witness);
    return VDES_OK;
}

typedef struct ray_search {
    body_search search;
    const double *origin;
    const double *direction;
    vd_vec3 unit;
    double reach;
    vdes_surface_point point;
} ray_search;

static double distance_along_ray(void *user, vd_box box) {
    const ray_search *ray = user;
    return entry_into_box(vd_vec_load(ray->origin), ray->unit, box);
}

static void cast_at_body(void *user, void *item) {
    ray_search *ray = user;
    body_search *search = &ray->search;
    const vd_body *body = &((const vd_scene_entry *)item)->body;
    vdes_surface_point point = {.struct_size = sizeof point};
    vdes_status status = vdes_shape_cast_ray(body->placed.shape, &body->pose, ray->origin, ray->direction, ray->reach,
                                             &point, search->error);
    if (succeeded(search, status) && point.triangle != VDES_NO_INDEX && takes_the_lead(search, body, point.distance))
        ray->point = point;
}

vdes_status vdes_scene_cast_ray(const vdes_scene *scene, const double origin[3], const double direction[3],
                                double reach, vdes_body *body, vdes_surface_point *result, vdes_error *error) {
    VD_REQUIRE(scene, error);
    VD_REQUIRE(origin, error);
    VD_REQUIRE(direction, error);
    VD_REQUIRE(body, error);
    VD_TRY(VD_RESULT_CHECK(vdes_surface_point, result, error));
    vd_vec3 step = vd_vec_load(direction);
    double largest = vd_largest_component(step);
    if (!vd_vec_finite(vd_vec_load(origin))) return vd_fail(error, VDES_ERROR_ARGUMENT, "`origin` is not finite");
    if (!vd_vec_finite(step) || largest == 0)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "`direction` must be finite and not zero");
    if (!(reach >= 0))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "`reach` is %s; it cannot be negative", vd_number_short(reach).text);

    ray_search found = {.search.boxes = {distance_along_ray, cast_at_body, NULL, reach},
                        .origin = origin,
                        .direction = direction,
                        .unit = vd_normalize(vd_vec(step.x / largest, step.y / largest, step.z / largest)),
                        .reach = reach,
                        .point = {.triangle = VDES_NO_INDEX, .distance = HUGE_VAL}};
    VD_TRY(run_search(scene, &found.search, error));
    *body = found.search.best;
    vd_result_write(result, &found.point, sizeof found.point);
    return VDES_OK;
}

/* Through the whole motion, the body stays within `extent` of `centre + fraction step` along each axis. */
typedef struct sweep_search {
    body_search search;
    const vd_scene_entry *own;
    const vdes_pose *to;
    vdes_sweep_options options;
    vd_monitor monitor;
    vd_vec3 centre, step, extent;
    vdes_impact impact;
} sweep_search;

/* Turning by θ at radius r, the centre strays from its chord by at most r θ² / 8, and that chord is at least
 * 2 r θ / π long. A point within `radius` of the centre moves round it by at most θ radius, and stays that near. */
static void bound_motion(sweep_search *sweep) {
    const vd_body *body = &sweep->own->body;
    vd_pose motion = vd_pose_compose(vd_pose_load(sweep->to), vd_pose_invert(vd_pose_load(&body->pose)));
    double angle = vd_length(vd_quat_to_rotation_vector(motion.rotation));
    sweep->centre = vd_box_centre(body->bounds);
    sweep->step = vd_sub(vd_pose_apply(motion, sweep->centre), sweep->centre);
    double travel = vd_length(sweep->step);
    double radius = vd_box_diagonal(body->bounds) / 2;
    double rounding = 64 * DBL_EPSILON * (vd_length(sweep->centre) + travel + vd_length(body->placed.world.shift));
    double slack = travel * angle * VD_PI / 16 + radius * vd_min(angle, 1) + rounding;
    sweep->extent = vd_add(vd_sub(body->bounds.high, sweep->centre), vd_vec(slack, slack, slack));
}

static double fraction_at_box(void *user, vd_box box) {
    const sweep_search *sweep = user;
    return entry_into_box(sweep->centre, sweep->step,
                          (vd_box){vd_sub(box.low, sweep->extent), vd_add(box.high, sweep->extent)});
}

static void sweep_at_body(void *user, void *item) {
    sweep_search *sweep = user;
    body_search *search = &sweep->search;
    if (!vd_scene_entries_are_paired(sweep->own, item)) return;
    const vd_body *a = &sweep->own->body;
    const vd_body *b = &((const vd_scene_entry *)item)->body;
    vdes_progress nested = vd_monitor_nested(&sweep->monitor);
    vdes_impact impact = {.struct_size = sizeof impact};
    vdes_status status = vd_monitor_report(&sweep->monitor, "sweeping", 0)
                             ? vdes_collide_sweep(a->placed.shape, &a->pose, sweep->to, b->placed.shape, &b->pose,
                                                  &b->pose, &sweep->options, &nested, &impact, search->error)
                             : vd_fail_cancelled(search->error);
    if (!succeeded(search, status) || !impact.blocked || !takes_the_lead(search, b, impact.fraction)) return;
    sweep->impact = impact;
    if (sweep->options.flags & VDES_SWEEP_ANY) search->boxes.limit = -1;
}

vdes_status vdes_scene_sweep(const vdes_scene *scene, vdes_body body, const vdes_pose *to,
                             const vdes_sweep_options *options, const vdes_progress *progress, vdes_body *blocker,
                             vdes_impact *result, vdes_error *error) {
    vd_scene_entry *own;
    VD_TRY(vd_scene_get_entry(scene, body, &own, error));
    VD_TRY(vd_pose_check(to, "to", error));
    VD_REQUIRE(blocker, error);
    VD_TRY(VD_RESULT_CHECK(vdes_impact, result, error));
    sweep_search found = {.search.boxes = {fraction_at_box, sweep_at_body, NULL, 1},
                          .own = own,
                          .to = to,
                          .monitor.progress = progress,
                          .impact = {.triangle_a = VDES_NO_INDEX, .triangle_b = VDES_NO_INDEX, .fraction = 1}};
    VD_TRY(VD_OPTIONS_READ(vdes_sweep_options, &found.options, options, error));
    found.options.struct_size = sizeof found.options;
    if (!(found.options.tolerance >= 0 && isfinite(found.options.tolerance)))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "`tolerance` is %s; it must be finite and not negative",
                       vd_number_short(found.options.tolerance).text);
    bound_motion(&found);
    VD_TRY(run_search(scene, &found.search, error));
    *blocker = found.search.best;
    vd_result_write(result, &found.impact, sizeof found.impact);
    return VDES_OK;
}

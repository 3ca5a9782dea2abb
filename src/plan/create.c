/* The three calls that make a plan from a scene. */
#include "plan/result.h"

/* After the time limit, explaining and ordering the result may take this share of it again, and this many seconds. */
#define GRACE_SHARE 0.05
#define GRACE_SECONDS 0.25

typedef struct request {
    const vdes_scene *scene;
    const vdes_plan_options *options;
    const vdes_progress *progress;
    const vdes_plan *stored;     /* To verify. */
    const vdes_plan_step *steps; /* To verify. */
    size_t step_count;
    bool searches;
} request;

/* Makes the steps of a plan to begin with the planner's first moves. */
static vdes_status take_start(vd_planner *planner, const vdes_plan *start, vdes_error *error) {
    vdes_plan *checked = vd_result_begin(planner);
    if (!checked) return vd_fail_memory(error);
    /* Only the steps are taken over, so every clash is waived afresh. */
    vdes_status status = vd_replay_steps(planner, start->steps.items, start->steps.count, start, false, checked, error);
    if (status == VDES_OK && checked->faults.count > 0)
        status = vd_fail(error, VDES_ERROR_ARGUMENT, "step %u of the plan to start from is invalid: %s",
                         checked->faults.items[0].step + 1, checked->faults.items[0].message);
    vdes_plan_destroy(checked);
    return status;
}

static vdes_status search_and_record(vd_search *search, vdes_plan *plan, vdes_error *error) {
    vd_planner *planner = search->planner;
    VD_TRY(planner->has_targets ? vd_search_removal(search, error) : vd_search_run(search, error));
    bool timed_out = atomic_load(&planner->timed_out);
    planner->deadline =
        vd_max(planner->deadline, vd_seconds() + GRACE_SHARE * planner->options.time_limit + GRACE_SECONDS);
    bool fine = vd_order_moves(planner) && vd_groups_reset(planner);
    for (size_t i = 0; fine && i < planner->moves.count; i++)
        fine = vd_result_add_move(planner, &planner->moves.items[i], plan);
    if (!fine) return vd_fail_memory(error);
    VD_TRY(vd_result_finish(planner, vd_planner_has_enough_steps(planner) ? NULL : search, plan, error));
    plan->timed_out = timed_out && plan->stuck.count > 0;
    return VDES_OK;
}

static vdes_status fill(vd_planner *planner, const request *asked, double started, vdes_plan *plan, vdes_error *error) {
    if (!asked->searches) {
        VD_TRY(vd_replay_steps(planner, asked->steps, asked->step_count, asked->stored, asked->stored != NULL, plan,
                               error));
        return vd_result_finish(planner, NULL, plan, error);
    }
    if (planner->options.start) VD_TRY(take_start(planner, planner->options.start, error));
    planner->deadline = started + planner->options.time_limit;
    vd_search search;
    vdes_status status = vd_search_init(&search, planner, error);
    if (status == VDES_OK) status = search_and_record(&search, plan, error);
    vd_search_destroy(&search);
    return status;
}

/* Setting up looks at every pair that overlaps, before the time limit applies. */
static vdes_status limit_pairs(const vdes_scene *scene, vdes_error *error) {
    vd_index_pairs pairs = {0};
    VD_TRY(vd_scene_find_candidates(scene, VDES_NO_INDEX, 0, &pairs, error));
    vd_array_free(vd_scene_context(scene), &pairs);
    return VDES_OK;
}

static vdes_status make_plan(const request *asked, vdes_plan **result, vdes_error *error) {
    double started = vd_seconds();
    VD_TRY(limit_pairs(asked->scene, error));
    vd_planner planner;
    vdes_status status = vd_planner_init(&planner, asked->scene, asked->options, asked->stored, asked->progress, error);
    vdes_plan *plan = status == VDES_OK ? vd_result_begin(&planner) : NULL;
    if (status == VDES_OK) status = plan ? fill(&planner, asked, started, plan, error) : vd_fail_memory(error);
    vd_planner_destroy(&planner);
    if (status == VDES_OK)
        *result = plan;
    else
        vdes_plan_destroy(plan);
    return status;
}

vdes_status vdes_plan_create(const vdes_scene *scene, const vdes_plan_options *options, const vdes_progress *progress,
                             vdes_plan **plan, vdes_error *error) {
    VD_REQUIRE(scene, error);
    VD_REQUIRE(plan, error);
    return make_plan(&(request){.scene = scene, .options = options, .progress = progress, .searches = true}, plan,
                     error);
}

/* Scales the lengths in a shallow copy of a plan, whose steps and waivers move to the arena. */
static bool scale_plan(vd_arena *arena, vdes_plan *plan, double scale) {
    vdes_plan_step *steps = VD_ARENA_NEW(arena, vdes_plan_step, plan->steps.count + 1);
    vdes_plan_waiver *waivers = VD_ARENA_NEW(arena, vdes_plan_waiver, plan->waivers.count + 1);
    if (!steps || !waivers) return false;
    for (size_t at = 0; at < plan->steps.count; at++) {
        steps[at] = plan->steps.items[at];
        vdes_pose *path = VD_ARENA_NEW(arena, vdes_pose, steps[at].pose_count);
        if (!path) return false;
        for (uint32_t i = 0; i < steps[at].pose_count; i++) {
            path[i] = steps[at].path[i];
            for (int k = 0; k < 3; k++) path[i].position[k] *= scale;
        }
        steps[at].path = path;
    }
    for (size_t i = 0; i < plan->waivers.count; i++) {
        waivers[i] = plan->waivers.items[i];
        waivers[i].depth *= scale;
    }
    plan->steps.items = steps;
    plan->waivers.items = waivers;
    plan->tolerance *= scale;
    return true;
}

vdes_status vdes_plan_verify(const vdes_scene *scene, const vdes_plan *stored, const vdes_plan_options *options,
                             const vdes_progress *progress, vdes_plan **verified, vdes_error *error) {
    VD_REQUIRE(scene, error);
    VD_REQUIRE(stored, error);
    VD_REQUIRE(verified, error);
    vd_arena arena = {.context = vd_scene_context(scene)};
    vdes_plan plan = *stored;
    double unit = vd_scene_unit(scene);
    bool is_in_unit = unit == 0 || plan.unit == 0 || plan.unit == unit || scale_plan(&arena, &plan, plan.unit / unit);
    request asked = {scene, options, progress, &plan, plan.steps.items, plan.steps.count, false};
    vdes_status status = is_in_unit ? make_plan(&asked, verified, error) : vd_fail_memory(error);
    vd_arena_free(&arena);
    return status;
}

static vdes_status read_step(const vdes_scene *scene, const void *given, vdes_plan_step *step, vdes_error *error) {
    VD_TRY(VD_OPTIONS_READ(vdes_plan_step, step, given, error));
    if (!step->parts || step->part_count == 0) return vd_fail(error, VDES_ERROR_ARGUMENT, "a step needs a part");
    for (uint32_t i = 0; i < step->part_count; i++)
        if (step->parts[i] >= vdes_scene_count(scene))
            return vd_fail(error, VDES_ERROR_ARGUMENT, "there is no part %u; the scene has %u", step->parts[i],
                           vdes_scene_count(scene));
    return vd_path_check(step->path, step->pose_count, error);
}

vdes_status vdes_plan_create_from_steps(const vdes_scene *scene, const vdes_plan_step *steps, uint32_t count,
                                        const vdes_plan_options *options, const vdes_progress *progress,
                                        vdes_plan **plan, vdes_error *error) {
    VD_REQUIRE(scene, error);
    VD_REQUIRE(plan, error);
    if (count > 0) VD_REQUIRE(steps, error);
    vdes_context *context = vd_scene_context(scene);
    vdes_plan_step *full = VD_NEW(context, vdes_plan_step, count);
    vdes_status status = full ? VDES_OK : vd_fail_memory(error);
    for (uint32_t i = 0; status == VDES_OK && i < count; i++) {
        status = read_step(scene, (const char *)steps + (size_t)i * steps->struct_size, &full[i], error);
        if (status != VDES_OK) vd_error_prefix(error, "steps[%u]", i);
    }
    if (status == VDES_OK)
        status = make_plan(&(request){scene, options, progress, NULL, full, count, false}, plan, error);
    vd_free(context, full);
    return status;
}

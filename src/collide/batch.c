/* One query at many poses, or many rays, on the context's threads. */
#include <vdes/batch.h>

#include "collide/depth.h"

/* A run is at most this long, and shorter where that leaves too few to share out evenly. */
#define LONGEST_RUN 512
#define FEWEST_RUNS 256

typedef struct job {
    void (*answer)(const struct job *work, uint64_t index); /* Answers `step` items, or those that are left. */
    uint32_t step;
    uint64_t count, run_length;
    vdes_batch batch;
    void *results;
    uint32_t stride;
    double tolerance, clearance;
} job;

typedef struct ray_job {
    job common;
    vd_placed placed;
    const vdes_rays *rays;
    uint32_t *triangles;
} ray_job;

static vdes_status answer_run(void *data, size_t run, vdes_error *error) {
    (void)error;
    const job *work = data;
    uint64_t first = run * work->run_length;
    for (uint64_t i = first; i < work->count && i < first + work->run_length; i += work->step) work->answer(work, i);
    return VDES_OK;
}

static vdes_status answer_all(vdes_context *context, job *work, const vdes_progress *progress, vdes_error *error) {
    if (work->count > 0 && !work->results) return vd_fail(error, VDES_ERROR_ARGUMENT, "the array of results is NULL");
    uint64_t even = 1 + work->count / FEWEST_RUNS;
    even = (even + work->step - 1) / work->step * work->step;
    work->run_length = even < LONGEST_RUN ? even : LONGEST_RUN;
    size_t runs = (size_t)((work->count + work->run_length - 1) / work->run_length);
    vd_monitor monitor = {.progress = progress};
    return vd_parallel_for(context, runs, answer_run, work, &monitor, "answering a batch", error);
}

static const vdes_pose *pose_of(const vdes_batch *batch, int side, uint64_t index) {
    const vdes_pose *poses = side ? batch->poses_b : batch->poses_a;
    return !poses || batch->flags & (side ? VDES_BATCH_ONE_POSE_B : VDES_BATCH_ONE_POSE_A) ? poses : poses + index;
}

static void place_pair(const job *work, uint64_t index, vd_placed placed[2]) {
    placed[0] = vd_place(work->batch.a, pose_of(&work->batch, 0, index));
    placed[1] = vd_place(work->batch.b, pose_of(&work->batch, 1, index));
}

/* All poses are checked first, so that a bad one leaves the results untouched. */
static vdes_status answer_batch(vdes_context *context, const vdes_batch *given, job *work,
                                const vdes_progress *progress, vdes_error *error) {
    if (!given) return vd_fail(error, VDES_ERROR_ARGUMENT, "`batch` is NULL");
    const vdes_batch *batch = &work->batch;
    VD_TRY(VD_OPTIONS_READ(vdes_batch, &work->batch, given, error));
    if (batch->flags & ~(uint32_t)(VDES_BATCH_ONE_POSE_A | VDES_BATCH_ONE_POSE_B))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "vdes_batch: unknown flags");
    for (uint64_t i = 0; i < batch->count; i++) {
        vdes_status status = vd_placed_check(batch->a, pose_of(batch, 0, i), "a", error);
        if (status == VDES_OK) status = vd_placed_check(batch->b, pose_of(batch, 1, i), "b", error);
        if (status == VDES_OK) continue;
        vd_error_prefix(error, "pose %llu", (unsigned long long)i);
        return status;
    }
    work->count = batch->count;
    work->step = 1;
    return answer_all(context, work, progress, error);
}

static void answer_hit(const job *work, uint64_t index) {
    vd_placed placed[2];
    place_pair(work, index, placed);
    ((int32_t *)work->results)[index] = vd_pair_hit(&placed[0], &placed[1], NULL);
}

vdes_status vdes_batch_hit(vdes_context *context, const vdes_batch *batch, const vdes_progress *progress, int32_t *hits,
                           vdes_error *error) {
    job work = {.answer = answer_hit};
    work.results = hits;
    return answer_batch(context, batch, &work, progress, error);
}

static void answer_distance(const job *work, uint64_t index) {
    vd_placed placed[2];
    place_pair(work, index, placed);
    vd_witness nearest;
    vd_pair_distance(&placed[0], &placed[1], HUGE_VAL, &nearest);
    ((double *)work->results)[index] = nearest.length;
}

vdes_status vdes_batch_distance(vdes_context *context, const vdes_batch *batch, const vdes_progress *progress,
                                double *distances, vdes_error *error) {
    job work = {.answer = answer_distance};
    work.results = distances;
    return answer_batch(context, batch, &work, progress, error);
}

static void answer_verdict(const job *work, uint64_t index) {
    vd_placed placed[2];
    place_pair(work, index, placed);
    vdes_verdict verdict = vd_pair_classify(&placed[0], &placed[1], work->tolerance, work->clearance, NULL);
    vd_result_write_item(work->results, work->stride, index, &verdict, sizeof verdict);
}

vdes_status vdes_batch_classify(vdes_context *context, const vdes_batch *batch, double tolerance, double clearance,
                                const vdes_progress *progress, vdes_verdict *verdicts, uint32_t stride,
                                vdes_error *error) {
    VD_TRY(vd_length_check(tolerance, "tolerance", error));
    VD_TRY(vd_length_check(clearance, "clearance", error));
    VD_TRY(VD_STRIDE_CHECK(vdes_verdict, stride, error));
    job work = {.answer = answer_verdict, .results = verdicts, .stride = stride};
    work.tolerance = tolerance;
    work.clearance = clearance;
    return answer_batch(context, batch, &work, progress, error);
}

static void answer_rays(const job *common, uint64_t first) {
    const ray_job *work = (const ray_job *)common;
    const vdes_rays *given = work->rays;
    size_t count = common->count - first < common->step ? (size_t)(common->count - first) : common->step;
    vd_ray rays[VD_RAYS_TOGETHER];
    for (size_t i = 0; i < count; i++)
        rays[i] = vd_placed_ray(&work->placed, vd_vec_load(given->origins + 3 * (first + i)),
                                vd_ray_direction(given->directions + 3 * (first + i)),
                                given->reach > 0 ? given->reach : HUGE_VAL);
    vd_shape_cast_rays(work->placed.shape, rays, (int)count);
    for (size_t i = 0; i < count; i++) {
        ((double *)common->results)[first + i] = rays[i].triangle == VDES_NO_INDEX ? HUGE_VAL : rays[i].reach;
        if (work->triangles) work->triangles[first + i] = rays[i].triangle;
    }
}

vdes_status vdes_batch_cast_rays(vdes_context *context, const vdes_shape *shape, const vdes_pose *pose,
                                 const vdes_rays *rays, const vdes_progress *progress, double *distances,
                                 uint32_t *triangles, vdes_error *error) {
    VD_REQUIRE(rays, error);
    vdes_rays given;
    ray_job work = {.common = {.answer = answer_rays, .step = VD_RAYS_TOGETHER}, .rays = &given};
    work.common.results = distances;
    work.triangles = triangles;
    VD_TRY(VD_OPTIONS_READ(vdes_rays, &given, rays, error));
    VD_TRY(vd_placed_read(shape, pose, "shape", &work.placed, error));
    VD_TRY(vd_length_check(given.reach, "reach", error));
    if (given.count > 0) VD_REQUIRE(given.origins && given.directions, error);
    for (uint64_t i = 0; i < given.count; i++) {
        vdes_status status = vd_ray_check(given.origins + 3 * i, given.directions + 3 * i, error);
        if (status == VDES_OK) continue;
        vd_error_prefix(error, "ray %llu", (unsigned long long)i);
        return status;
    }
    work.common.count = given.count;
    return answer_all(context, &work.common, progress, error);
}

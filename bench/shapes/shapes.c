/* vdes-bench shapes: building trees beside FCL, rays beside Embree, and both trees and batches on two threads. */
#include <stdio.h>

#include "base/task.h"
#include "collide/workloads.h"
#include "mesh/mesh.h"
#include "shapes/embree_peer.h"
#include "support/random_poses.h"

enum {
    RAY_COUNT = 100000,
    BATCH_COUNT = 40000,
    WALL_REPEATS = 7
};

typedef struct job {
    const workload *work;
    vdes_context *context;
    vdes_rays rays;
    vdes_batch batch;
    void *results;
} job;

static bool name_row(const bench_run *run, const char *kind, const char *mesh, char name[BENCH_LONGEST_NAME]) {
    snprintf(name, BENCH_LONGEST_NAME, "%s/%s", kind, mesh);
    return bench_wants(run, name);
}

/* The least wall time on one thread over that on two. It needs two idle cores. */
static void add_two_threads(bench_row *row, void (*work)(void *user), job subject) {
    double least[2] = {HUGE_VAL, HUGE_VAL};
    for (uint32_t threads = 1; threads <= 2; threads++) {
        vdes_context_options options = {.struct_size = sizeof options, .thread_count = threads};
        bench_require(vdes_context_create(&options, &subject.context, NULL), NULL);
        for (int i = 0; i < WALL_REPEATS; i++) {
            double start = vd_seconds();
            work(&subject);
            least[threads - 1] = vd_min(least[threads - 1], vd_seconds() - start);
        }
        vdes_context_destroy(subject.context);
    }
    bench_add_figure(row, "two_threads", least[0] / least[1]);
}

static void build_shapes(void *user) {
    const job *j = user;
    for (int side = 0; side < 2; side++) {
        vdes_shape *shape = NULL;
        vdes_error error;
        bench_require(vdes_shape_create(j->context, j->work->meshes[side], NULL, NULL, &shape, &error), &error);
        vdes_shape_release(shape);
    }
}

#ifdef BENCH_WITH_FCL
static void build_with_fcl(void *user) {
    const job *j = user;
    peer_mesh meshes[2] = {workload_peer_mesh(j->work, 0), workload_peer_mesh(j->work, 1)};
    peer_fcl.destroy(peer_fcl.create(meshes));
}
#endif

/* Times are for one triangle. */
static void add_build_row(bench_run *run, const char *name, const workload *work) {
    job subject = {.work = work};
    double count = work->meshes[0]->info.triangle_count + work->meshes[1]->info.triangle_count;
    bench_row *row = bench_add_row(run, name, bench_measure(run, build_shapes, &subject) / count);
    bench_add_figure(row, "bytes_per_triangle", workload_bytes_per_triangle(work));
    if (!run->peers) return;
    add_two_threads(row, build_shapes, subject);
#ifdef BENCH_WITH_FCL
    bench_add_peer(row, "FCL", bench_measure(run, build_with_fcl, &subject) / count);
#endif
}

static void cast_rays(void *user) {
    const job *j = user;
    vdes_error error;
    bench_require(vdes_batch_cast_rays(j->context, j->work->shapes[0], NULL, &j->rays, NULL, j->results, NULL, &error),
                  &error);
}

/* Embree rounds the mesh and the ray to floats, so it may take another triangle where a ray grazes an edge. */
static void compare_rays(bench_run *run, bench_row *row, const double *own, const double *theirs, double size) {
    int disputed = 0;
    for (int i = 0; i < RAY_COUNT; i++) disputed += own[i] != theirs[i] && !(fabs(own[i] - theirs[i]) < 1e-4 * size);
    bench_add_figure(row, "disputed", disputed);
    if (disputed > RAY_COUNT / 2000) bench_fail(run, "%s: Embree differs on %d rays", row->name, disputed);
}

/* From all round the mesh, each towards a point of its bounding box. */
static void add_ray_row(bench_run *run, const char *name, const workload *work) {
    vd_vec3 *origins = VD_NEW(NULL, vd_vec3, 2 * (size_t)RAY_COUNT);
    double *distances = VD_NEW(NULL, double, 2 * (size_t)RAY_COUNT);
    bench_require_memory(origins && distances);
    vd_vec3 *directions = origins + RAY_COUNT;
    vd_box box = vd_mesh_box(work->meshes[0]);
    vd_vec3 sides = vd_sub(box.high, box.low);
    vd_random random = {1};
    for (int i = 0; i < RAY_COUNT; i++) {
        vd_vec3 from = vd_scale(random_direction(&random), vd_length(sides));
        vd_vec3 share = random_point(&random, 0.5);
        origins[i] = vd_add(vd_box_centre(box), from);
        directions[i] = vd_normalize(vd_sub(vd_vec(share.x * sides.x, share.y * sides.y, share.z * sides.z), from));
    }
    job subject = {work, .rays = {sizeof subject.rays, 0, RAY_COUNT, 0, &origins->x, &directions->x},
                   .results = distances};
    bench_row *row = bench_add_row(run, name, bench_measure(run, cast_rays, &subject) / RAY_COUNT);
    if (run->peers) {
        add_two_threads(row, cast_rays, subject);
        double theirs = embree_cast_rays(run, workload_peer_mesh(work, 0), &subject.rays, distances + RAY_COUNT);
        if (theirs > 0) bench_add_peer(row, "Embree", theirs / RAY_COUNT);
        if (theirs > 0) compare_rays(run, row, distances, distances + RAY_COUNT, vd_length(sides));
    }
    vd_free(NULL, origins);
    vd_free(NULL, distances);
}

static void answer_batch(void *user) {
    const job *j = user;
    vdes_error error;
    bench_require(vdes_batch_hit(j->context, &j->batch, NULL, j->results, &error), &error);
}

static void add_batch_row(bench_run *run, const char *name, const workload *work) {
    vdes_pose *poses = VD_NEW(NULL, vdes_pose, BATCH_COUNT);
    int32_t *hits = VD_NEW(NULL, int32_t, BATCH_COUNT);
    bench_require_memory(poses && hits);
    for (uint32_t i = 0; i < BATCH_COUNT; i++) poses[i] = work->poses[i % work->pose_count];
    job subject = {work, .batch = {sizeof subject.batch, 0, BATCH_COUNT, work->shapes[0], NULL, work->shapes[1], poses},
                   .results = hits};
    bench_row *row = bench_add_row(run, name, bench_measure(run, answer_batch, &subject) / BATCH_COUNT);
    if (run->peers) add_two_threads(row, answer_batch, subject);
    vd_free(NULL, poses);
    vd_free(NULL, hits);
}

static void run_shapes(bench_run *run) {
    static const struct {
        const char *name;
        workload_kind kind;
    } meshes[] = {{"cad", WORKLOAD_CAD},
                  {"envrob", WORKLOAD_ENVROB},
                  {"shaft50k", WORKLOAD_SHAFT_50K},
                  {"motor", WORKLOAD_MOTOR}};
    for (size_t i = 0; i < (run->quick ? 1 : VD_COUNT(meshes)); i++) {
        workload work;
        char name[BENCH_LONGEST_NAME];
        if (workload_create(run, meshes[i].kind, VDES_SIMD_BEST, &work)) {
            if (name_row(run, "build", meshes[i].name, name)) add_build_row(run, name, &work);
            if (name_row(run, "rays", meshes[i].name, name)) add_ray_row(run, name, &work);
            if (i < 2 && name_row(run, "batch", meshes[i].name, name)) add_batch_row(run, name, &work);
        }
        workload_free(&work);
    }
}

static const bench_option options[] = {WORKLOAD_OPTIONS, {NULL, NULL}};

const bench_command bench_shapes = {"building trees beside FCL, rays beside Embree, and batches", run_shapes, options};

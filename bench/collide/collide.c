/* vdes-bench collide: hits, crossing triangles and distances, beside FCL, Bullet and ODE on the same poses. */
#include <string.h>
#include <strings.h>

#include "collide/answers.h"
#include "collide/peer.h"
#include "geom/pose.h"
#include "mesh/mesh.h"

static const struct row {
    const char *name;
    int query;
    workload_kind workload;
} rows[] = {
    {"hit/envrob", QUERY_HIT, WORKLOAD_ENVROB},
    {"hit/cad", QUERY_HIT, WORKLOAD_CAD},
    {"hit/shaft2k", QUERY_HIT, WORKLOAD_SHAFT_2K},
    {"hit/shaft50k", QUERY_HIT, WORKLOAD_SHAFT_50K},
    {"hit/oblique", QUERY_HIT, WORKLOAD_OBLIQUE},
    {"pairs/envrob", QUERY_PAIRS, WORKLOAD_ENVROB},
    {"pairs/cad", QUERY_PAIRS, WORKLOAD_CAD},
    {"pairs/flush", QUERY_PAIRS, WORKLOAD_FLUSH},
    {"distance/envrob", QUERY_DISTANCE, WORKLOAD_ENVROB},
    {"distance/cad", QUERY_DISTANCE, WORKLOAD_CAD},
    {"distance/shaft2k", QUERY_DISTANCE, WORKLOAD_SHAFT_2K},
};

static const peer *const peers[] = {
#ifdef BENCH_WITH_FCL
    &peer_fcl,
#endif
#ifdef BENCH_WITH_BULLET
    &peer_bullet,
#endif
#ifdef BENCH_WITH_ODE
    &peer_ode,
#endif
    NULL};

enum {
    MOST_LIBRARIES = VD_COUNT(peers), /* libvdes takes the place of the NULL. */
    PAIR_CAPACITY = 1 << 16
};

/* A workload with all that is made once for its rows. */
typedef struct prepared {
    bool tried;
    bool ready;
    workload work;
    peer_pose *peer_poses;
    void *models[MOST_LIBRARIES];
    double bytes_per_triangle;
    double build_microseconds; /* Per triangle, as is the next. */
    double peer_build_microseconds;
} prepared;

/* One library's pass over all poses of a row. */
typedef struct pass {
    const prepared *subject;
    int query;
    double *values;
    vdes_triangle_pair *pairs; /* For libvdes. */
    int peer;                  /* For the others. */
} pass;

static double ask_libvdes(const pass *job, const vdes_pose *pose) {
    const vdes_shape *still = job->subject->work.shapes[0];
    const vdes_shape *moving = job->subject->work.shapes[1];
    if (job->query == QUERY_HIT) {
        int32_t hit;
        return vdes_collide_hit(still, NULL, moving, pose, &hit, NULL) == VDES_OK ? hit : -1;
    }
    if (job->query == QUERY_PAIRS) {
        uint64_t count;
        vdes_status status = vdes_collide_pairs(still, NULL, moving, pose, job->pairs, PAIR_CAPACITY, &count, NULL);
        return status == VDES_OK ? (double)count : -1;
    }
    vdes_witness gap = {.struct_size = sizeof gap};
    return vdes_collide_distance(still, NULL, moving, pose, &gap, NULL) == VDES_OK ? gap.length : -1;
}

static void run_libvdes(void *user) {
    const pass *job = user;
    const workload *work = &job->subject->work;
    for (uint32_t i = 0; i < work->pose_count; i++) job->values[i] = ask_libvdes(job, &work->poses[i]);
}

static void run_peer(void *user) {
    const pass *job = user;
    peer_query ask = peers[job->peer]->queries[job->query];
    void *models = job->subject->models[job->peer];
    for (uint32_t i = 0; i < job->subject->work.pose_count; i++)
        job->values[i] = ask(models, &job->subject->peer_poses[i]);
}

static void build_both_shapes(void *user) {
    const workload *work = user;
    for (int side = 0; side < 2; side++) {
        vdes_shape *shape = NULL;
        vdes_error error;
        bench_require(vdes_shape_create(work->context, work->meshes[side], &work->shape_options, NULL, &shape, &error),
                      &error);
        vdes_shape_release(shape);
    }
}

static peer_pose to_peer_pose(const vdes_pose *pose) {
    vd_transform transform = vd_transform_load(pose);
    peer_pose converted;
    for (int row = 0; row < 3; row++) vd_vec_store(converted.rotation[row], transform.rotation.row[row]);
    vd_vec_store(converted.shift, transform.shift);
    return converted;
}

static void prepare_peers(prepared *subject, double triangle_count) {
    const workload *work = &subject->work;
    subject->peer_poses = VD_NEW(NULL, peer_pose, work->pose_count);
    bench_require_memory(subject->peer_poses);
    for (uint32_t i = 0; i < work->pose_count; i++) subject->peer_poses[i] = to_peer_pose(&work->poses[i]);

    peer_mesh meshes[2];
    for (int side = 0; side < 2; side++) {
        const vdes_mesh *mesh = work->meshes[side];
        meshes[side] = (peer_mesh){vdes_mesh_vertices(mesh), vdes_mesh_triangles(mesh), mesh->info.vertex_count,
                                   mesh->info.triangle_count};
    }
    for (int i = 0; peers[i]; i++) {
        double start = bench_cpu_microseconds();
        subject->models[i] = peers[i]->create(meshes);
        if (strcmp(peers[i]->name, "FCL") == 0)
            subject->peer_build_microseconds = (bench_cpu_microseconds() - start) / triangle_count;
    }
}

/* A run alone leaves out the timing of the build, so that a profile shows the queries. */
static void prepare(const bench_run *run, workload_kind kind, int32_t simd, prepared *subject) {
    workload *work = &subject->work;
    subject->tried = true;
    subject->ready = workload_create(run, kind, simd, work);
    if (!subject->ready) return;
    double triangle_count = work->meshes[0]->info.triangle_count + work->meshes[1]->info.triangle_count;
    double stored_count = work->meshes[0] == work->meshes[1] ? triangle_count / 2 : triangle_count;
    subject->bytes_per_triangle = (double)vdes_context_memory_used(work->context) / stored_count;
    if (!run->peers) return;
    subject->build_microseconds = bench_measure(run, build_both_shapes, work) / triangle_count;
    prepare_peers(subject, triangle_count);
}

static void free_prepared(prepared *subject) {
    for (int i = 0; peers[i]; i++)
        if (subject->models[i]) peers[i]->destroy(subject->models[i]);
    vd_free(NULL, subject->peer_poses);
    workload_free(&subject->work);
}

static answers new_answers(const char *library, uint32_t pose_count) {
    answers made = {library, VD_NEW(NULL, double, pose_count)};
    bench_require_memory(made.values);
    return made;
}

static double mean(const double *values, uint32_t count) {
    double sum = 0;
    for (uint32_t i = 0; i < count; i++) sum += values[i];
    return sum / count;
}

static void run_row(bench_run *run, const struct row *row, const prepared *subject) {
    uint32_t pose_count = subject->work.pose_count;
    answers all[MOST_LIBRARIES] = {new_answers("libvdes", pose_count)};
    int library_count = 1;
    pass job = {subject, row->query, all[0].values, VD_NEW(NULL, vdes_triangle_pair, PAIR_CAPACITY), 0};
    bench_require_memory(job.pairs);
    bench_row *result = bench_add_row(run, row->name, bench_measure(run, run_libvdes, &job) / pose_count);
    bench_add_figure(result, "mean_answer", mean(all[0].values, pose_count));
    bench_add_figure(result, "bytes_per_triangle", subject->bytes_per_triangle);

    if (run->peers) {
        for (job.peer = 0; peers[job.peer]; job.peer++) {
            if (!peers[job.peer]->queries[row->query]) continue;
            all[library_count] = new_answers(peers[job.peer]->name, pose_count);
            job.values = all[library_count++].values;
            bench_add_peer(result, peers[job.peer]->name, bench_measure(run, run_peer, &job) / pose_count);
        }
        bench_add_figure(result, "build_us", subject->build_microseconds);
        if (subject->peer_build_microseconds > 0)
            bench_add_figure(result, "fcl_build_us", subject->peer_build_microseconds);
        bench_add_figure(result, "disputed",
                         answers_compare(run, row->name, &subject->work, row->query, all, library_count));
    }
    for (int i = 0; i < library_count; i++) vd_free(NULL, all[i].values);
    vd_free(NULL, job.pairs);
}

/* Gives -1 for a name that this build or processor lacks. */
static int32_t find_simd(const char *name) {
    enum {
        MOST_SETS = 16
    };
    if (!name) return VDES_SIMD_BEST;
    for (int32_t simd = VDES_SIMD_PORTABLE; simd < MOST_SETS; simd++)
        if (vdes_simd_name(simd) && strcasecmp(vdes_simd_name(simd), name) == 0) return simd;
    return -1;
}

static void run_collide(bench_run *run) {
    const char *simd_name = bench_option_value(run, "--simd", NULL);
    int32_t simd = find_simd(simd_name);
    if (simd < 0) {
        bench_note("vdes-bench: this build or processor has no instruction set `%s`", simd_name);
        return;
    }
    bench_note("libvdes %s on %s. Build times are per triangle, and bytes include the mesh.", vdes_version_text(),
               vdes_simd_name(simd));

    prepared subjects[WORKLOAD_COUNT] = {0};
    for (size_t i = 0; i < VD_COUNT(rows); i++) {
        if (!bench_wants(run, rows[i].name)) continue;
        prepared *subject = &subjects[rows[i].workload];
        if (!subject->tried) prepare(run, rows[i].workload, simd, subject);
        if (subject->ready) run_row(run, &rows[i], subject);
    }
    for (int i = 0; i < WORKLOAD_COUNT; i++) free_prepared(&subjects[i]);
}

static const bench_option options[] = {{"--simd", "portable, sse2, avx2, avx512 or neon (the fastest)"},
                                       {"--meshes", "the folder of env.obj and rob.obj, from FCL's test suite"},
                                       {"--cad", "the mesh of the cad rows (TR12J_OCC.stl of Debian's occt-misc)"},
                                       {NULL, NULL}};

const bench_command bench_collide = {"hits, crossing triangles and distances, beside FCL, Bullet and ODE", run_collide,
                                     options};

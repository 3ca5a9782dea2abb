/* vdes-bench collide: hits, crossing triangles and distances, beside FCL, Bullet and ODE on the same poses. */
#include <string.h>
#include <strings.h>

#include "base/task.h"
#include "collide/answers.h"
#include "collide/peer.h"
#include "geom/pose.h"
#include "mesh/mesh.h"

typedef enum row_set {
    ROWS_STANDARD,
    ROWS_UNSEEN, /* Meshes that the library was not tuned on. */
    ROWS_COLD    /* Each query starts with empty caches. */
} row_set;

static const char *const set_names[] = {"standard", "unseen", "cold"};

static const struct row {
    row_set set;
    const char *name;
    int query;
    workload_kind workload;
} rows[] = {
    {ROWS_STANDARD, "hit/envrob", QUERY_HIT, WORKLOAD_ENVROB},
    {ROWS_STANDARD, "hit/cad", QUERY_HIT, WORKLOAD_CAD},
    {ROWS_STANDARD, "hit/shaft2k", QUERY_HIT, WORKLOAD_SHAFT_2K},
    {ROWS_STANDARD, "hit/shaft50k", QUERY_HIT, WORKLOAD_SHAFT_50K},
    {ROWS_STANDARD, "hit/oblique", QUERY_HIT, WORKLOAD_OBLIQUE},
    {ROWS_STANDARD, "pairs/envrob", QUERY_PAIRS, WORKLOAD_ENVROB},
    {ROWS_STANDARD, "pairs/cad", QUERY_PAIRS, WORKLOAD_CAD},
    {ROWS_STANDARD, "pairs/flush", QUERY_PAIRS, WORKLOAD_FLUSH},
    {ROWS_STANDARD, "distance/envrob", QUERY_DISTANCE, WORKLOAD_ENVROB},
    {ROWS_STANDARD, "distance/cad", QUERY_DISTANCE, WORKLOAD_CAD},
    {ROWS_STANDARD, "distance/shaft2k", QUERY_DISTANCE, WORKLOAD_SHAFT_2K},
    {ROWS_UNSEEN, "hit/bearing", QUERY_HIT, WORKLOAD_BEARING},
    {ROWS_UNSEEN, "hit/motor", QUERY_HIT, WORKLOAD_MOTOR},
    {ROWS_UNSEEN, "hit/propeller", QUERY_HIT, WORKLOAD_PROPELLER},
    {ROWS_UNSEEN, "pairs/bearing", QUERY_PAIRS, WORKLOAD_BEARING},
    {ROWS_UNSEEN, "pairs/motor", QUERY_PAIRS, WORKLOAD_MOTOR},
    {ROWS_UNSEEN, "pairs/propeller", QUERY_PAIRS, WORKLOAD_PROPELLER},
    {ROWS_UNSEEN, "distance/bearing", QUERY_DISTANCE, WORKLOAD_BEARING},
    {ROWS_UNSEEN, "distance/motor", QUERY_DISTANCE, WORKLOAD_MOTOR},
    {ROWS_UNSEEN, "distance/propeller", QUERY_DISTANCE, WORKLOAD_PROPELLER},
    {ROWS_COLD, "hit/envrob/cold", QUERY_HIT, WORKLOAD_ENVROB},
    {ROWS_COLD, "hit/cad/cold", QUERY_HIT, WORKLOAD_CAD},
    {ROWS_COLD, "distance/envrob/cold", QUERY_DISTANCE, WORKLOAD_ENVROB},
    {ROWS_COLD, "distance/cad/cold", QUERY_DISTANCE, WORKLOAD_CAD},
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
    PAIR_CAPACITY = 1 << 16,
    TURNS = 3,
    COLD_POSES = 100,
    CACHE_BYTES = 128 << 20 /* Well over any last-level cache that one core reaches. */
};

/* A workload with all that is made once for its rows. */
typedef struct prepared {
    bool tried;
    bool ready;
    workload work;
    peer_pose *peer_poses;
    void *models[MOST_LIBRARIES];
} prepared;

/* One library's pass over all poses of a row. */
typedef struct pass {
    const prepared *subject;
    int query;
    double *values;
    vdes_triangle_pair *pairs; /* For libvdes. */
    int peer;                  /* -1 for libvdes. */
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

static void ask_all(const pass *job, uint32_t first, uint32_t end) {
    const prepared *subject = job->subject;
    if (job->peer < 0) {
        for (uint32_t i = first; i < end; i++) job->values[i] = ask_libvdes(job, &subject->work.poses[i]);
        return;
    }
    peer_query ask = peers[job->peer]->queries[job->query];
    for (uint32_t i = first; i < end; i++) job->values[i] = ask(subject->models[job->peer], &subject->peer_poses[i]);
}

/* .ci/steps/44-work counts the instructions under this name. */
static void run_pass(void *user) {
    const pass *job = user;
    ask_all(job, 0, job->subject->work.pose_count);
}

/* One query is too short for the CPU clock, so each takes the lesser of two wall times. */
static double time_cold_pass(const pass *job) {
    volatile char *filler = vd_allocate_zeroed(NULL, CACHE_BYTES, 1);
    bench_require_memory(filler);
    double sum = 0;
    for (uint32_t i = 0; i < job->subject->work.pose_count; i++) {
        double least = HUGE_VAL;
        for (int repeat = 0; repeat < 2; repeat++) {
            for (size_t at = 0; at < CACHE_BYTES; at += 64) filler[at]++;
            (void)vd_seconds();
            double start = vd_seconds();
            ask_all(job, i, i + 1);
            least = vd_min(least, vd_seconds() - start);
        }
        sum += 1e6 * least;
    }
    vd_free(NULL, (const char *)filler);
    return sum;
}

static double time_query(const bench_run *run, const struct row *row, pass *job) {
    double whole = row->set == ROWS_COLD ? time_cold_pass(job) : bench_measure(run, run_pass, job);
    return whole / job->subject->work.pose_count;
}

static peer_pose to_peer_pose(const vdes_pose *pose) {
    vd_transform transform = vd_transform_load(pose);
    peer_pose converted;
    for (int row = 0; row < 3; row++) vd_vec_store(converted.rotation[row], transform.rotation.row[row]);
    vd_vec_store(converted.shift, transform.shift);
    return converted;
}

static void prepare_peers(prepared *subject) {
    const workload *work = &subject->work;
    subject->peer_poses = VD_NEW(NULL, peer_pose, work->pose_count);
    bench_require_memory(subject->peer_poses);
    for (uint32_t i = 0; i < work->pose_count; i++) subject->peer_poses[i] = to_peer_pose(&work->poses[i]);

    peer_mesh meshes[2];
    for (int side = 0; side < 2; side++) meshes[side] = workload_peer_mesh(work, side);
    for (int i = 0; peers[i]; i++) subject->models[i] = peers[i]->create(meshes);
}

static void prepare(const bench_run *run, const struct row *row, int32_t simd, prepared *subject) {
    subject->tried = true;
    subject->ready = workload_create(run, row->workload, simd, &subject->work);
    if (subject->ready && row->set == ROWS_COLD) subject->work.pose_count = COLD_POSES;
    if (subject->ready && run->peers) prepare_peers(subject);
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

/* The libraries take turns, so that a slow spell of the machine does not fall on one alone. */
static void run_row(bench_run *run, const struct row *row, const prepared *subject) {
    uint32_t pose_count = subject->work.pose_count;
    answers all[MOST_LIBRARIES] = {new_answers("libvdes", pose_count)};
    int which[MOST_LIBRARIES] = {-1};
    int library_count = 1;
    for (int i = 0; run->peers && peers[i]; i++) {
        if (!peers[i]->queries[row->query]) continue;
        which[library_count] = i;
        all[library_count++] = new_answers(peers[i]->name, pose_count);
    }
    vdes_triangle_pair *pairs = VD_NEW(NULL, vdes_triangle_pair, PAIR_CAPACITY);
    bench_require_memory(pairs);
    double least[MOST_LIBRARIES] = {0};
    for (int turn = 0; turn < (run->quick || row->set == ROWS_COLD ? 1 : TURNS); turn++) {
        for (int i = 0; i < library_count; i++) {
            double time = time_query(run, row, &(pass){subject, row->query, all[i].values, pairs, which[i]});
            least[i] = turn == 0 ? time : vd_min(least[i], time);
        }
    }

    bench_row *result = bench_add_row(run, row->name, least[0]);
    for (int i = 1; i < library_count; i++) bench_add_peer(result, all[i].library, least[i]);
    bench_add_figure(result, "mean_answer", mean(all[0].values, pose_count));
    bench_add_figure(result, "bytes_per_triangle", workload_bytes_per_triangle(&subject->work));
    if (run->peers)
        bench_add_figure(result, "disputed",
                         answers_compare(run, row->name, &subject->work, row->query, all, library_count));
    for (int i = 0; i < library_count; i++) vd_free(NULL, all[i].values);
    vd_free(NULL, pairs);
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
    const char *set_name = bench_option_value(run, "--rows", set_names[ROWS_STANDARD]);
    size_t set = 0;
    while (set < VD_COUNT(set_names) && strcmp(set_names[set], set_name) != 0) set++;
    if (set == VD_COUNT(set_names)) bench_give_up("--rows takes standard, unseen or cold");
    bench_note("libvdes %s on %s. Bytes include the mesh.", vdes_version_text(), vdes_simd_name(simd));

    prepared subjects[WORKLOAD_COUNT] = {0};
    for (size_t i = 0; i < VD_COUNT(rows); i++) {
        if (rows[i].set != set || !bench_wants(run, rows[i].name)) continue;
        prepared *subject = &subjects[rows[i].workload];
        if (!subject->tried) prepare(run, &rows[i], simd, subject);
        if (subject->ready) run_row(run, &rows[i], subject);
    }
    for (int i = 0; i < WORKLOAD_COUNT; i++) free_prepared(&subjects[i]);
}

static const bench_option options[] = {
    {"--rows", "standard, unseen (meshes that it was not tuned on) or cold (empty caches)"},
    {"--simd", "portable, sse2, avx2, avx512 or neon (the fastest)"},
    WORKLOAD_OPTIONS,
    {NULL, NULL}};

const bench_command bench_collide = {"hits, crossing triangles and distances, beside FCL, Bullet and ODE", run_collide,
                                     options};

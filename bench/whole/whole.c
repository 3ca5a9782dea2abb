/* vdes-bench whole: from STL files to a verdict on every pair, beside FCL's list of the pairs that collide.
 *
 * `verdicts` says of each pair whether it clashes, touches or is clear. `check` is all of `vdes check`: it also
 * recognises faces, measures each depth and makes the table of faces. */
#include <stdio.h>
#include <vdes/interfere.h>
#include <vdes/meshio.h>

#include "collide/peer.h"
#include "plan/assemblies.h"

static const double TOLERANCE = 0.05;

typedef struct job {
    const glob_t *files;
    bool verdicts_only;
    double read, built; /* The least microseconds until then. */
    uint32_t clashes, contacts;
    int colliding; /* According to FCL. */
} job;

static double lesser(double least, double value) {
    return least > 0 && least < value ? least : value;
}

static void find_verdicts(const vdes_scene *scene, job *work) {
    vdes_error error;
    uint64_t capacity = (uint64_t)vdes_scene_count(scene) * vdes_scene_count(scene) / 2;
    vdes_body_pair *pairs = vd_allocate(NULL, capacity, sizeof *pairs);
    bench_require_memory(pairs);
    uint64_t count;
    bench_require(vdes_scene_find_pairs(scene, 0, TOLERANCE, NULL, pairs, capacity, &count, &error), &error);
    work->clashes = 0;
    for (uint64_t i = 0; i < count; i++) {
        vdes_body_info a = {.struct_size = sizeof a};
        vdes_body_info b = a;
        int32_t clash;
        bench_require(vdes_scene_get_body(scene, pairs[i].a, &a, &error), &error);
        bench_require(vdes_scene_get_body(scene, pairs[i].b, &b, &error), &error);
        bench_require(vdes_collide_clash(a.shape, &a.pose, b.shape, &b.pose, TOLERANCE, &clash, &error), &error);
        work->clashes += (uint32_t)clash;
    }
    work->contacts = (uint32_t)count - work->clashes;
    vd_free(NULL, pairs);
}

static void check_in_full(const vdes_scene *scene, job *work) {
    vdes_error error;
    vdes_check *check;
    vdes_check_options options = {.struct_size = sizeof options, .tolerance = TOLERANCE};
    vdes_check_info info = {.struct_size = sizeof info};
    bench_require(vdes_check_create(scene, &options, NULL, &check, &error), &error);
    bench_require(vdes_check_get_info(check, &info, &error), &error);
    work->clashes = info.clash_count;
    work->contacts = info.contact_count;
    vdes_check_destroy(check);
}

static void judge_files(void *user) {
    job *work = user;
    vdes_error error;
    vdes_parts *parts;
    vdes_scene *scene;
    vdes_read_options options = {.struct_size = sizeof options, .flags = work->verdicts_only ? VDES_READ_ONE_FACE : 0};
    double start = bench_cpu_microseconds();
    bench_require(vdes_parts_load(NULL, (const char *const *)work->files->gl_pathv, (uint32_t)work->files->gl_pathc,
                                  &options, NULL, &parts, &error),
                  &error);
    work->read = lesser(work->read, bench_cpu_microseconds() - start);
    bench_require(vdes_scene_create(NULL, &scene, &error), &error);
    bench_require(vdes_scene_add_parts(scene, parts, NULL, &error), &error);
    work->built = lesser(work->built, bench_cpu_microseconds() - start);
    (work->verdicts_only ? find_verdicts : check_in_full)(scene, work);
    vdes_scene_destroy(scene);
    vdes_parts_destroy(parts);
}

#ifdef BENCH_WITH_FCL
static void collide_files(void *user) {
    job *work = user;
    work->colliding =
        peer_fcl_collide_files((const char *const *)work->files->gl_pathv, (uint32_t)work->files->gl_pathc);
    if (work->colliding < 0) bench_give_up("FCL's side of this benchmark reads only binary STL");
}
#endif

static void add_rows(bench_run *run, const bench_assembly *assembly) {
    glob_t files = bench_list_assembly(assembly);
    job peer_work = {.files = &files};
    double peer_microseconds = 0;
    for (int full = 0; full < 2; full++) {
        char name[BENCH_LONGEST_NAME];
        snprintf(name, sizeof name, "%s/%s", full ? "check" : "verdicts", assembly->name);
        if (!bench_wants(run, name)) continue;
        job work = {.files = &files, .verdicts_only = !full};
        double whole = bench_measure(run, judge_files, &work);
        bench_row *row = bench_add_row(run, name, whole);
        bench_add_figure(row, "read_ms", work.read / 1e3);
        bench_add_figure(row, "build_ms", (work.built - work.read) / 1e3);
        bench_add_figure(row, "judge_ms", (whole - work.built) / 1e3);
        bench_add_figure(row, "clashes", work.clashes);
        bench_add_figure(row, "contacts", work.contacts);
#ifdef BENCH_WITH_FCL
        if (run->peers && peer_microseconds == 0) peer_microseconds = bench_measure(run, collide_files, &peer_work);
#endif
        if (peer_microseconds == 0) continue;
        bench_add_peer(row, "FCL", peer_microseconds);
        bench_add_figure(row, "fcl_colliding", peer_work.colliding);
        if (peer_work.colliding > (int)(work.clashes + work.contacts))
            bench_fail(run, "%s: FCL finds more pairs that collide than libvdes finds to clash or touch", name);
    }
    globfree(&files);
}

static void run_whole(bench_run *run) {
    bench_visit_assemblies(run, add_rows);
}

static const bench_option options[] = {BENCH_ASSEMBLIES_OPTION, {0}};

const bench_command bench_whole = {"reading, building and checking real assemblies, beside FCL", run_whole, options};

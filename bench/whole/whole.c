/* vdes-bench whole: from STL files to a verdict on every pair, beside FCL's list of the pairs that collide. */
#include <vdes/interfere.h>

#include "collide/peer.h"
#include "plan/assemblies.h"

typedef struct job {
    const bench_assembly *assembly;
    double read, built; /* The least microseconds until then. */
    vdes_check_info found;
    int colliding; /* According to FCL. */
} job;

static double lesser(double least, double value) {
    return least > 0 && least < value ? least : value;
}

static void check_files(void *user) {
    job *work = user;
    vdes_error error;
    vdes_scene *scene;
    vdes_check *check;
    double start = bench_cpu_microseconds();
    vdes_parts *parts = bench_read_assembly(NULL, work->assembly);
    work->read = lesser(work->read, bench_cpu_microseconds() - start);
    bench_require(vdes_scene_create(NULL, &scene, &error), &error);
    bench_require(vdes_scene_add_parts(scene, parts, NULL, &error), &error);
    work->built = lesser(work->built, bench_cpu_microseconds() - start);
    bench_require(vdes_check_create(scene, NULL, NULL, &check, &error), &error);
    bench_require(vdes_check_get_info(check, &work->found, &error), &error);
    vdes_check_destroy(check);
    vdes_scene_destroy(scene);
    vdes_parts_destroy(parts);
}

#ifdef BENCH_WITH_FCL
static void collide_files(void *user) {
    job *work = user;
    glob_t files = bench_list_assembly(work->assembly);
    work->colliding = peer_fcl_collide_files((const char *const *)files.gl_pathv, (uint32_t)files.gl_pathc);
    globfree(&files);
    if (work->colliding < 0) bench_give_up("FCL's side of this benchmark reads only binary STL");
}
#endif

static void add_row(bench_run *run, const bench_assembly *assembly) {
    if (!bench_wants(run, assembly->name)) return;
    job work = {assembly, .found.struct_size = sizeof work.found};
    double whole = bench_measure(run, check_files, &work);
    bench_row *row = bench_add_row(run, assembly->name, whole);
    bench_add_figure(row, "read_ms", work.read / 1e3);
    bench_add_figure(row, "build_ms", (work.built - work.read) / 1e3);
    bench_add_figure(row, "judge_ms", (whole - work.built) / 1e3);
    bench_add_figure(row, "clashes", work.found.clash_count);
    bench_add_figure(row, "contacts", work.found.contact_count);
#ifdef BENCH_WITH_FCL
    if (!run->peers) return;
    bench_add_peer(row, "FCL", bench_measure(run, collide_files, &work));
    bench_add_figure(row, "fcl_colliding", work.colliding);
    if (work.colliding > (int)work.found.pair_count)
        bench_fail(run, "%s: FCL finds %d colliding pairs, and libvdes only %u that clash or touch", assembly->name,
                   work.colliding, work.found.pair_count);
#endif
}

static void run_whole(bench_run *run) {
    bench_visit_assemblies(run, add_row);
}

static const bench_option options[] = {BENCH_ASSEMBLIES_OPTION, {0}};

const bench_command bench_whole = {"reading, building and checking real assemblies, beside FCL", run_whole, options};

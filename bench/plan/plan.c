/* Plans real assemblies, and generated ones of many parts, on one thread. A row's time runs from reading the files to
 * the finished plan. `floor_s` is the time until it had as many pieces as the assembly's expected.json asks for. */
#include <stdio.h>
#include <string.h>
#include <vdes/plan.h>

#include "plan/assemblies.h"
#include "support/shapes.h"

/* Rows are in CPU time but the limit is in wall time, so it leaves room for a busy machine. */
#define TIME_LIMIT 600.0

typedef struct workload {
    const char *name;
    double tolerance;
    uint32_t floor, part_count;
    double started, floor_reached; /* In microseconds. */
} workload;

static int32_t watch_for_floor(void *user, const char *stage, double fraction) {
    workload *work = user;
    bool counts_pieces =
        strncmp(stage, "reading", 7) != 0 && strncmp(stage, "finding", 7) != 0 && strncmp(stage, "ordering", 8) != 0;
    if (counts_pieces && work->floor_reached == 0 && fraction * work->part_count > work->floor - 0.5)
        work->floor_reached = bench_cpu_microseconds();
    return 0;
}

/* Uses up the parts. */
static void plan_parts(bench_run *run, workload *work, vdes_parts *parts) {
    vdes_error error;
    vdes_scene *scene;
    bench_require(vdes_scene_create(NULL, &scene, &error), &error);
    bench_require(vdes_scene_add_parts(scene, parts, NULL, &error), &error);
    work->part_count = vdes_parts_count(parts);
    double loaded = bench_cpu_microseconds();

    vdes_plan_options options = {.struct_size = sizeof options,
                                 .flags = VDES_PLAN_TOLERANCE_SET,
                                 .tolerance = work->tolerance,
                                 .time_limit = TIME_LIMIT,
                                 .step_limit = run->quick ? work->floor - 1 : 0};
    vdes_plan *plan;
    bench_require(vdes_plan_create(scene, &options, &(vdes_progress){watch_for_floor, work}, &plan, &error), &error);
    double finished = bench_cpu_microseconds();
    vdes_plan_info info = {.struct_size = sizeof info};
    bench_require(vdes_plan_get_info(plan, &info, &error), &error);

    bench_row *row = bench_add_row(run, work->name, finished - work->started);
    bench_add_figure(row, "parts", info.part_count);
    bench_add_figure(row, "pieces", info.piece_count);
    bench_add_figure(row, "floor", work->floor);
    bench_add_figure(row, "load_s", (loaded - work->started) / 1e6);
    bench_add_figure(row, "floor_s",
                     ((work->floor_reached > 0 ? work->floor_reached : finished) - work->started) / 1e6);
    if (info.piece_count < work->floor)
        bench_fail(run, "%s: %u pieces; wanted %u", work->name, info.piece_count, work->floor);
    vdes_plan_destroy(plan);
    vdes_scene_destroy(scene);
    vdes_parts_destroy(parts);
}

static void plan_real(bench_run *run, const bench_assembly *assembly) {
    char name[BENCH_LONGEST_NAME];
    snprintf(name, sizeof name, "real/%s", assembly->name);
    workload work = {name, assembly->tolerance, assembly->floor, 0, bench_cpu_microseconds(), 0};
    if (bench_wants(run, name)) plan_parts(run, &work, bench_read_assembly(NULL, assembly));
}

/* A floor with a square of stacks on it, each of three bushes with a headed pin down through them. */
static void plan_stacks(bench_run *run, uint32_t side) {
    char name[BENCH_LONGEST_NAME];
    snprintf(name, sizeof name, "stacks/%u", 4 * side * side);
    if (!bench_wants(run, name)) return;
    const vd_vec2 profile[] = {{0, 0}, {3, 0}, {3, 15}, {5, 15}, {5, 18}, {0, 18}};
    vdes_mesh *meshes[] = {shape_mesh(shape_bush(16, 6, 5, 32, 1)), shape_mesh(shape_lathe(profile, 6, 32, 1)),
                           shape_mesh(shape_box(vd_vec(-10, -10, -5), vd_vec(20.0 * side, 20.0 * side, 0)))};
    vdes_error error;
    vdes_parts *parts;
    workload work = {name, 0.05, 4 * side * side + 1, 0, bench_cpu_microseconds(), 0};
    bench_require(vdes_parts_create(NULL, 1, &parts, &error), &error);
    bench_require(vdes_parts_add(parts, "floor", meshes[2], NULL, &error), &error);
    for (uint32_t i = 0; i < 4 * side * side; i++) {
        uint32_t layer = i % 4;
        uint32_t column = i / 4 % side;
        uint32_t line = i / 4 / side;
        char part[32];
        snprintf(part, sizeof part, "part_%u", i);
        vdes_pose pose = vd_pose_public(vd_pose_shift(vd_vec(20.0 * column, 20.0 * line, layer < 3 ? 5.0 * layer : 0)));
        bench_require(vdes_parts_add(parts, part, meshes[layer == 3], &pose, &error), &error);
    }
    for (size_t i = 0; i < VD_COUNT(meshes); i++) vdes_mesh_release(meshes[i]);
    plan_parts(run, &work, parts);
}

static void run_plan(bench_run *run) {
    bench_visit_assemblies(run, plan_real);
    plan_stacks(run, 16);
    if (!run->quick) plan_stacks(run, 50);
}

static const bench_option options[] = {BENCH_ASSEMBLIES_OPTION, {0}};

const bench_command bench_plan = {"plans of real assemblies and of 10,000 parts; --quick stops each at its floor",
                                  run_plan, options};

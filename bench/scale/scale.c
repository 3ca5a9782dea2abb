/* Generated assemblies of two sizes, ten times apart, on one thread. `growth` is how many times the larger costs more
 * than the smaller, beside the `n_log_n` of their parts. Memory is the most that the library holds at once. */
#include <stdio.h>
#include <stdlib.h>
#include <vdes/interfere.h>
#include <vdes/plan.h>

#include "geom/pose.h"
#include "plan/assemblies.h"
#include "scale/field.h"
#include "scale/threads.h"

enum {
    MOVED_PARTS = 200
};

typedef struct trial {
    bench_run *run;
    uint32_t stack_count;
    uint64_t held, peak; /* Bytes. */
    vdes_context *context;
    vdes_parts *parts;
    vdes_scene *scene;
    vdes_error error;
} trial;

typedef struct cost {
    double microseconds, bytes;
} cost;

static void *allocate_counted(void *user, uint64_t size) {
    trial *t = user;
    t->held += size;
    if (t->held > t->peak) t->peak = t->held;
    return malloc(size);
}

static void free_counted(void *user, void *block, uint64_t size) {
    ((trial *)user)->held -= size;
    free(block);
}

static void load(trial *t) {
    t->parts = field_create(t->context, t->stack_count);
    bench_require(vdes_scene_create(t->context, &t->scene, &t->error), &t->error);
    bench_require(vdes_scene_add_parts(t->scene, t->parts, NULL, &t->error), &t->error);
}

static uint32_t wanted_clashes(const trial *t) {
    return (FIELD_STACK - 1) * ((t->stack_count + FIELD_TIGHT_PIN - 1) / FIELD_TIGHT_PIN);
}

static void check(trial *t) {
    vdes_check *made;
    vdes_check_options options = {.struct_size = sizeof options, .tolerance = FIELD_TOLERANCE};
    vdes_check_info info = {.struct_size = sizeof info};
    bench_require(vdes_check_create(t->scene, &options, NULL, &made, &t->error), &t->error);
    bench_require(vdes_check_get_info(made, &info, &t->error), &t->error);
    if (info.clash_count != wanted_clashes(t))
        bench_fail(t->run, "check: %u clashes; wanted %u", info.clash_count, wanted_clashes(t));
    vdes_check_destroy(made);
}

static void plan(trial *t) {
    vdes_plan *made;
    vdes_plan_options options = {.struct_size = sizeof options,
                                 .flags = VDES_PLAN_TOLERANCE_SET,
                                 .tolerance = FIELD_TOLERANCE,
                                 .time_limit = 1e4};
    vdes_plan_info info = {.struct_size = sizeof info};
    bench_require(vdes_plan_create(t->scene, &options, NULL, &made, &t->error), &t->error);
    bench_require(vdes_plan_get_info(made, &info, &t->error), &t->error);
    if (info.piece_count != info.part_count || info.waiver_count != wanted_clashes(t))
        bench_fail(t->run, "plan: %u pieces with %u waivers; wanted %u with %u", info.piece_count, info.waiver_count,
                   info.part_count, wanted_clashes(t));
    vdes_plan_destroy(made);
}

/* Pushes parts from all over the field aside, finds what each then hits, and puts it back. */
static void move(trial *t) {
    for (uint32_t i = 0; i < MOVED_PARTS; i++) {
        uint32_t index = FIELD_STACK * (i * t->stack_count / MOVED_PARTS) + i % FIELD_STACK;
        vdes_body body = vdes_scene_body(t->scene, index);
        vdes_pose pushed = *vdes_parts_pose(t->parts, index);
        pushed.position[0] += 1;
        uint64_t count;
        bench_require(vdes_scene_set_pose(t->scene, body, &pushed, &t->error), &t->error);
        bench_require(vdes_scene_find_pairs(t->scene, body, 0, NULL, NULL, 0, &count, &t->error), &t->error);
        bench_require(vdes_scene_set_pose(t->scene, body, vdes_parts_pose(t->parts, index), &t->error), &t->error);
        if (count == 0) bench_fail(t->run, "move: part %u hits nothing", index);
    }
}

static const struct {
    const char *name;
    void (*run)(trial *t);
    double repeats; /* Of the work that one row's time stands for. */
} jobs[] = {{"load", load, 1}, {"check", check, 1}, {"plan", plan, 1}, {"move", move, MOVED_PARTS}};

/* `costs` holds those of the size before, or zeros. */
static void run_size(bench_run *run, uint32_t stack_count, cost *costs) {
    char names[VD_COUNT(jobs)][BENCH_LONGEST_NAME];
    uint32_t part_count = FIELD_STACK * stack_count;
    bool is_wanted = false;
    for (size_t i = 0; i < VD_COUNT(jobs); i++) {
        snprintf(names[i], sizeof names[i], "%s/%u", jobs[i].name, part_count);
        is_wanted |= bench_wants(run, names[i]);
    }
    if (!is_wanted) return;
    trial t = {.run = run, .stack_count = stack_count};
    vdes_context_options options = {sizeof options, 1, 0, allocate_counted, free_counted, NULL, NULL, &t};
    bench_require(vdes_context_create(&options, &t.context, &t.error), &t.error);
    for (size_t i = 0; i < VD_COUNT(jobs); i++) {
        if (i > 0 && !bench_wants(run, names[i])) continue;
        uint64_t before = t.peak = t.held;
        double started = bench_cpu_microseconds();
        jobs[i].run(&t);
        cost now = {(bench_cpu_microseconds() - started) / jobs[i].repeats, (double)(t.peak - before)};
        bench_row *row = bench_add_row(run, names[i], now.microseconds);
        bench_add_figure(row, "triangles", (double)part_count * FIELD_PART_TRIANGLES);
        bench_add_figure(row, "added_mb", now.bytes / 1e6);
        if (costs[i].microseconds > 0) {
            bench_add_figure(row, "growth", now.microseconds / costs[i].microseconds);
            bench_add_figure(row, "memory_growth", now.bytes / vd_max(costs[i].bytes, 1));
            bench_add_figure(row, "n_log_n", 10 * log(part_count) / log(part_count / 10.0));
        }
        costs[i] = now;
    }
    vdes_scene_destroy(t.scene);
    vdes_parts_destroy(t.parts);
    vdes_context_destroy(t.context);
}

static void run_scale(bench_run *run) {
    cost costs[VD_COUNT(jobs)] = {{0}};
    run_size(run, run->quick ? 20 : 200, costs);
    run_size(run, run->quick ? 200 : 2000, costs);
    run_thread_rows(run);
}

static const bench_option options[] = {BENCH_ASSEMBLIES_OPTION, {0}};

const bench_command bench_scale = {"check and plan of 1,000 and 10,000 parts, and on two threads", run_scale, options};

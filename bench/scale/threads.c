/* `speed_up` compares wall times, so it needs two idle cores. `scheduled` needs none: one thread runs the tasks, and
 * their CPU times are dealt out to two as the pool would deal them. It shows what the serial work and the longest tasks
 * allow, but not what the cores lose by sharing memory. */
#include "scale/threads.h"

#include <stdio.h>
#include <vdes/interfere.h>
#include <vdes/plan.h>

#include "base/task.h"
#include "geom/vec.h"
#include "plan/assemblies.h"
#include "scale/field.h"

enum {
    REPEATS = 3,
    LEAST_FLOOR = 30, /* Smaller assemblies take too little time to share out. */
    FIELD_STACKS = 200
};

typedef struct job {
    const bench_assembly *assembly; /* Generated where it has no folder. */
    bool plans;
} job;

typedef struct schedule {
    int depth;
    double saved; /* Microseconds, by the second thread. */
} schedule;

static void run_scheduled(void *user, uint64_t count, vdes_task_fn task, void *data) {
    schedule *s = user;
    double busy[2] = {0, 0};
    s->depth++;
    double before = bench_cpu_microseconds();
    for (uint64_t i = 0; i < count; i++) {
        task(data, i);
        double now = bench_cpu_microseconds();
        busy[busy[1] < busy[0]] += now - before;
        before = now;
    }
    if (--s->depth == 0) s->saved += vd_min(busy[0], busy[1]);
}

/* Returns the wall time in microseconds. A plan stops at its floor, so that no time limit ends it. */
static double run_job(const job *j, vdes_context_options threading) {
    vdes_error error;
    vdes_context *context;
    vdes_scene *scene;
    vdes_check *check = NULL;
    vdes_plan *plan = NULL;
    threading.struct_size = sizeof threading;
    bench_require(vdes_context_create(&threading, &context, &error), &error);
    double started = vd_seconds();
    vdes_parts *parts =
        *j->assembly->folder ? bench_read_assembly(context, j->assembly) : field_create(context, FIELD_STACKS);
    bench_require(vdes_scene_create(context, &scene, &error), &error);
    bench_require(vdes_scene_add_parts(scene, parts, NULL, &error), &error);
    vdes_check_options checking = {.struct_size = sizeof checking, .tolerance = j->assembly->tolerance};
    vdes_plan_options planning = {.struct_size = sizeof planning,
                                  .flags = VDES_PLAN_TOLERANCE_SET,
                                  .tolerance = j->assembly->tolerance,
                                  .step_limit = j->assembly->floor - 1};
    bench_require(j->plans ? vdes_plan_create(scene, &planning, NULL, &plan, &error)
                           : vdes_check_create(scene, &checking, NULL, &check, &error),
                  &error);
    double microseconds = 1e6 * (vd_seconds() - started);
    vdes_check_destroy(check);
    vdes_plan_destroy(plan);
    vdes_scene_destroy(scene);
    vdes_parts_destroy(parts);
    vdes_context_destroy(context);
    return microseconds;
}

static void add_row(bench_run *run, const job *j) {
    char name[BENCH_LONGEST_NAME];
    snprintf(name, sizeof name, "threads/%s/%s", j->plans ? "plan" : "check", j->assembly->name);
    if (!bench_wants(run, name)) return;
    double least[2] = {HUGE_VAL, HUGE_VAL};
    for (uint32_t i = 0; i < 2 * (run->quick ? 1 : REPEATS); i++)
        least[i % 2] = vd_min(least[i % 2], run_job(j, (vdes_context_options){.thread_count = 1 + i % 2}));
    schedule s = {0};
    double started = bench_cpu_microseconds();
    run_job(j, (vdes_context_options){.parallel_for = run_scheduled, .user = &s});
    double whole = bench_cpu_microseconds() - started;

    bench_row *row = bench_add_row(run, name, least[1]);
    bench_add_figure(row, "speed_up", least[0] / least[1]);
    bench_add_figure(row, "scheduled", whole / (whole - s.saved));
}

static void add_rows(bench_run *run, const bench_assembly *assembly) {
    if (assembly->floor < LEAST_FLOOR) return;
    add_row(run, &(job){assembly, false});
    add_row(run, &(job){assembly, true});
}

void run_thread_rows(bench_run *run) {
    add_rows(run, &(bench_assembly){"", "field", FIELD_TOLERANCE, FIELD_STACK * FIELD_STACKS});
    if (!run->quick) bench_visit_assemblies(run, add_rows);
}

/* `vdes-bench mate`. Each solve is timed whole: making the mechanism, solving it with its freedom, and reading it. */
#include <stdio.h>

#include "bench.h"
#include "mate/chain.h"
#include "support/mechanisms.h"
#include "support/random_poses.h"

static void solve_chain(void *user) {
    chain *c = user;
    vdes_mechanism *mechanism = mechanism_new();
    for (uint32_t i = 0; i < c->count; i++) {
        vdes_link link = mechanism_link(mechanism, c->starts[i], i == 0);
        if (i) mechanism_hinge(mechanism, link, (vd_vec2){0, 0}, link - 1, (vd_vec2){CHAIN_PITCH, 0});
    }
    c->freedom = mechanism_solve(mechanism).freedom;
    for (uint32_t i = 0; i < c->count; i++) c->solved[i] = mechanism_pose(mechanism, i + 1);
    vdes_mechanism_destroy(mechanism);
}

static void check_chain(bench_run *run, const chain *c, const char *solver) {
    double miss = 0;
    for (uint32_t i = 1; i < c->count; i++) {
        miss = vd_max(miss,
                      vd_distance(c->solved[i].position, vd_pose_apply(c->solved[i - 1], vd_vec(CHAIN_PITCH, 0, 0))));
        miss = vd_max(miss, vd_distance(vd_quat_apply(c->solved[i].rotation, vd_axis(2)), vd_axis(2)));
    }
    if (!(miss < 1e-5) || c->freedom != c->count - 1)
        bench_fail(run, "%s has not solved the chain of %u", solver, c->count);
}

/* The starts are near the solution, as libslvs converges from nowhere else. */
static void run_chain(bench_run *run, uint32_t count) {
    char name[BENCH_LONGEST_NAME];
    snprintf(name, sizeof name, "chain/%u", count);
    if (!bench_wants(run, name)) return;
    chain c = {
        .count = count + 1, .starts = VD_NEW(NULL, vd_pose, count + 1), .solved = VD_NEW(NULL, vd_pose, count + 1)};
    bench_require_memory(c.starts && c.solved);
    vd_random random = {1};
    c.starts[0] = vd_pose_identity();
    for (uint32_t i = 1; i <= count; i++) {
        c.starts[i].position = vd_add(vd_vec(CHAIN_PITCH * i, 0, 0), random_point(&random, 0.5));
        c.starts[i].rotation = vd_quat_from_axis_angle(random_direction(&random), 0.03);
    }
    bench_row *row = bench_add_row(run, name, bench_measure(run, solve_chain, &c));
    bench_add_figure(row, "us_per_part", row->microseconds / count);
    check_chain(run, &c, "libvdes");
#ifdef BENCH_HAS_SLVS
    /* It takes at most 2,048 unknowns. */
    if (run->peers && count <= 100) {
        bench_add_peer(row, "libslvs", bench_measure(run, chain_solve_with_slvs, &c));
        check_chain(run, &c, "libslvs");
    }
#endif
    vd_free(NULL, c.starts);
    vd_free(NULL, c.solved);
}

typedef struct workload {
    uint32_t count;
    bool right;
} workload;

/* A cover on a base, and bolts through both, all from random poses: one block with a loop for each bolt. */
static void solve_bolts(void *user) {
    workload *w = user;
    vd_random random = {2};
    vdes_mechanism *mechanism = mechanism_new();
    vdes_link base = mechanism_link(mechanism, vd_pose_identity(), true);
    vdes_link cover = mechanism_link(mechanism, random_pose(&random, 999), false);
    vdes_datum under = datum_of(VDES_DATUM_PLANE, vd_vec(0, 0, 0), vd_vec(0, 0, -1));
    vdes_datum top = datum_of(VDES_DATUM_PLANE, vd_vec(0, 0, 5), vd_axis(2));
    mechanism_mate(mechanism, VDES_MATE_AGAINST, cover, under, base, top);
    for (uint32_t i = 2; i < w->count; i++) {
        uint32_t line = i / 100;
        vdes_datum hole = datum_pin(i % 100, line);
        vdes_link bolt = mechanism_link(mechanism, random_pose(&random, 999), false);
        mechanism_mate(mechanism, VDES_MATE_AGAINST, bolt, under, cover, top);
        mechanism_mate(mechanism, VDES_MATE_FITS, bolt, datum_pin(0, 0), cover, hole);
        mechanism_mate(mechanism, VDES_MATE_FITS, bolt, datum_pin(0, 0), base, hole);
    }
    vdes_solution solution = mechanism_solve(mechanism);
    w->right = solution.outcome == VDES_SOLVED && solution.freedom == w->count - 2 &&
               vd_distance(mechanism_pose(mechanism, cover).position, vd_vec(0, 0, 5)) < 1e-6;
    vdes_mechanism_destroy(mechanism);
}

/* A row of parallelograms, with every link a little out of place. */
static void solve_louvre(void *user) {
    workload *w = user;
    vd_random random = {3};
    vdes_mechanism *mechanism = mechanism_louvre(w->count / 2);
    for (vdes_link link = 2; link <= w->count; link++) {
        vd_vec3 position = vd_add(mechanism_pose(mechanism, link).position, random_point(&random, 1));
        mechanism_put(mechanism, link, (vd_pose){position, vd_quat_from_axis_angle(random_direction(&random), 0.05)});
    }
    vdes_solution solution = mechanism_solve(mechanism);
    w->right = solution.outcome == VDES_SOLVED && solution.freedom == 1;
    vdes_mechanism_destroy(mechanism);
}

static void run_sized(bench_run *run, const char *kind, void (*solve)(void *user), uint32_t count) {
    char name[BENCH_LONGEST_NAME];
    snprintf(name, sizeof name, "%s/%u", kind, count);
    if (!bench_wants(run, name)) return;
    workload w = {.count = count};
    bench_row *row = bench_add_row(run, name, bench_measure(run, solve, &w));
    bench_add_figure(row, "us_per_part", row->microseconds / count);
    if (!w.right) bench_fail(run, "%s is not solved", name);
}

/* The hand swings the first bar of 50 parts by a degree a step, at `reach` from its pivot; its tip is at 20. */
static void run_drag(bench_run *run, const char *name, double reach) {
    enum {
        STEPS = 240,
        ROUNDS = 5
    };
    if (!bench_wants(run, name)) return;
    double least[STEPS];
    for (int round = 0; round < ROUNDS; round++) {
        vdes_mechanism *mechanism = mechanism_louvre(25);
        for (int step = 0; step < STEPS; step++) {
            double angle = asin(sin(2 * VD_PI * (step + 1) / STEPS)) * 2 / 3;
            vd_vec3 along = vd_vec(sin(angle), cos(angle), 0);
            double start = bench_cpu_microseconds();
            mechanism_pull(mechanism, 2, vd_vec(0, 10, 0), vd_scale(along, reach));
            double took = bench_cpu_microseconds() - start;
            least[step] = round ? vd_min(least[step], took) : took;
            if (vd_distance(vd_quat_apply(mechanism_pose(mechanism, 26).rotation, vd_axis(1)), along) > 1e-4)
                bench_fail(run, "%s: the last bar has not followed step %d", name, step);
        }
        vdes_mechanism_destroy(mechanism);
    }
    double sum = 0;
    double worst = 0;
    for (int step = 0; step < STEPS; step++) {
        sum += least[step];
        worst = vd_max(worst, least[step]);
    }
    bench_add_figure(bench_add_row(run, name, sum / STEPS), "worst_us", worst);
}

static void run_mate(bench_run *run) {
    for (uint32_t count = 10; count <= 10000; count *= 10) run_chain(run, count);
    for (uint32_t count = 100; count <= 10000; count *= 10) run_sized(run, "bolts", solve_bolts, count);
    for (uint32_t count = 100; count <= 10000; count *= 10) run_sized(run, "loops", solve_louvre, count);
    run_drag(run, "drag/50", 20);
    run_drag(run, "drag/50-off-path", 30);
}

const bench_command bench_mate = {"solving and dragging mates, beside libslvs", run_mate, NULL};

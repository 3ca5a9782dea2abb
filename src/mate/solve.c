/* Solving a whole mechanism, block by block, on a copy of its poses. */
#include <string.h>

#include "mate/solver.h"

/* Progress is reported once in so many blocks. */
#define REPORT_STRIDE 64

typedef struct solving {
    vdes_mechanism *mechanism;
    vd_solver solver;
    vd_blocks blocks;
    vd_findings findings;
    vd_index_list mates; /* All of them at first, and then those in conflict. */
    int32_t status;
} solving;

static bool prepare(solving *s, vd_monitor *monitor) {
    const vdes_mechanism *mechanism = s->mechanism;
    vdes_context *context = mechanism->context;
    size_t link_count = mechanism->links.count;
    size_t mate_count = mechanism->mates.count;
    if (!vd_system_init(&s->solver.system, mechanism, monitor)) return false;
    s->solver.waiting = VD_NEW(context, uint8_t, link_count);
    s->solver.urgencies = VD_NEW(context, uint8_t, link_count);
    s->solver.in_block = VD_NEW(context, uint8_t, mate_count);
    s->solver.misses = VD_NEW(context, double, mate_count);
    s->findings.motions = vd_allocate(context, link_count, sizeof(vd_motions));
    s->findings.flags = VD_NEW(context, uint8_t, mate_count);
    if (!s->solver.waiting || !s->solver.urgencies || !s->solver.in_block || !s->solver.misses ||
        !s->findings.motions || !s->findings.flags || !vd_array_reserve(context, &s->mates, mate_count + 1))
        return false;
    for (uint32_t m = 0; m < mate_count; m++)
        if (!mechanism->mates.items[m].removed) s->mates.items[s->mates.count++] = m;
    for (uint32_t link = 0; link < link_count; link++) {
        vd_motions_reset(&s->solver.system, link, &s->findings.motions[link]);
        if (!mechanism->links.items[link].removed) s->findings.freedom += s->findings.motions[link].count;
    }
    return vd_find_blocks(&s->solver.system, vd_indices_of(&s->mates), &s->blocks);
}

static void release(solving *s) {
    vdes_context *context = s->mechanism->context;
    vd_system_free(&s->solver.system);
    vd_rank_free(context, &s->solver.rank);
    vd_free(context, s->solver.waiting);
    vd_free(context, s->solver.urgencies);
    vd_free(context, s->solver.in_block);
    vd_free(context, s->solver.misses);
    vd_array_free(context, &s->solver.held);
    vd_array_free(context, &s->solver.queue);
    vd_array_free(context, &s->solver.order);
    vd_array_free(context, &s->solver.best);
    vd_arena_free(&s->blocks.arena);
    vd_free(context, s->findings.motions);
    vd_free(context, s->findings.flags);
    vd_array_free(context, &s->mates);
}

static vdes_status solve_blocks(solving *s, vdes_error *error) {
    vd_monitor *monitor = s->solver.system.monitor;
    s->mates.count = 0;
    for (uint32_t b = 0; b < s->blocks.count; b++) {
        if (b % REPORT_STRIDE == 0 && !vd_monitor_report(monitor, "solving mates", (double)b / s->blocks.count))
            return vd_fail_cancelled(error);
        const vd_block *block = &s->blocks.items[b];
        vd_outcome outcome;
        VD_TRY(vd_solve_block(&s->solver, block, &outcome, error));
        if (outcome == VD_MET) {
            VD_TRY(vd_analyse_block(&s->solver, block, &s->findings, error));
        } else if (s->status != VDES_SOLVE_CONFLICT) {
            s->status = outcome == VD_STALLED ? VDES_SOLVE_CONFLICT : VDES_SOLVE_FAILED;
            s->mates.count = outcome == VD_STALLED ? block->mates.count : 0;
            memcpy(s->mates.items, block->mates.items, s->mates.count * sizeof(uint32_t));
        }
    }
    if (s->mates.count) VD_TRY(vd_narrow_conflict(&s->solver, &s->mates, error));
    return vd_monitor_poll(monitor) ? VDES_OK : vd_fail_cancelled(error);
}

static vdes_solution commit(solving *s) {
    vdes_mechanism *mechanism = s->mechanism;
    vdes_solution solution = {
        .outcome = s->status, .freedom = s->findings.freedom, .conflict_count = (uint32_t)s->mates.count};
    if (s->status == VDES_SOLVED && mechanism->links.count)
        memcpy(mechanism->poses.items, s->solver.system.poses, mechanism->links.count * sizeof(vd_pose));
    for (size_t i = 0; i < s->mates.count; i++) s->findings.flags[s->mates.items[i]] = VDES_MATE_IN_CONFLICT;
    for (size_t m = 0; m < mechanism->mates.count; m++) {
        mechanism->mates.items[m].findings = s->findings.flags[m];
        solution.redundant_count += s->findings.flags[m] == VDES_MATE_REDUNDANT;
    }
    vd_motions *replaced = mechanism->motions;
    mechanism->motions = s->findings.motions;
    mechanism->motion_count = mechanism->links.count;
    s->findings.motions = replaced;
    return solution;
}

vdes_status vdes_mechanism_solve(vdes_mechanism *mechanism, const vdes_progress *progress, vdes_solution *solution,
                                 vdes_error *error) {
    VD_REQUIRE(mechanism, error);
    if (solution) VD_TRY(VD_RESULT_CHECK(vdes_solution, solution, error));
    vd_monitor monitor = {.progress = progress};
    solving s = {.mechanism = mechanism, .blocks = {.arena = {.context = mechanism->context}}};
    vdes_status status = prepare(&s, &monitor) ? solve_blocks(&s, error) : vd_fail_memory(error);
    if (status == VDES_OK) {
        vdes_solution result = commit(&s);
        if (solution) vd_result_write(solution, &result, sizeof result);
    }
    release(&s);
    return status;
}

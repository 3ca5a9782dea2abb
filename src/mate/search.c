/* Solving one block: its links are placed one by one, and least squares closes the loops. Where that stalls, it starts
 * again from seeded random turns, and at last searches through the links' branches by backtracking. */
#include "mate/solver.h"

#define BLOCK_STEPS 200
#define TRIES 8

/* Backtracking ends after so many dead ends for each link, or once least squares has been given so many links. */
#define DEAD_ENDS_PER_LINK 24
#define MOST_WORK 2000

/* Calling a block a conflict takes this much more search than each step of narrowing that down. */
#define VERDICT_EFFORT 8

static void shake(vd_solver *solver, uint32_t link, double strength) {
    double q[4];
    for (int i = 0; i < 4; i++) q[i] = vd_random_between(&solver->random, -1, 1);
    vd_quat turn = vd_quat_normalize((vd_quat){q[0], q[1], q[2], strength < 1 ? 1 / strength : q[3]});
    const vd_link *shaken = &solver->system.mechanism->links.items[link];
    vd_vec3 shift = vd_scale(vd_vec(q[3], q[0], q[1]), strength * shaken->size);
    solver->system.poses[link] = vd_link_moved(shaken, solver->system.poses[link], turn, shift);
}

/* The first tries stay near the start, to get off a singular pose and keep the branch. Later ones turn everything,
 * or only the links that the best try left furthest off, which is what gets a large block done. */
static void choose_start(vd_solver *solver, const vd_block *block, uint32_t attempt) {
    vd_system *system = &solver->system;
    if (attempt < 3 || attempt % 2 == 0) {
        for (uint32_t i = 0; i < block->links.count; i++) {
            uint32_t link = block->links.items[i];
            system->poses[link] = system->mechanism->poses.items[link];
            shake(solver, link, attempt < 3 ? 0.1 * attempt * attempt : 1);
        }
        return;
    }
    for (size_t i = 0; i < solver->order.count; i++) system->poses[solver->order.items[i]] = solver->best.items[i];
    double worst = 0;
    for (uint32_t i = 0; i < block->mates.count; i++) worst = vd_max(worst, solver->misses[block->mates.items[i]]);
    for (uint32_t i = 0; i < block->mates.count; i++) {
        if (solver->misses[block->mates.items[i]] < worst / 2) continue;
        for (int side = 0; side < 2; side++) {
            uint32_t link = system->mechanism->mates.items[block->mates.items[i]].links[side];
            if (link != block->anchor && !system->mechanism->links.items[link].fixed) shake(solver, link, 1);
        }
    }
}

static void keep_best(vd_solver *solver, const vd_block *block) {
    vd_system_save(&solver->system, solver->best.items);
    for (uint32_t i = 0; i < block->mates.count; i++)
        solver->misses[block->mates.items[i]] = solver->system.equations.items[i].rows.miss;
}

static void mark_waiting(vd_solver *solver, size_t first, bool waiting) {
    for (size_t i = first; i < solver->order.count; i++) solver->waiting[solver->order.items[i]] = waiting;
}

/* Meets the mates among the first `count` links of the order by least squares. */
static vdes_status close_loops(vd_solver *solver, const vd_block *block, uint32_t count, vd_outcome *outcome,
                               vdes_error *error) {
    vd_system *system = &solver->system;
    solver->queue.count = 0;
    for (uint32_t i = 0; i < block->mates.count; i++) {
        const uint32_t *ends = system->mechanism->mates.items[block->mates.items[i]].links;
        if (!solver->waiting[ends[0]] && !solver->waiting[ends[1]])
            solver->queue.items[solver->queue.count++] = block->mates.items[i];
    }
    if (!vd_system_select(system, (vd_indices){solver->order.items, count}, vd_indices_of(&solver->queue)))
        return vd_fail_memory(error);
    vd_system_shift(system);
    *outcome = vd_system_converge(system, BLOCK_STEPS);
    return vd_monitor_poll(system->monitor) ? VDES_OK : vd_fail_cancelled(error);
}

static vdes_status try_whole(vd_solver *solver, const vd_block *block, bool *placed, vd_outcome *outcome,
                             vdes_error *error) {
    mark_waiting(solver, 0, true);
    *placed = true;
    for (size_t i = 0; i < solver->order.count; i++) {
        bool met;
        if (!vd_place_next(solver, solver->order.items[i], &met)) return vd_fail_memory(error);
        *placed &= met;
    }
    *outcome = VD_MET;
    return *placed ? VDES_OK : close_loops(solver, block, block->links.count, outcome, error);
}

/* Closes each loop as soon as its last link is placed. At a dead end it goes back, mostly a little and sometimes all
 * the way, and turns those links at random. So a wrong branch costs only what was built on it. */
static vdes_status backtrack(vd_solver *solver, const vd_block *block, vd_outcome *outcome, vdes_error *error) {
    const uint32_t *order = solver->order.items;
    uint32_t count = 0;
    size_t dead_ends = 0;
    size_t effort = solver->narrowing ? 1 : VERDICT_EFFORT;
    mark_waiting(solver, 0, true);
    for (size_t work = 0; count < block->links.count && work < effort * MOST_WORK &&
                          dead_ends < effort * DEAD_ENDS_PER_LINK * solver->order.count;) {
        bool met;
        if (!vd_place_next(solver, order[count++], &met)) return vd_fail_memory(error);
        if (met) continue;
        vd_outcome closed;
        VD_TRY(close_loops(solver, block, count, &closed, error));
        work += count;
        if (closed == VD_MET) continue;
        dead_ends++;
        double back = vd_min(pow(count + 2, vd_random_between(&solver->random, 0, 1)), count);
        for (uint32_t i = 0; i < (uint32_t)back; i++) shake(solver, order[--count], 1);
        mark_waiting(solver, count, true);
    }
    mark_waiting(solver, 0, false);
    if (count == block->links.count) *outcome = VD_MET;
    return VDES_OK;
}

static vdes_status search(vd_solver *solver, const vd_block *block, vd_outcome *outcome, vdes_error *error) {
    vd_system *system = &solver->system;
    double least_cost = HUGE_VAL;
    vd_order_links(solver, block);
    *outcome = VD_UNFINISHED;
    for (uint32_t attempt = 0; attempt < TRIES && *outcome != VD_MET; attempt++) {
        if (attempt) choose_start(solver, block, attempt);
        bool placed;
        vd_outcome reached;
        VD_TRY(try_whole(solver, block, &placed, &reached, error));
        /* A try that creeps on towards the cost of one that stalled tells nothing new. */
        if (reached == VD_MET || system->cost < least_cost / 2 ||
            (reached == VD_STALLED && system->cost < least_cost * 2))
            *outcome = reached;
        if (placed && !attempt) return VDES_OK;
        if (reached != VD_MET && (!attempt || system->cost < least_cost)) keep_best(solver, block);
        least_cost = vd_min(system->cost, least_cost);
    }
    if (*outcome != VD_MET) VD_TRY(backtrack(solver, block, outcome, error));
    if (*outcome == VD_MET) vd_settle_links(solver, block);
    return VDES_OK;
}

/* A linkage that was together goes along with its anchor, and so keeps its branch. */
static bool carry(vd_system *system, const vd_block *block) {
    const vd_pose *starts = system->mechanism->poses.items;
    if (block->links.count < 2 || block->anchor == VDES_NO_INDEX ||
        !vd_mates_met(system->mechanism, starts, block->mates))
        return false;
    vd_pose motion = vd_pose_compose(system->poses[block->anchor], vd_pose_invert(starts[block->anchor]));
    for (uint32_t i = 0; i < block->links.count; i++)
        system->poses[block->links.items[i]] = vd_pose_compose(motion, starts[block->links.items[i]]);
    return vd_mates_met(system->mechanism, system->poses, block->mates);
}

vdes_status vd_solve_block(vd_solver *solver, const vd_block *block, vd_outcome *outcome, vdes_error *error) {
    vd_system *system = &solver->system;
    vdes_context *context = system->mechanism->context;
    for (uint32_t i = 0; i < block->links.count; i++)
        system->poses[block->links.items[i]] = system->mechanism->poses.items[block->links.items[i]];
    *outcome = VD_MET;
    if (vd_mates_met(system->mechanism, system->poses, block->mates) || carry(system, block)) return VDES_OK;
    *outcome = VD_STALLED;
    if (!block->links.count) return VDES_OK;
    if (!vd_array_reserve(context, &solver->held, block->mates.count) ||
        !vd_array_reserve(context, &solver->queue, 2 * (size_t)block->mates.count) ||
        !vd_array_reserve(context, &solver->order, block->links.count) ||
        !vd_array_reserve(context, &solver->best, block->links.count))
        return vd_fail_memory(error);

    /* Each block has the same seed, so that its result does not depend on the others. */
    solver->random = (vd_random){0};
    for (uint32_t i = 0; i < block->mates.count; i++) solver->in_block[block->mates.items[i]] = true;
    vdes_status status = search(solver, block, outcome, error);
    for (uint32_t i = 0; i < block->mates.count; i++) solver->in_block[block->mates.items[i]] = false;
    return status;
}

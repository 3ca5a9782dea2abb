/* Solving one block: its links are placed one by one along a spanning tree, least squares closes the loops, and where
 * that stalls it starts again from seeded random turns. */
#include "mate/place.h"
#include "mate/solver.h"

#define LINK_STEPS 40
#define BLOCK_STEPS 200

/* A block gets this many tries divided by its number of links, within the two bounds. */
#define LINK_TRIES 4000
#define FEWEST_TRIES 6
#define MOST_TRIES 48

static const vd_mate *mate_of(const vd_solver *solver, uint32_t index) {
    return &solver->system.mechanism->mates.items[index];
}

/* Lists the block's mates between a link and those that are placed, or `only` one of those, in their given order. */
static vd_indices gather_mates(vd_solver *solver, uint32_t link, uint32_t only) {
    uint32_t *end = solver->held.items + solver->held.capacity;
    uint32_t *first = end;
    for (uint32_t m = VDES_NO_INDEX; (m = vd_next_mate(solver->system.mechanism, link, m)) != VDES_NO_INDEX;) {
        uint32_t other = vd_mate_other(mate_of(solver, m), link);
        if (solver->in_block[m] && !solver->waiting[other] && (only == VDES_NO_INDEX || other == only)) *--first = m;
    }
    return (vd_indices){first, (uint32_t)(end - first)};
}

/* Tries each closed form, and with `refine` goes on from it by least squares. Where none meets the mates, the link is
 * left at the first. False where memory runs out. */
static bool place_link(vd_system *system, const uint32_t *link, vd_indices mates, bool refine, bool *met) {
    vd_pose start = system->poses[*link];
    vd_pose nearest = start;
    unsigned choices = 0;
    *met = true;
    for (unsigned variant = 0; variant < VD_PLACE_VARIANTS; variant++) {
        if (variant & ~choices) continue;
        system->poses[*link] = start;
        choices |= vd_place_link(system, *link, mates, variant);
        if (vd_mates_met(system->mechanism, system->poses, mates)) return true;
        if (!variant) nearest = system->poses[*link];
        if (!refine) continue;
        if (!vd_system_select(system, (vd_indices){link, 1}, mates)) return false;
        if (vd_system_converge(system, LINK_STEPS) == VD_MET) return true;
    }
    system->poses[*link] = nearest;
    *met = false;
    return true;
}

/* Meets the mates to all placed links if it can. Otherwise those must move too, and only `parent` is heeded now. */
static bool place_from(vd_solver *solver, uint32_t link, uint32_t parent) {
    vd_system *system = &solver->system;
    vd_pose start = system->poses[link];
    vd_indices all = gather_mates(solver, link, VDES_NO_INDEX);
    bool met = vd_mates_met(system->mechanism, system->poses, all);
    bool one_pair = true;
    for (uint32_t i = 0; i < all.count; i++) one_pair &= vd_mate_other(mate_of(solver, all.items[i]), link) == parent;
    if (!met && !place_link(system, &link, all, one_pair, &met)) return false;
    if (met || one_pair) return true;
    system->poses[link] = start;
    return place_link(system, &link, gather_mates(solver, link, parent), true, &met);
}

/* Two queues in one array: mates that state their sense from the front, and the others from the back. Following the
 * former first leaves each open sense to be chosen after whatever decides it. */
typedef struct frontier {
    uint32_t *items;
    size_t firm_next, firm_end, open_next, open_end;
} frontier;

static void reach(const vd_solver *solver, frontier *f, uint32_t mate) {
    const vd_conditions *conditions = &mate_of(solver, mate)->conditions;
    bool firm = conditions->sense && vd_conditions_find(conditions, VD_ALIGNED);
    f->items[firm ? f->firm_end++ : --f->open_end] = mate;
}

static bool place_tree(vd_solver *solver, const vd_block *block) {
    frontier f = {.items = solver->queue.items, .open_next = block->mates.count, .open_end = block->mates.count};
    for (uint32_t i = 0; i < block->links.count; i++) solver->waiting[block->links.items[i]] = true;
    for (uint32_t i = 0; i < block->mates.count; i++) {
        const uint32_t *ends = mate_of(solver, block->mates.items[i])->links;
        if (solver->waiting[ends[0]] != solver->waiting[ends[1]]) reach(solver, &f, block->mates.items[i]);
    }
    while (f.firm_next < f.firm_end || f.open_next > f.open_end) {
        const vd_mate *mate = mate_of(solver, f.items[f.firm_next < f.firm_end ? f.firm_next++ : --f.open_next]);
        uint32_t link = mate->links[solver->waiting[mate->links[1]]];
        if (!solver->waiting[link]) continue;
        solver->waiting[link] = false;
        if (!place_from(solver, link, vd_mate_other(mate, link))) return false;
        for (uint32_t m = VDES_NO_INDEX; (m = vd_next_mate(solver->system.mechanism, link, m)) != VDES_NO_INDEX;)
            if (solver->in_block[m] && solver->waiting[vd_mate_other(mate_of(solver, m), link)]) reach(solver, &f, m);
    }
    return true;
}

/* Gives back what the search moved for no reason, such as the spin of a pin: each link in turn is placed again from
 * its start, where that meets its mates. */
static void settle(vd_solver *solver, const vd_block *block) {
    vd_system *system = &solver->system;
    for (uint32_t i = 0; i < block->links.count; i++) {
        uint32_t link = block->links.items[i];
        vd_pose found = system->poses[link];
        system->poses[link] = system->mechanism->poses.items[link];
        bool met;
        place_link(system, &link, gather_mates(solver, link, VDES_NO_INDEX), false, &met);
        if (!met) system->poses[link] = found;
    }
}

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
    vd_system_restore(system, solver->best.items);
    double worst = 0;
    for (uint32_t i = 0; i < block->mates.count; i++) worst = vd_max(worst, solver->misses[block->mates.items[i]]);
    for (uint32_t i = 0; i < block->mates.count; i++) {
        if (solver->misses[block->mates.items[i]] < worst / 2) continue;
        for (int side = 0; side < 2; side++) {
            uint32_t link = mate_of(solver, block->mates.items[i])->links[side];
            if (link != block->anchor && !system->mechanism->links.items[link].fixed) shake(solver, link, 1);
        }
    }
}

static void keep_best(vd_solver *solver, const vd_block *block) {
    vd_system_save(&solver->system, solver->best.items);
    for (uint32_t i = 0; i < block->mates.count; i++)
        solver->misses[block->mates.items[i]] = solver->system.equations.items[i].rows.miss;
}

static vdes_status search(vd_solver *solver, const vd_block *block, vd_outcome *outcome, vdes_error *error) {
    vd_system *system = &solver->system;
    uint32_t tries = (uint32_t)vd_clamp((double)LINK_TRIES / block->links.count, FEWEST_TRIES, MOST_TRIES);
    double least_cost = HUGE_VAL;
    *outcome = VD_UNFINISHED;
    for (uint32_t attempt = 0; attempt < tries; attempt++) {
        if (attempt) choose_start(solver, block, attempt);
        if (!place_tree(solver, block)) return vd_fail_memory(error);
        bool placed = vd_mates_met(system->mechanism, system->poses, block->mates);
        vd_outcome reached = VD_MET;
        if (!placed) {
            if (!vd_system_select(system, block->links, block->mates)) return vd_fail_memory(error);
            vd_system_shift(system);
            reached = vd_system_converge(system, BLOCK_STEPS);
            if (!vd_monitor_poll(system->monitor)) return vd_fail_cancelled(error);
        }
        if (reached == VD_MET) {
            if (attempt || !placed) settle(solver, block);
            *outcome = VD_MET;
            break;
        }
        if (!attempt || system->cost < least_cost) keep_best(solver, block);
        /* A try that creeps on towards the cost of one that stalled tells nothing new. */
        if (system->cost < least_cost / 2 || (reached == VD_STALLED && system->cost < least_cost * 2))
            *outcome = reached;
        least_cost = vd_min(system->cost, least_cost);
    }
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
        !vd_array_reserve(context, &solver->queue, block->mates.count) ||
        !vd_array_reserve(context, &solver->best, block->links.count))
        return vd_fail_memory(error);

    /* Each block has the same seed, so that its result does not depend on the others. */
    solver->random = (vd_random){0};
    for (uint32_t i = 0; i < block->mates.count; i++) solver->in_block[block->mates.items[i]] = true;
    vdes_status status = search(solver, block, outcome, error);
    for (uint32_t i = 0; i < block->mates.count; i++) solver->in_block[block->mates.items[i]] = false;
    return status;
}

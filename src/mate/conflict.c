/* A minimal conflicting set by a deletion filter (Chinneck and Dravnieks, 1991) that drops runs of mates at once. */
#include <string.h>

#include "base/sort.h"
#include "mate/solver.h"

static bool misses_more(const void *a, const void *b, void *misses) {
    return ((const double *)misses)[*(const uint32_t *)a] > ((const double *)misses)[*(const uint32_t *)b];
}

/* Where the mates of `trial` cannot be met either, `mates` becomes those of the block at fault. */
static vdes_status try_mates(vd_solver *solver, vd_indices trial, vd_index_list *mates, bool *conflicts,
                             vdes_error *error) {
    vd_blocks blocks;
    vdes_status status = vd_find_blocks(&solver->system, trial, &blocks) ? VDES_OK : vd_fail_memory(error);
    *conflicts = false;
    for (uint32_t b = 0; b < blocks.count && status == VDES_OK && !*conflicts; b++) {
        const vd_block *block = &blocks.items[b];
        vd_outcome outcome = VD_MET;
        status = vd_solve_block(solver, block, &outcome, error);
        *conflicts = status == VDES_OK && outcome != VD_MET;
        if (!*conflicts) continue;
        mates->count = block->mates.count;
        memcpy(mates->items, block->mates.items, mates->count * sizeof(uint32_t));
    }
    vd_arena_free(&blocks.arena);
    return status;
}

/* The mates that miss least are last, and are dropped first. A mate that is needed moves to the front, and stays
 * there: every conflict within the set has it, and a block keeps the order of its mates. */
static vdes_status filter(vd_solver *solver, vd_index_list *mates, uint32_t *trial, vdes_error *error) {
    size_t needed = 0;
    size_t run = mates->count / 2;
    while (needed < mates->count) {
        if (!vd_monitor_poll(solver->system.monitor)) return vd_fail_cancelled(error);
        run = run < 1 ? 1 : run > mates->count - needed ? mates->count - needed : run;
        size_t kept = mates->count - run;
        memcpy(trial, mates->items, kept * sizeof *trial);
        bool conflicts;
        VD_TRY(try_mates(solver, (vd_indices){trial, (uint32_t)kept}, mates, &conflicts, error));
        if (conflicts) {
            run *= 2;
        } else if (run > 1) {
            run /= 2;
        } else {
            uint32_t last = mates->items[kept];
            memmove(mates->items + 1, mates->items, kept * sizeof *trial);
            mates->items[0] = last;
            needed++;
        }
    }
    return VDES_OK;
}

vdes_status vd_narrow_conflict(vd_solver *solver, vd_index_list *mates, vdes_error *error) {
    vdes_context *context = solver->system.mechanism->context;
    if (!vd_sort(context, mates->items, mates->count, sizeof(uint32_t), misses_more, solver->misses))
        return vd_fail_memory(error);
    uint32_t *trial = VD_NEW(context, uint32_t, mates->count);
    if (!trial) return vd_fail_memory(error);
    solver->narrowing = true;
    vdes_status status = filter(solver, mates, trial, error);
    vd_free(context, trial);
    return status;
}

/* Placing the links of a block one at a time, each against those before it. */
#include "mate/place.h"
#include "mate/solver.h"

#define LINK_STEPS 40

/* A link's urgency is the number of its mates to placed links, up to FIRM - 1, plus FIRM where one of them states
 * its sense. So each open sense is chosen after whatever decides it, and each spin after whatever fixes it. */
enum {
    FIRM = 4,
    URGENCIES = 2 * FIRM
};

static const vd_mate *mate_of(const vd_solver *solver, uint32_t index) {
    return &solver->system.mechanism->mates.items[index];
}

static bool is_firm(const vd_mate *mate) {
    return mate->conditions.sense && vd_conditions_find(&mate->conditions, VD_ALIGNED);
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

bool vd_place_next(vd_solver *solver, uint32_t link, bool *met) {
    vd_system *system = &solver->system;
    solver->waiting[link] = false;
    vd_indices all = gather_mates(solver, link, VDES_NO_INDEX);
    *met = vd_mates_met(system->mechanism, system->poses, all);
    if (*met) return true;
    uint32_t parent = vd_mate_other(mate_of(solver, all.items[0]), link);
    bool one_pair = true;
    for (uint32_t i = all.count; i-- > 0;) {
        const vd_mate *mate = mate_of(solver, all.items[i]);
        one_pair &= vd_mate_other(mate, link) == parent;
        if (is_firm(mate)) parent = vd_mate_other(mate, link);
    }
    if (!place_link(system, &link, all, one_pair, met)) return false;
    bool held;
    return *met || one_pair || place_link(system, &link, gather_mates(solver, link, parent), true, &held);
}

/* One queue for each urgency. A link joins another each time that one of its mates is reached. */
typedef struct frontier {
    uint32_t first[URGENCIES], last[URGENCIES];
    uint32_t *entries; /* In twos: a link, and the next entry. */
    uint32_t used;
} frontier;

static void reach(vd_solver *solver, frontier *f, const vd_mate *mate, uint32_t link) {
    uint8_t *urgency = &solver->urgencies[link];
    if (*urgency % FIRM < FIRM - 1) ++*urgency;
    if (is_firm(mate)) *urgency |= FIRM;
    *(f->first[*urgency] == VDES_NO_INDEX ? &f->first[*urgency] : &f->entries[f->last[*urgency] + 1]) = f->used;
    f->last[*urgency] = f->used;
    f->entries[f->used++] = link;
    f->entries[f->used++] = VDES_NO_INDEX;
}

static uint32_t take_most_urgent(const vd_solver *solver, frontier *f) {
    for (int urgency = URGENCIES - 1;;) {
        uint32_t entry = f->first[urgency];
        if (entry == VDES_NO_INDEX) {
            urgency--;
            continue;
        }
        f->first[urgency] = f->entries[entry + 1];
        if (solver->waiting[f->entries[entry]]) return f->entries[entry];
    }
}

void vd_order_links(vd_solver *solver, const vd_block *block) {
    frontier f = {.entries = solver->queue.items};
    for (int i = 0; i < URGENCIES; i++) f.first[i] = VDES_NO_INDEX;
    for (uint32_t i = 0; i < block->links.count; i++) {
        solver->waiting[block->links.items[i]] = true;
        solver->urgencies[block->links.items[i]] = 0;
    }
    for (uint32_t i = 0; i < block->mates.count; i++) {
        const vd_mate *mate = mate_of(solver, block->mates.items[i]);
        bool second = solver->waiting[mate->links[1]];
        if (solver->waiting[mate->links[0]] != second) reach(solver, &f, mate, mate->links[second]);
    }
    for (solver->order.count = 0; solver->order.count < block->links.count;) {
        uint32_t link = solver->order.items[solver->order.count++] = take_most_urgent(solver, &f);
        solver->waiting[link] = false;
        for (uint32_t m = VDES_NO_INDEX; (m = vd_next_mate(solver->system.mechanism, link, m)) != VDES_NO_INDEX;) {
            uint32_t other = vd_mate_other(mate_of(solver, m), link);
            if (solver->in_block[m] && solver->waiting[other]) reach(solver, &f, mate_of(solver, m), other);
        }
    }
}

void vd_settle_links(vd_solver *solver, const vd_block *block) {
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

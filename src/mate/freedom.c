/* The freedom that solved mates leave, in total and for each link. */
#include "mate/solver.h"

/* Random motions of a block, seen at one link, span all that the link can do. Six would; two more make up for
 * an unlucky draw. */
#define SPARE_MOTIONS 2

/* How far a block is moved to get it off a singular pose, in radians or in sizes of a link. */
#define NUDGE 0.02
#define NUDGE_STEPS 80

/* In a basis of unit twists, a part that is smaller than this is rounding or the error of fitted datums. */
#define SLIGHT 1e-3

static vd_vec3 centre_of(const vd_system *system, uint32_t link) {
    return vd_pose_apply(system->poses[link], system->mechanism->links.items[link].centre);
}

void vd_motions_reset(const vd_system *system, uint32_t link, vd_motions *motions) {
    *motions =
        (vd_motions){.centre = centre_of(system, link), .count = system->mechanism->links.items[link].fixed ? 0 : 6};
    for (uint32_t i = 0; i < motions->count; i++) motions->basis[i].at[i] = 1;
}

/* Adds what is new in a twist to the basis, unless that is below the threshold. */
static void add_motion(vd_motions *motions, vd_twist twist, double threshold) {
    if (motions->count == 6) return;
    double length = sqrt(vd_twist_dot(&twist, &twist));
    for (uint32_t i = 0; i < motions->count; i++)
        vd_twist_add(&twist, &motions->basis[i], -vd_twist_dot(&twist, &motions->basis[i]));
    double fresh = sqrt(vd_twist_dot(&twist, &twist));
    if (!(fresh > threshold * vd_max(length, 1))) return;
    motions->basis[motions->count] = (vd_twist){{0}};
    vd_twist_add(&motions->basis[motions->count++], &twist, 1 / fresh);
}

/* Whatever the anchor can do, the whole block can do with it. */
static void inherit_motions(const vd_system *system, uint32_t anchor, uint32_t link, vd_motions *all) {
    const vd_link *links = system->mechanism->links.items;
    vd_motions *own = &all[link];
    vd_motions_reset(system, link, own);
    if (anchor != VDES_NO_INDEX && all[anchor].count == 6) return;
    own->count = 0;
    for (uint32_t i = 0; anchor != VDES_NO_INDEX && i < all[anchor].count; i++) {
        const vd_twist *twist = &all[anchor].basis[i];
        vd_vec3 turn = vd_scale(vd_twist_turn(twist), 1 / links[anchor].size);
        vd_vec3 shift = vd_add(vd_twist_shift(twist), vd_cross(turn, vd_sub(own->centre, all[anchor].centre)));
        add_motion(own, vd_twist_from(shift, vd_scale(turn, links[link].size)), 1e-12);
    }
}

static void find_motions(vd_solver *solver, const vd_block *block, vd_motions *all) {
    vd_system *system = &solver->system;
    for (uint32_t i = 0; i < block->links.count; i++)
        inherit_motions(system, block->anchor, block->links.items[i], all);
    uint32_t freedom = 6 * block->links.count - solver->rank.rank;
    if (!freedom || all[block->links.items[0]].count == 6) return;
    for (uint32_t round = 0; round < (freedom < 6 ? freedom : 6) + SPARE_MOTIONS; round++) {
        vd_random_motion(system, &solver->rank, &solver->random);
        for (uint32_t i = 0; i < block->links.count; i++)
            add_motion(&all[block->links.items[i]], system->step.items[system->matrix.place.items[i]],
                       10 * vd_rank_threshold(system));
    }
}

/* Moves the block a little along its freedom, and meets its mates again. */
static bool nudge(vd_solver *solver) {
    vd_system *system = &solver->system;
    vd_random_motion(system, &solver->rank, &solver->random);
    double largest = 0;
    for (uint32_t i = 0; i < system->links.count; i++) {
        const vd_twist *twist = &system->step.items[system->matrix.place.items[i]];
        double size = system->mechanism->links.items[system->links.items[i]].size;
        largest = vd_max(largest, sqrt(vd_twist_dot(twist, twist)) / size);
    }
    if (!(largest > 0)) return false;
    vd_system_move(system, NUDGE / largest);
    return vd_system_converge(system, NUDGE_STEPS) == VD_MET;
}

static void note_findings(vd_solver *solver, const vd_block *block, vd_findings *findings) {
    for (uint32_t i = 0; i < block->mates.count; i++)
        findings->flags[block->mates.items[i]] = solver->rank.redundant.items[i] ? VDES_MATE_REDUNDANT : 0;
    find_motions(solver, block, findings->motions);
}

vdes_status vd_analyse_block(vd_solver *solver, const vd_block *block, vd_findings *findings, vdes_error *error) {
    vd_system *system = &solver->system;
    if (!vd_system_select(system, block->links, block->mates)) return vd_fail_memory(error);
    vd_system_evaluate(system);
    if (!vd_find_rank(system, &solver->rank)) return vd_fail_memory(error);
    solver->random = (vd_random){0};
    note_findings(solver, block, findings);
    uint32_t rank = solver->rank.rank;

    /* At a singular pose, such as a flattened parallelogram, equations seem redundant that are not so anywhere near. */
    if (solver->rank.any_redundant && rank < 6 * block->links.count) {
        if (!vd_array_reserve(system->mechanism->context, &solver->best, block->links.count))
            return vd_fail_memory(error);
        vd_system_save(system, solver->best.items);
        if (nudge(solver)) {
            if (!vd_find_rank(system, &solver->rank)) return vd_fail_memory(error);
            if (solver->rank.rank > rank) {
                rank = solver->rank.rank;
                note_findings(solver, block, findings);
            }
        }
        vd_system_restore(system, solver->best.items);
    }
    findings->freedom -= rank;
    return VDES_OK;
}

/* Makes the turns of the first twists orthonormal, and takes the turns out of the rest. Returns how many turn. */
static uint32_t separate_turns(vd_twist *twists, uint32_t count) {
    for (uint32_t turns = 0; turns < count; turns++) {
        uint32_t best = turns;
        for (uint32_t i = turns; i < count; i++)
            if (vd_length(vd_twist_turn(&twists[i])) > vd_length(vd_twist_turn(&twists[best]))) best = i;
        double length = vd_length(vd_twist_turn(&twists[best]));
        if (turns == 3 || length < SLIGHT * SLIGHT) return turns;
        vd_twist chosen = {{0}};
        vd_twist_add(&chosen, &twists[best], 1 / length);
        twists[best] = twists[turns];
        twists[turns] = chosen;
        for (uint32_t i = turns + 1; i < count; i++)
            vd_twist_add(&twists[i], &chosen, -vd_dot(vd_twist_turn(&twists[i]), vd_twist_turn(&chosen)));
    }
    return count;
}

/* Replaces an orthonormal basis by the one of the same space that is nearest to x, y and z. */
static void square_up(vd_vec3 *basis, uint32_t count) {
    vd_vec3 shadows[3] = {{0}};
    for (int axis = 0; axis < 3; axis++)
        for (uint32_t i = 0; i < count; i++)
            shadows[axis] = vd_add_scaled(shadows[axis], basis[i], vd_component(basis[i], axis));
    for (uint32_t i = 0; i < count; i++) {
        int best = 0;
        for (int axis = 1; axis < 3; axis++)
            if (vd_length(shadows[axis]) > vd_length(shadows[best]) + SLIGHT) best = axis;
        basis[i] = vd_normalize(shadows[best]);
        for (int axis = 0; axis < 3; axis++) shadows[axis] = vd_reject(shadows[axis], basis[i]);
    }
}

void vd_describe_motions(const vd_motions *motions, double size, vdes_free_axis axes[6]) {
    vd_motions sorted = *motions;
    uint32_t turn_count = separate_turns(sorted.basis, sorted.count);
    uint32_t slide_count = sorted.count - turn_count;
    vd_vec3 slides[6];
    vd_vec3 turns[6];
    for (uint32_t i = 0; i < slide_count; i++) {
        slides[i] = vd_twist_shift(&sorted.basis[turn_count + i]);
        for (uint32_t j = 0; j < i; j++) slides[i] = vd_reject(slides[i], slides[j]);
        slides[i] = vd_normalize(slides[i]);
    }
    for (uint32_t i = 0; i < turn_count; i++) turns[i] = vd_twist_turn(&sorted.basis[i]);
    square_up(slides, slide_count);
    square_up(turns, turn_count);
    for (uint32_t i = 0; i < slide_count; i++) {
        vd_vec_store(axes[i].point, motions->centre);
        vd_vec_store(axes[i].direction, slides[i]);
    }
    for (uint32_t i = 0; i < turn_count; i++) {
        /* How the centre moves per radian, less what the slides can make up for. */
        vd_vec3 shift = {0, 0, 0};
        for (uint32_t j = 0; j < turn_count; j++)
            shift = vd_add_scaled(shift, vd_twist_shift(&sorted.basis[j]),
                                  size * vd_dot(turns[i], vd_twist_turn(&sorted.basis[j])));
        for (uint32_t j = 0; j < slide_count; j++) shift = vd_reject(shift, slides[j]);
        vdes_free_axis *axis = &axes[slide_count + i];
        axis->turns = 1;
        axis->pitch = fabs(vd_dot(shift, turns[i])) > SLIGHT * SLIGHT * size ? vd_dot(shift, turns[i]) : 0;
        vd_vec_store(axis->point, vd_add(motions->centre, vd_cross(turns[i], shift)));
        vd_vec_store(axis->direction, turns[i]);
    }
}

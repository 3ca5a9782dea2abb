/* Levenberg–Marquardt. Damping makes each step the shortest that does its work, which is what keeps motion least and
 * makes redundant equations harmless. */
#include "mate/system.h"

#include <string.h>

#define FIRST_DAMPING 1e-8
#define LEAST_DAMPING 1e-13
#define MOST_DAMPING 1e8

/* Radians in one step. A longer one could land on another branch of a linkage. */
#define LARGEST_TURN 0.5

/* Converging stops at this share of the tolerance, so that later rounding cannot undo it. */
#define GOAL 1e-2

/* So many steps in a row that each gain less than this share of the cost are a stall. */
#define SLIGHT_GAIN 1e-3
#define SLIGHT_STEPS 4

/* With fewer links, all steps together are over too soon to be worth cancelling. */
#define POLLED_LINKS 32

bool vd_system_init(vd_system *system, const vdes_mechanism *mechanism, vd_monitor *monitor) {
    size_t count = mechanism->links.count;
    *system = (vd_system){.mechanism = mechanism,
                          .monitor = monitor,
                          .poses = vd_duplicate(mechanism->context, mechanism->poses.items, count, sizeof(vd_pose)),
                          .nodes = vd_allocate(mechanism->context, count, sizeof(uint32_t))};
    if (!system->poses || !system->nodes) return false;
    memset(system->nodes, 0xFF, count * sizeof(uint32_t));
    return true;
}

void vd_system_free(vd_system *system) {
    vdes_context *context = system->mechanism->context;
    vd_free(context, system->poses);
    vd_free(context, system->nodes);
    vd_array_free(context, &system->equations);
    vd_array_free(context, &system->step);
    vd_array_free(context, &system->before);
    vd_array_free(context, &system->couplings);
    vd_sparse_free(context, &system->matrix);
}

bool vd_system_select(vd_system *system, vd_indices links, vd_indices mates) {
    vdes_context *context = system->mechanism->context;
    if (!vd_array_reserve(context, &system->equations, mates.count + 1U) ||
        !vd_array_reserve(context, &system->couplings, mates.count + 1U) ||
        !vd_array_reserve(context, &system->step, links.count + 1U) ||
        !vd_array_reserve(context, &system->before, links.count + 1U))
        return false;
    system->links = links;
    system->mates = mates;
    size_t coupling_count = 0;
    for (uint32_t i = 0; i < links.count; i++) system->nodes[links.items[i]] = i;
    for (uint32_t m = 0; m < mates.count; m++) {
        vd_equations *equations = &system->equations.items[m];
        const uint32_t *ends = system->mechanism->mates.items[mates.items[m]].links;
        vd_coupling nodes = {system->nodes[ends[0]], system->nodes[ends[1]]};
        equations->places[0] = nodes.first;
        equations->places[1] = nodes.second;
        equations->at_low = equations->at_high = 0;
        if (nodes.first != VDES_NO_INDEX && nodes.second != VDES_NO_INDEX)
            system->couplings.items[coupling_count++] = nodes;
    }
    for (uint32_t i = 0; i < links.count; i++) system->nodes[links.items[i]] = VDES_NO_INDEX;
    if (!vd_sparse_lay_out(context, &system->matrix, links.count, system->couplings.items, coupling_count))
        return false;
    for (uint32_t m = 0; m < mates.count; m++) {
        uint32_t *places = system->equations.items[m].places;
        for (int side = 0; side < 2; side++)
            if (places[side] != VDES_NO_INDEX) places[side] = system->matrix.place.items[places[side]];
    }
    return true;
}

/* False for a limit that is neither passed nor held. */
static bool is_active(const vd_equations *equations, int index, double *residual) {
    const vd_row *row = &equations->rows.items[index];
    bool at_low = equations->at_low >> index & 1;
    bool at_high = equations->at_high >> index & 1;
    *residual = at_low ? row->value - row->low : at_high ? row->value - row->high : vd_row_residual(row);
    return at_low || at_high || *residual != 0 || vd_row_is_equation(row);
}

void vd_system_evaluate(vd_system *system) {
    system->cost = system->worst = system->noise = 0;
    for (uint32_t m = 0; m < system->mates.count; m++) {
        vd_equations *equations = &system->equations.items[m];
        const vd_mate_rows *rows = &equations->rows;
        vd_evaluate_mate(system->mechanism, system->poses, &system->mechanism->mates.items[system->mates.items[m]],
                         &equations->rows);
        for (int i = 0; i < rows->count; i++) {
            double residual;
            if (is_active(equations, i, &residual)) system->cost += residual * residual;
        }
        system->worst = vd_max(system->worst, isfinite(rows->miss) ? rows->miss / rows->tolerance : HUGE_VAL);
        system->noise = vd_max(system->noise, rows->tolerance / rows->length);
    }
}

void vd_system_add_row(vd_system *system, const uint32_t places[2], const vd_twist gradient[2], double residual) {
    vd_sparse_add_row(&system->matrix, places, gradient);
    for (int side = 0; side < 2; side++)
        if (places[side] != VDES_NO_INDEX) vd_twist_add(&system->step.items[places[side]], &gradient[side], -residual);
}

void vd_system_assemble(vd_system *system) {
    vd_sparse_clear(&system->matrix);
    memset(system->step.items, 0, system->links.count * sizeof(vd_twist));
    for (uint32_t m = 0; m < system->mates.count; m++) {
        const vd_equations *equations = &system->equations.items[m];
        for (int i = 0; i < equations->rows.count; i++) {
            double residual;
            if (is_active(equations, i, &residual))
                vd_system_add_row(system, equations->places, equations->rows.items[i].gradient, residual);
        }
    }
}

double vd_system_largest_turn(const vd_system *system) {
    double largest = 0;
    for (uint32_t i = 0; i < system->links.count; i++) {
        vd_vec3 turn = vd_twist_turn(&system->step.items[system->matrix.place.items[i]]);
        largest = vd_max(largest, vd_length(turn) / system->mechanism->links.items[system->links.items[i]].size);
    }
    return largest;
}

void vd_system_move(vd_system *system, double share) {
    for (uint32_t i = 0; i < system->links.count; i++) {
        uint32_t index = system->links.items[i];
        const vd_link *link = &system->mechanism->links.items[index];
        const vd_twist *step = &system->step.items[system->matrix.place.items[i]];
        /* Once normalised, this is the turn to second order. */
        vd_vec3 half = vd_scale(vd_twist_turn(step), share / link->size / 2);
        system->poses[index] = vd_link_moved(link, system->poses[index], (vd_quat){half.x, half.y, half.z, 1},
                                             vd_scale(vd_twist_shift(step), share));
    }
}

void vd_system_save(const vd_system *system, vd_pose *saved) {
    for (uint32_t i = 0; i < system->links.count; i++) saved[i] = system->poses[system->links.items[i]];
}

void vd_system_restore(vd_system *system, const vd_pose *saved) {
    for (uint32_t i = 0; i < system->links.count; i++) system->poses[system->links.items[i]] = saved[i];
}

/* Takes one step, and takes it back unless it lessens the cost. */
static bool try_step(vd_system *system, double shift_damping, double turn_damping) {
    double cost = system->cost;
    vd_system_assemble(system);
    vd_sparse_solve(&system->matrix, shift_damping, turn_damping, system->step.items);
    vd_system_save(system, system->before.items);
    vd_system_move(system, LARGEST_TURN / vd_max(vd_system_largest_turn(system), LARGEST_TURN));
    vd_system_evaluate(system);
    if (system->cost < cost) return true;
    vd_system_restore(system, system->before.items);
    vd_system_evaluate(system);
    return false;
}

void vd_system_shift(vd_system *system) {
    vd_system_evaluate(system);
    try_step(system, vd_max(FIRST_DAMPING, system->noise), 1e30);
}

vd_outcome vd_system_converge(vd_system *system, int steps) {
    vd_system_evaluate(system);
    /* Datums that are only nearly parallel must not be made to meet by sliding far along them. */
    double least = vd_max(LEAST_DAMPING, system->noise * system->noise);
    double damping = vd_max(FIRST_DAMPING, least);
    int slight = 0;
    for (int i = 0; i < steps && system->worst > GOAL; i++) {
        if (system->links.count >= POLLED_LINKS && !vd_monitor_poll(system->monitor)) break;
        double cost = system->cost;
        bool gained = try_step(system, damping, damping);
        if (system->worst <= 1 && system->cost > cost / 4) break;
        bool little = system->cost > cost * (1 - SLIGHT_GAIN);
        if (gained) slight = little ? slight + 1 : 0;
        damping = gained && system->cost < cost * 0.99 ? vd_max(damping / 8, least) : damping * (gained ? 4 : 30);
        if (slight == SLIGHT_STEPS || damping > MOST_DAMPING) return VD_STALLED;
    }
    return system->worst <= 1 ? VD_MET : VD_UNFINISHED;
}

bool vd_mates_met(const vdes_mechanism *mechanism, const vd_pose *poses, vd_indices mates) {
    for (uint32_t m = 0; m < mates.count; m++) {
        vd_mate_rows rows;
        vd_evaluate_mate(mechanism, poses, &mechanism->mates.items[mates.items[m]], &rows);
        if (!(rows.miss <= rows.tolerance)) return false;
    }
    return true;
}

/* Dragging: short steps towards the hand along what the mates allow, each followed by meeting the mates again. Every
 * pose on the way is a solution and lies near the one before, so a linkage never jumps to another branch. */
#include <string.h>

#include "mate/system.h"

/* The weight of the hand's rows beside those of the mates: so small that the mates act as rigid. */
#define HAND_WEIGHT 1e-4

/* Damping, as a share of the hand's squared weight. */
#define LEAST_DAMPING 1e-4
#define MOST_DAMPING 1e9

#define LARGEST_TURN 0.25
#define MOST_STEPS 200
#define CLOSING_STEPS 12
#define LIMIT_ROUNDS 8

/* It ends where the grip would move less than this share of the link's size. */
#define LEAST_MOVE 1e-6

/* After a shorter move, the change in cost is mostly rounding. */
#define CLEAR_MOVE 1e-4

typedef struct dragging {
    vd_system system;
    vd_index_list links; /* The held one is first. */
    vd_index_list mates;
    vd_pose *accepted;
    vd_vec3 grip, target;
    vd_quat target_rotation;
    int row_count;
    vd_twist gradients[6];
    double residuals[6];
    double stiffness; /* The second derivative of the hand's cost along the path, over what a straight path has. */
} dragging;

/* Lists the links that mates join to the held one, short of the fixed ones. */
static bool gather(dragging *d, uint32_t held) {
    const vdes_mechanism *mechanism = d->system.mechanism;
    uint32_t *order = d->system.nodes;
    if (!vd_array_push(mechanism->context, &d->links, held)) return false;
    order[held] = 0;
    for (uint32_t i = 0; i < d->links.count; i++) {
        uint32_t link = d->links.items[i];
        for (uint32_t m = VDES_NO_INDEX; (m = vd_next_mate(mechanism, link, m)) != VDES_NO_INDEX;) {
            uint32_t other = vd_mate_other(&mechanism->mates.items[m], link);
            if (order[other] > i && !vd_array_push(mechanism->context, &d->mates, m)) return false;
            if (order[other] != VDES_NO_INDEX || mechanism->links.items[other].fixed) continue;
            order[other] = (uint32_t)d->links.count;
            if (!vd_array_push(mechanism->context, &d->links, other)) return false;
        }
    }
    for (size_t i = 0; i < d->links.count; i++) order[d->links.items[i]] = VDES_NO_INDEX;
    d->accepted = VD_NEW(mechanism->context, vd_pose, d->links.count);
    return d->accepted && vd_system_select(&d->system, vd_indices_of(&d->links), vd_indices_of(&d->mates));
}

/* Works out the hand's rows, and returns the sum of their squared residuals. */
static double measure_hand(dragging *d) {
    const vd_link *link = &d->system.mechanism->links.items[d->links.items[0]];
    vd_pose pose = d->system.poses[d->links.items[0]];
    vd_vec3 lever = vd_scale(vd_quat_apply(pose.rotation, vd_sub(d->grip, link->centre)), 1 / link->size);
    vd_vec3 apart = vd_sub(vd_pose_apply(pose, d->grip), d->target);
    vd_vec3 askew = vd_quat_to_rotation_vector(vd_quat_multiply(pose.rotation, vd_quat_conjugate(d->target_rotation)));
    for (int i = 0; i < 3; i++) {
        d->gradients[i] = vd_twist_from(vd_axis(i), vd_cross(lever, vd_axis(i)));
        d->residuals[i] = vd_component(apart, i);
        d->gradients[3 + i] = vd_twist_from(vd_vec(0, 0, 0), vd_axis(i));
        d->residuals[3 + i] = vd_component(askew, i) * link->size;
    }
    double cost = 0;
    for (int i = 0; i < d->row_count; i++) cost += d->residuals[i] * d->residuals[i];
    return cost;
}

/* The share of the step at which a row that is not held reaches a limit; 1 or more where it reaches none. */
static double share_to_limit(const vd_system *system, const vd_equations *equations, int index, bool *rising) {
    const vd_row *row = &equations->rows.items[index];
    if (vd_row_is_equation(row) || (equations->at_low | equations->at_high) >> index & 1) return HUGE_VAL;
    double change = 0;
    for (int side = 0; side < 2; side++)
        if (equations->places[side] != VDES_NO_INDEX)
            change += vd_twist_dot(&row->gradient[side], &system->step.items[equations->places[side]]);
    *rising = change > 0;
    return change == 0 ? HUGE_VAL : vd_max(((*rising ? row->high : row->low) - row->value) / change, 0);
}

/* Holds the rows that the step takes to their limits first. False where it reaches none. */
static bool hold_first_limits(vd_system *system) {
    double first = 1;
    bool rising = false;
    for (uint32_t m = 0; m < system->mates.count; m++)
        for (int i = 0; i < system->equations.items[m].rows.count; i++)
            first = vd_min(first, share_to_limit(system, &system->equations.items[m], i, &rising));
    for (uint32_t m = 0; m < system->mates.count && first < 1; m++) {
        vd_equations *equations = &system->equations.items[m];
        for (int i = 0; i < equations->rows.count; i++)
            if (share_to_limit(system, equations, i, &rising) <= first + 1e-6)
                *(rising ? &equations->at_high : &equations->at_low) |= (uint8_t)(1 << i);
    }
    return first < 1;
}

static void release_limits(vd_system *system) {
    for (uint32_t m = 0; m < system->mates.count; m++) {
        vd_equations *equations = &system->equations.items[m];
        equations->at_low = equations->at_high = 0;
        /* A limit that is passed by rounding must not hold a link that is drawn away from it. */
        for (int i = 0; i < equations->rows.count; i++) {
            vd_row *row = &equations->rows.items[i];
            if (!vd_row_is_equation(row)) row->value = vd_clamp(row->value, row->low, row->high);
        }
    }
}

static void find_step(dragging *d, double damping) {
    vd_system *system = &d->system;
    const uint32_t places[2] = {system->matrix.place.items[0], VDES_NO_INDEX};
    double weighted = damping * d->stiffness * HAND_WEIGHT * HAND_WEIGHT;
    /* The mates are met as well as they can be, and what is left of their residuals must not outweigh the hand. */
    for (uint32_t m = 0; m < system->mates.count; m++) {
        vd_mate_rows *rows = &system->equations.items[m].rows;
        for (int i = 0; i < rows->count; i++)
            if (vd_row_is_equation(&rows->items[i])) rows->items[i].value = rows->items[i].low;
    }
    release_limits(system);
    for (int round = 0; round < LIMIT_ROUNDS; round++) {
        vd_system_assemble(system);
        for (int i = 0; i < d->row_count; i++) {
            vd_twist gradient[2] = {{{0}}, {{0}}};
            vd_twist_add(&gradient[0], &d->gradients[i], HAND_WEIGHT * sqrt(d->stiffness));
            vd_system_add_row(system, places, gradient, HAND_WEIGHT / sqrt(d->stiffness) * d->residuals[i]);
        }
        vd_sparse_solve(&system->matrix, weighted, weighted, system->step.items);
        if (!hold_first_limits(system)) break;
    }
    release_limits(system);
}

/* By how much a share of the step lessens the hand's cost in the model, and how far it moves the grip. */
static double expected_gain(const dragging *d, double share, double *move) {
    double gain = 0;
    double squared = 0;
    for (int i = 0; i < d->row_count; i++) {
        double change = share * vd_twist_dot(&d->gradients[i], &d->system.step.items[d->system.matrix.place.items[0]]);
        gain -= change * (2 * d->residuals[i] + d->stiffness * change);
        squared += change * change;
    }
    *move = sqrt(squared);
    return gain;
}

static void follow_hand(dragging *d) {
    vd_system *system = &d->system;
    double size = system->mechanism->links.items[d->links.items[0]].size;
    double damping = LEAST_DAMPING;
    double cost = measure_hand(d);
    for (int i = 0; i < MOST_STEPS && damping < MOST_DAMPING && sqrt(cost) > LEAST_MOVE * size; i++) {
        find_step(d, damping);
        double share = LARGEST_TURN / vd_max(vd_system_largest_turn(system), LARGEST_TURN);
        double move;
        double expected = expected_gain(d, share, &move);
        /* Out of reach, the hand also stretches the mates by its weight; closing them takes that back. */
        if (!(move > LEAST_MOVE * size + 100 * HAND_WEIGHT * HAND_WEIGHT * sqrt(cost))) break;
        vd_system_save(system, d->accepted);
        vd_system_move(system, share);
        bool closed = vd_system_converge(system, CLOSING_STEPS) == VD_MET;
        double gain = closed ? cost - measure_hand(d) : 0;
        /* Where the hand is off the path, the path's curvature counts, and the shortfall in gain measures it. */
        if (closed && move > CLEAR_MOVE * size)
            d->stiffness = vd_clamp(d->stiffness + (expected - gain) / (move * move), vd_max(d->stiffness / 8, 0.05),
                                    d->stiffness * 100);
        if (!(gain > 0)) {
            vd_system_restore(system, d->accepted);
            vd_system_evaluate(system);
            if (closed && move <= CLEAR_MOVE * size) break;
        }
        cost = measure_hand(d);
        damping = gain > 0 ? vd_max(damping / 4, LEAST_DAMPING) : damping * 16;
    }
}

static vdes_status drag_link(dragging *d, vdes_mechanism *mechanism, uint32_t held, vdes_error *error) {
    if (!vd_system_init(&d->system, mechanism, NULL) || !gather(d, held)) return vd_fail_memory(error);
    vd_system_evaluate(&d->system);
    if (d->system.worst > 1)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the mates must be solved before a link is dragged");
    follow_hand(d);
    memcpy(mechanism->poses.items, d->system.poses, mechanism->links.count * sizeof(vd_pose));
    return VDES_OK;
}

vdes_status vdes_mechanism_drag(vdes_mechanism *mechanism, vdes_link link, const vdes_drag *drag, vdes_error *error) {
    VD_REQUIRE(mechanism, error);
    VD_REQUIRE(drag, error);
    vdes_drag given;
    uint32_t held;
    VD_TRY(VD_OPTIONS_READ(vdes_drag, &given, drag, error));
    VD_TRY(vd_find_link(mechanism, link, &held, error));
    bool point_only = given.flags & VDES_DRAG_POINT;
    if (point_only) given.target = vd_pose_public(vd_pose_shift(vd_vec_load(given.target.position)));
    VD_TRY(vd_pose_check(&given.target, "target", error));
    vd_vec3 grip = vd_vec_load(given.grip);
    if (!(vd_length(grip) <= 1e30)) return vd_fail(error, VDES_ERROR_ARGUMENT, "the grip is not finite");
    if (mechanism->links.items[held].fixed) return VDES_OK;

    vd_pose target = vd_pose_load(&given.target);
    dragging d = {.grip = grip,
                  .target = point_only ? target.position : vd_pose_apply(target, grip),
                  .target_rotation = target.rotation,
                  .stiffness = 1,
                  .row_count = point_only ? 3 : 6};
    vdes_status status = drag_link(&d, mechanism, held, error);
    vd_system_free(&d.system);
    vd_array_free(mechanism->context, &d.links);
    vd_array_free(mechanism->context, &d.mates);
    vd_free(mechanism->context, d.accepted);
    return status;
}

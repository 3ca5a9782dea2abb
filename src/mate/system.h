/* Some mates as equations in the twists of some links, and their solution by damped least squares. */
#ifndef VD_MATE_SYSTEM_H
#define VD_MATE_SYSTEM_H

#include "base/task.h"
#include "mate/rows.h"
#include "mate/sparse.h"

/* Indices that someone else owns. */
typedef struct vd_indices {
    const uint32_t *items;
    uint32_t count;
} vd_indices;

static inline vd_indices vd_indices_of(const vd_index_list *list) {
    return (vd_indices){list->items, (uint32_t)list->count};
}

/* One mate of a system. */
typedef struct vd_equations {
    vd_mate_rows rows;
    uint32_t places[2]; /* Of its links in the matrix; VDES_NO_INDEX for one that stays. */
    uint8_t at_low;     /* A bit for each row that is held at its lower limit, */
    uint8_t at_high;    /* or at its upper one. */
} vd_equations;

typedef enum vd_outcome {
    VD_MET,
    VD_STALLED,   /* No small motion lessens the residuals. */
    VD_UNFINISHED /* They were still falling when the steps ran out. */
} vd_outcome;

typedef struct vd_system {
    const vdes_mechanism *mechanism;
    vd_monitor *monitor;
    vd_pose *poses;  /* A working copy, for every link of the mechanism. */
    uint32_t *nodes; /* Scratch for every link, VDES_NO_INDEX between uses. */
    vd_indices links, mates;
    VD_ARRAY(vd_equations) equations; /* For each of `mates`. */
    VD_ARRAY(vd_twist) step;          /* By place. */
    VD_ARRAY(vd_pose) before;         /* Of each of `links`, before the last step. */
    VD_ARRAY(vd_coupling) couplings;
    vd_sparse matrix;
    double cost;  /* The sum of the squared residuals. */
    double worst; /* The largest ratio of a mate's miss to its tolerance. */
    double noise; /* The largest ratio of a mate's tolerance to its links' size. */
} vd_system;

/* Each gives false where memory runs out; the system must be freed even so. */
bool vd_system_init(vd_system *system, const vdes_mechanism *mechanism, vd_monitor *monitor);
void vd_system_free(vd_system *system);

/* Chooses the links that may move and the mates to meet. Both lists are borrowed. */
bool vd_system_select(vd_system *system, vd_indices links, vd_indices mates);

/* Works out the equations, `cost`, `worst` and `noise` at the present poses. */
void vd_system_evaluate(vd_system *system);

/* Fills the matrix and `step` with the normal equations. */
void vd_system_assemble(vd_system *system);

/* Adds one more row to them. */
void vd_system_add_row(vd_system *system, const uint32_t places[2], const vd_twist gradient[2], double residual);

/* The largest turn of a link in `step`, in radians. */
double vd_system_largest_turn(const vd_system *system);

/* Moves the links by a share of `step`. */
void vd_system_move(vd_system *system, double share);

/* Copy the poses of the system's links out and in. */
void vd_system_save(const vd_system *system, vd_pose *saved);
void vd_system_restore(vd_system *system, const vd_pose *saved);

/* Moves the links as little as it can until the mates are met, in at most `steps` steps. It leaves the system
 * evaluated. A cancelled call ends it early. */
vd_outcome vd_system_converge(vd_system *system, int steps);

/* Takes out what shifts alone can take out of the residuals. */
void vd_system_shift(vd_system *system);

/* Whether all these mates are met at some poses. */
bool vd_mates_met(const vdes_mechanism *mechanism, const vd_pose *poses, vd_indices mates);

#endif

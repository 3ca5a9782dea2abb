/* The steps of a solve, which share one workspace. */
#ifndef VD_MATE_SOLVER_H
#define VD_MATE_SOLVER_H

#include "mate/blocks.h"
#include "mate/rank.h"

typedef struct vd_solver {
    vd_system system;
    vd_rank rank;
    vd_random random;
    bool narrowing;      /* A conflict is known, and subsets of it are being tried. */
    uint8_t *waiting;    /* For every link: it is in the present block, and not yet placed. */
    uint8_t *urgencies;  /* For every link, while the order is found. */
    uint8_t *in_block;   /* For every mate. */
    double *misses;      /* For every mate: by how much the best try at its block missed it, where that failed. */
    vd_index_list held;  /* The mates of the link that is being placed. */
    vd_index_list queue; /* Scratch: two places for each mate of the block. */
    vd_index_list order; /* The links of the block, as they are placed. */
    VD_ARRAY(vd_pose) best;
} vd_solver;

/* Orders the links of a block so that each is held as firmly as can be by those before it. */
void vd_order_links(vd_solver *solver, const vd_block *block);

/* Places a waiting link so that it meets its mates to all placed links, or else at least those to one of them.
 * False where memory runs out. */
bool vd_place_next(vd_solver *solver, uint32_t link, bool *met);

/* Gives back what a search moved for no reason, such as the spin of a pin: each link of a solved block in turn is
 * placed again from its start, where that meets its mates. */
void vd_settle_links(vd_solver *solver, const vd_block *block);

/* Meets the mates of a block whose anchor is placed, starting from the mechanism's own poses. */
vdes_status vd_solve_block(vd_solver *solver, const vd_block *block, vd_outcome *outcome, vdes_error *error);

/* Narrows the mates of a block that could not be solved to a set from which none can be left out. The solver's poses
 * are of no use afterwards. */
vdes_status vd_narrow_conflict(vd_solver *solver, vd_index_list *mates, vdes_error *error);

/* What a solve learns beside the poses. */
typedef struct vd_findings {
    vd_motions *motions; /* For every link. */
    uint8_t *flags;      /* For every mate: VDES_MATE_REDUNDANT and VDES_MATE_IN_CONFLICT. */
    uint32_t freedom;
} vd_findings;

/* Lets a link move in every way, or in none where it is fixed. */
void vd_motions_reset(const vd_system *system, uint32_t link, vd_motions *motions);

/* Takes the freedom that a solved block removes out of the findings, and notes its redundant mates and the motions of
 * its links. Those of its anchor are known. */
vdes_status vd_analyse_block(vd_solver *solver, const vd_block *block, vd_findings *findings, vdes_error *error);

#endif

/* The rank of a system's equations, the mates that add nothing to it, and the motions that it leaves. */
#ifndef VD_MATE_RANK_H
#define VD_MATE_RANK_H

#include "base/hash.h"
#include "mate/system.h"

/* The rows of R that start in one link's columns. */
typedef struct vd_pivots {
    uint8_t columns[6];
    uint8_t count;
} vd_pivots;

/* All zeros is an empty one. It keeps its memory from one system to the next. R itself is in the system's matrix. */
typedef struct vd_rank {
    uint32_t rank;
    bool any_redundant;
    VD_ARRAY(uint8_t) redundant; /* For each of the system's mates. */
    VD_ARRAY(vd_pivots) pivots;  /* By place. */
    vd_index_list order;
    VD_ARRAY(double) rows; /* Room for two. */
} vd_rank;

/* Factors the equations of an evaluated system. Limits take no freedom away. False where memory runs out. */
bool vd_find_rank(vd_system *system, vd_rank *rank);
void vd_rank_free(vdes_context *context, vd_rank *rank);

/* Fills the system's `step` with a random motion that keeps its equations to first order. */
void vd_random_motion(vd_system *system, const vd_rank *rank, vd_random *random);

/* Below this, a part of a gradient or of a motion is taken for zero. */
double vd_rank_threshold(const vd_system *system);

#endif

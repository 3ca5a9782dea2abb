/* The workload that both solvers get: link 0 is fixed, and the origin of each later link is hinged along z to the
 * point CHAIN_PITCH along x of the one before. */
#ifndef BENCH_MATE_CHAIN_H
#define BENCH_MATE_CHAIN_H

#include "geom/pose.h"

#define CHAIN_PITCH 20.0

typedef struct chain {
    uint32_t count;
    vd_pose *starts;
    vd_pose *solved;
    uint32_t freedom; /* As the solver reports it. */
} chain;

/* Sets the chain up for libslvs and solves it. Only where BENCH_HAS_SLVS is defined. */
void chain_solve_with_slvs(void *user);

#endif

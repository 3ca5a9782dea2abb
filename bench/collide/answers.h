/* Holds the libraries' answers on one row against each other. Brute force decides wherever they differ. */
#ifndef BENCH_COLLIDE_ANSWERS_H
#define BENCH_COLLIDE_ANSWERS_H

#include "collide/workloads.h"

/* One library's answer for each pose, as a peer_query gives it. */
typedef struct answers {
    const char *library;
    double *values;
} answers;

/* The first of `all` is libvdes, and the run fails where it is wrong. A note says how each peer's answers differ.
 * Returns the number of poses at which a peer disagrees. */
uint32_t answers_compare(bench_run *run, const char *row, const workload *work, int query, const answers *all,
                         int count);

#endif

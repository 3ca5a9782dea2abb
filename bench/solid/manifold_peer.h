/* manifold-3d from npm, which runs in a Node.js process of its own. */
#ifndef BENCH_SOLID_MANIFOLD_PEER_H
#define BENCH_SOLID_MANIFOLD_PEER_H

#include "bench.h"
#include "support/histories.h"

typedef struct manifold_result {
    double microseconds; /* Of the booleans alone. */
    double volume;
} manifold_result;

/* False, with a note, where the package is not installed. A peer that is there and fails ends the run. */
bool manifold_measure(const bench_run *run, const test_history *history, manifold_result *result);

#endif

/* Embree's single rays on one thread, with its default tree and triangle test. */
#ifndef BENCH_SHAPES_EMBREE_PEER_H
#define BENCH_SHAPES_EMBREE_PEER_H

#include <vdes/batch.h>

#include "bench.h"
#include "collide/peer.h"

/* Gives the microseconds for all the rays, whose directions are of unit length, or zero where there is no Embree. */
double embree_cast_rays(const bench_run *run, peer_mesh mesh, const vdes_rays *rays, double *distances);

#endif

/* Proves most of a thread free for all of its turns at once, so that only the rest need be swept turn by turn. */
#ifndef VD_PLAN_ORBITS_H
#define VD_PLAN_ORBITS_H

#include "plan/helix.h"

/* Finds the triangles of `a` and of `b` that may go too deep into the other while `a` follows a helix for good, in the
 * sense of its axis. False, with nothing to free, where so many may that nothing is gained. */
bool vd_thin_pair(vd_probe *probe, uint32_t a, uint32_t b, const vd_helix *helix, vd_thinned_pair *pair);
void vd_thinned_pair_free(vd_thinned_pair *pair);

#endif

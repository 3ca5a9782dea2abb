/* Placing one link against links that stay, in closed form. */
#ifndef VD_MATE_PLACE_H
#define VD_MATE_PLACE_H

#include "mate/system.h"

/* The choices that the mates may leave open. With neither bit, each falls to the nearer side. */
enum {
    VD_PLACE_OTHER_SPIN = 1,
    VD_PLACE_OTHER_SENSE = 2,
    VD_PLACE_VARIANTS = 4
};

/* Turns the link as little as lines up its first axis, spins it about that axis as the next mate needs, and then
 * shifts it as little as it can. Mates that need more than that are left unmet.
 * Returns the VD_PLACE_ bits of the choices that there were. */
unsigned vd_place_link(vd_system *system, uint32_t link, vd_indices mates, unsigned variant);

#endif

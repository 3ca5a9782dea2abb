/* Finds the axis, lead and hand of a modelled thread from the facets that two parts have in contact. */
#ifndef VD_PLAN_HELIX_H
#define VD_PLAN_HELIX_H

#include "plan/probe.h"

enum {
    VD_HELIX_GUESSES = 3
};

typedef struct vd_helix {
    vd_vec3 axis, centre;
    double lead; /* The advance along `axis` in one right-handed turn about it; negative for a left-hand thread. */
} vd_helix;

/* Returns how many guesses it gives, the likeliest first; none where the joint is no thread. */
uint32_t vd_find_helices(vd_probe *probe, const vd_joint *joint, vd_helix guesses[VD_HELIX_GUESSES]);

#endif

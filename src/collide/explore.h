/* Proves that no point of a convex cell is deep in a solid, or finds one that is.
 *
 * Two facts give the proof. A set that leaves the solid when it is pushed by at most some length is no deeper than
 * that. Nor is a set within that length of one triangle. Where neither holds for a whole cell, the part round its
 * centre for which one does is cut away along the solid's own planes, and the rest is explored in turn. So the work
 * follows the facets that the cell meets, however small the tolerance. */
#ifndef VD_COLLIDE_EXPLORE_H
#define VD_COLLIDE_EXPLORE_H

#include "collide/cell.h"

/* How a point stands to a solid. */
typedef struct vd_sounding {
    vd_vec3 point;
    double depth;    /* Negative outside. */
    vd_vec3 outward; /* The unit direction in which the depth falls. */
    vd_foot foot;
} vd_sounding;

vd_sounding vd_sound(const vdes_shape *solid, vd_vec3 point);

typedef struct vd_explorer {
    const vdes_shape *solid;
    double accepted; /* A point deeper than this is reported. */
    double allowed;  /* A cell is done once it is proved no deeper than this, which is somewhat more. */
    /* Gets a cell whose centre is too deep. It ends the search with false, or else raises both depths past it. */
    bool (*found)(struct vd_explorer *explorer, const vd_cell *cell, const vd_sounding *centre);
    /* Optional: only points inside this second solid count. */
    const vdes_shape *within;
    vd_transform into_within;
    vd_sounding in_within; /* Of the centre that `found` gets. */
    uint64_t cells_left;   /* The search ends when they run out. */
} vd_explorer;

/* Uses up the cell. Returns false where the search was ended. */
bool vd_explore(vd_explorer *explorer, vd_cell *cell);

#endif

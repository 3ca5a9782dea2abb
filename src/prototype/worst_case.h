/* Worst cases. The model is built once with each dimension at a limit, which shows how that moves every face. For each
 * pair of parts, the limits that close its gaps most are then built together, and the pair is judged there. */
#ifndef VD_PROTOTYPE_WORST_CASE_H
#define VD_PROTOTYPE_WORST_CASE_H

#include "interfere/check.h"
#include "prototype/trial.h"

/* A number with limits. */
typedef struct vd_varied {
    const char *name;
    const char *unit;
    uint64_t record;
    uint32_t index; /* For vd_record_limits. */
    double nominal;
    double limits[2];
    int far_side;          /* The limit that is further from the nominal size. */
    vd_assembly *assembly; /* As built at that limit; NULL where it cannot be. */
    vd_map face_maps;      /* By the id of a part that is reshaped, the index in vd_variations::face_maps. */
} vd_varied;

/* For each dimension: -1 at its low limit, 1 at its high one, and 0 as designed. */
typedef int8_t vd_corner;

typedef struct vd_variations {
    vd_trials trials;
    vd_arena arena;
    VD_ARRAY(vd_varied) dimensions;
    VD_ARRAY(const uint32_t *) face_maps;
    double *reaches; /* How far all limits together may move the surface of each leaf. */
} vd_variations;

enum {
    VD_MOST_CORNERS = 4 /* That are built for one pair. */
};

/* Gives the corners at which two bodies, which are these leaves, may clash or be too near, the likeliest first. `depth`
 * is theirs as designed. */
vdes_status vd_find_worst_corners(vd_variations *variations, const vd_body *const bodies[2], const uint32_t leaves[2],
                                  double depth, const vd_corner *corners[VD_MOST_CORNERS], uint32_t *count);

#endif

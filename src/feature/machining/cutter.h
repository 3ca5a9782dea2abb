/* Cutters: the spaces by which a lump can be split, each grown from one place on its faces. */
#ifndef VD_FEATURE_MACHINING_CUTTER_H
#define VD_FEATURE_MACHINING_CUTTER_H

#include "feature/machining/workpiece.h"

/* A patch alone, or two that meet in a hollow corner. */
typedef struct vd_seed {
    uint32_t patches[2]; /* The second may be VDES_NO_INDEX. */
    vd_vec3 point;       /* On the patch or the corner; for a bore, on its axis. */
    double area;
} vd_seed;

typedef enum vd_growth {
    VD_GROWTH_FULL,    /* By each face that adjoins it and would reach into it. */
    VD_GROWTH_NONE,    /* The seed's faces alone. */
    VD_GROWTH_BETWEEN, /* From the wall of an island to that of another. */
} vd_growth;

/* What else of the part is in a cutter, from the best to the worst. */
typedef enum vd_intrusion {
    VD_INTRUSION_NONE,
    VD_INTRUSION_WHOLE, /* Faces that lie wholly in it and hide nothing, as those of a rib on its floor do. */
    VD_INTRUSION_ROUGH
} vd_intrusion;

/* The space in `cell` but outside `core`, which is empty or else the inside of a shaft. */
typedef struct vd_cutter {
    vd_cell cell, core;
    vd_intrusion intrusion;
    bool holds_all; /* The whole lump is in it. */
    double fit;     /* The share of its extent in the lump that its own faces span; 0 where it splits nothing off. */
    double size;    /* The volume of that extent. */
    double score;
    uint32_t step; /* The last design feature among its seed's. */
} vd_cutter;

/* Sets `owned` for each patch that bounds the cutter. Free the cutter whether or not this works. */
bool vd_grow_cutter(const vd_workpiece *w, const vd_survey *survey, const vd_seed *seed, vd_growth growth, bool *owned,
                    vd_cutter *cutter);

/* The cutter in front of one flat patch, which it does not assess. */
bool vd_cutter_in_front(const vd_workpiece *w, const vd_survey *survey, uint32_t patch, vd_cutter *cutter);
void vd_cutter_free(vdes_context *context, vd_cutter *cutter);

static inline vd_vec3 vd_patch_point(const vd_survey *survey, uint32_t patch) {
    return vd_side_start(survey->lump, 3 * survey->patch_triangles.items[survey->patch_triangles.starts[patch]]);
}

#endif

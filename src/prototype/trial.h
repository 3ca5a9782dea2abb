/* Trying edits on a prototype to see what they do to its clashes. Each trial is begun and rolled back by its caller. */
#ifndef VD_PROTOTYPE_TRIAL_H
#define VD_PROTOTYPE_TRIAL_H

#include <vdes/interfere.h>

#include "base/task.h"
#include "prototype/prototype.h"

typedef struct vd_trials {
    vdes_prototype *prototype;
    vd_assembly *base;  /* The assembly without any trial edit. */
    vd_name_map leaves; /* By name. */
    vdes_check_options options;
    vd_monitor monitor;
    uint64_t work;    /* The triangles of the pairs that have been checked. */
    vdes_error error; /* Of the call, or why the last trial could not be built. */
} vd_trials;

/* Call vd_trials_finish whether or not this works. It passes `status` on, with the error. */
vdes_status vd_trials_start(vd_trials *trials, vdes_prototype *prototype, const vdes_check_options *options,
                            const vdes_progress *progress);
vdes_status vd_trials_finish(vd_trials *trials, vdes_status status, vdes_error *error);

/* VDES_NO_INDEX for a body that is no leaf with material. */
uint32_t vd_trials_find_leaf(const vd_trials *trials, const char *name);

/* Builds the edits. Also fails where they leave mates unmet that were met, or change which parts there are. */
vdes_status vd_trials_rebuild(vd_trials *trials);

/* Whether a leaf's shape or pose differs from that in the base. */
bool vd_trials_changed(const vd_trials *trials, uint32_t leaf);

/* These check the prototype as it is built now: two leaves, or each leaf that has changed against all others. */
vdes_status vd_trials_check_pair(vd_trials *trials, const uint32_t leaves[2], vdes_check **check);
vdes_status vd_trials_check_changed(vd_trials *trials, vdes_check **check);

/* A pair of a check; its kind is VDES_CLEAR past the end. */
vdes_check_pair vd_check_pair_at(const vdes_check *check, uint32_t index);

#endif

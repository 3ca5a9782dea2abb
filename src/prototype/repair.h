/* What the search for one knob's value (repair_search.c) shares with the choice among knobs (repair.c). */
#ifndef VD_PROTOTYPE_REPAIR_H
#define VD_PROTOTYPE_REPAIR_H

#include "assembly/causes.h"
#include "prototype/trial.h"

/* Turning one knob one way, to clear one pair. */
typedef struct vd_turning {
    vd_trials *trials;
    const uint32_t *leaves;
    const vd_knob *knob;
    double guess;    /* The change that may just clear the pair; its sign is the way. */
    double furthest; /* The largest change that is worth trying. */
    double depth;    /* Of the clash. */
    double deadline; /* In vd_seconds(). */
} vd_turning;

typedef struct vd_setting {
    char text[128];
} vd_setting;

/* A new value as it is assigned, with the knob's unit and limits. */
vd_setting vd_knob_setting(const vd_knob *knob, double value);

/* What a dimension becomes when `text` is assigned to `name`. Where that does not evaluate, `*value` stays as it is. */
vdes_status vd_dimension_after(vd_trials *trials, const char *name, const char *text, const char *dimension,
                               double *value);

/* How fast a cause's dimension grows with one of its knobs; zero where it does not follow it. */
vdes_status vd_knob_gain(vd_trials *trials, const vd_cause *cause, const vd_knob *knob, double *gain);

/* Finds the value nearest to the knob's own that clears the pair, to about a hundredth of the change. It is NaN where
 * none is found. */
vdes_status vd_find_clearing_value(const vd_turning *turning, double *value);

#endif

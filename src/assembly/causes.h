/* The dimensions behind a clash, and the names by which they can be changed. */
#ifndef VD_ASSEMBLY_CAUSES_H
#define VD_ASSEMBLY_CAUSES_H

#include <vdes/interfere.h>

#include "assembly/assembly.h"
#include "record/model.h"

/* A number that can be assigned: a parameter, or a dimension where it is written. */
typedef struct vd_knob {
    const char *name;
    double value;
    double deviations[2]; /* Of its own limits; zeros where it has none. */
    const char *unit;     /* To write after a new value; may be empty. */
    bool is_parameter;
} vd_knob;

/* It keeps no pointer into the model, so it outlasts trial edits. */
typedef struct vd_cause {
    const char *dimension;
    const char *key;
    uint64_t record;
    double value;
    double rate;   /* As a driver's; zero where it moves the face only through a mate or a placement. */
    double depth;  /* Between the faces of its row. */
    uint32_t face; /* Of the row. */
    uint32_t other_face;
    bool is_size;
    bool is_length;
    bool is_foreign; /* It is in a part other than the two that clash. */
    vd_knob *knobs;  /* The parameters behind it, the most basic first, and last itself. */
    uint32_t knob_count;
} vd_cause;

typedef VD_ARRAY(vd_cause) vd_cause_array;

typedef struct vd_cause_search {
    const vd_model *model;
    const vd_assembly *assembly;
    vd_arena *arena; /* Gets the text and the knobs. */
    uint32_t leaves[2];
    vd_cause_array causes[2];
} vd_cause_search;

/* Appends the dimensions that move the faces of a row of the clash. */
vdes_status vd_find_face_causes(vd_cause_search *search, const vdes_check_faces *row, vdes_error *error);

/* Appends, for when those are not enough: the other dimensions of the row's features, those that move the faces by
 * which the parts are mated, the mates' offsets and where the parts are put. */
vdes_status vd_find_wider_causes(vd_cause_search *search, const vdes_check_faces *row, vdes_error *error);

/* Gives a cause the knobs of its value. False where memory runs out. */
bool vd_find_knobs(vd_arena *arena, const vd_value *value, vd_cause *cause);

/* The name by which `--set` knows a value. NULL where memory runs out. */
const char *vd_value_name(vd_arena *arena, const vd_value *value);

/* What to write after a number that takes the place of this one. NULL unless it is plain, a length or an angle. */
const char *vd_value_unit_suffix(const vd_value *value);

#endif

/* Which points of a blend's sections are joined to each other. */
#ifndef VD_SOLID_UNITS_MATCHING_H
#define VD_SOLID_UNITS_MATCHING_H

#include "solid/units/profile.h"

/* One loop of every section, sampled at the same number of columns. Every corner of every section is in some column. */
typedef struct vd_matching {
    uint32_t column_count;
    vd_vec3 *points; /* The columns of each section in turn. */
    uint32_t *edges; /* The edge of the naming section that runs on from each column. */
} vd_matching;

/* The profiles all face forwards. Loops with equally many edges are joined edge to edge, and others by their length;
 * either way with the least twist, wherever each was started. */
vdes_status vd_match_loops(vd_unit_job *job, const vd_profile *profiles, uint32_t loop, uint32_t naming,
                           vd_matching *matching);

#endif

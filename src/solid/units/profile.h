/* A section, checked and faceted. */
#ifndef VD_SOLID_UNITS_PROFILE_H
#define VD_SOLID_UNITS_PROFILE_H

#include "geom/polygon.h"
#include "geom/pose.h"
#include "solid/units/job.h"

/* Seen against `normal`, the outline runs anticlockwise and the holes clockwise. Each loop starts at an edge's end. */
typedef struct vd_profile {
    const vdes_section *section; /* Its name reads "section `rim`". */
    vd_transform place;
    vd_vec3 normal;
    vd_vec3 centre; /* Of the outline's length. */
    double size;    /* Of the section's own bounding box. */
    vd_loops loops;
    uint32_t count; /* Of the arrays below; 1 for a section that is a point. */
    vd_vec2 *flat;
    vd_vec3 *points;
    uint32_t *edges; /* The section's edge that runs on from each point. */
} vd_profile;

/* Arcs get the facets of their own radius, or of `least_radius` where that is more. */
vdes_status vd_profile_make(vd_unit_job *job, const vdes_section *section, double least_radius, vd_profile *profile);

/* Fails where a section, at the default faceting, is of no use to any unit. */
vdes_status vd_section_check(vdes_context *context, const vdes_section *section, vdes_error *error);

/* Turns the normal and every loop round. */
void vd_profile_reverse(vd_profile *profile);

/* The point after `index` on its loop. */
static inline uint32_t vd_profile_next(const vd_profile *profile, uint32_t loop, uint32_t index) {
    return index + 1 < profile->loops.loop_ends[loop] ? index + 1 : vd_loops_start(&profile->loops, loop);
}

static inline vd_vec3 vd_section_point(const vd_transform *place, const double point[2]) {
    return vd_transform_apply(place, vd_vec(point[0], point[1], 0));
}

static inline double vd_flat_distance(const double a[2], const double b[2]) {
    return hypot(a[0] - b[0], a[1] - b[1]);
}

/* Zero for a line. */
static inline double vd_edge_radius(const vdes_section_edge *edge) {
    return edge->kind == VDES_SECTION_LINE ? 0 : vd_flat_distance(edge->start, edge->centre);
}

/* How far an arc turns, negative where clockwise; zero for a line. */
double vd_edge_angle(const vdes_section_edge *edge);

bool vd_section_is_point(const vdes_section *section);
bool vd_section_is_circle(const vdes_section *section);

#endif

/* Smooth curves through points: cubic pieces whose slope at each point is that of the parabola through it and its
 * neighbours (Bessel's tangents). Two points give a line, and three that parabola. */
#ifndef VD_SOLID_UNITS_SPLINE_H
#define VD_SOLID_UNITS_SPLINE_H

#include <stddef.h>
#include <stdint.h>

#include "geom/vec.h"

typedef struct vd_spline {
    const vd_vec3 *points;
    size_t stride;       /* From one point to the next, in points. */
    const double *knots; /* The rising parameter at each point. NULL spaces them evenly. */
    uint32_t count;      /* At least two. */
    /* May be NULL. With a unit direction for each point, the curve overshoots no point along that or across it. */
    const vd_vec3 *normals;
} vd_spline;

/* The point at `fraction` of the way from point `span` to the next. */
vd_vec3 vd_spline_at(const vd_spline *spline, uint32_t span, double fraction);

/* The angle of the circular arc that is as curved as the span is where it is most so. */
double vd_spline_bend(const vd_spline *spline, uint32_t span);

#endif

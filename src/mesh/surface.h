/* The true surface of a face as a function of space. */
#ifndef VD_MESH_SURFACE_H
#define VD_MESH_SURFACE_H

#include <vdes/mesh.h>

#include "geom/vec.h"

/* The signed distance from the whole, untrimmed surface, positive on the side away from the material. `normal` may be
 * NULL; it gets the outward unit normal at the nearest point. Both are zero for VDES_SURFACE_OTHER. */
double vd_surface_distance(const vdes_face *face, vd_vec3 point, vd_vec3 *normal);

/* How far a flat triangle strays from the surface. */
double vd_surface_deviation(const vdes_face *face, const vd_vec3 corners[3]);

#endif

/* Fitting a cylinder, cone, sphere or torus to the vertices of some triangles. */
#ifndef VD_MESH_FIT_H
#define VD_MESH_FIT_H

#include "geom/matrix.h"
#include "mesh/surface.h"

/* Sums over the normals of triangles, each taken as a line through its circumcentre. That line is as far from one
 * corner as from another, so it meets the axis exactly wherever one edge joins two points of a circle round it. */
typedef struct vd_normal_lines {
    vd_vec3 origin; /* Near the triangles. Set it, and zero the rest, before adding any. */
    double weight;
    vd_vec3 normal;
    vd_mat3 normal_normal, moment_normal, moment_moment;
} vd_normal_lines;

void vd_normal_lines_add(vd_normal_lines *lines, const vd_vec3 corners[3]);

/* The numbers that fix a surface of this kind. */
uint32_t vd_fit_freedom(int32_t kind);

/* A first estimate in closed form, as if convex. False where the data suggest none. */
bool vd_fit_guess(int32_t kind, const vd_normal_lines *lines, const vd_vec3 *points, uint32_t count,
                  vd_surface *surface);

/* The cylinder that touches the planes through `points` with these unit `normals`, and which side of it they face.
 * False where there is none. */
bool vd_fit_inscribed(const vd_normal_lines *lines, const vd_vec3 *points, const vd_vec3 *normals, uint32_t count,
                      vd_surface *surface);

/* Improves the surface by least squares until it settles, or until it is plain that it will not come within
 * `tolerance`. Returns the largest distance of a point from it. */
double vd_fit_refine(vd_surface *surface, const vd_vec3 *points, uint32_t count, double tolerance);

#endif

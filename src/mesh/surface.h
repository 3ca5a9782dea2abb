/* The true surface of a face as a function of space. */
#ifndef VD_MESH_SURFACE_H
#define VD_MESH_SURFACE_H

#include <stddef.h>
#include <vdes/mesh.h>

#include "geom/vec.h"

/* A face's surface in the form that is quick to evaluate and well conditioned to fit. */
typedef struct vd_surface {
    int32_t kind;
    double side; /* -1 where it is concave, else 1. */
    vd_vec3 origin, axis;
    double radius; /* Of a cone, that at `origin`, which need not be its apex. */
    double tube_radius;
    vd_vec2 slope; /* The normal of a cylinder or cone, away from the axis and along it. */
} vd_surface;

/* Where a point stands to a curved surface, in the half-plane through the axis and as if it were convex. */
typedef struct vd_surface_place {
    vd_vec3 outward; /* The unit direction from the axis, or from a sphere's centre; zero on it. */
    double radius, height;
    vd_vec2 slope;
    double distance;
} vd_surface_place;

vd_surface vd_surface_from_face(const vdes_face *face);
vdes_face vd_surface_to_face(const vd_surface *surface);

static inline vd_surface_place vd_surface_locate(const vd_surface *surface, vd_vec3 point) {
    vd_vec3 offset = vd_sub(point, surface->origin);
    vd_surface_place place = {.slope = surface->slope};
    place.height = surface->kind == VDES_SURFACE_SPHERE ? 0 : vd_dot(offset, surface->axis);
    vd_vec3 radial = vd_add_scaled(offset, surface->axis, -place.height);
    place.radius = vd_length(radial);
    place.outward = vd_scale(radial, place.radius > 0 ? 1 / place.radius : 0);
    double beyond = place.radius - surface->radius;
    if (surface->kind == VDES_SURFACE_TORUS) {
        double from_circle = sqrt(beyond * beyond + place.height * place.height);
        if (from_circle > 0) place.slope = (vd_vec2){beyond / from_circle, place.height / from_circle};
    }
    place.distance = beyond * place.slope.x + place.height * place.slope.y - surface->tube_radius;
    return place;
}

/* The direction in which the place's distance grows. */
static inline vd_vec3 vd_surface_gradient(const vd_surface *surface, const vd_surface_place *place) {
    return vd_add_scaled(vd_scale(place->outward, place->slope.x), surface->axis, place->slope.y);
}

/* The signed distance from the whole, untrimmed surface, positive on the side away from the material. `normal` may be
 * NULL; it gets the outward unit normal at the nearest point. */
static inline double vd_surface_measure(const vd_surface *surface, vd_vec3 point, vd_vec3 *normal) {
    if (surface->kind == VDES_SURFACE_PLANE) {
        if (normal) *normal = surface->axis;
        return vd_dot(vd_sub(point, surface->origin), surface->axis);
    }
    vd_surface_place place = vd_surface_locate(surface, point);
    if (normal) *normal = vd_scale(vd_surface_gradient(surface, &place), surface->side);
    return surface->side * place.distance;
}

/* Likewise, straight from a face. Both results are zero for VDES_SURFACE_OTHER. */
double vd_surface_distance(const vdes_face *face, vd_vec3 point, vd_vec3 *normal);

/* How far a flat triangle strays from the surface. */
double vd_surface_deviation(const vd_surface *surface, const vd_vec3 corners[3]);

#endif

#include "mesh/surface.h"

#include <stddef.h>

double vd_surface_distance(const vdes_face *face, vd_vec3 point, vd_vec3 *normal) {
    vd_vec3 axis = vd_vec_load(face->axis);
    vd_vec3 offset = vd_sub(point, vd_vec_load(face->origin));
    double height = vd_dot(offset, axis);
    if (face->surface == VDES_SURFACE_PLANE || face->surface == VDES_SURFACE_OTHER) {
        double weight = face->surface == VDES_SURFACE_PLANE;
        if (normal) *normal = vd_scale(axis, weight);
        return weight * height;
    }

    /* The others turn about their axis, so the work is in the half-plane of radius and height. */
    vd_vec3 radial = face->surface == VDES_SURFACE_SPHERE ? offset : vd_add_scaled(offset, axis, -height);
    double radius = vd_length(radial);
    double distance = radius - face->radius;
    vd_vec2 slope = {1, 0};
    if (face->surface == VDES_SURFACE_CONE) {
        slope = (vd_vec2){cos(face->half_angle), -sin(face->half_angle)};
        distance = radius * slope.x + height * slope.y;
    } else if (face->surface == VDES_SURFACE_TORUS) {
        double from_circle = sqrt(distance * distance + height * height);
        if (from_circle > 0) slope = (vd_vec2){distance / from_circle, height / from_circle};
        distance = from_circle - face->tube_radius;
    }
    double side = face->flags & VDES_FACE_CONCAVE ? -1 : 1;
    if (normal)
        *normal = vd_add_scaled(vd_scale(radial, radius > 0 ? side * slope.x / radius : 0), axis, side * slope.y);
    return side * distance;
}

/* Over one triangle the distance is close to a quadratic, which the corners and the middles of the edges fix. */
double vd_surface_deviation(const vdes_face *face, const vd_vec3 corners[3]) {
    double at_corner[3];
    double bulge[3]; /* Of the edge opposite each corner, beyond the line between its ends. */
    double most = 0;
    for (int i = 0; i < 3; i++) {
        at_corner[i] = vd_surface_distance(face, corners[i], NULL);
        most = vd_max(most, fabs(at_corner[i]));
    }
    if (face->surface == VDES_SURFACE_PLANE) return most;

    for (int i = 0; i < 3; i++) {
        int from = (i + 1) % 3;
        int to = (i + 2) % 3;
        double middle = vd_surface_distance(face, vd_lerp(corners[from], corners[to], 0.5), NULL);
        double rise = at_corner[to] - at_corner[from];
        bulge[i] = middle - at_corner[from] - rise / 2;
        if (fabs(rise) < 4 * fabs(bulge[i])) most = vd_max(most, fabs(middle + rise * rise / (16 * bulge[i])));
    }

    vd_vec3 peak = {0, 0, 0};
    double total = 0;
    for (int i = 0; i < 3; i++) {
        double weight = bulge[i] * (bulge[(i + 1) % 3] + bulge[(i + 2) % 3] - bulge[i]);
        if (weight <= 0) return most;
        peak = vd_add_scaled(peak, corners[i], weight);
        total += weight;
    }
    return vd_max(most, fabs(vd_surface_distance(face, vd_scale(peak, 1 / total), NULL)));
}

#include "mesh/surface.h"

vd_surface vd_surface_from_face(const vdes_face *face) {
    vd_surface surface = {.kind = face->surface,
                          .side = face->flags & VDES_FACE_CONCAVE ? -1 : 1,
                          .origin = vd_vec_load(face->origin),
                          .axis = vd_vec_load(face->axis),
                          .radius = face->surface == VDES_SURFACE_CONE ? 0 : face->radius,
                          .tube_radius = face->surface == VDES_SURFACE_TORUS ? face->tube_radius : 0,
                          .slope = {1, 0}};
    if (face->surface == VDES_SURFACE_CONE) surface.slope = (vd_vec2){cos(face->half_angle), -sin(face->half_angle)};
    return surface;
}

vdes_face vd_surface_to_face(const vd_surface *surface) {
    vdes_face face = {.struct_size = sizeof face,
                      .surface = surface->kind,
                      .flags = surface->side < 0 ? VDES_FACE_CONCAVE : 0,
                      .radius = surface->radius,
                      .tube_radius = surface->tube_radius};
    vd_vec3 origin = surface->origin;
    vd_vec3 axis = surface->axis;
    if (surface->kind == VDES_SURFACE_CONE) {
        origin = vd_add_scaled(origin, axis, surface->radius * surface->slope.x / surface->slope.y);
        if (surface->slope.y > 0) axis = vd_negate(axis);
        face.half_angle = atan2(fabs(surface->slope.y), surface->slope.x);
        face.radius = 0;
    }
    vd_vec_store(face.origin, origin);
    vd_vec_store(face.axis, axis);
    return face;
}

double vd_surface_distance(const vdes_face *face, vd_vec3 point, vd_vec3 *normal) {
    if (normal) *normal = vd_vec(0, 0, 0);
    if (face->surface == VDES_SURFACE_OTHER) return 0;
    vd_surface surface = vd_surface_from_face(face);
    return vd_surface_measure(&surface, point, normal);
}

/* Over one triangle the distance is close to a quadratic, which the corners and the middles of the edges fix. */
double vd_surface_deviation(const vd_surface *surface, const vd_vec3 corners[3]) {
    double at_corner[3];
    double bulge[3]; /* Of the edge opposite each corner, beyond the line between its ends. */
    double most = 0;
    for (int i = 0; i < 3; i++) {
        at_corner[i] = vd_surface_measure(surface, corners[i], NULL);
        most = vd_max(most, fabs(at_corner[i]));
    }
    if (surface->kind == VDES_SURFACE_PLANE) return most;

    for (int i = 0; i < 3; i++) {
        int from = (i + 1) % 3;
        int to = (i + 2) % 3;
        double middle = vd_surface_measure(surface, vd_lerp(corners[from], corners[to], 0.5), NULL);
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
    return vd_max(most, fabs(vd_surface_measure(surface, vd_scale(peak, 1 / total), NULL)));
}

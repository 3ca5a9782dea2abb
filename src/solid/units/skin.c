#include "solid/units/skin.h"

#include "mesh/surface.h"

/* Vertices may be this many tolerances from a proposed surface: an arc's ends are given, and not computed. */
static const double SURFACE_SLACK = 100;

void vd_skin_set_vertices(vd_skin *skin, const vd_vec3 *vertices, uint32_t count) {
    vd_box box = vd_box_empty();
    for (uint32_t i = 0; i < count; i++) box = vd_box_include(box, vertices[i]);
    skin->vertices = vertices;
    skin->vertex_count = count;
    skin->tolerance = VD_UNIT_PRECISION * vd_box_diagonal(box) + 1e-15 * vd_length(vd_box_centre(box));
}

uint32_t vd_skin_add_face(vd_skin *skin, vdes_face surface, const char *name) {
    surface.struct_size = sizeof surface;
    surface.flags = VDES_FACE_MODELLED;
    surface.name = name;
    if (!vd_array_push(skin->job->arena.context, &skin->faces, surface)) skin->failed = true;
    return (uint32_t)skin->faces.count - 1;
}

static void add_loop(vd_skin *skin, const uint32_t *corners, uint32_t count, bool reversed,
                     vd_operand_polygon polygon) {
    vdes_context *context = skin->job->arena.context;
    size_t start = skin->corners.count;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t corner = reversed ? count - 1 - i : i;
        if (corners[corner] == corners[(corner + 1) % count]) continue;
        if (!vd_array_push(context, &skin->corners, corners[corner])) skin->failed = true;
    }
    polygon.corner_count = (uint32_t)(skin->corners.count - start);
    if (polygon.corner_count < 3)
        skin->corners.count = start;
    else if (!vd_array_push(context, &skin->polygons, polygon))
        skin->failed = true;
}

void vd_skin_add_polygon(vd_skin *skin, const uint32_t *corners, uint32_t count, uint32_t face) {
    add_loop(skin, corners, count, false, (vd_operand_polygon){.face = face});
}

void vd_skin_add_quad(vd_skin *skin, const uint32_t corners[4], bool other_diagonal, uint32_t face) {
    const vd_vec3 *v = skin->vertices;
    vd_vec3 normal = vd_cross(vd_sub(v[corners[2]], v[corners[0]]), vd_sub(v[corners[3]], v[corners[1]]));
    double warp = fabs(vd_dot(normal, vd_sub(v[corners[1]], v[corners[0]])));
    if (warp <= skin->tolerance * vd_length(normal)) {
        vd_skin_add_polygon(skin, corners, 4, face);
        return;
    }
    for (uint32_t first = other_diagonal; first < 4; first += 2) {
        uint32_t triangle[3] = {corners[first], corners[(first + 1) % 4], corners[(first + 2) % 4]};
        vd_skin_add_polygon(skin, triangle, 3, face);
    }
}

void vd_skin_add_cap(vd_skin *skin, const vd_loops *loops, bool reversed, const char *name) {
    uint32_t face = vd_skin_add_face(skin, (vdes_face){0}, name);
    for (uint32_t loop = 0; loop < loops->loop_count; loop++) {
        uint32_t start = vd_loops_start(loops, loop);
        add_loop(skin, loops->corners + start, loops->loop_ends[loop] - start, reversed,
                 (vd_operand_polygon){.face = face, .is_hole = loop > 0});
    }
}

/* Sums over the triangles that fan out from the first corner of each of a face's polygons. */
typedef struct survey {
    vd_vec3 normal; /* Twice the area vector. */
    vd_vec3 moment; /* Centroids, by their share of `weight`. */
    double weight;  /* Areas along `normal`, which are negative in holes and notches. */
    double facing;  /* Positive where the polygons face as the proposed surface does. */
    double off_surface;
    double off_plane;
    vd_vec3 anchor;
    bool has_polygons;
} survey;

/* Returns six times the volume. */
static double survey_normals(const vd_skin *skin, survey *surveys) {
    double volume = 0;
    const uint32_t *corners = skin->corners.items;
    for (size_t p = 0; p < skin->polygons.count; corners += skin->polygons.items[p++].corner_count) {
        vd_operand_polygon polygon = skin->polygons.items[p];
        survey *sums = &surveys[polygon.face];
        vd_vec3 normal = vd_polygon_normal(skin->vertices, &(vd_loops){corners, &polygon.corner_count, 1});
        sums->anchor = skin->vertices[corners[0]];
        sums->has_polygons = true;
        sums->normal = vd_add(sums->normal, normal);
        volume += vd_dot(normal, vd_sub(sums->anchor, skin->vertices[0]));
        for (uint32_t i = 0; i < polygon.corner_count; i++) {
            vd_vec3 outwards;
            double distance =
                vd_surface_distance(&skin->faces.items[polygon.face], skin->vertices[corners[i]], &outwards);
            sums->off_surface = vd_max(sums->off_surface, fabs(distance));
            sums->facing += vd_dot(normal, outwards);
        }
    }
    return volume;
}

static void survey_planes(const vd_skin *skin, survey *surveys) {
    const uint32_t *corners = skin->corners.items;
    for (size_t p = 0; p < skin->polygons.count; corners += skin->polygons.items[p++].corner_count) {
        survey *sums = &surveys[skin->polygons.items[p].face];
        vd_vec3 normal = vd_normalize(sums->normal);
        vd_vec3 first = vd_sub(skin->vertices[corners[0]], sums->anchor);
        vd_vec3 before = first;
        for (uint32_t i = 0; i < skin->polygons.items[p].corner_count; i++) {
            vd_vec3 corner = vd_sub(skin->vertices[corners[i]], sums->anchor);
            double area = vd_dot(vd_triangle_normal(first, before, corner), normal);
            sums->off_plane = vd_max(sums->off_plane, fabs(vd_dot(corner, normal)));
            sums->moment = vd_add_scaled(sums->moment, vd_add(vd_add(first, before), corner), area);
            sums->weight += 3 * area;
            before = corner;
        }
    }
}

/* By division, which leaves a vector along an axis exactly of unit length. */
static vd_vec3 divided(vd_vec3 v, double divisor) {
    return vd_vec(v.x / divisor + 0, v.y / divisor + 0, v.z / divisor + 0);
}

static void settle_face(vdes_face *face, const survey *sums, double outwards, double tolerance) {
    bool curved = face->surface != VDES_SURFACE_OTHER && face->surface != VDES_SURFACE_PLANE;
    if (curved && sums->off_surface <= SURFACE_SLACK * tolerance) {
        if (sums->facing * outwards < 0) face->flags |= VDES_FACE_CONCAVE;
    } else {
        *face = (vdes_face){.struct_size = sizeof *face, .flags = face->flags, .name = face->name};
        if (sums->weight > tolerance * tolerance / VD_UNIT_PRECISION && sums->off_plane <= tolerance) {
            face->surface = VDES_SURFACE_PLANE;
            vd_vec_store(face->origin, vd_add(sums->anchor, divided(sums->moment, sums->weight)));
            vd_vec_store(face->axis, divided(sums->normal, outwards * vd_length(sums->normal)));
        }
    }
    if (!sums->has_polygons) face->name = NULL;
}

vdes_status vd_skin_settle(vd_skin *skin) {
    survey *surveys = skin->failed ? NULL : VD_ARENA_NEW(&skin->job->arena, survey, skin->faces.count);
    if (!surveys) return vd_fail_memory(skin->job->error);
    double outwards = survey_normals(skin, surveys) < 0 ? -1 : 1;
    survey_planes(skin, surveys);
    for (size_t i = 0; i < skin->faces.count; i++)
        settle_face(&skin->faces.items[i], &surveys[i], outwards, skin->tolerance);
    return VDES_OK;
}

bool vd_skin_same_surface(const vd_skin *skin, uint32_t a, uint32_t b) {
    const vdes_face *first = &skin->faces.items[a];
    const vdes_face *second = &skin->faces.items[b];
    if (first->surface != second->surface || first->flags != second->flags) return false;
    if (first->surface == VDES_SURFACE_OTHER) return false;
    vd_vec3 axis = vd_vec_load(first->axis);
    vd_vec3 other_axis = vd_vec_load(second->axis);
    vd_vec3 apart = vd_sub(vd_vec_load(second->origin), vd_vec_load(first->origin));
    if (first->surface == VDES_SURFACE_PLANE) apart = vd_scale(axis, vd_dot(apart, axis));
    if (first->surface == VDES_SURFACE_CYLINDER) apart = vd_reject(apart, axis);
    double sizes = fabs(first->radius - second->radius) + fabs(first->tube_radius - second->tube_radius);
    double angles = vd_distance(axis, other_axis) + fabs(first->half_angle - second->half_angle);
    return vd_length(apart) + sizes <= skin->tolerance && angles <= VD_UNIT_PRECISION;
}

vdes_status vd_skin_finish(vd_skin *skin, bool may_meet_itself, vdes_operand **operand) {
    uint32_t *numbers = VD_ARENA_NEW(&skin->job->arena, uint32_t, skin->faces.count);
    if (!numbers) return vd_fail_memory(skin->job->error);
    uint32_t face_count = 0;
    for (size_t i = 0; i < skin->faces.count; i++) {
        numbers[i] = face_count;
        if (skin->faces.items[i].name) skin->faces.items[face_count++] = skin->faces.items[i];
    }
    for (size_t i = 0; i < skin->polygons.count; i++)
        skin->polygons.items[i].face = numbers[skin->polygons.items[i].face];
    vd_polyhedron polyhedron = {.vertices = skin->vertices,
                                .corners = skin->corners.items,
                                .polygons = skin->polygons.items,
                                .faces = skin->faces.items,
                                .vertex_count = skin->vertex_count,
                                .polygon_count = (uint32_t)skin->polygons.count,
                                .face_count = face_count,
                                .may_meet_itself = may_meet_itself};
    return vd_operand_create(skin->job->arena.context, &polyhedron, NULL, operand, skin->job->error);
}

void vd_skin_free(vd_skin *skin) {
    vd_array_free(skin->job->arena.context, &skin->corners);
    vd_array_free(skin->job->arena.context, &skin->polygons);
    vd_array_free(skin->job->arena.context, &skin->faces);
}

vdes_face vd_surface_of_turned_line(vd_vec3 a, vd_vec3 b, vd_vec3 centre, vd_vec3 axis) {
    vd_vec3 spoke_a = vd_reject(vd_sub(a, centre), axis);
    vd_vec3 spoke_b = vd_reject(vd_sub(b, centre), axis);
    double radius = vd_length(spoke_a);
    double spread = vd_length(spoke_b) - radius;
    double rise = vd_dot(vd_sub(b, a), axis);
    double tolerance = VD_UNIT_PRECISION * vd_distance(a, b);
    /* A line that is skew to the axis sweeps out a hyperboloid. */
    if (fabs(rise) <= tolerance || vd_distance(spoke_a, spoke_b) > fabs(spread) + tolerance) return (vdes_face){0};
    vd_vec3 foot = vd_add_scaled(centre, axis, vd_dot(vd_sub(a, centre), axis));
    if (fabs(spread) <= tolerance)
        return vd_surface_about(VDES_SURFACE_CYLINDER, vd_add_scaled(foot, axis, vd_min(rise, 0)), axis, radius);
    vdes_face cone = vd_surface_about(VDES_SURFACE_CONE, vd_add_scaled(foot, axis, -radius * rise / spread),
                                      spread * rise > 0 ? axis : vd_negate(axis), 0);
    cone.half_angle = atan(fabs(spread / rise));
    return cone;
}

/* Recognising the feature units that are primitives. Each test leaves the kind at none where it does not fit. */
#include "solid/units/profile.h"

static bool negligible(double length, double size) {
    return fabs(length) <= VD_UNIT_PRECISION * size;
}

/* With its x axis towards `across`, where that gives a direction. */
static vdes_pose pose_at(vd_vec3 origin, vd_vec3 across, vd_vec3 up) {
    vd_vec3 x = vd_normalize(vd_reject(across, up));
    if (vd_length(x) == 0) x = vd_perpendicular(up);
    vd_mat3 back = {{x, vd_cross(up, x), up}};
    return vd_pose_public((vd_pose){origin, vd_quat_conjugate(vd_quat_from_matrix(&back))});
}

/* The corners of a section that is one closed loop of at most four lines. Returns their number, or 0. */
static uint32_t polygon_corners(const vdes_section *section, vd_vec3 corners[4]) {
    if (section->edge_count < 3 || section->edge_count > 4) return 0;
    vd_transform place = vd_transform_load(section->pose);
    for (uint32_t i = 0; i < section->edge_count; i++) {
        const vdes_section_edge *edge = &section->edges[i];
        double gap = vd_flat_distance(edge->end, section->edges[(i + 1) % section->edge_count].start);
        if (edge->kind != VDES_SECTION_LINE || !negligible(gap, vd_flat_distance(edge->start, edge->end))) return 0;
        corners[i] = vd_section_point(&place, edge->start);
    }
    return section->edge_count;
}

/* A section's first edge as a circle, which for a point has no radius. */
typedef struct disc {
    vd_vec3 centre, spoke, normal;
    double radius;
} disc;

static disc disc_of(const vdes_section *section, const vdes_section_edge *edge) {
    vd_transform place = vd_transform_load(section->pose);
    vd_vec3 centre = vd_section_point(&place, edge->kind == VDES_SECTION_LINE ? edge->start : edge->centre);
    return (disc){centre, vd_sub(vd_section_point(&place, edge->start), centre),
                  vd_mat3_apply(&place.rotation, vd_axis(2)), vd_edge_radius(edge)};
}

/* Joins two discs that share an axis. An apex goes on top. */
static void match_discs(disc bottom, disc top, vdes_primitive *found) {
    if (bottom.radius == 0 && top.radius > 0) {
        match_discs(top, bottom, found);
        return;
    }
    vd_vec3 rise = vd_sub(top.centre, bottom.centre);
    double height = vd_length(rise);
    if (height == 0 || bottom.radius == 0 || !negligible(vd_length(vd_reject(rise, bottom.normal)), height)) return;
    if (top.radius > 0 && !negligible(vd_length(vd_reject(rise, top.normal)), height)) return;
    found->kind = top.radius == 0                                      ? VDES_PRIMITIVE_CONE
                  : negligible(top.radius - bottom.radius, top.radius) ? VDES_PRIMITIVE_CYLINDER
                                                                       : VDES_PRIMITIVE_FRUSTUM;
    found->diameter = 2 * bottom.radius;
    found->top_diameter = found->kind == VDES_PRIMITIVE_FRUSTUM ? 2 * top.radius : 0;
    found->height = height;
    found->pose = pose_at(bottom.centre, bottom.spoke, vd_normalize(rise));
}

static void match_sweep(const vdes_feature_unit *unit, vdes_primitive *found) {
    if (unit->leg_count != 1 || unit->legs->angle != 0) return;
    vd_vec3 rise = vd_vec_load(unit->legs->shift);
    if (vd_section_is_circle(unit->sections)) {
        disc bottom = disc_of(unit->sections, unit->sections->edges);
        disc top = bottom;
        top.centre = vd_add(top.centre, rise);
        match_discs(bottom, top, found);
        return;
    }
    vd_vec3 corners[4];
    if (polygon_corners(unit->sections, corners) != 4) return;
    bool anticlockwise = vd_dot(vd_triangle_normal(corners[0], corners[1], corners[3]), rise) > 0;
    vd_vec3 sides[3] = {vd_sub(corners[anticlockwise ? 1 : 3], corners[0]),
                        vd_sub(corners[anticlockwise ? 3 : 1], corners[0]), rise};
    vd_vec3 diagonal = vd_add(sides[0], sides[1]);
    if (!negligible(vd_distance(vd_add(corners[0], diagonal), corners[2]), vd_length(diagonal))) return;
    for (int i = 0; i < 3; i++)
        if (vd_length(sides[i]) == 0 ||
            !negligible(vd_dot(vd_normalize(sides[i]), vd_normalize(sides[(i + 1) % 3])), 1))
            return;
    found->kind = VDES_PRIMITIVE_BOX;
    for (int i = 0; i < 3; i++) found->size[i] = vd_length(sides[i]);
    found->pose = pose_at(corners[0], sides[0], vd_normalize(rise));
}

/* A triangle or trapezium with one edge on the axis, and those beside it at right angles to the axis. */
static void match_turned_polygon(const vdes_section *section, vd_vec3 centre, vd_vec3 axis, vdes_primitive *found) {
    vd_vec3 corners[4];
    uint32_t count = polygon_corners(section, corners);
    for (uint32_t first = 0; first < count; first++) {
        vd_vec3 ends[2] = {corners[first], corners[(first + 1) % count]};
        vd_vec3 beside[2] = {corners[(first + count - 1) % count], corners[(first + 2) % count]};
        double size = vd_distance(ends[0], ends[1]) + vd_distance(ends[0], beside[0]);
        disc discs[2];
        uint32_t square_ends = 0;
        bool on_axis = true;
        for (int i = 0; i < 2; i++) {
            vd_vec3 spoke = vd_sub(beside[i], ends[i]);
            bool square = negligible(vd_dot(spoke, axis), size);
            discs[i] = (disc){ends[i], spoke, axis, square ? vd_length(spoke) : 0};
            square_ends += square;
            on_axis = on_axis && negligible(vd_length(vd_reject(vd_sub(ends[i], centre), axis)), size);
        }
        if (!on_axis || square_ends != count - 2 || (count == 4 && vd_dot(discs[0].spoke, discs[1].spoke) < 0))
            continue;
        bool rising = vd_dot(vd_sub(ends[1], ends[0]), axis) > 0;
        match_discs(discs[!rising], discs[rising], found);
    }
}

/* Whether the axis lies on the section tells a sphere from a torus. */
static void match_revolve(const vdes_feature_unit *unit, vdes_primitive *found) {
    const vdes_section *section = unit->sections;
    if (unit->leg_count != 1 || !negligible(fabs(unit->legs->angle) - 2 * VD_PI, 1)) return;
    vd_vec3 centre = vd_vec_load(unit->legs->centre);
    vd_vec3 axis = vd_normalize(vd_vec_load(unit->legs->axis));
    bool arc_is_second = section->edge_count == 2 && section->edges->kind == VDES_SECTION_LINE;
    const vdes_section_edge *arc = section->edges + arc_is_second;
    if (arc->kind == VDES_SECTION_LINE) {
        match_turned_polygon(section, centre, axis, found);
        return;
    }
    disc tube = disc_of(section, arc);
    vd_vec3 spoke = vd_reject(vd_sub(tube.centre, centre), axis);
    double radius = vd_length(spoke);
    if (!negligible(vd_dot(axis, tube.normal), 1) || !negligible(vd_dot(spoke, tube.normal), radius + tube.radius))
        return;
    if (vd_section_is_circle(section) && radius >= tube.radius * (1 - VD_UNIT_PRECISION)) {
        found->kind = VDES_PRIMITIVE_TORUS;
        found->diameter = 2 * vd_max(radius, tube.radius);
        found->tube_diameter = 2 * tube.radius;
        found->pose = pose_at(vd_sub(tube.centre, spoke), spoke, axis);
        return;
    }
    const vdes_section_edge *line = section->edges + !arc_is_second;
    if (section->edge_count != 2 || line->kind != VDES_SECTION_LINE || !negligible(fabs(vd_edge_angle(arc)) - VD_PI, 1))
        return;
    double gaps = vd_flat_distance(line->start, arc->end) + vd_flat_distance(line->end, arc->start);
    if (!negligible(gaps + radius + vd_length(vd_reject(tube.spoke, axis)), tube.radius)) return;
    found->kind = VDES_PRIMITIVE_SPHERE;
    found->diameter = 2 * tube.radius;
    found->pose = pose_at(tube.centre, vd_scale(vd_cross(tube.normal, tube.spoke), vd_edge_angle(arc)), axis);
}

/* Whether a section is a point tells a cone from a frustum. */
static void match_blend(const vdes_feature_unit *unit, vdes_primitive *found) {
    const vdes_section *ends = unit->sections;
    if (unit->section_count != 2) return;
    for (int i = 0; i < 2; i++)
        if (!vd_section_is_circle(&ends[i]) && !vd_section_is_point(&ends[i])) return;
    match_discs(disc_of(&ends[0], ends[0].edges), disc_of(&ends[1], ends[1].edges), found);
}

vdes_status vdes_primitive_from_unit(vdes_context *context, const vdes_feature_unit *unit, vdes_primitive *primitive,
                                     vdes_error *error) {
    VD_REQUIRE(unit, error);
    VD_TRY(VD_RESULT_CHECK(vdes_primitive, primitive, error));
    vd_unit_job job;
    vdes_status status = vd_unit_job_start(&job, context, unit, NULL, error);
    if (status == VDES_OK) {
        vdes_primitive found = {.pose = {.rotation = {0, 0, 0, 1}}};
        if (job.unit.kind == VDES_FEATURE_UNIT_SWEEP) match_sweep(&job.unit, &found);
        if (job.unit.kind == VDES_FEATURE_UNIT_REVOLVE) match_revolve(&job.unit, &found);
        if (job.unit.kind == VDES_FEATURE_UNIT_BLEND) match_blend(&job.unit, &found);
        vd_result_write(primitive, &found, sizeof found);
    }
    vd_arena_free(&job.arena);
    return status;
}

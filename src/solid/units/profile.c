#include "solid/units/profile.h"

/* Ends this close, as a share of the section's size, are meant to meet: other programs print about six digits. */
static const double JOINT_PRECISION = 1e-6;

static vd_point_text flat_text(const double point[2]) {
    return vd_point_short(vd_vec(point[0], point[1], 0));
}

double vd_edge_angle(const vdes_section_edge *edge) {
    if (edge->kind == VDES_SECTION_LINE) return 0;
    vd_vec2 from = {edge->start[0] - edge->centre[0], edge->start[1] - edge->centre[1]};
    vd_vec2 to = {edge->end[0] - edge->centre[0], edge->end[1] - edge->centre[1]};
    double sense = edge->kind == VDES_SECTION_ARC ? 1 : -1;
    double angle = sense * atan2(from.x * to.y - from.y * to.x, from.x * to.x + from.y * to.y);
    if (fabs(angle) < VD_UNIT_PRECISION) angle = 0;
    return sense * (angle > 0 ? angle : angle + 2 * VD_PI);
}

bool vd_section_is_point(const vdes_section *section) {
    const vdes_section_edge *edge = section->edges;
    return section->edge_count == 1 && vd_edge_radius(edge) == 0 && vd_flat_distance(edge->start, edge->end) == 0;
}

bool vd_section_is_circle(const vdes_section *section) {
    return section->edge_count == 1 && vd_edge_radius(section->edges) > 0 &&
           fabs(vd_edge_angle(section->edges)) == 2 * VD_PI;
}

static double section_size(const vdes_section *section) {
    vd_box box = vd_box_empty();
    double arcs = 0;
    for (uint32_t i = 0; i < section->edge_count; i++) {
        const vdes_section_edge *edge = &section->edges[i];
        box = vd_box_include(box, vd_vec(edge->start[0], edge->start[1], 0));
        arcs = vd_max(arcs, vd_edge_radius(edge) * vd_min(fabs(vd_edge_angle(edge)), 2));
    }
    return vd_max(vd_box_diagonal(box), arcs);
}

/* The corners within an arc are those that its whole circle would have, with one on +x, so the arc lies exactly on a
 * cylinder that it continues or cuts. */
typedef struct division {
    uint32_t facets;
    double first; /* The turn to the end of the first facet, */
    double step;  /* and that of each whole one. */
} division;

static division divide_edge(const vd_unit_job *job, const vdes_section_edge *edge, double least_radius) {
    if (edge->kind == VDES_SECTION_LINE) return (division){1, 0, 0};
    double angle = vd_edge_angle(edge);
    uint32_t per_circle = vd_unit_circle_facets(&job->unit, vd_max(vd_edge_radius(edge), least_radius));
    double step = copysign(2 * VD_PI / per_circle, angle);
    if (fabs(angle) == 2 * VD_PI) return (division){per_circle, step, step};
    double start = atan2(edge->start[1] - edge->centre[1], edge->start[0] - edge->centre[0]) / step;
    double first = ceil(start + VD_SHORTEST_FACET) - start;
    double inner_corners = ceil(angle / step - first - VD_SHORTEST_FACET);
    /* An arc of one facet would enclose nothing with its chord. */
    return inner_corners < 1 ? (division){2, angle / 2, 0}
                             : (division){(uint32_t)inner_corners + 1, first * step, step};
}

static void add_edge_points(vd_profile *profile, uint32_t index, division parts) {
    const vdes_section_edge *edge = &profile->section->edges[index];
    vd_vec2 spoke = {edge->start[0] - edge->centre[0], edge->start[1] - edge->centre[1]};
    for (uint32_t i = 0; i < parts.facets; i++) {
        vd_vec2 turn = vd_unit_circle_point(parts.first + parts.step * (i - 1.0));
        profile->edges[profile->count] = index;
        profile->flat[profile->count++] = i == 0 ? (vd_vec2){edge->start[0], edge->start[1]}
                                                 : (vd_vec2){edge->centre[0] + spoke.x * turn.x - spoke.y * turn.y,
                                                             edge->centre[1] + spoke.x * turn.y + spoke.y * turn.x};
    }
}

static vdes_status trace_loops(vd_unit_job *job, vd_profile *profile, double least_radius, uint32_t *loop_ends) {
    const vdes_section *section = profile->section;
    double slack = JOINT_PRECISION * profile->size;
    for (uint32_t i = 0, first = 0; i < section->edge_count; i++) {
        const vdes_section_edge *edge = &section->edges[i];
        bool is_line = edge->kind == VDES_SECTION_LINE;
        if ((is_line ? vd_flat_distance(edge->start, edge->end) : vd_edge_radius(edge)) <=
            VD_UNIT_PRECISION * profile->size)
            return vd_fail(job->error, VDES_ERROR_GEOMETRY, "%s: edge `%s` has no length", section->name, edge->name);
        if (!is_line && fabs(vd_flat_distance(edge->end, edge->centre) - vd_edge_radius(edge)) > slack)
            return vd_fail(job->error, VDES_ERROR_GEOMETRY,
                           "%s: the ends of arc `%s` are not equally far from its centre", section->name, edge->name);
        add_edge_points(profile, i, divide_edge(job, edge, least_radius));
        double to_first = vd_flat_distance(edge->end, section->edges[first].start);
        double to_next = i + 1 < section->edge_count ? vd_flat_distance(edge->end, edge[1].start) : HUGE_VAL;
        if (vd_min(to_first, to_next) > slack)
            return vd_fail(job->error, VDES_ERROR_GEOMETRY,
                           "%s is open: nothing goes on from the end of edge `%s` at %s", section->name, edge->name,
                           flat_text(edge->end).text);
        if (to_first > to_next) continue;
        if (profile->count - vd_loops_corner_count(&profile->loops) < 3)
            return vd_fail(job->error, VDES_ERROR_GEOMETRY, "%s is open: two points enclose nothing", section->name);
        loop_ends[profile->loops.loop_count++] = profile->count;
        first = i + 1;
    }
    return VDES_OK;
}

static const char *edge_name(const vd_profile *profile, uint32_t point) {
    return profile->section->edges[profile->edges[point]].name;
}

static bool loop_contains(const vd_profile *profile, uint32_t loop, uint32_t point) {
    uint32_t start = vd_loops_start(&profile->loops, loop);
    return vd_polygon_contains(profile->flat + start, profile->loops.loop_ends[loop] - start, profile->flat[point]);
}

static vdes_status check_loops(vd_unit_job *job, const vd_profile *profile) {
    const char *name = profile->section->name;
    uint32_t crossing[2];
    if (!vd_polygon_find_crossing(job->arena.context, profile->flat, &profile->loops, crossing))
        return vd_fail_memory(job->error);
    if (crossing[0] != VDES_NO_INDEX)
        return vd_fail(job->error, VDES_ERROR_GEOMETRY, "%s crosses itself: edge `%s` meets edge `%s`", name,
                       edge_name(profile, crossing[0]), edge_name(profile, crossing[1]));
    if (fabs(vd_polygon_area(profile->flat, profile->loops.loop_ends[0])) <=
        VD_UNIT_PRECISION * profile->size * profile->size)
        return vd_fail(job->error, VDES_ERROR_GEOMETRY, "%s encloses no area", name);
    for (uint32_t hole = 1; hole < profile->loops.loop_count; hole++) {
        uint32_t point = vd_loops_start(&profile->loops, hole);
        for (uint32_t loop = 0; loop < profile->loops.loop_count; loop++) {
            if (loop == hole || loop_contains(profile, loop, point) == (loop == 0)) continue;
            return vd_fail(job->error, VDES_ERROR_GEOMETRY, "%s: the hole with edge `%s` lies %s", name,
                           edge_name(profile, point), loop == 0 ? "outside the outline" : "inside another hole");
        }
    }
    return VDES_OK;
}

/* The loop keeps its first point. */
static void reverse_loop(vd_profile *profile, uint32_t loop) {
    uint32_t start = vd_loops_start(&profile->loops, loop);
    uint32_t last = profile->loops.loop_ends[loop] - 1;
    for (uint32_t low = start, high = last; low < high; low++, high--) {
        uint32_t edge = profile->edges[low];
        profile->edges[low] = profile->edges[high];
        profile->edges[high] = edge;
        vd_vec2 flat = profile->flat[low + 1];
        profile->flat[low + 1] = profile->flat[high];
        profile->flat[high] = flat;
        vd_vec3 point = profile->points[low + 1];
        profile->points[low + 1] = profile->points[high];
        profile->points[high] = point;
    }
}

void vd_profile_reverse(vd_profile *profile) {
    profile->normal = vd_negate(profile->normal);
    for (uint32_t loop = 0; loop < profile->loops.loop_count; loop++) reverse_loop(profile, loop);
}

static void place_points(vd_profile *profile) {
    for (uint32_t i = 0; i < profile->count; i++)
        profile->points[i] = vd_transform_apply(&profile->place, vd_vec(profile->flat[i].x, profile->flat[i].y, 0));
    for (uint32_t loop = 0; loop < profile->loops.loop_count; loop++) {
        uint32_t start = vd_loops_start(&profile->loops, loop);
        bool anticlockwise = vd_polygon_area(profile->flat + start, profile->loops.loop_ends[loop] - start) > 0;
        if (anticlockwise != (loop == 0)) reverse_loop(profile, loop);
    }
    profile->centre = profile->points[0];
    double length = 0;
    for (uint32_t i = 0; profile->count > 1 && i < profile->loops.loop_ends[0]; i++) {
        vd_vec3 from = profile->points[i];
        vd_vec3 to = profile->points[vd_profile_next(profile, 0, i)];
        length += vd_distance(from, to);
        profile->centre = vd_lerp(profile->centre, vd_lerp(from, to, 0.5), vd_distance(from, to) / length);
    }
}

vdes_status vd_profile_make(vd_unit_job *job, const vdes_section *section, double least_radius, vd_profile *profile) {
    double count = 0;
    for (uint32_t i = 0; i < section->edge_count; i++)
        count += divide_edge(job, &section->edges[i], least_radius).facets;
    VD_TRY(vd_unit_check_size(job, count));
    uint32_t *loop_ends = VD_ARENA_NEW(&job->arena, uint32_t, section->edge_count);
    *profile = (vd_profile){.section = section,
                            .place = vd_transform_load(section->pose),
                            .size = section_size(section),
                            .loops = {NULL, loop_ends, 0},
                            .flat = VD_ARENA_NEW(&job->arena, vd_vec2, (size_t)count),
                            .points = VD_ARENA_NEW(&job->arena, vd_vec3, (size_t)count),
                            .edges = VD_ARENA_NEW(&job->arena, uint32_t, (size_t)count)};
    if (!loop_ends || !profile->flat || !profile->points || !profile->edges) return vd_fail_memory(job->error);
    profile->normal = vd_mat3_apply(&profile->place.rotation, vd_axis(2));
    if (vd_section_is_point(section)) {
        add_edge_points(profile, 0, (division){1, 0, 0});
    } else {
        VD_TRY(trace_loops(job, profile, least_radius, loop_ends));
        VD_TRY(check_loops(job, profile));
    }
    place_points(profile);
    return VDES_OK;
}

vdes_status vd_section_check(vdes_context *context, const vdes_section *section, vdes_error *error) {
    vdes_path_leg leg = {.struct_size = sizeof leg};
    vdes_feature_unit unit = {.struct_size = sizeof unit,
                              .kind = VDES_FEATURE_UNIT_SWEEP,
                              .section_count = 1,
                              .leg_count = 1,
                              .sections = section,
                              .legs = &leg};
    vd_unit_job job;
    vd_profile profile;
    vdes_status status = vd_unit_job_start(&job, context, &unit, NULL, error);
    if (status == VDES_OK) status = vd_profile_make(&job, job.unit.sections, 0, &profile);
    vd_arena_free(&job.arena);
    return status;
}

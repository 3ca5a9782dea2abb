/* Blends: a smooth curve through each column of matched points, sampled finely enough for its bend and twist. */
#include <string.h>

#include "solid/units/matching.h"
#include "solid/units/skin.h"
#include "solid/units/spline.h"

/* Between two sections. A blend's bend is slight beside a circle's, so this is reached only by extreme faceting. */
static const double MOST_RINGS = 256;

typedef struct blend {
    vd_unit_job *job;
    uint32_t section_count;
    vd_profile *profiles;
    double *knots;
    vd_vec3 *normals;
    uint32_t naming;     /* The section whose edges name the faces. */
    uint32_t per_circle; /* Facets. */
    bool all_round;      /* Each section is a circle or a point. */
    vd_loops loops;      /* Of the columns. */
    uint32_t width;      /* The number of columns. */
    vd_vec3 *columns;    /* Their points at each section in turn. */
    uint32_t *edges;     /* Of the naming section, after each column. */
    vd_skin skin;
} blend;

static vdes_status fail_pair(const blend *b, uint32_t second, const char *problem) {
    return vd_fail(b->job->error, VDES_ERROR_GEOMETRY, "%s and %s %s", b->profiles[second - 1].section->name,
                   b->profiles[second].section->name, problem);
}

/* Edges without names of their own are numbered from `e1`. */
static bool names_its_edges(const vdes_section *section) {
    return strcmp(section->edges[0].name, "e1") != 0 && strcmp(section->edges[0].name, "e1_fillet") != 0;
}

static bool names_better(const vdes_section *section, const vdes_section *earlier) {
    if (section->edge_count != earlier->edge_count) return section->edge_count > earlier->edge_count;
    return !vd_section_is_point(section) && names_its_edges(section) && !names_its_edges(earlier);
}

static vdes_status make_profiles(blend *b) {
    const vdes_section *sections = b->job->unit.sections;
    double radius = 0;
    for (uint32_t k = 0; k < b->section_count; k++)
        for (uint32_t i = 0; i < sections[k].edge_count; i++)
            radius = vd_max(radius, vd_edge_radius(&sections[k].edges[i]));
    double size = 0;
    b->all_round = true;
    for (uint32_t k = 0; k < b->section_count; k++) {
        VD_TRY(vd_profile_make(b->job, &sections[k], radius, &b->profiles[k]));
        const vd_profile *profile = &b->profiles[k];
        if (profile->count == 1 && k > 0 && k + 1 < b->section_count)
            return vd_fail(b->job->error, VDES_ERROR_GEOMETRY, "%s is a point, which can only start or end a blend",
                           sections[k].name);
        if (b->profiles[b->naming].count == 1 || names_better(&sections[k], &sections[b->naming])) b->naming = k;
        b->all_round = b->all_round && (profile->count == 1 || vd_section_is_circle(&sections[k]));
        size = vd_max(size, profile->size);
        if (k == 0) continue;
        if (profile->count == 1 && profile[-1].count == 1) return fail_pair(b, k, "are both points");
        if (vd_max(profile->loops.loop_count, 1) != vd_max(profile[-1].loops.loop_count, 1))
            return fail_pair(b, k, "differ in their number of holes");
        b->knots[k] = b->knots[k - 1] + vd_distance(profile[-1].centre, profile->centre);
        size = vd_max(size, b->knots[k] - b->knots[k - 1]);
    }
    b->per_circle = vd_unit_circle_facets(&b->job->unit, size);
    return VDES_OK;
}

/* Turns each section to face the next. */
static vdes_status face_forwards(blend *b) {
    for (uint32_t k = 0; k < b->section_count; k++) {
        vd_profile *profile = &b->profiles[k];
        if (profile->count == 1) continue;
        double behind = k > 0 ? vd_dot(profile->normal, vd_sub(profile->centre, profile[-1].centre)) : 0;
        double ahead =
            k + 1 < b->section_count ? vd_dot(profile->normal, vd_sub(profile[1].centre, profile->centre)) : 0;
        double tolerance = VD_UNIT_PRECISION * (profile->size + b->knots[b->section_count - 1]);
        if (k > 0 && fabs(behind) <= tolerance)
            return fail_pair(b, k, "are level with each other, so there is no space between them");
        if (k + 1 < b->section_count && fabs(ahead) <= tolerance)
            return fail_pair(b, k + 1, "are level with each other, so there is no space between them");
        if (behind * ahead < 0)
            return vd_fail(b->job->error, VDES_ERROR_GEOMETRY, "the blend turns back at %s; list the sections in order",
                           profile->section->name);
        if (behind + ahead < 0) vd_profile_reverse(profile);
        b->normals[k] = profile->normal;
    }
    return VDES_OK;
}

static vd_spline column_curve(const blend *b, const vd_vec3 *first, uint32_t stride) {
    return (vd_spline){first, stride, b->knots, b->section_count, b->normals};
}

static double angle_between(vd_vec3 a, vd_vec3 b) {
    return atan2(vd_length(vd_cross(a, b)), vd_dot(a, b));
}

/* The steps from one section to the next that the strip between two columns needs for its twist. Where it is warped at
 * all they are even, as its quadrilaterals then gain as much volume by one diagonal as they lose by the other. */
static uint32_t twist_steps(const blend *b, const vd_vec3 *from, uint32_t stride, uint32_t column, uint32_t next) {
    vd_vec3 along = vd_normalize(vd_sub(from[stride + column], from[column]));
    vd_vec3 start = vd_reject(vd_sub(from[next], from[column]), along);
    double twist = angle_between(start, vd_reject(vd_sub(from[stride + next], from[stride + column]), along));
    if (b->all_round || twist < VD_UNIT_PRECISION) return 1;
    return 2 * (uint32_t)vd_min(vd_unit_turn_facets(b->per_circle, twist / 2), MOST_RINGS / 2);
}

/* A wide strip that twists is cut lengthwise too, or its facets would pleat like a paper lantern. */
static uint32_t count_strips(const blend *b, const vd_matching *matching, uint32_t column) {
    uint32_t stride = matching->column_count;
    uint32_t next = (column + 1) % stride;
    double strips = 1;
    for (uint32_t k = 0; k + 1 < b->section_count; k++) {
        const vd_vec3 *from = matching->points + (size_t)k * stride;
        double width =
            vd_max(vd_distance(from[column], from[next]), vd_distance(from[stride + column], from[stride + next]));
        double share = vd_min(width / (b->knots[k + 1] - b->knots[k]), 1);
        strips = vd_max(strips, ceil(share * twist_steps(b, from, stride, column, next) - 1e-6));
    }
    return (uint32_t)strips;
}

static vdes_status make_columns(blend *b) {
    vd_arena *arena = &b->job->arena;
    uint32_t loop_count = b->profiles[b->naming].loops.loop_count;
    vd_matching *matchings = VD_ARENA_NEW(arena, vd_matching, loop_count);
    uint32_t *loop_ends = VD_ARENA_NEW(arena, uint32_t, loop_count);
    if (!matchings || !loop_ends) return vd_fail_memory(b->job->error);
    for (uint32_t loop = 0; loop < loop_count; loop++) {
        VD_TRY(vd_match_loops(b->job, b->profiles, loop, b->naming, &matchings[loop]));
        for (uint32_t i = 0; i < matchings[loop].column_count; i++) b->width += count_strips(b, &matchings[loop], i);
        VD_TRY(vd_unit_check_size(b->job, (double)b->width * b->section_count));
        loop_ends[loop] = b->width;
    }
    b->loops = (vd_loops){NULL, loop_ends, loop_count};
    b->columns = VD_ARENA_NEW(arena, vd_vec3, (size_t)b->width * b->section_count);
    b->edges = VD_ARENA_NEW(arena, uint32_t, b->width);
    if (!b->columns || !b->edges) return vd_fail_memory(b->job->error);
    uint32_t column = 0;
    for (const vd_matching *m = matchings; m < matchings + loop_count; m++) {
        for (uint32_t i = 0; i < m->column_count; i++) {
            uint32_t strips = count_strips(b, m, i);
            for (uint32_t strip = 0; strip < strips; strip++, column++) {
                b->edges[column] = m->edges[i];
                for (uint32_t k = 0; k < b->section_count; k++) {
                    const vd_vec3 *row = m->points + (size_t)k * m->column_count;
                    b->columns[k * b->width + column] =
                        vd_lerp(row[i], row[(i + 1) % m->column_count], (double)strip / strips);
                }
            }
        }
    }
    return VDES_OK;
}

static uint32_t next_column(const blend *b, uint32_t column) {
    uint32_t loop = 0;
    while (b->loops.loop_ends[loop] <= column) loop++;
    return column + 1 < b->loops.loop_ends[loop] ? column + 1 : vd_loops_start(&b->loops, loop);
}

/* The rings of vertices after section `span`, up to and with the next. */
static vdes_status count_rings(const blend *b, uint32_t span, uint32_t *count) {
    const vd_vec3 *from = b->columns + (size_t)span * b->width;
    double rings = 1;
    for (uint32_t column = 0; column < b->width; column++) {
        vd_vec3 step = vd_sub(from[b->width + column], from[column]);
        for (const vd_profile *end = &b->profiles[span]; end <= &b->profiles[span + 1]; end++)
            if (end->count > 1 && vd_dot(step, end->normal) < -VD_UNIT_PRECISION * end->size)
                return fail_pair(b, span + 1, "cut through each other");
        vd_spline curve = column_curve(b, b->columns + column, b->width);
        rings = vd_max(rings, vd_unit_bend_facets(&b->job->unit, vd_length(step), vd_spline_bend(&curve, span)));
        rings = vd_max(rings, twist_steps(b, from, b->width, column, next_column(b, column)));
    }
    *count = (uint32_t)vd_min(rings, MOST_RINGS);
    return VDES_OK;
}

/* Fails where the outline, seen along the blend, crosses itself on the way between two sections. */
static vdes_status check_ring(const blend *b, const vd_vec3 *ring, uint32_t span, vd_vec2 *flat) {
    vd_vec3 normal = vd_normalize(vd_polygon_normal(ring, &b->loops));
    vd_vec3 across = vd_perpendicular(normal);
    vd_vec3 up = vd_cross(normal, across);
    for (uint32_t i = 0; i < b->width; i++) flat[i] = (vd_vec2){vd_dot(ring[i], across), vd_dot(ring[i], up)};
    uint32_t crossing[2];
    if (!vd_polygon_find_crossing(b->job->arena.context, flat, &b->loops, crossing))
        return vd_fail_memory(b->job->error);
    if (crossing[0] == VDES_NO_INDEX) return VDES_OK;
    return fail_pair(b, span + 1,
                     "are so unlike that the blend between them crosses itself; add a section between them");
}

static vdes_status place_rings(blend *b, uint32_t *ring_count) {
    vd_arena *arena = &b->job->arena;
    uint32_t *counts = VD_ARENA_NEW(arena, uint32_t, b->section_count);
    vd_vec2 *flat = VD_ARENA_NEW(arena, vd_vec2, b->width);
    if (!counts || !flat) return vd_fail_memory(b->job->error);
    *ring_count = 1;
    for (uint32_t span = 0; span + 1 < b->section_count; *ring_count += counts[span++])
        VD_TRY(count_rings(b, span, &counts[span]));
    VD_TRY(vd_unit_check_size(b->job, (double)*ring_count * b->width));
    vd_vec3 *rings = VD_ARENA_NEW(arena, vd_vec3, (size_t)*ring_count * b->width);
    if (!rings) return vd_fail_memory(b->job->error);
    vd_vec3 *ring = rings;
    for (uint32_t span = 0; span + 1 < b->section_count; span++) {
        if (!vd_monitor_poll(&b->job->monitor)) return vd_fail_cancelled(b->job->error);
        for (uint32_t step = span > 0; step <= counts[span]; step++, ring += b->width) {
            for (uint32_t column = 0; column < b->width; column++) {
                vd_spline curve = column_curve(b, b->columns + column, b->width);
                ring[column] = vd_spline_at(&curve, span, (double)step / counts[span]);
            }
            if (step > 0 && step < counts[span]) VD_TRY(check_ring(b, ring, span, flat));
        }
    }
    vd_skin_set_vertices(&b->skin, rings, *ring_count * b->width);
    return VDES_OK;
}

/* An arc may be joined to one that shares its axis, or to a point on that axis. */
static vdes_face propose_surface(const blend *b, uint32_t edge) {
    const vd_profile *named = &b->profiles[b->naming];
    const vdes_section_edge *arc = &named->section->edges[edge];
    if (arc->kind == VDES_SECTION_LINE) return (vdes_face){0};
    uint32_t column = 0;
    while (column + 1 < b->width && b->edges[column] != edge) column++;
    vd_vec3 centre = vd_section_point(&named->place, arc->centre);
    vd_vec3 spoke = vd_perpendicular(named->normal);
    vd_vec3 ends[2];
    for (uint32_t i = 0; i < 2; i++) {
        vd_vec3 offset = vd_sub(b->columns[i * (b->section_count - 1) * b->width + column], centre);
        ends[i] = vd_add_scaled(vd_add_scaled(centre, named->normal, vd_dot(offset, named->normal)), spoke,
                                vd_length(vd_reject(offset, named->normal)));
    }
    return vd_surface_of_turned_line(ends[0], ends[1], centre, named->normal);
}

static vdes_status add_polygons(blend *b, uint32_t ring_count) {
    uint32_t total = ring_count * b->width;
    uint32_t *indices = VD_ARENA_NEW(&b->job->arena, uint32_t, total);
    if (!indices) return vd_fail_memory(b->job->error);
    const vd_vec3 *vertices = b->skin.vertices;
    for (uint32_t i = 0; i < total; i++) {
        bool stays = i >= b->width && vd_distance(vertices[i], vertices[i - b->width]) <= b->skin.tolerance;
        indices[i] = stays ? indices[i - b->width] : i;
    }
    for (uint32_t i = 0; i < b->width; i++) {
        if (b->profiles[0].count == 1) indices[i] = 0;
        if (b->profiles[b->section_count - 1].count == 1) indices[total - 1 - i] = total - 1;
    }
    const vdes_section *named = b->profiles[b->naming].section;
    for (uint32_t edge = 0; edge < named->edge_count; edge++)
        vd_skin_add_face(&b->skin, propose_surface(b, edge), named->edges[edge].name);
    for (uint32_t column = 0; column < b->width; column++) {
        uint32_t next = next_column(b, column);
        for (uint32_t ring = 1; ring < ring_count; ring++) {
            const uint32_t *to = indices + (size_t)ring * b->width;
            const uint32_t *from = to - b->width;
            uint32_t quad[4] = {from[column], from[next], to[next], to[column]};
            bool second_is_shorter = vd_distance(vertices[quad[1]], vertices[quad[3]]) <
                                     vd_distance(vertices[quad[0]], vertices[quad[2]]) - b->skin.tolerance;
            vd_skin_add_quad(&b->skin, quad, b->all_round ? second_is_shorter : (ring + column) % 2, b->edges[column]);
        }
    }
    vd_loops cap = {indices, b->loops.loop_ends, b->loops.loop_count};
    vd_skin_add_cap(&b->skin, &cap, true, b->job->unit.start_name);
    cap.corners += total - b->width;
    vd_skin_add_cap(&b->skin, &cap, false, b->job->unit.end_name);
    return vd_skin_settle(&b->skin);
}

static vdes_status build(blend *b, vdes_operand **operand) {
    uint32_t ring_count;
    VD_TRY(make_profiles(b));
    VD_TRY(face_forwards(b));
    VD_TRY(make_columns(b));
    VD_TRY(place_rings(b, &ring_count));
    VD_TRY(add_polygons(b, ring_count));
    bool is_cone = b->all_round && b->skin.faces.items[0].surface != VDES_SURFACE_OTHER;
    return vd_skin_finish(&b->skin, !is_cone, operand);
}

vdes_status vd_unit_blend(vd_unit_job *job, vdes_operand **operand) {
    blend b = {.job = job,
               .section_count = job->unit.section_count,
               .profiles = VD_ARENA_NEW(&job->arena, vd_profile, job->unit.section_count),
               .knots = VD_ARENA_NEW(&job->arena, double, job->unit.section_count),
               .normals = VD_ARENA_NEW(&job->arena, vd_vec3, job->unit.section_count),
               .skin = {.job = job}};
    if (!b.profiles || !b.knots || !b.normals) return vd_fail_memory(job->error);
    vdes_status status = build(&b, operand);
    vd_skin_free(&b.skin);
    return status;
}

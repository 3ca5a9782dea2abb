/* Finding where a sweep runs through itself. Stretches that merely touch or graze are left to the booleans. */
#include "base/number.h"
#include "geom/predicates.h"
#include "solid/units/route.h"

enum {
    SLABS_PER_GROUP = 32
};

/* Each turn of a helix is the last one shifted by the pitch, so in radius and height they are two plane figures. */
static vdes_status check_turns(vd_unit_job *job, const vd_profile *profile, const vd_leg *leg) {
    const vd_screw *screw = &leg->screw;
    uint32_t count = profile->loops.loop_ends[0];
    vd_vec2 *figures = VD_ARENA_NEW(&job->arena, vd_vec2, (size_t)2 * count);
    if (!figures) return vd_fail_memory(job->error);
    double rise = vd_dot(screw->shift, screw->axis) / screw->angle;
    double pitch = 2 * VD_PI * fabs(rise);
    vd_vec3 middle = vd_reject(vd_sub(vd_transform_apply(&leg->motion, profile->centre), screw->centre), screw->axis);
    for (uint32_t i = 0; i < count; i++) {
        vd_vec3 offset = vd_sub(vd_transform_apply(&leg->motion, profile->points[i]), screw->centre);
        if (vd_dot(offset, middle) <= 0)
            return VDES_OK; /* The section lies round the axis, and has no turns to meet. */
        double angle = atan2(vd_dot(vd_cross(middle, offset), screw->axis), vd_dot(middle, offset));
        figures[i] = (vd_vec2){vd_length(vd_reject(offset, screw->axis)), vd_dot(offset, screw->axis) - rise * angle};
        figures[count + i] = (vd_vec2){figures[i].x, figures[i].y + pitch * (1 + 1e-6)};
    }
    uint32_t edges[2];
    if (!vd_polygon_find_crossing(job->arena.context, figures, &(vd_loops){NULL, (uint32_t[]){count, 2 * count}, 2},
                                  edges))
        return vd_fail_memory(job->error);
    if (edges[0] >= count || edges[1] < count) return VDES_OK;
    return vd_fail(job->error, VDES_ERROR_GEOMETRY, "the sweep crosses itself: %s is taller than the pitch of %s",
                   profile->section->name, vd_number_short(pitch).text);
}

static bool pierces(const vd_vec3 line[2], vd_vec3 a, vd_vec3 b, vd_vec3 c) {
    if (vd_orient3d(a, b, c, line[0]) == vd_orient3d(a, b, c, line[1])) return false;
    int first = vd_orient3d(line[0], line[1], a, b);
    int second = vd_orient3d(line[0], line[1], b, c);
    int third = vd_orient3d(line[0], line[1], c, a);
    return first * second >= 0 && second * third >= 0 && third * first >= 0;
}

/* A slab is the stretch between two stations. The probe is a point well inside the section; where its track passes
 * through the wall of another slab, the sweep is inside itself. */
typedef struct search {
    const vd_profile *profile;
    const vd_vec3 *rings;
    uint32_t slab_count;
    bool closed;
    vd_vec3 *track;
    vd_box *slabs;
    vd_box *groups;
} search;

static bool pierces_slab(const search *s, const vd_vec3 line[2], uint32_t slab) {
    const vd_profile *profile = s->profile;
    const vd_vec3 *from = s->rings + (size_t)slab * profile->count;
    const vd_vec3 *to = from + profile->count;
    for (uint32_t loop = 0; loop < profile->loops.loop_count; loop++) {
        for (uint32_t i = vd_loops_start(&profile->loops, loop); i < profile->loops.loop_ends[loop]; i++) {
            uint32_t next = vd_profile_next(profile, loop, i);
            if (pierces(line, from[i], from[next], to[next]) || pierces(line, from[i], to[next], to[i])) return true;
        }
    }
    return false;
}

static uint32_t find_pierced(const search *s, uint32_t own) {
    const vd_vec3 *line = s->track + own;
    vd_box box = vd_box_include((vd_box){line[0], line[0]}, line[1]);
    for (uint32_t first = 0; first < s->slab_count; first += SLABS_PER_GROUP) {
        if (!vd_box_overlaps(box, s->groups[first / SLABS_PER_GROUP])) continue;
        for (uint32_t slab = first; slab < s->slab_count && slab < first + SLABS_PER_GROUP; slab++) {
            uint32_t apart = slab > own ? slab - own : own - slab;
            if (apart <= 1 || (s->closed && apart == s->slab_count - 1)) continue;
            if (vd_box_overlaps(box, s->slabs[slab]) && pierces_slab(s, line, slab)) return slab;
        }
    }
    return VDES_NO_INDEX;
}

/* The corners of the section's largest triangle, whose middle is the probe. */
static bool choose_probe(vdes_context *context, const vd_profile *profile, uint32_t corners[3]) {
    vd_index_array triangles = {0};
    bool done = vd_polygon_triangulate_3d(context, profile->points, &profile->loops, profile->normal, &triangles);
    double largest = 0;
    for (size_t i = 0; i < triangles.count; i += 3) {
        const uint32_t *t = triangles.items + i;
        double area =
            vd_length(vd_triangle_normal(profile->points[t[0]], profile->points[t[1]], profile->points[t[2]]));
        for (int k = 0; k < 3 && area > largest; k++) corners[k] = t[k];
        largest = vd_max(largest, area);
    }
    vd_array_free(context, &triangles);
    return done;
}

static vdes_status prepare_search(vd_unit_job *job, search *s) {
    uint32_t count = s->profile->count;
    uint32_t probe[3] = {0, 0, 0};
    s->track = VD_ARENA_NEW(&job->arena, vd_vec3, s->slab_count + 1);
    s->slabs = VD_ARENA_NEW(&job->arena, vd_box, s->slab_count);
    s->groups = VD_ARENA_NEW(&job->arena, vd_box, s->slab_count / SLABS_PER_GROUP + 1);
    if (!s->track || !s->slabs || !s->groups || !choose_probe(job->arena.context, s->profile, probe))
        return vd_fail_memory(job->error);
    for (uint32_t slab = 0; slab <= s->slab_count; slab++) {
        const vd_vec3 *ring = s->rings + (size_t)slab * count;
        s->track[slab] = vd_scale(vd_add(vd_add(ring[probe[0]], ring[probe[1]]), ring[probe[2]]), 1.0 / 3);
        if (slab == s->slab_count) break;
        vd_box box = vd_box_empty();
        for (uint32_t i = 0; i < 2 * count; i++) box = vd_box_include(box, ring[i]);
        vd_box *group = &s->groups[slab / SLABS_PER_GROUP];
        *group = slab % SLABS_PER_GROUP ? vd_box_union(*group, box) : box;
        s->slabs[slab] = box;
    }
    return VDES_OK;
}

vdes_status vd_route_check_crossing(vd_unit_job *job, const vd_profile *profile, const vd_route *route,
                                    const vd_vec3 *rings) {
    for (uint32_t i = 0; i < route->leg_count; i++) {
        const vd_screw *screw = &route->legs[i].screw;
        if (fabs(screw->angle) <= 2 * VD_PI * (1 + VD_UNIT_PRECISION)) continue;
        if (vd_length(screw->shift) == 0)
            return vd_fail(job->error, VDES_ERROR_GEOMETRY, "the section goes round more than once");
        VD_TRY(check_turns(job, profile, &route->legs[i]));
    }
    if (route->leg_count == 1) return VDES_OK;
    search s = {
        .profile = profile, .rings = rings, .slab_count = route->station_count - 1, .closed = route->closure != NULL};
    VD_TRY(prepare_search(job, &s));
    for (uint32_t slab = 0; slab < s.slab_count; slab++) {
        if (slab % SLABS_PER_GROUP == 0 && !vd_monitor_poll(&job->monitor)) return vd_fail_cancelled(job->error);
        uint32_t other = find_pierced(&s, slab);
        if (other == VDES_NO_INDEX) continue;
        return vd_fail(
            job->error, VDES_ERROR_GEOMETRY, "the sweep crosses itself: leg %u of the path runs through leg %u",
            route->legs[route->stations[slab + 1].leg].number, route->legs[route->stations[other + 1].leg].number);
    }
    return VDES_OK;
}

/* Sweeps, and revolves, which are sweeps along one arc. */
#include "solid/units/route.h"
#include "solid/units/skin.h"

typedef struct sweep {
    vd_unit_job *job;
    vd_profile profile;
    vd_route route;
    vd_vec3 *rings;    /* The profile's points at each station. */
    uint32_t *indices; /* The vertex that each of them is: a point that stays where it is keeps its vertex. */
    vd_skin skin;      /* Its first faces are those of each leg in turn, one for each edge. */
} sweep;

/* A point of the section that moves backwards turns the sweep inside out there. */
static bool folds_on_turn(const sweep *s, const vd_leg *leg) {
    vd_vec3 normal = vd_mat3_apply(&leg->motion.rotation, s->profile.normal);
    for (uint32_t i = 0; i < s->profile.count; i++) {
        vd_vec3 velocity = vd_screw_velocity(&leg->screw, vd_transform_apply(&leg->motion, s->profile.points[i]));
        if (vd_dot(velocity, normal) < -s->route.tolerance * fabs(leg->screw.angle)) return true;
    }
    return false;
}

static vdes_status check_turns(const sweep *s) {
    for (uint32_t i = 0; i < s->route.leg_count; i++) {
        const vd_leg *leg = &s->route.legs[i];
        if (leg->screw.angle == 0 || !folds_on_turn(s, leg)) continue;
        if (s->route.leg_count == 1)
            return vd_fail(s->job->error, VDES_ERROR_GEOMETRY, "%s lies on both sides of the axis",
                           s->profile.section->name);
        return vd_fail(s->job->error, VDES_ERROR_GEOMETRY,
                       "the sweep crosses itself: the bend from %s is too tight for %s",
                       vd_point_short(leg->start).text, s->profile.section->name);
    }
    return VDES_OK;
}

static vdes_status place_rings(sweep *s) {
    uint32_t count = s->profile.count;
    uint32_t total = count * s->route.station_count;
    s->rings = VD_ARENA_NEW(&s->job->arena, vd_vec3, total);
    s->indices = VD_ARENA_NEW(&s->job->arena, uint32_t, total);
    if (!s->rings || !s->indices) return vd_fail_memory(s->job->error);
    for (uint32_t i = 0; i < total; i++) {
        const vd_station *station = &s->route.stations[i / count];
        const vd_leg *leg = &s->route.legs[station->leg];
        s->rings[i] = vd_station_apply(station, s->profile.points[i % count]);
        s->indices[i] = i;
        if (i < count) continue;
        vd_vec3 step = vd_sub(s->rings[i], s->rings[i - count]);
        vd_vec3 forwards = vd_normalize(vd_screw_velocity(&leg->screw, vd_lerp(s->rings[i], s->rings[i - count], 0.5)));
        if (vd_length(step) <= s->route.tolerance) {
            s->indices[i] = s->indices[i - count];
        } else if (s->route.leg_count > 1 && vd_dot(step, forwards) < -s->route.tolerance) {
            return vd_fail(s->job->error, VDES_ERROR_GEOMETRY,
                           "the sweep crosses itself: the leg from %s to %s is too short for %s to turn its corners",
                           vd_point_short(leg->start).text, vd_point_short(leg->end).text, s->profile.section->name);
        }
    }
    for (uint32_t i = 0; s->route.closure && i < count; i++) {
        uint32_t last = s->indices[total - count + i];
        for (uint32_t k = last; k < total; k += count) s->indices[k] = s->route.closure[i];
    }
    return VDES_OK;
}

static vdes_face propose_surface(const sweep *s, const vd_leg *leg, const vdes_section_edge *edge) {
    const vd_screw *screw = &leg->screw;
    const vd_transform *place = &s->profile.place;
    if (edge->kind == VDES_SECTION_LINE) {
        if (screw->angle == 0) return (vdes_face){0};
        return vd_surface_of_turned_line(vd_transform_apply(&leg->motion, vd_section_point(place, edge->start)),
                                         vd_transform_apply(&leg->motion, vd_section_point(place, edge->end)),
                                         screw->centre, screw->axis);
    }
    vd_vec3 centre = vd_transform_apply(&leg->motion, vd_section_point(place, edge->centre));
    if (screw->angle == 0)
        return vd_surface_about(VDES_SURFACE_CYLINDER, centre, leg->start_direction, vd_edge_radius(edge));
    vd_vec3 spoke = vd_reject(vd_sub(centre, screw->centre), screw->axis);
    if (vd_length(spoke) <= s->route.tolerance)
        return vd_surface_about(VDES_SURFACE_SPHERE, vd_sub(centre, spoke), screw->axis, vd_edge_radius(edge));
    vdes_face torus = vd_surface_about(VDES_SURFACE_TORUS, vd_sub(centre, spoke), screw->axis, vd_length(spoke));
    torus.tube_radius = vd_edge_radius(edge);
    return torus;
}

static void add_walls(sweep *s) {
    const vd_profile *profile = &s->profile;
    const vdes_section *section = profile->section;
    for (uint32_t leg = 0; leg < s->route.leg_count; leg++)
        for (uint32_t i = 0; i < section->edge_count; i++)
            vd_skin_add_face(&s->skin, propose_surface(s, &s->route.legs[leg], &section->edges[i]),
                             section->edges[i].name);
    for (uint32_t station = 1; station < s->route.station_count; station++) {
        const uint32_t *to = s->indices + (size_t)station * profile->count;
        const uint32_t *from = to - profile->count;
        uint32_t first_face = s->route.stations[station].leg * section->edge_count;
        for (uint32_t loop = 0; loop < profile->loops.loop_count; loop++) {
            for (uint32_t i = vd_loops_start(&profile->loops, loop); i < profile->loops.loop_ends[loop]; i++) {
                uint32_t next = vd_profile_next(profile, loop, i);
                /* On a helix one diagonal gains the volume that the other loses, so they take turns. */
                vd_skin_add_quad(&s->skin, (uint32_t[]){from[i], from[next], to[next], to[i]}, station % 2,
                                 first_face + profile->edges[i]);
            }
        }
    }
}

/* Joins the faces of one edge where they go on in one surface, and names by their legs those that stay apart.
 * `joined` gets the face that each becomes. */
static bool join_edge_faces(sweep *s, uint32_t edge, uint32_t *joined) {
    uint32_t stride = s->profile.section->edge_count;
    uint32_t end = stride * s->route.leg_count;
    vdes_face *faces = s->skin.faces.items;
    uint32_t first = VDES_NO_INDEX;
    uint32_t latest = VDES_NO_INDEX;
    for (uint32_t face = edge; face < end; face += stride) {
        if (!faces[face].name) continue;
        if (first == VDES_NO_INDEX) first = latest = face;
        if (!vd_skin_same_surface(&s->skin, latest, face)) latest = face;
        joined[face] = latest;
    }
    for (uint32_t face = edge; face < end; face += stride) {
        if (!faces[face].name) continue;
        if (joined[face] != face) faces[face].name = NULL;
        if (joined[face] != face || first == latest) continue;
        faces[face].name = vd_unit_name(s->job, "%s.leg%u", faces[face].name, s->route.legs[face / stride].number);
        if (!faces[face].name) return false;
    }
    return true;
}

static vdes_status join_faces(sweep *s) {
    uint32_t *joined = VD_ARENA_NEW(&s->job->arena, uint32_t, s->skin.faces.count);
    if (!joined) return vd_fail_memory(s->job->error);
    for (uint32_t face = 0; face < s->skin.faces.count; face++) joined[face] = face;
    for (uint32_t edge = 0; edge < s->profile.section->edge_count; edge++)
        if (!join_edge_faces(s, edge, joined)) return vd_fail_memory(s->job->error);
    for (size_t i = 0; i < s->skin.polygons.count; i++)
        s->skin.polygons.items[i].face = joined[s->skin.polygons.items[i].face];
    return VDES_OK;
}

/* A prism or a revolve cannot. */
static bool may_meet_itself(const sweep *s) {
    const vd_screw *screw = &s->route.legs->screw;
    return s->route.leg_count > 1 || (screw->angle != 0 && vd_length(screw->shift) > 0);
}

/* Draws a ring towards the axis, onto the facets that pass it at `share` of their width. */
static void pull_onto_facets(const sweep *s, vd_vec3 *ring, double share) {
    const vd_screw *turn = &s->route.legs->screw;
    double half_facet = VD_PI / s->job->unit.facets;
    double shortfall = 1 - cos(half_facet) / cos((2 * share - 1) * half_facet);
    for (uint32_t i = 0; i < s->profile.count; i++)
        ring[i] = vd_add_scaled(ring[i], vd_reject(vd_sub(ring[i], turn->centre), turn->axis), -shortfall);
}

static void trim_sector(const sweep *s) {
    double end = *s->job->lag + s->job->unit.facets * fabs(s->route.legs->screw.angle) / (2 * VD_PI);
    pull_onto_facets(s, s->rings, *s->job->lag);
    pull_onto_facets(s, s->rings + (size_t)(s->route.station_count - 1) * s->profile.count, end - floor(end));
}

static vdes_status build(sweep *s, vd_vec3 start, vdes_operand **operand) {
    vd_unit_job *job = s->job;
    VD_TRY(vd_route_plan(job, &s->profile, start, &s->route));
    VD_TRY(check_turns(s));
    VD_TRY(place_rings(s));
    VD_TRY(vd_route_check_crossing(job, &s->profile, &s->route, s->rings));
    uint32_t total = s->profile.count * s->route.station_count;
    vd_skin_set_vertices(&s->skin, s->rings, total);
    add_walls(s);
    if (!s->route.closure) {
        vd_loops cap = {s->indices, s->profile.loops.loop_ends, s->profile.loops.loop_count};
        vd_skin_add_cap(&s->skin, &cap, true, job->unit.start_name);
        cap.corners += total - s->profile.count;
        vd_skin_add_cap(&s->skin, &cap, false, job->unit.end_name);
    }
    VD_TRY(vd_skin_settle(&s->skin));
    VD_TRY(join_faces(s));
    if (job->lag) trim_sector(s);
    return vd_skin_finish(&s->skin, may_meet_itself(s), operand);
}

static vdes_status start_sweep(vd_unit_job *job, sweep *s) {
    *s = (sweep){.job = job, .skin = {.job = job}};
    if (vd_section_is_point(job->unit.sections))
        return vd_fail(job->error, VDES_ERROR_GEOMETRY, "%s is a point, which only a blend can use",
                       job->unit.sections->name);
    return vd_profile_make(job, job->unit.sections, 0, &s->profile);
}

vdes_status vd_unit_sweep(vd_unit_job *job, vdes_operand **operand) {
    sweep s;
    VD_TRY(start_sweep(job, &s));
    /* One leg moves the section alike wherever it starts. */
    vd_vec3 start = job->unit.leg_count == 1 ? s.profile.centre : vd_vec_load(job->unit.path_start);
    vdes_status status = build(&s, start, operand);
    vd_skin_free(&s.skin);
    return status;
}

vdes_status vd_unit_revolve(vd_unit_job *job, vdes_operand **operand) {
    const vdes_path_leg *turn = job->unit.legs;
    if (job->unit.leg_count != 1 || vd_length(vd_vec_load(turn->shift)) > 0)
        return vd_fail(job->error, VDES_ERROR_ARGUMENT, "a revolve takes one leg, which turns and does not shift");
    if (turn->angle == 0) return vd_fail(job->error, VDES_ERROR_GEOMETRY, "the angle is zero");
    sweep s;
    VD_TRY(start_sweep(job, &s));

    /* The path is that of the point which leaves the section's plane fastest. */
    vd_vec3 axis = vd_normalize(vd_vec_load(turn->axis));
    vd_vec3 start = s.profile.points[0];
    double fastest = 0;
    for (uint32_t i = 0; i < s.profile.count; i++) {
        vd_vec3 velocity = vd_cross(axis, vd_sub(s.profile.points[i], vd_vec_load(turn->centre)));
        double speed = fabs(vd_dot(velocity, s.profile.normal));
        if (speed > fastest) start = s.profile.points[i];
        fastest = vd_max(fastest, speed);
    }
    if (fastest <= 1e-4 * s.profile.size)
        return vd_fail(job->error, VDES_ERROR_GEOMETRY,
                       "the axis is at right angles to %s; it should lie in the section's plane",
                       s.profile.section->name);
    vdes_status status = build(&s, start, operand);
    vd_skin_free(&s.skin);
    return status;
}

#include "solid/units/route.h"

/* The sine of the flattest angle between a section and its path, and of the sharpest corner. */
static const double LEAST_SINE = 1e-4;

static vd_transform compose(const vd_transform *second, const vd_transform *first) {
    return (vd_transform){vd_mat3_multiply(&second->rotation, &first->rotation),
                          vd_transform_apply(second, first->shift)};
}

/* By Rodrigues' formula, which unlike a quaternion is exact for quarter turns about x, y and z. */
static vd_transform screw_motion(const vd_screw *screw, double fraction) {
    vd_vec2 turn = vd_unit_circle_point(screw->angle * fraction);
    vd_transform motion;
    for (int row = 0; row < 3; row++) {
        vd_vec3 along = vd_scale(screw->axis, vd_component(screw->axis, row));
        vd_vec3 across = vd_add_scaled(along, vd_sub(vd_axis(row), along), turn.x);
        motion.rotation.row[row] = vd_add_scaled(across, vd_cross(vd_axis(row), screw->axis), turn.y);
    }
    motion.shift =
        vd_add_scaled(vd_sub(screw->centre, vd_mat3_apply(&motion.rotation, screw->centre)), screw->shift, fraction);
    return motion;
}

static vd_screw screw_of(const vdes_path_leg *leg) {
    if (leg->angle == 0) return (vd_screw){.shift = vd_vec_load(leg->shift)};
    vd_vec3 axis = vd_vec_load(leg->axis);
    double length = vd_length(axis);
    return (vd_screw){vd_vec_load(leg->centre),
                      {axis.x / length, axis.y / length, axis.z / length},
                      leg->angle,
                      vd_vec_load(leg->shift)};
}

/* Leaves out legs of no length, as where a point is given twice. */
static vdes_status trace_legs(vd_unit_job *job, const vd_profile *profile, vd_vec3 start, vd_route *route) {
    double size = profile->size + 1e-6 * vd_length(start);
    for (uint32_t i = 0; i < job->unit.leg_count; i++) size += vd_length(vd_vec_load(job->unit.legs[i].shift));
    route->tolerance = VD_UNIT_PRECISION * (size + vd_distance(start, profile->centre));
    for (uint32_t i = 0; i < job->unit.leg_count; i++) {
        vd_leg leg = {.number = i + 1, .screw = screw_of(&job->unit.legs[i]), .start = start};
        if (leg.screw.angle != 0 && vd_length(vd_reject(leg.screw.shift, leg.screw.axis)) > route->tolerance)
            return vd_fail(job->error, VDES_ERROR_ARGUMENT, "leg %u turns, so its shift must be along its axis", i + 1);
        vd_transform whole = screw_motion(&leg.screw, 1);
        leg.end = start = vd_transform_apply(&whole, start);
        leg.length = vd_length(vd_screw_velocity(&leg.screw, leg.start));
        leg.start_direction = vd_normalize(vd_screw_velocity(&leg.screw, leg.start));
        leg.end_direction = vd_normalize(vd_screw_velocity(&leg.screw, leg.end));
        if (leg.length > route->tolerance) route->legs[route->leg_count++] = leg;
    }
    if (route->leg_count == 0) return vd_fail(job->error, VDES_ERROR_GEOMETRY, "the path has no length");
    return VDES_OK;
}

/* How far along a straight leg's line the section's plane lies. */
static double distance_to_section(const vd_profile *profile, const vd_leg *leg) {
    return vd_dot(profile->normal, vd_sub(profile->points[0], leg->start)) /
           vd_dot(profile->normal, leg->start_direction);
}

/* A closed path may be listed from anywhere: this is the leg that passes the section nearest and most squarely. */
static uint32_t leg_at_section(const vd_profile *profile, const vd_route *route) {
    uint32_t best = 0;
    double best_distance = HUGE_VAL;
    double best_squareness = 0;
    for (uint32_t i = 0; i < route->leg_count; i++) {
        const vd_leg *leg = &route->legs[i];
        double squareness = fabs(vd_dot(profile->normal, leg->start_direction));
        if (squareness < LEAST_SINE) continue;
        double along = leg->screw.angle == 0 ? vd_clamp(distance_to_section(profile, leg), 0, leg->length) : 0;
        double distance = vd_distance(vd_add_scaled(leg->start, leg->start_direction, along), profile->centre);
        bool as_near = distance <= best_distance + route->tolerance;
        if (distance >= best_distance - route->tolerance && !(as_near && squareness > best_squareness + LEAST_SINE))
            continue;
        best = i;
        best_distance = distance;
        best_squareness = squareness;
    }
    return best;
}

static void reverse_legs(vd_leg *legs, uint32_t count) {
    for (uint32_t i = 0; i < count / 2; i++) {
        vd_leg held = legs[i];
        legs[i] = legs[count - 1 - i];
        legs[count - 1 - i] = held;
    }
}

/* Brings the start of the path and the section into one plane. An open path slides along its first leg to the section;
 * on a closed one the section slides back, which leaves the sweep where it is. */
static vdes_status start_at_section(vd_unit_job *job, vd_profile *profile, vd_route *route, bool closed) {
    if (closed) {
        uint32_t first = leg_at_section(profile, route);
        reverse_legs(route->legs, first);
        reverse_legs(route->legs + first, route->leg_count - first);
        reverse_legs(route->legs, route->leg_count);
    }
    vd_leg *first = route->legs;
    double squareness = vd_dot(profile->normal, first->start_direction);
    if (fabs(squareness) < LEAST_SINE)
        return vd_fail(
            job->error, VDES_ERROR_GEOMETRY,
            "the path starts in the plane of %s, so it sweeps out nothing; turn the section to face along the path",
            profile->section->name);
    if (squareness < 0) vd_profile_reverse(profile);
    vd_vec3 slide = first->screw.angle == 0 ? vd_scale(first->start_direction, distance_to_section(profile, first))
                                            : vd_vec(0, 0, 0);
    first->motion = (vd_transform){vd_mat3_identity(), closed ? vd_negate(slide) : vd_vec(0, 0, 0)};
    for (uint32_t i = 0; !closed && i < route->leg_count; i++) {
        vd_leg *leg = &route->legs[i];
        leg->start = vd_add(leg->start, slide);
        leg->end = vd_add(leg->end, slide);
        leg->screw.centre = vd_add(leg->screw.centre, slide);
    }
    return VDES_OK;
}

/* The corner at the end of a leg. */
static vd_mitre mitre_after(const vd_route *route, uint32_t index, bool closed) {
    const vd_leg *leg = &route->legs[index];
    vd_vec3 leaving = route->legs[(index + 1) % route->leg_count].start_direction;
    bool bends =
        (closed || index + 1 < route->leg_count) && vd_distance(leg->end_direction, leaving) > VD_UNIT_PRECISION;
    return (vd_mitre){leg->end, bends ? vd_add(leg->end_direction, leaving) : vd_vec(0, 0, 0), leg->end_direction};
}

static bool is_corner(const vd_mitre *mitre) {
    return vd_largest_component(mitre->normal) > 0;
}

/* Gives each leg its motion. At a corner the section takes the shortest turn, so it does not twist. `back` gets the
 * motion with which it would start a closed path again. */
static vdes_status carry_section(vd_unit_job *job, vd_route *route, bool closed, vd_transform *back) {
    for (uint32_t i = 0; i < route->leg_count - !closed; i++) {
        const vd_leg *leg = &route->legs[i];
        vd_leg *next = &route->legs[(i + 1) % route->leg_count];
        if (vd_length(vd_add(leg->end_direction, next->start_direction)) < LEAST_SINE)
            return vd_fail(job->error, VDES_ERROR_GEOMETRY, "the path turns back on itself at %s",
                           vd_point_short(leg->end).text);
        vd_vec3 axis = vd_cross(leg->end_direction, next->start_direction);
        double angle = atan2(vd_length(axis), vd_dot(leg->end_direction, next->start_direction));
        vd_transform along = screw_motion(&leg->screw, 1);
        vd_transform corner = screw_motion(&(vd_screw){leg->end, vd_normalize(axis), angle, {0, 0, 0}}, 1);
        vd_transform both = compose(&corner, &along);
        *(i + 1 < route->leg_count ? &next->motion : back) = compose(&both, &leg->motion);
    }
    return VDES_OK;
}

/* Whether the section comes back onto itself, if perhaps by another of its corners. */
static bool find_closure(const vd_profile *profile, vd_route *route, const vd_transform *back) {
    for (uint32_t loop = 0; loop < profile->loops.loop_count; loop++) {
        uint32_t start = vd_loops_start(&profile->loops, loop);
        uint32_t end = profile->loops.loop_ends[loop];
        uint32_t match = start;
        for (uint32_t i = start; i < end; i++, match = vd_profile_next(profile, loop, match)) {
            vd_vec3 point = vd_transform_undo(&route->legs->motion, vd_transform_apply(back, profile->points[i]));
            while (vd_distance(point, profile->points[match]) > route->tolerance)
                if (i > start || ++match == end) return false;
            route->closure[i] = match;
        }
    }
    return true;
}

/* Round a closed path that is not flat, the section comes back turned. Returns the twist that undoes that. */
static vd_screw closing_twist(const vd_profile *profile, vd_route *route, const vd_transform *back) {
    const vd_leg *first = route->legs;
    vd_screw twist = {vd_transform_undo(&first->motion, first->start), first->start_direction, 0, {0, 0, 0}};
    if (find_closure(profile, route, back)) return twist;
    for (uint32_t i = 0; i < profile->count; i++) route->closure[i] = i;
    vd_vec3 before = vd_perpendicular(twist.axis);
    vd_vec3 after = vd_mat3_apply(&back->rotation, before);
    twist.angle = atan2(vd_dot(vd_cross(after, before), twist.axis), vd_dot(after, before));
    return twist;
}

/* The facets of a whole screw, as a real number. */
static double count_facets(const vd_unit_job *job, const vd_profile *profile, const vd_transform *motion,
                           const vd_screw *screw) {
    if (screw->angle == 0) return 0;
    double radius = 0;
    for (uint32_t i = 0; i < profile->count; i++) {
        vd_vec3 point = vd_transform_apply(motion, profile->points[i]);
        radius = vd_max(radius, vd_length(vd_reject(vd_sub(point, screw->centre), screw->axis)));
    }
    return vd_unit_circle_facets(&job->unit, radius) * fabs(screw->angle) / (2 * VD_PI);
}

static double whole_facets(double facets) {
    return vd_max(ceil(facets - VD_SHORTEST_FACET), 1);
}

/* Whether some of the section at a station lies on the `side`, 1 or -1, of a mitre's plane. */
static bool reaches(const vd_profile *profile, const vd_station *station, const vd_mitre *mitre, double side) {
    for (uint32_t i = 0; is_corner(mitre) && i < profile->count; i++) {
        vd_vec3 point = vd_station_apply(station, profile->points[i]);
        if (side * vd_dot(vd_sub(point, mitre->point), mitre->normal) >= 0) return true;
    }
    return false;
}

static vdes_status place_stations(vd_unit_job *job, const vd_profile *profile, vd_route *route, const vd_screw *twist) {
    bool closed = route->closure != NULL;
    double *facets = VD_ARENA_NEW(&job->arena, double, route->leg_count);
    if (!facets) return vd_fail_memory(job->error);
    double length = 0;
    double count = 1;
    double lag = job->lag ? *job->lag : 0;
    for (uint32_t i = 0; i < route->leg_count; i++) length += route->legs[i].length;
    for (uint32_t i = 0; i < route->leg_count; i++) {
        const vd_leg *leg = &route->legs[i];
        facets[i] = vd_max(count_facets(job, profile, &leg->motion, &leg->screw),
                           count_facets(job, profile, &route->legs->motion, twist) * leg->length / length);
        /* A lone turn keeps in step with the cylinders on its axis, and ends with a short facet. */
        if (route->leg_count > 1) facets[i] = whole_facets(facets[i]);
        count += whole_facets(facets[i] + lag);
    }
    VD_TRY(vd_unit_check_size(job, count * profile->count));
    route->stations = VD_ARENA_NEW(&job->arena, vd_station, (size_t)count);
    if (!route->stations) return vd_fail_memory(job->error);

    vd_mitre behind = mitre_after(route, route->leg_count - 1, closed);
    route->stations[route->station_count++] =
        (vd_station){route->legs->motion, {behind.point, behind.normal, route->legs->start_direction}, 0};
    double travelled = 0;
    for (uint32_t i = 0; i < route->leg_count; travelled += route->legs[i++].length) {
        const vd_leg *leg = &route->legs[i];
        vd_mitre ahead = mitre_after(route, i, closed);
        uint32_t last = (uint32_t)whole_facets(facets[i] + lag);
        for (uint32_t step = 1; step <= last; step++) {
            double fraction = step == last ? 1 : (step - lag) / facets[i];
            vd_transform twisted = screw_motion(twist, (travelled + fraction * leg->length) / length);
            vd_transform carried = compose(&leg->motion, &twisted);
            vd_transform along = screw_motion(&leg->screw, fraction);
            vd_station station = {.motion = compose(&along, &carried), .leg = i};
            /* A mitre takes the place of the stations that it cuts. */
            double turn = fabs(leg->screw.angle) / (VD_PI / 2);
            if (step == last)
                station.mitre = ahead;
            else if ((turn * fraction < 1 && reaches(profile, &station, &behind, -1)) ||
                     (turn * (1 - fraction) < 1 && reaches(profile, &station, &ahead, 1)))
                continue;
            route->stations[route->station_count++] = station;
        }
        behind = ahead;
    }
    return VDES_OK;
}

vdes_status vd_route_plan(vd_unit_job *job, vd_profile *profile, vd_vec3 start, vd_route *route) {
    *route = (vd_route){.legs = VD_ARENA_NEW(&job->arena, vd_leg, job->unit.leg_count)};
    if (!route->legs) return vd_fail_memory(job->error);
    VD_TRY(trace_legs(job, profile, start, route));
    bool closed = vd_distance(start, route->legs[route->leg_count - 1].end) <= route->tolerance;
    VD_TRY(start_at_section(job, profile, route, closed));
    vd_transform back = route->legs->motion;
    VD_TRY(carry_section(job, route, closed, &back));
    vd_screw twist = {0};
    if (closed) {
        route->closure = VD_ARENA_NEW(&job->arena, uint32_t, profile->count);
        if (!route->closure) return vd_fail_memory(job->error);
        twist = closing_twist(profile, route, &back);
    }
    return place_stations(job, profile, route, &twist);
}

vd_vec3 vd_station_apply(const vd_station *station, vd_vec3 point) {
    const vd_mitre *mitre = &station->mitre;
    point = vd_transform_apply(&station->motion, point);
    if (!is_corner(mitre)) return point;
    double distance = vd_dot(vd_sub(mitre->point, point), mitre->normal) / vd_dot(mitre->arrival, mitre->normal);
    return vd_add_scaled(point, mitre->arrival, distance);
}

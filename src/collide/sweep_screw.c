/* A motion that turns. Over a short time a point's arc lies in the triangle between its ends and the crossing of their
 * tangents, so a convex hull holds what a box or a triangle sweeps. Where a hull is not cleared, the time or the
 * triangle is halved, until the piece hardly turns and is explored as a prism. */
#include "collide/sweep.h"

#define WIDEST_TURN (VD_PI / 2)

/* Shares of the tolerance: the depth that is proved, and how far a helix may leave its hull along the axis. */
#define ALLOWED_DEPTH 0.985
#define AXIAL_ERROR 0.015

/* A stop is found at this depth, and moved back to a little less. */
#define ACCEPTED_DEPTH 0.94

/* A piece that strays from a straight motion by no more than this share of the tolerance sweeps a prism. */
#define PRISM_ERROR 0.015

/* A triangle that is not cleared after so many halvings touches along a line, where halving it further never ends. */
#define HOPEFUL_SPLITS 6

/* A stretch of time, with where it takes a point: to its start, the crossing of the tangents, and its end. */
typedef struct span {
    double from, to;
    vd_transform motions[3];
} span;

static span span_between(const vd_twist *twist, double from, double to) {
    span between = {
        from, to, {vd_twist_motion(twist, from), vd_twist_motion(twist, (from + to) / 2), vd_twist_motion(twist, to)}};
    /* The crossing lies beyond the middle of the arc, on the line from the middle of the chord. */
    double beyond = 1 / cos(twist->angle * (to - from) / 2);
    vd_transform *m = between.motions;
    for (int i = 0; i < 3; i++) {
        vd_vec3 chord = vd_lerp(m[0].rotation.row[i], m[2].rotation.row[i], 0.5);
        m[1].rotation.row[i] = vd_lerp(chord, m[1].rotation.row[i], 1 + beyond);
    }
    m[1].shift = vd_lerp(vd_lerp(m[0].shift, m[2].shift, 0.5), m[1].shift, 1 + beyond);
    return between;
}

/* How far the hull reaches outside the arc of a point. */
static double bulge_at(const vd_twist *twist, vd_vec3 point, double duration) {
    double speed = vd_length(vd_reject(vd_twist_velocity(twist, point), twist->axis));
    return speed * fabs(twist->angle) * duration * duration / 8;
}

/* Turns the hull of something at rest into that of its sweep. */
static void sweep_hull(const span *time, vd_hull *hull) {
    int count = hull->count;
    for (int stage = 2; stage >= 0; stage--)
        for (int i = 0; i < count; i++)
            hull->points[stage * count + i] = vd_transform_apply(&time->motions[stage], hull->points[i]);
    hull->count = 3 * count;
    const vd_vec3 *middle = hull->points + count;
    vd_vec3 edges[4] = {vd_sub(middle[count], hull->points[0]), vd_sub(middle[1], middle[0]),
                        vd_sub(middle[2], middle[0]), vd_sub(middle[count == 3 ? 2 : 4], middle[count == 3 ? 1 : 0])};
    vd_hull_orient(hull, edges, 4);
}

static bool hull_is_free(const vd_sweep *sweep, const vd_hull *hull, bool rough) {
    return vd_hull_is_far(hull, sweep->intruder.solid) || vd_hull_is_outside(hull, sweep->intruder.solid, rough);
}

static bool is_free_when_sunk(const vd_sweep *sweep, const vd_intruding_triangle *piece, double depth, const span *time,
                              vd_hull *hull) {
    hull->count = 3;
    for (int i = 0; i < 3; i++) hull->points[i] = vd_add_scaled(piece->corner[i], piece->inward[i], depth);
    sweep_hull(time, hull);
    return hull_is_free(sweep, hull, false);
}

/* The proofs of explore.h, on the whole hull. `centre` is in it. */
static bool is_shallow(const vd_sweep *sweep, const vd_intruding_triangle *piece, const span *time,
                       const vd_sounding *centre) {
    double allowed = ALLOWED_DEPTH * sweep->tolerance;
    vd_hull hull;
    hull.count = 3;
    for (int i = 0; i < 3; i++) hull.points[i] = piece->corner[i];
    sweep_hull(time, &hull);
    double radius = 0;
    for (int i = 0; i < hull.count; i++) radius = vd_max(radius, vd_distance(hull.points[i], centre->point));
    if (centre->depth + radius <= allowed) return true;
    if (vd_hull_is_within(&hull, sweep->intruder.solid, centre->foot.triangle, allowed)) return true;
    for (int i = 0; i < hull.count; i++) hull.points[i] = vd_add_scaled(hull.points[i], centre->outward, allowed);
    if (hull_is_free(sweep, &hull, false)) return true;
    vd_intruding_triangle flat = *piece;
    flat.inward[0] = flat.inward[1] = flat.inward[2] =
        vd_normalize(vd_triangle_normal(piece->corner[0], piece->corner[2], piece->corner[1]));
    return is_free_when_sunk(sweep, &flat, allowed, time, &hull);
}

/* Stops the sweep where a point is too deep at that time. */
static bool stops_at(vd_sweep *sweep, vd_vec3 start, double time, vd_sounding *sounding) {
    vd_transform motion = vd_twist_motion(&sweep->twist, time);
    *sounding = vd_sound(sweep->intruder.solid, vd_transform_apply(&motion, start));
    if (sounding->depth <= ACCEPTED_DEPTH * sweep->tolerance) return false;
    vd_sweep_stop(sweep, start, time, sounding);
    return true;
}

static int longest_edge(const vd_intruding_triangle *piece, double *length) {
    int longest = 0;
    *length = 0;
    for (int i = 0; i < 3; i++) {
        double edge = vd_distance(piece->corner[i], piece->corner[(i + 1) % 3]);
        if (edge > *length) longest = i;
        *length = vd_max(*length, edge);
    }
    return longest;
}

typedef struct prism_search {
    vd_explorer explorer;
    vd_sweep *sweep;
    const span *time;
    vd_vec3 shift;
} prism_search;

static bool stop_in_prism(vd_explorer *explorer, const vd_cell *cell, const vd_sounding *sounding) {
    const prism_search *search = (const prism_search *)explorer;
    const span *time = search->time;
    double share = vd_cell_centre(cell).time;
    vd_vec3 start = vd_transform_undo(&time->motions[0], vd_add_scaled(sounding->point, search->shift, -share));
    double moment = time->from + share * (time->to - time->from);
    vd_transform motion = vd_twist_motion(&search->sweep->twist, moment);
    vd_sounding truly = vd_sound(explorer->solid, vd_transform_apply(&motion, start));
    vd_sweep_stop(search->sweep, start, moment, &truly);
    return false;
}

/* False where it finds a stop. */
static bool prism_is_shallow(vd_sweep *sweep, const vd_intruding_triangle *piece, const span *time, vd_vec3 centroid) {
    prism_search search = {
        {.solid = sweep->intruder.solid,
         .accepted = (ACCEPTED_DEPTH + PRISM_ERROR) * sweep->tolerance,
         .allowed = (0.995 - PRISM_ERROR) * sweep->tolerance,
         .found = stop_in_prism,
         .cells_left = UINT64_MAX},
        sweep,
        time,
        vd_sub(vd_transform_apply(&time->motions[2], centroid), vd_transform_apply(&time->motions[0], centroid))};
    vd_vec3 corners[3];
    for (int i = 0; i < 3; i++) corners[i] = vd_transform_apply(&time->motions[0], piece->corner[i]);
    vd_cell cell;
    vd_cell_from_prism(&cell, corners, search.shift, 1);
    return vd_explore(&search.explorer, &cell);
}

static bool sweep_piece(vd_sweep *sweep, const vd_intruding_triangle *piece, const span *time, int splits);

static bool sweep_piece_between(vd_sweep *sweep, const vd_intruding_triangle *piece, double from, double to,
                                int splits) {
    to = vd_min(to, sweep->end);
    if (from >= to) return true;
    span time = span_between(&sweep->twist, from, to);
    return sweep_piece(sweep, piece, &time, splits);
}

static bool sweep_halves(vd_sweep *sweep, const vd_intruding_triangle *piece, const span *time, vd_vec3 centroid,
                         int splits) {
    double duration = time->to - time->from;
    double length;
    int edge = longest_edge(piece, &length);
    double travel = vd_length(vd_twist_velocity(&sweep->twist, centroid)) * duration;
    double bulge = bulge_at(&sweep->twist, centroid, duration);
    double turn = fabs(sweep->twist.angle) * duration;
    if (turn * length + bulge <= PRISM_ERROR * sweep->tolerance)
        return prism_is_shallow(sweep, piece, time, centroid) || sweep_piece(sweep, piece, time, splits);
    /* Below this turn, fewer halvings lead to a prism than to a piece as small as the tolerance. */
    bool aims_at_prism = splits >= HOPEFUL_SPLITS && turn < PRISM_ERROR;
    if (travel > length || bulge > 0.25 * sweep->tolerance || aims_at_prism) {
        double middle = time->from + duration / 2;
        return sweep_piece_between(sweep, piece, time->from, middle, splits) &&
               sweep_piece_between(sweep, piece, middle, time->to, splits);
    }
    int next = (edge + 1) % 3;
    for (int i = 0; i < 2; i++) {
        vd_intruding_triangle half = *piece;
        half.corner[i ? edge : next] = vd_lerp(piece->corner[edge], piece->corner[next], 0.5);
        half.inward[i ? edge : next] = vd_lerp(piece->inward[edge], piece->inward[next], 0.5);
        if (vd_sweep_leads(sweep, half.corner) && !sweep_piece(sweep, &half, time, splits + 1)) return false;
    }
    return true;
}

static bool sweep_piece(vd_sweep *sweep, const vd_intruding_triangle *piece, const span *time, int splits) {
    if (!vd_sweep_goes_on(sweep)) return false;
    if (time->to > sweep->end) return sweep_piece_between(sweep, piece, time->from, time->to, splits);
    vd_hull hull;
    if (is_free_when_sunk(sweep, piece, ALLOWED_DEPTH * sweep->tolerance, time, &hull)) return true;
    vd_vec3 centroid = vd_scale(vd_add(vd_add(piece->corner[0], piece->corner[1]), piece->corner[2]), 1.0 / 3);
    vd_sounding centre;
    if (stops_at(sweep, centroid, (time->from + time->to) / 2, &centre)) {
        for (int i = 0; i < 3 && !sweep->wants_any; i++) stops_at(sweep, piece->corner[i], sweep->end, &centre);
        return sweep_piece(sweep, piece, time, splits);
    }
    bool bulges = bulge_at(&sweep->twist, centroid, time->to - time->from) > 2 * (sweep->tolerance - centre.depth);
    return (!bulges && is_shallow(sweep, piece, time, &centre)) || sweep_halves(sweep, piece, time, centroid, splits);
}

static bool sweep_under(vd_sweep *sweep, vd_link link, const span *time);

static bool sweep_box(vd_sweep *sweep, const vd_intruding_box *box, vd_link link, const span *time) {
    if (time->from >= sweep->end) return true;
    vd_hull hull;
    vd_intruding_box_hull(box, ALLOWED_DEPTH * sweep->tolerance, vd_vec(0, 0, 0), &hull);
    sweep_hull(time, &hull);
    if (hull_is_free(sweep, &hull, true)) return true;
    /* Smaller boxes would not help while the hull is mostly bulge. */
    if (bulge_at(&sweep->twist, box->centre, time->to - time->from) <= 0.05 * box->radius + sweep->tolerance)
        return sweep_under(sweep, link, time);
    double middle = (time->from + time->to) / 2;
    for (int i = 0; i < 2; i++) {
        span half = span_between(&sweep->twist, i ? middle : time->from, i ? time->to : middle);
        if (!sweep_box(sweep, box, link, &half)) return false;
    }
    return true;
}

static bool sweep_under(vd_sweep *sweep, vd_link link, const span *time) {
    const vd_tree *tree = &sweep->intruder.shape->tree;
    for (uint32_t i = 0; i < vd_link_triangles(link); i++) {
        vd_intruding_triangle triangle =
            vd_intruder_triangle(&sweep->intruder, tree->leaves[vd_link_index(link)].triangles[i]);
        if (vd_sweep_leads(sweep, triangle.corner) && !sweep_piece(sweep, &triangle, time, 0)) return false;
    }
    if (vd_link_triangles(link)) return true;
    const vd_node *node = &tree->nodes[vd_link_index(link)];
    for (int lane = 0; lane < VD_WIDTH && vd_node_has(node, lane); lane++) {
        vd_intruding_box box = vd_intruder_box(&sweep->intruder, node, lane);
        if (!vd_sweep_goes_on(sweep) || !sweep_box(sweep, &box, node->links[lane], time)) return false;
    }
    return true;
}

/* A helix that advances by h while it turns by φ leaves the plane of its hull by less than h φ² / 100. */
bool vd_sweep_screw(vd_sweep *sweep) {
    double angle = fabs(sweep->twist.angle);
    double advance = fabs(vd_dot(sweep->twist.drift, sweep->twist.axis));
    double needed = vd_max(angle / WIDEST_TURN, cbrt(advance * angle * angle / (100 * AXIAL_ERROR * sweep->tolerance)));
    int count = (int)ceil(vd_clamp(needed, 1, 1e6));
    for (int i = 0; i < count && (double)i / count < sweep->end; i++) {
        span time = span_between(&sweep->twist, (double)i / count, (double)(i + 1) / count);
        if (!sweep_under(sweep, 0, &time)) return false;
    }
    return true;
}

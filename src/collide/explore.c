#include "collide/explore.h"

/* After so many cuts, or with so many corners, a cell is halved instead, which keeps it simple. */
#define MOST_CUTS 10
#define MOST_CORNERS 22

/* Each level cuts a cell at or before its centre, so one this far down is smaller than rounding. */
#define MOST_LEVELS 120

#define PUSH_ATTEMPTS 3

static bool explore(vd_explorer *explorer, vd_cell *cell, int level);

static vd_sounding sound_from(const vdes_shape *solid, vd_vec3 point, vd_foot foot) {
    if (foot.approach.distance < 0x1p-44 * (solid->tree.radius + vd_largest_component(point))) {
        vd_vec3 t[3];
        vd_mesh_corners(solid->mesh, foot.triangle, t);
        return (vd_sounding){point, 0, vd_normalize(vd_triangle_normal(t[0], t[1], t[2])), foot};
    }
    double sign = vd_shape_contains(solid, point) ? 1 : -1;
    return (vd_sounding){point, sign * foot.approach.distance, vd_scale(foot.approach.away, -sign), foot};
}

vd_sounding vd_sound(const vdes_shape *solid, vd_vec3 point) {
    return sound_from(solid, point, vd_shape_nearest(solid, point));
}

static double top_along(const vd_vec3 triangle[3], vd_vec3 direction) {
    return vd_max(vd_max(vd_dot(triangle[0], direction), vd_dot(triangle[1], direction)),
                  vd_dot(triangle[2], direction));
}

static vd_vec3 farthest_offset(const vd_cell *cell, vd_vec3 centre) {
    vd_vec3 farthest = {0, 0, 0};
    for (int i = 0; i < cell->count; i++) {
        vd_vec3 offset = vd_sub(cell->corners[i].point, centre);
        if (vd_length_squared(offset) > vd_length_squared(farthest)) farthest = offset;
    }
    return farthest;
}

static bool explore_beyond(vd_explorer *explorer, vd_cell *cell, vd_vec3 normal, double offset, int level) {
    vd_cell beyond;
    vd_cell_cut(cell, normal, offset, &beyond);
    return explore(explorer, &beyond, level + 1);
}

static bool explore_halves(vd_explorer *explorer, vd_cell *cell, int level) {
    if (cell->count == 0) return true;
    vd_vec3 centre = vd_cell_centre(cell).point;
    vd_vec3 normal = farthest_offset(cell, centre);
    return explore_beyond(explorer, cell, normal, vd_dot(normal, centre), level) && explore(explorer, cell, level + 1);
}

/* Out of line, so that the hull is off the stack while the search recurses. */
__attribute__((noinline)) static vd_foot nearest_obstacle(const vd_cell *cell, const vdes_shape *solid,
                                                          const vd_transform *placement, vd_vec3 point) {
    vd_hull hull;
    vd_cell_hull(cell, placement, &hull);
    return vd_hull_nearest_touched(&hull, solid, point);
}

/* `placement` takes `centre` outside `solid`. The cell is cut until it is all outside there. */
static bool carve_outside(vd_explorer *explorer, vd_cell *cell, vd_vec3 centre, const vdes_shape *solid,
                          const vd_transform *placement, int level) {
    vd_vec3 point = vd_transform_apply(placement, centre);
    for (int cuts = 0; cell->count > 0; cuts++) {
        vd_foot obstacle = nearest_obstacle(cell, solid, placement, point);
        if (obstacle.triangle == VDES_NO_INDEX) return true;
        if (cuts == MOST_CUTS || cell->count > MOST_CORNERS) break;
        vd_vec3 triangle[3];
        vd_mesh_corners(solid->mesh, obstacle.triangle, triangle);
        vd_vec3 away = obstacle.approach.away;
        double top = top_along(triangle, away);
        double room = vd_dot(point, away) - top;
        if (!(room > 0)) break;
        double height = top + vd_min(room, explorer->allowed - explorer->accepted) / 4;
        vd_vec3 normal = vd_mat3_apply_transposed(&placement->rotation, vd_negate(away));
        if (!explore_beyond(explorer, cell, normal, vd_dot(away, placement->shift) - height, level)) return false;
    }
    return explore_halves(explorer, cell, level);
}

static vd_approach farthest_corner(const vd_cell *cell, const vd_vec3 triangle[3]) {
    vd_approach farthest = {.distance = 0};
    for (int i = 0; i < cell->count; i++) {
        vd_approach approach = vd_triangle_approach(triangle, cell->corners[i].point);
        if (approach.distance > farthest.distance) farthest = approach;
    }
    return farthest;
}

/* The cell is cut until it is all near the triangle, which its centre is. */
static bool carve_near(vd_explorer *explorer, vd_cell *cell, const vd_vec3 triangle[3], double centre_distance,
                       int level) {
    for (int cuts = 0; cuts < MOST_CUTS && cell->count <= MOST_CORNERS; cuts++) {
        vd_approach farthest = farthest_corner(cell, triangle);
        if (farthest.distance <= explorer->allowed) return true;
        double reach = (vd_max(centre_distance, 0.7 * explorer->allowed) + explorer->allowed) / 2;
        if (!explore_beyond(explorer, cell, farthest.away, top_along(triangle, farthest.away) + reach, level))
            return false;
    }
    return explore_halves(explorer, cell, level);
}

/* Finds a push of the allowed length that takes a point well outside. In a corner it bends away from each wall. */
static bool find_push(const vd_explorer *explorer, const vd_sounding *from, vd_vec3 *push) {
    double spare = explorer->allowed - vd_max(from->depth, 0);
    vd_vec3 heading = from->outward;
    for (int attempt = 0; attempt < PUSH_ATTEMPTS; attempt++) {
        *push = vd_scale(vd_normalize(heading), explorer->allowed);
        if (from->depth < -1.5 * explorer->allowed) return true;
        vd_sounding pushed = vd_sound(explorer->solid, vd_add(from->point, *push));
        if (-pushed.depth > 0.2 * spare) return true;
        heading = vd_add(heading, pushed.outward);
    }
    *push = vd_vec(0, 0, 0);
    return -from->depth > 0.5 * explorer->allowed;
}

static bool is_well_outside_second(vd_explorer *explorer, vd_vec3 point) {
    if (!explorer->within) return false;
    explorer->in_within = vd_sound(explorer->within, vd_transform_apply(&explorer->into_within, point));
    return explorer->in_within.depth < (explorer->accepted - explorer->allowed) / 8;
}

static bool explore(vd_explorer *explorer, vd_cell *cell, int level) {
    if (cell->count == 0 || level > MOST_LEVELS) return true;
    if (explorer->cells_left-- == 0) return false;
    vd_vec3 centre = vd_cell_centre(cell).point;
    vd_foot foot = vd_shape_nearest(explorer->solid, centre);
    vd_vec3 triangle[3];
    vd_mesh_corners(explorer->solid->mesh, foot.triangle, triangle);
    if (foot.approach.distance <= explorer->accepted && farthest_corner(cell, triangle).distance <= explorer->allowed)
        return true;

    vd_sounding sounding = sound_from(explorer->solid, centre, foot);
    /* Going by the second solid first spares following facets of the first where they do not count. */
    if (sounding.depth > 0 && is_well_outside_second(explorer, centre))
        return carve_outside(explorer, cell, centre, explorer->within, &explorer->into_within, level);
    if (sounding.depth > explorer->accepted && !explorer->found(explorer, cell, &sounding)) return false;
    if (sounding.depth + vd_length(farthest_offset(cell, centre)) <= explorer->allowed) return true;
    vd_transform push = {vd_mat3_identity(), {0, 0, 0}};
    if (find_push(explorer, &sounding, &push.shift))
        return carve_outside(explorer, cell, centre, explorer->solid, &push, level);
    return carve_near(explorer, cell, triangle, foot.approach.distance, level);
}

bool vd_explore(vd_explorer *explorer, vd_cell *cell) {
    return explore(explorer, cell, 0);
}

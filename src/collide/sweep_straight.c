/* A motion without a turn, where each triangle sweeps a prism. */
#include "collide/sweep.h"

static vd_vec3 start_of(const vd_sweep *sweep, const vd_cell_corner *corner) {
    return vd_add_scaled(corner->point, sweep->twist.drift, -corner->time);
}

/* The first point to arrive is often a corner of the cell, and then the time comes out at once. */
static bool stop_in_cell(vd_explorer *explorer, const vd_cell *cell, const vd_sounding *sounding) {
    vd_sweep *sweep = (vd_sweep *)explorer;
    vd_cell_corner centre = vd_cell_centre(cell);
    vd_sweep_stop(sweep, start_of(sweep, &centre), centre.time, sounding);
    for (int i = 0; i < cell->count && !sweep->wants_any; i++) {
        const vd_cell_corner *corner = &cell->corners[i];
        if (corner->time >= sweep->end) continue;
        vd_sounding earlier = vd_sound(explorer->solid, corner->point);
        if (earlier.depth > explorer->accepted) vd_sweep_stop(sweep, start_of(sweep, corner), corner->time, &earlier);
    }
    return false;
}

static bool sweep_triangle(vd_sweep *sweep, uint32_t index) {
    const vdes_shape *solid = sweep->intruder.solid;
    vd_intruding_triangle triangle = vd_intruder_triangle(&sweep->intruder, index);
    if (!vd_sweep_leads(sweep, triangle.corner)) return true;
    /* Each stop shortens the prism, which may still hold an earlier one. */
    while (vd_sweep_goes_on(sweep)) {
        vd_hull hull;
        vd_intruding_triangle_hull(&triangle, sweep->explorer.allowed, vd_scale(sweep->twist.drift, sweep->end), &hull);
        if (vd_hull_is_far(&hull, solid) || vd_hull_is_outside(&hull, solid, false)) return true;
        vd_cell cell;
        vd_cell_from_prism(&cell, triangle.corner, sweep->twist.drift, sweep->end);
        if (vd_explore(&sweep->explorer, &cell)) return true;
    }
    return false;
}

static bool box_is_free(const vd_sweep *sweep, const vd_node *node, int lane) {
    vd_intruding_box box = vd_intruder_box(&sweep->intruder, node, lane);
    vd_hull hull;
    vd_intruding_box_hull(&box, sweep->explorer.allowed, vd_scale(sweep->twist.drift, sweep->end), &hull);
    return vd_hull_is_far(&hull, sweep->intruder.solid) || vd_hull_is_outside(&hull, sweep->intruder.solid, true);
}

static bool sweep_under(vd_sweep *sweep, vd_link link) {
    const vd_tree *tree = &sweep->intruder.shape->tree;
    if (vd_link_triangles(link)) {
        for (uint32_t i = 0; i < vd_link_triangles(link); i++)
            if (!sweep_triangle(sweep, tree->leaves[vd_link_index(link)].triangles[i])) return false;
        return true;
    }
    const vd_node *node = &tree->nodes[vd_link_index(link)];
    for (int lane = 0; lane < VD_WIDTH && vd_node_has(node, lane); lane++)
        if (!box_is_free(sweep, node, lane) && !sweep_under(sweep, node->links[lane])) return false;
    return true;
}

bool vd_sweep_straight(vd_sweep *sweep) {
    sweep->explorer = (vd_explorer){.solid = sweep->intruder.solid,
                                    .accepted = 0.98 * sweep->tolerance,
                                    .allowed = 0.995 * sweep->tolerance,
                                    .found = stop_in_cell,
                                    .cells_left = UINT64_MAX};
    return sweep_under(sweep, 0);
}

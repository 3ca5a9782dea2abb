/* Finds the triangles that may meet a convex hull. */
#ifndef VD_COLLIDE_KERNELS_PROBES_H
#define VD_COLLIDE_KERNELS_PROBES_H

#include "collide/kernels/boxes.h"

KERNEL unsigned hull_apart_along(const vd_probe *probe, const triangle_lanes *triangle, lanes3 axis) {
    interval hull = {lanes_all(HUGE_VALF), lanes_all(-HUGE_VALF)};
    for (int i = 0; i < probe->point_count; i++) {
        lanes height = dot3(all3(&probe->points[i]), axis);
        hull = (interval){lanes_min(hull.low, height), lanes_max(hull.high, height)};
    }
    lanes margin = norm1(axis) * lanes_all(probe->margin * (float)(VD_TRIANGLE_ERROR / VD_BOX_ERROR));
    return lanes_above(interval_gap(hull, triangle_shadow(triangle, axis)), margin + lanes_all(1e-30F));
}

/* Tries the box's axes, each triangle's normal, and its edges as seen along the length of the box. */
KERNEL unsigned triangles_in_probe(const vd_probe *probe, const vd_leaf *leaf, unsigned among) {
    box_lanes box = box_all(&probe->box);
    among &= triangles_meeting(leaf, &box, probe->margin);
    unsigned mask = 0;
    FOR_GROUPS (at) {
        unsigned open = among >> at & GROUP_MASK;
        if (!open) continue;
        triangle_lanes triangle = triangle_load(leaf->corner, at);
        open &= ~hull_apart_along(probe, &triangle, triangle_normal(&triangle));
        for (int i = 0; i < 3 && open; i++)
            open &= ~hull_apart_along(probe, &triangle, cross3(triangle_edge(&triangle, i), box.axis[0]));
        mask |= open << at;
    }
    return mask;
}

static bool follow_probe(vd_probe_search *search, vd_link link) {
    if (vd_link_triangles(link)) {
        const vd_leaf *leaf = &search->tree->leaves[vd_link_index(link)];
        for (unsigned mask = triangles_in_probe(search->probe, leaf, vd_link_mask(link)); mask;)
            if (!search->visit(search, leaf->triangles[vd_take_first(&mask)])) return false;
        return true;
    }
    const vd_node *node = &search->tree->nodes[vd_link_index(link)];
    box_lanes box = box_all(&search->probe->box);
    _Alignas(32) float gaps[VD_WIDTH];
    for (unsigned mask = boxes_meeting(&node->boxes, &box, search->probe->margin, gaps); mask;)
        if (!follow_probe(search, node->links[vd_take_least(&mask, gaps)])) return false;
    return true;
}

static bool search_probe(vd_probe_search *search) {
    return follow_probe(search, search->tree->nodes->links[0]);
}

#endif

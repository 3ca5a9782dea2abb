/* Finds the triangles that a ray may meet, the nearest boxes first. */
#ifndef VD_COLLIDE_KERNELS_RAYS_H
#define VD_COLLIDE_KERNELS_RAYS_H

#include "collide/kernels/boxes.h"

KERNEL unsigned boxes_on_ray(const vd_ray_search *ray, const vd_boxes8 *boxes, float entries[VD_WIDTH]) {
    unsigned mask = 0;
    FOR_GROUPS (at) {
        box_lanes box = box_load(boxes, at);
        lanes3 offset = sub3(box.centre, all3(&ray->origin));
        interval inside = {lanes_zero(), lanes_all(ray->reach)};
        for (int i = 0; i < 3; i++) {
            lanes speed = dot3(all3(&ray->along), box.axis[i]);
            lanes ahead = dot3(offset, box.axis[i]);
            ahead = lanes_if_less(speed, lanes_zero(), -ahead, ahead);
            lanes pace = lanes_all(1) / lanes_max(lanes_abs(speed), lanes_all(0x1p-24F));
            lanes half = box.half[i] + lanes_all(ray->margin);
            inside.low = lanes_max(inside.low, (ahead - half) * pace);
            inside.high = lanes_min(inside.high, (ahead + half) * pace);
        }
        lanes_store(entries + at, inside.low);
        mask |= (~lanes_above(inside.low, inside.high) & GROUP_MASK) << at;
    }
    return mask;
}

/* Seen along the ray, a triangle is missed where the origin is certainly left of one edge and right of another. */
KERNEL unsigned triangles_on_ray(const vd_ray_search *ray, const vd_leaf *leaf) {
    unsigned missed = 0;
    lanes margin = lanes_all(ray->margin);
    FOR_GROUPS (at) {
        triangle_lanes stored = triangle_load(leaf->corner, at);
        triangle_lanes triangle = triangle_from(&stored, all3(&ray->origin));
        lanes x[3];
        lanes y[3];
        lanes size = margin;
        for (int k = 0; k < 3; k++) {
            x[k] = dot3(triangle.corner[k], all3(&ray->across[0]));
            y[k] = dot3(triangle.corner[k], all3(&ray->across[1]));
            size = size + lanes_abs(x[k]) + lanes_abs(y[k]);
        }
        interval sides = interval_of(x[0] * y[1] - y[0] * x[1], x[1] * y[2] - y[1] * x[2], x[2] * y[0] - y[2] * x[0]);
        interval reached = {lanes_zero(), lanes_all(ray->reach)};
        lanes beside = lanes_min(-sides.low, sides.high) - size * margin;
        lanes beyond = interval_gap(triangle_shadow(&triangle, all3(&ray->along)), reached) - margin;
        missed |= lanes_above(lanes_max(beside, beyond), lanes_all(1e-30F)) << at;
    }
    return ~missed;
}

static bool follow_ray(vd_ray_search *ray, vd_link link) {
    if (vd_link_triangles(link)) {
        const vd_leaf *leaf = &ray->tree->leaves[vd_link_index(link)];
        for (unsigned mask = triangles_on_ray(ray, leaf) & vd_link_mask(link); mask;)
            if (!ray->visit(ray, leaf->triangles[vd_take_first(&mask)])) return false;
        return true;
    }
    const vd_node *node = &ray->tree->nodes[vd_link_index(link)];
    _Alignas(32) float entries[VD_WIDTH];
    for (unsigned mask = boxes_on_ray(ray, &node->boxes, entries); mask;) {
        int lane = vd_take_least(&mask, entries);
        if (entries[lane] > ray->reach) break;
        if (!follow_ray(ray, node->links[lane])) return false;
    }
    return true;
}

static bool search_ray(vd_ray_search *ray) {
    return follow_ray(ray, ray->tree->nodes->links[0]);
}

#endif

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

/* No less than the distance to a triangle that is certainly met, and infinite for any other. `weights` are the
 * barycentric coordinates times their sum, each off by at most `error`. */
KERNEL lanes certain_distance(const lanes weights[3], lanes error, const lanes heights[3], lanes margin) {
    interval sides = interval_of(weights[0], weights[1], weights[2]);
    interval span = interval_of(heights[0], heights[1], heights[2]);
    lanes sum = weights[0] + weights[1] + weights[2];
    lanes errors = lanes_all(3) * error;
    lanes distance = (weights[0] * heights[0] + weights[1] * heights[1] + weights[2] * heights[2]) / sum;
    lanes doubt = errors * (span.high - span.low) / (lanes_abs(sum) - errors) + margin + margin;
    lanes none = lanes_all(HUGE_VALF);
    lanes ahead = lanes_if_less(doubt, distance, lanes_min(distance + doubt, span.high + margin + margin), none);
    return lanes_if_less(error + error, lanes_max(sides.low, -sides.high), ahead, none);
}

/* Seen along the ray, a triangle is missed where the origin is certainly left of one edge and right of another. */
KERNEL unsigned triangles_on_ray(const vd_ray_search *ray, const vd_leaf *leaf, float certain[VD_WIDTH]) {
    unsigned mask = 0;
    lanes margin = lanes_all(ray->margin);
    FOR_GROUPS (at) {
        triangle_lanes stored = triangle_load(leaf->corner, at);
        triangle_lanes triangle = triangle_from(&stored, all3(&ray->origin));
        lanes x[3];
        lanes y[3];
        lanes heights[3];
        lanes size = margin;
        for (int k = 0; k < 3; k++) {
            x[k] = dot3(triangle.corner[k], all3(&ray->across[0]));
            y[k] = dot3(triangle.corner[k], all3(&ray->across[1]));
            heights[k] = dot3(triangle.corner[k], all3(&ray->along));
            size = size + lanes_abs(x[k]) + lanes_abs(y[k]);
        }
        lanes weights[3] = {x[1] * y[2] - y[1] * x[2], x[2] * y[0] - y[2] * x[0], x[0] * y[1] - y[0] * x[1]};
        lanes error = size * margin + lanes_all(1e-30F);
        interval sides = interval_of(weights[0], weights[1], weights[2]);
        interval reached = {lanes_zero(), lanes_all(ray->reach)};
        lanes beside = lanes_min(-sides.low, sides.high) - error;
        lanes beyond = interval_gap(interval_of(heights[0], heights[1], heights[2]), reached) - margin;
        unsigned open = ~lanes_above(lanes_max(beside, beyond), lanes_zero()) & GROUP_MASK;
        if (open && ray->wants_first) lanes_store(certain + at, certain_distance(weights, error, heights, margin));
        mask |= open << at;
    }
    return mask;
}

static bool follow_ray(vd_ray_search *ray, vd_link link) {
    if (vd_link_triangles(link)) {
        const vd_leaf *leaf = &ray->tree->leaves[vd_link_index(link)];
        _Alignas(32) float certain[VD_WIDTH] = {0};
        for (unsigned mask = triangles_on_ray(ray, leaf, certain) & vd_link_mask(link); mask;) {
            int lane = vd_take_first(&mask);
            if (ray->wants_first) ray->reach = certain[lane] < ray->reach ? certain[lane] : ray->reach;
            if (!ray->visit(ray, leaf->triangles[lane])) return false;
        }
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

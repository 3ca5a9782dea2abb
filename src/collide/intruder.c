#include "collide/intruder.h"

static vd_vec3 first_normal_under(const vdes_shape *shape, vd_link link) {
    while (!vd_link_triangles(link)) link = shape->tree.nodes[vd_link_index(link)].links[0];
    const vd_leaf *leaf = &shape->tree.leaves[vd_link_index(link)];
    return vd_triangle_normal(vd_widen(vd_points8_get(&leaf->corner[0], 0)),
                              vd_widen(vd_points8_get(&leaf->corner[1], 0)),
                              vd_widen(vd_points8_get(&leaf->corner[2], 0)));
}

vd_intruding_box vd_intruder_box(const vd_intruder *intruder, const vd_node *node, int lane) {
    const vd_tree *tree = &intruder->shape->tree;
    const vd_boxes8 *boxes = &node->boxes;
    const vd_mat3 *rotation = &intruder->into_solid.rotation;
    vd_intruding_box box;
    box.centre =
        vd_transform_apply(&intruder->into_solid, vd_add(tree->middle, vd_widen(vd_points8_get(&boxes->centre, lane))));
    double radius_squared = 0;
    int thinnest = 0;
    for (int i = 0; i < 3; i++) {
        double half = boxes->half[i][lane] + VD_BOX_ERROR / 2 * tree->radius;
        box.half[i] = vd_scale(vd_mat3_apply(rotation, vd_widen(vd_points8_get(&boxes->axis[i], lane))), half);
        radius_squared += half * half;
        if (boxes->half[i][lane] < boxes->half[thinnest][lane]) thinnest = i;
    }
    box.radius = sqrt(radius_squared);
    vd_vec3 across = vd_widen(vd_points8_get(&boxes->axis[thinnest], lane));
    double sign = vd_dot(across, first_normal_under(intruder->shape, node->links[lane])) > 0 ? -1 : 1;
    box.inward = vd_scale(vd_mat3_apply(rotation, across), sign * (1 - 0x1p-20));
    return box;
}

vd_intruding_triangle vd_intruder_triangle(const vd_intruder *intruder, uint32_t triangle) {
    const vdes_mesh *mesh = intruder->shape->mesh;
    vd_intruding_triangle placed;
    for (int i = 0; i < 3; i++) {
        uint32_t vertex = mesh->triangles[triangle].corner[i];
        placed.corner[i] = vd_transform_apply(&intruder->into_solid, mesh->vertices[vertex]);
        placed.inward[i] = vd_mat3_apply(&intruder->into_solid.rotation, vd_shape_inward(intruder->shape, vertex));
    }
    return placed;
}

static void extrude(vd_hull *hull, vd_vec3 shift) {
    if (vd_length_squared(shift) == 0) return;
    for (int i = 0; i < hull->count; i++) hull->points[hull->count + i] = vd_add(hull->points[i], shift);
    hull->count *= 2;
}

void vd_intruding_box_hull(const vd_intruding_box *box, double depth, vd_vec3 shift, vd_hull *hull) {
    vd_vec3 edges[4] = {vd_scale(box->half[0], 2), vd_scale(box->half[1], 2), vd_scale(box->half[2], 2), shift};
    hull->count = 1;
    hull->points[0] = vd_sub(vd_add_scaled(box->centre, box->inward, depth),
                             vd_add(vd_add(box->half[0], box->half[1]), box->half[2]));
    for (int i = 0; i < 4; i++) extrude(hull, edges[i]);
    vd_hull_orient(hull, edges, 4);
}

void vd_intruding_triangle_hull(const vd_intruding_triangle *triangle, double depth, vd_vec3 shift, vd_hull *hull) {
    vd_vec3 *p = hull->points;
    hull->count = 3;
    for (int i = 0; i < 3; i++) p[i] = vd_add_scaled(triangle->corner[i], triangle->inward[i], depth);
    vd_hull_orient(hull, (vd_vec3[]){vd_sub(p[1], p[0]), vd_sub(p[2], p[1]), vd_sub(p[0], p[2]), shift}, 4);
    extrude(hull, shift);
}

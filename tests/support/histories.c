#include "support/histories.h"

#include <stdlib.h>

#include "solid/operand.h"

test_feature *history_push(test_history *history, int32_t operation, const char *name, test_shape shape) {
    if (!vd_array_push(NULL, history, (test_feature){operation, name, shape, false})) abort();
    return &history->items[history->count - 1];
}

test_feature *history_add(test_history *history, test_shape shape) {
    return history_push(history, VDES_SOLID_ADD, NULL, shape);
}

test_feature *history_cut(test_history *history, test_shape shape) {
    return history_push(history, VDES_SOLID_CUT, NULL, shape);
}

void history_move(test_history *history, vd_pose pose) {
    for (size_t i = 0; i < history->count; i++) history->items[i].shape = shape_moved(history->items[i].shape, pose);
}

void history_free(test_history *history) {
    for (size_t i = 0; i < history->count; i++) shape_free(history->items[i].shape);
    vd_array_free(NULL, history);
}

vdes_status shape_operand(vdes_context *context, const test_shape *shape, bool may_meet_itself, vdes_operand **operand,
                          vdes_error *error) {
    vd_operand_polygon *polygons = VD_NEW(NULL, vd_operand_polygon, shape->triangle_count);
    if (!polygons) abort();
    for (uint32_t i = 0; i < shape->triangle_count; i++)
        polygons[i] = (vd_operand_polygon){3, shape->triangle_faces[i], false};
    vd_polyhedron polyhedron = {.vertices = shape->vertices,
                                .corners = (const uint32_t *)shape->triangles,
                                .polygons = polygons,
                                .faces = shape->faces,
                                .vertex_count = shape->vertex_count,
                                .polygon_count = shape->triangle_count,
                                .face_count = shape->face_count,
                                .may_meet_itself = may_meet_itself};
    vdes_status status = vd_operand_create(context, &polyhedron, NULL, operand, error);
    vd_free(NULL, polygons);
    return status;
}

vdes_status history_build(vdes_context *context, const test_history *history, const vdes_progress *progress,
                          vdes_solid **solid, vdes_error *error) {
    vdes_solid_step *steps = VD_NEW(NULL, vdes_solid_step, history->count);
    if (!steps) abort();
    vdes_status status = VDES_OK;
    for (size_t i = 0; i < history->count && status == VDES_OK; i++) {
        const test_feature *feature = &history->items[i];
        vdes_operand *operand = NULL;
        status = shape_operand(context, &feature->shape, feature->may_meet_itself, &operand, error);
        steps[i] = (vdes_solid_step){sizeof *steps, feature->operation, operand, NULL, feature->name};
    }
    if (status == VDES_OK)
        status = vdes_solid_create(context, steps, (uint32_t)history->count, NULL, progress, solid, error);
    for (size_t i = 0; i < history->count; i++) vdes_operand_release((vdes_operand *)steps[i].operand);
    vd_free(NULL, steps);
    return status;
}

test_shape shape_block(double x0, double x1, double y0, double y1, double z0, double z1) {
    return shape_box(vd_vec(x0, y0, z0), vd_vec(x1, y1, z1));
}

test_shape shape_post(double diameter, double x, double y, double z0, double z1) {
    return shape_shifted(shape_cylinder(diameter, z1 - z0, 64, 1), x, y, z0);
}

test_history history_bracket(void) {
    const vd_vec2 rib[] = {{10, 10}, {40, 10}, {10, 40}};
    vd_pose upright = {{0, 28, 0}, vd_quat_from_axis_angle(vd_axis(0), VD_PI / 2)};
    test_history history = {0};
    history_push(&history, VDES_SOLID_ADD, "base", shape_block(0, 80, 0, 50, 0, 10));
    history_push(&history, VDES_SOLID_ADD, "wall", shape_block(0, 10, 0, 50, 10, 60));
    history_push(&history, VDES_SOLID_ADD, "rib", shape_moved(shape_prism(rib, 3, 0, 6), upright));
    history_push(&history, VDES_SOLID_ADD, "boss", shape_post(20, 60, 25, 10, 18));
    history_push(&history, VDES_SOLID_CUT, "bore", shape_post(10, 60, 25, 0, 18));
    history_push(&history, VDES_SOLID_CUT, "seat", shape_post(14, 60, 25, 14, 18));
    history_push(&history, VDES_SOLID_CUT, "step", shape_block(74, 80, 0, 50, 5, 10));
    history_push(&history, VDES_SOLID_CUT, "notch", shape_block(0, 10, 20, 30, 50, 60));
    history_push(&history, VDES_SOLID_CUT, "pocket", shape_block(20, 40, 5, 15, 4, 10));
    history_push(&history, VDES_SOLID_CUT, "window", shape_block(0, 10, 5, 15, 20, 30));
    return history;
}

test_history history_plate(uint32_t rows) {
    test_history history = {0};
    history_add(&history, shape_block(0, 10.0 * rows, 0, 10.0 * rows, 0, 10));
    for (uint32_t row = 0; row < rows; row++)
        for (uint32_t column = 0; column < rows; column++)
            history_cut(&history, shape_post(5, 5 + 10.0 * column, 5 + 10.0 * row, 0, 10));
    return history;
}

/* Cuts the holes of the carpet whose corner is (u, v), along each axis. */
static void cut_carpet(test_history *history, double side, double u, double v, double size) {
    if (size < 3) return;
    double third = size / 3;
    history_cut(history, shape_block(0, side, u + third, u + 2 * third, v + third, v + 2 * third));
    history_cut(history, shape_block(u + third, u + 2 * third, 0, side, v + third, v + 2 * third));
    history_cut(history, shape_block(u + third, u + 2 * third, v + third, v + 2 * third, 0, side));
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            if (i != 1 || j != 1) cut_carpet(history, side, u + i * third, v + j * third, third);
}

test_history history_sponge(uint32_t level) {
    double side = pow(3, level);
    test_history history = {0};
    history_add(&history, shape_block(0, side, 0, side, 0, side));
    cut_carpet(&history, side, 0, 0, side);
    return history;
}

test_history history_spheres(uint32_t round) {
    vd_pose aside = {{7, 3, 2}, vd_quat_from_axis_angle(vd_normalize(vd_vec(1, 2, 3)), 0.7)};
    test_history history = {0};
    history_add(&history, shape_sphere(20, round, round / 2));
    history_cut(&history, shape_moved(shape_sphere(20, round, round / 2), aside));
    return history;
}

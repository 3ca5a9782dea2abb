/* Feature histories for the tests and the benchmark of solids. They end the program where memory runs out. */
#ifndef SUPPORT_HISTORIES_H
#define SUPPORT_HISTORIES_H

#include <vdes/solid.h>

#include "base/memory.h"
#include "support/shapes.h"

typedef struct test_feature {
    int32_t operation;
    const char *name;
    test_shape shape;
    bool may_meet_itself;
} test_feature;

/* All zeros is an empty one. */
typedef VD_ARRAY(test_feature) test_history;

/* Each uses up its shape, and returns the new feature. Faces are named f1, f2 and so on. */
test_feature *history_push(test_history *history, int32_t operation, const char *name, test_shape shape);
test_feature *history_add(test_history *history, test_shape shape);
test_feature *history_cut(test_history *history, test_shape shape);

/* Moves each feature's vertices, with the rounding that this brings. */
void history_move(test_history *history, vd_pose pose);
void history_free(test_history *history);

vdes_status shape_operand(vdes_context *context, const test_shape *shape, bool may_meet_itself, vdes_operand **operand,
                          vdes_error *error);

/* Makes the operands and then the solid. */
vdes_status history_build(vdes_context *context, const test_history *history, const vdes_progress *progress,
                          vdes_solid **solid, vdes_error *error);

/* A box from x0 to x1, y0 to y1 and z0 to z1. */
test_shape shape_block(double x0, double x1, double y0, double y1, double z0, double z1);

/* An upright cylinder of 64 facets. */
test_shape shape_post(double diameter, double x, double y, double z0, double z1);

/* Ten features that are flush with each other in many ways: volume 63796.6833, area 18855.6889, genus 2. */
test_history history_bracket(void);

/* A plate 10 thick with `rows` × `rows` holes of diameter 5, one in each square of 10, flush at both ends. */
test_history history_plate(uint32_t rows);

/* A Menger sponge of side 3 to the power of `level`, as a cube minus bars that are flush at both ends. */
test_history history_sponge(uint32_t level);

/* A sphere of diameter 20 minus the same, moved and turned. Each has about `round` squared triangles. */
test_history history_spheres(uint32_t round);

#endif

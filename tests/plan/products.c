#include "plan/products.h"

test_shape headed_pin(double x, double y, double shank, double top, double length) {
    double r = shank / 2;
    const vd_vec2 profile[] = {{0, -length}, {r, -length}, {r, 0}, {r + 2, 0}, {r + 2, 3}, {0, 3}};
    return shape_shifted(shape_lathe(profile, 6, 32, 1), x, y, top);
}

/* A bar with a round boss at each end. */
static test_shape linked_bosses(double bottom, double height) {
    test_shape bosses =
        shape_merged(shape_bush(16, 6, height, 32, 1), shape_shifted(shape_bush(16, 6, height, 32, 1), 40, 0, 0));
    return shape_shifted(shape_merged(bosses, shape_box(vd_vec(8, -5, 0), vd_vec(32, 5, height))), 0, 0, bottom);
}

void add_bolted_plates(rig *r) {
    rig_add(r, "base", linked_bosses(0, 10));
    rig_add(r, "bolt_1", headed_pin(0, 0, 6, 15, 22));
    rig_add(r, "nut_1", shape_shifted(shape_bush(10, 6, 4, 32, 1), 0, 0, -4));
    rig_add(r, "plate", linked_bosses(10, 5));
    rig_add(r, "bolt_2", headed_pin(40, 0, 6, 15, 22));
    rig_add(r, "nut_2", shape_shifted(shape_bush(10, 6, 4, 32, 1), 40, 0, -4));
}

void add_stacked_case(rig *r) {
    rig_add(
        r, "tray",
        BLOCKS({{0, 0, 0}, {40, 30, 20}, false}, {{2, 2, 4}, {38, 28, 20}, true}, {{1, 1, 16}, {39, 29, 20}, true}));
    rig_add(r, "board", shape_box(vd_vec(2, 2, 4), vd_vec(38, 28, 6)));
    rig_add(r, "lid", BLOCKS({{1, 1, 16}, {39, 29, 20}, false}, {{10, 10, 19}, {20, 20, 20}, true}));
    rig_add(r, "badge", shape_box(vd_vec(10, 10, 19), vd_vec(20, 20, 20)));
}

void add_latched_drawer(rig *r) {
    rig_add(
        r, "case",
        BLOCKS({{0, 0, 0}, {40, 44, 14}, false}, {{2, 2, 2}, {40, 22, 12}, true}, {{16, 22, 4}, {22, 42, 10}, true}));
    rig_add(r, "drawer", BLOCKS({{2, 2, 2}, {40, 22, 12}, false}, {{16, 17, 4}, {22, 22, 10}, true}));
    rig_add(r, "latch", shape_box(vd_vec(16, 17, 4), vd_vec(22, 33, 10)));
}

void add_three_leg_slot(rig *r) {
    /* The second leg branches off halfway along the first, and the way out is short of the second's end. */
    rig_add(r, "maze",
            BLOCKS({{0, 0, 0}, {50, 44, 12}, false}, {{3, 3, 3}, {47, 9, 8}, true}, {{24, 3, 3}, {30, 41, 8}, true},
                   {{24, 27, 3}, {30, 33, 12}, true}));
    rig_add(r, "slider", shape_box(vd_vec(3, 3, 3), vd_vec(9, 9, 8)));
}

void add_bayonet(rig *r, bool open) {
    double end = open ? 180 : 84;
    rig_add(r, "socket",
            SECTORS({{8, 0, 0}, {13, 360, 14}, false}, {{2, 0, 0}, {13, 360, 2}, false},
                    {{8, 0, 5}, {11, end, 8}, true}, {{8, 180, 5}, {11, 180 + end, 8}, true},
                    {{8, 60, 5}, {11, 84, 14}, true}, {{8, 240, 5}, {11, 264, 14}, true}));
    rig_add(
        r, "plug",
        SECTORS({{6, 0, 2}, {8, 360, 20}, false}, {{8, 0, 5}, {11, 24, 8}, false}, {{8, 180, 5}, {11, 204, 8}, false}));
}

void add_nut_and_bolt(rig *r, thread_form form, double clearance) {
    test_shape head = shape_shifted(shape_cylinder(4 * form.radius, 5, 6, 1), 0, 0, -5);
    rig_add(r, "bolt", shape_merged(solid_thread(form, 0, 2, 0), head));
    form.radius += clearance;
    rig_add(r, "nut", solid_thread(form, 1, 2, 1.4 * form.radius));
}

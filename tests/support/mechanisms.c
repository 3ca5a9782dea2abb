#include "support/mechanisms.h"

#include <stdio.h>
#include <stdlib.h>

static void insist(vdes_status status, const vdes_error *error) {
    if (status == VDES_OK) return;
    fprintf(stderr, "%s\n", error->message);
    abort();
}

vdes_mechanism *mechanism_new(void) {
    vdes_error error;
    vdes_mechanism *mechanism = NULL;
    insist(vdes_mechanism_create(NULL, &mechanism, &error), &error);
    return mechanism;
}

vdes_link mechanism_link(vdes_mechanism *mechanism, vd_pose pose, bool fixed) {
    vdes_error error;
    vdes_link_info info = {
        .struct_size = sizeof info, .flags = fixed ? VDES_LINK_FIXED : 0, .pose = vd_pose_public(pose), .size = 10};
    vdes_link link = 0;
    insist(vdes_mechanism_add_link(mechanism, &info, &link, &error), &error);
    return link;
}

vdes_mate_info mechanism_mate_info(int32_t kind, vdes_link a, vdes_datum on_a, vdes_link b, vdes_datum on_b) {
    return (vdes_mate_info){
        .struct_size = sizeof(vdes_mate_info), .kind = kind, .a = a, .b = b, .datum_a = on_a, .datum_b = on_b};
}

vdes_mate mechanism_add(vdes_mechanism *mechanism, vdes_mate_info info) {
    vdes_error error;
    vdes_mate mate = 0;
    insist(vdes_mechanism_add_mate(mechanism, &info, &mate, &error), &error);
    return mate;
}

vdes_mate mechanism_mate(vdes_mechanism *mechanism, int32_t kind, vdes_link a, vdes_datum on_a, vdes_link b,
                         vdes_datum on_b) {
    return mechanism_add(mechanism, mechanism_mate_info(kind, a, on_a, b, on_b));
}

vdes_solution mechanism_solve(vdes_mechanism *mechanism) {
    vdes_error error;
    vdes_solution solution = {.struct_size = sizeof solution};
    insist(vdes_mechanism_solve(mechanism, NULL, &solution, &error), &error);
    return solution;
}

vdes_link_state mechanism_state(const vdes_mechanism *mechanism, vdes_link link) {
    vdes_error error;
    vdes_link_state state = {.struct_size = sizeof state};
    insist(vdes_mechanism_get_link(mechanism, link, &state, &error), &error);
    return state;
}

vdes_mate_state mechanism_mate_state(const vdes_mechanism *mechanism, vdes_mate mate) {
    vdes_error error;
    vdes_mate_state state = {.struct_size = sizeof state};
    insist(vdes_mechanism_get_mate(mechanism, mate, &state, &error), &error);
    return state;
}

vd_pose mechanism_pose(const vdes_mechanism *mechanism, vdes_link link) {
    vdes_link_state state = mechanism_state(mechanism, link);
    return vd_pose_load(&state.pose);
}

void mechanism_put(vdes_mechanism *mechanism, vdes_link link, vd_pose pose) {
    vdes_error error;
    vdes_pose given = vd_pose_public(pose);
    insist(vdes_mechanism_set_pose(mechanism, link, &given, &error), &error);
}

void mechanism_pull(vdes_mechanism *mechanism, vdes_link link, vd_vec3 grip, vd_vec3 target) {
    vdes_error error;
    vdes_drag drag = {.struct_size = sizeof drag, .flags = VDES_DRAG_POINT};
    vd_vec_store(drag.grip, grip);
    vd_vec_store(drag.target.position, target);
    insist(vdes_mechanism_drag(mechanism, link, &drag, &error), &error);
}

vdes_datum datum_of(int32_t kind, vd_vec3 origin, vd_vec3 axis) {
    vdes_datum datum = {.kind = kind};
    vd_vec_store(datum.origin, origin);
    vd_vec_store(datum.axis, axis);
    return datum;
}

vdes_datum datum_pin(double x, double y) {
    return datum_of(VDES_DATUM_LINE, vd_vec(x, y, 0), vd_axis(2));
}

vdes_mate mechanism_hinge(vdes_mechanism *mechanism, vdes_link a, vd_vec2 on_a, vdes_link b, vd_vec2 on_b) {
    vdes_mate_info info =
        mechanism_mate_info(VDES_MATE_REVOLUTE, a, datum_pin(on_a.x, on_a.y), b, datum_pin(on_b.x, on_b.y));
    info.sense = VDES_SENSE_SAME;
    return mechanism_add(mechanism, info);
}

vdes_mechanism *mechanism_four_bar(const double lengths[4]) {
    vdes_mechanism *mechanism = mechanism_new();
    vdes_link links[4];
    for (int i = 0; i < 4; i++) links[i] = mechanism_link(mechanism, vd_pose_identity(), i == 0);
    const vd_vec2 start = {0, 0};
    mechanism_hinge(mechanism, links[1], start, links[0], start);
    mechanism_hinge(mechanism, links[2], start, links[1], (vd_vec2){lengths[1], 0});
    mechanism_hinge(mechanism, links[3], (vd_vec2){lengths[3], 0}, links[2], (vd_vec2){lengths[2], 0});
    mechanism_hinge(mechanism, links[3], start, links[0], (vd_vec2){lengths[0], 0});
    return mechanism;
}

vdes_mechanism *mechanism_louvre(uint32_t bars) {
    vdes_mechanism *mechanism = mechanism_new();
    vdes_link ground = mechanism_link(mechanism, vd_pose_identity(), true);
    for (uint32_t i = 0; i < bars; i++) {
        vdes_link bar = mechanism_link(mechanism, vd_pose_shift(vd_vec(10.0 * i, 10, 0)), false);
        mechanism_hinge(mechanism, bar, (vd_vec2){0, -10}, ground, (vd_vec2){10.0 * i, 0});
    }
    for (uint32_t i = 1; i < bars; i++) {
        vdes_link rod = mechanism_link(mechanism, vd_pose_shift(vd_vec(10.0 * i - 5, 20, 0)), false);
        mechanism_hinge(mechanism, rod, (vd_vec2){-5, 0}, ground + i, (vd_vec2){0, 10});
        mechanism_hinge(mechanism, rod, (vd_vec2){5, 0}, ground + i + 1, (vd_vec2){0, 10});
    }
    return mechanism;
}

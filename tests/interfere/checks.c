#include "checks.h"

#include "base/error.h"

void add_body(vdes_scene *scene, vdes_mesh *mesh, vd_pose pose, const char *name) {
    vdes_shape *shape = NULL;
    assert_ok(vdes_shape_create(NULL, mesh, NULL, NULL, &shape, &error));
    vdes_body_info info = {.struct_size = sizeof info, .pose = vd_pose_public(pose), .shape = shape, .name = name};
    assert_ok(vdes_scene_add(scene, &info, NULL, &error));
    vdes_shape_release(shape);
    vdes_mesh_release(mesh);
}

vdes_check *check_scene(const vdes_scene *scene, double tolerance, double clearance) {
    vdes_check_options options = {sizeof options, tolerance < 0 ? 0 : VDES_CHECK_TOLERANCE_SET, vd_max(tolerance, 0),
                                  clearance};
    vdes_check *check = NULL;
    assert_ok(vdes_check_create(scene, &options, NULL, &check, &error));
    return check;
}

static void read_rows(const vdes_check *check, outcome *found) {
    for (uint32_t i = 0; i < found->pair.face_pair_count && i < VD_COUNT(found->rows); i++) {
        vdes_check_faces *row = &found->rows[i];
        row->struct_size = sizeof *row;
        assert_ok(vdes_check_get_faces(check, 0, i, row, &error));
        if (i > 0) assert_true(row->kind <= row[-1].kind && (row->kind != VDES_CLASH || row->depth <= row[-1].depth));
    }
    assert_int_equal(found->rows[0].kind, found->pair.kind);
    if (found->pair.kind == VDES_CLASH) assert_near(found->rows[0].depth, found->pair.depth, 0);
    if (found->pair.kind == VDES_NEAR) assert_near(found->rows[0].gap, found->pair.gap, 1e-12);
}

outcome check_two(vdes_mesh *a, vdes_mesh *b, vd_pose frame, vd_pose pose, double tolerance, double clearance) {
    vdes_scene *scene = NULL;
    assert_ok(vdes_scene_create(NULL, &scene, &error));
    add_body(scene, a, frame, "a");
    add_body(scene, b, vd_pose_compose(frame, pose), "b");
    vdes_check *check = check_scene(scene, tolerance, clearance);
    outcome found = {.info.struct_size = sizeof found.info, .pair.struct_size = sizeof found.pair};
    assert_ok(vdes_check_get_info(check, &found.info, &error));
    if (found.info.pair_count) {
        assert_ok(vdes_check_get_pair(check, 0, &found.pair, &error));
        read_rows(check, &found);
    }
    vdes_check_destroy(check);
    vdes_scene_destroy(scene);
    return found;
}

vd_pose spun(double angle, double x, double y, double z) {
    return (vd_pose){{x, y, z}, vd_quat_from_axis_angle(vd_axis(2), angle)};
}

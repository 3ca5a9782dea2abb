/* Drags one part of an assembly along x, frame by frame, as a hand would in VR, until another part stops it.
 * Usage: drag_part MESH_FILE PART */
#include "example.h"

static vdes_scene *load_scene(const char *file) {
    vdes_error error;
    vdes_parts *parts;
    vdes_scene *scene;
    require(vdes_parts_load(NULL, &file, 1, NULL, NULL, &parts, &error), &error);
    require(vdes_scene_create(NULL, &scene, &error), &error);
    require(vdes_scene_add_parts(scene, parts, NULL, &error), &error);
    vdes_parts_destroy(parts);
    return scene;
}

static vdes_body_info read_body(const vdes_scene *scene, vdes_body body) {
    vdes_error error;
    vdes_body_info info = {.struct_size = sizeof info};
    require(vdes_scene_get_body(scene, body, &info, &error), &error);
    return info;
}

/* Moves the body as far towards the hand as it can go, and returns what stops it, or zero. */
static vdes_body follow_hand(vdes_scene *scene, vdes_body body, const vdes_pose *hand, double tolerance) {
    vdes_error error;
    vdes_sweep_options options = {.struct_size = sizeof options, .tolerance = tolerance};
    vdes_impact impact = {.struct_size = sizeof impact};
    vdes_body blocker;
    require(vdes_scene_sweep(scene, body, hand, &options, NULL, &blocker, &impact, &error), &error);

    vdes_pose from = read_body(scene, body).pose;
    vdes_pose reached;
    vdes_pose_interpolate(&from, hand, impact.fraction, &reached);
    require(vdes_scene_set_pose(scene, body, &reached, &error), &error);
    return blocker;
}

int main(int argc, char **argv) {
    if (argc != 3) {
        fputs("Usage: drag_part MESH_FILE PART\n", stderr);
        return 2;
    }
    vdes_scene *scene = load_scene(argv[1]);
    vdes_body held = vdes_scene_find(scene, argv[2]);
    vdes_error error;
    double tolerance;
    require(vdes_scene_get_tolerance(scene, &tolerance, &error), &error);

    vdes_pose hand = read_body(scene, held).pose;
    vdes_body blocker = 0;
    for (int frame = 1; frame <= 10 && !blocker; frame++) {
        hand.position[0] += 7;
        blocker = follow_hand(scene, held, &hand, tolerance);
        printf("Frame %d: %s is at x = %.2f\n", frame, argv[2], read_body(scene, held).pose.position[0]);
    }
    if (blocker) printf("It is stopped by %s.\n", read_body(scene, blocker).name);
    vdes_scene_destroy(scene);
    return 0;
}

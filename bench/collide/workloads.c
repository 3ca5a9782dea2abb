#include "collide/workloads.h"

#include <stdio.h>
#include <unistd.h>
#include <vdes/meshio.h>

#include "mesh/mesh.h"
#include "support/random_poses.h"
#include "support/shapes.h"

static const double BUSH_DIAMETER = 20;
static const double BUSH_BORE = 10.1;
static const double BUSH_LENGTH = 40;
static const double SHAFT_DIAMETER = 10;
static const double SHAFT_LENGTH = 60;

static bool read_mesh(workload *work, int side, const char *path, const char *remedy) {
    if (access(path, R_OK) != 0) {
        bench_note("Skipping the rows that need %s: %s.", path, remedy);
        return false;
    }
    vdes_error error;
    vdes_parts *parts = NULL;
    bench_require(vdes_parts_load(work->context, &path, 1, NULL, NULL, &parts, &error), &error);
    work->meshes[side] = vdes_mesh_retain(vdes_parts_mesh(parts, 0));
    vdes_parts_destroy(parts);
    return true;
}

static bool read_envrob(const bench_run *run, workload *work) {
    static const char *const names[2] = {"env.obj", "rob.obj"};
    const char *folder = bench_option_value(run, "--meshes", VDES_SOURCE_DIR "/../shared/meshes");
    for (int side = 0; side < 2; side++) {
        char path[4096];
        snprintf(path, sizeof path, "%s/%s", folder, names[side]);
        if (!read_mesh(work, side, path, "it is in FCL's test suite; name its folder with --meshes")) return false;
    }
    return true;
}

static bool read_cad(const bench_run *run, const char *name, workload *work) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s.stl", bench_option_value(run, "--cad", "/usr/share/opencascade/data/stl"), name);
    if (!read_mesh(work, 0, path, "install Debian's occt-misc, or name its folder with --cad")) return false;
    work->meshes[1] = vdes_mesh_retain(work->meshes[0]);
    return true;
}

static void take_shape(workload *work, int side, test_shape shape, vd_quat turn) {
    shape = shape_moved(shape, (vd_pose){.rotation = turn});
    vdes_mesh_input input = shape_input(&shape);
    vdes_error error;
    bench_require(vdes_mesh_create(work->context, &input, NULL, &work->meshes[side], &error), &error);
    shape_free(shape);
}

/* Only the bore is cut into rings, so that the bush has about as many triangles as the shaft. */
static test_shape bush(uint32_t round, uint32_t along) {
    vd_vec2 *profile = VD_NEW(NULL, vd_vec2, along + 3);
    bench_require_memory(profile);
    profile[0] = (vd_vec2){BUSH_DIAMETER / 2, 0};
    profile[1] = (vd_vec2){BUSH_DIAMETER / 2, BUSH_LENGTH};
    for (uint32_t i = 0; i <= along; i++) profile[2 + i] = (vd_vec2){BUSH_BORE / 2, BUSH_LENGTH * (along - i) / along};
    test_shape shape = shape_lathe(profile, along + 3, round, 1);
    vd_free(NULL, profile);
    return shape;
}

static vd_quat oblique_turn(void) {
    return vd_quat_normalize((vd_quat){.w = 0.8, .x = 0.3, .y = 0.4, .z = 0.2});
}

static bool make_fit(workload *work, uint32_t round, uint32_t along, vd_quat turn) {
    take_shape(work, 0, bush(round, along), turn);
    take_shape(work, 1, shape_cylinder(SHAFT_DIAMETER, SHAFT_LENGTH, round, along), turn);
    return true;
}

static bool make_meshes(const bench_run *run, workload_kind kind, workload *work) {
    switch (kind) {
    case WORKLOAD_ENVROB: return read_envrob(run, work);
    case WORKLOAD_CAD: return read_cad(run, "TR12J_OCC", work);
    case WORKLOAD_BEARING: return read_cad(run, "bearing", work);
    case WORKLOAD_MOTOR: return read_cad(run, "motor", work);
    case WORKLOAD_PROPELLER: return read_cad(run, "propeller", work);
    case WORKLOAD_SHAFT_2K: return make_fit(work, 64, 14, vd_quat_identity());
    case WORKLOAD_SHAFT_50K: return make_fit(work, 256, 96, vd_quat_identity());
    case WORKLOAD_OBLIQUE: return make_fit(work, 256, 1, oblique_turn());
    default:
        for (int side = 0; side < 2; side++) take_shape(work, side, bush(256, 1), vd_quat_identity());
        return true;
    }
}

static vd_pose scattered_pose(vd_random *random) {
    vd_pose pose = random_pose(random, 3000);
    pose.position.z = fabs(pose.position.z);
    return pose;
}

/* Each step inwards is as long as the gap, so none passes the first touch by more than the shortest step. */
static vd_pose pose_near_first_touch(const workload *work, vd_random *random) {
    static const double SHORTEST_STEP = 0.01;
    static const double SPREAD = 2;
    vd_box box = vd_mesh_box(work->meshes[0]);
    vd_quat turn = random_rotation(random);
    vd_vec3 outwards = random_direction(random);
    vd_vec3 concentric = vd_sub(vd_box_centre(box), vd_quat_apply(turn, vd_box_centre(box)));
    double offset = vd_box_diagonal(box);
    while (offset > 0) {
        vdes_pose pose = vd_pose_public((vd_pose){vd_add_scaled(concentric, outwards, offset), turn});
        vdes_witness gap = {.struct_size = sizeof gap};
        vdes_error error;
        bench_require(vdes_collide_distance(work->shapes[0], NULL, work->shapes[1], &pose, &gap, &error), &error);
        if (gap.length == 0) break;
        offset -= vd_max(gap.length, SHORTEST_STEP);
    }
    return (vd_pose){vd_add_scaled(concentric, outwards, offset + vd_random_between(random, -SPREAD, SPREAD)), turn};
}

static vd_pose spun_pose(vd_random *random, vd_vec3 axis, double shift) {
    return (vd_pose){vd_scale(axis, shift), vd_quat_from_axis_angle(axis, vd_random_between(random, 0, 2 * VD_PI))};
}

static vd_pose next_pose(const workload *work, workload_kind kind, vd_random *random) {
    if (kind == WORKLOAD_ENVROB) return scattered_pose(random);
    if (kind == WORKLOAD_CAD || kind >= WORKLOAD_BEARING) return pose_near_first_touch(work, random);
    if (kind == WORKLOAD_FLUSH) return spun_pose(random, vd_axis(2), BUSH_LENGTH);
    vd_vec3 axis = kind == WORKLOAD_OBLIQUE ? vd_quat_apply(oblique_turn(), vd_axis(2)) : vd_axis(2);
    return spun_pose(random, axis, vd_random_between(random, BUSH_LENGTH - SHAFT_LENGTH, 0));
}

bool workload_create(const bench_run *run, workload_kind kind, int32_t simd, workload *work) {
    static const uint32_t pose_counts[WORKLOAD_COUNT] = {
        [WORKLOAD_ENVROB] = 4000,  [WORKLOAD_CAD] = 1000,   [WORKLOAD_SHAFT_2K] = 80,
        [WORKLOAD_SHAFT_50K] = 24, [WORKLOAD_OBLIQUE] = 24, [WORKLOAD_FLUSH] = 40,
        [WORKLOAD_BEARING] = 400,  [WORKLOAD_MOTOR] = 400,  [WORKLOAD_PROPELLER] = 400};
    *work = (workload){.shape_options = {.struct_size = sizeof work->shape_options, .simd = simd}};
    vdes_error error;
    vdes_context_options one_thread = {.struct_size = sizeof one_thread, .thread_count = 1};
    bench_require(vdes_context_create(&one_thread, &work->context, &error), &error);
    if (!make_meshes(run, kind, work)) return false;

    for (int side = 0; side < 2; side++) {
        if (side == 1 && work->meshes[1] == work->meshes[0])
            work->shapes[1] = vdes_shape_retain(work->shapes[0]);
        else
            bench_require(vdes_shape_create(work->context, work->meshes[side], &work->shape_options, NULL,
                                            &work->shapes[side], &error),
                          &error);
    }

    work->pose_count = pose_counts[kind] / (run->quick ? 4 : 1);
    work->poses = VD_NEW(NULL, vdes_pose, work->pose_count);
    bench_require_memory(work->poses);
    vd_random random = {kind};
    for (uint32_t i = 0; i < work->pose_count; i++) work->poses[i] = vd_pose_public(next_pose(work, kind, &random));
    return true;
}

peer_mesh workload_peer_mesh(const workload *work, int side) {
    const vdes_mesh *mesh = work->meshes[side];
    return (peer_mesh){vdes_mesh_vertices(mesh), vdes_mesh_triangles(mesh), mesh->info.vertex_count,
                       mesh->info.triangle_count};
}

double workload_bytes_per_triangle(const workload *work) {
    uint64_t bytes = vdes_context_memory_used(work->context);
    uint64_t triangles = 0;
    for (int side = 0; side < (work->meshes[0] == work->meshes[1] ? 1 : 2); side++) {
        const vdes_mesh_info *info = &work->meshes[side]->info;
        triangles += info->triangle_count;
        bytes -= info->face_count * sizeof(vdes_face) + info->triangle_count * sizeof(uint32_t) +
                 info->shell_count * sizeof(vd_shell);
    }
    return (double)bytes / (double)triangles;
}

void workload_free(workload *work) {
    for (int side = 0; side < 2; side++) {
        vdes_shape_release(work->shapes[side]);
        vdes_mesh_release(work->meshes[side]);
    }
    vd_free(NULL, work->poses);
    vdes_context_destroy(work->context);
}

#include "collide/specimens.h"

#include "support/testing.h"

static specimen make_specimen(vdes_mesh *mesh, bool hollow) {
    specimen made = {.mesh = mesh, .hollow = hollow};
    for (int32_t simd = VDES_SIMD_PORTABLE; simd <= MOST_PATHS; simd++) {
        if (!vdes_simd_name(simd)) continue;
        vdes_shape_options options = {sizeof options, hollow ? VDES_SHAPE_HOLLOW : 0, simd};
        assert_ok(vdes_shape_create(NULL, mesh, &options, NULL, &made.shapes[made.path_count++], &error));
    }
    require(made.path_count > 0, "not even the portable path is there");
#if defined(__x86_64__) || defined(__aarch64__)
    require(made.path_count > 1, "every such processor has SSE2 or NEON");
#endif
    return made;
}

specimen specimen_solid(test_shape shape) {
    return make_specimen(shape_mesh(shape), false);
}

specimen specimen_hollow(test_shape shape) {
    vdes_mesh_input input = shape_input(&shape);
    input.flags |= VDES_MESH_NO_WELD | VDES_MESH_KEEP_ORIENTATION;
    vdes_mesh *mesh = NULL;
    assert_ok(vdes_mesh_create(NULL, &input, NULL, &mesh, &error));
    shape_free(shape);
    return make_specimen(mesh, true);
}

void specimen_free(specimen *subject) {
    for (int i = 0; i < subject->path_count; i++) vdes_shape_release(subject->shapes[i]);
    vdes_mesh_release(subject->mesh);
}

vdes_shape *best_shape(test_shape shape) {
    vdes_mesh *mesh = shape_mesh(shape);
    vdes_shape *made = NULL;
    assert_ok(vdes_shape_create(NULL, mesh, NULL, NULL, &made, &error));
    vdes_mesh_release(mesh);
    return made;
}

test_shape centred_cube(double side) {
    vd_vec3 corner = {side / 2, side / 2, side / 2};
    return shape_box(vd_negate(corner), corner);
}

vdes_pose shifted_by(double x, double y, double z) {
    return (vdes_pose){{x, y, z}, {0, 0, 0, 1}};
}

static vd_vec3 random_grid_point(vd_random *random, int reach) {
    double point[3];
    for (int i = 0; i < 3; i++) point[i] = (double)vd_random_below(random, 2 * (uint32_t)reach + 1) - reach;
    return vd_vec_load(point);
}

static void add_loose_triangle(test_shape *shape, vd_vec3 a, vd_vec3 b, vd_vec3 c) {
    uint32_t first = shape_add_vertex(shape, a);
    shape_add_vertex(shape, b);
    shape_add_vertex(shape, c);
    shape_add_triangle(shape, first, first + 1, first + 2);
}

test_shape random_grid_soup(vd_random *random) {
    test_shape soup = {0};
    uint32_t count = 1 + vd_random_below(random, vd_random_below(random, 2) ? 6 : 90);
    double flatness = vd_random_below(random, 3) != 0;
    for (uint32_t i = 0; i < count; i++) {
        vd_vec3 corners[3];
        corners[0] = random_grid_point(random, 2);
        for (int k = 1; k < 3; k++) corners[k] = vd_add(corners[0], random_grid_point(random, 2));
        switch (vd_random_below(random, 12)) {
        case 0: corners[1] = corners[2] = corners[0]; break;
        case 1: corners[2] = corners[1]; break;
        case 2: corners[2] = vd_lerp(corners[0], corners[1], -1); break;
        default: break;
        }
        for (int k = 0; k < 3; k++) corners[k].z *= flatness;
        add_loose_triangle(&soup, corners[0], corners[1], corners[2]);
    }
    return soup;
}

uint64_t random_voxels(vd_random *random) {
    uint64_t one = UINT64_C(1) << vd_random_below(random, 64);
    uint64_t half = vd_random_next(random);
    uint64_t quarter = half & vd_random_next(random);
    uint64_t sixteenth = quarter & vd_random_next(random);
    sixteenth &= vd_random_next(random);
    const uint64_t core = 0x0000066006600000;
    const uint64_t choices[] = {0, sixteenth, sixteenth, quarter, half, ~sixteenth, ~core};
    return choices[vd_random_below(random, sizeof choices / sizeof *choices)] | one;
}

static vd_vec3 voxel_corner(int cell) {
    return vd_vec(cell & 3, cell >> 2 & 3, cell >> 4);
}

vd_vec3 voxel_centre(const vdes_pose *pose, int cell) {
    vd_transform world = vd_transform_load(pose);
    return vd_transform_apply(&world, vd_add(voxel_corner(cell), vd_vec(0.5, 0.5, 0.5)));
}

static bool has_voxel(uint64_t cells, vd_vec3 corner) {
    vd_box grid = {{0, 0, 0}, {VOXEL_SIDE - 1, VOXEL_SIDE - 1, VOXEL_SIDE - 1}};
    return vd_box_contains(grid, corner) && cells >> (int)vd_dot(corner, vd_vec(1, 4, 16)) & 1;
}

test_shape voxel_shape(uint64_t cells) {
    test_shape shape = {0};
    for (int cell = 0; cell < 64; cell++) {
        vd_vec3 corner = voxel_corner(cell);
        for (int side = 0; side < 6 && has_voxel(cells, corner); side++) {
            bool high = side >= 3;
            if (has_voxel(cells, vd_add_scaled(corner, vd_axis(side % 3), high ? 1 : -1))) continue;
            vd_vec3 start = vd_add_scaled(corner, vd_axis(side % 3), high);
            vd_vec3 first = vd_add(start, vd_axis((side + (high ? 1 : 2)) % 3));
            vd_vec3 second = vd_add(start, vd_axis((side + (high ? 2 : 1)) % 3));
            vd_vec3 opposite = vd_add(first, vd_sub(second, start));
            add_loose_triangle(&shape, start, first, opposite);
            add_loose_triangle(&shape, start, opposite, second);
        }
    }
    return shape;
}

static test_shape random_star(vd_random *random, double half_height) {
    vd_vec2 outline[12];
    for (int i = 0; i < 12; i++) {
        double radius = vd_random_between(random, 0.3, 2.5);
        outline[i] = (vd_vec2){radius * cos(i * VD_PI / 6), radius * sin(i * VD_PI / 6)};
    }
    return shape_prism(outline, 12, -half_height, half_height);
}

test_shape random_solid(vd_random *random) {
    uint32_t round = 5 + vd_random_below(random, 16);
    uint32_t along = 3 + vd_random_below(random, 6);
    double size = vd_random_between(random, 0.1, 2);
    switch (vd_random_below(random, 9)) {
    case 0: return shape_sphere(3 * size, round, along);
    case 1: return shape_torus(4, size, round, along);
    case 2: return shape_shifted(shape_bush(4, size, 4, round, along - 2), 0, 0, -2);
    case 3: return shape_shifted(shape_cylinder(size / 4, 6, 3 * round, 1), 0, 0, -3);
    case 4: return random_star(random, size);
    case 5: return shape_merged(centred_cube(5), shape_inside_out(shape_sphere(2 + size, round, along)));
    case 6: return shape_merged(shape_shifted(centred_cube(size), -2, 0, 0), shape_shifted(centred_cube(0.3), 2, 1, 0));
    case 7: return shape_box(vd_vec(-2, -2, 0), vd_vec(2, 2, size / 20));
    default: return centred_cube(2 * size);
    }
}

vdes_pose random_grid_pose(vd_random *random, int reach) {
    vdes_pose pose;
    vd_vec_store(pose.position, random_grid_point(random, reach));
    double squared_length;
    do {
        squared_length = 0;
        for (int i = 0; i < 4; i++) {
            pose.rotation[i] = (double)vd_random_below(random, 3) - 1;
            squared_length += fabs(pose.rotation[i]);
        }
    } while (squared_length == 0 || squared_length == 3);
    return pose;
}

/* Pair queries on a mesh from the program's own arrays: one cube above another. */
#include "example.h"

static vdes_shape *make_cube(void) {
    static const double vertices[8][3] = {{0, 0, 0},  {10, 0, 0},  {10, 10, 0},  {0, 10, 0},
                                          {0, 0, 10}, {10, 0, 10}, {10, 10, 10}, {0, 10, 10}};
    static const uint32_t triangles[] = {0, 2, 1, 0, 3, 2, 4, 5, 6, 4, 6, 7, 0, 1, 5, 0, 5, 4,
                                         1, 2, 6, 1, 6, 5, 2, 3, 7, 2, 7, 6, 3, 0, 4, 3, 4, 7};
    vdes_mesh_input input = {.struct_size = sizeof input,
                             .vertex_count = 8,
                             .triangle_count = 12,
                             .vertices = vertices,
                             .triangles = triangles};
    vdes_error error;
    vdes_mesh *mesh;
    vdes_shape *cube;
    require(vdes_mesh_create(NULL, &input, NULL, &mesh, &error), &error);
    require(vdes_shape_create(NULL, mesh, NULL, NULL, &cube, &error), &error);
    vdes_mesh_release(mesh); /* The shape holds its own reference. */
    return cube;
}

static vdes_pose at(double x, double z) {
    return (vdes_pose){.position = {x, 0, z}, .rotation = {0, 0, 0, 1}};
}

static void judge(const vdes_shape *cube, vdes_pose pose) {
    const double tolerance = 0.01;
    const double clearance = 2;
    vdes_error error;
    vdes_verdict verdict = {.struct_size = sizeof verdict};
    require(vdes_collide_classify(cube, &pose, cube, NULL, tolerance, clearance, &verdict, &error), &error);
    printf("At height %g: ", pose.position[2]);
    switch (verdict.kind) {
    case VDES_CLASH: printf("a clash, %.1f deep\n", verdict.depth); break;
    case VDES_CONTACT: printf("contact\n"); break;
    case VDES_NEAR: printf("a gap of only %g\n", verdict.gap); break;
    default: printf("clear\n"); break;
    }
}

static void sweep(const vdes_shape *cube, const char *motion, vdes_pose from, vdes_pose to) {
    vdes_error error;
    vdes_impact impact = {.struct_size = sizeof impact};
    require(vdes_collide_sweep(cube, &from, &to, cube, NULL, NULL, NULL, NULL, &impact, &error), &error);
    printf("%s: %s after %.0f%% of the way\n", motion, impact.blocked ? "stopped" : "done", 100 * impact.fraction);
}

int main(void) {
    vdes_shape *cube = make_cube();
    judge(cube, at(0, 20));
    judge(cube, at(0, 11));
    judge(cube, at(0, 10));
    judge(cube, at(0, 9));
    sweep(cube, "Sliding across the top", at(-20, 10), at(20, 10));
    sweep(cube, "Dropping through", at(0, 30), at(0, -50));
    vdes_shape_release(cube);
    return 0;
}

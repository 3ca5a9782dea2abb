#include "scale/field.h"

#include <stdio.h>

#include "base/hash.h"
#include "base/task.h"
#include "bench.h"
#include "support/shapes.h"

enum {
    ROUND = 64,
    ALONG = 3
};

#define SPACING 20.0
#define BUSH_HEIGHT 5.0

typedef struct field {
    vdes_context *context;
    vdes_mesh **meshes;
} field;

static test_shape part_shape(size_t index) {
    size_t stack = index / FIELD_STACK;
    size_t layer = index % FIELD_STACK;
    double bore = 5 + vd_random_between(&(vd_random){vd_hash_mix(stack)}, 0, 2);
    if (layer + 1 < FIELD_STACK)
        return shape_shifted(shape_bush(layer ? bore + 6 + (double)layer : SPACING, bore, BUSH_HEIGHT, ROUND, ALONG), 0,
                             0, BUSH_HEIGHT * (double)layer);
    double shank = bore / 2 + (stack % FIELD_TIGHT_PIN == 0 ? 0.2 : 0);
    double top = BUSH_HEIGHT * (double)layer;
    const vd_vec2 profile[] = {{0, 0}, {shank, 0}, {shank, top}, {shank + 2, top}, {shank + 2, top + 3}, {0, top + 3}};
    return shape_lathe(profile, VD_COUNT(profile), ROUND, ALONG);
}

static vdes_status make_mesh(void *data, size_t index, vdes_error *error) {
    const field *f = data;
    /* Each part has a phase of its own, so that the facets of a fit cross. */
    vd_pose spin = {{0, 0, 0}, vd_quat_from_axis_angle(vd_axis(2), (double)index)};
    test_shape shape = shape_moved(part_shape(index), spin);
    vdes_mesh_input input = shape_input(&shape);
    vdes_status status = vdes_mesh_create(f->context, &input, NULL, &f->meshes[index], error);
    shape_free(shape);
    return status;
}

vdes_parts *field_create(vdes_context *context, uint32_t stack_count) {
    uint32_t count = FIELD_STACK * stack_count;
    field f = {context, VD_NEW(NULL, vdes_mesh *, count)};
    bench_require_memory(f.meshes);
    vdes_error error;
    vdes_parts *parts;
    bench_require(vd_parallel_for(context, count, make_mesh, &f, NULL, NULL, &error), &error);
    bench_require(vdes_parts_create(context, 1, &parts, &error), &error);
    uint32_t side = (uint32_t)ceil(sqrt(stack_count));
    vd_quat tilt = vd_quat_from_axis_angle(vd_normalize(vd_vec(3, 4, 2)), 0.6);
    for (uint32_t i = 0; i < count; i++) {
        char name[32];
        snprintf(name, sizeof name, "part_%u", i);
        uint32_t line = i / FIELD_STACK / side;
        vd_vec3 place = {SPACING * (i / FIELD_STACK % side), SPACING * line, 0};
        vdes_pose pose = vd_pose_public((vd_pose){vd_quat_apply(tilt, place), tilt});
        bench_require(vdes_parts_add(parts, name, f.meshes[i], &pose, &error), &error);
        vdes_mesh_release(f.meshes[i]);
    }
    vd_free(NULL, f.meshes);
    return parts;
}

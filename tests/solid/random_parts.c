#include "random_parts.h"

#include <stdlib.h>

#include "soundness.h"

static double whole(vd_random *random, int low, int high) {
    return low + (int)vd_random_below(random, (uint32_t)(high - low + 1));
}

static test_shape random_shape(vd_random *random) {
    static const uint32_t facet_counts[] = {4, 6, 8, 8, 12, 16, 24, 64};
    uint32_t round = facet_counts[vd_random_below(random, 8)];
    uint32_t coarse = round > 12 ? 8 : round;
    double a = whole(random, 1, 4);
    double b = whole(random, 1, 4);
    double c = whole(random, 1, 4);
    double radius = whole(random, 1, 2);
    switch (vd_random_below(random, 12)) {
    case 0: return shape_prism((vd_vec2[]){{0, 0}, {a, 0}, {0, b}}, 3, 0, c);
    case 1: return shape_prism((vd_vec2[]){{-1, -1}, {a, -1}, {a, 0}, {0, 0}, {0, b}, {-1, b}}, 6, 0, c);
    case 2:
    case 3: return shape_cylinder(2 * radius, c, round, 1);
    case 4: return shape_bush(2 * radius + 2, 2 * radius, c, round, 1);
    case 5: return shape_lathe((vd_vec2[]){{0, 0}, {radius, 0}, {0, c}}, 3, round, 1);
    case 6: return shape_sphere(2 * radius, coarse, coarse / 2);
    case 7: return shape_torus(2 * radius + 2, 2, coarse, 4 * (uint32_t)whole(random, 1, 2));
    default: return shape_block(0, a, 0, b, 0, c);
    }
}

static vd_pose random_placement(vd_random *random) {
    vd_pose pose = vd_pose_identity();
    for (int axis = 0; axis < 3; axis++) {
        double degrees = vd_random_below(random, 8) ? 90 * whole(random, 0, 3) : 15 * whole(random, 1, 4);
        pose.rotation = vd_quat_multiply(vd_quat_from_axis_angle(vd_axis(axis), degrees * VD_PI / 180), pose.rotation);
        pose.position = vd_add_scaled(pose.position, vd_axis(axis), whole(random, -1, 1) * whole(random, 1, 2));
    }
    return pose;
}

test_history random_part(vd_random *random, uint32_t feature_count) {
    test_history history = {0};
    vd_pose pose = vd_pose_identity();
    for (uint32_t i = 0; i < feature_count; i++) {
        uint32_t dice = vd_random_below(random, 20);
        int32_t operation = i == 0 || dice < 11 ? VDES_SOLID_ADD : dice < 19 ? VDES_SOLID_CUT : VDES_SOLID_INTERSECT;
        /* Some features stand where the last one did, and so are coaxial with it. */
        if (vd_random_below(random, 4)) pose = random_placement(random);
        history_push(&history, operation, NULL, shape_moved(random_shape(random), pose));
    }
    return history;
}

bool history_holds(const test_history *history, vd_vec3 point) {
    for (size_t i = history->count; i-- > 0;) {
        const test_feature *feature = &history->items[i];
        const test_shape *shape = &feature->shape;
        bool inside = triangles_enclose(shape->vertices, shape->triangles, shape->triangle_count, point);
        if (inside != (feature->operation == VDES_SOLID_INTERSECT)) return feature->operation == VDES_SOLID_ADD;
    }
    return false;
}

static uint32_t setting(const char *name, uint32_t otherwise) {
    const char *text = getenv(name);
    return text ? (uint32_t)strtoul(text, NULL, 10) : otherwise;
}

uint32_t first_seed(void) {
    return setting("VDES_SOLID_SEED", 0);
}

uint32_t end_seed(uint32_t usual_count) {
    return first_seed() + setting("VDES_SOLID_PARTS", usual_count);
}

/* The default tolerance: how deep faceting and rounding can make parts overlap that truly only touch. */
#include <float.h>

#include "base/error.h"
#include "collide/scene.h"
#include "mesh/mesh.h"

/* The pair queries resolve no depth below this share of the shapes' size. */
static const double RESOLUTION = 1e-8;

/* A mesh that was stored in floats most likely got its pose in floats too, as in glTF. */
static double body_rounding(const vd_body *body) {
    const vdes_mesh *mesh = vdes_shape_mesh(body->placed.shape);
    vd_box box = vd_mesh_box(mesh);
    double reach = vd_max(vd_length(box.low), vd_length(box.high));
    double stored = mesh->info.rounding_error;
    double precision = reach > 0 ? vd_clamp(stored / reach, 4 * DBL_EPSILON, FLT_EPSILON) : 4 * DBL_EPSILON;
    double placing = precision * (reach + vd_length(body->placed.world.shift));
    return vd_max(stored + placing + RESOLUTION * vd_box_diagonal(box), DBL_MIN);
}

static double body_tolerance(const vd_body *body) {
    return vdes_shape_mesh(body->placed.shape)->info.chord_error + body_rounding(body);
}

double vd_body_pair_rounding(const vd_body *a, const vd_body *b) {
    return body_rounding(a) + body_rounding(b);
}

double vd_body_pair_tolerance(const vd_body *a, const vd_body *b) {
    return body_tolerance(a) + body_tolerance(b);
}

vdes_status vdes_scene_get_tolerance(const vdes_scene *scene, double *tolerance, vdes_error *error) {
    VD_REQUIRE(scene, error);
    VD_REQUIRE(tolerance, error);
    double largest = 0;
    double second = 0;
    for (uint32_t i = 0; i < vdes_scene_count(scene); i++) {
        double own = body_tolerance(vd_scene_body(scene, i));
        second = vd_max(second, vd_min(largest, own));
        largest = vd_max(largest, own);
    }
    *tolerance = largest + second;
    return VDES_OK;
}

/* The default tolerance: how deep faceting and rounding can make parts overlap that truly only touch. */
#include <float.h>

#include "base/error.h"
#include "collide/scene.h"
#include "mesh/mesh.h"

/* The pair queries resolve no depth below this share of the shapes' size. */
static const double RESOLUTION = 1e-8;

/* The sag of a facet as a share of the radius, between those of 11 and of 12 facets. */
static const double PRISM_SAG = 0.037;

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

/* A modelled shaft of a few facets, such as a hexagon head, stays within its true surface, so it overlaps nothing by
 * being coarse. Finer ones count all the same, which costs little and covers the same shaft once it is exported. */
static bool is_prism(const vdes_face *face) {
    return face->surface == VDES_SURFACE_CYLINDER && (face->flags & VDES_FACE_MODELLED) &&
           !(face->flags & VDES_FACE_CONCAVE) && face->chord_error > PRISM_SAG * face->radius;
}

static double body_overlap(const vd_body *body) {
    const vdes_mesh *mesh = vdes_shape_mesh(body->placed.shape);
    double largest = 0;
    for (uint32_t i = 0; i < mesh->info.face_count; i++)
        if (!is_prism(&mesh->faces[i])) largest = vd_max(largest, mesh->faces[i].chord_error);
    return largest + body_rounding(body);
}

static double sum_of_largest_two(const vdes_scene *scene, double (*measure)(const vd_body *)) {
    double largest = 0;
    double second = 0;
    for (uint32_t i = 0; i < vdes_scene_count(scene); i++) {
        double own = measure(vd_scene_body(scene, i));
        second = vd_max(second, vd_min(largest, own));
        largest = vd_max(largest, own);
    }
    return largest + second;
}

double vd_scene_overlap(const vdes_scene *scene) {
    return sum_of_largest_two(scene, body_overlap);
}

vdes_status vdes_scene_get_tolerance(const vdes_scene *scene, double *tolerance, vdes_error *error) {
    VD_REQUIRE(scene, error);
    VD_REQUIRE(tolerance, error);
    *tolerance = sum_of_largest_two(scene, body_tolerance);
    return VDES_OK;
}

/* What later modules ask of a scene beyond the public calls. A body's `index` is its place in the order of adding. */
#ifndef VD_COLLIDE_SCENE_H
#define VD_COLLIDE_SCENE_H

#include <vdes/scene.h>

#include "base/memory.h"
#include "collide/contacts.h"

typedef struct vd_body {
    vdes_body handle;
    const char *name;
    vd_placed placed; /* Its shape, and `pose` as a transform. */
    vdes_pose pose;   /* As the caller gave it. */
    vd_box bounds;    /* In the world frame. It holds every placed vertex, but need not touch one. */
    uint64_t groups, ignored_groups;
} vd_body;

vdes_context *vd_scene_context(const vdes_scene *scene);

/* The unit of its lengths in millimetres, which plans record. It is 0 unless the bodies came from parts or a model. */
double vd_scene_unit(const vdes_scene *scene);
void vd_scene_set_unit(vdes_scene *scene, double unit);

/* `index` is below vdes_scene_count(). The body stays at this address until it is removed. */
const vd_body *vd_scene_body(const vdes_scene *scene, uint32_t index);

/* Fails with VDES_ERROR_NOT_FOUND for a handle that is stale or of no body. */
vdes_status vd_scene_index(const vdes_scene *scene, vdes_body body, uint32_t *index, vdes_error *error);

/* Whether two different bodies get past the groups and the ignored pairs. */
bool vd_scene_is_paired(const vdes_scene *scene, uint32_t a, uint32_t b);

/* Visits each body whose bounds overlap `box`, in no set order, until `visit` returns false; then it returns false. */
bool vd_scene_visit_box(const vdes_scene *scene, vd_box box, bool (*visit)(void *user, uint32_t index), void *user);

typedef struct vd_index_pair {
    uint32_t a, b; /* a < b */
} vd_index_pair;

typedef VD_ARRAY(vd_index_pair) vd_index_pairs;

/* Fills an empty array with the pairs that pass the filters and whose bounds are within `margin`, sorted by `a` and
 * then `b`: all of them where `only` is VDES_NO_INDEX, or else those of that body. Free it with the scene's context.
 * A failure leaves it empty. */
vdes_status vd_scene_find_candidates(const vdes_scene *scene, uint32_t only, double margin, vd_index_pairs *pairs,
                                     vdes_error *error);

/* The depth by which faceting and rounding can make two bodies overlap that truly only touch. It is positive, and
 * vdes_scene_get_tolerance() is at least this for every pair. */
double vd_body_pair_tolerance(const vd_body *a, const vd_body *b);

/* The scene's tolerance without the faceting of modelled prisms, which can open a gap but make no overlap. */
double vd_scene_overlap(const vdes_scene *scene);

/* The part of a pair's tolerance that is rounding alone: all that is left where the true surfaces are known. */
double vd_body_pair_rounding(const vd_body *a, const vd_body *b);

#endif

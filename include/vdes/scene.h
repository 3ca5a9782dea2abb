/** @file
 * A scene of many moving bodies, with a broad phase and pair filters.
 */
#ifndef VDES_SCENE_H
#define VDES_SCENE_H

#include <vdes/collide.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Bodies, and a tree of their bounding boxes that follows them as they move. */
typedef struct vdes_scene vdes_scene;

/** A body of a scene. Zero is none, and the handle of a removed body is an error from then on. */
typedef uint64_t vdes_body;

/** What a body is, both to add one and to read one back. */
typedef struct vdes_body_info {
    uint32_t struct_size;    /**< `sizeof(vdes_body_info)`. */
    uint32_t reserved;       /**< Zero. */
    uint64_t groups;         /**< One bit for each group that it belongs to. */
    uint64_t ignored_groups; /**< It is never paired with a body of these groups. */
    vdes_pose pose;          /**< Where it stands. All zeros means no motion. */
    const vdes_shape *shape; /**< The scene keeps a reference. */
    const char *name;        /**< Copied on the way in. Default: `body_1`, `body_2` and so on. */
} vdes_body_info;

/** Makes an empty scene. */
VDES_API vdes_status vdes_scene_create(vdes_context *context, vdes_scene **scene, vdes_error *error);

/** Frees a scene. NULL is ignored. */
VDES_API void vdes_scene_destroy(vdes_scene *scene);

/** Adds a body. `body` may be NULL. */
VDES_API vdes_status vdes_scene_add(vdes_scene *scene, const vdes_body_info *info, vdes_body *body, vdes_error *error);

/** Adds a body for each part, in order. The shapes are built in parallel, one for each distinct mesh. */
VDES_API vdes_status vdes_scene_add_parts(vdes_scene *scene, const vdes_parts *parts, const vdes_progress *progress,
                                          vdes_error *error);

/** Removes a body. The others keep their order. */
VDES_API vdes_status vdes_scene_remove(vdes_scene *scene, vdes_body body, vdes_error *error);

/** Moves a body. */
VDES_API vdes_status vdes_scene_set_pose(vdes_scene *scene, vdes_body body, const vdes_pose *pose, vdes_error *error);

/** Gives a body another shape, as after its design changed. */
VDES_API vdes_status vdes_scene_set_shape(vdes_scene *scene, vdes_body body, const vdes_shape *shape,
                                          vdes_error *error);

/** Sets the groups that a body belongs to, and those that it is never paired with. */
VDES_API vdes_status vdes_scene_set_groups(vdes_scene *scene, vdes_body body, uint64_t groups, uint64_t ignored_groups,
                                           vdes_error *error);

/** Leaves one pair out of every query on the scene, or with `ignored` zero takes it in again. */
VDES_API vdes_status vdes_scene_set_ignored(vdes_scene *scene, vdes_body a, vdes_body b, int32_t ignored,
                                            vdes_error *error);

/** Returns the number of bodies. */
VDES_API uint32_t vdes_scene_count(const vdes_scene *scene);

/** Returns a body by its place in the order of adding, or zero past the end. */
VDES_API vdes_body vdes_scene_body(const vdes_scene *scene, uint32_t index);

/** Returns the first body with this name, or zero. */
VDES_API vdes_body vdes_scene_find(const vdes_scene *scene, const char *name);

/** Reads a body. The name and the shape are valid while the body has them. */
VDES_API vdes_status vdes_scene_get_body(const vdes_scene *scene, vdes_body body, vdes_body_info *info,
                                         vdes_error *error);

/** Two bodies. The layout is fixed. */
typedef struct vdes_body_pair {
    vdes_body a; /**< The one that was added first. */
    vdes_body b; /**< The other. */
} vdes_body_pair;

/** Finds the pairs that are at most `distance` apart; with zero, those that hit. A non-zero `body` keeps to the
 * pairs of that body, and costs only what it touches. They come in the order of the bodies. */
VDES_API vdes_status vdes_scene_find_pairs(const vdes_scene *scene, vdes_body body, double distance,
                                           const vdes_progress *progress, vdes_body_pair *pairs, uint64_t capacity,
                                           uint64_t *count, vdes_error *error);

/** Finds the body nearest to `body`, or zero where there is none. The witness's `point_b` is on that body. */
VDES_API vdes_status vdes_scene_find_nearest(const vdes_scene *scene, vdes_body body, vdes_body *nearest,
                                             vdes_witness *result, vdes_error *error);

/** Finds the first body that a ray meets, or zero; see vdes_shape_cast_ray(). */
VDES_API vdes_status vdes_scene_cast_ray(const vdes_scene *scene, const double origin[3], const double direction[3],
                                         double reach, vdes_body *body, vdes_surface_point *result, vdes_error *error);

/** Sweeps a body from where it stands to `to`, without moving it, and finds the first body that stops it, or zero;
 * see vdes_collide_sweep(). */
VDES_API vdes_status vdes_scene_sweep(const vdes_scene *scene, vdes_body body, const vdes_pose *to,
                                      const vdes_sweep_options *options, const vdes_progress *progress,
                                      vdes_body *blocker, vdes_impact *result, vdes_error *error);

/** Gives the default tolerance of the scene: the depth by which its meshes' faceting and rounding can make parts
 * overlap that truly only touch. */
VDES_API vdes_status vdes_scene_get_tolerance(const vdes_scene *scene, double *tolerance, vdes_error *error);

#ifdef __cplusplus
}
#endif
#endif

/** @file
 * The queries of collide.h at many poses in one call, for planners and for bindings from other languages.
 *
 * The work is shared among the context's threads, and each answer is that of the single query. Bad input leaves the
 * results untouched; a cancelled call has written some of them.
 */
#ifndef VDES_BATCH_H
#define VDES_BATCH_H

#include <vdes/collide.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Bits of vdes_batch::flags. */
enum {
    VDES_BATCH_ONE_POSE_A = 1, /**< `poses_a` holds one pose, for all items. */
    VDES_BATCH_ONE_POSE_B = 2  /**< Likewise for `poses_b`. */
};

/** Two shapes at a list of poses. */
typedef struct vdes_batch {
    uint32_t struct_size;     /**< `sizeof(vdes_batch)`. */
    uint32_t flags;           /**< `VDES_BATCH_` bits. */
    uint64_t count;           /**< Of items, and so of results. */
    const vdes_shape *a;      /**< The first shape. */
    const vdes_pose *poses_a; /**< Its pose for each item. Default: no motion. */
    const vdes_shape *b;      /**< The second shape. */
    const vdes_pose *poses_b; /**< Likewise. */
} vdes_batch;

/** Does vdes_collide_hit() for each item. */
VDES_API vdes_status vdes_batch_hit(vdes_context *context, const vdes_batch *batch, const vdes_progress *progress,
                                    int32_t *hits, vdes_error *error);

/** Gives the length of vdes_collide_distance() for each item. */
VDES_API vdes_status vdes_batch_distance(vdes_context *context, const vdes_batch *batch, const vdes_progress *progress,
                                         double *distances, vdes_error *error);

/** Does vdes_collide_classify() for each item. `stride` is `sizeof(vdes_verdict)`; the array need not be set up. */
VDES_API vdes_status vdes_batch_classify(vdes_context *context, const vdes_batch *batch, double tolerance,
                                         double clearance, const vdes_progress *progress, vdes_verdict *verdicts,
                                         uint32_t stride, vdes_error *error);

/** A list of rays. */
typedef struct vdes_rays {
    uint32_t struct_size;     /**< `sizeof(vdes_rays)`. */
    uint32_t reserved;        /**< Zero. */
    uint64_t count;           /**< Of rays, and so of results. */
    double reach;             /**< How far each goes. Default: without end. */
    const double *origins;    /**< x, y, z of each, packed. */
    const double *directions; /**< Likewise, of any length. */
} vdes_rays;

/** Does vdes_shape_cast_ray() for each ray. One that meets nothing gets `HUGE_VAL` and ::VDES_NO_INDEX. `triangles`
 * may be NULL. */
VDES_API vdes_status vdes_batch_cast_rays(vdes_context *context, const vdes_shape *shape, const vdes_pose *pose,
                                          const vdes_rays *rays, const vdes_progress *progress, double *distances,
                                          uint32_t *triangles, vdes_error *error);

#ifdef __cplusplus
}
#endif
#endif

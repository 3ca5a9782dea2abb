/** @file
 * The clashes, contacts and small gaps between the bodies of a scene.
 */
#ifndef VDES_INTERFERE_H
#define VDES_INTERFERE_H

#include <vdes/scene.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Bits of vdes_check_options::flags. */
enum {
    VDES_CHECK_TOLERANCE_SET = 1 /**< `tolerance` is given, even where it is zero. */
};

/** What a check looks for. */
typedef struct vdes_check_options {
    uint32_t struct_size; /**< `sizeof(vdes_check_options)`. */
    uint32_t flags;       /**< `VDES_CHECK_` bits. */
    double tolerance;     /**< The depth and the gap that still count as contact. By default each pair's comes from
                               its meshes' faceting, and modelled planes and cylinders are judged to rounding. */
    double clearance;     /**< A larger gap than the tolerance is reported where it is under this. */
} vdes_check_options;

/** Two bodies that clash, touch or are too near. */
typedef struct vdes_check_pair {
    uint32_t struct_size;     /**< `sizeof(vdes_check_pair)`. */
    int32_t kind;             /**< ::VDES_CLASH, ::VDES_CONTACT or ::VDES_NEAR. */
    uint32_t face_pair_count; /**< Its rows of faces; at least one. */
    uint32_t reserved;        /**< Zero. */
    vdes_body a;              /**< The body that was added first. */
    vdes_body b;              /**< The other. */
    double depth;             /**< To within the tolerance or a tenth of itself. */
    double gap;               /**< The least distance; zero where they touch or overlap. */
    double tolerance;         /**< What this pair was judged by. */
    double point[3];          /**< The deepest point of a clash, or else where they are nearest. */
    const char *name_a;       /**< The name of `a`, owned by the check. */
    const char *name_b;       /**< The name of `b`. */
} vdes_check_pair;

/** One row of the interference table: a face of each body of a pair. */
typedef struct vdes_check_faces {
    uint32_t struct_size; /**< `sizeof(vdes_check_faces)`. */
    int32_t kind;         /**< How these two faces stand; the pair's kind is the worst of its rows'. */
    uint32_t face_a;      /**< Index in the mesh of the pair's `a`. */
    uint32_t face_b;      /**< Index in the mesh of its `b`. */
    double depth;         /**< Found between these faces. */
    double gap;           /**< Found between these faces. */
    double point[3];      /**< Where it was found. */
} vdes_check_faces;

/** The totals of a check. */
typedef struct vdes_check_info {
    uint32_t struct_size;   /**< `sizeof(vdes_check_info)`. */
    uint32_t pair_count;    /**< Clashes from the deepest, then near pairs from the nearest, then contacts. */
    uint32_t clash_count;   /**< Pairs that clash. */
    uint32_t near_count;    /**< Pairs whose gap is too small. */
    uint32_t contact_count; /**< Pairs that touch. */
    uint32_t thin_count;    /**< Bodies with a wall thinner than twice the tolerance, where a clash can hide. */
    double tolerance;       /**< The one given, or else the largest that a pair was judged by. */
    double clearance;       /**< As given. */
} vdes_check_info;

/** A body with a wall thinner than twice the tolerance. */
typedef struct vdes_check_thin {
    uint32_t struct_size; /**< `sizeof(vdes_check_thin)`. */
    uint32_t face;        /**< The face under which the wall was measured. */
    vdes_body body;       /**< The body. */
    double thickness;     /**< Of the wall. */
    double point[3];      /**< Where it was measured. */
    const char *name;     /**< The body's name, owned by the check. */
} vdes_check_thin;

/** The result of checking a scene. It does not follow later changes to the scene. */
typedef struct vdes_check vdes_check;

/** Judges every pair of the scene that its filters let through, on the scene's threads. */
VDES_API vdes_status vdes_check_create(const vdes_scene *scene, const vdes_check_options *options,
                                       const vdes_progress *progress, vdes_check **check, vdes_error *error);

/** Frees a check. NULL is ignored. */
VDES_API void vdes_check_destroy(vdes_check *check);

/** Reads the totals. */
VDES_API vdes_status vdes_check_get_info(const vdes_check *check, vdes_check_info *info, vdes_error *error);

/** Reads one pair; the worst is first. */
VDES_API vdes_status vdes_check_get_pair(const vdes_check *check, uint32_t index, vdes_check_pair *pair,
                                         vdes_error *error);

/** Reads one row of a pair's faces; the worst is first. */
VDES_API vdes_status vdes_check_get_faces(const vdes_check *check, uint32_t pair, uint32_t index,
                                          vdes_check_faces *faces, vdes_error *error);

/** Reads one of the bodies that have a thin wall. */
VDES_API vdes_status vdes_check_get_thin(const vdes_check *check, uint32_t index, vdes_check_thin *thin,
                                         vdes_error *error);

#ifdef __cplusplus
}
#endif
#endif

/** @file
 * Queries on one or two shapes: hits, crossing triangles, distances, rays, depth and sweeps.
 *
 * A shape is a mesh with its search tree. Build it once, then query it at any poses from any threads. No query
 * allocates. Points and directions are in the world frame, and lengths are in the meshes' unit. A shape is a solid:
 * one that lies wholly inside another hits it.
 */
#ifndef VDES_COLLIDE_H
#define VDES_COLLIDE_H

#include <vdes/mesh.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The instruction sets that queries can run on. All give the same answers. */
enum {
    VDES_SIMD_BEST = 0,     /**< The fastest that this processor has. */
    VDES_SIMD_PORTABLE = 1, /**< Plain C. */
    VDES_SIMD_SSE2 = 2,     /**< x86 SSE2. */
    VDES_SIMD_AVX2 = 3,     /**< x86 AVX2. */
    VDES_SIMD_AVX512 = 4,   /**< x86 AVX-512 with its VL, DQ and BW extensions. */
    VDES_SIMD_NEON = 5      /**< 64-bit Arm. */
};

/** Returns the name of an instruction set, or NULL where this build or processor lacks it. */
VDES_API const char *vdes_simd_name(int32_t simd);

/** Bits of vdes_shape_options::flags. */
enum {
    VDES_SHAPE_HOLLOW = 1 /**< The mesh is a surface only, with nothing inside it. */
};

/** How a shape is built. */
typedef struct vdes_shape_options {
    uint32_t struct_size; /**< `sizeof(vdes_shape_options)`. */
    uint32_t flags;       /**< `VDES_SHAPE_` bits. */
    int32_t simd;         /**< A `VDES_SIMD_` constant. A pair query runs on that of its first shape. */
} vdes_shape_options;

/** A mesh with its search tree. It never changes, and is shared by counting references. */
typedef struct vdes_shape vdes_shape;

/** Builds the tree of a mesh. The shape keeps a reference to the mesh. */
VDES_API vdes_status vdes_shape_create(vdes_context *context, const vdes_mesh *mesh, const vdes_shape_options *options,
                                       const vdes_progress *progress, vdes_shape **shape, vdes_error *error);

/** Adds a reference, and returns the shape. */
VDES_API vdes_shape *vdes_shape_retain(const vdes_shape *shape);

/** Drops a reference; the last one frees the shape. NULL is ignored. */
VDES_API void vdes_shape_release(vdes_shape *shape);

/** Returns the shape's mesh. */
VDES_API const vdes_mesh *vdes_shape_mesh(const vdes_shape *shape);

/** A point on a shape's surface, as a ray or a search for the nearest point finds it. */
typedef struct vdes_surface_point {
    uint32_t struct_size; /**< `sizeof(vdes_surface_point)`. */
    uint32_t triangle;    /**< The triangle that it is on, or ::VDES_NO_INDEX where nothing was found. */
    double distance;      /**< From the ray's origin or the given point. */
    double point[3];      /**< The point. */
    double normal[3];     /**< The triangle's outward unit normal. */
} vdes_surface_point;

/** Finds where a ray first meets the surface, from either side, within `reach` (`HUGE_VAL` for no limit).
 * The direction may have any length. No ray slips between two triangles. */
VDES_API vdes_status vdes_shape_cast_ray(const vdes_shape *shape, const vdes_pose *pose, const double origin[3],
                                         const double direction[3], double reach, vdes_surface_point *result,
                                         vdes_error *error);

/** Finds the point of the surface that is nearest to `point`. */
VDES_API vdes_status vdes_shape_find_nearest(const vdes_shape *shape, const vdes_pose *pose, const double point[3],
                                             vdes_surface_point *result, vdes_error *error);

/** Sets `*inside` to 1 where the solid contains `point`, by winding number, so a mesh may have holes.
 * A point on the surface may count as either. */
VDES_API vdes_status vdes_shape_contains(const vdes_shape *shape, const vdes_pose *pose, const double point[3],
                                         int32_t *inside, vdes_error *error);

/** Sets `*hit` to 1 where the solids share a point. Exact: touching counts, and the smallest gap does not. */
VDES_API vdes_status vdes_collide_hit(const vdes_shape *a, const vdes_pose *pose_a, const vdes_shape *b,
                                      const vdes_pose *pose_b, int32_t *hit, vdes_error *error);

/** A triangle of each of two shapes. The layout is fixed. */
typedef struct vdes_triangle_pair {
    uint32_t a; /**< Index in the first mesh. */
    uint32_t b; /**< Index in the second mesh. */
} vdes_triangle_pair;

/** Finds every pair of triangles that share a point, exactly. */
VDES_API vdes_status vdes_collide_pairs(const vdes_shape *a, const vdes_pose *pose_a, const vdes_shape *b,
                                        const vdes_pose *pose_b, vdes_triangle_pair *pairs, uint64_t capacity,
                                        uint64_t *count, vdes_error *error);

/** A length between two shapes, with the points that show it. */
typedef struct vdes_witness {
    uint32_t struct_size; /**< `sizeof(vdes_witness)`. */
    uint32_t triangle_a;  /**< The triangle of the first mesh at or nearest to `point_a`. */
    uint32_t triangle_b;  /**< Likewise for the second mesh. */
    uint32_t reserved;    /**< Zero. */
    double length;        /**< The distance or the depth: how far the two points are apart. */
    double point_a[3];    /**< A point of the first solid. */
    double point_b[3];    /**< A point of the second solid. */
} vdes_witness;

/** Finds the least distance and the nearest points. It is zero, at a shared point, exactly where the solids hit. */
VDES_API vdes_status vdes_collide_distance(const vdes_shape *a, const vdes_pose *pose_a, const vdes_shape *b,
                                           const vdes_pose *pose_b, vdes_witness *result, vdes_error *error);

/** Sets `*within` to 1 where the solids are at most `distance` apart. Faster than finding the distance. */
VDES_API vdes_status vdes_collide_within(const vdes_shape *a, const vdes_pose *pose_a, const vdes_shape *b,
                                         const vdes_pose *pose_b, double distance, int32_t *within, vdes_error *error);

/** Finds how far the deepest point of one solid, its interior included, lies below the other's surface.
 *
 * The result is a depth that some point has, short of the greatest by at most `accuracy` or a twentieth of itself.
 * (The search of the interior is bounded, so a deep clash between intricate solids may fall shorter.)
 * One witness point is that deepest point, and the other is the nearest to it on the surface above. Where no overlap
 * is found, the length is zero and the triangles are ::VDES_NO_INDEX. */
VDES_API vdes_status vdes_collide_depth(const vdes_shape *a, const vdes_pose *pose_a, const vdes_shape *b,
                                        const vdes_pose *pose_b, double accuracy, vdes_witness *result,
                                        vdes_error *error);

/** How two solids stand to each other, from the best to the worst. */
enum {
    VDES_CLEAR = 0,   /**< The gap exceeds the tolerance and is at least the clearance. */
    VDES_NEAR = 1,    /**< The gap exceeds the tolerance but is under the clearance. */
    VDES_CONTACT = 2, /**< Neither the depth nor the gap exceeds the tolerance. */
    VDES_CLASH = 3    /**< The depth exceeds the tolerance. */
};

/** The verdict on a pair. */
typedef struct vdes_verdict {
    uint32_t struct_size; /**< `sizeof(vdes_verdict)`. */
    int32_t kind;         /**< ::VDES_CLEAR, ::VDES_NEAR, ::VDES_CONTACT or ::VDES_CLASH. */
    uint32_t triangle_a;  /**< The triangle of the first mesh nearest to `point`; ::VDES_NO_INDEX where clear. */
    uint32_t triangle_b;  /**< Likewise for the second mesh. */
    double depth;         /**< To within the tolerance or a twentieth of itself; zero where they are apart. */
    double gap;           /**< The least distance; `HUGE_VAL` where clear, as it is then not measured. */
    double point[3];      /**< The deepest point of a clash, or else midway between the nearest points. */
} vdes_verdict;

/** Tells a clash from contact. A tolerance below a hundred-millionth of the shapes' size counts as that. */
VDES_API vdes_status vdes_collide_classify(const vdes_shape *a, const vdes_pose *pose_a, const vdes_shape *b,
                                           const vdes_pose *pose_b, double tolerance, double clearance,
                                           vdes_verdict *result, vdes_error *error);

/** Sets `*clash` to 1 where vdes_collide_classify() finds a clash. Faster, as it stops at the first proof. */
VDES_API vdes_status vdes_collide_clash(const vdes_shape *a, const vdes_pose *pose_a, const vdes_shape *b,
                                        const vdes_pose *pose_b, double tolerance, int32_t *clash, vdes_error *error);

/** Bits of vdes_sweep_options::flags. */
enum {
    VDES_SWEEP_ANY = 1, /**< Stop at the first proof that the motion is blocked, which need not be the earliest. */
    VDES_SWEEP_FREE_START = 2 /**< The caller knows that the start is within the tolerance, so it is not checked. */
};

/** How a motion is swept. */
typedef struct vdes_sweep_options {
    uint32_t struct_size; /**< `sizeof(vdes_sweep_options)`. */
    uint32_t flags;       /**< `VDES_SWEEP_` bits. */
    double tolerance;     /**< The depth that is allowed. Default: a hundred-millionth of the shapes' size. */
} vdes_sweep_options;

/** Where a motion is stopped. */
typedef struct vdes_impact {
    uint32_t struct_size; /**< `sizeof(vdes_impact)`. */
    int32_t blocked;      /**< 1 where the motion cannot be completed. The rest is set only then. */
    uint32_t triangle_a;  /**< The triangle of the first mesh at or nearest to `point`. */
    uint32_t triangle_b;  /**< Likewise for the second mesh. */
    double fraction;      /**< Of the motion, from 0 to 1, at which it is stopped; 1 where it is free. */
    double point[3];      /**< Where they meet at that moment. */
    double normal[3];     /**< The unit direction in which the second shape pushes the first back. */
} vdes_impact;

/** Finds the first contact that stops a motion. Sliding along a face does not stop it, and no wall is jumped.
 *
 * Seen from `b`, `a` follows the constant screw between its two relative poses: a straight line where it does not
 * turn. The motion is free only where the depth never exceeds the tolerance, and blocked only where the depth comes
 * to nine tenths of it. That is the moment reported, or without a tolerance the moment of touching. */
VDES_API vdes_status vdes_collide_sweep(const vdes_shape *a, const vdes_pose *from_a, const vdes_pose *to_a,
                                        const vdes_shape *b, const vdes_pose *from_b, const vdes_pose *to_b,
                                        const vdes_sweep_options *options, const vdes_progress *progress,
                                        vdes_impact *result, vdes_error *error);

#ifdef __cplusplus
}
#endif
#endif

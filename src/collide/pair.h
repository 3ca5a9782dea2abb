/* What the queries on two shapes share. */
#ifndef VD_COLLIDE_PAIR_H
#define VD_COLLIDE_PAIR_H

#include "collide/shape.h"

/* Sets up the floats of a pair. False where their bounding spheres are over `distance` apart. */
bool vd_tree_pair_start(const vd_placed *a, const vd_placed *b, double distance, vd_tree_pair *trees);

/* How far rounding in doubles may move a placed vertex of either shape. */
double vd_pair_rounding(const vd_placed *a, const vd_placed *b);

/* Whether the solids share a point. Where they do and `shared` is not NULL, it gets such a point. */
bool vd_pair_hit(const vd_placed *a, const vd_placed *b, vd_witness *shared);

typedef enum vd_crossing {
    VD_SURFACES_APART,
    VD_SURFACES_MEET,
    VD_SURFACES_UNDECIDED /* The search gave up after `most_leaves` pairs of leaves. */
} vd_crossing;

/* The two ways of that: their surfaces meet, or else a shell of one is buried in the other. */
vd_crossing vd_pair_crosses(const vd_placed *a, const vd_placed *b, const vd_tree_pair *trees, uint64_t most_leaves,
                            vd_witness *shared);
bool vd_pair_buried(const vd_placed *a, const vd_placed *b, const vd_tree_pair *trees, vd_witness *shared);

/* The nearest points of the solids. False where they are over `limit` apart. */
bool vd_pair_distance(const vd_placed *a, const vd_placed *b, double limit, vd_witness *nearest);

/* Checks a caller's two shapes and their poses. */
static inline vdes_status vd_pair_read(const vdes_shape *a, const vdes_pose *pose_a, const vdes_shape *b,
                                       const vdes_pose *pose_b, vd_placed placed[2], vdes_error *error) {
    VD_TRY(vd_placed_read(a, pose_a, "a", &placed[0], error));
    return vd_placed_read(b, pose_b, "b", &placed[1], error);
}

/* Checks a caller's length. */
vdes_status vd_length_check(double length, const char *name, vdes_error *error);

void vd_witness_write(const vd_witness *witness, vdes_witness *result);

#endif

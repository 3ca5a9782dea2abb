/* Seeded pairs of placed specimens, for holding queries against brute force.
 * VDES_TRIALS=N in the environment runs N times as many, and VDES_SEED=S only the one that a failure named. */
#ifndef COLLIDE_TRIALS_H
#define COLLIDE_TRIALS_H

#include "base/error.h"
#include "collide/specimens.h"
#include "support/brute_force.h"
#include "support/testing.h"

typedef enum trial_kind {
    TRIAL_SOUP,        /* Loose grid triangles at grid poses: each coincidence is exact. */
    TRIAL_TURNED_SOUP, /* The same in a turned world, so that rounding decides each coincidence. */
    TRIAL_VOXELS,      /* Voxel solids at grid poses. */
    TRIAL_TURNED_VOXELS,
    TRIAL_SOLIDS,  /* Closed solids at any pose. */
    TRIAL_GRAZING, /* The same, brought to within a hair of touching, on either side. */
    TRIAL_SCALED,  /* Solids that are tiny or huge. */
    TRIAL_FAR,     /* Solids far from the origin, in their own frame or in the world. */
    TRIAL_UNEQUAL, /* A solid that is up to a million times smaller than the other, near its surface. */
    TRIAL_KIND_COUNT
} trial_kind;

typedef struct trial {
    unsigned seed; /* Its remainder by TRIAL_KIND_COUNT is the kind. */
    trial_kind kind;
    vd_random random;
    specimen a, b;
    vdes_pose pose_a, pose_b;
    brute_mesh brute_a, brute_b;
    uint64_t cells_a, cells_b; /* Of voxel solids. */
    vd_box bounds;             /* Of both, in the world. */
    double size;               /* The sum of the meshes' diagonals. */
    double rounding;           /* How far a computed length may be from the true one. */
} trial;

#define check(t, condition, ...) require(condition, "VDES_SEED=%u: %s", (t)->seed, trial_message(__VA_ARGS__))
#define check_ok(t, call)                                                                                              \
    do {                                                                                                               \
        vdes_error error;                                                                                              \
        check(t, (call) == VDES_OK, "%s", error.message);                                                              \
    } while (0)
#define check_near(t, actual, wanted, tolerance)                                                                       \
    check(t, fabs((actual) - (wanted)) <= (tolerance), "%s is %.17g; wanted %.17g", #actual, actual, (double)(wanted))

const char *trial_message(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Runs `count` trials of each kind whose bit is set in `kinds`. `run` returns which of `outcome_count` outcomes the
 * trial had, such as hit or miss. Each must come up, so that the trials are known to cover them. */
void trials_run(unsigned kinds, unsigned count, int (*run)(trial *t), int outcome_count);

enum {
    ALL_TRIALS = (1 << TRIAL_KIND_COUNT) - 1,
    SOLID_TRIALS = ALL_TRIALS & ~(1 << TRIAL_SOUP | 1 << TRIAL_TURNED_SOUP)
};

/* Whether the specimens share a point, by brute force. */
bool trial_hit(const trial *t);

vd_vec3 random_point_in(vd_random *random, vd_box box);
vd_vec3 random_point_on(vd_random *random, const brute_mesh *mesh);

/* A depth that some point of either solid has in the other, found by sampling and climbing; 0 where none is found. */
double sampled_depth(vd_random *random, const brute_mesh *a, const brute_mesh *b, int samples);

/* Whether two results are the same to the bit. */
bool same_bytes(const void *a, const void *b, size_t size);

#endif

/* Seeded random points, directions and poses. */
#ifndef SUPPORT_RANDOM_POSES_H
#define SUPPORT_RANDOM_POSES_H

#include "base/hash.h"
#include "geom/pose.h"

/* Each coordinate is within `reach` of zero. */
static inline vd_vec3 random_point(vd_random *random, double reach) {
    double x = vd_random_between(random, -reach, reach);
    double y = vd_random_between(random, -reach, reach);
    return vd_vec(x, y, vd_random_between(random, -reach, reach));
}

static inline vd_vec3 random_direction(vd_random *random) {
    double z = vd_random_between(random, -1, 1);
    double angle = vd_random_between(random, 0, 2 * VD_PI);
    return vd_vec(sqrt(1 - z * z) * cos(angle), sqrt(1 - z * z) * sin(angle), z);
}

/* Uniform over all rotations. */
static inline vd_quat random_rotation(vd_random *random) {
    double share = vd_random_between(random, 0, 1);
    double first = vd_random_between(random, 0, 2 * VD_PI);
    double second = vd_random_between(random, 0, 2 * VD_PI);
    return (vd_quat){sqrt(1 - share) * sin(first), sqrt(1 - share) * cos(first), sqrt(share) * sin(second),
                     sqrt(share) * cos(second)};
}

static inline vd_pose random_pose(vd_random *random, double reach) {
    vd_vec3 position = random_point(random, reach);
    return (vd_pose){position, random_rotation(random)};
}

#endif

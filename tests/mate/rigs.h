/* What the tests of mates share. */
#ifndef MATE_RIGS_H
#define MATE_RIGS_H

#include "support/mechanisms.h"
#include "support/random_poses.h"
#include "support/testing.h"

#define DEGREE (VD_PI / 180)
#define X vd_axis(0)
#define Y vd_axis(1)
#define Z vd_axis(2)
#define ORIGIN vd_vec(0, 0, 0)

enum {
    BASE = 1,
    PART = 2
};

/* The fixed link BASE at the origin, and PART. */
static inline vdes_mechanism *pair_at(vd_pose start) {
    vdes_mechanism *mechanism = mechanism_new();
    mechanism_link(mechanism, vd_pose_identity(), true);
    mechanism_link(mechanism, start, false);
    return mechanism;
}

static inline vdes_datum plane(vd_vec3 origin, vd_vec3 normal) {
    return datum_of(VDES_DATUM_PLANE, origin, normal);
}

static inline vd_pose turned(vd_vec3 axis, double degrees, vd_vec3 position) {
    return (vd_pose){position, vd_quat_from_axis_angle(axis, degrees * DEGREE)};
}

/* Where a point or a direction of a link is now. */
static inline vd_vec3 point_of(const vdes_mechanism *mechanism, vdes_link link, vd_vec3 point) {
    return vd_pose_apply(mechanism_pose(mechanism, link), point);
}
static inline vd_vec3 direction_of(const vdes_mechanism *mechanism, vdes_link link, vd_vec3 direction) {
    return vd_quat_apply(mechanism_pose(mechanism, link).rotation, direction);
}

/* The furthest that two poses put the origin or the end of a unit axis apart. */
static inline double pose_difference(vd_pose a, vd_pose b) {
    double largest = vd_distance(a.position, b.position);
    for (int i = 0; i < 3; i++)
        largest = vd_max(largest, vd_distance(vd_pose_apply(a, vd_axis(i)), vd_pose_apply(b, vd_axis(i))));
    return largest;
}

static inline void assert_solves(vdes_mechanism *mechanism, uint32_t freedom) {
    vdes_solution solution = mechanism_solve(mechanism);
    assert_int_equal(solution.outcome, VDES_SOLVED);
    assert_int_equal(solution.freedom, freedom);
}

/* The bolt of the model file's example: its head, at z = 25, on a plate 10 thick with a hole at (20, 20). */
static inline void seat_bolt(vdes_mechanism *mechanism, vdes_link bolt, vdes_link plate) {
    mechanism_mate(mechanism, VDES_MATE_FITS, bolt, datum_pin(0, 0), plate, datum_pin(20, 20));
    mechanism_mate(mechanism, VDES_MATE_AGAINST, bolt, plane(vd_vec(0, 0, 25), vd_negate(Z)), plate,
                   plane(vd_vec(0, 0, 10), Z));
}

#endif

/* Links, mates and whole linkages for tests and benchmarks. A call that fails aborts with its message. */
#ifndef SUPPORT_MECHANISMS_H
#define SUPPORT_MECHANISMS_H

#include <vdes/mate.h>

#include "base/hash.h"
#include "geom/pose.h"

vdes_mechanism *mechanism_new(void);

/* A link of size 10, centred on its origin. The handles of a new mechanism count from 1. */
vdes_link mechanism_link(vdes_mechanism *mechanism, vd_pose pose, bool fixed);
vdes_mate_info mechanism_mate_info(int32_t kind, vdes_link a, vdes_datum on_a, vdes_link b, vdes_datum on_b);
vdes_mate mechanism_add(vdes_mechanism *mechanism, vdes_mate_info info);
vdes_mate mechanism_mate(vdes_mechanism *mechanism, int32_t kind, vdes_link a, vdes_datum on_a, vdes_link b,
                         vdes_datum on_b);

vdes_solution mechanism_solve(vdes_mechanism *mechanism);
vdes_link_state mechanism_state(const vdes_mechanism *mechanism, vdes_link link);
vdes_mate_state mechanism_mate_state(const vdes_mechanism *mechanism, vdes_mate mate);
vd_pose mechanism_pose(const vdes_mechanism *mechanism, vdes_link link);
void mechanism_put(vdes_mechanism *mechanism, vdes_link link, vd_pose pose);

/* Leads the point `grip` of a link to `target`. */
void mechanism_pull(vdes_mechanism *mechanism, vdes_link link, vd_vec3 grip, vd_vec3 target);

vdes_datum datum_of(int32_t kind, vd_vec3 origin, vd_vec3 axis);

/* A line along z through (x, y). */
vdes_datum datum_pin(double x, double y);

/* Joins two links by a revolute joint along z, at a point of each. */
vdes_mate mechanism_hinge(vdes_mechanism *mechanism, vdes_link a, vd_vec2 on_a, vdes_link b, vd_vec2 on_b);

/* Ground, crank, coupler and rocker, each lying along its own x from its origin, and not yet put together. */
vdes_mechanism *mechanism_four_bar(const double lengths[4]);

/* A fixed link, then `bars` upright bars of 20 that are hinged to it 10 apart, then the rods that join the tip of each
 * to that of the next. It is a row of parallelograms with one degree of freedom. */
vdes_mechanism *mechanism_louvre(uint32_t bars);

#endif

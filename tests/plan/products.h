/* Small products that several tests take apart. */
#ifndef TESTS_PLAN_PRODUCTS_H
#define TESTS_PLAN_PRODUCTS_H

#include "plan/rig.h"

/* A headed pin along z, with the underside of its head at `top`. */
test_shape headed_pin(double x, double y, double shank, double top, double length);

/* `base`, `plate` on it, and `bolt_1` and `bolt_2` down through both into `nut_1` and `nut_2`. */
void add_bolted_plates(rig *r);

/* `tray`, `board` in it, `lid` over that, and `badge` in a recess of the lid. Each comes off upwards. */
void add_stacked_case(rig *r);

/* `case`, with a `drawer` along +x that a captive `latch` holds until it is slid along +y. */
void add_latched_drawer(rig *r);

/* `maze`, with a `slider` that must go along +x, then +y, then out along +z. */
void add_three_leg_slot(rig *r);

/* `socket`, with a `plug` whose lugs must turn 60 degrees about +z. With `open`, nothing stops them there. */
void add_bayonet(rig *r, bool open);

/* `bolt` with a head below, and `nut`. */
void add_nut_and_bolt(rig *r, thread_form form, double clearance);

#endif

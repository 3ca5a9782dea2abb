/* The units that may follow a number, and the dimensions that they give it. */
#ifndef VD_RECORD_UNITS_H
#define VD_RECORD_UNITS_H

#include "record/names.h"
#include "record/value.h"

typedef struct vd_unit {
    const char *names; /* A list of words. */
    double size;       /* In millimetres, degrees, kg, s, A and K. */
    vd_dimension dimension;
} vd_unit;

/* Letter case matters only where it tells two units apart, as in mW and MW. NULL where there is none. */
const vd_unit *vd_unit_find(vd_span name);

void vd_units_offer(vd_nearest *nearest);

/* The unit's size in a model whose unit of length is `length_unit` millimetres. */
double vd_unit_size(const vd_unit *unit, double length_unit);

vd_dimension vd_dimension_of(vd_base_unit base);
bool vd_dimension_equal(vd_dimension a, vd_dimension b);
bool vd_dimension_is_none(vd_dimension dimension);

/* Whether a number without a unit can stand for this: a length, area, volume or angle, in the model's own units. */
bool vd_dimension_is_implied(vd_dimension dimension);

typedef struct vd_dimension_text {
    char text[128];
} vd_dimension_text;

/* The base units, as in "kg*mm^2/s^3", with `length` for the unit of length. Empty for a plain number. */
vd_dimension_text vd_dimension_units(vd_dimension dimension, const char *length);

/* For messages: "a length", "a mass", "a plain number". */
vd_dimension_text vd_dimension_describe(vd_dimension dimension);

#endif

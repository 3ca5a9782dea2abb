/* Units as text, the attributes whose names have a meaning, and the ports of operators. */
#ifndef VD_CONCEPT_QUANTITIES_H
#define VD_CONCEPT_QUANTITIES_H

#include "base/error.h"
#include "record/units.h"

typedef struct vd_parsed_unit {
    vd_span text;
    double size; /* In a model whose unit of length is the one given. */
    vd_dimension dimension;
} vd_parsed_unit;

/* Reads as much of the text as is a unit, such as "g/cm^3", "1/s" or "%". Where none of it is, the result is a plain
 * number with empty text. */
vd_parsed_unit vd_unit_parse(vd_span text, double length_unit);

/* The last unit of this dimension that an expression writes after a number; its text is empty where there is none. */
vd_parsed_unit vd_unit_written(const char *expression, vd_dimension dimension, double length_unit);

/* The unit that people would choose, or NULL. */
const char *vd_unit_customary(vd_dimension dimension);

typedef enum vd_measure {
    VD_MEASURE_WIDTH,
    VD_MEASURE_DEPTH,
    VD_MEASURE_HEIGHT,
    VD_MEASURE_VOLUME,
    VD_MEASURE_AREA,
    VD_MEASURE_MASS, /* The volume times the density. */
    VD_MEASURE_NONE
} vd_measure;

/* An attribute that is never negative, and needs no `unit`. */
typedef struct vd_quantity {
    const char *name;
    const char *unit;
    bool is_summed;
    vd_measure measure; /* What a solid says of it. */
} vd_quantity;

/* NULL for any other name. */
const vd_quantity *vd_quantity_find(const char *name);

typedef struct vd_port {
    char name[32];
    bool is_optional;
    vd_parsed_unit unit;
} vd_port;

typedef struct vd_ports {
    vd_port items[8];
    uint32_t count;
} vd_ports;

/* Reads the `inputs` or `outputs` of an operator, which may be NULL. */
vdes_status vd_ports_parse(const char *text, double length_unit, vd_ports *ports, vdes_error *error);

#endif

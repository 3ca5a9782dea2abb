/* A generated assembly of any size in which each part has few neighbours and a mesh of its own. */
#ifndef BENCH_SCALE_FIELD_H
#define BENCH_SCALE_FIELD_H

#include <vdes/mesh.h>

#define FIELD_TOLERANCE 0.05

enum {
    FIELD_STACK = 5,      /* Parts in a stack: four bushes, and a headed pin down through them. */
    FIELD_TIGHT_PIN = 50, /* In each so many stacks, the pin is too thick for its four bores. */
    FIELD_PART_TRIANGLES = 1024
};

/* Stacks in a square, whose lowest bushes touch their neighbours', tilted off the axes. */
vdes_parts *field_create(vdes_context *context, uint32_t stack_count);

#endif

/* The deepest point of one solid below the surface of another. */
#ifndef VD_COLLIDE_DEPTH_H
#define VD_COLLIDE_DEPTH_H

#include "collide/pair.h"

typedef struct vd_depth_request {
    double accepted; /* Only a point deeper than this is found. */
    double allowed;  /* One is found wherever there is one deeper than this. */
    double accuracy; /* It is short of the deepest by at most this or a twentieth; HUGE_VAL takes the first. */
    const vd_face_keeper *keeper; /* Optional. The three lengths then hold for each face too. */
} vd_depth_request;

/* False where none is found. */
bool vd_pair_depth(const vd_placed *a, const vd_placed *b, vd_depth_request request, vd_witness *deepest);

/* The least tolerance that rounding leaves room for. */
double vd_pair_least_tolerance(const vd_placed *a, const vd_placed *b);

#endif

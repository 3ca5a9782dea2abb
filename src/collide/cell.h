/* Small convex polytopes that planes cut in two. They may be flat, as only their corners and edges are kept. */
#ifndef VD_COLLIDE_CELL_H
#define VD_COLLIDE_CELL_H

#include "collide/hull.h"

typedef struct vd_cell_corner {
    vd_vec3 point;
    double time;     /* When a moving triangle passes it. */
    uint64_t planes; /* One bit for each of the three that meet here. An edge joins corners that share two. */
} vd_cell_corner;

typedef struct vd_cell {
    int count;
    vd_cell_corner corners[VD_PROBE_POINTS];
} vd_cell;

void vd_cell_from_triangle(vd_cell *cell, const vd_vec3 triangle[3]);

/* What a triangle sweeps until time `end`, where it moves by `shift` in one unit of time. */
void vd_cell_from_prism(vd_cell *cell, const vd_vec3 triangle[3], vd_vec3 shift, double end);

void vd_cell_from_box(vd_cell *cell, vd_box box, const vd_transform *placement);

/* The mean of its corners. */
vd_cell_corner vd_cell_centre(const vd_cell *cell);

void vd_cell_hull(const vd_cell *cell, const vd_transform *placement, vd_hull *hull);

/* Moves the part where `normal` · x > `offset` to `beyond`. Either may come out empty. */
void vd_cell_cut(vd_cell *cell, vd_vec3 normal, double offset, vd_cell *beyond);

#endif

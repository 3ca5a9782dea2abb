/* Collision queries by trying every triangle: slow, plain, and sharing nothing with the collide module. */
#ifndef SUPPORT_BRUTE_FORCE_H
#define SUPPORT_BRUTE_FORCE_H

#include <vdes/collide.h>

#include "base/memory.h"
#include "geom/vec.h"

typedef struct brute_triangle {
    vd_vec3 corner[3];
    vd_box box;
} brute_triangle;

/* A mesh's triangles in the world frame, placed by vdes_pose_apply. */
typedef struct brute_mesh {
    uint32_t count;
    brute_triangle *triangles;
    vd_box *runs; /* The box of each run of consecutive triangles, which makes large meshes bearable. */
    VD_ARRAY(vd_vec3) shell_points; /* One vertex of each connected piece. */
} brute_mesh;

typedef VD_ARRAY(vdes_triangle_pair) brute_pairs;

/* These abort where memory runs out. Free the pairs with the NULL context. */
brute_mesh brute_place(const vdes_mesh *mesh, const vdes_pose *pose);
void brute_free(brute_mesh *mesh);

/* Exact, for triangles of no area too. */
bool brute_triangles_meet(const vd_vec3 a[3], const vd_vec3 b[3]);

/* The pairs of triangles that share a point, in the order of brute_sort_pairs. */
brute_pairs brute_find_pairs(const brute_mesh *a, const brute_mesh *b);
void brute_sort_pairs(vdes_triangle_pair *pairs, size_t count);

/* 1 inside a closed mesh and 0 outside it; in between near a hole. */
double brute_winding(const brute_mesh *mesh, vd_vec3 point);

/* Whether a piece of either mesh lies inside the other, given that their surfaces do not meet. */
bool brute_is_buried(const brute_mesh *a, const brute_mesh *b);

/* Whether the solids share a point. */
bool brute_hit(const brute_mesh *a, const brute_mesh *b);

/* Distances are right to a ten-billionth of a triangle's size, and mostly to rounding. */
double brute_triangle_distance(const vd_vec3 triangle[3], vd_vec3 point);
double brute_point_distance(const brute_mesh *mesh, vd_vec3 point);

/* Between surfaces that do not meet. */
double brute_gap(const brute_mesh *a, const brute_mesh *b);

/* Between the solids: zero where they hit. */
double brute_distance(const brute_mesh *a, const brute_mesh *b);

/* How far a point lies below the surface; negative outside. */
double brute_point_depth(const brute_mesh *mesh, vd_vec3 point);

#endif

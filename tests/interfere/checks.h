/* Scenes of test shapes, and their checks. */
#ifndef TESTS_INTERFERE_CHECKS_H
#define TESTS_INTERFERE_CHECKS_H

#include <vdes/interfere.h>

#include "support/random_poses.h"
#include "support/shapes.h"
#include "support/testing.h"

/* Stands for the default in place of a tolerance. */
#define DEFAULT_TOLERANCE (-1.0)

/* What a check of two bodies found. */
typedef struct outcome {
    vdes_check_info info;
    vdes_check_pair pair; /* All zeros, and so clear, where there is none. Its names are gone. */
    vdes_check_faces rows[64];
} outcome;

/* Uses up the reference to the mesh. */
void add_body(vdes_scene *scene, vdes_mesh *mesh, vd_pose pose, const char *name);

vdes_check *check_scene(const vdes_scene *scene, double tolerance, double clearance);

/* Checks two meshes, which it uses up. The first stands at `frame`, and the second at `pose` within that frame.
 * It also asserts what holds for every table: the worst row is first, and agrees with the pair. */
outcome check_two(vdes_mesh *a, vdes_mesh *b, vd_pose frame, vd_pose pose, double tolerance, double clearance);

/* A turn about z, and then a shift. */
vd_pose spun(double angle, double x, double y, double z);

#endif

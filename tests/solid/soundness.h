/* Checks a solid through the public calls alone. */
#ifndef TESTS_SOLID_SOUNDNESS_H
#define TESTS_SOLID_SOUNDNESS_H

#include "support/histories.h"

/* Returns NULL where the mesh is closed and manifold, and the shells, faces, loops, edges and vertices agree with it
 * and with each other. Otherwise it returns what is wrong. */
const char *solid_problem(const vdes_solid *solid);

/* Builds a solid, and fails the test unless it is sound. `label` goes in the message. */
vdes_solid *sound_solid(const test_history *history, const char *label);

/* The same, for its sizes alone. */
vdes_solid_info sound_info(const test_history *history, const char *label);

/* Whether the triangles wind round a point, by their solid angles. */
bool triangles_enclose(const vd_vec3 *vertices, const vd_triangle *triangles, uint32_t count, vd_vec3 point);

#endif

/* Seeded parts that are rich in coincidences. */
#ifndef TESTS_SOLID_RANDOM_PARTS_H
#define TESTS_SOLID_RANDOM_PARTS_H

#include "support/histories.h"
#include "support/random_poses.h"

/* Boxes, prisms, cylinders, cones, spheres and tori of whole sizes at whole positions within 2 of the origin, turned
 * by multiples of 15 degrees. Their faces are flush, their edges tangent and their corners shared all the time. */
test_history random_part(vd_random *random, uint32_t feature_count);

/* Whether the features leave material at a point, by the solid angles of their triangles. */
bool history_holds(const test_history *history, vd_vec3 point);

/* The seeds of a property test run from the first to the end. The environment variables VDES_SOLID_SEED and
 * VDES_SOLID_PARTS replace the first seed and their number. */
uint32_t first_seed(void);
uint32_t end_seed(uint32_t usual_count);

#endif

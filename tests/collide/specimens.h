/* Meshes to test on, each with a shape for every instruction set that this processor has. */
#ifndef COLLIDE_SPECIMENS_H
#define COLLIDE_SPECIMENS_H

#include <vdes/collide.h>

#include "support/random_poses.h"
#include "support/shapes.h"

enum {
    MOST_PATHS = 8,
    VOXEL_SIDE = 4
};

typedef struct specimen {
    vdes_mesh *mesh;
    vdes_shape *shapes[MOST_PATHS]; /* The portable one is first. */
    int path_count;
    bool hollow;
} specimen;

/* These use up the test shape. */
specimen specimen_solid(test_shape shape);
specimen specimen_hollow(test_shape shape); /* Neither welded nor turned, so its triangles stay as they are. */
void specimen_free(specimen *subject);

/* The shape on the fastest instruction set alone. */
vdes_shape *best_shape(test_shape shape);

test_shape centred_cube(double side);
vdes_pose shifted_by(double x, double y, double z);

/* Loose triangles with small whole coordinates, so that many are coplanar, touch, or have no area. */
test_shape random_grid_soup(vd_random *random);

/* Unit cells of a cube of VOXEL_SIDE at the origin: bit x + 4 y + 16 z. They meet at edges and enclose cavities. */
uint64_t random_voxels(vd_random *random);
vd_vec3 voxel_centre(const vdes_pose *pose, int cell);
test_shape voxel_shape(uint64_t cells);

/* A closed solid within about 3 of the origin: round or not, with holes, cavities or several pieces. */
test_shape random_solid(vd_random *random);

/* One of the 24 turns of a cube, as a quaternion whose matrix is exact, and a whole shift within `reach`. */
vdes_pose random_grid_pose(vd_random *random, int reach);

#endif

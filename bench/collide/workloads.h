/* The pairs of meshes that the collision benchmark runs on, with the poses of the second. */
#ifndef BENCH_COLLIDE_WORKLOADS_H
#define BENCH_COLLIDE_WORKLOADS_H

#include <vdes/collide.h>

#include "bench.h"
#include "collide/peer.h"

/* clang-format off */
#define WORKLOAD_OPTIONS \
    {"--meshes", "the folder of env.obj and rob.obj, from FCL's test suite"}, \
    {"--cad", "the folder of TR12J_OCC.stl and the other STL files of Debian's occt-misc"}
/* clang-format on */

typedef enum workload_kind {
    WORKLOAD_ENVROB,
    WORKLOAD_CAD,
    WORKLOAD_SHAFT_2K,
    WORKLOAD_SHAFT_50K,
    WORKLOAD_OBLIQUE,
    WORKLOAD_FLUSH,
    WORKLOAD_BEARING, /* This and the next are posed as WORKLOAD_CAD is. */
    WORKLOAD_MOTOR,
    WORKLOAD_PROPELLER,
    WORKLOAD_COUNT
} workload_kind;

typedef struct workload {
    vdes_context *context; /* Holds the meshes and the shapes, and nothing else. */
    vdes_mesh *meshes[2];
    vdes_shape *shapes[2];
    vdes_shape_options shape_options;
    vdes_pose *poses;
    uint32_t pose_count;
} workload;

/* The poses are the same in every run, and a quick run takes the first quarter. False, after a note that says so,
 * where a mesh file is missing. */
bool workload_create(const bench_run *run, workload_kind kind, int32_t simd, workload *work);

peer_mesh workload_peer_mesh(const workload *work, int side);

/* All that the shapes and their meshes hold, but for the tables of faces and shells, which no query reads. */
double workload_bytes_per_triangle(const workload *work);

/* Also takes a workload that is all zeros. */
void workload_free(workload *work);

#endif

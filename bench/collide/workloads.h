/* The pairs of meshes that the collision benchmark runs on, with the poses of the second. */
#ifndef BENCH_COLLIDE_WORKLOADS_H
#define BENCH_COLLIDE_WORKLOADS_H

#include <vdes/collide.h>

#include "bench.h"

typedef enum workload_kind {
    WORKLOAD_ENVROB,
    WORKLOAD_CAD,
    WORKLOAD_SHAFT_2K,
    WORKLOAD_SHAFT_50K,
    WORKLOAD_OBLIQUE,
    WORKLOAD_FLUSH,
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

/* Also takes a workload that is all zeros. */
void workload_free(workload *work);

#endif

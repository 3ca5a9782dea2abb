#include "shapes/embree_peer.h"

#include <math.h>
#include <string.h>

#ifdef BENCH_WITH_EMBREE
#include <embree3/rtcore.h>

typedef struct casting {
    RTCScene scene;
    const vdes_rays *rays;
    double *distances;
} casting;

static void cast_all(void *user) {
    const casting *job = user;
    struct RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    for (uint64_t i = 0; i < job->rays->count; i++) {
        const double *from = job->rays->origins + 3 * i;
        const double *along = job->rays->directions + 3 * i;
        struct RTCRayHit query;
        query.ray = (struct RTCRay){.org_x = (float)from[0],
                                    .org_y = (float)from[1],
                                    .org_z = (float)from[2],
                                    .dir_x = (float)along[0],
                                    .dir_y = (float)along[1],
                                    .dir_z = (float)along[2],
                                    .tfar = HUGE_VALF,
                                    .mask = ~0U};
        query.hit.geomID = RTC_INVALID_GEOMETRY_ID;
        rtcIntersect1(job->scene, &context, &query);
        job->distances[i] = query.ray.tfar;
    }
}

double embree_cast_rays(const bench_run *run, peer_mesh mesh, const vdes_rays *rays, double *distances) {
    RTCDevice device = rtcNewDevice("threads=1");
    if (!device) return 0;
    RTCGeometry geometry = rtcNewGeometry(device, RTC_GEOMETRY_TYPE_TRIANGLE);
    float *vertices = rtcSetNewGeometryBuffer(geometry, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, 3 * sizeof(float),
                                              mesh.vertex_count);
    uint32_t *triangles = rtcSetNewGeometryBuffer(geometry, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3,
                                                  3 * sizeof(uint32_t), mesh.triangle_count);
    bench_require_memory(vertices && triangles);
    for (size_t i = 0; i < 3 * (size_t)mesh.vertex_count; i++) vertices[i] = (float)mesh.vertices[i];
    memcpy(triangles, mesh.triangles, 3 * sizeof(uint32_t) * mesh.triangle_count);
    rtcCommitGeometry(geometry);
    casting job = {rtcNewScene(device), rays, NULL};
    job.distances = distances;
    rtcAttachGeometry(job.scene, geometry);
    rtcCommitScene(job.scene);
    double microseconds = bench_measure(run, cast_all, &job);
    rtcReleaseGeometry(geometry);
    rtcReleaseScene(job.scene);
    rtcReleaseDevice(device);
    return microseconds;
}
#else
/* NOLINTNEXTLINE(readability-non-const-parameter): the other version writes to it */
double embree_cast_rays(const bench_run *run, peer_mesh mesh, const vdes_rays *rays, double *distances) {
    (void)run;
    (void)mesh;
    (void)rays;
    (void)distances;
    return 0;
}
#endif

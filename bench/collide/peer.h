/* Another collision library, behind one interface. The first mesh stands still and the second moves. */
#ifndef BENCH_COLLIDE_PEER_H
#define BENCH_COLLIDE_PEER_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The arrays outlive the peer's use of them. */
typedef struct peer_mesh {
    const double *vertices;
    const uint32_t *triangles;
    uint32_t vertex_count;
    uint32_t triangle_count;
} peer_mesh;

/* Worked out before the clock starts, as the peers take matrices. */
typedef struct peer_pose {
    double rotation[3][3];
    double shift[3];
} peer_pose;

enum {
    QUERY_HIT,
    QUERY_PAIRS,
    QUERY_DISTANCE,
    QUERY_COUNT
};

/* Answers with 1 or 0, the number of crossing triangle pairs, or the distance. */
typedef double (*peer_query)(void *models, const peer_pose *pose);

typedef struct peer {
    const char *name;
    void *(*create)(const peer_mesh meshes[2]);
    void (*destroy)(void *models);
    peer_query queries[QUERY_COUNT]; /* NULL where it has none. */
} peer;

/* Reads binary STL files, builds FCL's trees and broad phase, and counts the colliding pairs; -1 for a bad file. */
int peer_fcl_collide_files(const char *const *paths, uint32_t count);

extern const peer peer_fcl;
extern const peer peer_bullet;
extern const peer peer_ode;

#ifdef __cplusplus
}
#endif
#endif

/* The faces of meshes as datums for mates. */
#ifndef VD_ASSEMBLY_DATUMS_H
#define VD_ASSEMBLY_DATUMS_H

#include <vdes/mate.h>

#include "base/map.h"
#include "base/memory.h"
#include "geom/pose.h"

/* How far a face reaches, in its mesh's frame. */
typedef struct vd_face_extent {
    vd_vec3 centroid;
    vd_box box;
    double low, high;    /* Along its axis, from its origin. */
    uint32_t *triangles; /* As many as the face has. */
} vd_face_extent;

/* The extents of each mesh that has been asked about. `{.arena = {.context = context}}` is an empty one. */
typedef struct vd_extent_cache {
    vd_arena arena;
    vd_map by_mesh;
    VD_ARRAY(vd_face_extent *) extents;
} vd_extent_cache;

/* One for each face, or NULL where memory runs out. */
const vd_face_extent *vd_face_extents(vd_extent_cache *cache, const vdes_mesh *mesh);
void vd_extent_cache_free(vd_extent_cache *cache);

/* A plane has its origin at its centroid, and a cylinder halfway along. A cone is its axis from the apex, and a torus
 * its axis from the centre. False for a face of no simple kind. */
bool vd_face_datum(const vdes_face *face, const vd_face_extent *extent, vdes_datum *datum);

/* How far the surface of a face may be from the one that was meant: zero for a modelled face. */
double vd_face_uncertainty(const vdes_mesh *mesh, uint32_t face);

/* A datum with its reference worked out. */
vdes_datum vd_datum_make(int32_t kind, vd_vec3 origin, vd_vec3 axis);
vdes_datum vd_datum_moved(const vdes_datum *datum, vd_pose motion);

#endif

/* The inside of a shape, and the questions about one point, in the mesh's own frame. */
#ifndef VD_COLLIDE_SHAPE_H
#define VD_COLLIDE_SHAPE_H

#include "base/memory.h"
#include "collide/contacts.h"
#include "collide/kernels.h"
#include "collide/rooms.h"
#include "collide/triangle.h"

/* The squares of distances must fit in a float. */
#define VD_FARTHEST 1e15

/* A direction into the solid from a vertex, in 127ths and no longer than one. */
typedef struct vd_inward {
    int8_t x, y, z;
} vd_inward;

struct vdes_shape {
    vd_tree tree;
    const vd_kernels *kernels;
    vdes_mesh *mesh;
    vd_rooms rooms;
    vd_inward *inward;      /* For each vertex. */
    VD_ARRAY(uint32_t) rim; /* The half-edges round the holes of a solid. */
    bool solid;             /* Whether anything is inside it. */
    vdes_context *context;
    atomic_uint references;
};

static inline vd_vec3 vd_shape_inward(const vdes_shape *shape, uint32_t vertex) {
    vd_inward inward = shape->inward[vertex];
    return vd_scale(vd_vec(inward.x, inward.y, inward.z), 1.0 / 127);
}

static inline void vd_placed_corners(const vd_placed *placed, uint32_t triangle, vd_vec3 corners[3]) {
    vd_mesh_corners(placed->shape->mesh, triangle, corners);
    for (int i = 0; i < 3; i++) corners[i] = vd_transform_apply(&placed->world, corners[i]);
}

/* Checks a caller's shape and pose. `name` is the shape argument's, for the message. */
vdes_status vd_placed_check(const vdes_shape *shape, const vdes_pose *pose, const char *name, vdes_error *error);

static inline vdes_status vd_placed_read(const vdes_shape *shape, const vdes_pose *pose, const char *name,
                                         vd_placed *placed, vdes_error *error) {
    VD_TRY(vd_placed_check(shape, pose, name, error));
    *placed = vd_place(shape, pose);
    return VDES_OK;
}

/* Checks a caller's ray. */
vdes_status vd_ray_check(const double origin[3], const double direction[3], vdes_error *error);

/* The unit vector of a checked direction. */
static inline vd_vec3 vd_ray_direction(const double direction[3]) {
    vd_vec3 along = vd_vec_load(direction);
    double largest = vd_largest_component(along);
    bool squares_well = largest > 1e-100 && largest < 1e100;
    return vd_normalize(squares_well ? along : vd_vec(along.x / largest, along.y / largest, along.z / largest));
}

/* A point of the surface as seen from another point. */
typedef struct vd_foot {
    uint32_t triangle; /* VDES_NO_INDEX where none was found. */
    vd_approach approach;
} vd_foot;

vd_foot vd_shape_nearest(const vdes_shape *shape, vd_vec3 point);

#define VD_RAYS_TOGETHER 16

typedef struct vd_ray {
    vd_vec3 origin;
    vd_vec3 direction; /* Of unit length. */
    double reach;      /* Becomes the distance to the triangle. */
    uint32_t triangle; /* Gets the first that it meets, or VDES_NO_INDEX. */
} vd_ray;

/* Casts up to VD_RAYS_TOGETHER rays. */
void vd_shape_cast_rays(const vdes_shape *shape, vd_ray *rays, int count);

/* A ray of the world in the mesh's own frame. */
static inline vd_ray vd_placed_ray(const vd_placed *placed, vd_vec3 origin, vd_vec3 direction, double reach) {
    return (vd_ray){vd_transform_undo(&placed->world, origin),
                    vd_mat3_apply_transposed(&placed->world.rotation, direction), reach, VDES_NO_INDEX};
}

bool vd_shape_contains(const vdes_shape *shape, vd_vec3 point);

/* Likewise in the world frame. For a closed mesh it is exact on the vertices as they are placed. */
bool vd_placed_contains(const vd_placed *placed, vd_vec3 point);

#endif

/* The inside of a shape, by its winding number (Jacobson, Kavan and Sorkine-Hornung, "Robust Inside-Outside
 * Segmentation using Generalized Winding Numbers", 2013).
 *
 * That of a closed mesh is what a ray leaves minus what it enters. An open mesh is closed by drawing the rims of its
 * holes out to infinity, away from the ray, and the solid angle of that skirt is taken off again. */
#include "collide/ray.h"
#include "mesh/edges.h"

/* With more rim edges than this, rays that all agree are taken at their word. */
#define FEW_RIM_EDGES 200
#define MOST_RAY_ATTEMPTS 8

/* Along no axis or diagonal that a design is likely to have. */
static const vd_vec3 ASKEW = {0.4927, 0.6113, 0.61932495};

typedef struct winding_search {
    vd_ray_search ray;
    const vdes_shape *shape;
    const vd_transform *world; /* NULL in the mesh's own frame. */
    vd_vec3 local, point;      /* In the mesh's frame, and in the world's. */
    vd_vec3 end;
    int crossings;
} winding_search;

/* Ends the search where the ray meets an edge, as it might then count twice. */
static bool count_crossing(vd_ray_search *ray, uint32_t triangle) {
    winding_search *search = (winding_search *)ray;
    vd_vec3 t[3];
    vd_mesh_corners(search->shape->mesh, triangle, t);
    for (int i = 0; search->world && i < 3; i++) t[i] = vd_transform_apply(search->world, t[i]);
    bool grazes = false;
    int side = vd_ray_passage(search->point, search->end, t, &grazes);
    if (side == 0 || vd_orient3d(t[0], t[1], t[2], search->point) != -side) return true;
    search->crossings += side;
    return !grazes;
}

/* `direction` is bent a little where the ray would graze an edge. */
static int count_crossings(winding_search *search, vd_vec3 *direction) {
    const vdes_shape *shape = search->shape;
    double magnitude = vd_largest_component(search->point) + vd_largest_component(search->local) + shape->tree.radius;
    for (int attempt = 1;; attempt++) {
        vd_vec3 heading = search->world ? vd_mat3_apply(&search->world->rotation, *direction) : *direction;
        search->ray = vd_ray_through(&shape->tree, search->local, *direction, 0x1p-47 * magnitude);
        search->ray.visit = count_crossing;
        search->end = vd_add_scaled(search->point, heading, 4 * magnitude);
        search->crossings = 0;
        if (shape->kernels->ray(&search->ray) || attempt == MOST_RAY_ATTEMPTS) return search->crossings;
        *direction = vd_normalize(vd_add_scaled(*direction, vd_vec(0.0314159, -0.0271828, 0.0141421), attempt));
    }
}

/* Each rim edge makes a spherical triangle with the direction of the skirt (Van Oosterom and Strackee, "The Solid
 * Angle of a Plane Triangle", 1983). */
static double skirt_winding(const vdes_shape *shape, vd_vec3 point, vd_vec3 skirt) {
    double half_angles = 0;
    for (size_t i = 0; i < shape->rim.count; i++) {
        vd_vec3 a = vd_normalize(vd_sub(shape->mesh->vertices[vd_half_end(shape->mesh, shape->rim.items[i])], point));
        vd_vec3 b = vd_normalize(vd_sub(shape->mesh->vertices[vd_half_start(shape->mesh, shape->rim.items[i])], point));
        a = vd_add(a, skirt);
        b = vd_add(b, skirt);
        half_angles += atan2(vd_dot(vd_cross(a, b), skirt), vd_dot(a, b));
    }
    return half_angles / (2 * VD_PI);
}

/* Rays to the corners of a tetrahedron. The one to the first corner has given `crossings`. */
static bool other_rays_agree(winding_search *search, vd_vec3 first, int crossings) {
    for (int axis = 0; axis < 3; axis++) {
        vd_vec3 direction = vd_add_scaled(vd_negate(first), vd_axis(axis), 2 * vd_component(first, axis));
        if (count_crossings(search, &direction) != crossings) return false;
    }
    return true;
}

static bool is_in_a_room(const vdes_shape *shape, vd_vec3 local, double blur) {
    if (!vd_box_contains(vd_box_inflate(vd_mesh_box(shape->mesh), blur), local)) return false;
    vd_float3 point = vd_narrow(vd_sub(local, shape->tree.middle));
    float margin = (float)(VD_BOX_ERROR * shape->tree.radius + blur) + 1e-30F;
    for (uint32_t i = 0; i < shape->rooms.count; i++)
        if (vd_room_excess(&shape->rooms, i, point) <= margin) return true;
    return false;
}

static bool contains(const vdes_shape *shape, const vd_transform *world, vd_vec3 local, vd_vec3 point) {
    double blur = 0x1p-47 * (vd_largest_component(point) + vd_largest_component(local));
    if (!shape->solid || !is_in_a_room(shape, local, blur)) return false;
    /* The shortest way out of the bounding box meets the fewest triangles. */
    vd_vec3 outwards = vd_sub(local, shape->tree.middle);
    vd_vec3 direction = {copysign(ASKEW.x, outwards.x), copysign(ASKEW.y, outwards.y), copysign(ASKEW.z, outwards.z)};
    winding_search search = {.shape = shape, .world = world, .local = local, .point = point};
    int crossings = count_crossings(&search, &direction);
    if (shape->rim.count == 0 || (shape->rim.count > FEW_RIM_EDGES && other_rays_agree(&search, direction, crossings)))
        return crossings != 0;
    return fabs(crossings - skirt_winding(shape, local, vd_negate(vd_normalize(direction)))) > 0.5;
}

bool vd_shape_contains(const vdes_shape *shape, vd_vec3 point) {
    return contains(shape, NULL, point, point);
}

bool vd_placed_contains(const vd_placed *placed, vd_vec3 point) {
    return contains(placed->shape, &placed->world, vd_transform_undo(&placed->world, point), point);
}

/* The first triangle on a ray. */
#include "collide/ray.h"

typedef struct first_search {
    vd_ray_search ray;
    const vdes_mesh *mesh;
    vd_vec3 origin, direction, end;
    double skipped; /* From the origin to where the kernel's ray starts. */
    double distance;
    uint32_t triangle;
} first_search;

static bool keep_first(vd_ray_search *ray, uint32_t triangle) {
    first_search *search = (first_search *)ray;
    vd_vec3 t[3];
    vd_mesh_corners(search->mesh, triangle, t);
    bool grazes = false;
    int side = vd_ray_passage(search->origin, search->end, t, &grazes);
    if (side == 0) return true;
    int height = vd_orient3d(t[0], t[1], t[2], search->origin);
    if (height == side) return true;
    vd_vec3 normal = vd_triangle_normal(t[0], t[1], t[2]);
    double distance = vd_dot(vd_sub(t[0], search->origin), normal) / vd_dot(search->direction, normal);
    /* At a grazing angle the quotient is unreliable, but the point is still within the triangle. */
    double along[3];
    for (int i = 0; i < 3; i++) along[i] = vd_dot(vd_sub(t[i], search->origin), search->direction);
    distance =
        vd_clamp(distance, vd_min(vd_min(along[0], along[1]), along[2]), vd_max(vd_max(along[0], along[1]), along[2]));
    distance = height == 0 ? 0 : vd_max(distance, 0);
    if (distance > search->distance || (distance == search->distance && triangle > search->triangle)) return true;
    search->distance = distance;
    search->triangle = triangle;
    ray->reach = vd_reach_narrow(distance - search->skipped) + ray->margin;
    return true;
}

uint32_t vd_shape_first_on_ray(const vdes_shape *shape, vd_vec3 origin, vd_vec3 direction, double *reach) {
    const vd_tree *tree = &shape->tree;
    vd_vec3 to_middle = vd_sub(tree->middle, origin);
    double ahead = vd_dot(to_middle, direction);
    double blur = 0x1p-48 * (vd_largest_component(origin) + vd_largest_component(tree->middle) + tree->radius);
    double radius = tree->radius * 1.001 + blur;
    if (ahead < -radius || ahead - radius > *reach ||
        vd_length_squared(vd_reject(to_middle, direction)) > radius * radius)
        return VDES_NO_INDEX;
    /* Floats would lose a far origin, so the kernel's ray starts at the bounding sphere. */
    double skipped = vd_max(ahead - radius, 0);
    first_search search = {vd_ray_through(tree, vd_add_scaled(origin, direction, skipped), direction, blur),
                           shape->mesh,
                           origin,
                           direction,
                           vd_add_scaled(origin, direction, skipped + 2 * radius),
                           skipped,
                           *reach,
                           VDES_NO_INDEX};
    search.ray.reach = vd_reach_narrow(*reach - skipped) + search.ray.margin;
    search.ray.visit = keep_first;
    shape->kernels->ray(&search.ray);
    *reach = search.distance;
    return search.triangle;
}

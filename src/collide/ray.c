/* The first triangle on a ray. A few rays go through each stage together, so that their triangles' doubles can come
 * from memory while the others search. */
#include "collide/ray.h"

#define MOST_WAITING 6
#define LEAST_STEEPNESS 0x1p-8

typedef struct first_search {
    vd_ray_search ray;
    const vdes_mesh *mesh;
    vd_ray *asked;
    vd_vec3 end;
    int waiting_count;
    uint32_t waiting[MOST_WAITING]; /* Triangles that floats could not rule out. */
} first_search;

/* At a grazing angle, and on a sliver, rounding moves the crossing of the plane along the ray and off the triangle. */
static double distance_to_crossing(const first_search *search, const vd_vec3 t[3], const vd_plane_filter *plane) {
    const vd_ray *ray = search->asked;
    double speed = vd_dot(ray->direction, plane->normal);
    if (fabs(speed) > LEAST_STEEPNESS * vd_largest_component(plane->magnitudes))
        return vd_dot(vd_sub(t[0], ray->origin), plane->normal) / speed;
    vd_vec3 point = vd_triangles_shared_point((vd_vec3[]){ray->origin, search->end, search->end}, t);
    return vd_dot(vd_sub(point, ray->origin), ray->direction);
}

static void keep_if_first(const first_search *search, uint32_t triangle) {
    vd_ray *ray = search->asked;
    vd_vec3 t[3];
    vd_mesh_corners(search->mesh, triangle, t);
    bool grazes = false;
    int side = vd_ray_passage(ray->origin, search->end, t, &grazes);
    if (side == 0) return;
    vd_plane_filter plane = vd_plane_filter_of(t);
    int height = vd_plane_side(t, &plane, ray->origin);
    if (height == side) return;
    double distance = height == 0 ? 0 : vd_max(distance_to_crossing(search, t, &plane), 0);
    if (distance > ray->reach || (distance == ray->reach && triangle > ray->triangle)) return;
    ray->reach = distance;
    ray->triangle = triangle;
}

static void settle_waiting(first_search *search) {
    while (search->waiting_count > 0) keep_if_first(search, search->waiting[--search->waiting_count]);
}

static bool let_wait(vd_ray_search *ray, uint32_t triangle) {
    first_search *search = (first_search *)ray;
    if (search->waiting_count == MOST_WAITING) settle_waiting(search);
    search->waiting[search->waiting_count++] = triangle;
    __builtin_prefetch(&search->mesh->triangles[triangle]);
    return true;
}

static void fetch_waiting_vertices(const first_search *search) {
    for (int i = 0; i < search->waiting_count; i++)
        for (int k = 0; k < 3; k++)
            __builtin_prefetch(&search->mesh->vertices[search->mesh->triangles[search->waiting[i]].corner[k]]);
}

/* False where the ray misses the bounding sphere. */
static bool start_search(const vdes_shape *shape, vd_ray *asked, first_search *search) {
    const vd_tree *tree = &shape->tree;
    vd_vec3 origin = asked->origin;
    vd_vec3 direction = asked->direction;
    vd_vec3 to_middle = vd_sub(tree->middle, origin);
    double ahead = vd_dot(to_middle, direction);
    double blur = 0x1p-48 * (vd_largest_component(origin) + vd_largest_component(tree->middle) + tree->radius);
    double radius = tree->radius * 1.001 + blur;
    /* Floats would lose a far origin, so the kernel's ray starts at the bounding sphere. */
    double skipped = vd_max(ahead - radius, 0);
    asked->triangle = VDES_NO_INDEX;
    if (ahead < -radius || skipped > asked->reach ||
        vd_length_squared(vd_reject(to_middle, direction)) > radius * radius)
        return false;
    search->ray = vd_ray_through(tree, vd_add_scaled(origin, direction, skipped), direction, blur);
    search->ray.reach = vd_reach_narrow(asked->reach - skipped) + search->ray.margin;
    search->ray.wants_first = true;
    search->ray.visit = let_wait;
    search->mesh = shape->mesh;
    search->asked = asked;
    search->end = vd_add_scaled(origin, direction, skipped + 2 * radius);
    search->waiting_count = 0;
    return true;
}

void vd_shape_cast_rays(const vdes_shape *shape, vd_ray *rays, int count) {
    first_search searches[VD_RAYS_TOGETHER];
    int started = 0;
    for (int i = 0; i < count; i++) started += start_search(shape, &rays[i], &searches[started]);
    for (int i = 0; i < started; i++) {
        shape->kernels->ray(&searches[i].ray);
        if (i > 0) fetch_waiting_vertices(&searches[i - 1]);
    }
    for (int i = 0; i < started; i++) settle_waiting(&searches[i]);
}

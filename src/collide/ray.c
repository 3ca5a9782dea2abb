/* Rays, and the inside of a shape by counting what a ray leaves and enters. */
#include "collide/shape.h"
#include "geom/predicates.h"

/* A point is inside an open mesh where this many of eight rays agree. A hole takes away the few that leave through
 * it, while a lone sheet can stop only one of each opposite pair. */
#define AGREEING_RAYS 6

typedef struct first_search {
    vd_ray_search ray;
    const vdes_mesh *mesh;
    vd_vec3 origin, direction, end;
    double skipped; /* From the origin to where the kernel's ray starts. */
    double distance;
    uint32_t triangle;
} first_search;

typedef struct winding_search {
    vd_ray_search ray;
    const vdes_shape *shape;
    const vd_transform *world; /* NULL in the mesh's own frame. */
    vd_vec3 point, end;
    int winding;
} winding_search;

/* `blur` is how far the ray in doubles may be from this one. */
static vd_ray_search ray_through(const vd_tree *tree, vd_vec3 origin, vd_vec3 direction, double blur) {
    vd_vec3 offset = vd_sub(origin, tree->middle);
    vd_vec3 across = vd_perpendicular(direction);
    return (vd_ray_search){.tree = tree,
                           .origin = vd_narrow(offset),
                           .along = vd_narrow(direction),
                           .across = {vd_narrow(across), vd_narrow(vd_cross(direction, across))},
                           .margin = (float)(VD_BOX_ERROR * (tree->radius + vd_length(offset)) + blur) + 1e-30F,
                           .reach = HUGE_VALF};
}

/* The side on which a line passes each edge: 1 or -1 where it goes through the triangle or its rim, and 0 where it
 * misses or lies in its plane. `grazes` is set where it meets the rim. */
static int passage(vd_vec3 from, vd_vec3 to, const vd_vec3 t[3], bool *grazes) {
    int sum = 0;
    int count = 0;
    for (int i = 0; i < 3; i++) {
        int side = vd_orient3d(from, to, t[i], t[(i + 1) % 3]);
        if (side * sum < 0) return 0;
        sum += side;
        count += side != 0;
    }
    *grazes = count == 1 || count == 2;
    return (sum > 0) - (sum < 0);
}

static bool keep_first(vd_ray_search *ray, uint32_t triangle) {
    first_search *search = (first_search *)ray;
    vd_vec3 t[3];
    vd_mesh_corners(search->mesh, triangle, t);
    bool grazes = false;
    int side = passage(search->origin, search->end, t, &grazes);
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
    first_search search = {ray_through(tree, vd_add_scaled(origin, direction, skipped), direction, blur),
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

/* Ends the search where the ray meets a rim, as it might then count twice. */
static bool count_crossing(vd_ray_search *ray, uint32_t triangle) {
    winding_search *search = (winding_search *)ray;
    vd_vec3 t[3];
    vd_mesh_corners(search->shape->mesh, triangle, t);
    for (int i = 0; search->world && i < 3; i++) t[i] = vd_transform_apply(search->world, t[i]);
    bool grazes = false;
    int side = passage(search->point, search->end, t, &grazes);
    if (side == 0 || vd_orient3d(t[0], t[1], t[2], search->point) != -side) return true;
    search->winding += side;
    return !grazes;
}

static bool ray_is_enclosed(const vdes_shape *shape, const vd_transform *world, vd_vec3 local, vd_vec3 point,
                            vd_vec3 direction) {
    double magnitude = vd_largest_component(point) + vd_largest_component(local) + shape->tree.radius;
    for (int attempt = 1;; attempt++) {
        vd_vec3 heading = world ? vd_mat3_apply(&world->rotation, direction) : direction;
        winding_search search = {ray_through(&shape->tree, local, direction, 0x1p-47 * magnitude),
                                 shape,
                                 world,
                                 point,
                                 vd_add_scaled(point, heading, 4 * magnitude),
                                 0};
        search.ray.visit = count_crossing;
        if (shape->kernels->ray(&search.ray) || attempt == 8) return search.winding != 0;
        direction = vd_normalize(vd_add_scaled(direction, vd_vec(0.0314159, -0.0271828, 0.0141421), attempt));
    }
}

static bool within_a_shell_box(const vdes_mesh *mesh, vd_vec3 local, double blur) {
    if (!vd_box_contains(vd_box_inflate(vd_mesh_box(mesh), blur), local)) return false;
    /* Patches that enclose nothing alone may do so together, and a ray is quicker than very many boxes. */
    if (!mesh->info.closed || mesh->info.shell_count > 64) return true;
    for (uint32_t i = 0; i < mesh->info.shell_count; i++)
        if (vd_box_contains(vd_box_inflate(mesh->shells[i].bounds, blur), local)) return true;
    return false;
}

static bool contains(const vdes_shape *shape, const vd_transform *world, vd_vec3 local, vd_vec3 point) {
    /* Near the corners of a tetrahedron, and along no axis or diagonal that a design is likely to have. */
    static const vd_vec3 spread[4] = {{0.4927, 0.6113, 0.61932495},
                                      {0.6421, -0.5387, -0.54544469},
                                      {-0.5563, 0.5171, -0.65049050},
                                      {-0.5809, -0.6037, 0.54598674}};
    double blur = 0x1p-47 * (vd_largest_component(point) + vd_largest_component(local));
    if (!shape->solid || !within_a_shell_box(shape->mesh, local, blur)) return false;
    /* The shortest way out of the bounding box meets the fewest triangles. */
    vd_vec3 outwards = vd_sub(local, shape->tree.middle);
    vd_vec3 first = {copysign(spread[0].x, outwards.x), copysign(spread[0].y, outwards.y),
                     copysign(spread[0].z, outwards.z)};
    if (shape->mesh->info.closed) return ray_is_enclosed(shape, world, local, point, first);
    int dissent = 0;
    for (int i = 0; i < 8 && dissent <= 8 - AGREEING_RAYS; i++)
        dissent += !ray_is_enclosed(shape, world, local, point, i < 4 ? spread[i] : vd_negate(spread[i - 4]));
    return dissent <= 8 - AGREEING_RAYS;
}

bool vd_shape_contains(const vdes_shape *shape, vd_vec3 point) {
    return contains(shape, NULL, point, point);
}

bool vd_placed_contains(const vd_placed *placed, vd_vec3 point) {
    return contains(placed->shape, &placed->world, vd_transform_undo(&placed->world, point), point);
}

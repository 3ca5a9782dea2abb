/* The nearest point of a surface, and the public queries on one shape. */
#include "collide/shape.h"

typedef struct nearest_search {
    vd_point_search kernel;
    const vdes_mesh *mesh;
    vd_vec3 point;
    vd_foot foot;
} nearest_search;

static void keep_nearest(vd_point_search *kernel, uint32_t triangle) {
    nearest_search *search = (nearest_search *)kernel;
    vd_vec3 corners[3];
    vd_mesh_corners(search->mesh, triangle, corners);
    vd_approach approach = vd_triangle_approach(corners, search->point);
    if (approach.distance >= search->foot.approach.distance) return;
    search->foot = (vd_foot){triangle, approach};
    kernel->reach = vd_reach_narrow(approach.distance);
}

vd_foot vd_shape_nearest(const vdes_shape *shape, vd_vec3 point) {
    nearest_search search = {
        vd_point_search_start(&shape->tree, point), shape->mesh, point, {VDES_NO_INDEX, {.distance = HUGE_VAL}}};
    search.kernel.visit = keep_nearest;
    shape->kernels->point(&search.kernel);
    return search.foot;
}

static vdes_status read_point(const double given[3], const char *name, vd_vec3 *point, vdes_error *error) {
    if (!given) return vd_fail(error, VDES_ERROR_ARGUMENT, "`%s` is NULL", name);
    *point = vd_vec_load(given);
    if (!vd_vec_finite(*point)) return vd_fail(error, VDES_ERROR_ARGUMENT, "`%s` is not finite", name);
    if (vd_largest_component(*point) > VD_FARTHEST)
        return vd_fail(error, VDES_ERROR_LIMIT, "`%s` has a coordinate over 1e15", name);
    return VDES_OK;
}

vdes_status vd_ray_check(const double origin[3], const double direction[3], vdes_error *error) {
    vd_vec3 from;
    VD_TRY(read_point(origin, "origin", &from, error));
    if (!direction) return vd_fail(error, VDES_ERROR_ARGUMENT, "`direction` is NULL");
    if (!vd_vec_finite(vd_vec_load(direction)) || vd_largest_component(vd_vec_load(direction)) == 0)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "`direction` is zero or not finite");
    return VDES_OK;
}

static void write_surface_point(const vd_placed *placed, uint32_t triangle, double distance, vd_vec3 point,
                                vdes_surface_point *result) {
    vdes_surface_point found = {.triangle = triangle, .distance = HUGE_VAL};
    if (triangle != VDES_NO_INDEX) {
        vd_vec3 t[3];
        vd_mesh_corners(placed->shape->mesh, triangle, t);
        vd_vec3 normal = vd_normalize(vd_triangle_normal(t[0], t[1], t[2]));
        found.distance = distance;
        vd_vec_store(found.point, point);
        vd_vec_store(found.normal, vd_mat3_apply(&placed->world.rotation, normal));
    }
    vd_result_write(result, &found, sizeof found);
}

vdes_status vdes_shape_cast_ray(const vdes_shape *shape, const vdes_pose *pose, const double origin[3],
                                const double direction[3], double reach, vdes_surface_point *result,
                                vdes_error *error) {
    vd_placed placed;
    VD_TRY(vd_placed_read(shape, pose, "shape", &placed, error));
    VD_TRY(vd_ray_check(origin, direction, error));
    VD_TRY(VD_RESULT_CHECK(vdes_surface_point, result, error));
    if (!(reach >= 0)) return vd_fail(error, VDES_ERROR_ARGUMENT, "`reach` is negative or not a number");
    vd_vec3 from = vd_vec_load(origin);
    vd_vec3 along = vd_ray_direction(direction);
    vd_ray ray = vd_placed_ray(&placed, from, along, reach);
    vd_shape_cast_rays(shape, &ray, 1);
    write_surface_point(&placed, ray.triangle, ray.reach, vd_add_scaled(from, along, ray.reach), result);
    return VDES_OK;
}

vdes_status vdes_shape_find_nearest(const vdes_shape *shape, const vdes_pose *pose, const double point[3],
                                    vdes_surface_point *result, vdes_error *error) {
    vd_placed placed;
    vd_vec3 from;
    VD_TRY(vd_placed_read(shape, pose, "shape", &placed, error));
    VD_TRY(read_point(point, "point", &from, error));
    VD_TRY(VD_RESULT_CHECK(vdes_surface_point, result, error));
    vd_foot foot = vd_shape_nearest(shape, vd_transform_undo(&placed.world, from));
    write_surface_point(&placed, foot.triangle, foot.approach.distance,
                        vd_transform_apply(&placed.world, foot.approach.nearest), result);
    return VDES_OK;
}

vdes_status vdes_shape_contains(const vdes_shape *shape, const vdes_pose *pose, const double point[3], int32_t *inside,
                                vdes_error *error) {
    vd_placed placed;
    vd_vec3 at;
    VD_TRY(vd_placed_read(shape, pose, "shape", &placed, error));
    VD_TRY(read_point(point, "point", &at, error));
    VD_REQUIRE(inside, error);
    *inside = vd_placed_contains(&placed, at);
    return VDES_OK;
}

#include "collide/shape.h"

#include <stdlib.h>

#include "mesh/edges.h"

/* Products of three lengths must fit in a float. */
#define LARGEST_SIZE 1e11
#define MOST_TRIANGLES (UINT32_C(1) << 28)

#ifdef __x86_64__
static bool has_avx512(void) {
    return __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("bmi");
}
#endif

static const vd_kernels *kernels_for(int32_t simd) {
    switch (simd) {
    case VDES_SIMD_PORTABLE: return vd_kernels_portable();
    case VDES_SIMD_SSE2: return vd_kernels_sse2();
#ifdef __x86_64__
    case VDES_SIMD_AVX2:
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") ? vd_kernels_avx2() : NULL;
    case VDES_SIMD_AVX512: return has_avx512() ? vd_kernels_avx512() : NULL;
#endif
    case VDES_SIMD_NEON: return vd_kernels_neon();
    default: return NULL;
    }
}

static int32_t resolve_simd(int32_t simd) {
    if (simd != VDES_SIMD_BEST) return simd;
    simd = VDES_SIMD_NEON;
    while (!kernels_for(simd)) simd--;
    return simd;
}

const char *vdes_simd_name(int32_t simd) {
    static const char *const names[] = {[VDES_SIMD_PORTABLE] = "portable",
                                        [VDES_SIMD_SSE2] = "sse2",
                                        [VDES_SIMD_AVX2] = "avx2",
                                        [VDES_SIMD_AVX512] = "avx512",
                                        [VDES_SIMD_NEON] = "neon"};
    simd = resolve_simd(simd);
    return kernels_for(simd) ? names[simd] : NULL;
}

/* Grows with the angle between two unit vectors, nearly in proportion. */
static double corner_weight(vd_vec3 to_next, vd_vec3 to_previous) {
    return vd_distance(to_next, to_previous);
}

/* Against the mean of the normals round each vertex, weighted by angle so that the triangulation does not matter. */
static bool find_inward_directions(vdes_shape *shape) {
    const vdes_mesh *mesh = shape->mesh;
    vd_vec3 *sums = VD_NEW(shape->context, vd_vec3, mesh->info.vertex_count);
    shape->inward = vd_allocate(shape->context, mesh->info.vertex_count, sizeof(vd_inward));
    bool allocated = sums && shape->inward;
    for (uint32_t i = 0; allocated && i < mesh->info.triangle_count; i++) {
        vd_vec3 p[3];
        vd_vec3 edges[3];
        vd_mesh_corners(mesh, i, p);
        for (int k = 0; k < 3; k++) edges[k] = vd_normalize(vd_sub(p[(k + 1) % 3], p[k]));
        vd_vec3 normal = vd_normalize(vd_cross(edges[0], edges[1]));
        for (int k = 0; k < 3; k++) {
            vd_vec3 *sum = &sums[mesh->triangles[i].corner[k]];
            *sum = vd_add_scaled(*sum, normal, -corner_weight(edges[k], vd_negate(edges[(k + 2) % 3])));
        }
    }
    for (uint32_t i = 0; allocated && i < mesh->info.vertex_count; i++) {
        vd_vec3 inward = vd_scale(vd_normalize(sums[i]), 127);
        shape->inward[i] = (vd_inward){(int8_t)inward.x, (int8_t)inward.y, (int8_t)inward.z};
    }
    vd_free(shape->context, sums);
    return allocated;
}

/* An edge that is used more often one way than the other is listed once for each use too many. */
static bool find_rim(vdes_shape *shape) {
    const vdes_mesh *mesh = shape->mesh;
    if (!shape->solid || mesh->info.closed) return true;
    vd_edges edges = {.context = shape->context};
    bool allocated = vd_edges_link(mesh, &edges);
    for (uint32_t half = 0; allocated && half < 3 * mesh->info.triangle_count; half++) {
        if (!vd_edges_leads_ring(&edges, half)) continue;
        uint32_t opposed = half;
        int surplus = 1;
        for (uint32_t other = edges.rings[half]; other != half; other = edges.rings[other]) {
            bool along = vd_half_start(mesh, other) == vd_half_start(mesh, half);
            surplus += along ? 1 : -1;
            if (!along) opposed = other;
        }
        for (int i = 0; allocated && i < abs(surplus); i++)
            allocated = vd_array_push(shape->context, &shape->rim, surplus > 0 ? half : opposed);
    }
    vd_edges_free(&edges);
    return allocated;
}

static vdes_status check_request(const vdes_mesh *mesh, const vdes_shape_options *options, vdes_error *error) {
    if (options->flags & ~(uint32_t)VDES_SHAPE_HOLLOW)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "vdes_shape_options: unknown flags");
    if (!kernels_for(resolve_simd(options->simd)))
        return vd_fail(error, VDES_ERROR_UNSUPPORTED, "this build or processor lacks instruction set %d",
                       options->simd);
    if (mesh->info.triangle_count >= MOST_TRIANGLES)
        return vd_fail(error, VDES_ERROR_LIMIT, "a shape holds fewer than %u triangles", MOST_TRIANGLES);
    if (vd_box_diagonal(vd_mesh_box(mesh)) > LARGEST_SIZE)
        return vd_fail(error, VDES_ERROR_LIMIT, "the mesh is over 1e11 across; use a larger unit");
    if (vd_largest_component(vd_box_centre(vd_mesh_box(mesh))) > VD_FARTHEST)
        return vd_fail(error, VDES_ERROR_LIMIT, "the mesh lies over 1e15 from its origin");
    return VDES_OK;
}

vdes_status vdes_shape_create(vdes_context *context, const vdes_mesh *mesh, const vdes_shape_options *options,
                              const vdes_progress *progress, vdes_shape **shape, vdes_error *error) {
    VD_REQUIRE(mesh, error);
    VD_REQUIRE(shape, error);
    vdes_shape_options chosen;
    VD_TRY(VD_OPTIONS_READ(vdes_shape_options, &chosen, options, error));
    VD_TRY(check_request(mesh, &chosen, error));
    vdes_shape *made = VD_NEW(context, vdes_shape, 1);
    if (!made) return vd_fail_memory(error);
    made->context = context;
    atomic_init(&made->references, 1);
    made->mesh = vdes_mesh_retain(mesh);
    made->kernels = kernels_for(resolve_simd(chosen.simd));
    made->solid = !(chosen.flags & VDES_SHAPE_HOLLOW);
    vd_monitor monitor = {.progress = progress};
    vdes_status status = vd_tree_build(context, mesh, &monitor, &made->tree, error);
    if (status == VDES_OK && !(find_inward_directions(made) && find_rim(made) &&
                               vd_rooms_build(context, mesh, made->tree.middle, &made->rooms)))
        status = vd_fail_memory(error);
    if (status == VDES_OK)
        *shape = made;
    else
        vdes_shape_release(made);
    return status;
}

vdes_shape *vdes_shape_retain(const vdes_shape *shape) {
    vdes_shape *shared = (vdes_shape *)shape;
    if (shared) atomic_fetch_add(&shared->references, 1);
    return shared;
}

void vdes_shape_release(vdes_shape *shape) {
    if (!shape || atomic_fetch_sub(&shape->references, 1) != 1) return;
    vd_tree_free(shape->context, &shape->tree);
    vd_rooms_free(shape->context, &shape->rooms);
    vd_free(shape->context, shape->inward);
    vd_array_free(shape->context, &shape->rim);
    vdes_mesh_release(shape->mesh);
    vd_free(shape->context, shape);
}

const vdes_mesh *vdes_shape_mesh(const vdes_shape *shape) {
    return shape ? shape->mesh : NULL;
}

vdes_status vd_placed_check(const vdes_shape *shape, const vdes_pose *pose, const char *name, vdes_error *error) {
    if (!shape) return vd_fail(error, VDES_ERROR_ARGUMENT, "the shape `%s` is NULL", name);
    if (!pose) return VDES_OK;
    VD_TRY(vd_pose_check(pose, name, error));
    if (vd_largest_component(vd_vec_load(pose->position)) > VD_FARTHEST)
        return vd_fail(error, VDES_ERROR_LIMIT, "the shape `%s` stands over 1e15 from the origin", name);
    return VDES_OK;
}

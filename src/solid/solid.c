/* The public calls on solids. */
#include "solid/solid.h"

#include <string.h>

#include "mesh/mesh.h"

/* Leaves room in 32 bits for the vertices and sides that the cuts add. */
#define MOST_ITEMS (1U << 28)

#define FARTHEST_POSITION 1e50

static vdes_status read_step(const void *given, vd_history *history, vdes_error *error) {
    vdes_solid_step step;
    VD_TRY(VD_OPTIONS_READ(vdes_solid_step, &step, given, error));
    if (!step.operand) return vd_fail(error, VDES_ERROR_ARGUMENT, "`operand` is NULL");
    if (step.operation < VDES_SOLID_ADD || step.operation > VDES_SOLID_INTERSECT)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "%d is no operation", step.operation);
    VD_TRY(vd_pose_check(step.pose, "pose", error));
    vd_transform placement = vd_transform_from_pose(vd_pose_load(step.pose));
    if (vd_largest_component(placement.shift) > FARTHEST_POSITION)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "its position is beyond 1e50");
    const vdes_operand *operand = step.operand;
    if (operand->sides.count > MOST_ITEMS - history->side_count ||
        operand->vertex_count > MOST_ITEMS - history->vertex_count ||
        operand->face_count > MOST_ITEMS - history->label_count)
        return vd_fail(error, VDES_ERROR_LIMIT, "the operands have more than %u corners in all", MOST_ITEMS);
    history->steps[history->step_count++] =
        (vd_step){operand, step.name, placement, step.operation, history->label_count};
    history->label_count += operand->face_count;
    history->vertex_count += operand->vertex_count;
    history->side_count += (uint32_t)operand->sides.count;
    history->facet_count += operand->facet_count;
    return VDES_OK;
}

static vdes_status read_steps(const vdes_solid_step *steps, uint32_t count, vd_history *history, vdes_error *error) {
    for (uint32_t i = 0; i < count; i++) {
        vdes_status status = read_step((const char *)steps + (size_t)i * steps->struct_size, history, error);
        if (status == VDES_OK) continue;
        vd_error_prefix(error, "step %u", i);
        return status;
    }
    return VDES_OK;
}

static vdes_status fill_solid(vdes_solid *solid, const vd_history *history, const vd_boundary *boundary,
                              vd_monitor *monitor, vdes_error *error) {
    solid->info.attempts = boundary->attempts;
    solid->info.tolerance = boundary->tolerance;
    if (boundary->sides.count == 0) return VDES_OK;
    uint32_t *mesh_faces = vd_allocate(solid->context, history->label_count, sizeof *mesh_faces);
    if (!mesh_faces) return vd_fail_memory(error);
    vdes_status status = vd_boundary_mesh(solid->context, history, boundary, monitor, mesh_faces, &solid->mesh, error);
    if (status == VDES_OK) {
        solid->info.volume = solid->mesh->info.volume;
        solid->info.area = solid->mesh->info.area;
        if (!vd_solid_trace(solid, boundary, mesh_faces)) status = vd_fail_memory(error);
    }
    vd_free(solid->context, mesh_faces);
    return status;
}

vdes_status vdes_solid_create(vdes_context *context, const vdes_solid_step *steps, uint32_t step_count,
                              const vdes_solid_options *options, const vdes_progress *progress, vdes_solid **solid,
                              vdes_error *error) {
    if (step_count > 0) VD_REQUIRE(steps, error);
    VD_REQUIRE(solid, error);
    vdes_solid_options chosen;
    VD_TRY(VD_OPTIONS_READ(vdes_solid_options, &chosen, options, error));
    if (!isfinite(chosen.tolerance) || chosen.tolerance < 0)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the tolerance must be finite and not negative");

    vdes_solid *made = VD_NEW(context, vdes_solid, 1);
    if (!made) return vd_fail_memory(error);
    made->context = made->arena.context = context;
    atomic_init(&made->references, 1);
    vd_monitor monitor = {.progress = progress};
    vd_boundary boundary = {0};
    vd_history history = {.steps = VD_NEW(context, vd_step, step_count)};
    vdes_status status = history.steps ? read_steps(steps, step_count, &history, error) : vd_fail_memory(error);
    if (status == VDES_OK) status = vd_boolean(context, &history, chosen.tolerance, &monitor, &boundary, error);
    if (status == VDES_OK) status = fill_solid(made, &history, &boundary, &monitor, error);
    vd_boundary_free(context, &boundary);
    vd_free(context, history.steps);
    if (status == VDES_OK)
        *solid = made;
    else
        vdes_solid_release(made);
    return status;
}

vdes_solid *vdes_solid_retain(const vdes_solid *solid) {
    vdes_solid *shared = (vdes_solid *)solid;
    if (shared) atomic_fetch_add(&shared->references, 1);
    return shared;
}

void vdes_solid_release(vdes_solid *solid) {
    if (!solid || atomic_fetch_sub(&solid->references, 1) != 1) return;
    vdes_mesh_release(solid->mesh);
    vd_arena_free(&solid->arena);
    vd_free(solid->context, solid);
}

const vdes_mesh *vdes_solid_mesh(const vdes_solid *solid) {
    return solid ? solid->mesh : NULL;
}

vdes_status vdes_solid_get_info(const vdes_solid *solid, vdes_solid_info *info, vdes_error *error) {
    VD_REQUIRE(solid, error);
    VD_TRY(VD_RESULT_CHECK(vdes_solid_info, info, error));
    vd_result_write(info, &solid->info, sizeof *info);
    return VDES_OK;
}

static vdes_status read_item(const vd_struct_type *type, const void *items, uint32_t count, uint32_t index,
                             void *result, vdes_error *error) {
    VD_TRY(vd_result_check(result, type, error));
    if (index >= count)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "there is no %s %u: the solid has %u", strrchr(type->name, '_') + 1,
                       index, count);
    vd_result_write(result, (const char *)items + index * type->size, type->size);
    return VDES_OK;
}

vdes_status vdes_solid_get_shell(const vdes_solid *solid, uint32_t index, vdes_solid_shell *shell, vdes_error *error) {
    VD_REQUIRE(solid, error);
    return read_item(VD_STRUCT_TYPE(vdes_solid_shell), solid->shells, solid->info.shell_count, index, shell, error);
}

vdes_status vdes_solid_get_face(const vdes_solid *solid, uint32_t index, vdes_solid_face *face, vdes_error *error) {
    VD_REQUIRE(solid, error);
    return read_item(VD_STRUCT_TYPE(vdes_solid_face), solid->faces, solid->info.face_count, index, face, error);
}

vdes_status vdes_solid_get_loop(const vdes_solid *solid, uint32_t index, vdes_solid_loop *loop, vdes_error *error) {
    VD_REQUIRE(solid, error);
    return read_item(VD_STRUCT_TYPE(vdes_solid_loop), solid->loops, solid->info.loop_count, index, loop, error);
}

vdes_status vdes_solid_get_edge(const vdes_solid *solid, uint32_t index, vdes_solid_edge *edge, vdes_error *error) {
    VD_REQUIRE(solid, error);
    return read_item(VD_STRUCT_TYPE(vdes_solid_edge), solid->edges, solid->info.edge_count, index, edge, error);
}

vdes_status vdes_solid_get_vertex(const vdes_solid *solid, uint32_t index, vdes_solid_vertex *vertex,
                                  vdes_error *error) {
    VD_REQUIRE(solid, error);
    return read_item(VD_STRUCT_TYPE(vdes_solid_vertex), solid->vertices, solid->info.vertex_count, index, vertex,
                     error);
}

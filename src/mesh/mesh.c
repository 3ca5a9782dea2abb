/* Making, sharing and reading a mesh. */
#include "base/memory.h"
#include "geom/pose.h"
#include "mesh/build.h"

/* Of the triangles, since a vertex that none uses may be anywhere. */
static vd_box find_bounds(const vdes_mesh *mesh) {
    vd_box box = vd_box_empty();
    for (uint32_t t = 0; t < mesh->info.triangle_count; t++)
        for (int i = 0; i < 3; i++) box = vd_box_include(box, mesh->vertices[mesh->triangles[t].corner[i]]);
    return box;
}

static void store_box(double bounds[2][3], vd_box box) {
    vd_vec_store(bounds[0], box.low);
    vd_vec_store(bounds[1], box.high);
}

static bool weld_seams(vdes_mesh *mesh, const vdes_mesh_input *input, vd_edges *edges) {
    if (input->flags & VDES_MESH_NO_WELD) return true;
    double distance = input->weld_distance;
    if (distance == 0) distance = vd_max(1e-6 * vd_box_diagonal(vd_mesh_box(mesh)), 2 * mesh->info.rounding_error);
    uint32_t count_before = mesh->info.vertex_count;
    if (!vd_mesh_weld_open_edges(mesh, edges, distance)) return false;
    if (mesh->info.vertex_count < count_before) store_box(mesh->info.bounds, find_bounds(mesh));
    return true;
}

static vdes_status build(vdes_mesh *mesh, vdes_mesh_input *input, vd_edges *edges, vd_monitor *monitor,
                         vdes_error *error) {
    if (!vd_monitor_report(monitor, "welding", 0)) return vd_fail_cancelled(error);
    VD_TRY(vd_mesh_read_input(mesh, input, error));
    store_box(mesh->info.bounds, find_bounds(mesh));
    mesh->info.rounding_error = vd_max(input->rounding_error, vd_mesh_detect_rounding(mesh, input));
    if (!vd_edges_link(mesh, edges) || !weld_seams(mesh, input, edges)) return vd_fail_memory(error);

    if (!vd_monitor_report(monitor, "orienting", 0)) return vd_fail_cancelled(error);
    bool oriented = input->flags & VDES_MESH_KEEP_ORIENTATION
                        ? vd_edges_pair(mesh, edges) && vd_edges_find_shells(mesh, edges)
                        : vd_mesh_orient(mesh, edges);
    if (!oriented || !vd_edges_find_genus(mesh, edges)) return vd_fail_memory(error);
    vd_mesh_measure(mesh);

    if (input->flags & VDES_MESH_ONE_FACE && !input->faces)
        return vd_mesh_make_one_face(mesh) ? VDES_OK : vd_fail_memory(error);
    vd_facets facets = {0};
    vdes_status status = input->faces                           ? vd_mesh_read_faces(mesh, input, error)
                         : vd_facets_find(mesh, edges, &facets) ? vd_mesh_recognise_faces(mesh, &facets, monitor, error)
                                                                : vd_fail_memory(error);
    if (status == VDES_OK && !vd_mesh_measure_faces(mesh, edges, &facets)) status = vd_fail_memory(error);
    vd_facets_free(mesh->context, &facets);
    return status;
}

static vdes_mesh *new_mesh(vdes_context *context) {
    vdes_mesh *mesh = VD_NEW(context, vdes_mesh, 1);
    if (!mesh) return NULL;
    mesh->context = context;
    atomic_init(&mesh->references, 1);
    mesh->info.struct_size = sizeof mesh->info;
    return mesh;
}

vdes_status vdes_mesh_create(vdes_context *context, const vdes_mesh_input *input, const vdes_progress *progress,
                             vdes_mesh **mesh, vdes_error *error) {
    VD_REQUIRE(input, error);
    VD_REQUIRE(mesh, error);
    vdes_mesh_input full;
    VD_TRY(VD_OPTIONS_READ(vdes_mesh_input, &full, input, error));
    vdes_mesh *made = new_mesh(context);
    if (!made) return vd_fail_memory(error);
    vd_edges edges = {.context = context};
    vd_monitor monitor = {.progress = progress};
    vdes_status status = build(made, &full, &edges, &monitor, error);
    vd_edges_free(&edges);
    if (status == VDES_OK)
        *mesh = made;
    else
        vdes_mesh_release(made);
    return status;
}

static void scale_numbers(double *numbers, size_t count, double factor) {
    for (size_t i = 0; i < count; i++) numbers[i] *= factor;
}

static void scale_lengths(vdes_mesh *mesh, double factor) {
    vdes_mesh_info *info = &mesh->info;
    for (uint32_t i = 0; i < info->vertex_count; i++) mesh->vertices[i] = vd_scale(mesh->vertices[i], factor);
    for (uint32_t i = 0; i < info->shell_count; i++) {
        vd_box *box = &mesh->shells[i].bounds;
        *box = (vd_box){vd_scale(box->low, factor), vd_scale(box->high, factor)};
    }
    for (uint32_t i = 0; i < info->face_count; i++) {
        vdes_face *face = &mesh->faces[i];
        scale_numbers(face->origin, 3, factor);
        face->radius *= factor;
        face->tube_radius *= factor;
        face->chord_error *= factor;
        face->area *= factor * factor;
    }
    for (int i = 0; i < 2; i++) scale_numbers(info->bounds[i], 3, factor);
    for (int i = 0; i < 3; i++) scale_numbers(info->inertia[i], 3, pow(factor, 5));
    scale_numbers(info->centroid, 3, factor);
    info->area *= factor * factor;
    info->volume *= factor * factor * factor;
    info->chord_error *= factor;
    info->rounding_error *= factor;
}

vdes_status vd_mesh_scale(vdes_context *context, const vdes_mesh *mesh, double factor, vdes_mesh **scaled,
                          vdes_error *error) {
    vdes_mesh *copy = new_mesh(context);
    if (!copy) return vd_fail_memory(error);
    copy->info = mesh->info;
    copy->vertices = vd_duplicate(context, mesh->vertices, mesh->info.vertex_count, sizeof(vd_vec3));
    copy->triangles = vd_duplicate(context, mesh->triangles, mesh->info.triangle_count, sizeof(vd_triangle));
    copy->triangle_faces = vd_duplicate(context, mesh->triangle_faces, mesh->info.triangle_count, sizeof(uint32_t));
    copy->faces = vd_duplicate(context, mesh->faces, mesh->info.face_count, sizeof(vdes_face));
    copy->shells = vd_duplicate(context, mesh->shells, mesh->info.shell_count, sizeof(vd_shell));
    if (!copy->vertices || !copy->triangles || !copy->triangle_faces || !copy->faces || !copy->shells ||
        !vd_mesh_own_face_names(copy)) {
        vdes_mesh_release(copy);
        return vd_fail_memory(error);
    }
    scale_lengths(copy, factor);
    *scaled = copy;
    return VDES_OK;
}

vdes_mesh *vdes_mesh_retain(const vdes_mesh *mesh) {
    vdes_mesh *shared = (vdes_mesh *)mesh;
    if (shared) atomic_fetch_add(&shared->references, 1);
    return shared;
}

void vdes_mesh_release(vdes_mesh *mesh) {
    if (!mesh || atomic_fetch_sub(&mesh->references, 1) > 1) return;
    vd_free(mesh->context, mesh->vertices);
    vd_free(mesh->context, mesh->triangles);
    vd_free(mesh->context, mesh->triangle_faces);
    vd_free(mesh->context, mesh->faces);
    vd_free(mesh->context, mesh->face_names);
    vd_free(mesh->context, mesh->shells);
    vd_free(mesh->context, mesh);
}

vdes_status vdes_mesh_get_info(const vdes_mesh *mesh, vdes_mesh_info *info, vdes_error *error) {
    VD_REQUIRE(mesh, error);
    VD_TRY(VD_RESULT_CHECK(vdes_mesh_info, info, error));
    vd_result_write(info, &mesh->info, sizeof mesh->info);
    return VDES_OK;
}

vdes_status vdes_mesh_get_face(const vdes_mesh *mesh, uint32_t index, vdes_face *face, vdes_error *error) {
    VD_REQUIRE(mesh, error);
    VD_TRY(VD_RESULT_CHECK(vdes_face, face, error));
    if (index >= mesh->info.face_count)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "there is no face %u; the mesh has %u", index,
                       mesh->info.face_count);
    vd_result_write(face, &mesh->faces[index], sizeof(vdes_face));
    return VDES_OK;
}

const double *vdes_mesh_vertices(const vdes_mesh *mesh) {
    return mesh ? (const double *)mesh->vertices : NULL;
}

const uint32_t *vdes_mesh_triangles(const vdes_mesh *mesh) {
    return mesh ? (const uint32_t *)mesh->triangles : NULL;
}

const uint32_t *vdes_mesh_triangle_faces(const vdes_mesh *mesh) {
    return mesh ? mesh->triangle_faces : NULL;
}

vdes_status vdes_mesh_get_bounds(const vdes_mesh *mesh, const vdes_pose *pose, double bounds[2][3], vdes_error *error) {
    VD_REQUIRE(mesh, error);
    VD_REQUIRE(bounds, error);
    VD_TRY(vd_pose_check(pose, "pose", error));
    vd_transform world = vd_transform_load(pose);
    vd_box box = pose ? vd_box_empty() : vd_mesh_box(mesh);
    for (uint32_t t = 0; pose && t < mesh->info.triangle_count; t++)
        for (int i = 0; i < 3; i++)
            box = vd_box_include(box, vd_transform_apply(&world, mesh->vertices[mesh->triangles[t].corner[i]]));
    store_box(bounds, box);
    return VDES_OK;
}

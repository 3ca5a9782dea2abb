/* The context, poses, meshes, lists of parts and mesh files. */
#include "operations.h"

static const double cube_corners[8][3] = {{0, 0, 0}, {4, 0, 0}, {0, 4, 0}, {4, 4, 0},
                                          {0, 0, 4}, {4, 0, 4}, {0, 4, 4}, {4, 4, 4}};
static const uint32_t cube_triangles[12][3] = {{0, 2, 1}, {1, 2, 3}, {4, 5, 6}, {5, 7, 6}, {0, 1, 4}, {1, 5, 4},
                                               {2, 6, 3}, {3, 6, 7}, {0, 4, 2}, {2, 4, 6}, {1, 3, 5}, {3, 7, 5}};

#define CUBE .vertex_count = 8, .triangle_count = 12, .vertices = cube_corners, .triangles = *cube_triangles

static void make_list(subject *s) {
    vdes_mesh *cube = NULL;
    vdes_mesh_create(s->context, SIZED(vdes_mesh_input, CUBE), NULL, &cube, NULL);
    vdes_parts_create(s->context, 1, &s->parts, NULL);
    vdes_parts_add(s->parts, "block", cube, POSE_AT(0, 0, 0), NULL);
    vdes_parts_add(s->parts, "block", cube, POSE_AT(1, 0, 4), NULL);
    vdes_mesh_release(cube);
}

void make_two_blocks(subject *s) {
    make_list(s);
    vdes_scene_create(s->context, &s->scene, NULL);
    vdes_scene_add_parts(s->scene, s->parts, NULL, NULL);
}

void look_at_parts(const subject *s) {
    vdes_parts_unit(s->parts);
    for (uint32_t i = 0; i < vdes_parts_count(s->parts); i++) {
        double bounds[2][3];
        vdes_parts_find(s->parts, vdes_parts_name(s->parts, i));
        vdes_mesh_get_bounds(vdes_parts_mesh(s->parts, i), vdes_parts_pose(s->parts, i), bounds, NULL);
    }
}

static void make_context(const subject *s) {
    (void)s;
    vdes_context *context = NULL;
    vdes_context_create(
        SIZED(vdes_context_options, .thread_count = 2, .allocate = faults_allocate, .deallocate = faults_deallocate),
        &context, NULL);
    vdes_context_memory_used(context);
    vdes_context_destroy(context);
}

static void ask_for_names(const subject *s) {
    (void)s;
    vdes_version_text();
    vdes_status_text(VDES_ERROR_IO);
    vdes_format_from_name("a.stl");
    vdes_unit_name(vdes_unit_from_name("in"));
    vdes_simd_name(VDES_SIMD_PORTABLE);
    vdes_mate_kind_name(VDES_MATE_FITS);
    vdes_machining_kind_name(VDES_MACHINING_POCKET);
    vdes_relation_name(VDES_RELATION_LOCATING);
}

static void work_out_poses(const subject *s) {
    (void)s;
    vdes_pose turn = {{1, 2, 3}, {0, 0, 0.6, 0.8}};
    vdes_pose result;
    double point[3];
    vdes_pose_apply(&turn, turn.position, point);
    vdes_pose_compose(&turn, &turn, &result);
    vdes_pose_invert(&turn, &result);
    vdes_pose_interpolate(POSE_AT(0, 0, 0), &turn, 0.5, &result);
}

static void make_mesh_with_faces(const subject *s) {
    static const uint32_t triangle_faces[12] = {0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    const vdes_face faces[] = {*SIZED(vdes_face, .surface = VDES_SURFACE_PLANE, .axis = {0, 0, -1}, .name = "foot"),
                               *SIZED(vdes_face, .name = "rest")};
    vdes_mesh *mesh = NULL;
    vdes_mesh_create(s->context,
                     SIZED(vdes_mesh_input, CUBE, .face_count = 2, .faces = faces, .triangle_faces = triangle_faces),
                     NULL, &mesh, NULL);
    char label[32];
    vdes_mesh_get_info(mesh, SIZED(vdes_mesh_info), NULL);
    vdes_mesh_get_face(mesh, 1, SIZED(vdes_face), NULL);
    vdes_report_face_label(mesh, 1, label, sizeof label, NULL);
    vdes_mesh_vertices(mesh);
    vdes_mesh_triangles(mesh);
    vdes_mesh_triangle_faces(mesh);
    vdes_mesh_release(vdes_mesh_retain(mesh));
    vdes_mesh_release(mesh);
}

static void make_another_list(const subject *s) {
    subject own = {.context = s->context};
    make_list(&own);
    look_at_parts(&own);
    vdes_parts_destroy(own.parts);
}

static void extend_list(subject *s) {
    vdes_parts *inches = NULL;
    vdes_parts_create(s->context, 25.4, &inches, NULL);
    for (int i = 0; i < 9; i++) vdes_parts_add(inches, "block", vdes_parts_mesh(s->parts, 0), NULL, NULL);
    vdes_parts_append(s->parts, inches, NULL);
    vdes_parts_add(s->parts, "block", vdes_parts_mesh(s->parts, 0), NULL, NULL);
    vdes_parts_destroy(inches);
}

static void write_and_read_meshes(const subject *s) {
    static const char *const names[] = {"a.stl", "a.obj", "a.glb"};
    for (size_t i = 0; i < VD_COUNT(names); i++) {
        vdes_buffer *file = NULL;
        subject read = {0};
        vdes_parts_write(s->context, s->parts, vdes_format_from_name(names[i]), NULL, &file, NULL);
        vdes_parts_read(s->context, names[i], vdes_buffer_data(file), vdes_buffer_size(file),
                        SIZED(vdes_read_options, .flags = VDES_READ_SPLIT | VDES_READ_ONE_FACE), NULL, &read.parts,
                        NULL);
        look_at_parts(&read);
        vdes_parts_destroy(read.parts);
        vdes_buffer_destroy(file);
    }
}

static void load_meshes(const subject *s) {
    const char *const names[] = {"small.obj", "sheet.gltf", "large.obj"};
    vdes_resolver disk;
    vdes_parts *parts = NULL;
    vdes_buffer *json = NULL;
    vdes_resolver_from_disk(s->context, &disk);
    vdes_parts_load(s->context, names, 3, SIZED(vdes_read_options, .resolver = &disk), NULL, &parts, NULL);
    vdes_report_parts_json(s->context, parts, &json, NULL);
    vdes_buffer_destroy(json);
    vdes_parts_destroy(parts);
}

static void write_new_file(subject *s) {
    (void)s;
    vdes_file_replace("new.txt", BYTES("A new file."), NULL);
}

const operation mesh_operations[] = {LOOKS(NULL, make_context),
                                     LOOKS(NULL, ask_for_names),
                                     LOOKS(NULL, work_out_poses),
                                     LOOKS(NULL, make_mesh_with_faces),
                                     LOOKS(NULL, make_another_list),
                                     CHANGES(make_list, extend_list),
                                     LOOKS(make_list, write_and_read_meshes),
                                     LOOKS(write_files, load_meshes),
                                     CHANGES(write_files, write_new_file),
                                     {0}};

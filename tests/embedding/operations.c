#include "operations.h"

#define OPERATION(name)                                                                                                \
    static vdes_status name(const subject *s, const vdes_progress *progress __attribute__((unused)),                   \
                            vd_text *result __attribute__((unused)), vdes_error *error)

/* Each of these appends what a call made, unless its `status` says that it failed, and frees that. */

static vdes_status keep_buffer(vdes_status status, vdes_buffer **buffer, vd_text *result) {
    if (status == VDES_OK) vd_text_bytes(result, vdes_buffer_data(*buffer), vdes_buffer_size(*buffer));
    vdes_buffer_destroy(*buffer);
    return status;
}

static vdes_status keep_parts(vdes_status status, vdes_parts **parts, const subject *s, vd_text *result,
                              vdes_error *error) {
    vdes_buffer *json = NULL;
    if (status == VDES_OK) status = vdes_report_parts_json(s->context, *parts, &json, error);
    vdes_parts_destroy(*parts);
    return keep_buffer(status, &json, result);
}

static vdes_status keep_plan(vdes_status status, vdes_plan **plan, vd_text *result, vdes_error *error) {
    vdes_buffer *json = NULL;
    if (status == VDES_OK) status = vdes_plan_write_json(*plan, &json, error);
    vdes_plan_destroy(*plan);
    return keep_buffer(status, &json, result);
}

OPERATION(read_files) {
    vdes_parts *parts = NULL;
    const char *const names[] = {"small.obj", "sheet.gltf", "large.obj"};
    return keep_parts(vdes_parts_load(s->context, names, 3, NULL, progress, &parts, error), &parts, s, result, error);
}

OPERATION(write_meshes) {
    for (int32_t format = VDES_FORMAT_STL; format <= VDES_FORMAT_GLTF; format++) {
        vdes_buffer *file = NULL;
        VD_TRY(keep_buffer(vdes_parts_write(s->context, s->parts, format, progress, &file, error), &file, result));
    }
    return VDES_OK;
}

OPERATION(write_new_file) {
    (void)s;
    return vdes_file_replace("new.txt", "A new file.", 11, error);
}

OPERATION(load_model) {
    vdes_prototype *prototype = NULL;
    vdes_parts *parts = NULL;
    vdes_status status = vdes_prototype_create(s->context, NULL, &prototype, error);
    if (status == VDES_OK) status = vdes_prototype_load(prototype, "model.vdes", 0, progress, error);
    if (status == VDES_OK) status = vdes_prototype_create_parts(prototype, &parts, error);
    vdes_prototype_destroy(prototype);
    return keep_parts(status, &parts, s, result, error);
}

OPERATION(reload_model) {
    return vdes_prototype_load(s->prototype, "model.vdes", 0, progress, error);
}

OPERATION(name_another_mesh_file) {
    return vdes_prototype_assign(s->prototype, "spare.file", "\"large.obj\"", error);
}

OPERATION(save_model) {
    return vdes_prototype_save(s->prototype, "model.vdes", 0, error);
}

OPERATION(add_bodies) {
    return vdes_scene_add_parts(s->scene, s->parts, progress, error);
}

OPERATION(query_scene) {
    vdes_body_pair pairs[3] = {{0}};
    uint64_t count = 0;
    VD_TRY(vdes_scene_find_pairs(s->scene, 0, 100, progress, pairs, 3, &count, error));
    vd_text_bytes(result, pairs, sizeof pairs);
    vdes_body loose = vdes_scene_find(s->scene, "loose");
    vdes_body other = 0;
    vdes_witness nearest = {.struct_size = sizeof nearest};
    vdes_impact impact = {.struct_size = sizeof impact};
    vdes_pose across = {{-30, 1, 1}, {0, 0, 0.6, 0.8}};
    VD_TRY(vdes_scene_find_nearest(s->scene, loose, &other, &nearest, error));
    VD_TRY(vdes_scene_sweep(s->scene, loose, &across, NULL, progress, &other, &impact, error));
    vd_text_number(result, nearest.length);
    vd_text_number(result, impact.fraction);
    return VDES_OK;
}

OPERATION(check) {
    vdes_check *made = NULL;
    vdes_buffer *json = NULL;
    vdes_check_options options = {.struct_size = sizeof options, .clearance = 100};
    VD_TRY(vdes_check_create(s->scene, &options, progress, &made, error));
    vdes_status status = vdes_report_check_json(s->context, s->parts, made, NULL, &json, error);
    vdes_check_destroy(made);
    return keep_buffer(status, &json, result);
}

OPERATION(plan) {
    vdes_plan *made = NULL;
    return keep_plan(vdes_plan_create(s->scene, NULL, progress, &made, error), &made, result, error);
}

OPERATION(verify) {
    vdes_plan *made = NULL;
    return keep_plan(vdes_plan_verify(s->scene, s->plan, NULL, progress, &made, error), &made, result, error);
}

OPERATION(report) {
    vdes_buffer *page = NULL;
    vdes_buffer *glb = NULL;
    vdes_page_options options = {.struct_size = sizeof options, .check = s->check, .plan = s->plan};
    VD_TRY(keep_buffer(vdes_report_page(s->context, s->parts, &options, progress, &page, error), &page, result));
    return keep_buffer(vdes_report_plan_glb(s->context, s->parts, s->plan, progress, &glb, error), &glb, result);
}

OPERATION(build_solid) {
    vdes_record plate = 0;
    vdes_solid *solid = NULL;
    vdes_solid_info info = {.struct_size = sizeof info};
    VD_TRY(vdes_prototype_find(s->prototype, 0, NULL, "plate.body", &plate, error));
    VD_TRY(vdes_prototype_create_solid(s->prototype, plate, progress, &solid, error));
    vdes_status status = vdes_solid_get_info(solid, &info, error);
    vd_text_number(result, info.volume);
    vdes_solid_release(solid);
    return status;
}

OPERATION(evaluate) {
    vdes_value value = {.struct_size = sizeof value};
    VD_TRY(vdes_prototype_evaluate(s->prototype, "max(width, plate.body.size.x) / 3", &value, error));
    vd_text_number(result, value.number);
    return VDES_OK;
}

OPERATION(infer_mates) {
    vdes_proposals *proposals = NULL;
    VD_TRY(vdes_prototype_infer_mates(s->prototype, NULL, progress, &proposals, error));
    vd_text_number(result, vdes_proposals_count(proposals));
    vdes_proposals_destroy(proposals);
    return VDES_OK;
}

OPERATION(propose_mates) {
    vdes_proposals *proposals = NULL;
    vdes_pose above_plate = {{0.5, 0.5, 4.1}, {0, 0, 0, 1}};
    uint32_t loose = vdes_prototype_find_instance(s->prototype, "loose");
    VD_TRY(vdes_prototype_propose_mates(s->prototype, loose, &above_plate, NULL, NULL, &proposals, error));
    vd_text_number(result, vdes_proposals_count(proposals));
    vdes_proposals_destroy(proposals);
    return VDES_OK;
}

OPERATION(report_model) {
    vdes_buffer *json = NULL;
    VD_TRY(keep_buffer(vdes_report_solution_json(s->prototype, &json, error), &json, result));
    json = NULL;
    return keep_buffer(vdes_report_check_json(s->context, s->parts, s->check, NULL, &json, error), &json, result);
}

OPERATION(set_key) {
    vdes_record body = 0;
    VD_TRY(vdes_prototype_find(s->prototype, 0, NULL, "peg.body", &body, error));
    return vdes_prototype_set(s->prototype, body, "size", "(4, 4, width)", error);
}

OPERATION(redo) {
    return vdes_prototype_redo(s->prototype, progress, error);
}

OPERATION(make_operand) {
    vdes_operand *operand = NULL;
    vdes_status status = vdes_operand_create_from_mesh(s->context, vdes_parts_mesh(s->parts, 0), NULL, &operand, error);
    vdes_operand_release(operand);
    return status;
}

enum {
    MEMORY = FAULTS_ALLOCATION,
    LONG_CALL = FAULTS_ALLOCATION | FAULTS_CANCELLATION
};

#define ROW(name, faults, is_const)                                                                                    \
    { #name, name, faults, is_const }

const operation operations[] = {ROW(read_files, LONG_CALL | FAULTS_READ, true),
                                ROW(write_meshes, LONG_CALL, true),
                                ROW(write_new_file, FAULTS_WRITE, true),
                                ROW(load_model, LONG_CALL | FAULTS_READ, true),
                                ROW(reload_model, LONG_CALL | FAULTS_READ, false),
                                ROW(name_another_mesh_file, MEMORY | FAULTS_READ, false),
                                ROW(save_model, MEMORY | FAULTS_WRITE, false),
                                ROW(add_bodies, LONG_CALL, false),
                                ROW(query_scene, LONG_CALL, true),
                                ROW(check, LONG_CALL, true),
                                ROW(plan, LONG_CALL, true),
                                ROW(verify, LONG_CALL, true),
                                ROW(report, LONG_CALL, true),
                                ROW(build_solid, LONG_CALL, true),
                                ROW(evaluate, MEMORY, true),
                                ROW(infer_mates, LONG_CALL, true),
                                ROW(propose_mates, MEMORY, true),
                                ROW(report_model, MEMORY, true),
                                ROW(set_key, MEMORY, false),
                                ROW(redo, LONG_CALL, false),
                                ROW(make_operand, MEMORY, true),
                                {0}};

/* The JSON of a model's solution, and of the repairs and worst cases that go with its check. */
#include <vdes/assembly.h>

#include "prototype/prototype.h"
#include "report/report.h"

static void put_flagged_mates(vd_json_writer *json, const char *key, const vd_assembly *assembly, uint32_t flag) {
    vd_json_open_array(json, key);
    for (size_t i = 0; i < assembly->mates.count; i++)
        if (assembly->mates.items[i].state.flags & flag) vd_json_put_string(json, NULL, assembly->mates.items[i].name);
    vd_json_close(json);
}

static void put_leaf(vd_json_writer *json, const vd_leaf *leaf) {
    const vdes_link_state *state = &leaf->state;
    vd_vec3 at = leaf->pose.position;
    vd_quat turn = leaf->pose.rotation;
    vd_json_open_object(json, NULL);
    vd_json_put_string(json, "name", leaf->name);
    vd_json_put_numbers(json, "pose", (double[]){at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w}, 7);
    vd_json_put_number(json, "degree", state->degree);
    vd_json_put_bool(json, "fixed", leaf->fixed);
    vd_json_put_number(json, "dof", state->freedom);
    if (vd_length(vd_vec_load(state->free_direction)) > 0)
        vd_json_put_numbers(json, "free_direction", state->free_direction, 3);
    else
        vd_json_put_null(json, "free_direction");
    vd_json_put_bool(json, "either_way", state->either_way);
    vd_json_open_array(json, "free_axes");
    for (const vdes_free_axis *axis = state->axes; axis < state->axes + state->freedom; axis++) {
        vd_json_open_object(json, NULL);
        vd_json_put_string(json, "kind", axis->turns ? "turn" : "slide");
        vd_json_put_numbers(json, "point", axis->point, 3);
        vd_json_put_numbers(json, "direction", axis->direction, 3);
        vd_json_put_number(json, "pitch", axis->pitch);
        vd_json_close(json);
    }
    vd_json_close(json);
    vd_json_close(json);
}

static void put_face(vd_json_writer *json, const char *key, const vd_assembly *assembly, uint32_t leaf, uint32_t face) {
    char label[256];
    bool is_face = leaf < assembly->leaves.count && vd_part_mesh(assembly->leaves.items[leaf].part) &&
                   vdes_report_face_label(vd_part_mesh(assembly->leaves.items[leaf].part), face, label, sizeof label,
                                          NULL) == VDES_OK;
    vd_json_put_string(json, key, is_face ? label : NULL);
}

static void put_mate(vd_json_writer *json, const vd_assembly *assembly, const vd_applied_mate *mate) {
    vd_json_open_object(json, NULL);
    vd_json_put_string(json, "name", mate->name);
    vd_json_put_string(json, "class", vdes_mate_kind_name(mate->kind));
    vd_json_put_string(json, "a", assembly->nodes.items[mate->nodes[0]].name);
    vd_json_put_string(json, "b", assembly->nodes.items[mate->nodes[1]].name);
    put_face(json, "face_a", assembly, mate->leaves[0], mate->faces[0]);
    put_face(json, "face_b", assembly, mate->leaves[1], mate->faces[1]);
    vd_json_put_bool(json, "met", mate->state.flags & VDES_MATE_MET);
    vd_json_put_number(json, "offset", mate->state.distance);
    vd_json_put_number(json, "angle", mate->state.angle * 180 / VD_PI);
    vd_json_close(json);
}

vdes_status vdes_report_solution_json(const vdes_prototype *prototype, vdes_buffer **json, vdes_error *error) {
    static const char *const statuses[] = {"solved", "conflict", "failed"};
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(json, error);
    const vd_assembly *assembly = prototype->assembly;
    vd_json_writer writer = {.text = {.context = prototype->context}, .broken_depth = 2};
    vd_json_open_object(&writer, NULL);
    vd_json_put_string(&writer, "status", statuses[assembly->solution.outcome]);
    vd_json_put_string(&writer, "units", vdes_unit_name(vd_model_unit(prototype->model)));
    vd_json_put_number(&writer, "dof", assembly->solution.freedom);
    put_flagged_mates(&writer, "redundant", assembly, VDES_MATE_REDUNDANT);
    put_flagged_mates(&writer, "conflict", assembly, VDES_MATE_IN_CONFLICT);
    vd_json_open_array(&writer, "parts");
    for (size_t i = 0; i < assembly->leaves.count; i++) put_leaf(&writer, &assembly->leaves.items[i]);
    vd_json_close(&writer);
    vd_json_open_array(&writer, "mates");
    for (size_t i = 0; i < assembly->mates.count; i++) put_mate(&writer, assembly, &assembly->mates.items[i]);
    vd_json_close(&writer);
    vd_json_close(&writer);
    return vd_json_finish(&writer, json, error);
}

static void put_repair(vd_json_writer *json, const vd_assembly *assembly, const vdes_repair *repair) {
    size_t count = assembly->leaves.count;
    if (repair->instance >= count || repair->other_instance >= count) return;
    vd_json_open_object(json, NULL);
    vd_json_put_number(json, "pair", repair->pair);
    vd_json_put_string(json, "part", assembly->leaves.items[repair->instance].name);
    put_face(json, "face", assembly, repair->instance, repair->face);
    vd_json_put_string(json, "dimension", repair->dimension);
    vd_json_put_number(json, "value", repair->value);
    vd_json_put_number(json, "new_value", repair->text ? repair->new_value : NAN);
    vd_json_put_string(json, "other_part", assembly->leaves.items[repair->other_instance].name);
    put_face(json, "other_face", assembly, repair->other_instance, repair->other_face);
    vd_json_put_string(json, "other_dimension", repair->other_dimension);
    vd_json_put_number(json, "other_value", repair->other_dimension ? repair->other_value : NAN);
    vd_json_put_bool(json, "best", repair->flags & VDES_REPAIR_BEST);
    vd_text set = {.context = json->text.context};
    if (repair->text) vd_text_format(&set, "%s=%s", repair->name, repair->text);
    vd_json_put_string(json, "set", set.data);
    json->text.failed |= set.failed;
    vd_text_free(&set);
    vd_json_close(json);
}

static void put_repairs(vd_json_writer *json, const vd_assembly *assembly, const vdes_repairs *repairs) {
    vdes_repair repair = {.struct_size = sizeof repair};
    vd_json_open_array(json, "repairs");
    for (uint32_t i = 0; vdes_repairs_get(repairs, i, &repair, NULL) == VDES_OK; i++)
        put_repair(json, assembly, &repair);
    vd_json_close(json);
    vdes_repairs_info info = {.struct_size = sizeof info};
    vdes_repairs_get_info(repairs, &info, NULL);
    vd_json_put_bool(json, "repairs_clear_all", info.clears_all);
    vd_json_put_bool(json, "timed_out", info.timed_out);
}

static void put_stack_ups(vd_json_writer *json, const vdes_worst_case *worst_case) {
    vdes_stack_up stack_up = {.struct_size = sizeof stack_up};
    vd_json_open_array(json, "stack_ups");
    for (uint32_t i = 0; vdes_worst_case_get_stack_up(worst_case, i, &stack_up, NULL) == VDES_OK; i++) {
        vd_json_open_object(json, NULL);
        vd_json_put_number(json, "pair", stack_up.failure ? NAN : (double)stack_up.pair);
        vd_json_put_string(json, "problem", stack_up.failure);
        vd_json_open_array(json, "limits");
        for (const vdes_limit *limit = stack_up.limits; limit < stack_up.limits + stack_up.limit_count; limit++) {
            vd_json_open_object(json, NULL);
            vd_json_put_string(json, "name", limit->name);
            vd_json_put_number(json, "nominal", limit->nominal);
            vd_json_put_number(json, "value", limit->value);
            vd_json_close(json);
        }
        vd_json_close(json);
        vd_json_close(json);
    }
    vd_json_close(json);
}

void vd_report_put_advice(vd_json_writer *json, const vdes_check_advice *advice) {
    if (advice->repairs) put_repairs(json, advice->prototype->assembly, advice->repairs);
    if (advice->worst_case) put_stack_ups(json, advice->worst_case);
}

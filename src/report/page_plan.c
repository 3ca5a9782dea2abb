/* What the page needs of a plan: its timeline, and what went wrong. */
#include "report/report.h"
#include "report/timeline.h"

static void put_vector(vd_json_writer *json, const char *key, vd_vec3 v) {
    vd_json_put_numbers(json, key, (double[]){v.x, v.y, v.z}, 3);
}

static void put_step(vd_json_writer *json, const vd_timeline_step *step) {
    vd_json_open_object(json, NULL);
    vd_json_put_string(json, "instruction", step->planned.instruction ? step->planned.instruction : "");
    vd_json_put_number(json, "group", step->planned.group);
    vd_json_put_number(json, "newGroup", step->planned.new_group);
    vd_json_open_array(json, "parts");
    for (uint32_t i = 0; i < step->planned.part_count; i++) vd_json_put_number(json, NULL, step->parts[i]);
    vd_json_close(json);
    vd_json_open_array(json, "legs");
    for (uint32_t i = 0; i < step->leg_count; i++) {
        const vd_screw *screw = &step->legs[i].screw;
        vd_json_open_object(json, NULL);
        put_vector(json, "centre", screw->centre);
        put_vector(json, "axis", screw->axis);
        vd_json_put_number(json, "angle", screw->angle);
        put_vector(json, "shift", screw->shift);
        vd_json_put_number(json, "seconds", step->legs[i].seconds);
        vd_json_close(json);
    }
    vd_json_close(json);
    vd_json_close(json);
}

static vdes_status put_steps(vd_json_writer *json, const vdes_parts *parts, const vdes_plan *plan, vdes_error *error) {
    vd_arena arena = {.context = json->text.context};
    vd_timeline timeline = {0};
    vdes_status status = vd_timeline_build(&arena, parts, plan, &timeline, error);
    vd_json_open_array(json, "steps");
    for (uint32_t i = 0; status == VDES_OK && i < timeline.step_count; i++) put_step(json, &timeline.steps[i]);
    vd_json_close(json);
    vd_arena_free(&arena);
    return status;
}

static vdes_status put_waiver(vd_json_writer *json, const vdes_plan *plan, uint32_t index, vdes_error *error) {
    vdes_plan_waiver waiver = {.struct_size = sizeof waiver};
    VD_TRY(vdes_plan_get_waiver(plan, index, &waiver, error));
    vd_json_put_string(json, "a", vdes_plan_part_name(plan, waiver.a));
    vd_json_put_string(json, "b", vdes_plan_part_name(plan, waiver.b));
    vd_json_put_number(json, "depth", waiver.depth);
    return VDES_OK;
}

static vdes_status put_stuck(vd_json_writer *json, const vdes_plan *plan, uint32_t index, vdes_error *error) {
    vdes_plan_stuck stuck = {.struct_size = sizeof stuck};
    VD_TRY(vdes_plan_get_stuck(plan, index, &stuck, error));
    vd_json_open_array(json, "parts");
    uint32_t next = 0;
    for (uint32_t i = 0; i < stuck.part_count; i++) {
        vd_json_open_object(json, NULL);
        vd_json_put_string(json, "name", vdes_plan_part_name(plan, stuck.parts[i]));
        vd_json_open_array(json, "blockers");
        for (; next < stuck.blocker_count && stuck.blockers[next].part == stuck.parts[i]; next++)
            if (stuck.blockers[next].blocker != VDES_NO_INDEX)
                vd_json_put_string(json, NULL, vdes_plan_part_name(plan, stuck.blockers[next].blocker));
        vd_json_close(json);
        vd_json_close(json);
    }
    vd_json_close(json);
    return VDES_OK;
}

static vdes_status put_fault(vd_json_writer *json, const vdes_plan *plan, uint32_t index, vdes_error *error) {
    vdes_plan_fault fault = {.struct_size = sizeof fault};
    VD_TRY(vdes_plan_get_fault(plan, index, &fault, error));
    vd_json_put_string(json, "message", fault.message);
    vd_json_put_string(json, "part", vdes_plan_part_name(plan, fault.part));
    vd_json_put_string(json, "other", vdes_plan_part_name(plan, fault.other));
    return VDES_OK;
}

static vdes_status put_objects(vd_json_writer *json, const char *key, const vdes_plan *plan, uint32_t count,
                               vdes_status (*put_members)(vd_json_writer *, const vdes_plan *, uint32_t, vdes_error *),
                               vdes_error *error) {
    vd_json_open_array(json, key);
    for (uint32_t i = 0; i < count; i++) {
        vd_json_open_object(json, NULL);
        VD_TRY(put_members(json, plan, i, error));
        vd_json_close(json);
    }
    vd_json_close(json);
    return VDES_OK;
}

vdes_status vd_report_put_plan(vd_json_writer *json, const char *key, const vdes_parts *parts, const vdes_plan *plan,
                               vdes_error *error) {
    vdes_plan_info info = {.struct_size = sizeof info};
    VD_TRY(vdes_plan_get_info(plan, &info, error));
    vd_json_open_object(json, key);
    vd_json_put_number(json, "tolerance", info.tolerance);
    vd_json_put_bool(json, "complete", info.outcome == VDES_PLAN_COMPLETE || info.outcome == VDES_PLAN_WITH_WAIVERS);
    vd_json_put_bool(json, "timedOut", info.timed_out);
    VD_TRY(put_steps(json, parts, plan, error));
    VD_TRY(put_objects(json, "waivers", plan, info.waiver_count, put_waiver, error));
    VD_TRY(put_objects(json, "stuck", plan, info.stuck_count, put_stuck, error));
    VD_TRY(put_objects(json, "faults", plan, info.fault_count, put_fault, error));
    vd_json_close(json);
    return VDES_OK;
}

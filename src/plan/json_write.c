/* Writes a plan as JSON. Parts are named, and steps are counted from 0. */
#include <vdes/meshio.h>

#include "base/json_writer.h"
#include "plan/plan.h"

static void put_name(vd_json_writer *json, const char *key, const vdes_plan *plan, uint32_t part) {
    vd_json_put_string(json, key, vdes_plan_part_name(plan, part));
}

static void put_names(vd_json_writer *json, const vdes_plan *plan, const uint32_t *parts, uint32_t count) {
    vd_json_open_array(json, "parts");
    for (uint32_t i = 0; i < count; i++) put_name(json, NULL, plan, parts[i]);
    vd_json_close(json);
}

static void put_steps(vd_json_writer *json, const vdes_plan *plan) {
    static const char *const motions[] = {"straight", "screw", "legs"};
    vd_json_open_array(json, "steps");
    for (size_t at = 0; at < plan->steps.count; at++) {
        const vdes_plan_step *step = &plan->steps.items[at];
        vd_json_open_object(json, NULL);
        put_names(json, plan, step->parts, step->part_count);
        vd_json_open_array(json, "path");
        for (uint32_t i = 0; i < step->pose_count; i++) {
            const double *p = step->path[i].position;
            const double *q = step->path[i].rotation;
            vd_json_put_numbers(json, NULL, (double[]){p[0], p[1], p[2], q[0], q[1], q[2], q[3]}, 7);
        }
        vd_json_close(json);
        vd_json_put_bool(json, "separates", !(step->flags & VDES_STEP_STAYS));
        vd_json_put_string(json, "motion", motions[step->motion]);
        vd_json_put_string(json, "instruction", step->instruction);
        vd_json_close(json);
    }
    vd_json_close(json);
}

static void put_waivers(vd_json_writer *json, const vdes_plan *plan) {
    vd_json_open_array(json, "waivers");
    for (size_t i = 0; i < plan->waivers.count; i++) {
        vd_json_open_object(json, NULL);
        put_name(json, "a", plan, plan->waivers.items[i].a);
        put_name(json, "b", plan, plan->waivers.items[i].b);
        vd_json_put_number(json, "depth", plan->waivers.items[i].depth);
        vd_json_close(json);
    }
    vd_json_close(json);
}

static void put_stuck(vd_json_writer *json, const vdes_plan *plan) {
    vd_json_open_array(json, "stuck");
    for (size_t at = 0; at < plan->stuck.count; at++) {
        const vdes_plan_stuck *stuck = &plan->stuck.items[at];
        vd_json_open_object(json, NULL);
        put_names(json, plan, stuck->parts, stuck->part_count);
        vd_json_open_array(json, "blockers");
        for (uint32_t i = 0; i < stuck->blocker_count; i++) {
            vd_json_open_object(json, NULL);
            put_name(json, "part", plan, stuck->blockers[i].part);
            put_name(json, "blocker", plan, stuck->blockers[i].blocker);
            vd_json_put_numbers(json, "direction", stuck->blockers[i].direction, 3);
            vd_json_close(json);
        }
        vd_json_close(json);
        vd_json_close(json);
    }
    vd_json_close(json);
}

static void put_faults(vd_json_writer *json, const vdes_plan *plan) {
    static const char *const kinds[] = {NULL, "collision", "not_clear", "group", "missing", "rule"};
    vd_json_open_array(json, "faults");
    for (size_t i = 0; i < plan->faults.count; i++) {
        const vdes_plan_fault *fault = &plan->faults.items[i];
        vd_json_open_object(json, NULL);
        vd_json_put_number(json, "step", fault->step);
        vd_json_put_string(json, "kind", kinds[fault->kind]);
        put_name(json, "part", plan, fault->part);
        put_name(json, "other_part", plan, fault->other);
        if (fault->kind == VDES_FAULT_COLLISION)
            vd_json_put_numbers(json, "point", fault->point, 3);
        else
            vd_json_put_null(json, "point");
        vd_json_put_string(json, "message", fault->message);
        vd_json_close(json);
    }
    vd_json_close(json);
}

static void put_goals(vd_json_writer *json, const vdes_plan *plan, const char *key, int32_t kind) {
    vd_json_open_array(json, key);
    for (size_t i = 0; i < plan->goals.count; i++) {
        const vd_plan_goal *goal = &plan->goals.items[i];
        if (goal->kind != kind) continue;
        if (kind == VDES_RULE_RIGID) vd_json_open_array(json, NULL);
        put_name(json, NULL, plan, goal->part);
        if (kind != VDES_RULE_RIGID) continue;
        put_name(json, NULL, plan, goal->other);
        vd_json_close(json);
    }
    vd_json_close(json);
}

vdes_status vdes_plan_write_json(const vdes_plan *plan, vdes_buffer **json, vdes_error *error) {
    VD_REQUIRE(plan, error);
    VD_REQUIRE(json, error);
    vd_json_writer writer = {.text = {.context = plan->arena.context}, .broken_depth = 2};
    vd_json_open_object(&writer, NULL);
    vd_json_put_string(&writer, "units", vdes_unit_name(plan->unit));
    vd_json_put_number(&writer, "tolerance", plan->tolerance);
    vd_json_put_bool(&writer, "complete", plan->outcome <= VDES_PLAN_WITH_WAIVERS);
    vd_json_put_bool(&writer, "valid", plan->outcome != VDES_PLAN_INVALID);
    vd_json_put_bool(&writer, "timed_out", plan->timed_out);
    put_goals(&writer, plan, "remove", VDES_RULE_REMOVE);
    put_goals(&writer, plan, "rigid", VDES_RULE_RIGID);
    put_steps(&writer, plan);
    put_waivers(&writer, plan);
    put_stuck(&writer, plan);
    vd_json_open_array(&writer, "precedence");
    for (size_t i = 0; i < plan->precedence.count; i++)
        vd_json_put_numbers(&writer, NULL,
                            (double[]){plan->precedence.items[i].before, plan->precedence.items[i].after}, 2);
    vd_json_close(&writer);
    put_faults(&writer, plan);
    vd_json_close(&writer);
    return vd_json_finish(&writer, json, error);
}

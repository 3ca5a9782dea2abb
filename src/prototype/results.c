/* What a prototype gives out: its instances and failures, a list of parts and a scene. */
#include "base/context.h"
#include "base/task.h"
#include "collide/scene.h"
#include "part/history.h"
#include "prototype/prototype.h"

/* The first failed record that the leaf's shape or pose would have followed from. */
static vdes_record failure_behind(const vdes_prototype *prototype, const vd_leaf *leaf) {
    if (vd_part_failure_count(leaf->part)) return vd_part_failure_at(leaf->part, 0)->id;
    /* Through the other mates, one that is left out may have placed any part that is free to move. */
    for (size_t i = 0; !leaf->fixed && i < prototype->assembly->failures.count; i++) {
        const vd_record *record = vd_model_record(prototype->model, prototype->assembly->failures.items[i].id);
        if (record && vd_record_is(record, "mate")) return vd_record_id(record);
    }
    return 0;
}

vdes_status vdes_prototype_get_instance(const vdes_prototype *prototype, uint32_t index, vdes_instance *instance,
                                        vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_TRY(VD_RESULT_CHECK(vdes_instance, instance, error));
    if (index >= prototype->assembly->leaves.count)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "there are only %zu instances", prototype->assembly->leaves.count);
    const vd_leaf *leaf = &prototype->assembly->leaves.items[index];
    vdes_instance full = {.record = leaf->instance,
                          .part = leaf->part_id,
                          .failed = failure_behind(prototype, leaf),
                          .pose = vd_pose_public(leaf->pose),
                          .name = leaf->name,
                          .mesh = vd_part_mesh(leaf->part)};
    vd_result_write(instance, &full, sizeof full);
    return VDES_OK;
}

static void explain(const vdes_prototype *prototype, const vd_failure *failure, vdes_error *reason) {
    const vd_record *record = vd_model_record(prototype->model, failure->id);
    if (failure->reason)
        *reason = *failure->reason;
    else if (!record || vd_record_check(record, reason) == VDES_OK)
        vd_error_set(reason, VDES_ERROR_MODEL, "the record has been edited since the last rebuild");
}

vdes_status vdes_prototype_get_failure(const vdes_prototype *prototype, uint32_t index, vdes_record *record,
                                       vdes_error *reason, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    if (index >= prototype->failures.count)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "there are only %zu failures", prototype->failures.count);
    if (record) *record = prototype->failures.items[index].id;
    if (reason) explain(prototype, &prototype->failures.items[index], reason);
    return VDES_OK;
}

static void warn_of_parts(const vdes_prototype *prototype) {
    for (const vd_record *record = vd_record_first(vd_model_top(prototype->model)); record;
         record = vd_record_next(record)) {
        const vd_built_part *built = vd_prototype_part(prototype, vd_record_id(record));
        if (built && !vd_part_mesh(built->part) && vd_record_first(record))
            vd_warn(prototype->context, "left out: the part `%s` has no material", vd_record_name(record));
        for (size_t i = 0; built && i < built->part->features.count; i++)
            if (built->part->features.items[i].misses)
                vd_warn(prototype->context,
                        "the cut `%s.%s` lies outside what was added before it, and removes nothing", built->part->name,
                        built->part->features.items[i].name);
    }
}

static void warn_of_failures(const vdes_prototype *prototype) {
    warn_of_parts(prototype);
    for (size_t i = 0; i < prototype->failures.count; i++) {
        vdes_error reason;
        explain(prototype, &prototype->failures.items[i], &reason);
        vd_warn(prototype->context, "left out: %s", reason.message);
    }
    if (prototype->assembly->solution.outcome != VDES_SOLVED)
        vd_warn(prototype->context, "the mates cannot be met, so parts stand where they are put");
}

vdes_status vdes_prototype_create_parts(const vdes_prototype *prototype, vdes_parts **parts, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(parts, error);
    vdes_parts *made;
    VD_TRY(vdes_parts_create(prototype->context, vd_model_unit(prototype->model), &made, error));
    for (size_t i = 0; i < prototype->assembly->leaves.count; i++) {
        const vd_leaf *leaf = &prototype->assembly->leaves.items[i];
        vdes_pose pose = vd_pose_public(leaf->pose);
        vdes_status status = vd_part_mesh(leaf->part)
                                 ? vdes_parts_add(made, leaf->name, vd_part_mesh(leaf->part), &pose, error)
                                 : VDES_OK;
        if (status == VDES_OK) continue;
        vdes_parts_destroy(made);
        return status;
    }
    vdes_status status = vd_prototype_list_stand_ins(prototype, made, error);
    if (status != VDES_OK) vdes_parts_destroy(made);
    VD_TRY(status);
    warn_of_failures(prototype);
    *parts = made;
    return VDES_OK;
}

typedef struct shape_work {
    vdes_context *context;
    VD_ARRAY(vd_built_part *) parts;
    vd_monitor monitor;
} shape_work;

static vdes_status build_shape(void *data, size_t index, vdes_error *error) {
    shape_work *work = data;
    vd_built_part *built = work->parts.items[index];
    vdes_progress progress = vd_monitor_nested(&work->monitor);
    return vdes_shape_create(work->context, vd_part_mesh(built->part), NULL, &progress, &built->shape, error);
}

/* Those that are built before a failure stay in the cache. */
static vdes_status build_missing_shapes(vdes_prototype *prototype, const vdes_progress *progress, vdes_error *error) {
    shape_work work = {.context = prototype->context, .monitor = {.progress = progress}};
    vd_map listed = {0};
    bool done = true;
    for (size_t i = 0; done && i < prototype->assembly->leaves.count; i++) {
        uint64_t id = prototype->assembly->leaves.items[i].part_id;
        vd_built_part *built = vd_prototype_part(prototype, id);
        if (!built->shape && vd_part_mesh(built->part) && vd_map_get(&listed, id) == VDES_NO_INDEX)
            done = vd_map_put(work.context, &listed, id, 0) && vd_array_push(work.context, &work.parts, built);
    }
    vdes_status status = done ? vd_parallel_for(work.context, work.parts.count, build_shape, &work, &work.monitor,
                                                "building shapes", error)
                              : vd_fail_memory(error);
    for (size_t i = 0; i < work.parts.count; i++) prototype->shapes_built += work.parts.items[i]->shape != NULL;
    vd_map_free(work.context, &listed);
    vd_array_free(work.context, &work.parts);
    return status;
}

vdes_status vdes_prototype_create_scene(vdes_prototype *prototype, const vdes_progress *progress, vdes_scene **scene,
                                        vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(scene, error);
    VD_TRY(build_missing_shapes(prototype, progress, error));
    vdes_scene *made;
    VD_TRY(vdes_scene_create(prototype->context, &made, error));
    vd_scene_set_unit(made, vd_model_unit(prototype->model));
    for (size_t i = 0; i < prototype->assembly->leaves.count; i++) {
        const vd_leaf *leaf = &prototype->assembly->leaves.items[i];
        vdes_body_info body = {.struct_size = sizeof body,
                               .pose = vd_pose_public(leaf->pose),
                               .shape = vd_prototype_part(prototype, leaf->part_id)->shape,
                               .name = leaf->name};
        vdes_status status = body.shape ? vdes_scene_add(made, &body, NULL, error) : VDES_OK;
        if (status == VDES_OK) continue;
        vdes_scene_destroy(made);
        return status;
    }
    vdes_status status = vd_prototype_stage_stand_ins(prototype, made, progress, error);
    if (status != VDES_OK) vdes_scene_destroy(made);
    VD_TRY(status);
    warn_of_failures(prototype);
    *scene = made;
    return VDES_OK;
}

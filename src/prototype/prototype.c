/* Making a prototype, and its transactions. */
#include "prototype/prototype.h"

#include "feature/features.h"
#include "record/log.h"

static const vd_class *const class_tables[] = {vd_part_classes,      vd_assembly_classes, vd_tool_classes,
                                               vd_tolerance_classes, vd_concept_classes,  NULL};

vdes_status vd_prototype_create_model(vdes_context *context, uint32_t client, vd_model **model, vdes_error *error) {
    return vd_model_create(context, class_tables, client, model, error);
}

vdes_status vdes_prototype_create(vdes_context *context, const vdes_prototype_options *options,
                                  vdes_prototype **prototype, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    vdes_prototype_options full;
    VD_TRY(VD_OPTIONS_READ(vdes_prototype_options, &full, options, error));
    vdes_prototype *made = VD_NEW(context, vdes_prototype, 1);
    if (!made) return vd_fail_memory(error);
    made->context = context;
    if (full.resolver)
        made->resolver = *full.resolver;
    else
        vdes_resolver_from_disk(context, &made->resolver);
    vdes_status status = vd_model_create(context, class_tables, full.client ? full.client : 1, &made->model, error);
    if (status == VDES_OK) status = vd_prototype_assemble(made, NULL, &made->assembly, error);
    if (status == VDES_OK)
        status = vd_concept_create(context, made->model, vd_prototype_lookup(made), &made->network, error);
    if (status == VDES_OK)
        *prototype = made;
    else
        vdes_prototype_destroy(made);
    return status;
}

void vdes_prototype_destroy(vdes_prototype *prototype) {
    if (!prototype) return;
    vdes_context *context = prototype->context;
    vd_prototype_forget(prototype);
    for (size_t i = 0; i < prototype->parts.count; i++) {
        vd_part_release(prototype->parts.items[i].part);
        vdes_shape_release(prototype->parts.items[i].shape);
    }
    vd_assembly_release(prototype->assembly);
    vd_concept_destroy(prototype->network);
    vd_concept_summary_destroy(prototype->summary);
    vd_array_free(context, &prototype->concept_ids);
    vd_model_destroy(prototype->model);
    vd_array_free(context, &prototype->parts);
    vd_array_free(context, &prototype->failures);
    vd_array_free(context, &prototype->checkpoints);
    vd_map_free(context, &prototype->part_indices);
    vd_free(context, prototype->folder);
    vd_free(context, prototype);
}

vdes_status vdes_prototype_get_info(const vdes_prototype *prototype, vdes_prototype_info *info, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_TRY(VD_RESULT_CHECK(vdes_prototype_info, info, error));
    const vd_model *model = prototype->model;
    vdes_prototype_info full = {.instance_count = (uint32_t)prototype->assembly->leaves.count,
                                .failure_count = (uint32_t)prototype->failures.count,
                                .open_count = (uint32_t)prototype->checkpoints.count,
                                .change_count = vd_model_log_count(model),
                                .unit = vd_model_unit(model),
                                .undo_label = vd_model_history_label(model, false),
                                .redo_label = vd_model_history_label(model, true),
                                .parts_built = prototype->parts_built,
                                .shapes_built = prototype->shapes_built,
                                .assemblies_built = prototype->assemblies_built};
    vd_result_write(info, &full, sizeof full);
    return VDES_OK;
}

vdes_status vdes_prototype_begin(vdes_prototype *prototype, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    if (!vd_array_push(prototype->context, &prototype->checkpoints, vd_prototype_mark(prototype)))
        return vd_fail_memory(error);
    vdes_status status = vd_model_begin(prototype->model, error);
    if (status != VDES_OK) prototype->checkpoints.count--;
    return status;
}

void vdes_prototype_rollback(vdes_prototype *prototype) {
    if (!prototype || !prototype->checkpoints.count) return;
    vd_prototype_rewind(prototype, prototype->checkpoints.items[--prototype->checkpoints.count]);
    vd_model_rollback(prototype->model);
}

/* Commits or rolls back by `status`, and builds nothing. */
static vdes_status end_transaction(vdes_prototype *prototype, vdes_status status, const char *label,
                                   vdes_error *error) {
    if (status == VDES_OK) status = vd_model_commit(prototype->model, label, error);
    if (status != VDES_OK)
        vdes_prototype_rollback(prototype);
    else if (!--prototype->checkpoints.count)
        vd_prototype_forget(prototype);
    return status;
}

vdes_status vdes_prototype_commit(vdes_prototype *prototype, const char *label, const vdes_progress *progress,
                                  vdes_error *error) {
    VD_REQUIRE(prototype, error);
    if (!prototype->checkpoints.count) return vd_fail(error, VDES_ERROR_ARGUMENT, "no transaction is open");
    return end_transaction(prototype, vdes_prototype_rebuild(prototype, progress, error), label, error);
}

vdes_status vd_prototype_end_edit(vdes_prototype *prototype, vdes_status status, const char *label,
                                  const vdes_progress *progress, vdes_error *error) {
    if (status == VDES_OK && prototype->checkpoints.count == 1)
        status = vdes_prototype_rebuild(prototype, progress, error);
    return end_transaction(prototype, status, label, error);
}

static vdes_status begin_outermost(vdes_prototype *prototype, vdes_error *error) {
    if (prototype->checkpoints.count)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "a transaction is open; commit it or roll it back first");
    return vdes_prototype_begin(prototype, error);
}

static vdes_status revert(vdes_prototype *prototype, bool redo, const vdes_progress *progress, vdes_error *error) {
    VD_TRY(begin_outermost(prototype, error));
    bool merged_since = false;
    vdes_status status = vd_model_revert(prototype->model, redo, &merged_since, error);
    /* A state that the model has been in is never refused, even where something in it had failed. */
    prototype->keeps_failed = !merged_since;
    return vd_prototype_end_edit(prototype, status, NULL, progress, error);
}

vdes_status vdes_prototype_undo(vdes_prototype *prototype, const vdes_progress *progress, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    return revert(prototype, false, progress, error);
}

vdes_status vdes_prototype_redo(vdes_prototype *prototype, const vdes_progress *progress, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    return revert(prototype, true, progress, error);
}

vdes_status vdes_prototype_get_change(const vdes_prototype *prototype, uint64_t index, vdes_change *change,
                                      vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_TRY(VD_RESULT_CHECK(vdes_change, change, error));
    size_t count = vd_model_log_count(prototype->model);
    if (index >= count) return vd_fail(error, VDES_ERROR_ARGUMENT, "the log has only %zu entries", count);
    vd_result_write(change, vd_model_log_entry(prototype->model, (size_t)index), sizeof(vdes_change));
    return VDES_OK;
}

static vdes_status merge_each(vdes_prototype *prototype, const vdes_change *changes, uint64_t count,
                              vdes_error *error) {
    for (uint64_t i = 0; i < count; i++) {
        vdes_change change;
        vdes_status status =
            VD_OPTIONS_READ(vdes_change, &change, (const char *)changes + i * changes->struct_size, error);
        if (status == VDES_OK) status = vd_model_merge(prototype->model, &change, error);
        if (status == VDES_OK) continue;
        vd_error_prefix(error, "change %llu", (unsigned long long)i);
        return status;
    }
    return VDES_OK;
}

vdes_status vdes_prototype_merge(vdes_prototype *prototype, const vdes_change *changes, uint64_t count,
                                 const vdes_progress *progress, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    if (count) VD_REQUIRE(changes, error);
    VD_TRY(begin_outermost(prototype, error));
    prototype->keeps_failed = true;
    return vd_prototype_end_edit(prototype, merge_each(prototype, changes, count, error), NULL, progress, error);
}

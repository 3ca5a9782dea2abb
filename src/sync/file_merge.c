/* A three-way merge of model files, as an undo. The current model is edited back to the base, the editor's changes are
 * merged on top, and the first edit is undone: which leaves alone what the second has overwritten. */
#include <vdes/sync.h>

#include "base/context.h"
#include "prototype/prototype.h"
#include "record/file.h"
#include "record/log.h"
#include "record/scan.h"
#include "record/store.h"

static vdes_status read_version(vd_model *model, const char *name, const void *bytes, uint64_t size, vd_purpose purpose,
                                vd_monitor *monitor, vdes_error *error) {
    if (size) VD_REQUIRE(bytes, error);
    VD_TRY(vd_model_begin(model, error));
    VD_TRY(vd_model_read(model, name, (vd_span){size ? bytes : "", (size_t)size}, monitor, error));
    model->tally.purpose = purpose;
    return vd_model_commit(model, NULL, error);
}

static vdes_status undo(vd_model *model, vdes_error *error) {
    bool merged_since;
    if (!vd_model_history_label(model, false)) return VDES_OK;
    VD_TRY(vd_model_begin(model, error));
    VD_TRY(vd_model_revert(model, false, &merged_since, error));
    return vd_model_commit(model, NULL, error);
}

/* The log goes back to the base from `first` on, and holds the editor's changes from `middle` to `end`. */
static void warn_of_conflicts(const vd_model *model, size_t first, size_t middle, size_t end) {
    for (size_t i = middle; i < end; i++) {
        const vdes_change *edit = vd_model_log_entry(model, i);
        const vd_record *record = vd_store_record(model, edit->record);
        if (edit->kind == VDES_CHANGE_RENAME && record->seat->deleted)
            vd_warn(model->context, "the new name `%s` is lost, as `%s` has been deleted in the meantime", edit->after,
                    edit->before);
        if (edit->kind != VDES_CHANGE_SET || !edit->after) continue;
        vd_span value = vd_span_of(edit->after);
        if (record->seat->deleted) {
            vd_warn(model->context, "`%s=%.*s` is lost, as `%s` has been deleted in the meantime", edit->key,
                    VD_SPAN_ARGUMENTS(value), vd_record_path(record).text);
            continue;
        }
        /* A record that the editor added cannot be in conflict, and a long file may be nothing else. */
        for (size_t k = first; edit->before && k < middle; k++) {
            const vdes_change *back = vd_model_log_entry(model, k);
            if (back->kind == VDES_CHANGE_SET && back->record == edit->record && vd_texts_equal(back->key, edit->key) &&
                back->before && !vd_texts_equal(back->before, edit->after))
                vd_warn(model->context, "`%s=%.*s` of `%s` replaces `%.*s`, which was set in the meantime", edit->key,
                        VD_SPAN_ARGUMENTS(value), vd_record_path(record).text,
                        VD_SPAN_ARGUMENTS(vd_span_of(back->before)));
        }
    }
}

static vdes_status merge(vd_model *model, const vdes_file_versions *v, vd_monitor *monitor, vdes_error *error) {
    VD_TRY(read_version(model, NULL, v->current, v->current_size, VD_PURPOSE_LOAD, monitor, error));
    size_t first = vd_model_log_count(model);
    VD_TRY(read_version(model, NULL, v->base, v->base_size, VD_PURPOSE_EDIT, monitor, error));
    size_t middle = vd_model_log_count(model);
    VD_TRY(read_version(model, v->name, v->edited, v->edited_size, VD_PURPOSE_MERGE, monitor, error));
    size_t end = vd_model_log_count(model);
    VD_TRY(undo(model, error));
    warn_of_conflicts(model, first, middle, end);
    return VDES_OK;
}

vdes_status vdes_file_merge(vdes_context *context, const vdes_file_versions *versions, const vdes_progress *progress,
                            vdes_buffer **merged, vdes_error *error) {
    VD_REQUIRE(versions, error);
    VD_REQUIRE(merged, error);
    vdes_file_versions full;
    VD_TRY(VD_OPTIONS_READ(vdes_file_versions, &full, versions, error));
    vd_model *model;
    /* No client has this number, and the ids that it makes are never written. */
    VD_TRY(vd_prototype_create_model(context, INT32_MAX, &model, error));
    model->reads_quietly = true;
    vd_monitor monitor = {.progress = progress};
    vdes_status status = merge(model, &full, &monitor, error);
    if (status == VDES_OK) {
        vd_text text = {.context = context};
        vd_model_write(model, false, &text);
        status = vd_text_finish(&text, merged, error);
    }
    vd_model_destroy(model);
    return status;
}

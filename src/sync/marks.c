#include "sync/marks.h"

#include "prototype/prototype.h"
#include "record/log.h"
#include "record/store.h"

static int32_t mark_after(int32_t mark, const vdes_change *change) {
    if (change->origin == VDES_ORIGIN_LOADED) return mark;
    int32_t created = vd_mark_of(VDES_MARK_CREATED_LOCALLY, change->origin);
    if (change->kind == VDES_CHANGE_CREATE || change->kind == VDES_CHANGE_RESTORE) return created;
    if (change->kind == VDES_CHANGE_DELETE) return vd_mark_of(VDES_MARK_DELETED_LOCALLY, change->origin);
    if (mark == created || vd_mark_deed(mark) == VDES_MARK_DELETED_LOCALLY) return mark;
    return vd_mark_of(VDES_MARK_MODIFIED_LOCALLY, change->origin);
}

bool vd_marks_list(const vd_model *model, uint64_t since, const char *key, vd_map *marks) {
    for (uint64_t i = since; i < vd_model_log_count(model); i++) {
        const vdes_change *change = vd_model_log_entry(model, (size_t)i);
        if (key && change->kind == VDES_CHANGE_SET && !vd_name_equal(change->key, key)) continue;
        int32_t mark = mark_after(vd_marks_get(marks, change->record), change);
        if (mark && !vd_map_put(model->context, marks, change->record, (uint32_t)mark)) return false;
    }
    return true;
}

int32_t vdes_prototype_mark(const vdes_prototype *prototype, vdes_record record, uint64_t since) {
    int32_t mark = VDES_MARK_UNCHANGED;
    for (uint64_t i = since; prototype && i < vd_model_log_count(prototype->model); i++) {
        const vdes_change *change = vd_model_log_entry(prototype->model, (size_t)i);
        if (change->record == record) mark = mark_after(mark, change);
    }
    return mark;
}

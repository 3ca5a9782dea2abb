/* The seven change marks, worked out from the change log. */
#ifndef VD_SYNC_MARKS_H
#define VD_SYNC_MARKS_H

#include <vdes/adapter.h>

#include "base/map.h"
#include "record/model.h"

/* Maps each record that has changed to its mark. With `key`, of the edits to keys only those to that one count. */
bool vd_marks_list(const vd_model *model, uint64_t since, const char *key, vd_map *marks);

static inline int32_t vd_marks_get(const vd_map *marks, uint64_t id) {
    uint32_t mark = vd_map_get(marks, id);
    return mark == VDES_NO_INDEX ? VDES_MARK_UNCHANGED : (int32_t)mark;
}

/* What happened, wherever it was done: one of the local marks, or VDES_MARK_UNCHANGED. */
static inline int32_t vd_mark_deed(int32_t mark) {
    return mark > VDES_MARK_DELETED_LOCALLY ? mark - VDES_MARK_DELETED_LOCALLY : mark;
}

static inline int32_t vd_mark_of(int32_t deed, int32_t origin) {
    return origin == VDES_ORIGIN_MERGED ? deed + VDES_MARK_DELETED_LOCALLY : deed;
}

#endif

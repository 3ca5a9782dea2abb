/* A transaction as a client sends it: what its author did, which may meet another state than the one they saw. The
 * server judges it by the rules here, and the client foresees the verdict by the same. */
#ifndef VD_SYNC_PROPOSAL_H
#define VD_SYNC_PROPOSAL_H

#include <vdes/record.h>

#include "record/store.h"
#include "sync/wire.h"

/* Writes the entries of the log from `first` to before `end`, which are one transaction, as items. */
vdes_status vd_proposal_write(const vd_model *model, size_t first, size_t end, vd_text *out, vdes_error *error);

/* Writes the changes that make a deleted copy of the record. */
void vd_proposal_write_tombstone(const vd_record *record, vd_text *out);

vdes_change vd_change_item_read(vd_wire *item);

/* Applies the items and evaluates them, in a transaction of their own that the caller rolls back where they are
 * refused. Any status but VDES_ERROR_MEMORY is a refusal. */
vdes_status vd_proposal_apply(vd_model *model, vd_wire items, vdes_error *error);

/* Evaluates the innermost transaction, and fails where it leaves a record failed, a reference dangling, a cycle, or
 * the name of a file outside the model's folder. */
vdes_status vd_proposal_verify(vd_model *model, vdes_error *error);

/* The first step of the innermost transaction. */
static inline size_t vd_first_open_step(const vd_model *model) {
    return model->savepoints.items[model->savepoints.count - 1].steps;
}

#endif

/* The change log of a model: reading it, undo and redo, and changes that were made elsewhere. */
#ifndef VD_RECORD_LOG_H
#define VD_RECORD_LOG_H

#include <vdes/record.h>

#include "record/model.h"

/* The committed entries. They stay where they are for the life of the model. */
size_t vd_model_log_count(const vd_model *model);
const vdes_change *vd_model_log_entry(const vd_model *model, size_t index);

/* The label of the transaction that would be undone or redone, or NULL where there is none. */
const char *vd_model_history_label(const vd_model *model, bool redo);

/* The two below need an outermost transaction to themselves, which the caller rolls back where they fail. */

/* Undoes or redoes the last local transaction, as a new one; what others have since overwritten is left alone. Unless
 * `*merged_since` is set, the model returns to a state that it has been in. */
vdes_status vd_model_revert(vd_model *model, bool redo, bool *merged_since, vdes_error *error);

/* Applies a change from another replica. The transaction stays out of the undo history. */
vdes_status vd_model_merge(vd_model *model, const vdes_change *change, vdes_error *error);

/* How many transactions can be undone. */
size_t vd_model_undo_count(const vd_model *model);

/* Keeps the open transaction out of the undo history, as if it came from elsewhere. */
void vd_model_count_as_merged(vd_model *model);

#endif

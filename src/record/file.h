/* The model file, from and to bytes. */
#ifndef VD_RECORD_FILE_H
#define VD_RECORD_FILE_H

#include "base/encoding.h"
#include "base/task.h"
#include "record/model.h"

/* Makes the records those of the file, by the fewest edits: a line is matched by its id, or else by its class and name.
 * `file` is for messages and may be NULL. It needs a transaction, which the caller rolls back where it fails.
 * The first transaction of a model counts as loading, and cannot be undone. */
vdes_status vd_model_read(vd_model *model, const char *file, vd_span bytes, vd_monitor *monitor, vdes_error *error);

/* Writes the file with the comments, spacing and encoding that it was read with. */
void vd_model_write(const vd_model *model, bool with_ids, vd_text *bytes);

#endif

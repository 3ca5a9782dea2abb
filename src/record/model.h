/* A model: its records, their edits and the change log.
 *
 * Every edit happens inside a transaction, and changes only the records' text. vd_model_evaluate then brings the values
 * that it affects up to date. A failed edit changes nothing; after a failed evaluation the transaction is still open.
 */
#ifndef VD_RECORD_MODEL_H
#define VD_RECORD_MODEL_H

#include "base/text.h"
#include "record/record.h"

/* `tables` ends with NULL, and each of them with {0}; they must outlive the model. `param` and `units` are built in.
 * `client` is the upper half of the id of each record that is made here. */
vdes_status vd_model_create(vdes_context *context, const vd_class *const *tables, uint32_t client, vd_model **model,
                            vdes_error *error);
void vd_model_destroy(vd_model *model);

/* Makes a model from the bytes of a model file, and evaluates it. `file` is for messages and may be NULL. */
vdes_status vd_model_parse(vdes_context *context, const vd_class *const *tables, const char *file, const char *bytes,
                           size_t size, vd_model **model, vdes_error *error);

/* Transactions nest. A trial is begin, edit, evaluate, look, rollback: it leaves nothing in the log or the undo
 * history. Rolling back cannot fail. A commit that fails leaves the transaction open. */
vdes_status vd_model_begin(vd_model *model, vdes_error *error);
vdes_status vd_model_commit(vd_model *model, const char *label, vdes_error *error);
void vd_model_rollback(vd_model *model);

/* The number of open transactions. */
size_t vd_model_depth(const vd_model *model);

/* Adds a record before `before`, or with NULL at the end of `parent`. */
vdes_status vd_model_add(vd_model *model, const vd_record *parent, const vd_record *before, const char *class_name,
                         const char *name, const vd_record **record, vdes_error *error);

/* Likewise with a given id, unless that is zero. */
vdes_status vd_model_add_with_id(vd_model *model, uint64_t id, const vd_record *parent, const vd_record *before,
                                 const char *class_name, const char *name, const vd_record **record, vdes_error *error);

/* Sets a key to a value as the file would spell it. "" sets a flag, and NULL removes the key or flag. */
vdes_status vd_model_set(vd_model *model, const vd_record *record, const char *key, const char *text,
                         vdes_error *error);

/* Writes `text` in place of one value, which may be an item of a tuple. Several values of one key may be replaced
 * between two evaluations where that is done from the last to the first. */
vdes_status vd_model_replace(vd_model *model, const vd_value *value, const char *text, vdes_error *error);

/* Sets what a dotted name stands for: "bore", "base.hole.diameter" or "base.plate.size.z". */
vdes_status vd_model_assign(vd_model *model, const char *name, const char *text, vdes_error *error);

/* Deletes the record with all that it holds. */
vdes_status vd_model_delete(vd_model *model, const vd_record *record, vdes_error *error);

/* Respells every reference to the record, too. */
vdes_status vd_model_rename(vd_model *model, const vd_record *record, const char *name, vdes_error *error);
vdes_status vd_model_move(vd_model *model, const vd_record *record, const vd_record *parent, const vd_record *before,
                          vdes_error *error);

/* Fails only where memory runs out: a record that does not evaluate is left failed; see vd_record_check. */
vdes_status vd_model_evaluate(vd_model *model, vdes_error *error);

/* Whether the values reflect every edit. */
bool vd_model_is_evaluated(const vd_model *model);

/* How many keys have been evaluated in the model's life, and how many keys and records have a fault now. */
uint64_t vd_model_evaluation_count(const vd_model *model);
size_t vd_model_fault_count(const vd_model *model);

/* Fails where the open transaction, as evaluated, made a record fail, with the fault that the others follow from. */
vdes_status vd_model_verify(const vd_model *model, vdes_error *error);

/* The records whose stamps the open transactions have moved, deleted ones too, oldest first; one may come twice. */
size_t vd_model_changed_count(const vd_model *model);
const vd_record *vd_model_changed(const vd_model *model, size_t index);

/* Appends the name by which `--set` knows a value: "bore", "base.hole.diameter" or "base.plate.size.z". */
void vd_value_write_name(const vd_value *value, vd_text *text);

/* Appends a name, in quotes where the file needs them. */
void vd_name_write(const char *name, vd_text *text);

#endif

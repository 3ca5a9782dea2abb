/* Reading an evaluated model: what the modules that derive results from records use.
 *
 * A record keeps its address and id for the life of its model, even once it is deleted. Values and names last only
 * until the next edit, so a derived result copies what it needs and keeps ids. */
#ifndef VD_RECORD_RECORD_H
#define VD_RECORD_RECORD_H

#include "base/error.h"
#include "record/class.h"
#include "record/value.h"

typedef struct vd_model vd_model;

/* The record that stands for the file: the parent of all that are in no block. Its id is 0 and its kind "top". */
const vd_record *vd_model_top(const vd_model *model);

/* NULL where there is none, or it is deleted. */
const vd_record *vd_model_record(const vd_model *model, uint64_t id);

/* The model's unit of length in millimetres. */
double vd_model_unit(const vd_model *model);

const vd_model *vd_record_model(const vd_record *record);
uint64_t vd_record_id(const vd_record *record);
const char *vd_record_name(const vd_record *record);

/* Never NULL: a class that no module declares has the kind "unknown", and no keys. */
const vd_class *vd_record_class(const vd_record *record);
const char *vd_record_class_name(const vd_record *record);
bool vd_record_is(const vd_record *record, const char *kind);

/* The tree, in the order of the file. Each gives NULL at the end. */
const vd_record *vd_record_parent(const vd_record *record);
const vd_record *vd_record_first(const vd_record *parent);
const vd_record *vd_record_next(const vd_record *record);

/* The next record of the whole file, going into each block and out again. Start from the top. */
const vd_record *vd_record_following(const vd_record *record);

/* The child with this name and one of these kinds, or NULL. */
const vd_record *vd_record_child(const vd_record *parent, const char *kinds, const char *name);

/* What changed. A stamp is never 0 and never reused; a result that was made at an equal stamp is still right, also
 * after a rollback. The stamp moves when the record's name, place or values change, and when the stamp of a record
 * that it holds or refers to moves: from a parameter to a section, its sweep, their part, its instances and their
 * mates. An edit that leaves every value as it was moves nothing. */
uint64_t vd_record_stamp(const vd_record *record);

/* Likewise, but only for the record's own name, place and values. */
uint64_t vd_record_own_stamp(const vd_record *record);

/* Fails, with the place and the cause, where the record lacks a required key or has one that does not evaluate, as
 * after a merge. Call it before reading a record. Where it passes, each value has the type that its key declares. */
vdes_status vd_record_check(const vd_record *record, vdes_error *error);

/* NULL where the key is absent. */
const vd_value *vd_record_value(const vd_record *record, const char *key);

/* Whether a flag or key is given. */
bool vd_record_has(const vd_record *record, const char *key);

/* The keys and flags that are given, and their text as the file spells it. NULL past the end, or where absent. */
const char *vd_record_key(const vd_record *record, uint32_t index);
const char *vd_record_spelling(const vd_record *record, const char *key);

/* The numbers that the record writes with limits or as ranges, those inside expressions too; NULL past the end. Those
 * of one key come from the last to the first, which is the order in which vd_model_replace can take them. */
const vd_value *vd_record_limits(const vd_record *record, uint32_t index);

/* These check the value's shape. An absent key leaves the result as it is, so set the default first. */
vdes_status vd_record_number(const vd_record *record, const char *key, double *number, vdes_error *error);
vdes_status vd_record_integer(const vd_record *record, const char *key, uint32_t least, uint32_t most, uint32_t *number,
                              vdes_error *error);
vdes_status vd_record_numbers(const vd_record *record, const char *key, uint32_t count, double *numbers,
                              vdes_error *error);
vdes_status vd_record_text(const vd_record *record, const char *key, const char **text, vdes_error *error);

/* One reference that ends at a record. */
vdes_status vd_record_target(const vd_record *record, const char *key, const vd_record **target, vdes_error *error);

/* The same for an item of a tuple. A `count` of 1 reads a single number. */
vdes_status vd_value_numbers(const vd_value *value, uint32_t count, double *numbers, vdes_error *error);
vdes_status vd_value_record(const vd_value *value, const vd_record **target, vdes_error *error);

/* The record and key in which a value is written. */
const vd_record *vd_value_owner(const vd_value *value);
const char *vd_value_key(const vd_value *value);

/* The `origin` of a number, or else the parameters that its expression names; NULL past the end. */
const vd_value *vd_value_source(const vd_value *value, size_t index);

/* Puts "FILE:LINE:COLUMN: cylinder base.hole: diameter=bore: " before an error on its way up. With a NULL or absent
 * key, the place is the record's name. */
void vd_record_locate(const vd_record *record, const char *key, vdes_error *error);
void vd_value_locate(const vd_value *value, vdes_error *error);

/* Like vd_fail, at a key or a value. */
#define vd_fail_at_key(error, record, key, status, ...)                                                                \
    (vd_error_set(error, status, __VA_ARGS__), vd_record_locate(record, key, error), (vdes_status)(status))
#define vd_fail_at_value(error, value, status, ...)                                                                    \
    (vd_error_set(error, status, __VA_ARGS__), vd_value_locate(value, error), (vdes_status)(status))

/* The dotted name from the top, "base.hole", cut short where it is too long for a message. */
typedef struct vd_path_text {
    char text[256];
} vd_path_text;

vd_path_text vd_record_path(const vd_record *record);

#endif

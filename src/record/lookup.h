/* Finding records, keys and values by the dotted names that people type. */
#ifndef VD_RECORD_LOOKUP_H
#define VD_RECORD_LOOKUP_H

#include "record/model.h"

/* Finds a child by its very name, or else "base.hole" from `parent` inwards. `class_name` may be a class or a kind;
 * with NULL, a name that several records have is an error. */
vdes_status vd_record_find(const vd_record *parent, const char *class_name, const char *name, const vd_record **record,
                           vdes_error *error);

typedef struct vd_address {
    const vd_record *record;
    const vd_key *key;    /* The record need not have it yet. */
    const vd_value *item; /* NULL where the name stands for the whole key. */
} vd_address;

/* Finds "bore", "base.hole.diameter" or "base.plate.size.z". */
vdes_status vd_model_find_key(const vd_model *model, const char *name, vd_address *address, vdes_error *error);

/* Finds "size" or "points.2.x" in one record. */
vdes_status vd_record_find_value(const vd_record *record, const char *name, const vd_value **value, vdes_error *error);

/* Evaluates an expression that gives one number, as if it stood in `scope`. Only its numbers and dimension are set. */
vdes_status vd_model_calculate(const vd_record *scope, const char *expression, vd_value *number, vdes_error *error);

#endif

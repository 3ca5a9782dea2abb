/* The evaluation of one field's text, which is read afresh each time: expression.c follows the grammar, and
 * resolve.c binds the names. A fault is a status with its cause in `error` and its place in `fault_at`. */
#ifndef VD_RECORD_EVALUATOR_H
#define VD_RECORD_EVALUATOR_H

#include "record/scan.h"
#include "record/store.h"

enum {
    VD_MOST_STEPS = 2 * VD_DEEPEST_NESTING /* Of a dotted name. */
};

typedef VD_ARRAY(vd_field *) vd_field_list;

/* Working memory that serves one field after another. */
typedef struct vd_scratch {
    VD_ARRAY(vd_value) items; /* Of the tuples that are being read. */
    VD_ARRAY(vd_watch) watches;
    vd_field_list needed; /* Stale fields. The evaluator adds those that it would read, and must then run again. */
} vd_scratch;

typedef struct vd_evaluator {
    const vd_model *model;
    vd_field *field;        /* NULL for a query, which leaves no trace in the model. */
    const vd_record *scope; /* Where the search for a name starts. */
    const vd_key *key;
    const char *start, *at, *end;
    int depth;
    vd_scratch *scratch;
    vd_piece *pieces;
    size_t piece_bytes;
    const vd_limits *limits;
    const char *fault_at;
    const vd_field *cause; /* See vd_fault. */
    vdes_error *error;
} vd_evaluator;

#define vd_evaluator_fail(evaluator, place, status, ...)                                                               \
    ((evaluator)->fault_at = (place), vd_fail((evaluator)->error, status, __VA_ARGS__))

typedef struct vd_name_step {
    vd_span name; /* Without quotes. */
    const char *start, *end;
} vd_name_step;

typedef struct vd_dotted_name {
    vd_name_step *steps;
    uint32_t count;
} vd_dotted_name;

/* expression.c */

vd_evaluator vd_evaluator_start(const vd_record *scope, const char *text, vd_scratch *scratch, vdes_error *error);
vdes_status vd_evaluator_run(vd_evaluator *evaluator, vd_value *value);

/* Memory that lasts as long as the result. */
void *vd_evaluator_allocate(vd_evaluator *evaluator, size_t size);
vdes_status vd_evaluator_unexpected(vd_evaluator *evaluator, const char *wanted);
void vd_scratch_free(vdes_context *context, vd_scratch *scratch);

/* tuple.c */

/* Makes a tuple of the scratch items from `first` on, and takes them off. */
vdes_status vd_tuple_gather(vd_evaluator *evaluator, size_t first, vd_value *tuple);

/* An operator on numbers, or on the items of tuples. */
vdes_status vd_tuple_operate(vd_evaluator *evaluator, int operation, vd_value a, vd_value b, vd_value *result);

/* Checks that each leaf is finite and has the key's type. */
vdes_status vd_tuple_check(vd_evaluator *evaluator, const vd_value *value, vd_key_type type);

/* formula.c */

/* Makes the node of an operator, with `function` "", or of a call. `function` outlives the result. */
vdes_status vd_formula_node(vd_evaluator *evaluator, const vd_value *operands, uint32_t count, const char *function,
                            int operation, vd_value *node);

/* resolve.c */

/* `name->steps` has room for VD_MOST_STEPS. In a `loose` name, `-` and `+` are no operators. */
vdes_status vd_read_dotted_name(vd_evaluator *evaluator, bool loose, vd_dotted_name *name);

/* Follows a name to a record and one of its keys; `*used` gets the number of steps before the items. */
vdes_status vd_resolve_key(vd_evaluator *evaluator, vd_dotted_name name, const vd_record **record, const vd_key **key,
                           uint32_t *used);

/* Follows the steps from `first` on into a tuple. */
vdes_status vd_resolve_item(vd_evaluator *evaluator, vd_dotted_name name, uint32_t first, const vd_value **value);

/* Each reads a dotted name: as a number or tuple in an expression, or as a reference. */
vdes_status vd_read_named_value(vd_evaluator *evaluator, vd_value *value);
vdes_status vd_read_reference(vd_evaluator *evaluator, vd_value *value);

/* Whether a parameter of this name is in scope, which then hides a unit or constant. */
vdes_status vd_is_parameter(vd_evaluator *evaluator, vd_span name, bool *found);

#endif

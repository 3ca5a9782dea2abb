/* From the formulas of records to terms, with their units checked. */
#ifndef VD_CONCEPT_COMPILE_H
#define VD_CONCEPT_COMPILE_H

#include "concept/network.h"

/* `{network, .error = error}` is an empty one. Each call appends one subtree, and after a failure leaves parts of one.
 */
typedef struct vd_compiler {
    vdes_concept *network;
    vd_term_list terms;
    bool writes_range;
    vdes_error *error;
} vd_compiler;

/* A number of which only the dimension matters. */
vd_value vd_shadow_of(vd_dimension dimension);

/* Takes the last `operand_count` subtrees as its operands. */
vdes_status vd_emit(vd_compiler *compiler, vd_term term);
vdes_status vd_emit_constant(vd_compiler *compiler, vdes_range constant);
vdes_status vd_emit_variable(vd_compiler *compiler, vd_element *attribute);
vdes_status vd_emit_operation(vd_compiler *compiler, vd_operator operation);
vdes_status vd_emit_comparison(vd_compiler *compiler, vd_operator operation, const vd_shown_unit *unit);

/* `shadow` gets the dimension of the result. */
vdes_status vd_compile_number(vd_compiler *compiler, const vd_value *value, vd_value *shadow);

/* Likewise, where the dimension is known. */
vdes_status vd_compile_quantity(vd_compiler *compiler, const vd_value *value, vd_dimension dimension);

/* Appends a subtree for each comparison of a condition, and adds their number to `*count`. */
vdes_status vd_compile_comparisons(vd_compiler *compiler, const vd_value *value, uint32_t *count);

/* Appends a subtree for each input of the operator that a node names, in the operator's units. */
vdes_status vd_compile_inputs(vd_compiler *compiler, const vd_element *node, const vdes_operator *by, uint32_t *count);

/* The result of a generation operator, in the model's units. */
vdes_status vd_compile_generator(vd_compiler *compiler, const vd_element *node, const vdes_operator *by,
                                 vd_parsed_unit *unit);

#endif

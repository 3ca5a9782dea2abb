/* A formula as an array of terms, each after its operands: its range from those of its variables, and back.
 *
 * The way back is HC4-revise (Benhamou, Goualard, Granvilliers and Puget, 1999). */
#ifndef VD_CONCEPT_TERMS_H
#define VD_CONCEPT_TERMS_H

#include "base/memory.h"
#include "concept/range.h"
#include "record/arithmetic.h"

typedef struct vd_element vd_element;
typedef struct vd_rule vd_rule;

/* The unit in which a number is shown. */
typedef struct vd_shown_unit {
    const char *name;
    double size; /* In the model's units. */
    vd_dimension dimension;
} vd_shown_unit;

typedef enum vd_term_kind {
    VD_TERM_CONSTANT,
    VD_TERM_VARIABLE,
    VD_TERM_SUM,
    VD_TERM_ARITHMETIC, /* `operation` on two operands. */
    VD_TERM_COMPARISON, /* Likewise; 1 where it holds, 0 where it does not, and 0..1 where it may. */
    VD_TERM_ALL,        /* Whether all of its operands hold. */
    VD_TERM_LEAST,
    VD_TERM_MOST,
    VD_TERM_FUNCTION,
    VD_TERM_OPERATOR,
    VD_TERM_LIST /* Has no value of its own. */
} vd_term_kind;

/* The two ranges of a variable. */
typedef enum vd_layer {
    VD_BY_SOURCES,
    VD_ALLOWED
} vd_layer;

typedef struct vd_term {
    uint8_t kind;
    uint8_t operation;
    bool narrowed; /* Its rule has narrowed this variable since that was last reset. */
    uint32_t operand_count;
    uint32_t size; /* The terms of its subtree, itself included. */
    union {
        vdes_range constant;
        const vd_function *function;
        const vdes_operator *generator;
        const vd_shown_unit *unit; /* Of a comparison. */
        struct {
            const vdes_range *layers; /* Where its value is read. */
            vd_element *node;         /* NULL for the time of a simulation. */
            vd_rule *rule;
            struct vd_term *previous, *next; /* Among the uses of the node. */
        } use;
    };
} vd_term;

typedef VD_ARRAY(vd_term) vd_term_list;

/* The working value of one term. */
typedef struct vd_term_cell {
    vdes_range range;
    bool shrunk;
} vd_term_cell;

/* The operand before the one at `index`. The last operand of a term stands just before it. */
static inline uint32_t vd_term_before(const vd_term *terms, uint32_t index) {
    return index - terms[index].size;
}

/* Fills in a cell for each term, and returns the last one's range. */
vdes_range vd_terms_evaluate(const vd_term *terms, uint32_t count, vd_layer layer, vd_term_cell *cells);

/* After that, shrinks the cells to the values with which the last term can hold. False where there are none. */
bool vd_terms_require(const vd_term *terms, uint32_t count, vd_term_cell *cells);

/* One of the VDES_CONSTRAINT_ statuses. */
int32_t vd_compare_ranges(vd_operator operation, vdes_range a, vdes_range b);

bool vd_terms_equal(const vd_term *a, const vd_term *b, uint32_t count);

/* A call whose inputs and outputs are all unknown. */
vdes_operator_call vd_blank_call(void);

#endif

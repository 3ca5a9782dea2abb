/* Operators and functions on numbers that carry a dimension and bounds.
 *
 * Bounds follow interval arithmetic, rounded to nearest. A result that is undefined, such as 1/0, is a number that is
 * not finite and no error, so that `if` can discard it. */
#ifndef VD_RECORD_ARITHMETIC_H
#define VD_RECORD_ARITHMETIC_H

#include "record/units.h"

typedef enum vd_operator {
    VD_ADD,
    VD_SUBTRACT,
    VD_MULTIPLY,
    VD_DIVIDE,
    VD_REMAINDER,
    VD_POWER,
    VD_LESS,
    VD_AT_MOST,
    VD_GREATER,
    VD_AT_LEAST,
    VD_EQUAL,
    VD_UNEQUAL,
    VD_RANGE,     /* a..b */
    VD_PLUS_MINUS /* a+/-b */
} vd_operator;

vd_value vd_number_value(double number);

/* Both take numbers only, and fail where the dimensions do not suit. */
vdes_status vd_operate(vd_operator operation, vd_value a, vd_value b, vd_value *result, vdes_error *error);

typedef struct vd_function vd_function;

const vd_function *vd_function_find(vd_span name);
void vd_functions_offer(vd_nearest *nearest);
vdes_status vd_function_call(const vd_function *function, const vd_value *arguments, uint32_t count, vd_value *result,
                             vdes_error *error);

/* Gives two numbers one dimension, where one of them has no unit and may borrow the other's. */
vdes_status vd_unify(vd_value *a, vd_value *b, vdes_error *error);

/* The least bounds round the values, or the whole line where one is not a number. */
void vd_bound(vd_value *result, const double *values, int count);

#endif

#include "record/arithmetic.h"

#include <math.h>

enum {
    HIGHEST_POWER = 9
};

vd_value vd_number_value(double number) {
    return (vd_value){.type = VD_VALUE_NUMBER, .number = number, .low = number, .high = number};
}

static bool can_borrow(const vd_value *plain, vd_dimension dimension) {
    return vd_dimension_is_none(plain->dimension) &&
           (vd_dimension_is_implied(dimension) || (plain->low == 0 && plain->high == 0));
}

vdes_status vd_unify(vd_value *a, vd_value *b, vdes_error *error) {
    if (can_borrow(a, b->dimension)) a->dimension = b->dimension;
    if (can_borrow(b, a->dimension)) b->dimension = a->dimension;
    if (vd_dimension_equal(a->dimension, b->dimension)) return VDES_OK;
    return vd_fail(error, VDES_ERROR_MODEL, "the units do not agree: %s and %s",
                   vd_dimension_describe(a->dimension).text, vd_dimension_describe(b->dimension).text);
}

void vd_bound(vd_value *result, const double *values, int count) {
    result->low = result->high = result->number;
    for (int i = 0; i < count; i++) {
        result->low = isnan(values[i]) ? -HUGE_VAL : fmin(result->low, values[i]);
        result->high = isnan(values[i]) ? HUGE_VAL : fmax(result->high, values[i]);
    }
}

static void unbound(vd_value *result) {
    result->low = -HUGE_VAL;
    result->high = HUGE_VAL;
}

static bool holds_zero(const vd_value *value) {
    return value->low <= 0 && value->high >= 0;
}

/* The dimension a * b^exponent. */
static vdes_status combine(vd_dimension a, vd_dimension b, double exponent, vd_dimension *result, vdes_error *error) {
    for (int base = 0; base < VD_BASE_COUNT; base++) {
        double power = a.powers[base] + (b.powers[base] ? b.powers[base] * exponent : 0);
        if (!(fabs(power - round(power)) < 1e-9 && fabs(power) <= HIGHEST_POWER))
            return vd_fail(error, VDES_ERROR_MODEL, "this gives a unit a power that is not a whole number up to %d",
                           HIGHEST_POWER);
        result->powers[base] = (int8_t)round(power);
    }
    return VDES_OK;
}

static vdes_status multiply(const vd_value *a, const vd_value *b, vd_value *result, vdes_error *error) {
    result->number = a->number * b->number;
    vd_bound(result, (double[]){a->low * b->low, a->low * b->high, a->high * b->low, a->high * b->high}, 4);
    return combine(a->dimension, b->dimension, 1, &result->dimension, error);
}

static vdes_status divide(const vd_value *a, const vd_value *b, vd_value *result, vdes_error *error) {
    result->number = a->number / b->number;
    vd_bound(result, (double[]){a->low / b->low, a->low / b->high, a->high / b->low, a->high / b->high}, 4);
    if (holds_zero(b)) unbound(result);
    return combine(a->dimension, b->dimension, -1, &result->dimension, error);
}

static vdes_status raise(const vd_value *a, const vd_value *b, vd_value *result, vdes_error *error) {
    if (!vd_dimension_is_none(b->dimension)) return vd_fail(error, VDES_ERROR_MODEL, "an exponent cannot have a unit");
    result->number = pow(a->number, b->number);
    /* On either side of zero the power is monotonic in each argument, so its extremes are at corners or at zero. */
    double inner = holds_zero(a) ? 0 : a->low;
    vd_bound(result,
             (double[]){pow(a->low, b->low), pow(a->low, b->high), pow(a->high, b->low), pow(a->high, b->high),
                        pow(inner, b->low), pow(inner, b->high)},
             6);
    if ((holds_zero(a) && b->low < 0) || (a->low < 0 && b->low < b->high)) unbound(result);
    return combine((vd_dimension){{0}}, a->dimension, b->number, &result->dimension, error);
}

/* With the sign of the divisor, so that an angle comes out from 0 to 360. */
static double floored_remainder(double a, double b) {
    double rest = fmod(a, b);
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

static void take_remainder(const vd_value *a, const vd_value *b, vd_value *result) {
    result->number = floored_remainder(a->number, b->number);
    if (b->low == b->high && floor(a->low / b->low) == floor(a->high / b->low))
        vd_bound(result, (double[]){floored_remainder(a->low, b->low), floored_remainder(a->high, b->low)}, 2);
    else
        vd_bound(result, (double[]){0, b->low, b->high}, 3);
}

static bool compares(vd_operator operation, double a, double b) {
    if (operation == VD_EQUAL || operation == VD_UNEQUAL) return (a == b) == (operation == VD_EQUAL);
    if (operation == VD_LESS || operation == VD_AT_LEAST) return (a < b) == (operation == VD_LESS);
    return (a > b) == (operation == VD_GREATER);
}

/* Gives 1 or 0, with the bounds 0 to 1 where the operands' bounds leave it open. */
static void compare(vd_operator operation, const vd_value *a, const vd_value *b, vd_value *result) {
    *result = vd_number_value(compares(operation, a->number, b->number));
    bool can_meet = a->low <= b->high && b->low <= a->high;
    vd_bound(result,
             (double[]){compares(operation, a->low, b->high), compares(operation, a->high, b->low),
                        can_meet ? compares(operation, 0, 0) : result->number},
             3);
    if (isnan(a->number) || isnan(b->number)) result->number = NAN;
}

/* The operators whose operands share one dimension. */
static vdes_status operate_on_alike(vd_operator operation, const vd_value *a, const vd_value *b, vd_value *result,
                                    vdes_error *error) {
    switch (operation) {
    case VD_ADD:
        result->number = a->number + b->number;
        vd_bound(result, (double[]){a->low + b->low, a->high + b->high}, 2);
        break;
    case VD_SUBTRACT:
        result->number = a->number - b->number;
        vd_bound(result, (double[]){a->low - b->high, a->high - b->low}, 2);
        break;
    case VD_REMAINDER: take_remainder(a, b, result); break;
    case VD_RANGE:
        if (a->number > b->number) return vd_fail(error, VDES_ERROR_MODEL, "a range runs from low to high");
        result->number = (a->number + b->number) / 2;
        vd_bound(result, (double[]){a->low, b->high}, 2);
        break;
    case VD_PLUS_MINUS:
        if (b->number < 0) return vd_fail(error, VDES_ERROR_MODEL, "a tolerance cannot be negative");
        result->number = isfinite(b->number) ? a->number : b->number;
        vd_bound(result, (double[]){a->low - b->high, a->high + b->high}, 2);
        break;
    default: compare(operation, a, b, result);
    }
    result->has_limits = operation == VD_RANGE || operation == VD_PLUS_MINUS;
    return VDES_OK;
}

vdes_status vd_operate(vd_operator operation, vd_value a, vd_value b, vd_value *result, vdes_error *error) {
    *result = vd_number_value(0);
    if (operation == VD_MULTIPLY) return multiply(&a, &b, result, error);
    if (operation == VD_DIVIDE) return divide(&a, &b, result, error);
    if (operation == VD_POWER) return raise(&a, &b, result, error);
    VD_TRY(vd_unify(&a, &b, error));
    result->dimension = a.dimension;
    return operate_on_alike(operation, &a, &b, result, error);
}

/* The functions that an expression can call. Angles go in and come out in degrees. */
#include <math.h>

#include "geom/vec.h"
#include "record/arithmetic.h"

#define DEGREE (VD_PI / 180)

typedef struct call {
    const vd_function *function;
    const vd_value *arguments;
    uint32_t count;
    vd_value *result;
    vdes_error *error;
} call;

struct vd_function {
    const char *name;
    uint32_t least_arguments;
    uint32_t most_arguments;
    vdes_status (*apply)(const call *call);
    double (*scalar)(double x); /* For the `apply` functions that serve several. */
};

/* Exact at multiples of 30 degrees where the sine is rational, so that turned faces stay flush. */
static double sine(double degrees) {
    double turned = remainder(degrees, 360);
    double size = fabs(turned) > 90 ? 180 - fabs(turned) : fabs(turned);
    double value = size == 30 ? 0.5 : size > 45 ? cos((90 - size) * DEGREE) : sin(size * DEGREE);
    return turned < 0 ? 0 - value : value;
}

static double cosine(double degrees) {
    return sine(90 - remainder(degrees, 360));
}

static double tangent(double degrees) {
    return sine(degrees) / cosine(degrees);
}

static double arc_sine(double x) {
    return asin(x) / DEGREE;
}

static double arc_cosine(double x) {
    return acos(x) / DEGREE;
}

static double arc_tangent(double x) {
    return atan(x) / DEGREE;
}

static double sign_of(double x) {
    return isnan(x) ? x : (x > 0) - (x < 0);
}

static double negated(double x) {
    return -x;
}

/* For a monotonic function whose result has the argument's unit. */
static vdes_status apply_keeping_unit(const call *c) {
    const vd_value *x = c->arguments;
    c->result->dimension = x->dimension;
    c->result->number = c->function->scalar(x->number);
    vd_bound(c->result, (double[]){c->function->scalar(x->low), c->function->scalar(x->high)}, 2);
    return VDES_OK;
}

static vdes_status apply_dropping_unit(const call *c) {
    VD_TRY(apply_keeping_unit(c));
    c->result->dimension = (vd_dimension){{0}};
    return VDES_OK;
}

static vdes_status refuse_unit(const call *c, const char *wanted) {
    return vd_fail(c->error, VDES_ERROR_MODEL, "`%s` takes %s, not %s", c->function->name, wanted,
                   vd_dimension_describe(c->arguments->dimension).text);
}

static vdes_status apply_to_plain(const call *c) {
    if (!vd_dimension_is_none(c->arguments->dimension)) return refuse_unit(c, "a plain number");
    return apply_keeping_unit(c);
}

static vdes_status apply_to_angle(const call *c) {
    const vd_value *x = c->arguments;
    if (!vd_dimension_is_none(x->dimension) && !vd_dimension_equal(x->dimension, vd_dimension_of(VD_BASE_ANGLE)))
        return refuse_unit(c, "an angle");
    /* Extremes and poles lie at the ends and at multiples of 90 degrees, and four of those make a period. */
    double samples[6] = {c->function->scalar(x->low), c->function->scalar(x->high)};
    int count = 2;
    for (int i = 0; i < 4; i++) {
        double quarter = (ceil(x->low / 90) + i) * 90;
        if (quarter > x->high) break;
        double sample = c->function->scalar(quarter);
        samples[count++] = isinf(sample) ? NAN : sample;
    }
    c->result->number = c->function->scalar(x->number);
    vd_bound(c->result, samples, count);
    return VDES_OK;
}

static vdes_status apply_abs(const call *c) {
    VD_TRY(apply_keeping_unit(c));
    if (c->arguments->low < 0 && c->arguments->high > 0) c->result->low = 0;
    return VDES_OK;
}

static vdes_status apply_sqrt(const call *c) {
    VD_TRY(vd_operate(VD_POWER, c->arguments[0], vd_number_value(0.5), c->result, c->error));
    c->result->number = sqrt(c->arguments->number); /* Unlike pow, correctly rounded everywhere. */
    vd_bound(c->result, (double[]){sqrt(fmax(c->arguments->low, 0)), sqrt(c->arguments->high)}, 2);
    return VDES_OK;
}

static vdes_status apply_pow(const call *c) {
    return vd_operate(VD_POWER, c->arguments[0], c->arguments[1], c->result, c->error);
}

static vdes_status apply_mod(const call *c) {
    return vd_operate(VD_REMAINDER, c->arguments[0], c->arguments[1], c->result, c->error);
}

/* Replaces `best` by the greater of it and `other`, as ranked by `rank`. */
static vdes_status keep_best(vd_value *best, vd_value other, double (*rank)(double), vdes_error *error) {
    VD_TRY(vd_unify(best, &other, error));
    if (isnan(other.number) || rank(other.number) > rank(best->number)) best->number = other.number;
    if (rank(other.low) > rank(best->low)) best->low = other.low;
    if (rank(other.high) > rank(best->high)) best->high = other.high;
    return VDES_OK;
}

static double itself(double x) {
    return x;
}

static void copy_number(vd_value *result, const vd_value *from) {
    result->dimension = from->dimension;
    result->number = from->number;
    result->low = from->low;
    result->high = from->high;
}

static vdes_status apply_extreme(const call *c) {
    copy_number(c->result, c->arguments);
    for (uint32_t i = 1; i < c->count; i++)
        VD_TRY(keep_best(c->result, c->arguments[i], c->function->scalar, c->error));
    return VDES_OK;
}

static vdes_status apply_clamp(const call *c) {
    copy_number(c->result, c->arguments);
    VD_TRY(keep_best(c->result, c->arguments[1], itself, c->error));
    return keep_best(c->result, c->arguments[2], negated, c->error);
}

static double least_size(const vd_value *x) {
    return x->low > 0 ? x->low : x->high < 0 ? -x->high : 0;
}

static vdes_status apply_hypot(const call *c) {
    for (uint32_t i = 0; i < c->count; i++) {
        vd_value x = c->arguments[i];
        VD_TRY(vd_unify(c->result, &x, c->error));
        c->result->number = hypot(c->result->number, x.number);
        c->result->low = hypot(c->result->low, least_size(&x));
        c->result->high = hypot(c->result->high, fmax(-x.low, x.high));
    }
    return VDES_OK;
}

static vdes_status apply_atan2(const call *c) {
    vd_value y = c->arguments[0];
    vd_value x = c->arguments[1];
    VD_TRY(vd_unify(&y, &x, c->error));
    c->result->number = atan2(y.number, x.number) / DEGREE;
    double corners[4];
    for (int i = 0; i < 4; i++) corners[i] = atan2(i & 1 ? y.low : y.high, i & 2 ? x.low : x.high) / DEGREE;
    bool crosses_cut = x.low < 0 && y.low < 0 && y.high >= 0;
    vd_bound(c->result, crosses_cut ? (double[]){-180, 180, 0, 0} : corners, 4);
    return VDES_OK;
}

static vdes_status apply_if(const call *c) {
    const vd_value *condition = c->arguments;
    vd_value then = c->arguments[1];
    vd_value otherwise = c->arguments[2];
    VD_TRY(vd_unify(&then, &otherwise, c->error));
    copy_number(c->result, condition->number != 0 ? &then : &otherwise);
    if (condition->low < condition->high && condition->low <= 0 && condition->high >= 0)
        vd_bound(c->result, (double[]){then.low, then.high, otherwise.low, otherwise.high}, 4);
    if (isnan(condition->number)) c->result->number = NAN;
    return VDES_OK;
}

/* limits(nominal, deviation, deviation), as on a drawing: the nominal size itself may lie outside them. */
static vdes_status apply_limits(const call *c) {
    vd_value first;
    vd_value second;
    VD_TRY(vd_operate(VD_ADD, c->arguments[0], c->arguments[1], &first, c->error));
    VD_TRY(vd_operate(VD_ADD, c->arguments[0], c->arguments[2], &second, c->error));
    VD_TRY(vd_unify(&first, &second, c->error));
    c->result->dimension = first.dimension;
    c->result->number = isfinite(first.number + second.number) ? c->arguments->number : NAN;
    c->result->low = fmin(first.low, second.low);
    c->result->high = fmax(first.high, second.high);
    c->result->has_limits = true;
    return VDES_OK;
}

static const vd_function functions[] = {
    {"abs", 1, 1, apply_abs, fabs},
    {"acos", 1, 1, apply_to_plain, arc_cosine},
    {"asin", 1, 1, apply_to_plain, arc_sine},
    {"atan", 1, 1, apply_to_plain, arc_tangent},
    {"atan2", 2, 2, apply_atan2, NULL},
    {"ceil", 1, 1, apply_keeping_unit, ceil},
    {"clamp", 3, 3, apply_clamp, NULL},
    {"cos", 1, 1, apply_to_angle, cosine},
    {"exp", 1, 1, apply_to_plain, exp},
    {"floor", 1, 1, apply_keeping_unit, floor},
    {"hypot", 1, UINT32_MAX, apply_hypot, NULL},
    {"if", 3, 3, apply_if, NULL},
    {"limits", 3, 3, apply_limits, NULL},
    {"ln", 1, 1, apply_to_plain, log},
    {"log", 1, 1, apply_to_plain, log},
    {"log10", 1, 1, apply_to_plain, log10},
    {"max", 1, UINT32_MAX, apply_extreme, itself},
    {"min", 1, UINT32_MAX, apply_extreme, negated},
    {"mod", 2, 2, apply_mod, NULL},
    {"pow", 2, 2, apply_pow, NULL},
    {"round", 1, 1, apply_keeping_unit, round},
    {"sign", 1, 1, apply_dropping_unit, sign_of},
    {"sin", 1, 1, apply_to_angle, sine},
    {"sqrt", 1, 1, apply_sqrt, NULL},
    {"tan", 1, 1, apply_to_angle, tangent},
};

const vd_function *vd_function_find(vd_span name) {
    for (size_t i = 0; i < VD_COUNT(functions); i++)
        if (vd_span_is(name, functions[i].name)) return &functions[i];
    return NULL;
}

void vd_functions_offer(vd_nearest *nearest) {
    for (size_t i = 0; i < VD_COUNT(functions); i++) vd_nearest_offer(nearest, vd_span_of(functions[i].name));
}

vdes_status vd_function_call(const vd_function *function, const vd_value *arguments, uint32_t count, vd_value *result,
                             vdes_error *error) {
    uint32_t least = function->least_arguments;
    if (count < least || count > function->most_arguments)
        return vd_fail(error, VDES_ERROR_MODEL, "`%s` takes %s%u argument%s, not %u", function->name,
                       least < function->most_arguments ? "at least " : "", least, least == 1 ? "" : "s", count);
    *result = vd_number_value(0);
    return function->apply(&(call){function, arguments, count, result, error});
}

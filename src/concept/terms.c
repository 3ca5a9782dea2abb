#include "concept/terms.h"

enum {
    MOST_ARGUMENTS = 8
};

/* Bounds that are worked back are widened by this part of the numbers involved, so that rounding loses no solution. */
static const double WIDENING = 1e-12;

int32_t vd_compare_ranges(vd_operator operation, vdes_range a, vdes_range b) {
    bool always;
    bool never;
    switch (operation) {
    case VD_GREATER: return vd_compare_ranges(VD_LESS, b, a);
    case VD_AT_LEAST: return vd_compare_ranges(VD_AT_MOST, b, a);
    case VD_UNEQUAL: return VDES_CONSTRAINT_VIOLATED - vd_compare_ranges(VD_EQUAL, a, b);
    case VD_LESS: return VDES_CONSTRAINT_VIOLATED - vd_compare_ranges(VD_AT_MOST, b, a);
    case VD_AT_MOST:
        always = !vd_clearly_less(b.low, a.high);
        never = vd_clearly_less(b.high, a.low);
        break;
    default: never = vd_ranges_apart(a, b); always = !never && vd_range_is_exact(a) && vd_range_is_exact(b);
    }
    return always ? VDES_CONSTRAINT_MET : never ? VDES_CONSTRAINT_VIOLATED : VDES_CONSTRAINT_OPEN;
}

static vd_value value_of(vdes_range range) {
    return (vd_value){.number = vd_range_middle(range), .low = range.low, .high = range.high};
}

static vdes_range range_of(vdes_status status, const vd_value *value) {
    return status == VDES_OK ? vd_range_checked((vdes_range){value->low, value->high}) : vd_range_all();
}

static vdes_range operate(vd_operator operation, vdes_range a, vdes_range b) {
    double reach = fmax(-b.low, b.high);
    switch (operation) {
    case VD_SUBTRACT: return vd_range_subtract(a, b);
    case VD_MULTIPLY: return vd_range_multiply(a, b);
    case VD_DIVIDE: return vd_range_divide(a, b);
    case VD_RANGE: return (vdes_range){fmin(a.low, b.low), fmax(a.high, b.high)};
    case VD_PLUS_MINUS: return vd_range_add(a, (vdes_range){-reach, reach});
    default: break;
    }
    if (operation == VD_POWER && b.low == b.high) return vd_range_power(a, b.low);
    if (operation == VD_REMAINDER && !vd_range_is_bounded(a)) return (vdes_range){fmin(b.low, 0), fmax(b.high, 0)};
    vd_value result;
    return range_of(vd_operate(operation, value_of(a), value_of(b), &result, NULL), &result);
}

vdes_operator_call vd_blank_call(void) {
    vdes_operator_call call = {.struct_size = sizeof call, .unit = 1};
    for (int i = 0; i < VDES_OPERATOR_PORTS; i++) call.inputs[i] = call.outputs[i] = vd_range_all();
    return call;
}

static vdes_range call(const vd_term *terms, uint32_t index, const vd_term_cell *cells) {
    const vd_term *term = &terms[index];
    vdes_operator_call given = vd_blank_call();
    for (uint32_t i = term->operand_count, at = index - 1; i--; at = vd_term_before(terms, at))
        given.inputs[i] = cells[at].range;
    if (term->kind == VD_TERM_OPERATOR) {
        vdes_error ignored;
        vdes_status status = term->generator->run(term->generator->user, &given, &ignored);
        return status == VDES_OK ? vd_range_checked(given.outputs[0]) : vd_range_all();
    }
    vd_value arguments[MOST_ARGUMENTS];
    for (uint32_t i = 0; i < term->operand_count; i++) arguments[i] = value_of(given.inputs[i]);
    vd_value result;
    return range_of(vd_function_call(term->function, arguments, term->operand_count, &result, NULL), &result);
}

/* For the terms that take any number of operands. */
static vdes_range fold(const vd_term *terms, uint32_t index, const vd_term_cell *cells) {
    vd_term_kind kind = terms[index].kind;
    vdes_range total = cells[index - 1].range;
    for (uint32_t i = 1, at = index - 1; i < terms[index].operand_count; i++) {
        at = vd_term_before(terms, at);
        vdes_range next = cells[at].range;
        if (kind == VD_TERM_SUM)
            total = vd_range_add(total, next);
        else if (kind == VD_TERM_MOST)
            total = (vdes_range){fmax(total.low, next.low), fmax(total.high, next.high)};
        else
            total = (vdes_range){fmin(total.low, next.low), fmin(total.high, next.high)};
    }
    return total;
}

static vdes_range evaluate(const vd_term *terms, uint32_t index, vd_layer layer, const vd_term_cell *cells) {
    const vd_term *term = &terms[index];
    switch ((vd_term_kind)term->kind) {
    case VD_TERM_CONSTANT: return term->constant;
    case VD_TERM_VARIABLE: return term->use.layers[layer];
    case VD_TERM_LIST: return vd_range_all();
    case VD_TERM_FUNCTION:
    case VD_TERM_OPERATOR: return call(terms, index, cells);
    case VD_TERM_ARITHMETIC:
    case VD_TERM_COMPARISON: break;
    default: return fold(terms, index, cells);
    }
    vdes_range a = cells[vd_term_before(terms, index - 1)].range;
    vdes_range b = cells[index - 1].range;
    if (term->kind == VD_TERM_ARITHMETIC) return operate(term->operation, a, b);
    int32_t status = vd_compare_ranges(term->operation, a, b);
    return (vdes_range){status == VDES_CONSTRAINT_MET, status != VDES_CONSTRAINT_VIOLATED};
}

vdes_range vd_terms_evaluate(const vd_term *terms, uint32_t count, vd_layer layer, vd_term_cell *cells) {
    for (uint32_t i = 0; i < count; i++) cells[i] = (vd_term_cell){evaluate(terms, i, layer, cells), false};
    return cells[count - 1].range;
}

static double finite_size(vdes_range a) {
    return fmax(isfinite(a.low) ? fabs(a.low) : 0, isfinite(a.high) ? fabs(a.high) : 0);
}

/* `scale` is the size of the numbers that cancelled in working out `wanted`. */
static bool shrink(vd_term_cell *cell, vdes_range wanted, double scale) {
    vdes_range wide = {wanted.low - WIDENING * (scale + fabs(wanted.low)),
                       wanted.high + WIDENING * (scale + fabs(wanted.high))};
    if (vd_ranges_apart(cell->range, wide)) return false;
    vdes_range met = vd_range_meet(cell->range, wide);
    cell->shrunk |= !vd_range_equal(met, cell->range);
    cell->range = met;
    return true;
}

/* The sum of one end of several ranges, from which any one can be taken out again. */
typedef struct end_sum {
    double finite;
    uint32_t infinite_count;
} end_sum;

static void add_end(end_sum *sum, double end) {
    sum->finite += isfinite(end) ? end : 0;
    sum->infinite_count += isfinite(end) ? 0 : 1;
}

static double without(end_sum sum, double end, double infinity) {
    if (sum.infinite_count > (isfinite(end) ? 0U : 1U)) return infinity;
    return isfinite(end) ? sum.finite - end : sum.finite;
}

static bool require_sum(const vd_term *terms, uint32_t index, vd_term_cell *cells) {
    end_sum lows = {0};
    end_sum highs = {0};
    double scale = 0;
    for (uint32_t i = terms[index].operand_count, at = index - 1; i--; at = vd_term_before(terms, at)) {
        add_end(&lows, cells[at].range.low);
        add_end(&highs, cells[at].range.high);
        scale += finite_size(cells[at].range);
    }
    for (uint32_t i = terms[index].operand_count, at = index - 1; i--; at = vd_term_before(terms, at)) {
        vdes_range others = {without(lows, cells[at].range.low, -HUGE_VAL),
                             without(highs, cells[at].range.high, HUGE_VAL)};
        vdes_range wanted = {cells[index].range.low - others.high, cells[index].range.high - others.low};
        if (!shrink(&cells[at], wanted, scale)) return false;
    }
    return true;
}

static bool holds_zero(vdes_range a) {
    return a.low <= 0 && a.high >= 0;
}

/* The numbers that give `product` when multiplied by one of `factor`. */
static vdes_range cofactor(vdes_range product, vdes_range factor) {
    return holds_zero(product) && holds_zero(factor) ? vd_range_all() : vd_range_divide(product, factor);
}

static double odd_root(double value, double exponent) {
    return copysign(pow(fabs(value), 1 / exponent), value);
}

static bool require_power(vdes_range result, vd_term_cell *base, double exponent) {
    if (exponent <= 0) return true;
    if (fmod(exponent, 2) == 1)
        return shrink(base, (vdes_range){odd_root(result.low, exponent), odd_root(result.high, exponent)}, 0);
    vdes_range root = vd_range_power(result, 1 / exponent);
    if (fmod(exponent, 2) != 0 || base->range.low > -root.low * (1 - VD_RANGE_TOLERANCE)) return shrink(base, root, 0);
    if (base->range.high < root.low * (1 - VD_RANGE_TOLERANCE)) return shrink(base, vd_range_negate(root), 0);
    return shrink(base, (vdes_range){-root.high, root.high}, 0);
}

static bool require_arithmetic(vd_operator operation, vdes_range result, vd_term_cell *a, vd_term_cell *b) {
    double scale = finite_size(a->range) + finite_size(b->range);
    switch (operation) {
    case VD_SUBTRACT:
        return shrink(a, vd_range_add(result, b->range), scale) &&
               shrink(b, vd_range_subtract(a->range, result), scale);
    case VD_MULTIPLY: return shrink(a, cofactor(result, b->range), 0) && shrink(b, cofactor(result, a->range), 0);
    case VD_DIVIDE:
        return shrink(a, vd_range_multiply(result, b->range), 0) && shrink(b, cofactor(a->range, result), 0);
    case VD_POWER: return b->range.low != b->range.high || require_power(result, a, b->range.low);
    default: return true;
    }
}

static bool require_comparison(vd_operator operation, vd_term_cell *a, vd_term_cell *b) {
    if (operation == VD_UNEQUAL) return true;
    if (operation == VD_EQUAL) return shrink(a, b->range, 0) && shrink(b, a->range, 0);
    if (operation == VD_GREATER || operation == VD_AT_LEAST) return require_comparison(VD_AT_MOST, b, a);
    return shrink(a, (vdes_range){-HUGE_VAL, b->range.high}, 0) && shrink(b, (vdes_range){a->range.low, HUGE_VAL}, 0);
}

static bool require_each(const vd_term *terms, uint32_t index, vd_term_cell *cells, vdes_range wanted) {
    for (uint32_t i = terms[index].operand_count, at = index - 1; i--; at = vd_term_before(terms, at))
        if (!shrink(&cells[at], wanted, 0)) return false;
    return true;
}

static bool require(const vd_term *terms, uint32_t index, vd_term_cell *cells) {
    const vd_term *term = &terms[index];
    vdes_range result = cells[index].range;
    switch ((vd_term_kind)term->kind) {
    case VD_TERM_SUM: return require_sum(terms, index, cells);
    case VD_TERM_ALL:
    case VD_TERM_LEAST: return require_each(terms, index, cells, (vdes_range){result.low, HUGE_VAL});
    case VD_TERM_MOST: return require_each(terms, index, cells, (vdes_range){-HUGE_VAL, result.high});
    case VD_TERM_ARITHMETIC:
        return require_arithmetic(term->operation, result, &cells[vd_term_before(terms, index - 1)], &cells[index - 1]);
    case VD_TERM_COMPARISON:
        return result.low <= 0 ||
               require_comparison(term->operation, &cells[vd_term_before(terms, index - 1)], &cells[index - 1]);
    default: return true;
    }
}

bool vd_terms_require(const vd_term *terms, uint32_t count, vd_term_cell *cells) {
    if (!shrink(&cells[count - 1], vd_range_point(1), 0)) return false;
    for (uint32_t i = count; i--;)
        if (cells[i].shrunk && !require(terms, i, cells)) return false;
    return true;
}

static bool term_equal(const vd_term *a, const vd_term *b) {
    if (a->kind != b->kind || a->operation != b->operation || a->operand_count != b->operand_count) return false;
    switch ((vd_term_kind)a->kind) {
    case VD_TERM_CONSTANT: return vd_range_equal(a->constant, b->constant);
    case VD_TERM_VARIABLE: return a->use.node == b->use.node;
    case VD_TERM_FUNCTION: return a->function == b->function;
    case VD_TERM_OPERATOR: return a->generator == b->generator;
    case VD_TERM_COMPARISON: return a->unit == b->unit;
    default: return true;
    }
}

bool vd_terms_equal(const vd_term *a, const vd_term *b, uint32_t count) {
    for (uint32_t i = 0; i < count; i++)
        if (!term_equal(&a[i], &b[i])) return false;
    return true;
}

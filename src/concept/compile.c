#include "concept/compile.h"

#include <stdio.h>
#include <string.h>

#include "record/formula.h"

vd_value vd_shadow_of(vd_dimension dimension) {
    vd_value shadow = vd_number_value(1);
    shadow.dimension = dimension;
    return shadow;
}

vdes_status vd_emit(vd_compiler *compiler, vd_term term) {
    vd_term_list *terms = &compiler->terms;
    term.size = 1;
    for (uint32_t i = 0; i < term.operand_count; i++) term.size += terms->items[terms->count - term.size].size;
    return vd_array_push(compiler->network->context, terms, term) ? VDES_OK : vd_fail_memory(compiler->error);
}

vdes_status vd_emit_constant(vd_compiler *compiler, vdes_range constant) {
    return vd_emit(compiler, (vd_term){.kind = VD_TERM_CONSTANT, .constant = constant});
}

vdes_status vd_emit_variable(vd_compiler *compiler, vd_element *attribute) {
    return vd_emit(compiler, (vd_term){.kind = VD_TERM_VARIABLE,
                                       .use = {.layers = attribute->variable.layers, .node = attribute}});
}

vdes_status vd_emit_operation(vd_compiler *compiler, vd_operator operation) {
    return vd_emit(compiler, (vd_term){.kind = operation == VD_ADD ? VD_TERM_SUM : VD_TERM_ARITHMETIC,
                                       .operation = (uint8_t)operation,
                                       .operand_count = 2});
}

vdes_status vd_emit_comparison(vd_compiler *compiler, vd_operator operation, const vd_shown_unit *unit) {
    if (!unit) return vd_fail_memory(compiler->error);
    return vd_emit(
        compiler,
        (vd_term){.kind = VD_TERM_COMPARISON, .operation = (uint8_t)operation, .operand_count = 2, .unit = unit});
}

static vdes_status locate(const vd_compiler *c, const vd_value *value, vdes_status status) {
    if (status != VDES_OK) vd_value_locate(value, c->error);
    return status;
}

static vd_operator operation_of(const vd_value *value) {
    return (vd_operator)value->number;
}

static bool is_comparison(const vd_value *value) {
    return value->type == VD_VALUE_TUPLE && value->text && !*value->text && operation_of(value) >= VD_LESS &&
           operation_of(value) <= VD_UNEQUAL;
}

static vdes_status compile_variable(vd_compiler *c, const vd_value *value, vd_value *shadow) {
    vd_element *attribute = vd_node_of(c->network, vd_value_target(value));
    if (!attribute || !attribute->variable.unit)
        return vd_fail_at_value(c->error, value, VDES_ERROR_MODEL,
                                "the unit of `%s` is unknown, as it has failed or rests on this; give it `unit=`",
                                vd_record_path(vd_value_target(value)).text);
    *shadow = vd_shadow_of(attribute->variable.unit->dimension);
    return vd_emit_variable(c, attribute);
}

static vdes_status compile_operation(vd_compiler *c, const vd_value *value, vd_value *shadow) {
    vd_operator operation = operation_of(value);
    vd_value a;
    vd_value b;
    VD_TRY(vd_compile_number(c, &value->items[0], &a));
    VD_TRY(vd_compile_number(c, &value->items[1], &b));
    if (operation == VD_POWER && value->items[1].type != VD_VALUE_NUMBER && !vd_dimension_is_none(a.dimension))
        return vd_fail_at_value(c->error, value, VDES_ERROR_MODEL, "a number with a unit needs a fixed exponent");
    bool spreads = operation == VD_RANGE || operation == VD_PLUS_MINUS;
    c->writes_range |= spreads;
    VD_TRY(locate(c, value, vd_operate(spreads ? VD_ADD : operation, a, b, shadow, c->error)));
    *shadow = vd_shadow_of(shadow->dimension);
    return vd_emit_operation(c, operation);
}

static vdes_status compile_call(vd_compiler *c, const vd_value *value, vd_value *shadow) {
    vd_span name = vd_span_of(value->text);
    if (vd_span_is(name, "time")) {
        if (value->count) return vd_fail_at_value(c->error, value, VDES_ERROR_MODEL, "`time` takes no arguments");
        *shadow = vd_shadow_of(vd_dimension_of(VD_BASE_TIME));
        return vd_emit(c, (vd_term){.kind = VD_TERM_VARIABLE});
    }
    vd_value arguments[VDES_OPERATOR_PORTS];
    if (value->count > VD_COUNT(arguments))
        return vd_fail_at_value(c->error, value, VDES_ERROR_LIMIT, "a call on attributes has at most %zu arguments",
                                VD_COUNT(arguments));
    for (uint32_t i = 0; i < value->count; i++) VD_TRY(vd_compile_number(c, &value->items[i], &arguments[i]));
    vd_term term = {.kind = VD_TERM_FUNCTION, .operand_count = value->count, .function = vd_function_find(name)};
    VD_TRY(locate(c, value, vd_function_call(term.function, arguments, value->count, shadow, c->error)));
    *shadow = vd_shadow_of(shadow->dimension);
    c->writes_range |= vd_span_is(name, "limits");
    /* These have terms of their own, which can also be worked back. */
    if (vd_span_is(name, "sqrt")) VD_TRY(vd_emit_constant(c, vd_range_point(0.5)));
    if (vd_span_is(name, "sqrt") || vd_span_is(name, "pow")) return vd_emit_operation(c, VD_POWER);
    if (vd_span_is(name, "mod")) return vd_emit_operation(c, VD_REMAINDER);
    if (vd_span_is(name, "min")) term.kind = VD_TERM_LEAST;
    if (vd_span_is(name, "max")) term.kind = VD_TERM_MOST;
    return vd_emit(c, term);
}

vdes_status vd_compile_number(vd_compiler *compiler, const vd_value *value, vd_value *shadow) {
    if (value->type == VD_VALUE_NUMBER) {
        if (!isfinite(value->number))
            return vd_fail_at_value(compiler->error, value, VDES_ERROR_MODEL,
                                    "this has no finite value, as after a division by zero");
        *shadow = *value;
        compiler->writes_range |= value->low < value->high;
        return vd_emit_constant(compiler, vd_range_checked((vdes_range){value->low, value->high}));
    }
    if (!vd_value_is_symbolic(value))
        return vd_fail_at_value(compiler->error, value, VDES_ERROR_MODEL, "expected one number, range or formula");
    if (value->type == VD_VALUE_REFERENCE) return compile_variable(compiler, value, shadow);
    if (*value->text) return compile_call(compiler, value, shadow);
    if (!is_comparison(value)) return compile_operation(compiler, value, shadow);
    uint32_t count = 0;
    VD_TRY(vd_compile_comparisons(compiler, value, &count));
    *shadow = vd_number_value(1);
    return vd_emit(compiler, (vd_term){.kind = VD_TERM_ALL, .operand_count = count});
}

vdes_status vd_compile_quantity(vd_compiler *compiler, const vd_value *value, vd_dimension dimension) {
    vd_value found;
    VD_TRY(vd_compile_number(compiler, value, &found));
    vd_value wanted = vd_shadow_of(dimension);
    if (vd_unify(&found, &wanted, NULL) == VDES_OK && vd_dimension_equal(found.dimension, dimension)) return VDES_OK;
    return vd_fail_at_value(compiler->error, value, VDES_ERROR_MODEL, "expected %s, found %s",
                            vd_dimension_describe(dimension).text, vd_dimension_describe(found.dimension).text);
}

/* The unit of the first attribute of this dimension from term `first` on; else one that the condition writes. */
static const vd_shown_unit *unit_for(vd_compiler *c, size_t first, const vd_value *value, vd_dimension dimension) {
    for (size_t i = first; i < c->terms.count; i++) {
        const vd_element *node = c->terms.items[i].kind == VD_TERM_VARIABLE ? c->terms.items[i].use.node : NULL;
        if (node && vd_dimension_equal(node->variable.unit->dimension, dimension)) return node->variable.unit;
    }
    return vd_concept_choose_unit(c->network, vd_record_spelling(vd_value_owner(value), vd_value_key(value)),
                                  dimension);
}

static vd_operator mirrored(vd_operator operation) {
    switch (operation) {
    case VD_LESS: return VD_GREATER;
    case VD_AT_MOST: return VD_AT_LEAST;
    case VD_GREATER: return VD_LESS;
    case VD_AT_LEAST: return VD_AT_MOST;
    default: return operation;
    }
}

/* `whole` is the comparison as it is written. */
static vdes_status compile_pair(vd_compiler *c, const vd_value *whole, vd_operator operation, const vd_value *left,
                                const vd_value *right, uint32_t *count) {
    if (left->type == VD_VALUE_NUMBER && right->type != VD_VALUE_NUMBER)
        return compile_pair(c, whole, mirrored(operation), right, left, count);
    if (operation == VD_EQUAL && right->type == VD_VALUE_NUMBER && right->low < right->high) {
        /* To equal a range is to lie in it. */
        vd_value ends[] = {*right, *right};
        ends[0].number = ends[0].high = right->low;
        ends[1].number = ends[1].low = right->high;
        VD_TRY(compile_pair(c, whole, VD_AT_LEAST, left, &ends[0], count));
        return compile_pair(c, whole, VD_AT_MOST, left, &ends[1], count);
    }
    size_t first = c->terms.count;
    vd_value a;
    vd_value b;
    VD_TRY(vd_compile_number(c, left, &a));
    VD_TRY(vd_compile_number(c, right, &b));
    VD_TRY(locate(c, whole, vd_unify(&a, &b, c->error)));
    if (c->terms.count > 200 * (size_t)VD_DEEPEST_FORMULA)
        return vd_fail_at_value(c->error, whole, VDES_ERROR_LIMIT, "this condition is too long");
    ++*count;
    return vd_emit_comparison(c, operation, unit_for(c, first, whole, a.dimension));
}

vdes_status vd_compile_comparisons(vd_compiler *compiler, const vd_value *value, uint32_t *count) {
    if (value->type == VD_VALUE_TUPLE && !value->text && value->count) {
        for (uint32_t i = 0; i < value->count; i++) VD_TRY(vd_compile_comparisons(compiler, &value->items[i], count));
        return VDES_OK;
    }
    if (!is_comparison(value))
        return vd_fail_at_value(compiler->error, value, VDES_ERROR_MODEL,
                                "expected a comparison, such as `mass <= 300 g`");
    const vd_value *left = &value->items[0];
    if (is_comparison(left)) { /* a <= b <= c */
        VD_TRY(vd_compile_comparisons(compiler, left, count));
        left = &left->items[1];
    }
    return compile_pair(compiler, value, operation_of(value), left, &value->items[1], count);
}

/* In the node's own feature or entity, or else in those round it. */
static vd_element *find_input(const vdes_concept *network, const vd_element *node, const char *name) {
    for (const vd_element *holder = node->home; holder; holder = holder->home) {
        vd_element *found = vd_attribute_in(network, holder, name);
        if (found && found != node) return found;
    }
    return NULL;
}

static vdes_status compile_named_input(vd_compiler *c, const vd_element *node, const vdes_operator *by,
                                       const vd_port *port) {
    vd_element *input = find_input(c->network, node, port->name);
    if (!input && port->is_optional) return vd_emit_constant(c, vd_range_all());
    if (!input)
        return vd_fail_at_key(c->error, node->record, "by", VDES_ERROR_NOT_FOUND,
                              "`%s` needs an attribute `%s` beside it, or `inputs=` for: %s", by->name, port->name,
                              by->inputs);
    if (!vd_dimension_equal(input->variable.unit->dimension, port->unit.dimension))
        return vd_fail_at_key(c->error, node->record, "by", VDES_ERROR_MODEL, "`%s` needs %s for `%s`, but that is %s",
                              by->name, vd_dimension_describe(port->unit.dimension).text, port->name,
                              vd_dimension_describe(input->variable.unit->dimension).text);
    return vd_emit_variable(c, input);
}

vdes_status vd_compile_inputs(vd_compiler *compiler, const vd_element *node, const vdes_operator *by, uint32_t *count) {
    vd_ports ports;
    VD_TRY(vd_ports_parse(by->inputs, compiler->network->length_unit, &ports, compiler->error));
    const vd_value *given = vd_record_value(node->record, "inputs");
    bool is_list = given && !vd_value_is_symbolic(given);
    uint32_t given_count = is_list ? vd_value_count(given) : given != NULL;
    if (given_count > ports.count)
        return vd_fail_at_key(compiler->error, node->record, "inputs", VDES_ERROR_MODEL, "`%s` takes only: %s",
                              by->name, ports.count ? by->inputs : "nothing");
    for (uint32_t i = 0; i < ports.count; i++) {
        const vd_port *port = &ports.items[i];
        if (i < given_count)
            VD_TRY(vd_compile_quantity(compiler, is_list ? vd_value_item(given, i) : given, port->unit.dimension));
        else
            VD_TRY(compile_named_input(compiler, node, by, port));
        VD_TRY(vd_emit_constant(compiler, vd_range_point(port->unit.size)));
        VD_TRY(vd_emit_operation(compiler, VD_DIVIDE));
    }
    *count = ports.count;
    return VDES_OK;
}

vdes_status vd_compile_generator(vd_compiler *compiler, const vd_element *node, const vdes_operator *by,
                                 vd_parsed_unit *unit) {
    vd_ports outputs;
    VD_TRY(vd_ports_parse(by->outputs, compiler->network->length_unit, &outputs, compiler->error));
    *unit = outputs.items[0].unit;
    vd_term term = {.kind = VD_TERM_OPERATOR, .generator = by};
    VD_TRY(vd_compile_inputs(compiler, node, by, &term.operand_count));
    VD_TRY(vd_emit(compiler, term));
    VD_TRY(vd_emit_constant(compiler, vd_range_point(unit->size)));
    return vd_emit_operation(compiler, VD_MULTIPLY);
}

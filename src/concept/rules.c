/* The second step of an update: the rules of each node that changed, or whose surroundings did. A rule that comes out
 * as it was stays in place, and so sets nothing in motion. */
#include <string.h>

#include "base/context.h"
#include "concept/compile.h"

typedef struct builder {
    vd_compiler compiler;
    vdes_concept *network;
    vd_element *node;
    unsigned kept; /* A bit for each place that has got its rule. */
    vd_node_list terms;
} builder;

static void unsettle(vdes_concept *network, vd_rule *rule) {
    vd_concept_push(network, &network->unsettled, rule->target ? rule->target : rule->owner);
    vd_rule_loosen(network, rule);
}

static void remove_rule(vdes_concept *network, vd_rule **place) {
    vd_rule *rule = *place;
    if (!rule) return;
    unsettle(network, rule);
    for (vd_term *term = rule->terms; term < rule->terms + rule->count; term++) {
        if (term->kind != VD_TERM_VARIABLE) continue;
        *(term->use.previous ? &term->use.previous->use.next : &term->use.node->variable.uses) = term->use.next;
        if (term->use.next) term->use.next->use.previous = term->use.previous;
    }
    if (rule->target && rule->target->variable.source == rule) rule->target->variable.source = NULL;
    vd_free(network->context, rule);
    *place = NULL;
}

/* Makes a rule of the compiler's terms. */
static vdes_status install(builder *b, vd_rule_place place, int32_t origin) {
    vdes_concept *network = b->network;
    const vd_term_list *terms = &b->compiler.terms;
    uint32_t count = (uint32_t)terms->count;
    bool is_exact = !b->compiler.writes_range;
    vd_rule *old = b->node->rules[place];
    network->terms_compiled += count;
    b->kept |= 1U << place;
    b->compiler.terms.count = 0;
    b->compiler.writes_range = false;
    if (old && old->count == count && old->origin == origin && old->is_exact == is_exact &&
        vd_terms_equal(old->terms, terms->items, count))
        return VDES_OK;
    remove_rule(network, &b->node->rules[place]);
    vd_rule *rule = vd_allocate(network->context, 1, sizeof *rule + count * sizeof(vd_term));
    if (!rule || !vd_array_reserve(network->context, &network->cells, count)) {
        vd_free(network->context, rule);
        return vd_fail_memory(b->compiler.error);
    }
    *rule = (vd_rule){.owner = b->node, .origin = origin, .is_exact = is_exact, .count = count};
    memcpy(rule->terms, terms->items, count * sizeof(vd_term));
    if (origin) rule->target = rule->terms[0].use.node;
    for (vd_term *term = rule->terms; term < rule->terms + count; term++) {
        if (term->kind != VD_TERM_VARIABLE) continue;
        vd_variable *variable = &term->use.node->variable;
        term->use.rule = rule;
        term->use.next = variable->uses;
        if (variable->uses) variable->uses->use.previous = term;
        variable->uses = term;
    }
    b->node->rules[place] = rule;
    unsettle(network, rule);
    return VDES_OK;
}

/* After the target and its formula. */
static vdes_status install_source(builder *b, vd_rule_place place, int32_t origin) {
    VD_TRY(vd_emit_comparison(&b->compiler, VD_EQUAL, b->node->variable.unit));
    return install(b, place, origin);
}

/* An operator that the application has not added is no error, so that any program can open the model. */
static vdes_status find_operator(builder *b, int32_t least, int32_t most, const vdes_operator **by) {
    const vd_record *record = b->node->record;
    const char *name = "";
    VD_TRY(vd_record_text(record, "by", &name, b->compiler.error));
    *by = vd_concept_operator(b->network, name);
    if (!*by && *name) {
        vd_nearest nearest = {.wanted = vd_span_of(name)};
        for (size_t i = 0; vd_concept_operator_at(b->network, i); i++)
            vd_nearest_offer(&nearest, vd_span_of(vd_concept_operator_at(b->network, i)->name));
        vd_warn(b->network->context, "%s: no operator is named `%s`, so its result is unknown%s",
                vd_record_path(record).text, name, vd_nearest_hint(&nearest).text);
    }
    if (!*by || ((*by)->kind >= least && (*by)->kind <= most)) return VDES_OK;
    return vd_fail_at_key(b->compiler.error, record, "by", VDES_ERROR_MODEL, "the operator `%s` does not serve a %s",
                          name, vd_record_class_name(record));
}

static bool is_tolerance(const char *spelling) {
    return !strstr(spelling, "..") &&
           (strstr(spelling, "+/-") || strstr(spelling, "\u00B1") || strstr(spelling, "limits("));
}

static vdes_status add_written(builder *b, const char *key, vd_rule_place place) {
    vd_compiler *c = &b->compiler;
    const vd_value *value = vd_record_value(b->node->record, key);
    const vd_shown_unit *unit = b->node->variable.unit;
    if (!value) return VDES_OK;
    if (value->type == VD_VALUE_NUMBER && vd_dimension_is_none(value->dimension) && value->number != 0 &&
        !vd_dimension_is_none(unit->dimension) && (unit->size != 1 || !vd_dimension_is_implied(unit->dimension)))
        return vd_fail_at_value(c->error, value, VDES_ERROR_MODEL, "this needs its unit after it, such as `%s`",
                                unit->name);
    VD_TRY(vd_emit_variable(c, b->node));
    VD_TRY(vd_compile_quantity(c, value, unit->dimension));
    for (size_t i = 1; i < c->terms.count; i++)
        if (c->terms.items[i].kind == VD_TERM_VARIABLE && c->terms.items[i].use.node == b->node)
            return vd_fail_at_value(c->error, value, VDES_ERROR_MODEL, "an attribute cannot be worked out from itself");
    c->writes_range &= !is_tolerance(vd_record_spelling(b->node->record, key));
    if (place == VD_RULE_ESTIMATE) return install_source(b, place, VDES_FROM_ESTIMATE);
    return install_source(b, place, value->type == VD_VALUE_NUMBER ? VDES_FROM_STATEMENT : VDES_FROM_FORMULA);
}

static vdes_status require_like(builder *b, const vd_element *a, const vd_element *other) {
    vd_dimension first = a->variable.unit->dimension;
    vd_dimension second = other->variable.unit->dimension;
    if (vd_dimension_equal(first, second)) return VDES_OK;
    return vd_fail_at_key(b->compiler.error, b->node->record, NULL, VDES_ERROR_MODEL,
                          "`%s` is %s, but `%s` is %s; an attribute without a value takes `unit=`",
                          vd_record_path(a->record).text, vd_dimension_describe(first).text,
                          vd_record_path(other->record).text, vd_dimension_describe(second).text);
}

static vdes_status add_generated(builder *b) {
    vd_compiler *c = &b->compiler;
    if (vd_record_has(b->node->record, "estimate"))
        return vd_fail_at_key(c->error, b->node->record, "by", VDES_ERROR_MODEL, "give `estimate=` or `by=`, not both");
    const vdes_operator *by;
    VD_TRY(find_operator(b, VDES_OPERATOR_INTERPRET, VDES_OPERATOR_PLAN, &by));
    if (!by) return VDES_OK;
    vd_parsed_unit unit;
    VD_TRY(vd_emit_variable(c, b->node));
    VD_TRY(vd_compile_generator(c, b->node, by, &unit));
    if (!vd_dimension_equal(unit.dimension, b->node->variable.unit->dimension))
        return vd_fail_at_key(c->error, b->node->record, "by", VDES_ERROR_MODEL, "`%s` gives %s, and not %s", by->name,
                              vd_dimension_describe(unit.dimension).text,
                              vd_dimension_describe(b->node->variable.unit->dimension).text);
    c->writes_range |= by->kind != VDES_OPERATOR_INTERPRET;
    return install_source(b, VD_RULE_ESTIMATE, VDES_FROM_OPERATOR);
}

/* What the holder's part says of an attribute, or NaN. A mass is this times `*density`. */
static double measured(const vdes_concept *network, const vd_element *attribute, vd_element **density) {
    const vd_quantity *quantity = vd_quantity_find(vd_record_name(attribute->record));
    const double *measures = attribute->home->holder.measures;
    *density = NULL;
    if (!quantity || quantity->measure == VD_MEASURE_NONE || isnan(measures[VD_MEASURE_WIDTH]) ||
        !vd_dimension_equal(vd_unit_parse(vd_span_of(quantity->unit), 1).dimension,
                            attribute->variable.unit->dimension))
        return NAN;
    if (quantity->measure != VD_MEASURE_MASS) return measures[quantity->measure];
    for (const vd_element *holder = attribute->home; holder && !*density; holder = holder->home)
        *density = vd_attribute_in(network, holder, "density");
    return *density ? measures[VD_MEASURE_VOLUME] : NAN;
}

static vdes_status add_solid(builder *b) {
    vd_compiler *c = &b->compiler;
    vd_element *density;
    double measure = measured(b->network, b->node, &density);
    if (isnan(measure)) return VDES_OK;
    VD_TRY(vd_emit_variable(c, b->node));
    VD_TRY(vd_emit_constant(c, vd_range_point(measure)));
    if (density) {
        if (!vd_dimension_equal(density->variable.unit->dimension, vd_unit_parse(vd_span_of("g/L"), 1).dimension))
            return vd_fail_at_key(c->error, density->record, NULL, VDES_ERROR_MODEL,
                                  "the mass of a part needs a density such as `1.05 g/cm^3`");
        VD_TRY(vd_emit_variable(c, density));
        VD_TRY(vd_emit_operation(c, VD_MULTIPLY));
    }
    return install_source(b, VD_RULE_SOLID, VDES_FROM_SOLID);
}

typedef struct search {
    const vdes_concept *network;
    const char *name;
    const vd_element *scope;
    bool takes_each;
    vd_node_list *found;
    bool failed;
} search;

/* A refinement of something in the scope is already counted there. */
static bool is_counted(const search *s, const vd_element *member) {
    return !s->takes_each && vd_node_is_whole_of(s->scope, member->holder.ties[VD_TIE_REFINES].to);
}

/* Lists the uppermost attributes below `whole`, which between them cover all. With a stage, only those of that one. */
static void collect(search *s, const vd_element *whole, const vd_element *stage) {
    for (const vd_element *member = whole->holder.ties[VD_TIE_WHOLE].first; member;
         member = member->holder.ties[VD_TIE_WHOLE].next) {
        const vd_element *entity = member;
        while (entity->home) entity = entity->home;
        bool is_wanted = !stage || entity->holder.stage == stage;
        if (!stage && is_counted(s, member)) continue;
        vd_element *attribute = is_wanted ? vd_attribute_in(s->network, member, s->name) : NULL;
        if (attribute) s->failed |= !vd_array_push(s->network->context, s->found, attribute);
        if (!attribute || s->takes_each) collect(s, member, stage);
    }
}

static bool finish_search(const search *s) {
    return !s->failed && vd_nodes_sort(s->network, s->found);
}

bool vd_budget_terms(const vdes_concept *network, const vd_element *budget, vd_node_list *terms) {
    search s = {.network = network,
                .name = vd_key_text(budget->record, "of"),
                .scope = budget->home ? budget->home : &network->top,
                .takes_each = vd_record_has(budget->record, "each"),
                .found = terms};
    const vd_element *stage = vd_node_of(network, vd_key_target(budget->record, "stage"));
    vd_element *own = budget->home && !stage ? vd_attribute_in(network, budget->home, s.name) : NULL;
    if (!own || s.takes_each) collect(&s, s.scope, stage);
    if (own) s.failed |= !vd_array_push(network->context, terms, own);
    return finish_search(&s);
}

static vdes_status emit_sum(builder *b, vd_element *const *terms, size_t count, const vd_element *like) {
    for (size_t i = 0; i < count; i++) {
        VD_TRY(require_like(b, like, terms[i]));
        VD_TRY(vd_emit_variable(&b->compiler, terms[i]));
    }
    return vd_emit(&b->compiler, (vd_term){.kind = VD_TERM_SUM, .operand_count = (uint32_t)count});
}

/* Leaves the attributes that add up to this one in `b->terms`. */
static bool find_summands(builder *b, const vd_element *attribute) {
    search s = {b->network, vd_record_name(attribute->record), attribute->home, false, &b->terms, false};
    b->terms.count = 0;
    if (attribute->variable.is_summed) collect(&s, attribute->home, NULL);
    return finish_search(&s);
}

static vdes_status add_sum(builder *b) {
    if (!find_summands(b, b->node)) return vd_fail_memory(b->compiler.error);
    if (!b->terms.count) return VDES_OK;
    VD_TRY(vd_emit_variable(&b->compiler, b->node));
    VD_TRY(emit_sum(b, b->terms.items, b->terms.count, b->node));
    return install_source(b, VD_RULE_SUM, VDES_FROM_SUM);
}

/* Whether the attribute has a source at its own stage or a later one. */
static bool has_content(builder *b, const vd_element *attribute) {
    vd_element *density;
    if (!attribute->variable.is_blank || !isnan(measured(b->network, attribute, &density))) return true;
    b->network->out_of_memory |= !find_summands(b, attribute);
    if (b->terms.count) return true;
    for (const vd_element *later = attribute->home->holder.ties[VD_TIE_REFINES].first; later;
         later = later->holder.ties[VD_TIE_REFINES].next) {
        const vd_element *same = vd_attribute_in(b->network, later, vd_record_name(attribute->record));
        if (same && has_content(b, same)) return true;
    }
    return false;
}

/* An attribute and its namesake at the earlier stage are one number, which flows from whichever knows more. */
static vdes_status add_stages(builder *b) {
    const vd_element *holder = b->node->home->holder.ties[VD_TIE_REFINES].to;
    vd_element *earlier = holder ? vd_attribute_in(b->network, holder, vd_record_name(b->node->record)) : NULL;
    if (!earlier) return VDES_OK;
    VD_TRY(require_like(b, b->node, earlier));
    bool flows_back = has_content(b, b->node);
    VD_TRY(vd_emit_variable(&b->compiler, flows_back ? earlier : b->node));
    VD_TRY(vd_emit_variable(&b->compiler, flows_back ? b->node : earlier));
    return install_source(b, VD_RULE_STAGES, flows_back ? VDES_FROM_LATER_STAGE : VDES_FROM_EARLIER_STAGE);
}

static vdes_status add_attribute_rules(builder *b) {
    VD_TRY(add_written(b, "value", VD_RULE_STATED));
    VD_TRY(vd_record_has(b->node->record, "by") ? add_generated(b) : add_written(b, "estimate", VD_RULE_ESTIMATE));
    VD_TRY(add_solid(b));
    VD_TRY(add_sum(b));
    return add_stages(b);
}

static vdes_status install_comparisons(builder *b, uint32_t count) {
    if (!count) return VDES_OK;
    VD_TRY(vd_emit(&b->compiler, (vd_term){.kind = VD_TERM_ALL, .operand_count = count}));
    return install(b, VD_RULE_STATED, VDES_FROM_NOTHING);
}

static vdes_status add_edge_rule(builder *b) {
    vd_compiler *c = &b->compiler;
    const vd_record *record = b->node->record;
    const vd_value *between = vd_record_value(record, "between");
    const vd_value *condition = vd_record_value(record, "value");
    const vd_record *named;
    for (uint32_t i = 0; i < vd_value_count(between); i++)
        VD_TRY(vd_value_record(vd_value_item(between, i), &named, c->error));
    if (!vd_record_has(record, "value") && !vd_record_has(record, "by") && !vd_record_has(record, "between"))
        return vd_fail_at_key(c->error, record, NULL, VDES_ERROR_MODEL, "it needs %s`between=` and its entities",
                              strcmp(vd_record_class_name(record), "relation") ? "`=` and a comparison, or " : "");
    uint32_t count = 0;
    if (condition) VD_TRY(vd_compile_comparisons(c, condition, &count));
    const vdes_operator *by;
    VD_TRY(find_operator(b, VDES_OPERATOR_VERIFY, VDES_OPERATOR_VERIFY, &by));
    if (vd_record_has(record, "by")) {
        vd_parsed_unit unit = vd_unit_parse(vd_span_of(""), 1);
        VD_TRY(by ? vd_compile_generator(c, b->node, by, &unit) : vd_emit_constant(c, vd_range_all()));
        VD_TRY(vd_emit_constant(c, vd_range_point(0)));
        VD_TRY(vd_emit_comparison(c, VD_AT_LEAST, vd_concept_unit(b->network, unit)));
        count++;
    }
    return install_comparisons(b, count);
}

static vdes_status add_limit(builder *b, const char *key, vd_operator comparison, uint32_t *count) {
    vd_compiler *c = &b->compiler;
    const vd_value *limit = vd_record_value(b->node->record, key);
    const char *spelling = vd_record_spelling(b->node->record, key);
    if (!limit) return VDES_OK;
    if (!b->terms.count) { /* Nothing has the attribute yet, so the total is unknown. */
        vd_value found;
        VD_TRY(vd_emit_constant(c, vd_range_all()));
        VD_TRY(vd_compile_number(c, limit, &found));
        ++*count;
        return vd_emit_comparison(c, comparison, vd_concept_choose_unit(b->network, spelling, found.dimension));
    }
    const vd_shown_unit *unit = b->terms.items[0]->variable.unit;
    if (limit->type == VD_VALUE_NUMBER) unit = vd_concept_choose_unit(b->network, spelling, unit->dimension);
    size_t step = vd_record_has(b->node->record, "each") ? 1 : b->terms.count;
    for (size_t i = 0; i < b->terms.count; i += step, ++*count) {
        VD_TRY(emit_sum(b, b->terms.items + i, step, b->terms.items[0]));
        VD_TRY(vd_compile_quantity(c, limit, b->terms.items[0]->variable.unit->dimension));
        VD_TRY(vd_emit_comparison(c, comparison, unit));
    }
    return VDES_OK;
}

static vdes_status add_budget_rule(builder *b) {
    const vd_record *record = b->node->record;
    const char *name;
    VD_TRY(vd_record_text(record, "of", &name, b->compiler.error));
    if (!vd_record_has(record, "min") && !vd_record_has(record, "max"))
        return vd_fail_at_key(b->compiler.error, record, NULL, VDES_ERROR_MODEL, "it needs `max=` or `min=`");
    b->terms.count = 0;
    if (!vd_budget_terms(b->network, b->node, &b->terms)) return vd_fail_memory(b->compiler.error);
    uint32_t count = 0;
    VD_TRY(add_limit(b, "max", VD_AT_MOST, &count));
    VD_TRY(add_limit(b, "min", VD_AT_LEAST, &count));
    return install_comparisons(b, count);
}

static vdes_status add_presentation_rule(builder *b) {
    vd_element *node = b->node;
    if (!node->made) node->made = VD_NEW(b->network->context, vd_made, 1);
    if (!node->made) return vd_fail_memory(b->compiler.error);
    if (!vd_record_has(node->record, "by"))
        return vd_fail_at_key(b->compiler.error, node->record, NULL, VDES_ERROR_MODEL,
                              "it needs `by=` and an operator");
    vd_pose pose;
    VD_TRY(vd_placement_read(node->record, &pose, b->compiler.error));
    const vd_record *instance;
    VD_TRY(vd_record_target(node->record, "on", &instance, b->compiler.error));
    const vdes_operator *by;
    VD_TRY(find_operator(b, vd_presentation_kind(node->record), vd_presentation_kind(node->record), &by));
    node->made->is_current &= by == node->made->by;
    node->made->by = by;
    if (!by) return VDES_OK;
    vd_term list = {.kind = VD_TERM_LIST};
    VD_TRY(vd_compile_inputs(&b->compiler, node, by, &list.operand_count));
    VD_TRY(vd_emit(&b->compiler, list));
    return install(b, VD_RULE_STATED, VDES_FROM_NOTHING);
}

static vdes_status add_rules(builder *b) {
    switch (b->node->role) {
    case VD_ROLE_ATTRIBUTE: return add_attribute_rules(b);
    case VD_ROLE_EDGE: return add_edge_rule(b);
    case VD_ROLE_BUDGET: return add_budget_rule(b);
    default: return add_presentation_rule(b);
    }
}

static vdes_status compile_node(builder *b, vd_element *node, uint64_t mark, vdes_error *error) {
    vdes_concept *network = b->network;
    if (!node || node->role < VD_ROLE_ATTRIBUTE || node->compiled == mark) return VDES_OK;
    node->compiled = mark;
    b->node = node;
    b->kept = 0;
    b->compiler.terms.count = 0;
    b->compiler.writes_range = false;
    if (node->record && !node->fault_is_declared) {
        vd_node_forgive(network, node);
        VD_TRY(vd_node_blame(network, node, add_rules(b), b->compiler.error, error));
    }
    for (int place = 0; place < VD_RULE_PLACES; place++)
        if (node->fault || !(b->kept & 1U << place)) remove_rule(network, &node->rules[place]);
    return VDES_OK;
}

/* Sums above a holder and its ties to other stages may have changed with it. */
static void spread_restructuring(vdes_concept *network, vd_node_list *marked) {
    uint64_t mark = ++network->clock;
    for (size_t i = 0; i < network->restructured.count; i++) {
        vd_element *holder = network->restructured.items[i];
        vd_mark_holder(network, holder, mark, marked);
        for (vd_element *later = holder->holder.ties[VD_TIE_REFINES].first; later;
             later = later->holder.ties[VD_TIE_REFINES].next)
            vd_mark_holder(network, later, mark, marked);
    }
    vd_mark_holders_above(network, mark, marked);
}

static vdes_status compile_all(builder *b, const vd_node_list *holders, vd_monitor *monitor, vdes_error *error) {
    vdes_concept *network = b->network;
    uint64_t mark = ++network->clock;
    for (size_t i = 0; i < network->changed.count; i++) {
        vd_element *node = network->changed.items[i];
        if (i % 1024 == 0 &&
            !vd_monitor_report(monitor, "reading the concept", (double)i / (double)network->changed.count))
            return vd_fail_cancelled(error);
        VD_TRY(compile_node(b, node, mark, error));
        if (node->role >= VD_ROLE_ATTRIBUTE) vd_concept_push(network, &network->unsettled, node);
    }
    for (size_t i = 0; i < holders->count; i++) {
        const vd_record *block = holders->items[i]->record;
        for (const vd_record *inner = block; inner; inner = vd_record_next_within(inner, block))
            VD_TRY(compile_node(b, vd_node_of(network, inner), mark, error));
    }
    for (size_t i = 0; holders->count && i < network->budgets.count; i++)
        if (!network->budgets.items[i]->home) VD_TRY(compile_node(b, network->budgets.items[i], mark, error));
    return VDES_OK;
}

vdes_status vd_compile_changed(vdes_concept *network, vd_monitor *monitor, vdes_error *error) {
    vdes_error cause;
    builder b = {.compiler = {network, .error = &cause}, .network = network};
    vd_node_list holders = {0};
    spread_restructuring(network, &holders);
    vdes_status status = compile_all(&b, &holders, monitor, error);
    vd_array_free(network->context, &holders);
    vd_array_free(network->context, &b.terms);
    vd_array_free(network->context, &b.compiler.terms);
    return status;
}

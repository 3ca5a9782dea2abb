/* The first step of an update: where each changed node stands, and the unit of each attribute. */
#include <string.h>

#include "base/context.h"
#include "base/hash.h"
#include "concept/compile.h"
#include "mesh/mesh.h"
#include "record/formula.h"
#include "record/scan.h"

/* The rules of these nodes, and of all in them, rest on which attributes and members there are. */
static void restructure(vdes_concept *network, vd_element *holder) {
    if (holder) vd_concept_push(network, &network->restructured, holder);
    network->summary_changed |= network->shapes.count > 0;
}

static void untie(vdes_concept *network, vd_element *node, int kind) {
    vd_tie *tie = &node->holder.ties[kind];
    if (!tie->to) return;
    restructure(network, tie->to);
    *(tie->previous ? &tie->previous->holder.ties[kind].next : &tie->to->holder.ties[kind].first) = tie->next;
    if (tie->next) tie->next->holder.ties[kind].previous = tie->previous;
    *tie = (vd_tie){.first = tie->first};
}

static int height_of(const vd_element *node, int kind) {
    int height = 0;
    for (const vd_element *below = node->holder.ties[kind].first; below; below = below->holder.ties[kind].next) {
        int its = height_of(below, kind);
        if (its > height) height = its;
    }
    return height + 1;
}

/* Whether `node` is `from`, or lies above it by any path of wholes and earlier stages. */
static bool leads_to(vdes_concept *network, vd_element *from, const vd_element *node) {
    if (!node->holder.ties[VD_TIE_WHOLE].first && !node->holder.ties[VD_TIE_REFINES].first) return from == node;
    uint64_t mark = ++network->clock;
    vd_node_list found = {0};
    vd_mark_holder(network, from, mark, &found);
    vd_mark_holders_above(network, mark, &found);
    vd_array_free(network->context, &found);
    return node->mark == mark;
}

static vdes_status check_tie(vdes_concept *network, const vd_element *node, int kind, vd_element *to,
                             vdes_error *error) {
    const char *key = kind == VD_TIE_WHOLE ? "of" : "refines";
    if (leads_to(network, to, node))
        return vd_fail_at_key(error, node->record, key, VDES_ERROR_MODEL, "this leads back to `%s` itself",
                              vd_record_path(node->record).text);
    if (network->out_of_memory) return vd_fail_memory(error);
    int levels = height_of(node, kind);
    for (const vd_element *above = to; above; above = above->holder.ties[kind].to) levels++;
    if (levels <= VD_DEEPEST_WHOLE) return VDES_OK;
    return vd_fail_at_key(error, node->record, key, VDES_ERROR_LIMIT, "entities stand at most %d levels deep",
                          VD_DEEPEST_WHOLE);
}

static void tie_to(vd_element *node, int kind, vd_element *to) {
    vd_tie *tie = &node->holder.ties[kind];
    tie->to = to;
    tie->next = to->holder.ties[kind].first;
    if (tie->next) tie->next->holder.ties[kind].previous = node;
    to->holder.ties[kind].first = node;
}

static vdes_status read_target(const vdes_concept *network, const vd_record *record, const char *key, vd_element **node,
                               vdes_error *error) {
    const vd_record *target = NULL;
    VD_TRY(vd_record_target(record, key, &target, error));
    if (target) *node = vd_node_of(network, target);
    return VDES_OK;
}

/* A node that cannot be tied as it asks stands by itself. */
static vdes_status tie_holder(vdes_concept *network, vd_element *node, vdes_error *error) {
    vd_element *whole = node->home;
    vd_element *earlier = NULL;
    vd_element *named = NULL;
    vdes_status status = read_target(network, node->record, "of", &whole, error);
    if (status == VDES_OK && whole) status = check_tie(network, node, VD_TIE_WHOLE, whole, error);
    tie_to(node, VD_TIE_WHOLE, whole && status == VDES_OK ? whole : &network->top);
    VD_TRY(status);
    VD_TRY(read_target(network, node->record, "refines", &earlier, error));
    if (earlier) {
        VD_TRY(check_tie(network, node, VD_TIE_REFINES, earlier, error));
        tie_to(node, VD_TIE_REFINES, earlier);
    }
    VD_TRY(read_target(network, node->record, "subject", &named, error));
    VD_TRY(read_target(network, node->record, "part", &named, error));
    return read_target(network, node->record, "stage", &named, error);
}

static void measure(vdes_concept *network, vd_element *node) {
    const vd_record *record = node->record ? vd_key_target(node->record, "part") : NULL;
    const vd_part *part = record ? network->parts.find(network->parts.user, record) : NULL;
    const vdes_mesh *mesh = part ? vd_part_mesh(part) : NULL;
    double measures[VD_MEASURE_MASS] = {NAN, NAN, NAN, NAN, NAN};
    if (mesh) {
        for (int k = 0; k < 3; k++) measures[k] = mesh->info.bounds[1][k] - mesh->info.bounds[0][k];
        if (mesh->info.closed) measures[VD_MEASURE_VOLUME] = mesh->info.volume;
        measures[VD_MEASURE_AREA] = mesh->info.area;
        if (!node->is_listed) vd_concept_push(network, &network->bound, node);
        node->is_listed = true;
    }
    bool same = true;
    for (int k = 0; k < VD_MEASURE_MASS; k++) {
        same &= measures[k] == node->holder.measures[k] || (isnan(measures[k]) && isnan(node->holder.measures[k]));
        node->holder.measures[k] = measures[k];
    }
    if (!same) restructure(network, node);
}

/* Only attributes are summed and budgeted, so this part would count as weighing nothing. */
static void warn_of_missing_mass(const vdes_concept *network, const vd_record *holder) {
    if (vd_record_has(holder, "part") && vd_record_child(holder, "attribute", "density") &&
        !vd_record_child(holder, "attribute", "mass"))
        vd_warn(network->context,
                "%s has a part and a density, but its mass counts nowhere until it has `attribute mass`",
                vd_record_path(holder).text);
}

/* The unit that the record says or implies. */
static vdes_status find_unit(vd_compiler *c, const vd_element *node, const vd_shown_unit **unit) {
    vdes_concept *network = c->network;
    const vd_record *record = node->record;
    const char *text = vd_key_text(record, "unit");
    if (*text) {
        vd_parsed_unit parsed = vd_unit_parse(vd_span_of(text), network->length_unit);
        if (parsed.text.size != strlen(text))
            return vd_fail_at_key(c->error, record, "unit", VDES_ERROR_NOT_FOUND,
                                  "this is no unit such as `g`, `mAh`, `g/cm^3`, `%%` or `1`");
        *unit = vd_concept_unit(network, parsed);
        return VDES_OK;
    }
    const char *key = vd_record_value(record, "value") ? "value" : "estimate";
    const vd_quantity *quantity = vd_quantity_find(vd_record_name(record));
    vd_parsed_unit usual = vd_unit_parse(vd_span_of(quantity ? quantity->unit : ""), network->length_unit);
    vd_value found = vd_shadow_of(usual.dimension);
    const vdes_operator *by = vd_concept_operator(network, vd_key_text(record, "by"));
    if (vd_record_value(record, key)) {
        VD_TRY(vd_compile_number(c, vd_record_value(record, key), &found));
        /* A plain number is a size in the model's unit, and for a mass or cost an error that rules.c reports. */
        if (vd_dimension_is_none(found.dimension)) found.dimension = usual.dimension;
    } else if (by && by->kind < VDES_OPERATOR_SHAPE) {
        vd_ports outputs;
        VD_TRY(vd_ports_parse(by->outputs, network->length_unit, &outputs, c->error));
        *unit = vd_concept_unit(network, outputs.items[0].unit);
        return VDES_OK;
    }
    const char *spelling = vd_record_spelling(record, key);
    bool is_usual = quantity && vd_dimension_equal(found.dimension, usual.dimension) &&
                    !vd_dimension_equal(usual.dimension, vd_dimension_of(VD_BASE_LENGTH)) &&
                    !vd_unit_written(spelling ? spelling : "", found.dimension, network->length_unit).text.size;
    *unit = is_usual ? vd_concept_unit(network, usual) : vd_concept_choose_unit(network, spelling, found.dimension);
    return VDES_OK;
}

static vdes_status declare_attribute(vd_compiler *c, vd_element *node) {
    vd_variable *variable = &node->variable;
    const vd_record *record = node->record;
    const vd_quantity *quantity = vd_quantity_find(vd_record_name(record));
    const char *total = vd_key_text(record, "total");
    variable->is_summed = *total ? strcmp(total, "sum") == 0 : quantity && quantity->is_summed;
    variable->is_positive = quantity || variable->is_summed;
    variable->is_blank =
        !vd_record_value(record, "value") && !vd_record_value(record, "estimate") && !vd_record_value(record, "by");
    c->terms.count = 0;
    VD_TRY(find_unit(c, node, &variable->unit));
    return variable->unit ? VDES_OK : vd_fail_memory(c->error);
}

static void note_signature(vdes_concept *network, vd_element *node) {
    vd_variable *variable = &node->variable;
    uint64_t signature = 0;
    if (node->record && variable->unit) {
        signature = vd_span_hash(vd_span_of(vd_record_name(node->record)));
        signature = vd_hash_combine(signature, (uintptr_t)variable->unit);
        signature = vd_hash_combine(signature, 2U * variable->is_summed + variable->is_blank);
    }
    if (signature != variable->signature) restructure(network, node->home);
    variable->signature = signature;
}

/* Stacks the attributes in a formula that are still to be declared. */
static void stack_inputs(vdes_concept *network, const vd_value *value, uint64_t pending, vd_node_list *stack) {
    if (!value) return;
    vd_element *input = value->type == VD_VALUE_REFERENCE ? vd_node_of(network, vd_value_target(value)) : NULL;
    if (input && input->mark == pending) vd_concept_push(network, stack, input);
    for (uint32_t i = 0; value->type == VD_VALUE_TUPLE && i < value->count; i++)
        stack_inputs(network, &value->items[i], pending, stack);
}

/* Each after those that its unit follows from, on a stack of its own, as a chain of formulas may be long. */
static vdes_status declare_attributes(vd_compiler *c, vd_node_list *stack, uint64_t pending, vdes_error *error) {
    vdes_concept *network = c->network;
    uint64_t waiting = ++network->clock;
    uint64_t done = ++network->clock;
    while (stack->count && !network->out_of_memory) {
        vd_element *node = stack->items[stack->count - 1];
        if (node->mark == pending && !vd_record_has(node->record, "unit")) {
            node->mark = waiting;
            const vd_value *stated = vd_record_value(node->record, "value");
            stack_inputs(network, stated ? stated : vd_record_value(node->record, "estimate"), pending, stack);
            continue;
        }
        stack->count--;
        if (node->mark == done) continue;
        node->mark = done;
        VD_TRY(vd_node_blame(network, node, declare_attribute(c, node), c->error, error));
        node->fault_is_declared = node->fault != NULL;
        note_signature(network, node);
    }
    return VDES_OK;
}

static vdes_status check_subject(const vd_record *subject, vdes_error *error) {
    const vd_record *composite = NULL;
    VD_TRY(vd_record_target(subject, "of", &composite, error));
    for (int level = 0; composite; level++, composite = vd_key_target(composite, "of"))
        if (composite == subject || level == VD_DEEPEST_WHOLE)
            return vd_fail_at_key(error, subject, "of", VDES_ERROR_MODEL,
                                  "these subjects form a cycle, or stand more than %d levels deep", VD_DEEPEST_WHOLE);
    return VDES_OK;
}

static bool is_edited(const vd_element *node) {
    return node->own_stamp != (node->record ? vd_record_own_stamp(node->record) : 0) || !node->own_stamp;
}

/* Takes a node out of all that it will be put into again. */
static void detach(vdes_concept *network, vd_element *node) {
    vd_element *home = node->record ? vd_node_of(network, vd_record_parent(node->record)) : NULL;
    bool holds = vd_role_holds(node->role);
    if (node->role == VD_ROLE_ATTRIBUTE) {
        if (home != node->home) restructure(network, node->home);
        if (home != node->home) restructure(network, home);
        node->variable.unit = NULL;
    } else if (holds && is_edited(node)) {
        untie(network, node, VD_TIE_WHOLE);
        untie(network, node, VD_TIE_REFINES);
        restructure(network, node);
    }
    if (!holds || is_edited(node)) vd_node_forgive(network, node);
    node->home = home;
}

static vdes_status attach(vdes_concept *network, vd_element *node, vdes_error *cause) {
    if (vd_role_holds(node->role)) measure(network, node);
    if (node->role == VD_ROLE_ATTRIBUTE && !node->record) note_signature(network, node);
    if (!node->record) return VDES_OK;
    if (vd_role_holds(node->role)) warn_of_missing_mass(network, node->record);
    if (node->role == VD_ROLE_SUBJECT) return check_subject(node->record, cause);
    bool is_shape = node->role == VD_ROLE_PRESENTATION && vd_presentation_kind(node->record) == VDES_OPERATOR_SHAPE;
    if (!node->is_listed && (is_shape || node->role == VD_ROLE_BUDGET)) {
        vd_node_list *list = is_shape ? &network->shapes : &network->budgets;
        vd_concept_push(network, list, node);
        node->is_listed = true;
    }
    if (!vd_role_holds(node->role) || !is_edited(node)) return VDES_OK;
    const vd_element *stage = vd_node_of(network, vd_key_target(node->record, "stage"));
    node->holder.stage = stage ? stage : network->first_stage;
    return tie_holder(network, node, cause);
}

vdes_status vd_declare_changed(vdes_concept *network, vdes_error *error) {
    vdes_error cause;
    vd_node_list *changed = &network->changed;
    for (size_t i = 0; i < changed->count; i++) detach(network, changed->items[i]);
    for (size_t i = 0; i < changed->count; i++) {
        vd_element *node = changed->items[i];
        VD_TRY(vd_node_blame(network, node, attach(network, node, &cause), &cause, error));
        node->fault_is_declared = node->fault != NULL;
        network->summary_changed |= node->role == VD_ROLE_PRESENTATION;
        node->own_stamp = node->record ? vd_record_own_stamp(node->record) : 0;
    }
    uint64_t pending = ++network->clock;
    vd_node_list stack = {0};
    for (size_t i = changed->count; i--;) {
        vd_element *node = changed->items[i];
        if (node->role != VD_ROLE_ATTRIBUTE || !node->record) continue;
        node->mark = pending;
        vd_concept_push(network, &stack, node);
    }
    vd_compiler compiler = {network, .error = &cause};
    vdes_status status = declare_attributes(&compiler, &stack, pending, error);
    vd_array_free(network->context, &stack);
    vd_array_free(network->context, &compiler.terms);
    return status == VDES_OK && network->out_of_memory ? vd_fail_memory(error) : status;
}

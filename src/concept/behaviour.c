/* Compiling a model's behaviour records, and the formulas that they affect, into a simulation. */
#include <string.h>

#include "base/context.h"
#include "concept/compile.h"
#include "concept/simulation.h"
#include "record/model.h"

enum {
    MOST_TRACED_LEAVES = 64 /* Besides those that sensors read. */
};

typedef VD_ARRAY(uint32_t) index_list;

typedef struct builder {
    vdes_simulation *simulation;
    vd_compiler compiler;
    const vd_assembly *assembly;
    vd_map indices; /* By id: the signal of an attribute, event or behaviour; the index of a state or transition. */
    vd_map leaf_signals; /* By the leaf's index: that of its `x`. */
    vd_map sensor_terms; /* By the index of a term: the signal that it reads. */
    vdes_error *error;
} builder;

#define PUSH(b, list, ...)                                                                                             \
    (vd_array_push((b)->simulation->context, list, __VA_ARGS__) ? VDES_OK : vd_fail_memory((b)->error))

static const char *keep(builder *b, const char *text) {
    return vd_arena_text(&b->simulation->memory, text, strlen(text));
}

static uint32_t index_of(const builder *b, const vd_record *record) {
    return record ? vd_map_get(&b->indices, vd_record_id(record)) : VDES_NO_INDEX;
}

static vdes_status name_index(builder *b, const vd_record *record, size_t index) {
    return vd_map_put(b->simulation->context, &b->indices, vd_record_id(record), (uint32_t)index)
               ? VDES_OK
               : vd_fail_memory(b->error);
}

static vdes_status add_signal(builder *b, int32_t kind, uint64_t record, const char *name, const char *unit,
                              double unit_size) {
    vd_sim_signal signal = {.info = {.kind = kind, .record = record, .name = keep(b, name), .unit = keep(b, unit)},
                            .unit_size = unit_size,
                            .equations = VDES_NO_INDEX};
    if (!signal.info.name || !signal.info.unit) return vd_fail_memory(b->error);
    return PUSH(b, &b->simulation->signals, signal);
}

static vdes_status add_record_signal(builder *b, int32_t kind, const vd_record *record, const vd_shown_unit *unit) {
    VD_TRY(name_index(b, record, b->simulation->signals.count));
    return add_signal(b, kind, vd_record_id(record), vd_record_path(record).text, unit ? unit->name : "",
                      unit ? unit->size : 1);
}

static vdes_status need_attribute(builder *b, const vd_element *node, uint32_t *index) {
    if (index_of(b, node->record) == VDES_NO_INDEX)
        VD_TRY(add_record_signal(b, VDES_SIGNAL_ATTRIBUTE, node->record, node->variable.unit));
    *index = index_of(b, node->record);
    return VDES_OK;
}

static vdes_status need_motion(builder *b, uint32_t leaf, uint32_t *first) {
    static const char *const names[] = {"x", "y", "z", "turn"};
    vdes_simulation *simulation = b->simulation;
    *first = vd_map_get(&b->leaf_signals, leaf);
    if (*first != VDES_NO_INDEX) return VDES_OK;
    *first = (uint32_t)simulation->signals.count;
    if (!vd_map_put(simulation->context, &b->leaf_signals, leaf, *first)) return vd_fail_memory(b->error);
    const vd_leaf *part = &b->assembly->leaves.items[leaf];
    for (size_t k = 0; k < VD_COUNT(names); k++) {
        vd_text name = {.context = simulation->context};
        vd_text_format(&name, "%s.%s", part->name, names[k]);
        const char *unit = k < 3 ? vdes_unit_name(b->compiler.network->length_unit) : "deg";
        vdes_status status = name.failed ? vd_fail_memory(b->error)
                                         : add_signal(b, VDES_SIGNAL_MOTION, part->instance, name.data, unit, 1);
        vd_text_free(&name);
        VD_TRY(status);
        simulation->signals.items[*first + k].leaf = leaf;
        simulation->signals.items[*first + k].start_turn = part->pose.rotation;
    }
    return VDES_OK;
}

static vdes_status add_behaviour(builder *b, const vd_record *record) {
    uint32_t count = 0;
    for (const vd_record *inner = vd_record_first(record); inner; inner = vd_record_next(inner))
        count += vd_role_of(inner) == VD_ROLE_STATE;
    const char **names = VD_ARENA_NEW(&b->simulation->memory, const char *, count + 1);
    if (!names) return vd_fail_memory(b->error);
    VD_TRY(add_record_signal(b, VDES_SIGNAL_STATE, record, NULL));
    vdes_signal *info = &b->simulation->signals.items[b->simulation->signals.count - 1].info;
    info->states = names;
    for (const vd_record *inner = vd_record_first(record); inner; inner = vd_record_next(inner)) {
        if (vd_role_of(inner) != VD_ROLE_STATE) continue;
        VD_TRY(name_index(b, inner, info->state_count));
        names[info->state_count] = keep(b, vd_record_name(inner));
        if (!names[info->state_count++]) return vd_fail_memory(b->error);
    }
    return VDES_OK;
}

static vdes_status read_time(builder *b, const vd_value *value, double least, double *seconds) {
    bool is_time = value->type == VD_VALUE_NUMBER &&
                   (vd_dimension_equal(value->dimension, vd_dimension_of(VD_BASE_TIME)) || value->number == 0);
    *seconds = value->number;
    if (is_time && value->number >= least) return VDES_OK;
    return vd_fail_at_value(b->error, value, VDES_ERROR_MODEL, "expected a time %s, such as `5 s`",
                            least > 0 ? "of a nanosecond or more" : "that is not negative");
}

static vdes_status add_event(builder *b, const vd_record *record) {
    vd_sim_alarm alarm = {.event = (uint32_t)b->simulation->signals.count};
    VD_TRY(add_record_signal(b, VDES_SIGNAL_EVENT, record, NULL));
    const vd_value *at = vd_record_value(record, "at");
    const vd_value *every = vd_record_value(record, "every");
    if (every) VD_TRY(read_time(b, every, 1e-9, &alarm.every));
    alarm.at = alarm.every;
    if (every && !at) return PUSH(b, &b->simulation->alarms, alarm);
    for (uint32_t i = 0; i < vd_value_count(at); i++) {
        VD_TRY(read_time(b, vd_value_item(at, i), 0, &alarm.at));
        VD_TRY(PUSH(b, &b->simulation->alarms, alarm));
    }
    return VDES_OK;
}

static vd_program program_since(const builder *b, size_t first) {
    return (vd_program){(uint32_t)first, (uint32_t)(b->compiler.terms.count - first)};
}

static vdes_status compile_key(builder *b, const vd_record *record, const char *key, vd_dimension dimension,
                               vd_program *program) {
    size_t first = b->compiler.terms.count;
    if (vd_record_has(record, key)) VD_TRY(vd_compile_quantity(&b->compiler, vd_record_value(record, key), dimension));
    *program = program_since(b, first);
    return VDES_OK;
}

/* Reads a key that names a record of this role. `*index` stays where the key is absent. */
static vdes_status read_named(builder *b, const vd_record *record, const char *key, vd_concept_role role,
                              uint32_t *index) {
    const vd_record *target = NULL;
    VD_TRY(vd_record_target(record, key, &target, b->error));
    if (!target) return VDES_OK;
    const char *wanted = role == VD_ROLE_STATE ? "a state" : role == VD_ROLE_EVENT ? "an event" : "a sound attribute";
    const vd_element *node = vd_node_of(b->compiler.network, target);
    if (vd_role_of(target) != role || (role == VD_ROLE_ATTRIBUTE && !(node && node->variable.unit)))
        return vd_fail_at_key(b->error, record, key, VDES_ERROR_MODEL, "expected %s", wanted);
    if (role == VD_ROLE_ATTRIBUTE) return need_attribute(b, node, index);
    *index = index_of(b, target);
    return VDES_OK;
}

static vdes_status add_transition(builder *b, const vd_record *record) {
    vd_sim_transition made = {keep(b, vd_record_path(record).text),
                              index_of(b, vd_record_parent(record)),
                              VDES_NO_INDEX,
                              VDES_NO_INDEX,
                              VDES_NO_INDEX,
                              VDES_NO_INDEX,
                              {0},
                              {0}};
    if (!made.name) return vd_fail_memory(b->error);
    VD_TRY(read_named(b, record, "from", VD_ROLE_STATE, &made.from));
    VD_TRY(read_named(b, record, "to", VD_ROLE_STATE, &made.to));
    VD_TRY(read_named(b, record, "on", VD_ROLE_EVENT, &made.on));
    VD_TRY(read_named(b, record, "emit", VD_ROLE_EVENT, &made.emit));
    VD_TRY(compile_key(b, record, "after", vd_dimension_of(VD_BASE_TIME), &made.after));
    if (vd_record_has(record, "when")) {
        size_t first = b->compiler.terms.count;
        vd_term all = {.kind = VD_TERM_ALL};
        VD_TRY(vd_compile_comparisons(&b->compiler, vd_record_value(record, "when"), &all.operand_count));
        VD_TRY(vd_emit(&b->compiler, all));
        made.when = program_since(b, first);
    }
    VD_TRY(name_index(b, record, b->simulation->transitions.count));
    return PUSH(b, &b->simulation->transitions, made);
}

static vdes_status start_equation(builder *b, const vd_record *record, vd_sim_equation *made, vd_dimension *dimension) {
    const vd_record *parent = vd_record_parent(record);
    bool in_state = vd_role_of(parent) == VD_ROLE_STATE;
    *made =
        (vd_sim_equation){.machine = in_state ? index_of(b, vd_record_parent(parent)) : VDES_NO_INDEX,
                          .state = in_state ? index_of(b, parent) : VDES_NO_INDEX,
                          .transition = vd_role_of(parent) == VD_ROLE_TRANSITION ? index_of(b, parent) : VDES_NO_INDEX,
                          .is_rate = vd_record_has(record, "rate")};
    VD_TRY(read_named(b, record, "of", VD_ROLE_ATTRIBUTE, &made->target));
    b->simulation->signals.items[made->target].is_set = true;
    *dimension = vd_node_of(b->compiler.network, vd_key_target(record, "of"))->variable.unit->dimension;
    return VDES_OK;
}

static vdes_status add_equation(builder *b, const vd_record *record) {
    vd_sim_equation made;
    vd_dimension dimension;
    VD_TRY(start_equation(b, record, &made, &dimension));
    if (made.is_rate == vd_record_has(record, "value") || (made.is_rate && made.transition != VDES_NO_INDEX))
        return vd_fail_at_key(b->error, record, NULL, VDES_ERROR_MODEL,
                              "it needs either `value=` or, outside a transition, `rate=`");
    dimension.powers[VD_BASE_TIME] = (int8_t)(dimension.powers[VD_BASE_TIME] - made.is_rate);
    VD_TRY(compile_key(b, record, made.is_rate ? "rate" : "value", dimension, &made.program));
    return PUSH(b, &b->simulation->equations, made);
}

static vdes_status add_sensor(builder *b, const vd_record *record) {
    vd_sim_equation made;
    vd_dimension dimension;
    const vd_record *instance = NULL;
    VD_TRY(start_equation(b, record, &made, &dimension));
    VD_TRY(vd_record_target(record, "on", &instance, b->error));
    const char *reads = vd_key_text(record, "reads");
    uint32_t column = *reads >= 'x' ? (uint32_t)(*reads - 'x') : 3;
    if (!vd_dimension_equal(dimension, vd_dimension_of(column < 3 ? VD_BASE_LENGTH : VD_BASE_ANGLE)))
        return vd_fail_at_key(b->error, record, "of", VDES_ERROR_MODEL, "expected %s",
                              column < 3 ? "a length" : "an angle");
    uint32_t leaf = 0;
    while (leaf < b->assembly->leaves.count && b->assembly->leaves.items[leaf].instance != vd_record_id(instance))
        leaf++;
    if (leaf == b->assembly->leaves.count)
        return vd_fail_at_key(b->error, record, "on", VDES_ERROR_MODEL, "expected an instance of a part");
    uint32_t first;
    VD_TRY(need_motion(b, leaf, &first));
    made.program = (vd_program){(uint32_t)b->compiler.terms.count, 1};
    if (!vd_map_put(b->simulation->context, &b->sensor_terms, made.program.first, first + column))
        return vd_fail_memory(b->error);
    VD_TRY(vd_emit(&b->compiler, (vd_term){.kind = VD_TERM_VARIABLE}));
    return PUSH(b, &b->simulation->equations, made);
}

static vdes_status add_drives(builder *b, const vd_record *record) {
    static const char *const keys[] = {"angle", "offset", "value"};
    const vd_record *target = NULL;
    VD_TRY(vd_record_target(record, "of", &target, b->error));
    size_t before = b->simulation->drives.count;
    for (size_t k = 0; k < VD_COUNT(keys); k++) {
        if (!vd_record_has(record, keys[k])) continue;
        if (vd_record_is(target, "parameter") != (k == 2) || vd_record_is(target, "assembly"))
            return vd_fail_at_key(b->error, record, keys[k], VDES_ERROR_MODEL,
                                  "a mate takes `angle=` or `offset=`, and a parameter `value=`");
        vd_drive made = {vd_record_id(target), keys[k], vd_dimension_of(k ? VD_BASE_LENGTH : VD_BASE_ANGLE), {0}, NAN};
        vd_value found = vd_shadow_of(made.dimension);
        size_t first = b->compiler.terms.count;
        const vd_value *value = vd_record_value(record, keys[k]);
        VD_TRY(k == 2 ? vd_compile_number(&b->compiler, value, &found)
                      : vd_compile_quantity(&b->compiler, value, made.dimension));
        made.dimension = found.dimension;
        made.program = program_since(b, first);
        VD_TRY(PUSH(b, &b->simulation->drives, made));
    }
    if (b->simulation->drives.count > before) return VDES_OK;
    return vd_fail_at_key(b->error, record, NULL, VDES_ERROR_MODEL, "it needs `angle=`, `offset=` or `value=`");
}

/* Behaviours and events come first, as the others name them. */
static vdes_status add_record(builder *b, const vd_record *record, int pass) {
    vd_concept_role role = vd_role_of(record);
    if (role < VD_ROLE_EVENT) return VDES_OK;
    if (pass == 0) {
        VD_TRY(vd_record_check(record, b->error));
        return role == VD_ROLE_BEHAVIOUR ? add_behaviour(b, record) : VDES_OK;
    }
    if (pass == 1) return role == VD_ROLE_EVENT ? add_event(b, record) : VDES_OK;
    switch (role) {
    case VD_ROLE_TRANSITION: return add_transition(b, record);
    case VD_ROLE_EQUATION: return add_equation(b, record);
    case VD_ROLE_SENSOR: return add_sensor(b, record);
    case VD_ROLE_DRIVE: return add_drives(b, record);
    default: return VDES_OK;
    }
}

static const vd_element *node_of(const builder *b, size_t signal) {
    const vdes_concept *network = b->compiler.network;
    const vdes_signal *info = &b->simulation->signals.items[signal].info;
    return info->kind == VDES_SIGNAL_ATTRIBUTE ? vd_node_of(network, vd_model_record(network->model, info->record))
                                               : NULL;
}

/* Copies the formulas that follow from what equations set, such as the total power. */
static vdes_status add_formulas(builder *b) {
    vdes_simulation *simulation = b->simulation;
    for (size_t i = 0; i < simulation->signals.count; i++) {
        const vd_element *node = node_of(b, i);
        for (const vd_term *use = node ? node->variable.uses : NULL; use; use = use->use.next) {
            const vd_rule *rule = use->use.rule;
            if (!rule->target || rule->target->variable.source != rule || use == rule->terms) continue;
            uint32_t index;
            VD_TRY(need_attribute(b, rule->target, &index));
            if (simulation->signals.items[index].is_set || simulation->signals.items[index].formula.count) continue;
            size_t first = b->compiler.terms.count;
            for (uint32_t k = 1; k < rule->count - 1; k++) VD_TRY(PUSH(b, &b->compiler.terms, rule->terms[k]));
            simulation->signals.items[index].formula = program_since(b, first);
        }
    }
    return VDES_OK;
}

static vdes_status add_inputs(builder *b) {
    uint32_t index;
    for (size_t i = 0; i < b->compiler.terms.count; i++) {
        const vd_term *term = &b->compiler.terms.items[i];
        if (term->kind == VD_TERM_VARIABLE && term->use.node) VD_TRY(need_attribute(b, term->use.node, &index));
    }
    for (uint32_t leaf = 0; b->simulation->drives.count && leaf < b->assembly->leaves.count; leaf++)
        if (!b->assembly->leaves.items[leaf].fixed && b->leaf_signals.count < MOST_TRACED_LEAVES)
            VD_TRY(need_motion(b, leaf, &index));
    return VDES_OK;
}

/* Points the terms at the simulation's own values, and takes each range at its middle. */
static vdes_status bind_values(builder *b) {
    vdes_simulation *simulation = b->simulation;
    size_t count = simulation->signals.count;
    simulation->values = VD_ARENA_NEW(&simulation->memory, vd_sim_value, count + 1);
    simulation->work = VD_ARENA_NEW(&simulation->memory, double, 3 * count + 1);
    simulation->spent = VD_ARENA_NEW(&simulation->memory, bool, simulation->transitions.count + 1);
    simulation->cells = VD_ARENA_NEW(&simulation->memory, vd_term_cell, b->compiler.terms.count + 1);
    if (!simulation->values || !simulation->work || !simulation->spent || !simulation->cells)
        return vd_fail_memory(b->error);
    for (size_t i = 0; i < count; i++) {
        const vd_element *node = node_of(b, i);
        const vd_sim_signal *signal = &simulation->signals.items[i];
        simulation->values[i] = (vd_sim_value){.least = HUGE_VAL, .most = -HUGE_VAL};
        if (signal->info.kind == VDES_SIGNAL_EVENT) simulation->values[i].since = -1;
        if (!node) continue;
        vdes_range range = node->variable.layers[VD_BY_SOURCES];
        simulation->values[i].now = vd_range_point(vd_range_middle(range));
        if (!vd_range_is_bounded(range) && !signal->is_set && !signal->formula.count)
            vd_warn(simulation->context, "`%s` is still unknown, and counts as its one known end or as zero",
                    signal->info.name);
    }
    for (size_t i = 0; i < b->compiler.terms.count; i++) {
        vd_term *term = &b->compiler.terms.items[i];
        if (term->kind == VD_TERM_CONSTANT && vd_range_is_bounded(term->constant))
            term->constant = vd_range_point(vd_range_middle(term->constant));
        if (term->kind != VD_TERM_VARIABLE) continue;
        uint32_t signal = term->use.node ? index_of(b, term->use.node->record) : vd_map_get(&b->sensor_terms, i);
        term->use.layers = signal == VDES_NO_INDEX ? &simulation->time : &simulation->values[signal].now;
        term->use.node = NULL;
    }
    return VDES_OK;
}

/* An equation of a state overrides one that always holds, and a later one an earlier. */
static void chain_equations(vdes_simulation *simulation) {
    for (int in_state = 0; in_state < 2; in_state++) {
        for (uint32_t i = 0; i < simulation->equations.count; i++) {
            vd_sim_equation *equation = &simulation->equations.items[i];
            if (equation->is_rate || equation->transition != VDES_NO_INDEX ||
                (equation->state != VDES_NO_INDEX) != in_state)
                continue;
            equation->previous = simulation->signals.items[equation->target].equations;
            simulation->signals.items[equation->target].equations = i;
        }
    }
}

enum {
    UNSEEN,
    OPEN,
    ORDERED
};

static vdes_status stack_inputs(builder *b, vd_program program, const uint8_t *marks, index_list *stack) {
    const vdes_simulation *simulation = b->simulation;
    for (uint32_t i = program.first; i < program.first + program.count; i++) {
        const vd_term *term = &b->compiler.terms.items[i];
        if (term->kind != VD_TERM_VARIABLE || term->use.layers == &simulation->time) continue;
        uint32_t input = (uint32_t)((const vd_sim_value *)term->use.layers - simulation->values);
        if (marks[input] == OPEN)
            return vd_fail(b->error, VDES_ERROR_MODEL,
                           "`%s` follows from itself at one instant; give one equation of that loop a `rate=`",
                           simulation->signals.items[input].info.name);
        if (marks[input] == UNSEEN) VD_TRY(PUSH(b, stack, input));
    }
    return VDES_OK;
}

static vdes_status order_from(builder *b, uint8_t *marks, index_list *stack) {
    vdes_simulation *simulation = b->simulation;
    while (stack->count) {
        uint32_t index = stack->items[stack->count - 1];
        const vd_sim_signal *signal = &simulation->signals.items[index];
        if (marks[index] == UNSEEN) {
            marks[index] = OPEN;
            VD_TRY(stack_inputs(b, signal->formula, marks, stack));
            for (uint32_t k = signal->equations; k != VDES_NO_INDEX; k = simulation->equations.items[k].previous)
                VD_TRY(stack_inputs(b, simulation->equations.items[k].program, marks, stack));
            continue;
        }
        stack->count--;
        if (marks[index] == OPEN && (signal->formula.count || signal->equations != VDES_NO_INDEX))
            VD_TRY(PUSH(b, &simulation->order, index));
        marks[index] = ORDERED;
    }
    return VDES_OK;
}

static vdes_status find_order(builder *b) {
    vdes_simulation *simulation = b->simulation;
    uint8_t *marks = VD_ARENA_NEW(&simulation->memory, uint8_t, simulation->signals.count + 1);
    index_list stack = {0};
    vdes_status status = marks ? VDES_OK : vd_fail_memory(b->error);
    for (uint32_t i = (uint32_t)simulation->signals.count; status == VDES_OK && i--;) status = PUSH(b, &stack, i);
    if (status == VDES_OK) status = order_from(b, marks, &stack);
    vd_array_free(simulation->context, &stack);
    return status;
}

static vdes_status build(builder *b) {
    const vd_record *top = vd_model_top(b->compiler.network->model);
    for (int pass = 0; pass < 3; pass++)
        for (const vd_record *record = top; record; record = vd_record_following(record))
            VD_TRY(add_record(b, record, pass));
    VD_TRY(add_formulas(b));
    VD_TRY(add_inputs(b));
    VD_TRY(bind_values(b));
    chain_equations(b->simulation);
    return find_order(b);
}

vdes_status vd_simulation_create(vdes_concept *network, const vd_assembly *assembly, vd_mechanism mechanism,
                                 double step, vdes_simulation **simulation, vdes_error *error) {
    vdes_context *context = network->context;
    vdes_simulation *made = VD_NEW(context, vdes_simulation, 1);
    if (!made) return vd_fail_memory(error);
    *made = (vdes_simulation){context, mechanism, step, {.context = context}, .leaf_count = assembly->leaves.count};
    builder b = {.simulation = made, .compiler = {network, .error = error}, .assembly = assembly, .error = error};
    vdes_status status = build(&b);
    made->terms = b.compiler.terms;
    vd_map_free(context, &b.indices);
    vd_map_free(context, &b.leaf_signals);
    vd_map_free(context, &b.sensor_terms);
    if (status == VDES_OK) vd_simulation_read_poses(made, assembly);
    if (status == VDES_OK) status = vd_simulation_start(made, error);
    if (status == VDES_OK)
        *simulation = made;
    else
        vdes_simulation_destroy(made);
    return status;
}

void vdes_simulation_destroy(vdes_simulation *simulation) {
    if (!simulation) return;
    vdes_context *context = simulation->context;
    vd_arena_free(&simulation->memory);
    vd_array_free(context, &simulation->terms);
    vd_array_free(context, &simulation->signals);
    vd_array_free(context, &simulation->order);
    vd_array_free(context, &simulation->equations);
    vd_array_free(context, &simulation->transitions);
    vd_array_free(context, &simulation->alarms);
    vd_array_free(context, &simulation->drives);
    vd_array_free(context, &simulation->trace);
    vd_free(context, simulation);
}

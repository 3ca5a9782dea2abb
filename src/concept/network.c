/* Making a concept, its nodes, units and operators, and the steps of an update. */
#include "concept/network.h"

#include <string.h>

#include "base/sort.h"
#include "record/model.h"
#include "record/scan.h"

vdes_status vd_concept_create(vdes_context *context, const vd_model *model, vd_part_lookup parts,
                              vdes_concept **network, vdes_error *error) {
    *network = VD_NEW(context, vdes_concept, 1);
    if (!*network) return vd_fail_memory(error);
    **network = (vdes_concept){.context = context,
                               .model = model,
                               .parts = parts,
                               .operator_memory.context = context,
                               .memory.context = context,
                               .length_unit = vd_model_unit(model)};
    return VDES_OK;
}

static void free_work(vdes_concept *network) {
    vd_node_list *lists[] = {&network->changed,  &network->restructured, &network->unsettled,
                             &network->loosened, &network->revised,      &network->restyled};
    for (size_t i = 0; i < VD_COUNT(lists); i++) vd_array_free(network->context, lists[i]);
}

static void clear(vdes_concept *network) {
    vdes_context *context = network->context;
    for (size_t i = 0; i < network->nodes.count; i++) {
        vd_element *node = network->nodes.items[i];
        for (int place = 0; place < VD_RULE_PLACES; place++) vd_free(context, node->rules[place]);
        vd_free(context, node->fault);
        vd_free(context, node->conflict);
        if (node->role != VD_ROLE_PRESENTATION || !node->made) continue;
        vdes_mesh_release(node->made->call.mesh);
        vd_free(context, node->made);
    }
    vd_node_list *lists[] = {&network->nodes, &network->budgets, &network->shapes,
                             &network->bound, &network->faults,  &network->conflicts};
    for (size_t i = 0; i < VD_COUNT(lists); i++) vd_array_free(context, lists[i]);
    free_work(network);
    vd_array_free(context, &network->units);
    vd_array_free(context, &network->cells);
    vd_map_free(context, &network->node_indices);
    vd_map_free(context, &network->unit_indices);
    vd_arena_free(&network->memory);
    network->memory = (vd_arena){.context = context};
    network->top = (vd_element){0};
    network->first_stage = NULL;
}

void vd_concept_destroy(vdes_concept *network) {
    if (!network) return;
    clear(network);
    vd_array_free(network->context, &network->operators);
    vd_arena_free(&network->operator_memory);
    vd_free(network->context, network);
}

static vd_element *find_node(const vdes_concept *network, uint64_t id) {
    uint32_t index = vd_map_get(&network->node_indices, id);
    return index == VDES_NO_INDEX ? NULL : network->nodes.items[index];
}

vd_element *vd_node_of(const vdes_concept *network, const vd_record *record) {
    vd_element *node = record ? find_node(network, vd_record_id(record)) : NULL;
    return node && node->record ? node : NULL;
}

vd_element *vd_attribute_in(const vdes_concept *network, const vd_element *holder, const char *name) {
    vd_element *node = holder->record ? vd_node_of(network, vd_record_child(holder->record, "attribute", name)) : NULL;
    return node && node->variable.unit ? node : NULL;
}

void vd_mark_holder(vdes_concept *network, vd_element *holder, uint64_t mark, vd_node_list *marked) {
    if (!holder || holder->mark == mark) return;
    holder->mark = mark;
    vd_concept_push(network, marked, holder);
}

void vd_mark_holders_above(vdes_concept *network, uint64_t mark, vd_node_list *marked) {
    for (size_t i = 0; i < marked->count; i++)
        for (int kind = VD_TIE_WHOLE; kind <= VD_TIE_REFINES; kind++)
            vd_mark_holder(network, marked->items[i]->holder.ties[kind].to, mark, marked);
}

vdes_status vd_node_blame(vdes_concept *network, vd_element *node, vdes_status status, const vdes_error *cause,
                          vdes_error *error) {
    if (status == VDES_OK || (node->fault && status != VDES_ERROR_MEMORY)) return VDES_OK;
    if (status == VDES_ERROR_MEMORY) return vd_fail_memory(error);
    node->fault = vd_duplicate(network->context, cause, 1, sizeof *cause);
    network->summary_changed = true;
    return node->fault && vd_array_push(network->context, &network->faults, node) ? VDES_OK : vd_fail_memory(error);
}

void vd_node_forgive(vdes_concept *network, vd_element *node) {
    network->summary_changed |= node->fault != NULL;
    vd_free(network->context, node->fault);
    node->fault = NULL;
    node->fault_is_declared = false;
}

const vd_shown_unit *vd_concept_unit(vdes_concept *network, vd_parsed_unit unit) {
    uint32_t index = vd_name_map_get(&network->unit_indices, unit.text.data, unit.text.size);
    if (index != VDES_NO_INDEX) return network->units.items[index];
    vd_shown_unit *made = VD_ARENA_NEW(&network->memory, vd_shown_unit, 1);
    const char *name = made ? vd_arena_text(&network->memory, unit.text.data, unit.text.size) : NULL;
    if (!name || !vd_array_push(network->context, &network->units, made)) return NULL;
    *made = (vd_shown_unit){strcmp(name, "1") == 0 ? "" : name, unit.size, unit.dimension};
    return vd_name_map_put(network->context, &network->unit_indices, name, unit.text.size,
                           (uint32_t)network->units.count - 1)
               ? made
               : NULL;
}

const vd_shown_unit *vd_concept_choose_unit(vdes_concept *network, const char *expression, vd_dimension dimension) {
    vd_parsed_unit written = vd_unit_written(expression ? expression : "", dimension, network->length_unit);
    if (written.text.size || vd_dimension_is_none(dimension)) return vd_concept_unit(network, written);
    const char *customary = vd_unit_customary(dimension);
    if (customary) return vd_concept_unit(network, vd_unit_parse(vd_span_of(customary), network->length_unit));
    vd_dimension_text base = vd_dimension_units(dimension, vdes_unit_name(network->length_unit));
    return vd_concept_unit(network, (vd_parsed_unit){vd_span_of(base.text), 1, dimension});
}

static bool has_lower_id(const void *a, const void *b, void *user) {
    (void)user;
    return (*(vd_element *const *)a)->id < (*(vd_element *const *)b)->id;
}

bool vd_nodes_sort(const vdes_concept *network, vd_node_list *nodes) {
    return vd_sort(network->context, nodes->items, nodes->count, sizeof *nodes->items, has_lower_id, NULL);
}

static const char *keep_text(vdes_concept *network, const char *text) {
    return vd_arena_text(&network->operator_memory, text ? text : "", text ? strlen(text) : 0);
}

vdes_status vd_concept_add_operator(vdes_concept *network, const vdes_operator *info, vdes_error *error) {
    VD_REQUIRE(info->name, error);
    VD_REQUIRE(info->run, error);
    if (!vd_is_identifier(vd_span_of(info->name)))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "`%s` cannot name an operator: use letters, digits and `_`",
                       info->name);
    if (info->kind < VDES_OPERATOR_INTERPRET || info->kind > VDES_OPERATOR_TOUCH)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "%d is no kind of operator", info->kind);
    vd_ports ports;
    VD_TRY(vd_ports_parse(info->inputs, 1, &ports, error));
    VD_TRY(vd_ports_parse(info->outputs, 1, &ports, error));
    if (info->kind < VDES_OPERATOR_SHAPE && ports.count != 1)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "a generation operator has one output, such as `mass:g`");
    vdes_operator *kept = VD_ARENA_NEW(&network->operator_memory, vdes_operator, 1);
    if (!kept) return vd_fail_memory(error);
    *kept = *info;
    const char **texts[] = {&kept->name, &kept->summary, &kept->inputs, &kept->outputs};
    for (size_t i = 0; i < VD_COUNT(texts); i++) {
        *texts[i] = keep_text(network, *texts[i]);
        if (!*texts[i]) return vd_fail_memory(error);
    }
    if (!vd_array_push(network->context, &network->operators, kept)) return vd_fail_memory(error);
    network->must_reset = true;
    return VDES_OK;
}

void vd_concept_drop_operator(vdes_concept *network) {
    network->operators.count--;
    network->must_reset = network->is_stale = true;
}

const vdes_operator *vd_concept_operator_at(const vdes_concept *network, size_t index) {
    if (index < network->operators.count) return network->operators.items[network->operators.count - 1 - index];
    index -= network->operators.count;
    const vdes_operator *libraries[] = {vd_generation_library, vd_presentation_library};
    for (size_t i = 0; i < VD_COUNT(libraries); i++)
        for (const vdes_operator *known = libraries[i]; known->name; known++)
            if (!index--) return known;
    return NULL;
}

const vdes_operator *vd_concept_operator(const vdes_concept *network, const char *name) {
    const vdes_operator *known;
    for (size_t i = 0; (known = vd_concept_operator_at(network, i)) != NULL; i++)
        if (vd_name_equal(known->name, name)) break;
    return known;
}

/* Only a merge can put a record where its class does not belong. */
static const vd_record *placed_record(const vdes_concept *network, uint64_t id) {
    const vd_record *record = vd_model_record(network->model, id);
    vd_concept_role role = vd_role_of(record);
    if (!vd_role_has_node(role)) return NULL;
    const vd_record *parent = vd_record_parent(record);
    if (!vd_record_id(parent))
        return role == VD_ROLE_FEATURE || role == VD_ROLE_ATTRIBUTE || role == VD_ROLE_PRESENTATION ? NULL : record;
    return role > VD_ROLE_ENTITY && vd_role_holds(vd_role_of(parent)) && placed_record(network, vd_record_id(parent))
               ? record
               : NULL;
}

/* Lists the node of an id as changed, and points it at its record. */
static void enlist(vdes_concept *network, uint64_t id, uint64_t mark) {
    const vd_record *record = placed_record(network, id);
    vd_element *node = find_node(network, id);
    if (!node && record) {
        node = VD_ARENA_NEW(&network->memory, vd_element, 1);
        if (!node || !vd_array_push(network->context, &network->nodes, node) ||
            !vd_map_put(network->context, &network->node_indices, id, (uint32_t)network->nodes.count - 1)) {
            network->out_of_memory = true;
            return;
        }
        node->id = id;
        node->role = vd_role_of(record);
    }
    if (!node || node->mark == mark) return;
    bool comes_or_goes = !node->record != !record;
    node->mark = mark;
    node->record = record;
    vd_concept_push(network, &network->changed, node);
    /* A merge can leave records in a deleted entity, and only the outermost of them knows. */
    const vd_record *block = comes_or_goes ? vd_model_record(network->model, id) : NULL;
    for (const vd_record *inner = block ? vd_record_first(block) : NULL; inner; inner = vd_record_next(inner))
        enlist(network, vd_record_id(inner), mark);
    /* An id can come back with another class after a rollback. Stages are few and seldom change, and order them all. */
    network->must_reset |= record ? vd_role_of(record) != node->role : node->role == VD_ROLE_STAGE && node->own_stamp;
    network->must_reset |= node->role == VD_ROLE_STAGE && record && node->own_stamp != vd_record_own_stamp(record);
}

static void enlist_all(vdes_concept *network) {
    clear(network);
    network->length_unit = vd_model_unit(network->model);
    network->summary_changed = true;
    uint64_t mark = ++network->clock;
    uint32_t stage_count = 0;
    for (const vd_record *record = vd_model_top(network->model); record; record = vd_record_following(record)) {
        enlist(network, vd_record_id(record), mark);
        vd_element *stage = vd_role_of(record) == VD_ROLE_STAGE ? vd_node_of(network, record) : NULL;
        if (!stage) continue;
        if (!stage_count) network->first_stage = stage;
        stage->stage_index = stage_count++;
    }
}

static void enlist_changed(vdes_concept *network, const uint64_t *ids, size_t count) {
    network->out_of_memory = false;
    network->must_reset |= network->length_unit != vd_model_unit(network->model);
    uint64_t mark = ++network->clock;
    for (size_t i = 0; i < count && !network->must_reset; i++) enlist(network, ids[i], mark);
    /* Any edit may mend a fault, such as one that ends a cycle elsewhere. */
    for (size_t i = 0; i < network->faults.count && !network->must_reset; i++) {
        vd_element *node = network->faults.items[i];
        if (!node->fault) continue;
        node->own_stamp = 0;
        enlist(network, node->id, mark);
    }
    network->faults.count = 0;
    if (network->must_reset && !network->out_of_memory) enlist_all(network);
}

static vdes_status run_steps(vdes_concept *network, vd_monitor *monitor, vdes_error *error) {
    if (network->out_of_memory) return vd_fail_memory(error);
    VD_TRY(vd_declare_changed(network, error));
    VD_TRY(vd_compile_changed(network, monitor, error));
    if (!network->out_of_memory) vd_settle_sources(network);
    if (!network->out_of_memory) vd_narrow_allowed(network);
    if (network->out_of_memory) return vd_fail_memory(error);
    return vd_present_changed(network, error);
}

vdes_status vd_concept_update(vdes_concept *network, const uint64_t *ids, size_t count, const vdes_progress *progress,
                              vdes_error *error) {
    vdes_status status = VDES_OK;
    if (count || network->must_reset) {
        enlist_changed(network, ids, count);
        status = run_steps(network, &(vd_monitor){.progress = progress}, error);
        free_work(network);
    }
    network->must_reset = network->is_stale = status != VDES_OK;
    return status;
}

void vd_concept_mark_stale(vdes_concept *network) {
    network->is_stale = network->summary_changed = true;
}

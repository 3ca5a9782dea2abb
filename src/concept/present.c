/* The last step of an update: presentation features whose inputs changed, and the stand-ins that are in effect. */
#include <stdio.h>
#include <string.h>

#include "concept/network.h"

int32_t vd_presentation_kind(const vd_record *record) {
    const char *name = vd_record_class_name(record);
    if (strcmp(name, "shape") == 0) return VDES_OPERATOR_SHAPE;
    return strcmp(name, "sound") == 0 ? VDES_OPERATOR_SOUND : VDES_OPERATOR_TOUCH;
}

/* An input that its sources leave without an upper end is taken at the most that the budgets allow. */
static void read_inputs(vdes_concept *network, const vd_rule *rule, vdes_range *inputs) {
    for (int layer = VD_BY_SOURCES; layer <= VD_ALLOWED; layer++) {
        vd_terms_evaluate(rule->terms, rule->count, (vd_layer)layer, network->cells.items);
        for (uint32_t i = rule->terms[rule->count - 1].operand_count, at = rule->count - 2; i--;
             at = vd_term_before(rule->terms, at)) {
            vdes_range found = network->cells.items[at].range;
            if (layer == VD_BY_SOURCES)
                inputs[i] = found;
            else if (isinf(inputs[i].high) && isfinite(found.high))
                inputs[i] = vd_range_point(found.high);
        }
    }
}

static vdes_status present(vdes_concept *network, vd_element *node, vdes_error *error) {
    vd_made *made = node->made;
    const vd_rule *rule = node->rules[VD_RULE_STATED];
    vdes_operator_call call = vd_blank_call();
    if (rule) read_inputs(network, rule, call.inputs);
    bool is_same = rule && made->is_current;
    for (int i = 0; i < VDES_OPERATOR_PORTS; i++) is_same &= vd_range_equal(call.inputs[i], made->call.inputs[i]);
    if (is_same) return VDES_OK;
    call.unit = network->length_unit;
    call.context = network->context;
    vdes_error cause = {.message = "its operator is not available"};
    vdes_status status = rule ? made->by->run(made->by->user, &call, &cause) : VDES_ERROR_NOT_FOUND;
    network->presentations_made += rule != NULL;
    network->summary_changed = true;
    vdes_mesh_release(made->call.mesh);
    made->call = call;
    made->is_current = rule != NULL;
    made->problem[0] = '\0';
    if (status == VDES_OK) return VDES_OK;
    vdes_mesh_release(call.mesh);
    made->call.mesh = NULL;
    snprintf(made->problem, sizeof made->problem, "%.199s", cause.message);
    return status == VDES_ERROR_MEMORY ? vd_fail_memory(error) : VDES_OK;
}

/* Whatever an entity belongs to or refines is shown better by the entity than by a stand-in of its own. A feature only
 * adds to its entity. */
static void supersede_above(vdes_concept *network, const vd_element *holder, uint64_t mark, vd_node_list *marked) {
    for (; holder; holder = holder->home) {
        vd_mark_holder(network, holder->holder.ties[VD_TIE_REFINES].to, mark, marked);
        if (!holder->home) vd_mark_holder(network, holder->holder.ties[VD_TIE_WHOLE].to, mark, marked);
    }
}

static bool has_mesh(const vd_element *shape) {
    return shape->record && shape->made && shape->made->call.mesh;
}

static bool has_solid(const vd_element *holder) {
    return holder->record && !isnan(holder->holder.measures[VD_MEASURE_WIDTH]);
}

static void find_superseded(vdes_concept *network) {
    uint64_t mark = ++network->clock;
    vd_node_list marked = {0};
    for (size_t i = 0; i < network->bound.count; i++)
        if (has_solid(network->bound.items[i])) supersede_above(network, network->bound.items[i], mark, &marked);
    for (size_t i = 0; i < network->shapes.count; i++)
        if (has_mesh(network->shapes.items[i])) supersede_above(network, network->shapes.items[i]->home, mark, &marked);
    for (size_t i = 0; i < marked.count; i++) supersede_above(network, marked.items[i], mark, &marked);
    vd_array_free(network->context, &marked);
    for (size_t i = 0; i < network->shapes.count; i++) {
        vd_element *shape = network->shapes.items[i];
        shape->gave_way = shape->record && (shape->home->mark == mark || has_solid(shape->home));
    }
}

vdes_status vd_present_changed(vdes_concept *network, vdes_error *error) {
    uint64_t mark = ++network->clock;
    for (size_t i = 0; i < network->restyled.count; i++) {
        vd_element *node = network->restyled.items[i];
        if (node->presented == mark || !node->made) continue;
        node->presented = mark;
        VD_TRY(present(network, node, error));
    }
    if (network->summary_changed && network->shapes.count) find_superseded(network);
    return network->out_of_memory ? vd_fail_memory(error) : VDES_OK;
}

void vd_concept_summary_destroy(vd_concept_summary *summary) {
    if (!summary) return;
    vdes_context *context = summary->names.context;
    for (size_t i = 0; i < summary->stand_ins.count; i++) vdes_mesh_release(summary->stand_ins.items[i].mesh);
    vd_array_free(context, &summary->stand_ins);
    vd_array_free(context, &summary->failures);
    vd_arena_free(&summary->names);
    vd_free(context, summary);
}

static bool list_stand_in(vd_concept_summary *summary, const vd_element *shape) {
    vd_path_text path = vd_record_path(shape->record);
    const vd_record *instance = vd_key_target(shape->record, "on");
    vd_stand_in stand_in = {.name = vd_arena_text(&summary->names, path.text, strlen(path.text)),
                            .mesh = shape->made->call.mesh,
                            .pose = vd_pose_identity(),
                            .on = instance ? vd_record_id(instance) : 0};
    vd_placement_read(shape->record, &stand_in.pose, NULL);
    if (!stand_in.name || !vd_array_push(summary->names.context, &summary->stand_ins, stand_in)) return false;
    vdes_mesh_retain(stand_in.mesh);
    return true;
}

vdes_status vd_concept_summarise(vdes_concept *network, vd_concept_summary **summary, vdes_error *error) {
    *summary = NULL;
    if (!network->summary_changed) return VDES_OK;
    vd_concept_summary *made = VD_NEW(network->context, vd_concept_summary, 1);
    if (!made) return vd_fail_memory(error);
    made->names.context = network->context;
    bool done = vd_nodes_sort(network, &network->shapes) && vd_nodes_sort(network, &network->faults);
    for (size_t i = 0; done && i < network->shapes.count; i++)
        if (has_mesh(network->shapes.items[i]) && !network->shapes.items[i]->gave_way)
            done = list_stand_in(made, network->shapes.items[i]);
    for (size_t i = 0; done && i < network->faults.count; i++) {
        const vd_element *node = network->faults.items[i];
        if (node->fault)
            done = vd_array_push(network->context, &made->failures, (vd_part_failure){node->id, *node->fault});
    }
    if (!done) {
        vd_concept_summary_destroy(made);
        return vd_fail_memory(error);
    }
    network->summary_changed = false;
    *summary = made;
    return VDES_OK;
}

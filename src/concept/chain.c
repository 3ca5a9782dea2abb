/* What a constraint joins, and what it rests on. */
#include "concept/network.h"

typedef struct walk {
    const vdes_concept *network;
    vd_map seen;
    VD_ARRAY(vdes_chain_link) stack;
    bool failed;
} walk;

static bool is_new(walk *w, uint64_t id) {
    if (vd_map_get(&w->seen, id) != VDES_NO_INDEX) return false;
    w->failed |= !vd_map_put(w->network->context, &w->seen, id, 0);
    return !w->failed;
}

static void push(walk *w, uint64_t id, int32_t kind, uint32_t depth) {
    w->failed |= !vd_array_push(w->network->context, &w->stack, (vdes_chain_link){id, kind, depth});
}

/* From the last to the first, so that they come off the stack as they are written. */
static void push_inputs(walk *w, const vd_rule *rule, uint32_t depth) {
    for (uint32_t i = rule ? rule->count : 0; i-- > (rule && rule->target);)
        if (rule->terms[i].kind == VD_TERM_VARIABLE) push(w, rule->terms[i].use.node->id, VDES_ITEM_ATTRIBUTE, depth);
}

/* With `all`, also those of an attribute's sources that do not count. */
static void push_causes(walk *w, const vd_element *node, uint32_t depth, bool all) {
    if (node->role != VD_ROLE_ATTRIBUTE) {
        push_inputs(w, node->rules[VD_RULE_STATED], depth);
        return;
    }
    const vd_rule *source = node->variable.source;
    bool is_estimate = source && source->origin >= VDES_FROM_ESTIMATE;
    for (const vd_term *use = node->variable.uses; use; use = use->use.next) {
        const vd_rule *rule = use->use.rule;
        if (rule->target != node || use != rule->terms) continue;
        /* Members that are only partly known already bound an estimate of their whole. */
        bool bounds_estimate = is_estimate && rule->origin <= VDES_FROM_SUM;
        if (rule == source || bounds_estimate || (all && rule->origin < VDES_FROM_ESTIMATE))
            push_inputs(w, rule, depth);
    }
}

static vdes_status finish(walk *w, vdes_error *error) {
    vd_map_free(w->network->context, &w->seen);
    vd_array_free(w->network->context, &w->stack);
    return w->failed ? vd_fail_memory(error) : VDES_OK;
}

static const vd_element *node_of(const walk *w, uint64_t id) {
    return vd_node_of(w->network, vd_model_record(w->network->model, id));
}

vdes_status vdes_concept_find_ends(const vdes_concept *concept_model, vdes_record constraint, vdes_record *ends,
                                   uint32_t capacity, uint32_t *count, vdes_error *error) {
    const vd_element *node;
    VD_TRY(vd_concept_find(concept_model, constraint, VD_ROLE_ATTRIBUTE, VD_ROLE_BUDGET, &node, error));
    VD_REQUIRE(count, error);
    if (capacity) VD_REQUIRE(ends, error);
    walk w = {.network = concept_model};
    push_causes(&w, node, 0, true);
    const vd_value *between = vd_record_value(node->record, "between");
    for (uint32_t i = vd_value_count(between); i--;)
        if (vd_value_item(between, i)->type == VD_VALUE_REFERENCE)
            push(&w, vd_record_id(vd_value_target(vd_value_item(between, i))), VDES_ITEM_ENTITY, 0);
    if (node->role == VD_ROLE_ATTRIBUTE) push(&w, node->id, VDES_ITEM_ATTRIBUTE, 0);
    uint32_t found = 0;
    while (w.stack.count) {
        const vd_record *entity =
            vd_entity_of(vd_model_record(concept_model->model, w.stack.items[--w.stack.count].record));
        if (!entity || !is_new(&w, vd_record_id(entity))) continue;
        if (found < capacity) ends[found] = vd_record_id(entity);
        found++;
    }
    VD_TRY(finish(&w, error));
    *count = found;
    return VDES_OK;
}

vdes_status vdes_concept_get_chain(const vdes_concept *concept_model, vdes_record record, vdes_chain_link *links,
                                   uint32_t capacity, uint32_t *count, vdes_error *error) {
    const vd_element *node;
    VD_TRY(vd_concept_find(concept_model, record, VD_ROLE_ATTRIBUTE, VD_ROLE_BUDGET, &node, error));
    VD_REQUIRE(count, error);
    if (capacity) VD_REQUIRE(links, error);
    walk w = {.network = concept_model};
    is_new(&w, record);
    push_causes(&w, node, 0, true);
    size_t rivals = 0;
    while (node->conflict && node->conflict[rivals]) rivals++;
    while (rivals--) push(&w, node->conflict[rivals], VDES_ITEM_CONSTRAINT, 0);
    uint32_t found = 0;
    while (w.stack.count && found < capacity) {
        vdes_chain_link link = w.stack.items[--w.stack.count];
        const vd_element *cause = node_of(&w, link.record);
        if (!cause || !is_new(&w, link.record)) continue;
        links[found++] = link;
        if (link.kind == VDES_ITEM_ATTRIBUTE) push_causes(&w, cause, link.depth + 1, false);
    }
    VD_TRY(finish(&w, error));
    *count = found;
    return VDES_OK;
}

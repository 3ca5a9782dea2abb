/* The public calls that read a concept. */
#include <stdio.h>
#include <string.h>

#include "concept/network.h"
#include "record/model.h"

static vdes_status check_current(const vdes_concept *network, vdes_error *error) {
    VD_REQUIRE(network, error);
    if (!network->is_stale) return VDES_OK;
    return vd_fail(error, VDES_ERROR_ARGUMENT, "the model has changed; call vdes_prototype_get_concept() again");
}

vdes_status vd_concept_find(const vdes_concept *network, uint64_t id, vd_concept_role role, vd_concept_role last_role,
                            const vd_element **node, vdes_error *error) {
    static const char *const names[] = {"",          "stage",      "subject", "entity",      "feature",
                                        "attribute", "constraint", "budget",  "presentation"};
    VD_TRY(check_current(network, error));
    const vd_record *record = id ? vd_model_record(network->model, id) : NULL;
    if (!record)
        return vd_fail(error, VDES_ERROR_NOT_FOUND, "no record has the id %u:%u, or it is deleted",
                       (uint32_t)(id >> 32), (uint32_t)id);
    *node = vd_node_of(network, record);
    if (*node && (*node)->role >= role && (*node)->role <= last_role) return VDES_OK;
    return vd_fail(error, VDES_ERROR_ARGUMENT, "the %s `%s` is no %s", vd_record_class_name(record),
                   vd_record_path(record).text,
                   names[role == VD_ROLE_ATTRIBUTE && last_role > role ? VD_ROLE_EDGE : role]);
}

bool vd_node_is_constraint(const vd_element *node) {
    if (node->role == VD_ROLE_ATTRIBUTE) return node->verdict.has_numbers || node->conflict;
    return node->role == VD_ROLE_EDGE || node->role == VD_ROLE_BUDGET;
}

int32_t vd_node_status(const vd_element *node) {
    return node->conflict ? VDES_CONSTRAINT_VIOLATED : node->verdict.status;
}

static vdes_record id_of(const vd_record *record) {
    return record ? vd_record_id(record) : 0;
}

vdes_status vdes_concept_get_info(const vdes_concept *concept_model, vdes_concept_info *info, vdes_error *error) {
    VD_TRY(check_current(concept_model, error));
    VD_TRY(VD_RESULT_CHECK(vdes_concept_info, info, error));
    vdes_concept_info full = {.work = concept_model->terms_compiled + concept_model->terms_evaluated,
                              .presentations_made = concept_model->presentations_made};
    for (size_t i = 0; i < concept_model->nodes.count; i++) {
        const vd_element *node = concept_model->nodes.items[i];
        if (!node->record) continue;
        full.entity_count += node->role == VD_ROLE_ENTITY;
        full.stand_in_count +=
            node->role == VD_ROLE_PRESENTATION && node->made && node->made->call.mesh && !node->gave_way;
        if (!vd_node_is_constraint(node)) continue;
        full.constraint_count++;
        full.open_count += vd_node_status(node) == VDES_CONSTRAINT_OPEN;
        full.violated_count += vd_node_status(node) == VDES_CONSTRAINT_VIOLATED;
    }
    vd_result_write(info, &full, sizeof full);
    return VDES_OK;
}

static bool is_item(const vdes_concept *network, const vd_record *record, int32_t kind) {
    vd_concept_role role = vd_role_of(record);
    if (kind == VDES_ITEM_ALTERNATIVE) return role == VD_ROLE_ALTERNATIVE;
    bool may_be = kind == VDES_ITEM_CONSTRAINT     ? role >= VD_ROLE_ATTRIBUTE && role <= VD_ROLE_BUDGET
                  : kind == VDES_ITEM_PRESENTATION ? role == VD_ROLE_PRESENTATION
                                                   : kind <= VDES_ITEM_ATTRIBUTE && (int32_t)role == kind;
    const vd_element *node = may_be ? vd_node_of(network, record) : NULL;
    return node && (kind != VDES_ITEM_CONSTRAINT || vd_node_is_constraint(node));
}

vdes_record vdes_concept_next(const vdes_concept *concept_model, int32_t kind, vdes_record after) {
    if (!concept_model || concept_model->is_stale) return 0;
    const vd_record *record = vd_model_record(concept_model->model, after);
    if (record) record = vd_record_following(record);
    while (record && !is_item(concept_model, record, kind)) record = vd_record_following(record);
    return id_of(record);
}

vdes_status vdes_concept_get_subject(const vdes_concept *concept_model, vdes_record record, vdes_subject *subject,
                                     vdes_error *error) {
    const vd_element *node;
    VD_TRY(vd_concept_find(concept_model, record, VD_ROLE_SUBJECT, VD_ROLE_SUBJECT, &node, error));
    VD_TRY(VD_RESULT_CHECK(vdes_subject, subject, error));
    vdes_subject full = {.composite = node->fault ? 0 : id_of(vd_key_target(node->record, "of")),
                         .name = vd_record_name(node->record),
                         .view = vd_key_text(node->record, "view")};
    vd_result_write(subject, &full, sizeof full);
    return VDES_OK;
}

typedef struct holdings {
    uint32_t attributes, real;
    bool has_solid, has_gap;
} holdings;

static void count_holdings(const vdes_concept *network, const vd_element *holder, holdings *held) {
    bool has_solid = !isnan(holder->holder.measures[VD_MEASURE_WIDTH]);
    uint32_t before = held->attributes;
    for (const vd_record *inner = vd_record_first(holder->record); inner; inner = vd_record_next(inner)) {
        const vd_element *node = vd_node_of(network, inner);
        if (!node || node->role != VD_ROLE_ATTRIBUTE) continue;
        held->attributes++;
        held->real += node->variable.is_real;
    }
    const vd_tie *ties = holder->holder.ties;
    held->has_solid |= has_solid;
    held->has_gap |= !holder->home && !has_solid && held->attributes == before && !ties[VD_TIE_WHOLE].first;
    for (const vd_element *member = ties[VD_TIE_WHOLE].first; member; member = member->holder.ties[VD_TIE_WHOLE].next)
        count_holdings(network, member, held);
}

vdes_status vdes_concept_get_entity(const vdes_concept *concept_model, vdes_record record, vdes_entity *entity,
                                    vdes_error *error) {
    const vd_element *node;
    VD_TRY(vd_concept_find(concept_model, record, VD_ROLE_ENTITY, VD_ROLE_FEATURE, &node, error));
    VD_TRY(VD_RESULT_CHECK(vdes_entity, entity, error));
    holdings held = {0};
    count_holdings(concept_model, node, &held);
    const vd_element *outer = node;
    while (outer->home) outer = outer->home;
    const vd_element *stage = outer->holder.stage;
    const vd_tie *ties = node->holder.ties;
    vdes_entity full = {.state = !held.real && !held.has_solid                   ? VDES_ENTITY_VIRTUAL
                                 : held.real == held.attributes && !held.has_gap ? VDES_ENTITY_REAL
                                                                                 : VDES_ENTITY_GREY,
                        .stage_index = stage ? stage->stage_index : 0,
                        .attribute_count = held.attributes,
                        .real_count = held.real,
                        .subject = id_of(vd_key_target(outer->record, "subject")),
                        .stage = stage ? stage->id : 0,
                        .whole = ties[VD_TIE_WHOLE].to->id,
                        .refines = ties[VD_TIE_REFINES].to ? ties[VD_TIE_REFINES].to->id : 0,
                        .part = id_of(vd_key_target(node->record, "part")),
                        .name = vd_record_name(node->record)};
    for (const vd_element *member = ties[VD_TIE_WHOLE].first; member; member = member->holder.ties[VD_TIE_WHOLE].next)
        full.expanded |= !member->home && member->holder.stage == stage;
    vd_result_write(entity, &full, sizeof full);
    return VDES_OK;
}

static const char *source_text(const vd_element *node) {
    const vd_rule *rule = node->variable.source;
    if (!rule) return "";
    const vd_record *part = vd_key_target(node->home->record, "part");
    switch (rule->origin) {
    case VDES_FROM_SOLID: return part ? vd_record_name(part) : "";
    case VDES_FROM_LATER_STAGE:
    case VDES_FROM_EARLIER_STAGE: return vd_record_name(rule->terms[1].use.node->home->record);
    case VDES_FROM_OPERATOR: return vd_key_text(node->record, "by");
    case VDES_FROM_SUM: return "";
    default: return node->variable.gave_way ? "" : vd_key_text(node->record, "source");
    }
}

static uint32_t flag(bool is_set, uint32_t bit) {
    return is_set ? bit : 0;
}

vdes_status vdes_concept_get_attribute(const vdes_concept *concept_model, vdes_record record, vdes_attribute *attribute,
                                       vdes_error *error) {
    const vd_element *node;
    VD_TRY(vd_concept_find(concept_model, record, VD_ROLE_ATTRIBUTE, VD_ROLE_ATTRIBUTE, &node, error));
    VD_TRY(VD_RESULT_CHECK(vdes_attribute, attribute, error));
    const vd_variable *variable = &node->variable;
    double size = variable->unit ? variable->unit->size : 1;
    vdes_attribute full = {.origin = variable->source ? variable->source->origin : VDES_FROM_NOTHING,
                           .flags = flag(variable->is_real, VDES_CONCEPT_REAL) |
                                    flag(variable->is_estimated, VDES_CONCEPT_ESTIMATED) |
                                    flag(variable->gave_way, VDES_CONCEPT_GAVE_WAY),
                           .entity = id_of(vd_entity_of(node->record)),
                           .range = vd_range_in(variable->layers[VD_BY_SOURCES], size),
                           .allowed = vd_range_in(variable->layers[VD_ALLOWED], size),
                           .unit = variable->unit ? variable->unit->name : "",
                           .source = source_text(node)};
    snprintf(full.name, sizeof full.name, "%s", vd_record_path(node->record).text);
    vd_result_write(attribute, &full, sizeof full);
    return VDES_OK;
}

static vdes_range margin_of(const vd_standing *verdict) {
    vdes_range room = vd_range_subtract(verdict->limit, verdict->value);
    if (!vd_clearly_less(verdict->value.high, verdict->limit.low) &&
        !vd_clearly_less(verdict->limit.low, verdict->value.high))
        room.low = 0;
    if (!vd_clearly_less(verdict->value.low, verdict->limit.high) &&
        !vd_clearly_less(verdict->limit.high, verdict->value.low))
        room.high = 0;
    if (verdict->comparison == VD_AT_MOST || verdict->comparison == VD_LESS) return room;
    if (verdict->comparison == VD_AT_LEAST || verdict->comparison == VD_GREATER) return vd_range_negate(room);
    vdes_range distance = {fmax(fmax(room.low, -room.high), 0), fmax(-room.low, room.high)};
    return verdict->comparison == VD_EQUAL ? vd_range_negate(distance) : distance;
}

static int32_t kind_of(const vd_element *node) {
    if (node->role == VD_ROLE_ATTRIBUTE) return VDES_CONSTRAINT_AGREEMENT;
    if (node->role == VD_ROLE_BUDGET) return VDES_CONSTRAINT_IMPLICIT;
    return vd_record_has(node->record, "value") || vd_record_has(node->record, "by") ? VDES_CONSTRAINT_EXPLICIT
                                                                                     : VDES_CONSTRAINT_QUALITATIVE;
}

vdes_status vdes_concept_get_constraint(const vdes_concept *concept_model, vdes_record record,
                                        vdes_constraint *constraint, vdes_error *error) {
    static const char *const signs[] = {[VD_LESS] = "<",      [VD_AT_MOST] = "<=", [VD_GREATER] = ">",
                                        [VD_AT_LEAST] = ">=", [VD_EQUAL] = "==",   [VD_UNEQUAL] = "!="};
    const vd_element *node;
    VD_TRY(vd_concept_find(concept_model, record, VD_ROLE_ATTRIBUTE, VD_ROLE_BUDGET, &node, error));
    VD_TRY(VD_RESULT_CHECK(vdes_constraint, constraint, error));
    const vd_standing *verdict = &node->verdict;
    const char *type = vd_record_spelling(node->record, "type");
    vdes_constraint full = {.kind = kind_of(node),
                            .state = vd_node_status(node),
                            .flags = flag(verdict->is_estimated, VDES_CONCEPT_ESTIMATED) |
                                     flag(node->conflict != NULL, VDES_CONCEPT_JOINTLY) |
                                     flag(node->home != NULL, VDES_CONCEPT_INNER),
                            .budget = id_of(vd_key_target(node->record, "from")),
                            .value = vd_range_all(),
                            .limit = vd_range_all(),
                            .margin = vd_range_all(),
                            .comparison = "",
                            .unit = "",
                            .type = type ? type : ""};
    if (verdict->has_numbers && verdict->unit) {
        full.value = vd_range_in(verdict->value, verdict->unit->size);
        full.limit = vd_range_in(verdict->limit, verdict->unit->size);
        full.margin = vd_range_in(margin_of(verdict), verdict->unit->size);
        full.comparison = signs[verdict->comparison];
        full.unit = verdict->unit->name;
    }
    snprintf(full.name, sizeof full.name, "%s", vd_record_path(node->record).text);
    vd_result_write(constraint, &full, sizeof full);
    return VDES_OK;
}

vdes_status vdes_concept_get_operator(const vdes_concept *concept_model, uint32_t index, vdes_operator *info,
                                      vdes_error *error) {
    VD_REQUIRE(concept_model, error);
    VD_TRY(VD_RESULT_CHECK(vdes_operator, info, error));
    const vdes_operator *found = vd_concept_operator_at(concept_model, index);
    if (!found) return vd_fail(error, VDES_ERROR_NOT_FOUND, "there is no operator %u", index);
    vd_result_write(info, found, sizeof *found);
    return VDES_OK;
}

vdes_status vdes_concept_get_presentation(const vdes_concept *concept_model, vdes_record record,
                                          vdes_presentation *presentation, vdes_error *error) {
    const vd_element *node;
    VD_TRY(vd_concept_find(concept_model, record, VD_ROLE_PRESENTATION, VD_ROLE_PRESENTATION, &node, error));
    VD_TRY(VD_RESULT_CHECK(vdes_presentation, presentation, error));
    const vd_made *made = node->made;
    vdes_presentation full = {.kind = vd_presentation_kind(node->record),
                              .flags = flag(node->gave_way, VDES_CONCEPT_GAVE_WAY),
                              .entity = id_of(vd_entity_of(node->record)),
                              .mesh = made->call.mesh,
                              .by = vd_key_text(node->record, "by"),
                              .problem = node->fault ? node->fault->message : made->problem};
    vd_ports outputs = {0};
    if (made->by && !*full.problem) VD_TRY(vd_ports_parse(made->by->outputs, 1, &outputs, error));
    for (; full.property_count < outputs.count; full.property_count++) {
        uint32_t i = full.property_count;
        vd_span unit = outputs.items[i].unit.text;
        full.values[i] = vd_range_checked(made->call.outputs[i]);
        memcpy(full.properties[i], outputs.items[i].name, sizeof full.properties[i]);
        snprintf(full.units[i], sizeof full.units[i], "%.*s", (int)unit.size, unit.data);
    }
    snprintf(full.name, sizeof full.name, "%s", vd_record_path(node->record).text);
    vd_result_write(presentation, &full, sizeof full);
    return VDES_OK;
}

/* A concept as JSON. */
#include "report/concept.h"

#include "concept/network.h"
#include "prototype/prototype.h"

enum {
    LONGEST_CHAIN = 200
};

const char *const vd_entity_state_names[] = {"virtual", "grey", "real"};
const char *const vd_constraint_status_names[] = {"met", "open", "violated"};

typedef struct writer {
    vd_json_writer *json;
    const vdes_concept *network;
    vd_end_list ends;
    vdes_error *error;
} writer;

vd_path_text vd_report_concept_name(const vdes_concept *concept_model, vdes_record record) {
    return vd_record_path(vd_model_record(concept_model->model, record));
}

vdes_status vd_report_find_ends(const vdes_concept *concept_model, vdes_record constraint, vd_end_list *ends,
                                vdes_error *error) {
    for (uint32_t count = 8;;) {
        if (!vd_array_reserve(concept_model->context, ends, count)) return vd_fail_memory(error);
        VD_TRY(vdes_concept_find_ends(concept_model, constraint, ends->items, (uint32_t)ends->capacity, &count, error));
        if (count > ends->capacity) continue;
        ends->count = count;
        return VDES_OK;
    }
}

static void put_name(const writer *w, const char *key, vdes_record record) {
    vd_json_put_string(w->json, key, record ? vd_report_concept_name(w->network, record).text : NULL);
}

/* An end that is unknown is null. */
static void put_range(const writer *w, const char *key, vdes_range range) {
    vd_json_put_numbers(w->json, key, (double[]){range.low + 0.0, range.high + 0.0}, 2);
}

static vdes_status put_stage(writer *w, vdes_record record) {
    put_name(w, "name", record);
    return VDES_OK;
}

static vdes_status put_subject(writer *w, vdes_record record) {
    vdes_subject subject = {.struct_size = sizeof subject};
    VD_TRY(vdes_concept_get_subject(w->network, record, &subject, w->error));
    put_name(w, "name", record);
    vd_json_put_string(w->json, "view", subject.view);
    put_name(w, "of", subject.composite);
    return VDES_OK;
}

static vdes_status put_entity(writer *w, vdes_record record) {
    vdes_entity entity = {.struct_size = sizeof entity};
    VD_TRY(vdes_concept_get_entity(w->network, record, &entity, w->error));
    put_name(w, "name", record);
    vd_json_put_string(w->json, "state", vd_entity_state_names[entity.state]);
    put_name(w, "stage", entity.stage);
    put_name(w, "subject", entity.subject);
    put_name(w, "of", entity.whole);
    put_name(w, "refines", entity.refines);
    put_name(w, "part", entity.part);
    vd_json_put_bool(w->json, "expanded", entity.expanded);
    return VDES_OK;
}

static vdes_status put_attribute(writer *w, vdes_record record) {
    static const char *const origins[] = {"unknown", "solid",         "later_stage", "sum",     "stated",
                                          "formula", "earlier_stage", "estimate",    "operator"};
    vdes_attribute attribute = {.struct_size = sizeof attribute};
    VD_TRY(vdes_concept_get_attribute(w->network, record, &attribute, w->error));
    vd_json_put_string(w->json, "name", attribute.name);
    put_name(w, "entity", attribute.entity);
    put_range(w, "range", attribute.range);
    put_range(w, "allowed", attribute.allowed);
    vd_json_put_string(w->json, "unit", attribute.unit);
    vd_json_put_string(w->json, "origin", origins[attribute.origin]);
    vd_json_put_string(w->json, "source", attribute.source);
    vd_json_put_bool(w->json, "real", attribute.flags & VDES_CONCEPT_REAL);
    vd_json_put_bool(w->json, "estimated", attribute.flags & VDES_CONCEPT_ESTIMATED);
    vd_json_put_bool(w->json, "gave_way", attribute.flags & VDES_CONCEPT_GAVE_WAY);
    return VDES_OK;
}

static vdes_status put_chain(writer *w, vdes_record record, bool is_violated) {
    vdes_chain_link links[LONGEST_CHAIN];
    uint32_t count = 0;
    if (is_violated) VD_TRY(vdes_concept_get_chain(w->network, record, links, LONGEST_CHAIN, &count, w->error));
    vd_json_open_array(w->json, "chain");
    for (uint32_t i = 0; i < count; i++) {
        vd_json_open_object(w->json, NULL);
        bool is_attribute = links[i].kind == VDES_ITEM_ATTRIBUTE;
        put_name(w, "attribute", is_attribute ? links[i].record : 0);
        put_name(w, "constraint", is_attribute ? 0 : links[i].record);
        vd_json_put_number(w->json, "level", links[i].depth);
        vd_json_close(w->json);
    }
    vd_json_close(w->json);
    return VDES_OK;
}

static vdes_status put_constraint(writer *w, vdes_record record) {
    static const char *const kinds[] = {"explicit", "qualitative", "implicit", "agreement"};
    vdes_constraint constraint = {.struct_size = sizeof constraint};
    VD_TRY(vdes_concept_get_constraint(w->network, record, &constraint, w->error));
    VD_TRY(vd_report_find_ends(w->network, record, &w->ends, w->error));
    vd_json_put_string(w->json, "name", constraint.name);
    vd_json_put_string(w->json, "status", vd_constraint_status_names[constraint.state]);
    vd_json_put_string(w->json, "kind", kinds[constraint.kind]);
    vd_json_put_string(w->json, "type", constraint.type);
    vd_json_open_array(w->json, "entities");
    for (size_t i = 0; i < w->ends.count; i++) put_name(w, NULL, w->ends.items[i]);
    vd_json_close(w->json);
    put_range(w, "range", constraint.value);
    vd_json_put_string(w->json, "comparison", constraint.comparison);
    put_range(w, "limit", constraint.limit);
    put_range(w, "margin", constraint.margin);
    vd_json_put_string(w->json, "unit", constraint.unit);
    put_name(w, "from", constraint.budget);
    vd_json_put_bool(w->json, "inner", constraint.flags & VDES_CONCEPT_INNER);
    vd_json_put_bool(w->json, "estimated", constraint.flags & VDES_CONCEPT_ESTIMATED);
    vd_json_put_bool(w->json, "jointly", constraint.flags & VDES_CONCEPT_JOINTLY);
    return put_chain(w, record, constraint.state == VDES_CONSTRAINT_VIOLATED);
}

static vdes_status put_presentation(writer *w, vdes_record record) {
    static const char *const kinds[] = {"shape", "sound", "touch"};
    vdes_presentation made = {.struct_size = sizeof made};
    VD_TRY(vdes_concept_get_presentation(w->network, record, &made, w->error));
    vd_json_put_string(w->json, "name", made.name);
    put_name(w, "entity", made.entity);
    vd_json_put_string(w->json, "kind", kinds[made.kind - VDES_OPERATOR_SHAPE]);
    vd_json_put_string(w->json, "by", made.by);
    vd_json_put_string(w->json, "problem", *made.problem ? made.problem : NULL);
    vd_json_put_bool(w->json, "gave_way", made.flags & VDES_CONCEPT_GAVE_WAY);
    vd_json_open_array(w->json, "properties");
    for (uint32_t i = 0; i < made.property_count; i++) {
        vd_json_open_object(w->json, NULL);
        vd_json_put_string(w->json, "name", made.properties[i]);
        put_range(w, "range", made.values[i]);
        vd_json_put_string(w->json, "unit", made.units[i]);
        vd_json_close(w->json);
    }
    vd_json_close(w->json);
    return VDES_OK;
}

static vdes_status put_lists(writer *w) {
    static const struct {
        const char *key;
        int32_t kind;
        vdes_status (*put)(writer *w, vdes_record record);
    } lists[] = {{"entities", VDES_ITEM_ENTITY, put_entity},
                 {"constraints", VDES_ITEM_CONSTRAINT, put_constraint},
                 {"attributes", VDES_ITEM_ATTRIBUTE, put_attribute},
                 {"presentations", VDES_ITEM_PRESENTATION, put_presentation},
                 {"stages", VDES_ITEM_STAGE, put_stage},
                 {"subjects", VDES_ITEM_SUBJECT, put_subject}};
    for (size_t i = 0; i < VD_COUNT(lists); i++) {
        vd_json_open_array(w->json, lists[i].key);
        for (vdes_record record = 0; (record = vdes_concept_next(w->network, lists[i].kind, record)) != 0;) {
            vd_json_open_object(w->json, NULL);
            VD_TRY(lists[i].put(w, record));
            vd_json_close(w->json);
        }
        vd_json_close(w->json);
    }
    return VDES_OK;
}

static vdes_status put_members(vd_json_writer *json, const vdes_concept *network, vdes_error *error) {
    vdes_concept_info info = {.struct_size = sizeof info};
    VD_TRY(vdes_concept_get_info(network, &info, error));
    writer w = {json, network, {0}, error};
    vdes_status status = put_lists(&w);
    vd_array_free(network->context, &w.ends);
    return status;
}

vdes_status vd_report_put_concept(vd_json_writer *json, const char *key, const vdes_concept *concept_model,
                                  vdes_error *error) {
    vd_json_open_object(json, key);
    VD_TRY(put_members(json, concept_model, error));
    vd_json_close(json);
    return VDES_OK;
}

static vdes_status put_variant(vd_json_writer *json, vdes_prototype *prototype, const char *variant,
                               const vdes_progress *progress, vdes_error *error) {
    const vdes_concept *network;
    VD_TRY(vdes_prototype_choose_variant(prototype, variant, error));
    VD_TRY(vdes_prototype_get_concept(prototype, progress, &network, error));
    vd_json_open_object(json, NULL);
    vd_json_put_string(json, "name", variant);
    VD_TRY(put_members(json, network, error));
    vd_json_close(json);
    return VDES_OK;
}

static vdes_status put_report(vd_json_writer *json, vdes_prototype *prototype, const vdes_simulation *simulation,
                              const char *const *variants, uint32_t variant_count, const vdes_progress *progress,
                              vdes_error *error) {
    const vdes_concept *network;
    VD_TRY(vdes_prototype_get_concept(prototype, progress, &network, error));
    vd_json_open_object(json, NULL);
    VD_TRY(put_members(json, network, error));
    if (simulation) VD_TRY(vd_report_put_simulation(json, "simulation", simulation, error));
    if (variant_count) vd_json_open_array(json, "alternatives");
    vd_monitor monitor = {.progress = progress};
    for (uint32_t i = 0; i < variant_count; i++) {
        if (!vd_monitor_report(&monitor, "trying variants", (double)i / variant_count)) return vd_fail_cancelled(error);
        VD_TRY(vdes_prototype_begin(prototype, error));
        vdes_status status = put_variant(json, prototype, variants[i], progress, error);
        vdes_prototype_rollback(prototype);
        VD_TRY(status);
    }
    if (variant_count) vd_json_close(json);
    vd_json_close(json);
    return VDES_OK;
}

vdes_status vdes_report_concept_json(vdes_prototype *prototype, const vdes_simulation *simulation,
                                     const char *const *variants, uint32_t variant_count, const vdes_progress *progress,
                                     vdes_buffer **json, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(json, error);
    if (variant_count) VD_REQUIRE(variants, error);
    vd_json_writer out = {.text = {.context = prototype->context}, .broken_depth = 2};
    vdes_status status = put_report(&out, prototype, simulation, variants, variant_count, progress, error);
    if (status == VDES_OK) return vd_json_finish(&out, json, error);
    vd_text_free(&out.text);
    return status;
}

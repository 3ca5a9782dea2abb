/* The operations on the entity-constraint graph, each as one transaction. */
#include <vdes/concept_edit.h>

#include <string.h>

#include "concept/operations.h"
#include "prototype/prototype.h"

typedef struct operation {
    vdes_prototype *prototype;
    vd_editor *editor;
    vdes_record made;
} operation;

/* Gives the operation an editor on the records as they are now. */
static vdes_status refresh(operation *op, const vdes_progress *progress, vdes_error *error) {
    vd_editor_destroy(op->editor);
    op->editor = NULL;
    VD_TRY(vdes_prototype_rebuild(op->prototype, progress, error));
    return vd_editor_create(op->prototype->model, op->prototype->network, &op->editor, error);
}

static vdes_status begin(vdes_prototype *prototype, operation *op, const vdes_progress *progress, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    *op = (operation){.prototype = prototype};
    VD_TRY(vdes_prototype_begin(prototype, error));
    vdes_status status = refresh(op, progress, error);
    if (status != VDES_OK) vdes_prototype_rollback(prototype);
    return status;
}

static vdes_status end(operation *op, vdes_status status, const char *label, vdes_record *made, vdes_error *error) {
    vd_editor_destroy(op->editor);
    VD_TRY(vd_prototype_end_edit(op->prototype, status, label, NULL, error));
    if (made) *made = op->made;
    return VDES_OK;
}

vdes_status vdes_prototype_request_presentation(vdes_prototype *prototype, vdes_record entity, const char *by,
                                                const char *name, vdes_record *presentation, vdes_error *error) {
    operation op;
    VD_TRY(begin(prototype, &op, NULL, error));
    return end(&op, vd_present(op.editor, entity, by, name, &op.made), "present", presentation, error);
}

vdes_status vdes_prototype_choose_variant(vdes_prototype *prototype, const char *variant, vdes_error *error) {
    VD_REQUIRE(variant, error);
    operation op;
    VD_TRY(begin(prototype, &op, NULL, error));
    return end(&op, vd_choose(op.editor, variant), "choose a variant", NULL, error);
}

vdes_status vdes_prototype_expand_entity(vdes_prototype *prototype, vdes_record entity, const vdes_expansion *expansion,
                                         vdes_record *members, vdes_error *error) {
    VD_REQUIRE(expansion, error);
    vdes_expansion full;
    VD_TRY(VD_OPTIONS_READ(vdes_expansion, &full, expansion, error));
    vd_expansion plan = {full.mode,  full.member_count, full.deal_count, full.names,
                         full.edges, full.takers,       full.stage,      full.link};
    vdes_record made[VD_MOST_MEMBERS];
    operation op;
    VD_TRY(begin(prototype, &op, NULL, error));
    VD_TRY(end(&op, vd_expand(op.editor, entity, &plan, made), "expand", NULL, error));
    if (members) memcpy(members, made, full.member_count * sizeof *members);
    return VDES_OK;
}

vdes_status vdes_prototype_aggregate_entities(vdes_prototype *prototype, const vdes_record *entities, uint32_t count,
                                              int32_t mode, const char *name, vdes_record *result, vdes_error *error) {
    operation op;
    VD_TRY(begin(prototype, &op, NULL, error));
    return end(&op, vd_aggregate(op.editor, entities, count, mode, name, &op.made), "aggregate", result, error);
}

vdes_status vdes_prototype_generate_edge(vdes_prototype *prototype, const char *name, const char *type,
                                         const vdes_record *ends, uint32_t count, const char *condition,
                                         vdes_record *edge, vdes_error *error) {
    operation op;
    VD_TRY(begin(prototype, &op, NULL, error));
    return end(&op, vd_generate_edge(op.editor, name, type, ends, count, condition, &op.made), "link", edge, error);
}

vdes_status vdes_prototype_aggregate_edges(vdes_prototype *prototype, const vdes_record *edges, uint32_t count,
                                           const char *name, vdes_record *edge, vdes_error *error) {
    operation op;
    VD_TRY(begin(prototype, &op, NULL, error));
    return end(&op, vd_merge_edges(op.editor, edges, count, name, &op.made), "merge edges", edge, error);
}

vdes_status vdes_prototype_absorb_edge(vdes_prototype *prototype, vdes_record edge, vdes_error *error) {
    operation op;
    VD_TRY(begin(prototype, &op, NULL, error));
    return end(&op, vd_absorb_edge(op.editor, edge), "absorb an edge", NULL, error);
}

vdes_status vdes_prototype_allocate_budget(vdes_prototype *prototype, vdes_record budget, const vdes_record *entities,
                                           const double *weights, uint32_t count, vdes_error *error) {
    operation op;
    VD_TRY(begin(prototype, &op, NULL, error));
    return end(&op, vd_allocate_budget(op.editor, budget, entities, weights, count), "allocate", NULL, error);
}

vdes_status vdes_prototype_carry_limits(vdes_prototype *prototype, const vdes_progress *progress, vdes_error *error) {
    static vdes_status (*const steps[])(vd_editor *) = {vd_withdraw_limits, vd_allocate_budgets, vd_carry_limits};
    operation op;
    VD_TRY(begin(prototype, &op, progress, error));
    vdes_status status = VDES_OK;
    for (size_t i = 0; i < VD_COUNT(steps) && status == VDES_OK; i++) {
        status = steps[i](op.editor);
        if (status == VDES_OK) status = refresh(&op, progress, error);
    }
    return end(&op, status, "carry limits", NULL, error);
}

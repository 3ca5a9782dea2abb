/* The operations of concept_edit.h, on a model whose concept is up to date. They need a transaction, which the caller
 * rolls back where they fail. */
#ifndef VD_CONCEPT_OPERATIONS_H
#define VD_CONCEPT_OPERATIONS_H

#include "concept/concept.h"
#include "record/model.h"

typedef struct vd_editor vd_editor;

vdes_status vd_editor_create(vd_model *model, const vdes_concept *network, vd_editor **editor, vdes_error *error);
void vd_editor_destroy(vd_editor *editor);

/* As vdes_expansion. */
typedef struct vd_expansion {
    int32_t mode;
    uint32_t member_count, deal_count;
    const char *const *names;
    const vdes_record *edges;
    const uint32_t *takers;
    vdes_record stage;
    const char *link;
} vd_expansion;

/* The values of `mode`, as the VDES_EDGES_ constants. */
enum {
    VD_EDGES_ANY,
    VD_EDGES_COPIED,
    VD_EDGES_DEALT,
    VD_EDGES_SINGLE
};

enum {
    VD_MOST_MEMBERS = 1000 /* Of one expansion or aggregation. */
};

vdes_status vd_expand(vd_editor *editor, vdes_record entity, const vd_expansion *expansion, vdes_record *members);
vdes_status vd_aggregate(vd_editor *editor, const vdes_record *entities, uint32_t count, int32_t mode, const char *name,
                         vdes_record *result);
vdes_status vd_generate_edge(vd_editor *editor, const char *name, const char *type, const vdes_record *ends,
                             uint32_t count, const char *condition, vdes_record *edge);
vdes_status vd_merge_edges(vd_editor *editor, const vdes_record *edges, uint32_t count, const char *name,
                           vdes_record *edge);
vdes_status vd_absorb_edge(vd_editor *editor, vdes_record edge);
vdes_status vd_allocate_budget(vd_editor *editor, vdes_record budget, const vdes_record *entities,
                               const double *weights, uint32_t count);
vdes_status vd_present(vd_editor *editor, vdes_record entity, const char *by, const char *name, vdes_record *made);
vdes_status vd_choose(vd_editor *editor, const char *variant);

/* The three steps of the pass. The concept is brought up to date before each. */
vdes_status vd_withdraw_limits(vd_editor *editor);
vdes_status vd_allocate_budgets(vd_editor *editor);
vdes_status vd_carry_limits(vd_editor *editor);

#endif

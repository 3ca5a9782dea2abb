/* The inside of a concept: a node for each record, and rules that join the attributes.
 *
 * An update has five steps, each on only what the edit reaches. declare.c reads what the records are and how they hang
 * together; rules.c compiles their rules; sources.c works out each attribute's range from its sources and judges the
 * constraints on those; narrow.c finds what the constraints together still allow; present.c runs the presentation
 * operators. Nodes are never freed between two resets, so a rule may name one whose record is gone. */
#ifndef VD_CONCEPT_NETWORK_H
#define VD_CONCEPT_NETWORK_H

#include "base/map.h"
#include "base/task.h"
#include "concept/classes.h"
#include "concept/concept.h"
#include "concept/quantities.h"
#include "concept/terms.h"

enum {
    VD_DEEPEST_WHOLE = 200, /* Levels of members, and of refinements. */
    VD_LONGEST_CONFLICT = 32
};

typedef VD_ARRAY(vd_element *) vd_node_list;
typedef VD_ARRAY(vd_rule *) vd_rule_list;

/* The rules that an attribute may own. A constraint or presentation has only the first. */
typedef enum vd_rule_place {
    VD_RULE_STATED,
    VD_RULE_ESTIMATE,
    VD_RULE_SOLID,
    VD_RULE_SUM,
    VD_RULE_STAGES,
    VD_RULE_PLACES
} vd_rule_place;

/* A source is `target == formula`, with the target as its first term. A constraint is all of its comparisons. */
struct vd_rule {
    vd_element *owner;
    vd_element *target; /* NULL unless it is a source. */
    int32_t origin;     /* Of a source: a VDES_FROM_ constant. The lower ones count for more. */
    bool is_exact;      /* It writes no range, though it may write tolerances. */
    bool in_force;      /* It takes part in narrowing. */
    bool silenced;      /* Though in force: it conflicts with earlier rules, or waits for its turn. */
    bool queued;
    uint32_t revisions; /* In the propagation `revised`. */
    uint64_t revised, visited;
    uint32_t count;
    vd_term terms[];
};

typedef struct vd_standing {
    int32_t status;
    bool has_numbers;
    bool is_estimated;
    vd_operator comparison;
    vdes_range value, limit;
    const vd_shown_unit *unit;
} vd_standing;

/* A node's place among the members, or the refiners, of another. */
typedef struct vd_tie {
    vd_element *to;
    vd_element *previous, *next;
    vd_element *first; /* Of those that are tied to this node. */
} vd_tie;

enum {
    VD_TIE_WHOLE,
    VD_TIE_REFINES
};

typedef struct vd_holder {
    vd_tie ties[2];
    const vd_element *stage;
    double measures[VD_MEASURE_MASS]; /* Of its part; NaN where it has none. */
} vd_holder;

typedef struct vd_variable {
    vdes_range layers[2];
    vd_term *uses;
    const vd_shown_unit *unit; /* NULL while it is being declared, and where that failed. */
    const vd_rule *source;     /* That which counts most, or NULL. */
    uint64_t signature;        /* Of all that other nodes' rules depend on. */
    uint32_t waiting;          /* Inputs that are yet to be worked out. */
    bool is_summed, is_blank, is_positive;
    bool is_real, is_estimated, gave_way;
} vd_variable;

typedef struct vd_made {
    const vdes_operator *by;
    vdes_operator_call call;
    bool is_current;
    char problem[200];
} vd_made;

struct vd_element {
    uint64_t id;
    const vd_record *record; /* NULL while it is deleted. */
    vd_concept_role role;
    uint64_t own_stamp;
    vd_element *home;  /* The entity or feature that it stands in, or NULL. */
    vdes_error *fault; /* Why it is left out. */
    bool fault_is_declared, is_listed, gave_way;
    uint64_t mark, compiled, presented;
    vd_rule *rules[VD_RULE_PLACES];
    vd_standing verdict;
    uint64_t *conflict; /* Ids of those that it cannot hold with, ended by 0; or NULL. */
    union {
        vd_holder holder;
        vd_variable variable;
        vd_made *made;
        uint32_t stage_index;
    };
};

struct vdes_concept {
    vdes_context *context;
    const vd_model *model;
    vd_part_lookup parts;
    vd_arena operator_memory;
    VD_ARRAY(const vdes_operator *) operators; /* The application's, the oldest first. */

    bool must_reset; /* An update failed half way, or something that all nodes rest on has changed. */
    bool is_stale;   /* The records have been rolled back since the last update. */
    bool summary_changed;
    double length_unit;
    uint64_t clock; /* Gives out marks. */

    vd_arena memory; /* Of nodes and units. */
    vd_node_list nodes;
    vd_map node_indices;
    VD_ARRAY(const vd_shown_unit *) units;
    vd_name_map unit_indices;
    vd_element top; /* The whole of entities that have no other. */
    const vd_element *first_stage;
    vd_node_list budgets, shapes, bound; /* Each may also hold nodes that no longer belong. */
    vd_node_list faults, conflicts;

    /* The work of one update. */
    bool out_of_memory;
    vd_node_list changed;         /* Their records have. */
    vd_node_list restructured;    /* Holders whose attributes, members or part have changed. */
    vd_node_list unsettled;       /* Their sources or comparisons have. */
    vd_node_list loosened;        /* Attributes whose allowed ranges must be found again. */
    vd_node_list revised;         /* Owners of rules that must narrow again. */
    vd_node_list restyled;        /* Presentations whose inputs may have changed. */
    VD_ARRAY(vd_term_cell) cells; /* Room for the longest rule. */

    uint64_t terms_compiled, terms_evaluated, presentations_made;
};

/* For lists of work. Running out of memory shows at the end of the step. */
#define vd_concept_push(network, list, item)                                                                           \
    ((void)((network)->out_of_memory |= !vd_array_push((network)->context, list, item)))

/* network.c */

/* NULL unless the record is there and has a node. */
vd_element *vd_node_of(const vdes_concept *network, const vd_record *record);

/* The sound attribute of this name in an entity or feature, or NULL. */
vd_element *vd_attribute_in(const vdes_concept *network, const vd_element *holder, const char *name);

/* Whether `member` is `whole`, or one of its members or features at any depth. */
static inline bool vd_node_is_whole_of(const vd_element *whole, const vd_element *member) {
    while (member && member != whole) member = member->holder.ties[VD_TIE_WHOLE].to;
    return member != NULL;
}

/* Marks and lists an entity or feature, unless it is NULL or has the mark. */
void vd_mark_holder(vdes_concept *network, vd_element *holder, uint64_t mark, vd_node_list *marked);

/* Likewise for all wholes and earlier stages of those that are listed. */
void vd_mark_holders_above(vdes_concept *network, uint64_t mark, vd_node_list *marked);

/* Keeps a failure as the node's fault, and returns only one of memory. */
vdes_status vd_node_blame(vdes_concept *network, vd_element *node, vdes_status status, const vdes_error *cause,
                          vdes_error *error);
void vd_node_forgive(vdes_concept *network, vd_element *node);

/* NULL where memory runs out. */
const vd_shown_unit *vd_concept_unit(vdes_concept *network, vd_parsed_unit unit);

/* The unit that `expression`, which may be NULL, writes; or else a customary one. */
const vd_shown_unit *vd_concept_choose_unit(vdes_concept *network, const char *expression, vd_dimension dimension);

/* Sorts by id, which every copy of a model agrees on. False where memory runs out. */
bool vd_nodes_sort(const vdes_concept *network, vd_node_list *nodes);

/* declare.c */

vdes_status vd_declare_changed(vdes_concept *network, vdes_error *error);

/* rules.c */

vdes_status vd_compile_changed(vdes_concept *network, vd_monitor *monitor, vdes_error *error);

/* Appends the attributes that a budget binds, sorted. False where memory runs out. */
bool vd_budget_terms(const vdes_concept *network, const vd_element *budget, vd_node_list *terms);

/* sources.c */

void vd_settle_sources(vdes_concept *network);

/* narrow.c */

void vd_narrow_allowed(vdes_concept *network);

/* Takes back what a rule has narrowed, and has it looked at again. */
void vd_rule_loosen(vdes_concept *network, vd_rule *rule);

/* present.c */

vdes_status vd_present_changed(vdes_concept *network, vdes_error *error);

/* The kind of operator that a presentation takes. */
int32_t vd_presentation_kind(const vd_record *record);

/* generators.c and presenters.c; each table ends with {0}. */

extern const vdes_operator vd_generation_library[];
extern const vdes_operator vd_presentation_library[];

/* query.c */

/* Fails where the concept is stale, or the id is not that of a node with a role in this run. */
vdes_status vd_concept_find(const vdes_concept *network, uint64_t id, vd_concept_role role, vd_concept_role last_role,
                            const vd_element **node, vdes_error *error);
bool vd_node_is_constraint(const vd_element *node);
int32_t vd_node_status(const vd_element *node);

#endif

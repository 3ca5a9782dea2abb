/** @file
 * The concept of a prototype, and the operations on its entity-constraint graph.
 *
 * Each operation is one edit in the sense of prototype.h: one step of undo, which is refused as a whole or not at all.
 * Results of type ::vdes_record may be NULL.
 */
#ifndef VDES_CONCEPT_EDIT_H
#define VDES_CONCEPT_EDIT_H

#include <vdes/concept.h>
#include <vdes/prototype.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Gives the concept, up to date with the records. It belongs to the prototype, and is valid until the next call that
 * takes that as other than `const`. Inside a transaction this rebuilds. */
VDES_API vdes_status vdes_prototype_get_concept(vdes_prototype *prototype, const vdes_progress *progress,
                                                const vdes_concept **concept_model, vdes_error *error);

/** Adds an operator, which hides any other of its name. Its text is copied. No transaction may be open. */
VDES_API vdes_status vdes_prototype_add_operator(vdes_prototype *prototype, const vdes_operator *info,
                                                 vdes_error *error);

/** Requests a shape, sound or touch of an entity, by its operator's name. It is generated at once and again whenever
 * its inputs change, until vdes_prototype_delete() takes it away. `name` may be NULL. */
VDES_API vdes_status vdes_prototype_request_presentation(vdes_prototype *prototype, vdes_record entity, const char *by,
                                                         const char *name, vdes_record *presentation,
                                                         vdes_error *error);

/** Makes the changes of a variant: the name of an `alternative`, or one assignment such as "battery.capacity=3 Ah". */
VDES_API vdes_status vdes_prototype_choose_variant(vdes_prototype *prototype, const char *variant, vdes_error *error);

/** What becomes of the edges in an expansion, and what an aggregation expects of them. */
enum {
    VDES_EDGES_ANY = 0,    /**< Expanding: as ::VDES_EDGES_COPIED. Aggregating: like edges merge, and others stay. */
    VDES_EDGES_COPIED = 1, /**< Each member has a copy of each edge; aggregating merges the copies. */
    VDES_EDGES_DEALT = 2,  /**< Each edge is on one member; aggregating keeps them all apart. */
    VDES_EDGES_SINGLE = 3  /**< One member has all edges; in an expansion, the first. */
};

/** How an entity is split. */
typedef struct vdes_expansion {
    uint32_t struct_size;     /**< `sizeof(vdes_expansion)`. */
    int32_t mode;             /**< One of the `VDES_EDGES_` constants. */
    uint32_t member_count;    /**< From 1 to 1000. */
    uint32_t deal_count;      /**< Number of `edges` and `takers`. */
    const char *const *names; /**< Of the new members. A feature of that name becomes the member. */
    const vdes_record *edges; /**< With ::VDES_EDGES_DEALT, edges to give to chosen members; others go round. */
    const uint32_t *takers;   /**< The index in `names` for each of `edges`. */
    vdes_record stage;        /**< Of the members. Default: the entity's. */
    const char *link;         /**< The type of a relation to generate from each member to the next. Default: none. */
} vdes_expansion;

/** Vertex expansion (VE): gives an entity members, which take over its edges. It stays as their whole, with the edges
 * on its totals, such as its mass. `members` may be NULL, or has room for one for each name. */
VDES_API vdes_status vdes_prototype_expand_entity(vdes_prototype *prototype, vdes_record entity,
                                                  const vdes_expansion *expansion, vdes_record *members,
                                                  vdes_error *error);

/** Vertex aggregation (VA): makes entities of one stage and whole into one. That is a new entity `name`, or their whole
 * where `name` is NULL or the whole's. What they hold becomes its features, edges between them become inner relations,
 * and like edges merge as `mode` says. Refused where the edges do not stand as `mode` expects. */
VDES_API vdes_status vdes_prototype_aggregate_entities(vdes_prototype *prototype, const vdes_record *entities,
                                                       uint32_t count, int32_t mode, const char *name,
                                                       vdes_record *result, vdes_error *error);

/** Edge generation (EG): adds a constraint with the comparisons `condition`, or with NULL a qualitative relation.
 * `ends` are entities or features, and may be left to the condition. `type` may be NULL. */
VDES_API vdes_status vdes_prototype_generate_edge(vdes_prototype *prototype, const char *name, const char *type,
                                                  const vdes_record *ends, uint32_t count, const char *condition,
                                                  vdes_record *edge, vdes_error *error);

/** Edge aggregation (EA): makes edges between the same entities into one that requires all that they did. Like edges
 * merge into the first; unlike ones are replaced by a new edge. `name` may be NULL for the first one's. */
VDES_API vdes_status vdes_prototype_aggregate_edges(vdes_prototype *prototype, const vdes_record *edges, uint32_t count,
                                                    const char *name, vdes_record *edge, vdes_error *error);

/** Edge deletion (ED): makes an edge an inner relation of the least entity that holds all of its ends, as members or
 * features. Refused where there is none, since the constraint would be lost. */
VDES_API vdes_status vdes_prototype_absorb_edge(vdes_prototype *prototype, vdes_record edge, vdes_error *error);

/** Constraint planning (CP): shares a budget out as one explicit constraint for each entity, in place of those that it
 * was planned into before. Each gets the least that it can be, and a part of the rest by `weights`; by default, by how
 * uncertain it is. With `count` zero, all entities under the budget get a share. */
VDES_API vdes_status vdes_prototype_allocate_budget(vdes_prototype *prototype, vdes_record budget,
                                                    const vdes_record *entities, const double *weights, uint32_t count,
                                                    vdes_error *error);

/** The pass from the top down and back up: allocates each budget that is not violated, then writes the limits that
 * later stages put on each attribute of an earlier stage as constraints there. It replaces those of the last pass. */
VDES_API vdes_status vdes_prototype_carry_limits(vdes_prototype *prototype, const vdes_progress *progress,
                                                 vdes_error *error);

#ifdef __cplusplus
}
#endif
#endif

/* What the operations on the entity-constraint graph share: making records, and keeping names true while records move.
 *
 * An operation notes the keys that it will disturb, moves and makes records, and then respells those keys. Until
 * vd_editor_finish, nothing is evaluated, so the values and mentions of records are those from before it began. */
#ifndef VD_CONCEPT_EDITOR_H
#define VD_CONCEPT_EDITOR_H

#include "concept/network.h"
#include "concept/operations.h"
#include "record/formula.h"

typedef VD_ARRAY(const vd_record *) vd_record_list;

struct vd_editor {
    vd_model *model;
    const vdes_concept *network;
    vdes_context *context;
    vdes_error *error;

    vd_record_list successors;
    vd_map successor_indices; /* By the id of the record that is succeeded. */
    vd_mention_list noted;    /* Of each, only the record and key count. */
    vd_mention_list poured;   /* Keys to copy to their `target` once all records have moved. */
    vd_map respelled;         /* By the address of the key's name. */
    vd_mention_list expected; /* Key by key; a `start` of 0 marks the first of each. */
    vd_mention_list mentions; /* Working memory. */
    vd_text text;             /* Likewise. */
    vd_record_list members, edges;
};

#define VD_EDITOR_PUSH(editor, list, item)                                                                             \
    (vd_array_push((editor)->context, list, item) ? VDES_OK : vd_fail_memory((editor)->error))

/* The record of an id, which must have a node of a role in this run. */
vdes_status vd_editor_find(vd_editor *editor, uint64_t id, vd_concept_role role, vd_concept_role last_role,
                           const vd_record **record);

/* Adds a record named `first`, or `first_second`; where that is taken, with a number after it. */
vdes_status vd_editor_add(vd_editor *editor, const vd_record *parent, const vd_record *before, const char *class_name,
                          const char *first, const char *second, const vd_record **record);

/* Adds an entity of exactly this name, with the subject, stage and whole of `like`. */
vdes_status vd_editor_add_entity(vd_editor *editor, const vd_record *before, const char *name, const vd_record *like,
                                 const vd_record **entity);

/* Refuses where the name is taken there. */
vdes_status vd_editor_move(vd_editor *editor, const vd_record *record, const vd_record *parent,
                           const vd_record *before);

/* Moves all that is in one entity or feature into another, with its `part`, `refines` and `note`. */
vdes_status vd_editor_pour(vd_editor *editor, const vd_record *from, const vd_record *to);

/* Gives `holder` an attribute without a value that adds up to `total`, unless it has one. */
vdes_status vd_editor_add_summand(vd_editor *editor, const vd_record *holder, const vd_record *total);

/* Appends to `editor->text` the name by which `target` is known in the keys of `user`. */
void vd_editor_spell(vd_editor *editor, const vd_record *target, const vd_record *user);

/* Sets a key to `editor->text`, and empties that. */
vdes_status vd_editor_set(vd_editor *editor, const vd_record *record, const char *key);

/* From now on, respelling writes `successor` for `record`. */
vdes_status vd_editor_redirect(vd_editor *editor, const vd_record *record, const vd_record *successor);
const vd_record *vd_editor_successor(const vd_editor *editor, const vd_record *record);

/* Notes the keys of a block and all in it, and the keys anywhere that name one of those. */
vdes_status vd_editor_note(vd_editor *editor, const vd_record *block);

/* Writes a key of one record as a key of another, or of the same, with each name spelled for that place. */
vdes_status vd_editor_respell(vd_editor *editor, const vd_record *from, const char *key, const vd_record *to,
                              const char *to_key);

/* Respells what was noted and evaluates. Fails where a name would now mean something else. */
vdes_status vd_editor_finish(vd_editor *editor);

/* Fills `editor->mentions` with the entities, features and attributes that an edge constrains. */
vdes_status vd_editor_read_edge(vd_editor *editor, const vd_record *edge);

/* Fills `editor->edges`, by id, with the explicit edges outside these entities that name something in one of them. */
vdes_status vd_editor_find_edges(vd_editor *editor, const vd_record *const *entities, size_t count);

/* edges.c */

/* Whether one record can say all that the two do. */
bool vd_edges_can_merge(const vd_record *a, const vd_record *b);

/* Makes `into`, which is the first of the edges or new, require all that they do, and deletes the others. */
vdes_status vd_edges_merge(vd_editor *editor, const vd_record *const *edges, size_t count, const vd_record *into);

#endif

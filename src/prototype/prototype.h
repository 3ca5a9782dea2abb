/* The inside of a prototype. Derived results never change, so a transaction keeps the ones that it replaces, and
 * rolling back puts them in place again. */
#ifndef VD_PROTOTYPE_PROTOTYPE_H
#define VD_PROTOTYPE_PROTOTYPE_H

#include <vdes/prototype.h>

#include "assembly/assembly.h"
#include "base/map.h"
#include "concept/concept.h"
#include "record/model.h"

/* What was made from one `part` record. */
typedef struct vd_built_part {
    vd_part *part;     /* NULL while the record is deleted. */
    vdes_shape *shape; /* NULL until a scene needs it. */
} vd_built_part;

typedef struct vd_failure {
    uint64_t id;
    const vdes_error *reason; /* In a part or the assembly; NULL where vd_record_check gives it. */
} vd_failure;

typedef VD_ARRAY(vd_failure) vd_failure_array;

/* A result that was replaced. Only one of its members is used. */
typedef struct vd_replaced {
    enum {
        VD_REPLACED_PART,
        VD_REPLACED_ASSEMBLY,
        VD_REPLACED_SUMMARY,
        VD_REPLACED_FAILURES
    } kind;
    uint32_t index; /* Of the part. */
    vd_built_part part;
    vd_assembly *assembly;
    vd_concept_summary *summary;
    vd_failure_array failures;
} vd_replaced;

typedef struct vd_checkpoint {
    size_t replaced_count;
    size_t followed;
    bool keeps_failed;
    size_t concept_id_count;
} vd_checkpoint;

struct vdes_prototype {
    vdes_context *context;
    vd_model *model;
    vdes_resolver resolver;
    char *folder; /* Of the model file, with its slash; may be NULL. */

    VD_ARRAY(vd_built_part) parts;
    vd_map part_indices;   /* By id. */
    vd_assembly *assembly; /* Never NULL. */
    vd_failure_array failures;

    vdes_concept *network;
    vd_concept_summary *summary;    /* Of the concept; may be NULL. */
    VD_ARRAY(uint64_t) concept_ids; /* Its records that have changed. */
    size_t concept_followed;        /* It reflects this many of those. */

    VD_ARRAY(vd_replaced) replaced;
    VD_ARRAY(vd_checkpoint) checkpoints; /* One for each open transaction. */
    size_t followed;                     /* The results reflect this many of the model's changed records. */
    bool keeps_failed;                   /* The open transaction is not refused over what it makes fail. */

    uint64_t parts_built, shapes_built, assemblies_built;
};

/* Records with the classes of a prototype, from which nothing is built. */
vdes_status vd_prototype_create_model(vdes_context *context, uint32_t client, vd_model **model, vdes_error *error);

/* Fails with VDES_ERROR_NOT_FOUND for an id of no record. Zero is the top only where `may_be_top` is set. */
vdes_status vd_prototype_record(const vdes_prototype *prototype, vdes_record id, bool may_be_top,
                                const vd_record **record, vdes_error *error);

/* NULL where the id is not that of a part that has been built. */
vd_built_part *vd_prototype_part(const vdes_prototype *prototype, uint64_t id);

/* Ends the transaction that was opened for one edit, which gave `status`. Inside another, it builds nothing. */
vdes_status vd_prototype_end_edit(vdes_prototype *prototype, vdes_status status, const char *label,
                                  const vdes_progress *progress, vdes_error *error);

/* plan_rules.c */

extern const vd_class vd_tool_classes[];

/* rebuild.c */

vd_checkpoint vd_prototype_mark(const vdes_prototype *prototype);
void vd_prototype_rewind(vdes_prototype *prototype, vd_checkpoint checkpoint);

/* Frees the results that were replaced. */
void vd_prototype_forget(vdes_prototype *prototype);

/* For the modules that need the solids of parts. */
vd_part_lookup vd_prototype_lookup(vdes_prototype *prototype);

/* Gives the assembly of the model and the parts as they are now. */
vdes_status vd_prototype_assemble(vdes_prototype *prototype, const vdes_progress *progress, vd_assembly **assembly,
                                  vdes_error *error);

/* features.c */

/* A part's record and what was built from it. Fails where edits have not been built yet. */
vdes_status vd_prototype_find_built(const vdes_prototype *prototype, vdes_record id, const vd_record **record,
                                    const vd_part **part, vdes_error *error);

/* concept.c */

vdes_status vd_prototype_note_for_concept(vdes_prototype *prototype, const vd_record *record, vdes_error *error);
vdes_status vd_prototype_update_concept(vdes_prototype *prototype, const vdes_progress *progress, vdes_error *error);

/* The records from the nth of `concept_ids` on are to be followed again. */
void vd_prototype_rewind_concept(vdes_prototype *prototype, size_t id_count);

/* Each adds the concept's stand-ins after the parts. */
vdes_status vd_prototype_list_stand_ins(const vdes_prototype *prototype, vdes_parts *parts, vdes_error *error);
vdes_status vd_prototype_stage_stand_ins(const vdes_prototype *prototype, vdes_scene *scene,
                                         const vdes_progress *progress, vdes_error *error);

/* file.c */

/* The resolver for file names as the model writes them. */
vdes_resolver vd_prototype_resolver(vdes_prototype *prototype);

#endif

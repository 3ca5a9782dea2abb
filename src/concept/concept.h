/* Keeping a concept up to date with a model: what the prototype calls. */
#ifndef VD_CONCEPT_CONCEPT_H
#define VD_CONCEPT_CONCEPT_H

#include <vdes/concept.h>

#include "assembly/assembly.h"
#include "concept/classes.h"

vdes_status vd_concept_create(vdes_context *context, const vd_model *model, vd_part_lookup parts,
                              vdes_concept **network, vdes_error *error);
void vd_concept_destroy(vdes_concept *network);

/* Follows the records with these ids, which may have changed, come or gone since the last update; an id may come twice.
 * The model is evaluated and its parts are built. After a failure, the next update starts afresh. */
vdes_status vd_concept_update(vdes_concept *network, const uint64_t *ids, size_t count, const vdes_progress *progress,
                              vdes_error *error);

/* Until the next update, the concept answers no questions. */
void vd_concept_mark_stale(vdes_concept *network);

/* Takes effect at the next update. The second call takes the last one back. */
vdes_status vd_concept_add_operator(vdes_concept *network, const vdes_operator *info, vdes_error *error);
void vd_concept_drop_operator(vdes_concept *network);

/* NULL past the last, or where there is none. */
const vdes_operator *vd_concept_operator_at(const vdes_concept *network, size_t index);
const vdes_operator *vd_concept_operator(const vdes_concept *network, const char *name);

typedef struct vd_stand_in {
    const char *name;
    vdes_mesh *mesh;
    vd_pose pose;
    uint64_t on; /* The instance in whose frame it stands, or 0. */
} vd_stand_in;

/* What the rest of a prototype needs of its concept. It never changes, and keeps no pointer into the model. */
typedef struct vd_concept_summary {
    VD_ARRAY(vd_stand_in) stand_ins;
    VD_ARRAY(vd_part_failure) failures;
    vd_arena names;
} vd_concept_summary;

/* Gives NULL where nothing in it can have changed since the last one was made. */
vdes_status vd_concept_summarise(vdes_concept *network, vd_concept_summary **summary, vdes_error *error);
void vd_concept_summary_destroy(vd_concept_summary *summary);

#endif

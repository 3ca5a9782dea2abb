/* The features of one part, and the stages that find them. */
#ifndef VD_FEATURE_FEATURES_H
#define VD_FEATURE_FEATURES_H

#include "assembly/assembly.h"
#include "feature/machining/machining.h"
#include "solid/buckets.h"

/* Of the kind "tolerance". */
extern const vd_class vd_tolerance_classes[];

struct vdes_features {
    vdes_context *context;
    vd_arena arena; /* Holds the lists, and all that they point to. */
    vdes_features_info info;
    vd_part *part;
    vdes_solid *stock; /* NULL where nothing is machined. */
    vdes_feature_graph *graph;
    vd_machining machining;
    vdes_design_feature *designs;
    vdes_machining_feature *machined;
    vdes_assembly_feature *mated;
    vdes_feature_tolerance *tolerances;
};

/* `part` was built from `record`, and `assembly` from the same model. */
vdes_status vd_features_create(vdes_context *context, const vd_record *record, const vd_part *part,
                               const vd_assembly *assembly, const vdes_progress *progress, vdes_features **features,
                               vdes_error *error);

typedef struct vd_finder {
    vdes_features *features;
    const vd_part *part;
    const vd_record *record;
    const vdes_mesh *mesh; /* NULL where the part has no material. */
    vd_monitor monitor;
    vdes_error *error;
    vd_arena scratch;
    uint32_t *design_steps; /* The step of the part that each design feature is; NULL for a mesh file alone. */
    uint32_t *step_designs; /* And back; VDES_NO_INDEX for a step that failed. */
    uint32_t *face_designs; /* The design feature that owns each face of the mesh. */
    vd_vec3 *seats;         /* The normal of the face that each design feature stands on, or zero. */
} vd_finder;

/* The stages, in order. Each adds its features to the graph, with their relations to those before. */
vdes_status vd_find_design_features(vd_finder *f);
vdes_status vd_relate_design_features(vd_finder *f);
vdes_status vd_find_tolerances(vd_finder *f);
vdes_status vd_find_machining_features(vd_finder *f);
vdes_status vd_find_assembly_features(vd_finder *f, const vd_assembly *assembly);

/* A copy that lasts as the features do, or NULL where memory runs out. */
const char *vd_finder_keep(vd_finder *f, const char *text);

/* "MF3", with underscores after it where a feature of the part has that name. NULL where memory runs out. */
const char *vd_finder_name(vd_finder *f, const vd_record *part, const char *prefix, uint32_t index);

static inline vdes_status vd_finder_relate(const vd_finder *f, uint32_t from, uint32_t to, int32_t type) {
    return from == to ? VDES_OK : vdes_feature_graph_relate(f->features->graph, from, to, type, f->error);
}

#endif

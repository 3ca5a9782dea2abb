/* The inside of a part: its features, and the steps that they hand to the booleans. */
#ifndef VD_PART_HISTORY_H
#define VD_PART_HISTORY_H

#include "base/map.h"
#include "part/part.h"
#include "solid/operand.h"

/* The tags of vd_part_classes. */
typedef enum vd_part_class {
    VD_CLASS_OTHER,
    VD_CLASS_BOX,
    VD_CLASS_CYLINDER,
    VD_CLASS_CONE,
    VD_CLASS_SPHERE,
    VD_CLASS_TORUS,
    VD_CLASS_SWEEP,
    VD_CLASS_REVOLVE,
    VD_CLASS_BLEND,
    VD_CLASS_FREE,
    VD_CLASS_PATTERN,
    VD_CLASS_STOCK
} vd_part_class;

/* What a feature makes before it is placed. */
typedef struct vd_form {
    uint64_t key; /* A hash of all that it was made from, by which a rebuild finds it again. */
    vdes_operand *operand;
    vd_box box;
    uint32_t facets; /* Of a whole turn, where it is round or a sector of something round; or else 0. */
    bool is_sector;  /* It runs anticlockwise about its axis, for less than a whole turn. */
    vd_vec3 centre, axis;
    vd_vec3 spoke; /* From the axis towards a corner of the facets. */
} vd_form;

/* A form in its place: a feature's own, or one of a pattern's copies. */
typedef struct vd_step {
    uint32_t form;
    uint32_t feature;
    int32_t operation;
    vd_pose pose;
    const char *name; /* "hole", or "bolts.hole_2"; NULL for the part's mesh file. */
} vd_step;

typedef struct vd_feature {
    uint64_t id;
    const char *name; /* NULL for the part's mesh file. */
    uint32_t first_step;
    uint32_t step_count;
    bool failed; /* Its steps, if it has any, are left out of the solid. */
    bool misses; /* It is a cut that lies clear of all that was added before it. */
} vd_feature;

struct vd_part {
    vdes_context *context;
    atomic_uint references;
    vd_arena arena; /* Holds the names and `face_steps`. */
    uint64_t id;
    const char *name;
    VD_ARRAY(vd_form) forms;
    VD_ARRAY(vd_feature) features;
    VD_ARRAY(vd_step) steps;
    VD_ARRAY(vd_part_failure) failures;
    vd_map form_by_key;
    vd_map feature_by_id;
    bool has_stock;
    vd_step stock;
    vdes_mesh *file_mesh;
    uint64_t file_key;
    vdes_solid *solid;
    uint32_t *face_steps; /* The step that made each face of the solid's mesh. */
};

static inline const vdes_operand *vd_step_operand(const vd_part *part, const vd_step *step) {
    return part->forms.items[step->form].operand;
}

static inline vd_box vd_step_box(const vd_part *part, const vd_step *step) {
    vd_transform placement = vd_transform_from_pose(step->pose);
    return vd_transform_box(&placement, part->forms.items[step->form].box);
}

/* The true surface of one face of a step, in the part's frame and facing out of the part's material. */
vdes_face vd_step_surface(const vd_part *part, const vd_step *step, uint32_t face);

/* A face of a step, whether or not later steps leave any of it. */
typedef struct vd_step_face {
    uint32_t step;
    uint32_t face; /* In its operand. */
} vd_step_face;

/* Finds a face by its name within the feature at this index, or fails as vd_part_find_face does. */
vdes_status vd_history_find_face(const vd_part *part, uint32_t feature, const char *name, vd_step_face *found,
                                 vdes_error *error);

/* The face of a step that a face of the solid's mesh is what is left of. */
vd_step_face vd_history_trace_face(const vd_part *part, uint32_t face);

#endif

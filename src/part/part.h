/* A part: the solid that the feature records of one `part` block make. */
#ifndef VD_PART_PART_H
#define VD_PART_PART_H

#include <vdes/meshio.h>
#include <vdes/solid.h>

#include "base/memory.h"
#include "geom/pose.h"
#include "record/record.h"

/* Of the kinds "part", "section", "surface", "feature" and "stock". */
extern const vd_class vd_part_classes[];

/* `rotate` and `at`, for any class that takes them, and the pose that they give. */
extern const vd_key vd_placement_keys[];
vdes_status vd_placement_read(const vd_record *record, vd_pose *pose, vdes_error *error);

/* It never changes, keeps no pointer into the model, and is shared by counting references. */
typedef struct vd_part vd_part;

/* A feature that cannot be built is left out and listed as a failure; only memory and cancellation fail the call.
 * Whatever `previous`, which may be NULL, has built from the same values is shared and not built again. File names go
 * to `resolver` as they are written; with NULL, a feature that needs a file fails. */
vdes_status vd_part_build(vdes_context *context, const vd_record *record, const vd_part *previous,
                          const vdes_resolver *resolver, const vdes_progress *progress, vd_part **part,
                          vdes_error *error);
vd_part *vd_part_retain(const vd_part *part);
void vd_part_release(vd_part *part);

/* NULL where the part has no material. */
const vdes_mesh *vd_part_mesh(const vd_part *part);

/* NULL for a part that is a mesh file and nothing more. */
const vdes_solid *vd_part_solid(const vd_part *part);

/* A record of the part, or the part's own, with the place and the reason. */
typedef struct vd_part_failure {
    uint64_t id;
    vdes_error error;
} vd_part_failure;

uint32_t vd_part_failure_count(const vd_part *part);
const vd_part_failure *vd_part_failure_at(const vd_part *part, uint32_t index);

/* A new reference to the part's solid, or a new solid of its mesh file. */
vdes_status vd_part_whole_solid(const vd_part *part, const vdes_progress *progress, vdes_solid **solid,
                                vdes_error *error);

/* A new solid of the features up to and with `feature`. */
vdes_status vd_part_solid_after(const vd_part *part, uint64_t feature, const vdes_progress *progress,
                                vdes_solid **solid, vdes_error *error);

/* A new solid of the part's `stock`. Fails with VDES_ERROR_NOT_FOUND where it has none. */
vdes_status vd_part_stock(const vd_part *part, const vdes_progress *progress, vdes_solid **solid, vdes_error *error);

/* The index in the mesh of the face `name` ("side") of a feature, or with `feature` 0 of the face with that whole name
 * ("hole.side"; "f12" in a mesh file). All pieces of a split face are one face, with one true surface. Otherwise fails
 * with VDES_ERROR_NOT_FOUND and says, without a place, that the face is "lost", "ambiguous" or unknown. */
vdes_status vd_part_find_face(const vd_part *part, uint64_t feature, const char *name, uint32_t *face,
                              vdes_error *error);

/* The id of the feature that made a face of the mesh; the part's own for a face of its mesh file. */
uint64_t vd_part_face_feature(const vd_part *part, uint32_t face);

/* A number in the model that moves a face. */
typedef struct vd_driver {
    const vd_value *value; /* As the feature or its section has it; `origin` leads on to a parameter. */
    uint64_t feature;      /* The face's own feature, or an earlier one that places it. */
    double rate;           /* How far the face moves out of the material for each unit that the number grows. */
    bool is_size;          /* It changes the feature's shape, and not only where that stands. */
} vd_driver;

typedef VD_ARRAY(vd_driver) vd_driver_array;

/* Appends the numbers that move a face at `point`, which is on or near it in the part's frame; with NULL, at some
 * point of it. Those of its own feature come first, and of those the sizes. `record` is the one that the part was built
 * from, with the same values. The array grows through the part's context. */
vdes_status vd_part_find_drivers(const vd_part *part, const vd_record *record, uint32_t face, const vd_vec3 *point,
                                 vd_driver_array *drivers, vdes_error *error);

#endif

/** @file
 * The solids of a prototype's parts, and their faces by name. All are in the part's own frame, and as of the last
 * rebuild.
 */
#ifndef VDES_PART_H
#define VDES_PART_H

#include <vdes/feature.h>
#include <vdes/prototype.h>
#include <vdes/solid.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Returns the mesh of a `part` record, or NULL where it has no material or the record is no part. Retain the mesh to
 * keep it past the next edit. */
VDES_API const vdes_mesh *vdes_prototype_mesh(const vdes_prototype *prototype, vdes_record part);

/** Gives the solid of a `part`, that of a part after one of its features, or that of a `stock`. Failed features are
 * left out. A part that is a mesh file has a solid only where the mesh is closed. Release the solid afterwards. */
VDES_API vdes_status vdes_prototype_create_solid(const vdes_prototype *prototype, vdes_record record,
                                                 const vdes_progress *progress, vdes_solid **solid, vdes_error *error);

/** Finds a face of a part's mesh by its lasting name: "hole.side" where `record` is the part, or "side" where it is the
 * feature, which holds through a rename. A face that lies wholly within a flush one is found as that one.
 * Fails with ::VDES_ERROR_NOT_FOUND where the name is lost or ambiguous. */
VDES_API vdes_status vdes_prototype_find_face(const vdes_prototype *prototype, vdes_record record, const char *name,
                                              uint32_t *face, vdes_error *error);

/** Returns the feature that made a face of a part's mesh: the pattern for a copy, and the part for a face of its mesh
 * file. Zero where there is no such face. */
VDES_API vdes_record vdes_prototype_face_feature(const vdes_prototype *prototype, vdes_record part, uint32_t face);

/** Finds the design, machining and assembly features of a `part`, with their relations. In a transaction, rebuild
 * first. */
VDES_API vdes_status vdes_prototype_create_features(const vdes_prototype *prototype, vdes_record part,
                                                    const vdes_progress *progress, vdes_features **features,
                                                    vdes_error *error);

/** Gives a size of a machining feature, such as the "depth" of "MF3", a new value by changing the design, as one edit.
 * The change log shows what was changed.
 *
 * Fails with ::VDES_ERROR_MODEL where no dimension gives that size, or where the edit is ambiguous: several design
 * features could give way, or the size follows from a parameter that other features share. The message then lists the
 * names that `via` may be to settle it; it is NULL otherwise. */
VDES_API vdes_status vdes_prototype_edit_machining(vdes_prototype *prototype, vdes_record part, const char *feature,
                                                   const char *parameter, double value, const char *via,
                                                   const vdes_progress *progress, vdes_error *error);

#ifdef __cplusplus
}
#endif
#endif

/** @file
 * A prototype's assembly: the solution of its mates, placing and dragging its parts, and adding mates.
 *
 * An instance is known by its index for vdes_prototype_get_instance(). Angles are in radians. The calls that edit
 * records follow the rules of prototype.h, and take the parts as they stood at the last rebuild.
 */
#ifndef VDES_ASSEMBLY_H
#define VDES_ASSEMBLY_H

#include <vdes/plan.h>
#include <vdes/prototype.h>
#include <vdes/recognise.h>

#ifdef __cplusplus
extern "C" {
#endif

/** @name The solution
 * @{ */

/** Reads whether the mates are met, and the freedom that they leave. A rigid subassembly counts as one part. */
VDES_API vdes_status vdes_prototype_get_solution(const vdes_prototype *prototype, vdes_solution *solution,
                                                 vdes_error *error);

/** Returns the index of the instance with this name, such as "left.bolt", or ::VDES_NO_INDEX. */
VDES_API uint32_t vdes_prototype_find_instance(const vdes_prototype *prototype, const char *name);

/** Reads an instance's assembly degree, free axes and free moving direction. */
VDES_API vdes_status vdes_prototype_get_freedom(const vdes_prototype *prototype, uint32_t instance,
                                                vdes_link_state *state, vdes_error *error);

/** An edge of the constraint graph. The mate of a subassembly is one for each of its instances. */
typedef struct vdes_applied_mate {
    uint32_t struct_size; /**< `sizeof(vdes_applied_mate)`. */
    int32_t kind;         /**< A `VDES_MATE_` kind. */
    uint32_t a;           /**< The instance that is mated; ::VDES_NO_INDEX for the frame of a subassembly. */
    uint32_t b;           /**< The instance that it is mated onto; likewise. */
    uint32_t face_a;      /**< In the mesh of `a`; ::VDES_NO_INDEX where the mate holds no face. */
    uint32_t face_b;      /**< In the mesh of `b`; likewise. */
    vdes_record record;   /**< Its record. */
    const char *name;     /**< After those of the subassemblies that hold it. */
} vdes_applied_mate;

/** Returns the number of mates. Those that have failed are left out. */
VDES_API uint32_t vdes_prototype_mate_count(const vdes_prototype *prototype);

/** Reads one mate and how it stands. Either result may be NULL. */
VDES_API vdes_status vdes_prototype_get_mate(const vdes_prototype *prototype, uint32_t index, vdes_applied_mate *mate,
                                             vdes_mate_state *state, vdes_error *error);

/** Finds the rules that the model gives the planner, for the bodies of `scene` that have its instances' names.
 *
 * First come the tools of its `tool` records, whose shapes are valid until the prototype changes. Then come hints with
 * the parts' free moving directions: for those of degree zero, then for those whose degree falls to zero once these are
 * gone, and so on. Last comes the largest fixed part, if any, as the base. `stride` is `sizeof(vdes_plan_rule)`. */
VDES_API vdes_status vdes_prototype_find_plan_rules(vdes_prototype *prototype, const vdes_scene *scene,
                                                    const vdes_progress *progress, vdes_plan_rule *rules,
                                                    uint32_t stride, uint32_t capacity, uint32_t *count,
                                                    vdes_error *error);

/** @}
 * @name Placing and mating
 * @{ */

/** Sets `at` and `rotate` so that an instance is put at `pose`, from where its mates then take it. A part of a
 * subassembly takes the whole subassembly along. */
VDES_API vdes_status vdes_prototype_place(vdes_prototype *prototype, uint32_t instance, const vdes_pose *pose,
                                          vdes_error *error);

/** As vdes_mates_propose(), with the indices of instances, and without the mates that are there already. */
VDES_API vdes_status vdes_prototype_propose_mates(const vdes_prototype *prototype, uint32_t instance,
                                                  const vdes_pose *pose, const vdes_recognise_options *options,
                                                  const vdes_progress *progress, vdes_proposals **proposals,
                                                  vdes_error *error);

/** As vdes_mates_infer(), with the indices of instances, for the pairs that no mate joins yet. */
VDES_API vdes_status vdes_prototype_infer_mates(const vdes_prototype *prototype, const vdes_recognise_options *options,
                                                const vdes_progress *progress, vdes_proposals **proposals,
                                                vdes_error *error);

/** Adds the record of a proposed mate. With a NULL `name` it is named after its parts. `record` may be NULL. */
VDES_API vdes_status vdes_prototype_add_mate(vdes_prototype *prototype, const vdes_proposal *proposal, const char *name,
                                             vdes_record *record, vdes_error *error);

/** @}
 * @name Dragging
 * @{ */

/** The poses of an assembly while a hand moves it. They reach the records only by vdes_prototype_keep_poses(). */
typedef struct vdes_grab vdes_grab;

/** Starts from the assembly as it stands, whose mates must be met. The grab does not follow later edits. */
VDES_API vdes_status vdes_grab_create(const vdes_prototype *prototype, vdes_grab **grab, vdes_error *error);

/** Frees a grab. NULL is ignored. */
VDES_API void vdes_grab_destroy(vdes_grab *grab);

/** As vdes_mechanism_drag(), for an instance. */
VDES_API vdes_status vdes_grab_drag(vdes_grab *grab, uint32_t instance, const vdes_drag *drag, vdes_error *error);

/** Reads where an instance stands now. */
VDES_API vdes_status vdes_grab_get_pose(const vdes_grab *grab, uint32_t instance, vdes_pose *pose, vdes_error *error);

/** Sets `at` and `rotate` of the instances that the grab has moved and of those joined to them, as one edit. Inside a
 * subassembly that has several instances nothing is set, as they share their records. */
VDES_API vdes_status vdes_prototype_keep_poses(vdes_prototype *prototype, const vdes_grab *grab, vdes_error *error);

/** @} */

#ifdef __cplusplus
}
#endif
#endif

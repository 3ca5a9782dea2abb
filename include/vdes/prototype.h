/** @file
 * The virtual prototype: the records of a model, and the parts and poses that follow from them.
 *
 * An edit outside a transaction is one of its own: it is built at once, and refused where it cannot be built. Inside a
 * transaction, edits change only the records; values, parts and poses follow at vdes_prototype_rebuild() or
 * vdes_prototype_commit(). Only what an edit affects is worked out again. Text and meshes that a call gives out are
 * valid until the next call that takes the prototype as other than `const`.
 */
#ifndef VDES_PROTOTYPE_H
#define VDES_PROTOTYPE_H

#include <vdes/meshio.h>
#include <vdes/record.h>
#include <vdes/scene.h>

#ifdef __cplusplus
extern "C" {
#endif

/** How a prototype is made. */
typedef struct vdes_prototype_options {
    uint32_t struct_size;          /**< `sizeof(vdes_prototype_options)`. */
    uint32_t client;               /**< The upper half of each id made here; one for each replica. Default: 1. */
    const vdes_resolver *resolver; /**< Gives the model file and the files that it names, on any of the context's
                                        threads at once. Copied. Default: the disk. */
} vdes_prototype_options;

/** Makes an empty prototype, whose unit is the millimetre until it gets a `units` record. */
VDES_API vdes_status vdes_prototype_create(vdes_context *context, const vdes_prototype_options *options,
                                           vdes_prototype **prototype, vdes_error *error);

/** Frees a prototype. Lists of parts and scenes that it gave stay valid. NULL is ignored. */
VDES_API void vdes_prototype_destroy(vdes_prototype *prototype);

/** What a prototype holds, and the work that it has done since it was made. */
typedef struct vdes_prototype_info {
    uint32_t struct_size;      /**< `sizeof(vdes_prototype_info)`. */
    uint32_t instance_count;   /**< For vdes_prototype_get_instance(). */
    uint32_t failure_count;    /**< For vdes_prototype_get_failure(). */
    uint32_t open_count;       /**< Transactions that are open. */
    uint64_t change_count;     /**< For vdes_prototype_get_change(). */
    double unit;               /**< The unit of length in millimetres. */
    const char *undo_label;    /**< Of what vdes_prototype_undo() would take back, or NULL. */
    const char *redo_label;    /**< Of what vdes_prototype_redo() would do again, or NULL. */
    uint64_t parts_built;      /**< Solids of parts. */
    uint64_t shapes_built;     /**< Search trees of parts. */
    uint64_t assemblies_built; /**< Solutions of the mates. */
} vdes_prototype_info;

/** Reads the counts and the unit. */
VDES_API vdes_status vdes_prototype_get_info(const vdes_prototype *prototype, vdes_prototype_info *info,
                                             vdes_error *error);

/** @name The model file
 * @{ */

/** Bits of the `flags` of reading and writing. */
enum {
    VDES_MODEL_KEEP_FAILED = 1, /**< Reading: records that cannot be built are left failed, and refuse nothing until
                                     the outermost transaction ends. Bad syntax is still an error. */
    VDES_MODEL_WRITE_IDS = 2    /**< Writing: each record gets its `id=`. */
};

/** Makes the records those of a model file. Into an empty prototype this loads it, and file names in the model count
 * from the folder of `name`. Later it is an edit like any other, which changes only the records that differ: lines are
 * matched by `id=`, or else by class and name. `name` stands in messages and may be NULL. */
VDES_API vdes_status vdes_prototype_read(vdes_prototype *prototype, const char *name, const void *bytes, uint64_t size,
                                         uint32_t flags, const vdes_progress *progress, vdes_error *error);

/** The same, for a file from the resolver. */
VDES_API vdes_status vdes_prototype_load(vdes_prototype *prototype, const char *name, uint32_t flags,
                                         const vdes_progress *progress, vdes_error *error);

/** Gives the model file. All that was read and not edited comes back byte for byte. */
VDES_API vdes_status vdes_prototype_write(const vdes_prototype *prototype, uint32_t flags, vdes_buffer **file,
                                          vdes_error *error);

/** Writes the model file to the disk by vdes_file_replace(). File names in the model are written as they stand. */
VDES_API vdes_status vdes_prototype_save(const vdes_prototype *prototype, const char *path, uint32_t flags,
                                         vdes_error *error);

/** @}
 * @name Reading records
 * @{ */

/** Finds a child of `parent` by its name, or a record further in by a dotted name such as "base.hole". A part, an
 * instance and a parameter may share a name; `class_name` then chooses, and may otherwise be NULL. */
VDES_API vdes_status vdes_prototype_find(const vdes_prototype *prototype, vdes_record parent, const char *class_name,
                                         const char *name, vdes_record *record, vdes_error *error);

/** Returns the first record that `parent` holds, or zero. vdes_record_info::next leads on from there. */
VDES_API vdes_record vdes_prototype_first(const vdes_prototype *prototype, vdes_record parent);

/** Reads a record's class, name and place. */
VDES_API vdes_status vdes_prototype_get_record(const vdes_prototype *prototype, vdes_record record,
                                               vdes_record_info *info, vdes_error *error);

/** Returns one of a record's keys and flags, or NULL past the last. A parameter has the one key "value". */
VDES_API const char *vdes_prototype_key(const vdes_prototype *prototype, vdes_record record, uint32_t index);

/** Returns a key's value as the file spells it, "" for a flag, or NULL where the record does not give it. */
VDES_API const char *vdes_prototype_text(const vdes_prototype *prototype, vdes_record record, const char *key);

/** Reads what a key evaluates to, or an item of that: "size", "size.z" or "points.2.x". Items count from 1. */
VDES_API vdes_status vdes_prototype_get_value(const vdes_prototype *prototype, vdes_record record, const char *key,
                                              vdes_value *value, vdes_error *error);

/** Works out an expression that gives one number, such as "base.hole.diameter / 2" or "power / 1W". */
VDES_API vdes_status vdes_prototype_evaluate(const vdes_prototype *prototype, const char *expression, vdes_value *value,
                                             vdes_error *error);

/** @}
 * @name Editing records
 * @{ */

/** Adds a record. `fields` holds text such as "cut" or "diameter=bore + 1" and ends with NULL. It and `record` may be
 * NULL. */
VDES_API vdes_status vdes_prototype_add(vdes_prototype *prototype, const vdes_record_info *info,
                                        const char *const *fields, vdes_record *record, vdes_error *error);

/** Sets a key to a value as the file would spell it. "" sets a flag, and NULL removes the key or flag. */
VDES_API vdes_status vdes_prototype_set(vdes_prototype *prototype, vdes_record record, const char *key,
                                        const char *text, vdes_error *error);

/** Sets a parameter, key or item by its dotted name: "bore", "base.hole.diameter" or "base.plate.size.z". */
VDES_API vdes_status vdes_prototype_assign(vdes_prototype *prototype, const char *name, const char *text,
                                           vdes_error *error);

/** Renames a record, and respells each reference to it. Refused where a reference would come to mean another record. */
VDES_API vdes_status vdes_prototype_rename(vdes_prototype *prototype, vdes_record record, const char *name,
                                           vdes_error *error);

/** Puts a record into `parent` before `next`, or with zero last. */
VDES_API vdes_status vdes_prototype_move(vdes_prototype *prototype, vdes_record record, vdes_record parent,
                                         vdes_record next, vdes_error *error);

/** Deletes a record with all that it holds. Refused while another record refers to it. */
VDES_API vdes_status vdes_prototype_delete(vdes_prototype *prototype, vdes_record record, vdes_error *error);

/** @}
 * @name Transactions and the change log
 * @{ */

/** Opens a transaction. They nest, and the outermost is one step of undo. */
VDES_API vdes_status vdes_prototype_begin(vdes_prototype *prototype, vdes_error *error);

/** Brings values, parts and poses up to date, and leaves the transaction open, also where that is refused. To try an
 * edit without a trace in the log or the undo history: begin, edit, rebuild, look, roll back. */
VDES_API vdes_status vdes_prototype_rebuild(vdes_prototype *prototype, const vdes_progress *progress,
                                            vdes_error *error);

/** Rebuilds and ends the innermost transaction. Where that fails, as when a record that was sound can no longer be
 * built, the transaction is rolled back. `label` names it for undo, and may be NULL. */
VDES_API vdes_status vdes_prototype_commit(vdes_prototype *prototype, const char *label, const vdes_progress *progress,
                                           vdes_error *error);

/** Ends the innermost transaction, if any, and puts all back, with no memory or rebuilding. Its ids stay used up. */
VDES_API void vdes_prototype_rollback(vdes_prototype *prototype);

/** Takes back the last transaction that was made here. A key that a merged change has overwritten since stays as it is,
 * and the undo is refused where a merged record needs what it would take away. No transaction may be open. */
VDES_API vdes_status vdes_prototype_undo(vdes_prototype *prototype, const vdes_progress *progress, vdes_error *error);

/** Takes back the last undo, likewise. Any other edit forgets what could be redone. */
VDES_API vdes_status vdes_prototype_redo(vdes_prototype *prototype, const vdes_progress *progress, vdes_error *error);

/** Reads an entry of the change log, which only grows: an undo adds entries too. Its text lasts as the prototype does.
 */
VDES_API vdes_status vdes_prototype_get_change(const vdes_prototype *prototype, uint64_t index, vdes_change *change,
                                               vdes_error *error);

/** Applies entries from another replica's log, as one transaction outside the undo history; all or none. Records that
 * then cannot be built are left failed. No transaction may be open. */
VDES_API vdes_status vdes_prototype_merge(vdes_prototype *prototype, const vdes_change *changes, uint64_t count,
                                          const vdes_progress *progress, vdes_error *error);

/** @}
 * @name What follows from the records
 * @{ */

/** A part where it stands in the assembly. */
typedef struct vdes_instance {
    uint32_t struct_size;  /**< `sizeof(vdes_instance)`. */
    uint32_t reserved;     /**< Zero. */
    vdes_record record;    /**< Its `instance`; zero in a model that has none, and so shows each part once. */
    vdes_record part;      /**< Its `part`. */
    vdes_record failed;    /**< A failed record that its shape or pose lacks, or zero where it is as designed. */
    vdes_pose pose;        /**< Where it stands. */
    const char *name;      /**< After those of the subassemblies that hold it, such as "left.bolt". */
    const vdes_mesh *mesh; /**< NULL where the part has no material. */
} vdes_instance;

/** Reads one instance, in the order of the file. */
VDES_API vdes_status vdes_prototype_get_instance(const vdes_prototype *prototype, uint32_t index,
                                                 vdes_instance *instance, vdes_error *error);

/** Reads a record that is left out because it cannot be built, and why. Either result may be NULL. */
VDES_API vdes_status vdes_prototype_get_failure(const vdes_prototype *prototype, uint32_t index, vdes_record *record,
                                                vdes_error *reason, vdes_error *error);

/** Makes a list of the instances that have material. Each failure is told to the context's log. */
VDES_API vdes_status vdes_prototype_create_parts(const vdes_prototype *prototype, vdes_parts **parts,
                                                 vdes_error *error);

/** Makes a scene of the same. The prototype keeps each part's shape, and builds it again only after the part changed.
 */
VDES_API vdes_status vdes_prototype_create_scene(vdes_prototype *prototype, const vdes_progress *progress,
                                                 vdes_scene **scene, vdes_error *error);

/** @} */

#ifdef __cplusplus
}
#endif
#endif

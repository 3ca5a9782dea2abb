/** @file
 * Between a prototype and a CAD system: change marks, an adapter that converts by a table, record lines and OpenSCAD.
 *
 * All of it works on any prototype. On that of a ::vdes_client, the CAD system takes part in a shared model.
 */
#ifndef VDES_ADAPTER_H
#define VDES_ADAPTER_H

#include <vdes/prototype.h>

#ifdef __cplusplus
extern "C" {
#endif

/** @name Change marks
 * @{ */

/** What has happened to a record, with the word for it in record lines. */
enum {
    VDES_MARK_UNCHANGED = 0,           /**< `UNCHG`; loading a file changes nothing. */
    VDES_MARK_CREATED_LOCALLY = 1,     /**< `CADWR` */
    VDES_MARK_MODIFIED_LOCALLY = 2,    /**< `CADMD` */
    VDES_MARK_DELETED_LOCALLY = 3,     /**< `CADDL` */
    VDES_MARK_CREATED_BY_NETWORK = 4,  /**< `NETWR` */
    VDES_MARK_MODIFIED_BY_NETWORK = 5, /**< `NETMD` */
    VDES_MARK_DELETED_BY_NETWORK = 6   /**< `NETDL` */
};

/** Returns a record's mark from the change log's entries from `since` on. The last side to change it names the mark.
 * To clear all marks, take vdes_prototype_info::change_count as the next `since`. */
VDES_API int32_t vdes_prototype_mark(const vdes_prototype *prototype, vdes_record record, uint64_t since);

/** @}
 * @name The adapter
 * @{ */

/** Watches a prototype, and converts between its records and the objects of a CAD system. */
typedef struct vdes_adapter vdes_adapter;

/** One row of the conversion table, such as "Part::Cylinder", "Radius", "cylinder", "diameter", 2. */
typedef struct vdes_adapter_rule {
    uint32_t struct_size;   /**< `sizeof(vdes_adapter_rule)`. */
    uint32_t reserved;      /**< Zero. */
    const char *type;       /**< Of the CAD object. A class is written back as the first type that has it. */
    const char *property;   /**< One of its numbers; NULL in a row that only pairs the type with a class. */
    const char *class_name; /**< Of the record. */
    const char *key;        /**< A key that holds a number, or an item of three such as "size.x". */
    double factor;          /**< The key is the property times this. Default: 1. */
} vdes_adapter_rule;

/** How an adapter is made. */
typedef struct vdes_adapter_options {
    uint32_t struct_size;           /**< `sizeof(vdes_adapter_options)`. */
    uint32_t rule_count;            /**< Number of `rules`. */
    const vdes_adapter_rule *rules; /**< Copied. */
    double unit;                    /**< The CAD system's unit of length in millimetres. Default: 1. */
} vdes_adapter_options;

/** Makes an adapter. The prototype must outlive it. */
VDES_API vdes_status vdes_adapter_create(vdes_prototype *prototype, const vdes_adapter_options *options,
                                         vdes_adapter **adapter, vdes_error *error);

/** Frees an adapter. NULL is ignored. */
VDES_API void vdes_adapter_destroy(vdes_adapter *adapter);

/** Gives the next record that has changed since it was last given, with its mark; or zero. A record also changes
 * through a parameter or anything else that it names or holds. At first, every record is new. `mark` may be NULL. */
VDES_API vdes_status vdes_adapter_watch(vdes_adapter *adapter, vdes_record *record, int32_t *mark, vdes_error *error);

/** An object of the CAD system, in its unit. Angles are in degrees. */
typedef struct vdes_cad_object {
    uint32_t struct_size;          /**< `sizeof(vdes_cad_object)`. */
    uint32_t property_count;       /**< Number of `properties` and of `values`. */
    vdes_record record;            /**< Its record. Default: a new one, at the end of `parent`. */
    vdes_record parent;            /**< The part that holds that. Default: the top. */
    const char *type;              /**< As in the table. */
    const char *name;              /**< Of the record; needed only for a new one. */
    const char *const *properties; /**< Those that the table lacks are ignored. */
    const double *values;          /**< One for each property. */
    const vdes_pose *pose;         /**< In its part, once all constraints are met. Default: as it is. */
} vdes_cad_object;

/** Makes a record match a CAD object, as one edit. Only what differs is written, so an expression stays for as long
 * as its value does. Keys that are no plain numbers are set with vdes_prototype_set(). `record` may be NULL. */
VDES_API vdes_status vdes_adapter_put(vdes_adapter *adapter, const vdes_cad_object *object, vdes_record *record,
                                      vdes_error *error);

/** Converts a record to a CAD object, which is valid until the next call. Fails with ::VDES_ERROR_UNSUPPORTED where
 * the table lacks its class, and with the reason where the record cannot be built. */
VDES_API vdes_status vdes_adapter_get(vdes_adapter *adapter, vdes_record record, vdes_cad_object *object,
                                      vdes_error *error);

/** @}
 * @name Text for other systems
 * @{ */

/** Applies lines as one edit. `mark ID class attribute parameters` goes to the part named `part`, and
 * `part CREATE|MODIFY|DELETE ID class attribute parameters` to its own. A part that is missing is added. `name` stands
 * in messages and may be NULL. */
VDES_API vdes_status vdes_prototype_read_lines(vdes_prototype *prototype, const char *name, const void *bytes,
                                               uint64_t size, const char *part, const vdes_progress *progress,
                                               vdes_error *error);

/** Bits of the `flags` of vdes_prototype_write_lines(). */
enum {
    VDES_LINES_TRANSFER = 1 /**< The transfer form, of the records that are not unchanged. */
};

/** Writes the records of a part as lines, with their marks since that entry of the change log. In the transfer form,
 * `part` may be NULL for all parts. */
VDES_API vdes_status vdes_prototype_write_lines(const vdes_prototype *prototype, const char *part, uint64_t since,
                                                uint32_t flags, vdes_buffer **text, vdes_error *error);

/** Writes an OpenSCAD program in millimetres: a module with the features of each part, and a call for each instance. */
VDES_API vdes_status vdes_prototype_write_openscad(const vdes_prototype *prototype, vdes_buffer **text,
                                                   vdes_error *error);

/** @} */

#ifdef __cplusplus
}
#endif
#endif

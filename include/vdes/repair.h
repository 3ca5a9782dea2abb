/** @file
 * From a clash to the dimension behind it, and from dimensions with limits to the clashes that they allow.
 *
 * Both work by trying edits on the prototype and taking them back, which leaves no trace in its log or undo history.
 */
#ifndef VDES_REPAIR_H
#define VDES_REPAIR_H

#include <vdes/interfere.h>
#include <vdes/prototype.h>

#ifdef __cplusplus
extern "C" {
#endif

/** @name Guided repair
 * @{ */

/** The repairs for the clashes of one check. It never changes. */
typedef struct vdes_repairs vdes_repairs;

/** Which clashes are repaired, and for how long. */
typedef struct vdes_repair_options {
    uint32_t struct_size;                    /**< `sizeof(vdes_repair_options)`. */
    uint32_t first_pair;                     /**< The index in the check of the first clash to repair. */
    uint32_t pair_count;                     /**< How many to repair. Default: all from there on. */
    uint32_t reserved;                       /**< Zero. */
    double time_limit;                       /**< Seconds, after which dimensions are only named. Default: 20. */
    const vdes_check_options *check_options; /**< Those that the check was made with. */
} vdes_repair_options;

/** Bits of vdes_repair::flags. */
enum {
    VDES_REPAIR_VERIFIED = 1, /**< Rebuilt with `text`, the pair is clear, no other clashes that did not, and the mates
                                   are met. Without this bit, the dimension is only the likeliest cause. */
    VDES_REPAIR_BEST = 2      /**< It is the smallest verified change for its clash. */
};

/** One dimension of one part of a clash. Its text is owned by the list. */
typedef struct vdes_repair {
    uint32_t struct_size;        /**< `sizeof(vdes_repair)`. */
    uint32_t flags;              /**< `VDES_REPAIR_` bits. */
    uint32_t pair;               /**< The index of the clash in the check. */
    uint32_t instance;           /**< The part to change, for vdes_prototype_get_instance(). */
    uint32_t other_instance;     /**< The part that it clashes with. */
    uint32_t face;               /**< The interfering face, in the mesh of `instance`. */
    uint32_t other_face;         /**< The face that it meets. */
    uint32_t reserved;           /**< Zero. */
    vdes_record record;          /**< The feature, section, mate or instance that has the dimension. */
    double value;                /**< Of the dimension. */
    double new_value;            /**< What it becomes; `value` where the repair is not verified. */
    double rate;                 /**< How far the face moves out of its material for each unit that the dimension
                                      grows; zero for a dimension that acts through a mate or a placement. */
    double other_value;          /**< Of `other_dimension`. */
    const char *key;             /**< Of the dimension, such as "diameter". */
    const char *dimension;       /**< Its whole name, such as "bolt.shaft.diameter". */
    const char *other_dimension; /**< Its counterpart in the other part, or NULL. */
    const char *name;            /**< For vdes_prototype_assign(): a parameter behind the dimension, or itself. */
    const char *text;            /**< What to assign to `name`; NULL where the repair is not verified. */
} vdes_repair;

/** The totals of a list of repairs. */
typedef struct vdes_repairs_info {
    uint32_t struct_size; /**< `sizeof(vdes_repairs_info)`. */
    uint32_t count;       /**< Repairs: for each clash in turn, at most one for each of its parts, the better first. */
    int32_t clears_all;   /**< 1 where the best repairs, made together, leave no clash at all. */
    int32_t timed_out;    /**< 1 where the time limit ended the search. */
} vdes_repairs_info;

/** Finds the dimensions behind the clashes in a check of the prototype as it stands, and for each the smallest change
 * that clears it. Parts are matched by name. */
VDES_API vdes_status vdes_repairs_create(vdes_prototype *prototype, const vdes_check *check,
                                         const vdes_repair_options *options, const vdes_progress *progress,
                                         vdes_repairs **repairs, vdes_error *error);

/** Frees a list of repairs. NULL is ignored. */
VDES_API void vdes_repairs_destroy(vdes_repairs *repairs);

/** Reads the totals. */
VDES_API vdes_status vdes_repairs_get_info(const vdes_repairs *repairs, vdes_repairs_info *info, vdes_error *error);

/** Reads one repair. */
VDES_API vdes_status vdes_repairs_get(const vdes_repairs *repairs, uint32_t index, vdes_repair *repair,
                                      vdes_error *error);

/** @}
 * @name Worst cases
 * @{ */

/** A check in which each pair stands at its worst within the limits of the model's dimensions. It never changes. */
typedef struct vdes_worst_case vdes_worst_case;

/** A dimension at one of its limits. The layout is fixed. */
typedef struct vdes_limit {
    const char *name; /**< The parameter or key in which the number is written. */
    double nominal;   /**< The number as it is designed. */
    double value;     /**< The limit that it is at. */
} vdes_limit;

/** Limits that together do harm. Its text and list are owned by the worst case. */
typedef struct vdes_stack_up {
    uint32_t struct_size;     /**< `sizeof(vdes_stack_up)`. */
    uint32_t limit_count;     /**< Number of `limits`. */
    uint32_t pair;            /**< The index in the worst case's check of the pair that clashes or is too near;
                                   ::VDES_NO_INDEX where there is a `failure`. */
    uint32_t reserved;        /**< Zero. */
    const vdes_limit *limits; /**< The dimensions that matter to it. */
    const char *failure;      /**< Why the model cannot be built or mated at these limits, or NULL. */
} vdes_stack_up;

/** The totals of a worst case. */
typedef struct vdes_worst_case_info {
    uint32_t struct_size;     /**< `sizeof(vdes_worst_case_info)`. */
    uint32_t dimension_count; /**< Numbers with limits that move or reshape a part. */
    uint32_t stack_up_count;  /**< In the order of their pairs, with failures last. */
    uint32_t failure_count;   /**< Stack-ups that have a `failure`. */
    const vdes_check *check;  /**< Owned by the worst case. Its faces are those of the parts as designed. */
} vdes_worst_case_info;

/** Checks a scene of the prototype as it stands, whose bodies are matched by name. Then, for each two faces that the
 * limits could bring together, finds the limits that bring them nearest, rebuilds with those, and judges the pair. */
VDES_API vdes_status vdes_worst_case_create(vdes_prototype *prototype, const vdes_scene *scene,
                                            const vdes_check_options *options, const vdes_progress *progress,
                                            vdes_worst_case **worst_case, vdes_error *error);

/** Frees a worst case. NULL is ignored. */
VDES_API void vdes_worst_case_destroy(vdes_worst_case *worst_case);

/** Reads the totals and the check. */
VDES_API vdes_status vdes_worst_case_get_info(const vdes_worst_case *worst_case, vdes_worst_case_info *info,
                                              vdes_error *error);

/** Reads one stack-up. */
VDES_API vdes_status vdes_worst_case_get_stack_up(const vdes_worst_case *worst_case, uint32_t index,
                                                  vdes_stack_up *stack_up, vdes_error *error);

/** @} */

#ifdef __cplusplus
}
#endif
#endif

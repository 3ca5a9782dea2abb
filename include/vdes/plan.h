/** @file
 * Plans: in what order and along which paths the bodies of a scene come apart. Assembly is the reverse.
 *
 * All parts start as one group, number 0. A step moves some parts of one group rigidly, and only the rest of that group
 * is in its way. No pair goes deeper than the plan's tolerance. A pair that clashes at the start goes no deeper than it
 * started, and is listed as a waiver. Pairs that the scene's filters leave out are never in each other's way.
 *
 * A plan numbers its parts as its scene did when it was made, and does not follow later changes to the scene. Every
 * pointer that it hands out is valid until it is destroyed.
 */
#ifndef VDES_PLAN_H
#define VDES_PLAN_H

#include <vdes/scene.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A sequence of steps with what follows from it. It never changes. */
typedef struct vdes_plan vdes_plan;

/** Values of vdes_plan_rule::kind. Directions are those of taking apart. */
enum {
    VDES_RULE_BASE = 1,   /**< `body` never moves. */
    VDES_RULE_RIGID = 2,  /**< `body` and `other` stay together, as the parts of a bought servo do. */
    VDES_RULE_FORBID = 3, /**< No leg of any part, or of `body` if given, leads towards `direction`. */
    VDES_RULE_BEFORE = 4, /**< `other` never moves away from `body`: that comes off first and goes on last. */
    VDES_RULE_REMOVE = 5, /**< The plan frees only the bodies so named, by as few removals as it finds. */
    VDES_RULE_TOOL = 6,   /**< `tool` travels with `body` where that moves on its own, and must have room. */
    VDES_RULE_HINT = 7 /**< `body` is tried early, in the order of the hints, and first along `direction` if given. */
};

/** One thing that a process engineer sets, or a hint. A kind ignores the fields that it does not name. */
typedef struct vdes_plan_rule {
    uint32_t struct_size;   /**< `sizeof(vdes_plan_rule)`. */
    int32_t kind;           /**< One of the `VDES_RULE_` constants. */
    vdes_body body;         /**< The body that it is about. */
    vdes_body other;        /**< The second body. */
    double direction[3];    /**< In the world frame; of any length. */
    vdes_pose tool_pose;    /**< Where the tool stands in the world while `body` is in place. All zeros: no motion. */
    const vdes_shape *tool; /**< The solid that a driver or spanner needs. */
} vdes_plan_rule;

/** Bits of vdes_plan_options::flags. */
enum {
    VDES_PLAN_TOLERANCE_SET = 1, /**< `tolerance` is given. One below the rounding of floats is raised to that. */
    VDES_PLAN_STRAIGHT_ONLY = 2  /**< Try only single straight pulls, which is the quickest. */
};

/** How a plan is made or verified. */
typedef struct vdes_plan_options {
    uint32_t struct_size;        /**< `sizeof(vdes_plan_options)`. */
    uint32_t flags;              /**< `VDES_PLAN_` bits. */
    uint32_t rule_count;         /**< Number of `rules`. */
    uint32_t step_limit;         /**< Stop after finding this many steps; 1 gives a hint. Default: no limit. */
    uint32_t seed;               /**< Of the sampled search. */
    uint32_t reserved;           /**< Zero. */
    double tolerance;            /**< The depth that is allowed. Default: that of the plan being continued or verified,
                                      or else what covers the meshes' faceting and their export as floats. */
    double time_limit;           /**< Seconds of search, after which the best so far is returned. Default: 60. */
    const vdes_plan_rule *rules; /**< What the plan must keep to. */
    const vdes_plan *start;      /**< Steps to begin with, matched to the scene by name. They must be valid, and in the
                                      scene's unit, to which vdes_plan_verify() converts. */
} vdes_plan_options;

/** Values of vdes_plan_info::outcome. */
enum {
    VDES_PLAN_COMPLETE = 0,     /**< Everything that was asked for comes apart. */
    VDES_PLAN_WITH_WAIVERS = 1, /**< Likewise, but some pairs clash where they stand. */
    VDES_PLAN_INCOMPLETE = 2,   /**< The steps are valid, but no way was found for the groups that are stuck. */
    VDES_PLAN_INVALID = 3       /**< Given steps have faults. The planner's own never do. */
};

/** The totals of a plan. */
typedef struct vdes_plan_info {
    uint32_t struct_size;      /**< `sizeof(vdes_plan_info)`. */
    int32_t outcome;           /**< ::VDES_PLAN_COMPLETE or one of the three after it. */
    int32_t timed_out;         /**< 1 where the time limit ended the search, so that more time may find more. */
    uint32_t part_count;       /**< Parts that it names. */
    uint32_t step_count;       /**< In the order of taking apart. */
    uint32_t piece_count;      /**< Groups at the end: one more than the steps that separate. */
    uint32_t waiver_count;     /**< Pairs that clash at the start, the deepest first. */
    uint32_t stuck_count;      /**< Groups that should come apart further. */
    uint32_t precedence_count; /**< Edges of the precedence graph. */
    uint32_t fault_count;      /**< Found in given steps. */
    double tolerance;          /**< The depth that is allowed. */
} vdes_plan_info;

/** Bits of vdes_plan_step::flags. */
enum {
    VDES_STEP_STAYS = 1 /**< The parts stay in their group, where the path leaves them, as a latch slid aside does.
                             Without it they end clear of the rest and become a group of their own, whose later steps
                             start from where it stood before this one. */
};

/** Values of vdes_plan_step::motion. */
enum {
    VDES_MOTION_STRAIGHT = 0, /**< One straight leg. */
    VDES_MOTION_SCREW = 1,    /**< Turns along a thread, and then perhaps a straight leg. */
    VDES_MOTION_LEGS = 2      /**< Any other sequence of slides and turns. */
};

/** One step of taking apart. Where steps are given, the fields that the library works out are ignored. */
typedef struct vdes_plan_step {
    uint32_t struct_size;    /**< `sizeof(vdes_plan_step)`. */
    uint32_t flags;          /**< `VDES_STEP_` bits. */
    uint32_t part_count;     /**< Number of `parts`; at least one. */
    uint32_t pose_count;     /**< Number of poses in `path`; at least two. */
    uint32_t group;          /**< The group that the parts were in. Worked out by the library. */
    uint32_t new_group;      /**< The group that they are in afterwards. Worked out by the library. */
    int32_t motion;          /**< One of the `VDES_MOTION_` constants. Worked out by the library. */
    uint32_t reserved;       /**< Zero. */
    const uint32_t *parts;   /**< Indices of the parts that move, rising. */
    const vdes_pose *path;   /**< World-frame motions from where the parts stood when the step began, the identity
                                  first. vdes_pose_interpolate() gives the motion between two of them. */
    const char *instruction; /**< The reverse of this step in English, for a fitter. Worked out by the library. */
} vdes_plan_step;

/** A pair that clashes where it stands. */
typedef struct vdes_plan_waiver {
    uint32_t struct_size; /**< `sizeof(vdes_plan_waiver)`. */
    uint32_t a;           /**< The part of the lower index. */
    uint32_t b;           /**< The other part. */
    uint32_t reserved;    /**< Zero. */
    double depth;         /**< At the start. */
} vdes_plan_waiver;

/** A part in the way of another's most promising straight pull. The layout is fixed. */
typedef struct vdes_plan_blocker {
    uint32_t part;       /**< The part that cannot leave. */
    uint32_t blocker;    /**< One of the parts in its way, or ::VDES_NO_INDEX where only a rule holds it. */
    double direction[3]; /**< Of the pull; of unit length. */
} vdes_plan_blocker;

/** A group that was not taken apart. */
typedef struct vdes_plan_stuck {
    uint32_t struct_size;              /**< `sizeof(vdes_plan_stuck)`. */
    uint32_t group;                    /**< Its number, as in the steps. */
    uint32_t part_count;               /**< Number of `parts`. */
    uint32_t blocker_count;            /**< Number of `blockers`; zero where the planner did not try the group. */
    const uint32_t *parts;             /**< Indices of its parts, rising. */
    const vdes_plan_blocker *blockers; /**< Who blocks whom, sorted by `part`. */
} vdes_plan_stuck;

/** An edge of the precedence graph. Every order of the steps that keeps all edges is valid, with these paths carried
 * on until they are clear. */
typedef struct vdes_plan_precedence {
    uint32_t struct_size; /**< `sizeof(vdes_plan_precedence)`. */
    uint32_t before;      /**< Index of the step that comes first in taking apart. */
    uint32_t after;       /**< Index of the step that waits for it. */
} vdes_plan_precedence;

/** Values of vdes_plan_fault::kind. */
enum {
    VDES_FAULT_COLLISION = 1, /**< `part` goes too deep into `other`. */
    VDES_FAULT_NOT_CLEAR = 2, /**< The step should separate, but its parts do not end clear of the rest. */
    VDES_FAULT_GROUP = 3,     /**< The step's parts are not some, and only some, of one group. */
    VDES_FAULT_MISSING = 4,   /**< The step names a part that the scene lacks. */
    VDES_FAULT_RULE = 5       /**< The step breaks one of the options' rules. */
};

/** What is wrong with a given step. */
typedef struct vdes_plan_fault {
    uint32_t struct_size; /**< `sizeof(vdes_plan_fault)`. */
    int32_t kind;         /**< One of the `VDES_FAULT_` constants. */
    uint32_t step;        /**< Index of the step. */
    uint32_t part;        /**< The part at fault, or ::VDES_NO_INDEX. */
    uint32_t other;       /**< The part in its way, or ::VDES_NO_INDEX. */
    uint32_t reserved;    /**< Zero. */
    double point[3];      /**< Where a collision happens. */
    const char *message;  /**< The fault in one line of English. */
} vdes_plan_fault;

/** Plans how a scene comes apart, on the scene's threads. Finding no way is a result and not an error. */
VDES_API vdes_status vdes_plan_create(const vdes_scene *scene, const vdes_plan_options *options,
                                      const vdes_progress *progress, vdes_plan **plan, vdes_error *error);

/** Makes a plan of given steps, such as those recorded by hand, and verifies it. Parts are numbered as the scene's
 * bodies are. Every pair that clashes at the start is waived. */
VDES_API vdes_status vdes_plan_create_from_steps(const vdes_scene *scene, const vdes_plan_step *steps, uint32_t count,
                                                 const vdes_plan_options *options, const vdes_progress *progress,
                                                 vdes_plan **plan, vdes_error *error);

/** Replays a stored plan on a scene, matching parts by name, and gives it again with its faults and outcome there.
 * A clash that the stored plan does not waive, or that has grown deeper, is a fault of the first step to move it.
 * The ::VDES_RULE_RIGID and ::VDES_RULE_REMOVE rules that it was made with still apply. Where both its
 * scene and this one came from parts or a prototype, its lengths are converted to this one's unit. */
VDES_API vdes_status vdes_plan_verify(const vdes_scene *scene, const vdes_plan *stored,
                                      const vdes_plan_options *options, const vdes_progress *progress,
                                      vdes_plan **verified, vdes_error *error);

/** Frees a plan. NULL is ignored. */
VDES_API void vdes_plan_destroy(vdes_plan *plan);

/** Reads the totals. */
VDES_API vdes_status vdes_plan_get_info(const vdes_plan *plan, vdes_plan_info *info, vdes_error *error);

/** Returns a part's name, or NULL past the end. */
VDES_API const char *vdes_plan_part_name(const vdes_plan *plan, uint32_t index);

/** Reads one step. */
VDES_API vdes_status vdes_plan_get_step(const vdes_plan *plan, uint32_t index, vdes_plan_step *step, vdes_error *error);

/** Reads one waiver. */
VDES_API vdes_status vdes_plan_get_waiver(const vdes_plan *plan, uint32_t index, vdes_plan_waiver *waiver,
                                          vdes_error *error);

/** Reads one stuck group. */
VDES_API vdes_status vdes_plan_get_stuck(const vdes_plan *plan, uint32_t index, vdes_plan_stuck *stuck,
                                         vdes_error *error);

/** Reads one edge of the precedence graph. They are sorted by `after`, and none follows from others. */
VDES_API vdes_status vdes_plan_get_precedence(const vdes_plan *plan, uint32_t index, vdes_plan_precedence *edge,
                                              vdes_error *error);

/** Reads one fault. They are sorted by step. */
VDES_API vdes_status vdes_plan_get_fault(const vdes_plan *plan, uint32_t index, vdes_plan_fault *fault,
                                         vdes_error *error);

/** Writes the plan as one JSON object. */
VDES_API vdes_status vdes_plan_write_json(const vdes_plan *plan, vdes_buffer **json, vdes_error *error);

/** Reads the tolerance, steps and waivers of a plan's JSON, to be verified or continued. Nothing is checked against
 * geometry, so the outcome is the one that the text claims. `name` stands in messages and may be NULL. */
VDES_API vdes_status vdes_plan_read_json(vdes_context *context, const char *name, const void *bytes, uint64_t size,
                                         vdes_plan **plan, vdes_error *error);

#ifdef __cplusplus
}
#endif
#endif

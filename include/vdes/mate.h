/** @file
 * Poses and freedom from mating conditions: rigid links, the mates and joints between them, solving and dragging.
 *
 * Angles are in radians. A mate moves its `a` onto its `b`.
 */
#ifndef VDES_MATE_H
#define VDES_MATE_H

#include <vdes/mesh.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Links and the mates between them. */
typedef struct vdes_mechanism vdes_mechanism;

/** A rigid body of a mechanism. Zero is none, and the handle of a removed link is an error from then on. */
typedef uint64_t vdes_link;

/** A mate or joint of a mechanism. Zero is none, and the handle of a removed mate is an error from then on. */
typedef uint64_t vdes_mate;

/** Bits of vdes_link_info::flags. */
enum {
    VDES_LINK_FIXED = 1 /**< It stays where it is put. */
};

/** What a link is. */
typedef struct vdes_link_info {
    uint32_t struct_size; /**< `sizeof(vdes_link_info)`. */
    uint32_t flags;       /**< `VDES_LINK_` bits. */
    vdes_pose pose;       /**< Where it stands. All zeros means no motion. */
    double centre[3];     /**< Its middle, in its own frame: the point that is to move as little as it can. */
    double size;          /**< Its radius, which weighs turns against shifts. Default: the reach of its datums. */
} vdes_link_info;

/** Values of vdes_datum::kind. */
enum {
    VDES_DATUM_POINT = 0,    /**< `origin`. */
    VDES_DATUM_LINE = 1,     /**< Through `origin` along `axis`. */
    VDES_DATUM_PLANE = 2,    /**< Through `origin`; `axis` points out of the solid. */
    VDES_DATUM_CYLINDER = 3, /**< Of `radius` round that line. */
    VDES_DATUM_SPHERE = 4    /**< Of `radius` round `origin`. */
};

/** What a mate holds on one link, in that link's frame. Joints use it as a frame. The layout is fixed. */
typedef struct vdes_datum {
    int32_t kind;        /**< A `VDES_DATUM_` constant. */
    int32_t concave;     /**< 1 for a hole or a socket. */
    double origin[3];    /**< See `kind`. */
    double axis[3];      /**< See `kind`; of any length. Default for a point or sphere: z. */
    double reference[3]; /**< From where turns about `axis` count. Default: x, or y where `axis` is near x. */
    double radius;       /**< See `kind`. */
} vdes_datum;

/** Values of vdes_mate_info::kind. A cylinder counts as its axis and a sphere as its centre, unless stated. */
enum {
    VDES_MATE_AGAINST = 0,       /**< Two planes face each other, `distance` apart. */
    VDES_MATE_FITS = 1,          /**< Two axes or centres coincide, or a centre is on an axis. */
    VDES_MATE_FLUSH = 2,         /**< Two planes face the same way, with `a` proud by `distance`. */
    VDES_MATE_OFFSET = 3,        /**< Any two datums are parallel and `distance` apart; signed from a plane. */
    VDES_MATE_PARALLEL = 4,      /**< Of planes and axes. */
    VDES_MATE_PERPENDICULAR = 5, /**< Of planes and axes. */
    VDES_MATE_ANGLE = 6,         /**< `angle` between two normals or axes, or from a plane up to an axis. */
    VDES_MATE_TANGENT = 7,       /**< Planes, cylinders and spheres touch, `distance` apart; cylinders along a line. */
    VDES_MATE_POINT_ON = 8,      /**< The origin of `a` is on `b`; on the surface of a cylinder or sphere. */
    VDES_MATE_FIXED = 9,         /**< The frames coincide, but for `distance` along and `angle` about the axis. */
    VDES_MATE_REVOLUTE = 10,     /**< As ::VDES_MATE_FIXED, but free to turn about the axis. */
    VDES_MATE_SLIDER = 11,       /**< As ::VDES_MATE_FIXED, but free to slide along the axis. */
    VDES_MATE_CYLINDRICAL = 12,  /**< Free to turn and to slide. */
    VDES_MATE_BALL = 13          /**< The origins coincide. Angle limits bound the swing between the axes. */
};

/** Values of vdes_mate_info::sense, which applies where a mate lines up two axes or normals. */
enum {
    VDES_SENSE_EITHER = 0, /**< Whichever the other mates need, or else the nearer. */
    VDES_SENSE_SAME = 1,   /**< They point the same way. */
    VDES_SENSE_OPPOSED = 2 /**< They point opposite ways. */
};

/** Bits of vdes_mate_info::flags. */
enum {
    VDES_MATE_LIMIT_DISTANCE = 1, /**< `distance_limits` holds, in place of `distance` or of a free slide. */
    VDES_MATE_LIMIT_ANGLE = 2     /**< `angle_limits` holds, in place of `angle` or of a free turn. */
};

/** What a mate is. */
typedef struct vdes_mate_info {
    uint32_t struct_size;      /**< `sizeof(vdes_mate_info)`. */
    int32_t kind;              /**< A `VDES_MATE_` kind. */
    int32_t sense;             /**< A `VDES_SENSE_` constant. */
    uint32_t flags;            /**< `VDES_MATE_LIMIT_` bits. */
    vdes_link a;               /**< The link that is mated. */
    vdes_link b;               /**< The link that it is mated onto. */
    vdes_datum datum_a;        /**< On `a`. */
    vdes_datum datum_b;        /**< On `b`. */
    double distance;           /**< See `kind`. */
    double angle;              /**< See `kind`. */
    double distance_limits[2]; /**< The least and the greatest; either may be infinite. Equal limits drive a joint. */
    double angle_limits[2];    /**< Likewise. A joint that may make a full turn is not limited. */
    double tolerance;          /**< By how much it may be missed, as for datums fitted to a mesh. Default: a
                                    billionth of the links' size. */
} vdes_mate_info;

/** Returns the word for a kind of mate, such as "against", or NULL where there is no such kind. */
VDES_API const char *vdes_mate_kind_name(int32_t kind);

/** Makes an empty mechanism. */
VDES_API vdes_status vdes_mechanism_create(vdes_context *context, vdes_mechanism **mechanism, vdes_error *error);

/** Frees a mechanism. NULL is ignored. */
VDES_API void vdes_mechanism_destroy(vdes_mechanism *mechanism);

/** Adds a link. `info` may be NULL. */
VDES_API vdes_status vdes_mechanism_add_link(vdes_mechanism *mechanism, const vdes_link_info *info, vdes_link *link,
                                             vdes_error *error);

/** Removes a link with its mates, which lowers the assembly degree of each link that it was mated onto. */
VDES_API vdes_status vdes_mechanism_remove_link(vdes_mechanism *mechanism, vdes_link link, vdes_error *error);

/** Puts a link somewhere, whatever its mates say. */
VDES_API vdes_status vdes_mechanism_set_pose(vdes_mechanism *mechanism, vdes_link link, const vdes_pose *pose,
                                             vdes_error *error);

/** Adds a mate. Nothing moves until the next solve. `mate` may be NULL. */
VDES_API vdes_status vdes_mechanism_add_mate(vdes_mechanism *mechanism, const vdes_mate_info *info, vdes_mate *mate,
                                             vdes_error *error);

/** Changes a mate. Its links stay the same. */
VDES_API vdes_status vdes_mechanism_set_mate(vdes_mechanism *mechanism, vdes_mate mate, const vdes_mate_info *info,
                                             vdes_error *error);

/** Removes a mate. */
VDES_API vdes_status vdes_mechanism_remove_mate(vdes_mechanism *mechanism, vdes_mate mate, vdes_error *error);

/** Values of vdes_solution::outcome. */
enum {
    VDES_SOLVED = 0,         /**< Every mate is met. */
    VDES_SOLVE_CONFLICT = 1, /**< Some mates cannot be met together. */
    VDES_SOLVE_FAILED = 2    /**< The search ran out of steps, with neither a solution nor a conflict. */
};

/** The outcome of a solve. */
typedef struct vdes_solution {
    uint32_t struct_size;     /**< `sizeof(vdes_solution)`. */
    int32_t outcome;          /**< ::VDES_SOLVED, ::VDES_SOLVE_CONFLICT or ::VDES_SOLVE_FAILED. */
    uint32_t freedom;         /**< Degrees of freedom that are left, counting six for each group of links with none
                                   fixed. Mates that could not be met take none away. */
    uint32_t redundant_count; /**< Mates that are ::VDES_MATE_REDUNDANT. */
    uint32_t conflict_count;  /**< Mates that are ::VDES_MATE_IN_CONFLICT. */
    uint32_t reserved;        /**< Zero. */
} vdes_solution;

/** Moves the links so that every mate is met, from any start. Unless that works, nothing moves.
 *
 * A link turns as little as it can, and then shifts as little as it can; links in a closed loop share the motion.
 * Links whose mates are met stay exactly where they are. `solution` may be NULL. */
VDES_API vdes_status vdes_mechanism_solve(vdes_mechanism *mechanism, const vdes_progress *progress,
                                          vdes_solution *solution, vdes_error *error);

/** Bits of vdes_drag::flags. */
enum {
    VDES_DRAG_POINT = 1 /**< Only the grip is led, to `target.position`, and the link may turn as it likes. */
};

/** A hand on a link. */
typedef struct vdes_drag {
    uint32_t struct_size; /**< `sizeof(vdes_drag)`. */
    uint32_t flags;       /**< `VDES_DRAG_` bits. */
    double grip[3];       /**< Where it is held, in its own frame. */
    vdes_pose target;     /**< The pose that the hand asks for. */
} vdes_drag;

/** Moves a link as near to the target as its mates and limits allow, along a continuous path. Other links follow as
 * little as they can. The mates that it is joined by must be met beforehand, and are met afterwards. */
VDES_API vdes_status vdes_mechanism_drag(vdes_mechanism *mechanism, vdes_link link, const vdes_drag *drag,
                                         vdes_error *error);

/** One way in which a link can move, in the world frame. The layout is fixed. */
typedef struct vdes_free_axis {
    int32_t turns;       /**< 1 for a turn about the axis, 0 for a slide along it. */
    uint32_t reserved;   /**< Zero. */
    double point[3];     /**< The point of the axis nearest to the link's centre. */
    double direction[3]; /**< Of unit length. */
    double pitch;        /**< How far a turn advances per radian. */
} vdes_free_axis;

/** How a link stands. */
typedef struct vdes_link_state {
    uint32_t struct_size;     /**< `sizeof(vdes_link_state)`. */
    uint32_t degree;          /**< Its assembly degree: how many links are mated onto it. At zero it may come off. */
    uint32_t freedom;         /**< How many of `axes` it has, at the last solve. */
    int32_t either_way;       /**< 1 where the opposite of `free_direction` is as good, as for a plain pin. */
    vdes_pose pose;           /**< Where it stands. */
    double free_direction[3]; /**< The unit direction in which it leaves the links that it is mated onto; zero where
                                   its mates give none. */
    vdes_free_axis axes[6];   /**< How it could move at the last solve, with other links following. Slides first. */
} vdes_link_state;

/** Reads how a link stands. */
VDES_API vdes_status vdes_mechanism_get_link(const vdes_mechanism *mechanism, vdes_link link, vdes_link_state *state,
                                             vdes_error *error);

/** Bits of vdes_mate_state::flags. */
enum {
    VDES_MATE_MET = 1,        /**< It holds at the present poses. */
    VDES_MATE_REDUNDANT = 2,  /**< At the last solve, it repeated some or all of what other mates say. This is no
                                   fault. Mates of one pair that merely share a direction do not count. */
    VDES_MATE_IN_CONFLICT = 4 /**< It is in the last solve's conflict, from which no mate can be left out. */
};

/** How a mate stands. */
typedef struct vdes_mate_state {
    uint32_t struct_size; /**< `sizeof(vdes_mate_state)`. */
    uint32_t flags;       /**< ::VDES_MATE_MET, ::VDES_MATE_REDUNDANT and ::VDES_MATE_IN_CONFLICT. */
    double miss;          /**< The length by which it is missed; a turn counts at the smaller link's radius. */
    double distance;      /**< The present value of what its `distance` or `distance_limits` set, or a slide. */
    double angle;         /**< Likewise for its `angle`, or a joint's turn. */
} vdes_mate_state;

/** Reads how a mate stands. */
VDES_API vdes_status vdes_mechanism_get_mate(const vdes_mechanism *mechanism, vdes_mate mate, vdes_mate_state *state,
                                             vdes_error *error);

#ifdef __cplusplus
}
#endif
#endif

/** @file
 * The four feature units, sweep, revolve, blend and free, which make operands for solids; and the primitives that
 * convert to and from them.
 *
 * Every face of an operand has a lasting name and its true surface. Angles are in radians. Faceted curves have their
 * corners on the true curves.
 */
#ifndef VDES_FEATURE_UNITS_H
#define VDES_FEATURE_UNITS_H

#include <vdes/solid.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Values of vdes_section_edge::kind. */
enum {
    VDES_SECTION_LINE = 0,         /**< A straight line. */
    VDES_SECTION_ARC = 1,          /**< An arc that runs anticlockwise; a whole circle where it ends at its start. */
    VDES_SECTION_CLOCKWISE_ARC = 2 /**< Likewise, clockwise. */
};

/** One edge of a section. */
typedef struct vdes_section_edge {
    uint32_t struct_size; /**< `sizeof(vdes_section_edge)`. */
    int32_t kind;         /**< One of the `VDES_SECTION_` constants. */
    double start[2];      /**< Where the edge before it ends. */
    double end[2];        /**< Ending where its loop started closes that loop. */
    double centre[2];     /**< Of an arc. */
    const char *name;     /**< Of the face that is made from it. Default: `e1`, `e2` and so on, by its index. */
} vdes_section_edge;

/** A flat region in the XY plane of its pose. Its first loop is the outline and any others are holes; each may run
 * either way. One line of no length is a point, which may start or end a blend. */
typedef struct vdes_section {
    uint32_t struct_size;           /**< `sizeof(vdes_section)`. */
    uint32_t edge_count;            /**< Of all loops. */
    const vdes_section_edge *edges; /**< Loop after loop. */
    const vdes_pose *pose;          /**< Where it stands. Default: no motion. */
    const char *name;               /**< For messages. Default: its number. */
} vdes_section;

/** One leg of a path: a shift, a turn about a line, or both at once, which is a helix. */
typedef struct vdes_path_leg {
    uint32_t struct_size; /**< `sizeof(vdes_path_leg)`. */
    uint32_t reserved;    /**< Zero. */
    double shift[3];      /**< All of a straight leg. In a leg that turns it is zero, or along the axis. */
    double centre[3];     /**< A point of the axis. */
    double axis[3];       /**< Its direction, of any length. */
    double angle;         /**< By the right-hand rule; zero for a straight leg. */
} vdes_path_leg;

/** One of the surfaces that enclose a free unit. With one row it is a polygon; with more it is the smooth surface
 * through that grid of points. Where a polygon runs from one point of a grid's border to the next, it follows the
 * border's curve. It may face either way. */
typedef struct vdes_patch {
    uint32_t struct_size;  /**< `sizeof(vdes_patch)`. */
    uint32_t reserved;     /**< Zero. */
    uint32_t row_count;    /**< At least one. */
    uint32_t column_count; /**< The points in each row. */
    const double *points;  /**< x, y, z of each, row after row. */
    const char *name;      /**< Of its face. Default: `s1`, `s2` and so on, by its index. */
} vdes_patch;

/** Values of vdes_feature_unit::kind. */
enum {
    VDES_FEATURE_UNIT_SWEEP = 1,   /**< One section, where it stands, carried along `legs` with mitred corners. */
    VDES_FEATURE_UNIT_REVOLVE = 2, /**< One section turned by the one leg, at most once round. It may touch the axis. */
    VDES_FEATURE_UNIT_BLEND = 3,   /**< Sections joined smoothly, in order; two are joined by straight lines. */
    VDES_FEATURE_UNIT_FREE = 4     /**< The space that `patches` enclose. See also vdes_operand_create_from_mesh(). */
};

/** A shape, described by what generates it. Fields that its kind does not use are ignored. */
typedef struct vdes_feature_unit {
    uint32_t struct_size;         /**< `sizeof(vdes_feature_unit)`. */
    int32_t kind;                 /**< One of the `VDES_FEATURE_UNIT_` constants. */
    uint32_t section_count;       /**< Number of `sections`. */
    uint32_t leg_count;           /**< Number of `legs`. */
    uint32_t patch_count;         /**< Number of `patches`. */
    uint32_t facets;              /**< Of a whole circle, from 3 to 4096. Default: 64, or as `chord` demands. */
    double chord;                 /**< How far a facet may stray from its curve. Default: as `facets` leaves it. */
    double path_start[3];         /**< Where a path of several legs starts. One that ends there is closed. */
    const vdes_section *sections; /**< See `kind`. */
    const vdes_path_leg *legs;    /**< See `kind`. */
    const vdes_patch *patches;    /**< See `kind`. */
    const char *start_name;       /**< Of the face where the section starts. Default: `start`. */
    const char *end_name;         /**< Of the face where it ends. Default: `end`. */
} vdes_feature_unit;

/** Facets a unit. Where an edge sweeps out different surfaces on different legs, their faces are `e1.leg1`, `e1.leg2`
 * and so on. Fails with ::VDES_ERROR_GEOMETRY, naming the section, leg or patch, where the unit makes no solid. */
VDES_API vdes_status vdes_operand_create_from_unit(vdes_context *context, const vdes_feature_unit *unit,
                                                   const vdes_progress *progress, vdes_operand **operand,
                                                   vdes_error *error);

/** Values of vdes_primitive::kind. */
enum {
    VDES_PRIMITIVE_NONE = 0,     /**< The unit is no primitive. */
    VDES_PRIMITIVE_BOX = 1,      /**< From the origin to `size`. Faces `left right front back bottom top`. */
    VDES_PRIMITIVE_CYLINDER = 2, /**< `diameter` and `height`, on +z from the origin. Faces `bottom top side`. */
    VDES_PRIMITIVE_CONE = 3,     /**< Likewise, up to an apex. */
    VDES_PRIMITIVE_FRUSTUM = 4,  /**< Likewise, up to `top_diameter`. One of the diameters may be zero. */
    VDES_PRIMITIVE_SPHERE = 5,   /**< Of `diameter`, about the origin. Face `side`. */
    VDES_PRIMITIVE_TORUS = 6     /**< A tube of `tube_diameter` on the circle of `diameter` about z. Face `side`. */
};

/** A shape that is given by its sizes alone. Fields that its kind does not use are ignored. */
typedef struct vdes_primitive {
    uint32_t struct_size; /**< `sizeof(vdes_primitive)`. */
    int32_t kind;         /**< One of the `VDES_PRIMITIVE_` constants. */
    double size[3];       /**< See `kind`. */
    double diameter;      /**< See `kind`. */
    double top_diameter;  /**< See `kind`. */
    double tube_diameter; /**< See `kind`. */
    double height;        /**< See `kind`. */
    vdes_pose pose;       /**< Where it stands. All zeros means no motion. */
} vdes_primitive;

/** Describes a box or cylinder as a sweep, a cone or frustum as a blend, and a sphere or torus as a revolve.
 * The unit's faceting may then be set. */
VDES_API vdes_status vdes_feature_unit_create_from_primitive(vdes_context *context, const vdes_primitive *primitive,
                                                             vdes_feature_unit **unit, vdes_error *error);

/** Frees a unit that the library made. NULL is ignored. */
VDES_API void vdes_feature_unit_destroy(vdes_feature_unit *unit);

/** Finds the primitive that a unit is, or gives ::VDES_PRIMITIVE_NONE. Besides the forms that
 * vdes_feature_unit_create_from_primitive() makes, it knows the revolves that are cylinders, cones and frustums. */
VDES_API vdes_status vdes_primitive_from_unit(vdes_context *context, const vdes_feature_unit *unit,
                                              vdes_primitive *primitive, vdes_error *error);

#ifdef __cplusplus
}
#endif
#endif

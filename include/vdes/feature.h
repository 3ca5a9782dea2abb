/** @file
 * A part as its designer and its process planner see it: design, machining and assembly features, with their
 * tolerances and their relations.
 *
 * Lengths are in the model's unit and the part's own frame, and angles are in degrees. Faces are numbered as in the
 * part's mesh. Pointers that are read from a ::vdes_features last as long as it does.
 */
#ifndef VDES_FEATURE_H
#define VDES_FEATURE_H

#include <vdes/feature_graph.h>
#include <vdes/record.h>
#include <vdes/solid.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The features of one part, as it stood when they were found. Later edits do not change them. They are made by
 * vdes_prototype_create_features(). */
typedef struct vdes_features vdes_features;

/** Frees the features. NULL is ignored. */
VDES_API void vdes_features_destroy(vdes_features *features);

/** What a part has. Each kind of feature is numbered from 0. */
typedef struct vdes_features_info {
    uint32_t struct_size;     /**< `sizeof(vdes_features_info)`. */
    uint32_t design_count;    /**< In the order of modelling. Each copy that a pattern makes counts. */
    uint32_t machining_count; /**< In the order of machining. */
    uint32_t assembly_count;  /**< In the order of assembly. */
    uint32_t tolerance_count; /**< In the order of the file. */
    uint32_t reserved;        /**< Zero. */
    vdes_record part;         /**< The part's record. */
    vdes_record failed;       /**< A failed record that the part's shape lacks, or zero where it is as designed. */
    double stock_volume;      /**< Zero where the part has no material or is an open mesh; nothing is machined then. */
    double part_volume;       /**< Likewise. */
    double removed_volume;    /**< Of all machining features, which do not overlap. */
    double missing_volume;    /**< Of the part, where it stands out of its stock. */
    const char *name;         /**< The part's. */
    const char *stock;        /**< The name of its stock, or NULL where that is its bounding box. */
    const vdes_mesh *mesh;    /**< The part's, or NULL where it has no material. */
} vdes_features_info;

/** Reads the counts and volumes. */
VDES_API vdes_status vdes_features_get_info(const vdes_features *features, vdes_features_info *info, vdes_error *error);

/** Returns the relation graph. It numbers the design features first, then the machining and the assembly features. */
VDES_API const vdes_feature_graph *vdes_features_graph(const vdes_features *features);

/** A named number. The layout is fixed. */
typedef struct vdes_feature_parameter {
    const char *name; /**< Such as "diameter" or "size.z". */
    double value;     /**< The nominal size. */
} vdes_feature_parameter;

/** Material that the designer added or cut. */
typedef struct vdes_design_feature {
    uint32_t struct_size;                     /**< `sizeof(vdes_design_feature)`. */
    int32_t operation;                        /**< A `VDES_SOLID_` constant. */
    uint32_t face_count;                      /**< Zero where later features have left none of its faces. */
    uint32_t parameter_count;                 /**< Number of `parameters`. */
    vdes_record record;                       /**< Its own, or that of the pattern that made it. */
    const char *name;                         /**< Such as "hole", or for a copy "holes.hole_2". */
    const char *meaning;                      /**< "base", "boss", "rib", "hole", "slot", "pocket", "step", "groove",
                                                   "chamfer" or "cut". */
    const uint32_t *faces;                    /**< Those that it still owns. */
    const vdes_feature_parameter *parameters; /**< The sizes that its record gives. */
} vdes_design_feature;

/** Reads one design feature. */
VDES_API vdes_status vdes_features_get_design(const vdes_features *features, uint32_t index,
                                              vdes_design_feature *feature, vdes_error *error);

/** Values of vdes_machining_feature::kind. */
enum {
    VDES_MACHINING_FACING = 0,       /**< A layer off a flat face. */
    VDES_MACHINING_CONTOUR = 1,      /**< Stock round the outside, which is turned or milled away. */
    VDES_MACHINING_STEP = 2,         /**< A floor that is open at its sides, beside a wall, a corner or a boss. */
    VDES_MACHINING_THROUGH_SLOT = 3, /**< Between two walls, and open at both ends. */
    VDES_MACHINING_BLIND_SLOT = 4,   /**< Likewise, and open at one end. */
    VDES_MACHINING_POCKET = 5,       /**< A floor with walls all round. */
    VDES_MACHINING_PASSAGE = 6,      /**< Walls all round, and no floor. */
    VDES_MACHINING_COUNTERBORE = 7,  /**< The wider, flat-bottomed mouth of a hole. */
    VDES_MACHINING_THROUGH_HOLE = 8, /**< Round, and open at both ends. */
    VDES_MACHINING_BLIND_HOLE = 9,   /**< Round, with a flat or pointed bottom. */
    VDES_MACHINING_COUNTERSINK = 10, /**< The conical mouth of a hole. */
    VDES_MACHINING_GROOVE = 11,      /**< A ring cut into a shaft, a bore or a face. */
    VDES_MACHINING_CHAMFER = 12,     /**< A bevelled edge. */
    VDES_MACHINING_OTHER = 13,       /**< In reach, but of no class. */
    VDES_MACHINING_UNREACHABLE = 14  /**< Some of it is hidden from every straight tool. */
};

/** Returns the name of a class, such as "through_hole", or NULL where there is no such class. */
VDES_API const char *vdes_machining_kind_name(int32_t kind);

/** A volume that is removed from the stock in one operation. */
typedef struct vdes_machining_feature {
    uint32_t struct_size;                     /**< `sizeof(vdes_machining_feature)`. */
    int32_t kind;                             /**< Its class: a `VDES_MACHINING_` constant. */
    uint32_t face_count;                      /**< Number of `faces`. */
    uint32_t parameter_count;                 /**< Number of `parameters`. */
    double volume;                            /**< Of the faceted solid. */
    double direction[3];                      /**< The unit direction in which the tool goes in, or for a groove round
                                                   a shaft or bore its axis. Zero where there is none. */
    double position[3];                       /**< The middle of the side that the tool goes in at. */
    const char *name;                         /**< "MF1", "MF2" and so on. */
    const uint32_t *faces;                    /**< Those of the part that it leaves. */
    const vdes_feature_parameter *parameters; /**< Of "diameter", "length", "width", "depth" and "angle", those that
                                                   its class has. */
} vdes_machining_feature;

/** Reads one machining feature. */
VDES_API vdes_status vdes_features_get_machining(const vdes_features *features, uint32_t index,
                                                 vdes_machining_feature *feature, vdes_error *error);

/** Makes the solid that a machining feature removes. Its faces are named after those of the part, or `stock.top` and
 * the like, or `open.plate.top` where an earlier feature has cleared the other side. */
VDES_API vdes_status vdes_features_create_volume(const vdes_features *features, uint32_t index,
                                                 const vdes_progress *progress, vdes_solid **solid, vdes_error *error);

/** A face that a mate holds. */
typedef struct vdes_assembly_feature {
    uint32_t struct_size;        /**< `sizeof(vdes_assembly_feature)`. */
    uint32_t face;               /**< The face. */
    uint32_t partner_index;      /**< Among the partner's assembly features, or ::VDES_NO_INDEX where the mate holds
                                      no face of it. */
    uint32_t reserved;           /**< Zero. */
    vdes_record mate;            /**< The mate. */
    vdes_record partner;         /**< The other part, or zero for the frame of a subassembly. */
    double least_clearance;      /**< Of the diameters of a round fit, or between flat faces, within the limits of their
                                      sizes. Negative is interference. NaN for a mate that is no fit. */
    double most_clearance;       /**< Likewise. */
    const char *name;            /**< "AF1", "AF2" and so on. */
    const char *mate_name;       /**< Such as "seat". */
    const char *mate_class;      /**< Such as "against". */
    const char *partner_name;    /**< Of the other part, or NULL. */
    const char *partner_feature; /**< The name of the feature at `partner_index`, or NULL. */
    const char *fit;             /**< "contact", "clearance", "transition" or "interference", or NULL. */
} vdes_assembly_feature;

/** Reads one assembly feature. */
VDES_API vdes_status vdes_features_get_assembly(const vdes_features *features, uint32_t index,
                                                vdes_assembly_feature *feature, vdes_error *error);

/** A form tolerance on a face, or a position tolerance between it and its datums. */
typedef struct vdes_feature_tolerance {
    uint32_t struct_size;   /**< `sizeof(vdes_feature_tolerance)`. */
    uint32_t face;          /**< The face, or ::VDES_NO_INDEX where it has a `problem`. */
    uint32_t feature;       /**< The design feature that owns it, or likewise. */
    uint32_t datum_count;   /**< Zero for a form tolerance. */
    vdes_record record;     /**< Its record. */
    double zone;            /**< The width of the zone. */
    const uint32_t *datums; /**< Faces. */
    const char *name;       /**< Its record's. */
    const char *class_name; /**< Such as "flatness". */
    const char *problem;    /**< Why it cannot hold, with its place in the file, or NULL: a face is lost, is of the
                                 wrong kind, or is outside the zone even as it is modelled. */
} vdes_feature_tolerance;

/** Reads one tolerance. */
VDES_API vdes_status vdes_features_get_tolerance(const vdes_features *features, uint32_t index,
                                                 vdes_feature_tolerance *tolerance, vdes_error *error);

#ifdef __cplusplus
}
#endif
#endif

/** @file
 * Recognising `against` and `fits` mates from where parts stand: roughly, as in a hand, or exactly, as in a file.
 */
#ifndef VDES_RECOGNISE_H
#define VDES_RECOGNISE_H

#include <vdes/mate.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A list of recognised mates. It never changes. */
typedef struct vdes_proposals vdes_proposals;

/** How far off two faces may be. */
typedef struct vdes_recognise_options {
    uint32_t struct_size; /**< `sizeof(vdes_recognise_options)`. */
    uint32_t reserved;    /**< Zero. */
    double reach;         /**< The largest distance. Default for proposing: the diagonal of the part's box. Default for
                               inferring: what rounding and fitting explain, or a 5,000th of the smaller part. */
    double angle;         /**< For proposing, the largest turn in radians. Default: 30 degrees. */
} vdes_recognise_options;

/** One recognised mate. Its kind, sense, datums and tolerance are those of a ::vdes_mate_info. */
typedef struct vdes_proposal {
    uint32_t struct_size; /**< `sizeof(vdes_proposal)`. */
    int32_t kind;         /**< ::VDES_MATE_AGAINST or ::VDES_MATE_FITS. */
    int32_t sense;        /**< ::VDES_SENSE_SAME or ::VDES_SENSE_OPPOSED, as the parts stand. */
    uint32_t reserved;    /**< Zero. */
    uint32_t a;           /**< The index of the part that is mated. */
    uint32_t b;           /**< The index of the part that it is mated onto. */
    uint32_t face_a;      /**< In the mesh of `a`. */
    uint32_t face_b;      /**< In the mesh of `b`. */
    vdes_datum datum_a;   /**< In the frame of `a`. */
    vdes_datum datum_b;   /**< In the frame of `b`. */
    double tolerance;     /**< Covers the error of fitted faces, and that of an inferred mate as it stands. */
    double motion;        /**< How far `a` is from meeting it; a turn counts at the radius of its face. */
    double area;          /**< About how much of the faces would touch. */
} vdes_proposal;

/** Proposes mates of one part, held at `pose`, onto the others, the likeliest first. Faces are judged as they would
 * stand once the best `fits` is met, so a bolt over its hole is offered the seat of its head and not that of its tip.
 * A NULL `pose` takes the part where the list has it. */
VDES_API vdes_status vdes_mates_propose(vdes_context *context, const vdes_parts *parts, uint32_t index,
                                        const vdes_pose *pose, const vdes_recognise_options *options,
                                        const vdes_progress *progress, vdes_proposals **proposals, vdes_error *error);

/** Infers the mates of an assembly from where its parts stand. The smaller part of a pair is mated onto the larger,
 * by those of its mates that each take some freedom away. Mates onto the largest parts come first. */
VDES_API vdes_status vdes_mates_infer(vdes_context *context, const vdes_parts *parts,
                                      const vdes_recognise_options *options, const vdes_progress *progress,
                                      vdes_proposals **proposals, vdes_error *error);

/** Returns the number of mates in the list. */
VDES_API uint32_t vdes_proposals_count(const vdes_proposals *proposals);

/** Reads one of them. */
VDES_API vdes_status vdes_proposals_get(const vdes_proposals *proposals, uint32_t index, vdes_proposal *proposal,
                                        vdes_error *error);

/** Frees the list. NULL is ignored. */
VDES_API void vdes_proposals_destroy(vdes_proposals *proposals);

#ifdef __cplusplus
}
#endif
#endif

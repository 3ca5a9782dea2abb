/* What proposing and inferring mates share: pairs of faces that could mate, and how far they are from it. */
#ifndef VD_ASSEMBLY_PAIRING_H
#define VD_ASSEMBLY_PAIRING_H

#include <vdes/recognise.h>

#include "assembly/datums.h"
#include "base/error.h"

typedef VD_ARRAY(vdes_proposal) vd_proposal_array;

struct vdes_proposals {
    vdes_context *context;
    vd_proposal_array list;
};

/* A part where it stands. */
typedef struct vd_standing {
    uint32_t index;
    const vdes_mesh *mesh;
    vd_pose pose;
    vd_box box;
} vd_standing;

/* A plane or cylinder of it, in the world frame. */
typedef struct vd_standing_face {
    uint32_t index;
    const vd_face_extent *extent;
    vdes_datum datum;
    vd_box box;
} vd_standing_face;

typedef VD_ARRAY(vd_standing_face) vd_standing_faces;

typedef struct vd_pairing {
    vdes_context *context;
    vdes_recognise_options options;
    vd_extent_cache extents;
    vd_standing_faces faces[2];
    vd_proposal_array found;
} vd_pairing;

/* What to look for between two parts. */
typedef struct vd_pairing_limits {
    int32_t kind;
    double reach;
    double angle;
    bool engaged; /* A shaft must already be in its hole. */
} vd_pairing_limits;

vdes_status vd_pairing_start(vdes_context *context, const vdes_recognise_options *options, vd_pairing *pairing,
                             vdes_error *error);

/* Where `status` is VDES_OK, hands what was found to a new list. Frees the rest, and returns the status. */
vdes_status vd_pairing_finish(vd_pairing *pairing, vdes_status status, vdes_proposals **proposals, vdes_error *error);

vd_standing vd_standing_at(const vdes_parts *parts, uint32_t index, vd_pose pose);

/* Adds to `found` each mate of `a` onto `b` that is within the limits, and whose faces would then touch. False where
 * memory runs out. */
bool vd_pair_faces(vd_pairing *pairing, const vd_standing *a, const vd_standing *b, const vd_pairing_limits *limits);

/* The least motion of one datum that meets a mate with another; both are in the world frame. */
vd_pose vd_snap(const vdes_datum *a, const vdes_datum *b);

#endif

/* A feature as its part has built it, for the systems that know nothing of placing by constraints. */
#ifndef VD_SYNC_PLACED_H
#define VD_SYNC_PLACED_H

#include <vdes/prototype.h>

#include "geom/pose.h"
#include "record/record.h"

typedef struct vd_placed_feature {
    vd_pose pose;
    double height; /* Of its shape above its own XY plane, which is what `to` decides. */
} vd_placed_feature;

/* False where the record is no feature that has been built. */
bool vd_find_placed_feature(const vdes_prototype *prototype, const vd_record *record, vd_placed_feature *placed);

#endif

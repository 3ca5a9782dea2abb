/* Every kernel, for the `lanes` of the file that includes this. */
#ifndef VD_COLLIDE_KERNELS_TABLE_H
#define VD_COLLIDE_KERNELS_TABLE_H

#include "collide/kernels/crossings.h"
#include "collide/kernels/gaps.h"
#include "collide/kernels/points.h"
#include "collide/kernels/probes.h"
#include "collide/kernels/rays.h"

static const vd_kernels table = {search_crossings, search_gaps, search_ray, search_probe, search_point};

#endif

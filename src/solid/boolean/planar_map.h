/* The regions into which edges that meet only at their ends divide a plane. */
#ifndef VD_SOLID_BOOLEAN_PLANAR_MAP_H
#define VD_SOLID_BOOLEAN_PLANAR_MAP_H

#include "solid/boolean/arrangement.h"

/* The region round all the edges. */
#define VD_OUTSIDE 0U

typedef struct vd_planar_map {
    vd_side *sides; /* Twins are next to each other. `facet` is the region on the left. */
    uint32_t side_count;
    uint32_t region_count; /* Some of these have no sides. */
    vd_buckets regions;    /* The sides of each. */
} vd_planar_map;

/* Given the ends of the sides, fills in all else. `spokes` has VDES_NO_INDEX for each point, before and after. */
bool vd_planar_map_build(vd_arrangement *a, vd_arena *arena, vd_vec3 normal, uint32_t *spokes, vd_planar_map *map);

#endif

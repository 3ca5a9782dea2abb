/* What casting a ray and counting its crossings share. */
#ifndef VD_COLLIDE_RAY_H
#define VD_COLLIDE_RAY_H

#include "collide/shape.h"
#include "geom/predicates.h"

/* `blur` is how far the ray in doubles may be from this one. */
static inline vd_ray_search vd_ray_through(const vd_tree *tree, vd_vec3 origin, vd_vec3 direction, double blur) {
    vd_vec3 offset = vd_sub(origin, tree->middle);
    vd_vec3 across = vd_perpendicular(direction);
    return (vd_ray_search){.tree = tree,
                           .origin = vd_narrow(offset),
                           .along = vd_narrow(direction),
                           .across = {vd_narrow(across), vd_narrow(vd_cross(direction, across))},
                           .margin = (float)(VD_BOX_ERROR * (tree->radius + vd_length(offset)) + blur) + 1e-30F,
                           .reach = HUGE_VALF};
}

/* The side on which a line passes each edge: 1 or -1 where it goes through the triangle or its rim, and 0 where it
 * misses or lies in its plane. `grazes` is set where it meets the rim. */
static inline int vd_ray_passage(vd_vec3 from, vd_vec3 to, const vd_vec3 t[3], bool *grazes) {
    int sum = 0;
    int count = 0;
    for (int i = 0; i < 3; i++) {
        int side = vd_orient3d(from, to, t[i], t[(i + 1) % 3]);
        if (side * sum < 0) return 0;
        sum += side;
        count += side != 0;
    }
    *grazes = count == 1 || count == 2;
    return (sum > 0) - (sum < 0);
}

#endif

/* A link's free moving direction: away from each face that it is against, and along each axis that it fits. */
#include "mate/mechanism.h"

/* Directions within this of each other are the same. */
#define SAME 1e-3

/* More distinct normals than this leave no direction in any real design. */
#define MOST_NORMALS 16

typedef struct restraints {
    vd_vec3 normals[MOST_NORMALS];
    int normal_count;
    vd_vec3 axis; /* Zero where there is none. */
    bool crossed; /* Two axes differ. */
} restraints;

static void add_normal(restraints *r, vd_vec3 normal) {
    for (int i = 0; i < r->normal_count; i++)
        if (vd_distance(r->normals[i], normal) < SAME) return;
    if (r->normal_count < MOST_NORMALS) r->normals[r->normal_count++] = normal;
}

static void add_mate(restraints *r, const vdes_mechanism *mechanism, const vd_mate *mate) {
    const vd_conditions *conditions = &mate->conditions;
    vd_vec3 axis = vd_quat_apply(mechanism->poses.items[mate->links[1]].rotation, conditions->frames[1].axis);
    bool touches = mate->kind == VDES_MATE_AGAINST || mate->kind == VDES_MATE_TANGENT;
    bool guides = mate->kind == VDES_MATE_FITS || mate->kind == VDES_MATE_REVOLUTE || mate->kind == VDES_MATE_SLIDER ||
                  mate->kind == VDES_MATE_CYLINDRICAL;
    if (touches && vd_conditions_find(conditions, VD_HEIGHT))
        add_normal(r, conditions->swapped ? vd_negate(axis) : axis);
    if (guides && (vd_conditions_find(conditions, VD_ALIGNED) || vd_conditions_find(conditions, VD_ON_AXIS))) {
        r->crossed |= vd_length(vd_cross(r->axis, axis)) > SAME;
        r->axis = axis;
    }
}

/* How well a direction leads away from the faces: negative where it runs into one. */
static double merit(const restraints *r, vd_vec3 direction) {
    double sum = 0;
    for (int i = 0; i < r->normal_count; i++) {
        double away = vd_dot(direction, r->normals[i]);
        if (away < -SAME) return -1;
        sum += away;
    }
    return vd_max(sum, 0);
}

static void consider(const restraints *r, vd_vec3 direction, vd_vec3 *best) {
    if (vd_length(direction) < SAME) return;
    for (int sign = 1; sign >= -1; sign -= 2) {
        vd_vec3 unit = vd_scale(vd_normalize(direction), sign);
        if (merit(r, unit) >= (vd_length(*best) > 0 ? merit(r, *best) + SAME : 0)) *best = unit;
    }
}

vd_vec3 vd_free_direction(const vdes_mechanism *mechanism, uint32_t link, bool *either_way) {
    restraints r = {0};
    for (uint32_t m = VDES_NO_INDEX; (m = vd_next_mate(mechanism, link, m)) != VDES_NO_INDEX;)
        if (vd_mate_a(&mechanism->mates.items[m]) == link) add_mate(&r, mechanism, &mechanism->mates.items[m]);
    vd_vec3 best = {0, 0, 0};
    if (vd_length(r.axis) > 0) {
        if (!r.crossed) consider(&r, r.axis, &best);
    } else {
        /* The first mate's face wins a tie, and the list has it last. The edges of the cone of free directions are
         * cross products of normals. */
        for (int i = r.normal_count; i-- > 0;) consider(&r, r.normals[i], &best);
        for (int i = 0; i < r.normal_count; i++)
            for (int j = 0; j < i; j++) consider(&r, vd_cross(r.normals[i], r.normals[j]), &best);
        if (vd_length(best) == 0 && r.normal_count) consider(&r, vd_perpendicular(r.normals[0]), &best);
    }
    *either_way = vd_length(best) > 0 && merit(&r, vd_negate(best)) >= 0;
    return best;
}

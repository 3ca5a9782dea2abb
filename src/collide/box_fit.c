#include "collide/box_fit.h"

#include "geom/matrix.h"

/* A large set's frame is chosen on this many of its triangles. */
#define SAMPLE_LIMIT 96

typedef struct sample {
    const vd_float_triangle *triangles;
    const uint32_t *indices;
    uint32_t count, stride;
} sample;

typedef struct candidate {
    vd_float3 axis[3];
    vd_extent extent;
    float area;
} candidate;

vd_box_frame vd_box_frame_of(const vd_float3 axis[3]) {
    return (vd_box_frame){{{axis[0].x, axis[1].x, axis[2].x, 0}},
                          {{axis[0].y, axis[1].y, axis[2].y, 0}},
                          {{axis[0].z, axis[1].z, axis[2].z, 0}}};
}

static vd_extent measure(const sample *set, const vd_float3 axis[3]) {
    vd_box_frame frame = vd_box_frame_of(axis);
    vd_extent extent = vd_extent_empty();
    for (uint32_t i = 0; i < set->count; i += set->stride) {
        vd_extent more = vd_extent_of_triangle(&set->triangles[set->indices[i]], &frame);
        vd_extent_include(&extent, &more);
    }
    return extent;
}

/* Tries the frame with one axis along `first` and the next towards `second`. */
static void try_frame(const sample *set, vd_vec3 first, vd_vec3 second, candidate *best) {
    vd_vec3 x = vd_normalize(first);
    vd_vec3 z = vd_normalize(vd_cross(x, second));
    vd_vec3 y = vd_cross(z, x);
    if (!(fabs(vd_length_squared(y) - 1) < 1e-9 && fabs(vd_dot(x, z)) < 1e-9)) return;
    candidate tried = {.axis = {vd_narrow(x), vd_narrow(y), vd_narrow(z)}};
    tried.extent = measure(set, tried.axis);
    tried.area = vd_extent_area(&tried.extent);
    if (tried.area < best->area) *best = tried;
}

static void load_triangle(const sample *set, uint32_t place, vd_vec3 corners[3]) {
    for (int k = 0; k < 3; k++) corners[k] = vd_widen(set->triangles[set->indices[place]].corner[k]);
}

/* Gives the largest triangle, and returns the sum of all normals. */
static vd_vec3 survey(const sample *set, vd_vec3 largest[3]) {
    vd_vec3 sum = {0, 0, 0};
    uint32_t largest_place = 0;
    double largest_squared = -1;
    for (uint32_t i = 0; i < set->count; i += set->stride) {
        vd_vec3 p[3];
        load_triangle(set, i, p);
        vd_vec3 normal = vd_triangle_normal(p[0], p[1], p[2]);
        sum = vd_add(sum, normal);
        largest_place = vd_length_squared(normal) > largest_squared ? i : largest_place;
        largest_squared = vd_max(largest_squared, vd_length_squared(normal));
    }
    load_triangle(set, largest_place, largest);
    return sum;
}

/* The covariance of the surface, so that how it is cut into triangles does not matter. */
static vd_mat3 spread_of(const sample *set) {
    vd_vec3 origin = vd_widen(set->triangles[set->indices[0]].corner[0]);
    vd_mat3 moments = {0};
    vd_vec3 mean = {0, 0, 0};
    double total = 0;
    for (uint32_t i = 0; i < set->count; i += set->stride) {
        vd_vec3 p[3];
        load_triangle(set, i, p);
        for (int k = 0; k < 3; k++) p[k] = vd_sub(p[k], origin);
        double area = vd_length(vd_triangle_normal(p[0], p[1], p[2]));
        vd_vec3 sum = vd_add(vd_add(p[0], p[1]), p[2]);
        vd_mat3_add_outer(&moments, sum, area);
        for (int k = 0; k < 3; k++) vd_mat3_add_outer(&moments, p[k], area);
        mean = vd_add_scaled(mean, sum, area);
        total += area;
    }
    if (total > 0) vd_mat3_add_outer(&moments, mean, -4 / (3 * total));
    return moments;
}

vd_oriented_box vd_box_fit(const vd_float_triangle *triangles, const uint32_t *indices, uint32_t count,
                           const vd_oriented_box *parent) {
    sample set = {triangles, indices, count, 1 + count / SAMPLE_LIMIT};
    candidate best = {.axis = {parent->axis[0], parent->axis[1], parent->axis[2]}};
    best.extent = measure(&set, best.axis);
    best.area = vd_extent_area(&best.extent);

    vd_vec3 largest[3];
    vd_vec3 mean_normal = survey(&set, largest);
    /* The principal axes cost more than all the rest, and seldom win on a leaf. */
    if (count > VD_WIDTH) {
        vd_mat3 spread = spread_of(&set);
        double variances[3];
        vd_mat3 principal = vd_mat3_eigen(&spread, variances);
        try_frame(&set, principal.row[2], principal.row[1], &best);
        mean_normal = principal.row[0];
    }
    /* A patch of a cylinder wants an edge along its axis, but the mean normal. On a flat patch the two are one. */
    vd_vec3 normal = vd_triangle_normal(largest[0], largest[1], largest[2]);
    bool curved = vd_length_squared(vd_cross(normal, mean_normal)) >
                  1e-10 * vd_length_squared(normal) * vd_length_squared(mean_normal);
    for (int k = 0; k < 3; k++) {
        vd_vec3 edge = vd_sub(largest[(k + 1) % 3], largest[k]);
        try_frame(&set, edge, normal, &best);
        if (curved) try_frame(&set, edge, mean_normal, &best);
    }

    if (set.stride > 1) best.extent = measure(&(sample){triangles, indices, count, 1}, best.axis);
    vd_oriented_box box;
    vd_vec3 centre = {0, 0, 0};
    for (int i = 0; i < 3; i++) {
        box.axis[i] = best.axis[i];
        box.half[i] = (best.extent.high.at[i] - best.extent.low.at[i]) / 2;
        centre = vd_add_scaled(centre, vd_widen(best.axis[i]), (double)best.extent.low.at[i] + box.half[i]);
    }
    box.centre = vd_narrow(centre);
    return box;
}

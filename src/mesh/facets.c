#include "mesh/facets.h"

#include <string.h>

/* A facet this many times as wide as each of its smooth neighbours is no part of their curve. */
static const double PLANE_WIDTH_RATIO = 3;

/* However far a point is from a triangle, it is not in its plane beyond this many times the noise. */
static const double MOST_LEVERAGE = 8;

/* A triangle with its normal, whose length is twice the area. */
typedef struct flat {
    vd_vec3 corners[3];
    vd_vec3 normal;
    double squared;
} flat;

static inline flat load_flat(const vdes_mesh *mesh, uint32_t triangle) {
    flat loaded;
    vd_mesh_corners(mesh, triangle, loaded.corners);
    loaded.normal = vd_triangle_normal(loaded.corners[0], loaded.corners[1], loaded.corners[2]);
    loaded.squared = vd_length_squared(loaded.normal);
    return loaded;
}

/* The noise in the corners moves the plane at a point by as much times its barycentric coordinates. */
static inline bool is_in_plane(const flat *plane, vd_vec3 point, double noise) {
    double height = fabs(vd_dot(vd_sub(point, plane->corners[0]), plane->normal));
    if (height * height <= noise * noise * plane->squared) return true;
    if (height * height > MOST_LEVERAGE * MOST_LEVERAGE * noise * noise * plane->squared) return false;
    double leverage = plane->squared;
    for (int i = 0; i < 3; i++)
        leverage +=
            fabs(vd_dot(vd_triangle_normal(point, plane->corners[i], plane->corners[(i + 1) % 3]), plane->normal));
    return 2 * height * sqrt(plane->squared) <= noise * leverage;
}

/* Whether it is so thin that the noise could have turned it over. */
static bool is_sliver(const flat *triangle, double noise) {
    const vd_vec3 *p = triangle->corners;
    double longest = vd_max(vd_length_squared(vd_sub(p[1], p[0])),
                            vd_max(vd_length_squared(vd_sub(p[2], p[1])), vd_length_squared(vd_sub(p[0], p[2]))));
    return triangle->squared <= 4 * noise * noise * longest;
}

/* Only a triangle of twice the area takes over as the measure of a facet, so its plane cannot creep round a curve. */
static bool takes_over(const flat *anchor, const flat *next) {
    return next->squared > 4 * anchor->squared;
}

/* The smaller triangle is held against the plane of the larger. Only `next`'s corner `far` is new to the facet. */
static bool joins(const flat *anchor, const flat *next, uint32_t far, double noise) {
    if (!takes_over(anchor, next)
            ? !is_in_plane(anchor, next->corners[far], noise)
            : !is_in_plane(next, anchor->corners[0], noise) || !is_in_plane(next, anchor->corners[1], noise) ||
                  !is_in_plane(next, anchor->corners[2], noise))
        return false;
    return vd_dot(anchor->normal, next->normal) > 0 || is_sliver(next, noise);
}

/* Each triangle is held against the facet's anchor, so that small bends cannot add up. */
static bool grow_facet(vd_facets *facets, const vd_edges *edges, uint32_t seed, flat anchor, uint32_t *placed) {
    uint32_t index = (uint32_t)facets->list.count;
    vd_facet facet = {.normal = anchor.normal,
                      .area = sqrt(anchor.squared) / 2,
                      .first_triangle = *placed,
                      .anchor = seed,
                      .face = VDES_NO_INDEX};
    facets->triangle_facets[facets->triangles[(*placed)++] = seed] = index;
    for (uint32_t i = facet.first_triangle; i < *placed; i++) {
        for (uint32_t side = 0; side < 3; side++) {
            uint32_t twin = edges->twins[3 * facets->triangles[i] + side];
            if (twin == VDES_NO_INDEX || facets->triangle_facets[twin / 3] != VDES_NO_INDEX) continue;
            flat next = load_flat(facets->mesh, twin / 3);
            if (!joins(&anchor, &next, vd_half_previous(twin) % 3, facets->noise)) continue;
            facets->triangle_facets[facets->triangles[(*placed)++] = twin / 3] = index;
            facet.normal = vd_add(facet.normal, next.normal);
            facet.area += sqrt(next.squared) / 2;
            if (!takes_over(&anchor, &next)) continue;
            anchor = next;
            facet.anchor = twin / 3;
        }
    }
    facet.triangle_count = *placed - facet.first_triangle;
    facet.normal = vd_normalize(vd_length_squared(facet.normal) > 0 ? facet.normal : anchor.normal);
    return vd_array_push(facets->mesh->context, &facets->list, facet);
}

/* A sliver's plane says little, so it starts a facet only where no other has taken it in. */
static bool group_triangles(vd_facets *facets, const vd_edges *edges) {
    uint32_t count = facets->mesh->info.triangle_count;
    memset(facets->triangle_facets, 0xFF, count * sizeof(uint32_t));
    uint32_t placed = 0;
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t t = 0; t < count && placed < count; t++) {
            if (facets->triangle_facets[t] != VDES_NO_INDEX) continue;
            flat seed = load_flat(facets->mesh, t);
            if (seed.squared == 0 || (pass == 0 && is_sliver(&seed, 4 * facets->noise))) continue;
            if (!grow_facet(facets, edges, t, seed, &placed)) return false;
        }
    }
    return true;
}

/* While this runs, a facet's stamp is the place of the last link to it. */
static void link_facet(vd_facets *facets, const vd_edges *edges, uint32_t index, uint32_t first_link) {
    const vdes_mesh *mesh = facets->mesh;
    vd_facet *facet = &facets->list.items[index];
    facet->first_link = first_link;
    for (uint32_t i = 0; i < 3 * facet->triangle_count; i++) {
        uint32_t half = 3 * facets->triangles[facet->first_triangle + i / 3] + i % 3;
        uint32_t neighbour = vd_half_neighbour(edges, half);
        uint32_t other = neighbour == VDES_NO_INDEX ? VDES_NO_INDEX : facets->triangle_facets[neighbour];
        if (other == index) continue;
        double length = vd_distance(mesh->vertices[vd_half_start(mesh, half)], mesh->vertices[vd_half_end(mesh, half)]);
        facet->perimeter += length;
        if (other == VDES_NO_INDEX) continue;
        vd_facet *beyond = &facets->list.items[other];
        if (vd_length_squared(vd_sub(beyond->normal, facet->normal)) > VD_SHARPEST_BEND * VD_SHARPEST_BEND) continue;
        if (beyond->stamp - first_link >= facet->link_count || facets->links[beyond->stamp].facet != other) {
            beyond->stamp = first_link + facet->link_count++;
            facets->links[beyond->stamp] = (vd_facet_link){other, 0};
        }
        facets->links[beyond->stamp].share += (float)length;
    }
    if (facet->perimeter == 0) facet->perimeter = sqrt(facet->area); /* Both sides of a sliver have no border. */
    for (uint32_t i = 0; i < facet->link_count; i++) facets->links[first_link + i].share /= (float)facet->perimeter;
}

static bool stands_out(const vd_facets *facets, const vd_facet *facet) {
    double alike_share = 0;
    for (uint32_t i = 0; i < facet->link_count; i++) {
        vd_facet_link link = facets->links[facet->first_link + i];
        const vd_facet *other = &facets->list.items[link.facet];
        if (PLANE_WIDTH_RATIO * other->area * facet->perimeter > facet->area * other->perimeter)
            alike_share += link.share;
    }
    return alike_share == 0 || (facet->triangle_count > 2 && facet->link_count > 8 && alike_share < 0.1);
}

bool vd_facets_find(const vdes_mesh *mesh, const vd_edges *edges, vd_facets *facets) {
    /* The share of the size covers data that was moved or scaled after it was rounded. */
    double noise = 2 * mesh->info.rounding_error + 5e-7 * vd_box_diagonal(vd_mesh_box(mesh));
    *facets = (vd_facets){.mesh = mesh, .noise = noise};
    facets->triangles = vd_allocate(mesh->context, mesh->info.triangle_count, sizeof(uint32_t));
    facets->triangle_facets = vd_allocate(mesh->context, mesh->info.triangle_count, sizeof(uint32_t));
    if (!facets->triangles || !facets->triangle_facets || !group_triangles(facets, edges)) return false;

    /* A facet of n triangles has at most n + 2 edges on its border. */
    facets->links =
        vd_allocate(mesh->context, mesh->info.triangle_count + 2 * facets->list.count, sizeof(vd_facet_link));
    if (!facets->links) return false;
    uint32_t link_count = 0;
    for (uint32_t i = 0; i < facets->list.count; i++) {
        link_facet(facets, edges, i, link_count);
        link_count += facets->list.items[i].link_count;
    }
    for (size_t i = 0; i < facets->list.count; i++) {
        facets->list.items[i].stands_out = stands_out(facets, &facets->list.items[i]);
        facets->list.items[i].stamp = 0;
    }
    return true;
}

void vd_facets_free(vdes_context *context, vd_facets *facets) {
    vd_array_free(context, &facets->list);
    vd_free(context, facets->links);
    vd_free(context, facets->triangles);
    vd_free(context, facets->triangle_facets);
}

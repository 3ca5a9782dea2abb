/* One ray goes up from a point inside each hull. A grid over the rays' feet lets one pass over the triangles find
 * every crossing, so that thousands of cavities cost little more than one. */
#include "mesh/nesting.h"

#include <string.h>

#include "base/map.h"
#include "base/memory.h"
#include "geom/predicates.h"

typedef struct winding {
    uint32_t inner, outer;
    int turns;
} winding;

typedef struct ray_grid {
    const vdes_mesh *mesh;
    vd_hull *hulls;
    vd_box bounds;
    uint32_t side;    /* Cells along x and along y. */
    uint32_t *firsts; /* The first hull whose ray starts in each cell, */
    uint32_t *links;  /* and the next after each hull. */
    vd_map winding_indices;
    VD_ARRAY(winding) windings;
} ray_grid;

static uint32_t cell_along(const ray_grid *grid, vd_vec3 point, int axis) {
    double offset = vd_component(vd_sub(point, grid->bounds.low), axis);
    double width = vd_component(vd_sub(grid->bounds.high, grid->bounds.low), axis);
    return width > 0 ? (uint32_t)vd_clamp(offset / width * grid->side, 0, grid->side - 1) : 0;
}

/* Seen from above. A point on the line counts as moved a little along x and far less along y, for every edge alike. */
static int side_of_edge(vd_vec3 a, vd_vec3 b, vd_vec3 point) {
    int side = vd_orient2d((vd_vec2){a.x, a.y}, (vd_vec2){b.x, b.y}, (vd_vec2){point.x, point.y});
    if (side) return side;
    return a.y != b.y ? (a.y > b.y) - (a.y < b.y) : (b.x > a.x) - (b.x < a.x);
}

/* 1 where the ray leaves through the triangle's front, -1 where it enters there, 0 where it misses. */
static int crossing(const vd_vec3 corners[3], vd_vec3 foot) {
    int side = side_of_edge(corners[0], corners[1], foot);
    if (side != side_of_edge(corners[1], corners[2], foot) || side != side_of_edge(corners[2], corners[0], foot))
        return 0;
    return vd_orient3d(corners[0], corners[1], corners[2], foot) == -side ? side : 0;
}

static bool may_enclose(const vd_hull *outer, const vd_hull *inner) {
    vd_box room = vd_box_inflate(outer->bounds, 1e-6 * vd_box_diagonal(outer->bounds));
    return fabs(outer->volume) > fabs(inner->volume) && vd_box_contains(room, inner->bounds.low) &&
           vd_box_contains(room, inner->bounds.high);
}

static bool add_turns(ray_grid *grid, uint32_t inner, uint32_t outer, int turns) {
    vdes_context *context = grid->mesh->context;
    uint32_t index = vd_map_get(&grid->winding_indices, vd_pair_key(inner, outer));
    if (index < grid->windings.count) {
        grid->windings.items[index].turns += turns;
        return true;
    }
    return vd_map_put(context, &grid->winding_indices, vd_pair_key(inner, outer), (uint32_t)grid->windings.count) &&
           vd_array_push(context, &grid->windings, (winding){inner, outer, turns});
}

static bool cross_triangle(ray_grid *grid, uint32_t triangle, uint32_t outer) {
    vd_vec3 corners[3];
    vd_mesh_corners(grid->mesh, triangle, corners);
    vd_box box = vd_box_include(vd_box_include((vd_box){corners[0], corners[0]}, corners[1]), corners[2]);
    box.low.z = -HUGE_VAL;
    if (!vd_box_overlaps(box, grid->bounds)) return true;
    for (uint32_t y = cell_along(grid, box.low, 1); y <= cell_along(grid, box.high, 1); y++)
        for (uint32_t x = cell_along(grid, box.low, 0); x <= cell_along(grid, box.high, 0); x++)
            for (uint32_t inner = grid->firsts[y * grid->side + x]; inner != VDES_NO_INDEX;
                 inner = grid->links[inner]) {
                const vd_hull *hull = &grid->hulls[inner];
                if (!vd_box_contains(box, hull->inside) || !may_enclose(&grid->hulls[outer], hull)) continue;
                int turns = crossing(corners, hull->inside);
                if (turns && !add_turns(grid, inner, outer, turns)) return false;
            }
    return true;
}

bool vd_find_nesting(const vdes_mesh *mesh, const uint32_t *triangle_hulls, vd_hull *hulls, uint32_t count) {
    ray_grid grid = {.mesh = mesh, .hulls = hulls, .bounds = vd_box_empty(), .side = (uint32_t)ceil(sqrt(count))};
    size_t cell_count = (size_t)grid.side * grid.side;
    grid.firsts = vd_allocate(mesh->context, cell_count + count, sizeof(uint32_t));
    if (!grid.firsts) return false;
    memset(grid.firsts, 0xFF, cell_count * sizeof(uint32_t));
    grid.links = grid.firsts + cell_count;
    for (uint32_t i = 0; i < count; i++) grid.bounds = vd_box_include(grid.bounds, hulls[i].inside);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t cell = cell_along(&grid, hulls[i].inside, 1) * grid.side + cell_along(&grid, hulls[i].inside, 0);
        grid.links[i] = grid.firsts[cell];
        grid.firsts[cell] = i;
        hulls[i].parent = VDES_NO_INDEX;
    }

    bool ok = true;
    for (uint32_t t = 0; ok && t < mesh->info.triangle_count; t++)
        if (triangle_hulls[t] != VDES_NO_INDEX) ok = cross_triangle(&grid, t, triangle_hulls[t]);
    for (size_t i = 0; i < grid.windings.count; i++) {
        winding found = grid.windings.items[i];
        uint32_t *parent = &hulls[found.inner].parent;
        if (found.turns && (*parent == VDES_NO_INDEX || fabs(hulls[found.outer].volume) < fabs(hulls[*parent].volume)))
            *parent = found.outer;
    }
    vd_array_free(mesh->context, &grid.windings);
    vd_map_free(mesh->context, &grid.winding_indices);
    vd_free(mesh->context, grid.firsts);
    return ok;
}

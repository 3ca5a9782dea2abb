/* Closing the seams of a mesh whose vertices meet only within rounding. */
#include <string.h>

#include "base/hash.h"
#include "base/map.h"
#include "base/memory.h"
#include "mesh/build.h"

/* A cell is many weld distances wide, so that most searches stay within one. */
static const double CELL_WIDTH = 16;

/* The vertices that stay, chained by their cell. No two are within the distance, so a cell's chain is bounded. */
typedef struct weld_grid {
    const vd_vec3 *vertices;
    vd_vec3 origin;
    double distance;
    double cell_width;
    vd_map firsts;
    uint32_t *links;
} weld_grid;

static int64_t cell_of(const weld_grid *grid, vd_vec3 point, int axis, double shift) {
    return (int64_t)floor((vd_component(vd_sub(point, grid->origin), axis) + shift) / grid->cell_width + 0.5);
}

static uint32_t find_nearest(const weld_grid *grid, vd_vec3 point) {
    int64_t low[3];
    int64_t high[3];
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = cell_of(grid, point, axis, -grid->distance);
        high[axis] = cell_of(grid, point, axis, grid->distance);
    }
    uint32_t nearest = VDES_NO_INDEX;
    double least = grid->distance;
    for (int64_t x = low[0]; x <= high[0]; x++)
        for (int64_t y = low[1]; y <= high[1]; y++)
            for (int64_t z = low[2]; z <= high[2]; z++)
                for (uint32_t v = vd_map_get(&grid->firsts, vd_hash_cell(x, y, z)); v != VDES_NO_INDEX;
                     v = grid->links[v]) {
                    double distance = vd_distance(grid->vertices[v], point);
                    if (distance > least) continue;
                    least = distance;
                    nearest = v;
                }
    return nearest;
}

static bool add_to_grid(vdes_context *context, weld_grid *grid, uint32_t vertex) {
    vd_vec3 point = grid->vertices[vertex];
    uint64_t key = vd_hash_cell(cell_of(grid, point, 0, 0), cell_of(grid, point, 1, 0), cell_of(grid, point, 2, 0));
    grid->links[vertex] = vd_map_get(&grid->firsts, key);
    return vd_map_put(context, &grid->firsts, key, vertex);
}

/* An edge of an odd number of triangles stays open however they are turned. */
static void mark_open_vertices(const vdes_mesh *mesh, const vd_edges *edges, uint32_t *marks) {
    for (uint32_t half = 0; half < 3 * mesh->info.triangle_count; half++) {
        if (edges->rings[half] == VDES_NO_INDEX || edges->rings[half] < half) continue;
        bool odd = true;
        for (uint32_t other = edges->rings[half]; other != half; other = edges->rings[other]) odd = !odd;
        if (odd) marks[vd_half_start(mesh, half)] = marks[vd_half_end(mesh, half)] = 1;
    }
}

/* `targets` has, for each vertex, itself or the earlier one that replaces it. */
static bool replace_vertices(vdes_mesh *mesh, uint32_t *targets, uint32_t kept_count) {
    vd_vec3 *kept = vd_allocate(mesh->context, kept_count, sizeof *kept);
    if (!kept) return false;
    uint32_t count = 0;
    for (uint32_t v = 0; v < mesh->info.vertex_count; v++) {
        if (targets[v] == v) kept[count] = mesh->vertices[v];
        targets[v] = targets[v] == v ? count++ : targets[targets[v]];
    }
    for (uint32_t t = 0; t < mesh->info.triangle_count; t++)
        for (int i = 0; i < 3; i++) mesh->triangles[t].corner[i] = targets[mesh->triangles[t].corner[i]];
    vd_free(mesh->context, mesh->vertices);
    mesh->vertices = kept;
    mesh->info.vertex_count = count;
    return true;
}

bool vd_mesh_weld_open_edges(vdes_mesh *mesh, vd_edges *edges, double distance) {
    if (!edges->open_count || distance <= 0) return true;
    uint32_t count = mesh->info.vertex_count;
    uint32_t *targets = VD_NEW(mesh->context, uint32_t, 2 * (size_t)count);
    if (!targets) return false;
    vd_box box = vd_mesh_box(mesh);
    double size = vd_box_diagonal(box);
    weld_grid grid = {.vertices = mesh->vertices, .origin = box.low, .distance = vd_min(distance, size)};
    grid.cell_width = vd_max(CELL_WIDTH * grid.distance, 1e-12 * size + 1e-300); /* Keeps cell numbers in range. */
    grid.links = targets + count;

    mark_open_vertices(mesh, edges, targets);
    uint32_t kept_count = 0;
    bool ok = true;
    for (uint32_t v = 0; ok && v < count; v++) {
        bool open = targets[v];
        uint32_t nearest = open ? find_nearest(&grid, mesh->vertices[v]) : VDES_NO_INDEX;
        targets[v] = nearest == VDES_NO_INDEX ? v : nearest;
        kept_count += targets[v] == v;
        if (open && targets[v] == v) ok = add_to_grid(mesh->context, &grid, v);
    }
    vd_map_free(mesh->context, &grid.firsts);
    if (ok && kept_count < count) ok = replace_vertices(mesh, targets, kept_count) && vd_edges_link(mesh, edges);
    vd_free(mesh->context, targets);
    return ok;
}

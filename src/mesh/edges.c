#include "mesh/edges.h"

#include <string.h>

#include "base/memory.h"
#include "base/sets.h"
#include "base/sort.h"

/* Faces that lie on each other round an edge are taken as this far apart, in radians, with air between them. */
static const double FLUSH_ANGLE = 1e-4;

/* One of the triangles round an edge of more than two. */
typedef struct spoke {
    double angle;
    uint32_t half;
    bool opens; /* The material lies on the side of growing angle. */
} spoke;

typedef VD_ARRAY(spoke) spoke_array;

static bool is_collapsed(vd_triangle t) {
    return t.corner[0] == t.corner[1] || t.corner[1] == t.corner[2] || t.corner[2] == t.corner[0];
}

static uint32_t lower(uint32_t a, uint32_t b) {
    return a < b ? a : b;
}

/* Chains the half-edges by their lower vertex: `firsts` has the head of each chain, and the rings the links. */
static void chain_by_vertex(const vdes_mesh *mesh, uint32_t *firsts, uint32_t *links) {
    for (uint32_t t = mesh->info.triangle_count; t-- > 0;) {
        vd_triangle triangle = mesh->triangles[t];
        bool collapsed = is_collapsed(triangle);
        for (uint32_t i = 3; i-- > 0;) {
            uint32_t vertex = lower(triangle.corner[i], triangle.corner[(i + 1) % 3]);
            links[3 * t + i] = collapsed ? VDES_NO_INDEX : firsts[vertex];
            if (!collapsed) firsts[vertex] = 3 * t + i;
        }
    }
}

static void count_edges(const vdes_mesh *mesh, vd_edges *edges) {
    edges->open_count = edges->crowded_count = 0;
    for (uint32_t half = 0; half < 3 * mesh->info.triangle_count; half++) {
        if (!vd_edges_leads_ring(edges, half)) continue;
        uint32_t uses = 1;
        uint32_t along = 1;
        for (uint32_t other = edges->rings[half]; other != half; other = edges->rings[other]) {
            uses++;
            along += vd_half_start(mesh, other) == vd_half_start(mesh, half);
        }
        edges->open_count += 2 * along != uses;
        edges->crowded_count += uses > 2;
    }
}

bool vd_edges_link(const vdes_mesh *mesh, vd_edges *edges) {
    uint32_t vertex_count = mesh->info.vertex_count;
    if (!edges->rings) edges->rings = vd_allocate(edges->context, mesh->info.triangle_count, 3 * sizeof(uint32_t));
    uint32_t *firsts = edges->rings ? vd_allocate(edges->context, vertex_count, 3 * sizeof(uint32_t)) : NULL;
    if (!firsts) return false;
    memset(firsts, 0xFF, 3 * sizeof(uint32_t) * vertex_count);
    uint32_t *seen_from = firsts + vertex_count; /* The last lower vertex that had an edge to this one, */
    uint32_t *leader = seen_from + vertex_count; /* and that edge's lowest half. */
    uint32_t *rings = edges->rings;

    chain_by_vertex(mesh, firsts, rings);
    for (uint32_t vertex = 0; vertex < vertex_count; vertex++) {
        for (uint32_t half = firsts[vertex], next; half != VDES_NO_INDEX; half = next) {
            next = rings[half];
            uint32_t other = vd_half_start(mesh, half) ^ vd_half_end(mesh, half) ^ vertex;
            if (seen_from[other] != vertex) {
                seen_from[other] = vertex;
                leader[other] = rings[half] = half;
            } else {
                rings[half] = rings[leader[other]];
                rings[leader[other]] = half;
            }
        }
    }
    vd_free(edges->context, firsts);
    count_edges(mesh, edges);
    return true;
}

static bool spoke_before(const void *a, const void *b, void *user) {
    (void)user;
    return ((const spoke *)a)->angle < ((const spoke *)b)->angle;
}

static bool sort_spokes(const vdes_mesh *mesh, const vd_edges *edges, uint32_t first, spoke_array *spokes) {
    uint32_t start = vd_half_start(mesh, first);
    vd_vec3 axis = vd_normalize(vd_sub(mesh->vertices[vd_half_end(mesh, first)], mesh->vertices[start]));
    vd_vec3 across = vd_perpendicular(axis);
    vd_vec3 up = vd_cross(axis, across);
    spokes->count = 0;
    uint32_t half = first;
    do {
        vd_vec3 arm = vd_sub(mesh->vertices[vd_half_start(mesh, vd_half_previous(half))], mesh->vertices[start]);
        bool opens = vd_half_start(mesh, half) != start;
        double angle = atan2(vd_dot(arm, up), vd_dot(arm, across)) + (opens ? FLUSH_ANGLE : -FLUSH_ANGLE);
        if (!vd_array_push(edges->context, spokes, (spoke){remainder(angle, 2 * VD_PI), half, opens})) return false;
        half = edges->rings[half];
    } while (half != first);
    return vd_sort(edges->context, spokes->items, spokes->count, sizeof(spoke), spoke_before, NULL);
}

static void make_twins(vd_edges *edges, uint32_t a, uint32_t b) {
    edges->twins[a] = b;
    edges->twins[b] = a;
}

/* Where the spokes do not open and close in turn, solids overlap or one is inside out, and the angles mislead.
 * Neighbours that the rest of the surface already joins then belong together. */
static void pair_within_patches(vd_edges *edges, const spoke_array *spokes, uint32_t *patches) {
    bool alternate = spokes->count % 2 == 0;
    for (size_t i = 1; i < spokes->count; i++) alternate &= spokes->items[i].opens != spokes->items[i - 1].opens;
    for (size_t i = 0; !alternate && i < spokes->count; i++) {
        spoke a = spokes->items[i];
        spoke b = spokes->items[i + 1 < spokes->count ? i + 1 : 0];
        if (a.opens != b.opens && edges->twins[a.half] == VDES_NO_INDEX && edges->twins[b.half] == VDES_NO_INDEX &&
            vd_sets_find(patches, a.half / 3) == vd_sets_find(patches, b.half / 3))
            make_twins(edges, a.half, b.half);
    }
}

/* Matches the spokes like brackets, so each pair holds a wedge of material. Those still open wait on a stack that is
 * linked through their twins, and a second lap closes the wedges that span the start. */
static void pair_across_material(vd_edges *edges, const spoke_array *spokes) {
    uint32_t waiting = VDES_NO_INDEX;
    for (size_t i = 0; i < 2 * spokes->count; i++) {
        spoke next = spokes->items[i < spokes->count ? i : i - spokes->count];
        if (edges->twins[next.half] != VDES_NO_INDEX) continue;
        if (next.opens && i < spokes->count) {
            edges->twins[next.half] = waiting;
            waiting = next.half;
        } else if (!next.opens && waiting != VDES_NO_INDEX) {
            uint32_t opened = waiting;
            waiting = edges->twins[opened];
            make_twins(edges, opened, next.half);
        }
    }
    for (uint32_t below; waiting != VDES_NO_INDEX; waiting = below) {
        below = edges->twins[waiting];
        edges->twins[waiting] = VDES_NO_INDEX;
    }
}

static void join_twins(const vdes_mesh *mesh, const vd_edges *edges, uint32_t *sets) {
    vd_sets_reset(sets, mesh->info.triangle_count);
    for (uint32_t half = 0; half < 3 * mesh->info.triangle_count; half++)
        if (edges->twins[half] < half) vd_sets_join(sets, half / 3, edges->twins[half] / 3);
}

static bool pair_crowded_edges(const vdes_mesh *mesh, vd_edges *edges) {
    uint32_t *patches = vd_allocate(edges->context, mesh->info.triangle_count, sizeof *patches);
    if (!patches) return false;
    join_twins(mesh, edges, patches);
    spoke_array spokes = {0};
    bool ok = true;
    for (uint32_t half = 0; ok && half < 3 * mesh->info.triangle_count; half++) {
        if (!vd_edges_leads_ring(edges, half) || edges->rings[edges->rings[half]] == half) continue;
        ok = sort_spokes(mesh, edges, half, &spokes);
        if (!ok) break;
        pair_within_patches(edges, &spokes, patches);
        pair_across_material(edges, &spokes);
    }
    vd_array_free(edges->context, &spokes);
    vd_free(edges->context, patches);
    return ok;
}

bool vd_edges_pair(const vdes_mesh *mesh, vd_edges *edges) {
    uint32_t half_count = 3 * mesh->info.triangle_count;
    if (!edges->twins) edges->twins = vd_allocate(edges->context, half_count, sizeof(uint32_t));
    if (!edges->twins) return false;
    for (uint32_t half = 0; half < half_count; half++) {
        uint32_t other = edges->rings[half];
        bool plain = other != VDES_NO_INDEX && edges->rings[other] == half &&
                     vd_half_start(mesh, other) != vd_half_start(mesh, half);
        edges->twins[half] = plain ? other : VDES_NO_INDEX;
    }
    return !edges->crowded_count || pair_crowded_edges(mesh, edges);
}

static void extend_shell(const vdes_mesh *mesh, const vd_edges *edges, uint32_t triangle, vd_shell *shell) {
    vd_vec3 first = mesh->vertices[mesh->triangles[shell->first_triangle].corner[0]];
    double farthest = vd_length_squared(vd_sub(mesh->vertices[shell->far_vertex], first));
    for (uint32_t i = 0; i < 3; i++) {
        uint32_t vertex = mesh->triangles[triangle].corner[i];
        shell->bounds = vd_box_include(shell->bounds, mesh->vertices[vertex]);
        shell->open |= edges->twins[3 * triangle + i] == VDES_NO_INDEX;
        double squared = vd_length_squared(vd_sub(mesh->vertices[vertex], first));
        if (squared > farthest) shell->far_vertex = vertex;
        farthest = vd_max(farthest, squared);
    }
}

bool vd_edges_find_shells(vdes_mesh *mesh, vd_edges *edges) {
    uint32_t count = mesh->info.triangle_count;
    if (!edges->triangle_shells) edges->triangle_shells = vd_allocate(edges->context, count, sizeof(uint32_t));
    uint32_t *shell_of = edges->triangle_shells;
    if (!shell_of) return false;
    join_twins(mesh, edges, shell_of);

    /* A parent comes before its children, so it has its shell's number by the time they ask. */
    uint32_t shell_count = 0;
    for (uint32_t t = 0; t < count; t++) {
        if (is_collapsed(mesh->triangles[t]))
            shell_of[t] = VDES_NO_INDEX;
        else
            shell_of[t] = shell_of[t] == t ? shell_count++ : shell_of[shell_of[t]];
    }

    vd_free(mesh->context, mesh->shells);
    mesh->shells = vd_allocate(mesh->context, shell_count, sizeof(vd_shell));
    if (!mesh->shells) return false;
    mesh->info.shell_count = 0;
    for (uint32_t t = 0; t < count; t++) {
        if (shell_of[t] == VDES_NO_INDEX) continue;
        vd_shell *shell = &mesh->shells[shell_of[t]];
        if (shell_of[t] == mesh->info.shell_count) {
            *shell = (vd_shell){vd_box_empty(), t, mesh->triangles[t].corner[0], false};
            mesh->info.shell_count++;
        }
        extend_shell(mesh, edges, t, shell);
    }
    return true;
}

/* By Euler's formula. Each fan of triangles counts as a vertex of its own, which splits solids that only touch. */
bool vd_edges_find_genus(vdes_mesh *mesh, const vd_edges *edges) {
    mesh->info.open_edge_count = edges->open_count;
    mesh->info.closed = edges->open_count == 0;
    mesh->info.genus = -1;
    if (!mesh->info.closed) return true;

    uint32_t half_count = 3 * mesh->info.triangle_count;
    bool *seen = VD_NEW(edges->context, bool, half_count);
    if (!seen) return false;
    int64_t fans = 0;
    int64_t halves = 0;
    for (uint32_t first = 0; first < half_count; first++) {
        if (edges->twins[first] == VDES_NO_INDEX) continue;
        halves++;
        fans += !seen[first];
        for (uint32_t half = first; !seen[half]; half = vd_half_next(edges->twins[half])) seen[half] = true;
    }
    vd_free(edges->context, seen);
    int64_t characteristic = fans - halves / 2 + halves / 3;
    mesh->info.genus = (int32_t)(mesh->info.shell_count - characteristic / 2);
    return true;
}

void vd_edges_free(vd_edges *edges) {
    vd_free(edges->context, edges->rings);
    vd_free(edges->context, edges->twins);
    vd_free(edges->context, edges->triangle_shells);
}

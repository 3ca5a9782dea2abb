/* Traces the boundary representation: facets of one label join into faces, and the sides between faces into edges. */
#include "base/sets.h"
#include "base/sort.h"
#include "mesh/mesh.h"
#include "solid/buckets.h"
#include "solid/solid.h"

#define NONE VDES_NO_INDEX

typedef struct face_key {
    uint32_t shell, label;
    uint32_t first_facet;
} face_key;

/* A loop before it has its number. */
typedef struct found_loop {
    double area; /* Seen against the normal of its face's first facet. */
    uint32_t face;
    uint32_t first_side;
} found_loop;

typedef struct tracer {
    vdes_solid *solid;
    const vd_boundary *boundary;
    const vd_side *sides;
    vd_arena scratch;
    face_key *keys;          /* Of each face. */
    uint32_t *facet_faces;   /* NONE for a facet without sides. */
    uint32_t *border_counts; /* For each point, the sides from it that part two faces. */
    uint32_t *point_vertices;
    uint32_t *side_edges;
    uint32_t border_count;
    uint32_t *next_loop_edge, *next_edge_point; /* The unused rest of the solid's lists. */
} tracer;

static bool is_border(const tracer *t, uint32_t side) {
    return t->facet_faces[t->sides[side].facet] != t->facet_faces[t->sides[t->sides[side].twin].facet];
}

static uint32_t next_border(const tracer *t, uint32_t side) {
    side = t->sides[side].next;
    while (!is_border(t, side)) side = t->sides[t->sides[side].twin].next;
    return side;
}

/* ---- Shells and faces ---- */

static bool key_before(const void *first, const void *second, void *user) {
    (void)user;
    const face_key *a = first;
    const face_key *b = second;
    return a->shell != b->shell ? a->shell < b->shell : a->label < b->label;
}

/* Numbers the faces by shell, and within it by label. */
static bool number_faces(tracer *t) {
    const vd_boundary *boundary = t->boundary;
    uint32_t facet_count = (uint32_t)boundary->facets.count;
    uint32_t *shells = VD_ARENA_NEW(&t->scratch, uint32_t, facet_count);
    uint32_t *faces = VD_ARENA_NEW(&t->scratch, uint32_t, facet_count);
    t->facet_faces = vd_unset_indices(&t->scratch, facet_count);
    t->keys = VD_ARENA_NEW(&t->scratch, face_key, facet_count);
    if (!shells || !faces || !t->facet_faces || !t->keys) return false;
    vd_sets_reset(shells, facet_count);
    vd_sets_reset(faces, facet_count);
    for (size_t i = 0; i < boundary->sides.count; i++) {
        uint32_t own = t->sides[i].facet;
        uint32_t other = t->sides[t->sides[i].twin].facet;
        if (own < other) continue;
        vd_sets_join(shells, own, other);
        if (boundary->facets.items[own].label == boundary->facets.items[other].label) vd_sets_join(faces, own, other);
    }
    vdes_solid_info *info = &t->solid->info;
    for (uint32_t i = 0; i < facet_count; i++) {
        if (faces[i] != i || boundary->facet_starts[i] == boundary->facet_starts[i + 1]) continue;
        t->keys[info->face_count++] = (face_key){vd_sets_find(shells, i), boundary->facets.items[i].label, i};
        info->shell_count += shells[i] == i;
    }
    if (!vd_sort(t->solid->context, t->keys, info->face_count, sizeof *t->keys, key_before, NULL)) return false;
    for (uint32_t i = 0; i < info->face_count; i++) t->facet_faces[t->keys[i].first_facet] = i;
    for (uint32_t i = 0; i < facet_count; i++) t->facet_faces[i] = t->facet_faces[vd_sets_find(faces, i)];
    return true;
}

static bool fill_shells_and_faces(const tracer *t, const uint32_t *mesh_faces) {
    vdes_solid *solid = t->solid;
    solid->shells = VD_ARENA_NEW(&solid->arena, vdes_solid_shell, solid->info.shell_count);
    solid->faces = VD_ARENA_NEW(&solid->arena, vdes_solid_face, solid->info.face_count);
    if (!solid->shells || !solid->faces) return false;
    for (uint32_t i = 0, shell = 0; i < solid->info.face_count; i++) {
        if (i > 0 && t->keys[i].shell != t->keys[i - 1].shell) solid->shells[++shell].first_face = i;
        solid->shells[shell].face_count++;
        uint32_t mesh_face = mesh_faces[t->keys[i].label];
        solid->faces[i] = (vdes_solid_face){.shell = shell,
                                            .step = t->boundary->facets.items[t->keys[i].first_facet].step,
                                            .mesh_face = mesh_face,
                                            .name = solid->mesh->faces[mesh_face].name};
    }
    return true;
}

/* Twice the area that a side sweeps about a point, as a vector. */
static vd_vec3 swept_area(const tracer *t, uint32_t side, vd_vec3 centre) {
    const vd_vec3 *points = t->boundary->points.items;
    return vd_triangle_normal(centre, points[t->sides[side].from], points[t->sides[side].to]);
}

/* Adds up areas, volumes and each shell's Euler characteristic, in which a facet counts as two less its loops. */
static bool measure(tracer *t) {
    vdes_solid *solid = t->solid;
    const vd_boundary *boundary = t->boundary;
    int64_t *characteristics = VD_ARENA_NEW(&t->scratch, int64_t, solid->info.shell_count);
    bool *counted = VD_ARENA_NEW(&t->scratch, bool, boundary->points.count);
    if (!characteristics || !counted) return false;
    for (size_t facet = 0; facet < boundary->facets.count; facet++) {
        if (t->facet_faces[facet] == NONE) continue;
        vdes_solid_face *face = &solid->faces[t->facet_faces[facet]];
        vd_vec3 corner = boundary->points.items[t->sides[boundary->facet_starts[facet]].from];
        vd_vec3 area = {0, 0, 0};
        characteristics[face->shell] += 2;
        for (uint32_t i = boundary->facet_starts[facet]; i < boundary->facet_starts[facet + 1]; i++) {
            area = vd_add(area, swept_area(t, i, corner));
            characteristics[face->shell] +=
                !counted[t->sides[i].from] - (t->sides[i].twin < i) - (t->sides[i].next != i + 1);
            counted[t->sides[i].from] = true;
        }
        face->area += vd_length(area) / 2;
        solid->shells[face->shell].volume += vd_dot(area, vd_sub(corner, boundary->points.items[0])) / 6;
    }
    for (uint32_t i = 0; i < solid->info.shell_count; i++) {
        solid->shells[i].genus = (uint32_t)((2 - characteristics[i]) / 2);
        solid->info.genus += solid->shells[i].genus;
    }
    return true;
}

/* ---- Loops, edges and vertices ---- */

/* Finds the loop through a side, and starts it at a vertex. A loop that has none gets one. */
static found_loop find_loop(const tracer *t, uint32_t start, bool *visited) {
    found_loop loop = {0, t->facet_faces[t->sides[start].facet], NONE};
    vd_vec3 normal = t->boundary->facets.items[t->keys[loop.face].first_facet].normal;
    vd_vec3 centre = t->boundary->points.items[t->sides[start].from];
    uint32_t lowest = start;
    for (uint32_t i = start; !visited[i]; i = next_border(t, i)) {
        visited[i] = true;
        loop.area += vd_dot(normal, swept_area(t, i, centre)) / 2;
        if (loop.first_side == NONE && t->point_vertices[t->sides[i].from] != NONE) loop.first_side = i;
        if (t->sides[i].from < t->sides[lowest].from) lowest = i;
    }
    if (loop.first_side == NONE) {
        loop.first_side = lowest;
        t->point_vertices[t->sides[lowest].from] = t->solid->info.vertex_count++;
    }
    return loop;
}

static bool loop_before(const void *first, const void *second, void *user) {
    (void)user;
    const found_loop *a = first;
    const found_loop *b = second;
    return a->face != b->face ? a->face < b->face : a->area > 0 && b->area <= 0;
}

/* Follows the edge that starts with a side, making it unless the loop on its other side has. Returns the next side. */
static uint32_t trace_edge(tracer *t, uint32_t side, uint32_t loop) {
    vdes_solid *solid = t->solid;
    bool is_new = t->side_edges[side] == NONE;
    uint32_t index = is_new ? solid->info.edge_count++ : t->side_edges[side];
    vdes_solid_edge *edge = &solid->edges[index];
    *t->next_loop_edge++ = index;
    edge->loops[!is_new] = loop;
    uint32_t *points = t->next_edge_point;
    uint32_t count = 0;
    do {
        t->side_edges[t->sides[side].twin] = index;
        if (is_new && t->sides[side].from < t->boundary->first_midpoint) points[count++] = t->sides[side].from;
        side = next_border(t, side);
    } while (t->point_vertices[t->sides[side].from] == NONE);
    if (is_new) {
        points[count++] = t->sides[side].from;
        t->next_edge_point += count;
        edge->points = points;
        edge->point_count = count;
        edge->vertices[0] = t->point_vertices[points[0]];
        edge->vertices[1] = t->point_vertices[points[count - 1]];
    }
    return side;
}

/* Points where three borders or more meet are vertices. */
static bool number_vertices(tracer *t) {
    t->border_counts = VD_ARENA_NEW(&t->scratch, uint32_t, t->boundary->points.count);
    t->point_vertices = VD_ARENA_NEW(&t->scratch, uint32_t, t->boundary->points.count);
    if (!t->border_counts || !t->point_vertices) return false;
    for (uint32_t i = 0; i < t->boundary->sides.count; i++) {
        if (!is_border(t, i)) continue;
        t->border_counts[t->sides[i].from]++;
        t->border_count++;
    }
    for (size_t i = 0; i < t->boundary->points.count; i++)
        t->point_vertices[i] = t->border_counts[i] > 2 ? t->solid->info.vertex_count++ : NONE;
    return true;
}

static bool trace_loops(tracer *t) {
    vdes_solid *solid = t->solid;
    bool *visited = VD_ARENA_NEW(&t->scratch, bool, t->boundary->sides.count);
    found_loop *found = VD_ARENA_NEW(&t->scratch, found_loop, t->border_count / 2);
    t->side_edges = vd_unset_indices(&t->scratch, t->boundary->sides.count);
    if (!visited || !found || !t->side_edges) return false;
    uint32_t count = 0;
    for (uint32_t i = 0; i < t->boundary->sides.count; i++)
        if (!visited[i] && is_border(t, i)) found[count++] = find_loop(t, i, visited);

    size_t edge_ends = 0;
    for (size_t i = 0; i < t->boundary->points.count; i++)
        if (t->point_vertices[i] != NONE) edge_ends += t->border_counts[i];
    solid->info.loop_count = count;
    solid->loops = VD_ARENA_NEW(&solid->arena, vdes_solid_loop, count);
    solid->edges = VD_ARENA_NEW(&solid->arena, vdes_solid_edge, edge_ends / 2);
    t->next_loop_edge = VD_ARENA_NEW(&solid->arena, uint32_t, edge_ends);
    t->next_edge_point = VD_ARENA_NEW(&solid->arena, uint32_t, (t->border_count + edge_ends) / 2);
    if (!solid->loops || !solid->edges || !t->next_loop_edge || !t->next_edge_point ||
        !vd_sort(solid->context, found, count, sizeof *found, loop_before, NULL))
        return false;
    for (uint32_t i = 0; i < count; i++) {
        vdes_solid_face *face = &solid->faces[found[i].face];
        if (face->loop_count++ == 0) face->first_loop = i;
        solid->loops[i] = (vdes_solid_loop){.face = found[i].face, .edges = t->next_loop_edge};
        uint32_t side = found[i].first_side;
        do {
            side = trace_edge(t, side, i);
            solid->loops[i].edge_count++;
        } while (side != found[i].first_side);
    }
    return true;
}

static bool fill_vertices(tracer *t) {
    vdes_solid *solid = t->solid;
    size_t end_count = 2 * (size_t)solid->info.edge_count;
    uint32_t *ends = VD_ARENA_NEW(&t->scratch, uint32_t, end_count);
    solid->vertices = VD_ARENA_NEW(&solid->arena, vdes_solid_vertex, solid->info.vertex_count);
    if (!ends || !solid->vertices) return false;
    for (size_t i = 0; i < end_count; i++) ends[i] = solid->edges[i / 2].vertices[i % 2];
    vd_buckets edges;
    if (!vd_buckets_fill(&solid->arena, ends, sizeof *ends, end_count, solid->info.vertex_count, &edges)) return false;
    for (size_t i = 0; i < end_count; i++) edges.items[i] /= 2;
    for (size_t i = 0; i < t->boundary->points.count; i++) {
        if (t->point_vertices[i] == NONE) continue;
        vdes_solid_vertex *vertex = &solid->vertices[t->point_vertices[i]];
        vd_vec_store(vertex->position, t->boundary->points.items[i]);
        vertex->edges = edges.items + edges.starts[t->point_vertices[i]];
        vertex->edge_count = t->border_counts[i];
    }
    return true;
}

bool vd_solid_trace(vdes_solid *solid, const vd_boundary *boundary, const uint32_t *mesh_faces) {
    tracer t = {
        .solid = solid, .boundary = boundary, .sides = boundary->sides.items, .scratch = {.context = solid->context}};
    bool done = number_faces(&t) && fill_shells_and_faces(&t, mesh_faces) && measure(&t) && number_vertices(&t) &&
                trace_loops(&t) && fill_vertices(&t);
    vd_arena_free(&t.scratch);
    return done;
}

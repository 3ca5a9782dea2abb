/* Checks a polyhedron, and merges its polygons into facets so that no diagonal leaves a mark on a result. */
#include "solid/operand.h"

#include <stdio.h>
#include <string.h>

#include "base/error.h"
#include "geom/polygon.h"
#include "mesh/mesh.h"
#include "solid/buckets.h"

#define NONE VDES_NO_INDEX

/* How far rounding may lift a corner off its facet, as a share of the largest coordinate. */
#define FLATNESS 0x1p-44

/* Squares of areas must neither overflow nor vanish. */
#define LARGEST_COORDINATE 1e50

/* A flat polygon as it was given. */
typedef struct piece {
    vd_plane plane;
    double area;
    uint32_t first_side, side_count;
    uint32_t face;
} piece;

typedef struct builder {
    vdes_context *context;
    const vd_polyhedron *given;
    vdes_operand *operand;
    vd_arena scratch;
    VD_ARRAY(piece) pieces;
    vd_index_array loop_ends;
    vd_index_array triangles;
    double flatness;
    bool inside_out;
} builder;

/* Also finds the flatness, and whether the polyhedron is inside out. */
static vdes_status check_polyhedron(builder *b, vdes_error *error) {
    const vd_polyhedron *given = b->given;
    for (uint32_t i = 0; i < given->vertex_count; i++) {
        double size = vd_largest_component(given->vertices[i]);
        if (!vd_vec_finite(given->vertices[i]) || size > LARGEST_COORDINATE)
            return vd_fail(error, VDES_ERROR_GEOMETRY, "vertex %u is not finite, or is beyond 1e50", i);
        b->flatness = vd_max(b->flatness, FLATNESS * size);
    }
    double volume = 0;
    const uint32_t *corners = given->corners;
    for (uint32_t i = 0; i < given->polygon_count; corners += given->polygons[i++].corner_count) {
        if (given->polygons[i].face >= given->face_count)
            return vd_fail(error, VDES_ERROR_ARGUMENT, "polygon %u names a face that does not exist", i);
        for (uint32_t k = 0; k < given->polygons[i].corner_count; k++) {
            if (corners[k] >= given->vertex_count)
                return vd_fail(error, VDES_ERROR_ARGUMENT, "polygon %u names a vertex that does not exist", i);
            if (k < 2) continue;
            const vd_vec3 *v = given->vertices;
            volume += vd_dot(vd_sub(v[corners[0]], v[given->corners[0]]),
                             vd_triangle_normal(v[corners[0]], v[corners[k - 1]], v[corners[k]]));
        }
    }
    b->inside_out = volume < 0;
    return VDES_OK;
}

/* Adds the loops as one piece, unless they are warped. */
static bool add_piece(builder *b, const vd_loops *loops, uint32_t face, bool *warped) {
    vd_side_array *sides = &b->operand->sides;
    piece added = {.first_side = (uint32_t)sides->count, .face = face};
    for (uint32_t loop = 0; loop < loops->loop_count; loop++) {
        uint32_t start = vd_loops_start(loops, loop);
        size_t earlier = sides->count;
        if (!vd_sides_add_loop(b->context, sides, loops->corners + start, loops->loop_ends[loop] - start,
                               (uint32_t)b->pieces.count, b->inside_out))
            return false;
        if (sides->count - earlier < 3) sides->count = earlier;
    }
    added.side_count = (uint32_t)sides->count - added.first_side;
    if (added.side_count == 0) return true;
    const vd_side *own = sides->items + added.first_side;
    added.plane = vd_sides_plane(own, added.side_count, b->given->vertices, &added.area);
    *warped = added.side_count > 3 &&
              !vd_sides_in_plane(own, added.side_count, b->given->vertices, &added.plane, b->flatness);
    if (*warped) sides->count = added.first_side;
    return *warped || vd_array_push(b->context, &b->pieces, added);
}

static bool add_polygon(builder *b, const vd_loops *loops, uint32_t face) {
    bool warped = false;
    if (!add_piece(b, loops, face, &warped)) return false;
    if (!warped) return true;
    b->triangles.count = 0;
    if (!vd_polygon_triangulate_3d(b->context, b->given->vertices, loops, vd_vec(0, 0, 0), &b->triangles)) return false;
    const uint32_t three = 3;
    for (size_t i = 0; i < b->triangles.count; i += 3)
        if (!add_piece(b, &(vd_loops){b->triangles.items + i, &three, 1}, face, &warped)) return false;
    return true;
}

static bool add_polygons(builder *b) {
    const vd_polyhedron *given = b->given;
    const uint32_t *corners = given->corners;
    for (uint32_t i = 0; i < given->polygon_count;) {
        uint32_t face = given->polygons[i].face;
        uint32_t corner_count = 0;
        b->loop_ends.count = 0;
        do {
            corner_count += given->polygons[i++].corner_count;
            if (!vd_array_push(b->context, &b->loop_ends, corner_count)) return false;
        } while (i < given->polygon_count && given->polygons[i].is_hole);
        if (!add_polygon(b, &(vd_loops){corners, b->loop_ends.items, (uint32_t)b->loop_ends.count}, face)) return false;
        corners += corner_count;
    }
    return true;
}

/* Checks that each edge is used equally often both ways. Sides stay twins only where there are just two. */
static vdes_status pair_sides(vdes_operand *operand, vdes_error *error) {
    vd_side *sides = operand->sides.items;
    for (uint32_t i = 0; i < operand->sides.count; i++) {
        if (sides[i].twin == NONE) continue;
        int balance = 1;
        for (uint32_t k = sides[i].twin; k != i; k = sides[k].twin) balance += sides[k].from == sides[i].from ? 1 : -1;
        if (balance != 0)
            return vd_fail(error, VDES_ERROR_GEOMETRY, "the surface is open at the edge between vertices %u and %u",
                           sides[i].from, sides[i].to);
        if (sides[sides[i].twin].twin == i) continue;
        operand->may_meet_itself = true;
        for (uint32_t k = i, following; sides[k].twin != NONE; k = following) {
            following = sides[k].twin;
            sides[k].twin = NONE;
        }
    }
    return VDES_OK;
}

static bool extends_facet(const builder *b, const piece *seed, const piece *other) {
    return other->face == seed->face && (other->area == 0 || vd_dot(other->plane.normal, seed->plane.normal) > 0.5) &&
           vd_sides_in_plane(b->operand->sides.items + other->first_side, other->side_count, b->given->vertices,
                             &seed->plane, b->flatness);
}

/* Floods from one piece. Each is held against the plane of that first one, so a gentle curve cannot creep in. */
static void grow_facet(const builder *b, uint32_t seed, uint32_t *seeds, uint32_t *stack) {
    const vd_side *sides = b->operand->sides.items;
    seeds[seed] = stack[0] = seed;
    for (size_t height = 1; height > 0;) {
        const piece *reached = &b->pieces.items[stack[--height]];
        for (uint32_t i = reached->first_side; i < reached->first_side + reached->side_count; i++) {
            if (sides[i].twin == NONE) continue;
            uint32_t other = sides[sides[i].twin].facet;
            if (seeds[other] != NONE || !extends_facet(b, &b->pieces.items[seed], &b->pieces.items[other])) continue;
            seeds[other] = seed;
            stack[height++] = other;
        }
    }
}

static bool merge_pieces(builder *b) {
    vdes_operand *operand = b->operand;
    size_t count = b->pieces.count;
    uint32_t *order = vd_order_by_size(&b->scratch, &b->pieces.items->area, sizeof(piece), count);
    uint32_t *seeds = vd_unset_indices(&b->scratch, count);
    uint32_t *stack = VD_ARENA_NEW(&b->scratch, uint32_t, count);
    operand->facet_starts = VD_ARENA_NEW(&operand->arena, uint32_t, count + 1);
    operand->facet_faces = VD_ARENA_NEW(&operand->arena, uint32_t, count);
    if (!order || !seeds || !stack || !operand->facet_starts || !operand->facet_faces) return false;
    for (size_t i = 0; i < count; i++)
        if (seeds[order[i]] == NONE) grow_facet(b, order[i], seeds, stack);
    vd_side_array *sides = &operand->sides;
    for (size_t i = 0; i < sides->count; i++) sides->items[i].facet = seeds[sides->items[i].facet];
    if (!vd_sides_compact(b->context, sides, count, operand->facet_starts)) return false;

    /* Only the seeds have sides now. */
    uint32_t *starts = operand->facet_starts;
    for (size_t i = 0; i < count; i++) {
        if (starts[i] == starts[i + 1]) continue;
        for (uint32_t side = starts[i]; side < starts[i + 1]; side++) sides->items[side].facet = operand->facet_count;
        operand->facet_faces[operand->facet_count] = b->pieces.items[i].face;
        starts[operand->facet_count++] = starts[i];
    }
    starts[operand->facet_count] = (uint32_t)sides->count;
    return true;
}

static bool copy_vertices_and_faces(const vd_polyhedron *given, vdes_operand *operand) {
    operand->vertices = VD_ARENA_NEW(&operand->arena, vd_vec3, given->vertex_count);
    operand->faces = VD_ARENA_NEW(&operand->arena, vdes_face, given->face_count);
    if (!operand->vertices || !operand->faces) return false;
    memcpy(operand->vertices, given->vertices, given->vertex_count * sizeof(vd_vec3));
    for (uint32_t i = 0; i < given->face_count; i++) {
        char numbered[16];
        (void)snprintf(numbered, sizeof numbered, "f%u", i + 1);
        const char *name = given->faces[i].name ? given->faces[i].name : numbered;
        operand->faces[i] = given->faces[i];
        operand->faces[i].struct_size = sizeof(vdes_face);
        operand->faces[i].name = vd_arena_text(&operand->arena, name, strlen(name));
        if (!operand->faces[i].name) return false;
    }
    return true;
}

static vdes_status build_operand(builder *b, vd_monitor *monitor, vdes_error *error) {
    static const char stage[] = "preparing a solid";
    if (!vd_monitor_report(monitor, stage, 0)) return vd_fail_cancelled(error);
    VD_TRY(check_polyhedron(b, error));
    if (!add_polygons(b)) return vd_fail_memory(error);
    if (b->pieces.count == 0) return vd_fail(error, VDES_ERROR_GEOMETRY, "the surface encloses no space");
    if (!vd_monitor_report(monitor, stage, 0.3)) return vd_fail_cancelled(error);
    if (!vd_sides_link_rings(b->context, &b->operand->sides, b->given->vertex_count)) return vd_fail_memory(error);
    VD_TRY(pair_sides(b->operand, error));
    if (!vd_monitor_report(monitor, stage, 0.6)) return vd_fail_cancelled(error);
    return merge_pieces(b) && copy_vertices_and_faces(b->given, b->operand) ? VDES_OK : vd_fail_memory(error);
}

vdes_status vd_operand_create(vdes_context *context, const vd_polyhedron *polyhedron, vd_monitor *monitor,
                              vdes_operand **operand, vdes_error *error) {
    vdes_operand *made = VD_NEW(context, vdes_operand, 1);
    if (!made) return vd_fail_memory(error);
    made->context = made->arena.context = context;
    atomic_init(&made->references, 1);
    made->vertex_count = polyhedron->vertex_count;
    made->face_count = polyhedron->face_count;
    made->may_meet_itself = polyhedron->may_meet_itself;
    made->rounding_error = polyhedron->rounding_error;

    builder b = {.context = context, .given = polyhedron, .operand = made, .scratch = {.context = context}};
    vdes_status status = build_operand(&b, monitor, error);
    vd_arena_free(&b.scratch);
    vd_array_free(context, &b.pieces);
    vd_array_free(context, &b.loop_ends);
    vd_array_free(context, &b.triangles);
    if (status == VDES_OK)
        *operand = made;
    else
        vdes_operand_release(made);
    return status;
}

vdes_status vdes_operand_create_from_mesh(vdes_context *context, const vdes_mesh *mesh, const vdes_progress *progress,
                                          vdes_operand **operand, vdes_error *error) {
    VD_REQUIRE(mesh, error);
    VD_REQUIRE(operand, error);
    const vdes_mesh_info *info = &mesh->info;
    if (!info->closed)
        return vd_fail(error, VDES_ERROR_GEOMETRY, "the mesh encloses no space: %u of its edges are open",
                       info->open_edge_count);
    vd_operand_polygon *polygons = vd_allocate(context, info->triangle_count, sizeof *polygons);
    if (!polygons) return vd_fail_memory(error);
    for (uint32_t i = 0; i < info->triangle_count; i++)
        polygons[i] = (vd_operand_polygon){3, mesh->triangle_faces[i], false};
    vd_polyhedron polyhedron = {.vertices = mesh->vertices,
                                .corners = vdes_mesh_triangles(mesh),
                                .polygons = polygons,
                                .faces = mesh->faces,
                                .vertex_count = info->vertex_count,
                                .polygon_count = info->triangle_count,
                                .face_count = info->face_count,
                                .may_meet_itself = true,
                                .rounding_error = info->rounding_error};
    vd_monitor monitor = {.progress = progress};
    vdes_status status = vd_operand_create(context, &polyhedron, &monitor, operand, error);
    vd_free(context, polygons);
    return status;
}

vdes_operand *vdes_operand_retain(const vdes_operand *operand) {
    vdes_operand *shared = (vdes_operand *)operand;
    if (shared) atomic_fetch_add(&shared->references, 1);
    return shared;
}

void vdes_operand_release(vdes_operand *operand) {
    if (!operand || atomic_fetch_sub(&operand->references, 1) != 1) return;
    vd_array_free(operand->context, &operand->sides);
    vd_arena_free(&operand->arena);
    vd_free(operand->context, operand);
}

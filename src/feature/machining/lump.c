/* Lumps of waste: their pieces, and booleans that keep track of what each triangle lies on. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/map.h"
#include "base/sets.h"
#include "feature/machining/workpiece.h"

#define NONE VDES_NO_INDEX

void vd_lump_free(vdes_context *context, vd_lump *lump) {
    vd_array_free(context, &lump->points);
    vd_array_free(context, &lump->triangles);
}

void vd_lumps_free(vdes_context *context, vd_lump_array *lumps) {
    for (size_t i = 0; i < lumps->count; i++) vd_lump_free(context, &lumps->items[i]);
    vd_array_free(context, lumps);
}

bool vd_lump_append(vdes_context *context, vd_lump *lump, const vd_lump *more) {
    uint32_t first = (uint32_t)lump->points.count;
    if (!vd_array_reserve(context, &lump->points, first + more->points.count) ||
        !vd_array_reserve(context, &lump->triangles, lump->triangles.count + more->triangles.count))
        return false;
    for (size_t i = 0; i < more->points.count; i++) lump->points.items[lump->points.count++] = more->points.items[i];
    for (size_t i = 0; i < more->triangles.count; i++) {
        vd_lump_triangle triangle = more->triangles.items[i];
        for (int k = 0; k < 3; k++) triangle.corner[k] += first;
        lump->triangles.items[lump->triangles.count++] = triangle;
    }
    lump->volume += more->volume;
    return true;
}

bool vd_lump_from_mesh(vdes_context *context, const vdes_mesh *mesh, vd_role role, vd_lump *lump) {
    if (!vd_array_reserve(context, &lump->points, mesh->info.vertex_count) ||
        !vd_array_reserve(context, &lump->triangles, mesh->info.triangle_count))
        return false;
    for (uint32_t i = 0; i < mesh->info.vertex_count; i++) lump->points.items[lump->points.count++] = mesh->vertices[i];
    int turn = role == VD_ROLE_PART;
    for (uint32_t i = 0; i < mesh->info.triangle_count; i++) {
        const uint32_t *corner = mesh->triangles[i].corner;
        lump->triangles.items[lump->triangles.count++] =
            (vd_lump_triangle){{corner[0], corner[1 + turn], corner[2 - turn]}, mesh->triangle_faces[i], role};
    }
    lump->volume = mesh->info.volume;
    return true;
}

/* ---- Pieces ---- */

typedef struct shell {
    vd_box box;
    double volume, area;
    uint32_t piece; /* The outer shell that it goes with, or NONE. */
} shell;

typedef struct separation {
    const vd_workpiece *w;
    const vd_lump *lump;
    vd_arena arena;
    shell *shells;
    uint32_t shell_count;
    uint32_t *triangle_shells;
    vd_buckets shell_triangles;
} separation;

static bool find_shells(separation *s) {
    const vd_lump *lump = s->lump;
    uint32_t *sets = VD_ARENA_NEW(&s->arena, uint32_t, lump->points.count);
    uint32_t *numbers = vd_unset_indices(&s->arena, lump->points.count);
    s->triangle_shells = VD_ARENA_NEW(&s->arena, uint32_t, lump->triangles.count);
    if (!sets || !numbers || !s->triangle_shells) return false;
    vd_sets_reset(sets, (uint32_t)lump->points.count);
    for (size_t i = 0; i < lump->triangles.count; i++)
        for (int k = 1; k < 3; k++)
            vd_sets_join(sets, lump->triangles.items[i].corner[0], lump->triangles.items[i].corner[k]);
    for (size_t i = 0; i < lump->triangles.count; i++) {
        uint32_t *number = &numbers[vd_sets_find(sets, lump->triangles.items[i].corner[0])];
        if (*number == NONE) *number = s->shell_count++;
        s->triangle_shells[i] = *number;
    }
    s->shells = VD_ARENA_NEW(&s->arena, shell, s->shell_count);
    return s->shells && vd_buckets_fill(&s->arena, s->triangle_shells, sizeof(uint32_t), lump->triangles.count,
                                        s->shell_count, &s->shell_triangles);
}

static void measure_shell(const separation *s, uint32_t index) {
    const vd_buckets *own = &s->shell_triangles;
    shell found = {.box = vd_box_empty()};
    vd_vec3 origin = vd_side_start(s->lump, 3 * own->items[own->starts[index]]);
    for (uint32_t i = own->starts[index]; i < own->starts[index + 1]; i++) {
        vd_vec3 corners[3];
        vd_lump_corners(s->lump, own->items[i], corners);
        vd_vec3 normal = vd_triangle_normal(corners[0], corners[1], corners[2]);
        found.volume += vd_dot(normal, vd_sub(corners[0], origin)) / 6;
        found.area += vd_length(normal) / 2;
        for (int k = 0; k < 3; k++) found.box = vd_box_include(found.box, corners[k]);
    }
    found.piece = found.volume > found.area * s->w->tolerance ? index : NONE;
    s->shells[index] = found;
}

/* By the solid angles of its triangles (Van Oosterom and Strackee, 1983). */
static bool shell_contains(const separation *s, uint32_t index, vd_vec3 point) {
    double angle = 0;
    for (uint32_t i = s->shell_triangles.starts[index]; i < s->shell_triangles.starts[index + 1]; i++) {
        vd_vec3 to[3];
        vd_lump_corners(s->lump, s->shell_triangles.items[i], to);
        for (int k = 0; k < 3; k++) to[k] = vd_normalize(vd_sub(to[k], point));
        angle += 2 * atan2(vd_dot(to[0], vd_cross(to[1], to[2])),
                           1 + vd_dot(to[0], to[1]) + vd_dot(to[1], to[2]) + vd_dot(to[2], to[0]));
    }
    return angle > VD_PI;
}

/* The smallest outer shell round a cavity. */
static uint32_t find_host(const separation *s, uint32_t cavity) {
    vd_vec3 corners[3];
    vd_lump_corners(s->lump, s->shell_triangles.items[s->shell_triangles.starts[cavity]], corners);
    vd_vec3 point = vd_triangle_centre(corners);
    uint32_t host = NONE;
    for (uint32_t i = 0; i < s->shell_count; i++) {
        const shell *outer = &s->shells[i];
        if (outer->volume < -s->shells[cavity].volume || (host != NONE && outer->volume > s->shells[host].volume))
            continue;
        if (vd_box_contains(vd_box_inflate(outer->box, s->w->margin), point) && shell_contains(s, i, point)) host = i;
    }
    return host;
}

/* `numbers` has NONE for each point of the shell. */
static bool copy_shell(const separation *s, uint32_t index, uint32_t *numbers, vd_lump *piece) {
    vdes_context *context = s->w->context;
    const vd_buckets *own = &s->shell_triangles;
    for (uint32_t i = own->starts[index]; i < own->starts[index + 1]; i++) {
        vd_lump_triangle triangle = s->lump->triangles.items[own->items[i]];
        for (uint32_t *corner = triangle.corner; corner < triangle.corner + 3; corner++) {
            if (numbers[*corner] == NONE) {
                numbers[*corner] = (uint32_t)piece->points.count;
                if (!vd_array_push(context, &piece->points, s->lump->points.items[*corner])) return false;
            }
            *corner = numbers[*corner];
        }
        if (!vd_array_push(context, &piece->triangles, triangle)) return false;
    }
    piece->volume += s->shells[index].volume;
    return true;
}

static bool separate(separation *s, vd_lump_array *pieces) {
    if (!find_shells(s)) return false;
    uint32_t *numbers = vd_unset_indices(&s->arena, s->lump->points.count);
    uint32_t *places = VD_ARENA_NEW(&s->arena, uint32_t, s->shell_count);
    if (!numbers || !places) return false;
    for (uint32_t i = 0; i < s->shell_count; i++) measure_shell(s, i);
    for (uint32_t i = 0; i < s->shell_count; i++) {
        places[i] = (uint32_t)pieces->count;
        if (s->shells[i].piece == i && !vd_array_push(s->w->context, pieces, (vd_lump){0})) return false;
    }
    for (uint32_t i = 0; i < s->shell_count; i++) {
        const shell *own = &s->shells[i];
        uint32_t host = own->volume < -own->area * s->w->tolerance ? find_host(s, i) : own->piece;
        if (host != NONE && !copy_shell(s, i, numbers, &pieces->items[places[host]])) return false;
    }
    return true;
}

bool vd_lump_separate(const vd_workpiece *w, const vd_lump *lump, vd_lump_array *pieces) {
    separation s = {.w = w, .lump = lump, .arena = {.context = w->context}};
    bool done = separate(&s, pieces);
    vd_arena_free(&s.arena);
    return done;
}

/* ---- Operands ---- */

typedef struct converter {
    vd_arena arena;
    const vdes_mesh *part, *stock; /* NULL where faces are named by their label, and have no surface. */
    VD_ARRAY(vdes_face) faces;
    vd_map face_by_label;
} converter;

static uint64_t label_of(uint32_t face, vd_role role) {
    return (uint64_t)face << 2 | role;
}

static bool describe_face(converter *c, const vd_lump_triangle *triangle, vdes_face *face) {
    static const char *const prefixes[] = {"", "", "open.", "stock."};
    char number[24];
    *face = (vdes_face){.struct_size = sizeof *face};
    if (!c->part) {
        int length =
            snprintf(number, sizeof number, "%llu", (unsigned long long)label_of(triangle->face, triangle->role));
        return (face->name = vd_arena_text(&c->arena, number, (size_t)length));
    }
    *face = (triangle->role == VD_ROLE_STOCK ? c->stock : c->part)->faces[triangle->face];
    face->chord_error = 0;
    if (!vd_is_open(triangle) && face->surface == VDES_SURFACE_PLANE)
        vd_vec_store(face->axis, vd_negate(vd_vec_load(face->axis)));
    else if (!vd_is_open(triangle) && face->surface != VDES_SURFACE_OTHER)
        face->flags ^= VDES_FACE_CONCAVE;
    (void)snprintf(number, sizeof number, "f%u", triangle->face + 1);
    const char *own = face->name ? face->name : number;
    if (triangle->role == VD_ROLE_STOCK && strrchr(own, '.')) own = strrchr(own, '.') + 1;
    size_t size = strlen(prefixes[triangle->role]) + strlen(own) + 1;
    char *name = VD_ARENA_NEW(&c->arena, char, size);
    if (name) (void)snprintf(name, size, "%s%s", prefixes[triangle->role], own);
    return (face->name = name);
}

static vdes_status convert(converter *c, const vd_lump *lump, vdes_operand **operand, vdes_error *error) {
    vdes_context *context = c->arena.context;
    uint32_t count = (uint32_t)lump->triangles.count;
    vd_triangle *corners = VD_ARENA_NEW(&c->arena, vd_triangle, count);
    vd_operand_polygon *polygons = VD_ARENA_NEW(&c->arena, vd_operand_polygon, count);
    if (!corners || !polygons) return vd_fail_memory(error);
    for (uint32_t i = 0; i < count; i++) {
        const vd_lump_triangle *triangle = &lump->triangles.items[i];
        uint64_t label = label_of(triangle->face, c->part && !vd_is_open(triangle) ? VD_ROLE_PART : triangle->role);
        uint32_t index = vd_map_get(&c->face_by_label, label);
        if (index == NONE) {
            vdes_face face;
            index = (uint32_t)c->faces.count;
            if (!describe_face(c, triangle, &face) || !vd_array_push(context, &c->faces, face) ||
                !vd_map_put(context, &c->face_by_label, label, index))
                return vd_fail_memory(error);
        }
        memcpy(corners[i].corner, triangle->corner, sizeof triangle->corner);
        polygons[i] = (vd_operand_polygon){3, index, false};
    }
    vd_polyhedron polyhedron = {.vertices = lump->points.items,
                                .corners = (const uint32_t *)corners,
                                .polygons = polygons,
                                .faces = c->faces.items,
                                .vertex_count = (uint32_t)lump->points.count,
                                .polygon_count = count,
                                .face_count = (uint32_t)c->faces.count,
                                .may_meet_itself = true};
    return vd_operand_create(context, &polyhedron, NULL, operand, error);
}

static vdes_status create_operand(converter c, const vd_lump *lump, vdes_operand **operand, vdes_error *error) {
    vdes_status status = convert(&c, lump, operand, error);
    vd_array_free(c.arena.context, &c.faces);
    vd_map_free(c.arena.context, &c.face_by_label);
    vd_arena_free(&c.arena);
    return status;
}

vdes_status vd_lump_create_solid(vdes_context *context, const vd_lump *lump, const vdes_mesh *part,
                                 const vdes_mesh *stock, double tolerance, const vdes_progress *progress,
                                 vdes_solid **solid, vdes_error *error) {
    vdes_operand *operand;
    VD_TRY(create_operand((converter){.arena = {.context = context}, .part = part, .stock = stock}, lump, &operand,
                          error));
    vdes_solid_step step = {.struct_size = sizeof step, .operand = operand};
    vdes_solid_options options = {.struct_size = sizeof options, .tolerance = tolerance};
    vdes_status status = vdes_solid_create(context, &step, 1, &options, progress, solid, error);
    vdes_operand_release(operand);
    return status;
}

/* ---- Booleans ---- */

#define TOOL "tool"

/* The names of a result's faces give back their labels. */
static bool read_result(const vd_workpiece *w, const vdes_mesh *mesh, vd_role tool_role, vd_lump_array *pieces) {
    vd_lump whole = {0};
    uint64_t *labels = VD_NEW(w->context, uint64_t, mesh->info.face_count);
    bool done = labels && vd_lump_from_mesh(w->context, mesh, VD_ROLE_STOCK, &whole);
    for (uint32_t i = 0; done && i < mesh->info.face_count; i++) {
        const char *name = mesh->faces[i].name;
        bool of_tool = name[0] == TOOL[0];
        labels[i] = strtoull(name + (of_tool ? sizeof TOOL : 0), NULL, 10);
        if (of_tool) labels[i] = label_of((uint32_t)(labels[i] >> 2), tool_role);
    }
    for (size_t i = 0; done && i < whole.triangles.count; i++) {
        vd_lump_triangle *triangle = &whole.triangles.items[i];
        triangle->role = (vd_role)(labels[triangle->face] & 3);
        triangle->face = (uint32_t)(labels[triangle->face] >> 2);
    }
    done = done && vd_lump_separate(w, &whole, pieces);
    vd_lump_free(w->context, &whole);
    vd_free(w->context, labels);
    return done;
}

vdes_status vd_lump_combine(const vd_workpiece *w, const vd_lump *lump, int32_t operation, const vd_lump *tool,
                            vd_role role, vd_lump_array *pieces) {
    converter labelled = {.arena = {.context = w->context}};
    vdes_operand *operands[2] = {NULL, NULL};
    vdes_solid *solid = NULL;
    vdes_status status = create_operand(labelled, lump, &operands[0], w->error);
    if (status == VDES_OK) status = create_operand(labelled, tool, &operands[1], w->error);
    if (status == VDES_OK) {
        vdes_solid_step steps[] = {{sizeof *steps, VDES_SOLID_ADD, operands[0], NULL, NULL},
                                   {sizeof *steps, operation, operands[1], NULL, TOOL}};
        vdes_solid_options options = {.struct_size = sizeof options, .tolerance = w->tolerance};
        vdes_progress progress = vd_monitor_nested(w->monitor);
        status = vdes_solid_create(w->context, steps, 2, &options, &progress, &solid, w->error);
    }
    if (vdes_solid_mesh(solid) && !read_result(w, vdes_solid_mesh(solid), role, pieces))
        status = vd_fail_memory(w->error);
    vdes_solid_release(solid);
    vdes_operand_release(operands[0]);
    vdes_operand_release(operands[1]);
    return status;
}

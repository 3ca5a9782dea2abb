/* How the faces of a lump meet: its patches, their borders, and the islands and rims in the flat ones. */
#include "base/map.h"
#include "base/sets.h"
#include "feature/machining/workpiece.h"
#include "mesh/surface.h"

#define NONE VDES_NO_INDEX

static uint32_t side_end(const vd_lump *lump, uint32_t side) {
    return vd_side_corner(lump, vd_next_side(side));
}

static vd_vec3 side_vector(const vd_lump *lump, uint32_t side) {
    return vd_sub(vd_side_start(lump, vd_next_side(side)), vd_side_start(lump, side));
}

/* Sides are grouped by their lower end, so a twin is among the few in the same group. */
static bool find_twins(vd_survey *s) {
    const vd_lump *lump = s->lump;
    uint32_t count = 3 * (uint32_t)lump->triangles.count;
    uint32_t *lows = VD_ARENA_NEW(&s->arena, uint32_t, count);
    uint32_t *waiting = vd_unset_indices(&s->arena, 2 * lump->points.count);
    s->twins = vd_unset_indices(&s->arena, count);
    if (!lows || !waiting || !s->twins) return false;
    for (uint32_t i = 0; i < count; i++)
        lows[i] = vd_side_corner(lump, i) < side_end(lump, i) ? vd_side_corner(lump, i) : side_end(lump, i);
    vd_buckets sides;
    if (!vd_buckets_fill(&s->arena, lows, sizeof *lows, count, lump->points.count, &sides)) return false;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t side = sides.items[i];
        uint32_t rising = vd_side_corner(lump, side) == lows[side];
        uint32_t *pair = &waiting[2 * (size_t)(rising ? side_end(lump, side) : vd_side_corner(lump, side))];
        uint32_t twin = pair[!rising];
        if (twin != NONE && lows[twin] == lows[side] && s->twins[twin] == NONE) {
            s->twins[twin] = side;
            s->twins[side] = twin;
        } else {
            pair[rising] = side;
        }
    }
    return true;
}

/* A sliver's own normal is mostly rounding, so its true surface stands in. */
static void measure_triangle(const vd_workpiece *w, vd_survey *s, uint32_t index) {
    const vd_lump_triangle *triangle = &s->lump->triangles.items[index];
    vd_vec3 corners[3];
    vd_lump_corners(s->lump, index, corners);
    vd_vec3 normal = vd_triangle_normal(corners[0], corners[2], corners[1]);
    double span = vd_max(vd_distance(corners[0], corners[1]), vd_distance(corners[0], corners[2]));
    bool is_sliver = vd_length(normal) <= w->margin * span;
    s->areas[index] = is_sliver ? 0 : vd_length(normal) / 2;
    if (!vd_is_open(triangle) && (is_sliver || vd_is_flat(w, triangle->face)))
        vd_surface_distance(vd_face_of(w, triangle->face), corners[0], &s->normals[index]);
    else if (!is_sliver)
        s->normals[index] = vd_normalize(normal);
    /* Other programs mesh a cylinder with triangles that lean both ways, which are no overhangs. */
    if (triangle->role != VD_ROLE_STOCK && vd_face_of(w, triangle->face)->surface == VDES_SURFACE_CYLINDER)
        s->normals[index] = vd_normalize(vd_reject(s->normals[index], vd_face_axis(w, triangle->face)));
}

static bool find_patches(const vd_workpiece *w, vd_survey *s) {
    const vd_lump_triangle *triangles = s->lump->triangles.items;
    uint32_t count = (uint32_t)s->lump->triangles.count;
    uint32_t *sets = VD_ARENA_NEW(&s->arena, uint32_t, count);
    s->triangle_patches = vd_unset_indices(&s->arena, count);
    if (!sets || !s->triangle_patches) return false;
    vd_sets_reset(sets, count);
    for (uint32_t side = 0; side < 3 * count; side++) {
        if (s->twins[side] > side) continue;
        const vd_lump_triangle *own = &triangles[side / 3];
        const vd_lump_triangle *other = &triangles[s->twins[side] / 3];
        if (!vd_is_open(own) && !vd_is_open(other) && w->traits[own->face].surface == w->traits[other->face].surface)
            vd_sets_join(sets, side / 3, s->twins[side] / 3);
    }
    for (uint32_t i = 0; i < count; i++) {
        if (vd_is_open(&triangles[i])) continue;
        uint32_t first = vd_sets_find(sets, i);
        s->triangle_patches[i] = first == i ? (uint32_t)s->patches.count : s->triangle_patches[first];
        if (first == i && !vd_array_push(w->context, &s->patches, (vd_patch){.face = triangles[i].face})) return false;
        s->patches.items[s->triangle_patches[i]].area += s->areas[i];
    }
    return vd_buckets_fill(&s->arena, s->triangle_patches, sizeof(uint32_t), count, s->patches.count,
                           &s->patch_triangles);
}

static uint32_t patch_beyond(const vd_survey *s, uint32_t side) {
    return s->twins[side] == NONE ? NONE : s->triangle_patches[s->twins[side] / 3];
}

static bool is_reflex(const vd_workpiece *w, const vd_survey *s, uint32_t side) {
    vd_vec3 turn = vd_cross(s->normals[side / 3], s->normals[s->twins[side] / 3]);
    return vd_dot(turn, vd_normalize(side_vector(s->lump, side))) < -w->angle;
}

static bool find_borders(const vd_workpiece *w, vd_survey *s) {
    vd_map known[2] = {{0}, {0}};
    bool done = true;
    for (uint32_t side = 0; done && side < 3 * s->lump->triangles.count; side++) {
        vd_border border = {s->triangle_patches[side / 3], patch_beyond(s, side), side, false};
        if (border.patch == NONE || border.other == NONE || border.patch == border.other) continue;
        double length = vd_length(side_vector(s->lump, side));
        if (length <= w->margin) continue;
        border.reflex = is_reflex(w, s, side);
        uint64_t key = vd_pair_key(border.patch, border.other);
        uint32_t index = vd_map_get(&known[border.reflex], key);
        if (index == NONE)
            done = vd_map_put(w->context, &known[border.reflex], key, (uint32_t)s->borders.count) &&
                   vd_array_push(w->context, &s->borders, border);
        else if (length > vd_length(side_vector(s->lump, s->borders.items[index].side)))
            s->borders.items[index].side = side;
    }
    vd_map_free(w->context, &known[0]);
    vd_map_free(w->context, &known[1]);
    return done && vd_buckets_by(&s->arena, &s->borders, patch, s->patches.count, &s->patch_borders);
}

/* Follows the outline of a patch from one of its sides, and keeps it where it is a rim. */
static bool trace_loop(const vd_workpiece *w, vd_survey *s, uint32_t start, bool *visited) {
    uint32_t patch = s->triangle_patches[start / 3];
    vd_rim loop = {(uint32_t)s->rim_sides.count, 0};
    vd_vec3 centre = vd_side_start(s->lump, start);
    double area = 0;
    uint32_t reflex_count = 0;
    uint32_t open_count = 0;
    for (uint32_t side = start; !visited[side]; loop.count++) {
        visited[side] = true;
        if (!vd_array_push(w->context, &s->rim_sides, side)) return false;
        vd_vec3 spoke = vd_sub(vd_side_start(s->lump, side), centre);
        area += vd_dot(s->normals[side / 3], vd_cross(spoke, side_vector(s->lump, side)));
        open_count += patch_beyond(s, side) == NONE;
        reflex_count += patch_beyond(s, side) != NONE && is_reflex(w, s, side);
        for (side = vd_next_side(side); patch_beyond(s, side) == patch;) side = vd_next_side(s->twins[side]);
    }
    /* Seen from inside the lump, an outline runs clockwise and a hole anticlockwise. */
    bool is_inner = area > 0 && open_count == 0;
    if (is_inner && reflex_count == loop.count) return vd_array_push(w->context, &s->rims, loop);
    if (is_inner && reflex_count == 0) {
        s->island_count++;
        for (uint32_t i = loop.first; i < loop.first + loop.count; i++) {
            vd_patch *wall = &s->patches.items[patch_beyond(s, s->rim_sides.items[i])];
            wall->island = s->island_count;
            wall->floor = patch;
        }
    }
    s->rim_sides.count = loop.first;
    return true;
}

static bool find_loops(const vd_workpiece *w, vd_survey *s) {
    bool *visited = VD_ARENA_NEW(&s->arena, bool, 3 * s->lump->triangles.count);
    if (!visited) return false;
    for (uint32_t side = 0; side < 3 * s->lump->triangles.count; side++) {
        uint32_t patch = s->triangle_patches[side / 3];
        if (visited[side] || patch == NONE || patch_beyond(s, side) == patch) continue;
        if (vd_is_flat(w, s->patches.items[patch].face) && !trace_loop(w, s, side, visited)) return false;
    }
    return true;
}

bool vd_survey_lump(const vd_workpiece *w, const vd_lump *lump, vd_survey *survey) {
    *survey = (vd_survey){.lump = lump, .arena = {.context = w->context}};
    survey->normals = VD_ARENA_NEW(&survey->arena, vd_vec3, lump->triangles.count);
    survey->areas = VD_ARENA_NEW(&survey->arena, double, lump->triangles.count);
    /* Even empty lists have items to point into. */
    if (!survey->normals || !survey->areas || !vd_array_reserve(w->context, &survey->patches, 1) ||
        !vd_array_reserve(w->context, &survey->borders, 1))
        return false;
    for (uint32_t i = 0; i < lump->triangles.count; i++) measure_triangle(w, survey, i);
    return find_twins(survey) && find_patches(w, survey) && find_borders(w, survey) && find_loops(w, survey);
}

void vd_survey_free(vd_survey *survey) {
    vdes_context *context = survey->arena.context;
    vd_array_free(context, &survey->patches);
    vd_array_free(context, &survey->borders);
    vd_array_free(context, &survey->rims);
    vd_array_free(context, &survey->rim_sides);
    vd_arena_free(&survey->arena);
}

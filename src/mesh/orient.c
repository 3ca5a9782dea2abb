/* Turning triangles outwards. What the file says is trusted as far as it makes sense: a shell that faces inwards
 * within material is a cavity, and one that faces outwards there is a solid that overlaps. */
#include "base/memory.h"
#include "base/sort.h"
#include "mesh/build.h"
#include "mesh/nesting.h"

/* The state of a triangle. */
enum {
    SEEN = 1,
    TO_TURN = 2,
    TURNED = 4,
    UNTRUSTED = 8 /* So much of its patch disagreed that the rest shows nothing. */
};

typedef struct hull_survey {
    double area;
    vd_vec3 opening; /* The sum of the area vectors, which is zero where it is closed. */
    double largest_area;
    uint32_t largest_triangle;
    bool open;
    bool untrusted;
    bool turn;
    int winding; /* Of the space just within it, once it and the hulls round it are turned. */
} hull_survey;

static void turn_marked(vdes_mesh *mesh, uint8_t *states) {
    for (uint32_t t = 0; t < mesh->info.triangle_count; t++) {
        if (!(states[t] & TO_TURN)) continue;
        uint32_t *corner = mesh->triangles[t].corner;
        mesh->triangles[t] = (vd_triangle){{corner[0], corner[2], corner[1]}};
        states[t] ^= TO_TURN | TURNED;
    }
}

/* Spreads over the edges of exactly two triangles, and marks the lesser area that disagrees. True where any does. */
static bool mark_patch(const vdes_mesh *mesh, const vd_edges *edges, uint32_t seed, uint8_t *states, uint32_t *queue) {
    double areas[2] = {0, 0};
    uint32_t count = 0;
    bool disagrees = false;
    states[queue[count++] = seed] = SEEN;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t t = queue[i];
        bool turn = states[t] & TO_TURN;
        disagrees |= turn;
        areas[turn] += vd_length(vd_mesh_normal(mesh, t));
        for (uint32_t half = 3 * t; half < 3 * t + 3; half++) {
            uint32_t other = edges->rings[half];
            if (other == VDES_NO_INDEX || edges->rings[other] != half || states[other / 3]) continue;
            bool same_way = vd_half_start(mesh, other) == vd_half_start(mesh, half);
            states[queue[count++] = other / 3] = turn != same_way ? SEEN | TO_TURN : SEEN;
        }
    }
    uint8_t change = areas[1] > areas[0] ? TO_TURN : 0;
    if (3 * vd_min(areas[0], areas[1]) > vd_max(areas[0], areas[1])) change |= UNTRUSTED;
    for (uint32_t i = 0; i < count; i++) states[queue[i]] ^= change;
    return disagrees;
}

static bool agree_with_neighbours(vdes_mesh *mesh, vd_edges *edges, uint8_t *states) {
    if (!edges->open_count) return true;
    uint32_t *queue = vd_allocate(mesh->context, mesh->info.triangle_count, sizeof *queue);
    if (!queue) return false;
    bool any = false;
    for (uint32_t t = 0; t < mesh->info.triangle_count; t++)
        if (!states[t]) any |= mark_patch(mesh, edges, t, states, queue);
    vd_free(mesh->context, queue);
    if (any) turn_marked(mesh, states);
    return !any || vd_edges_link(mesh, edges);
}

/* Each closed shell is a hull. The open ones make one together, as the wall of a hole rightly faces inwards where
 * it is a patch of its own. */
static void gather_open_shells(const vdes_mesh *mesh, vd_edges *edges, vd_hull *hulls, hull_survey *surveys) {
    uint32_t *hull_of = edges->triangle_shells;
    for (uint32_t i = 0; i < mesh->info.shell_count; i++) hulls[i].bounds = mesh->shells[i].bounds;
    if (!edges->open_count) return;
    for (uint32_t half = 0; half < 3 * mesh->info.triangle_count; half++)
        if (hull_of[half / 3] != VDES_NO_INDEX && edges->twins[half] == VDES_NO_INDEX)
            surveys[hull_of[half / 3]].open = true;
    uint32_t first = VDES_NO_INDEX;
    for (uint32_t t = 0; t < mesh->info.triangle_count; t++) {
        if (hull_of[t] == VDES_NO_INDEX || !surveys[hull_of[t]].open) continue;
        if (first == VDES_NO_INDEX) first = hull_of[t];
        hulls[first].bounds = vd_box_union(hulls[first].bounds, hulls[hull_of[t]].bounds);
        hull_of[t] = first;
    }
}

static void survey_hulls(const vdes_mesh *mesh, const uint32_t *hull_of, const uint8_t *states, vd_hull *hulls,
                         hull_survey *surveys) {
    for (uint32_t t = 0; t < mesh->info.triangle_count; t++) {
        if (hull_of[t] == VDES_NO_INDEX) continue;
        vd_hull *hull = &hulls[hull_of[t]];
        hull_survey *survey = &surveys[hull_of[t]];
        vd_vec3 normal = vd_mesh_normal(mesh, t);
        double area = vd_length(normal) / 2;
        vd_vec3 arm = vd_sub(mesh->vertices[mesh->triangles[t].corner[0]], vd_box_centre(hull->bounds));
        hull->volume += vd_dot(arm, normal) / 6;
        survey->area += area;
        survey->opening = vd_add_scaled(survey->opening, normal, 0.5);
        survey->untrusted |= (states[t] & UNTRUSTED) != 0;
        if (area <= survey->largest_area) continue;
        survey->largest_area = area;
        survey->largest_triangle = t;
    }

    for (uint32_t i = 0; i < mesh->info.shell_count; i++) {
        /* A sheet, or a surface that is mostly opening, has no inside. */
        double least_volume = surveys[i].area * (1e-9 * vd_box_diagonal(hulls[i].bounds) + mesh->info.rounding_error);
        if (fabs(hulls[i].volume) <= least_volume || 3 * vd_length(surveys[i].opening) > surveys[i].area)
            hulls[i].volume = 0;
        vd_vec3 corners[3];
        vd_mesh_corners(mesh, surveys[i].largest_triangle, corners);
        vd_vec3 centre = vd_lerp(vd_lerp(corners[0], corners[1], 0.5), corners[2], 1.0 / 3);
        double step = hulls[i].volume != 0 ? -0.01 * hulls[i].volume / surveys[i].area : 0;
        hulls[i].inside = vd_add_scaled(centre, vd_normalize(vd_mesh_normal(mesh, surveys[i].largest_triangle)), step);
        hulls[i].parent = VDES_NO_INDEX;
    }
}

static bool is_larger(const void *a, const void *b, void *user) {
    const vd_hull *hulls = user;
    return fabs(hulls[*(const uint32_t *)a].volume) > fabs(hulls[*(const uint32_t *)b].volume);
}

/* From the outside in. A hull that is turned takes those within it along, as a mirror would have. */
static bool decide_turns(const vdes_mesh *mesh, const uint32_t *hull_of, vd_hull *hulls, hull_survey *surveys) {
    uint32_t count = mesh->info.shell_count;
    uint32_t *order = vd_allocate(mesh->context, count, sizeof *order);
    if (!order) return false;
    for (uint32_t i = 0; i < count; i++) order[i] = i;
    bool ok = (count == 1 || vd_find_nesting(mesh, hull_of, hulls, count)) &&
              vd_sort(mesh->context, order, count, sizeof *order, is_larger, hulls);
    for (uint32_t i = 0; ok && i < count && hulls[order[i]].volume != 0; i++) {
        const vd_hull *hull = &hulls[order[i]];
        hull_survey *survey = &surveys[order[i]];
        hull_survey parent = hull->parent == VDES_NO_INDEX ? (hull_survey){0} : surveys[hull->parent];
        bool inwards = hull->volume < 0;
        bool cavity = parent.winding > 0 && (survey->untrusted || parent.untrusted || inwards != parent.turn);
        survey->turn = inwards != cavity;
        survey->winding = parent.winding + (cavity ? -1 : 1);
    }
    vd_free(mesh->context, order);
    return ok;
}

static bool face_outwards(vdes_mesh *mesh, vd_edges *edges, uint8_t *states, vd_hull *hulls, hull_survey *surveys) {
    const uint32_t *hull_of = edges->triangle_shells;
    gather_open_shells(mesh, edges, hulls, surveys);
    survey_hulls(mesh, hull_of, states, hulls, surveys);
    bool in_doubt = false;
    for (uint32_t i = 0; i < mesh->info.shell_count; i++) in_doubt |= hulls[i].volume < 0 || surveys[i].untrusted;
    if (in_doubt && !decide_turns(mesh, hull_of, hulls, surveys)) return false;

    bool any = false;
    for (uint32_t t = 0; in_doubt && t < mesh->info.triangle_count; t++) {
        if (hull_of[t] == VDES_NO_INDEX || !surveys[hull_of[t]].turn) continue;
        states[t] |= TO_TURN;
        any = true;
    }
    if (any) turn_marked(mesh, states);
    if (any && !(vd_edges_link(mesh, edges) && vd_edges_pair(mesh, edges))) return false;
    return !(any || edges->open_count) || vd_edges_find_shells(mesh, edges);
}

bool vd_mesh_orient(vdes_mesh *mesh, vd_edges *edges) {
    uint8_t *states = VD_NEW(mesh->context, uint8_t, mesh->info.triangle_count);
    bool ok = states && agree_with_neighbours(mesh, edges, states) && vd_edges_pair(mesh, edges) &&
              vd_edges_find_shells(mesh, edges);
    vd_hull *hulls = ok ? VD_NEW(mesh->context, vd_hull, mesh->info.shell_count) : NULL;
    hull_survey *surveys = hulls ? VD_NEW(mesh->context, hull_survey, mesh->info.shell_count) : NULL;
    ok = surveys && face_outwards(mesh, edges, states, hulls, surveys);
    for (uint32_t t = 0; ok && t < mesh->info.triangle_count; t++) mesh->info.turned_count += (states[t] & TURNED) != 0;
    vd_free(mesh->context, surveys);
    vd_free(mesh->context, hulls);
    vd_free(mesh->context, states);
    return ok;
}

/* Parting a lump where a depression opens in the middle of a flat face. A lid over each rim closes both sides, so the
 * face is whole again and the depression is a lump of its own. It takes no boolean, however many there are. */
#include "base/sets.h"
#include "feature/machining/workpiece.h"

#define NONE VDES_NO_INDEX

typedef struct lid {
    vd_plane plane;
    vd_extent frame;
    vd_vec2 *outline;
    bool fits;
} lid;

typedef struct parting {
    const vd_workpiece *w;
    const vd_survey *s;
    vd_arena arena;
    lid *lids;
    uint32_t *sets; /* Of triangles: those that stay together. */
    vd_lump parted;
    vd_index_array corners, triangles;
} parting;

static const uint32_t *rim_sides(const parting *p, uint32_t rim) {
    return p->s->rim_sides.items + p->s->rims.items[rim].first;
}

/* The set in front of a rim's face, or the one behind it. */
static uint32_t rim_set(const parting *p, uint32_t rim, bool behind) {
    uint32_t side = rim_sides(p, rim)[0];
    return vd_sets_find(p->sets, (behind ? p->s->twins[side] : side) / 3);
}

static vd_vec2 flatten(const lid *own, vd_vec3 point) {
    return (vd_vec2){vd_dot(own->frame.axes.row[0], point), vd_dot(own->frame.axes.row[1], point)};
}

static bool make_lid(parting *p, uint32_t rim, vd_box_item *item) {
    const uint32_t *sides = rim_sides(p, rim);
    vd_vec3 normal = p->s->normals[sides[0] / 3];
    lid *own = &p->lids[rim];
    *own = (lid){vd_plane_through(vd_side_start(p->s->lump, sides[0]), normal), vd_extent_along(normal, normal),
                 VD_ARENA_NEW(&p->arena, vd_vec2, p->s->rims.items[rim].count), true};
    *item = (vd_box_item){vd_box_empty(), rim};
    for (uint32_t i = 0; own->outline && i < p->s->rims.items[rim].count; i++) {
        own->outline[i] = flatten(own, vd_side_start(p->s->lump, sides[i]));
        item->box = vd_box_include(item->box, vd_side_start(p->s->lump, sides[i]));
    }
    item->box = vd_box_inflate(item->box, p->w->margin);
    return own->outline;
}

/* A lid does not fit where an island in the depression stands as high as it does. */
static bool check_lid(void *user, uint32_t rim, uint32_t triangle) {
    parting *p = user;
    lid *own = &p->lids[rim];
    if (!own->fits || p->s->areas[triangle] == 0) return true;
    vd_vec3 corners[3];
    vd_lump_corners(p->s->lump, triangle, corners);
    int low = 0;
    int high = 0;
    double heights[3];
    for (int k = 0; k < 3; k++) {
        heights[k] = vd_plane_height(&own->plane, corners[k]);
        if (heights[k] < heights[low]) low = k;
        if (heights[k] > heights[high]) high = k;
    }
    double margin = p->w->margin;
    bool is_level = heights[low] >= -margin && heights[high] <= margin;
    if (!is_level && (heights[low] > margin || heights[high] <= margin)) return true;
    vd_vec3 point = is_level ? vd_triangle_centre(corners)
                             : vd_lerp(corners[low], corners[high], heights[low] / (heights[low] - heights[high]));
    own->fits = !vd_polygon_contains(own->outline, p->s->rims.items[rim].count, flatten(own, point));
    return true;
}

static bool fit_lids(parting *p) {
    const vd_survey *s = p->s;
    size_t count = s->lump->triangles.count;
    vd_box_item *rims = VD_ARENA_NEW(&p->arena, vd_box_item, s->rims.count);
    vd_box_item *triangles = VD_ARENA_NEW(&p->arena, vd_box_item, count);
    p->lids = VD_ARENA_NEW(&p->arena, lid, s->rims.count);
    if (!rims || !triangles || !p->lids) return false;
    for (uint32_t i = 0; i < s->rims.count; i++)
        if (!make_lid(p, i, &rims[i])) return false;
    for (uint32_t i = 0; i < count; i++) {
        vd_vec3 corners[3];
        vd_lump_corners(s->lump, i, corners);
        triangles[i] = (vd_box_item){vd_box_of_triangle(corners), i};
    }
    vd_box_tree trees[2];
    return vd_box_tree_build(&p->arena, rims, s->rims.count, &trees[0]) &&
           vd_box_tree_build(&p->arena, triangles, count, &trees[1]) &&
           vd_box_tree_pairs(&trees[0], &trees[1], check_lid, p);
}

/* Depressions that touch at a corner share a point of their rims, and are left to the cutters. */
static bool refuse_pinched_rims(parting *p) {
    const vd_survey *s = p->s;
    uint32_t *users = vd_unset_indices(&p->arena, s->lump->points.count);
    for (uint32_t rim = 0; users && rim < s->rims.count; rim++) {
        for (uint32_t i = 0; i < s->rims.items[rim].count; i++) {
            uint32_t *user = &users[vd_side_corner(s->lump, rim_sides(p, rim)[i])];
            if (*user != NONE) p->lids[*user].fits = p->lids[rim].fits = false;
            *user = rim;
        }
    }
    return users;
}

static bool find_sets(parting *p) {
    const vd_survey *s = p->s;
    uint32_t count = (uint32_t)s->lump->triangles.count;
    bool *is_cut = VD_ARENA_NEW(&p->arena, bool, 3 * (size_t)count);
    p->sets = VD_ARENA_NEW(&p->arena, uint32_t, count);
    if (!is_cut || !p->sets) return false;
    for (uint32_t rim = 0; rim < s->rims.count; rim++)
        for (uint32_t i = 0; p->lids[rim].fits && i < s->rims.items[rim].count; i++)
            is_cut[rim_sides(p, rim)[i]] = true;
    vd_sets_reset(p->sets, count);
    for (uint32_t side = 0; side < 3 * count; side++)
        if (s->twins[side] < side && !is_cut[side] && !is_cut[s->twins[side]])
            vd_sets_join(p->sets, side / 3, s->twins[side] / 3);
    return true;
}

/* A groove in a bore would be sealed in by the lids on its two walls, so the bore must be split off through it. */
static bool keep_grooves_open(parting *p) {
    const vd_survey *s = p->s;
    size_t count = s->lump->triangles.count;
    bool *is_open = VD_ARENA_NEW(&p->arena, bool, count);
    bool *is_round = VD_ARENA_NEW(&p->arena, bool, count);
    if (!is_open || !is_round) return false;
    for (uint32_t i = 0; i < count; i++) {
        const vd_lump_triangle *triangle = &s->lump->triangles.items[i];
        is_open[vd_sets_find(p->sets, i)] |= vd_is_open(triangle);
        is_round[vd_sets_find(p->sets, i)] |= !vd_is_open(triangle) && vd_is_bore(p->w, triangle->face);
    }
    for (uint32_t rim = 0; rim < s->rims.count; rim++) is_open[rim_set(p, rim, true)] |= p->lids[rim].fits;
    for (uint32_t rim = 0; rim < s->rims.count; rim++)
        if (!is_open[rim_set(p, rim, false)] && is_round[rim_set(p, rim, false)]) p->lids[rim].fits = false;
    return find_sets(p);
}

/* The side behind the rim gets copies of its points, and each side gets a lid. `copies` holds those made so far. */
static bool close_rim(parting *p, uint32_t rim, uint32_t *copies, uint32_t *copy_sets) {
    vdes_context *context = p->w->context;
    const vd_lump *lump = p->s->lump;
    uint32_t count = p->s->rims.items[rim].count;
    p->corners.count = p->triangles.count = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t point = vd_side_corner(lump, rim_sides(p, rim)[i]);
        copies[point] = (uint32_t)p->parted.points.count;
        copy_sets[point] = rim_set(p, rim, true);
        if (!vd_array_push(context, &p->corners, point) ||
            !vd_array_push(context, &p->parted.points, lump->points.items[point]))
            return false;
    }
    if (!vd_polygon_triangulate_3d(context, lump->points.items, &(vd_loops){p->corners.items, &count, 1},
                                   p->lids[rim].plane.normal, &p->triangles))
        return false;
    uint32_t face = lump->triangles.items[rim_sides(p, rim)[0] / 3].face;
    for (const uint32_t *t = p->triangles.items; t < p->triangles.items + p->triangles.count; t += 3) {
        vd_lump_triangle front = {{t[0], t[2], t[1]}, face, VD_ROLE_LATER};
        vd_lump_triangle behind = {{copies[t[0]], copies[t[1]], copies[t[2]]}, face, VD_ROLE_CLEARED};
        if (!vd_array_push(context, &p->parted.triangles, front) ||
            !vd_array_push(context, &p->parted.triangles, behind))
            return false;
    }
    return true;
}

static bool part_lump(parting *p, vd_lump_array *pieces) {
    const vd_lump *lump = p->s->lump;
    uint32_t *copies = VD_ARENA_NEW(&p->arena, uint32_t, lump->points.count);
    uint32_t *copy_sets = vd_unset_indices(&p->arena, lump->points.count);
    if (!copies || !copy_sets || !fit_lids(p) || !refuse_pinched_rims(p) || !find_sets(p) || !keep_grooves_open(p) ||
        !vd_lump_append(p->w->context, &p->parted, lump))
        return false;
    for (uint32_t rim = 0; rim < p->s->rims.count; rim++)
        if (rim_set(p, rim, false) != rim_set(p, rim, true) && !close_rim(p, rim, copies, copy_sets)) return false;
    if (p->parted.points.count == lump->points.count) return true;
    for (uint32_t i = 0; i < lump->triangles.count; i++)
        for (uint32_t *corner = p->parted.triangles.items[i].corner, k = 0; k < 3; k++)
            if (copy_sets[corner[k]] == vd_sets_find(p->sets, i)) corner[k] = copies[corner[k]];
    return vd_lump_separate(p->w, &p->parted, pieces);
}

bool vd_part_at_rims(const vd_workpiece *w, const vd_survey *survey, vd_lump_array *pieces) {
    if (survey->rims.count == 0) return true;
    parting p = {.w = w, .s = survey, .arena = {.context = w->context}};
    bool done = part_lump(&p, pieces);
    vd_lump_free(w->context, &p.parted);
    vd_array_free(w->context, &p.corners);
    vd_array_free(w->context, &p.triangles);
    vd_arena_free(&p.arena);
    return done;
}

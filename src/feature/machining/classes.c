/* The class of a lump, from the faces that it leaves and the direction from which a tool reaches them. */
#include "base/sets.h"
#include "feature/machining/workpiece.h"

#define NONE VDES_NO_INDEX

enum {
    LARGEST_PATCHES = 6,
    MOST_VIEWS = 3 * LARGEST_PATCHES + 8,
    ABOUT_HALF_A_TURN = 25 /* Degrees by which walls may taper and still be opposite. */
};

/* A floor that is this open at its sides, against its walls, is a step and no slot. */
static const double STEP_OPENNESS = 0.4;

const char *vdes_machining_kind_name(int32_t kind) {
    static const char *const names[] = {"facing",      "contour", "step",        "through_slot", "blind_slot",
                                        "pocket",      "passage", "counterbore", "through_hole", "blind_hole",
                                        "countersink", "groove",  "chamfer",     "other",        "unreachable"};
    return kind >= 0 && kind < (int32_t)VD_COUNT(names) ? names[kind] : NULL;
}

/* ---- What does not depend on the direction ---- */

typedef struct shape {
    bool has_opening;
    bool has_reflex; /* Apart from those between the walls of islands. */
    bool has_island_reflex;
    bool bulges; /* A face that is not an island's is convex. */
    bool has_hollow, has_bore, has_bevel;
    bool is_all_bevels, is_all_inclined;
    bool is_ruled;  /* Of planes, cylinders and cones alone. */
    bool is_free;   /* Some face has no formula. */
    uint32_t round; /* A face that all turn about, or NONE. */
    vd_vec3 mean;   /* Of the normals. */
} shape;

static uint32_t find_round(const vd_workpiece *w, const vd_survey *s) {
    uint32_t round = NONE;
    for (size_t i = 0; round == NONE && i < s->patches.count; i++) {
        uint32_t face = s->patches.items[i].face;
        if (w->traits[face].encloses || vd_face_of(w, face)->surface == VDES_SURFACE_TORUS) round = face;
    }
    for (size_t i = 0; round != NONE && i < s->patches.count; i++)
        if (!vd_turns_about(w, s->patches.items[i].face, round)) round = NONE;
    return round;
}

static shape find_shape(const vd_workpiece *w, const vd_survey *s) {
    shape found = {
        .is_all_bevels = s->patches.count > 0, .is_all_inclined = true, .is_ruled = true, .round = find_round(w, s)};
    for (const vd_patch *patch = s->patches.items; patch < s->patches.items + s->patches.count; patch++) {
        int32_t surface = vd_face_of(w, patch->face)->surface;
        found.bulges |= !patch->island && !vd_is_hollow(w, patch->face);
        found.has_hollow |= vd_is_hollow(w, patch->face);
        found.has_bore |= vd_is_bore(w, patch->face);
        found.has_bevel |= w->traits[patch->face].bevels;
        found.is_all_bevels &= w->traits[patch->face].bevels;
        found.is_all_inclined &= w->traits[patch->face].inclined;
        found.is_ruled &= surface >= VDES_SURFACE_PLANE && surface <= VDES_SURFACE_CONE;
        found.is_free |= surface == VDES_SURFACE_OTHER;
    }
    for (const vd_border *border = s->borders.items; border < s->borders.items + s->borders.count; border++) {
        bool on_island = s->patches.items[border->patch].island && s->patches.items[border->other].island;
        *(on_island ? &found.has_island_reflex : &found.has_reflex) |= border->reflex;
    }
    for (size_t i = 0; i < s->lump->triangles.count; i++) {
        found.has_opening |= s->triangle_patches[i] == NONE;
        if (s->triangle_patches[i] != NONE) found.mean = vd_add_scaled(found.mean, s->normals[i], s->areas[i]);
    }
    found.mean = vd_length(found.mean) > w->margin * w->size ? vd_normalize(found.mean) : vd_vec(0, 0, 0);
    return found;
}

/* ---- The lump as a tool sees it from one side ---- */

typedef struct view {
    vd_vec3 way;
    bool overhangs;
    uint32_t floor; /* The lowest patch that faces the tool, or NONE. */
    bool has_ledge; /* Another faces it from higher up. */
    bool is_fenced; /* Walls stand all round the floor; or with no floor, no side is open. */
    double floor_area, wall_area, slope_area, open_side_area;
    int gaps[2]; /* Between the directions that the walls face. */
    double rank;
} view;

static bool is_open_side(const vd_workpiece *w, const vd_survey *s, size_t triangle, vd_vec3 way) {
    return s->triangle_patches[triangle] == NONE && s->areas[triangle] > 0 &&
           fabs(vd_dot(s->normals[triangle], way)) <= 10 * w->angle;
}

static void find_floor(const vd_workpiece *w, const vd_survey *s, view *v) {
    double lowest = HUGE_VAL;
    double highest = -HUGE_VAL;
    for (uint32_t i = 0; i < s->patches.count; i++) {
        const vdes_face *face = vd_face_of(w, s->patches.items[i].face);
        if (face->surface != VDES_SURFACE_PLANE || vd_distance(vd_vec_load(face->axis), v->way) > w->angle) continue;
        double height = vd_dot(vd_vec_load(face->origin), v->way);
        if (height < lowest) v->floor = i;
        lowest = vd_min(lowest, height);
        highest = vd_max(highest, height);
    }
    v->has_ledge = highest - lowest > w->margin;
}

static view look(const vd_workpiece *w, const vd_survey *s, vd_vec3 way) {
    view v = {.way = way, .floor = NONE};
    vd_compass compass = {.axis = way};
    bool floor_is_open = false;
    double spread = 0; /* Negative where the walls face each other. */
    find_floor(w, s, &v);
    for (uint32_t i = 0; !v.overhangs && i < s->lump->triangles.count; i++) {
        uint32_t patch = s->triangle_patches[i];
        if (is_open_side(w, s, i, way)) v.open_side_area += s->areas[i];
        if (patch == NONE || s->areas[i] == 0) continue;
        double rise = vd_dot(s->normals[i], way);
        v.overhangs = rise < -w->angle;
        if (rise > 0 && vd_are_parallel(w, s->normals[i], way)) {
            v.floor_area += s->areas[i];
            for (uint32_t side = 3 * i; side < 3 * i + 3; side++)
                floor_is_open |= s->twins[side] != NONE && s->triangle_patches[s->twins[side] / 3] == NONE;
        } else if (!s->patches.items[patch].island || s->patches.items[patch].floor != v.floor) {
            *(rise <= w->angle ? &v.wall_area : &v.slope_area) += s->areas[i];
            vd_compass_mark(&compass, s->normals[i]);
            spread +=
                s->areas[i] * vd_dot(s->normals[i], vd_sub(vd_side_start(s->lump, 3 * i), s->lump->points.items[0]));
        }
    }
    for (size_t i = 0; i < s->borders.count; i++)
        floor_is_open |= s->borders.items[i].patch == v.floor && s->borders.items[i].reflex;
    vd_compass_gaps(&compass, v.gaps);
    v.is_fenced =
        v.floor == NONE ? v.open_side_area == 0 && v.slope_area == 0 && v.gaps[0] < 180 && spread < 0 : !floor_is_open;
    return v;
}

/* An end mill on a floor is best. A tool goes along the walls only where they close round it or face outwards. */
static double rank_view(const vd_workpiece *w, const vd_survey *s, const shape *form, const view *v) {
    double upright = 0.05 * vd_dot(v->way, vd_vec(0.01, 0.1, 1));
    bool is_hollow = !form->has_reflex && !form->bulges;
    if (v->floor == NONE && v->slope_area == 0) return (v->gaps[0] < 179 || !is_hollow ? 2 : 1) + upright;
    if (v->floor == NONE) return (is_hollow ? 1.5 : 0.5) + 0.3 * vd_dot(v->way, form->mean) + upright;
    /* Neither side of a V is its floor, and a chamfer has none. */
    if (form->is_all_bevels || (form->is_all_inclined && s->patches.count > 1 && v->gaps[0] == 360)) return 0.1;
    return (v->slope_area > 0 ? 3 : 4) + (w->traits[s->patches.items[v->floor].face].inclined ? 0 : 0.5) +
           (v->way.z > 0.99 ? 0.2 : 0) + 0.1 * v->floor_area / (v->floor_area + v->wall_area + v->slope_area);
}

typedef struct views {
    view items[MOST_VIEWS];
    size_t count;
} views;

static void add_view(const vd_workpiece *w, const vd_survey *s, const shape *form, vd_vec3 way, views *all) {
    if (vd_length(way) < 1e-3 || all->count == MOST_VIEWS) return;
    way = vd_normalize(way);
    for (size_t i = 0; i < all->count; i++)
        if (vd_distance(all->items[i].way, way) <= w->angle) return;
    view v = look(w, s, way);
    v.rank = rank_view(w, s, form, &v);
    size_t at = all->count++;
    for (; at > 0 && all->items[at - 1].rank < v.rank - 1e-9; at--) all->items[at] = all->items[at - 1];
    all->items[at] = v;
}

static void add_both_views(const vd_workpiece *w, const vd_survey *s, const shape *form, vd_vec3 way, views *all) {
    add_view(w, s, form, way, all);
    add_view(w, s, form, vd_negate(way), all);
}

/* From the best to the worst. They are taken from the largest faces that differ in direction. */
static void find_views(const vd_workpiece *w, const vd_survey *s, const shape *form, views *all) {
    all->count = 0;
    if (form->round != NONE) {
        add_both_views(w, s, form, vd_face_axis(w, form->round), all);
        return;
    }
    vd_vec3 axes[LARGEST_PATCHES];
    for (int count = 0; count < LARGEST_PATCHES; count++) {
        const vd_patch *largest = NULL;
        for (const vd_patch *patch = s->patches.items; patch < s->patches.items + s->patches.count; patch++) {
            bool is_new = !largest || patch->area > largest->area;
            for (int k = 0; is_new && k < count; k++)
                is_new = !vd_are_parallel(w, axes[k], vd_face_axis(w, patch->face));
            if (is_new) largest = patch;
        }
        if (!largest) break;
        axes[count] = vd_face_axis(w, largest->face);
        add_both_views(w, s, form, axes[count], all);
        if (count == 1) add_both_views(w, s, form, vd_cross(axes[0], axes[1]), all);
    }
    for (int k = 0; k < 3; k++) add_both_views(w, s, form, w->frame[k], all);
    add_view(w, s, form, form->mean, all);
}

bool vd_is_one_feature(const vd_workpiece *w, const vd_survey *survey) {
    shape form = find_shape(w, survey);
    if (!form.has_reflex && (survey->island_count < 2 || !form.has_island_reflex)) return true;
    if (form.has_bore || form.has_bevel) return false;
    views all;
    find_views(w, survey, &form, &all);
    for (const view *v = all.items; v < all.items + all.count; v++)
        if (!v->overhangs && v->is_fenced && !v->has_ledge) return true;
    return false;
}

/* ---- Classes ---- */

/* A ring that a tool can only go into sideways: its faces look both ways along the axis. */
static bool is_turned_groove(const vd_workpiece *w, const vd_survey *s, const shape *form, const views *all) {
    if (form->round == NONE || form->has_reflex || !all->items[0].overhangs || !all->items[1].overhangs) return false;
    if (!form->has_hollow && !form->is_ruled) return false;
    /* The open side of a ring is a cylinder, where that of a chamber at the end of a hole is a lid. */
    for (size_t i = 0; i < s->lump->triangles.count; i++)
        if (is_open_side(w, s, i, all->items[0].way)) return true;
    return false;
}

/* Gives NONE for a shape of revolution that is better seen as milled. */
static uint32_t round_class(const vd_workpiece *w, const vd_survey *s, uint32_t round, const view *v,
                            vd_removal *removal) {
    double bore = 0;
    double shaft = 0;
    bool has_cone = false;
    bool has_end = v->floor != NONE;
    for (const vd_patch *patch = s->patches.items; patch < s->patches.items + s->patches.count; patch++) {
        const vdes_face *face = vd_face_of(w, patch->face);
        bool is_hollow = vd_is_hollow(w, patch->face);
        if (face->surface == VDES_SURFACE_TORUS && is_hollow && s->patches.count == 1) return VDES_MACHINING_GROOVE;
        if (face->surface == VDES_SURFACE_CYLINDER) *(is_hollow ? &bore : &shaft) = face->radius;
        if (!is_hollow && face->surface != VDES_SURFACE_CYLINDER) return NONE;
        has_cone |= face->surface == VDES_SURFACE_CONE;
        uint32_t pilot = w->traits[patch->face].pilot;
        if (pilot != NONE && vd_turns_about(w, pilot, round)) removal->pilot = pilot;
    }
    if (shaft > 0) return bore > 0 && bore <= 2 * shaft ? VDES_MACHINING_GROOVE : NONE;
    if (bore == 0 && !has_cone) return NONE;
    if (bore == 0 && removal->pilot != NONE && !has_end) return VDES_MACHINING_COUNTERSINK;
    if (bore > 0) has_end |= v->slope_area > 0;
    bool has_exit = false;
    for (size_t i = 0; i < s->lump->triangles.count; i++)
        has_exit |= s->triangle_patches[i] == NONE && vd_dot(s->normals[i], v->way) > 10 * w->angle;
    if (!has_end && (bore > 0 || has_exit)) return VDES_MACHINING_THROUGH_HOLE;
    return removal->pilot != NONE ? VDES_MACHINING_COUNTERBORE : VDES_MACHINING_BLIND_HOLE;
}

/* Of a convex lump, by the directions that its walls face. */
static int32_t class_by_walls(const view *v) {
    if (v->gaps[1] >= 180 - ABOUT_HALF_A_TURN && !v->is_fenced) return VDES_MACHINING_THROUGH_SLOT;
    if (v->gaps[0] < 180 - ABOUT_HALF_A_TURN || v->is_fenced) return VDES_MACHINING_POCKET;
    return v->gaps[0] <= 180 + ABOUT_HALF_A_TURN ? VDES_MACHINING_BLIND_SLOT : VDES_MACHINING_STEP;
}

static bool count_open_ends(const vd_workpiece *w, const vd_survey *s, vd_vec3 way, uint32_t *count) {
    uint32_t size = (uint32_t)s->lump->triangles.count;
    uint32_t *sets = VD_NEW(w->context, uint32_t, size);
    if (!sets) return false;
    vd_sets_reset(sets, size);
    for (uint32_t i = 0; i < size; i++) *count += is_open_side(w, s, i, way);
    for (uint32_t side = 0; side < 3 * size; side++)
        if (s->twins[side] < side && is_open_side(w, s, side / 3, way) && is_open_side(w, s, s->twins[side] / 3, way))
            *count -= vd_sets_join(sets, side / 3, s->twins[side] / 3);
    vd_free(w->context, sets);
    return true;
}

static bool find_floor_class(const vd_workpiece *w, const vd_survey *s, const shape *form, const view *v,
                             int32_t *kind) {
    double walls = v->wall_area + v->slope_area;
    uint32_t ends = 0;
    if (walls == 0)
        *kind = s->island_count ? VDES_MACHINING_STEP : VDES_MACHINING_FACING;
    else if (!form->has_reflex && !form->bulges)
        *kind = class_by_walls(v);
    else if (v->is_fenced)
        *kind = VDES_MACHINING_POCKET;
    else if (v->open_side_area >= STEP_OPENNESS * (v->open_side_area + walls))
        *kind = VDES_MACHINING_STEP;
    else if (count_open_ends(w, s, v->way, &ends))
        *kind = ends > 1 ? VDES_MACHINING_THROUGH_SLOT : VDES_MACHINING_BLIND_SLOT;
    else
        return false;
    return true;
}

/* Whether the part's own faces leave a gap along the whole length, as at the mouth of a dovetail. */
static bool is_open_all_along(const vd_workpiece *w, const vd_survey *s, vd_vec3 way) {
    vd_extent walls = vd_extent_along(way, way);
    vd_extent gaps = walls;
    for (uint32_t side = 0; side < 3 * s->lump->triangles.count; side++) {
        if (s->areas[side / 3] == 0 || fabs(vd_dot(s->normals[side / 3], way)) > 10 * w->angle) continue;
        vd_extent_include(s->lump->triangles.items[side / 3].role == VD_ROLE_PART ? &walls : &gaps,
                          vd_side_start(s->lump, side));
    }
    return gaps.box.low.z <= walls.box.low.z + w->margin && gaps.box.high.z >= walls.box.high.z - w->margin;
}

static int32_t floorless_class(const vd_workpiece *w, const vd_survey *s, const shape *form, const view *v) {
    bool is_hollow = !form->has_reflex && !form->bulges;
    if (v->slope_area == 0 && (v->is_fenced || (is_hollow && v->gaps[0] < 179)) && !is_open_all_along(w, s, v->way))
        return VDES_MACHINING_PASSAGE;
    if (v->slope_area == 0) return is_hollow ? VDES_MACHINING_THROUGH_SLOT : VDES_MACHINING_CONTOUR;
    if (form->round != NONE && form->bulges && !form->has_bore) return VDES_MACHINING_CONTOUR;
    if (!is_hollow || !form->is_ruled) return VDES_MACHINING_OTHER;
    int32_t kind = class_by_walls(v);
    return kind == VDES_MACHINING_POCKET ? VDES_MACHINING_PASSAGE : kind;
}

static bool find_class(const vd_workpiece *w, const vd_survey *s, const shape *form, const view *v,
                       vd_removal *removal) {
    uint32_t kind = form->round != NONE && !form->has_reflex ? round_class(w, s, form->round, v, removal) : NONE;
    if (kind != VDES_MACHINING_COUNTERBORE && kind != VDES_MACHINING_COUNTERSINK) removal->pilot = NONE;
    if (kind != NONE)
        removal->kind = (int32_t)kind;
    else if (s->patches.count == 0)
        removal->kind = VDES_MACHINING_FACING;
    else if (form->is_all_bevels)
        removal->kind = VDES_MACHINING_CHAMFER;
    else if (form->is_free && v->slope_area > 0)
        removal->kind = VDES_MACHINING_OTHER;
    else if (v->floor == NONE)
        removal->kind = floorless_class(w, s, form, v);
    else
        return find_floor_class(w, s, form, v, &removal->kind);
    return true;
}

bool vd_classify_lump(vd_workpiece *w, const vd_survey *survey, vd_removal *removal) {
    shape form = find_shape(w, survey);
    *removal = (vd_removal){.kind = VDES_MACHINING_UNREACHABLE, .pilot = NONE};
    if (!form.has_opening) return true;
    views all;
    find_views(w, survey, &form, &all);
    if (is_turned_groove(w, survey, &form, &all)) {
        *removal =
            (vd_removal){.kind = VDES_MACHINING_GROOVE, .way_out = all.items[0].way, .is_turned = true, .pilot = NONE};
        return true;
    }
    bool reaches = false;
    for (const view *v = all.items; v < all.items + all.count; v++) {
        if (!v->overhangs && !vd_find_reach(w, survey, v->way, &reaches)) return false;
        if (!reaches) continue;
        removal->way_out = v->way;
        return find_class(w, survey, &form, v, removal);
    }
    /* A hole is drilled along its axis or not at all. */
    if (form.round != NONE && form.has_bore && !form.bulges) return true;
    if (!vd_find_any_reach(w, survey, &reaches)) return false;
    if (reaches) removal->kind = VDES_MACHINING_OTHER;
    return true;
}

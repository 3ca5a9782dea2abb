/* The position and sizes of a machining feature, and the faces that each size is measured to. */
#include "feature/machining/workpiece.h"

#define NONE VDES_NO_INDEX

typedef struct gauge {
    const vd_workpiece *w;
    const vd_survey *s;
    vd_removal *removal;
    vd_extent extent; /* Its z is the way out, and its x goes across the feature. */
} gauge;

static void add(const gauge *g, const char *name, double value, uint32_t first, uint32_t second) {
    vd_removal *removal = g->removal;
    removal->bounds[removal->parameter_count][0] = first;
    removal->bounds[removal->parameter_count][1] = second;
    removal->parameters[removal->parameter_count++] = (vdes_feature_parameter){name, value};
}

static double span(const gauge *g, int axis) {
    return vd_component(g->extent.box.high, axis) - vd_component(g->extent.box.low, axis);
}

/* The flat face at one end of the extent, which looks along `sense` times the axis; or NONE. */
static uint32_t find_bound(const gauge *g, int axis, double sense) {
    vd_vec3 along = g->extent.axes.row[axis];
    double end = vd_component(sense > 0 ? g->extent.box.low : g->extent.box.high, axis);
    for (size_t i = 0; i < g->s->lump->triangles.count; i++) {
        const vd_lump_triangle *triangle = &g->s->lump->triangles.items[i];
        if (triangle->role == VD_ROLE_PART && vd_is_flat(g->w, triangle->face) &&
            vd_distance(g->s->normals[i], vd_scale(along, sense)) <= g->w->angle &&
            fabs(vd_dot(along, vd_side_start(g->s->lump, 3 * (uint32_t)i)) - end) <= g->w->margin)
            return triangle->face;
    }
    return NONE;
}

static void add_span(const gauge *g, const char *name, int axis) {
    add(g, name, span(g, axis), find_bound(g, axis, 1), find_bound(g, axis, -1));
}

/* The largest patch of a kind of surface, or NULL. */
static const vd_patch *find_patch(const gauge *g, int32_t surface) {
    const vd_patch *found = NULL;
    for (const vd_patch *patch = g->s->patches.items; patch < g->s->patches.items + g->s->patches.count; patch++)
        if (vd_face_of(g->w, patch->face)->surface == surface && (!found || patch->area > found->area)) found = patch;
    return found;
}

static bool has_opposite(const gauge *g, vd_vec3 normal) {
    for (const vd_patch *patch = g->s->patches.items; patch < g->s->patches.items + g->s->patches.count; patch++)
        if (vd_is_flat(g->w, patch->face) && vd_length(vd_add(vd_face_axis(g->w, patch->face), normal)) <= g->w->angle)
            return true;
    return false;
}

/* The normal of the largest wall; for a slot, of the largest that faces another. */
static vd_vec3 find_across(const gauge *g, vd_vec3 up) {
    bool is_slot = g->removal->kind == VDES_MACHINING_THROUGH_SLOT || g->removal->kind == VDES_MACHINING_BLIND_SLOT;
    vd_vec3 across = vd_are_parallel(g->w, g->w->frame[0], up) ? g->w->frame[1] : g->w->frame[0];
    double best = 0;
    for (uint32_t i = 0; i < g->s->patches.count; i++) {
        const vd_patch *patch = &g->s->patches.items[i];
        vd_vec3 normal = g->s->normals[g->s->patch_triangles.items[g->s->patch_triangles.starts[i]]];
        bool is_flat = vd_is_flat(g->w, patch->face);
        double weight = patch->area * (is_flat ? 1 : 1e-6);
        if (vd_are_parallel(g->w, normal, up) || (!is_flat && !is_slot) || (!is_slot && weight <= best)) continue;
        if (is_slot && has_opposite(g, normal)) weight *= 1e6;
        if (weight > best * (1 + 1e-9)) across = normal;
        best = vd_max(best, weight);
    }
    return across;
}

/* The least and the greatest distance of the lump's curved faces from the axis of one of them. */
static vd_vec2 find_radii(const gauge *g, uint32_t round) {
    vd_vec2 radii = {HUGE_VAL, 0};
    for (uint32_t side = 0; side < 3 * g->s->lump->triangles.count; side++) {
        const vd_lump_triangle *triangle = &g->s->lump->triangles.items[side / 3];
        const vdes_face *face = &(triangle->role == VD_ROLE_STOCK ? g->w->stock : g->w->part)->faces[triangle->face];
        if (face->surface == VDES_SURFACE_PLANE) continue;
        vd_vec3 offset = vd_sub(vd_side_start(g->s->lump, side), vd_vec_load(vd_face_of(g->w, round)->origin));
        double radius = vd_length(vd_reject(offset, vd_face_axis(g->w, round)));
        if (face->surface == VDES_SURFACE_CYLINDER) {
            if (!vd_are_parallel(g->w, vd_vec_load(face->axis), vd_face_axis(g->w, round))) continue;
            if (fabs(radius - face->radius) <= face->chord_error + g->w->margin) radius = face->radius;
        }
        radii = (vd_vec2){vd_min(radii.x, radius), vd_max(radii.y, radius)};
    }
    return radii;
}

static void centre_on_axis(const gauge *g, uint32_t face) {
    vd_vec3 offset = vd_sub(g->removal->position, vd_vec_load(vd_face_of(g->w, face)->origin));
    g->removal->position = vd_sub(g->removal->position, vd_reject(offset, vd_face_axis(g->w, face)));
}

/* A hole's depth is that of its full diameter, without the drill's point. */
static void measure_hole(const gauge *g) {
    const vd_patch *wall = find_patch(g, VDES_SURFACE_CYLINDER);
    const vd_patch *cone = find_patch(g, VDES_SURFACE_CONE);
    if (!wall && !cone) return;
    uint32_t face = (wall ? wall : cone)->face;
    double lowest = HUGE_VAL;
    for (uint32_t side = 0; side < 3 * g->s->lump->triangles.count; side++) {
        const vd_lump_triangle *triangle = &g->s->lump->triangles.items[side / 3];
        if (!vd_is_open(triangle) && g->w->traits[triangle->face].surface == g->w->traits[face].surface)
            lowest = vd_min(lowest, vd_dot(g->removal->way_out, vd_side_start(g->s->lump, side)));
    }
    centre_on_axis(g, face);
    add(g, "diameter", 2 * (wall ? vd_face_of(g->w, face)->radius : find_radii(g, face).y), face, NONE);
    add(g, "depth", g->extent.box.high.z - lowest, cone ? cone->face : find_bound(g, 2, 1), NONE);
    if (cone) add(g, "angle", vd_face_of(g->w, cone->face)->half_angle * 360 / VD_PI, NONE, NONE);
}

static void measure_groove(const gauge *g) {
    const vd_patch *wall = find_patch(g, VDES_SURFACE_CYLINDER);
    const vd_patch *round = wall ? wall : find_patch(g, VDES_SURFACE_TORUS);
    if (!round) round = find_patch(g, VDES_SURFACE_CONE);
    if (!round) return;
    vd_vec2 radii = find_radii(g, round->face);
    double diameter = 2 * (g->removal->is_turned && !vd_is_bore(g->w, round->face) ? radii.x : radii.y);
    centre_on_axis(g, round->face);
    add(g, "diameter", wall ? 2 * vd_face_of(g->w, wall->face)->radius : diameter, wall ? wall->face : NONE, NONE);
    if (g->removal->is_turned) {
        add_span(g, "width", 2);
        add(g, "depth", radii.y - radii.x, NONE, NONE);
    } else {
        add(g, "width", radii.y - radii.x, NONE, NONE);
        add_span(g, "depth", 2);
    }
}

static void measure_chamfer(const gauge *g) {
    const vd_patch *largest = find_patch(g, VDES_SURFACE_PLANE);
    const vd_patch *cone = find_patch(g, VDES_SURFACE_CONE);
    add(g, "depth", span(g, 2), g->s->patches.items[0].face, NONE);
    if (!largest && !cone) return;
    double angle = largest ? asin(vd_min(1, fabs(vd_dot(vd_face_axis(g->w, largest->face), g->removal->way_out))))
                           : vd_face_of(g->w, cone->face)->half_angle;
    add(g, "angle", angle * 180 / VD_PI, NONE, NONE);
}

static void measure_milled(const gauge *g) {
    int32_t kind = g->removal->kind;
    const vd_patch *round = find_patch(g, VDES_SURFACE_CYLINDER);
    bool is_open = kind == VDES_MACHINING_STEP || kind == VDES_MACHINING_CONTOUR;
    bool is_turned = is_open && round && vd_is_shaft(g->w, round->face);
    for (size_t i = 0; is_turned && i < g->s->patches.count; i++)
        is_turned = vd_turns_about(g->w, g->s->patches.items[i].face, round->face);
    if (is_turned) {
        centre_on_axis(g, round->face);
        add(g, "diameter", 2 * vd_face_of(g->w, round->face)->radius, round->face, NONE);
    } else {
        bool has_no_side = kind == VDES_MACHINING_POCKET || kind == VDES_MACHINING_PASSAGE ||
                           kind <= VDES_MACHINING_CONTOUR || (is_open && g->s->island_count);
        int width_axis = has_no_side && span(g, 0) > span(g, 1) + g->w->margin;
        add_span(g, "length", 1 - width_axis);
        add_span(g, "width", width_axis);
    }
    add_span(g, "depth", 2);
}

void vd_measure_removal(const vd_workpiece *w, const vd_survey *survey, vd_removal *removal) {
    gauge g = {.w = w, .s = survey, .removal = removal};
    bool has_way = vd_length_squared(removal->way_out) > 0;
    vd_vec3 up = has_way ? removal->way_out : w->frame[2];
    g.extent = vd_extent_along(up, find_across(&g, up));
    for (size_t i = 0; i < survey->lump->points.count; i++) vd_extent_include(&g.extent, survey->lump->points.items[i]);
    vd_vec3 middle = vd_box_centre(g.extent.box);
    if (has_way && !removal->is_turned) middle.z = g.extent.box.high.z;
    removal->position = vd_mat3_apply_transposed(&g.extent.axes, middle);
    if (removal->kind <= VDES_MACHINING_PASSAGE)
        measure_milled(&g);
    else if (removal->kind <= VDES_MACHINING_COUNTERSINK)
        measure_hole(&g);
    else if (removal->kind == VDES_MACHINING_GROOVE)
        measure_groove(&g);
    else if (removal->kind == VDES_MACHINING_CHAMFER)
        measure_chamfer(&g);
}

/* Growing a cutter: the nearest face that reaches into it becomes a bound, until none that adjoins it does. */
#include "feature/machining/cutter.h"

#include "base/sort.h"
#include "collide/triangle.h"

#define NONE VDES_NO_INDEX

typedef enum standing {
    UNSEEN,
    LISTED,  /* Weighed as a bound, and not taken yet. */
    FLUSH,   /* On the surface of a bound. */
    OWN,     /* Likewise, and reached from the seed. */
    FAR_END, /* A bound that only stops a hole. */
} standing;

typedef struct neighbour {
    uint32_t patch;
    double distance; /* Negative for a wall that faces the seed's. */
    bool adjoins;
} neighbour;

typedef struct grower {
    const vd_workpiece *w;
    const vd_survey *s;
    const vd_seed *seed;
    vd_growth growth;
    vd_cutter *cutter;
    standing *standings;
    vd_index_array own;
    VD_ARRAY(neighbour) neighbours;
    bool has_opposite;
} grower;

void vd_cutter_free(vdes_context *context, vd_cutter *cutter) {
    vd_array_free(context, &cutter->cell);
    vd_array_free(context, &cutter->core);
}

static uint32_t face_of(const grower *g, uint32_t patch) {
    return g->s->patches.items[patch].face;
}

static vd_bound flat_bound(const vd_workpiece *w, uint32_t face) {
    return (vd_bound){vd_plane_through(vd_vec_load(vd_face_of(w, face)->origin), vd_face_axis(w, face)), face};
}

bool vd_cutter_in_front(const vd_workpiece *w, const vd_survey *survey, uint32_t patch, vd_cutter *cutter) {
    return vd_array_push(w->context, &cutter->cell, flat_bound(w, survey->patches.items[patch].face));
}

/* ---- The bounds of a round face are its facets, so that the cutter is flush with it ---- */

static bool add_facets(const grower *g, uint32_t patch, double sense, vd_cell *cell, size_t first) {
    const vd_buckets *own = &g->s->patch_triangles;
    for (uint32_t i = own->starts[patch]; i < own->starts[patch + 1] && cell->count < VD_MOST_BOUNDS / 2; i++) {
        uint32_t triangle = own->items[i];
        vd_vec3 corners[3];
        vd_lump_corners(g->s->lump, triangle, corners);
        vd_vec3 normal = vd_scale(vd_normalize(vd_triangle_normal(corners[0], corners[2], corners[1])), sense);
        bool is_new = g->s->areas[triangle] > 0;
        for (size_t k = cell->count; is_new && k-- > first;)
            is_new = vd_length_squared(vd_sub(cell->items[k].plane.normal, normal)) > g->w->angle * g->w->angle;
        vd_bound bound = {vd_plane_through(corners[0], normal), face_of(g, patch)};
        if (is_new && !vd_array_push(g->w->context, cell, bound)) return false;
    }
    return true;
}

static double bearing(const vd_mat3 *axes, const vd_bound *bound) {
    return atan2(vd_dot(axes->row[1], bound->plane.normal), vd_dot(axes->row[0], bound->plane.normal));
}

static bool bearing_before(const void *first, const void *second, void *axes) {
    return bearing(axes, first) < bearing(axes, second);
}

static double gap_after(const vd_mat3 *axes, const vd_bound *ring, size_t count, size_t index) {
    return fmod(bearing(axes, &ring[(index + 1) % count]) - bearing(axes, &ring[index]) + 2 * VD_PI, 2 * VD_PI);
}

/* Puts back the facets that other features have taken from a hole or a shaft, at the spacing of those that are left. */
static bool complete_ring(const vd_workpiece *w, uint32_t face, vd_cell *cell, size_t first) {
    size_t count = cell->count - first;
    if (count < 3) return true;
    vd_vec3 axis = vd_face_axis(w, face);
    vd_vec3 origin = vd_vec_load(vd_face_of(w, face)->origin);
    vd_mat3 axes = vd_extent_along(axis, axis).axes;
    double *gaps = VD_NEW(w->context, double, count);
    bool done = gaps && vd_sort(w->context, cell->items + first, count, sizeof *cell->items, bearing_before, &axes);
    for (size_t i = 0; done && i < count; i++) gaps[i] = gap_after(&axes, cell->items + first, count, i);
    done = done && vd_sort(w->context, gaps, count, sizeof *gaps, vd_number_before, NULL);
    double step = done ? 2 * VD_PI / vd_clamp(round(2 * VD_PI / gaps[(count - 1) / 2]), 3, 4096) : 0;
    for (size_t i = 0; done && i < count; i++) {
        vd_plane last = cell->items[first + i].plane;
        long missing = lround(gap_after(&axes, cell->items + first, count, i) / step) - 1;
        for (long k = 1; done && k <= missing && cell->count < VD_MOST_BOUNDS - 8; k++) {
            vd_vec3 normal = vd_quat_apply(vd_quat_from_axis_angle(axis, (double)k * step), last.normal);
            vd_plane plane = {normal, vd_dot(normal, origin) - vd_plane_height(&last, origin)};
            done = vd_array_push(w->context, cell, (vd_bound){plane, face});
        }
    }
    vd_free(w->context, gaps);
    return done;
}

/* ---- Growing ---- */

static bool take(grower *g, uint32_t patch, standing taken) {
    const vd_workpiece *w = g->w;
    uint32_t face = face_of(g, patch);
    if (g->standings[patch] != FLUSH) {
        bool is_core = !vd_is_hollow(w, face);
        vd_cell *cell = is_core ? &g->cutter->core : &g->cutter->cell;
        size_t first = cell->count;
        if (vd_is_flat(w, face) && first < VD_MOST_BOUNDS - 8 && !vd_array_push(w->context, cell, flat_bound(w, face)))
            return false;
        for (uint32_t i = 0; i < g->s->patches.count; i++) {
            if (w->traits[face_of(g, i)].surface != w->traits[face].surface) continue;
            g->standings[i] = FLUSH;
            if (!vd_is_flat(w, face) && !add_facets(g, i, is_core ? -1 : 1, cell, first)) return false;
        }
        if (w->traits[face].encloses && !complete_ring(w, face, cell, first)) return false;
    }
    g->standings[patch] = taken;
    return taken != OWN || vd_array_push(w->context, &g->own, patch);
}

static bool is_in_core(const grower *g, const vd_vec3 *points, uint32_t count) {
    const vd_cell *core = &g->cutter->core;
    for (size_t k = 0; k < core->count; k++)
        for (uint32_t i = 0; i < count; i++)
            if (vd_plane_height(&core->items[k].plane, points[i]) < -g->w->margin) return false;
    return core->count > 0;
}

/* What is left of a triangle in the cell, unless it is all in the core. */
static uint32_t clip(const grower *g, uint32_t triangle, double inset, vd_vec3 corners[3], const vd_vec3 **polygon) {
    vd_lump_corners(g->s->lump, triangle, corners);
    uint32_t count = vd_clip_triangle(g->w, g->cutter->cell.items, g->cutter->cell.count, inset, corners, polygon);
    return count && inset > 0 && is_in_core(g, *polygon, count) ? 0 : count;
}

static bool reaches_in(const grower *g, uint32_t patch, double inset) {
    vd_vec3 corners[3];
    const vd_vec3 *polygon;
    for (uint32_t i = g->s->patch_triangles.starts[patch]; i < g->s->patch_triangles.starts[patch + 1]; i++)
        if (clip(g, g->s->patch_triangles.items[i], inset, corners, &polygon)) return true;
    return false;
}

static bool faces_seed(const grower *g, uint32_t patch) {
    for (uint32_t i = g->s->patch_triangles.starts[patch]; i < g->s->patch_triangles.starts[patch + 1]; i++) {
        uint32_t triangle = g->s->patch_triangles.items[i];
        vd_vec3 to_seed = vd_sub(g->seed->point, vd_side_start(g->s->lump, 3 * triangle));
        if (vd_dot(g->s->normals[triangle], to_seed) < -g->w->margin) return false;
        if (vd_is_flat(g->w, face_of(g, patch))) break;
    }
    return true;
}

static bool is_opposite(const grower *g, uint32_t patch) {
    const vd_workpiece *w = g->w;
    for (int k = 0; k < 2 && vd_is_flat(w, face_of(g, patch)); k++) {
        uint32_t own = g->seed->patches[k];
        if (own != NONE && vd_is_flat(w, face_of(g, own)) &&
            vd_length(vd_add(vd_face_axis(w, face_of(g, own)), vd_face_axis(w, face_of(g, patch)))) <= w->angle)
            return true;
    }
    return false;
}

static bool may_bound(const grower *g, uint32_t patch) {
    uint32_t face = face_of(g, patch);
    bool on_island = g->s->patches.items[patch].island;
    if (g->growth == VD_GROWTH_BETWEEN) return on_island && is_opposite(g, patch);
    if (g->cutter->core.count)
        return vd_is_flat(g->w, face) && vd_turns_about(g->w, face, g->cutter->core.items[0].face);
    bool ends_bore = vd_is_bore(g->w, face_of(g, g->seed->patches[0])) &&
                     vd_turns_about(g->w, face, face_of(g, g->seed->patches[0]));
    return vd_is_hollow(g->w, face) && !on_island && (!vd_is_bore(g->w, face) || ends_bore);
}

static bool list_neighbour(grower *g, uint32_t patch, bool adjoins) {
    if (g->standings[patch] == FLUSH && reaches_in(g, patch, -g->w->margin)) return take(g, patch, OWN);
    if (g->standings[patch] != UNSEEN || !may_bound(g, patch) || !faces_seed(g, patch)) return true;
    g->standings[patch] = LISTED;
    if (!reaches_in(g, patch, g->w->margin)) return true;
    neighbour found = {patch, HUGE_VAL, adjoins};
    for (uint32_t i = g->s->patch_triangles.starts[patch]; i < g->s->patch_triangles.starts[patch + 1]; i++) {
        vd_vec3 corners[3];
        vd_lump_corners(g->s->lump, g->s->patch_triangles.items[i], corners);
        found.distance = vd_min(found.distance, vd_triangle_approach(corners, g->seed->point).distance);
    }
    /* The far wall of a slot comes before the walls of any that crosses it. */
    if (is_opposite(g, patch)) found.distance -= 2 * g->w->size;
    return vd_array_push(g->w->context, &g->neighbours, found);
}

static bool nearer(const void *first, const void *second, void *user) {
    (void)user;
    return ((const neighbour *)first)->distance < ((const neighbour *)second)->distance;
}

static bool take_neighbours(grower *g) {
    if (!vd_sort(g->w->context, g->neighbours.items, g->neighbours.count, sizeof(neighbour), nearer, NULL))
        return false;
    for (size_t i = 0; i < g->neighbours.count; i++) {
        const neighbour *next = &g->neighbours.items[i];
        if (g->standings[next->patch] != LISTED || !reaches_in(g, next->patch, g->w->margin)) continue;
        g->has_opposite |= next->distance < 0;
        if (!take(g, next->patch, next->adjoins ? OWN : FAR_END)) return false;
    }
    g->neighbours.count = 0;
    return true;
}

/* A bore may end on a floor that it no longer touches, and a lone wall may face another across a gap. */
static bool list_distant_neighbours(grower *g) {
    uint32_t face = face_of(g, g->seed->patches[0]);
    bool is_bore = vd_is_bore(g->w, face);
    for (uint32_t i = 0; i < g->s->patches.count; i++) {
        bool is_end = is_bore && vd_is_flat(g->w, face_of(g, i)) && vd_turns_about(g->w, face_of(g, i), face);
        if ((is_end || is_opposite(g, i)) && !list_neighbour(g, i, !is_end)) return false;
    }
    return true;
}

static bool grow(grower *g) {
    const vd_survey *s = g->s;
    for (int k = 0; k < 2; k++)
        if (g->seed->patches[k] != NONE && !take(g, g->seed->patches[k], OWN)) return false;
    if (g->growth == VD_GROWTH_NONE) return true;
    for (size_t next = 0; next < g->own.count;) {
        for (; next < g->own.count; next++) {
            uint32_t patch = g->own.items[next];
            for (uint32_t i = s->patch_borders.starts[patch]; i < s->patch_borders.starts[patch + 1]; i++) {
                const vd_border *border = &s->borders.items[s->patch_borders.items[i]];
                if (!border->reflex && !list_neighbour(g, border->other, true)) return false;
            }
        }
        if (!take_neighbours(g)) return false;
    }
    return g->seed->patches[1] != NONE || (list_distant_neighbours(g) && take_neighbours(g));
}

/* ---- Assessing ---- */

typedef struct assessment {
    vd_extent own, all;
    bool has_opening;
    bool hidden[2]; /* Something overhangs the seed's first or second face. */
} assessment;

static bool spills(const grower *g, const vd_vec3 corners[3]) {
    for (size_t k = 0; k < g->cutter->cell.count; k++)
        for (int i = 0; i < 3; i++)
            if (vd_plane_height(&g->cutter->cell.items[k].plane, corners[i]) < -g->w->margin) return true;
    return false;
}

static vd_vec3 seed_axis(const grower *g, int k) {
    return vd_face_axis(g->w, face_of(g, g->seed->patches[g->seed->patches[k] == NONE ? 0 : k]));
}

static void assess_patch(const grower *g, uint32_t patch, assessment *a) {
    bool is_bound = g->standings[patch] >= FLUSH;
    if (!is_bound && !reaches_in(g, patch, g->w->margin)) return;
    if (!is_bound && g->cutter->intrusion == VD_INTRUSION_NONE) g->cutter->intrusion = VD_INTRUSION_WHOLE;
    for (uint32_t i = g->s->patch_triangles.starts[patch]; i < g->s->patch_triangles.starts[patch + 1]; i++) {
        uint32_t triangle = g->s->patch_triangles.items[i];
        vd_vec3 corners[3];
        const vd_vec3 *polygon;
        for (uint32_t k = clip(g, triangle, -g->w->margin, corners, &polygon); k-- > 0;) {
            vd_extent_include(&a->all, polygon[k]);
            if (g->standings[patch] != FAR_END) vd_extent_include(&a->own, polygon[k]);
        }
        if (is_bound) continue;
        if (spills(g, corners)) g->cutter->intrusion = VD_INTRUSION_ROUGH;
        for (int k = 0; k < 2; k++) a->hidden[k] |= vd_dot(g->s->normals[triangle], seed_axis(g, k)) < -g->w->angle;
    }
}

/* Waste that the seed's own design feature cuts away belongs to it, whether or not its faces go that far. */
static void include_design(const grower *g, vd_extent *extent) {
    for (int k = 0; k < 2 && g->seed->patches[k] != NONE; k++) {
        const vd_face_origin *origin = &g->w->origins[face_of(g, g->seed->patches[k])];
        if (origin->step > g->cutter->step) g->cutter->step = origin->step;
    }
    for (int k = 0; k < 2 && g->seed->patches[k] != NONE; k++) {
        const vd_face_origin *origin = &g->w->origins[face_of(g, g->seed->patches[k])];
        for (uint32_t i = 0; origin->cut && origin->step == g->cutter->step && i < origin->cut->vertex_count; i++)
            vd_extent_include(extent, vd_pose_apply(origin->pose, origin->cut->vertices[i]));
    }
}

static void assess(const grower *g) {
    const vd_lump *lump = g->s->lump;
    vd_cutter *cutter = g->cutter;
    assessment a = {.own = vd_extent_along(seed_axis(g, 0), seed_axis(g, 1))};
    a.all = a.own;
    bool leaves_some = cutter->core.count > 0;
    for (uint32_t i = 0; i < lump->triangles.count; i++) {
        vd_vec3 corners[3];
        const vd_vec3 *polygon;
        vd_lump_corners(lump, i, corners);
        leaves_some = leaves_some || spills(g, corners);
        if (!vd_is_open(&lump->triangles.items[i])) continue;
        for (uint32_t k = clip(g, i, g->w->margin, corners, &polygon); k-- > 0; a.has_opening = true)
            vd_extent_include(&a.all, polygon[k]);
    }
    if (!a.has_opening) return;
    for (uint32_t i = 0; i < g->s->patches.count; i++) assess_patch(g, i, &a);
    if (a.hidden[0] && a.hidden[1]) cutter->intrusion = VD_INTRUSION_ROUGH;
    cutter->holds_all = !leaves_some;
    if (cutter->holds_all) return;
    include_design(g, &a.own);
    cutter->fit = cutter->size = 1;
    for (int axis = 0; axis < 3; axis++) {
        double low = vd_component(a.all.box.low, axis);
        double high = vd_component(a.all.box.high, axis);
        double span = vd_min(high, vd_component(a.own.box.high, axis)) - vd_max(low, vd_component(a.own.box.low, axis));
        cutter->size *= high - low;
        cutter->fit *= vd_clamp(span / (high - low), 1e-3, 1);
    }
}

bool vd_grow_cutter(const vd_workpiece *w, const vd_survey *survey, const vd_seed *seed, vd_growth growth, bool *owned,
                    vd_cutter *cutter) {
    grower g = {w, survey, seed, growth, cutter, VD_NEW(w->context, standing, survey->patches.count), {0}, {0}, false};
    bool done = g.standings && grow(&g);
    if (done && (growth != VD_GROWTH_BETWEEN || g.has_opposite)) assess(&g);
    for (size_t i = 0; done && i < g.own.count; i++) owned[g.own.items[i]] = true;
    vd_free(w->context, g.standings);
    vd_array_free(w->context, &g.own);
    vd_array_free(w->context, &g.neighbours);
    return done;
}

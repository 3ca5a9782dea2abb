/* Choosing how to split a lump. What is outermost goes first: facing, then the cutter whose own faces span the most of
 * it, since a cutter that reaches far beyond its faces takes waste that belongs to another feature. */
#include "base/sort.h"
#include "feature/machining/cutter.h"

#define NONE VDES_NO_INDEX

/* A cutter's score is otherwise its fit, from 0 to 1. */
static const double SCORE_FACING = 3, SCORE_CONTOUR = 2.5, SCORE_CUT_FACING = 2, SCORE_SLOPE = 0.99, SCORE_BEVEL = 1e-4;

enum {
    MOST_SEEDS = 24, /* Keeps the cost of one split in proportion to the lump. */
    MOST_LONE_PLANES = 64,
    MOST_ATTEMPTS = 4
};

typedef struct chooser {
    vd_workpiece *w;
    const vd_survey *s;
    bool may_be_rough;
    VD_ARRAY(vd_seed) seeds;
    VD_ARRAY(vd_cutter) cutters;
    bool *owned; /* For each seed that was grown, the patches that bound it. */
    uint32_t grown_count;
    bool is_one_cell; /* With whatever stands in it. */
} chooser;

static uint32_t face_of(const chooser *c, uint32_t patch) {
    return c->s->patches.items[patch].face;
}

/* ---- Seeds ---- */

static vd_vec3 point_on_axis(const chooser *c, uint32_t patch) {
    const vd_buckets *own = &c->s->patch_triangles;
    vd_vec3 sum = {0, 0, 0};
    for (uint32_t i = own->starts[patch]; i < own->starts[patch + 1]; i++)
        for (uint32_t k = 0; k < 3; k++) sum = vd_add(sum, vd_side_start(c->s->lump, 3 * own->items[i] + k));
    vd_vec3 mean = vd_scale(sum, 1.0 / (3 * (own->starts[patch + 1] - own->starts[patch])));
    vd_vec3 origin = vd_vec_load(vd_face_of(c->w, face_of(c, patch))->origin);
    return vd_sub(mean, vd_reject(vd_sub(mean, origin), vd_face_axis(c->w, face_of(c, patch))));
}

static bool add_seed(chooser *c, uint32_t patch, uint32_t other, vd_vec3 point) {
    double area = c->s->patches.items[patch].area;
    if (other != NONE) area = sqrt(area * c->s->patches.items[other].area);
    return vd_array_push(c->w->context, &c->seeds, (vd_seed){{patch, other}, point, area});
}

static bool is_wall(const chooser *c, uint32_t patch) {
    return vd_is_hollow(c->w, face_of(c, patch)) && !vd_is_bore(c->w, face_of(c, patch));
}

static bool add_seeds_of(chooser *c, uint32_t patch) {
    const vd_survey *s = c->s;
    uint32_t face = face_of(c, patch);
    if (vd_is_bore(c->w, face)) return add_seed(c, patch, NONE, point_on_axis(c, patch));
    bool has_corner = false;
    for (uint32_t i = s->patch_borders.starts[patch]; i < s->patch_borders.starts[patch + 1]; i++) {
        const vd_border *border = &s->borders.items[s->patch_borders.items[i]];
        uint32_t other = border->other;
        bool is_shoulder = vd_is_shaft(c->w, face_of(c, other)) && vd_turns_about(c->w, face, face_of(c, other));
        bool is_corner =
            is_wall(c, other) && (!s->patches.items[other].island || s->patches.items[other].floor == patch);
        if (border->reflex || s->patches.items[patch].island || !(is_shoulder || is_corner)) continue;
        has_corner |= !s->patches.items[other].island;
        vd_vec3 middle =
            vd_lerp(vd_side_start(s->lump, border->side), vd_side_start(s->lump, vd_next_side(border->side)), 0.5);
        bool is_first = patch < other || is_shoulder || s->patches.items[other].island;
        if (is_wall(c, patch) && is_first && !add_seed(c, patch, other, middle)) return false;
    }
    if (has_corner || (s->patches.items[patch].island && !vd_is_shaft(c->w, face))) return true;
    return !(is_wall(c, patch) || vd_is_shaft(c->w, face)) || add_seed(c, patch, NONE, vd_patch_point(s, patch));
}

static bool larger(const void *first, const void *second, void *user) {
    (void)user;
    return ((const vd_seed *)first)->area > ((const vd_seed *)second)->area * (1 + 1e-9);
}

/* ---- Cutters ---- */

static bool keep(chooser *c, vd_cutter *cutter, bool done) {
    if (done && cutter->score > 0 && vd_array_push(c->w->context, &c->cutters, *cutter)) return true;
    vd_cutter_free(c->w->context, cutter);
    return done && cutter->score <= 0;
}

/* Whether no face is in front of a flat patch, and some waste is behind it. */
static bool is_outermost(const chooser *c, uint32_t patch) {
    const vd_lump *lump = c->s->lump;
    vd_plane plane = vd_plane_through(vd_patch_point(c->s, patch), vd_face_axis(c->w, face_of(c, patch)));
    bool leaves_some = false;
    for (uint32_t side = 0; side < 3 * lump->triangles.count; side++) {
        double height = vd_plane_height(&plane, vd_side_start(lump, side));
        if (height > c->w->margin && !vd_is_open(&lump->triangles.items[side / 3])) return false;
        leaves_some |= height < -c->w->margin;
    }
    return leaves_some;
}

/* Seeds that this uses up lose their area. */
static bool add_facings(chooser *c, bool *is_settled) {
    for (size_t i = 0, tried = 0; i < c->seeds.count && tried < MOST_LONE_PLANES && !*is_settled; i++) {
        vd_seed *seed = &c->seeds.items[i];
        uint32_t face = face_of(c, seed->patches[0]);
        if (seed->patches[1] != NONE || !vd_is_flat(c->w, face)) continue;
        tried++;
        if (!is_outermost(c, seed->patches[0])) continue;
        vd_cutter cutter = {.size = seed->area, .score = c->w->origins[face].cut ? SCORE_CUT_FACING : SCORE_FACING};
        if (c->w->traits[face].inclined) cutter.score = c->w->traits[face].bevels ? SCORE_BEVEL : SCORE_SLOPE;
        *is_settled = cutter.score == SCORE_FACING;
        seed->area = 0;
        if (!keep(c, &cutter, vd_cutter_in_front(c->w, c->s, seed->patches[0], &cutter))) return false;
    }
    return true;
}

static double score(const chooser *c, const vd_seed *seed, vd_growth growth, const vd_cutter *cutter) {
    uint32_t face = face_of(c, seed->patches[0]);
    bool is_clean = cutter->intrusion == VD_INTRUSION_NONE;
    if (cutter->fit == 0 || (growth == VD_GROWTH_BETWEEN && !is_clean)) return 0;
    if (cutter->core.count && !is_clean) return 0;
    if (cutter->cell.count == 0) return SCORE_CONTOUR;
    double fit = cutter->fit > 0.999 ? 1 : cutter->fit;
    if (cutter->intrusion == VD_INTRUSION_ROUGH) return c->may_be_rough ? fit : 0;
    /* A hole is drilled before it is countersunk, a shaft is turned before it is grooved, and an edge is there before
     * it is broken. */
    bool is_groove = cutter->core.count && cutter->cell.count > 1;
    if (vd_face_of(c->w, face)->surface == VDES_SURFACE_CONE || is_groove || c->w->traits[face].bevels)
        fit *= SCORE_BEVEL;

    return is_clean ? fit : fit / 2;
}

static bool add_cutter(chooser *c, const vd_seed *seed, vd_growth growth, bool *is_clean) {
    vd_cutter cutter = {0};
    bool done = vd_grow_cutter(c->w, c->s, seed, growth, c->owned + c->grown_count * c->s->patches.count, &cutter);
    cutter.score = score(c, seed, growth, &cutter);
    *is_clean = cutter.intrusion == VD_INTRUSION_NONE;
    c->is_one_cell |= cutter.holds_all && cutter.intrusion == VD_INTRUSION_WHOLE;
    return keep(c, &cutter, done);
}

static bool was_grown(const chooser *c, const vd_seed *seed) {
    for (uint32_t i = 0; i < c->grown_count && seed->patches[1] != NONE; i++) {
        const bool *owned = c->owned + i * c->s->patches.count;
        if (owned[seed->patches[0]] && owned[seed->patches[1]]) return true;
    }
    return false;
}

static bool add_cutters(chooser *c) {
    c->owned = VD_NEW(c->w->context, bool, MOST_SEEDS * c->s->patches.count);
    if (!c->owned) return false;
    for (size_t i = 0; i < c->seeds.count && c->grown_count < MOST_SEEDS; i++) {
        const vd_seed *seed = &c->seeds.items[i];
        if (seed->area == 0 || was_grown(c, seed)) continue;
        uint32_t other = seed->patches[1];
        bool on_island = other != NONE && c->s->patches.items[other].island && is_wall(c, other);
        bool is_clean;
        if (!add_cutter(c, seed, on_island ? VD_GROWTH_BETWEEN : VD_GROWTH_FULL, &is_clean)) return false;
        if (!is_clean && !on_island && other != NONE && !add_cutter(c, seed, VD_GROWTH_NONE, &is_clean)) return false;
        c->grown_count++;
    }
    /* A step with a rib and a boss on its floor gains nothing by becoming two with one each. */
    for (size_t i = 0; c->is_one_cell && !c->may_be_rough && i < c->cutters.count; i++)
        if (c->cutters.items[i].intrusion != VD_INTRUSION_NONE) c->cutters.items[i].score = 0;
    return true;
}

/* Between equals, the order of the design decides, so that each cut keeps the volume that it removed there. */
static bool better(const void *first, const void *second, void *user) {
    (void)user;
    const vd_cutter *a = first;
    const vd_cutter *b = second;
    if (fabs(a->score - b->score) > 1e-4 * a->score) return a->score > b->score;
    return a->step != b->step ? a->step < b->step : a->size > b->size * (1 + 1e-4);
}

static bool find_cutters(chooser *c) {
    vdes_context *context = c->w->context;
    for (uint32_t i = 0; i < c->s->patches.count; i++)
        if (!add_seeds_of(c, i)) return false;
    bool is_settled = false;
    return vd_sort(context, c->seeds.items, c->seeds.count, sizeof(vd_seed), larger, NULL) &&
           add_facings(c, &is_settled) && (is_settled || add_cutters(c)) &&
           vd_sort(context, c->cutters.items, c->cutters.count, sizeof(vd_cutter), better, NULL);
}

/* ---- Splitting ---- */

static vdes_status make_tool(const vd_workpiece *w, const vd_cutter *cutter, vd_lump *tool) {
    if (!cutter->core.count) return vd_cell_to_lump(w, &cutter->cell, 1, tool) ? VDES_OK : vd_fail_memory(w->error);
    vd_lump cell = {0};
    vd_lump core = {0};
    vd_lump_array pieces = {0};
    bool done = vd_cell_to_lump(w, &cutter->cell, 1, &cell) && vd_cell_to_lump(w, &cutter->core, 2, &core);
    vdes_status status =
        done ? vd_lump_combine(w, &cell, VDES_SOLID_CUT, &core, VD_ROLE_LATER, &pieces) : vd_fail_memory(w->error);
    for (size_t i = 0; status == VDES_OK && i < pieces.count; i++)
        if (!vd_lump_append(w->context, tool, &pieces.items[i])) status = vd_fail_memory(w->error);
    vd_lumps_free(w->context, &pieces);
    vd_lump_free(w->context, &cell);
    vd_lump_free(w->context, &core);
    return status;
}

/* Leaves `pieces` empty unless there is waste on both sides, and it adds up. */
static vdes_status split(const vd_workpiece *w, const vd_lump *lump, const vd_cutter *cutter, vd_lump_array *pieces) {
    vd_lump tool = {0};
    vdes_status status = make_tool(w, cutter, &tool);
    if (status == VDES_OK) status = vd_lump_combine(w, lump, VDES_SOLID_INTERSECT, &tool, VD_ROLE_LATER, pieces);
    size_t inside = pieces->count;
    if (status == VDES_OK && inside) status = vd_lump_combine(w, lump, VDES_SOLID_CUT, &tool, VD_ROLE_CLEARED, pieces);
    vd_lump_free(w->context, &tool);
    double volume = 0;
    for (size_t i = 0; i < pieces->count; i++) volume += pieces->items[i].volume;
    if (status != VDES_OK || pieces->count == inside || fabs(volume - lump->volume) > w->margin * w->size * w->size)
        vd_lumps_free(w->context, pieces);
    /* A cell that is too thin to be a solid is only a cutter that does not work. */
    return status == VDES_ERROR_GEOMETRY ? VDES_OK : status;
}

vdes_status vd_split_by_cell(vd_workpiece *w, const vd_survey *survey, bool may_be_rough, vd_lump_array *pieces) {
    chooser c = {.w = w, .s = survey, .may_be_rough = may_be_rough};
    vdes_status status = find_cutters(&c) ? VDES_OK : vd_fail_memory(w->error);
    for (size_t i = 0; i < c.cutters.count; i++) {
        if (status == VDES_OK && !pieces->count && i < MOST_ATTEMPTS && c.cutters.items[i].score > 0)
            status = split(w, survey->lump, &c.cutters.items[i], pieces);
        vd_cutter_free(w->context, &c.cutters.items[i]);
    }
    vd_array_free(w->context, &c.seeds);
    vd_array_free(w->context, &c.cutters);
    vd_free(w->context, c.owned);
    return status;
}

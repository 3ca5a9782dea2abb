/* The recursion over lumps, and the joining of pieces that one feature was cut into by another. */
#include "base/map.h"
#include "feature/machining/workpiece.h"

#define NONE VDES_NO_INDEX

enum {
    MOST_ROUGH_SPLITS = 3, /* One inside another. More only turn a free shape into crumbs. */
    SPLITS_PER_FACE = 8    /* Far more than any part needs; it bounds the work on one that defeats the search. */
};

typedef struct pending {
    vd_lump lump;
    uint32_t rough_splits;
} pending;

typedef struct recogniser {
    vd_workpiece w;
    vd_machining *machining;
    VD_ARRAY(pending) stack;
    vd_map removal_by_corner;
    uint64_t splits_left;
    double volume, volume_done;
} recogniser;

/* ---- Joining ---- */

/* Faces that were cut by different design features are told apart even where they are in line. */
static uint32_t identity(const vd_workpiece *w, const vd_survey *s, uint32_t patch) {
    uint32_t face = s->patches.items[patch].face;
    return w->origins[face].cut || !vd_is_flat(w, face) ? face : w->traits[face].surface;
}

/* Pieces of one feature share a hollow corner, a round face, or their only face. Gives false past the last place. */
static bool find_corner(const vd_workpiece *w, const vd_survey *s, size_t index, uint64_t *key) {
    *key = UINT64_MAX;
    if (index < s->patches.count) {
        uint32_t own = identity(w, s, (uint32_t)index);
        if (s->patches.count == 1 || !vd_is_flat(w, own)) *key = vd_pair_key(own, own);
        return true;
    }
    if (index - s->patches.count >= s->borders.count) return false;
    const vd_border *border = &s->borders.items[index - s->patches.count];
    if (!border->reflex) *key = vd_pair_key(identity(w, s, border->patch), identity(w, s, border->other));
    return true;
}

/* Whether the faces of `lump` are all in front of the flat faces of `other`. */
static bool is_in_front(const vd_workpiece *w, const vd_lump *lump, const vd_lump *other) {
    uint32_t last = NONE;
    for (const vd_lump_triangle *own = other->triangles.items; own < other->triangles.items + other->triangles.count;
         own++) {
        if (vd_is_open(own) || own->face == last || !vd_is_flat(w, own->face)) continue;
        last = own->face;
        vd_plane plane = vd_plane_through(other->points.items[own->corner[0]], vd_face_axis(w, last));
        for (uint32_t side = 0; side < 3 * lump->triangles.count; side++)
            if (!vd_is_open(&lump->triangles.items[side / 3]) &&
                vd_plane_height(&plane, vd_side_start(lump, side)) < -w->margin)
                return false;
    }
    return true;
}

/* Takes the lump into an earlier feature, where the two together have a class. */
static bool try_joining(vd_workpiece *w, vd_removal *earlier, const vd_lump *lump, int32_t kind, bool *joined) {
    if (!is_in_front(w, lump, &earlier->lump) || !is_in_front(w, &earlier->lump, lump)) return true;
    vd_lump both = {0};
    vd_survey survey = {0};
    vd_removal whole;
    bool done = vd_lump_append(w->context, &both, &earlier->lump) && vd_lump_append(w->context, &both, lump) &&
                vd_survey_lump(w, &both, &survey) && vd_classify_lump(w, &survey, &whole);
    bool is_alike = done && whole.kind == kind && kind == earlier->kind;
    bool is_hollow = kind > VDES_MACHINING_CONTOUR && earlier->kind > VDES_MACHINING_CONTOUR;
    *joined = done && (is_alike || (is_hollow && whole.kind < VDES_MACHINING_OTHER));
    if (*joined) vd_measure_removal(w, &survey, &whole);
    vd_survey_free(&survey);
    vd_lump_free(w->context, *joined ? &earlier->lump : &both);
    if (*joined) {
        whole.lump = both;
        *earlier = whole;
    }
    return done;
}

/* Takes over the lump, unless it joins an earlier feature. */
static bool add_removal(recogniser *r, const vd_survey *survey, vd_removal removal, vd_lump *lump) {
    vd_workpiece *w = &r->w;
    uint32_t index = (uint32_t)r->machining->removals.count;
    bool joined = false;
    uint64_t key;
    r->volume_done += lump->volume;
    for (uint32_t i = 0, tried = NONE; !joined && find_corner(w, survey, i, &key); i++) {
        uint32_t earlier = vd_map_get(&r->removal_by_corner, key);
        if (earlier == NONE || earlier == tried) continue;
        if (!try_joining(w, &r->machining->removals.items[earlier], lump, removal.kind, &joined)) return false;
        if (joined) index = earlier;
        tried = earlier;
    }
    for (uint32_t i = 0; find_corner(w, survey, i, &key); i++)
        if (key != UINT64_MAX && !vd_map_put(w->context, &r->removal_by_corner, key, index)) return false;
    if (joined) return true;
    vd_measure_removal(w, survey, &removal);
    removal.lump = *lump;
    if (!vd_array_push(w->context, &r->machining->removals, removal)) return false;
    *lump = (vd_lump){0};
    return true;
}

/* ---- The recursion ---- */

static vdes_status try_splitting(recogniser *r, const vd_survey *survey, bool may_be_rough, vd_lump_array *pieces) {
    if (r->splits_left == 0) return VDES_OK;
    r->splits_left--;
    return vd_split_by_cell(&r->w, survey, may_be_rough, pieces);
}

/* Either makes a feature of the lump or gives its pieces. */
static vdes_status treat(recogniser *r, pending *next, const vd_survey *survey, vd_lump_array *pieces) {
    vd_workpiece *w = &r->w;
    bool is_sealed = true;
    for (size_t i = 0; i < next->lump.triangles.count; i++) is_sealed &= !vd_is_open(&next->lump.triangles.items[i]);
    if (!is_sealed && !vd_part_at_rims(w, survey, pieces)) return vd_fail_memory(w->error);
    if (pieces->count) return VDES_OK;
    bool is_whole = is_sealed || vd_is_one_feature(w, survey);
    if (!is_whole) VD_TRY(try_splitting(r, survey, false, pieces));
    if (pieces->count) return VDES_OK;
    vd_removal removal;
    if (!vd_classify_lump(w, survey, &removal)) return vd_fail_memory(w->error);
    if (removal.kind >= VDES_MACHINING_OTHER && !is_sealed) {
        if (is_whole) VD_TRY(try_splitting(r, survey, false, pieces));
        if (!is_whole && next->rough_splits++ < MOST_ROUGH_SPLITS) VD_TRY(try_splitting(r, survey, true, pieces));
        if (pieces->count) return VDES_OK;
    }
    return add_removal(r, survey, removal, &next->lump) ? VDES_OK : vd_fail_memory(w->error);
}

/* Takes over the pieces, so that the first is treated first. */
static vdes_status push_pieces(recogniser *r, vdes_status status, vd_lump_array *pieces, uint32_t rough_splits) {
    if (status == VDES_OK && !vd_array_reserve(r->w.context, &r->stack, r->stack.count + pieces->count))
        status = vd_fail_memory(r->w.error);
    while (status == VDES_OK && pieces->count)
        r->stack.items[r->stack.count++] = (pending){pieces->items[--pieces->count], rough_splits};
    vd_lumps_free(r->w.context, pieces);
    return status;
}

static vdes_status find_waste(recogniser *r) {
    vd_workpiece *w = &r->w;
    vd_lump stock = {0};
    vd_lump part = {0};
    vd_lump_array pieces = {0};
    bool done = vd_lump_from_mesh(w->context, w->stock, VD_ROLE_STOCK, &stock) &&
                vd_lump_from_mesh(w->context, w->part, VD_ROLE_CLEARED, &part);
    vdes_status status =
        done ? vd_lump_combine(w, &stock, VDES_SOLID_CUT, &part, VD_ROLE_PART, &pieces) : vd_fail_memory(w->error);
    vd_lump_free(w->context, &stock);
    vd_lump_free(w->context, &part);
    for (size_t i = 0; i < pieces.count; i++) r->volume += pieces.items[i].volume;
    return push_pieces(r, status, &pieces, 0);
}

static vdes_status recognise(recogniser *r) {
    vd_workpiece *w = &r->w;
    for (int k = 0; k < 2; k++) {
        w->polygons[k] = vd_allocate(w->context, VD_MOST_BOUNDS + 1, sizeof(vd_vec3));
        if (!w->polygons[k]) return vd_fail_memory(w->error);
    }
    VD_TRY(vd_find_traits(w));
    VD_TRY(find_waste(r));
    while (r->stack.count) {
        if (!vd_monitor_report(w->monitor, "recognising features", vd_min(r->volume_done / r->volume, 1)))
            return vd_fail_cancelled(w->error);
        pending next = r->stack.items[--r->stack.count];
        vd_lump_array pieces = {0};
        vd_survey survey;
        vdes_status status =
            vd_survey_lump(w, &next.lump, &survey) ? treat(r, &next, &survey, &pieces) : vd_fail_memory(w->error);
        vd_survey_free(&survey);
        vd_lump_free(w->context, &next.lump);
        VD_TRY(push_pieces(r, status, &pieces, next.rough_splits));
    }
    return vd_sequence(w, r->machining);
}

static void choose_tolerances(vd_workpiece *w) {
    bool is_modelled = true;
    for (uint32_t i = 0; i < w->part->info.face_count; i++)
        is_modelled &=
            (w->part->faces[i].flags & VDES_FACE_MODELLED) || w->part->faces[i].surface == VDES_SURFACE_OTHER;
    vd_box box = vd_box_union(vd_mesh_box(w->part), vd_mesh_box(w->stock));
    double reach = vd_max(vd_largest_component(box.low), vd_largest_component(box.high));
    w->size = vd_box_diagonal(box);
    w->tolerance = vd_max(5e-8 * w->size,
                          is_modelled ? 0x1p-38 * reach : vd_max(0x1p-22 * reach, 4 * w->part->info.rounding_error));
    w->margin = 8 * w->tolerance;
    w->angle = is_modelled ? 1e-6 : 2e-3;
}

vdes_status vd_machining_find(vdes_context *context, const vd_machining_input *input, vd_monitor *monitor,
                              vd_machining *machining, vdes_error *error) {
    vdes_error fault; /* A cutter that fails is no failure of the call, so it must not reach the caller's. */
    recogniser r = {.w = {.context = context,
                          .part = input->part,
                          .stock = input->stock,
                          .origins = input->origins,
                          .monitor = monitor,
                          .error = &fault,
                          .arena = {.context = context}},
                    .machining = machining,
                    .splits_left = SPLITS_PER_FACE * ((uint64_t)input->part->info.face_count + 8)};
    choose_tolerances(&r.w);
    machining->tolerance = r.w.tolerance;
    vdes_status status = recognise(&r);
    if (status != VDES_OK && error) *error = fault;
    for (size_t i = 0; i < r.stack.count; i++) vd_lump_free(context, &r.stack.items[i].lump);
    vd_array_free(context, &r.stack);
    vd_map_free(context, &r.removal_by_corner);
    vd_array_free(context, &r.w.found);
    vd_free(context, r.w.polygons[0]);
    vd_free(context, r.w.polygons[1]);
    vd_arena_free(&r.w.arena);
    return status;
}

void vd_machining_free(vdes_context *context, vd_machining *machining) {
    for (size_t i = 0; i < machining->removals.count; i++) vd_lump_free(context, &machining->removals.items[i].lump);
    vd_array_free(context, &machining->removals);
    vd_array_free(context, &machining->precedences);
}

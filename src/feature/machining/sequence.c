/* The order of machining. A feature waits for each that its tool would pass through, and a keyway for its bore. Within
 * that, the outside is done first, and then all that one setup reaches, class by class in the order of modelling. */
#include <stdio.h>

#include "base/hash.h"
#include "base/sort.h"
#include "feature/graph.h"
#include "feature/machining/workpiece.h"

#define NONE VDES_NO_INDEX

typedef struct wish {
    uint32_t phase, setup, kind, step;
    uint32_t removal;
} wish;

typedef struct owned_triangle {
    uint32_t removal, triangle;
} owned_triangle;

typedef struct sequencer {
    vd_workpiece *w;
    vd_machining *machining;
    vd_arena arena;
    VD_ARRAY(owned_triangle) triangles; /* Those that a tool can pass through. */
    vd_box_tree tree;
    vdes_feature_graph *graph;
} sequencer;

static bool wished_before(const void *first, const void *second, void *user) {
    (void)user;
    const wish *a = first;
    const wish *b = second;
    if (a->phase != b->phase) return a->phase < b->phase;
    if (a->setup != b->setup) return a->setup < b->setup;
    return a->kind != b->kind ? a->kind < b->kind : a->step < b->step;
}

/* The last design feature that gives it a face. */
static uint32_t last_step(const vd_workpiece *w, const vd_lump *lump) {
    uint32_t last = 0;
    for (const vd_lump_triangle *own = lump->triangles.items; own < lump->triangles.items + lump->triangles.count;
         own++)
        if (own->role == VD_ROLE_PART && w->origins[own->face].step > last) last = w->origins[own->face].step;
    return last;
}

static bool permute(sequencer *q, const uint32_t *order, size_t stride) {
    size_t count = q->machining->removals.count;
    vd_removal *old = vd_duplicate(q->w->context, q->machining->removals.items, count, sizeof *old);
    for (size_t i = 0; old && i < count; i++) q->machining->removals.items[i] = old[order[i * stride]];
    vd_free(q->w->context, old);
    return old;
}

static bool sort_by_wish(sequencer *q) {
    uint32_t count = (uint32_t)q->machining->removals.count;
    wish *wishes = VD_ARENA_NEW(&q->arena, wish, count);
    vd_map setups = {0};
    bool done = wishes;
    for (uint32_t i = 0; done && i < count; i++) {
        const vd_removal *removal = &q->machining->removals.items[i];
        uint64_t way = 0;
        for (int k = 0; k < 3; k++)
            way = vd_hash_combine(way, (uint64_t)lround(1e3 * vd_component(removal->way_out, k)));
        if (vd_map_get(&setups, way) == NONE) done = vd_map_put(q->w->context, &setups, way, i);
        wishes[i] = (wish){1 + (removal->kind >= VDES_MACHINING_OTHER), vd_map_get(&setups, way),
                           (uint32_t)removal->kind, last_step(q->w, &removal->lump), i};
        /* The layers of the outside overlap at its edges, so they keep the order in which they were split off. */
        if (removal->kind <= VDES_MACHINING_CONTOUR) wishes[i] = (wish){.removal = i};
    }
    vd_map_free(q->w->context, &setups);
    return done && vd_sort(q->w->context, wishes, count, sizeof *wishes, wished_before, NULL) &&
           permute(q, &wishes->removal, sizeof *wishes / sizeof(uint32_t));
}

static void get_corners(const sequencer *q, uint32_t index, vd_vec3 corners[3]) {
    const owned_triangle *own = &q->triangles.items[index];
    vd_lump_corners(&q->machining->removals.items[own->removal].lump, own->triangle, corners);
}

static bool build_tree(sequencer *q) {
    for (uint32_t i = 0; i < q->machining->removals.count; i++) {
        const vd_removal *removal = &q->machining->removals.items[i];
        for (uint32_t k = 0; k < removal->lump.triangles.count; k++)
            if (removal->lump.triangles.items[k].role != VD_ROLE_PART &&
                !vd_array_push(q->w->context, &q->triangles, (owned_triangle){i, k}))
                return false;
    }
    vd_box_item *items = VD_ARENA_NEW(&q->arena, vd_box_item, q->triangles.count);
    for (uint32_t i = 0; items && i < q->triangles.count; i++) {
        vd_vec3 corners[3];
        get_corners(q, i, corners);
        items[i] = (vd_box_item){vd_box_of_triangle(corners), i};
    }
    return items && vd_box_tree_build(&q->arena, items, q->triangles.count, &q->tree);
}

/* A feature with no straight way in waits only for the nearest that lies before each of its open sides. */
static vdes_status find_waits(sequencer *q, uint32_t later, const vd_vec3 entry[3]) {
    vd_workpiece *w = q->w;
    const vd_removal *removal = &q->machining->removals.items[later];
    bool is_straight = !removal->is_turned && vd_length_squared(removal->way_out) > 0;
    vd_vec3 way = is_straight ? removal->way_out : vd_normalize(vd_triangle_normal(entry[0], entry[1], entry[2]));
    vd_lane lane;
    if (!vd_lane_over(w, entry, way, &lane)) return VDES_OK;
    if (!vd_lane_search(w, &lane, &q->tree)) return vd_fail_memory(w->error);
    uint32_t nearest = NONE;
    double least = HUGE_VAL;
    for (size_t i = 0; i < w->found.count; i++) {
        uint32_t earlier = q->triangles.items[w->found.items[i]].removal;
        if (earlier == later || (is_straight && vdes_feature_graph_types(q->graph, earlier, later))) continue;
        vd_vec3 corners[3];
        const vd_vec3 *polygon;
        get_corners(q, w->found.items[i], corners);
        if (!vd_clip_triangle(w, lane.bounds, VD_COUNT(lane.bounds), w->margin, corners, &polygon)) continue;
        if (is_straight)
            VD_TRY(vdes_feature_graph_relate(q->graph, earlier, later, VDES_RELATION_MACHINING_ORDER, w->error));
        if (vd_dot(polygon[0], way) < least) nearest = earlier;
        least = vd_min(least, vd_dot(polygon[0], way));
    }
    if (nearest == NONE) return VDES_OK;
    return vdes_feature_graph_relate(q->graph, nearest, later, VDES_RELATION_MACHINING_ORDER, w->error);
}

/* A keyway, or the slit of a clamp, is a slot that begins where the wall of a hole would go on. */
static vdes_status wait_for_bores(sequencer *q) {
    const vd_removal *removals = q->machining->removals.items;
    uint32_t *holes = vd_unset_indices(&q->arena, q->w->part->info.face_count);
    if (!holes) return vd_fail_memory(q->w->error);
    for (size_t i = 0; i < q->triangles.count; i++) {
        const vd_removal *removal = &removals[q->triangles.items[i].removal];
        const vd_lump_triangle *own = &removal->lump.triangles.items[q->triangles.items[i].triangle];
        bool is_hole = removal->kind == VDES_MACHINING_THROUGH_HOLE || removal->kind == VDES_MACHINING_BLIND_HOLE;
        if (is_hole && own->role == VD_ROLE_LATER && vd_is_bore(q->w, own->face))
            holes[own->face] = q->triangles.items[i].removal;
    }
    for (size_t i = 0; i < q->triangles.count; i++) {
        const vd_removal *removal = &removals[q->triangles.items[i].removal];
        const vd_lump_triangle *own = &removal->lump.triangles.items[q->triangles.items[i].triangle];
        bool is_slot = removal->kind == VDES_MACHINING_THROUGH_SLOT || removal->kind == VDES_MACHINING_BLIND_SLOT;
        if (is_slot && own->role == VD_ROLE_CLEARED && holes[own->face] != NONE)
            VD_TRY(vdes_feature_graph_relate(q->graph, holes[own->face], q->triangles.items[i].removal,
                                             VDES_RELATION_MACHINING_ORDER, q->w->error));
    }
    return VDES_OK;
}

static vdes_status build_graph(sequencer *q) {
    vd_workpiece *w = q->w;
    VD_TRY(vdes_feature_graph_create(w->context, &q->graph, w->error));
    for (uint32_t i = 0; i < q->machining->removals.count; i++) {
        char name[16];
        (void)snprintf(name, sizeof name, "%u", i);
        VD_TRY(vdes_feature_graph_add(q->graph, VDES_FEATURE_MACHINING, name, NULL, w->error));
    }
    for (size_t i = 0; i < q->triangles.count; i++) {
        const owned_triangle *own = &q->triangles.items[i];
        if (i % 1024 == 0 && !vd_monitor_poll(w->monitor)) return vd_fail_cancelled(w->error);
        if (q->machining->removals.items[own->removal].lump.triangles.items[own->triangle].role != VD_ROLE_CLEARED)
            continue;
        vd_vec3 corners[3];
        get_corners(q, (uint32_t)i, corners);
        VD_TRY(find_waits(q, own->removal, corners));
    }
    return wait_for_bores(q);
}

static vdes_status run(sequencer *q) {
    vd_workpiece *w = q->w;
    uint32_t count = (uint32_t)q->machining->removals.count;
    uint32_t *order = VD_ARENA_NEW(&q->arena, uint32_t, count);
    uint32_t *places = VD_ARENA_NEW(&q->arena, uint32_t, count);
    if (!order || !places || !sort_by_wish(q) || !build_tree(q)) return vd_fail_memory(w->error);
    VD_TRY(build_graph(q));
    /* Two features that each lie in the other's way are cut together, so either may come first. */
    VD_TRY(
        vd_graph_order(q->graph, VDES_FEATURE_MACHINING, VDES_RELATION_MACHINING_ORDER, true, order, &count, w->error));
    for (uint32_t i = 0; i < count; i++) places[order[i]] = i;
    for (size_t i = 0; i < q->graph->cells.count; i++) {
        const uint32_t *ends = q->graph->cells.items[i].ends;
        vd_precedence precedence = {places[ends[VD_ROW]], places[ends[VD_COLUMN]]};
        if (precedence.earlier < precedence.later && !vd_array_push(w->context, &q->machining->precedences, precedence))
            return vd_fail_memory(w->error);
    }
    return permute(q, order, 1) ? VDES_OK : vd_fail_memory(w->error);
}

vdes_status vd_sequence(vd_workpiece *w, vd_machining *machining) {
    if (machining->removals.count == 0) return VDES_OK;
    sequencer q = {.w = w, .machining = machining, .arena = {.context = w->context}};
    vdes_status status = run(&q);
    vdes_feature_graph_destroy(q.graph);
    vd_array_free(w->context, &q.triangles);
    vd_arena_free(&q.arena);
    return status;
}

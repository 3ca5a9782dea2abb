/* Touched facets. The wireframe divides each sheet into regions, which are kept or dropped one by one. */
#include "solid/boolean/planar_map.h"

#define NONE VDES_NO_INDEX

/* A facet that holds a region. */
typedef struct cover {
    uint32_t region;
    uint32_t facet;
} cover;

typedef struct sheet_work {
    vd_arrangement *a;
    vd_boundary *boundary;
    vd_buckets members;    /* The touched facets of each sheet. */
    vd_buckets cuts;       /* The cuts of each sheet, as twice their index plus 0 or 1. */
    uint32_t *edge_sides;  /* For each edge of the wireframe, its first side in this sheet's map. */
    uint32_t *point_marks; /* Room for the map's builder. */

    /* Of the sheet in hand. */
    uint32_t sheet;
    vd_arena arena;
    vd_planar_map map;
    vd_side_array sides;
    vd_index_array edges;
    VD_ARRAY(cover) covers;
    vd_side_array outline;
    vd_index_array corners;
    vd_index_array traced; /* The map's sides along one facet's outline. */
} sheet_work;

/* ---- The sheet's edges ---- */

static bool add_segment(sheet_work *s, vd_arrow segment) {
    const vd_wireframe *wireframe = &s->a->wireframe;
    vdes_context *context = s->a->context;
    for (uint32_t i = 0; i < vd_segment_piece_count(wireframe, segment); i++) {
        uint32_t edge = vd_segment_piece(wireframe, segment, i) / 2;
        if (s->edge_sides[edge] != NONE) continue;
        uint32_t side = (uint32_t)s->sides.count;
        const uint32_t *ends = wireframe->edges.items[edge].ends;
        s->edge_sides[edge] = side;
        if (!vd_array_push(context, &s->edges, edge) ||
            !vd_array_push(context, &s->sides, (vd_side){.from = ends[0], .to = ends[1], .twin = side + 1}) ||
            !vd_array_push(context, &s->sides, (vd_side){.from = ends[1], .to = ends[0], .twin = side}))
            return false;
    }
    return true;
}

static bool gather_edges(sheet_work *s) {
    const vd_arrangement *a = s->a;
    for (uint32_t i = s->members.starts[s->sheet]; i < s->members.starts[s->sheet + 1]; i++) {
        const vd_placed_facet *facet = &a->facets[s->members.items[i]];
        for (uint32_t k = 0; k < facet->side_count; k++)
            if (!add_segment(s, a->wireframe.side_arrows[facet->first_side + k])) return false;
    }
    for (uint32_t i = s->cuts.starts[s->sheet]; i < s->cuts.starts[s->sheet + 1]; i++)
        if (!add_segment(s, a->wireframe.cut_arrows[s->cuts.items[i] / 2])) return false;
    return true;
}

/* ---- Which facets hold which regions ---- */

static bool trace_outline(sheet_work *s, const vd_placed_facet *facet, int *counts) {
    const vd_arrangement *a = s->a;
    uint32_t against = vd_dot(facet->plane.normal, a->facets[s->sheet].plane.normal) <= 0;
    s->traced.count = 0;
    for (uint32_t i = 0; i < facet->side_count; i++) {
        vd_arrow segment = a->wireframe.side_arrows[facet->first_side + i];
        for (uint32_t k = 0; k < vd_segment_piece_count(&a->wireframe, segment); k++) {
            vd_arrow piece = vd_segment_piece(&a->wireframe, segment, k) ^ against;
            uint32_t side = s->edge_sides[piece / 2] + piece % 2;
            counts[side]++;
            counts[side ^ 1U]--;
            if (!vd_array_push(a->context, &s->traced, side)) return false;
        }
    }
    return true;
}

static bool reach_region(sheet_work *s, uint32_t *reached_by, uint32_t side, uint32_t facet) {
    uint32_t region = s->map.sides[side].facet;
    if (reached_by[region] == facet) return true;
    if (region == VD_OUTSIDE) return vd_arrangement_contradict(s->a);
    reached_by[region] = facet;
    return vd_array_push(s->a->context, &s->covers, (cover){region, facet});
}

/* Floods a facet's regions from its outline. Going by edges and not by position, this agrees with the welding.
 * `counts` has how often the outline runs along each side, less how often against it. */
static bool cover_regions(sheet_work *s, uint32_t facet, int *counts, uint32_t *reached_by) {
    if (!trace_outline(s, &s->a->facets[facet], counts)) return false;
    const vd_index_array *outline = &s->traced;
    size_t next = s->covers.count;
    for (size_t i = 0; i < outline->count; i++)
        if (counts[outline->items[i]] > 0 && !reach_region(s, reached_by, outline->items[i], facet)) return false;
    for (const vd_buckets *regions = &s->map.regions; next < s->covers.count; next++) {
        uint32_t region = s->covers.items[next].region;
        for (uint32_t i = regions->starts[region]; i < regions->starts[region + 1]; i++) {
            uint32_t side = regions->items[i];
            if (counts[side] == 0 && !reach_region(s, reached_by, side ^ 1U, facet)) return false;
        }
    }
    for (size_t i = 0; i < outline->count; i++) counts[outline->items[i]] = counts[outline->items[i] ^ 1U] = 0;
    return true;
}

/* Gives the facets that hold each region. */
static bool find_covers(sheet_work *s, vd_buckets *covers) {
    int *counts = VD_ARENA_NEW(&s->arena, int, s->map.side_count);
    uint32_t *reached_by = vd_unset_indices(&s->arena, s->map.region_count);
    if (!counts || !reached_by) return false;
    s->covers.count = 0;
    for (uint32_t i = s->members.starts[s->sheet]; i < s->members.starts[s->sheet + 1]; i++)
        if (!cover_regions(s, s->members.items[i], counts, reached_by)) return false;
    if (!vd_buckets_by(&s->arena, &s->covers, region, s->map.region_count, covers)) return false;
    for (size_t i = 0; i < s->covers.count; i++) covers->items[i] = s->covers.items[covers->items[i]].facet;
    return true;
}

/* ---- Keeping ---- */

/* Each side's `facet` is cleared once its loop is copied. */
static bool keep_loops(sheet_work *s, uint32_t region, bool reversed) {
    vd_side *sides = s->map.sides;
    for (uint32_t i = s->map.regions.starts[region]; i < s->map.regions.starts[region + 1]; i++) {
        s->corners.count = 0;
        for (uint32_t side = s->map.regions.items[i]; sides[side].facet != NONE; side = sides[side].next) {
            sides[side].facet = NONE;
            if (!vd_array_push(s->a->context, &s->corners, sides[side].from)) return false;
        }
        if (!vd_sides_add_loop(s->a->context, &s->boundary->sides, s->corners.items, s->corners.count,
                               (uint32_t)s->boundary->facets.count - 1, reversed))
            return false;
    }
    return true;
}

static bool judge_region(sheet_work *s, uint32_t region, const uint32_t *covers, size_t cover_count) {
    vd_arrangement *a = s->a;
    s->outline.count = 0;
    for (uint32_t i = s->map.regions.starts[region]; i < s->map.regions.starts[region + 1]; i++)
        if (!vd_array_push(a->context, &s->outline, s->map.sides[s->map.regions.items[i]])) return false;
    const vd_plane *plane = &a->facets[s->sheet].plane;
    vd_vec3 point = vd_sides_inner_point(s->outline.items, s->outline.count, a->points.items, plane->normal);
    point = vd_add_scaled(point, plane->normal, -vd_plane_height(plane, point));
    vd_verdict verdict;
    if (!vd_classify(a, point, s->sheet, covers, cover_count, &verdict)) return false;
    return verdict.owner == NONE ||
           (vd_keep_facet(a, s->sheet, verdict, s->boundary) && keep_loops(s, region, verdict.reversed));
}

static bool judge_sheet(sheet_work *s) {
    s->sides.count = s->edges.count = 0;
    if (!gather_edges(s)) return false;
    if (s->sides.count == 0) return true;
    s->map = (vd_planar_map){.sides = s->sides.items, .side_count = (uint32_t)s->sides.count};
    vd_buckets covers;
    if (!vd_planar_map_build(s->a, &s->arena, s->a->facets[s->sheet].plane.normal, s->point_marks, &s->map) ||
        !find_covers(s, &covers))
        return false;
    for (uint32_t region = 0; region < s->map.region_count; region++) {
        uint32_t count = covers.starts[region + 1] - covers.starts[region];
        if (count > 0 && !judge_region(s, region, covers.items + covers.starts[region], count)) return false;
    }
    for (size_t i = 0; i < s->edges.count; i++) s->edge_sides[s->edges.items[i]] = NONE;
    return true;
}

static bool group_by_sheet(sheet_work *s) {
    vd_arrangement *a = s->a;
    uint32_t *facet_sheets = VD_ARENA_NEW(&a->arena, uint32_t, a->facet_count);
    uint32_t *cut_sheets = VD_ARENA_NEW(&a->arena, uint32_t, 2 * a->cuts.count);
    if (!facet_sheets || !cut_sheets) return false;
    for (uint32_t i = 0; i < a->facet_count; i++) facet_sheets[i] = a->facets[i].touched ? a->facets[i].sheet : NONE;
    for (size_t i = 0; i < 2 * a->cuts.count; i++) cut_sheets[i] = a->cuts.items[i / 2].sheets[i % 2];
    return vd_buckets_fill(&a->arena, facet_sheets, sizeof(uint32_t), a->facet_count, a->facet_count, &s->members) &&
           vd_buckets_fill(&a->arena, cut_sheets, sizeof(uint32_t), 2 * a->cuts.count, a->facet_count, &s->cuts);
}

bool vd_keep_regions(vd_arrangement *a, vd_boundary *boundary) {
    sheet_work s = {.a = a,
                    .boundary = boundary,
                    .edge_sides = vd_unset_indices(&a->arena, a->wireframe.edges.count),
                    .point_marks = vd_unset_indices(&a->arena, a->points.count),
                    .arena = {.context = a->context}};
    bool done = s.edge_sides && s.point_marks && group_by_sheet(&s);
    for (s.sheet = 0; done && s.sheet < a->facet_count; s.sheet++) {
        if (s.members.starts[s.sheet] == s.members.starts[s.sheet + 1]) continue;
        done = judge_sheet(&s);
        vd_arena_free(&s.arena);
    }
    vd_array_free(a->context, &s.sides);
    vd_array_free(a->context, &s.edges);
    vd_array_free(a->context, &s.covers);
    vd_array_free(a->context, &s.outline);
    vd_array_free(a->context, &s.corners);
    vd_array_free(a->context, &s.traced);
    return done;
}

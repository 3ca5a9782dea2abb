/* Branch and bound over each surface in the other solid, and then over the interior where that is deeper still. */
#include "collide/depth.h"

#include "collide/explore.h"
#include "collide/intruder.h"

#define SEED_COUNT 24

/* The interior decides a verdict only for solids about as thin as the tolerance, so its work may be bounded. */
#define INTERIOR_CELLS 3000
#define INTERIOR_GLANCE 160 /* Where no point behind the surfaces comes close to their depth. */

typedef struct seed {
    uint32_t triangle;
    double area;
} seed;

typedef struct depth_search {
    vd_explorer explorer;
    vd_intruder intruder;
    const vd_placed *placed[2];
    int side; /* Of the intruder. */
    double accuracy;
    int deepest_side; /* -1 until a point is found. */
    vd_sounding deepest;
    seed seeds[2][SEED_COUNT]; /* The largest triangles that have the other solid behind them. */
    double behind;             /* The greatest depth of a point in both solids that was found behind them. */
} depth_search;

static const vd_vec3 no_shift = {0, 0, 0};

static void take_side(depth_search *search, int side) {
    const vd_placed *inner = search->placed[side];
    const vd_placed *outer = search->placed[!side];
    search->side = side;
    search->intruder = (vd_intruder){inner->shape, outer->shape, vd_transform_between(&inner->world, &outer->world)};
    search->explorer.solid = outer->shape;
}

/* Returns false where the first point is enough. */
static bool record(depth_search *search, int side, const vd_sounding *sounding) {
    if (sounding->depth <= search->explorer.accepted &&
        (search->deepest_side < 0 || sounding->depth <= search->deepest.depth))
        return true;
    search->deepest = *sounding;
    search->deepest_side = side;
    double slack = vd_max(search->accuracy, sounding->depth / 20);
    search->explorer.accepted = sounding->depth + slack / 2;
    search->explorer.allowed = sounding->depth + slack;
    return slack < HUGE_VAL;
}

/* The deepest point is often a corner, and then comes out exactly. */
static bool record_cell(vd_explorer *explorer, const vd_cell *cell, const vd_sounding *centre) {
    depth_search *search = (depth_search *)explorer;
    if (explorer->within) {
        /* The centre may be just outside the intruder, and the witness must not. */
        vd_sounding own = vd_sound(explorer->within, vd_transform_apply(&explorer->into_within, centre->point));
        if (own.depth >= 0) return record(search, search->side, centre);
        own = vd_sound(explorer->solid, vd_transform_undo(&explorer->into_within, own.foot.approach.nearest));
        return record(search, search->side, &own);
    }
    if (!record(search, search->side, centre)) return false;
    for (int i = 0; i < cell->count; i++) {
        vd_sounding corner = vd_sound(explorer->solid, cell->corners[i].point);
        record(search, search->side, &corner);
    }
    return true;
}

static void offer_seed(depth_search *search, uint32_t triangle, const vd_hull *sunk) {
    seed *seeds = search->seeds[search->side];
    seed *smallest = seeds;
    for (int i = 1; i < SEED_COUNT; i++) smallest = seeds[i].area < smallest->area ? &seeds[i] : smallest;
    double area = vd_length(vd_triangle_normal(sunk->points[0], sunk->points[1], sunk->points[2]));
    if (area > smallest->area && vd_shape_contains(search->intruder.solid, vd_hull_centre(sunk)))
        *smallest = (seed){triangle, area};
}

static bool search_triangle(depth_search *search, uint32_t index) {
    vd_intruding_triangle triangle = vd_intruder_triangle(&search->intruder, index);
    vd_hull hull;
    vd_intruding_triangle_hull(&triangle, search->explorer.allowed, no_shift, &hull);
    if (vd_hull_is_far(&hull, search->intruder.solid) || vd_hull_is_outside(&hull, search->intruder.solid, false))
        return true;
    offer_seed(search, index, &hull);
    vd_cell cell;
    vd_cell_from_triangle(&cell, triangle.corner);
    return vd_explore(&search->explorer, &cell);
}

static bool box_is_shallow(const depth_search *search, const vd_node *node, int lane) {
    const vdes_shape *solid = search->intruder.solid;
    double allowed = search->explorer.allowed;
    vd_intruding_box box = vd_intruder_box(&search->intruder, node, lane);
    vd_hull hull;
    vd_intruding_box_hull(&box, allowed, no_shift, &hull);
    if (vd_hull_is_far(&hull, solid) || vd_hull_is_outside(&hull, solid, true)) return true;
    if (search->deepest_side < 0) return false;
    /* Once the parts are known to be deep in each other, whole boxes may be shallower than that. */
    vd_foot foot = vd_shape_nearest(solid, box.centre);
    vd_intruding_box_hull(&box, 0, no_shift, &hull);
    return vd_hull_is_within(&hull, solid, foot.triangle, allowed) ||
           (foot.approach.distance + allowed >= box.radius && !vd_shape_contains(solid, box.centre));
}

static bool search_under(depth_search *search, vd_link link) {
    const vd_tree *tree = &search->intruder.shape->tree;
    if (vd_link_triangles(link)) {
        for (uint32_t i = 0; i < vd_link_triangles(link); i++)
            if (!search_triangle(search, tree->leaves[vd_link_index(link)].triangles[i])) return false;
        return true;
    }
    const vd_node *node = &tree->nodes[vd_link_index(link)];
    for (int lane = 0; lane < VD_WIDTH && vd_node_has(node, lane); lane++)
        if (!box_is_shallow(search, node, lane) && !search_under(search, node->links[lane])) return false;
    return true;
}

/* Sounds the point halfway through the intruder from a triangle, below both surfaces. */
static bool sound_behind(depth_search *search, uint32_t triangle) {
    const vd_intruder *intruder = &search->intruder;
    vd_vec3 t[3];
    vd_mesh_corners(intruder->shape->mesh, triangle, t);
    vd_vec3 inward = vd_normalize(vd_triangle_normal(t[0], t[2], t[1]));
    vd_vec3 centroid = vd_scale(vd_add(vd_add(t[0], t[1]), t[2]), 1.0 / 3);
    vd_vec3 start = vd_add_scaled(centroid, inward, 1e-7 * intruder->shape->tree.radius);
    vd_ray chord = {start, inward, HUGE_VAL, VDES_NO_INDEX};
    if (vd_length_squared(inward) > 0) vd_shape_cast_rays(intruder->shape, &chord, 1);
    if (chord.triangle == VDES_NO_INDEX) return true;
    vd_vec3 middle = vd_add_scaled(start, inward, chord.reach / 2);
    vd_sounding in_other = vd_sound(intruder->solid, vd_transform_apply(&intruder->into_solid, middle));
    if (in_other.depth <= 0) return true;
    vd_sounding in_own = vd_sound(intruder->shape, middle);
    if (in_own.depth > 0) search->behind = vd_max(search->behind, vd_max(in_other.depth, in_own.depth));
    return in_own.depth <= 0 || (record(search, search->side, &in_other) && record(search, !search->side, &in_own));
}

/* A part of one solid that is deeper than all of the other's surface is wholly inside the other or wholly outside, as
 * with a duplicate. So the interior needs a search only where the solids share a body: where a point halfway through
 * one is also well inside the other. */
static void search_interiors(depth_search *search) {
    double on_surfaces = search->deepest_side < 0 ? search->explorer.accepted : search->deepest.depth;
    for (int side = 0; side < 2; side++) {
        take_side(search, side);
        for (int i = 0; i < SEED_COUNT; i++)
            if (search->seeds[side][i].area > 0 && !sound_behind(search, search->seeds[side][i].triangle)) return;
    }
    if (search->behind < on_surfaces / 3) return;
    for (int side = 0; side < 2; side++) {
        take_side(search, side);
        search->explorer.within = search->intruder.shape;
        search->explorer.into_within =
            vd_transform_between(&search->placed[!side]->world, &search->placed[side]->world);
        search->explorer.cells_left =
            search->deepest_side >= 0 && search->behind < on_surfaces * 2 / 3 ? INTERIOR_GLANCE : INTERIOR_CELLS;
        vd_cell cell;
        vd_cell_from_box(&cell, vd_mesh_box(search->intruder.shape->mesh), &search->intruder.into_solid);
        vd_explore(&search->explorer, &cell);
        if (search->explorer.allowed == HUGE_VAL) return;
    }
}

static depth_search start_search(const vd_placed *a, const vd_placed *b, vd_depth_request request) {
    return (depth_search){.explorer = {.accepted = request.accepted,
                                       .allowed = request.allowed,
                                       .found = record_cell,
                                       .cells_left = UINT64_MAX},
                          .placed = {a, b},
                          .accuracy = request.accuracy,
                          .deepest_side = -1};
}

static bool write_deepest(const depth_search *search, vd_witness *witness) {
    int side = search->deepest_side;
    if (side < 0) return false;
    const vd_placed *inner = search->placed[side];
    const vd_placed *outer = search->placed[!side];
    vd_vec3 points[2];
    uint32_t triangles[2];
    points[side] = vd_transform_apply(&outer->world, search->deepest.point);
    points[!side] = vd_transform_apply(&outer->world, search->deepest.foot.approach.nearest);
    triangles[side] = vd_shape_nearest(inner->shape, vd_transform_undo(&inner->world, points[side])).triangle;
    triangles[!side] = search->deepest.foot.triangle;
    *witness = (vd_witness){triangles[0], triangles[1], search->deepest.depth, points[0], points[1], side == 1};
    return true;
}

bool vd_pair_depth(const vd_placed *a, const vd_placed *b, vd_depth_request request, vd_witness *deepest) {
    depth_search search = start_search(a, b, request);
    bool going = true;
    for (int side = 0; side < 2 && going; side++) {
        take_side(&search, side);
        going = !search.intruder.solid->solid || search_under(&search, 0);
    }
    if (going && a->shape->solid && b->shape->solid) search_interiors(&search);
    return write_deepest(&search, deepest);
}

double vd_pair_least_tolerance(const vd_placed *a, const vd_placed *b) {
    double size = 2 * vd_max(a->shape->tree.radius, b->shape->tree.radius);
    return vd_max(1e-8 * size, 256 * vd_pair_rounding(a, b)) + 1e-100;
}

bool vd_find_triangles_depth(const vd_placed *a, const uint32_t *triangles, size_t count, const vd_placed *b,
                             double threshold, vd_witness *deepest) {
    threshold = vd_max(threshold, vd_pair_least_tolerance(a, b));
    depth_search search = start_search(a, b, (vd_depth_request){threshold, 1.2 * threshold, 0.8 * threshold});
    take_side(&search, 0);
    for (size_t i = 0; b->shape->solid && i < count; i++) search_triangle(&search, triangles[i]);
    return write_deepest(&search, deepest);
}

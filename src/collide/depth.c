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
    vd_depth_request request;
    uint32_t triangle; /* Of the intruder, while a surface is searched. */
    double to_beat;    /* The depth so far of that triangle's face, or of the pair where faces are not kept. */
    int deepest_side;  /* -1 until a point is found. */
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

/* Leaves the search what is deeper than `depth` by more than the accuracy. Zero stands for no point yet. */
static void aim_past(depth_search *search, double depth) {
    double slack = vd_max(search->request.accuracy, depth / 20);
    search->to_beat = depth;
    search->explorer.accepted = depth > 0 ? depth + slack / 2 : search->request.accepted;
    search->explorer.allowed = depth > 0 ? depth + slack : search->request.allowed;
}

/* `triangle` is that of the side which has the point. */
static vd_witness witness_of(const depth_search *search, int side, uint32_t triangle, const vd_sounding *sounding) {
    const vd_transform *world = &search->placed[!side]->world;
    vd_vec3 deep = vd_transform_apply(world, sounding->point);
    vd_vec3 above = vd_transform_apply(world, sounding->foot.approach.nearest);
    return side ? (vd_witness){sounding->foot.triangle, triangle, sounding->depth, above, deep, true}
                : (vd_witness){triangle, sounding->foot.triangle, sounding->depth, deep, above, false};
}

/* Returns false where the first point is enough. */
static bool record(depth_search *search, int side, const vd_sounding *sounding) {
    if (sounding->depth <= vd_max(search->to_beat, search->request.accepted)) return true;
    if (sounding->depth > search->deepest.depth) {
        search->deepest = *sounding;
        search->deepest_side = side;
    }
    aim_past(search, sounding->depth);
    return search->explorer.allowed < HUGE_VAL;
}

/* The deepest point is often a corner, and then comes out exactly. */
static bool record_surface_cell(vd_explorer *explorer, const vd_cell *cell, const vd_sounding *centre) {
    depth_search *search = (depth_search *)explorer;
    if (!record(search, search->side, centre)) return false;
    vd_sounding deepest = *centre;
    for (int i = 0; i < cell->count; i++) {
        vd_sounding corner = vd_sound(explorer->solid, cell->corners[i].point);
        if (corner.depth > deepest.depth) deepest = corner;
    }
    record(search, search->side, &deepest);
    const vd_face_keeper *keeper = search->request.keeper;
    vd_witness witness = witness_of(search, search->side, search->triangle, &deepest);
    return !keeper || keeper->keep(keeper->user, &witness);
}

/* The centre may be just outside the intruder, and the witness must not. */
static bool record_interior_cell(vd_explorer *explorer, const vd_cell *cell, const vd_sounding *centre) {
    (void)cell;
    depth_search *search = (depth_search *)explorer;
    const vd_sounding *own = &explorer->in_within;
    if (own->depth >= 0) return record(search, search->side, centre);
    vd_sounding moved =
        vd_sound(explorer->solid, vd_transform_undo(&explorer->into_within, own->foot.approach.nearest));
    return record(search, search->side, &moved);
}

static double depth_to_beat(const depth_search *search, uint32_t triangle) {
    const vd_face_keeper *keeper = search->request.keeper;
    if (!keeper || search->deepest_side < 0) return search->deepest.depth;
    return keeper->depth_of(keeper->user, search->side, search->intruder.shape->mesh->triangle_faces[triangle]);
}

/* The least of those under a link. */
static double depth_to_beat_under(const depth_search *search, vd_link link) {
    if (!search->request.keeper) return search->deepest.depth;
    const vd_tree *tree = &search->intruder.shape->tree;
    double least = search->deepest.depth;
    if (vd_link_triangles(link)) {
        for (uint32_t i = 0; i < vd_link_triangles(link) && least > 0; i++)
            least = vd_min(least, depth_to_beat(search, tree->leaves[vd_link_index(link)].triangles[i]));
        return least;
    }
    const vd_node *node = &tree->nodes[vd_link_index(link)];
    for (int lane = 0; lane < VD_WIDTH && vd_node_has(node, lane) && least > 0; lane++)
        least = vd_min(least, depth_to_beat_under(search, node->links[lane]));
    return least;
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
    search->triangle = index;
    aim_past(search, depth_to_beat(search, index));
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

static bool box_is_shallow(depth_search *search, const vd_node *node, int lane) {
    aim_past(search, depth_to_beat_under(search, node->links[lane]));
    const vdes_shape *solid = search->intruder.solid;
    double allowed = search->explorer.allowed;
    vd_intruding_box box = vd_intruder_box(&search->intruder, node, lane);
    vd_hull hull;
    vd_intruding_box_hull(&box, allowed, no_shift, &hull);
    if (vd_hull_is_far(&hull, solid) || vd_hull_is_outside(&hull, solid, true)) return true;
    if (search->to_beat == 0) return false;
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

/* Cuts off what is not even `depth` inside the box round the solid. */
static void trim_to_core(vd_cell *cell, const vdes_shape *solid, double depth) {
    vd_intruder itself = {solid, solid, {vd_mat3_identity(), no_shift}};
    vd_intruding_box box = vd_intruder_box(&itself, solid->tree.nodes, 0);
    for (int i = 0; i < 6; i++) {
        vd_vec3 to_side = vd_scale(box.half[i / 2], i % 2 ? 1 : -1);
        vd_vec3 normal = vd_normalize(to_side);
        vd_cell shallow;
        vd_cell_cut(cell, normal, vd_dot(normal, vd_add(box.centre, to_side)) - depth, &shallow);
    }
}

/* A part of one solid that is deeper than all of the other's surface is wholly inside the other or wholly outside, as
 * with a duplicate. So the interior needs a search only where the solids share a body: where a point halfway through
 * one is also well inside the other. */
static void search_interiors(depth_search *search) {
    aim_past(search, search->deepest.depth);
    search->explorer.found = record_interior_cell;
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
        trim_to_core(&cell, search->intruder.solid, search->explorer.accepted);
        vd_explore(&search->explorer, &cell);
        if (search->explorer.allowed == HUGE_VAL) return;
    }
}

static bool write_deepest(const depth_search *search, vd_witness *witness) {
    int side = search->deepest_side;
    if (side < 0) return false;
    const vd_placed *inner = search->placed[side];
    vd_vec3 point = vd_transform_apply(&search->placed[!side]->world, search->deepest.point);
    uint32_t nearest = vd_shape_nearest(inner->shape, vd_transform_undo(&inner->world, point)).triangle;
    *witness = witness_of(search, side, nearest, &search->deepest);
    return true;
}

bool vd_pair_depth(const vd_placed *a, const vd_placed *b, vd_depth_request request, vd_witness *deepest) {
    depth_search search = {.explorer = {.found = record_surface_cell, .cells_left = UINT64_MAX},
                           .placed = {a, b},
                           .request = request,
                           .deepest_side = -1};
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

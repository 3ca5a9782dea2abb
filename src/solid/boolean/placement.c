/* Copies the operands into one numbering at their poses, with the trees to search them. */
#include "base/hash.h"
#include "solid/boolean/arrangement.h"

enum {
    MOST_SIDES_WITHOUT_TREE = 128
};

static bool build_side_tree(vd_arrangement *a, vd_placed_facet *facet) {
    vd_box_item *items = VD_ARENA_NEW(&a->arena, vd_box_item, facet->side_count);
    vd_box_tree *tree = VD_ARENA_NEW(&a->arena, vd_box_tree, 1);
    if (!items || !tree) return false;
    for (uint32_t i = 0; i < facet->side_count; i++) {
        const vd_side *side = &a->sides[facet->first_side + i];
        vd_vec3 from = a->points.items[side->from];
        vd_box box = vd_box_include((vd_box){from, from}, a->points.items[side->to]);
        items[i] = (vd_box_item){vd_box_inflate(box, 2 * a->tolerance), facet->first_side + i};
    }
    facet->side_tree = tree;
    return vd_box_tree_build(&a->arena, items, facet->side_count, tree);
}

bool vd_find_sides_near_plane(vd_arrangement *a, const vd_placed_facet *facet, const vd_plane *plane) {
    if (facet->side_tree) return vd_box_tree_on_plane(a->context, facet->side_tree, plane, &a->found_sides);
    if (!vd_array_reserve(a->context, &a->found_sides, facet->side_count)) return false;
    for (uint32_t i = 0; i < facet->side_count; i++) a->found_sides.items[i] = facet->first_side + i;
    a->found_sides.count = facet->side_count;
    return true;
}

static void copy_vertices_and_sides(vd_arrangement *a, const vd_step *step, vd_vec3 shift) {
    const vdes_operand *operand = step->operand;
    uint32_t first_vertex = (uint32_t)a->points.count;
    for (uint32_t i = 0; i < operand->vertex_count; i++)
        a->points.items[a->points.count++] = vd_add(vd_transform_apply(&step->placement, operand->vertices[i]), shift);
    for (size_t i = 0; i < operand->sides.count; i++) {
        vd_side side = operand->sides.items[i];
        side.from += first_vertex;
        side.to += first_vertex;
        side.next += a->side_count;
        if (side.twin != VDES_NO_INDEX) side.twin += a->side_count;
        side.facet += a->facet_count;
        a->sides[a->side_count + i] = side;
    }
}

static bool place_step(vd_arrangement *a, uint32_t index, vd_vec3 shift) {
    const vd_step *step = &a->history->steps[index];
    const vdes_operand *operand = step->operand;
    copy_vertices_and_sides(a, step, shift);
    vd_box_item *items = VD_ARENA_NEW(&a->arena, vd_box_item, operand->facet_count);
    if (!items) return false;
    for (uint32_t i = 0; i < operand->facet_count; i++) {
        vd_placed_facet *facet = &a->facets[a->facet_count];
        *facet = (vd_placed_facet){.first_side = a->side_count + operand->facet_starts[i],
                                   .side_count = operand->facet_starts[i + 1] - operand->facet_starts[i],
                                   .step = index,
                                   .label = step->first_label + operand->facet_faces[i],
                                   .sheet = a->facet_count};
        const vd_side *sides = a->sides + facet->first_side;
        facet->plane = vd_sides_plane(sides, facet->side_count, a->points.items, &facet->area);
        vd_box box = vd_box_empty();
        for (uint32_t k = 0; k < facet->side_count; k++) box = vd_box_include(box, a->points.items[sides[k].from]);
        items[i] = (vd_box_item){vd_box_inflate(box, a->tolerance), a->facet_count++};
        if (facet->side_count > MOST_SIDES_WITHOUT_TREE && !build_side_tree(a, facet)) return false;
    }
    a->side_count += (uint32_t)operand->sides.count;
    return vd_box_tree_build(&a->arena, items, operand->facet_count, &a->steps[index].facets);
}

bool vd_place_operands(vd_arrangement *a, double nudge, uint64_t seed) {
    const vd_history *history = a->history;
    a->steps = VD_ARENA_NEW(&a->arena, vd_placed_step, (size_t)history->step_count + 1);
    a->facets = VD_ARENA_NEW(&a->arena, vd_placed_facet, history->facet_count);
    a->sides = VD_ARENA_NEW(&a->arena, vd_side, history->side_count);
    vd_box_item *items = VD_ARENA_NEW(&a->arena, vd_box_item, history->step_count);
    if (!a->steps || !a->facets || !a->sides || !items) return false;
    if (!vd_array_reserve(a->context, &a->points, history->vertex_count)) return false;

    vd_random random = {seed};
    size_t item_count = 0;
    for (uint32_t i = 0; i < history->step_count; i++) {
        double shift[3];
        for (int axis = 0; axis < 3; axis++) shift[axis] = vd_random_between(&random, -nudge, nudge) / 2;
        if (!place_step(a, i, vd_vec_load(shift)) || !vd_monitor_poll(a->monitor)) return false;
        const vd_box_node *root = a->steps[i].facets.nodes;
        if (root) items[item_count++] = (vd_box_item){root->box, i};
        a->steps[i + 1].intersections_before =
            a->steps[i].intersections_before + (history->steps[i].operation == VDES_SOLID_INTERSECT);
    }
    return vd_box_tree_build(&a->arena, items, item_count, &a->step_tree);
}

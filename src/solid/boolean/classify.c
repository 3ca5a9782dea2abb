/* Runs one point of a sheet through the history, carrying "material in front" and "material behind". The sheet bounds
 * the solid there if the two differ at the end, and the step that made the last change owns it. */
#include "base/sort.h"
#include "solid/boolean/arrangement.h"

#define NONE VDES_NO_INDEX

typedef struct material {
    bool front, back;
} material;

/* A ray from the point into the space in front of the sheet, as two planes that meet along it. */
typedef struct probe {
    vd_vec3 point;
    vd_vec3 direction;
    vd_plane slice, divider;
    uint32_t sheet;
} probe;

/* The ray is skew, so that it meets no edge by design. If it does by chance, the facets there still agree. */
static probe make_probe(const vd_arrangement *a, vd_vec3 point, uint32_t sheet) {
    vd_vec3 normal = a->facets[sheet].plane.normal;
    vd_vec3 tangent = vd_skew_tangent(normal);
    vd_vec3 direction = vd_add_scaled(vd_scale(normal, 0.9912279006826347), tangent, 0.1321637200910180);
    vd_vec3 sideways = vd_cross(normal, tangent);
    return (probe){point, direction, vd_plane_through(point, sideways),
                   vd_plane_through(point, vd_cross(sideways, direction)), sheet};
}

/* Adds 1 where the ray leaves the operand through this facet, and -1 where it enters. */
static bool count_passage(vd_arrangement *a, const probe *ray, const vd_placed_facet *facet, int *winding) {
    double height = vd_plane_height(&facet->plane, ray->point);
    if ((height < 0) != (vd_dot(facet->plane.normal, ray->direction) > 0)) return true;
    if (!vd_find_sides_near_plane(a, facet, &ray->slice)) return false;
    for (size_t i = 0; i < a->found_sides.count; i++) {
        const vd_side *side = &a->sides[a->found_sides.items[i]];
        vd_vec3 from = a->points.items[side->from];
        vd_vec3 to = a->points.items[side->to];
        double from_height = vd_plane_height(&ray->slice, from);
        double to_height = vd_plane_height(&ray->slice, to);
        if ((from_height > 0) == (to_height > 0)) continue;
        double turn =
            vd_plane_height(&ray->divider, from) * to_height - vd_plane_height(&ray->divider, to) * from_height;
        if (to_height > 0 ? turn > 0 : turn < 0) *winding += to_height > 0 ? 1 : -1;
    }
    return true;
}

/* How often a step's surface winds round the space just in front of the point. */
static bool wind_in_front(vd_arrangement *a, const probe *ray, uint32_t step, int *winding) {
    if (!vd_box_tree_on_ray(a->context, &a->steps[step].facets, ray->point, ray->direction, &a->found_facets))
        return false;
    for (size_t i = 0; i < a->found_facets.count; i++) {
        const vd_placed_facet *facet = &a->facets[a->found_facets.items[i]];
        if (facet->sheet != ray->sheet && !count_passage(a, ray, facet, winding)) return false;
    }
    return true;
}

/* 1 where a facet faces the way that its sheet does, and -1 otherwise. */
static int facing(const vd_arrangement *a, uint32_t facet) {
    return vd_dot(a->facets[facet].plane.normal, a->facets[a->facets[facet].sheet].plane.normal) > 0 ? 1 : -1;
}

/* Finds which sides are inside one step's operand, given its own covers, and the cover that parts them. */
static bool probe_step(vd_arrangement *a, const probe *ray, uint32_t step, const uint32_t *covers, size_t cover_count,
                       material *inside, uint32_t *bound) {
    int jump = 0;
    for (size_t i = 0; i < cover_count; i++) jump += facing(a, covers[i]);
    int front = 0;
    if (jump != 0 && !a->history->steps[step].operand->may_meet_itself)
        front = jump < 0;
    else if (!wind_in_front(a, ray, step, &front))
        return false;
    *inside = (material){front > 0, front + jump > 0};
    for (size_t i = cover_count; i-- > 0;)
        if (facing(a, covers[i]) * jump > 0) *bound = covers[i];
    return true;
}

static bool apply(int32_t operation, bool present, bool inside) {
    return operation == VDES_SOLID_ADD ? present || inside : present && inside == (operation == VDES_SOLID_INTERSECT);
}

bool vd_classify(vd_arrangement *a, vd_vec3 point, uint32_t sheet, const uint32_t *covers, size_t cover_count,
                 vd_verdict *verdict) {
    vd_index_array *near = &a->found_steps;
    if (!vd_arrangement_poll(a) || !vd_box_tree_at_point(a->context, &a->step_tree, point, near)) return false;
    /* Welding may have moved the point just out of a cover's box. */
    for (size_t i = 0; i < cover_count; i++)
        if (!vd_array_push(a->context, near, a->facets[covers[i]].step)) return false;
    if (!vd_sort(a->context, near->items, near->count, sizeof *near->items, vd_index_before, NULL)) return false;

    probe ray = make_probe(a, point, sheet);
    material state = {false, false};
    uint32_t owner = NONE;
    uint32_t next_step = 0;
    size_t next_cover = 0;
    for (size_t i = 0; i < near->count; i++) {
        uint32_t step = near->items[i];
        if (step < next_step) continue;
        /* A step that is far away matters only if it intersects. */
        if (a->steps[step].intersections_before != a->steps[next_step].intersections_before) state = (material){0};
        next_step = step + 1;
        size_t first_cover = next_cover;
        while (next_cover < cover_count && a->facets[covers[next_cover]].step == step) next_cover++;
        if (first_cover == cover_count && state.front == state.back) break;
        int32_t operation = a->history->steps[step].operation;
        if (state.front == state.back && state.front == (operation == VDES_SOLID_ADD)) continue;

        material inside;
        uint32_t bound = NONE;
        if (!probe_step(a, &ray, step, covers + first_cover, next_cover - first_cover, &inside, &bound)) return false;
        material after = {apply(operation, state.front, inside.front), apply(operation, state.back, inside.back)};
        if (after.front != state.front || after.back != state.back) owner = bound;
        state = after;
    }
    bool cut_off = a->steps[a->history->step_count].intersections_before != a->steps[next_step].intersections_before;
    *verdict = (vd_verdict){state.front == state.back || cut_off ? NONE : owner, state.front};
    return true;
}

bool vd_keep_facet(const vd_arrangement *a, uint32_t sheet, vd_verdict verdict, vd_boundary *boundary) {
    const vd_placed_facet *owner = &a->facets[verdict.owner];
    vd_vec3 normal = vd_scale(a->facets[sheet].plane.normal, verdict.reversed ? -1 : 1);
    return vd_array_push(a->context, &boundary->facets, (vd_boundary_facet){normal, owner->step, owner->label, sheet});
}

/* Relations between design features: those that the records state, and those that the shapes show. */
#include "feature/features.h"
#include "part/history.h"

#define NONE VDES_NO_INDEX

/* Something added is a rib where it is this many times as long as it is thick. */
static const double RIB_SLENDERNESS = 2.5;

/* An earlier feature whose space overlaps that of a later one. */
typedef struct overlap {
    uint32_t earlier, later;
    int claim; /* To be what the later one is based on; 0 is none. */
} overlap;

typedef struct relater {
    vd_finder *f;
    double tolerance;
    vd_map neighbours; /* Pairs of features, the earlier first, that share an edge of the part. */
    VD_ARRAY(overlap) overlaps;
    bool *is_placed_on; /* Its record names its parent. */
    vdes_status status;
} relater;

static const vd_step *step_of(const relater *r, uint32_t design) {
    return &r->f->part->steps.items[r->f->design_steps[design]];
}

static vdes_status make_subordinate(const relater *r, uint32_t parent, uint32_t child) {
    VD_TRY(vd_finder_relate(r->f, parent, child, VDES_RELATION_SUBORDINATE));
    return vd_finder_relate(r->f, parent, child, VDES_RELATION_LOCATING);
}

/* ---- What the records state ---- */

/* The design feature that a value names or is written in; of a pattern, the copy whose face it names. */
static uint32_t find_design(const relater *r, const vd_record *record, const char *face) {
    const vd_part *part = r->f->part;
    uint32_t index = vd_map_get(&part->feature_by_id, vd_record_id(record));
    if (index == NONE || part->features.items[index].step_count == 0) return NONE;
    vd_step_face found = {part->features.items[index].first_step, 0};
    if (face[0] && part->features.items[index].step_count > 1)
        (void)vd_history_find_face(part, index, face, &found, NULL);
    return r->f->step_designs[found.step];
}

static vdes_status relate_value(relater *r, uint32_t design, const vd_value *value, bool is_on) {
    if (value->type == VD_VALUE_TUPLE)
        for (uint32_t i = 0; i < value->count; i++) VD_TRY(relate_value(r, design, &value->items[i], is_on));
    uint32_t source = NONE;
    if (value->type == VD_VALUE_REFERENCE) source = find_design(r, vd_value_target(value), value->text);
    if (value->type == VD_VALUE_NUMBER && value->origin) source = find_design(r, vd_value_owner(value->origin), "");
    if (source >= design) return VDES_OK;
    r->is_placed_on[design] |= is_on;
    return is_on ? make_subordinate(r, source, design) : vd_finder_relate(r->f, source, design, VDES_RELATION_LOCATING);
}

static vdes_status relate_by_record(relater *r, uint32_t design) {
    static const char *const keys[] = {"on", "coaxial", "from", "to", "of", "around", "at", "distance", "offset"};
    const vd_record *record = vd_model_record(vd_record_model(r->f->record), r->f->features->designs[design].record);
    for (size_t i = 0; record && i < VD_COUNT(keys); i++) {
        const vd_value *value = vd_record_value(record, keys[i]);
        if (value) VD_TRY(relate_value(r, design, value, i == 0));
    }
    return VDES_OK;
}

/* ---- What the shapes show ---- */

static vdes_status find_neighbours(relater *r) {
    const vdes_solid *solid = r->f->part->solid;
    vdes_solid_info info = {.struct_size = sizeof info};
    VD_TRY(vdes_solid_get_info(solid, &info, r->f->error));
    r->tolerance = 8 * info.tolerance;
    for (uint32_t i = 0; i < info.edge_count; i++) {
        vdes_solid_edge edge = {.struct_size = sizeof edge};
        uint32_t owners[2];
        VD_TRY(vdes_solid_get_edge(solid, i, &edge, r->f->error));
        for (int k = 0; k < 2; k++) {
            vdes_solid_loop loop = {.struct_size = sizeof loop};
            vdes_solid_face face = {.struct_size = sizeof face};
            VD_TRY(vdes_solid_get_loop(solid, edge.loops[k], &loop, r->f->error));
            VD_TRY(vdes_solid_get_face(solid, loop.face, &face, r->f->error));
            owners[k] = r->f->face_designs[face.mesh_face];
        }
        if (!vd_map_put(r->f->part->context, &r->neighbours, vd_unordered_key(owners[0], owners[1]), 0))
            return vd_fail_memory(r->f->error);
    }
    return VDES_OK;
}

/* Whether a flat face of the later feature lies on one of the earlier, as a boss's foot or a hole's mouth does. */
static bool find_seat(const relater *r, uint32_t earlier, uint32_t later, vd_vec3 *normal) {
    const vd_part *part = r->f->part;
    const vdes_operand *below = vd_step_operand(part, step_of(r, earlier));
    const vdes_operand *above = vd_step_operand(part, step_of(r, later));
    for (uint32_t i = 0; i < above->face_count; i++) {
        if (above->faces[i].surface != VDES_SURFACE_PLANE) continue;
        vdes_face foot = vd_step_surface(part, step_of(r, later), i);
        for (uint32_t k = 0; k < below->face_count; k++) {
            if (below->faces[k].surface != VDES_SURFACE_PLANE) continue;
            vdes_face seat = vd_step_surface(part, step_of(r, earlier), k);
            vd_vec3 axis = vd_vec_load(seat.axis);
            if (vd_length(vd_add(axis, vd_vec_load(foot.axis))) > 1e-6 ||
                fabs(vd_dot(axis, vd_sub(vd_vec_load(foot.origin), vd_vec_load(seat.origin)))) > r->tolerance)
                continue;
            *normal = axis;
            return true;
        }
    }
    return false;
}

/* By the box of the first in its own frame. */
static bool is_clear_of(const relater *r, const vd_step *first, const vd_step *second) {
    const vd_form *forms = r->f->part->forms.items;
    vd_transform between = vd_transform_from_pose(vd_pose_compose(vd_pose_invert(first->pose), second->pose));
    return !vd_box_overlaps(vd_box_inflate(forms[first->form].box, r->tolerance),
                            vd_transform_box(&between, forms[second->form].box));
}

static vdes_status count_shells(relater *r, uint32_t earlier, uint32_t later, int32_t operation, uint32_t *count) {
    const vd_part *part = r->f->part;
    vdes_pose poses[] = {vd_pose_public(step_of(r, earlier)->pose), vd_pose_public(step_of(r, later)->pose)};
    vdes_solid_step steps[] = {
        {sizeof *steps, VDES_SOLID_ADD, vd_step_operand(part, step_of(r, earlier)), &poses[0], NULL},
        {sizeof *steps, operation, vd_step_operand(part, step_of(r, later)), &poses[1], NULL}};
    vdes_solid_options options = {.struct_size = sizeof options, .tolerance = r->tolerance / 8};
    vdes_progress progress = vd_monitor_nested(&r->f->monitor);
    vdes_solid *solid;
    VD_TRY(vdes_solid_create(part->context, steps, 2, &options, &progress, &solid, r->f->error));
    *count = vdes_solid_mesh(solid) ? vdes_solid_mesh(solid)->info.shell_count : 0;
    vdes_solid_release(solid);
    return VDES_OK;
}

/* A cut is based on what it opens in. Something added is based on the floor that it stands on, or on what it is sunk
 * into. */
static int claim_of(bool earlier_adds, bool later_adds, bool is_seated, bool are_neighbours) {
    if (earlier_adds != later_adds && is_seated) return 3;
    return earlier_adds ? 1 + are_neighbours : 0;
}

static vdes_status relate_pair(relater *r, uint32_t earlier, uint32_t later) {
    const vd_step *first = step_of(r, earlier);
    const vd_step *second = step_of(r, later);
    bool earlier_adds = first->operation == VDES_SOLID_ADD;
    bool later_adds = second->operation == VDES_SOLID_ADD;
    bool are_neighbours = vd_map_get(&r->neighbours, vd_pair_key(earlier, later)) != NONE;
    bool trims = first->operation == VDES_SOLID_INTERSECT || second->operation == VDES_SOLID_INTERSECT;
    if (!are_neighbours && (trims || is_clear_of(r, first, second) || is_clear_of(r, second, first))) return VDES_OK;
    /* A cut that shares an edge with something added has cut into it, which spares most of the booleans. */
    uint32_t shared = 1;
    if (!are_neighbours || (earlier_adds == later_adds && !trims))
        VD_TRY(count_shells(r, earlier, later, VDES_SOLID_INTERSECT, &shared));
    vd_vec3 seat = {0, 0, 0};
    bool is_seated = find_seat(r, earlier, later, &seat);
    if (shared) {
        overlap found = {earlier, later, claim_of(earlier_adds, later_adds, is_seated, are_neighbours)};
        return vd_array_push(r->f->part->context, &r->overlaps, found) ? VDES_OK : vd_fail_memory(r->f->error);
    }
    uint32_t united = 0;
    if (is_seated && earlier_adds == later_adds) VD_TRY(count_shells(r, earlier, later, VDES_SOLID_ADD, &united));
    if (united != 1)
        return are_neighbours ? vd_finder_relate(r->f, earlier, later, VDES_RELATION_INTERSECTING) : VDES_OK;
    r->f->seats[later] = seat;
    return make_subordinate(r, earlier, later);
}

static bool visit_pair(void *user, uint32_t first, uint32_t second) {
    relater *r = user;
    r->status = first < second ? relate_pair(r, first, second) : relate_pair(r, second, first);
    return r->status == VDES_OK;
}

static vdes_status relate_pairs(relater *r) {
    vd_finder *f = r->f;
    uint32_t count = f->features->info.design_count;
    vd_box_item *items = VD_ARENA_NEW(&f->scratch, vd_box_item, count);
    if (!items) return vd_fail_memory(f->error);
    for (uint32_t i = 0; i < count; i++)
        items[i] = (vd_box_item){vd_box_inflate(vd_step_box(f->part, step_of(r, i)), r->tolerance), i};
    vd_box_tree tree;
    if (!vd_box_tree_build(&f->scratch, items, count, &tree)) return vd_fail_memory(f->error);
    return vd_box_tree_pairs(&tree, &tree, visit_pair, r) ? VDES_OK : r->status;
}

/* Of the features that one overlaps, the latest with the best claim is its parent, and it intersects the rest. */
static vdes_status settle_overlaps(relater *r) {
    vd_finder *f = r->f;
    overlap *best = VD_ARENA_NEW(&f->scratch, overlap, f->features->info.design_count);
    if (!best) return vd_fail_memory(f->error);
    for (size_t i = 0; i < r->overlaps.count; i++) {
        overlap found = r->overlaps.items[i];
        overlap *known = &best[found.later];
        if (found.claim > known->claim || (found.claim == known->claim && found.earlier > known->earlier))
            *known = found;
    }
    for (size_t i = 0; i < r->overlaps.count; i++) {
        overlap found = r->overlaps.items[i];
        bool is_based = r->is_placed_on[found.later] || vd_length_squared(r->f->seats[found.later]) > 0;
        bool may_have_more = step_of(r, found.later)->operation != VDES_SOLID_ADD && !r->is_placed_on[found.later];
        if (found.claim && best[found.later].earlier == found.earlier && (!is_based || may_have_more))
            VD_TRY(make_subordinate(r, found.earlier, found.later));
        if (!(vdes_feature_graph_types(f->features->graph, found.earlier, found.later) >> VDES_RELATION_SUBORDINATE &
              1))
            VD_TRY(vd_finder_relate(f, found.earlier, found.later, VDES_RELATION_INTERSECTING));
    }
    return VDES_OK;
}

/* A rib is thin across the face that it stands on, where a pad is thin off it. */
static bool is_rib(const relater *r, uint32_t design) {
    const vd_step *step = step_of(r, design);
    const vd_form *form = &r->f->part->forms.items[step->form];
    vd_vec3 size = vd_sub(form->box.high, form->box.low);
    vd_vec3 up = vd_abs(vd_quat_apply(vd_quat_conjugate(step->pose.rotation), r->f->seats[design]));
    if (vd_length_squared(up) == 0) up = vd_axis(2);
    int off = up.z == vd_largest_component(up) ? 2 : up.y > up.x;
    double first = vd_component(size, (off + 1) % 3);
    double second = vd_component(size, (off + 2) % 3);
    return !form->facets && vd_max(first, second) >= RIB_SLENDERNESS * vd_min(first, second);
}

static vdes_status relate(relater *r) {
    vd_finder *f = r->f;
    uint32_t count = f->features->info.design_count;
    r->is_placed_on = VD_ARENA_NEW(&f->scratch, bool, count);
    f->seats = VD_ARENA_NEW(&f->scratch, vd_vec3, count);
    if (!r->is_placed_on || !f->seats) return vd_fail_memory(f->error);
    for (uint32_t i = 0; i < count; i++) VD_TRY(relate_by_record(r, i));
    VD_TRY(find_neighbours(r));
    VD_TRY(relate_pairs(r));
    for (uint32_t i = 1; i < count; i++)
        if (step_of(r, i)->operation == VDES_SOLID_ADD && is_rib(r, i)) f->features->designs[i].meaning = "rib";
    return settle_overlaps(r);
}

vdes_status vd_relate_design_features(vd_finder *f) {
    if (f->features->info.design_count < 2) return VDES_OK;
    relater r = {.f = f};
    vdes_status status = relate(&r);
    vd_map_free(f->part->context, &r.neighbours);
    vd_array_free(f->part->context, &r.overlaps);
    return status;
}

/* Finds the pairs that touch or overlap at the start, how deep they are, and along which lines they might part. */
#include "plan/planner.h"

/* Parts count as joined across a gap of this share of the smaller one, as in a clearance fit or a loose thread. */
#define GAP_SHARE 0.02

/* Triangles lie against each other where the cosine between their normals is below this. */
#define OPPOSED (-0.8)

/* A measured depth may be a twentieth short, so a pair this near to the tolerance may already be past it. */
#define WAIVED_FROM 0.95

/* A sweep may stop at nine tenths of its allowance, which must therefore lie this far above the starting depth. */
#define WAIVER_HEADROOM 1.14

/* Round faces whose axes are within this sine of each other make a fit. */
#define COAXIAL 0.02

typedef struct facet_search {
    const vd_planner *planner;
    uint32_t parts[2];
    vd_placed placed[2];
    vd_map seen;
    vd_facets *facets;
    bool out_of_memory;
} facet_search;

static double joint_gap(const vd_planner *planner, uint32_t a, uint32_t b) {
    return vd_max(2 * planner->tolerance,
                  GAP_SHARE * vd_min(vd_part_at(planner, a)->size, vd_part_at(planner, b)->size));
}

static const vdes_mesh *side_mesh(const facet_search *search, int side) {
    return vd_part_at(search->planner, search->parts[side])->mesh;
}

static bool is_one_facet(const vdes_face *face) {
    return face->surface == VDES_SURFACE_PLANE || face->surface == VDES_SURFACE_CYLINDER;
}

static uint64_t facet_key(const facet_search *search, int side, uint32_t triangle) {
    const vdes_mesh *mesh = side_mesh(search, side);
    uint32_t face = mesh->triangle_faces[triangle];
    return is_one_facet(&mesh->faces[face]) ? vd_pair_key(2U + (uint32_t)side, face)
                                            : vd_pair_key((uint32_t)side, triangle);
}

static bool is_seen(const facet_search *search, int side, uint32_t triangle) {
    return vd_map_get(&search->seen, facet_key(search, side, triangle)) != VD_NONE;
}

static vd_facet make_facet(const facet_search *search, int side, uint32_t triangle) {
    const vdes_mesh *mesh = side_mesh(search, side);
    const vdes_face *face = &mesh->faces[mesh->triangle_faces[triangle]];
    const vd_transform *world = &search->placed[side].world;
    vd_vec3 corners[3];
    vd_mesh_corners(mesh, triangle, corners);
    vd_vec3 normal = vd_triangle_normal(corners[0], corners[1], corners[2]);
    double area = is_one_facet(face) ? face->area : vd_length(normal) / 2;
    if (face->surface == VDES_SURFACE_PLANE) normal = vd_vec_load(face->axis);
    vd_vec3 middle = vd_scale(vd_add(corners[0], vd_add(corners[1], corners[2])), 1.0 / 3);
    return (vd_facet){search->parts[side], face, vd_transform_apply(world, middle),
                      vd_mat3_apply(&world->rotation, vd_normalize(normal)), area};
}

static bool wants_facets(void *user, uint32_t triangle_a, uint32_t triangle_b) {
    const facet_search *search = user;
    if (is_seen(search, 0, triangle_a) && is_seen(search, 1, triangle_b)) return false;
    return vd_dot(make_facet(search, 0, triangle_a).normal, make_facet(search, 1, triangle_b).normal) < OPPOSED;
}

static bool visit_facets(void *user, const vd_witness *near) {
    facet_search *search = user;
    vdes_context *context = search->planner->context;
    const uint32_t triangles[2] = {near->triangle_a, near->triangle_b};
    vd_facet facets[2] = {make_facet(search, 0, triangles[0]), make_facet(search, 1, triangles[1])};
    /* Two whole faces share no more than the smaller one's area. */
    if (is_one_facet(facets[0].face) && is_one_facet(facets[1].face))
        facets[0].area = facets[1].area = vd_min(facets[0].area, facets[1].area);
    for (int side = 0; side < 2 && !search->out_of_memory; side++)
        if (!is_seen(search, side, triangles[side]))
            search->out_of_memory = !vd_map_put(context, &search->seen, facet_key(search, side, triangles[side]), 1) ||
                                    !vd_array_push(context, search->facets, facets[side]);
    return !search->out_of_memory;
}

bool vd_find_facets(const vd_planner *planner, uint32_t a, uint32_t b, double depth, vd_facets *facets) {
    facet_search search = {.planner = planner, .parts = {a, b}, .facets = facets};
    for (int side = 0; side < 2; side++) {
        const vd_plan_part *part = vd_part_at(planner, search.parts[side]);
        search.placed[side] = (vd_placed){part->shape, vd_transform_from_pose(part->pose)};
    }
    double gap = joint_gap(planner, a, b);
    vd_near_visitor visitor = {wants_facets, visit_facets, &search, false};
    vd_visit_near_triangles(&search.placed[0], &search.placed[1], vd_clamp(1.2 * depth, gap, 4 * gap), &visitor);
    vd_map_free(planner->context, &search.seen);
    return !search.out_of_memory;
}

/* Whether a hole of one part has a round face of the other inside it. */
static bool is_fit_on(const vd_planner *planner, const vd_facets *facets, const vd_facet *hole, double gap) {
    if (hole->face->surface != VDES_SURFACE_CYLINDER || !(hole->face->flags & VDES_FACE_CONCAVE)) return false;
    vd_line axis = vd_face_line(hole->face, vd_part_at(planner, hole->part)->pose, 1);
    for (size_t i = 0; i < facets->count; i++) {
        const vd_facet *shaft = &facets->items[i];
        if (shaft->part == hole->part || shaft->face->surface != VDES_SURFACE_CYLINDER) continue;
        vd_line own = vd_face_line(shaft->face, vd_part_at(planner, shaft->part)->pose, 1);
        if (vd_length(vd_cross(own.direction, axis.direction)) < COAXIAL &&
            vd_length(vd_reject(vd_sub(own.point, axis.point), axis.direction)) < gap + 0.2 * hole->face->radius)
            return true;
    }
    return false;
}

/* A round part that is sunk in another without a hole for it, such as a self-tapping screw, fits along its own axis. */
static void add_sunken_axis(const vd_planner *planner, vd_joint *joint, vd_tally *lines) {
    const vd_plan_part *a = vd_part_at(planner, joint->a);
    const vd_plan_part *b = vd_part_at(planner, joint->b);
    const vd_plan_part *smaller = a->size < b->size ? a : b;
    if (smaller->line_count == 0) return;
    vd_tally_add(lines, smaller->lines[0]);
    joint->is_fit |= smaller->lines[0].round && smaller->lines[0].weight > smaller->mesh->info.area;
}

static void summarise(const vd_planner *planner, const vd_facets *facets, vd_joint *joint) {
    double size = vd_min(vd_part_at(planner, joint->a)->size, vd_part_at(planner, joint->b)->size);
    double slack = 2 * vd_angle_slack(planner, size);
    double gap = joint_gap(planner, joint->a, joint->b);
    vd_line found[4 * VD_JOINT_LINES];
    vd_tally normals = {found, VD_COUNT(found), slack, true, 0};
    vd_tally lines = {joint->lines, VD_JOINT_LINES, slack, false, 0};
    for (size_t i = 0; i < facets->count; i++) {
        const vd_facet *facet = &facets->items[i];
        double area = vd_min(facet->area, size * size);
        joint->area += area / 2;
        if (facet->face->surface != VDES_SURFACE_CYLINDER)
            vd_tally_add_direction(&normals, vd_scale(facet->normal, facet->part == joint->a ? 1 : -1), area);
        vd_line line = vd_face_line(facet->face, vd_part_at(planner, facet->part)->pose, area);
        /* The fillet of a housing's corner is round too, but is no axis to turn about. */
        if (facet->face->surface == VDES_SURFACE_CYLINDER) line.round = is_fit_on(planner, facets, facet, gap);
        joint->is_fit |= line.round && facet->face->surface == VDES_SURFACE_CYLINDER;
        vd_tally_add(&lines, line);
    }
    for (; joint->normal_count < VD_JOINT_LINES && joint->normal_count < normals.count; joint->normal_count++)
        joint->normals[joint->normal_count] = found[joint->normal_count];
    /* Many facets that are all parallel to one line, as on a spline, add up on it. */
    vd_tally_add_crossings(&lines, found, normals.count, 2.0 / (normals.count + 1));
    if (joint->allowance > 0 && !joint->is_fit) add_sunken_axis(planner, joint, &lines);
    joint->line_count = lines.count;
    joint->facet_count = (uint32_t)facets->count;
}

static vdes_status measure_depth(const vd_planner *planner, vd_joint *joint, vdes_error *error) {
    const vd_body *a = vd_scene_body(planner->scene, joint->a);
    const vd_body *b = vd_scene_body(planner->scene, joint->b);
    vdes_verdict verdict = {.struct_size = sizeof verdict};
    VD_TRY(vdes_collide_classify(a->placed.shape, &a->pose, b->placed.shape, &b->pose, 0.8 * planner->allowance, 0,
                                 &verdict, error));
    if (verdict.kind != VDES_CLASH) return VDES_OK;
    vdes_witness witness = {.struct_size = sizeof witness};
    VD_TRY(vdes_collide_depth(a->placed.shape, &a->pose, b->placed.shape, &b->pose, 0.05 * planner->allowance, &witness,
                              error));
    joint->depth = vd_max(witness.length, verdict.depth);
    if (joint->depth > WAIVED_FROM * planner->allowance) joint->allowance = WAIVER_HEADROOM * joint->depth;
    return VDES_OK;
}

static vdes_status analyse_joint(void *data, size_t index, vdes_error *error) {
    const vd_planner *planner = data;
    vd_joint *joint = &planner->joints.items[index];
    VD_TRY(measure_depth(planner, joint, error));
    vd_facets facets = {0};
    bool found = vd_find_facets(planner, joint->a, joint->b, joint->depth, &facets);
    if (found) summarise(planner, &facets, joint);
    vd_array_free(planner->context, &facets);
    return found ? VDES_OK : vd_fail_memory(error);
}

typedef struct candidate_search {
    vd_planner *planner;
    uint32_t part;
    vd_indices found;
} candidate_search;

static bool note_candidate(void *user, uint32_t other) {
    candidate_search *search = user;
    const vd_planner *planner = search->planner;
    if (other <= search->part || !vd_scene_is_paired(planner->scene, search->part, other)) return true;
    vd_box near = vd_box_inflate(vd_part_at(planner, search->part)->box, joint_gap(planner, search->part, other));
    return !vd_box_overlaps(near, vd_part_at(planner, other)->box) ||
           vd_array_push(planner->context, &search->found, other);
}

static bool list_candidates(vd_planner *planner) {
    candidate_search search = {.planner = planner};
    bool fine = true;
    for (; fine && search.part < planner->part_count; search.part++) {
        vd_box near =
            vd_box_inflate(vd_part_at(planner, search.part)->box, joint_gap(planner, search.part, search.part));
        search.found.count = 0;
        fine = vd_scene_visit_box(planner->scene, near, note_candidate, &search) &&
               vd_sort_indices(planner->context, search.found.items, search.found.count);
        for (size_t i = 0; fine && i < search.found.count; i++)
            fine = vd_array_push(planner->context, &planner->joints,
                                 (vd_joint){.a = search.part, .b = search.found.items[i]});
    }
    vd_array_free(planner->context, &search.found);
    return fine;
}

/* A fastener is round, and sits on its own axis in or on a part that is much larger or, like a nut, of its own kind. */
static bool is_fastener(const vd_planner *planner, uint32_t index) {
    const vd_plan_part *part = vd_part_at(planner, index);
    bool fits = false;
    double largest = 0;
    for (size_t i = 0; i < part->joints.count; i++) {
        const vd_joint *joint = vd_joint_at(planner, index, i);
        fits |= joint->is_fit;
        largest = vd_max(largest, fabs(vd_part_at(planner, vd_joint_other(joint, index))->mesh->info.volume));
    }
    bool is_round = part->line_count > 0 && part->lines[0].round && part->lines[0].weight > 0.6 * part->mesh->info.area;
    return fits && is_round && fabs(part->mesh->info.volume) < 0.3 * largest;
}

vdes_status vd_find_joints(vd_planner *planner, vdes_error *error) {
    vdes_context *context = planner->context;
    if (!list_candidates(planner)) return vd_fail_memory(error);
    VD_TRY(vd_parallel_for(context, planner->joints.count, analyse_joint, planner, &planner->monitor,
                           "finding contacts", error));
    uint32_t kept = 0;
    for (size_t i = 0; i < planner->joints.count; i++) {
        const vd_joint *joint = &planner->joints.items[i];
        if (joint->facet_count == 0 && joint->depth == 0) continue;
        if (!vd_map_put(context, &planner->joint_of_pair, vd_pair_key(joint->a, joint->b), kept) ||
            !vd_array_push(context, &vd_part_at(planner, joint->a)->joints, kept) ||
            !vd_array_push(context, &vd_part_at(planner, joint->b)->joints, kept))
            return vd_fail_memory(error);
        planner->joints.items[kept++] = *joint;
    }
    planner->joints.count = kept;
    for (uint32_t i = 0; i < planner->part_count; i++) vd_part_at(planner, i)->is_fastener = is_fastener(planner, i);
    return VDES_OK;
}

const vd_joint *vd_joint_between(const vd_planner *planner, uint32_t a, uint32_t b) {
    uint32_t index = vd_map_get(&planner->joint_of_pair, a < b ? vd_pair_key(a, b) : vd_pair_key(b, a));
    return index == VD_NONE ? NULL : &planner->joints.items[index];
}

#include "collide/trials.h"

#include <float.h>
#include <stdio.h>

const char *trial_message(const char *format, ...) {
    static char message[1200];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    return message;
}

bool same_bytes(const void *a, const void *b, size_t size) {
    return memcmp(a, b, size) == 0;
}

static test_shape scaled(test_shape shape, double factor) {
    for (uint32_t i = 0; i < shape.vertex_count; i++) shape.vertices[i] = vd_scale(shape.vertices[i], factor);
    return shape;
}

static void make_grid_trial(trial *t) {
    if (t->kind == TRIAL_SOUP || t->kind == TRIAL_TURNED_SOUP) {
        t->a = specimen_hollow(random_grid_soup(&t->random));
        t->b = specimen_hollow(random_grid_soup(&t->random));
    } else {
        t->cells_a = random_voxels(&t->random);
        t->cells_b = random_voxels(&t->random);
        t->a = specimen_solid(voxel_shape(t->cells_a));
        t->b = specimen_solid(voxel_shape(t->cells_b));
    }
    t->pose_a = random_grid_pose(&t->random, 1);
    t->pose_b = random_grid_pose(&t->random, 2);
    if (t->kind == TRIAL_SOUP || t->kind == TRIAL_VOXELS) return;
    vdes_pose world = vd_pose_public(random_pose(&t->random, 10));
    t->pose_a = vd_pose_public(vd_pose_compose(vd_pose_load(&world), vd_pose_load(&t->pose_a)));
    t->pose_b = vd_pose_public(vd_pose_compose(vd_pose_load(&world), vd_pose_load(&t->pose_b)));
}

static double random_power_of_ten(vd_random *random, double least, double greatest) {
    return pow(10, vd_random_between(random, least, greatest));
}

/* A solid of this scale that stands near `centre`, with its vertices about `offset` from its own origin. */
static specimen place_solid(vd_random *random, double scale, double offset, vd_vec3 centre, vdes_pose *placed) {
    vd_pose own = random_pose(random, offset);
    if (vd_random_below(random, 2)) own.rotation = vd_quat_identity();
    vd_pose world = random_pose(random, 2.5 * scale);
    world.position = vd_add(world.position, centre);
    *placed = vd_pose_public(vd_pose_compose(world, vd_pose_invert(own)));
    return specimen_solid(shape_moved(scaled(random_solid(random), scale), own));
}

/* The witness only steers the pose; the answers there are still judged by brute force. */
static void bring_into_touch(trial *t) {
    vd_vec_store(t->pose_b.position, vd_scale(random_direction(&t->random), 12));
    vdes_witness gap = {.struct_size = sizeof gap};
    check_ok(t, vdes_collide_distance(t->a.shapes[0], &t->pose_a, t->b.shapes[0], &t->pose_b, &gap, &error));
    double hair = random_power_of_ten(&t->random, -17, -5);
    double share = vd_random_below(&t->random, 2) ? 1 + hair : 1 - hair;
    for (int i = 0; i < 3; i++) t->pose_b.position[i] += share * (gap.point_a[i] - gap.point_b[i]);
}

static void make_solid_trial(trial *t) {
    vd_random *random = &t->random;
    double scale = t->kind == TRIAL_SCALED ? random_power_of_ten(random, -20, 9.5) : 1;
    double offset = t->kind == TRIAL_FAR ? random_power_of_ten(random, 0, 8) : 0;
    vd_vec3 centre = random_point(random, t->kind == TRIAL_FAR ? random_power_of_ten(random, 0, 8) : 0);
    t->a = place_solid(random, scale, offset, centre, &t->pose_a);
    if (t->kind == TRIAL_UNEQUAL) {
        brute_mesh large = brute_place(t->a.mesh, &t->pose_a);
        centre = random_point_on(random, &large);
        scale = random_power_of_ten(random, -6, -1);
        brute_free(&large);
    }
    t->b = place_solid(random, scale, offset, centre, &t->pose_b);
    if (t->kind == TRIAL_GRAZING) bring_into_touch(t);
}

static vd_box brute_bounds(const brute_mesh *mesh) {
    vd_box bounds = vd_box_empty();
    for (uint32_t i = 0; i < mesh->count; i++) bounds = vd_box_union(bounds, mesh->triangles[i].box);
    return bounds;
}

static int run_trial(unsigned seed, int (*run)(trial *t)) {
    trial t = {.seed = seed, .kind = seed % TRIAL_KIND_COUNT, .random = {vd_hash_mix(seed)}};
    if (t.kind < TRIAL_SOLIDS)
        make_grid_trial(&t);
    else
        make_solid_trial(&t);
    t.brute_a = brute_place(t.a.mesh, &t.pose_a);
    t.brute_b = brute_place(t.b.mesh, &t.pose_b);
    t.bounds = vd_box_union(brute_bounds(&t.brute_a), brute_bounds(&t.brute_b));
    t.size = vd_box_diagonal(vd_mesh_box(t.a.mesh)) + vd_box_diagonal(vd_mesh_box(t.b.mesh));
    double largest = vd_length(t.bounds.low) + vd_length(t.bounds.high) + vd_length(vd_vec_load(t.pose_a.position)) +
                     vd_length(vd_vec_load(t.pose_b.position));
    t.rounding = 1e-10 * t.size + 16 * DBL_EPSILON * largest;

    int outcome = run(&t);
    brute_free(&t.brute_a);
    brute_free(&t.brute_b);
    specimen_free(&t.a);
    specimen_free(&t.b);
    return outcome;
}

void trials_run(unsigned kinds, unsigned count, int (*run)(trial *t), int outcome_count) {
    const char *only = getenv("VDES_SEED");
    const char *factor = getenv("VDES_TRIALS");
    unsigned first = only ? (unsigned)strtoul(only, NULL, 10) : 0;
    unsigned end = only ? first + 1 : TRIAL_KIND_COUNT * (unsigned)(count * (factor ? strtod(factor, NULL) : 1));
    unsigned seen = 0;
    for (unsigned seed = first; seed < end; seed++)
        if (kinds >> seed % TRIAL_KIND_COUNT & 1) seen |= 1U << run_trial(seed, run);
    require(only || seen == (1U << outcome_count) - 1, "only the outcomes of the mask %#x came up", seen);
}

bool trial_hit(const trial *t) {
    if (!t->a.hollow) return brute_hit(&t->brute_a, &t->brute_b);
    brute_pairs pairs = brute_find_pairs(&t->brute_a, &t->brute_b);
    bool hit = pairs.count > 0;
    vd_array_free(NULL, &pairs);
    return hit;
}

vd_vec3 random_point_in(vd_random *random, vd_box box) {
    vd_vec3 share = random_point(random, 0.5);
    vd_vec3 size = vd_sub(box.high, box.low);
    return vd_add(vd_box_centre(box), vd_vec(share.x * size.x, share.y * size.y, share.z * size.z));
}

vd_vec3 random_point_on(vd_random *random, const brute_mesh *mesh) {
    const vd_vec3 *corner = mesh->triangles[vd_random_below(random, mesh->count)].corner;
    vd_vec3 on_edge = vd_lerp(corner[0], corner[1], vd_clamp(vd_random_between(random, -0.2, 1.2), 0, 1));
    return vd_lerp(on_edge, corner[2], vd_clamp(vd_random_between(random, -0.2, 1.2), 0, 1));
}

static double sampled_depth_below(vd_random *random, const brute_mesh *solid, const brute_mesh *above, int samples) {
    vd_box reach = brute_bounds(above);
    vd_box own = brute_bounds(solid);
    double deepest = 0;
    vd_vec3 best = {0};
    for (int i = 0; i < samples; i++) {
        bool on_surface = i < samples / 2;
        bool climbing = i > samples * 2 / 3 && deepest > 0;
        vd_vec3 point = on_surface ? random_point_on(random, solid)
                        : climbing ? vd_add(best, random_point(random, deepest / 2))
                                   : random_point_in(random, own);
        if (!vd_box_contains(reach, point)) continue;
        double distance = brute_point_distance(above, point);
        if (distance <= deepest || brute_winding(above, point) < 0.5) continue;
        if (!on_surface && brute_winding(solid, point) < 0.5) continue;
        deepest = distance;
        best = point;
    }
    return deepest;
}

double sampled_depth(vd_random *random, const brute_mesh *a, const brute_mesh *b, int samples) {
    double first = sampled_depth_below(random, a, b, samples);
    return vd_max(first, sampled_depth_below(random, b, a, samples));
}

/* What the shape and pair calls promise besides their answers: errors, memory, cancellation and threads. */
#include "base/task.h"
#include "collide/trials.h"
#include "support/faults.h"

static const double ORIGIN[3] = {0, 0, 0};
static const double UP[3] = {0, 0, 1};

/* The results of every query on one pair. */
typedef struct results {
    int32_t hit, within, inside, padding;
    uint64_t count;
    vdes_triangle_pair pairs[8];
    vdes_witness distance, depth;
    vdes_surface_point ray, nearest;
    vdes_verdict verdict;
    vdes_impact straight, screw;
} results;

static results empty_results(void) {
    results empty = {0};
    empty.distance.struct_size = empty.depth.struct_size = sizeof(vdes_witness);
    empty.ray.struct_size = empty.nearest.struct_size = sizeof(vdes_surface_point);
    empty.straight.struct_size = empty.screw.struct_size = sizeof(vdes_impact);
    empty.verdict.struct_size = sizeof(vdes_verdict);
    return empty;
}

enum {
    QUERY_COUNT = 11
};

/* Each query takes `a` at `pose`, so each must notice where either is bad. */
static vdes_status ask(int query, const vdes_shape *a, const vdes_pose *pose, const vdes_shape *b, results *out,
                       vdes_error *error) {
    const vdes_pose away = shifted_by(9, 1, 0);
    const vdes_pose turned = {{9, 1, 0}, {0.1, 0.2, 0.3, 1}};
    const vdes_sweep_options loose = {sizeof loose, 0, 0.01};
    switch (query) {
    case 0: return vdes_collide_hit(a, pose, b, NULL, &out->hit, error);
    case 1: return vdes_collide_pairs(b, NULL, a, pose, out->pairs, VD_COUNT(out->pairs), &out->count, error);
    case 2: return vdes_collide_distance(a, pose, b, NULL, &out->distance, error);
    case 3: return vdes_collide_within(b, NULL, a, pose, 0.5, &out->within, error);
    case 4: return vdes_collide_depth(a, pose, b, NULL, 0.01, &out->depth, error);
    case 5: return vdes_collide_classify(b, NULL, a, pose, 0.01, 1, &out->verdict, error);
    case 6: return vdes_collide_sweep(a, &away, pose, b, NULL, NULL, &loose, NULL, &out->straight, error);
    case 7: return vdes_collide_sweep(b, &turned, NULL, a, pose, pose, &loose, NULL, &out->screw, error);
    case 8: return vdes_shape_cast_ray(a, pose, ORIGIN, UP, HUGE_VAL, &out->ray, error);
    case 9: return vdes_shape_find_nearest(a, pose, ORIGIN, &out->nearest, error);
    default: return vdes_shape_contains(a, pose, ORIGIN, &out->inside, error);
    }
}

TEST(a_missing_shape_or_a_bad_pose_is_refused_and_nothing_is_written) {
    vdes_shape *cube = best_shape(centred_cube(1));
    const vdes_pose bad[] = {
        {{0, 0, 0}, {0, 0, 0, 0}}, shifted_by(NAN, 0, 0), shifted_by(0, 0, INFINITY), {{0, 0, 0}, {0, NAN, 0, 1}}};
    const results untouched = empty_results();
    results out = untouched;
    for (int query = 0; query < QUERY_COUNT; query++) {
        assert_fails(ask(query, NULL, NULL, cube, &out, &error), VDES_ERROR_ARGUMENT, "NULL");
        for (size_t i = 0; i < VD_COUNT(bad); i++) {
            assert_fails(ask(query, cube, &bad[i], cube, &out, &error), VDES_ERROR_ARGUMENT, "");
            assert_int_equal(ask(query, cube, &bad[i], cube, &out, NULL), VDES_ERROR_ARGUMENT);
        }
    }
    assert_true(same_bytes(&out, &untouched, sizeof out));
    vdes_shape_release(cube);
}

TEST(bad_lengths_and_points_are_refused_by_name) {
    vdes_shape *cube = best_shape(centred_cube(1));
    results out = empty_results();
    const double bad[] = {-1, NAN};
    for (size_t i = 0; i < VD_COUNT(bad); i++) {
        vdes_sweep_options options = {sizeof options, 0, bad[i]};
        assert_fails(vdes_collide_within(cube, NULL, cube, NULL, bad[i], &out.within, &error), VDES_ERROR_ARGUMENT,
                     "distance");
        assert_fails(vdes_collide_depth(cube, NULL, cube, NULL, bad[i], &out.depth, &error), VDES_ERROR_ARGUMENT,
                     "accuracy");
        assert_fails(vdes_collide_classify(cube, NULL, cube, NULL, bad[i], 0, &out.verdict, &error),
                     VDES_ERROR_ARGUMENT, "tolerance");
        assert_fails(vdes_collide_classify(cube, NULL, cube, NULL, 0, bad[i], &out.verdict, &error),
                     VDES_ERROR_ARGUMENT, "clearance");
        assert_fails(vdes_collide_sweep(cube, NULL, NULL, cube, NULL, NULL, &options, NULL, &out.screw, &error),
                     VDES_ERROR_ARGUMENT, "tolerance");
        assert_fails(vdes_shape_cast_ray(cube, NULL, ORIGIN, UP, bad[i], &out.ray, &error), VDES_ERROR_ARGUMENT,
                     "reach");
    }
    const double lost[3] = {0, NAN, 0};
    assert_fails(vdes_shape_cast_ray(cube, NULL, lost, UP, 1, &out.ray, &error), VDES_ERROR_ARGUMENT, "origin");
    assert_fails(vdes_shape_cast_ray(cube, NULL, UP, lost, 1, &out.ray, &error), VDES_ERROR_ARGUMENT, "direction");
    assert_fails(vdes_shape_cast_ray(cube, NULL, UP, ORIGIN, 1, &out.ray, &error), VDES_ERROR_ARGUMENT, "direction");
    assert_fails(vdes_shape_find_nearest(cube, NULL, lost, &out.nearest, &error), VDES_ERROR_ARGUMENT, "point");
    assert_fails(vdes_shape_contains(cube, NULL, lost, &out.inside, &error), VDES_ERROR_ARGUMENT, "point");
    vdes_shape_release(cube);
}

TEST(missing_results_and_bad_options_are_refused) {
    vdes_shape *cube = best_shape(centred_cube(1));
    results out = {0};
    assert_fails(vdes_collide_hit(cube, NULL, cube, NULL, NULL, &error), VDES_ERROR_ARGUMENT, "hit");
    assert_fails(vdes_collide_pairs(cube, NULL, cube, NULL, NULL, 1, &out.count, &error), VDES_ERROR_ARGUMENT, "pairs");
    assert_fails(vdes_collide_pairs(cube, NULL, cube, NULL, out.pairs, 1, NULL, &error), VDES_ERROR_ARGUMENT, "count");
    assert_fails(vdes_collide_distance(cube, NULL, cube, NULL, NULL, &error), VDES_ERROR_ARGUMENT, "vdes_witness");
    assert_fails(vdes_collide_classify(cube, NULL, cube, NULL, 0, 0, &out.verdict, &error), VDES_ERROR_ARGUMENT,
                 "struct_size");

    vdes_shape *made = NULL;
    vdes_shape_options options = {.struct_size = sizeof options, .simd = 99};
    assert_null(vdes_simd_name(99));
    assert_null(vdes_simd_name(-1));
    assert_int_not_equal(vdes_shape_create(NULL, vdes_shape_mesh(cube), &options, NULL, &made, NULL), VDES_OK);
    assert_fails(vdes_shape_create(NULL, NULL, NULL, NULL, &made, &error), VDES_ERROR_ARGUMENT, "mesh");
    assert_null(made);
    vdes_shape_release(NULL);
    vdes_shape_release(cube);
}

TEST(shapes_are_apart_up_to_the_stated_distance_and_refused_beyond_it) {
    vdes_shape *torus = best_shape(shape_torus(4, 1, 16, 8));
    for (int exponent = 11; exponent <= 15; exponent++) {
        vdes_pose far = shifted_by(0, pow(10, exponent), 0);
        results out = empty_results();
        for (int query = 0; query < 6; query++) assert_ok(ask(query, torus, &far, torus, &out, &error));
        assert_true(!out.hit && !out.within && !out.count && out.verdict.kind == VDES_CLEAR);
        assert_near(out.distance.length / far.position[1], 1, 1e-9);
        assert_ok(ask(9, torus, &far, torus, &out, &error));
        assert_near(out.nearest.distance / far.position[1], 1, 1e-9);
    }
    vdes_pose too_far = shifted_by(0, 2e15, 0);
    results out = empty_results();
    for (int query = 0; query < QUERY_COUNT; query++)
        assert_fails(ask(query, torus, &too_far, torus, &out, &error), VDES_ERROR_LIMIT, "1e15");
    vdes_mesh *huge = shape_mesh(centred_cube(1e11));
    vdes_shape *made = NULL;
    assert_fails(vdes_shape_create(NULL, huge, NULL, NULL, &made, &error), VDES_ERROR_LIMIT, "1e11");
    vdes_mesh_release(huge);
    vdes_shape_release(torus);
}

static void *count_allocation(void *user, uint64_t size) {
    ++*(int *)user;
    return malloc(size);
}

static void release(void *user, void *block, uint64_t size) {
    (void)user;
    (void)size;
    free(block);
}

static vdes_shape *shape_in_context(vdes_context *context, test_shape shape) {
    vdes_mesh_input input = shape_input(&shape);
    vdes_mesh *mesh = NULL;
    vdes_shape *made = NULL;
    assert_ok(vdes_mesh_create(context, &input, NULL, &mesh, &error));
    assert_ok(vdes_shape_create(context, mesh, NULL, NULL, &made, &error));
    vdes_mesh_release(mesh);
    shape_free(shape);
    return made;
}

TEST(no_query_allocates_and_a_triangle_takes_at_most_128_bytes) {
    int allocations = 0;
    vdes_context_options options = {.struct_size = sizeof options,
                                    .thread_count = 1,
                                    .allocate = count_allocation,
                                    .deallocate = release,
                                    .user = &allocations};
    vdes_context *context = NULL;
    assert_ok(vdes_context_create(&options, &context, &error));
    vdes_shape *torus = shape_in_context(context, shape_torus(4, 1, 64, 20));
    assert_in_range(vdes_context_memory_used(context), 1, 128 * 2 * 64 * 20);

    int before = allocations;
    vd_random random = {1};
    for (int i = 0; i < 5 * QUERY_COUNT; i++) {
        vdes_pose pose = vd_pose_public(random_pose(&random, 2));
        results out = empty_results();
        assert_ok(ask(i % QUERY_COUNT, torus, &pose, torus, &out, &error));
    }
    assert_int_equal(allocations, before);
    vdes_shape_release(torus);
    assert_int_equal(vdes_context_memory_used(context), 0);
    vdes_context_destroy(context);
}

static vdes_status build_shape(vdes_context *context, const vdes_progress *progress, void *mesh, vdes_error *error) {
    vdes_shape *shape = NULL;
    vdes_status status = vdes_shape_create(context, mesh, NULL, progress, &shape, error);
    vdes_shape_release(shape);
    return status;
}

TEST(building_survives_each_failed_allocation_and_cancellation) {
    vdes_mesh *mesh = shape_mesh(shape_torus(4, 1, 40, 15));
    const char *problem = faults_fail_each_allocation(build_shape, mesh);
    require(!problem, "%s", problem);
    problem = faults_cancel_at_each_report(build_shape, mesh);
    require(!problem, "%s", problem);
    vdes_mesh_release(mesh);
}

static int32_t cancel(void *user, const char *stage, double fraction) {
    (void)user;
    (void)stage;
    (void)fraction;
    return 1;
}

TEST(a_long_sweep_can_be_cancelled) {
    vdes_shape *shaft = best_shape(shape_cylinder(10, 20, 48, 4));
    vdes_shape *bush = best_shape(shape_bush(20, 10, 10, 32, 4));
    vdes_pose turned = {{0, 0, 1}, {0, 0, 1, 0.2}};
    vdes_sweep_options options = {sizeof options, 0, 0.03};
    vdes_progress progress = {cancel, NULL};
    vdes_impact impact = {.struct_size = sizeof impact};
    assert_fails(vdes_collide_sweep(shaft, NULL, &turned, bush, NULL, NULL, &options, &progress, &impact, &error),
                 VDES_ERROR_CANCELLED, "cancelled");
    vdes_shape_release(shaft);
    vdes_shape_release(bush);
}

enum {
    POSE_COUNT = 8
};

typedef struct batch {
    const vdes_shape *shape;
    results found[POSE_COUNT];
} batch;

static vdes_status ask_everything(void *data, size_t index, vdes_error *error) {
    batch *job = data;
    vd_random random = {index};
    vdes_pose pose = vd_pose_public(random_pose(&random, 3));
    job->found[index] = empty_results();
    for (int query = 0; query < QUERY_COUNT; query++)
        VD_TRY(ask(query, job->shape, &pose, job->shape, &job->found[index], error));
    return VDES_OK;
}

TEST(threads_change_neither_the_tree_nor_the_answers) {
    batch batches[2];
    for (uint32_t i = 0; i < 2; i++) {
        vdes_context_options options = {.struct_size = sizeof options, .thread_count = 1 + 3 * i};
        vdes_context *context = NULL;
        assert_ok(vdes_context_create(&options, &context, &error));
        vdes_shape *torus = shape_in_context(context, shape_torus(4, 1, 200, 50));
        batches[i].shape = torus;
        assert_ok(vd_parallel_for(context, POSE_COUNT, ask_everything, &batches[i], NULL, NULL, &error));
        vdes_shape_release(torus);
        vdes_context_destroy(context);
    }
    assert_true(same_bytes(batches[0].found, batches[1].found, sizeof batches->found));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_missing_shape_or_a_bad_pose_is_refused_and_nothing_is_written),
        cmocka_unit_test(bad_lengths_and_points_are_refused_by_name),
        cmocka_unit_test(missing_results_and_bad_options_are_refused),
        cmocka_unit_test(shapes_are_apart_up_to_the_stated_distance_and_refused_beyond_it),
        cmocka_unit_test(no_query_allocates_and_a_triangle_takes_at_most_128_bytes),
        cmocka_unit_test(building_survives_each_failed_allocation_and_cancellation),
        cmocka_unit_test(a_long_sweep_can_be_cancelled),
        cmocka_unit_test(threads_change_neither_the_tree_nor_the_answers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Batches against single queries, and shapes that are large, many-shelled or built on threads against brute force. */
#include <vdes/batch.h>

#include "collide/trials.h"
#include "mesh/mesh.h"
#include "support/faults.h"

enum {
    COUNT = 700
};

typedef struct fixture {
    vdes_context *context;
    vdes_shape *a, *b;
    vdes_pose poses_a[COUNT], poses_b[COUNT];
    vdes_batch batch;
} fixture;

static int set_up(void **state) {
    fixture *f = VD_NEW(NULL, fixture, 1);
    require(f, "out of memory");
    vdes_context_options options = {.struct_size = sizeof options, .thread_count = 3};
    assert_ok(vdes_context_create(&options, &f->context, &error));
    f->a = best_shape(shape_torus(4, 1, 12, 6));
    f->b = best_shape(centred_cube(1));
    vd_random random = {7};
    for (int i = 0; i < COUNT; i++) {
        f->poses_a[i] = vd_pose_public(random_pose(&random, 1));
        f->poses_b[i] = vd_pose_public(random_pose(&random, 2));
    }
    f->batch = (vdes_batch){sizeof f->batch, 0, COUNT, f->a, f->poses_a, f->b, f->poses_b};
    *state = f;
    return 0;
}

static int tear_down(void **state) {
    fixture *f = *state;
    vdes_shape_release(f->a);
    vdes_shape_release(f->b);
    vdes_context_destroy(f->context);
    vd_free(NULL, f);
    return 0;
}

static void each_item_gets_the_answer_of_its_single_query(void **state) {
    const fixture *f = *state;
    static int32_t hits[COUNT];
    static double distances[COUNT];
    static vdes_verdict verdicts[COUNT];
    for (uint32_t flags = 0; flags <= VDES_BATCH_ONE_POSE_B; flags++) {
        vdes_batch batch = f->batch;
        batch.flags = flags;
        assert_ok(vdes_batch_hit(f->context, &batch, NULL, hits, &error));
        assert_ok(vdes_batch_distance(f->context, &batch, NULL, distances, &error));
        assert_ok(vdes_batch_classify(f->context, &batch, 0.1, 0.3, NULL, verdicts, sizeof *verdicts, &error));
        unsigned kinds = 0;
        for (int i = 0; i < COUNT; i++) {
            const vdes_pose *a = &f->poses_a[flags & VDES_BATCH_ONE_POSE_A ? 0 : i];
            const vdes_pose *b = &f->poses_b[flags & VDES_BATCH_ONE_POSE_B ? 0 : i];
            vdes_witness gap = {.struct_size = sizeof gap};
            vdes_verdict verdict = {.struct_size = sizeof verdict};
            assert_ok(vdes_collide_distance(f->a, a, f->b, b, &gap, &error));
            assert_ok(vdes_collide_classify(f->a, a, f->b, b, 0.1, 0.3, &verdict, &error));
            require(hits[i] == (gap.length == 0) && distances[i] == gap.length, "item %d differs", i);
            require(same_bytes(&verdict, &verdicts[i], sizeof verdict), "verdict %d differs", i);
            kinds |= 1U << verdict.kind;
        }
        assert_int_equal(kinds, 15);
    }
}

static void each_ray_gets_the_answer_of_its_single_cast(void **state) {
    const fixture *f = *state;
    static double origins[COUNT][3];
    static double directions[COUNT][3];
    static double distances[COUNT];
    static uint32_t triangles[COUNT];
    for (int i = 0; i < COUNT; i++) {
        memcpy(origins[i], f->poses_b[i].position, sizeof *origins);
        memcpy(directions[i], f->poses_a[i].position, sizeof *directions);
    }
    vdes_rays rays = {sizeof rays, 0, COUNT, 1.5, (const double *)origins, (const double *)directions};
    assert_ok(vdes_batch_cast_rays(f->context, f->a, f->poses_a, &rays, NULL, distances, triangles, &error));
    int met = 0;
    for (int i = 0; i < COUNT; i++) {
        vdes_surface_point single = {.struct_size = sizeof single};
        assert_ok(vdes_shape_cast_ray(f->a, f->poses_a, origins[i], directions[i], 1.5, &single, &error));
        require(single.triangle == triangles[i] && single.distance == distances[i], "ray %d differs", i);
        met += single.triangle != VDES_NO_INDEX;
    }
    assert_in_range(met, 20, COUNT - 20);
    memset(directions[9], 0, sizeof *directions);
    assert_fails(vdes_batch_cast_rays(NULL, f->a, NULL, &rays, NULL, distances, NULL, &error), VDES_ERROR_ARGUMENT,
                 "ray 9: `direction` is zero");
}

static void a_bad_item_is_named_and_nothing_is_written(void **state) {
    const fixture *f = *state;
    vdes_pose poses[3] = {f->poses_b[0], f->poses_b[1], {{0, NAN, 0}, {0, 0, 0, 1}}};
    vdes_batch batch = {sizeof batch, 0, 3, f->a, NULL, f->b, poses};
    int32_t hits[3] = {7, 7, 7};
    assert_fails(vdes_batch_hit(NULL, &batch, NULL, hits, &error), VDES_ERROR_ARGUMENT, "pose 2: the position of `b`");
    assert_true(hits[0] == 7 && hits[1] == 7);
    assert_fails(vdes_batch_hit(NULL, &f->batch, NULL, NULL, &error), VDES_ERROR_ARGUMENT, "results");
    assert_fails(vdes_batch_hit(NULL, NULL, NULL, hits, &error), VDES_ERROR_ARGUMENT, "batch");
    assert_fails(vdes_batch_classify(NULL, &f->batch, 0, 0, NULL, NULL, 0, &error), VDES_ERROR_ARGUMENT, "stride");
    batch.count = 0;
    assert_ok(vdes_batch_hit(NULL, &batch, NULL, NULL, &error));
}

static vdes_status hit_all(vdes_context *context, const vdes_progress *progress, void *user, vdes_error *error) {
    int32_t hits[COUNT];
    return vdes_batch_hit(context, user, progress, hits, error);
}

static void a_batch_can_be_cancelled(void **state) {
    fixture *f = *state;
    const char *problem = faults_cancel_at_each_report(hit_all, &f->batch);
    require(!problem, "%s", problem);
}

static void a_tree_built_on_threads_finds_the_pairs_of_brute_force(void **state) {
    const fixture *f = *state;
    vdes_mesh *mesh = shape_mesh(shape_torus(4, 1, 64, 24));
    vdes_shape *shape = NULL;
    assert_ok(vdes_shape_create(f->context, mesh, NULL, NULL, &shape, &error));
    brute_mesh still = brute_place(mesh, NULL);
    size_t total = 0;
    for (int i = 0; i < 12; i++) {
        brute_mesh moved = brute_place(vdes_shape_mesh(f->a), &f->poses_a[i]);
        brute_pairs wanted = brute_find_pairs(&still, &moved);
        static vdes_triangle_pair pairs[4096];
        uint64_t count;
        assert_ok(vdes_collide_pairs(shape, NULL, f->a, &f->poses_a[i], pairs, VD_COUNT(pairs), &count, &error));
        assert_int_equal(count, wanted.count);
        brute_sort_pairs(pairs, wanted.count);
        assert_true(!count || same_bytes(pairs, wanted.items, wanted.count * sizeof *pairs));
        total += wanted.count;
        vd_array_free(NULL, &wanted);
        brute_free(&moved);
    }
    assert_true(total > 0);
    brute_free(&still);
    vdes_shape_release(shape);
    vdes_mesh_release(mesh);
}

/* Cubes of 3 in a row, 5 apart; the counts lie on both sides of the limits on rooms. */
static void a_solid_is_found_buried_in_any_of_many_shells(void **state) {
    const fixture *f = *state;
    static const int counts[] = {9, 128, 129, 1025};
    for (size_t i = 0; i < VD_COUNT(counts); i++) {
        test_shape row = centred_cube(3);
        for (int k = 1; k < counts[i]; k++) row = shape_merged(row, shape_shifted(centred_cube(3), 5 * k, 0, 0));
        vdes_shape *shape = best_shape(row);
        for (int step = 0; step < 2 * counts[i]; step++) {
            vdes_pose pose = shifted_by(2.5 * step, 0.1, 0);
            int32_t hits[2];
            assert_ok(vdes_collide_hit(shape, NULL, f->b, &pose, &hits[0], &error));
            assert_ok(vdes_collide_hit(f->b, &pose, shape, NULL, &hits[1], &error));
            require(hits[0] == !(step % 2) && hits[1] == hits[0], "%d cubes, step %d", counts[i], step);
        }
        vdes_shape_release(shape);
    }
}

static void a_mesh_of_one_face_has_no_chord_error(void **state) {
    (void)state;
    test_shape shape = shape_cylinder(2, 3, 16, 1);
    vdes_mesh_input input = shape_input(&shape);
    input.flags |= VDES_MESH_ONE_FACE;
    input.faces = NULL;
    input.triangle_faces = NULL;
    vdes_mesh *mesh = NULL;
    assert_ok(vdes_mesh_create(NULL, &input, NULL, &mesh, &error));
    assert_true(mesh->info.face_count == 1 && mesh->info.chord_error == 0 && mesh->info.closed);
    assert_int_equal(mesh->faces->triangle_count, shape.triangle_count);
    assert_near(mesh->faces->area, 16 * (sin(VD_PI / 8) + 6 * sin(VD_PI / 16)), 1e-12);
    vdes_mesh_release(mesh);
    shape_free(shape);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_item_gets_the_answer_of_its_single_query),
        cmocka_unit_test(each_ray_gets_the_answer_of_its_single_cast),
        cmocka_unit_test(a_bad_item_is_named_and_nothing_is_written),
        cmocka_unit_test(a_batch_can_be_cancelled),
        cmocka_unit_test(a_tree_built_on_threads_finds_the_pairs_of_brute_force),
        cmocka_unit_test(a_solid_is_found_buried_in_any_of_many_shells),
        cmocka_unit_test(a_mesh_of_one_face_has_no_chord_error),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}

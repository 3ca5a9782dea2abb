/* Proposing and inferring mates on meshes whose faces are recognised, as if they were read from STL files. */
#include <vdes/recognise.h>

#include "support/faults.h"
#include "support/mechanisms.h"
#include "support/random_poses.h"
#include "support/shapes.h"
#include "support/testing.h"

enum {
    PLATE,
    WASHER,
    BOLT,
    NUT,
    STRAY,
    PART_COUNT
};

static void add_part(vdes_parts *parts, const char *name, test_shape shape, vd_pose world) {
    vdes_mesh *mesh = shape_mesh(shape_in_floats(shape_moved(shape, world)));
    assert_ok(vdes_parts_add(parts, name, mesh, NULL, &error));
    vdes_mesh_release(mesh);
}

/* A bolt of 8 through a washer and a round plate 10 thick with a hole of 8.4, a nut, and a block that floats beside
 * them. The placing `world` is baked into the vertices. */
static vdes_parts *bolted_joint(vd_pose world, double nut_bore) {
    vdes_parts *parts;
    assert_ok(vdes_parts_create(NULL, 1, &parts, &error));
    const vd_vec2 bolt[] = {{0, -10}, {4, -10}, {4, 12}, {7, 12}, {7, 17}, {0, 17}};
    add_part(parts, "plate", shape_bush(60, 8.4, 10, 48, 1), world);
    add_part(parts, "washer", shape_shifted(shape_bush(40, 8.4, 2, 32, 1), 0, 0, 10), world);
    add_part(parts, "bolt", shape_lathe(bolt, 6, 24, 1), world);
    add_part(parts, "nut", shape_shifted(shape_bush(14, nut_bore, 6, 20, 1), 0, 0, -6), world);
    add_part(parts, "stray", shape_box(vd_vec(28, 28, 10), vd_vec(33, 33, 15)), world);
    return parts;
}

static vdes_proposal proposal_at(const vdes_proposals *proposals, uint32_t index) {
    vdes_proposal proposal = {.struct_size = sizeof proposal};
    assert_ok(vdes_proposals_get(proposals, index, &proposal, &error));
    return proposal;
}

static void add_proposal(vdes_mechanism *mechanism, vdes_proposal p) {
    vdes_mate_info info = mechanism_mate_info(p.kind, p.a + 1, p.datum_a, p.b + 1, p.datum_b);
    info.sense = p.sense;
    info.tolerance = p.tolerance;
    mechanism_add(mechanism, info);
}

TEST(inferred_mates_bring_scattered_parts_back_onto_their_axis) {
    static const uint32_t wanted[][3] = {{VDES_MATE_AGAINST, WASHER, PLATE}, {VDES_MATE_FITS, BOLT, PLATE},
                                         {VDES_MATE_AGAINST, NUT, PLATE},    {VDES_MATE_FITS, BOLT, WASHER},
                                         {VDES_MATE_AGAINST, BOLT, WASHER},  {VDES_MATE_FITS, NUT, BOLT}};
    vd_random random = {1};
    for (int round = 0; round < 20; round++) {
        vd_pose world = random_pose(&random, 100);
        vdes_parts *parts = bolted_joint(world, round % 2 ? 6.8 : 8);
        vdes_proposals *mates;
        assert_ok(vdes_mates_infer(NULL, parts, NULL, NULL, &mates, &error));
        assert_int_equal(vdes_proposals_count(mates), 6);
        vdes_mechanism *mechanism = mechanism_new();
        for (int i = 0; i < PART_COUNT; i++)
            mechanism_link(mechanism, i == PLATE ? vd_pose_identity() : random_pose(&random, 500), i == PLATE);
        for (uint32_t i = 0; i < 6; i++) {
            vdes_proposal p = proposal_at(mates, i);
            assert_memory_equal(((uint32_t[]){(uint32_t)p.kind, p.a, p.b}), wanted[i], sizeof wanted[i]);
            add_proposal(mechanism, p);
        }
        vdes_solution solution = mechanism_solve(mechanism);
        assert_int_equal(solution.outcome, VDES_SOLVED);
        assert_int_equal(solution.freedom, 3 + 6);
        for (vdes_link part = WASHER; part <= NUT; part++) {
            for (int z = -10; z <= 10; z += 20) {
                vd_vec3 on_axis = vd_pose_apply(world, vd_vec(0, 0, z));
                assert_vec_near(vd_pose_apply(mechanism_pose(mechanism, part + 1), on_axis), on_axis, 1e-3);
            }
        }
        vdes_mechanism_destroy(mechanism);
        vdes_proposals_destroy(mates);
        vdes_parts_destroy(parts);
    }
}

TEST(a_bolt_over_its_hole_is_offered_the_axis_and_the_seat_of_its_head) {
    vdes_parts *parts = bolted_joint(vd_pose_identity(), 8);
    for (int lift = 1; lift <= 25; lift += 8) {
        vd_pose rough = {{2, -1, lift}, vd_quat_from_axis_angle(vd_axis(1), 0.17)};
        vdes_pose held = vd_pose_public(rough);
        vdes_proposals *proposals;
        assert_ok(vdes_mates_propose(NULL, parts, BOLT, &held, NULL, NULL, &proposals, &error));
        vdes_mechanism *mechanism = mechanism_new();
        for (int i = 0; i < PART_COUNT; i++)
            mechanism_link(mechanism, i == BOLT ? rough : vd_pose_identity(), i != BOLT);
        bool taken[2] = {false, false};
        for (uint32_t i = 0; i < vdes_proposals_count(proposals); i++) {
            vdes_proposal p = proposal_at(proposals, i);
            assert_int_not_equal(p.b, STRAY);
            if (!taken[p.kind]) add_proposal(mechanism, p);
            taken[p.kind] = true;
        }
        assert_int_equal(mechanism_solve(mechanism).freedom, 1);
        assert_vec_near(mechanism_pose(mechanism, BOLT + 1).position, vd_vec(0, 0, 0), 1e-4);
        vdes_mechanism_destroy(mechanism);
        vdes_proposals_destroy(proposals);
    }
    vdes_parts_destroy(parts);
}

TEST(a_part_that_is_far_off_or_across_is_offered_nothing) {
    vdes_parts *parts = bolted_joint(vd_pose_identity(), 8);
    const vdes_pose poses[] = {{{0, 0, 200}, {0, 0, 0, 1}}, {{0, 0, 20}, {1, 0, 0, 1}}};
    vdes_proposals *proposals;
    for (int i = 0; i < 2; i++) {
        assert_ok(vdes_mates_propose(NULL, parts, BOLT, &poses[i], NULL, NULL, &proposals, &error));
        assert_int_equal(vdes_proposals_count(proposals), 0);
        vdes_proposals_destroy(proposals);
    }
    assert_fails(vdes_mates_propose(NULL, parts, 9, NULL, NULL, NULL, &proposals, &error), VDES_ERROR_ARGUMENT,
                 "no part 9");
    vdes_recognise_options degrees = {.struct_size = sizeof degrees, .angle = 30};
    assert_fails(vdes_mates_propose(NULL, parts, 0, NULL, &degrees, NULL, &proposals, &error), VDES_ERROR_ARGUMENT,
                 "radians");
    vdes_parts_destroy(parts);
}

static vdes_status recognise(vdes_context *context, const vdes_progress *progress, void *parts, vdes_error *error) {
    vdes_proposals *inferred = NULL;
    vdes_proposals *proposed = NULL;
    vdes_status status = vdes_mates_infer(context, parts, NULL, progress, &inferred, error);
    if (status == VDES_OK) status = vdes_mates_propose(context, parts, BOLT, NULL, NULL, NULL, &proposed, error);
    vdes_proposals_destroy(inferred);
    vdes_proposals_destroy(proposed);
    return status;
}

TEST(faults_leak_nothing) {
    vdes_parts *parts = bolted_joint(vd_pose_identity(), 8);
    const char *problem = faults_fail_each_allocation(recognise, parts);
    require(!problem, "%s", problem);
    problem = faults_cancel_at_each_report(recognise, parts);
    require(!problem, "%s", problem);
    vdes_parts_destroy(parts);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(inferred_mates_bring_scattered_parts_back_onto_their_axis),
        cmocka_unit_test(a_bolt_over_its_hole_is_offered_the_axis_and_the_seat_of_its_head),
        cmocka_unit_test(a_part_that_is_far_off_or_across_is_offered_nothing),
        cmocka_unit_test(faults_leak_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

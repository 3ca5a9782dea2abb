/* Properties of seeded parts that are rich in coincidences. VDES_SOLID_PARTS=10000 runs the long form. */
#include <stdio.h>

#include "mesh/mesh.h"
#include "random_parts.h"
#include "soundness.h"
#include "support/testing.h"

enum {
    USUAL_PARTS = 300
};

typedef struct label {
    char text[64];
} label;

static label label_of(uint32_t seed, const char *what) {
    label made;
    (void)snprintf(made.text, sizeof made.text, "seed %u, %s", seed, what);
    return made;
}

static test_history seeded_part(vd_random *random) {
    return random_part(random, 2 + vd_random_below(random, 7));
}

TEST(parts_are_sound_and_keep_their_measures_when_turned) {
    for (uint32_t seed = first_seed(); seed < end_seed(USUAL_PARTS); seed++) {
        vd_random random = {seed};
        test_history history = seeded_part(&random);
        vdes_solid_info upright = sound_info(&history, label_of(seed, "upright").text);
        history_move(&history, random_pose(&random, 10));
        vdes_solid_info turned = sound_info(&history, label_of(seed, "turned").text);
        require(fabs(turned.volume - upright.volume) < 1e-6 && fabs(turned.area - upright.area) < 1e-6 &&
                    turned.genus == upright.genus && turned.shell_count == upright.shell_count,
                "seed %u: volume %.9f, area %.9f, genus %u and %u shells became %.9f, %.9f, %u and %u", seed,
                upright.volume, upright.area, upright.genus, upright.shell_count, turned.volume, turned.area,
                turned.genus, turned.shell_count);
        history_free(&history);
    }
}

/* The solid as one operand, through its mesh; NULL where it is empty. */
static vdes_operand *operand_of(const test_history *history, uint32_t seed, double *volume) {
    vdes_solid *solid = sound_solid(history, label_of(seed, "an operand").text);
    const vdes_mesh *mesh = vdes_solid_mesh(solid);
    vdes_operand *operand = NULL;
    if (mesh) assert_ok(vdes_operand_create_from_mesh(NULL, mesh, NULL, &operand, &error));
    *volume = mesh ? mesh->info.volume : 0;
    vdes_solid_release(solid);
    return operand;
}

static double volume_of(const vdes_operand *first, int32_t operation, const vdes_operand *second, uint32_t seed) {
    vdes_solid_step steps[] = {{sizeof *steps, VDES_SOLID_ADD, first, NULL, "a"},
                               {sizeof *steps, operation, second, NULL, "b"}};
    vdes_solid *solid = NULL;
    vdes_error fault;
    require(vdes_solid_create(NULL, steps, 2, NULL, NULL, &solid, &fault) == VDES_OK, "seed %u: %s", seed,
            fault.message);
    const char *problem = solid_problem(solid);
    require(!problem, "seed %u, operation %d: %s", seed, operation, problem);
    vdes_solid_info info = {.struct_size = sizeof info};
    assert_ok(vdes_solid_get_info(solid, &info, &error));
    vdes_solid_release(solid);
    return info.volume;
}

TEST(union_and_intersection_share_out_both_volumes) {
    uint32_t overlapping = 0;
    for (uint32_t seed = first_seed(); seed < end_seed(USUAL_PARTS); seed++) {
        vd_random random = {seed};
        double volumes[2];
        vdes_operand *operands[2];
        for (int i = 0; i < 2; i++) {
            test_history history = random_part(&random, 1 + vd_random_below(&random, 4));
            operands[i] = operand_of(&history, seed, &volumes[i]);
            history_free(&history);
        }
        if (operands[0] && operands[1]) {
            double either = volume_of(operands[0], VDES_SOLID_ADD, operands[1], seed);
            double both = volume_of(operands[0], VDES_SOLID_INTERSECT, operands[1], seed);
            double first_only = volume_of(operands[0], VDES_SOLID_CUT, operands[1], seed);
            require(fabs(either + both - volumes[0] - volumes[1]) < 1e-5 && fabs(first_only + both - volumes[0]) < 1e-5,
                    "seed %u: volumes %.9f and %.9f gave the union %.9f, intersection %.9f and difference %.9f", seed,
                    volumes[0], volumes[1], either, both, first_only);
            overlapping += both > 0;
        }
        vdes_operand_release(operands[0]);
        vdes_operand_release(operands[1]);
    }
    assert_true(overlapping >= (end_seed(USUAL_PARTS) - first_seed()) / 3);
}

TEST(a_solid_holds_the_points_that_its_features_leave) {
    for (uint32_t seed = first_seed(); seed < end_seed(USUAL_PARTS); seed++) {
        vd_random random = {seed};
        test_history history = seeded_part(&random);
        vdes_solid *solid = sound_solid(&history, label_of(seed, "sampled").text);
        const vdes_mesh *mesh = vdes_solid_mesh(solid);
        for (int i = 0; i < 20; i++) {
            vd_vec3 point = random_pose(&random, 3).position;
            bool inside = mesh && triangles_enclose(mesh->vertices, mesh->triangles, mesh->info.triangle_count, point);
            require(inside == history_holds(&history, point), "seed %u: point %d is on the wrong side", seed, i);
        }
        vdes_solid_release(solid);
        history_free(&history);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parts_are_sound_and_keep_their_measures_when_turned),
        cmocka_unit_test(union_and_intersection_share_out_both_volumes),
        cmocka_unit_test(a_solid_holds_the_points_that_its_features_leave),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

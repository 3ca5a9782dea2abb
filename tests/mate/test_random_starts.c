/* Assemblies that are known to have a solution, from seeded random poses. */
#include "rigs.h"

enum {
    STARTS = 1000,
    MOST_LINKS = 12
};

static void scatter(vdes_mechanism *mechanism, vd_random *random, vdes_link last) {
    for (vdes_link link = 2; link <= last; link++) mechanism_put(mechanism, link, random_pose(random, 999));
}

/* Mates that are made to hold at known poses. */
typedef struct design {
    vdes_mechanism *mechanism;
    vd_pose poses[MOST_LINKS + 1];
    vd_random *random;
    vdes_mate mate_count;
} design;

static vdes_datum seen_from(const design *d, vdes_link link, int32_t kind, vd_vec3 origin, vd_vec3 axis) {
    vd_pose back = vd_pose_invert(d->poses[link]);
    return datum_of(kind, vd_pose_apply(back, origin), vd_quat_apply(back.rotation, axis));
}

/* Its senses are random where the kind leaves them open. */
static void join(design *d, int32_t kind, vdes_link a, vdes_link b, vd_vec3 axis) {
    vd_vec3 origin = random_point(d->random, 15);
    bool flat = kind == VDES_MATE_AGAINST || kind == VDES_MATE_ANGLE;
    int32_t datum = flat ? VDES_DATUM_PLANE : VDES_DATUM_LINE;
    vd_vec3 own = kind == VDES_MATE_AGAINST || vd_random_below(d->random, 2) ? vd_negate(axis) : axis;
    if (kind == VDES_MATE_ANGLE) own = random_direction(d->random);
    vdes_mate_info info =
        mechanism_mate_info(kind, a, seen_from(d, a, datum, origin, own), b, seen_from(d, b, datum, origin, axis));
    if (kind == VDES_MATE_ANGLE) info.angle = acos(vd_dot(own, axis));
    d->mate_count = mechanism_add(d->mechanism, info);
}

/* Returns the freedom that the joint leaves. */
static uint32_t join_somehow(design *d, vdes_link a, vdes_link b) {
    static const struct {
        int count;
        int32_t kinds[3];
        bool one_axis;
        uint32_t freedom;
    } JOINTS[] = {{2, {VDES_MATE_FITS, VDES_MATE_AGAINST}, true, 1},
                  {3, {VDES_MATE_FITS, VDES_MATE_FITS, VDES_MATE_AGAINST}, true, 0},
                  {3, {VDES_MATE_AGAINST, VDES_MATE_AGAINST, VDES_MATE_AGAINST}, false, 0},
                  {2, {VDES_MATE_FITS, VDES_MATE_FITS}, false, 0},
                  {2, {VDES_MATE_FITS, VDES_MATE_AGAINST}, false, 0},
                  {2, {VDES_MATE_REVOLUTE, VDES_MATE_ANGLE}, false, 0},
                  {2, {VDES_MATE_BALL, VDES_MATE_BALL}, false, 1},
                  {3, {VDES_MATE_BALL, VDES_MATE_ANGLE, VDES_MATE_ANGLE}, false, 1},
                  {1, {VDES_MATE_CYLINDRICAL}, false, 2}};
    uint32_t choice = vd_random_below(d->random, sizeof JOINTS / sizeof *JOINTS);
    vd_vec3 axis = random_direction(d->random);
    for (int i = 0; i < JOINTS[choice].count; i++)
        join(d, JOINTS[choice].kinds[i], a, b, JOINTS[choice].one_axis ? axis : random_direction(d->random));
    return JOINTS[choice].freedom;
}

static design new_design(vd_random *random, vdes_link count) {
    design d = {.mechanism = mechanism_new(), .random = random};
    for (vdes_link link = 1; link <= count; link++) {
        d.poses[link] = random_pose(random, 10);
        mechanism_link(d.mechanism, d.poses[link], link == 1);
    }
    return d;
}

static bool solves_from_anywhere(design *d, vdes_link count, uint32_t *freedom) {
    scatter(d->mechanism, d->random, count);
    vdes_solution solution = mechanism_solve(d->mechanism);
    for (vdes_mate mate = 1; mate <= d->mate_count && solution.outcome == VDES_SOLVED; mate++)
        assert_true(mechanism_mate_state(d->mechanism, mate).miss < 2e-8);
    *freedom = solution.freedom;
    return solution.outcome == VDES_SOLVED;
}

TEST(every_tree_solves) {
    vd_random random = {2};
    for (int start = 0; start < STARTS; start++) {
        design d = new_design(&random, MOST_LINKS);
        uint32_t wanted = 0;
        uint32_t freedom;
        for (vdes_link link = 2; link <= MOST_LINKS; link++)
            wanted += join_somehow(&d, link, 1 + vd_random_below(&random, (uint32_t)link - 1));
        require(solves_from_anywhere(&d, MOST_LINKS, &freedom), "start %d is not solved", start);
        assert_int_equal(freedom, wanted);
        vdes_mechanism_destroy(d.mechanism);
    }
}

TEST(every_four_bar_loop_closes) {
    vd_random random = {3};
    vdes_mechanism *mechanism = mechanism_four_bar((const double[]){40, 15, 35, 30});
    for (int start = 0; start < STARTS; start++) {
        scatter(mechanism, &random, 4);
        assert_solves(mechanism, 1);
        assert_vec_near(point_of(mechanism, 2, ORIGIN), ORIGIN, 1e-8);
        assert_vec_near(point_of(mechanism, 2, vd_vec(15, 0, 0)), point_of(mechanism, 3, ORIGIN), 1e-8);
        assert_vec_near(point_of(mechanism, 3, vd_vec(35, 0, 0)), point_of(mechanism, 4, vd_vec(30, 0, 0)), 1e-8);
        assert_vec_near(point_of(mechanism, 4, ORIGIN), vd_vec(40, 0, 0), 1e-8);
        for (vdes_link link = 2; link <= 4; link++) assert_vec_near(direction_of(mechanism, link, Z), Z, 1e-8);
    }
    vdes_mechanism_destroy(mechanism);
}

/* Seven hinges in a ring, at any angles, leave one freedom. */
TEST(spatial_loops_close) {
    vd_random random = {4};
    int solved = 0;
    for (int start = 0; start < 200; start++) {
        design d = new_design(&random, 7);
        for (vdes_link link = 1; link <= 7; link++)
            join(&d, VDES_MATE_REVOLUTE, link % 7 + 1, link, random_direction(&random));
        uint32_t freedom;
        solved += solves_from_anywhere(&d, 7, &freedom) && freedom == 1;
        vdes_mechanism_destroy(d.mechanism);
    }
    require(solved == 200, "only %d of 200 are solved", solved);
}

/* Plates and bolts: each part is held by faces and axes along x, y and z to up to three earlier ones, with every
 * sense of `fits` left open. */
TEST(assemblies_with_many_loops_solve) {
    vd_random random = {5};
    int solved = 0;
    for (int start = 0; start < 200; start++) {
        design d = new_design(&random, MOST_LINKS);
        for (vdes_link link = 2; link <= MOST_LINKS; link++) {
            for (int i = 0; i < 3; i++) {
                vd_vec3 axis = vd_axis(i ? (int)vd_random_below(&random, 3) : 2);
                int32_t kind = vd_random_below(&random, 2) ? VDES_MATE_AGAINST : VDES_MATE_FITS;
                join(&d, kind, link, 1 + vd_random_below(&random, (uint32_t)link - 1), axis);
            }
        }
        uint32_t freedom;
        solved += solves_from_anywhere(&d, MOST_LINKS, &freedom);
        vdes_mechanism_destroy(d.mechanism);
    }
    require(solved >= 198, "only %d of 200 are solved", solved);
}

TEST(a_row_of_loops_closes) {
    vd_random random = {6};
    vdes_mechanism *mechanism = mechanism_louvre(25);
    for (int start = 0; start < 20; start++) {
        scatter(mechanism, &random, 50);
        assert_solves(mechanism, 1);
    }
    vdes_mechanism_destroy(mechanism);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_tree_solves),     cmocka_unit_test(every_four_bar_loop_closes),
        cmocka_unit_test(spatial_loops_close),   cmocka_unit_test(assemblies_with_many_loops_solve),
        cmocka_unit_test(a_row_of_loops_closes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Each kind of mate from random starts, judged by its own formula and its count of freedoms. */
#include "rigs.h"

/* A datum where it stands. */
typedef struct stance {
    vd_vec3 origin, axis, reference;
} stance;

typedef struct kind_case {
    int32_t kind, datum_a, datum_b;
    uint32_t freedom;
    double distance, degrees;
    double (*miss)(stance a, stance b); /* Zero where the mate holds. */
} kind_case;

enum {
    POINT = VDES_DATUM_POINT,
    LINE = VDES_DATUM_LINE,
    PLANE = VDES_DATUM_PLANE,
    ROD = VDES_DATUM_CYLINDER, /* Round datums have radius 2 on `a` and 5 on `b`. */
    BALL = VDES_DATUM_SPHERE,
    HOLLOW = 8
};

static double height(stance a, stance b) {
    return vd_dot(vd_sub(a.origin, b.origin), b.axis);
}
static double aside(stance a, stance b) {
    return vd_length(vd_cross(vd_sub(a.origin, b.origin), b.axis));
}
static double parallel(stance a, stance b) {
    return vd_length(vd_cross(a.axis, b.axis));
}
static double square(stance a, stance b) {
    return fabs(vd_dot(a.axis, b.axis));
}
static double against_3(stance a, stance b) {
    return vd_length(vd_add(a.axis, b.axis)) + fabs(height(a, b) - 3);
}
static double flush_3(stance a, stance b) {
    return vd_distance(a.axis, b.axis) + fabs(height(a, b) - 3);
}
static double coaxial(stance a, stance b) {
    return parallel(a, b) + aside(a, b);
}
static double concentric(stance a, stance b) {
    return vd_distance(a.origin, b.origin);
}
static double apart_7(stance a, stance b) {
    return fabs(concentric(a, b) - 7);
}
static double beside_7(stance a, stance b) {
    return parallel(a, b) + fabs(aside(a, b) - 7);
}
static double beside_3(stance a, stance b) {
    return parallel(a, b) + fabs(aside(a, b) - 3);
}
static double lying_2(stance a, stance b) {
    return square(a, b) + fabs(height(a, b) - 2);
}
static double under_5(stance a, stance b) {
    return fabs(height(b, a) - 5);
}
static double at_40(stance a, stance b) {
    return fabs(vd_dot(a.axis, b.axis) - cos(40 * DEGREE));
}
static double rising_40(stance a, stance b) {
    return fabs(vd_dot(a.axis, b.axis) - sin(40 * DEGREE));
}
static double on_plane(stance a, stance b) {
    return fabs(height(a, b));
}
static double on_rod(stance a, stance b) {
    return fabs(aside(a, b) - 5);
}
static double hinged_3(stance a, stance b) {
    return coaxial(a, b) + fabs(height(a, b) - 3);
}
static double keyed_40(stance a, stance b) {
    vd_vec3 wanted = vd_quat_apply(vd_quat_from_axis_angle(b.axis, 40 * DEGREE), b.reference);
    return coaxial(a, b) + vd_distance(a.reference, wanted);
}
static double welded(stance a, stance b) {
    return flush_3(a, b) + keyed_40(a, b);
}

static const kind_case CASES[] = {{VDES_MATE_AGAINST, PLANE, PLANE, 3, 3, 0, against_3},
                                  {VDES_MATE_FLUSH, PLANE, PLANE, 3, 3, 0, flush_3},
                                  {VDES_MATE_FITS, ROD, ROD | HOLLOW, 2, 0, 0, coaxial},
                                  {VDES_MATE_FITS, BALL, BALL | HOLLOW, 3, 0, 0, concentric},
                                  {VDES_MATE_FITS, BALL, ROD | HOLLOW, 4, 0, 0, aside},
                                  {VDES_MATE_OFFSET, POINT, POINT, 5, 7, 0, apart_7},
                                  {VDES_MATE_OFFSET, LINE, LINE, 3, 7, 0, beside_7},
                                  {VDES_MATE_OFFSET, LINE, PLANE, 4, 2, 0, lying_2},
                                  {VDES_MATE_PARALLEL, PLANE, PLANE, 4, 0, 0, parallel},
                                  {VDES_MATE_PARALLEL, LINE, PLANE, 5, 0, 0, square},
                                  {VDES_MATE_PERPENDICULAR, PLANE, PLANE, 5, 0, 0, square},
                                  {VDES_MATE_PERPENDICULAR, ROD, PLANE, 4, 0, 0, parallel},
                                  {VDES_MATE_ANGLE, PLANE, PLANE, 5, 0, 40, at_40},
                                  {VDES_MATE_ANGLE, LINE, PLANE, 5, 0, 40, rising_40},
                                  {VDES_MATE_ANGLE, PLANE, PLANE, 4, 0, 180, parallel},
                                  {VDES_MATE_TANGENT, ROD, PLANE, 4, 0, 0, lying_2},
                                  {VDES_MATE_TANGENT, PLANE, BALL, 5, 0, 0, under_5},
                                  {VDES_MATE_TANGENT, ROD, ROD, 3, 0, 0, beside_7},
                                  {VDES_MATE_TANGENT, ROD, ROD | HOLLOW, 3, 0, 0, beside_3},
                                  {VDES_MATE_TANGENT, BALL, BALL, 5, 0, 0, apart_7},
                                  {VDES_MATE_POINT_ON, POINT, PLANE, 5, 0, 0, on_plane},
                                  {VDES_MATE_POINT_ON, POINT, LINE, 4, 0, 0, aside},
                                  {VDES_MATE_POINT_ON, POINT, ROD, 5, 0, 0, on_rod},
                                  {VDES_MATE_FIXED, LINE, LINE, 0, 3, 40, welded},
                                  {VDES_MATE_REVOLUTE, LINE, LINE, 1, 3, 0, hinged_3},
                                  {VDES_MATE_SLIDER, LINE, LINE, 1, 0, 40, keyed_40},
                                  {VDES_MATE_CYLINDRICAL, LINE, LINE, 2, 0, 0, coaxial},
                                  {VDES_MATE_BALL, POINT, POINT, 3, 0, 0, concentric}};

static vdes_datum random_datum(vd_random *random, int32_t kind, double radius) {
    vd_pose frame = random_pose(random, 10);
    vdes_datum datum = datum_of(kind & ~HOLLOW, frame.position, vd_quat_apply(frame.rotation, Z));
    vd_vec_store(datum.reference, vd_quat_apply(frame.rotation, X));
    datum.concave = !!(kind & HOLLOW);
    datum.radius = radius;
    return datum;
}

static stance stance_of(const vdes_mechanism *mechanism, vdes_link link, const vdes_datum *datum) {
    return (stance){point_of(mechanism, link, vd_vec_load(datum->origin)),
                    direction_of(mechanism, link, vd_vec_load(datum->axis)),
                    direction_of(mechanism, link, vd_vec_load(datum->reference))};
}

TEST(each_kind_meets_its_formula_whichever_end_is_fixed) {
    vd_random random = {1};
    for (size_t c = 0; c < sizeof CASES / sizeof *CASES; c++) {
        for (vdes_link round = 0; round < 40; round++) {
            vdes_mechanism *mechanism = pair_at(random_pose(&random, 999));
            vdes_datum on_a = random_datum(&random, CASES[c].datum_a, 2);
            vdes_datum on_b = random_datum(&random, CASES[c].datum_b, 5);
            vdes_mate_info info = mechanism_mate_info(CASES[c].kind, PART - round % 2, on_a, BASE + round % 2, on_b);
            info.distance = CASES[c].distance;
            info.angle = CASES[c].degrees * DEGREE;
            mechanism_add(mechanism, info);
            assert_solves(mechanism, CASES[c].freedom);
            assert_int_equal(mechanism_state(mechanism, PART).freedom, CASES[c].freedom);
            double miss = CASES[c].miss(stance_of(mechanism, info.a, &on_a), stance_of(mechanism, info.b, &on_b));
            require(miss < 1e-9, "case %zu, `%s`, is missed by %g", c, vdes_mate_kind_name(info.kind), miss);
            vdes_mechanism_destroy(mechanism);
        }
    }
}

TEST(limits_bring_a_joint_to_the_nearer_stop_and_no_further) {
    const double starts[][4] = {{100, 30, 45, 8}, {-100, -30, -10, 2}, {20, 5, 20, 5}, {-170, 5, 45, 5}};
    for (size_t i = 0; i < 4; i++) {
        vdes_mechanism *mechanism = pair_at(turned(Z, starts[i][0], vd_vec(1, 1, starts[i][1])));
        vdes_mate_info info = mechanism_mate_info(VDES_MATE_CYLINDRICAL, PART, datum_pin(0, 0), BASE, datum_pin(0, 0));
        info.flags = VDES_MATE_LIMIT_ANGLE | VDES_MATE_LIMIT_DISTANCE;
        memcpy(info.angle_limits, (double[]){-10 * DEGREE, 45 * DEGREE}, sizeof info.angle_limits);
        memcpy(info.distance_limits, (double[]){2, 8}, sizeof info.distance_limits);
        vdes_mate joint = mechanism_add(mechanism, info);
        assert_solves(mechanism, 2);
        double degrees = starts[i][2];
        assert_near(pose_difference(mechanism_pose(mechanism, PART), turned(Z, degrees, vd_vec(0, 0, starts[i][3]))), 0,
                    1e-12);
        assert_near(mechanism_mate_state(mechanism, joint).angle, degrees * DEGREE, 1e-12);
        assert_near(mechanism_mate_state(mechanism, joint).distance, starts[i][3], 1e-12);
        vdes_mechanism_destroy(mechanism);
    }
}

TEST(a_ball_joint_swings_within_its_cone) {
    vdes_mechanism *mechanism = pair_at(turned(X, 80, vd_vec(3, 3, 3)));
    vdes_mate_info info = mechanism_mate_info(VDES_MATE_BALL, PART, (vdes_datum){0}, BASE, (vdes_datum){0});
    info.flags = VDES_MATE_LIMIT_ANGLE;
    info.angle_limits[1] = 25 * DEGREE;
    mechanism_add(mechanism, info);
    assert_solves(mechanism, 3);
    assert_near(pose_difference(mechanism_pose(mechanism, PART), turned(X, 25, ORIGIN)), 0, 1e-12);
    mechanism_pull(mechanism, PART, vd_vec(0, 0, 10), vd_vec(10, 0, 0));
    assert_vec_near(direction_of(mechanism, PART, Z), vd_vec(sin(25 * DEGREE), 0, cos(25 * DEGREE)), 1e-3);
    vdes_mechanism_destroy(mechanism);
}

TEST(fits_takes_the_nearer_sense_unless_told_or_forced) {
    for (int32_t sense = VDES_SENSE_EITHER; sense <= VDES_SENSE_OPPOSED; sense++) {
        for (int degrees = 80; degrees <= 100; degrees += 20) {
            vdes_mechanism *mechanism = pair_at(turned(X, degrees, ORIGIN));
            vdes_mate_info info = mechanism_mate_info(VDES_MATE_FITS, PART, datum_pin(0, 0), BASE, datum_pin(0, 0));
            info.sense = sense;
            mechanism_add(mechanism, info);
            assert_solves(mechanism, 2);
            bool same = sense == VDES_SENSE_EITHER ? degrees < 90 : sense == VDES_SENSE_SAME;
            assert_near(direction_of(mechanism, PART, Z).z, same ? 1 : -1, 1e-12);
            vdes_mechanism_destroy(mechanism);
        }
    }
    /* Three pins in an L are mirrored by turning the part over, so their places alone decide. */
    vdes_mechanism *mechanism = pair_at(turned(X, 175, ORIGIN));
    const vd_vec2 pins[] = {{0, 0}, {20, 0}, {0, 10}};
    for (int i = 0; i < 3; i++)
        mechanism_mate(mechanism, VDES_MATE_FITS, PART, datum_pin(pins[i].x, pins[i].y), BASE,
                       datum_pin(pins[i].x, pins[i].y));
    assert_solves(mechanism, 1);
    assert_near(pose_difference(mechanism_pose(mechanism, PART), vd_pose_identity()), 0, 1e-9);
    vdes_mechanism_destroy(mechanism);
}

TEST(bad_mates_are_refused_with_the_cause) {
    vdes_mechanism *mechanism = pair_at(vd_pose_identity());
    vdes_mate_info info = mechanism_mate_info(VDES_MATE_AGAINST, PART, datum_pin(0, 0), BASE, plane(ORIGIN, Z));
    assert_fails(vdes_mechanism_add_mate(mechanism, &info, NULL, &error), VDES_ERROR_ARGUMENT,
                 "`against` needs two planes, not a line and a plane");
    info.datum_a = plane(ORIGIN, ORIGIN);
    assert_fails(vdes_mechanism_add_mate(mechanism, &info, NULL, &error), VDES_ERROR_ARGUMENT, "without an axis");
    info.datum_a = plane(vd_vec(NAN, 0, 0), Z);
    assert_fails(vdes_mechanism_add_mate(mechanism, &info, NULL, &error), VDES_ERROR_ARGUMENT, "not finite");
    info.datum_a = plane(ORIGIN, Z);
    info.flags = VDES_MATE_LIMIT_ANGLE;
    assert_fails(vdes_mechanism_add_mate(mechanism, &info, NULL, &error), VDES_ERROR_ARGUMENT, "no angle to limit");
    info.flags = VDES_MATE_LIMIT_DISTANCE;
    info.distance_limits[0] = 1;
    assert_fails(vdes_mechanism_add_mate(mechanism, &info, NULL, &error), VDES_ERROR_ARGUMENT, "least distance");
    info.flags = 0;
    info.a = BASE;
    assert_fails(vdes_mechanism_add_mate(mechanism, &info, NULL, &error), VDES_ERROR_ARGUMENT, "onto itself");
    info.a = PART;
    assert_ok(vdes_mechanism_remove_link(mechanism, PART, &error));
    assert_fails(vdes_mechanism_add_mate(mechanism, &info, NULL, &error), VDES_ERROR_NOT_FOUND, "no longer");
    assert_solves(mechanism, 0);
    vdes_mechanism_destroy(mechanism);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_meets_its_formula_whichever_end_is_fixed),
        cmocka_unit_test(limits_bring_a_joint_to_the_nearer_stop_and_no_further),
        cmocka_unit_test(a_ball_joint_swings_within_its_cone),
        cmocka_unit_test(fits_takes_the_nearer_sense_unless_told_or_forced),
        cmocka_unit_test(bad_mates_are_refused_with_the_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

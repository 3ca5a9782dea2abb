/* The feature units through their public calls. tests/part has their shapes, which the model file describes briefly. */
#include <vdes/feature_units.h>

#include "base/error.h"
#include "mesh/mesh.h"
#include "soundness.h"
#include "support/faults.h"
#include "support/random_poses.h"
#include "support/testing.h"

#define LINE(x0, y0, x1, y1)                                                                                           \
    { sizeof(vdes_section_edge), VDES_SECTION_LINE, {x0, y0}, {x1, y1}, {0, 0}, NULL }

static vdes_section section_of(const vdes_section_edge *edges, uint32_t count, const vdes_pose *pose) {
    return (vdes_section){sizeof(vdes_section), count, edges, pose, "rim"};
}

static vdes_feature_unit unit_of(int32_t kind, const vdes_section *section, const vdes_path_leg *leg) {
    return (vdes_feature_unit){.struct_size = sizeof(vdes_feature_unit),
                               .kind = kind,
                               .section_count = 1,
                               .leg_count = 1,
                               .sections = section,
                               .legs = leg};
}

static const vdes_path_leg RISE = {.struct_size = sizeof(vdes_path_leg), .shift = {0, 0, 2}};
static const vdes_path_leg TURN = {.struct_size = sizeof(vdes_path_leg), .axis = {0, 3, 0}, .angle = 2 * VD_PI};

static vdes_mesh_info measure(const vdes_feature_unit *unit) {
    vdes_operand *operand;
    vdes_solid *solid;
    assert_ok(vdes_operand_create_from_unit(NULL, unit, NULL, &operand, &error));
    assert_ok(vdes_solid_create(NULL, &(vdes_solid_step){.struct_size = sizeof(vdes_solid_step), .operand = operand}, 1,
                                NULL, NULL, &solid, &error));
    const char *problem = solid_problem(solid);
    require(!problem, "%s", problem);
    vdes_mesh_info info = vdes_solid_mesh(solid)->info;
    vdes_solid_release(solid);
    vdes_operand_release(operand);
    return info;
}

/* Converts a unit to a primitive and that to a unit again, which must fill the same space. */
static vdes_primitive assert_converts(const vdes_feature_unit *unit, int32_t kind) {
    vdes_primitive primitive = {.struct_size = sizeof primitive};
    assert_ok(vdes_primitive_from_unit(NULL, unit, &primitive, &error));
    assert_int_equal(primitive.kind, kind);
    if (kind == VDES_PRIMITIVE_NONE) return primitive;
    vdes_feature_unit *again;
    assert_ok(vdes_feature_unit_create_from_primitive(NULL, &primitive, &again, &error));
    vdes_mesh_info first = measure(unit);
    vdes_mesh_info second = measure(again);
    assert_near(second.volume, first.volume, 1e-9);
    for (int i = 0; i < 2; i++) assert_vec_near(vd_vec_load(second.bounds[i]), vd_vec_load(first.bounds[i]), 1e-9);
    vdes_feature_unit_destroy(again);
    return primitive;
}

TEST(primitives_convert_to_units_and_back) {
    static const struct {
        vdes_primitive primitive;
        int32_t unit_kind;
    } cases[] = {
        {{.kind = VDES_PRIMITIVE_BOX, .size = {2, 3, 4}}, VDES_FEATURE_UNIT_SWEEP},
        {{.kind = VDES_PRIMITIVE_CYLINDER, .diameter = 2, .height = 3}, VDES_FEATURE_UNIT_SWEEP},
        {{.kind = VDES_PRIMITIVE_CONE, .diameter = 2, .height = 3}, VDES_FEATURE_UNIT_BLEND},
        {{.kind = VDES_PRIMITIVE_FRUSTUM, .diameter = 2, .top_diameter = 5, .height = 3}, VDES_FEATURE_UNIT_BLEND},
        {{.kind = VDES_PRIMITIVE_SPHERE, .diameter = 2}, VDES_FEATURE_UNIT_REVOLVE},
        {{.kind = VDES_PRIMITIVE_TORUS, .diameter = 5, .tube_diameter = 2}, VDES_FEATURE_UNIT_REVOLVE},
    };
    vd_random random = {1};
    for (size_t i = 0; i < 4 * VD_COUNT(cases); i++) {
        vdes_primitive given = cases[i / 4].primitive;
        given.struct_size = sizeof given;
        vd_pose pose = i % 4 ? random_pose(&random, 10) : vd_pose_identity();
        if (i % 4) given.pose = vd_pose_public(pose);
        vdes_feature_unit *unit;
        assert_ok(vdes_feature_unit_create_from_primitive(NULL, &given, &unit, &error));
        assert_int_equal(unit->kind, cases[i / 4].unit_kind);
        vdes_primitive found = assert_converts(unit, given.kind);
        assert_vec_near(vd_vec_load(found.size), vd_vec_load(given.size), 1e-12);
        assert_vec_near(vd_vec(found.diameter, found.top_diameter, found.tube_diameter),
                        vd_vec(given.diameter, given.top_diameter, given.tube_diameter), 1e-12);
        assert_near(found.height, given.height, 1e-12);
        assert_vec_near(vd_pose_apply(vd_pose_load(&found.pose), vd_vec(1, 2, 3)), vd_pose_apply(pose, vd_vec(1, 2, 3)),
                        1e-12);
        vdes_feature_unit_destroy(unit);
    }
}

TEST(other_units_are_recognised_only_where_they_are_primitives) {
    static const struct {
        vdes_section_edge edges[4];
        uint32_t count;
        int32_t swept, revolved;
    } cases[] = {
        {{LINE(0, 0, 0, 3), LINE(0, 3, 2, 3), LINE(2, 3, 2, 0), LINE(2, 0, 0, 0)},
         4,
         VDES_PRIMITIVE_BOX,
         VDES_PRIMITIVE_CYLINDER},
        {{LINE(1, 0, 1, 3), LINE(1, 3, 2, 3), LINE(2, 3, 2, 0), LINE(2, 0, 1, 0)},
         4,
         VDES_PRIMITIVE_BOX,
         VDES_PRIMITIVE_NONE},
        {{LINE(0, 0, 2, 0), LINE(2, 0, 1, 3), LINE(1, 3, 0, 3), LINE(0, 3, 0, 0)},
         4,
         VDES_PRIMITIVE_NONE,
         VDES_PRIMITIVE_FRUSTUM},
        {{LINE(0, 0, 2, 1), LINE(2, 1, 2, 4), LINE(2, 4, 0, 3), LINE(0, 3, 0, 0)},
         4,
         VDES_PRIMITIVE_NONE,
         VDES_PRIMITIVE_NONE},
        {{LINE(0, 0, -2, 3), LINE(-2, 3, 0, 3), LINE(0, 3, 0, 0)}, 3, VDES_PRIMITIVE_NONE, VDES_PRIMITIVE_CONE},
        {{LINE(0, 0, 2, 1), LINE(2, 1, 0, 3), LINE(0, 3, 0, 0)}, 3, VDES_PRIMITIVE_NONE, VDES_PRIMITIVE_NONE},
    };
    for (size_t i = 0; i < VD_COUNT(cases); i++) {
        vdes_section section = section_of(cases[i].edges, cases[i].count, NULL);
        vdes_feature_unit unit = unit_of(VDES_FEATURE_UNIT_SWEEP, &section, &RISE);
        assert_converts(&unit, cases[i].swept);
        unit = unit_of(VDES_FEATURE_UNIT_REVOLVE, &section, &TURN);
        assert_converts(&unit, cases[i].revolved);
    }
}

TEST(arrays_travel_with_their_stride) {
    struct {
        vdes_section_edge edge;
        double newer;
    } edges[] = {{LINE(0, 0, 3, 0), 0}, {LINE(3, 0, 0, 3), 0}, {LINE(0, 3, 0, 0), 0}};
    for (int i = 0; i < 3; i++) edges[i].edge.struct_size = sizeof edges[i];
    vdes_section section = section_of(&edges[0].edge, 3, NULL);
    vdes_feature_unit unit = unit_of(VDES_FEATURE_UNIT_SWEEP, &section, &RISE);
    assert_near(measure(&unit).volume, 9, 1e-12);
}

TEST(bad_descriptions_are_refused) {
    vdes_operand *operand = NULL;
    vdes_section_edge edges[] = {LINE(0, 0, 3, 0), LINE(3, 0, 0, 3), LINE(0, 3, 0, 1)};
    vdes_section section = section_of(edges, 3, NULL);
    vdes_feature_unit unit = unit_of(VDES_FEATURE_UNIT_SWEEP, &section, &RISE);
#define REFUSED(status, words)                                                                                         \
    assert_fails(vdes_operand_create_from_unit(NULL, &unit, NULL, &operand, &error), status, words)
    REFUSED(VDES_ERROR_GEOMETRY, "section `rim` is open: nothing goes on from the end of edge `e3` at (0, 1, 0)");
    edges[2].end[1] = NAN;
    REFUSED(VDES_ERROR_ARGUMENT, "section `rim`: edge 3 has a number that is not finite");
    edges[2].end[1] = 0;
    edges[2].kind = VDES_SECTION_ARC;
    REFUSED(VDES_ERROR_GEOMETRY, "not equally far from its centre");
    edges[2].kind = VDES_SECTION_LINE;
    unit.kind = VDES_FEATURE_UNIT_REVOLVE;
    REFUSED(VDES_ERROR_ARGUMENT, "does not shift");
    unit.kind = VDES_FEATURE_UNIT_BLEND;
    REFUSED(VDES_ERROR_ARGUMENT, "two sections or more");
    unit.kind = VDES_FEATURE_UNIT_FREE;
    REFUSED(VDES_ERROR_ARGUMENT, "at least one vdes_patch");
    unit.facets = 2;
    REFUSED(VDES_ERROR_ARGUMENT, "`facets` is 2");
    assert_null(operand);
}

static vdes_status facet(vdes_context *context, const vdes_progress *progress, void *unit, vdes_error *error) {
    vdes_operand *operand;
    VD_TRY(vdes_operand_create_from_unit(context, unit, progress, &operand, error));
    vdes_operand_release(operand);
    return VDES_OK;
}

TEST(each_allocation_may_fail_and_each_report_may_cancel) {
    const vdes_section_edge edges[] = {LINE(1, 0, 3, 0), LINE(3, 0, 1, 3), LINE(1, 3, 1, 0)};
    const vdes_section sections[] = {section_of(edges, 3, NULL),
                                     section_of(edges, 3, &(vdes_pose){{0, 0, 5}, {0, 0, 0.1, 1}})};
    const vdes_path_leg helix = {
        .struct_size = sizeof helix, .shift = {0, 10, 0}, .axis = {0, 1, 0}, .angle = 4 * VD_PI};
    const double points[] = {0, 0, 0, 1, 0, 1, 2, 0, 0, 0, 2, 0, 1, 2, 1, 2, 2, 0, 0, 0, 0, 2, 0, 0, 2, 2, 0, 0, 2, 0};
    const vdes_patch patches[] = {{sizeof(vdes_patch), 0, 2, 3, points, NULL},
                                  {sizeof(vdes_patch), 0, 1, 3, points, NULL},
                                  {sizeof(vdes_patch), 0, 1, 3, points + 9, NULL},
                                  {sizeof(vdes_patch), 0, 1, 4, points + 18, NULL}};
    for (int32_t kind = VDES_FEATURE_UNIT_SWEEP; kind <= VDES_FEATURE_UNIT_FREE; kind++) {
        vdes_feature_unit unit = unit_of(kind, sections, kind == VDES_FEATURE_UNIT_SWEEP ? &helix : &TURN);
        unit.section_count += kind == VDES_FEATURE_UNIT_BLEND;
        unit.patches = patches;
        unit.patch_count = 4;
        const char *problem = faults_fail_each_allocation(facet, &unit);
        if (!problem) problem = faults_cancel_at_each_report(facet, &unit);
        require(!problem, "%s", problem);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(primitives_convert_to_units_and_back),
        cmocka_unit_test(other_units_are_recognised_only_where_they_are_primitives),
        cmocka_unit_test(arrays_travel_with_their_stride),
        cmocka_unit_test(bad_descriptions_are_refused),
        cmocka_unit_test(each_allocation_may_fail_and_each_report_may_cancel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

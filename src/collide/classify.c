/* The public queries on overlap: its depth, and whether it is a clash. */
#include "collide/depth.h"

/* The verdict turns somewhere between these shares of the tolerance. The first keeps rounding from deciding a depth
 * that equals it. */
#define CLASH_FROM (1 + 1e-6)
#define CLASH_BY (1 + 2e-3)

vdes_status vdes_collide_depth(const vdes_shape *a, const vdes_pose *pose_a, const vdes_shape *b,
                               const vdes_pose *pose_b, double accuracy, vdes_witness *result, vdes_error *error) {
    vd_placed placed[2];
    VD_TRY(vd_pair_read(a, pose_a, b, pose_b, placed, error));
    VD_TRY(vd_length_check(accuracy, "accuracy", error));
    VD_TRY(VD_RESULT_CHECK(vdes_witness, result, error));
    accuracy = vd_clamp(accuracy, vd_pair_least_tolerance(&placed[0], &placed[1]), VD_FARTHEST);
    vd_witness deepest = {.triangle_a = VDES_NO_INDEX, .triangle_b = VDES_NO_INDEX};
    if (vd_pair_hit(&placed[0], &placed[1], NULL))
        vd_pair_depth(&placed[0], &placed[1], (vd_depth_request){accuracy / 2, accuracy, accuracy, NULL}, &deepest);
    vd_witness_write(&deepest, result);
    return VDES_OK;
}

static vdes_verdict verdict_at(int32_t kind, const vd_witness *witness, vd_vec3 point) {
    vdes_verdict verdict = {.kind = kind, .triangle_a = witness->triangle_a, .triangle_b = witness->triangle_b};
    *(kind == VDES_CLASH ? &verdict.depth : &verdict.gap) = witness->length;
    vd_vec_store(verdict.point, point);
    return verdict;
}

static vd_depth_request clash_request(const vd_placed *a, const vd_placed *b, double tolerance,
                                      const vd_face_keeper *keeper) {
    tolerance = vd_clamp(tolerance, vd_pair_least_tolerance(a, b), VD_FARTHEST);
    return (vd_depth_request){tolerance * CLASH_FROM, tolerance * CLASH_BY, 0.8 * tolerance, keeper};
}

vdes_verdict vd_pair_classify(const vd_placed *a, const vd_placed *b, double tolerance, double clearance,
                              const vd_face_keeper *keeper) {
    static const vd_witness none = {.triangle_a = VDES_NO_INDEX, .triangle_b = VDES_NO_INDEX, .length = HUGE_VAL};
    vd_depth_request request = clash_request(a, b, tolerance, keeper);
    vd_witness witness;
    if (!vd_pair_distance(a, b, vd_max(request.accepted, clearance), &witness))
        return verdict_at(VDES_CLEAR, &none, none.point_a);
    vd_vec3 between = vd_lerp(witness.point_a, witness.point_b, 0.5);
    if (witness.length > request.accepted) {
        bool too_near = witness.length < clearance - vd_pair_rounding(a, b);
        return too_near ? verdict_at(VDES_NEAR, &witness, between) : verdict_at(VDES_CLEAR, &none, none.point_a);
    }
    if (witness.length == 0 && vd_pair_depth(a, b, request, &witness))
        return verdict_at(VDES_CLASH, &witness, witness.b_is_deep ? witness.point_b : witness.point_a);
    return verdict_at(VDES_CONTACT, &witness, between);
}

vdes_status vdes_collide_classify(const vdes_shape *a, const vdes_pose *pose_a, const vdes_shape *b,
                                  const vdes_pose *pose_b, double tolerance, double clearance, vdes_verdict *result,
                                  vdes_error *error) {
    vd_placed placed[2];
    VD_TRY(vd_pair_read(a, pose_a, b, pose_b, placed, error));
    VD_TRY(vd_length_check(tolerance, "tolerance", error));
    VD_TRY(vd_length_check(clearance, "clearance", error));
    VD_TRY(VD_RESULT_CHECK(vdes_verdict, result, error));
    vdes_verdict verdict = vd_pair_classify(&placed[0], &placed[1], tolerance, clearance, NULL);
    vd_result_write(result, &verdict, sizeof verdict);
    return VDES_OK;
}

vdes_status vdes_collide_clash(const vdes_shape *a, const vdes_pose *pose_a, const vdes_shape *b,
                               const vdes_pose *pose_b, double tolerance, int32_t *clash, vdes_error *error) {
    vd_placed placed[2];
    VD_TRY(vd_pair_read(a, pose_a, b, pose_b, placed, error));
    VD_TRY(vd_length_check(tolerance, "tolerance", error));
    VD_REQUIRE(clash, error);
    vd_depth_request request = clash_request(&placed[0], &placed[1], tolerance, NULL);
    request.accuracy = HUGE_VAL;
    vd_witness deep;
    *clash = vd_pair_hit(&placed[0], &placed[1], NULL) && vd_pair_depth(&placed[0], &placed[1], request, &deep);
    return VDES_OK;
}

/* What a hand touches or points at. */
#include "base/error.h"
#include "session/session.h"

/* A hand touches a part within this share of the size of all the parts. */
#define TOUCH_SHARE 0.02

/* A control point is hit within this share of the size of its part, or by a ray within this angle. */
#define HANDLE_SHARE 0.04
#define HANDLE_ANGLE 0.015

static vd_pick pick_at(const vd_shown *body, const vdes_surface_point *found) {
    return (vd_pick){
        .body = body, .face = vd_body_mesh(body)->triangle_faces[found->triangle], .point = vd_vec_load(found->point)};
}

vd_pick vd_pick_nearest(const vdes_session *session, const vd_shown *body, vd_vec3 point) {
    vdes_pose pose = vd_pose_public(vd_body_pose(session, body));
    vdes_surface_point found = {.struct_size = sizeof found};
    if (vdes_shape_find_nearest(body->shape, &pose, VD_XYZ(point), &found, NULL) != VDES_OK ||
        found.triangle == VDES_NO_INDEX)
        return (vd_pick){0};
    return pick_at(body, &found);
}

/* With a zero direction, the control point near the origin; otherwise the one nearest to the ray. */
static vd_pick pick_handle(const vdes_session *session, vd_vec3 origin, vd_vec3 direction) {
    vd_size sizes[VD_MOST_HANDLES];
    uint32_t count = vd_list_sizes(session, sizes);
    const vd_shown *body = vd_find_body(session, session->now.stage.body);
    vd_pick best = {0};
    double least = HUGE_VAL;
    for (uint32_t i = 0; i < count; i++) {
        vd_vec3 point = vd_pose_apply(body->pose, sizes[i].point);
        double along = vd_max(vd_dot(vd_sub(point, origin), direction), 0);
        double miss = vd_distance(point, vd_add_scaled(origin, direction, along));
        if (miss >= least || miss > (along > 0 ? HANDLE_ANGLE * along : HANDLE_SHARE * vd_body_size(body))) continue;
        least = miss;
        best = (vd_pick){body, VD_NONE, point, true, sizes[i]};
    }
    return best;
}

/* Of the parts that the hand is inside, the smallest; or else the nearest within reach. */
static vd_pick pick_touched(const vdes_session *session, vd_vec3 hand) {
    vd_pick best = {0};
    double least = TOUCH_SHARE * vd_box_diagonal(session->bounds);
    for (size_t i = 0; i < session->bodies.count; i++) {
        const vd_shown *body = &session->bodies.items[i];
        if (vd_distance(hand, vd_body_centre(session, body)) > vd_body_size(body) / 2 + least) continue;
        vd_pick pick = vd_pick_nearest(session, body, hand);
        vdes_pose pose = vd_pose_public(vd_body_pose(session, body));
        int32_t inside = 0;
        if (!pick.body || vdes_shape_contains(body->shape, &pose, VD_XYZ(hand), &inside, NULL) != VDES_OK) continue;
        double distance = inside ? 0 : vd_distance(hand, pick.point);
        if (distance > least || (distance == least && best.body && vd_body_size(best.body) <= vd_body_size(body)))
            continue;
        least = distance;
        best = pick;
        best.point = hand;
    }
    return best;
}

static vd_pick pick_along(const vdes_session *session, vd_vec3 origin, vd_vec3 direction, vdes_surface_point *first) {
    *first = (vdes_surface_point){.triangle = VDES_NO_INDEX, .distance = HUGE_VAL};
    vd_pick best = pick_handle(session, origin, direction);
    if (best.body) {
        first->distance = vd_distance(origin, best.point);
        vd_vec_store(first->point, best.point);
        vd_vec_store(first->normal, vd_negate(direction));
        return best;
    }
    for (size_t i = 0; i < session->bodies.count; i++) {
        const vd_shown *body = &session->bodies.items[i];
        vdes_pose pose = vd_pose_public(vd_body_pose(session, body));
        vdes_surface_point found = {.struct_size = sizeof found};
        if (vdes_shape_cast_ray(body->shape, &pose, VD_XYZ(origin), VD_XYZ(direction), first->distance, &found, NULL) !=
                VDES_OK ||
            found.triangle == VDES_NO_INDEX)
            continue;
        *first = found;
        best = pick_at(body, &found);
    }
    return best;
}

vd_pick vd_pick_by_hand(const vdes_session *session, vd_pose hand) {
    vdes_surface_point first;
    vd_pick pick = pick_handle(session, hand.position, vd_vec(0, 0, 0));
    if (!pick.body) pick = pick_touched(session, hand.position);
    if (!pick.body) pick = pick_along(session, hand.position, vd_quat_apply(hand.rotation, vd_vec(0, 0, -1)), &first);
    return pick;
}

vdes_status vdes_session_cast_ray(const vdes_session *session, const double origin[3], const double direction[3],
                                  vdes_surface_point *result, vdes_error *error) {
    VD_REQUIRE(session, error);
    VD_REQUIRE(origin, error);
    VD_REQUIRE(direction, error);
    VD_TRY(VD_RESULT_CHECK(vdes_surface_point, result, error));
    vd_vec3 unit = vd_normalize(vd_vec_load(direction));
    if (!vd_vec_finite(vd_vec_load(origin)) || !(vd_length(unit) > 0.5))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the ray must be finite, and have a direction");
    vdes_surface_point first;
    pick_along(session, vd_vec_load(origin), unit, &first);
    vd_result_write(result, &first, sizeof first);
    return VDES_OK;
}

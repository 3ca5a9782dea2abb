/* Position constraints, recognised from where a hand leaves a feature among the faces of those before it. */
#include <string.h>

#include "assembly/spelling.h"
#include "part/history.h"
#include "session/session.h"

/* A hand may miss by this share of the part's size, but by no more than the second share of the feature's. */
#define REACH_SHARE 0.04
#define FEATURE_SHARE 0.25
#define SNAP_SINE 0.35
#define EXACT 1e-9

double vd_grid_step(double size) {
    return pow(10, floor(log10(size / 100)));
}

vd_number_text vd_on_grid(double value, double step) {
    return vd_number_rounded(round(value / step) * step + 0.0, 12);
}

static vd_box operand_box(const vdes_operand *operand, uint32_t face) {
    vd_box box = vd_box_empty();
    for (const vd_side *side = operand->sides.items; side < operand->sides.items + operand->sides.count; side++)
        if (face == VD_NONE || operand->facet_faces[side->facet] == face)
            box = vd_box_include(box, operand->vertices[side->from]);
    return box;
}

bool vd_feature_frame(const vd_part *part, uint64_t feature, vd_pose *pose, vd_box *box) {
    uint32_t index = vd_map_get(&part->feature_by_id, feature);
    if (index == VD_NONE || part->features.items[index].step_count != 1) return false;
    const vd_step *step = &part->steps.items[part->features.items[index].first_step];
    *pose = step->pose;
    *box = operand_box(vd_step_operand(part, step), VD_NONE);
    return true;
}

/* One face after another of the features that come before one. Start with `{part, feature}`. */
typedef struct earlier_face {
    const vd_part *part;
    const vd_record *feature;
    uint32_t step, next;
    vdes_face surface;
} earlier_face;

static bool next_face(earlier_face *at) {
    const vd_part *part = at->part;
    uint32_t own = vd_map_get(&part->feature_by_id, vd_record_id(at->feature));
    for (; at->step < part->steps.count && part->steps.items[at->step].feature < own; at->step++, at->next = 0) {
        const vd_step *step = &part->steps.items[at->step];
        if (!step->name || part->features.items[step->feature].failed ||
            at->next == vd_step_operand(part, step)->face_count)
            continue;
        at->surface = vd_step_surface(part, step, at->next++);
        return true;
    }
    return false;
}

static bool is_beside(const earlier_face *face, vd_vec3 point, double reach) {
    const vd_step *step = &face->part->steps.items[face->step];
    vd_box box = operand_box(vd_step_operand(face->part, step), face->next - 1);
    return vd_box_contains(vd_box_inflate(box, reach), vd_pose_apply(vd_pose_invert(step->pose), point));
}

static void write_face(const earlier_face *face, vd_text *text) {
    const vd_step *step = &face->part->steps.items[face->step];
    const char *feature = face->part->features.items[step->feature].name;
    vd_name_write(feature, text);
    vd_text_format(text, "%s.%s", step->name + strlen(feature), face->surface.name);
}

static vd_vec3 axis_of(const earlier_face *face) {
    return vd_vec_load(face->surface.axis);
}

static vd_vec3 offset_from(const earlier_face *face, vd_vec3 point) {
    return vd_sub(point, vd_vec_load(face->surface.origin));
}

static bool is_along(vd_vec3 a, vd_vec3 b, double sine) {
    return vd_length(vd_cross(a, b)) <= sine;
}

bool vd_find_end_face(const vd_part *part, const vd_record *feature, vd_vec3 point, vd_vec3 direction, double reach,
                      vd_text *name, double *beyond) {
    earlier_face best = {0};
    for (earlier_face face = {.part = part, .feature = feature}; next_face(&face);) {
        if (face.surface.surface != VDES_SURFACE_PLANE || !is_along(axis_of(&face), direction, EXACT)) continue;
        double gap = -vd_dot(offset_from(&face, point), direction);
        if (fabs(gap) > reach || (best.part && fabs(gap) >= fabs(*beyond)) || !is_beside(&face, point, reach)) continue;
        best = face;
        *beyond = gap;
    }
    if (best.part) write_face(&best, name);
    return best.part != NULL;
}

typedef struct placing {
    vdes_session *session;
    const vd_part *part;
    const vd_record *feature;
    int shape;
    bool cuts;
    vd_pose pose;
    vd_box box;
    double reach, sine, step;
    earlier_face on; /* Without a part where there is none. */
    vd_text *said;
} placing;

static vd_vec3 own_z(const placing *p) {
    return vd_quat_apply(p->pose.rotation, vd_axis(2));
}

static bool is_centred(const placing *p) {
    return p->shape == VD_CLASS_SPHERE || p->shape == VD_CLASS_TORUS;
}

/* The point, in its own frame, by which it stands on a face or is sunk into one. */
static vd_vec3 own_foot(const placing *p) {
    vd_vec3 middle = p->shape == VD_CLASS_BOX ? vd_box_centre(p->box) : vd_vec(0, 0, 0);
    return vd_vec(middle.x, middle.y, p->cuts && !is_centred(p) ? p->box.high.z : 0);
}

static void turn_about(placing *p, vd_vec3 own_point, vd_quat turn) {
    vd_vec3 pivot = vd_pose_apply(p->pose, own_point);
    p->pose.rotation = vd_quat_normalize(vd_quat_multiply(turn, p->pose.rotation));
    p->pose.position = vd_sub(pivot, vd_quat_apply(p->pose.rotation, own_point));
}

/* Turns one of its axes onto the part's nearest, where that is near. */
static bool square_up(placing *p, int own_axis) {
    vd_vec3 own = vd_quat_apply(p->pose.rotation, vd_axis(own_axis));
    for (int axis = 0; axis < 3; axis++) {
        if (!is_along(own, vd_axis(axis), p->sine)) continue;
        vd_vec3 nearest = vd_scale(vd_axis(axis), copysign(1, vd_component(own, axis)));
        turn_about(p, vd_box_centre(p->box), vd_quat_between(own, nearest));
        return true;
    }
    return false;
}

/* Sets a key to text that is being built, which it frees. It says so too. */
static vdes_status constrain(placing *p, const char *key, vd_text *text, const char *english, const char *chinese) {
    vdes_session *session = p->session;
    vdes_status status = vd_need(session, !text->failed);
    if (status == VDES_OK)
        status = vd_model_set(session->prototype->model, p->feature, key, text->data, session->error);
    if (status == VDES_OK) vd_add_finding(session, p->said, english, chinese, text->data);
    vd_text_free(text);
    return status;
}

static vdes_status constrain_to(placing *p, const char *key, const earlier_face *face, const char *english,
                                const char *chinese) {
    vd_text name = {.context = p->session->context};
    write_face(face, &name);
    return constrain(p, key, &name, english, chinese);
}

static bool find_floor(placing *p) {
    vd_vec3 foot = vd_pose_apply(p->pose, own_foot(p));
    double least = p->reach;
    for (earlier_face face = {.part = p->part, .feature = p->feature}; next_face(&face);) {
        bool is_upright = is_along(axis_of(&face), own_z(p), p->sine) && vd_dot(axis_of(&face), own_z(p)) > 0;
        double gap = fabs(vd_dot(offset_from(&face, foot), axis_of(&face)));
        if (face.surface.surface != VDES_SURFACE_PLANE || !(is_upright || p->shape == VD_CLASS_SPHERE) || gap > least ||
            !is_beside(&face, foot, p->reach))
            continue;
        least = gap;
        p->on = face;
    }
    return p->on.part != NULL;
}

/* A box or cylinder is the same upside down, so either end may be the one that is meant. */
static vdes_status put_on_face(placing *p) {
    vd_pose upright = p->pose;
    if (!find_floor(p) && p->shape != VD_CLASS_CONE) {
        vd_vec3 centre = p->shape == VD_CLASS_BOX ? vd_box_centre(p->box) : vd_vec(0, 0, vd_box_centre(p->box).z);
        p->pose = vd_pose_compose(upright, (vd_pose){{0, 2 * centre.y, 2 * centre.z}, {1, 0, 0, 0}});
        if (!find_floor(p)) p->pose = upright;
    }
    if (!p->on.part) return VDES_OK;
    vd_vec3 normal = axis_of(&p->on);
    turn_about(p, own_foot(p), vd_quat_between(own_z(p), normal));
    double gap = vd_dot(offset_from(&p->on, vd_pose_apply(p->pose, own_foot(p))), normal);
    p->pose.position = vd_add_scaled(p->pose.position, normal, -gap);
    return constrain_to(p, "on", &p->on, "on", "位于");
}

static vdes_status put_on_axis(placing *p, bool *is_found) {
    vd_vec3 foot = vd_pose_apply(p->pose, own_foot(p));
    earlier_face best = {0};
    double least = p->reach;
    for (earlier_face face = {.part = p->part, .feature = p->feature}; p->shape != VD_CLASS_BOX && next_face(&face);) {
        int32_t kind = face.surface.surface;
        if (kind == VDES_SURFACE_PLANE || kind == VDES_SURFACE_OTHER || kind == VDES_SURFACE_SPHERE ||
            !is_along(axis_of(&face), own_z(p), p->on.part ? EXACT : p->sine))
            continue;
        double miss = vd_length(vd_reject(offset_from(&face, foot), axis_of(&face)));
        if (miss > least || (best.part && miss == least) || !is_beside(&face, foot, vd_box_diagonal(p->box))) continue;
        least = miss;
        best = face;
    }
    *is_found = best.part != NULL;
    if (!best.part) return VDES_OK;
    vd_vec3 axis = vd_scale(axis_of(&best), copysign(1, vd_dot(axis_of(&best), own_z(p))));
    turn_about(p, own_foot(p), vd_quat_between(own_z(p), axis));
    p->pose.position = vd_sub(p->pose.position, vd_reject(offset_from(&best, foot), axis));
    return constrain_to(p, "coaxial", &best, "coaxial with", "同轴于");
}

/* The distance of the origin behind a wall: flush where a box's side is near that, and else a round number. */
static vd_number_text distance_from(const placing *p, const earlier_face *wall) {
    double distance = -vd_dot(offset_from(wall, p->pose.position), axis_of(wall));
    vd_vec3 outward = vd_quat_apply(vd_quat_conjugate(p->pose.rotation), axis_of(wall));
    double side = vd_dot(vd_box_centre(p->box), outward) + vd_dot(vd_sub(p->box.high, p->box.low), vd_abs(outward)) / 2;
    if (p->shape == VD_CLASS_BOX && fabs(distance - side) <= p->reach) return vd_on_grid(side, EXACT * p->step);
    return vd_on_grid(distance, p->step);
}

/* From the nearest two walls, at right angles, of the feature that it stands on. */
static vdes_status keep_distances(placing *p) {
    earlier_face walls[2] = {{0}, {0}};
    vd_vec3 foot = vd_pose_apply(p->pose, own_foot(p));
    for (int i = 0; i < 2; i++) {
        double least = HUGE_VAL;
        for (earlier_face face = {.part = p->part, .feature = p->feature}; next_face(&face);) {
            double gap = fabs(vd_dot(offset_from(&face, foot), axis_of(&face)));
            if (face.step != p->on.step || face.surface.surface != VDES_SURFACE_PLANE || gap >= least ||
                fabs(vd_dot(axis_of(&face), own_z(p))) > EXACT ||
                (i > 0 && fabs(vd_dot(axis_of(&face), axis_of(&walls[0]))) > EXACT))
                continue;
            least = gap;
            walls[i] = face;
        }
        if (!walls[i].part) return VDES_OK;
    }
    vd_text names = {.context = p->session->context};
    vd_text distances = {.context = p->session->context};
    vd_text_format(&distances, "(%s, %s)", distance_from(p, &walls[0]).text, distance_from(p, &walls[1]).text);
    for (int i = 0; i < 2; i++) {
        vd_text_string(&names, i ? ", " : "(");
        write_face(&walls[i], &names);
    }
    vd_text_char(&names, ')');
    vdes_status first = constrain(p, "from", &names, "from", "距");
    vdes_status second = constrain(p, "distance", &distances, "by", "距离");
    return first != VDES_OK ? first : second;
}

/* A cylinder or cone that ends at a face goes on doing so. */
static vdes_status reach_to_face(placing *p) {
    vd_model *model = p->session->prototype->model;
    bool is_sunk = p->cuts && p->on.part;
    vd_vec3 end = vd_pose_apply(p->pose, vd_vec(0, 0, is_sunk ? 0 : p->box.high.z));
    vd_text name = {.context = p->session->context};
    double beyond = 0;
    bool had_end = vd_record_has(p->feature, "to");
    /* A height that a parameter gives is meant as it is. */
    const vd_value *height = vd_record_value(p->feature, "height");
    if ((!height || !vd_value_source(height, 0)) &&
        vd_find_end_face(p->part, p->feature, end, own_z(p), vd_min(p->reach, p->box.high.z / 4), &name, &beyond)) {
        VD_TRY(constrain(p, "to", &name, "as far as", "直到"));
        return vd_model_set(model, p->feature, "height", NULL, p->session->error);
    }
    if (!had_end) return VDES_OK;
    VD_TRY(vd_model_set(model, p->feature, "to", NULL, p->session->error));
    return vd_model_set(model, p->feature, "height", vd_number_rounded(p->box.high.z, 12).text, p->session->error);
}

static vdes_status recognise(placing *p) {
    bool is_coaxial = false;
    VD_TRY(put_on_face(p));
    VD_TRY(put_on_axis(p, &is_coaxial));
    if (p->on.part && !is_coaxial) VD_TRY(keep_distances(p));
    if (p->shape == VD_CLASS_CYLINDER || p->shape == VD_CLASS_CONE) VD_TRY(reach_to_face(p));
    if (p->on.part) p->pose.position = vd_pose_apply(p->pose, vd_vec(0, 0, own_foot(p).z));
    /* How a round feature is turned about its own axis does not show. */
    if (p->shape != VD_CLASS_BOX) p->pose.rotation = vd_quat_between(vd_axis(2), own_z(p));
    return VDES_OK;
}

vdes_status vd_place_feature(vdes_session *session, const vd_shown *body, const vd_record *feature, vd_pose pose,
                             vd_box box, bool is_exact, vd_text *said) {
    static const char *const constraints[] = {"on", "offset", "coaxial", "from", "distance"};
    vd_model *model = session->prototype->model;
    double size = vd_body_size(body);
    placing p = {.session = session,
                 .part = body->leaf->part,
                 .feature = feature,
                 .shape = vd_record_class(feature)->tag,
                 .cuts = vd_record_has(feature, "cut"),
                 .pose = pose,
                 .box = box,
                 .reach = is_exact ? EXACT * size : vd_min(REACH_SHARE * size, FEATURE_SHARE * vd_box_diagonal(box)),
                 .sine = is_exact ? EXACT : SNAP_SINE,
                 .step = vd_grid_step(size) * (is_exact ? EXACT : 1),
                 .said = said};
    for (size_t i = 0; i < VD_COUNT(constraints); i++)
        if (vd_record_has(feature, constraints[i]))
            VD_TRY(vd_model_set(model, feature, constraints[i], NULL, session->error));
    if (square_up(&p, 2)) square_up(&p, 0);
    if (vd_is_primitive(feature)) VD_TRY(recognise(&p));
    vd_vec3 steps = vd_scale(p.pose.position, 1 / p.step);
    p.pose.position = vd_scale(vd_vec(round(steps.x), round(steps.y), round(steps.z)), p.step);
    return vd_placement_write(model, feature, p.pose, session->error);
}

vdes_status vd_put_feature(vdes_session *session, const vd_hold *hold, vd_text *said) {
    const vd_shown *body = vd_find_body(session, hold->body);
    vd_pose pose;
    vd_box box;
    if (!vd_feature_frame(body->leaf->part, session->now.stage.feature, &pose, &box))
        return vd_refuse(session, "The feature cannot be built.", "该特征无法生成。");
    vd_pose in_part = vd_pose_compose(vd_pose_invert(hold->start), vd_pose_compose(hold->wanted, hold->start));
    return vd_place_feature(session, body, vd_selected_feature(session), vd_pose_compose(in_part, pose), box,
                            hold->is_exact, said);
}

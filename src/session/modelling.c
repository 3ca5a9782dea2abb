/* Making and deleting parts and their primitive features. */
#include <stdio.h>

#include "assembly/spelling.h"
#include "part/history.h"
#include "session/session.h"

/* In millimetres, for the first part of a model. */
#define FIRST_SIZE 40.0

/* In the order of vd_part_class. The first phrase of each is its class. */
const vd_term vd_shape_terms[] = {{{"box|block", "长方体|方块"}},  {{"cylinder|hole", "圆柱|圆柱体|孔"}},
                                  {{"cone", "圆锥|圆锥体"}},       {{"sphere|ball", "球|球体"}},
                                  {{"torus|ring", "圆环|圆环体"}}, {{0}}};
static const char *const shape_classes[] = {"box", "cylinder", "cone", "sphere", "torus"};

bool vd_is_primitive(const vd_record *feature) {
    int tag = vd_record_class(feature)->tag;
    return vd_record_is(feature, "feature") && tag >= VD_CLASS_BOX && tag <= VD_CLASS_TORUS;
}

const vd_record *vd_selected_feature(const vdes_session *session) {
    uint64_t id = session->now.stage.feature;
    return id ? vd_model_record(session->prototype->model, id) : NULL;
}

static vdes_status add_instance(vdes_session *session, const vd_record *part, const vd_record **instance) {
    vd_model *model = session->prototype->model;
    vd_text name = {.context = session->context};
    vd_name_write(vd_record_name(part), &name);
    vdes_status status = vd_need(session, !name.failed);
    if (status == VDES_OK)
        status =
            vd_model_add(model, vd_model_top(model), NULL, "instance", vd_record_name(part), instance, session->error);
    if (status == VDES_OK) status = vd_model_set(model, *instance, "of", name.data, session->error);
    vd_text_free(&name);
    return status;
}

vdes_status vd_ensure_instances(vdes_session *session) {
    const vd_assembly *assembly = session->prototype->assembly;
    if (assembly->leaves.count == 0 || assembly->leaves.items[0].instance) return VDES_OK;
    for (size_t i = 0; i < assembly->leaves.count; i++) {
        const vd_record *instance;
        VD_TRY(add_instance(session, vd_model_record(session->prototype->model, assembly->leaves.items[i].part_id),
                            &instance));
    }
    return vdes_prototype_rebuild(session->prototype, session->progress, session->error);
}

/* "box", "box_2" and so on. */
static vd_phrase free_name(const vd_record *parent, const char *stem) {
    vd_phrase name;
    snprintf(name.text, sizeof name.text, "%s", stem);
    for (unsigned n = 2; vd_record_child(parent, "part assembly instance feature section surface stock", name.text);
         n++)
        snprintf(name.text, sizeof name.text, "%s_%u", stem, n);
    return name;
}

/* The greatest of 1, 2 and 4 times a power of ten within a size. */
static double round_size(double size) {
    double power = pow(10, floor(log10(size)));
    return power * (size >= 4 * power ? 4 : size >= 2 * power ? 2 : 1);
}

/* Adds a primitive that is `size` across, and selects it. `box` gets its bounds. */
static vdes_status add_primitive(vdes_session *session, const vd_record *part, const char *stem, int shape, double size,
                                 const vd_record **feature, vd_box *box) {
    vd_model *model = session->prototype->model;
    vdes_error *error = session->error;
    int tag = VD_CLASS_BOX + shape;
    vd_number_text number = vd_number_short(size);
    VD_TRY(vd_model_add(model, part, NULL, shape_classes[shape], free_name(part, stem).text, feature, error));
    session->now.stage.feature = vd_record_id(*feature);
    session->now.stage.size = (vd_size){0};
    session->now.stage.rival = (vd_rival){0};
    *box = (vd_box){{-size / 2, -size / 2, 0}, {size / 2, size / 2, size}};
    if (tag == VD_CLASS_BOX) {
        char sides[sizeof number * 3 + 8];
        snprintf(sides, sizeof sides, "(%s, %s, %s)", number.text, number.text, number.text);
        *box = (vd_box){{0, 0, 0}, {size, size, size}};
        return vd_model_set(model, *feature, "size", sides, error);
    }
    VD_TRY(vd_model_set(model, *feature, "diameter", number.text, error));
    if (tag == VD_CLASS_CONE)
        VD_TRY(vd_model_set(model, *feature, "top_diameter", vd_number_short(size / 2).text, error));
    if (tag == VD_CLASS_CYLINDER || tag == VD_CLASS_CONE)
        return vd_model_set(model, *feature, "height", number.text, error);
    box->high.z = tag == VD_CLASS_SPHERE ? size / 2 : size / 8;
    box->low.z = -box->high.z;
    if (tag == VD_CLASS_SPHERE) return VDES_OK;
    return vd_model_set(model, *feature, "tube_diameter", vd_number_short(size / 4).text, error);
}

static vd_phrase shape_phrase(const vdes_session *session, int shape) {
    return vd_term_phrase(session, &vd_shape_terms[shape]);
}

/* It appears at the hand, or without one beside the other parts. */
vdes_status vd_new_part(vdes_session *session, int shape) {
    vd_model *model = session->prototype->model;
    const vd_tracker *hand = &session->now.trackers[VDES_TRACKER_RIGHT];
    bool is_first = session->bodies.count == 0;
    double size = round_size(is_first ? FIRST_SIZE / vd_model_unit(model) : vd_box_diagonal(session->bounds) / 3);
    vd_vec3 place = vd_vec(session->bounds.high.x + size, session->bounds.low.y, session->bounds.low.z);
    if (hand->is_known || is_first) place = hand->pose.position;
    double step = 10 * vd_grid_step(size);
    place = vd_scale(vd_vec(round(place.x / step), round(place.y / step), round(place.z / step)), step);

    const vd_record *part;
    const vd_record *feature;
    const vd_record *instance;
    vd_box box;
    VD_TRY(vd_begin_edits(session));
    VD_TRY(vd_ensure_instances(session));
    vd_phrase name = free_name(vd_model_top(model), shape_classes[shape]);
    VD_TRY(vd_model_add(model, vd_model_top(model), NULL, "part", name.text, &part, session->error));
    VD_TRY(add_primitive(session, part, "body", shape, size, &feature, &box));
    VD_TRY(add_instance(session, part, &instance));
    VD_TRY(vd_placement_write(model, instance, vd_pose_shift(place), session->error));
    session->now.stage.body = vd_body_key(name.text);
    vd_cue(session, VDES_CUE_REPLY, "Made a %s, named %s.", "已创建%s，名为%s。", shape_phrase(session, shape).text,
           name.text);
    return vd_show_edits(session);
}

/* A pose in the part with its z out of the surface: nearest to the hand, or without one in the middle of its top. */
static vd_pose pose_on_surface(const vdes_session *session, const vd_shown *body) {
    const vd_tracker *hand = &session->now.trackers[VDES_TRACKER_RIGHT];
    vd_box box = vd_mesh_box(vd_body_mesh(body));
    vd_vec3 from = hand->is_known ? vd_pose_apply(vd_pose_invert(body->pose), hand->pose.position)
                                  : vd_vec(vd_box_centre(box).x, vd_box_centre(box).y, box.high.z);
    vdes_surface_point found = {.struct_size = sizeof found, .normal = {0, 0, 1}};
    vdes_shape_find_nearest(body->shape, NULL, VD_XYZ(from), &found, NULL);
    return (vd_pose){vd_vec_load(found.point), vd_quat_between(vd_axis(2), vd_vec_load(found.normal))};
}

static vdes_status add_feature(vdes_session *session, const vd_shown *body, int shape, bool cuts, vd_text *said) {
    vd_model *model = session->prototype->model;
    int tag = VD_CLASS_BOX + shape;
    const vd_record *feature;
    vd_box box;
    VD_TRY(vd_begin_edits(session));
    VD_TRY(add_primitive(session, vd_model_record(model, body->leaf->part_id),
                         cuts && tag == VD_CLASS_CYLINDER ? "hole" : shape_classes[shape], shape,
                         round_size(vd_body_size(body) / 6), &feature, &box));
    if (cuts) VD_TRY(vd_model_set(model, feature, "cut", "", session->error));
    VD_TRY(vd_model_evaluate(model, session->error));
    vd_vec3 middle = vd_box_centre(box);
    vd_vec3 foot = vd_vec(middle.x, middle.y, cuts && box.low.z == 0 ? box.high.z : 0);
    vd_pose pose = vd_pose_compose(pose_on_surface(session, body), vd_pose_shift(vd_negate(foot)));
    VD_TRY(vd_place_feature(session, body, feature, pose, box, false, said));
    VD_TRY(vd_need(session, !said->failed));
    vd_cue(session, VDES_CUE_SNAPPED, "Made %s.%s%s%s.", "已创建%s.%s%s%s。", body->leaf->name, vd_record_name(feature),
           said->size ? vd_either(session, ": ", "：") : "", said->size ? said->data : "");
    return vd_show_edits(session);
}

vdes_status vd_new_feature(vdes_session *session, int shape, bool cuts) {
    vd_text said = {.context = session->context};
    vdes_status status = add_feature(session, vd_find_body(session, session->now.stage.body), shape, cuts, &said);
    vd_text_free(&said);
    return status;
}

static uint32_t count_features(const vd_record *part) {
    uint32_t count = vd_record_has(part, "file");
    for (const vd_record *child = vd_record_first(part); child; child = vd_record_next(child))
        count += vd_record_is(child, "feature");
    return count;
}

/* The mates of an instance go with it, and so does its part where that has no other. */
static vdes_status delete_part(vdes_session *session, const vd_shown *body) {
    vdes_prototype *prototype = session->prototype;
    const vd_assembly *assembly = session->assembly;
    for (size_t i = 0; i < assembly->mates.count; i++) {
        const vd_applied_mate *mate = &assembly->mates.items[i];
        if ((mate->leaves[0] == body->instance || mate->leaves[1] == body->instance) &&
            vd_model_record(prototype->model, mate->id))
            VD_TRY(vdes_prototype_delete(prototype, mate->id, session->error));
    }
    if (body->leaf->instance) VD_TRY(vdes_prototype_delete(prototype, body->leaf->instance, session->error));
    for (size_t i = 0; i < assembly->leaves.count; i++)
        if (i != body->instance && assembly->leaves.items[i].part_id == body->leaf->part_id) return VDES_OK;
    return vdes_prototype_delete(prototype, body->leaf->part_id, session->error);
}

vdes_status vd_delete_selected(vdes_session *session) {
    const vd_shown *body = vd_find_body(session, session->now.stage.body);
    const vd_record *feature = session->now.stage.rival.body ? NULL : vd_selected_feature(session);
    VD_TRY(vd_begin_edits(session));
    if (feature && vd_record_is(feature, "feature") && count_features(vd_record_parent(feature)) > 1) {
        vd_cue(session, VDES_CUE_REPLY, "Deleted %s.", "已删除%s。", vd_record_path(feature).text);
        VD_TRY(vdes_prototype_delete(session->prototype, vd_record_id(feature), session->error));
    } else {
        vd_cue(session, VDES_CUE_REPLY, "Deleted %s.", "已删除%s。", body->leaf->name);
        VD_TRY(delete_part(session, body));
    }
    return vd_show_edits(session);
}

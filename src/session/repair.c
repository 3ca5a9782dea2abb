/* The static check, and the way from a clash to the dimension that is behind it. */
#include <stdio.h>
#include <vdes/repair.h>

#include "session/session.h"

static vdes_check_options check_options(const vdes_session *session) {
    return (vdes_check_options){sizeof(vdes_check_options),
                                session->options.flags & VDES_SESSION_TOLERANCE_SET ? VDES_CHECK_TOLERANCE_SET : 0,
                                session->options.tolerance, 0};
}

vdes_check_pair vd_clash_at(const vdes_session *session, uint32_t index, vd_shown *sides[2]) {
    vdes_check_pair pair = {.struct_size = sizeof pair};
    vdes_check_get_pair(session->check, index, &pair, NULL);
    sides[0] = vd_find_body(session, vd_body_key(pair.name_a));
    sides[1] = vd_find_body(session, vd_body_key(pair.name_b));
    return pair;
}

vdes_status vd_ensure_check(vdes_session *session) {
    if (session->check) return VDES_OK;
    vdes_check_options options = check_options(session);
    vdes_check_info info = {.struct_size = sizeof info};
    VD_TRY(vdes_check_create(session->scene, &options, session->progress, &session->check, session->error));
    VD_TRY(vdes_check_get_info(session->check, &info, session->error));
    session->clash_count = info.clash_count;
    for (uint32_t i = 0; i < info.clash_count; i++) {
        vd_shown *sides[2];
        vd_clash_at(session, i, sides);
        sides[0]->clashes = sides[1]->clashes = true;
    }
    return VDES_OK;
}

vdes_status vd_report_clashes(vdes_session *session) {
    VD_TRY(vd_ensure_check(session));
    session->now.stage.shows_clashes = session->clash_count > 0;
    if (session->clash_count == 0) {
        vd_cue(session, VDES_CUE_REPLY, "There is no clash.", "没有干涉。");
        return VDES_OK;
    }
    vd_shown *sides[2];
    vdes_check_pair worst = vd_clash_at(session, 0, sides);
    vd_cue(session, VDES_CUE_CLASH, "%s clashes with %s, by %s.", "%s与%s发生干涉，深度%s。", worst.name_a,
           worst.name_b, vd_number_rounded(worst.depth, 3).text);
    if (session->clash_count > 1)
        vd_cue(session, VDES_CUE_REPLY, "That is the deepest of %u clashes.", "这是%u处干涉中最深的一处。",
               session->clash_count);
    return VDES_OK;
}

void vd_set_mode(vdes_session *session, int32_t mode) {
    vd_stage *stage = &session->now.stage;
    stage->mode = mode;
    stage->awaits_planning = false;
    stage->shows_clashes &= mode == VDES_MODE_MODELLING;
    stage->feature = 0;
    stage->size = (vd_size){0};
    vd_cue(session, VDES_CUE_REPLY, "Now %s.", "进入%s模式。", vd_term_phrase(session, &vd_mode_terms[mode]).text);
}

vdes_status vd_enter_planning(vdes_session *session, bool waives) {
    if (session->bodies.count < 2)
        return vd_refuse(session, "Planning needs two parts or more.", "至少需要两个零件才能规划。");
    if (session->stand_in_count > 0)
        vd_cue(session, VDES_CUE_REPLY, "Stand-in shapes are left out: %zu.", "不包括%zu个替代形状。",
               session->stand_in_count);
    VD_TRY(vd_report_clashes(session));
    if (session->clash_count == 0 || waives) {
        vd_set_mode(session, VDES_MODE_PLANNING);
        return VDES_OK;
    }
    vd_set_mode(session, VDES_MODE_MODELLING);
    session->now.stage.awaits_planning = true;
    vd_cue(session, VDES_CUE_REPLY, "Select the part to repair, or say \"plan anyway\".",
           "请选择要修改的零件，或者说“忽略干涉”。");
    return VDES_OK;
}

vdes_status vd_review_clashes(vdes_session *session) {
    vd_stage *stage = &session->now.stage;
    if (session->clash_count > 0) return vd_report_clashes(session);
    vd_cue(session, VDES_CUE_DONE, "No clash is left.", "干涉已全部消除。");
    stage->shows_clashes = false;
    if (stage->awaits_planning && !vd_holds_anything(session) && session->bodies.count > 1)
        vd_set_mode(session, VDES_MODE_PLANNING);
    return vd_refresh(session);
}

static vd_path_text path_text(const char *text) {
    vd_path_text copy;
    snprintf(copy.text, sizeof copy.text, "%s", text ? text : "");
    return copy;
}

/* The control point is on the interfering face, where the clash is deepest. */
static void put_handle(vdes_session *session, const vd_shown *body, const vdes_repair *repair, vd_vec3 deepest) {
    const vdes_mesh *mesh = vd_body_mesh(body);
    vd_vec3 wanted = vd_pose_apply(vd_pose_invert(body->pose), deepest);
    vd_size *size = &session->now.stage.size;
    double least = HUGE_VAL;
    for (uint32_t triangle = 0; triangle < mesh->info.triangle_count; triangle++) {
        if (mesh->triangle_faces[triangle] != repair->face) continue;
        vd_vec3 corners[3];
        vd_mesh_corners(mesh, triangle, corners);
        vd_vec3 middle = vd_triangle_centre(corners);
        if (vd_distance(middle, wanted) >= least) continue;
        least = vd_distance(middle, wanted);
        size->point = middle;
        size->growth = vd_scale(vd_normalize(vd_mesh_normal(mesh, triangle)), repair->rate != 0 ? repair->rate : 1);
    }
}

static void select_repair(vdes_session *session, const vd_shown *body, const vdes_repair *repair, vd_vec3 deepest) {
    vd_stage *stage = &session->now.stage;
    const vd_shown *other = vd_body_of_instance(session, repair->other_instance);
    stage->feature = repair->record;
    stage->size = (vd_size){.name = path_text(repair->dimension),
                            .parameter = path_text(repair->name),
                            .word = vd_size_word_of(repair->dimension),
                            .value = repair->value};
    put_handle(session, body, repair, deepest);
    stage->rival = (vd_rival){.body = other->key,
                              .has_value = repair->other_dimension != NULL,
                              .value = repair->other_value,
                              .word = vd_size_word_of(repair->other_dimension ? repair->other_dimension : ""),
                              .suggestion = path_text(repair->text)};
    vd_size_word word = stage->size.word;
    vd_cue(session, VDES_CUE_REPLY, "Adjust the %s. %s has %s.", "您需要调整%s。%s现为%s。",
           vd_term_phrase(session, &vd_size_terms[word]).text, body->leaf->name,
           vd_spoken_value(word, repair->value).text);
    if (stage->rival.has_value)
        vd_cue(session, VDES_CUE_REPLY, "%s has the %s %s.", "%s的%s为%s。", other->leaf->name,
               vd_term_phrase(session, &vd_size_terms[stage->rival.word]).text,
               vd_spoken_value(stage->rival.word, stage->rival.value).text);
    if (repair->text)
        vd_cue(session, VDES_CUE_TEXT, "\"accept\" makes it %s, which clears the clash.",
               "说“接受”即改为%s，可消除干涉。", vd_spoken_value(word, repair->new_value).text);
}

vdes_status vd_start_repair(vdes_session *session, const vd_shown *body) {
    vd_shown *sides[2];
    vdes_check_options check = check_options(session);
    vdes_repair_options options = {.struct_size = sizeof options,
                                   .pair_count = 1,
                                   .time_limit = session->options.time_limit,
                                   .check_options = &check};
    vdes_check_pair pair = vd_clash_at(session, 0, sides);
    while (sides[0] != body && sides[1] != body) pair = vd_clash_at(session, ++options.first_pair, sides);
    vdes_repairs *repairs;
    VD_TRY(
        vdes_repairs_create(session->prototype, session->check, &options, session->progress, &repairs, session->error));
    vdes_repair repair = {.struct_size = sizeof repair};
    bool found = false;
    for (uint32_t i = 0; !found && vdes_repairs_get(repairs, i, &repair, NULL) == VDES_OK; i++)
        found = repair.instance == body->instance;
    if (found)
        select_repair(session, body, &repair, vd_vec_load(pair.point));
    else
        vd_cue(session, VDES_CUE_REPLY, "No dimension of %s is behind its clash with %s.", "%s没有导致与%s干涉的尺寸。",
               body->leaf->name, sides[sides[0] == body]->leaf->name);
    vdes_repairs_destroy(repairs);
    return VDES_OK;
}

vdes_status vd_accept_repair(vdes_session *session) {
    vd_stage *stage = &session->now.stage;
    if (!stage->rival.suggestion.text[0])
        return vd_refuse(session, "No repair is on offer; check, and select a part that clashes.",
                         "没有可接受的修改，请先检查并选择干涉的零件。");
    VD_TRY(vd_begin_edits(session));
    VD_TRY(vdes_prototype_assign(session->prototype, stage->size.parameter.text, stage->rival.suggestion.text,
                                 session->error));
    vd_cue(session, VDES_CUE_REPLY, "Set %s to %s.", "已将%s设为%s。", stage->size.parameter.text,
           stage->rival.suggestion.text);
    return vd_show_edits(session);
}

/* Selecting, grabbing, moving and letting go, by a tracked hand or by words. The mode says what each does. */
#include "base/hash.h"
#include "session/session.h"

/* A hold that strays by less than this share of its part's size is a click, which only selects. */
#define CLICK_SHARE 0.002

bool vd_holds(const vdes_session *session, vd_hold_kind kind) {
    return session->now.holds[0].kind == kind || session->now.holds[1].kind == kind;
}

bool vd_holds_anything(const vdes_session *session) {
    return session->now.holds[0].kind != VD_HOLD_NONE || session->now.holds[1].kind != VD_HOLD_NONE;
}

static uint32_t own_hand(const vdes_session *session) {
    return session->hand == VD_NONE ? VDES_TRACKER_RIGHT : session->hand;
}

static void let_go(vdes_session *session, uint32_t hand) {
    if (session->now.holds[hand].kind == VD_HOLD_SWEPT)
        session->forces[hand] = (vdes_force){.struct_size = sizeof(vdes_force), .hand = hand};
    session->now.holds[hand].kind = VD_HOLD_NONE;
}

void vd_drop_holds(vdes_session *session) {
    for (uint32_t hand = 0; hand < VD_HAND_COUNT; hand++) let_go(session, hand);
}

/* From here on, the held thing moves as the hand does. */
static void anchor(vdes_session *session) {
    vd_hold *hold = vd_own_hold(session);
    hold->anchor_hand = session->now.trackers[own_hand(session)].pose;
    hold->anchor = hold->wanted;
}

vdes_status vd_select(vdes_session *session, const vd_pick *pick) {
    vd_stage *stage = &session->now.stage;
    const vd_shown *body = pick->body;
    if (pick->is_handle) {
        stage->size = pick->size;
        return VDES_OK;
    }
    stage->body = body->key;
    stage->feature = 0;
    stage->size = (vd_size){0};
    stage->rival = (vd_rival){0};
    session->now.numerals.count = 0;
    if (stage->mode != VDES_MODE_MODELLING) return VDES_OK;
    if (stage->shows_clashes && body->clashes) return vd_start_repair(session, body);
    const vd_record *part = vd_model_record(session->prototype->model, body->leaf->part_id);
    const vd_record *first = vd_record_first(part);
    while (first && !vd_record_is(first, "feature")) first = vd_record_next(first);
    if (pick->face != VD_NONE)
        stage->feature = vd_part_face_feature(body->leaf->part, pick->face);
    else if (first)
        stage->feature = vd_record_id(first);
    if (stage->feature == body->leaf->part_id) stage->feature = 0;
    return VDES_OK;
}

/* A part's first feature is where the others are placed from, so moving it moves the part. */
static bool moves_feature(const vdes_session *session, const vd_shown *body) {
    const vd_record *feature = vd_selected_feature(session);
    vd_pose pose;
    vd_box box;
    if (!feature || !vd_feature_frame(body->leaf->part, vd_record_id(feature), &pose, &box)) return false;
    const vd_record *part = vd_record_parent(feature);
    for (const vd_record *earlier = vd_record_first(part); earlier != feature; earlier = vd_record_next(earlier))
        if (vd_record_is(earlier, "feature")) return true;
    return vd_record_has(part, "file");
}

static vd_hold_kind kind_of_hold(const vdes_session *session, const vd_pick *pick) {
    const vd_stage *stage = &session->now.stage;
    if (stage->mode == VDES_MODE_PLANNING) return pick->body->is_off ? VD_HOLD_LOOSE : VD_HOLD_SWEPT;
    if (stage->mode == VDES_MODE_ASSEMBLING) return VD_HOLD_PART;
    if (pick->is_handle || (stage->rival.body && session->hand != VD_NONE)) return VD_HOLD_SIZE;
    return moves_feature(session, pick->body) ? VD_HOLD_FEATURE : VD_HOLD_PART;
}

vdes_status vd_grab(vdes_session *session, const vd_pick *pick) {
    const vd_shown *body = pick->body;
    const vd_hold *other = &session->now.holds[!own_hand(session)];
    if (vd_own_hold(session)->kind != VD_HOLD_NONE)
        return vd_refuse(session, "The hand is full; release first.", "手中已有零件，请先松开。");
    if (other->kind != VD_HOLD_NONE && (session->now.stage.mode != VDES_MODE_ASSEMBLING || other->body == body->key))
        return vd_refuse(session, "The other hand must let go first.", "请先松开另一只手。");
    /* A grab by words keeps the feature that was selected by words. */
    if (session->hand != VD_NONE || session->now.stage.body != body->key) VD_TRY(vd_select(session, pick));

    vd_hold *hold = vd_own_hold(session);
    *hold = (vd_hold){.kind = kind_of_hold(session, pick),
                      .body = body->key,
                      .start = vd_body_pose(session, body),
                      .point = pick->point,
                      .wanted = vd_pose_identity(),
                      .motion = vd_pose_identity(),
                      .blocker = VD_NONE};
    anchor(session);
    if (hold->kind == VD_HOLD_SWEPT) VD_TRY(vd_start_sweeping(session, body, hold));
    vd_cue(session, VDES_CUE_GRABBED, "Holding %s.", "已抓住%s。", body->leaf->name);
    return VDES_OK;
}

static vdes_status make_outcome(vdes_session *session, const vd_hold *hold, vd_text *said) {
    vd_outcome_fn outcome = hold->kind == VD_HOLD_PART ? vd_put_part : vd_put_feature;
    VD_TRY((hold->kind == VD_HOLD_SIZE ? vd_put_size : outcome)(session, hold, said));
    VD_TRY(vd_need(session, !said->failed));
    return vdes_prototype_rebuild(session->prototype, session->progress, session->error);
}

/* Tries letting go, keeps what that builds for the draw list, and takes it back. */
static vdes_status preview(vdes_session *session, vd_hold *hold) {
    VD_TRY(vdes_prototype_begin(session->prototype, session->error));
    vd_text said = {.context = session->context};
    vdes_status status = make_outcome(session, hold, &said);
    bool is_shown = status == VDES_OK && (hold->kind != VD_HOLD_PART || said.size > 0);
    vd_assembly_release(session->preview);
    session->preview = is_shown ? vd_assembly_retain(session->prototype->assembly) : NULL;
    vdes_prototype_rollback(session->prototype);
    uint64_t proposal = is_shown && said.size > 0 ? vd_hash_bytes(said.data, said.size) : 0;
    if (proposal && proposal != hold->proposal)
        vd_cue(session, VDES_CUE_PROPOSED, "Release for: %s.", "松开即可：%s。", said.data);
    hold->proposal = proposal;
    vd_text_free(&session->proposal);
    session->proposal = said;
    session->is_refused = false;
    return vd_is_fatal(status) ? status : VDES_OK;
}

static vdes_status follow(vdes_session *session, vd_pose wanted) {
    vd_hold *hold = vd_own_hold(session);
    if (!(vd_largest_component(wanted.position) < VD_FARTHEST_HAND))
        return vd_refuse(session, "That is too far.", "距离太远。");
    hold->wanted = wanted;
    double size = vd_body_size(vd_find_body(session, hold->body));
    double stray = vd_distance(vd_pose_apply(wanted, hold->point), hold->point) +
                   size * vd_length(vd_quat_to_rotation_vector(wanted.rotation));
    hold->has_moved |= hold->is_exact || hold->kind == VD_HOLD_SWEPT || stray > CLICK_SHARE * size;
    if (!hold->has_moved) return VDES_OK;
    if (hold->kind == VD_HOLD_SWEPT) return vd_drag_swept(session, hold);
    hold->motion = wanted;
    if (hold->kind == VD_HOLD_PART) VD_TRY(vd_carry(session, hold));
    bool proposes = hold->kind != VD_HOLD_PART || session->now.stage.mode == VDES_MODE_ASSEMBLING;
    return proposes && hold->kind != VD_HOLD_LOOSE ? preview(session, hold) : VDES_OK;
}

vdes_status vd_move_by(vdes_session *session, vd_pose motion) {
    vd_hold *hold = vd_own_hold(session);
    hold->is_exact = true;
    VD_TRY(follow(session, vd_pose_compose(motion, hold->motion)));
    anchor(session);
    return VDES_OK;
}

static vdes_status keep_outcome(vdes_session *session, const vd_hold *hold) {
    vd_text said = {.context = session->context};
    vdes_status status = vd_begin_edits(session);
    if (status == VDES_OK) status = make_outcome(session, hold, &said);
    const char *name = vd_find_body(session, hold->body)->leaf->name;
    if (status == VDES_OK && said.size > 0)
        vd_cue(session, VDES_CUE_SNAPPED, "%s: %s.", "%s：%s。", name, said.data);
    else if (status == VDES_OK)
        vd_cue(session, VDES_CUE_RELEASED, "Put %s down.", "已放下%s。", name);
    vd_text_free(&said);
    return status;
}

vdes_status vd_release(vdes_session *session) {
    vd_hold *hold = vd_own_hold(session);
    if (hold->kind == VD_HOLD_NONE) return vd_refuse(session, "Nothing is held.", "手中没有零件。");
    const vd_shown *body = vd_find_body(session, hold->body);
    bool edits = hold->has_moved && hold->kind != VD_HOLD_SWEPT && hold->kind != VD_HOLD_LOOSE;
    if (hold->has_moved && hold->kind == VD_HOLD_LOOSE)
        VD_TRY(vd_add_step(session, VD_STEP_LAYS_DOWN, body, (vd_pose[]){vd_pose_identity(), hold->motion}, 2));
    if (edits)
        VD_TRY(keep_outcome(session, hold));
    else if (hold->has_moved && hold->kind == VD_HOLD_SWEPT)
        VD_TRY(vd_end_sweeping(session, hold));
    else
        vd_cue(session, VDES_CUE_RELEASED, "Released %s.", "已松开%s。", body->leaf->name);
    let_go(session, own_hand(session));
    return edits ? vd_show_edits(session) : VDES_OK;
}

/* The motion between two poses, without the noise of rounding where the hand has not turned. */
static vd_pose motion_between(vd_pose from, vd_pose to) {
    if (vd_is_same_turn(from, to)) return vd_pose_shift(vd_sub(to.position, from.position));
    return vd_pose_compose(to, vd_pose_invert(from));
}

static vdes_status note_sample(vdes_session *session, const void *data) {
    const vd_sample *sample = data;
    session->now.trackers[sample->tracker] = (vd_tracker){true, sample->buttons, vd_pose_load(&sample->pose)};
    if (sample->tracker != VDES_TRACKER_HEAD) session->hand = sample->tracker;
    return VDES_OK;
}

static vdes_status act_on_sample(vdes_session *session, const void *data) {
    const vd_sample *sample = data;
    vd_tracker before = session->now.trackers[sample->tracker];
    VD_TRY(note_sample(session, sample));
    if (sample->tracker == VDES_TRACKER_HEAD) return VDES_OK;
    vd_pose hand = session->now.trackers[sample->tracker].pose;
    vd_hold *hold = vd_own_hold(session);
    bool is_pressed = sample->buttons & ~before.buttons & VDES_BUTTON_GRAB;
    if (hold->kind == VD_HOLD_NONE) {
        vd_pick pick = is_pressed ? vd_pick_by_hand(session, hand) : (vd_pick){0};
        return pick.body ? vd_grab(session, &pick) : VDES_OK;
    }
    if (is_pressed || !before.is_known) {
        anchor(session);
    } else if (!vd_is_same_turn(before.pose, hand) || !vd_vec_equal(before.pose.position, hand.position)) {
        hold->is_exact = false;
        VD_TRY(follow(session, vd_pose_compose(motion_between(hold->anchor_hand, hand), hold->anchor)));
    }
    return before.buttons & ~sample->buttons & VDES_BUTTON_GRAB ? vd_release(session) : VDES_OK;
}

/* After a refusal the hand has still moved, and is empty. */
static vdes_status give_up(vdes_session *session, const void *data) {
    VD_TRY(note_sample(session, data));
    let_go(session, own_hand(session));
    return VDES_OK;
}

vdes_status vd_session_track(vdes_session *session, const vd_sample *sample, const vdes_progress *progress,
                             vdes_error *error) {
    vd_sample_line line;
    vd_spell_sample(session, sample, &line);
    vdes_error own;
    vdes_status status = vd_session_act(session, act_on_sample, sample, line.text, progress, &own);
    if (status != VDES_OK && !vd_is_fatal(status))
        return vd_session_act(session, give_up, sample, line.text, progress, error);
    if (status != VDES_OK && error) *error = own;
    return status;
}

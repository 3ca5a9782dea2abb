/* Acts, which happen as a whole or not at all, and the undo history that they leave. */
#include <string.h>

#include "record/log.h"
#include "session/session.h"

static size_t model_undo_count(const vdes_session *session) {
    return vd_model_undo_count(session->prototype->model);
}

void vd_session_reset(vdes_session *session, int32_t mode) {
    session->settled = (vd_stage){.mode = mode, .last_step = VD_NONE};
    session->now = (vd_state){.stage = session->settled, .language = session->now.language, .hint = VD_NONE};
    for (int tracker = 0; tracker <= VDES_TRACKER_HEAD; tracker++)
        session->now.trackers[tracker].pose = vd_pose_identity();
    session->undoable.count = session->redoable.count = 0;
    session->model_undo_count = model_undo_count(session);
    session->model_log_count = vd_model_log_count(session->prototype->model);
}

vdes_status vd_begin_edits(vdes_session *session) {
    if (session->is_editing) return VDES_OK;
    VD_TRY(vdes_prototype_begin(session->prototype, session->error));
    session->is_editing = true;
    return VDES_OK;
}

vdes_status vd_show_edits(vdes_session *session) {
    VD_TRY(vdes_prototype_rebuild(session->prototype, session->progress, session->error));
    uint64_t geometry = session->geometry;
    VD_TRY(vd_refresh(session));
    bool wants_review = session->now.stage.shows_clashes && geometry != session->geometry;
    return wants_review ? vd_review_clashes(session) : VDES_OK;
}

static bool same_stage(const vd_stage *a, const vd_stage *b) {
    return a->mode == b->mode && a->shows_clashes == b->shows_clashes && a->awaits_planning == b->awaits_planning &&
           a->is_unguided == b->is_unguided && a->body == b->body && a->feature == b->feature &&
           a->last_step == b->last_step && a->size.word == b->size.word &&
           strcmp(a->size.name.text, b->size.name.text) == 0;
}

/* Adds a step of undo, for which there is room, where the act or the host made one. A hold makes one when it ends. */
static bool settle(vdes_session *session) {
    size_t count = model_undo_count(session);
    /* The host has undone edits that the entries stand for. */
    if (count < session->model_undo_count && !session->moves_history)
        session->undoable.count = session->redoable.count = 0;
    size_t edit_count = count > session->model_undo_count ? count - session->model_undo_count : 0;
    session->model_undo_count = count;
    session->model_log_count = vd_model_log_count(session->prototype->model);
    if (session->moves_history) return true;
    if (edit_count == 0 && (vd_holds_anything(session) || same_stage(&session->settled, &session->now.stage)))
        return false;
    session->undoable.items[session->undoable.count++] = (vd_entry){session->settled, edit_count};
    session->redoable.count = 0;
    session->settled = session->now.stage;
    return true;
}

static void tell_failure(vdes_session *session) {
    const char *reason = session->error->message;
    if (session->is_refused)
        vd_cue(session, VDES_CUE_REFUSED, "%s", "%s", reason);
    else
        vd_cue(session, VDES_CUE_REFUSED, "That cannot be done: %s", "无法执行：%s", reason);
}

static vdes_status attempt(vdes_session *session, vd_act_fn act, const void *data, const char *label) {
    vdes_context *context = session->context;
    VD_TRY(vd_need(session, vd_array_reserve(context, &session->undoable, session->undoable.count + 1) &&
                                vd_array_reserve(context, &session->redoable, session->redoable.count + 1)));
    VD_TRY(act(session, data));
    if (session->moves_history) return VDES_OK;
    VD_TRY(vd_refresh(session));
    VD_TRY(vd_need(session, !session->cue_text.failed));
    if (!session->is_editing) return VDES_OK;
    session->is_editing = false;
    return vdes_prototype_commit(session->prototype, label, session->progress, session->error);
}

/* What is derived may stay behind where memory is short; the next call then catches up. */
static void catch_up(vdes_session *session) {
    vdes_error ignored;
    vdes_error *error = session->error;
    session->error = &ignored;
    session->progress = NULL;
    vd_state before = session->now;
    if (vd_refresh(session) != VDES_OK) session->now = before;
    session->error = error;
}

static vdes_status run(vdes_session *session, vd_act_fn act, const void *data, const char *line,
                       const vdes_progress *progress, vdes_error *error) {
    vd_state before = session->now;
    session->progress = progress;
    session->error = error;
    session->hand = VD_NONE;
    session->is_refused = session->is_one_off = session->moves_history = session->has_carried = false;
    vdes_status status = attempt(session, act, data, line && *line && *line != '@' ? line : "by hand");
    if (status != VDES_OK) {
        if (session->is_editing) vdes_prototype_rollback(session->prototype);
        session->is_editing = false;
        vd_drop_cues(session);
        if (!vd_is_fatal(status)) tell_failure(session);
        if (session->has_carried) vd_forget_hand_work(session);
        session->now = before;
    }
    if (status != VDES_OK || session->moves_history) catch_up(session);
    if (status == VDES_OK && !session->is_one_off) {
        if (line) vd_recording_add(session, line);
        if (settle(session)) vd_recording_add_state(session);
    }
    vd_deliver(session);
    return status;
}

static vdes_status take_in_changes(vdes_session *session, const void *data) {
    (void)data;
    /* The path so far was swept among the parts as they were, and is checked again with the other steps. */
    for (uint32_t hand = 0; session->assembly != session->prototype->assembly && hand < VD_HAND_COUNT; hand++) {
        session->hand = hand;
        if (vd_own_hold(session)->kind == VD_HOLD_SWEPT) VD_TRY(vd_release(session));
    }
    session->hand = VD_NONE;
    VD_TRY(vd_refresh(session));
    return vd_recording_add_model(session, model_undo_count(session) == session->model_undo_count, session->error);
}

static vdes_status follow_model(vdes_session *session, const vdes_progress *progress, vdes_error *error) {
    if (session->prototype->checkpoints.count > 0)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "a transaction is open; commit it or roll it back first");
    if (session->model_log_count == vd_model_log_count(session->prototype->model)) return VDES_OK;
    return run(session, take_in_changes, NULL, NULL, progress, error);
}

typedef struct deed {
    vd_act_fn act;
    const void *data;
} deed;

static vdes_status refresh_and_act(vdes_session *session, const void *data) {
    const deed *given = data;
    VD_TRY(vd_refresh(session));
    session->is_one_off = !given->act;
    return given->act ? given->act(session, given->data) : VDES_OK;
}

vdes_status vd_session_act(vdes_session *session, vd_act_fn act, const void *data, const char *line,
                           const vdes_progress *progress, vdes_error *error) {
    vdes_error own;
    vdes_status status = follow_model(session, progress, &own);
    if (status == VDES_OK) status = run(session, refresh_and_act, &(deed){act, data}, line, progress, &own);
    if (status != VDES_OK && error) *error = own;
    session->error = NULL;
    session->progress = NULL;
    return status;
}

vdes_status vd_adopt_model(vdes_session *session, const char *text, bool is_merged, const vdes_progress *progress,
                           vdes_error *error) {
    vdes_prototype *prototype = session->prototype;
    VD_TRY(vdes_prototype_begin(prototype, error));
    vdes_status status =
        vdes_prototype_read(prototype, NULL, text, strlen(text), VDES_MODEL_KEEP_FAILED, progress, error);
    if (status != VDES_OK) {
        vdes_prototype_rollback(prototype);
        return status;
    }
    if (is_merged) vd_model_count_as_merged(prototype->model);
    VD_TRY(vdes_prototype_commit(prototype, "replay", progress, error));
    return vd_session_act(session, NULL, NULL, NULL, progress, error);
}

/* Where only some of an entry's edits can be taken back, the rest are left to it. */
static vdes_status revert_edits(vdes_session *session, vd_entry *entry, bool redo) {
    vdes_status status = VDES_OK;
    while (status == VDES_OK && entry->edit_count > 0) {
        status =
            (redo ? vdes_prototype_redo : vdes_prototype_undo)(session->prototype, session->progress, session->error);
        entry->edit_count -= status == VDES_OK;
    }
    session->model_undo_count = model_undo_count(session);
    return status;
}

vdes_status vd_undo(vdes_session *session, bool redo) {
    vd_entries *from = redo ? &session->redoable : &session->undoable;
    vd_entries *to = redo ? &session->undoable : &session->redoable;
    if (from->count == 0)
        return redo ? vd_refuse(session, "There is nothing to redo.", "没有可以重做的操作。")
                    : vd_refuse(session, "There is nothing to undo.", "没有可以撤销的操作。");
    vd_entry *entry = &from->items[from->count - 1];
    size_t edit_count = entry->edit_count;
    vd_cue(session, VDES_CUE_REPLY, redo ? "Redone." : "Undone.", redo ? "已重做。" : "已撤销。");
    VD_TRY(vd_need(session, !session->cue_text.failed));
    VD_TRY(revert_edits(session, entry, redo));
    to->items[to->count++] = (vd_entry){session->settled, edit_count};
    session->now.stage = session->settled = entry->stage;
    from->count--;
    session->moves_history = true;
    return VDES_OK;
}

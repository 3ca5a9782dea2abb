/* Making a session, its devices, and the calls that feed it. */
#include "session/session.h"

#include <string.h>

#define DEFAULT_TIME_LIMIT 10.0
#define DEFAULT_STIFFNESS 0.5
#define DEFAULT_FORCE_LIMIT 3.0

static vdes_status read_options(const vdes_session_options *given, vdes_session_options *options, vdes_error *error) {
    VD_TRY(VD_OPTIONS_READ(vdes_session_options, options, given, error));
    VD_TRY(vd_language_check(options->language, error));
    if (options->mode != VDES_MODE_MODELLING && options->mode != VDES_MODE_ASSEMBLING)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "a session starts in modelling or assembling; \"plan\" goes on");
    const double numbers[] = {options->tolerance, options->time_limit, options->stiffness, options->force_limit};
    for (size_t i = 0; i < VD_COUNT(numbers); i++)
        if (!(numbers[i] >= 0 && isfinite(numbers[i])))
            return vd_fail(error, VDES_ERROR_ARGUMENT, "vdes_session_options: %s is negative or not finite",
                           vd_number_short(numbers[i]).text);
    if (options->time_limit == 0) options->time_limit = DEFAULT_TIME_LIMIT;
    if (options->stiffness == 0) options->stiffness = DEFAULT_STIFFNESS;
    if (options->force_limit == 0) options->force_limit = DEFAULT_FORCE_LIMIT;
    return VDES_OK;
}

vdes_status vdes_session_create(vdes_prototype *prototype, const vdes_session_options *options,
                                const vdes_progress *progress, vdes_session **session, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(session, error);
    vdes_session_options full;
    VD_TRY(read_options(options, &full, error));
    vdes_context *context = prototype->context;
    vdes_session *made = VD_NEW(context, vdes_session, 1);
    if (!made) return vd_fail_memory(error);
    made->context = made->step_arena.context = made->cue_text.context = made->part_line.context = context;
    made->prototype = prototype;
    made->options = full;
    made->now.language = full.language;
    vd_session_reset(made, full.mode);
    vdes_status status = vd_session_act(made, NULL, NULL, NULL, progress, error);
    if (status == VDES_OK) status = vd_recording_start(made, error);
    if (status == VDES_OK)
        *session = made;
    else
        vdes_session_destroy(made);
    return status;
}

void vdes_session_destroy(vdes_session *session) {
    if (!session) return;
    vdes_context *context = session->context;
    vd_forget_derived(session);
    for (size_t i = 0; i < session->devices.count; i++) vd_free(context, session->devices.items[i].device.name);
    vd_array_free(context, &session->devices);
    vd_array_free(context, &session->steps);
    vd_array_free(context, &session->path);
    vd_array_free(context, &session->undoable);
    vd_array_free(context, &session->redoable);
    vd_array_free(context, &session->cues);
    vd_array_free(context, &session->items);
    vd_part_states_free(context, &session->recorded);
    vd_part_states_free(context, &session->replayed.parts);
    vd_arena_free(&session->step_arena);
    vd_arena_free(&session->frame_text);
    vd_text_free(&session->cue_text);
    vd_text_free(&session->proposal);
    vd_text_free(&session->part_line);
    vd_free(context, session);
}

vdes_status vdes_session_add_device(vdes_session *session, const vdes_device *device, vdes_error *error) {
    VD_REQUIRE(session, error);
    VD_REQUIRE(device, error);
    vd_plugged plugged = {0};
    VD_TRY(VD_OPTIONS_READ(vdes_device, &plugged.device, device, error));
    const char *name = plugged.device.name ? plugged.device.name : "A device";
    plugged.device.name = vd_duplicate_text(session->context, name, strlen(name));
    if (plugged.device.name && vd_array_push(session->context, &session->devices, plugged)) return VDES_OK;
    vd_free(session->context, plugged.device.name);
    return vd_fail_memory(error);
}

void vdes_session_remove_device(vdes_session *session, const void *user) {
    for (size_t i = 0; session && i < session->devices.count; i++) {
        vd_plugged *plugged = &session->devices.items[i];
        if (plugged->device.user != user) continue;
        plugged->device = (vdes_device){.name = plugged->device.name};
        plugged->is_removed = true;
    }
}

static vdes_status check_pose(const vdes_pose *pose, vdes_error *error) {
    VD_TRY(vd_pose_check(pose, "pose", error));
    if (vd_largest_component(vd_vec_load(pose->position)) < VD_FARTHEST_HAND) return VDES_OK;
    return vd_fail(error, VDES_ERROR_ARGUMENT, "`pose` is too far from the origin");
}

vdes_status vdes_session_track(vdes_session *session, uint32_t tracker, const vdes_pose *pose, uint32_t buttons,
                               const vdes_progress *progress, vdes_error *error) {
    VD_REQUIRE(session, error);
    VD_REQUIRE(pose, error);
    if (tracker > VDES_TRACKER_HEAD) return vd_fail(error, VDES_ERROR_ARGUMENT, "there is no tracker %u", tracker);
    VD_TRY(check_pose(pose, error));
    vd_sample sample = {tracker, tracker == VDES_TRACKER_HEAD ? 0 : buttons & VDES_BUTTON_GRAB, *pose};
    const vd_tracker *last = &session->now.trackers[tracker];
    vd_pose loaded = vd_pose_load(pose);
    if (last->is_known && last->buttons == sample.buttons && vd_is_same_turn(last->pose, loaded) &&
        vd_vec_equal(last->pose.position, loaded.position))
        return VDES_OK;
    return vd_session_track(session, &sample, progress, error);
}

vdes_status vdes_session_say(vdes_session *session, const char *words, const vdes_progress *progress,
                             vdes_error *error) {
    VD_REQUIRE(session, error);
    VD_REQUIRE(words, error);
    return vd_session_play_line(session, words, progress, error);
}

typedef struct news {
    const char *name;
    const char *reason; /* NULL where the device is back. */
} news;

static vdes_status tell_of_device(vdes_session *session, const void *data) {
    const news *told = data;
    session->is_one_off = true;
    if (told->reason)
        vd_cue(session, VDES_CUE_LOST, "%s is lost: %s. Your work is kept.", "%s已断开：%s。您的工作不会丢失。",
               told->name, told->reason);
    else
        vd_cue(session, VDES_CUE_REPLY, "%s is back.", "%s已重新连接。", told->name);
    return VDES_OK;
}

static vdes_status release_buttons(vdes_session *session, vd_plugged *plugged, const vdes_progress *progress,
                                   vdes_error *error) {
    for (uint32_t hand = 0; hand < VD_HAND_COUNT; hand++) {
        vdes_pose pose = vd_pose_public(session->now.trackers[hand].pose);
        if (plugged->pressed >> hand & 1) VD_TRY(vdes_session_track(session, hand, &pose, 0, progress, error));
    }
    plugged->pressed = 0;
    return VDES_OK;
}

/* A pose that is no pose is the device's failure, and not the host's. */
static vdes_status read_device(const vdes_device *device, vdes_input *input, vdes_error *reason) {
    *input = (vdes_input){.struct_size = sizeof *input};
    reason->message[0] = '\0';
    vdes_status status = device->read ? device->read(device->user, input, reason) : VDES_OK;
    if (status != VDES_OK && !reason->message[0]) vd_error_set(reason, status, "%s", vdes_status_text(status));
    for (uint32_t tracker = 0; status == VDES_OK && tracker <= VDES_TRACKER_HEAD; tracker++)
        if (input->tracked >> tracker & 1) status = check_pose(&input->poses[tracker], reason);
    return status;
}

static vdes_status serve_device(vdes_session *session, vd_plugged *plugged, const vdes_progress *progress,
                                vdes_error *error) {
    vdes_input input;
    vdes_error reason;
    bool is_lost = read_device(&plugged->device, &input, &reason) != VDES_OK;
    if (is_lost != plugged->is_lost && !plugged->is_removed) {
        news told = {plugged->device.name, is_lost ? reason.message : NULL};
        VD_TRY(vd_session_act(session, tell_of_device, &told, NULL, progress, error));
        plugged->is_lost = is_lost;
    }
    if (is_lost || plugged->is_removed) return release_buttons(session, plugged, progress, error);
    for (uint32_t tracker = 0; tracker <= VDES_TRACKER_HEAD; tracker++) {
        if (!(input.tracked >> tracker & 1)) continue;
        uint32_t buttons = tracker < VD_HAND_COUNT ? input.buttons[tracker] & VDES_BUTTON_GRAB : 0;
        VD_TRY(vdes_session_track(session, tracker, &input.poses[tracker], buttons, progress, error));
        plugged->pressed = (plugged->pressed & ~(1U << tracker)) | buttons << tracker;
    }
    vdes_status status = input.words ? vd_session_obey(session, input.words, progress, &reason) : VDES_OK;
    if (vd_is_fatal(status) && error) *error = reason;
    return vd_is_fatal(status) ? status : VDES_OK;
}

vdes_status vdes_session_update(vdes_session *session, const vdes_progress *progress, vdes_error *error) {
    VD_REQUIRE(session, error);
    VD_TRY(vd_session_act(session, NULL, NULL, NULL, progress, error));
    bool is_drawn = false;
    for (size_t i = 0; i < session->devices.count;) {
        vd_plugged *plugged = &session->devices.items[i];
        VD_TRY(serve_device(session, plugged, progress, error));
        is_drawn |= plugged->device.draw != NULL;
        if (!plugged->is_removed) {
            i++;
            continue;
        }
        vd_free(session->context, plugged->device.name);
        memmove(plugged, plugged + 1, (--session->devices.count - i) * sizeof *plugged);
    }
    vdes_frame frame = {.struct_size = sizeof frame};
    if (is_drawn) VD_TRY(vdes_session_get_frame(session, &frame, error));
    for (size_t i = 0; is_drawn && i < session->devices.count; i++) {
        const vdes_device *device = &session->devices.items[i].device;
        if (device->draw) device->draw(device->user, &frame);
    }
    return VDES_OK;
}

vdes_status vdes_session_get_frame(vdes_session *session, vdes_frame *frame, vdes_error *error) {
    VD_REQUIRE(session, error);
    VD_TRY(VD_RESULT_CHECK(vdes_frame, frame, error));
    VD_TRY(vd_session_act(session, NULL, NULL, NULL, NULL, error));
    vdes_frame full;
    VD_TRY(vd_build_frame(session, &full, error));
    vd_result_write(frame, &full, sizeof full);
    return VDES_OK;
}

static const char *name_of(const vdes_session *session, uint64_t key) {
    const vd_shown *body = vd_find_body(session, key);
    return body ? body->leaf->name : NULL;
}

vdes_status vdes_session_get_info(const vdes_session *session, vdes_session_info *info, vdes_error *error) {
    VD_REQUIRE(session, error);
    VD_TRY(VD_RESULT_CHECK(vdes_session_info, info, error));
    const vd_stage *stage = &session->now.stage;
    vdes_session_info full = {.mode = stage->mode,
                              .language = session->now.language,
                              .wants_to_quit = session->now.wants_to_quit,
                              .clash_count = stage->shows_clashes ? session->clash_count : 0,
                              .step_count = vd_count_steps(session),
                              .undo_count = (uint32_t)session->undoable.count,
                              .redo_count = (uint32_t)session->redoable.count,
                              .state_hash = vd_state_hash(session),
                              .selected = name_of(session, stage->body),
                              .dimension = stage->size.name.text[0] ? stage->size.name.text : NULL};
    for (int hand = 0; hand < VD_HAND_COUNT; hand++)
        if (session->now.holds[hand].kind != VD_HOLD_NONE)
            full.held[hand] = name_of(session, session->now.holds[hand].body);
    vd_result_write(info, &full, sizeof full);
    return VDES_OK;
}

vdes_status vdes_session_create_plan(vdes_session *session, const vdes_progress *progress, vdes_plan **plan,
                                     vdes_error *error) {
    VD_REQUIRE(session, error);
    VD_REQUIRE(plan, error);
    VD_TRY(vd_session_act(session, NULL, NULL, NULL, progress, error));
    session->progress = progress;
    session->error = error;
    return vd_make_plan(session, plan);
}

/* A session's devices, commands, frames and recordings. */
#include "operations.h"

static void ignore_line(void *user, const char *line) {
    (void)user;
    (void)line;
}

static void read_cubes(subject *s) {
    read_model(s, "part cube { box body size=(2, 2, 2) }\ninstance foot of=cube fixed\n"
                  "instance head of=cube at=(0, 0, 2)\n");
}

static void start_session(subject *s) {
    vdes_session_create(
        s->prototype,
        SIZED(vdes_session_options, .mode = VDES_MODE_ASSEMBLING, .time_limit = 600, .record = ignore_line), NULL,
        &s->session, NULL);
}

static void start_assembling(subject *s) {
    read_cubes(s);
    start_session(s);
}

static void start_planning(subject *s) {
    start_assembling(s);
    vdes_session_say(s->session, "plan", NULL, NULL);
}

static void carry_by_hand(subject *s) {
    vdes_session_track(s->session, VDES_TRACKER_RIGHT, POSE_AT(1, 1, 3.5), VDES_BUTTON_GRAB, NULL, NULL);
    vdes_session_track(s->session, VDES_TRACKER_RIGHT, POSE_AT(1, 1, 3.6), 0, NULL, NULL);
}

static void resize_by_voice(subject *s) {
    vdes_session_say(s->session, "model select head height three done", NULL, NULL);
}

static vdes_status ask_for_plan(void *user, vdes_input *input, vdes_error *error) {
    (void)user;
    (void)error;
    input->words = "plan";
    return VDES_OK;
}

static void ignore_frame(void *user, const vdes_frame *frame) {
    (void)user;
    (void)frame;
}

static void listen_to_device(subject *s) {
    vdes_session_add_device(
        s->session, SIZED(vdes_device, .name = "ear", .user = s, .read = ask_for_plan, .draw = ignore_frame), NULL);
    /* The words may have taken effect before a failure, and are then not said again. */
    vdes_session_info info = {.struct_size = sizeof info};
    while (vdes_session_update(s->session, NULL, MAY_FAIL) != VDES_OK) {
        vdes_session_get_info(s->session, &info, NULL);
        if (info.mode == VDES_MODE_PLANNING) vdes_session_remove_device(s->session, s);
    }
    vdes_session_remove_device(s->session, s);
}

static void replay_line(subject *s) {
    vdes_session_replay(s->session, "script.txt", BYTES("# One line, so all or nothing.\ntake off head\n"), NULL, NULL);
}

static void take_head_off(subject *s) {
    start_planning(s);
    replay_line(s);
}

static void draw_and_make_plan(subject *s) {
    vdes_session_get_frame(s->session, SIZED(vdes_frame), NULL);
    vdes_session_create_plan(s->session, NULL, &s->plan, NULL);
    vdes_plan_get_info(s->plan, SIZED(vdes_plan_info), NULL);
}

static int32_t knows_short_words(void *user, const char *word) {
    (void)user;
    return strlen(word) < 8;
}

static void query_session(const subject *s) {
    vdes_buffer *texts[2] = {NULL, NULL};
    vdes_session_get_info(s->session, SIZED(vdes_session_info), NULL);
    vdes_session_cast_ray(s->session, (double[]){1, 1, 9}, (double[]){0, 0, -1}, SIZED(vdes_surface_point), NULL);
    vdes_session_write_help(s->context, VDES_LANGUAGE_CHINESE, &texts[0], NULL);
    vdes_session_write_grammar(s->session, VDES_LANGUAGE_ENGLISH, knows_short_words, NULL, &texts[1], NULL);
    vdes_display_get_view(SIZED(vdes_display, .near_distance = 1, .eye_distance = 6, .angles = {-0.5, 0.5, -0.4, 0.4}),
                          POSE_AT(0, 0, 50), 1, SIZED(vdes_view), NULL);
    destroy_buffers(texts, 2);
}

const operation session_operations[] = {
    CHANGES(read_cubes, start_session),         CHANGES(start_assembling, carry_by_hand),
    CHANGES(start_assembling, resize_by_voice), CHANGES(start_assembling, listen_to_device),
    CHANGES(start_planning, replay_line),       CHANGES(take_head_off, draw_and_make_plan),
    LOOKS(start_assembling, query_session),     {0}};

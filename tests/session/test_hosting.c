/* Devices that come and go, changes from elsewhere, record and replay, and failing allocations. */
#include <stdio.h>

#include "rig.h"
#include "support/faults.h"

typedef struct puppet {
    vdes_input input;
    bool is_unplugged;
    uint32_t frame_count;
} puppet;

static vdes_status read_puppet(void *user, vdes_input *input, vdes_error *error) {
    puppet *p = user;
    if (p->is_unplugged) return vd_fail(error, VDES_ERROR_IO, "the cable is out");
    *input = p->input;
    p->input.words = NULL;
    return VDES_OK;
}

static void count_frame(void *user, const vdes_frame *frame) {
    ((puppet *)user)->frame_count += frame->item_count > 0;
}

static void lead(rig *r, puppet *p, vd_vec3 point) {
    p->input.tracked = 1U << VDES_TRACKER_LEFT;
    p->input.buttons[VDES_TRACKER_LEFT] = VDES_BUTTON_GRAB;
    p->input.poses[VDES_TRACKER_LEFT] = vd_pose_public(vd_pose_shift(point));
    assert_ok(vdes_session_update(r->session, NULL, &error));
}

static rig *open_with(puppet *p) {
    rig *r = rig_open(mated_bolt);
    vdes_device device = {sizeof device, .name = "The glove", .user = p, .read = read_puppet, .draw = count_frame};
    assert_ok(vdes_session_add_device(r->session, &device, &error));
    p->input.words = "plan";
    assert_ok(vdes_session_update(r->session, NULL, &error));
    lead(r, p, vd_vec(20, 20, 13));
    lead(r, p, vd_vec(20, 20, 113));
    assert_string_equal(info_of(r).held[VDES_TRACKER_LEFT], "bolt");
    return r;
}

TEST(an_unplugged_device_is_told_once_and_loses_no_work) {
    puppet p = {0};
    rig *r = open_with(&p);
    assert_int_equal(p.frame_count, 3);
    p.is_unplugged = true;
    for (int i = 0; i < 3; i++) assert_ok(vdes_session_update(r->session, NULL, &error));
    assert_heard(r, "The glove is lost: the cable is out. Your work is kept.\nTook off bolt");
    assert_int_equal(r->cue_counts[VDES_CUE_LOST], 1);
    assert_vec_near(drawn_at(r, "bolt"), vd_vec(20, 20, 90), 1e-9);
    p = (puppet){.input.words = "mumble"};
    assert_ok(vdes_session_update(r->session, NULL, &error));
    assert_heard(r, "The glove is back.\n\"mumble\" is no command");
    lead(r, &p, vd_vec(NAN, 0, 0));
    assert_int_equal(r->cue_counts[VDES_CUE_LOST], 2);
    rig_close(r);
}

TEST(a_removed_device_lets_go_and_is_not_called_again) {
    puppet p = {0};
    rig *r = open_with(&p);
    vdes_session_remove_device(r->session, &p);
    assert_ok(vdes_session_update(r->session, NULL, &error));
    assert_int_equal(p.frame_count, 3);
    assert_int_equal(info_of(r).step_count, 1);
    rig_close(r);
}

static void merge_from_elsewhere(rig *r, const char *name, const char *value) {
    vdes_record record;
    assert_ok(vdes_prototype_find(r->prototype, 0, "param", name, &record, &error));
    vdes_change change = {sizeof change, VDES_CHANGE_SET, .record = record, .key = "value", .after = value};
    assert_ok(vdes_prototype_merge(r->prototype, &change, 1, NULL, &error));
}

/* A session in each mode, with a change from elsewhere in the middle of a drag, and one by the host. */
static void work(rig *r) {
    say(r, "assemble");
    press(r, -40, 0.1, 22);
    press(r, -10, 1.0 / 3, 50);
    merge_from_elsewhere(r, "shank", "7.5");
    hand_at(r, VDES_TRACKER_RIGHT, (vd_pose){{20.7, 20.1, 25}, vd_quat_from_axis_angle(vd_axis(1), 0.1)}, true);
    hand_at(r, VDES_TRACKER_HEAD, vd_pose_shift(vd_vec(0, -200, 80)), false);
    lift(r, 20.7, 20.1, 24);
    say(r, "undo");
    assert_near(value_of(r, "shank"), 7.5, 0);
    say(r, "重做");
    assert_ok(vdes_prototype_assign(r->prototype, "shank", "7", &error));
    say(r, "undo");
    assert_near(value_of(r, "shank"), 7.5, 0);
    say(r, "new sphere, move up fifty, plan");
    press(r, 20, 20, 13);
    for (int step = 1; step < 30; step++) press(r, 20 + 0.1 * step * step, 20 + sin(step), 13 + 0.9 * step);
    lift(r, 90, 20, 200);
    say(r, "finish");
}

TEST(a_recording_replays_exactly) {
    rig *first = rig_open(loose_bolt);
    work(first);
    assert_true(first->cue_counts[VDES_CUE_BLOCKED] > 0);
    rig *second = rig_open("part other {\n sphere ball diameter=1\n}\n");
    assert_ok(vdes_session_replay(second->session, "log", first->recording.data, first->recording.size, NULL, &error));
    assert_string_equal(second->transcript.data, first->transcript.data);
    assert_int_equal(info_of(second).state_hash, info_of(first).state_hash);
    assert_int_equal(info_of(second).undo_count, info_of(first).undo_count);
    assert_near(frame_of(second).head.position[1], -200, 0);

    char *sample = strstr(first->recording.data, "@right 0 90");
    require(sample, "the sample is not recorded");
    sample[strlen("@right 0 ")] = '8';
    assert_fails(
        vdes_session_replay(second->session, "log", first->recording.data, first->recording.size, NULL, &error),
        VDES_ERROR_MODEL, "from where it was in the recording");
    rig_close(first);
    rig_close(second);
}

/* Written out from docs/session.md. The cube is moved up by 5, and `height` is where the recording has it then. */
static vdes_status play(rig *r, const char *heading, const char *height, const char *volume, vdes_error *error) {
    static const char lines[] =
        "@recording %s\n@model \"part cube {\\n box body size=(2, 2, 2)\\n}\\ninstance cube of=cube\\n\"\n@start "
        "assemble\n"
        "select cube, move up five\n"
        "@part {\"name\":\"cube\",\"pose\":[0,0,%s,0,0,0,1],\"centroid\":[1,1,1],\"area\":24,\"volume\":%s,\"hue\":3}\n"
        "@state assemble 1 more\nmove up one\n@state assemble 2\n@gaze 1 2 3\nmove up one\n";
    char text[512];
    int size = snprintf(text, sizeof text, lines, heading, height, volume);
    return vdes_session_replay(r->session, "log", text, (uint64_t)size, NULL, error);
}

static void keep_warning(void *warnings, const char *message) {
    vd_text_format(warnings, "%s\n", message);
}

TEST(a_recording_of_another_release_plays_on_and_tells_of_the_first_difference) {
    vd_text warnings = {0};
    vdes_context *context;
    vdes_context_options options = {.struct_size = sizeof options, .log = keep_warning, .user = &warnings};
    rig r = {0};
    assert_ok(vdes_context_create(&options, &context, &error));
    assert_ok(vdes_prototype_create(context, NULL, &r.prototype, &error));
    assert_ok(vdes_session_create(r.prototype, NULL, NULL, &r.session, &error));
    char own[32];
    snprintf(own, sizeof own, "1 %s", vdes_version_text());
    assert_fails(play(&r, own, "5.25", "8", &error), VDES_ERROR_MODEL, "log:6: `cube` is up to 0.25 from where it was");
    assert_fails(play(&r, own, "5", "8.1", &error), VDES_ERROR_MODEL, "log:6: `cube` has another shape");
    /* Rounding is no difference. */
    assert_fails(play(&r, own, "5.000000001", "8.000000001", &error), VDES_ERROR_MODEL, "log:8: the number of parts");
    assert_fails(play(&r, "2 9.0.0", "5", "8", &error), VDES_ERROR_UNSUPPORTED, "log:1: the recording has version 2");
    assert_fails(play(&r, "1", "5", "8", &error), VDES_ERROR_FORMAT, "after @recording");
    assert_int_equal(warnings.size, 0);

    assert_ok(play(&r, "1 9.0.0 more", "5.25", "8", &error));
    assert_vec_near(drawn_at(&r, "cube"), vd_vec(0, 0, 7), 1e-9);
    const char *told = "log:6: `cube` is up to 0.25 from where it was in the recording, which release 9.0.0 made";
    require(warnings.data && strstr(warnings.data, told), "the warning is missing");
    assert_ptr_equal(strchr(warnings.data, '\n'), warnings.data + warnings.size - 1);
    vdes_session_destroy(r.session);
    vdes_prototype_destroy(r.prototype);
    vdes_context_destroy(context);
    vd_text_free(&warnings);
}

TEST(bad_lines_and_arguments_are_refused) {
    rig *r = rig_open(loose_bolt);
    const char script[] = "# comment\r\nassemble\r\n\r\n@right 1 0 0\r\n";
    assert_fails(vdes_session_replay(r->session, "a.txt", script, strlen(script), NULL, &error), VDES_ERROR_FORMAT,
                 "a.txt:4: after @right");
    assert_fails(vdes_session_replay(r->session, NULL, "@model 3", 8, NULL, &error), VDES_ERROR_FORMAT, "JSON string");
    assert_fails(vdes_session_replay(r->session, NULL, "@start plan", 11, NULL, &error), VDES_ERROR_FORMAT, "@start");
    assert_fails(vdes_session_replay(r->session, NULL, "@rihgt 1", 8, NULL, &error), VDES_ERROR_FORMAT,
                 "after @ comes");
    assert_fails(vdes_session_say(r->session, "@model \"\"", NULL, &error), VDES_ERROR_ARGUMENT, "only a replay");
    assert_fails(vdes_session_say(r->session, "@left 0 0 0 0 0 0 0 0", NULL, &error), VDES_ERROR_ARGUMENT, "pose");
    vdes_pose pose = vd_pose_public(vd_pose_shift(vd_vec(1e200, 0, 0)));
    assert_fails(vdes_session_track(r->session, 3, &pose, 0, NULL, &error), VDES_ERROR_ARGUMENT, "no tracker 3");
    assert_fails(vdes_session_track(r->session, 0, &pose, 0, NULL, &error), VDES_ERROR_ARGUMENT, "pose");
    assert_ok(vdes_prototype_begin(r->prototype, &error));
    assert_fails(vdes_session_update(r->session, NULL, &error), VDES_ERROR_ARGUMENT, "transaction is open");
    vdes_prototype_rollback(r->prototype);

    vdes_surface_point met = {.struct_size = sizeof met};
    assert_ok(vdes_session_cast_ray(r->session, (double[]){70, 20, 50}, (double[]){0, 0, -2}, &met, &error));
    assert_near(met.distance, 40, 1e-9);
    assert_fails(vdes_session_cast_ray(r->session, met.point, (double[]){0, 0, 0}, &met, &error), VDES_ERROR_ARGUMENT,
                 "direction");
    rig_close(r);
}

static const char small_model[] = "part plate facets=12 {\n box body size=(30, 20, 5)\n"
                                  " cylinder hole cut diameter=6 height=5 at=(10, 10, 0)\n}\n"
                                  "part pin facets=12 {\n cylinder rod diameter=6 height=9\n}\n"
                                  "instance plate of=plate fixed\ninstance pin of=pin at=(50, 10, 0)\n";

static const char *const story[] = {"help",
                                    "assemble",
                                    "@right 1 50 10 4",
                                    "@right 1 10.5 10 4",
                                    "@right 0 10.5 10 4",
                                    "set pin.rod.diameter=7",
                                    "plan",
                                    "select pin",
                                    "three done",
                                    "@right 1 10 10 7",
                                    "@right 0 11 10 50",
                                    "undo",
                                    "hint",
                                    "finish",
                                    "reverse",
                                    "new box",
                                    "@left 1 0 0 0"};

static void ignore_line(void *user, const char *line) {
    (void)user;
    (void)line;
}

static vdes_status look(vdes_session *session, const vdes_progress *progress, vdes_error *error) {
    vdes_frame frame = {.struct_size = sizeof frame};
    vdes_buffer *grammar = NULL;
    vdes_plan *plan = NULL;
    VD_TRY(vdes_session_add_device(session, &(vdes_device){.struct_size = sizeof(vdes_device)}, error));
    VD_TRY(vdes_session_get_frame(session, &frame, error));
    VD_TRY(vdes_session_write_grammar(session, VDES_LANGUAGE_ENGLISH, NULL, NULL, &grammar, error));
    vdes_buffer_destroy(grammar);
    VD_TRY(vdes_session_create_plan(session, progress, &plan, error));
    vdes_plan_destroy(plan);
    return VDES_OK;
}

static uint64_t hash_of(vdes_session *session) {
    vdes_session_info info = {.struct_size = sizeof info};
    assert_ok(vdes_session_update(session, NULL, &error));
    assert_ok(vdes_session_get_info(session, &info, &error));
    return info.state_hash + info.undo_count + (info.dimension ? 100 : 0);
}

/* Fails each allocation of each line in turn, on one session: every failure must leave it as it was. */
typedef struct budget {
    long left; /* Negative for no limit. */
} budget;

static void *allocate_within(void *user, uint64_t size) {
    budget *b = user;
    return b->left >= 0 && b->left-- == 0 ? NULL : malloc((size_t)size);
}

static void deallocate(void *user, void *block, uint64_t size) {
    (void)user;
    (void)size;
    free(block);
}

TEST(each_act_survives_each_failed_allocation) {
    budget b = {-1};
    vdes_context *context;
    vdes_prototype *prototype;
    vdes_session *session;
    vdes_context_options memory = {sizeof memory, 1, .allocate = allocate_within, .deallocate = deallocate, .user = &b};
    vdes_session_options options = {sizeof options, .time_limit = 600, .record = ignore_line};
    assert_ok(vdes_context_create(&memory, &context, &error));
    assert_ok(vdes_prototype_create(context, NULL, &prototype, &error));
    assert_ok(vdes_prototype_read(prototype, NULL, small_model, strlen(small_model), 0, NULL, &error));
    assert_ok(vdes_session_create(prototype, &options, NULL, &session, &error));
    rig *reference = rig_open(small_model);
    for (size_t i = 0; i < VD_COUNT(story); i++) {
        uint64_t before = hash_of(session);
        for (long n = 0;; n += 1 + (getenv("VDES_SESSION_LONG") ? 0 : n / 50)) {
            vdes_error error;
            b.left = n;
            vdes_status status = vdes_session_say(session, story[i], NULL, &error);
            b.left = -1;
            if (status == VDES_OK) break;
            require(status == VDES_ERROR_MEMORY && hash_of(session) == before, "\"%s\", allocation %ld: %s", story[i],
                    n, error.message);
        }
        say(reference, story[i]);
        require(hash_of(session) == hash_of(reference->session), "\"%s\" came out differently", story[i]);
    }
    assert_heard(reference, "complete and verified");
    rig_close(reference);
    vdes_session_destroy(session);
    vdes_prototype_destroy(prototype);
    assert_int_equal(vdes_context_memory_used(context), 0);
    vdes_context_destroy(context);
}

static vdes_status open_and_look(vdes_context *context, const vdes_progress *progress, void *user, vdes_error *error) {
    (void)user;
    const char model[] = "part a {\n box b size=(1, 1, 1)\n}\npart c {\n box d size=(1, 1, 1) at=(0, 0, 1)\n}\n";
    const char script[] = "plan\ntake off c\n";
    vdes_prototype *prototype = NULL;
    vdes_session *session = NULL;
    vdes_session_options options = {sizeof options, .record = ignore_line};
    vdes_status status = vdes_prototype_create(context, NULL, &prototype, error);
    if (status == VDES_OK) status = vdes_prototype_read(prototype, NULL, model, strlen(model), 0, NULL, error);
    if (status == VDES_OK) status = vdes_session_create(prototype, &options, progress, &session, error);
    if (status == VDES_OK) status = vdes_session_replay(session, NULL, script, strlen(script), progress, error);
    if (status == VDES_OK) status = look(session, progress, error);
    vdes_session_destroy(session);
    vdes_prototype_destroy(prototype);
    return status;
}

TEST(the_other_calls_survive_faults_and_cancelling) {
    const char *problem = faults_fail_each_allocation(open_and_look, NULL);
    require(!problem, "%s", problem);
    problem = faults_cancel_at_each_report(open_and_look, NULL);
    require(!problem, "%s", problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_unplugged_device_is_told_once_and_loses_no_work),
        cmocka_unit_test(a_removed_device_lets_go_and_is_not_called_again),
        cmocka_unit_test(a_recording_replays_exactly),
        cmocka_unit_test(a_recording_of_another_release_plays_on_and_tells_of_the_first_difference),
        cmocka_unit_test(bad_lines_and_arguments_are_refused),
        cmocka_unit_test(each_act_survives_each_failed_allocation),
        cmocka_unit_test(the_other_calls_survive_faults_and_cancelling),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

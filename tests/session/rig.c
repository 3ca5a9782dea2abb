#include "rig.h"

#define PARTS                                                                                                          \
    "vdes 1\nunits mm\n"                                                                                               \
    "param shank = 8\n"                                                                                                \
    "part base {\n"                                                                                                    \
    "  box plate size=(80, 40, 10)\n"                                                                                  \
    "  cylinder hole cut diameter=8 height=10 at=(20, 20, 0)\n"                                                        \
    "  box wall size=(0.5, 40, 30) at=(60, 0, 10)\n"                                                                   \
    "}\n"                                                                                                              \
    "part bolt {\n"                                                                                                    \
    "  cylinder shaft diameter=shank height=20\n"                                                                      \
    "  cylinder cap diameter=14 height=5 at=(0, 0, 20)\n"                                                              \
    "}\n"                                                                                                              \
    "instance base of=base fixed\n"                                                                                    \
    "instance bolt of=bolt at=(-40, 0, 0)\n"

const char loose_bolt[] = PARTS;
const char mated_bolt[] = PARTS "part cube {\n  box body size=(10, 10, 10)\n}\n"
                                "instance cube of=cube at=(40, 15, 10)\n"
                                "fits axis a=bolt.shaft.side b=base.hole.side\n"
                                "against seat a=bolt.cap.bottom b=base.plate.top\n";

static void keep_cue(void *user, const vdes_cue *cue) {
    rig *r = user;
    r->cue_counts[cue->kind]++;
    vd_text_format(&r->heard, "%s\n", cue->text);
    vd_text_format(&r->transcript, "%d %s\n", cue->kind, cue->text);
}

static void keep_force(void *user, const vdes_force *force) {
    ((rig *)user)->force = *force;
}

static void keep_line(void *user, const char *line) {
    vd_text_format(&((rig *)user)->recording, "%s\n", line);
}

rig *rig_open(const char *model) {
    rig *r = calloc(1, sizeof *r);
    require(r, "out of memory");
    vdes_session_options options = {.struct_size = sizeof options, .time_limit = 600, .user = r, .record = keep_line};
    vdes_device device = {.struct_size = sizeof device, .user = r, .cue = keep_cue, .force = keep_force};
    assert_ok(vdes_prototype_create(NULL, NULL, &r->prototype, &error));
    assert_ok(vdes_prototype_read(r->prototype, "test.vdes", model, strlen(model), 0, NULL, &error));
    assert_ok(vdes_session_create(r->prototype, &options, NULL, &r->session, &error));
    assert_ok(vdes_session_add_device(r->session, &device, &error));
    return r;
}

void rig_close(rig *r) {
    vdes_session_destroy(r->session);
    vdes_prototype_destroy(r->prototype);
    vd_text_free(&r->heard);
    vd_text_free(&r->transcript);
    vd_text_free(&r->recording);
    free(r);
}

void say(rig *r, const char *words) {
    vdes_error error;
    require(vdes_session_say(r->session, words, NULL, &error) == VDES_OK, "\"%s\": %s", words, error.message);
}

void assert_refused_words(rig *r, const char *words, const char *reason) {
    vdes_error error;
    vdes_session_info before = info_of(r);
    char *model = model_text(r);
    require(vdes_session_say(r->session, words, NULL, &error) != VDES_OK, "\"%s\" was not refused", words);
    require(strstr(error.message, reason), "\"%s\" was refused with: %s", words, error.message);
    char *after = model_text(r);
    assert_string_equal(after, model);
    assert_int_equal(info_of(r).state_hash, before.state_hash);
    assert_int_equal(info_of(r).undo_count, before.undo_count);
    free(model);
    free(after);
}

void assert_heard(rig *r, const char *words) {
    require(r->heard.data && strstr(r->heard.data, words), "\"%s\" is not in:\n%s", words,
            r->heard.data ? r->heard.data : "");
    vd_text_free(&r->heard);
}

void hand_at(rig *r, uint32_t hand, vd_pose pose, bool is_down) {
    vdes_pose given = vd_pose_public(pose);
    assert_ok(vdes_session_track(r->session, hand, &given, is_down ? VDES_BUTTON_GRAB : 0, NULL, &error));
}

void press(rig *r, double x, double y, double z) {
    hand_at(r, VDES_TRACKER_RIGHT, vd_pose_shift(vd_vec(x, y, z)), true);
}

void lift(rig *r, double x, double y, double z) {
    hand_at(r, VDES_TRACKER_RIGHT, vd_pose_shift(vd_vec(x, y, z)), false);
}

vdes_session_info info_of(const rig *r) {
    vdes_session_info info = {.struct_size = sizeof info};
    assert_ok(vdes_session_get_info(r->session, &info, &error));
    return info;
}

vdes_frame frame_of(rig *r) {
    vdes_frame frame = {.struct_size = sizeof frame};
    assert_ok(vdes_session_get_frame(r->session, &frame, &error));
    return frame;
}

vdes_draw_item drawn(rig *r, const char *name) {
    vdes_frame frame = frame_of(r);
    const vdes_draw_item *item = frame.items;
    const vdes_draw_item *end = item + frame.item_count;
    while (item < end && !(item->mesh && item->face == VDES_NO_INDEX && item->role != VDES_ROLE_PROPOSAL &&
                           strcmp(item->text, name) == 0))
        item++;
    require(item < end, "%s is not drawn", name);
    return *item;
}

vd_vec3 drawn_at(rig *r, const char *name) {
    vdes_draw_item item = drawn(r, name);
    return vd_vec_load(item.pose.position);
}

unsigned count_items(rig *r, int32_t kind, int32_t role) {
    vdes_frame frame = frame_of(r);
    unsigned count = 0;
    for (uint32_t i = 0; i < frame.item_count; i++) count += frame.items[i].kind == kind && frame.items[i].role == role;
    return count;
}

double value_of(const rig *r, const char *name) {
    vdes_value value = {.struct_size = sizeof value};
    assert_ok(vdes_prototype_evaluate(r->prototype, name, &value, &error));
    return value.number;
}

const char *key_of(const rig *r, const char *record, const char *key) {
    vdes_record found;
    assert_ok(vdes_prototype_find(r->prototype, 0, "feature", record, &found, &error));
    const char *text = vdes_prototype_text(r->prototype, found, key);
    return text ? text : "";
}

char *model_text(const rig *r) {
    vdes_buffer *file;
    assert_ok(vdes_prototype_write(r->prototype, 0, &file, &error));
    char *text = strdup(vdes_buffer_data(file));
    require(text, "out of memory");
    vdes_buffer_destroy(file);
    return text;
}

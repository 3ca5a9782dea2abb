/* How the parts stand after each step of a recording, and what a replay makes of a difference.
 *
 * Figures are stored rather than a hash: a later release or another machine may round differently, which must not end a
 * replay, and a real difference can then be named and measured. */
#include <stdio.h>
#include <string.h>

#include "base/context.h"
#include "base/json_writer.h"
#include "session/session.h"

/* Of the model's size, and of a part's area and volume. Rounding stays far below it, and any tolerance far above. */
#define LEAST_DIFFERENCE 1e-6

enum {
    LINE_WITHOUT_NAME = 512, /* Bytes at most: twelve numbers and their keys. */
    LONGEST_ESCAPE = 6
};

const char *const vd_mode_words[VD_MODE_COUNT] = {"model", "assemble", "plan"};

static vd_part_state state_of(const vdes_session *session, const vd_shown *body) {
    const vdes_mesh_info *info = &vd_body_mesh(body)->info;
    return (vd_part_state){vd_body_pose(session, body), vd_vec_load(info->centroid), info->area, info->volume};
}

static vd_part_state *find_state(const vd_part_states *states, uint64_t key) {
    uint32_t index = vd_map_get(&states->index_by_key, key);
    return index == VD_NONE ? NULL : &states->all.items[index];
}

static bool keep_state(vdes_context *context, vd_part_states *states, uint64_t key, vd_part_state state) {
    vd_part_state *known = find_state(states, key);
    if (known) *known = state;
    return known || (vd_array_push(context, &states->all, state) &&
                     vd_map_put(context, &states->index_by_key, key, (uint32_t)states->all.count - 1));
}

void vd_part_states_free(vdes_context *context, vd_part_states *states) {
    vd_array_free(context, &states->all);
    vd_map_free(context, &states->index_by_key);
}

static bool is_same_state(const vd_part_state *a, const vd_part_state *b) {
    return vd_vec_equal(a->pose.position, b->pose.position) && vd_is_same_turn(a->pose, b->pose) &&
           vd_vec_equal(a->centroid, b->centroid) && a->area == b->area && a->volume == b->volume;
}

bool vd_recording_make_room(vdes_session *session) {
    if (!session->options.record) return true;
    vd_part_states *states = &session->recorded;
    size_t count = states->all.count + session->bodies.count;
    size_t longest_name = 0;
    for (size_t i = 0; i < session->bodies.count; i++) {
        size_t size = strlen(session->bodies.items[i].leaf->name);
        if (size > longest_name) longest_name = size;
    }
    session->part_line.size = 0;
    session->part_line.failed = false;
    return vd_text_extend(&session->part_line, LINE_WITHOUT_NAME + LONGEST_ESCAPE * longest_name) &&
           vd_array_reserve(session->context, &states->all, count) &&
           vd_map_reserve(session->context, &states->index_by_key, count);
}

static void add_part(vdes_session *session, const vd_shown *body) {
    vd_part_state state = state_of(session, body);
    const vd_part_state *known = find_state(&session->recorded, body->key);
    if (known && is_same_state(known, &state)) return;
    keep_state(session->context, &session->recorded, body->key, state);
    vd_vec3 at = state.pose.position;
    vd_quat turn = state.pose.rotation;
    vd_json_writer json = {.text = session->part_line};
    json.text.size = 0;
    vd_text_string(&json.text, "@part ");
    vd_json_open_object(&json, NULL);
    vd_json_put_string(&json, "name", body->leaf->name);
    vd_json_put_numbers(&json, "pose", (const double[]){at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w}, 7);
    vd_json_put_numbers(&json, "centroid", VD_XYZ(state.centroid), 3);
    vd_json_put_number(&json, "area", state.area);
    vd_json_put_number(&json, "volume", state.volume);
    vd_json_close(&json);
    session->part_line = json.text;
    vd_recording_add(session, json.text.data);
}

void vd_recording_add_state(vdes_session *session) {
    if (!session->options.record || !session->assembly) return;
    for (size_t i = 0; i < session->bodies.count; i++) add_part(session, &session->bodies.items[i]);
    vd_phrase line;
    snprintf(line.text, sizeof line.text, "@state %s %zu", vd_mode_words[session->now.stage.mode],
             session->bodies.count);
    vd_recording_add(session, line.text);
}

static bool read_number(const vd_json *object, const char *key, double *number) {
    const vd_json *member = vd_json_member(object, key);
    if (vd_json_is(member, VD_JSON_NUMBER)) *number = member->number;
    return vd_json_is(member, VD_JSON_NUMBER);
}

vdes_status vd_expect_part(vdes_session *session, const vd_json *part, vdes_error *error) {
    const char *name = vd_json_string_or(vd_json_member(part, "name"), NULL);
    double pose[7];
    double centroid[3];
    vd_part_state state;
    if (!name || !vd_json_get_numbers(vd_json_member(part, "pose"), pose, 7) ||
        !vd_json_get_numbers(vd_json_member(part, "centroid"), centroid, 3) ||
        !read_number(part, "area", &state.area) || !read_number(part, "volume", &state.volume))
        return vd_fail(error, VDES_ERROR_FORMAT, "@part needs `name`, `pose`, `centroid`, `area` and `volume`");
    state.pose = (vd_pose){vd_vec_load(pose), {pose[3], pose[4], pose[5], pose[6]}};
    state.centroid = vd_vec_load(centroid);
    return keep_state(session->context, &session->replayed.parts, vd_body_key(name), state) ? VDES_OK
                                                                                            : vd_fail_memory(error);
}

/* The farthest that a point of the box lies apart in the two poses. */
static double distance_between(vd_box box, vd_pose a, vd_pose b) {
    double farthest = 0;
    for (int i = 0; i < 8; i++) {
        vd_vec3 corner = {i & 1 ? box.high.x : box.low.x, i & 2 ? box.high.y : box.low.y,
                          i & 4 ? box.high.z : box.low.z};
        farthest = fmax(farthest, vd_distance(vd_pose_apply(a, corner), vd_pose_apply(b, corner)));
    }
    return farthest;
}

static vdes_status compare_part(const vdes_session *session, const vd_shown *body, vdes_error *difference) {
    const char *name = body->leaf->name;
    const vd_part_state *then = find_state(&session->replayed.parts, body->key);
    if (!then) return vd_fail(difference, VDES_ERROR_MODEL, "the recording has no part `%s`", name);
    vd_part_state now = state_of(session, body);
    double slack = LEAST_DIFFERENCE * vd_box_diagonal(session->bounds);
    if (fabs(now.area - then->area) > LEAST_DIFFERENCE * now.area ||
        fabs(now.volume - then->volume) > LEAST_DIFFERENCE * now.area * vd_body_size(body) ||
        vd_distance(now.centroid, then->centroid) > slack)
        return vd_fail(difference, VDES_ERROR_MODEL, "`%s` has another shape than in the recording", name);
    double distance = distance_between(vd_mesh_box(vd_body_mesh(body)), now.pose, then->pose);
    if (distance <= slack) return VDES_OK;
    return vd_fail(difference, VDES_ERROR_MODEL, "`%s` is up to %s from where it was in the recording", name,
                   vd_number_rounded(distance, 3).text);
}

static vdes_status compare_all(const vdes_session *session, int32_t mode, double count, vdes_error *difference) {
    if (count != (double)session->bodies.count)
        return vd_fail(difference, VDES_ERROR_MODEL, "the number of parts is %zu, and was %s in the recording",
                       session->bodies.count, vd_number_exact(count).text);
    for (size_t i = 0; i < session->bodies.count; i++)
        VD_TRY(compare_part(session, &session->bodies.items[i], difference));
    if (mode == session->now.stage.mode) return VDES_OK;
    return vd_fail(difference, VDES_ERROR_MODEL, "the mode is `%s`, and was `%s` in the recording",
                   vd_mode_words[session->now.stage.mode], vd_mode_words[mode]);
}

vdes_status vd_expect_state(vdes_session *session, int32_t mode, double count, vd_script_place place,
                            vdes_error *error) {
    vd_replayed *replayed = &session->replayed;
    vdes_error difference;
    if (replayed->has_parted || compare_all(session, mode, count, &difference) == VDES_OK) return VDES_OK;
    if (!replayed->other_release.text[0])
        return vd_fail(error, VDES_ERROR_MODEL, "%s; its mesh files, options or machine may have differed",
                       difference.message);
    /* Each move is still swept and each plan verified, so going on is safe. Later differences follow from this one. */
    replayed->has_parted = true;
    vd_error_locate(&difference, place.name, place.line, 0);
    vd_warn(session->context, "%s, which release %s made; the replay goes on with the results of release %s",
            difference.message, replayed->other_release.text, vdes_version_text());
    return VDES_OK;
}

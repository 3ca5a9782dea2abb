/* A recording is a script of commands, with lines of its own for all that is no command. docs/session.md lists them.
 *
 * Their meaning is for good. A later release may add words at the end of `@recording`, `@start` and `@state`, keys to
 * `@part`, and lines that can be passed over; anything else takes a new version. */
#include <stdio.h>
#include <string.h>

#include "base/json_writer.h"
#include "session/session.h"

enum {
    RECORDING_VERSION = 1
};

static const char spaces[] = " \t\r";
static const char *const tracker_words[] = {"@right", "@left", "@head"};

/* The lines that only a replay takes. */
typedef enum line_kind {
    LINE_RECORDING,
    LINE_MODEL,
    LINE_EDIT,
    LINE_PART,
    LINE_START,
    LINE_STATE,
    LINE_OTHER
} line_kind;

static const char *const line_words[LINE_OTHER] = {"@recording", "@model", "@edit", "@part", "@start", "@state"};

void vd_recording_add(const vdes_session *session, const char *line) {
    if (session->options.record && *line) session->options.record(session->options.user, line);
}

vdes_status vd_recording_add_model(vdes_session *session, bool is_merged, vdes_error *error) {
    if (!session->options.record) return VDES_OK;
    vdes_buffer *file;
    VD_TRY(vdes_prototype_write(session->prototype, 0, &file, error));
    vd_text storage = {.context = session->context};
    vd_json_writer json = {.text = {.context = session->context}};
    vd_span text;
    vdes_status status =
        vd_decode_text((vd_span){vdes_buffer_data(file), (size_t)vdes_buffer_size(file)}, &storage, &text, error);
    vd_text_string(&json.text, is_merged ? "@model " : "@edit ");
    if (status == VDES_OK) vd_json_put_string(&json, NULL, text.data);
    if (status == VDES_OK && json.text.failed) status = vd_fail_memory(error);
    if (status == VDES_OK) vd_recording_add(session, json.text.data);
    vd_text_free(&json.text);
    vd_text_free(&storage);
    vdes_buffer_destroy(file);
    return status;
}

static void add_start(const vdes_session *session) {
    vd_phrase line;
    snprintf(line.text, sizeof line.text, "@start %s", vd_mode_words[session->now.stage.mode]);
    vd_recording_add(session, line.text);
}

/* A recording sets the model and the mode itself, so that it does not depend on how its player starts. */
vdes_status vd_recording_start(vdes_session *session, vdes_error *error) {
    vd_phrase line;
    snprintf(line.text, sizeof line.text, "@recording %d %s", RECORDING_VERSION, vdes_version_text());
    vd_recording_add(session, line.text);
    VD_TRY(vd_recording_add_model(session, true, error));
    add_start(session);
    vd_recording_add_state(session);
    return VDES_OK;
}

void vd_spell_sample(const vdes_session *session, const vd_sample *sample, vd_sample_line *line) {
    line->text[0] = '\0';
    if (!session->options.record) return;
    size_t size =
        (size_t)snprintf(line->text, sizeof line->text, "%s %u", tracker_words[sample->tracker], sample->buttons);
    for (int i = 0; i < 7; i++) {
        double number = i < 3 ? sample->pose.position[i] : sample->pose.rotation[i - 3];
        size += (size_t)snprintf(line->text + size, sizeof line->text - size, " %s", vd_number_exact(number).text);
    }
}

static bool take_keyword(const char **at, const char *keyword) {
    size_t size = strlen(keyword);
    if (strncmp(*at, keyword, size) != 0 || !strchr(spaces, (*at)[size])) return false;
    *at += size + strspn(*at + size, spaces);
    return true;
}

/* The index of the keyword, or `count` for none of them. */
static uint32_t take_one_of(const char **at, const char *const *keywords, uint32_t count) {
    uint32_t index = 0;
    while (index < count && !take_keyword(at, keywords[index])) index++;
    return index;
}

/* The turn may be left out. */
static vdes_status play_sample(vdes_session *session, uint32_t tracker, const char *at, const vdes_progress *progress,
                               vdes_error *error) {
    double numbers[8] = {0, 0, 0, 0, 0, 0, 0, 1};
    int count = 0;
    while (count < 8 && vd_take_figures(&at, &numbers[count])) count++;
    if ((count != 4 && count != 8) || *vd_skip_pauses(at) || (numbers[0] != 0 && numbers[0] != VDES_BUTTON_GRAB))
        return vd_fail(error, VDES_ERROR_FORMAT, "after %s come the button, 0 or 1, then X Y Z and perhaps QX QY QZ QW",
                       tracker_words[tracker]);
    vdes_pose pose = {{numbers[1], numbers[2], numbers[3]}, {numbers[4], numbers[5], numbers[6], numbers[7]}};
    return vdes_session_track(session, tracker, &pose, (uint32_t)numbers[0], progress, error);
}

vdes_status vd_session_play_line(vdes_session *session, const char *line, const vdes_progress *progress,
                                 vdes_error *error) {
    const char *at = line + strspn(line, spaces);
    if (*at != '@') return vd_session_obey(session, line, progress, error);
    uint32_t tracker = take_one_of(&at, tracker_words, VD_COUNT(tracker_words));
    if (tracker < VD_COUNT(tracker_words)) return play_sample(session, tracker, at, progress, error);
    uint32_t kind = take_one_of(&at, line_words, LINE_OTHER);
    if (kind != LINE_OTHER) return vd_fail(error, VDES_ERROR_ARGUMENT, "only a replay takes %s", line_words[kind]);
    return vd_fail(error, VDES_ERROR_FORMAT, "after @ comes right, left or head, or a word of a recording");
}

static vdes_status play_heading(vdes_session *session, const char *at, vdes_error *error) {
    double version = 0;
    bool has_version = vd_take_figures(&at, &version) && version >= 1 && version == floor(version);
    at += strspn(at, spaces);
    vd_phrase release;
    snprintf(release.text, sizeof release.text, "%.*s", (int)strcspn(at, spaces), at);
    if (!has_version || !release.text[0])
        return vd_fail(error, VDES_ERROR_FORMAT, "after @recording come its version and the release that made it");
    if (version > RECORDING_VERSION)
        return vd_fail(error, VDES_ERROR_UNSUPPORTED,
                       "the recording has version %s, and needs a newer release, such as %s, which made it",
                       vd_number_exact(version).text, release.text);
    vd_part_states_free(session->context, &session->replayed.parts);
    session->replayed = (vd_replayed){0};
    if (strcmp(release.text, vdes_version_text()) != 0) session->replayed.other_release = release;
    return VDES_OK;
}

static vdes_status play_json(vdes_session *session, line_kind kind, const char *json, const vdes_progress *progress,
                             vdes_error *error) {
    vd_arena arena = {.context = session->context};
    const vd_json *value;
    vdes_status status = vd_json_parse(&arena, json, strlen(json), NULL, &value, error);
    if (status == VDES_OK && kind == LINE_PART)
        status = vd_expect_part(session, value, error);
    else if (status == VDES_OK && vd_json_is(value, VD_JSON_STRING))
        status = vd_adopt_model(session, value->string, kind == LINE_MODEL, progress, error);
    else if (status == VDES_OK)
        status = vd_fail(error, VDES_ERROR_FORMAT, "the model is no JSON string");
    vd_arena_free(&arena);
    return status;
}

static vdes_status play_start(vdes_session *session, const char *at, const vdes_progress *progress, vdes_error *error) {
    int32_t mode = (int32_t)take_one_of(&at, vd_mode_words, VD_MODE_COUNT);
    if (mode != VDES_MODE_MODELLING && mode != VDES_MODE_ASSEMBLING)
        return vd_fail(error, VDES_ERROR_FORMAT, "after @start comes `model` or `assemble`");
    vd_session_reset(session, mode);
    add_start(session);
    return vd_session_act(session, NULL, NULL, NULL, progress, error);
}

static vdes_status play_state(vdes_session *session, const char *at, vd_script_place place, vdes_error *error) {
    uint32_t mode = take_one_of(&at, vd_mode_words, VD_MODE_COUNT);
    double count;
    if (mode == VD_MODE_COUNT || !vd_take_figures(&at, &count))
        return vd_fail(error, VDES_ERROR_FORMAT, "after @state come the mode and the number of parts");
    return vd_expect_state(session, (int32_t)mode, count, place, error);
}

static vdes_status replay_line(vdes_session *session, const char *line, vd_script_place place,
                               const vdes_progress *progress, vdes_error *error) {
    const char *at = line + strspn(line, spaces);
    line_kind kind = (line_kind)take_one_of(&at, line_words, LINE_OTHER);
    if (kind == LINE_RECORDING) return play_heading(session, at, error);
    if (kind == LINE_START) return play_start(session, at, progress, error);
    if (kind == LINE_STATE) return play_state(session, at, place, error);
    if (kind != LINE_OTHER) return play_json(session, kind, at, progress, error);
    /* From another release an unknown line is an addition, and otherwise a slip. */
    bool is_unknown = *at == '@' && take_one_of(&at, tracker_words, VD_COUNT(tracker_words)) == VD_COUNT(tracker_words);
    if (is_unknown && session->replayed.other_release.text[0]) return VDES_OK;
    return vd_session_play_line(session, line, progress, error);
}

vdes_status vdes_session_replay(vdes_session *session, const char *name, const void *bytes, uint64_t size,
                                const vdes_progress *progress, vdes_error *error) {
    VD_REQUIRE(session, error);
    if (size > 0) VD_REQUIRE(bytes, error);
    vd_text storage = {.context = session->context};
    vd_span rest = {"", 0};
    vdes_status status = size > 0 ? vd_decode_text((vd_span){bytes, (size_t)size}, &storage, &rest, error) : VDES_OK;
    vd_monitor monitor = {.progress = progress};
    vdes_progress nested = vd_monitor_nested(&monitor);
    double total = (double)rest.size;
    for (uint32_t number = 1; status == VDES_OK && rest.size > 0; number++) {
        const char *end = rest.data + rest.size;
        size_t length = (size_t)(vd_skip_to_line_end(rest.data, end) - rest.data);
        char *line = vd_duplicate_text(session->context, rest.data, length);
        if (!line)
            status = vd_fail_memory(error);
        else if (strlen(line) < length)
            status = vd_fail(error, VDES_ERROR_FORMAT, "the line has a zero byte");
        else if (!vd_monitor_report(&monitor, "replaying", 1 - (double)rest.size / total))
            status = vd_fail_cancelled(error);
        else
            status = replay_line(session, line, (vd_script_place){name, number}, &nested, error);
        if (status != VDES_OK) vd_error_locate(error, name, number, 0);
        vd_free(session->context, line);
        rest.data = vd_skip_line_end(rest.data + length, end);
        rest.size = (size_t)(end - rest.data);
    }
    vd_text_free(&storage);
    return status;
}

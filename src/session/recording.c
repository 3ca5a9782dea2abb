/* A recording is a script of commands, with lines of its own for all that is no command:
 *
 *     @model "TEXT"                     the model file as a JSON string, at the start and after a merge
 *     @edit "TEXT"                      likewise after an edit by the host, which "undo" can take back
 *     @start MODE                       a fresh session, in the mode `model` or `assemble`
 *     @right BUTTONS X Y Z QX QY QZ QW  a sample; also @left and @head
 *     @state HASH                       what vdes_session_info::state_hash must be by now
 */
#include <stdio.h>
#include <string.h>

#include "base/json_reader.h"
#include "base/json_writer.h"
#include "session/session.h"

static const char *const tracker_words[] = {"@right", "@left", "@head"};

void vd_recording_add(const vdes_session *session, const char *line) {
    if (session->options.record && *line) session->options.record(session->options.user, line);
}

static vd_phrase state_line(const vdes_session *session) {
    vd_phrase line;
    snprintf(line.text, sizeof line.text, "@state %016llx", (unsigned long long)vd_state_hash(session));
    return line;
}

void vd_recording_add_state(const vdes_session *session) {
    if (session->options.record && session->assembly) vd_recording_add(session, state_line(session).text);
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
    if (strncmp(*at, keyword, size) != 0 || (*at)[size] != ' ') return false;
    *at += size + 1;
    return true;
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

static vdes_status play_model(vdes_session *session, const char *json, bool is_merged, const vdes_progress *progress,
                              vdes_error *error) {
    vd_arena arena = {.context = session->context};
    const vd_json *text;
    vdes_status status = vd_json_parse(&arena, json, strlen(json), NULL, &text, error);
    if (status == VDES_OK)
        status = vd_json_is(text, VD_JSON_STRING) ? vd_adopt_model(session, text->string, is_merged, progress, error)
                                                  : vd_fail(error, VDES_ERROR_FORMAT, "the model is no JSON string");
    vd_arena_free(&arena);
    return status;
}

vdes_status vd_session_play_line(vdes_session *session, const char *line, bool may_adopt, const vdes_progress *progress,
                                 vdes_error *error) {
    const char *at = line + strspn(line, " \t");
    if (*at != '@') return vd_session_obey(session, line, progress, error);
    for (uint32_t tracker = 0; tracker < VD_COUNT(tracker_words); tracker++)
        if (take_keyword(&at, tracker_words[tracker])) return play_sample(session, tracker, at, progress, error);
    bool is_merged = take_keyword(&at, "@model");
    if (is_merged || take_keyword(&at, "@edit"))
        return may_adopt ? play_model(session, at, is_merged, progress, error)
                         : vd_fail(error, VDES_ERROR_ARGUMENT, "only a replay may replace the model");
    if (may_adopt && take_keyword(&at, "@start")) {
        bool is_modelling = vd_take_phrase(&at, (vd_span){"model", strlen("model")});
        vd_session_reset(session, is_modelling ? VDES_MODE_MODELLING : VDES_MODE_ASSEMBLING);
        vd_recording_add(session, is_modelling ? "@start model" : "@start assemble");
        return vd_session_act(session, NULL, NULL, NULL, progress, error);
    }
    if (strncmp(at, "@state ", strlen("@state ")) != 0)
        return vd_fail(error, VDES_ERROR_FORMAT, "after @ comes right, left or head, or a word of a recording");
    vd_phrase state = state_line(session);
    if (strncmp(at, state.text, strlen(state.text)) == 0) return VDES_OK;
    return vd_fail(error, VDES_ERROR_MODEL,
                   "the parts are not as they were in the recording; its mesh files or options may have differed");
}

vdes_status vdes_session_replay(vdes_session *session, const char *name, const char *text, uint64_t size,
                                const vdes_progress *progress, vdes_error *error) {
    VD_REQUIRE(session, error);
    if (size > 0) VD_REQUIRE(text, error);
    vd_text storage = {.context = session->context};
    vd_span rest = {"", 0};
    vdes_status status = size > 0 ? vd_decode_text((vd_span){text, (size_t)size}, &storage, &rest, error) : VDES_OK;
    vd_monitor monitor = {.progress = progress};
    vdes_progress nested = vd_monitor_nested(&monitor);
    double total = (double)rest.size;
    for (uint32_t number = 1; status == VDES_OK && rest.size > 0; number++) {
        const char *end = memchr(rest.data, '\n', rest.size);
        size_t length = end ? (size_t)(end - rest.data) : rest.size;
        char *line = vd_duplicate_text(session->context, rest.data, length);
        if (!line)
            status = vd_fail_memory(error);
        else if (strlen(line) < length)
            status = vd_fail(error, VDES_ERROR_FORMAT, "the line has a zero byte");
        else if (!vd_monitor_report(&monitor, "replaying", 1 - (double)rest.size / total))
            status = vd_fail_cancelled(error);
        else
            status = vd_session_play_line(session, line, true, &nested, error);
        if (status != VDES_OK) vd_error_locate(error, name, number, 0);
        vd_free(session->context, line);
        rest = (vd_span){rest.data + length + (end != NULL), rest.size - length - (end != NULL)};
    }
    vd_text_free(&storage);
    return status;
}

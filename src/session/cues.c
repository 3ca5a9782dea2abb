/* Replies in the user's language. They wait in a queue until their act has taken effect. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/utf8.h"
#include "session/session.h"

typedef struct line {
    char text[sizeof(((vdes_error *)0)->message)];
} line;

static void format_line(line *made, const char *format, va_list arguments) VD_PRINTF(2, 0);
static void format_line(line *made, const char *format, va_list arguments) {
    line raw;
    vsnprintf(raw.text, sizeof raw.text, format, arguments);
    raw.text[vd_utf8_valid_length(raw.text, strlen(raw.text))] = '\0';
    vd_utf8_copy_printable(made->text, sizeof made->text, raw.text);
}

void vd_cue(vdes_session *session, int32_t kind, const char *english, const char *chinese, ...) {
    line made;
    va_list arguments;
    va_start(arguments, chinese);
    format_line(&made, vd_either(session, english, chinese), arguments);
    va_end(arguments);
    vd_queued_cue queued = {{sizeof queued.cue, kind, session->now.language, session->hand, {0, 0, 0}, NULL},
                            session->cue_text.size};
    const vd_hold *hold = vd_own_hold(session);
    if (hold->kind != VD_HOLD_NONE) vd_vec_store(queued.cue.point, vd_pose_apply(hold->motion, hold->point));
    vd_text_bytes(&session->cue_text, made.text, strlen(made.text) + 1);
    if (!session->cue_text.failed && !vd_array_push(session->context, &session->cues, queued))
        session->cue_text.failed = true;
}

void vd_set_refusal(vdes_session *session, const char *english, const char *chinese, ...) {
    line made;
    va_list arguments;
    va_start(arguments, chinese);
    format_line(&made, vd_either(session, english, chinese), arguments);
    va_end(arguments);
    vd_error_set(session->error, VDES_ERROR_ARGUMENT, "%s", made.text);
    session->is_refused = true;
}

void vd_add_finding(const vdes_session *session, vd_text *said, const char *english, const char *chinese,
                    const char *name) {
    if (said->size > 0) vd_text_string(said, vd_either(session, ", ", "，"));
    vd_text_format(said, "%s%s%s", vd_either(session, english, chinese), vd_either(session, " ", ""), name);
}

void vd_drop_cues(vdes_session *session) {
    session->cues.count = 0;
    session->cue_text.size = 0;
    if (session->cue_text.failed) vd_text_free(&session->cue_text);
    session->cue_text.failed = false;
    memset(session->forces, 0, sizeof session->forces);
}

void vd_deliver(vdes_session *session) {
    for (size_t d = 0; d < session->devices.count; d++) {
        const vdes_device *device = &session->devices.items[d].device;
        for (int hand = 0; device->force && hand < VD_HAND_COUNT; hand++)
            if (session->forces[hand].struct_size) device->force(device->user, &session->forces[hand]);
        for (size_t i = 0; device->cue && i < session->cues.count; i++) {
            vdes_cue cue = session->cues.items[i].cue;
            cue.text = session->cue_text.data + session->cues.items[i].offset;
            device->cue(device->user, &cue);
        }
    }
    vd_drop_cues(session);
}

vd_phrase vd_term_phrase(const vdes_session *session, const vd_term *term) {
    vd_phrase phrase;
    const char *phrases = term->phrases[session->now.language];
    snprintf(phrase.text, sizeof phrase.text, "%.*s", (int)strcspn(phrases, "|"), phrases);
    return phrase;
}

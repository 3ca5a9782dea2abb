/* From an utterance to commands. At each place the phrase that takes the most words wins, in either language. */
#include <string.h>

#include "base/utf8.h"
#include "record/names.h"
#include "session/commands.h"

const vd_slot_kind vd_slots[VD_SLOT_COUNT] = {
    {"part", {{"PART", "〈零件〉"}}, NULL},
    {"feature", {{"FEATURE", "〈特征〉"}}, NULL},
    {"shape", {{"SHAPE", "〈体素〉"}}, vd_shape_terms},
    {"size", {{"SIZE", "〈尺寸〉"}}, vd_size_terms},
    {"way", {{"WAY", "〈方向〉"}}, vd_way_terms},
    {"axis", {{"AXIS", "〈轴〉"}}, vd_axis_terms},
    {"number", {{"NUMBER", "〈数〉"}}, NULL},
    {"numerals", {{"NUMBER", "〈数〉"}}, NULL},
    {"vector", {{"X Y Z", " X Y Z"}}, NULL},
    {"assignment", {{"NAME=VALUE", "〈名称〉=〈值〉"}}, NULL},
    {"name", {{"NAME", "〈名称〉"}}, NULL},
};

bool vd_next_piece(vd_span *phrase, vd_span *words, vd_slot *slot) {
    if (phrase->size == 0) return false;
    bool is_slot = phrase->data[0] == '<';
    const char *end = memchr(phrase->data, is_slot ? '>' : '<', phrase->size);
    *words = (vd_span){phrase->data, end ? (size_t)(end - phrase->data) + is_slot : phrase->size};
    *phrase = (vd_span){phrase->data + words->size, phrase->size - words->size};
    *slot = is_slot ? VD_SLOT_PART : VD_SLOT_COUNT;
    while (*slot < VD_SLOT_COUNT && !vd_span_spells((vd_span){words->data + 1, words->size - 2}, vd_slots[*slot].name))
        ++*slot;
    return true;
}

/* Of names that take equally many words, one that is spelt just so wins. */
static bool is_better_name(const char *start, const char *name, const char **best_end) {
    const char *end = start;
    if (!vd_take_name(&end, name) || end < *best_end) return false;
    if (end == *best_end && strncmp(vd_skip_pauses(start), name, strlen(name)) != 0) return false;
    *best_end = end;
    return true;
}

static bool take_part(const vdes_session *session, const char **at, vd_heard *heard) {
    const char *start = *at;
    for (size_t i = 0; i < session->bodies.count; i++)
        if (is_better_name(start, session->bodies.items[i].leaf->name, at)) heard->body = &session->bodies.items[i];
    return heard->body != NULL;
}

static bool take_feature(const vdes_session *session, const char **at, vd_heard *heard) {
    const char *start = *at;
    if (!heard->body) return false;
    const vd_record *part = vd_model_record(session->prototype->model, heard->body->leaf->part_id);
    for (const vd_record *child = vd_record_first(part); child; child = vd_record_next(child))
        if (vd_record_is(child, "feature") && is_better_name(start, vd_record_name(child), at)) heard->feature = child;
    return heard->feature != NULL;
}

static bool take_slot(const vdes_session *session, const char **at, vd_slot slot, int32_t language, vd_heard *heard) {
    heard->slots |= 1U << slot;
    if (vd_slots[slot].terms) return (heard->choices[slot] = vd_take_term(at, vd_slots[slot].terms, language)) >= 0;
    switch (slot) {
    case VD_SLOT_PART: return take_part(session, at, heard);
    case VD_SLOT_FEATURE: return take_feature(session, at, heard);
    case VD_SLOT_NUMBER: return vd_take_number(at, &heard->number);
    case VD_SLOT_NUMERALS:
        if (!vd_has_slot(heard, VD_SLOT_SIZE)) heard->numerals = session->now.numerals;
        return vd_take_numerals(at, &heard->numerals);
    case VD_SLOT_VECTOR:
        return vd_take_figures(at, &heard->vector.x) && vd_take_figures(at, &heard->vector.y) &&
               vd_take_figures(at, &heard->vector.z);
    default:
        heard->text = *at + strspn(*at, " \t");
        *at += strlen(*at);
        return *heard->text && (slot == VD_SLOT_NAME || strchr(heard->text, '='));
    }
}

typedef struct match {
    const vd_command *command;
    vd_heard heard;
    const char *end;
    int32_t language;
    /* Of the phrases that failed at a slot, the one that came farthest. */
    const char *stuck_at;
    vd_slot stuck_slot;
    int32_t stuck_language;
} match;

static void try_phrase(const vdes_session *session, const char *at, const vd_command *command, vd_span phrase,
                       int32_t language, match *best) {
    vd_heard heard = {0};
    vd_span words;
    vd_slot slot;
    while (vd_next_piece(&phrase, &words, &slot)) {
        const char *before = at;
        if (slot == VD_SLOT_COUNT ? vd_take_phrase(&at, words) : take_slot(session, &at, slot, language, &heard))
            continue;
        if (slot != VD_SLOT_COUNT && slot != VD_SLOT_FEATURE && before > best->stuck_at) {
            best->stuck_at = before;
            best->stuck_slot = slot;
            best->stuck_language = language;
        }
        return;
    }
    if (at <= best->end) return;
    if (!heard.text) heard.text = at;
    best->command = command;
    best->heard = heard;
    best->end = at;
    best->language = language;
}

/* The present language is tried first, so that a number in figures does not change it. */
static match find_command(const vdes_session *session, const char *at) {
    match best = {.end = at, .stuck_at = at};
    for (int32_t i = 0; i < VD_LANGUAGE_COUNT; i++) {
        int32_t language = (session->now.language + i) % VD_LANGUAGE_COUNT;
        for (const vd_command *command = vd_commands; command->obey; command++) {
            vd_span phrase;
            for (const char *phrases = command->phrases.phrases[language]; vd_next_phrase(&phrases, &phrase);)
                try_phrase(session, at, command, phrase, language, &best);
        }
    }
    return best;
}

static vdes_status refuse_words(vdes_session *session, const char *at, const match *found) {
    if (found->stuck_at == at)
        return vd_refuse(session, "\"%.60s\" is no command; \"help\" lists them.",
                         "“%s”不是命令，说“帮助”可列出所有命令。", at);
    session->now.language = found->stuck_language;
    const char *rest = vd_skip_pauses(found->stuck_at);
    vd_phrase label = vd_term_phrase(session, &vd_slots[found->stuck_slot].label);
    if (found->stuck_slot != VD_SLOT_PART || !*rest)
        return vd_refuse(session, "After \"%.*s\" comes %s; see \"help\".", "“%.*s”之后应为%s，参见“帮助”。",
                         (int)(found->stuck_at - at), at, label.text);
    vd_nearest nearest = {.wanted = vd_span_of(rest)};
    for (size_t i = 0; i < session->bodies.count; i++)
        vd_nearest_offer(&nearest, vd_span_of(session->bodies.items[i].leaf->name));
    if (vd_nearest_is_slip(&nearest))
        return vd_refuse(session, "There is no part \"%.60s\"; did you mean %s?", "没有零件“%s”，是指%s吗？", rest,
                         nearest.best.data);
    return vd_refuse(session, "There is no part \"%.60s\".", "没有零件“%s”。", rest);
}

static vdes_status meet_needs(vdes_session *session, const match *found, bool is_alone) {
    unsigned needs = found->command->needs;
    vd_stage *stage = &session->now.stage;
    if (needs & VD_ALONE && !is_alone) return vd_refuse(session, "Say that on its own.", "请单独说这个命令。");
    if (!(needs & 1U << stage->mode)) {
        int mode = needs & VD_IN_MODELLING ? VDES_MODE_MODELLING : VDES_MODE_PLANNING;
        return vd_refuse(session, "That is done in %s; say \"%s\" first.", "该命令用于%s模式，请先说“%s”。",
                         vd_term_phrase(session, &vd_mode_terms[mode]).text,
                         vd_term_phrase(session, &vd_commands[mode].phrases).text);
    }
    if (needs & VD_EMPTY_HANDS && vd_holds_anything(session))
        return vd_refuse(session, "Release what is held first.", "请先松开手中的零件。");
    if (!(needs & VD_KEEPS_NUMBER)) session->now.numerals.count = 0;
    if (!(needs & VD_A_PART)) return VDES_OK;
    if (found->heard.body && found->heard.body->key != stage->body)
        return vd_select(session, &(vd_pick){.body = found->heard.body, .face = VD_NONE});
    return stage->body ? VDES_OK : vd_refuse(session, "Select a part first.", "请先选择一个零件。");
}

static vdes_status obey_all(vdes_session *session, const void *words) {
    session->now.wants_to_quit = false;
    const char *start = vd_skip_pauses(words);
    for (const char *at = start; *at;) {
        match found = find_command(session, at);
        const char *next = vd_skip_pauses(found.end);
        /* "grab gear" is a mistaken name, and not "grab" and then some other command. */
        if (!found.command || (*next && found.stuck_at >= found.end && !find_command(session, next).command))
            return refuse_words(session, at, &found);
        session->now.language = found.language;
        session->now.hint = VD_NONE;
        VD_TRY(meet_needs(session, &found, at == start && !*next));
        VD_TRY(found.command->obey(session, &found.heard, found.command->variant));
        if (*next) VD_TRY(vd_refresh(session));
        at = next;
    }
    return VDES_OK;
}

static vdes_status refuse_bytes(vdes_session *session, const void *unused) {
    (void)unused;
    return vd_refuse(session, "A command is one line of UTF-8, of at most %d bytes.",
                     "命令须为一行UTF-8文本，不超过%d字节。", VD_LONGEST_UTTERANCE);
}

static vdes_status refuse_code_page(vdes_session *session, const void *unused) {
    (void)unused;
    return vd_refuse(session, "The line is not UTF-8, and seems to be in a legacy code page; save it as UTF-8.",
                     "该行不是UTF-8文本，可能使用了GBK等旧编码；请另存为UTF-8。");
}

vdes_status vd_session_obey(vdes_session *session, const char *words, const vdes_progress *progress,
                            vdes_error *error) {
    char line[VD_LONGEST_UTTERANCE + 1];
    words += strspn(words, " \t");
    size_t size = strlen(words);
    while (size > 0 && strchr(" \t\r\n", words[size - 1])) size--;
    if (size > VD_LONGEST_UTTERANCE || strchr(words, '\xFF') || strcspn(words, "\r\n") < size)
        return vd_session_act(session, refuse_bytes, NULL, NULL, progress, error);
    if (size == 0 || *words == '#') return VDES_OK;
    if (vd_utf8_valid_length(words, size) != size)
        return vd_session_act(session, refuse_code_page, NULL, NULL, progress, error);
    memcpy(line, words, size);
    line[size] = '\0';
    return vd_session_act(session, obey_all, line, line, progress, error);
}
